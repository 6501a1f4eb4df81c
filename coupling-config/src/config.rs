//! What a `precice-config.xml` says.

use std::ops::Range;
use std::path::{Path, PathBuf};

use glissade_source::{InputError, SETTINGS_LIMIT, Source};

use crate::{Tag, parse};

/// A preCICE configuration whose names all refer to something.
///
/// Tags that an adapter has no use for are kept in [`root`](Self::root) and left to libprecice to
/// judge, so that no file is refused here which libprecice accepts.
#[derive(Clone, Debug)]
pub struct PreciceConfig {
    pub source: Source,
    pub root: Tag,
    pub data: Vec<DataType>,
    pub meshes: Vec<Mesh>,
    pub participants: Vec<Participant>,
    pub links: Vec<Link>,
    pub schemes: Vec<Scheme>,
}

/// A `<data:scalar>` or `<data:vector>`.
#[derive(Clone, Debug)]
pub struct DataType {
    pub name: String,
    pub is_vector: bool,
    /// The degree of the interpolation in time.
    pub degree: u64,
    pub span: Range<usize>,
}

/// A `<mesh>`.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub name: String,
    pub dimensions: usize,
    pub data: Vec<String>,
    pub span: Range<usize>,
}

/// One data set on one mesh, as some tag mentions it.
#[derive(Clone, Debug)]
pub struct Field {
    pub mesh: String,
    pub data: String,
    pub span: Range<usize>,
}

/// A `<participant>`.
#[derive(Clone, Debug)]
pub struct Participant {
    pub name: String,
    pub provides: Vec<String>,
    pub reads: Vec<Field>,
    pub writes: Vec<Field>,
    pub mappings: Vec<Mapping>,
    pub watch_points: Vec<WatchPoint>,
    pub watch_integrals: Vec<String>,
    pub span: Range<usize>,
}

/// A `<mapping:...>`. A just-in-time mapping has an empty `from` or `to`.
#[derive(Clone, Debug)]
pub struct Mapping {
    /// Such as `nearest-neighbor`.
    pub method: String,
    pub direction: Direction,
    pub from: String,
    pub to: String,
    pub constraint: Constraint,
    pub span: Range<usize>,
}

/// Whether a mapping follows a write or precedes a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Read,
    Write,
}

/// What a mapping preserves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Consistent,
    Conservative,
    ScaledSurface,
    ScaledVolume,
}

/// A `<watch-point>`.
#[derive(Clone, Debug)]
pub struct WatchPoint {
    pub name: String,
    pub mesh: String,
    pub coordinate: Vec<f64>,
}

/// An `<m2n:...>`.
#[derive(Clone, Debug)]
pub struct Link {
    pub acceptor: String,
    pub connector: String,
    /// Counts from each participant's own folder.
    pub exchange_directory: PathBuf,
}

/// Who computes when.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchemeKind {
    SerialExplicit,
    SerialImplicit,
    ParallelExplicit,
    ParallelImplicit,
    Multi,
}

/// A `<coupling-scheme:...>`.
#[derive(Clone, Debug)]
pub struct Scheme {
    pub kind: SchemeKind,
    /// In a serial scheme, the first and then the second.
    pub participants: Vec<String>,
    /// `None` where the first participant chooses it.
    pub window_size: Option<f64>,
    pub max_time: Option<f64>,
    pub max_windows: Option<u64>,
    pub exchanges: Vec<Exchange>,
    pub measures: Vec<Measure>,
    pub min_iterations: u64,
    pub max_iterations: Option<u64>,
    pub acceleration: Option<Acceleration>,
    pub span: Range<usize>,
}

/// An `<exchange>`.
#[derive(Clone, Debug)]
pub struct Exchange {
    pub field: Field,
    pub from: String,
    pub to: String,
    pub initialize: bool,
    /// Whether samples from inside the window are sent too; `None` leaves it to the scheme.
    pub substeps: Option<bool>,
}

/// A convergence measure.
#[derive(Clone, Debug)]
pub struct Measure {
    pub field: Field,
    pub criterion: Criterion,
    pub suffices: bool,
    pub strict: bool,
}

/// The limit on the 2-norm of the change between two iterations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Criterion {
    Absolute(f64),
    /// A fraction of the new values' norm.
    Relative(f64),
    AbsoluteOrRelative(f64, f64),
    /// A fraction of the window's first change.
    ResidualRelative(f64),
}

/// An `<acceleration:...>`.
#[derive(Clone, Debug)]
pub enum Acceleration {
    Constant(f64),
    Aitken { initial: f64, fields: Vec<Field> },
    QuasiNewton,
}

impl PreciceConfig {
    /// Reads and checks a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::parse(Source::read(path, SETTINGS_LIMIT)?)
    }

    /// Checks text that is in memory.
    pub fn parse(source: Source) -> Result<Self, InputError> {
        parse::config(source)
    }

    pub fn mesh(&self, name: &str) -> Option<&Mesh> {
        self.meshes.iter().find(|mesh| mesh.name == name)
    }

    pub fn data_type(&self, name: &str) -> Option<&DataType> {
        self.data.iter().find(|data| data.name == name)
    }

    pub fn participant(&self, name: &str) -> Option<&Participant> {
        self.participants.iter().find(|p| p.name == name)
    }

    /// The mappings of all participants.
    pub fn mappings(&self) -> impl Iterator<Item = &Mapping> {
        self.participants.iter().flat_map(|p| &p.mappings)
    }
}

impl Scheme {
    pub fn is_implicit(&self) -> bool {
        use SchemeKind::{ParallelExplicit, SerialExplicit};
        !matches!(self.kind, SerialExplicit | ParallelExplicit)
    }

    pub fn is_serial(&self) -> bool {
        use SchemeKind::{SerialExplicit, SerialImplicit};
        matches!(self.kind, SerialExplicit | SerialImplicit)
    }

    /// When the scheme ends, if that is known beforehand.
    pub fn end_time(&self) -> Option<f64> {
        let counted = self.window_size.zip(self.max_windows);
        let counted = counted.map(|(size, count)| size * count as f64);
        counted.into_iter().chain(self.max_time).reduce(f64::min)
    }
}

impl Field {
    pub fn is(&self, mesh: &str, data: &str) -> bool {
        self.mesh == mesh && self.data == data
    }
}
