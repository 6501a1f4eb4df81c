//! Volumes that touch without sharing nodes, as Gmsh meshes them unless it is told to fragment them.

use std::collections::BTreeMap;

use glissade_geometry::Surface;

use super::shapes::of_used_nodes;

/// Faces touch if they are this near, as a share of the whole surface's size.
const CONTACT: f64 = 1e-6;

/// Two meshes of one face with a curved outline differ in area by up to this share.
const SAME_AREA: f64 = 0.02;

pub(super) enum Contact<const D: usize> {
    None,
    /// Whole faces touch, and this is the surface without them.
    Fused(Surface<D>),
    /// A face covers part of another. The skins must then stay closed and apart, and the fluid
    /// never meets what is hidden.
    Partial,
}

pub(super) fn contact<const D: usize>(surface: &Surface<D>) -> Contact<D> {
    let owners = surface.pieces();
    let mut facets = BTreeMap::<_, Vec<_>>::new();
    for (facet, &owner) in surface.facets().iter().zip(&owners) {
        facets.entry(owner).or_default().push(*facet);
    }
    let skin = |(owner, facets): (u32, Vec<_>)| (owner, of_used_nodes(surface.nodes(), &facets));
    let skins: Vec<_> = facets.into_iter().map(skin).collect();
    let reach = CONTACT * surface.bounds().size().norm();
    // By the piece that is covered and the one that covers it.
    let mut hidden = BTreeMap::<_, f64>::new();
    let mut kept = Vec::new();
    for (index, &owner) in owners.iter().enumerate() {
        let facet = surface.facet(index as u32);
        let mut others = skins.iter().filter(|it| it.0 != owner);
        match others.find(|it| it.1.closest(&facet.centre(), reach).is_some()) {
            Some(cover) => {
                *hidden.entry((owner, cover.0)).or_default() += facet.area_normal().norm()
            }
            None => kept.push(surface.facets()[index]),
        }
    }
    let is_mutual = |(&(a, b), area): (&(u32, u32), &f64)| {
        (hidden.get(&(b, a))).is_some_and(|other| (other - area).abs() <= SAME_AREA * area)
    };
    if hidden.is_empty() || kept.is_empty() {
        Contact::None
    } else if hidden.iter().all(is_mutual) {
        Contact::Fused(of_used_nodes(surface.nodes(), &kept))
    } else {
        Contact::Partial
    }
}
