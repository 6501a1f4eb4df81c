//! Unstructured grids as `.vtu` files, or in pieces as `.pvtu` files, and time series of them
//! as `.pvd` files.

mod compress;
mod frame;
mod pieces;
mod series;

use std::io;
use std::path::Path;

use vtkio::model::{self, Attribute, CellType, IOBuffer, VertexNumbers};
use vtkio::xml::Compressor;

use super::{OutputError, write_atomic};
use crate::CellKind;
pub use frame::Frame;
pub use pieces::{Outline, piece_path};
pub use series::{Series, frames};

/// A number type that an array can hold: `f32`, `f64` or an integer of fixed width.
pub trait Scalar: Copy + Default {
    #[doc(hidden)]
    fn buffer(values: Vec<Self>) -> IOBuffer;
}

macro_rules! scalars {
    ($($type:ty)*) => {$(
        impl Scalar for $type {
            fn buffer(values: Vec<Self>) -> IOBuffer {
                values.into()
            }
        }
    )*};
}

scalars!(f32 f64 u8 u32 u64 i32 i64);

/// Points, cells and arrays over them: the content of one `.vtu` file.
///
/// Array names are the program's own, never the user's.
#[derive(Clone, Debug)]
#[must_use]
pub struct Grid {
    points: IOBuffer,
    connectivity: Vec<u64>,
    offsets: Vec<u64>,
    types: Vec<CellType>,
    arrays: model::Attributes,
}

fn padded<T: Scalar, const D: usize>(vectors: impl IntoIterator<Item = [T; D]>) -> Vec<T> {
    let pad = |v: [T; D]| [0, 1, 2].map(|axis| v.get(axis).copied().unwrap_or_default());
    vectors.into_iter().flat_map(pad).collect()
}

/// Leaves an empty buffer of the same type.
fn take_values(buffer: &mut IOBuffer) -> IOBuffer {
    vtkio::match_buf!(buffer, values => std::mem::take(values).into())
}

fn attribute<T: Scalar>(name: &str, components: usize, values: Vec<T>) -> Attribute {
    Attribute::generic(name, components as u32).with_data(T::buffer(values))
}

impl Grid {
    /// Points in 2D or 3D, as `f32` or `f64`, with no cells yet.
    pub fn new<T: Scalar, const D: usize>(points: impl IntoIterator<Item = [T; D]>) -> Self {
        Self {
            points: T::buffer(padded(points)),
            connectivity: Vec::new(),
            offsets: Vec::new(),
            types: Vec::new(),
            arrays: model::Attributes::new(),
        }
    }

    /// Makes each point a cell, as viewers need to draw particles.
    pub fn vertex_cells(self) -> Self {
        let points = 0..self.point_count() as u32;
        self.cells(CellKind::Vertex, points.map(|point| [point]))
    }

    /// Adds cells of one kind, each as the indices of its points.
    pub fn cells(
        mut self,
        kind: CellKind,
        cells: impl IntoIterator<Item = impl AsRef<[u32]>>,
    ) -> Self {
        for cell in cells {
            let nodes = cell.as_ref();
            assert_eq!(nodes.len(), kind.nodes(), "nodes of a {kind:?}");
            self.connectivity
                .extend(nodes.iter().map(|&node| u64::from(node)));
            self.offsets.push(self.connectivity.len() as u64);
            self.types.push(cell_type(kind));
        }
        self
    }

    /// Adds one number per point.
    pub fn scalars<T: Scalar>(self, name: &str, values: impl IntoIterator<Item = T>) -> Self {
        self.array(name, 1, values.into_iter().collect())
    }

    /// Adds one vector per point. A 2D vector gets a third component, 0.
    pub fn vectors<T: Scalar, const D: usize>(
        self,
        name: &str,
        values: impl IntoIterator<Item = [T; D]>,
    ) -> Self {
        self.array(name, 3, padded(values))
    }

    /// Adds `components` numbers per point. Six are a symmetric tensor: xx, yy, zz, xy, yz, xz.
    pub fn array<T: Scalar>(mut self, name: &str, components: usize, values: Vec<T>) -> Self {
        assert_eq!(
            values.len(),
            components * self.point_count(),
            "length of {name}"
        );
        self.arrays.point.push(attribute(name, components, values));
        self
    }

    /// Adds one number per cell. Call it after all cells are added.
    pub fn cell_scalars<T: Scalar>(mut self, name: &str, values: Vec<T>) -> Self {
        assert_eq!(values.len(), self.types.len(), "length of {name}");
        self.arrays.cell.push(attribute(name, 1, values));
        self
    }

    fn point_count(&self) -> usize {
        self.points.len() / 3
    }

    /// Writes a `.vtu` file in one step, compressed at zlib's fastest level.
    pub fn write(mut self, path: impl AsRef<Path>) -> Result<(), OutputError> {
        // vtkio writes the document around empty arrays, and their data is put in afterwards.
        let (points, cells) = (self.point_count(), self.types.len());
        let mut data = Vec::new();
        for attribute in self.arrays.point.iter_mut().chain(&mut self.arrays.cell) {
            if let Attribute::DataArray(array) = attribute {
                data.push(take_values(&mut array.data));
            }
        }
        let types: Vec<u8> = self.types.into_iter().map(|kind| kind as u8).collect();
        data.extend([
            take_values(&mut self.points),
            self.connectivity.into(),
            self.offsets.into(),
            types.into(),
        ]);
        let cell_verts = VertexNumbers::XML {
            connectivity: Vec::new(),
            offsets: Vec::new(),
        };
        let piece = model::UnstructuredGridPiece {
            points: self.points,
            cells: model::Cells {
                cell_verts,
                types: Vec::new(),
            },
            data: self.arrays,
        };
        let file = model::Vtk {
            version: model::Version::new_xml(1, 0),
            title: String::new(),
            byte_order: model::ByteOrder::LittleEndian,
            data: model::DataSet::inline(piece),
            file_path: None,
        };
        let document = || {
            let plain = file.try_into_xml_format(Compressor::None, 0);
            let mut xml = plain.map_err(|cause| io::Error::other(cause.to_string()))?;
            xml.compressor = Compressor::ZLib;
            let piece = format!("<Piece NumberOfPoints=\"{points}\" NumberOfCells=\"{cells}\">");
            let outline = xml.to_string().replacen("<Piece>", &piece, 1);
            compress::fill(&outline, data)
        };
        let bytes = document().map_err(|cause| OutputError::new(&path, cause))?;
        write_atomic(path, bytes)
    }
}

pub(crate) fn cell_type(kind: CellKind) -> CellType {
    match kind {
        CellKind::Vertex => CellType::Vertex,
        CellKind::Line2 => CellType::Line,
        CellKind::Line3 => CellType::QuadraticEdge,
        CellKind::Tri3 => CellType::Triangle,
        CellKind::Tri6 => CellType::QuadraticTriangle,
        CellKind::Quad4 => CellType::Quad,
        CellKind::Quad8 => CellType::QuadraticQuad,
        CellKind::Quad9 => CellType::BiquadraticQuad,
        CellKind::Tet4 => CellType::Tetra,
        CellKind::Tet10 => CellType::QuadraticTetra,
        CellKind::Hex8 => CellType::Hexahedron,
        CellKind::Hex20 => CellType::QuadraticHexahedron,
        CellKind::Hex27 => CellType::TriquadraticHexahedron,
        CellKind::Prism6 => CellType::Wedge,
        CellKind::Pyramid5 => CellType::Pyramid,
    }
}
