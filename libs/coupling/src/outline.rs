//! What a participant can tell of itself without a preCICE configuration. The fluid takes walls from
//! a solid's outline, and `glissade couple` writes a configuration from the outlines of all.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::str::FromStr;

use coupling_config::{Adapter, InterfaceSettings, Role, Settings};
use glissade_formats::{InputError, Source};
use glissade_ranks::Ranks;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::options::RunOptions;
use crate::surface::Surface;
use crate::{check, supervision};

/// The variable that carries an [`OutlineRequest`], so that it passes through a `run.sh`.
pub const OUTLINE_VARIABLE: &str = "GLISSADE_OUTLINE";

/// Asks a participant to print its outline, and to do nothing else.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct OutlineRequest {
    /// Of a solid's surfaces. The fluid has its own.
    pub dimensions: usize,
    /// A set or surface of a solid, in place of the surfaces that it couples on.
    pub group: Option<String>,
}

impl FromStr for OutlineRequest {
    type Err = serde_json::Error;

    fn from_str(json: &str) -> Result<Self, Self::Err> {
        serde_json::from_str(json)
    }
}

impl OutlineRequest {
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    /// A solid's draft adapter, from the settings that it has `found`, if any.
    pub fn adapter(
        &self,
        found: Option<(Settings, Source)>,
        input: &Source,
    ) -> Result<Adapter, InputError> {
        // Nothing in the solid's files is to blame for a group that the request names.
        let blank = Source::new(input.path(), "");
        let (mut settings, mut source) = found.unwrap_or((Settings::default(), blank.clone()));
        if let Some(group) = &self.group {
            settings.interfaces.clear();
            settings.interfaces = settings.drafted_interfaces(Role::Solid);
            settings.interfaces[0].location_names.push(group.clone());
            source = blank;
        }
        Adapter::draft(Role::Solid, &settings, &source, self.dimensions)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    pub participant: String,
    /// Where it will look for the configuration, from its folder.
    pub config: PathBuf,
    /// Whether its build has libprecice.
    pub has_precice: bool,
    pub surfaces: Vec<OutlineSurface>,
    /// What `Force` data refers to in 2D.
    pub depth: f64,
    pub matter: Matter,
}

/// A coupled surface, with the settings of the meshes on it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutlineSurface {
    pub surface: Surface,
    pub meshes: Vec<InterfaceSettings>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Matter {
    Fluid(FluidOutline),
    Solid(SolidOutline),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FluidOutline {
    /// Of the densest phase.
    pub density: f64,
    pub kinematic_viscosity: f64,
    pub sound_speed: f64,
    /// The time step at rest.
    pub step: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SolidOutline {
    /// The whole boundary of its volume, facing out. Shells have no part in it.
    pub body: Surface,
    /// Whether some of the wet surface is a shell's, with no thickness.
    pub has_sheets: bool,
    /// In 2D, per unit depth. It is zero in a static analysis.
    pub mass: f64,
    /// The longest step that its input allows.
    pub step: Option<f64>,
    /// The point of the first surface that is farthest from the supports.
    pub tip: Vec<f64>,
}

impl Outline {
    /// `adapter` is a draft, and `surfaces` has one for each of its boundaries.
    pub fn new(adapter: &Adapter, surfaces: Vec<Surface>, matter: Matter) -> Self {
        let settings = adapter.drafted_from().cloned().unwrap_or_default();
        let interfaces = settings.drafted_interfaces(adapter.role());
        let surfaces = (adapter.boundaries().iter().zip(surfaces)).map(|(boundary, surface)| {
            let mut meshes = interfaces.clone();
            meshes.retain(|it| boundary.meshes.iter().any(|mesh| mesh.name == it.mesh_name));
            OutlineSurface { surface, meshes }
        });
        Self {
            participant: adapter.name().to_owned(),
            config: settings.config_path().to_owned(),
            has_precice: cfg!(feature = "precice"),
            surfaces: surfaces.collect(),
            depth: adapter.depth(),
            matter,
        }
    }

    /// Prints it as one line of JSON.
    pub fn print(&self) -> Result<(), Error> {
        check::print_json(self)
    }

    /// Has `solid-participant` read a `solid.toml` or a deck. All ranks call this, and the root asks.
    pub fn of_solid(
        input: &Path,
        request: &OutlineRequest,
        options: &RunOptions,
    ) -> Result<Self, InputError> {
        let ranks = Ranks::world();
        let answer = ranks.is_root().then(|| ask_solid(input, request, options));
        let own = match &answer {
            Some(Ok(json)) => json.clone(),
            _ => Vec::new(),
        };
        let json = broadcast(ranks, own);
        answer.transpose()?;
        serde_json::from_slice(&json).map_err(|_| {
            InputError::new("`solid-participant` gives no surface")
                .remedy("install it in the same version as `fluid-participant`")
        })
    }
}

fn broadcast(ranks: Ranks, mut bytes: Vec<u8>) -> Vec<u8> {
    if ranks.is_alone() {
        return bytes;
    }
    let length = ranks.largest(bytes.len() as f64) as usize;
    bytes.resize(length.next_multiple_of(size_of::<u32>()), b' ');
    let words = bytes.as_chunks().0.iter();
    let mut words: Vec<f64> = words.map(|&it| u32::from_le_bytes(it).into()).collect();
    ranks.broadcast(&mut words);
    (words.iter().flat_map(|&it| (it as u32).to_le_bytes())).collect()
}

/// Beside this executable, or one folder up as cargo places examples and tests, or on the `PATH`.
fn solid_executable() -> PathBuf {
    const NAME: &str = "solid-participant";
    let own = std::env::current_exe().unwrap_or_default();
    let mut places = own.ancestors().skip(1).take(2).map(|it| it.join(NAME));
    places.find(|it| it.is_file()).unwrap_or(NAME.into())
}

fn ask_solid(
    input: &Path,
    request: &OutlineRequest,
    options: &RunOptions,
) -> Result<Vec<u8>, InputError> {
    let mut command = Command::new(solid_executable());
    command.arg("--").arg(input).stdin(Stdio::null());
    command.env(OUTLINE_VARIABLE, request.to_json());
    command.env_remove(supervision::SUPERVISED);
    for (name, value) in options.environment() {
        command.env_remove(name).envs(value.map(|it| (name, it)));
    }
    let output = command.output().map_err(|error| {
        let cause = format!("cannot start `solid-participant`, which reads this file: {error}");
        InputError::new(cause).remedy("install it beside `fluid-participant`, or on the PATH")
    })?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let text = String::from_utf8_lossy(&output.stderr);
    let text = text.trim().trim_start_matches("error: ");
    Err(InputError::new(match text {
        "" => format!("`solid-participant` ended with {}", output.status),
        _ => format!("the solid gives no wall:\n{text}"),
    }))
}
