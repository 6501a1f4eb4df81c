//! What bounds the fluid: walls with their motion and loads, the two ways in which the fluid feels
//! them, and openings.

mod adami;
mod clusters;
pub(crate) mod container;
pub(crate) mod edges;
mod load;
mod meter;
mod motion;
mod normals;
pub(crate) mod openings;
pub(crate) mod outlet;
pub(crate) mod sliding;
mod wall;
pub(crate) mod wetted_area;

pub(crate) use adami::WallParticle;
pub(crate) use clusters::{BoundaryCluster, BoundaryParticles, FluidMeans};
pub(crate) use load::Load;
pub(crate) use meter::{Meter, Passage};
pub(crate) use motion::{Motion, Path};
pub(crate) use outlet::Outlet;
pub(crate) use wall::{Method, Wall};

use super::model::Model;
use super::progress::Progress;
use sliding::Table;

/// A point of a wall's mesh, with its facet and its place in that.
pub(crate) type ClosestPoint<const D: usize> = glissade_geometry::Foot<D>;

/// What every pass reads besides the particles.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a, const D: usize> {
    pub model: &'a Model<D>,
    pub walls: &'a [Wall<D>],
    pub time: f64,
    /// The step that ended at `time`.
    pub step: f64,
    /// V₀ / hᴰ.
    pub volume: f64,
    /// See `Progress::reference_pressure`.
    pub reference_pressure: f64,
    /// The largest of any particle in that step.
    pub speed: f64,
    table: &'static Table,
}

impl<'a, const D: usize> Context<'a, D> {
    pub(crate) fn new(model: &'a Model<D>, walls: &'a [Wall<D>], progress: &Progress) -> Self {
        Self {
            model,
            walls,
            time: progress.time,
            step: progress.difference_step(model),
            volume: progress.volume,
            reference_pressure: progress.reference_pressure,
            speed: progress.speed,
            table: Table::of::<D>(model.scheme.kernel()),
        }
    }
}
