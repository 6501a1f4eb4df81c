//! The geometry of a thin cell, which its directors expand into a volume.
//!
//! A point at `zeta`, from -1 to 1 through the thickness, moves by `sum N_a (u_a + zeta d_a)`. The
//! unknown `d_a` is the change of the director, a vector half as long as the shell is thick. It is a
//! plain displacement, so rotations of any size need no special care. A quadratic solid shell adds
//! `(1 - zeta^2) q` at its corners, and so spans the same space as a C3D15 or a C3D20.
//!
//! In a plane mesh, the second reference axis of a line runs along z.

use nalgebra::{Matrix3, Vector3};

use super::geometry::IntegrationPoint;
use super::{Geometry, Technique};
use crate::math::{Point, inverse};
use crate::mesh::{Face, Rule, Sample, Shape};

/// The fibre through one node of one thin cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Director {
    /// From the middle surface to the positive face.
    pub vector: Vector3<f64>,
    /// The node that holds its change. A membrane has none.
    pub node: Option<usize>,
    /// `vector` over that of the node, which cells of another thickness or normal may share.
    pub scale: f64,
    /// The fibre turns about `zeta = -shift`.
    pub shift: f64,
    /// The node that holds `q`.
    pub bulge: Option<usize>,
}

/// The functions but for the incompatible modes, and their derivatives along the three reference axes.
pub(super) struct Functions {
    pub values: Vec<f64>,
    pub derivatives: Vec<Vector3<f64>>,
}

impl Geometry<'_> {
    fn offset(&self) -> f64 {
        self.formulation.shell.map_or(0.0, |shell| shell.offset)
    }

    /// How far the point at `zeta` lies from the nodes' surface, with `weights` on the nodes.
    pub(super) fn height(&self, weights: &[f64], zeta: f64) -> Vector3<f64> {
        let fibres = self.directors.iter().zip(weights);
        fibres.map(|(it, &n)| it.vector * n).sum::<Vector3<f64>>() * (zeta - 2.0 * self.offset())
    }

    pub(super) fn shell_functions(&self, sample: &Sample, zeta: f64) -> Functions {
        let (shape, xi) = (self.cell.shape, &sample.xi);
        let mut values = sample.values.clone();
        let mut derivatives: Vec<_> = sample
            .derivatives
            .iter()
            .map(|&it| Vector3::from(it))
            .collect();
        for (a, director) in self.directors.iter().enumerate() {
            if director.node.is_some() {
                let lever = director.scale * (zeta + director.shift);
                values.push(values[a] * lever);
                derivatives
                    .push(derivatives[a] * lever + Vector3::z() * values[a] * director.scale);
            }
        }
        if self.directors[0].bulge.is_some() {
            let (corners, bulge) = (shape.linear(), 1.0 - zeta * zeta);
            for (n, slope) in corners.values(xi).into_iter().zip(corners.derivatives(xi)) {
                values.push(n * bulge);
                derivatives.push(Vector3::from(slope) * bulge - Vector3::z() * 2.0 * zeta * n);
            }
        }
        if self.has_centre() {
            let [r, s] = [1.0 - xi[0] * xi[0], 1.0 - xi[1] * xi[1]];
            let slope = Vector3::new(-2.0 * xi[0] * s, -2.0 * xi[1] * r, 0.0);
            values.extend([r * s, r * s * zeta]);
            derivatives.extend([slope, slope * zeta + Vector3::z() * r * s]);
        }
        Functions {
            values,
            derivatives,
        }
    }

    /// Whether the cell is a Mindlin QUAD8, which has the unknowns of a centre node to itself.
    pub(crate) fn has_centre(&self) -> bool {
        self.formulation.shell.is_some() && self.formulation.modes(self.cell.shape) == 2
    }

    pub(super) fn shell_jacobian(&self, sample: &Sample, zeta: f64) -> Matrix3<f64> {
        let (shape, level) = (self.cell.shape, zeta - 2.0 * self.offset());
        let mut jacobian = Matrix3::zeros();
        let functions = sample.values.iter().zip(&sample.derivatives);
        for ((x, director), (&n, &slope)) in self
            .mesh
            .points(self.cell)
            .zip(self.directors)
            .zip(functions)
        {
            let x = Vector3::from(x) + director.vector * level;
            jacobian += x * Vector3::from(slope).transpose()
                + director.vector * (Vector3::z() * n).transpose();
        }
        if shape.dimension() == 1 {
            jacobian.set_column(1, &(Vector3::z() * self.formulation.thickness));
        }
        jacobian
    }

    /// The points through the thickness at the first point of `rule`, then at the second, and so on.
    pub(super) fn shell_points(&self, rule: Rule, across: Rule) -> Vec<IntegrationPoint> {
        let mut points = Vec::new();
        for sample in rule.on(self.cell.shape) {
            for (zeta, weight) in across.gauss() {
                let jacobian = self.shell_jacobian(sample, zeta);
                points.push(IntegrationPoint {
                    sample,
                    zeta,
                    jacobian,
                    volume: sample.weight * weight * jacobian.determinant(),
                });
            }
        }
        if self.formulation.has_mean_strain() && rule == Rule::One {
            let exact = self.shell_points(Rule::Two, Rule::Two);
            points[0].volume = exact.iter().map(|point| point.volume).sum();
        }
        points
    }

    pub(super) fn shell_values(&self, point: &IntegrationPoint) -> Vec<f64> {
        let ([r, s, _], zeta) = (point.sample.xi, point.zeta);
        let mut values = self.shell_functions(point.sample, zeta).values;
        if self.formulation.technique == Technique::Incompatible {
            values.extend([r, s, zeta].map(|xi| 1.0 - xi * xi));
        }
        values
    }

    pub(super) fn shell_gradients(&self, points: &[IntegrationPoint]) -> Vec<Vector3<f64>> {
        let plain = |point: &IntegrationPoint| {
            let to_space = inverse(&point.jacobian).transpose();
            let derivatives = self.shell_functions(point.sample, point.zeta).derivatives;
            derivatives.into_iter().map(move |slope| to_space * slope)
        };
        let mut all = Vec::new();
        if self.formulation.has_mean_strain() {
            all.resize(2 * self.cell.nodes.len(), Vector3::zeros());
            for point in self.shell_points(Rule::Two, Rule::Two) {
                let share = point.volume / points[0].volume;
                (all.iter_mut().zip(plain(&point))).for_each(|(sum, g)| *sum += g * share);
            }
            return all;
        }
        for point in points {
            all.extend(plain(point));
            if self.formulation.technique == Technique::Incompatible {
                let centre = inverse(&self.shell_jacobian(&Rule::One.on(self.cell.shape)[0], 0.0));
                let xi = [point.sample.xi[0], point.sample.xi[1], point.zeta];
                all.extend((0..3).map(|m| centre.row(m).transpose() * (-2.0 * xi[m])));
            }
        }
        all
    }

    /// What those functions multiply to give an undeformed position.
    pub(crate) fn shell_positions(&self) -> Vec<Point> {
        let nodes = (self.mesh.points(self.cell).zip(self.directors))
            .map(|(x, it)| Vector3::from(x) - it.vector * (2.0 * self.offset() + it.shift));
        let directors = self.directors.iter().map(|it| it.vector / it.scale);
        let bulges = self.directors.iter().filter_map(|it| it.bulge);
        (nodes.chain(directors).map(Point::from))
            .chain(std::iter::repeat_n(
                [0.0; 3],
                bulges.count() + 2 * usize::from(self.has_centre()),
            ))
            .collect()
    }

    /// The integration points of a side, with those functions. Their derivatives are along two axes
    /// whose cross product points outwards. Only a solid shell is loaded off the surface of its nodes.
    pub(crate) fn shell_side(&self, side: usize, rule: Rule) -> Vec<Sample> {
        let (shape, [x, y, z]) = (self.cell.shape, [0, 1, 2].map(|i| Vector3::ith(i, 1.0)));
        let is_solid = self.formulation.shell.is_some_and(|shell| shell.is_solid());
        let level = |zeta: f64| z * if is_solid { zeta } else { 2.0 * self.offset() };
        let (samples, origin, axes) = match side {
            Face::NEGATIVE => (rule.on(shape), level(-1.0), [y, x]),
            Face::POSITIVE => (rule.on(shape), level(1.0), [x, y]),
            _ => {
                let ends = &shape.sides()[side - Face::FIRST_EDGE];
                let [a, b] = [0, 1].map(|end| Vector3::from(shape.nodes()[ends[end]]));
                (rule.on(Shape::QUAD4), (a + b) / 2.0, [(b - a) / 2.0, z])
            }
        };
        let on_side = |sample: &Sample| {
            let at = origin + axes[0] * sample.xi[0] + axes[1] * sample.xi[1];
            let functions = self.shell_functions(&Sample::at(shape, [at.x, at.y, 0.0]), at.z);
            let along = |slope: &Vector3<f64>| [slope.dot(&axes[0]), slope.dot(&axes[1]), 0.0];
            Sample {
                xi: sample.xi,
                weight: sample.weight,
                derivatives: functions.derivatives.iter().map(along).collect(),
                values: functions.values,
            }
        };
        samples.iter().map(on_side).collect()
    }
}
