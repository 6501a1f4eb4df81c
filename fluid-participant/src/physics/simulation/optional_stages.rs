//! The stages of a step that most flows skip.

use super::Simulation;
use crate::physics::boundaries::Context;
use crate::physics::particles::Real;
use crate::physics::passes::capillary::CapillaryPass;
use crate::physics::passes::implicit_viscosity::{self, ViscousPass};
use crate::physics::passes::scalars::ScalarPass;

impl<R: Real, const D: usize> Simulation<R, D> {
    pub(super) fn update_scalars(&mut self, dt: f64) {
        let pass = ScalarPass {
            context: Context::new(&self.model, &self.walls, &self.progress),
            neighbours: &self.neighbours,
            projections: &self.projections,
            dt,
        };
        pass.run(
            &mut self.particles,
            &mut self.old_scalar,
            &mut self.subdomain.halo,
        );
    }

    pub(super) fn add_surface_tension(&mut self) {
        let Some(tension) = self.model.surface_tension else {
            return;
        };
        let pass = CapillaryPass {
            context: Context::new(&self.model, &self.walls, &self.progress),
            neighbours: &self.neighbours,
            tension,
        };
        let (markers, particles) = (&mut self.markers, &mut self.particles);
        let (projections, halo) = (&mut self.projections, &mut self.subdomain.halo);
        if self.model.has_surface {
            pass.run_at_surface(&self.derived, markers, particles, projections, halo);
        } else {
            pass.run(markers, particles, projections, halo);
        }
    }

    /// In the last step of a run, before the forces that the next run starts with.
    pub(super) fn review_implicit_step(&mut self) {
        if self.model.rheology.is_implicit {
            self.progress.implicit_step =
                implicit_viscosity::next_step(&self.model, &self.progress, &self.particles);
        }
    }

    /// When the accelerations have all their terms.
    pub(super) fn make_viscosity_implicit(&mut self) {
        if !self.model.rheology.is_implicit {
            return;
        }
        let longest = self.model.implicit_step(&self.progress);
        let pass = ViscousPass {
            context: Context::new(&self.model, &self.walls, &self.progress),
            neighbours: &self.neighbours,
            derived: &self.derived,
            parts: &self.force_parts,
            kick: longest.max(self.progress.last_step) * self.model.rheology.steepness(),
        };
        self.viscous_solver.run(
            &pass,
            &mut self.particles,
            &mut self.projections,
            &mut self.subdomain.halo,
        );
    }
}
