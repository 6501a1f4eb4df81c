//! The keys of rigid bodies and their springs.

use glissade_formats::Expression;
use glissade_formats::toml::{NonNegative, Positive};
use schemars::JsonSchema;
use serde::Deserialize;

use super::hull::{BoxKeys, CircleKeys, CylinderKeys, HullFile, PolylineKeys, SphereKeys};
use crate::input::names::Names;

/// A rigid body. It has one of the six shapes, or none if it is never wet. A rotation or a moment
/// has an entry for each of x, y and z, or a single one in 2D and about a hinge's axis.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Body")]
pub(super) struct BodyKeys {
    /// Its name in `bodies.csv`, in `location_names` and in other tables.
    pub name: String,
    /// A rectangle or a box.
    #[serde(rename = "box")]
    pub cuboid: Option<BoxKeys>,
    /// A circle, in 2D.
    pub circle: Option<CircleKeys>,
    /// A chain of segments, in 2D.
    pub polyline: Option<PolylineKeys>,
    /// A sphere, in 3D.
    pub sphere: Option<SphereKeys>,
    /// A cylinder with flat ends, in 3D.
    pub cylinder: Option<CylinderKeys>,
    /// A surface from a file.
    pub mesh: Option<HullFile>,
    /// Turns the shape about its centroid before the run, with `centre_of_mass` and `inertia`: a
    /// rotation vector, in radians.
    pub turn: Option<Vec<f64>>,
    /// Moves the shape before the run, with `centre_of_mass`, in m.
    pub shift: Option<Vec<f64>>,
    /// Spreads the `mass` over the surface, which may then be an open sheet. Default: false.
    #[serde(default)]
    pub hollow: bool,
    /// Of a 2D body along z, in m. Default: that of the mesh, or 1.
    pub thickness: Option<Positive>,
    /// In kg/m³.
    pub density: Option<Positive>,
    /// In kg, in place of `density`.
    pub mass: Option<Positive>,
    /// In m. Default: the centroid of the shape.
    #[serde(alias = "center_of_mass")]
    pub centre_of_mass: Option<Vec<f64>>,
    /// The inertia tensor about the centre of mass, in kg m²: `[zz]` in 2D, and `[xx, yy, zz]` or
    /// `[xx, yy, zz, xy, xz, yz]` in 3D. Default: that of the shape about its centroid.
    pub inertia: Option<Vec<f64>>,
    /// The point that `motion`, `stiffness`, `damping`, `force` and `velocity` are for, in m.
    /// Default: the hinge, or else the centre of mass.
    pub reference: Option<Vec<f64>>,
    /// Joins it to the ground or to an earlier body.
    pub hinge: Option<HingeKeys>,
    /// Groups of the mesh whose nodes move with the body.
    pub attach: Option<Names>,
    /// Holds or drives degrees of freedom: displacements in m and angles in radians, as expressions
    /// in t. The others are free.
    #[serde(default)]
    pub motion: Freedoms,
    /// Springs on degrees of freedom, in N/m and N m/rad.
    #[serde(default)]
    pub stiffness: Freedoms,
    /// Dampers on degrees of freedom, in N s/m and N m s/rad.
    #[serde(default)]
    pub damping: Freedoms,
    /// A force of fixed direction, in N.
    pub force: Option<Vec<Expression>>,
    /// A moment about fixed axes, in N m. About a hinge's axis, it acts between the two sides.
    pub moment: Option<Vec<Expression>>,
    /// At the start, in m/s. Default: at rest.
    pub velocity: Option<Vec<f64>>,
    /// At the start, in rad/s. About a hinge's axis, it is relative to the other side. Default: at rest.
    pub angular_velocity: Option<Vec<f64>>,
}

/// A value for some of a body's degrees of freedom.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Freedoms {
    /// Along x.
    x: Option<Expression>,
    /// Along y.
    y: Option<Expression>,
    /// Along z.
    z: Option<Expression>,
    /// About x.
    rx: Option<Expression>,
    /// About y.
    ry: Option<Expression>,
    /// About z.
    rz: Option<Expression>,
    /// About the axis of its hinge, relative to the other side.
    angle: Option<Expression>,
}

impl Freedoms {
    /// Those that have a value, each with its key.
    pub(super) fn given(&self) -> impl Iterator<Item = (&'static str, &Expression)> {
        let Self {
            x,
            y,
            z,
            rx,
            ry,
            rz,
            angle,
        } = self;
        let names = ["x", "y", "z", "rx", "ry", "rz", "angle"].into_iter();
        (names.zip([x, y, z, rx, ry, rz, angle]))
            .filter_map(|(name, value)| Some((name, value.as_ref()?)))
    }
}

/// A hinge. In 3D, one without an axis is a ball joint.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Hinge")]
pub(super) struct HingeKeys {
    /// A point on it, in m.
    pub at: Vec<f64>,
    /// The direction of its axis, in 3D.
    pub axis: Option<Vec<f64>>,
    /// The body on its other side. Default: the ground.
    pub to: Option<String>,
}

/// A spring and a damper along the line between two points.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Spring")]
pub(super) struct SpringKeys {
    /// The name in `reactions.csv` of its force on the ground's end. Default: `spring` and its number.
    pub name: Option<String>,
    /// One end.
    pub from: EndKeys,
    /// The other end.
    pub to: EndKeys,
    /// In N/m. Default: 0.
    pub stiffness: Option<NonNegative>,
    /// In N s/m. Default: 0.
    pub damping: Option<NonNegative>,
    /// The length at which it has no force, in m. Default: the distance between its ends.
    pub length: Option<NonNegative>,
}

/// A straight line without mass, which pulls when it is stretched and is slack otherwise.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Mooring")]
pub(super) struct MooringKeys {
    /// The name in `reactions.csv` of the force on its anchor. Default: `mooring` and its number.
    pub name: Option<String>,
    /// One end.
    pub from: EndKeys,
    /// The other end.
    pub to: EndKeys,
    /// In N/m.
    pub stiffness: Positive,
    /// The length at which it becomes taut, in m. Default: the distance between its ends.
    pub length: Option<Positive>,
}

/// An end of a spring or a mooring line. It is fixed to the ground unless it names what it moves with.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "End")]
pub(super) struct EndKeys {
    /// Its undeformed position, in m.
    pub at: Vec<f64>,
    /// The rigid body that it moves with.
    pub body: Option<String>,
    /// Whether it moves with the mesh. Default: false.
    #[serde(default)]
    pub mesh: bool,
}
