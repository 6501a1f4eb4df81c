//! A part of the mesh as a coupling surface.

use std::collections::HashMap;

use glissade_coupling::Surface;
use nalgebra::Vector3;

use crate::math::{Vector, bounds};
use crate::mesh::{Face, Group, Mesh, Shape};
use crate::model::Model;

pub(crate) struct Interface {
    pub surface: Surface,
    /// For each vertex of the surface, the nodes behind it, with their shares of it.
    columns: Vec<Vec<(usize, f64)>>,
    /// For each vertex, the thickness that a force per unit depth acts on.
    pub thickness: Vec<f64>,
}

/// Why a part of the mesh cannot be a surface.
pub(crate) enum Unsuitable {
    /// This node belongs to no element.
    Loose { node: usize },
    /// A solid mesh is to serve a 2D surface, but this cell does not span its thickness.
    Layered { cell: usize },
}

impl Interface {
    /// The surface has `dimensions`, which is that of the mesh, or 2.
    pub(crate) fn new(model: &Model, group: &Group, dimensions: usize) -> Result<Self, Unsuitable> {
        let mesh = &model.mesh;
        let is_slab = dimensions < mesh.dimension();
        let slab = if is_slab {
            Some(slab_thickness(mesh)?)
        } else {
            None
        };
        let mut thickness_at = vec![None; mesh.positions.len()];
        for (cell, section) in mesh.cells.iter().zip(&model.sections) {
            let thickness = slab.unwrap_or(section.formulation.thickness);
            cell.nodes
                .iter()
                .for_each(|&node| thickness_at[node] = Some(thickness));
        }

        let slack = if is_slab { 1e-6 * mesh.size() } else { 0.0 };
        let (mut stacks, mut vertex_of) = (Vec::<Vec<usize>>::new(), HashMap::new());
        for &node in &group.nodes {
            let [x, y, _] = mesh.positions[node];
            let is_behind = |stack: &Vec<usize>| {
                let [u, v, _] = mesh.positions[stack[0]];
                (x - u).abs() <= slack && (y - v).abs() <= slack
            };
            let vertex = is_slab
                .then(|| stacks.iter().position(is_behind))
                .flatten()
                .unwrap_or(stacks.len());
            stacks.resize(stacks.len().max(vertex + 1), Vec::new());
            stacks[vertex].push(node);
            vertex_of.insert(node, vertex);
        }
        let thickness = (stacks.iter())
            .map(|stack| {
                stack.iter().try_fold(0.0, |_, &node| {
                    thickness_at[node].ok_or(Unsuitable::Loose { node })
                })
            })
            .collect::<Result<_, _>>()?;

        let mut faces = Vec::new();
        for &face in &group.faces {
            let vertices: Vec<usize> = mesh.face_nodes(face).map(|node| vertex_of[&node]).collect();
            if is_slab {
                faces.extend(segments(mesh, face, &vertices));
            } else {
                let pieces = linear_pieces(mesh.face_shape(face)).iter();
                faces.extend(pieces.map(|piece| piece.iter().map(|&a| vertices[a]).collect()));
            }
        }
        if is_slab {
            // Two triangles of a slab's side lie over the same segment.
            faces.sort_unstable();
            faces.dedup();
        }
        let nodes = stacks
            .iter()
            .flat_map(|stack| &mesh.positions[stack[0]][..dimensions])
            .copied()
            .collect();
        let columns = stacks
            .into_iter()
            .map(|stack| shares(mesh, stack))
            .collect();
        Ok(Self {
            surface: Surface {
                dimensions,
                nodes,
                faces,
            },
            columns,
            thickness,
        })
    }

    /// Adds the forces on the vertices to those on the nodes.
    pub(crate) fn spread<const D: usize>(&self, values: &[f64], forces: &mut [Vector<D>]) {
        let vertices = values
            .chunks_exact(self.surface.dimensions)
            .zip(&self.columns)
            .zip(&self.thickness);
        for ((force, column), thickness) in vertices {
            for &(node, share) in column {
                forces[node]
                    .iter_mut()
                    .zip(force)
                    .for_each(|(sum, f)| *sum += f * share * thickness);
            }
        }
    }

    /// The values of a nodal field at the vertices.
    pub(crate) fn collect<'a, const D: usize>(
        &self,
        field: &[Vector<D>],
        values: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        values.clear();
        for column in &self.columns {
            let mean: Vector<D> = column
                .iter()
                .map(|&(node, share)| field[node] * share)
                .sum();
            values.extend(mean.iter().take(self.surface.dimensions));
        }
        values
    }
}

fn slab_thickness(mesh: &Mesh) -> Result<f64, Unsuitable> {
    let extent = |(low, high): ([f64; 3], [f64; 3])| high[2] - low[2];
    let whole = extent(bounds(mesh.cells.iter().flat_map(|cell| mesh.points(cell))));
    let thinner = mesh
        .cells
        .iter()
        .position(|cell| extent(bounds(mesh.points(cell))) < whole * (1.0 - 1e-4));
    thinner.map_or(Ok(whole), |cell| Err(Unsuitable::Layered { cell }))
}

/// How the nodes behind one vertex share a load that is even along z.
fn shares(mesh: &Mesh, mut stack: Vec<usize>) -> Vec<(usize, f64)> {
    stack.sort_by(|&a, &b| mesh.positions[a][2].total_cmp(&mesh.positions[b][2]));
    let share = |i: usize| match stack.len() {
        3 => [1.0, 4.0, 1.0][i] / 6.0,
        n => 1.0 / n as f64,
    };
    stack
        .iter()
        .enumerate()
        .map(|(i, &node)| (node, share(i)))
        .collect()
}

/// A face of a slab as seen along z, anticlockwise around the solid. Its flat sides give nothing.
fn segments(mesh: &Mesh, face: Face, vertices: &[usize]) -> Vec<Vec<usize>> {
    let points: Vec<Vector3<f64>> = mesh
        .face_nodes(face)
        .map(|node| mesh.positions[node].into())
        .collect();
    let normal = (points[1] - points[0])
        .cross(&(points[2] - points[0]))
        .normalize();
    if normal.z.abs() > 0.5 {
        return Vec::new();
    }
    let along = Vector3::z().cross(&normal);
    let mut order: Vec<(f64, usize)> = points
        .iter()
        .map(|p| p.dot(&along))
        .zip(vertices.iter().copied())
        .collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    order.dedup_by_key(|entry| entry.1);
    order
        .windows(2)
        .map(|pair| vec![pair[0].1, pair[1].1])
        .collect()
}

fn linear_pieces(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::LINE3 => &[&[0, 2], &[2, 1]],
        Shape::TRI3 => &[&[0, 1, 2]],
        Shape::TRI6 => &[&[0, 3, 5], &[3, 1, 4], &[5, 4, 2], &[3, 4, 5]],
        Shape::QUAD4 => &[&[0, 1, 2, 3]],
        Shape::QUAD8 => &[
            &[0, 4, 7],
            &[1, 5, 4],
            &[2, 6, 5],
            &[3, 7, 6],
            &[4, 5, 6, 7],
        ],
        Shape::QUAD9 => &[&[0, 4, 8, 7], &[4, 1, 5, 8], &[8, 5, 2, 6], &[7, 8, 6, 3]],
        _ => &[&[0, 1]],
    }
}
