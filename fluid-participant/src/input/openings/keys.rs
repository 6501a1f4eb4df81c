//! The keys of `[[inflow]]` and `[[outflow]]`.

use glissade_formats::Expression;
use glissade_formats::toml::{NonNegative, Positive, Spanned};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::input::schema::{Components, Point, Side};

/// An opening with a given velocity or flow rate, which may also point outwards. It has exactly one of
/// `side`, `cap`, `rim`, `disc` and `rectangle`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Inflow {
    /// Its name in `openings.csv`. Default: that of its side or cap, or else `inflow-1` and so on.
    pub name: Option<Spanned<String>>,
    /// A whole side of the domain. It is open wherever the fluid touches it.
    pub side: Option<Spanned<Side>>,
    /// A flat part of a wall's file: a physical name of Gmsh, or the name of an STL solid.
    pub cap: Option<Spanned<String>>,
    /// A point near the middle of a flat, open end of a wall.
    pub rim: Option<Point>,
    pub disc: Option<Disc>,
    pub rectangle: Option<Rectangle>,
    /// The velocity on it.
    pub velocity: Option<Components>,
    /// In place of `velocity`: the volume that enters in unit time, and in 2D for unit depth. It has the
    /// profile of steady, developed flow through the opening's shape.
    pub flow_rate: Option<Spanned<Expression>>,
}

/// An opening with a given pressure. Fluid may also enter through it. It has exactly one of `side`,
/// `cap`, `rim`, `disc` and `rectangle`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outflow {
    /// Its name in `openings.csv`. Default: that of its side or cap, or else `outflow-1` and so on.
    pub name: Option<Spanned<String>>,
    /// A whole side of the domain. It is open wherever the fluid touches it.
    pub side: Option<Spanned<Side>>,
    /// A flat part of a wall's file: a physical name of Gmsh, or the name of an STL solid.
    pub cap: Option<Spanned<String>>,
    /// A point near the middle of a flat, open end of a wall.
    pub rim: Option<Point>,
    pub disc: Option<Disc>,
    pub rectangle: Option<Rectangle>,
    /// The pressure on it, or that behind its `windkessel`. Default: 0.
    #[serde(default)]
    pub pressure: Spanned<Expression>,
    pub windkessel: Option<Windkessel>,
    /// Lets sound leave, and holds the pressure only over times longer than sound needs to cross
    /// the domain. Default: true in the `ale` scheme when the case has an inflow, none pulsates, and this
    /// pressure is steady.
    pub absorbing: Option<bool>,
}

/// A flat circle, or in 2D a line as long as its diameter.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Disc {
    /// Its centre.
    #[serde(alias = "center")]
    pub centre: Point,
    /// A direction at right angles to it. Where there is fluid on both sides, it faces this way.
    pub normal: Point,
    /// Its radius.
    pub radius: Positive,
}

/// A flat rectangle, or in 2D a line.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rectangle {
    /// Its centre.
    #[serde(alias = "center")]
    pub centre: Point,
    /// A direction at right angles to it. Where there is fluid on both sides, it faces this way.
    pub normal: Point,
    /// The lengths of its two sides, or in 2D its one length.
    pub size: Spanned<Vec<Positive>>,
    /// In 3D, the direction of the first side. Default: the first of x, y and z that is at right angles to
    /// `normal`.
    pub along: Option<Point>,
}

/// A three-element Windkessel: a resistance, and behind it a compliance beside a second resistance.
/// A resistance is a pressure over a flow rate.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Windkessel {
    /// Between the opening and the compliance.
    pub proximal_resistance: NonNegative,
    /// A volume over a pressure. With 0, the two resistances simply add.
    pub compliance: NonNegative,
    /// Between the compliance and the outflow's `pressure`.
    pub distal_resistance: NonNegative,
    /// Of the compliance at t = 0. Default: the outflow's `pressure`.
    pub initial_pressure: Option<f64>,
}
