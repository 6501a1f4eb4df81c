//! Walls from a `solid.toml` or a deck, which the solid's own executable reads.

use std::collections::HashMap;
use std::path::Path;

use glissade_coupling::RunOptions;
use glissade_coupling::outline::{Matter, Outline, OutlineRequest};
use glissade_formats::{InputError, MESH_LIMIT, read_bytes};
use glissade_geometry::{Surface, Vector};

/// What the fluid knows of a solid besides its wet surface.
pub(super) struct Solid<const D: usize> {
    /// The closed boundary of the space that it occupies, unless it is all shells.
    pub body: Option<Surface<D>>,
    pub has_sheets: bool,
    pub depth: f64,
}

pub(super) fn is_solid_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("toml") || extension.eq_ignore_ascii_case("inp")
}

/// The wet surface, or a `group`, with the solid's own nodes.
pub(super) fn read<const D: usize>(
    path: &Path,
    group: Option<&str>,
    scale: f64,
    options: &RunOptions,
) -> Result<(Surface<D>, Solid<D>), InputError> {
    if !path.is_file() {
        // This says what the path is instead, and suggests another.
        read_bytes(path, MESH_LIMIT)?;
    }
    let request = OutlineRequest {
        dimensions: D,
        group: group.map(str::to_owned),
    };
    let outline = Outline::of_solid(path, &request, options)?;
    let (Matter::Solid(solid), [wet]) = (&outline.matter, &outline.surfaces[..]) else {
        let error = InputError::new("this solid has several coupled surfaces");
        return Err(error.remedy("give each a [[wall]], with its name as `group`"));
    };
    let wall = simplices(&wet.surface, scale).ok_or_else(|| {
        InputError::new("these nodes of the solid span no face of its boundary")
            .remedy("name a surface, or a set that has all nodes of its faces")
    })?;
    let solid = Solid {
        body: simplices(&solid.body, scale),
        has_sheets: solid.has_sheets,
        depth: outline.depth,
    };
    Ok((wall, solid))
}

/// With quadrilaterals split, and without nodes that no face has. `None` if there is no face.
fn simplices<const D: usize>(given: &glissade_coupling::Surface, scale: f64) -> Option<Surface<D>> {
    let nodes = given.nodes.chunks_exact(D);
    let nodes: Vec<_> = nodes
        .map(|x| Vector::from_column_slice(x) * scale)
        .collect();
    let facets = given.faces.iter().flat_map(|face| {
        let fan = 0..(face.len() + 1).saturating_sub(D);
        fan.map(|k| std::array::from_fn(|a| face[if a == 0 { 0 } else { a + k }] as u32))
    });
    let facets: Vec<_> = facets.collect();
    (!facets.is_empty()).then(|| super::shapes::of_used_nodes(&nodes, &facets))
}

/// The nodes at which a surface ends. Some come twice.
pub(super) fn rim<const D: usize>(surface: &Surface<D>) -> Vec<Vector<D>> {
    let mut facets_at = HashMap::<_, u32>::new();
    for facet in surface.facets() {
        for opposite in 0..D {
            let mut side = *facet;
            side[opposite] = u32::MAX;
            side.sort_unstable();
            *facets_at.entry(side).or_default() += 1;
        }
    }
    let sides = facets_at.into_iter().filter(|&(_, facets)| facets == 1);
    let nodes = sides.flat_map(|(side, _)| side.into_iter().take(D - 1));
    nodes.map(|node| surface.nodes()[node as usize]).collect()
}
