//! Turns each wall's normals towards the fluid.

use glissade_geometry::Vector;

use super::SetupError;
use crate::physics::boundaries::Wall;
use crate::physics::model::Model;

/// Particles this near their nearest wall, in h, tell which of its sides is wet.
const NEAR: f64 = 1.5;

/// How many particles are on one side of a connected piece of wall, and one of them.
#[derive(Clone, Copy)]
struct Votes<const D: usize>(usize, Vector<D>);

/// `space` are the places that the fluid can reach, whether it is there or not.
pub(super) fn orient_walls<const D: usize>(
    model: &Model<D>,
    walls: &mut [Wall<D>],
    space: impl Iterator<Item = Vector<D>>,
) -> Result<(), SetupError<D>> {
    let pieces: Vec<_> = walls.iter().map(|wall| wall.surface.pieces()).collect();
    let none = [Votes(0, Vector::zeros()); 2];
    let mut votes: Vec<_> = pieces
        .iter()
        .map(|pieces| vec![none; pieces.len()])
        .collect();
    let mut first = None;
    for x in space {
        first = first.or(Some(x));
        let near = walls.iter().enumerate().filter_map(|(index, wall)| {
            let image = wall.image(&model.domain, &x);
            let (closest, normal) = wall.closest(&image, NEAR * model.h)?;
            Some((index, closest.facet, image - closest.point, normal))
        });
        let Some((wall, facet, offset, normal)) =
            near.min_by(|a, b| a.2.norm().total_cmp(&b.2.norm()))
        else {
            continue;
        };
        // Beside an edge, one facet's normal says little.
        if offset.dot(&normal).abs() > 0.999 * offset.norm() {
            let side = &mut votes[wall][pieces[wall][facet as usize] as usize]
                [usize::from(offset.dot(&normal) < 0.0)];
            *side = Votes(side.0 + 1, x);
        }
    }
    for (index, wall) in walls
        .iter_mut()
        .enumerate()
        .filter(|(_, wall)| !wall.two_sided)
    {
        // A shape that no particle is near yet is wet on the side of any particle.
        if let (Some(shape), Some(x), [Votes(0, _), Votes(0, _)]) =
            (&wall.shape, &first, votes[index][0])
        {
            let behind = wall.shape_distance(shape, &wall.image(&model.domain, x)).0 < 0.0;
            votes[index][0][usize::from(behind)].0 = 1;
        }
        for (facet, &piece) in pieces[index].iter().enumerate() {
            match votes[index][piece as usize] {
                [_, Votes(0, _)] => {}
                [Votes(0, _), _] => {
                    wall.surface.flip(facet as u32);
                    wall.wet_sign = -1.0;
                }
                [front, back] => {
                    return Err(SetupError::BothSides {
                        wall: index,
                        at: if front.0 < back.0 { front.1 } else { back.1 },
                    });
                }
            }
        }
    }
    Ok(())
}
