//! Turns each patch towards the fluid, and gives a housing to one that stands in it.

use glissade_geometry::{Surface, Vector};

use super::SetupError;
use super::flood::Space;
use super::lattice::Lattice;
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::openings::{BUFFER_LAYERS, HOUSING_LAYERS};
use crate::physics::boundaries::sliding::holes::FLUSH;
use crate::physics::model::{Model, Opening, Setting};

impl<const D: usize> Opening<D> {
    pub(crate) fn is_housed_by(&self, wall: &Wall<D>) -> bool {
        self.setting == Setting::Housed && self.name.as_ref() == Some(&wall.name)
    }
}

/// Says whether it has added a wall, after which the space must be flooded again.
pub(super) fn settle<const D: usize>(
    lattice: &Lattice<D>,
    space: &Space,
    model: &mut Model<D>,
    walls: &mut Vec<Wall<D>>,
) -> Result<bool, SetupError<D>> {
    let before = walls.len();
    for index in 0..model.openings.len() {
        let mut opening = model.openings[index].clone();
        if opening.aperture.outline().is_none() || opening.setting == Setting::Housed {
            continue;
        }
        opening.slack = opening.slack.min(0.5 * gap(model, index));
        if !space.faces(lattice, model, &opening.aperture, 1.0) {
            opening.aperture.inward *= -1.0;
        }
        let (aperture, depth) = (&opening.aperture, BUFFER_LAYERS as f64 * model.h);
        if !space.faces(lattice, model, aperture, 1.0) {
            return Err(SetupError::DryOpening(index));
        }
        let taken = || {
            let points = lattice
                .points_around(aperture, depth)
                .filter(|&point| space.contains(point));
            points.map(|point| lattice.position(point))
        };
        let is_beside = |x: &Vector<D>| {
            aperture.spans(x, opening.slack + model.h) && !aperture.spans(x, opening.slack)
        };
        opening.has_duct =
            !taken().any(|x| (0.0..depth).contains(&aperture.depth(&x)) && is_beside(&x));
        let behind = taken().find(|x| {
            (-depth..-0.5 * FLUSH * model.h).contains(&aperture.depth(x)) && aperture.spans(x, 0.0)
        });
        match (behind, opening.setting) {
            (None, _) => {}
            (Some(at), Setting::Cap) => return Err(SetupError::Crowded { opening: index, at }),
            (Some(_), _) => {
                walls.push(housing(&opening));
                (opening.setting, opening.slack) = (Setting::Housed, 0.0);
            }
        }
        model.openings[index] = opening;
    }
    Ok(walls.len() > before)
}

/// The distance from a patch's border to the nearest other patch that lies about in its plane.
fn gap<const D: usize>(model: &Model<D>, index: usize) -> f64 {
    let own = &model.openings[index].aperture;
    let others = model
        .openings
        .iter()
        .enumerate()
        .filter(|it| it.0 != index)
        .map(|it| &it.1.aperture);
    let borders = others.flat_map(|other| {
        let edges = other.outline().into_iter().flat_map(|it| &it.edges);
        edges
            .flat_map(|[a, b]| [*a, 0.5 * (a + b)])
            .map(|at| other.point(&at))
    });
    let beside = borders.filter(|x| own.depth(x).abs() < BUFFER_LAYERS as f64 * model.h);
    beside
        .map(|x| own.border(&x).1.max(0.0))
        .fold(f64::INFINITY, f64::min)
}

/// A sheet around the sides and the back of the buffer zone. The back is a fan about the centre, which
/// suits a disc and a rectangle.
fn housing<const D: usize>(opening: &Opening<D>) -> Wall<D> {
    let aperture = &opening.aperture;
    let back = aperture.inward * (-HOUSING_LAYERS * opening.layer);
    let corners = aperture
        .outline()
        .iter()
        .flat_map(|it| &it.edges)
        .map(|edge| aperture.point(&edge[0]))
        .collect::<Vec<_>>();
    let count = corners.len() as u32;
    let mut nodes = corners.clone();
    nodes.extend(corners.iter().map(|x| x + back));
    nodes.push(aperture.centre + back);
    let facets: Vec<[u32; 3]> = match D {
        2 => vec![[0, 2, 0], [2, 4, 0], [4, 3, 0], [3, 1, 0]],
        _ => (0..count)
            .flat_map(|a| {
                let b = (a + 1) % count;
                [
                    [a, count + a, b],
                    [b, count + a, count + b],
                    [count + a, 2 * count, count + b],
                ]
            })
            .collect(),
    };
    let facets = facets
        .into_iter()
        .map(|it| std::array::from_fn(|a| it[a]))
        .collect();
    let name = opening.name.as_deref().unwrap_or_default();
    Wall {
        two_sided: true,
        ..Wall::from_mesh(name, Surface::new(nodes, facets))
    }
}
