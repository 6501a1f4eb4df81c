//! Local axes: `*ORIENTATION` for materials and springs, and `*TRANSFORM` for nodes.

use std::collections::BTreeMap;

use glissade_formats::InputError;
use nalgebra::{Matrix3, Point3, Rotation3, Vector3};

use super::card::{Card, Line};
use super::mesh::DeckMesh;
use crate::material::{Axes, triad};

/// Nearer to its axis than this, a cylindrical system has no radial direction. CalculiX's limit.
const ON_AXIS: f64 = 1e-10;

/// The axes of the two points `a` and `b` on `line`. Cylindrical ones are radial, tangential and axial.
fn system(line: Line, is_cylindrical: bool, turn: Matrix3<f64>) -> Result<Axes, InputError> {
    let [ax, ay, az, bx, by, bz, x, y, z] = line.numbers("x, y, z of two points")?;
    let place = |point| line.scope.map_or(point, |it| it.placement * point);
    let [a, b, origin] = [[ax, ay, az], [bx, by, bz], [x, y, z]].map(|it| place(Point3::from(it)));
    let axes = if is_cylindrical {
        let along = (b - a).normalize();
        Axes::new(move |&position| {
            let mut around = along.cross(&(Point3::from(position) - a));
            if around.norm() < ON_AXIS {
                around = along.cross(&Vector3::ith(along.iamin(), 1.0));
            }
            triad(around.cross(&along), around) * turn
        })
    } else {
        let axes = triad(a - origin, b - origin) * turn;
        Axes::new(move |_| axes)
    };
    if !axes.at(&[0.0; 3]).sum().is_finite() {
        return Err(line.error("these points define no axes").remedy(
            "give a point on the first axis and one beside it; for a cylinder, two on its axis",
        ));
    }
    Ok(axes)
}

pub(super) struct Orientations(BTreeMap<String, Axes>);

impl Orientations {
    pub(super) fn read(cards: &[Card]) -> Result<Self, InputError> {
        let mut all = BTreeMap::new();
        for card in cards.iter().filter(|card| card.keyword == "ORIENTATION") {
            card.allow(&["NAME", "SYSTEM", "DEFINITION"])?;
            card.choice("DEFINITION", &["COORDINATES"])?;
            let kind = card.choice("SYSTEM", &["RECTANGULAR", "R", "CYLINDRICAL", "C"])?;
            let (points, mut turn) = (card.first_line()?, Matrix3::identity());
            if let Some(line) = card.data.get(1) {
                let [axis, degrees] = line.at_most("local axis, angle")?;
                let axis = axis.axis(3)?;
                turn = Rotation3::new(Vector3::ith(axis, degrees.number()?.to_radians())).into();
            }
            let axes = system(points, kind.is_some_and(|it| it.starts_with('C')), turn)?;
            all.insert(card.require("NAME")?.qualified(), axes);
        }
        Ok(Self(all))
    }

    /// Those that a card names. By default, they are x, y and z of its part.
    pub(super) fn of(&self, card: &Card) -> Result<Axes, InputError> {
        let Some(name) = card.get("ORIENTATION") else {
            let turned = card
                .line
                .scope
                .map(|it| Matrix3::from(it.placement.rotation));
            return Ok(turned.map_or_else(Axes::default, |axes| Axes::new(move |_| axes)));
        };
        let found = self.0.get(&name.qualified()).or(self.0.get(&name.name()));
        found.cloned().ok_or_else(|| {
            let error = name.error(format!("there is no orientation `{}`", name.text));
            error
                .suggest(&name.name(), self.0.keys())
                .remedy("define it with *ORIENTATION")
        })
    }
}

/// The axes of the nodes that have their own.
pub(super) fn transforms(
    cards: &[Card],
    deck: &DeckMesh,
) -> Result<BTreeMap<usize, Matrix3<f64>>, InputError> {
    let mut frames = BTreeMap::new();
    for card in cards.iter().filter(|card| card.keyword == "TRANSFORM") {
        card.allow(&["NSET", "TYPE"])?;
        let (line, is_cylindrical) = (
            card.first_line()?,
            card.choice("TYPE", &["R", "C"])? == Some("C"),
        );
        let axes = system(line, is_cylindrical, Matrix3::identity())?;
        for node in deck.nodes.resolve(card.require("NSET")?)? {
            let frame = axes.at(&deck.mesh.positions[node]);
            if deck.mesh.dimension() == 2 && frame[(2, 2)].abs() < 1.0 - f64::from(f32::EPSILON) {
                return Err(line
                    .error("these axes leave the plane of the mesh")
                    .remedy("keep the third along z"));
            }
            frames.insert(node, frame);
        }
    }
    Ok(frames)
}
