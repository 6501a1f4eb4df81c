//! What a level knows of its parent's particles. Every rank has all of them, so the two levels may be
//! divided among the ranks in any way.

use glissade_geometry::Vector;
use glissade_ranks::Ranks;
use nalgebra::SMatrix;

use super::nest::Fields;
use crate::physics::boundaries::sliding::acting;
use crate::physics::particles::{CLUSTER, Kind, Real};

/// A value that can be sent to other ranks as numbers.
pub(super) trait Record: Copy {
    fn blank() -> Self;
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64>;
}

/// Replaces this rank's records by those of all ranks, in their order. Returns where its own begin.
pub(super) fn share_with_all<T: Record>(ranks: Ranks, records: &mut Vec<T>) -> usize {
    if ranks.is_alone() {
        return 0;
    }
    let own = records.iter_mut().flat_map(T::numbers).map(|it| *it);
    let all = ranks.gather_uneven(own.collect());
    let width = T::blank().numbers().count();
    let before: usize = all[..ranks.rank()].iter().map(Vec::len).sum();
    records.clear();
    for numbers in all.iter().flat_map(|it| it.chunks_exact(width)) {
        let mut record = T::blank();
        (record.numbers().zip(numbers)).for_each(|(own, sent)| *own = *sent);
        records.push(record);
    }
    before / width
}

/// A parent's way through its last step.
#[derive(Clone, Copy)]
pub(super) struct Track<const D: usize> {
    /// At the step's end.
    pub position: Vector<D>,
    pub transport: Vector<D>,
    pub phase: f64,
    /// From the parent to its closest points on the two nearest walls. Zero where there is none.
    pub to_walls: [Vector<D>; 2],
}

impl<const D: usize> Track<D> {
    pub(super) fn of<R: Real>(fields: &Fields<R, D>, slot: usize) -> Self {
        let particles = fields.particles;
        let mut to_walls = [Vector::zeros(); 2];
        let own = acting(fields.projections.of(slot / CLUSTER))
            .filter(|it| usize::from(it.lane) == slot % CLUSTER);
        for (to_wall, it) in to_walls.iter_mut().zip(own) {
            *to_wall = it.plane.direction * (it.plane.distance * fields.model.h);
        }
        Self {
            position: particles.position.vector(slot),
            transport: particles.velocity.vector(slot) + particles.shift.vector(slot),
            phase: particles.phase.or_first(slot).into(),
            to_walls,
        }
    }

    /// Where it was this long before the step's end.
    #[inline]
    pub(super) fn before(&self, lag: f64) -> Vector<D> {
        self.position - self.transport * lag
    }

    /// Whether no wall lies between the parent and this offset from it.
    #[inline]
    pub(super) fn sees(&self, offset: &Vector<D>) -> bool {
        (self.to_walls.iter()).all(|it| offset.dot(it) <= it.norm_squared())
    }
}

impl<const D: usize> Record for Track<D> {
    fn blank() -> Self {
        Self {
            position: Vector::zeros(),
            transport: Vector::zeros(),
            phase: 0.0,
            to_walls: [Vector::zeros(); 2],
        }
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let vectors = [&mut self.position, &mut self.transport].into_iter();
        (vectors.chain(&mut self.to_walls).flatten()).chain([&mut self.phase])
    }
}

/// The state around a particle, to first order in space and time. Pressures are p / ρ₀.
///
/// The mean curvatures are added. Without them each passage between levels would sharpen a profile,
/// which would act as a negative viscosity at the rim.
#[derive(Clone, Copy)]
pub(super) struct Expansion<const D: usize> {
    /// In the middle of the last step.
    pub velocity: Vector<D>,
    pub acceleration: Vector<D>,
    pub velocity_gradient: SMatrix<f64, D, D>,
    /// ∇²u / 2D.
    pub velocity_curvature: Vector<D>,
    /// At the step's end.
    pub pressure: f64,
    pub pressure_rate: f64,
    pub pressure_gradient: Vector<D>,
    /// The same as in an incompressible flow.
    pub pressure_curvature: f64,
}

impl<const D: usize> Expansion<D> {
    #[inline]
    pub(super) fn of<R: Real>(fields: &Fields<R, D>, slot: usize) -> Self {
        let Fields {
            model,
            particles,
            derived,
            ..
        } = *fields;
        let phase = particles.phase.or_first(slot);
        let (theta, modulus) = (particles.compression.at(slot), model.bulk_modulus(phase));
        // The density pass has left the θ that the step began with there.
        let change = (theta - derived.next_compression.at(slot)).get();
        let (columns, scale) = (&derived.velocity_gradient[slot / CLUSTER], model.h.recip());
        let (step, parts) = (
            fields.progress.last_step,
            &fields.force_parts[slot / CLUSTER],
        );
        let (lane, ratio) = (slot % CLUSTER, model.density_ratio(phase));
        let gradient = SMatrix::<f64, D, D>::from_fn(|a, b| columns[b].0[a][lane].get() * scale);
        // ν / h, as the pair loop had it.
        let viscosity = match derived.viscosity.is_empty() {
            true => model.pair_viscosity(model.phase(phase)) * scale,
            false => derived.viscosity.at(slot).get() / ratio,
        };
        let mean = 0.5 / D as f64;
        Self {
            velocity: particles.velocity.vector(slot),
            acceleration: particles.acceleration.vector(slot),
            velocity_gradient: gradient,
            velocity_curvature: match viscosity > 0.0 {
                true => parts.friction.vector(lane) * (mean * scale * scale / viscosity),
                false => Vector::zeros(),
            },
            pressure: modulus * theta.get(),
            pressure_rate: if step > 0.0 {
                modulus * change / step
            } else {
                0.0
            },
            pressure_gradient: parts.pressure.vector(lane) * (-ratio * scale),
            pressure_curvature: -mean * ratio * gradient.tr_dot(&gradient),
        }
    }

    #[inline]
    pub(super) fn velocity_at(&self, offset: &Vector<D>, since_middle: f64) -> Vector<D> {
        self.velocity
            + self.acceleration * since_middle
            + self.velocity_gradient * offset
            + self.velocity_curvature * offset.norm_squared()
    }

    #[inline]
    pub(super) fn pressure_at(&self, offset: &Vector<D>, since_end: f64) -> f64 {
        self.pressure
            + self.pressure_rate * since_end
            + self.pressure_gradient.dot(offset)
            + self.pressure_curvature * offset.norm_squared()
    }
}

/// A parent at the rim, which gives its state to the finer particles around it.
#[derive(Clone, Copy)]
pub(super) struct Donor<const D: usize> {
    /// Negative for a particle behind an opening, which has none.
    pub id: f64,
    pub track: Track<D>,
    pub state: Expansion<D>,
    pub surface_indicator: f64,
}

impl<const D: usize> Donor<D> {
    pub(super) fn of<R: Real>(fields: &Fields<R, D>, slot: usize) -> Self {
        let mut donor = Self {
            id: fields.particles.id.at(slot) as f64,
            track: Track::of(fields, slot),
            state: Expansion::of(fields, slot),
            surface_indicator: fields.derived.surface_indicator[slot / CLUSTER].at(slot % CLUSTER),
        };
        if fields.particles.kind.at(slot) != Kind::Fluid {
            // Its support is not full, so its gradients mean little.
            let (model, state) = (fields.model, &mut donor.state);
            donor.id = -1.0;
            state.velocity_gradient = SMatrix::zeros();
            (state.velocity_curvature, state.pressure_curvature) = (Vector::zeros(), 0.0);
            state.pressure_gradient = model
                .body_force
                .at(&donor.track.position, fields.progress.time)
                * model.density_ratio(donor.track.phase as u8);
        }
        donor
    }
}

impl<const D: usize> Record for Donor<D> {
    fn blank() -> Self {
        Self {
            id: 0.0,
            track: Track::blank(),
            state: Expansion {
                velocity: Vector::zeros(),
                acceleration: Vector::zeros(),
                velocity_gradient: SMatrix::zeros(),
                velocity_curvature: Vector::zeros(),
                pressure_curvature: 0.0,
                pressure: 0.0,
                pressure_rate: 0.0,
                pressure_gradient: Vector::zeros(),
            },
            surface_indicator: 0.0,
        }
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let state = &mut self.state;
        let vectors = [
            &mut state.velocity,
            &mut state.acceleration,
            &mut state.velocity_curvature,
            &mut state.pressure_gradient,
        ];
        let scalars = [
            &mut self.id,
            &mut self.surface_indicator,
            &mut state.pressure,
            &mut state.pressure_rate,
            &mut state.pressure_curvature,
        ];
        (self.track.numbers().chain(scalars))
            .chain(vectors.into_iter().flatten())
            .chain(&mut state.velocity_gradient)
    }
}
