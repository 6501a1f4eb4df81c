//! The keys of `solid.toml`. Their comments become the JSON Schema and the key reference.

use std::path::PathBuf;

use glissade_coupling::Settings;
use glissade_formats::Expression;
use glissade_formats::toml::{Constants, NonNegative, Positive, Spanned};
use schemars::JsonSchema;
use serde::Deserialize;

use super::body_keys::{BodyKeys, MooringKeys, SpringKeys};
use super::materials::MaterialKeys;
use super::mesh::MeshKeys;
use crate::input::names::Names;

/// A solid. Any consistent units will do; those given here are SI.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "solid.toml")]
pub(crate) struct SolidFile {
    /// A CalculiX deck that gives the mesh, materials, analysis, supports and loads.
    pub(super) deck: Option<Spanned<PathBuf>>,
    /// Named numbers for use in expressions.
    #[serde(default, rename = "constants")]
    _constants: Constants,
    /// The mesh and its elements. Rigid bodies need none.
    pub(super) mesh: Option<MeshKeys>,
    /// Further named parts of the mesh.
    #[serde(default)]
    pub(super) region: Vec<Region>,
    /// The materials. Where two cover an element, the later one holds.
    #[serde(default)]
    pub(super) material: Vec<MaterialKeys>,
    /// Shells and membranes. Where two cover an element, the later one holds.
    #[serde(default)]
    pub(super) shell: Vec<ShellKeys>,
    /// Rigid bodies.
    #[serde(default)]
    pub(super) body: Vec<BodyKeys>,
    /// Springs and dampers between rigid bodies, the mesh and the ground.
    #[serde(default)]
    pub(super) spring: Vec<SpringKeys>,
    /// Mooring lines between them.
    #[serde(default)]
    pub(super) mooring: Vec<MooringKeys>,
    /// Loads the body before the analysis begins.
    pub(super) preload: Option<Preload>,
    /// What to solve for.
    pub(super) analysis: Option<Analysis>,
    /// Prescribed displacements. Where two prescribe the same component, the later one holds.
    #[serde(default)]
    pub(super) support: Vec<SupportKeys>,
    /// Forces on nodes.
    #[serde(default)]
    pub(super) force: Vec<Force>,
    /// Moments on nodes of shells.
    #[serde(default)]
    pub(super) moment: Vec<Moment>,
    /// Tractions of fixed direction.
    #[serde(default)]
    pub(super) traction: Vec<Traction>,
    /// Pressures, which follow the surface unless every material is linear.
    #[serde(default)]
    pub(super) pressure: Vec<Pressure>,
    /// Forces per mass.
    #[serde(default)]
    pub(super) gravity: Vec<Gravity>,
    /// Points whose displacement goes to `probes.csv` at every step.
    #[serde(default)]
    pub(super) probe: Vec<ProbeKeys>,
    /// What is written.
    #[serde(default)]
    pub(super) output: OutputKeys,
    /// Makes the solid a participant of a preCICE case.
    pub(super) coupling: Option<Settings>,
    /// How the solid treats what it reads from its partner.
    #[serde(default)]
    pub(super) interface: InterfaceKeys,
}

/// The nodes, boundary faces and elements that lie wholly inside a box.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Region {
    /// Regions of the same name are joined.
    pub name: String,
    /// The lowest corner, in m.
    pub min: Vec<f64>,
    /// The highest corner, in m. It may equal `min` along any axis.
    pub max: Vec<f64>,
}

/// Makes surface elements a shell, or in 2D lines a beam.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Shell")]
pub(super) struct ShellKeys {
    /// The groups of elements. Default: all elements.
    pub on: Option<Names>,
    /// In m. An expression in x, y and z is taken at the centre of each element.
    pub thickness: Expression,
    /// Default: `shell`.
    #[serde(default, rename = "type")]
    pub kind: ShellType,
    /// How far the nodes lie from the middle surface along the normal, in thicknesses. Default: 0.
    pub offset: Option<f64>,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ShellType {
    /// Stretches, bends and shears.
    #[default]
    Shell,
    /// Only stretches.
    Membrane,
}

/// A static step before time zero, in which the supports and loads grow to their values at t = 0.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Preload {
    /// The number of equal steps. Default: 10.
    pub steps: Option<std::num::NonZeroU32>,
    /// Pressures of this step alone, such as one that the fluid takes over.
    #[serde(default)]
    pub pressure: Vec<Pressure>,
}

/// The analysis and its steps.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Analysis {
    /// Whether inertia counts.
    #[serde(rename = "type")]
    pub kind: AnalysisType,
    /// In s. A coupled run takes it from the preCICE configuration. Default when static: 1.
    pub end_time: Option<Positive>,
    /// In s. Default: the coupling window, or `end_time` in a static analysis.
    pub time_step: Option<Positive>,
    /// The number of equal steps to `end_time`, in place of `time_step`.
    pub steps: Option<std::num::NonZeroU32>,
    /// The generalised-alpha method keeps this share of an unresolved vibration each step: from 0,
    /// which damps most, to 1, which keeps the energy. Default: 0.8.
    pub spectral_radius: Option<f64>,
    /// Chooses the HHT method instead, with this alpha from -1/3 to 0.
    pub hht_alpha: Option<f64>,
    /// Chooses Newmark's method instead, with these `[beta, gamma]`.
    pub newmark: Option<[f64; 2]>,
    /// Rayleigh damping in proportion to the mass, in 1/s. Default: 0.
    pub mass_damping: Option<NonNegative>,
    /// Rayleigh damping in proportion to the current stiffness, in s. Default: 0.
    pub stiffness_damping: Option<NonNegative>,
    /// How many natural modes are found or used. Default: 10.
    pub modes: Option<std::num::NonZeroU32>,
    /// In a modal analysis, the share of critical damping in every mode. Default: 0.
    pub modal_damping: Option<NonNegative>,
    /// In m/s, as expressions in x, y and z. Default: at rest.
    pub initial_velocity: Option<Vec<Expression>>,
    /// Newton's method ends when its correction is below this share of the step's displacement.
    /// Default: 1e-6, or 1e-10 without a mesh.
    pub tolerance: Option<Positive>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum AnalysisType {
    /// Equilibrium. When uncoupled, values that do not depend on t grow from zero until `end_time`.
    Static,
    /// Motion.
    Dynamic,
    /// The lowest natural frequencies and their modes. It is never coupled.
    Frequency,
    /// Small motion as a sum of those modes.
    Modal,
}

/// A prescribed displacement. With no value at all, the nodes are clamped.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Support")]
pub(super) struct SupportKeys {
    /// The groups whose nodes are held.
    pub on: Names,
    /// The displacement along x, in m.
    pub x: Option<Expression>,
    /// The displacement along y, in m.
    pub y: Option<Expression>,
    /// The displacement along z, in m.
    pub z: Option<Expression>,
    /// The rotation of a shell about x, in radians.
    pub rx: Option<Expression>,
    /// The rotation of a shell about y, in radians.
    pub ry: Option<Expression>,
    /// The rotation of a shell or a beam about z, in radians.
    pub rz: Option<Expression>,
}

/// A force on each node of some groups.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Force {
    /// The groups whose nodes are loaded.
    pub on: Names,
    /// The force on each node, in N.
    pub value: Vec<Expression>,
}

/// A moment on each node of some groups.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Moment {
    /// The groups whose nodes are loaded.
    pub on: Names,
    /// About x, y and z, in N m. In 2D, it has one entry, about z.
    pub value: Vec<Expression>,
}

/// A force per undeformed area.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Traction {
    /// The groups whose faces are loaded.
    pub on: Names,
    /// In Pa.
    pub value: Vec<Expression>,
}

/// A pressure.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Pressure {
    /// The groups whose faces are loaded.
    pub on: Names,
    /// In Pa. A positive one pushes on the surface.
    pub value: Expression,
}

/// Gravity, or another force per mass.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Gravity {
    /// The groups of elements and the rigid bodies that are loaded. Default: all.
    pub on: Option<Names>,
    /// In m/s².
    pub value: Vec<Expression>,
}

/// A material point to follow.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Probe")]
pub(super) struct ProbeKeys {
    /// Its name in `probes.csv`.
    pub name: String,
    /// Its undeformed position, in m.
    pub position: Vec<f64>,
    /// The rigid body that it moves with. Default: the mesh, or else the body that it lies in.
    pub body: Option<String>,
}

/// What is written.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Output")]
pub(super) struct OutputKeys {
    /// The time between VTK frames, in s. Default: a hundredth of the end time.
    pub interval: Option<Positive>,
}

/// How the solid treats what it reads from its partner.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Interface")]
pub(super) struct InterfaceKeys {
    /// What a load that is read stands for. Default: `sampled`.
    #[serde(default)]
    pub load: LoadMeaning,
    /// Where a shell meets the fluid. Default: `nodes`.
    #[serde(default)]
    pub shell: WetShell,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum WetShell {
    /// At its nodes, as one sheet with fluid on either side or both.
    #[default]
    Nodes,
    /// On the face that its normal points to.
    Positive,
    /// On the other face.
    Negative,
    /// On both faces and its rim, for a fluid that resolves its thickness.
    Closed,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum LoadMeaning {
    /// Its value at one time. preCICE interpolates between such values.
    #[default]
    Sampled,
    /// The mean over the window, as Glissade's fluid writes it. It acts throughout the window.
    WindowMean,
}
