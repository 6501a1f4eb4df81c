//! The state of all particles, as one sorted array for each field.

mod derived;
mod field;
mod kind;
mod packed;
mod real;

use glissade_geometry::Vector;

pub(crate) use derived::{Columns, Derived, ForceParts, Indicator, Renormalisation};
pub(crate) use field::{Block, BySlot, CLUSTER, Field, TASK, fit, if_used, per_lane};
pub(crate) use kind::{Kind, Original};
pub(crate) use packed::Packed;
pub(crate) use real::{Lanes, Real, splat};

use super::scalar::MOST_SCALARS;

/// Makes `Particles` and `Particle` from a list of fields, each with its number of components.
/// Sorting, migration, ghosts, checkpoints and restart files all follow from that list.
macro_rules! declare_fields {
    (
        saved { $($(#[$saved_doc:meta])* $saved:ident: $saved_width:tt,)* }
        unsaved { $($(#[$doc:meta])* $unsaved:ident: $width:tt,)* }
    ) => {
        #[derive(Default)]
        pub(crate) struct Particles<R, const D: usize> {
            pub kind: Field<Kind>,
            /// Which fluid it is. Empty while all particles are of the first.
            pub phase: Field<u8>,
            pub id: Field<u64>,
            pub position: Field<f64, D>,
            $($(#[$saved_doc])* pub $saved: Field<R, $saved_width>,)*
            $($(#[$doc])* pub $unsaved: Field<R, $width>,)*
            /// V / V₀ = 1 / (1 + θ), kept beside the compression to spare the pair loops a division.
            pub volume: Field<R>,
            /// One field for each transported scalar.
            pub carried: Vec<Field<f64>>,
            /// The slots from here on are unused.
            end: usize,
        }

        /// One particle's state. See `Particles` for the fields.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) struct Particle<const D: usize> {
            pub kind: Kind,
            pub phase: u8,
            pub id: u64,
            pub position: Vector<D>,
            pub carried: [f64; MOST_SCALARS],
            $(pub $saved: Vector<$saved_width>,)*
            $(pub $unsaved: Vector<$width>,)*
        }

        impl<const D: usize> Particle<D> {
            /// How many numbers `saved` and `numbers` give.
            const SAVED: usize = 0 $(+ $saved_width)*;
            pub(crate) const NUMBERS: usize = D + Self::SAVED $(+ $width)*;

            pub(crate) fn at_rest(kind: Kind, id: u64, position: Vector<D>) -> Self {
                Self {
                    kind,
                    phase: 0,
                    id,
                    position,
                    carried: [0.0; MOST_SCALARS],
                    $($saved: Vector::zeros(),)*
                    $($unsaved: Vector::zeros(),)*
                }
            }

            fn saved(&self) -> impl Iterator<Item = &f64> {
                [$(self.$saved.as_slice()),*].into_iter().flatten()
            }

            fn saved_mut(&mut self) -> impl Iterator<Item = &mut f64> {
                [$(self.$saved.as_mut_slice()),*].into_iter().flatten()
            }

            /// The position and all declared fields.
            pub(crate) fn numbers(&self) -> impl Iterator<Item = &f64> {
                let fields = [$(self.$saved.as_slice(),)* $(self.$unsaved.as_slice(),)*];
                self.position.iter().chain(fields.into_iter().flatten())
            }

            pub(crate) fn numbers_mut(&mut self) -> impl Iterator<Item = &mut f64> {
                let fields = [$(self.$saved.as_mut_slice(),)* $(self.$unsaved.as_mut_slice(),)*];
                self.position.iter_mut().chain(fields.into_iter().flatten())
            }
        }

        declare_fields!(@methods $($saved)* $($unsaved)*);
    };
    (@methods $($field:ident)*) => {
        impl<R: Real, const D: usize> Particles<R, D> {
            pub(crate) fn get(&self, slot: usize) -> Particle<D> {
                Particle {
                    kind: self.kind.at(slot),
                    phase: self.phase.or_first(slot),
                    id: self.id.at(slot),
                    position: self.position.vector(slot),
                    carried: std::array::from_fn(|k| self.carried.get(k).map_or(0.0, |it| it.at(slot))),
                    $($field: self.$field.vector(slot),)*
                }
            }

            fn set_declared(&mut self, slot: usize, particle: &Particle<D>) {
                $(self.$field.set_vector(slot, &particle.$field);)*
                for (field, value) in self.carried.iter_mut().zip(particle.carried) {
                    field.set(slot, value);
                }
            }

            fn resize(&mut self, clusters: usize) {
                self.kind.resize(clusters);
                self.id.resize(clusters);
                self.position.resize(clusters);
                self.volume.resize(clusters);
                $(self.$field.resize(clusters);)*
                self.carried.iter_mut().for_each(|it| it.resize(clusters));
            }

            pub(crate) fn copy_from(&mut self, source: &Self) {
                self.kind.copy_from(&source.kind);
                self.phase.copy_from(&source.phase);
                self.id.copy_from(&source.id);
                self.position.copy_from(&source.position);
                self.volume.copy_from(&source.volume);
                $(self.$field.copy_from(&source.$field);)*
                self.carried.resize_with(source.carried.len(), Field::default);
                for (own, theirs) in self.carried.iter_mut().zip(&source.carried) {
                    own.copy_from(theirs);
                }
                self.end = source.end;
            }

            fn gather_fields(&mut self, source: &Self, order: &[u32]) {
                self.kind.gather(&source.kind, order);
                self.id.gather(&source.id, order);
                self.position.gather(&source.position, order);
                self.volume.gather(&source.volume, order);
                $(self.$field.gather(&source.$field, order);)*
                self.carried.resize_with(source.carried.len(), Field::default);
                for (own, theirs) in self.carried.iter_mut().zip(&source.carried) {
                    own.gather(theirs, order);
                }
            }
        }
    };
}

declare_fields! {
    // In the order of a restart file's records. A new one makes a new format version.
    saved {
        /// At the middle of the last step: its second kick is merged into the next step's first.
        velocity: D,
        acceleration: D,
        /// h ∇C with C = Σ V W, which is zero where particles are evenly spread.
        concentration_gradient: D,
        /// θ = ρ / ρ₀ − 1.
        compression: 1,
    }
    // Each step sets these before it reads them.
    unsaved {
        /// δu: the velocity at which the particle drifted in the last step, less `velocity`.
        shift: D,
    }
}

/// The fields that no pass writes while it sums over pairs.
#[derive(Clone, Copy)]
pub(crate) struct State<'a, R, const D: usize> {
    pub kind: &'a Field<Kind>,
    pub phase: &'a Field<u8>,
    pub position: &'a Field<f64, D>,
    pub velocity: &'a Field<R, D>,
    pub shift: &'a Field<R, D>,
    pub compression: &'a Field<R>,
    pub volume: &'a Field<R>,
    pub carried: &'a [Field<f64>],
}

/// The fields that a pass may write while it reads the `State`.
pub(crate) struct Rates<'a, R, const D: usize> {
    pub acceleration: &'a mut Field<R, D>,
    pub concentration_gradient: &'a mut Field<R, D>,
}

/// Borrows the fields one by one, which a method cannot.
macro_rules! state_of {
    ($particles:expr) => {
        State {
            kind: &$particles.kind,
            phase: &$particles.phase,
            position: &$particles.position,
            velocity: &$particles.velocity,
            shift: &$particles.shift,
            compression: &$particles.compression,
            volume: &$particles.volume,
            carried: &$particles.carried,
        }
    };
}

impl<R: Real, const D: usize> Particles<R, D> {
    /// None yet, with so many fields in `carried`.
    pub(crate) fn carrying(fields: usize) -> Self {
        Self {
            carried: vec![Field::default(); fields],
            ..Self::default()
        }
    }

    pub(crate) fn state(&self) -> State<'_, R, D> {
        state_of!(self)
    }

    pub(crate) fn split(&mut self) -> (State<'_, R, D>, Rates<'_, R, D>) {
        let rates = Rates {
            acceleration: &mut self.acceleration,
            concentration_gradient: &mut self.concentration_gradient,
        };
        (state_of!(self), rates)
    }

    pub(crate) fn clusters(&self) -> usize {
        self.kind.len()
    }

    /// The slots that hold one of this rank's own particles.
    pub(crate) fn slots(&self) -> impl Iterator<Item = usize> {
        (0..self.end).filter(|&slot| self.kind.at(slot).is_own())
    }

    pub(crate) fn fluid_slots(&self) -> impl Iterator<Item = usize> {
        (0..self.end).filter(|&slot| self.kind.at(slot) == Kind::Fluid)
    }

    /// How many slots hold a kind that passes `test`.
    pub(crate) fn count(&self, test: impl Fn(Kind) -> bool + Copy) -> u64 {
        let counts = self.kind.iter().map(|it| it.lanes(test).count_ones());
        counts.map(u64::from).sum()
    }

    /// Appends a particle and returns its slot. The arrays are then no longer sorted.
    pub(crate) fn push(&mut self, particle: &Particle<D>) -> usize {
        let slot = self.end;
        self.end += 1;
        if slot.is_multiple_of(CLUSTER) {
            self.resize(slot / CLUSTER + 1);
        }
        self.kind.set(slot, particle.kind);
        if particle.phase != 0 || !self.phase.is_empty() {
            self.phase.resize(self.clusters());
            self.phase.set(slot, particle.phase);
        }
        self.id.set(slot, particle.id);
        self.position.set_vector(slot, &particle.position);
        self.set_declared(slot, particle);
        self.set_compression(slot, particle.compression.x);
        slot
    }

    pub(crate) fn extend(&mut self, particles: impl Iterator<Item = Particle<D>>) {
        for particle in particles {
            self.push(&particle);
        }
    }

    pub(crate) fn set_compression(&mut self, slot: usize, theta: f64) {
        self.compression.set(slot, R::of(theta));
        self.volume.set(slot, volume_of(R::of(theta)));
    }

    pub(crate) fn clear(&mut self) {
        self.end = 0;
        self.resize(0);
        self.phase.resize(0);
    }

    /// Fills slot `s` from slot `order[s]` of `source`, and empties the slots in `padding`.
    pub(crate) fn gather(&mut self, source: &Self, order: &[u32], padding: &[u32]) {
        self.gather_fields(source, order);
        self.phase.gather(
            &source.phase,
            if source.phase.is_empty() { &[] } else { order },
        );
        self.end = order.len();
        for &slot in padding {
            self.kind.set(slot as usize, Kind::Empty);
        }
    }
}

/// V / V₀ at the compression θ.
#[inline(always)]
pub(crate) fn volume_of<R: Real>(theta: R) -> R {
    R::of(1.0) / (R::of(1.0) + theta)
}
