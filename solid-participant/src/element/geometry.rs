//! An element's shape functions in the undeformed body.

use nalgebra::{Matrix3, Vector3};

use super::{Director, Formulation, Technique};
use crate::math::{Point, inverse};
use crate::mesh::{Cell, Mesh, Rule, Sample, interpolate};

/// A cell with its formulation. Its functions are those of the cell's nodes, followed by those of
/// a shell's directors, of the incompatible modes or of a layer's faces.
#[derive(Clone, Copy)]
pub(crate) struct Geometry<'a> {
    pub mesh: &'a Mesh,
    pub cell: &'a Cell,
    pub formulation: &'a Formulation,
    /// One for each node of a thin cell.
    pub directors: &'a [Director],
}

/// An integration point in the undeformed body.
pub(crate) struct IntegrationPoint {
    pub sample: &'static Sample,
    /// From -1 to 1 through a layer or a shell.
    pub zeta: f64,
    pub(super) jacobian: Matrix3<f64>,
    /// Not positive where the cell is inverted.
    pub volume: f64,
}

impl Geometry<'_> {
    pub(crate) fn sites(&self, rule: Rule) -> Vec<IntegrationPoint> {
        if let Some(shell) = &self.formulation.shell {
            return self.shell_points(rule, shell.across());
        }
        // A layer is symmetric, so its upper half stands for both.
        let levels: Vec<(f64, f64)> = (self.formulation.layer.unwrap_or(Rule::One).gauss().iter())
            .filter(|level| level.0 >= 0.0)
            .map(|&(zeta, weight)| (zeta, if zeta > 0.0 { weight } else { weight / 2.0 }))
            .collect();
        let mut sites = Vec::new();
        for sample in rule.on(self.cell.shape) {
            let jacobian = self.mesh.jacobian(self.cell, &sample.derivatives);
            let volume = sample.weight * jacobian.determinant() * self.formulation.thickness;
            let at = |&(zeta, share): &(f64, f64)| IntegrationPoint {
                sample,
                zeta,
                jacobian,
                volume: volume * share,
            };
            sites.extend(levels.iter().map(at));
        }
        if self.formulation.has_mean_strain() && rule == Rule::One {
            sites[0].volume = self.sites(Rule::Two).iter().map(|site| site.volume).sum();
        }
        sites
    }

    /// Whether the cell is inside out or flat at an integration point.
    pub(crate) fn is_inverted(&self) -> bool {
        let upright = |site: &IntegrationPoint| {
            let box_volume: f64 = site
                .jacobian
                .column_iter()
                .map(|edge| edge.norm())
                .product();
            site.jacobian.determinant() > 1e-12 * box_volume
        };
        ![self.formulation.stiffness, Rule::Two]
            .iter()
            .all(|&rule| self.sites(rule).iter().all(upright))
    }

    pub(crate) fn position(&self, site: &IntegrationPoint) -> Point {
        let on_nodes = interpolate(&site.sample.values, self.mesh.points(self.cell));
        (Vector3::from(on_nodes) + self.height(&site.sample.values, site.zeta)).into()
    }

    /// The functions by which the element has inertia.
    pub(crate) fn values(&self, site: &IntegrationPoint) -> Vec<f64> {
        if self.formulation.shell.is_some() {
            return self.shell_values(site);
        }
        let mut values = site.sample.values.clone();
        // A mode of zero mean leaves the momentum to the nodes.
        let peak = if self.formulation.technique == Technique::Enhanced {
            1.0 / 3.0
        } else {
            1.0
        };
        let modes = self.formulation.modes(self.cell.shape);
        values.extend(site.sample.xi[..modes].iter().map(|xi| peak - xi * xi));
        if self.formulation.layer.is_some() {
            values.extend(site.sample.values.iter().map(|n| n * site.zeta));
        }
        values
    }

    /// The functions by which a force on the volume loads the element. Any left out are zero.
    pub(crate) fn load_values(&self, site: &IntegrationPoint) -> Vec<f64> {
        match self.formulation.technique {
            Technique::Enhanced => self.values(site),
            _ if self.formulation.shell.is_some() => {
                self.shell_functions(site.sample, site.zeta).values
            }
            _ => site.sample.values.clone(),
        }
    }

    /// The gradients of all functions at the first site, then at the second, and so on.
    pub(super) fn gradients(&self, sites: &[IntegrationPoint]) -> Vec<Vector3<f64>> {
        if self.formulation.shell.is_some() {
            return self.shell_gradients(sites);
        }
        let shape = self.cell.shape;
        let modes = self.formulation.modes(shape);
        let centre = self
            .mesh
            .jacobian(self.cell, &Rule::One.on(shape)[0].derivatives);
        let mut all = Vec::new();
        for site in sites {
            let nodal = match self.formulation.technique {
                Technique::MeanStrain { .. } => self.mean_gradients(),
                _ => nodal_gradients(site),
            };
            all.extend(&nodal);
            let correction = match self.formulation.technique {
                Technique::Enhanced => centre.determinant() / site.jacobian.determinant(),
                _ => 1.0,
            };
            all.extend((0..modes).map(|m| {
                inverse(&centre).row(m).transpose() * (-2.0 * site.sample.xi[m] * correction)
            }));
            if self.formulation.layer.is_some() {
                let across = Vector3::z() * 2.0 / self.formulation.thickness;
                all.extend(
                    nodal
                        .iter()
                        .zip(&site.sample.values)
                        .map(|(g, &n)| g * site.zeta + across * n),
                );
            }
        }
        if self.formulation.has_mean_strain() && self.formulation.layer.is_some() {
            let n = self.cell.nodes.len();
            for (gradient, share) in all[n..].iter_mut().zip(self.mean_values()) {
                gradient.z = share * 2.0 / self.formulation.thickness;
            }
        }
        all
    }

    pub(super) fn mean_gradients(&self) -> Vec<Vector3<f64>> {
        let mut sums = vec![Vector3::zeros(); self.cell.nodes.len()];
        let sites = self.sites(Rule::Two);
        let volume: f64 = sites.iter().map(|site| site.volume).sum();
        for site in &sites {
            for (sum, gradient) in sums.iter_mut().zip(nodal_gradients(site)) {
                *sum += gradient * (site.volume / volume);
            }
        }
        sums
    }

    pub(super) fn mean_values(&self) -> Vec<f64> {
        let sites = self.sites(Rule::Two);
        let volume: f64 = sites.iter().map(|site| site.volume).sum();
        let integral = |a: usize| {
            sites
                .iter()
                .map(|s| s.sample.values[a] * s.volume)
                .sum::<f64>()
        };
        (0..self.cell.nodes.len())
            .map(|a| integral(a) / volume)
            .collect()
    }

    /// The consistent mass matrix for unit density, row by row.
    pub(crate) fn mass(&self) -> Vec<f64> {
        let mut mass = Vec::new();
        for site in self.sites(self.formulation.mass) {
            let values = self.values(&site);
            mass.resize(values.len() * values.len(), 0.0);
            for (row, a) in mass.chunks_exact_mut(values.len()).zip(&values) {
                for (entry, b) in row.iter_mut().zip(&values) {
                    *entry += a * b * site.volume;
                }
            }
        }
        mass
    }
}

fn nodal_gradients(site: &IntegrationPoint) -> Vec<Vector3<f64>> {
    let to_space = inverse(&site.jacobian).transpose();
    site.sample
        .derivatives
        .iter()
        .map(|d| to_space * Vector3::from(*d))
        .collect()
}
