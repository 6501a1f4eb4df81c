//! Lays the rows of particles behind each opening.

use glissade_geometry::Vector;

use super::flood::Space;
use super::inflow::{self, clearance, some_times};
use super::lattice::Lattice;
use super::{Filling, SetupError};
use crate::physics::aperture::Aperture;
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::openings::BUFFER_LAYERS;
use crate::physics::model::{Condition, Model, Opening, Profile, Side};

/// A row of a patch keeps this far from the walls, in h, so that its particles enter on their wet side.
const CLEARANCE: f64 = 0.02;

/// A line of buffer particles along an aperture's normal.
#[derive(Clone, Copy)]
pub(super) struct Row<const D: usize> {
    pub opening: usize,
    /// Where it meets the aperture.
    pub mouth: Vector<D>,
    /// `None` where the space in front is empty.
    pub phase: Option<u8>,
}

impl<const D: usize> Row<D> {
    pub(super) fn positions(self, model: &Model<D>) -> impl Iterator<Item = Vector<D>> {
        let opening = &model.openings[self.opening];
        (0..BUFFER_LAYERS).map(move |layer| {
            self.mouth - opening.aperture.inward * ((layer as f64 + 0.5) * opening.layer)
        })
    }
}

/// Continues each row of the space that reaches a side. Fluid at a side that is not open is an error.
pub(super) fn at_sides<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    space: &Space,
    filling: &Filling<D>,
) -> Result<Vec<Row<D>>, SetupError<D>> {
    let exits: Vec<_> = space
        .points()
        .filter(|&point| lattice.exits(point).next().is_some())
        .collect();
    let mut rows = Vec::new();
    for side in Side::all(D) {
        let opening = model
            .openings
            .iter()
            .position(|it| it.aperture.as_side() == Some(side));
        for &point in exits
            .iter()
            .filter(|&&point| lattice.exits(point).any(|it| it == side))
        {
            let at = lattice.position(point);
            match (opening, filling.phase_at(&at)) {
                (Some(opening), phase) => rows.push(Row {
                    opening,
                    mouth: model.openings[opening].aperture.project(&at),
                    phase,
                }),
                (None, Some(_)) => return Err(SetupError::Unbounded { side, at }),
                (None, None) => {}
            }
        }
    }
    Ok(rows)
}

/// Adds the rows of the patches, chooses the rows that get particles, and gives each flow rate its
/// profile. The walls' normals must point into the fluid.
pub(super) fn complete<const D: usize>(
    mut rows: Vec<Row<D>>,
    lattice: &Lattice<D>,
    space: &Space,
    model: &mut Model<D>,
    walls: &[Wall<D>],
    filling: &Filling<D>,
) -> Result<Vec<Row<D>>, SetupError<D>> {
    let mut kept = Vec::new();
    for index in 0..model.openings.len() {
        let (mut opening, h) = (model.openings[index].clone(), model.h);
        if opening.aperture.outline().is_some() {
            let size = opening.aperture.bounds(&model.domain.bounds).size();
            let counts = size.map(|length| (length / h).round().max(1.0));
            opening.layer = (0..D - 1).fold(h, |layer, a| layer * h * counts[a] / size[a]);
            let aperture = &opening.aperture;
            let is_reached = |x: &Vector<D>| {
                lattice
                    .corners(&(x + aperture.inward * (0.5 * h)))
                    .any(|point| space.contains(point))
            };
            let mouths =
                aperture.samples(&model.domain.bounds, counts.map(|it| it as usize).into());
            let mouths = mouths.filter(|x| {
                is_reached(x) && clearance(model, walls.iter(), &opening, x) > CLEARANCE * h
            });
            let phase = |x: Vector<D>| filling.phase_at(&(x + aperture.inward * (0.5 * h)));
            rows.extend(mouths.map(|mouth| Row {
                opening: index,
                mouth,
                phase: phase(mouth),
            }));
        }
        let own: Vec<_> = rows
            .iter()
            .copied()
            .filter(|row| row.opening == index)
            .collect();
        if own.is_empty() {
            return Err(SetupError::DryOpening(index));
        }
        let lets_in_dry = lets_in_where_dry(model, &opening, &own);
        let (open, closed): (Vec<_>, Vec<_>) = own
            .into_iter()
            .partition(|row| row.phase.is_some() || lets_in_dry);
        if matches!(opening.condition, Condition::Velocity(_)) {
            let mouths: Vec<_> = open.iter().map(|row| row.mouth).collect();
            inflow::fit(&mut opening, &mouths, model, walls);
        }
        kept.extend(open);
        if matches!(opening.condition, Condition::Velocity(_)) && !closed.is_empty() {
            kept.extend(closed.into_iter().map(|row| Row {
                opening: model.openings.len(),
                ..row
            }));
            model
                .openings
                .push(closure(&opening.aperture, &model.pitch));
        }
        model.openings[index] = opening;
    }
    Ok(kept)
}

/// Whether fluid also enters an inflow where empty space is in front of it. It does if the case says
/// where the inflow ends: by a patch, or by a velocity that is zero on part of the side. Otherwise
/// the fluid's own depth says it, as for a river, unless it has none.
fn lets_in_where_dry<const D: usize>(
    model: &Model<D>,
    opening: &Opening<D>,
    rows: &[Row<D>],
) -> bool {
    let Condition::Velocity(velocity) = &opening.condition else {
        return false;
    };
    let is_shut =
        |row: &Row<D>| some_times(model).all(|t| velocity.at(&row.mouth, t).norm() == 0.0);
    opening.aperture.outline().is_some()
        || rows.iter().all(|row| row.phase.is_none())
        || (opening.flow_rate.is_none() && rows.iter().any(is_shut) && !rows.iter().all(is_shut))
}

/// Rows at rest, which hold a fluid that rises above an inflow as a wall would.
fn closure<const D: usize>(aperture: &Aperture<D>, pitch: &Vector<D>) -> Opening<D> {
    let at_rest = Condition::Velocity(Profile::constant(Vector::zeros()));
    Opening {
        name: None,
        ..Opening::new("", aperture.clone(), at_rest, pitch)
    }
}
