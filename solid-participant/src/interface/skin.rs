//! The wet faces of a model, where those of shells may lie off their nodes.

use std::collections::HashMap;

use nalgebra::Vector3;

use crate::math::Point;
use crate::mesh::{Face, Group, Shape};
use crate::model::Model;

/// Where a shell meets the fluid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum ShellSurface {
    /// At its nodes, as one sheet for the fluid on either side.
    #[default]
    Nodes,
    /// On the face with this `zeta`, -1 or 1.
    Face(f64),
    /// On both faces and on the rim between them.
    Closed,
}

/// A point of the wet surface.
pub(super) struct Spot {
    pub position: Point,
    pub node: usize,
    /// Off the nodes of a shell, the director's node and its share in the motion.
    pub director: Option<(usize, f64)>,
}

pub(super) struct Skin {
    pub spots: Vec<Spot>,
    /// Each with its spots, in the order that gives the outward normal.
    pub facets: Vec<(Shape, Vec<usize>)>,
}

struct Builder<'a> {
    model: &'a Model,
    skin: Skin,
    /// By the node that carries a spot, and by the side of that node that it lies on.
    known: HashMap<(usize, Option<bool>), usize>,
}

impl Builder<'_> {
    fn spot(&mut self, key: (usize, Option<bool>), spot: Spot) -> usize {
        *self.known.entry(key).or_insert_with(|| {
            self.skin.spots.push(spot);
            self.skin.spots.len() - 1
        })
    }

    fn on_node(&mut self, node: usize) -> usize {
        let position = self.model.mesh.positions[node];
        self.spot(
            (node, None),
            Spot {
                position,
                node,
                director: None,
            },
        )
    }

    /// The spot at `zeta` on the fibre through the node `a` of a thin cell.
    fn on_fibre(&mut self, cell: usize, a: usize, zeta: f64) -> usize {
        let geometry = self.model.geometry(cell);
        let (node, fibre) = (geometry.cell.nodes[a], geometry.directors[a]);
        let level = zeta - 2.0 * geometry.formulation.shell.map_or(0.0, |shell| shell.offset);
        let spot = Spot {
            position: (Vector3::from(self.model.mesh.positions[node]) + fibre.vector * level)
                .into(),
            node,
            director: fibre
                .node
                .map(|it| (it, fibre.scale * (zeta + fibre.shift))),
        };
        self.spot(
            (fibre.node.unwrap_or(node), Some(zeta * fibre.scale > 0.0)),
            spot,
        )
    }

    fn add_face(&mut self, cell: usize, zeta: f64) {
        let shape = self.model.mesh.cells[cell].shape;
        let order = &shape.orders()[usize::from(zeta > 0.0)];
        let spots = order
            .iter()
            .map(|&a| self.on_fibre(cell, a, zeta))
            .collect();
        self.skin.facets.push((shape, spots));
    }

    fn add_rim(&mut self, cells: &[usize]) {
        let mesh = &self.model.mesh;
        for edge in mesh.rim(cells.iter().copied()) {
            let local = &mesh.cells[edge.cell].shape.sides()[edge.side - Face::FIRST_EDGE];
            for piece in linear_pieces(mesh.face_shape(edge)) {
                let corners = [(0, -1.0), (1, -1.0), (1, 1.0), (0, 1.0)];
                let spots =
                    corners.map(|(end, zeta)| self.on_fibre(edge.cell, local[piece[end]], zeta));
                self.skin.facets.push((Shape::QUAD4, spots.into()));
            }
        }
        let lines = || {
            cells
                .iter()
                .filter(|&&cell| mesh.cells[cell].shape.dimension() == 1)
        };
        let mut uses = HashMap::new();
        for &node in lines().flat_map(|&cell| &mesh.cells[cell].nodes[..2]) {
            *uses.entry(node).or_insert(0) += 1;
        }
        for &cell in lines() {
            for (end, sides) in [[-1.0, 1.0], [1.0, -1.0]].into_iter().enumerate() {
                if uses[&mesh.cells[cell].nodes[end]] == 1 {
                    let spots = sides.map(|zeta| self.on_fibre(cell, end, zeta));
                    self.skin.facets.push((Shape::LINE2, spots.into()));
                }
            }
        }
    }
}

impl Skin {
    pub(super) fn new(model: &Model, group: &Group, shells: ShellSurface) -> Self {
        let mesh = &model.mesh;
        let skin = Self {
            spots: Vec::new(),
            facets: Vec::new(),
        };
        let mut builder = Builder {
            model,
            skin,
            known: HashMap::new(),
        };
        let (mut thin, mut solid): (Vec<Face>, Vec<Face>) = (group.faces.iter())
            .filter(|&&face| !mesh.is_edge_of_thin(face))
            .partition(|face| mesh.is_thin(&mesh.cells[face.cell]));
        // Both sides of a shell are one sheet. Faces are sorted, so they follow one another.
        thin.dedup_by_key(|face| face.cell);
        if shells == ShellSurface::Nodes {
            solid.append(&mut thin);
        }
        let mut is_left = vec![false; mesh.positions.len()];
        for (faces, value) in [(&thin, true), (&solid, false)] {
            faces
                .iter()
                .flat_map(|&face| mesh.face_nodes(face))
                .for_each(|node| is_left[node] = value);
        }
        for &node in group.nodes.iter().filter(|&&node| !is_left[node]) {
            builder.on_node(node);
        }
        for face in solid {
            let spots = mesh
                .face_nodes(face)
                .map(|node| builder.on_node(node))
                .collect();
            builder.skin.facets.push((mesh.face_shape(face), spots));
        }
        let cells: Vec<usize> = thin.iter().map(|face| face.cell).collect();
        if let ShellSurface::Face(zeta) = shells {
            cells.iter().for_each(|&cell| builder.add_face(cell, zeta));
        } else {
            cells.iter().for_each(|&cell| {
                [1.0, -1.0]
                    .into_iter()
                    .for_each(|zeta| builder.add_face(cell, zeta))
            });
            builder.add_rim(&cells);
        }
        builder.skin
    }
}

/// How a face splits into straight ones through all its nodes.
pub(super) fn linear_pieces(shape: Shape) -> &'static [&'static [usize]] {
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
