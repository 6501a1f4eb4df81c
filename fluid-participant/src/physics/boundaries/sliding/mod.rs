//! Sliding boundary particles (Fuchs, Meier, Wall and Cyron 2021).
//!
//! Each fluid particle near a wall has a lattice of virtual particles behind its projection onto the
//! wall. Projections are searched for when the neighbour lists are built, and followed in between.

mod corners;
mod curvature;
pub(crate) mod gaps;
pub(crate) mod holes;
mod joints;
mod lattice;
mod overlap;
mod projection;
mod screen;
mod search;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub(crate) use lattice::{Plane, REACH, Table};
pub(crate) use overlap::{Overlap, Share};
pub(crate) use projection::{LEAST_DISTANCE, NearWall, Projection};
pub(crate) use search::Leaks;

use super::Context;
use crate::physics::model::Model;
use crate::physics::neighbours::{Lists, Pairs};
use crate::physics::particles::{Particles, Real, TASK, fit};

/// The projections of all particles.
#[derive(Default)]
pub(crate) struct Projections<const D: usize> {
    /// For each cluster that has any.
    pub clusters: Vec<Option<Box<NearWall<D>>>>,
    #[expect(clippy::vec_box, reason = "the boxes move between here and `clusters`")]
    unused: Mutex<Vec<Box<NearWall<D>>>>,
    thin_planes: Vec<(u32, screen::Screen<D>)>,
}

impl<const D: usize> Projections<D> {
    /// Finds the projections within `reach` (in h), and empties the slots of particles that have leaked.
    pub(crate) fn search<R: Real>(
        &mut self,
        context: &Context<D>,
        reach: f64,
        particles: &mut Particles<R, D>,
    ) -> Leaks<D> {
        let unused = || self.unused.lock().unwrap_or_else(PoisonError::into_inner);
        unused().extend(self.clusters.drain(..).flatten());
        fit(&mut self.clusters, particles.clusters(), || None);
        let recycled = || {
            let mut near = unused().pop().unwrap_or_else(|| Box::new(NearWall::new()));
            near.clear();
            near
        };
        let clusters = (
            &mut self.clusters[..],
            &particles.position[..],
            &mut particles.kind[..],
        );
        let clusters = clusters.into_par_iter().with_min_len(TASK);
        let leaks = clusters.map(|(near, position, kind)| {
            context.search(reach, position, kind, |found| {
                near.get_or_insert_with(recycled)
                    .projections
                    .extend_from_slice(found);
            })
        });
        leaks.reduce(Leaks::default, Leaks::merge)
    }

    /// Between two steps.
    pub(crate) fn copy_from(&mut self, source: &Self) {
        let unused = self
            .unused
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner);
        unused.extend(self.clusters.drain(..).flatten());
        self.clusters.extend(source.clusters.iter().map(|theirs| {
            let theirs = theirs.as_ref()?;
            let mut near = unused.pop().unwrap_or_else(|| Box::new(NearWall::new()));
            near.clear();
            near.projections.extend_from_slice(&theirs.projections);
            near.screened.extend_from_slice(&theirs.screened);
            Some(near)
        }));
    }

    /// Takes the pairs that a thin wall parts out of the lists. That is all that the projections of
    /// ghosts and guards were needed for, so they are dropped afterwards.
    pub(crate) fn screen<R: Real>(
        &mut self,
        model: &Model<D>,
        particles: &Particles<R, D>,
        lists: &mut Lists,
    ) {
        screen::screen_thin_walls(
            model,
            particles.state(),
            &mut self.clusters,
            lists,
            &mut self.thin_planes,
        );
        let clusters = self.clusters.iter_mut().zip(&particles.kind[..]);
        for (near, kind) in clusters.filter(|_| !model.ranks.is_alone() || model.level > 0) {
            if let Some(near) = near {
                near.projections
                    .retain(|it| kind.0[0][usize::from(it.lane)].is_own());
            }
        }
    }

    #[inline]
    pub(crate) fn of(&self, cluster: usize) -> &[Projection<D>] {
        self.clusters[cluster]
            .as_ref()
            .map_or(&[], |near| &near.projections)
    }

    /// Those whose virtual particles are within the support, in the order of the clusters.
    pub(crate) fn acting(&self) -> impl Iterator<Item = &Projection<D>> {
        self.clusters
            .iter()
            .flatten()
            .flat_map(|near| acting(&near.projections))
    }
}

/// Those projections whose virtual particles are within the support.
#[inline]
pub(crate) fn acting<const D: usize>(
    projections: &[Projection<D>],
) -> impl Iterator<Item = &Projection<D>> + Clone {
    projections.iter().filter(|projection| projection.acts())
}

/// Adds to a cluster's pairs those that only some of its lanes see.
#[inline(always)]
pub(crate) fn with_screened<'a, R: Real, const D: usize>(
    pairs: Pairs<'a, R, D>,
    near: Option<&'a NearWall<D>>,
) -> Pairs<'a, R, D> {
    Pairs {
        screened: near.map_or(&[], |near| &near.screened),
        ..pairs
    }
}
