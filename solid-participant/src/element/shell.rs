//! Mindlin shells and membranes of any material, with large rotations and strains. In a plane mesh
//! they are beams and strings.
//!
//! The strain comes from [`super::tying`], and the material is in plane stress. A
//! [`Joint`](super::Joint) keeps the length of each director.

use std::sync::Arc;

use nalgebra::{Matrix3, Matrix6, SMatrix, Vector3};

use super::tying::Tying;
use super::{Element, Geometry, Motion, Parts, Theory, add_lower};
use crate::material::strain::{stress_tensor, transformation};
use crate::material::{MaterialPoint, Response, Voigt};
use crate::math::{Matrix, Point, Vector, inverse, narrow, separation, widen};
use crate::mesh::{Rule, Shape};

/// Reissner's factor on the stiffness against transverse shear.
const SHEAR_CORRECTION: f64 = 5.0 / 6.0;
/// A linear triangle of size `h` has that stiffness times `t^2 / (t^2 + this h^2)`, without which
/// it locks on some meshes. The value is Lyly, Stenberg and Vihinen's.
const SHEAR_STABILISATION: f64 = 0.1;
/// A flat membrane has no stiffness across itself until it is stretched. So that Newton's method can
/// start, the tangent of an undeformed one has the tension of this strain. The forces never do.
const STARTING_STRAIN: f64 = 1e-2;

/// One sampled component of the strain: `(a . b - a0 . b0) / 2` for two material vectors.
struct Sampled<const D: usize> {
    undeformed: [Vector<D>; 2],
    /// What the unknown of each function adds to the two vectors.
    slopes: Vec<[f64; 2]>,
}

struct Site {
    position: Point,
    volume: f64,
    /// The material's axes, of which the third is normal to the surface.
    axes: Matrix3<f64>,
    /// From the covariant strain to that along the axes.
    to_axes: Matrix6<f64>,
    /// Of every function, along the axes.
    gradients: Vec<Vector3<f64>>,
}

pub(super) struct ThinElement<const D: usize> {
    parts: Parts,
    tying: Arc<Tying>,
    /// The points through the thickness: one in a membrane.
    levels: usize,
    /// The tying points of the first level, then those of the second.
    samples: Vec<Sampled<D>>,
    sites: Vec<Site>,
    /// The axes along which there is no normal stress.
    free: &'static [usize],
}

/// The element in some motion.
struct Strained<const D: usize> {
    /// The two vectors of each sample.
    vectors: Vec<[Vector<D>; 2]>,
    /// At each integration point.
    strains: Vec<Voigt>,
    responses: Vec<Response>,
}

impl<const D: usize> ThinElement<D> {
    pub(super) fn new(geometry: &Geometry, parts: Parts) -> Self {
        let (formulation, shape) = (geometry.formulation, geometry.cell.shape);
        let is_membrane = formulation
            .shell
            .is_some_and(|it| it.theory == Theory::Membrane);
        let tying = Tying::of(shape, formulation.stiffness, is_membrane);
        let levels = formulation
            .shell
            .map_or(Rule::One, |it| it.across())
            .gauss();
        let mut samples = Vec::new();
        for &(zeta, _) in &levels {
            for point in &tying.points {
                let jacobian = geometry.shell_jacobian(&point.sample, zeta);
                let derivatives = geometry
                    .shell_functions(&point.sample, zeta)
                    .derivatives
                    .into_iter();
                samples.push(Sampled {
                    undeformed: point.pair.map(|a| narrow(&(jacobian * a).into())),
                    slopes: derivatives
                        .map(|slope| point.pair.map(|a| slope.dot(&a)))
                        .collect(),
                });
            }
        }

        let mut shear = SHEAR_CORRECTION;
        if let (Shape::TRI3, Some(shell)) = (shape, formulation.shell) {
            let x: Vec<Point> = geometry.mesh.points(geometry.cell).collect();
            let size = (0..3)
                .map(|a| separation(&x[a], &x[(a + 1) % 3]))
                .fold(0.0, f64::max);
            shear /= 1.0 + SHEAR_STABILISATION * (size / shell.thickness).powi(2);
        }
        let points = geometry.sites(formulation.stiffness);
        let gradients = geometry.gradients(&points);
        let mut sites = Vec::new();
        for (point, gradients) in points.iter().zip(gradients.chunks_exact(parts.nodes.len())) {
            let (position, mut basis) = (geometry.position(point), point.jacobian);
            let normal = basis.column(0).cross(&basis.column(1)).normalize();
            if is_membrane {
                basis.set_column(2, &normal);
            }
            let axes = parts.material.axes.on_surface(&position, &normal);
            let mut to_axes = transformation(&(inverse(&basis) * axes));
            to_axes.fixed_rows_mut::<2>(4).scale_mut(shear.sqrt());
            sites.push(Site {
                position,
                volume: point.volume,
                axes,
                to_axes,
                gradients: gradients.iter().map(|g| axes.tr_mul(g)).collect(),
            });
        }
        // In a plane mesh, z is the second axis unless the first is.
        let free: &[usize] = match (formulation.plane_stress, sites[0].axes[(2, 0)].abs() > 0.5) {
            (false, _) => &[2],
            (true, false) => &[1, 2],
            (true, true) => &[0, 2],
        };
        Self {
            parts,
            tying,
            levels: levels.len(),
            samples,
            sites,
            free,
        }
    }

    fn share(&self, motion: &Motion<D>) -> f64 {
        f64::from(u8::from(
            motion.nonlinear && !self.parts.material.small_strain,
        ))
    }

    /// The samples that make up the covariant strain at an integration point.
    fn weights(&self, point: usize) -> impl Iterator<Item = (usize, &Voigt)> {
        let first = point % self.levels * self.tying.points.len();
        (self.tying.weights[point / self.levels].iter()).map(move |(k, weight)| (first + k, weight))
    }

    /// What `field` adds to the vectors of each sample.
    fn changes(&self, field: &[Vector<D>]) -> Vec<[Vector<D>; 2]> {
        let local: Vec<Vector<D>> = self.parts.nodes.iter().map(|&node| field[node]).collect();
        let change = |sample: &Sampled<D>| {
            let terms = local.iter().zip(&sample.slopes);
            terms.fold([Vector::zeros(); 2], |[a, b], (u, slope)| {
                [a + u * slope[0], b + u * slope[1]]
            })
        };
        self.samples.iter().map(change).collect()
    }

    /// The strain at an integration point, from the sampled values.
    fn interpolate(&self, point: usize, values: &[f64]) -> Voigt {
        let covariant: Voigt = self
            .weights(point)
            .map(|(k, weight)| weight * values[k])
            .sum();
        self.sites[point].to_axes * covariant
    }

    /// The forces that do work on the samples, from a stress at each integration point.
    fn conjugates(&self, stress: impl Fn(usize) -> Voigt) -> Vec<f64> {
        let mut sums = vec![0.0; self.samples.len()];
        for (p, site) in self.sites.iter().enumerate() {
            let covariant = site.to_axes.tr_mul(&stress(p)) * site.volume;
            self.weights(p)
                .for_each(|(k, weight)| sums[k] += weight.dot(&covariant));
        }
        sums
    }

    fn material_at(&self, point: usize, motion: &Motion<D>) -> MaterialPoint<'_> {
        let history = &motion.history[self.parts.history(point)];
        (self.parts.material).at(&self.sites[point].position, motion.now, history)
    }

    fn strained(&self, motion: &Motion<D>) -> Strained<D> {
        let (share, mut vectors) = (self.share(motion), self.changes(motion.displacement));
        let mut values = Vec::with_capacity(vectors.len());
        for (
            [a, b],
            Sampled {
                undeformed: [a0, b0],
                ..
            },
        ) in vectors.iter_mut().zip(&self.samples)
        {
            values.push((a0.dot(b) + a.dot(b0) + share * a.dot(b)) / 2.0);
            (*a, *b) = (a0 + *a * share, b0 + *b * share);
        }
        let mut strains: Vec<_> = (0..self.sites.len())
            .map(|p| self.interpolate(p, &values))
            .collect();
        let respond = |(p, strain)| self.material_at(p, motion).condense(strain, self.free);
        let responses = strains.iter_mut().enumerate().map(respond).collect();
        Strained {
            vectors,
            strains,
            responses,
        }
    }

    /// The deformed axes at an integration point.
    fn deformed(&self, site: &Site, motion: &Motion<D>) -> Matrix3<f64> {
        let terms = self.parts.nodes.iter().zip(&site.gradients);
        let h = terms
            .map(|(&node, g)| Vector3::from(widen(&motion.displacement[node])) * g.transpose());
        site.axes + h.sum::<Matrix3<f64>>() * self.share(motion)
    }

    fn add_forces(&self, conjugates: &[f64], vectors: &[[Vector<D>; 2]], forces: &mut [Vector<D>]) {
        for ((sample, conjugate), [a, b]) in self.samples.iter().zip(conjugates).zip(vectors) {
            let (a, b) = (a * (conjugate / 2.0), b * (conjugate / 2.0));
            for (force, slope) in forces.iter_mut().zip(&sample.slopes) {
                *force += b * slope[0] + a * slope[1];
            }
        }
    }
}

impl<const D: usize> Element<D> for ThinElement<D> {
    fn nodes(&self) -> &[usize] {
        &self.parts.nodes
    }

    fn points(&self) -> usize {
        self.sites.len()
    }

    fn energy(&self, motion: &Motion<D>) -> f64 {
        let responses = self.strained(motion).responses.into_iter();
        responses
            .zip(&self.sites)
            .map(|(it, site)| it.energy * site.volume)
            .sum()
    }

    fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool {
        let Strained {
            vectors, responses, ..
        } = self.strained(motion);
        let conjugates = self.conjugates(|p| responses[p].stress);
        forces.fill(Vector::zeros());
        self.add_forces(&conjugates, &vectors, forces);
        if let Some(rate) = motion.rayleigh {
            let changes = self.changes(rate);
            let rates: Vec<f64> = (vectors.iter().zip(&changes))
                .map(|([a, b], [da, db])| (a.dot(db) + da.dot(b)) / 2.0)
                .collect();
            let viscous = self.conjugates(|p| responses[p].tangent * self.interpolate(p, &rates));
            self.add_forces(&viscous, &vectors, forces);
            if self.share(motion) > 0.0 {
                self.add_forces(&conjugates, &changes, forces);
            }
        }
        let is_upright = |site| self.deformed(site, motion).determinant() > 0.0;
        self.levels == 1 || self.sites.iter().all(is_upright)
    }

    fn stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]) {
        let Strained {
            vectors,
            responses,
            strains,
        } = self.strained(motion);
        let n = self.parts.nodes.len();
        blocks.fill(Matrix::zeros());
        let mut operators = vec![SMatrix::<f64, 6, D>::zeros(); n];
        for (p, site) in self.sites.iter().enumerate() {
            operators.fill(SMatrix::zeros());
            for (k, weight) in self.weights(p) {
                let [a, b] = vectors[k];
                for (operator, slope) in operators.iter_mut().zip(&self.samples[k].slopes) {
                    *operator += weight * ((b * slope[0] + a * slope[1]) / 2.0).transpose();
                }
            }
            let tangent =
                site.to_axes.transpose() * responses[p].tangent * site.to_axes * site.volume;
            let rows: Vec<_> = operators
                .iter()
                .map(|it| it.transpose() * tangent)
                .collect();
            add_lower(blocks, n, |a, b| rows[a] * operators[b]);
        }
        if self.share(motion) == 0.0 {
            return;
        }
        let is_slack =
            motion.is_static && self.levels == 1 && strains.iter().all(|it| it.amax() == 0.0);
        let pretension = Voigt::new(1.0, 1.0, 0.0, 0.0, 0.0, 0.0) * STARTING_STRAIN;
        let stress = |p: usize| match is_slack {
            true => responses[p].tangent * pretension,
            false => responses[p].stress,
        };
        for (conjugate, Sampled { slopes, .. }) in self.conjugates(stress).iter().zip(&self.samples)
        {
            let mut block = blocks.iter_mut();
            for (a, row) in slopes.iter().enumerate() {
                for (column, block) in slopes[..=a].iter().zip(&mut block) {
                    let entry = conjugate * (row[0] * column[1] + row[1] * column[0]) / 2.0;
                    (0..D).for_each(|i| block[(i, i)] += entry);
                }
            }
        }
    }

    fn stresses(&self, motion: &Motion<D>) -> Vec<Matrix3<f64>> {
        let Strained {
            strains, responses, ..
        } = self.strained(motion);
        let cauchy = |(p, site): (usize, &Site)| {
            let mut f = self.deformed(site, motion);
            f.set_column(2, &f.column(0).cross(&f.column(1)).normalize());
            let stretch = |&i: &usize| (1.0 + 2.0 * self.share(motion) * strains[p][i]).sqrt();
            let volume = f.determinant() * self.free.iter().map(stretch).product::<f64>();
            f * stress_tensor(&responses[p].stress) * f.transpose() / volume
        };
        self.sites.iter().enumerate().map(cauchy).collect()
    }

    fn update_history(&self, motion: &Motion<D>, history: &mut [f64]) {
        let material = &self.parts.material;
        if material.history_len() == 0 {
            return;
        }
        for (p, strain) in self.strained(motion).strains.iter().enumerate() {
            let theta = material.law.dilatation(strain).energy;
            (self.material_at(p, motion)).update(
                strain,
                theta,
                &mut history[self.parts.history(p)],
            );
        }
    }
}
