//! Solid elements of any material.
//!
//! Strain and stress are taken along the material's axes `R`, so `F` stands for `(I + H) R` here.

use nalgebra::{Matrix3, SMatrix, Vector3};

use super::hourglass::Hourglass;
use super::projection::Projection;
use super::{Element, Geometry, Motion, Parts, add_lower};
use crate::material::strain::{stress_tensor, symmetric_part, transformation};
use crate::material::{Instant, MaterialPoint, Order, Response, Voigt};
use crate::math::{Matrix, Point, Vector, narrow, widen};

struct Site {
    position: Point,
    volume: f64,
    axes: Matrix3<f64>,
    /// Of every function, along the axes.
    gradients: Vec<Vector3<f64>>,
}

pub(super) struct Continuum {
    parts: Parts,
    sites: Vec<Site>,
    plane_stress: bool,
    projection: Projection,
    hourglass: Hourglass,
}

/// An integration point in some motion.
struct Strained {
    f: Matrix3<f64>,
    strain: Voigt,
    /// Without the bulk modulus, where the dilatation is projected.
    response: Response,
    /// The projected dilatation, the derivative of the point's own, and the bulk modulus.
    theta: f64,
    swelling: Voigt,
    modulus: f64,
}

/// The derivative of the strain with respect to the unknown of a function with this gradient.
fn strain_operator<const D: usize>(
    f: &Matrix3<f64>,
    gradient: &Vector3<f64>,
) -> SMatrix<f64, 6, D> {
    let mut operator = SMatrix::<f64, 6, D>::zeros();
    for i in 0..D {
        operator.set_column(i, &symmetric_part(&(gradient * f.row(i))));
    }
    operator
}

impl Continuum {
    pub(super) fn new(geometry: &Geometry, parts: Parts) -> Self {
        let points = geometry.sites(geometry.formulation.stiffness);
        let (gradients, material) = (geometry.gradients(&points), &parts.material);
        // CalculiX gives all of a shell the axes of one point.
        let surface_axes = geometry.formulation.shell.map(|_| {
            let (mesh, cell) = (geometry.mesh, geometry.cell);
            let normal = mesh
                .jacobian(cell, &cell.shape.derivatives(&[0.0; 3]))
                .column(2)
                .into();
            let place = crate::mesh::interpolate(&cell.shape.values(&[0.0; 3]), mesh.points(cell));
            material.axes.on_surface(&place, &normal)
        });
        let mut sites = Vec::new();
        for (point, gradients) in points.iter().zip(gradients.chunks_exact(parts.nodes.len())) {
            let position = geometry.position(point);
            let axes = surface_axes.unwrap_or_else(|| material.axes.at(&position));
            sites.push(Site {
                position,
                volume: point.volume,
                axes,
                gradients: gradients.iter().map(|g| axes.tr_mul(g)).collect(),
            });
        }
        // For these materials, CalculiX takes the stiffness against a strain along x.
        let modulus = || {
            let (history, site) = (vec![0.0; material.history_len()], &sites[0]);
            let point = material.at(&site.position, Instant::default(), &history);
            let along_x: Voigt = transformation(&site.axes).column(0).into();
            along_x.dot(&(point.respond(&Voigt::zeros(), Order::Tangent).tangent * along_x))
        };
        Self {
            plane_stress: geometry.formulation.plane_stress,
            projection: Projection::new(geometry, &points),
            hourglass: Hourglass::new(geometry, modulus),
            parts,
            sites,
        }
    }

    fn is_nonlinear<const D: usize>(&self, motion: &Motion<D>) -> bool {
        motion.nonlinear && !self.parts.material.small_strain
    }

    fn gradient_of<const D: usize>(&self, field: &[Vector<D>], site: &Site) -> Matrix3<f64> {
        let terms = self.parts.nodes.iter().zip(&site.gradients);
        terms
            .map(|(&node, g)| Vector3::from(widen(&field[node])) * g.transpose())
            .sum()
    }

    fn material_at<const D: usize>(&self, point: usize, motion: &Motion<D>) -> MaterialPoint<'_> {
        let history = &motion.history[self.parts.history(point)];
        (self.parts.material).at(&self.sites[point].position, motion.now, history)
    }

    fn project(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let weighted = (self.sites.iter().enumerate()).map(|(p, site)| value(p) * site.volume);
        self.projection.apply(weighted)
    }

    fn strained<const D: usize>(&self, motion: &Motion<D>, order: Order) -> Vec<Strained> {
        let share = if self.is_nonlinear(motion) { 1.0 } else { 0.0 };
        let mut all = Vec::with_capacity(self.sites.len());
        for (p, site) in self.sites.iter().enumerate() {
            let (h, material) = (
                self.gradient_of(motion.displacement, site),
                self.material_at(p, motion),
            );
            let mut strain = symmetric_part(&(site.axes + h * (share / 2.0)).tr_mul(&h));
            let response = match (self.plane_stress, self.projection.is_none()) {
                (true, _) => material.condense(&mut strain, &[2]),
                (false, true) => material.respond(&strain, order),
                (false, false) => material.shear(&strain, order),
            };
            all.push(Strained {
                f: site.axes + h * share,
                strain,
                response,
                theta: 0.0,
                swelling: Voigt::zeros(),
                modulus: 0.0,
            });
        }
        if !self.projection.is_none() {
            let law = &self.parts.material.law;
            let own: Vec<_> = all.iter().map(|it| law.dilatation(&it.strain)).collect();
            let thetas = self.project(|p| own[p].energy);
            let bulk = |(p, &theta)| self.material_at(p, motion).bulk(theta);
            let bulks: Vec<_> = thetas.iter().enumerate().map(bulk).collect();
            let pressures = self.project(|p| bulks[p].pressure);
            for (p, it) in all.iter_mut().enumerate() {
                it.response.energy += bulks[p].energy;
                it.response.stress += own[p].stress * pressures[p];
                it.response.tangent += own[p].tangent * pressures[p];
                (it.theta, it.swelling, it.modulus) = (thetas[p], own[p].stress, bulks[p].modulus);
            }
        }
        all
    }

    /// The change of the first Piola-Kirchhoff stress at each point for the displacement `rate`.
    fn stress_rates<const D: usize>(
        &self,
        motion: &Motion<D>,
        all: &[Strained],
        rate: &[Vector<D>],
    ) -> Vec<Matrix3<f64>> {
        let dh: Vec<_> = self
            .sites
            .iter()
            .map(|site| self.gradient_of(rate, site))
            .collect();
        let de: Vec<_> = (all.iter().zip(&dh))
            .map(|(it, dh)| symmetric_part(&it.f.tr_mul(dh)))
            .collect();
        let thetas = self.project(|p| all[p].swelling.dot(&de[p]));
        let pressures = self.project(|p| all[p].modulus * thetas[p]);
        let change = |(p, it): (usize, &Strained)| {
            let material =
                it.f * stress_tensor(&(it.response.tangent * de[p] + it.swelling * pressures[p]));
            match self.is_nonlinear(motion) {
                true => material + dh[p] * stress_tensor(&it.response.stress),
                false => material,
            }
        };
        all.iter().enumerate().map(change).collect()
    }

    fn add_bulk_stiffness<const D: usize>(&self, all: &[Strained], blocks: &mut [Matrix<D>]) {
        let n = self.parts.nodes.len();
        // For each function of the projection, the derivative of its coefficient.
        let derivative = |function: &[f64]| {
            let mut sums = vec![Vector::<D>::zeros(); n];
            for ((site, it), value) in self.sites.iter().zip(all).zip(function) {
                let t = it.f * stress_tensor(&it.swelling) * (value * site.volume);
                (sums.iter_mut().zip(&site.gradients))
                    .for_each(|(sum, g)| *sum += narrow::<D>(&(t * g).into()));
            }
            sums
        };
        let derivatives: Vec<_> = self.projection.functions().map(derivative).collect();
        for (row, left) in self.projection.functions().zip(&derivatives) {
            let mut right = vec![Vector::<D>::zeros(); n];
            for (column, derivative) in self.projection.functions().zip(&derivatives) {
                let term = |p: usize| row[p] * column[p] * all[p].modulus * self.sites[p].volume;
                crate::math::add_scaled(&mut right, (0..all.len()).map(term).sum(), derivative);
            }
            add_lower(blocks, n, |a, b| left[a] * right[b].transpose());
        }
    }
}

impl<const D: usize> Element<D> for Continuum {
    fn nodes(&self) -> &[usize] {
        &self.parts.nodes
    }

    fn points(&self) -> usize {
        self.sites.len()
    }

    fn energy(&self, motion: &Motion<D>) -> f64 {
        let all = self.strained(motion, Order::Stress).into_iter();
        let energies = all
            .zip(&self.sites)
            .map(|(it, site)| it.response.energy * site.volume);
        energies.sum::<f64>() + self.hourglass.energy(&self.parts.nodes, motion)
    }

    fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool {
        let all = self.strained(
            motion,
            motion.rayleigh.map_or(Order::Stress, |_| Order::Tangent),
        );
        let viscous = motion
            .rayleigh
            .map(|rate| self.stress_rates(motion, &all, rate));
        forces.fill(Vector::zeros());
        for (p, (it, site)) in all.iter().zip(&self.sites).enumerate() {
            let mut stress = it.f * stress_tensor(&it.response.stress);
            stress += viscous.as_ref().map_or(Matrix3::zeros(), |rates| rates[p]);
            stress *= site.volume;
            for (force, g) in forces.iter_mut().zip(&site.gradients) {
                *force += narrow::<D>(&(stress * g).into());
            }
        }
        self.hourglass.add_forces(&self.parts.nodes, motion, forces);
        all.iter().all(|it| it.f.determinant() > 0.0)
    }

    fn stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]) {
        let (all, n) = (
            self.strained(motion, Order::Tangent),
            self.parts.nodes.len(),
        );
        let share = if self.is_nonlinear(motion) { 1.0 } else { 0.0 };
        blocks.fill(Matrix::zeros());
        for (it, site) in all.iter().zip(&self.sites) {
            let g = &site.gradients;
            let b: Vec<_> = g.iter().map(|g| strain_operator::<D>(&it.f, g)).collect();
            let tangent = it.response.tangent * site.volume;
            let stress = stress_tensor(&it.response.stress) * (share * site.volume);
            let rows: Vec<_> = (0..n)
                .map(|a| (b[a].transpose() * tangent, stress * g[a]))
                .collect();
            add_lower(blocks, n, |i, j| {
                rows[i].0 * b[j] + Matrix::from_diagonal_element(rows[i].1.dot(&g[j]))
            });
        }
        self.add_bulk_stiffness(&all, blocks);
        self.hourglass.add_stiffness(n, blocks);
    }

    fn stresses(&self, motion: &Motion<D>) -> Vec<Matrix3<f64>> {
        let thins = self.plane_stress && self.is_nonlinear(motion);
        let cauchy = |it: Strained| {
            let across = if thins {
                (1.0 + 2.0 * it.strain[2]).sqrt()
            } else {
                1.0
            };
            it.f * stress_tensor(&it.response.stress) * it.f.transpose()
                / (it.f.determinant() * across)
        };
        self.strained(motion, Order::Stress)
            .into_iter()
            .map(cauchy)
            .collect()
    }

    fn update_history(&self, motion: &Motion<D>, history: &mut [f64]) {
        let material = &self.parts.material;
        if material.history_len() == 0 {
            return;
        }
        for (p, it) in self.strained(motion, Order::Stress).iter().enumerate() {
            let theta = match self.projection.is_none() {
                true => material.law.dilatation(&it.strain).energy,
                false => it.theta,
            };
            (self.material_at(p, motion)).update(
                &it.strain,
                theta,
                &mut history[self.parts.history(p)],
            );
        }
    }
}
