//! The geometry of a coupled surface, and the conversions between forces and stresses on it.

use coupling_config::{DataKind, LocationType};
use serde::{Deserialize, Serialize};

use crate::nearest::nearest;

/// The undeformed wet surface of one [`crate::Boundary`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Surface {
    /// 2 or 3.
    pub dimensions: usize,
    /// `dimensions` coordinates for each node. Displacements and forces have the same layout.
    pub nodes: Vec<f64>,
    /// Indices of nodes: segments in 2D; triangles or quadrilaterals in 3D. A higher-order face is
    /// given as its linear pieces.
    ///
    /// Normals point from the solid into the fluid: segments run anticlockwise around the solid,
    /// and faces are anticlockwise when seen from the fluid. Only `Pressure` data depends on that.
    /// Bare nodes without faces can exchange `Force` and motion.
    pub faces: Vec<Vec<usize>>,
}

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn minus(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|k| a[k] - b[k])
}

/// The deformed area that belongs to a face or to a node; in 2D, per unit depth.
#[derive(Clone, Copy, Default)]
struct Patch {
    area: f64,
    /// The integral of the normal over that area.
    normal: Vector,
}

impl Surface {
    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len() / self.dimensions
    }

    pub(crate) fn vertex_count(&self, location: LocationType) -> usize {
        match location {
            LocationType::Nodes => self.node_count(),
            LocationType::FaceCenters => self.faces.len(),
        }
    }

    fn at(&self, field: &[f64], index: usize) -> Vector {
        let d = self.dimensions;
        [0, 1, 2].map(|k| if k < d { field[index * d + k] } else { 0.0 })
    }

    /// The coordinates of a coupling mesh on this surface.
    pub(crate) fn vertices(&self, location: LocationType) -> Vec<f64> {
        let d = self.dimensions;
        let centre = |face: &[usize], k| {
            face.iter().map(|i| self.nodes[i * d + k]).sum::<f64>() / face.len() as f64
        };
        match location {
            LocationType::Nodes => self.nodes.clone(),
            LocationType::FaceCenters => (self.faces.iter())
                .flat_map(|face| (0..d).map(move |k| centre(face, k)))
                .collect(),
        }
    }

    pub(crate) fn longest_edge(&self) -> f64 {
        let edges = self.faces.iter().flat_map(|face| {
            let next = face.iter().cycle().skip(1);
            face.iter().zip(next)
        });
        edges
            .map(|(&a, &b)| minus(self.at(&self.nodes, a), self.at(&self.nodes, b)))
            .map(|edge| dot(edge, edge).sqrt())
            .fold(0.0, f64::max)
    }

    /// In 2D, the length.
    pub fn area(&self) -> f64 {
        let at_rest = vec![0.0; self.nodes.len()];
        let patches = self.faces.iter().map(|it| self.face_patch(it, &at_rest));
        patches.map(|patch| patch.area).sum()
    }

    /// The farthest that a node of either surface is from all nodes of the other, over the size of
    /// this one.
    pub fn gap_to(&self, other: &Self) -> f64 {
        let farthest = |from: &Self, to: &Self, nodes: Vec<usize>| {
            let pairs = nodes.into_iter().enumerate();
            let gaps = pairs.map(|(a, b)| minus(from.at(&from.nodes, a), to.at(&to.nodes, b)));
            gaps.map(|gap| dot(gap, gap).sqrt()).fold(0.0, f64::max)
        };
        if self.nodes.is_empty() || other.nodes.is_empty() {
            return f64::INFINITY;
        }
        let gaps = [(self, other), (other, self)]
            .map(|(from, to)| farthest(from, to, nearest(self.dimensions, &to.nodes, &from.nodes)));
        gaps[0].max(gaps[1]) / farthest(self, self, vec![0; self.node_count()])
    }

    fn face_patch(&self, face: &[usize], displacement: &[f64]) -> Patch {
        let x = |corner: usize| {
            let (x, u) = (
                self.at(&self.nodes, face[corner]),
                self.at(displacement, face[corner]),
            );
            [0, 1, 2].map(|k| x[k] + u[k])
        };
        let normal = if let [_, _] = face {
            let along = minus(x(1), x(0));
            [along[1], -along[0], 0.0]
        } else {
            // Half the cross product of the diagonals; a triangle's fourth corner is its first.
            let (a, b) = (minus(x(2), x(0)), minus(x(3 % face.len()), x(1)));
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| 0.5 * (a[i] * b[j] - a[j] * b[i]))
        };
        let area = dot(normal, normal).sqrt();
        Patch { area, normal }
    }

    /// The patches of the faces, and of the nodes, which share each face equally.
    fn patches(&self, displacement: &[f64]) -> [Vec<Patch>; 2] {
        let faces = self.faces.iter();
        let faces: Vec<_> = faces.map(|f| self.face_patch(f, displacement)).collect();
        let mut nodes = vec![Patch::default(); self.node_count()];
        for (face, patch) in self.faces.iter().zip(&faces) {
            let share = 1.0 / face.len() as f64;
            for &i in face {
                nodes[i].area += share * patch.area;
                (0..3).for_each(|k| nodes[i].normal[k] += share * patch.normal[k]);
            }
        }
        [faces, nodes]
    }

    /// Turns nodal `forces`, per unit depth in 2D, into the values of a load's data set.
    pub(crate) fn load_from_forces(&self, load: Load, forces: &[f64], values: &mut [f64]) {
        let d = self.dimensions;
        if load.is_nodal_force() {
            let pairs = values.iter_mut().zip(forces);
            return pairs.for_each(|(value, force)| *value = force * load.depth);
        }
        let [faces, nodes] = self.patches(load.displacement);
        let per = |amount: f64, size: f64| if size == 0.0 { 0.0 } else { amount / size };
        for v in 0..self.vertex_count(load.location) {
            let (patch, force) = match load.location {
                LocationType::Nodes => (nodes[v], self.at(forces, v)),
                // A face takes from each of its nodes the part that it gave to the node's area.
                LocationType::FaceCenters => {
                    let share = faces[v].area / self.faces[v].len() as f64;
                    let part = |i: usize, k| per(share, nodes[i].area) * self.at(forces, i)[k];
                    let sum = |k| self.faces[v].iter().map(|&i| part(i, k)).sum();
                    (faces[v], [0, 1, 2].map(sum))
                }
            };
            let n = patch.normal;
            match load.kind {
                DataKind::Pressure => values[v] = per(-dot(force, n), dot(n, n)),
                DataKind::Stress => {
                    (0..d).for_each(|k| values[v * d + k] = per(force[k], patch.area))
                }
                _ => (0..d).for_each(|k| values[v * d + k] = force[k] * load.depth),
            }
        }
    }

    /// Adds what the `values` of a load's data set amount to, to nodal `forces`.
    pub(crate) fn add_forces_from_load(&self, load: Load, values: &[f64], forces: &mut [f64]) {
        let d = self.dimensions;
        if load.is_nodal_force() {
            let pairs = forces.iter_mut().zip(values);
            return pairs.for_each(|(force, value)| *force += value / load.depth);
        }
        let [faces, nodes] = self.patches(load.displacement);
        for v in 0..self.vertex_count(load.location) {
            let (patch, carriers) = match load.location {
                LocationType::Nodes => (nodes[v], std::slice::from_ref(&v)),
                LocationType::FaceCenters => (faces[v], self.faces[v].as_slice()),
            };
            let force = match load.kind {
                DataKind::Pressure => patch.normal.map(|n| -values[v] * n),
                DataKind::Stress => self.at(values, v).map(|stress| stress * patch.area),
                _ => self.at(values, v).map(|force| force / load.depth),
            };
            for i in carriers {
                (0..d).for_each(|k| forces[i * d + k] += force[k] / carriers.len() as f64);
            }
        }
    }
}

/// How a data set expresses the load on a surface.
#[derive(Clone, Copy)]
pub(crate) struct Load<'a> {
    pub kind: DataKind,
    pub location: LocationType,
    pub depth: f64,
    pub displacement: &'a [f64],
}

impl Load<'_> {
    fn is_nodal_force(&self) -> bool {
        self.kind == DataKind::Force && self.location == LocationType::Nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A unit square of one quadrilateral and two triangles, facing +z, and a displacement that
    /// doubles its area and turns it to face -y.
    fn turned_square() -> (Surface, Vec<f64>) {
        let corners = [0.0, 1.0].map(|y| [0.0, 0.3, 1.0].map(|x| [x, y, 0.0]));
        let surface = Surface {
            dimensions: 3,
            nodes: corners.concat().concat(),
            faces: vec![vec![0, 1, 4, 3], vec![1, 2, 5], vec![1, 5, 4]],
        };
        let moves = corners
            .concat()
            .into_iter()
            .flat_map(|[x, y, _]| [x, -y, y]);
        (surface, moves.collect())
    }

    #[test]
    fn a_uniform_load_acts_on_the_deformed_area_and_converts_back() {
        let (surface, displacement) = turned_square();
        for location in [LocationType::Nodes, LocationType::FaceCenters] {
            for (kind, value) in [
                (DataKind::Pressure, &[5.0][..]),
                (DataKind::Stress, &[0.0, 5.0, 0.0]),
            ] {
                let load = Load {
                    kind,
                    location,
                    depth: 1.0,
                    displacement: &displacement,
                };
                let values = value.repeat(surface.vertex_count(location));
                let (mut forces, mut back) = (vec![0.0; 18], vec![0.0; values.len()]);
                surface.add_forces_from_load(load, &values, &mut forces);
                for (k, total) in [0.0, 10.0, 0.0].into_iter().enumerate() {
                    assert!((forces[k..].iter().step_by(3).sum::<f64>() - total).abs() < 1e-14);
                }
                surface.load_from_forces(load, &forces, &mut back);
                assert!(back.iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-14));
            }
        }
    }
}
