//! Springs and dashpots, between two nodes or from one to the ground.

use nalgebra::Vector3;

use super::{Element, Motion, add_lower, add_rayleigh};
use crate::math::{Matrix, Vector, narrow};

/// What the elongation is measured along.
#[derive(Clone, Debug)]
pub(crate) enum Line {
    /// The line between the nodes, which turns with them. This is its undeformed span, to the second.
    Axial(Vector3<f64>),
    /// One fixed vector for each node: the elongation is the sum of the displacements along them.
    Fixed(Vec<Vector3<f64>>),
}

#[derive(Clone, Debug)]
pub(crate) enum Resistance {
    /// Force per elongation.
    Spring(f64),
    /// Rising elongations, each with its force. Beyond the ends the force stays level.
    Curve(Vec<[f64; 2]>),
    /// A spring that has no force at the elongation `slack`, nor below it unless it `pushes`.
    Tether {
        stiffness: f64,
        slack: f64,
        pushes: bool,
    },
    /// Force per rate of elongation.
    Dashpot(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Connector {
    pub nodes: Vec<usize>,
    pub line: Line,
    pub resistance: Resistance,
}

impl Resistance {
    /// The elastic force and its derivative.
    fn force(&self, elongation: f64) -> [f64; 2] {
        match self {
            Self::Spring(stiffness) => [stiffness * elongation, *stiffness],
            &Self::Tether {
                stiffness,
                slack,
                pushes,
            } if pushes || elongation >= slack => [stiffness * (elongation - slack), stiffness],
            Self::Dashpot(_) | Self::Tether { .. } => [0.0; 2],
            Self::Curve(points) => {
                let next = points.partition_point(|point| point[0] <= elongation);
                let (low, high) = (points[next.max(1) - 1], points[next.min(points.len() - 1)]);
                let slope = if low == high {
                    0.0
                } else {
                    (high[1] - low[1]) / (high[0] - low[0])
                };
                [low[1] + slope * (elongation - low[0]), slope]
            }
        }
    }

    fn energy(&self, elongation: f64) -> f64 {
        if let Self::Tether { slack, .. } = self {
            return self.force(elongation)[0] * (elongation - slack) / 2.0;
        }
        let (low, high) = (elongation.min(0.0), elongation.max(0.0));
        let mut stops = vec![low];
        if let Self::Curve(points) = self {
            stops.extend(
                points
                    .iter()
                    .map(|point| point[0])
                    .filter(|&x| low < x && x < high),
            );
        }
        stops.push(high);
        let work = |span: &[f64]| self.force((span[0] + span[1]) / 2.0)[0] * (span[1] - span[0]);
        stops.windows(2).map(work).sum::<f64>() * elongation.signum()
    }
}

/// The elongation, its derivative for each node, and how fast an axial line turns per displacement.
struct Stretched<const D: usize> {
    elongation: f64,
    slopes: [Vector<D>; 2],
    turning: f64,
}

impl Connector {
    fn stretched<const D: usize>(&self, motion: &Motion<D>) -> Stretched<D> {
        let (u, mut slopes) = (motion.displacement, [Vector::zeros(); 2]);
        match &self.line {
            Line::Axial(span) if motion.nonlinear => {
                let (span, change) = (
                    narrow::<D>(&(*span).into()),
                    u[self.nodes[1]] - u[self.nodes[0]],
                );
                let length = (span + change).norm();
                return Stretched {
                    elongation: change.dot(&(span * 2.0 + change)) / (length + span.norm()),
                    slopes: [-1.0, 1.0].map(|sign| (span + change) * (sign / length)),
                    turning: length.recip(),
                };
            }
            Line::Axial(span) => {
                slopes = [-1.0, 1.0].map(|sign| narrow(&(span.normalize() * sign).into()))
            }
            Line::Fixed(vectors) => {
                (slopes.iter_mut().zip(vectors))
                    .for_each(|(slope, &it)| *slope = narrow(&it.into()));
            }
        }
        Stretched {
            elongation: self.along(&slopes, u),
            slopes,
            turning: 0.0,
        }
    }

    fn along<const D: usize>(&self, slopes: &[Vector<D>], field: &[Vector<D>]) -> f64 {
        (self.nodes.iter().zip(slopes))
            .map(|(&node, slope)| field[node].dot(slope))
            .sum()
    }

    /// Whether it acts on the component `axis` of its node `a`.
    pub(crate) fn acts_along(&self, a: usize, axis: usize) -> bool {
        !matches!(&self.line, Line::Fixed(vectors) if vectors[a][axis] == 0.0)
    }
}

impl<const D: usize> Element<D> for Connector {
    fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    fn energy(&self, motion: &Motion<D>) -> f64 {
        self.resistance.energy(self.stretched(motion).elongation)
    }

    fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool {
        let Stretched {
            elongation, slopes, ..
        } = self.stretched(motion);
        let tension = match (&self.resistance, motion.velocity) {
            (Resistance::Dashpot(coefficient), Some(velocity)) => {
                coefficient * self.along(&slopes, velocity)
            }
            (resistance, _) => resistance.force(elongation)[0],
        };
        (forces.iter_mut().zip(slopes)).for_each(|(force, slope)| *force = slope * tension);
        add_rayleigh(self, motion, forces);
        true
    }

    fn stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]) {
        let Stretched {
            elongation,
            slopes,
            turning,
        } = self.stretched(motion);
        let [tension, stiffness] = match self.resistance {
            Resistance::Dashpot(coefficient) => [0.0, coefficient * motion.dashpot_rate],
            _ => self.resistance.force(elongation),
        };
        blocks.fill(Matrix::zeros());
        add_lower(blocks, self.nodes.len(), |a, b| {
            let along = slopes[a] * slopes[b].transpose();
            let across = Matrix::from_diagonal_element(if a == b { 1.0 } else { -1.0 }) - along;
            along * stiffness + across * (tension * turning)
        });
    }
}
