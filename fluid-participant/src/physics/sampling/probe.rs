//! Probes: the fluid's state at any point.
//!
//! Velocity and pressure come from a weighted least-squares fit of a quadratic to the particles within
//! the support. Unlike a kernel mean, that keeps the peak of a profile, and reaches a wall. Where there
//! is too little fluid for a fit, as in spray or above a surface, it goes over into the kernel mean.

use glissade_geometry::Vector;
use nalgebra::{SMatrix, SVector};

use super::{Sample, View};
use crate::physics::kernel::{SUPPORT, sigma};
use crate::physics::particles::{CLUSTER, Real};
use crate::physics::ramp::Ramp;

/// The monomials of a quadratic in 3D. In 2D four of them stay zero.
const TERMS: usize = 10;

/// How far the fit is used, by Σ V W. That is 1/2 on a wall, and 1/8 in a corner in 3D.
const ENOUGH_FLUID: Ramp = Ramp {
    from: 0.04,
    to: 0.1,
};

/// A weight that pulls the fit's slopes and curvatures towards zero, beside the particles' sum of
/// about 10. It decides only those that the particles leave open, as in a single layer.
const RIDGE: f64 = 1e-4;

/// Within this distance of a wall, in h, the fit is corrected by its error on the wall.
const WALL_RANGE: f64 = 1.0;

fn monomials<const D: usize>(offset: &Vector<D>) -> SVector<f64, TERMS> {
    let [x, y, z] = std::array::from_fn(|a| offset.get(a).copied().unwrap_or(0.0));
    [1.0, x, y, z, x * x, y * y, z * z, x * y, y * z, z * x].into()
}

/// The coefficients of the pressure and of three velocity components.
type Fit = SMatrix<f64, TERMS, 4>;

impl<R: Real, const D: usize> View<'_, R, D> {
    /// Visits each of this rank's fluid particles around `x` that no thin wall hides, with
    /// (xⱼ − x) / h and V w / V₀.
    pub(super) fn for_each_visible(
        &self,
        x: &Vector<D>,
        mut visit: impl FnMut(usize, Vector<D>, f64),
    ) {
        let state = self.particles.state();
        self.neighbours
            .for_each_around(self.model, &state, x, |slot, offset, kernel| {
                let projections = self.projections.of(slot / CLUSTER).iter();
                let mut thin =
                    projections.filter(|it| it.thin && usize::from(it.lane) == slot % CLUSTER);
                if state.kind.at(slot).is_own() && !thin.any(|it| it.plane.depth(&-offset) > 1e-6) {
                    visit(slot, offset, kernel * state.volume.at(slot).get());
                }
            });
    }

    /// The state at `x`, unless no fluid is near.
    pub(crate) fn probe(&self, x: &Vector<D>) -> Option<Sample<D>> {
        let (mut sample, fit) = self.fit(x)?;
        let domain = &self.model.domain;
        let nearest = self.walls.iter().filter_map(|wall| {
            let image = wall.image(domain, x);
            let (closest, normal) = wall.closest(&image, WALL_RANGE * self.model.h)?;
            Some((
                wall,
                closest,
                normal,
                (closest.point - image) / self.model.h,
            ))
        });
        if let Some((wall, closest, normal, offset)) =
            nearest.min_by(|a, b| a.3.norm().total_cmp(&b.3.norm()))
        {
            let [velocity, _] = wall.kinematics(
                &closest,
                self.progress.time,
                self.progress.difference_step(self.model),
            );
            let mut error =
                velocity - Vector::from_fn(|a, _| fit.column(1 + a).dot(&monomials(&offset)));
            if wall.slip {
                error = normal * error.dot(&normal);
            }
            sample.velocity += error * (1.0 - offset.norm() / WALL_RANGE);
        }
        Some(sample)
    }

    /// The state at `x` by the particles alone, and the polynomials that give it.
    pub(super) fn fit(&self, x: &Vector<D>) -> Option<(Sample<D>, Fit)> {
        // The normal equations and their right-hand sides. The last column has the kernel sums of
        // those four, of the density and of one.
        let mut sums = SMatrix::<f64, TERMS, { TERMS + 5 }>::zeros();
        self.for_each_visible(x, |slot, offset, kernel| {
            let sample = self.sample(slot);
            let u = |a: usize| sample.velocity.get(a).copied().unwrap_or(0.0);
            let values = SVector::from([sample.pressure, u(0), u(1), u(2), sample.density, 1.0]);
            let (terms, weight) = (
                monomials(&offset),
                (1.0 - offset.norm_squared() / (SUPPORT * SUPPORT)).powi(4),
            );
            sums.fixed_columns_mut::<TERMS>(0)
                .ger(weight, &terms, &terms, 1.0);
            sums.fixed_columns_mut::<4>(TERMS)
                .ger(weight, &terms, &values.fixed_rows::<4>(0), 1.0);
            sums.fixed_view_mut::<6, 1>(0, TERMS + 4)
                .axpy(kernel, &values, 1.0);
        });
        self.model.ranks.sum(sums.as_mut_slice());
        let total = sums[(5, TERMS + 4)];
        if total <= 0.0 {
            return None;
        }
        let means = sums.fixed_view::<5, 1>(0, TERMS + 4) / total;
        let mut fit = Fit::zeros();
        fit.row_mut(0).tr_copy_from(&means.fixed_rows::<4>(0));
        let mut matrix = sums.fixed_columns::<TERMS>(0).into_owned();
        (1..TERMS).for_each(|term| matrix[(term, term)] += RIDGE);
        if let Some(factors) = matrix.cholesky() {
            let share = ENOUGH_FLUID.at(total * sigma(D) * self.progress.volume);
            fit += (factors.solve(&sums.fixed_columns::<4>(TERMS)) - fit) * share;
        }
        let sample = Sample {
            position: *x,
            pressure: fit[(0, 0)],
            density: means[4],
            velocity: Vector::from_fn(|a, _| fit[(0, 1 + a)]),
        };
        Some((sample, fit))
    }
}
