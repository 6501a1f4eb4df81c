//! A part of the mesh, and the hulls of rigid bodies, as a coupling surface.

mod skin;

use glissade_coupling::Surface;
use nalgebra::Vector3;

pub(crate) use self::skin::ShellSurface;
use self::skin::{Skin, Spot, linear_pieces};
use crate::math::{Point, Vector, bounds};
use crate::mesh::{Group, Mesh};
use crate::model::Model;
use crate::rigid::RigidBody;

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
    pub(crate) fn new(
        model: &Model,
        group: &Group,
        dimensions: usize,
        shells: ShellSurface,
    ) -> Result<Self, Unsuitable> {
        let mesh = &model.mesh;
        let is_slab = dimensions < mesh.dimension();
        let slab = is_slab.then(|| slab_thickness(mesh)).transpose()?;
        let mut thickness_at = vec![None; mesh.positions.len()];
        for (cell, section) in mesh.cells.iter().zip(&model.sections) {
            let thickness = slab.unwrap_or(section.formulation.thickness);
            cell.nodes
                .iter()
                .for_each(|&node| thickness_at[node] = Some(thickness));
        }

        let Skin { spots, facets } = Skin::new(model, group, shells);
        let slack = if is_slab { 1e-6 * mesh.size() } else { 0.0 };
        let (mut stacks, mut vertex_of) = (Vec::<Vec<&Spot>>::new(), Vec::new());
        for spot in &spots {
            let is_behind = |stack: &Vec<&Spot>| {
                (0..2).all(|i| (spot.position[i] - stack[0].position[i]).abs() <= slack)
            };
            let vertex = is_slab
                .then(|| stacks.iter().position(is_behind))
                .flatten()
                .unwrap_or(stacks.len());
            stacks.resize(stacks.len().max(vertex + 1), Vec::new());
            stacks[vertex].push(spot);
            vertex_of.push(vertex);
        }
        let thickness = (stacks.iter())
            .map(|stack| {
                stack.iter().try_fold(0.0, |_, &&Spot { node, .. }| {
                    thickness_at[node].ok_or(Unsuitable::Loose { node })
                })
            })
            .collect::<Result<_, _>>()?;

        let mut faces = Vec::new();
        for (shape, corners) in facets {
            let vertices: Vec<usize> = corners.iter().map(|&spot| vertex_of[spot]).collect();
            if is_slab {
                faces.extend(segments(
                    corners.iter().map(|&spot| spots[spot].position),
                    &vertices,
                ));
            } else {
                let pieces = linear_pieces(shape).iter();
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
            .flat_map(|stack| &stack[0].position[..dimensions])
            .copied()
            .collect();
        let columns = stacks.into_iter().map(shares).collect();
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

    /// Adds the hull of a rigid body that has the surface's dimensions.
    pub(crate) fn add_hull(&mut self, body: &RigidBody) {
        let (hull, first) = (&body.hull, self.columns.len());
        for position in &hull.nodes {
            self.surface
                .nodes
                .extend(&position[..self.surface.dimensions]);
            self.columns.push(body.weights(position));
            self.thickness.push(hull.thickness);
        }
        let renumbered = |facet: &Vec<usize>| facet.iter().map(|node| first + node).collect();
        self.surface
            .faces
            .extend(hull.facets.iter().map(renumbered));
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
fn shares(mut stack: Vec<&Spot>) -> Vec<(usize, f64)> {
    stack.sort_by(|a, b| a.position[2].total_cmp(&b.position[2]));
    let share = |i: usize| match stack.len() {
        3 => [1.0, 4.0, 1.0][i] / 6.0,
        n => 1.0 / n as f64,
    };
    stack
        .iter()
        .enumerate()
        .flat_map(|(i, spot)| {
            let director = spot.director.map(|(node, lever)| (node, lever * share(i)));
            [(spot.node, share(i))].into_iter().chain(director)
        })
        .collect()
}

/// A face of a slab as seen along z, anticlockwise around the solid. Its flat sides give nothing.
fn segments(points: impl Iterator<Item = Point>, vertices: &[usize]) -> Vec<Vec<usize>> {
    let points: Vec<Vector3<f64>> = points.map(Vector3::from).collect();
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
