//! The keys of `fluid.toml`. Their doc comments become the JSON Schema and the key reference.

use std::path::PathBuf;

use glissade_formats::Expression;
use glissade_formats::toml::{Constants, NonNegative, Positive, Spanned};
use schemars::JsonSchema;
use serde::Deserialize;

use super::openings::{Inflow, Outflow};
use super::rheology::{CarreauYasuda, HerschelBulkley, PowerLaw, Smagorinsky, Viscosity};
use super::scalars::Scalar;
use super::zones::Zone;

/// Two numbers in 2D, three in 3D.
pub(super) type Point = Spanned<Vec<f64>>;
/// Two expressions in 2D, three in 3D.
pub(super) type Components = Spanned<Vec<Expression>>;

/// A flow for the SPH fluid. Any consistent units serve.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "fluid.toml")]
pub(crate) struct Root {
    /// The distance between particles, outside any `[[zone]]`. It is rounded along each axis to divide the domain.
    pub spacing: Positive,
    /// When an uncoupled run ends. A coupled run ends as its preCICE configuration says.
    pub end_time: Option<Positive>,
    #[serde(default)]
    #[expect(dead_code, reason = "the TOML reader applies the constants")]
    constants: Constants,
    #[serde(default)]
    pub domain: Domain,
    pub fluid: Fluid,
    #[serde(default)]
    pub phase: Vec<Phase>,
    pub smagorinsky: Option<Smagorinsky>,
    #[serde(default)]
    pub scalar: Vec<Scalar>,
    #[serde(default)]
    pub initial: Initial,
    #[serde(default)]
    pub wall: Vec<Wall>,
    #[serde(default)]
    pub inflow: Vec<Inflow>,
    #[serde(default)]
    pub outflow: Vec<Outflow>,
    #[serde(default)]
    pub zone: Vec<Zone>,
    #[serde(default)]
    pub probe: Vec<Probe>,
    #[serde(default)]
    pub gauge: Vec<Gauge>,
    #[serde(default)]
    pub output: Output,
    #[serde(default)]
    pub numerics: Numerics,
    pub coupling: Option<glissade_coupling::Settings>,
}

/// The box in which the fluid stays throughout the run. Default: the box around the walls, with room
/// where a moving one is outermost.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Domain {
    /// The lowest corner. Two numbers make the case 2D, three make it 3D.
    pub min: Option<Point>,
    /// The highest corner.
    pub max: Option<Point>,
    /// The axes along which the domain repeats.
    #[serde(default)]
    pub periodic: Vec<Axis>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Axis {
    X,
    Y,
    Z,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Side {
    XMin,
    XMax,
    YMin,
    YMax,
    ZMin,
    ZMax,
}

/// The fluid's properties.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fluid {
    /// The density at the mean initial pressure, or at zero pressure under a free surface.
    pub density: Positive,
    /// The dynamic viscosity over the density. With a law of viscosity, the largest that the fluid has.
    pub kinematic_viscosity: NonNegative,
    /// The artificial speed of sound: about ten times the largest speed in the flow.
    pub sound_speed: Positive,
    /// A force per mass, such as gravity. Default: none.
    pub body_force: Option<Components>,
    /// A condition that says where this fluid starts, such as `"y < 0.5"`. Space that no fluid fills
    /// is empty, and the fluid has a free surface towards it. Default: everywhere.
    pub region: Option<Spanned<Expression>>,
    /// A force per length, on its free surface, or on its interface with the one `[[phase]]`.
    /// Default: none.
    pub surface_tension: Option<Positive>,
    pub carreau_yasuda: Option<CarreauYasuda>,
    pub power_law: Option<PowerLaw>,
    pub herschel_bulkley: Option<HerschelBulkley>,
}

/// A further fluid. The entries are phases 1, 2 and so on, and `[fluid]` is phase 0.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Phase {
    /// The density, as in `[fluid]`.
    pub density: Positive,
    /// The dynamic viscosity over the density, as in `[fluid]`.
    pub kinematic_viscosity: NonNegative,
    /// Default: the speed that makes it as hard to compress as `[fluid]`.
    pub sound_speed: Option<Positive>,
    /// A condition that says where it starts. There it takes the place of earlier phases.
    pub region: Spanned<Expression>,
    pub carreau_yasuda: Option<CarreauYasuda>,
    pub power_law: Option<PowerLaw>,
    pub herschel_bulkley: Option<HerschelBulkley>,
}

/// The state at t = 0.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Initial {
    /// A point in each region to fill with fluid. Needed when several could be meant.
    #[serde(default)]
    pub fill_at: Vec<Point>,
    /// Default: at rest.
    pub velocity: Option<Components>,
    /// Default: that of the outflow at t = 0, or of the one nearest to zero if there are several. With
    /// no outflow, a free surface or `hydrostatic`, 0.
    pub pressure: Option<Spanned<Expression>>,
    /// Adds the weight of the fluid above each particle to `pressure`. Default: false.
    #[serde(default)]
    pub hydrostatic: bool,
    /// Moves particles off their lattice at random, by up to this many spacings (at most 0.4),
    /// before they are relaxed. Default: 0.
    #[serde(default)]
    pub jitter: NonNegative,
}

/// A wall. It has exactly one of `sides`, `plane`, `circle`, `sphere`, `cylinder`, `box`,
/// `polyline` and `mesh`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Wall {
    /// Its name in the output and in `location_names`. The forces on walls of one name are summed.
    pub name: Spanned<String>,
    /// Whole sides of the domain.
    pub sides: Option<Vec<Spanned<Side>>>,
    pub plane: Option<Plane>,
    pub circle: Option<Circle>,
    pub sphere: Option<Sphere>,
    pub cylinder: Option<Cylinder>,
    #[serde(rename = "box")]
    pub cuboid: Option<Cuboid>,
    pub polyline: Option<Polyline>,
    pub mesh: Option<Mesh>,
    /// How the fluid feels the wall. Default: `sliding`.
    #[serde(default)]
    pub method: Method,
    /// Free slip instead of no slip. Default: false.
    #[serde(default)]
    pub slip: bool,
    /// For a sheet with fluid on both sides: a `box`, `polyline` or `mesh`. Default: false.
    #[serde(default)]
    pub two_sided: bool,
    /// Moves each point of a mesh, as a function of its undisplaced position. An analytic shape
    /// can only move as a whole, without turning. Default: fixed.
    pub displacement: Option<Components>,
    /// A velocity along the surface that leaves it in place, as of a lid or a spinning cylinder.
    pub velocity: Option<Components>,
    /// Whether it has contact with coupled walls, or, if it is coupled, with all. Default: true.
    pub contact: Option<bool>,
    /// Coulomb's coefficient of friction in contact. If both walls have one, the smaller holds.
    /// Default: the other wall's, or else 0.5.
    pub friction: Option<NonNegative>,
    /// With `surface_tension`: the angle in degrees at which `[fluid]` meets it, measured through that
    /// fluid. Below 90 the fluid wets it. Default: 90.
    pub contact_angle: Option<Positive>,
    /// The point about which the torque is taken. Default: the origin.
    pub torque_about: Option<Point>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Method {
    /// Sliding boundary particles.
    #[default]
    Sliding,
    /// Layers of particles that are fixed to the wall.
    Adami,
}

/// An unbounded line in 2D or plane in 3D.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Plane {
    /// Any point on it.
    pub point: Point,
    /// A direction at right angles to it.
    pub normal: Point,
}

/// A circle, in 2D.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Circle {
    /// Its centre.
    #[serde(alias = "center")]
    pub centre: Point,
    /// Its radius.
    pub radius: Positive,
    /// Makes it a polygon with a node on the +x side, which can deform. Default: the exact circle.
    pub segments: Option<Spanned<usize>>,
}

/// A sphere, in 3D.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sphere {
    /// Its centre.
    #[serde(alias = "center")]
    pub centre: Point,
    /// Its radius.
    pub radius: Positive,
}

/// A circular cylinder, in 3D: exact and unbounded, or a mesh of its mantle.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cylinder {
    /// Any point on its axis.
    pub point: Point,
    /// The direction of its axis.
    pub axis: Point,
    /// Its radius.
    pub radius: Positive,
    /// With `divisions`, makes it a mesh that runs this far from `point`, and can deform.
    pub length: Option<Positive>,
    /// The mesh's facets around and along the axis. Around z, its nodes start on the +x side.
    pub divisions: Option<Spanned<Vec<usize>>>,
}

/// A mesh of the sides of an axis-aligned box.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cuboid {
    /// The lowest corner.
    pub min: Point,
    /// The highest corner.
    pub max: Point,
    /// Facets along each axis. Default: 1.
    pub divisions: Option<Spanned<Vec<usize>>>,
    /// Leaves out the facets whose centres lie in these boxes.
    #[serde(default)]
    pub holes: Vec<Hole>,
}

/// An axis-aligned box, which may be flat.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hole {
    /// The lowest corner.
    pub min: Point,
    /// The highest corner.
    pub max: Point,
}

/// A chain of segments, in 2D. Repeat the first point to close it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Polyline {
    /// Its corners, in order.
    pub points: Spanned<Vec<Point>>,
    /// Facets between each two corners. Default: 1.
    pub divisions: Option<Spanned<Vec<usize>>>,
}

/// A surface from a file.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mesh {
    /// From this file's folder: STL, Gmsh or VTK, or a `solid.toml` or a deck, for its wet surface.
    pub file: Spanned<PathBuf>,
    /// A physical name of Gmsh, an STL solid, VTK cells as `ARRAY=VALUE`, or a solid's group, set or
    /// surface. A volume gives its boundary. Default: the whole surface.
    pub group: Option<Spanned<String>>,
    /// Groups to leave out, such as the ends of a duct.
    #[serde(default)]
    pub without: Vec<Spanned<String>>,
    /// Multiplies the coordinates: 0.001 turns millimetres into metres. Default: 1.
    pub scale: Option<Positive>,
}

/// Samples the fluid at a point, or along a line from that point.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Probe {
    /// Its name in the output.
    pub name: Spanned<String>,
    /// The point, or the start of the line.
    pub at: Point,
    /// The end of the line.
    pub to: Option<Point>,
    /// Samples along the line, both ends included. Default: one for each spacing.
    pub points: Option<Spanned<usize>>,
}

/// Measures the height of a fluid above a point, and the pressure at that point.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Gauge {
    /// Its name in the output.
    pub name: Spanned<String>,
    /// The point, which may lie on a wall.
    pub at: Point,
    /// The phase whose height is measured. Default: 0.
    pub phase: Option<Spanned<usize>>,
}

/// How often results are written, in simulated time.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Output {
    /// Between VTK frames and line probes. Default: a fiftieth of the case's end time.
    pub frame_interval: Option<Positive>,
    /// Between rows of forces, point probes, gauges and history. Default: a thousandth of the case's end
    /// time, and at least four time steps or one coupling window.
    pub row_interval: Option<Positive>,
    /// Adds to `walls.pvd` the means of the pressure and the shear stress since this time. Default: none.
    pub wall_means_from: Option<NonNegative>,
}

/// The method's settings. The defaults suit most flows.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Numerics {
    /// Default: `ale`.
    #[serde(default)]
    pub scheme: Scheme,
    /// Default: `mixed`.
    #[serde(default)]
    pub precision: Precision,
    /// Default: `auto`.
    #[serde(default)]
    pub simd: Simd,
    /// The time step over h / (c + u). Default: 1.4 for `ale`, or 1 with a free surface or several
    /// fluids; 0.25 for `paper`.
    pub courant: Option<Positive>,
    /// `paper` only: the transport velocity's pressure. Default: density × sound_speed².
    pub background_pressure: Option<NonNegative>,
    /// `ale` only: the shift of one step over h² times the gradient of concentration. Default: 0.5.
    pub shifting: Option<NonNegative>,
    /// `ale` only: the diffusivity of density over c h. Default: 0.1.
    pub density_diffusion: Option<NonNegative>,
    /// `ale` only: the bulk viscosity over ρ c h. Default: 0.3.
    pub sound_damping: Option<NonNegative>,
    /// `ale` only: α in an added kinematic viscosity of α c h / 8, or α c h / 10 in 3D. Default: 0, or
    /// with a free surface or several fluids, what the least viscous fluid lacks of α = 0.02.
    pub artificial_viscosity: Option<NonNegative>,
    /// `ale` only. Default: `consistent`.
    #[serde(default)]
    pub pressure_force: PressureForce,
    /// How the viscous force is integrated in time. Default: `auto`.
    #[serde(default)]
    pub viscosity: Viscosity,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PressureForce {
    /// From the renormalised pressure gradient, which is of second order at any level of the pressure.
    #[default]
    Consistent,
    /// From the sum of two particles' pressures. It conserves momentum exactly, and acts as a friction
    /// in proportion to the pressure.
    Symmetric,
    /// From their plain difference. For one fluid without a free surface.
    Difference,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scheme {
    /// Density by continuity on shifted particles: more accurate, quieter and faster. It holds
    /// free surfaces and several fluids.
    #[default]
    Ale,
    /// Density summation and transport velocity, as in Fuchs, Meier, Wall and Cyron (2021).
    Paper,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Precision {
    /// Positions and walls in 64 bits, pair arithmetic in 32.
    #[default]
    Mixed,
    /// Everything in 64 bits.
    Double,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Simd {
    /// The widest that the processor has.
    #[default]
    Auto,
    /// AVX-512, as in Ice Lake, Zen 4 and later.
    Avx512,
    /// AVX2 with fused multiply-add.
    Avx2,
    /// What every processor of the architecture has.
    Portable,
}
