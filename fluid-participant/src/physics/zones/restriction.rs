//! From a child to its parent: each covered parent takes the state that the nearest finer particle has
//! at its place. One that has none near it, as in a gap between drops, keeps its own.

use glissade_geometry::{Aabb, Vector};

use super::Nest;
use super::nest::Fields;
use super::parents::Expansion;
use super::prolongation::OTHER_PHASE;
use crate::physics::model::Model;
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{Kind, Particles, Real};

/// In the child's h. No place in the fluid is farther from a particle.
const RADIUS: f64 = 1.2;

/// Parents are covered from this depth on, in the child's h. Those that give the forced layer its state
/// then have their own.
pub(super) const OVERLAP: f64 = 2.6;

/// On a lattice, 2ᴰ particles are equally near. The search starts this far off, in h, so that the last bit
/// does not decide.
const ASIDE: [f64; 3] = [0.011, 0.007, 0.003];

#[derive(Default)]
pub(super) struct Restriction {
    /// A covered parent, and the slot of its nearest particle, where that is this rank's.
    links: Vec<(u32, u32)>,
    /// For each covered parent: 1 if it has a link, then its pressure, velocity and acceleration.
    values: Vec<f64>,
}

impl<const D: usize> Nest<D> {
    pub(super) fn link_covered<R: Real>(
        &mut self,
        model: &Model<D>,
        time: f64,
        neighbours: &Neighbourhood<R, D>,
        particles: &Particles<R, D>,
    ) {
        self.restriction.links.clear();
        let per_area = model.h.powi(-2);
        for (track, index) in self.covered.iter().zip(0..) {
            let aside = Vector::from_fn(|a, _| ASIDE[a] * model.h);
            let x = neighbours
                .grid
                .image(&(track.before(self.time - time) + aside));
            if self.region.depth(&x) < OVERLAP {
                continue;
            }
            let (place, mut best) = (Aabb { min: x, max: x }, (f64::INFINITY, 0));
            neighbours
                .grid
                .for_each_run(&place, RADIUS * model.h, |run| {
                    for slot in run {
                        let offset = model.domain.shortest(particles.position.vector(slot) - x);
                        let square = offset.norm_squared() * per_area;
                        if square >= best.0.min(RADIUS * RADIUS) {
                            continue;
                        }
                        let is_other = f64::from(particles.phase.or_first(slot)) != track.phase;
                        let (cost, kind) = (
                            square + OTHER_PHASE * f64::from(is_other),
                            particles.kind.at(slot),
                        );
                        let is_free =
                            kind.ghost() == Kind::Fluid.ghost() && self.forced.is_free(slot);
                        if cost < best.0 && is_free && track.sees(&offset) {
                            best = (cost, slot);
                        }
                    }
                });
            if best.0.is_finite() && particles.kind.at(best.1).is_own() {
                self.restriction.links.push((index, best.1 as u32));
            }
        }
    }

    /// When the child has caught up with its parent.
    pub(crate) fn restrict<R: Real>(
        &mut self,
        child: &Fields<R, D>,
        parents: &mut Particles<R, D>,
    ) {
        let (model, Restriction { links, values }) = (child.model, &mut self.restriction);
        let width = 2 + 2 * D;
        values.clear();
        values.resize(width * self.covered.len(), 0.0);
        // Each level keeps the velocity in the middle of its own last step.
        let since_middle = 0.5 * (child.progress.last_step - self.step);
        for &(parent, slot) in links.iter() {
            let (parent, slot) = (parent as usize, slot as usize);
            let state = Expansion::of(child, slot);
            let offset = self.covered[parent].position - child.particles.position.vector(slot);
            let offset = model.domain.shortest(offset);
            let row = &mut values[width * parent..][..width];
            (row[0], row[1]) = (1.0, state.pressure_at(&offset, 0.0));
            row[2..][..D].copy_from_slice(state.velocity_at(&offset, since_middle).as_slice());
            row[2 + D..].copy_from_slice(state.acceleration.as_slice());
        }
        model.ranks.sum(values);
        let rows = values.chunks_exact(width).skip(self.first_covered);
        for (&slot, row) in self
            .covered_slots
            .iter()
            .zip(rows)
            .filter(|it| it.1[0] > 0.0)
        {
            // Two ranks may each have a particle that is as near.
            let (slot, scale) = (slot as usize, row[0].recip());
            let modulus = model.bulk_modulus(parents.phase.or_first(slot));
            let vector = |first: usize| Vector::<D>::from_fn(|a, _| row[first + a] * scale);
            parents.set_compression(slot, row[1] * scale / modulus);
            parents.velocity.set_vector(slot, &vector(2));
            parents.acceleration.set_vector(slot, &vector(2 + D));
        }
    }
}
