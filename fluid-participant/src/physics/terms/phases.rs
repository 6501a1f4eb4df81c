//! Several fluids: their properties in the pair loops, and how a term is taken across an interface.
//!
//! Between two particles, pressure and velocity take the values of a contact between their
//! densities (Hu and Adams 2007): p̃ = (ρⱼ pᵢ + ρᵢ pⱼ) / (ρᵢ + ρⱼ) and ũ = (ρᵢ uᵢ + ρⱼ uⱼ) / (ρᵢ + ρⱼ).
//! Water then feels air as it feels empty space, and air feels water as a wall.

use fearless_simd::prelude::*;

use crate::physics::model::{Fluid, MOST_FLUIDS, Model};
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{Block, CLUSTER, Field, Lanes, Real};

/// One value for each phase.
#[derive(Clone, Copy)]
pub(crate) struct PerPhase<R>(pub [R; MOST_FLUIDS]);

impl<R: Real> PerPhase<R> {
    pub(crate) fn new<const D: usize>(model: &Model<D>, value: impl Fn(&Fluid) -> f64) -> Self {
        let mut values = [R::of(1.0); MOST_FLUIDS];
        for (entry, fluid) in values.iter_mut().zip(model.fluids()) {
            *entry = R::of(value(fluid));
        }
        Self(values)
    }

    /// ρ / ρ₀.
    pub(crate) fn density_ratio<const D: usize>(model: &Model<D>) -> Self {
        Self::new(model, |fluid| fluid.density / model.fluid.density)
    }

    /// c / c₀.
    pub(crate) fn sound_ratio<const D: usize>(model: &Model<D>) -> Self {
        Self::new(model, |fluid| fluid.sound_speed / model.fluid.sound_speed)
    }

    /// The phases' own numbers.
    pub(crate) fn numbers() -> Self {
        Self(std::array::from_fn(|phase| R::of(phase as f64)))
    }

    /// The values of a cluster's particles.
    #[inline(always)]
    pub(crate) fn of_cluster(&self, phase: &Field<u8>, cluster: usize) -> Block<R, 1> {
        Block([match phase.get(cluster) {
            Some(Block([phases])) => phases.map(|phase| self.0[usize::from(phase) % MOST_FLUIDS]),
            None => [self.0[0]; CLUSTER],
        }])
    }

    #[inline(always)]
    pub(crate) fn in_pairs<'a, S: Simd>(
        &'a self,
        at: Register<S>,
        phase: &'a Field<u8>,
    ) -> PhaseProperty<'a, R, S> {
        let [own] = at.load(&self.of_cluster(phase, at.cluster));
        PhaseProperty {
            own,
            values: self,
            phase,
        }
    }
}

/// A property of both particles of a pair.
pub(crate) trait Property<R: Real, S: Simd> {
    fn own(&self) -> Lanes<R, S>;
    fn of(&self, j: usize) -> R;
}

/// One that follows from the phase.
#[derive(Clone, Copy)]
pub(crate) struct PhaseProperty<'a, R: Real, S: Simd> {
    own: Lanes<R, S>,
    values: &'a PerPhase<R>,
    phase: &'a Field<u8>,
}

impl<R: Real, S: Simd> Property<R, S> for PhaseProperty<'_, R, S> {
    #[inline(always)]
    fn own(&self) -> Lanes<R, S> {
        self.own
    }

    #[inline(always)]
    fn of(&self, j: usize) -> R {
        self.values.0[usize::from(self.phase.or_first(j)) % MOST_FLUIDS]
    }
}

/// The weights that a pair has across an interface.
#[derive(Clone, Copy)]
pub(crate) struct Interface<'a, R: Real, S: Simd> {
    pub density_ratio: PhaseProperty<'a, R, S>,
    pub number: PhaseProperty<'a, R, S>,
    pub zero: Lanes<R, S>,
}

impl<R: Real, S: Simd> Interface<'_, R, S> {
    /// The pair's weight times 2 ρⱼ / (ρᵢ + ρⱼ), which turns uⱼ − uᵢ into 2 (ũ − uᵢ).
    #[inline(always)]
    pub(crate) fn by_density<const D: usize>(&self, pair: &Pair<R, S, D>) -> Lanes<R, S> {
        let theirs = self.density_ratio.of(pair.j);
        pair.weight * (theirs + theirs) / (self.density_ratio.own + theirs)
    }

    /// The pair's weight where both particles are of one phase, and else zero.
    #[inline(always)]
    pub(crate) fn within_phase<const D: usize>(&self, pair: &Pair<R, S, D>) -> Lanes<R, S> {
        self.number
            .own
            .simd_eq(self.number.of(pair.j))
            .select(pair.weight, self.zero)
    }
}

/// Terms that are summed with `Interface::by_density`.
pub(crate) struct ByDensity<'a, R: Real, S: Simd, T>(pub Interface<'a, R, S>, pub T);

/// Terms that are summed with `Interface::within_phase`.
pub(crate) struct WithinPhase<'a, R: Real, S: Simd, T>(pub Interface<'a, R, S>, pub T);

impl<R: Real, S: Simd, T: PairSum<R, S, D>, const D: usize> PairSum<R, S, D>
    for ByDensity<'_, R, S, T>
{
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let weight = self.0.by_density(pair);
        self.1.add(&Pair { weight, ..*pair });
    }
}

impl<R: Real, S: Simd, T: PairSum<R, S, D>, const D: usize> PairSum<R, S, D>
    for WithinPhase<'_, R, S, T>
{
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let weight = self.0.within_phase(pair);
        self.1.add(&Pair { weight, ..*pair });
    }
}
