//! The virtual particles behind a closest point. Lengths are in units of h.

use std::sync::OnceLock;

use glissade_geometry::{Vector, basis, unit};

use crate::physics::kernel::{Kernel, SUPPORT, sigma};

/// No virtual particle is within the support of a fluid particle this far from the wall.
pub(crate) const REACH: f64 = SUPPORT - 0.5;

/// The places in one layer of the lattice, by their distance from its middle. Those of a ring share
/// the kernel's value.
const RINGS_2D: &[&[(f64, f64)]] = &[&[(0., 0.)], &[(1., 0.), (-1., 0.)], &[(2., 0.), (-2., 0.)]];
#[rustfmt::skip]
const RINGS_3D: &[&[(f64, f64)]] = &[
    &[(0., 0.)],
    &[(1., 0.), (-1., 0.), (0., 1.), (0., -1.)],
    &[(1., 1.), (-1., 1.), (1., -1.), (-1., -1.)],
    &[(2., 0.), (-2., 0.), (0., 2.), (0., -2.)],
    &[(2., 1.), (-2., 1.), (2., -1.), (-2., -1.), (1., 2.), (-1., 2.), (1., -2.), (-1., -2.)],
    &[(2., 2.), (-2., 2.), (2., -2.), (-2., -2.)],
];

/// A wall's tangent plane as a fluid particle sees it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane<const D: usize> {
    /// e_r: the unit vector from the particle to its closest point.
    pub direction: Vector<D>,
    pub distance: f64,
}

impl<const D: usize> Plane<D> {
    /// How far behind the plane a point lies, given its offset from the particle.
    #[inline]
    pub(crate) fn depth(&self, offset: &Vector<D>) -> f64 {
        offset.dot(&self.direction) - self.distance
    }

    /// Visits each virtual particle's offset from the fluid particle. They lie on a square lattice
    /// whose first layer is half a spacing behind the plane.
    #[inline]
    pub(crate) fn for_each_virtual(&self, mut visit: impl FnMut(Vector<D>)) {
        let frame = basis(&self.direction);
        let side = SUPPORT as i32 - 1;
        let rows = if D == 3 { -side..=side } else { 0..=0 };
        for layer in 0..SUPPORT as i32 {
            let depth = self.distance + 0.5 + f64::from(layer);
            for (s, t) in (-side..=side).flat_map(|s| rows.clone().map(move |t| (s, t))) {
                if depth * depth + f64::from(s * s + t * t) >= SUPPORT * SUPPORT {
                    continue;
                }
                let offset =
                    frame[0] * depth + frame[1] * f64::from(s) + frame[D - 1] * f64::from(t);
                visit(offset);
            }
        }
    }
}

/// Sums over the virtual particles k of one closest point, with ρ = (xₖ − xᵢ) / h.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments<const D: usize> {
    /// Σ V W.
    pub fill: f64,
    /// h Σ V ∇W, which points into the wall.
    pub gradient: Vector<D>,
    /// Its component along e_r, which weighs the wall's friction.
    pub shear: f64,
    /// h Σ V ∇W (ρ·b), for the vector b that was asked for.
    pub along: Vector<D>,
    /// h Σ V ∇W (ρ·e_r).
    pub normal: Vector<D>,
    /// h Σ V ∇W·t (ρ·t), averaged over the tangents t.
    pub tangential: f64,
    /// The area of flat wall that a particle of volume hᴰ stands for, over hᴰ⁻¹.
    pub area: f64,
}

impl<const D: usize> Moments<D> {
    pub(super) fn zero() -> Self {
        Self {
            fill: 0.0,
            gradient: Vector::zeros(),
            shear: 0.0,
            along: Vector::zeros(),
            normal: Vector::zeros(),
            tangential: 0.0,
            area: 0.0,
        }
    }

    /// By summing over the lattice. The area is left at zero.
    pub(super) fn summed(
        kernel: Kernel,
        plane: &Plane<D>,
        weight: impl Fn(&Vector<D>) -> f64,
        b: &Vector<D>,
    ) -> Self {
        let (frame, mut sums) = (basis(&plane.direction), Self::zero());
        let (e, along_s, along_t) = (frame[0], frame[1], frame[D - 1] * f64::from(D == 3));
        for layer in 0..SUPPORT as i32 {
            let depth = plane.distance + 0.5 + f64::from(layer);
            // Of the weighted kernel derivative times 1, s, t, s², s t and t².
            let mut moments = [0.0; 6];
            for ring in if D == 3 { RINGS_3D } else { RINGS_2D } {
                let square = depth * depth + ring[0].0 * ring[0].0 + ring[0].1 * ring[0].1;
                if square >= kernel.support().powi(2) {
                    break;
                }
                let mut total = 0.0;
                let derivative = 5.0 * sigma(D) * kernel.derivative(square);
                for &(s, t) in *ring {
                    let weight = weight(&(e * depth + along_s * s + along_t * t));
                    total += weight;
                    for (sum, factor) in moments.iter_mut().zip([1.0, s, t, s * s, s * t, t * t]) {
                        *sum += weight * derivative * factor;
                    }
                }
                sums.fill += total * sigma(D) * kernel.value(square);
            }
            let [one, s, t, ss, st, tt] = moments;
            let combine = |[a, b, c]: [f64; 3]| e * (a * depth) + along_s * b + along_t * c;
            let gradient = combine([one, s, t]);
            sums.gradient += gradient;
            sums.normal += gradient * depth;
            sums.along += gradient * (depth * e.dot(b))
                + combine([s, ss, st]) * along_s.dot(b)
                + combine([t, st, tt]) * along_t.dot(b);
            sums.tangential += (ss + tt) / (D - 1) as f64;
        }
        sums.shear = sums.gradient.dot(&plane.direction);
        sums
    }
}

/// The moments of a full lattice, which depend on the distance alone.
pub(crate) struct Table {
    /// Fill, gradient, and the second moments across and along the wall.
    rows: Vec<[f64; 4]>,
}

impl Table {
    /// Linear interpolation between rows is then exact to about 10⁻⁵.
    const ROWS_PER_H: f64 = 256.0;

    pub(crate) fn of<const D: usize>(kernel: Kernel) -> &'static Self {
        static TABLES: [[OnceLock<Table>; 2]; 2] = [const { [const { OnceLock::new() }; 2] }; 2];
        TABLES[D - 2][kernel as usize].get_or_init(|| Self::new::<D>(kernel))
    }

    fn new<const D: usize>(kernel: Kernel) -> Self {
        let row = |index: usize| {
            let plane = Plane::<D> {
                direction: unit(0),
                distance: index as f64 / Self::ROWS_PER_H,
            };
            let sums = Moments::summed(kernel, &plane, |_| 1.0, &Vector::zeros());
            [sums.fill, sums.gradient[0], sums.normal[0], sums.tangential]
        };
        Self {
            rows: (0..(REACH * Self::ROWS_PER_H) as usize + 2)
                .map(row)
                .collect(),
        }
    }

    #[inline]
    fn row(&self, distance: f64, share: f64) -> [f64; 4] {
        let place = distance.clamp(0.0, REACH) * Self::ROWS_PER_H;
        let index = place as u32 as usize;
        let (low, high, part) = (self.rows[index], self.rows[index + 1], place - index as f64);
        let at = |k: usize| (low[k] + part * (high[k] - low[k])) * share;
        [at(0), at(1), at(2), at(3)]
    }

    #[inline]
    pub(super) fn moments<const D: usize>(
        &self,
        plane: &Plane<D>,
        share: f64,
        b: &Vector<D>,
    ) -> Moments<D> {
        let ([fill, gradient, across, along], e) =
            (self.row(plane.distance, share), plane.direction);
        Moments {
            fill,
            gradient: e * gradient,
            shear: gradient,
            along: b * along + e * ((across - along) * e.dot(b)),
            normal: e * across,
            tangential: along,
            area: 2.0 * gradient,
        }
    }
}
