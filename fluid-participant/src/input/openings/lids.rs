//! Keeps walls from closing the openings.

use glissade_geometry::{Surface, Vector};

use crate::physics::boundaries::edges::{JOINT, SHARP};
use crate::physics::model::Model;

/// Whether a point of a rim lies in a patch, so that the rim must stay open.
pub(in crate::input) fn is_in_patch<const D: usize>(model: &Model<D>, x: &Vector<D>) -> bool {
    model
        .openings
        .iter()
        .any(|it| it.aperture.outline().is_some() && it.aperture.holds(x, JOINT * model.h))
}

/// Why a hole of a mesh must not be closed, with the remedy: it reaches an open side.
pub(in crate::input) fn covers_side<const D: usize>(
    model: &Model<D>,
    rim: &[Vector<D>],
) -> Option<[String; 2]> {
    let mut sides = model
        .openings
        .iter()
        .filter_map(|it| Some((it.aperture.as_side()?, &it.aperture)));
    let (side, _) = sides.find(|(_, aperture)| rim.iter().any(|x| aperture.depth(x) < model.h))?;
    let middle = crate::text::show(&(rim.iter().sum::<Vector<D>>() / rim.len() as f64));
    Some([
        format!(
            "the open end at {middle} is oblique to the side {side}, or short of it, and a lid on it would cover that opening"
        ),
        format!(
            "give each such end an opening of its own, with `rim = {middle}` in place of `side`, and make the domain hold it"
        ),
    ])
}

/// A surface without the facets that lie in a patch, unless that leaves none.
pub(in crate::input) fn without_lids<const D: usize>(
    model: &Model<D>,
    surface: Surface<D>,
) -> Surface<D> {
    let is_lid = |index: u32| {
        let facet = surface.facet(index);
        let mut patches = model
            .openings
            .iter()
            .map(|it| &it.aperture)
            .filter(|it| it.outline().is_some());
        patches.any(|patch| {
            facet
                .0
                .iter()
                .chain([&facet.centre()])
                .all(|x| patch.holds(x, JOINT * model.h))
                && facet.area_normal().normalize().dot(&patch.inward).abs() > SHARP
        })
    };
    let kept: Vec<_> = surface
        .facets()
        .iter()
        .zip(0..)
        .filter(|it| !is_lid(it.1))
        .map(|it| *it.0)
        .collect();
    if kept.is_empty() || kept.len() == surface.facets().len() {
        return surface;
    }
    let mut used = kept.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    let renumbered = kept
        .iter()
        .map(|facet| facet.map(|node| used.partition_point(|&it| it < node) as u32));
    Surface::new(
        used.iter()
            .map(|&node| surface.nodes()[node as usize])
            .collect(),
        renumbered.collect(),
    )
}
