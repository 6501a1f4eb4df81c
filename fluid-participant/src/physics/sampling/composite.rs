//! Reads a flow with zones: each place from the finest level that covers it.

use std::ops::Deref;

use glissade_geometry::{Surface, Vector};

use super::{Gauge, Sample, Survey, View, WallStress};
use crate::physics::particles::Real;

/// The levels, coarsest first. It dereferences to that one, which has the model and the walls.
pub(crate) struct Composite<'a, R: Real, const D: usize>(Vec<View<'a, R, D>>);

impl<'a, R: Real, const D: usize> Deref for Composite<'a, R, D> {
    type Target = View<'a, R, D>;

    fn deref(&self) -> &Self::Target {
        &self.0[0]
    }
}

impl<'a, R: Real, const D: usize> Composite<'a, R, D> {
    pub(crate) fn new(levels: Vec<View<'a, R, D>>) -> Self {
        Self(levels)
    }

    /// The level that is read at `x`.
    pub(crate) fn at(&self, x: &Vector<D>) -> &View<'a, R, D> {
        let finest = self.0.iter().rfind(|it| it.share.is_read_at(x));
        finest.unwrap_or(self)
    }

    pub(crate) fn probe(&self, x: &Vector<D>) -> Option<Sample<D>> {
        self.at(x).probe(x)
    }

    pub(crate) fn gauge_pressure(&self, at: &Vector<D>) -> f64 {
        self.at(at).gauge_pressure(at)
    }

    /// From the level that covers the surface.
    pub(crate) fn gauge_height(&self, gauge: &Gauge<D>) -> f64 {
        let height = self.0[0].gauge_height(gauge);
        let level = self.at(&(gauge.at + self.upwards(&gauge.at) * height));
        match level.model.level {
            0 => height,
            _ => level.gauge_height(gauge),
        }
    }

    /// The id and state of each of this rank's particles that no finer level covers.
    pub(crate) fn samples(&self) -> impl Iterator<Item = (u64, Sample<D>)> {
        self.0.iter().flat_map(|it| it.samples())
    }

    /// In the order of `samples`.
    pub(crate) fn phases(&self) -> impl Iterator<Item = u8> {
        self.0.iter().flat_map(|it| it.phases())
    }

    /// In the order of `samples`.
    pub(crate) fn spacings(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(|it| it.slots().map(|_| it.model.h))
    }

    /// How many `samples` all ranks have.
    pub(crate) fn count(&self) -> u64 {
        match &self.0[..] {
            [only] => only.progress.particles,
            all => {
                let own = all.iter().map(|it| it.slots().count() as u64);
                self.model.ranks.totals([own.sum()])[0]
            }
        }
    }

    /// Where the fluid particle is for which `measure` is largest.
    pub(crate) fn place_of_largest(
        &self,
        measure: impl Fn(&Sample<D>) -> f64,
    ) -> Option<Vector<D>> {
        let scores = self
            .samples()
            .map(|(_, it)| (measure(&it), it.position.into()));
        let own = scores.max_by(|a, b| a.0.total_cmp(&b.0));
        self.model.ranks.best(own).map(|(_, x)| x.into())
    }

    /// The sums are the coarsest level's, whose particles carry the fluid through the zones.
    pub(crate) fn survey(&self) -> Survey {
        let finer = self.0[1..].iter().map(View::survey);
        finer.fold(self.0[0].survey(), |all, it| Survey {
            density_error: all.density_error.max(it.density_error),
            mach: all.mach.max(it.mach),
            ..all
        })
    }

    /// The present force on a wall.
    pub(crate) fn force(&self, wall: usize) -> Vector<D> {
        self.0.iter().map(|it| it.walls[wall].load.force).sum()
    }

    /// See `View::nodal_forces`.
    pub(crate) fn nodal_forces(
        &self,
        wall: usize,
        mesh: &Surface<D>,
        moved: &Vector<D>,
    ) -> Vec<Vector<D>> {
        let mut sums = self.0[0].nodal_forces(wall, mesh, moved);
        for level in &self.0[1..] {
            let own = level.nodal_forces(wall, mesh, moved);
            sums.iter_mut().zip(own).for_each(|(sum, it)| *sum += it);
        }
        sums
    }

    /// See `View::wall_stresses`.
    pub(crate) fn wall_stresses(
        &self,
        wall: usize,
        mesh: &Surface<D>,
        moved: &Vector<D>,
    ) -> Vec<WallStress<D>> {
        let mut stresses = self.0[0].wall_stresses(wall, mesh, moved);
        for level in &self.0[1..] {
            let own = level.wall_stresses(wall, mesh, moved);
            for ((stress, own), x) in stresses.iter_mut().zip(own).zip(mesh.nodes()) {
                if level.share.shows(&(x + moved)) {
                    *stress = own;
                }
            }
        }
        stresses
    }
}
