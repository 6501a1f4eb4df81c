//! The two precisions of the pair loops.

use fearless_simd::prelude::*;

/// As many values as the processor's widest register holds.
pub(crate) type Lanes<R, S> = <R as SimdFloatElement>::Native<S>;

#[inline(always)]
pub(crate) fn splat<R: Real, S: Simd>(simd: S, value: f64) -> Lanes<R, S> {
    <Lanes<R, S>>::splat(simd, R::of(value))
}

/// The type of everything but positions, which are always `f64`.
///
/// The pair loops see a position as a `Coordinate`: its place on a circle of one period, or of a length
/// beyond the domain's. Differences of coordinates are the shortest periodic images.
pub(crate) trait Real: SimdFloatElement + Send + Sync + 'static {
    type Coordinate: Copy + Default + Send + Sync;
    type Coordinates<S: Simd>: Copy;
    /// The whole circle, in the unit of `difference`.
    const CIRCLE: f64;

    fn of(value: f64) -> Self;
    fn get(self) -> f64;
    fn encode(turns: f64) -> Self::Coordinate;
    fn load<S: Simd>(simd: S, coordinates: &[Self::Coordinate]) -> Self::Coordinates<S>;
    fn difference<S: Simd>(simd: S, i: Self::Coordinates<S>, j: Self::Coordinate)
    -> Lanes<Self, S>;
}

/// Coordinates are 32-bit fixed point. Their difference is exact and wraps by itself, and its
/// resolution is the same all over the domain.
impl Real for f32 {
    type Coordinate = i32;
    type Coordinates<S: Simd> = S::i32s;
    const CIRCLE: f64 = (1_u64 << 32) as f64;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn get(self) -> f64 {
        self.into()
    }

    #[inline(always)]
    fn encode(turns: f64) -> i32 {
        // Adding 1.5 × 2²⁰ leaves the fraction, rounded to 32 bits, at the end of the mantissa.
        (turns + f64::from(3 << 19)).to_bits() as i32
    }

    #[inline(always)]
    fn load<S: Simd>(simd: S, coordinates: &[i32]) -> S::i32s {
        S::i32s::from_slice(simd, coordinates)
    }

    #[inline(always)]
    fn difference<S: Simd>(_: S, i: S::i32s, j: i32) -> S::f32s {
        (i - j).to_float()
    }
}

impl Real for f64 {
    type Coordinate = f64;
    type Coordinates<S: Simd> = S::f64s;
    const CIRCLE: f64 = 1.0;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn get(self) -> f64 {
        self
    }

    #[inline(always)]
    fn encode(turns: f64) -> f64 {
        turns
    }

    #[inline(always)]
    fn load<S: Simd>(simd: S, coordinates: &[f64]) -> S::f64s {
        S::f64s::from_slice(simd, coordinates)
    }

    #[inline(always)]
    fn difference<S: Simd>(_: S, i: S::f64s, j: f64) -> S::f64s {
        let turns = i - j;
        turns - turns.round_ties_even()
    }
}
