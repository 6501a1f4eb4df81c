//! Nodes, cells, and the named groups that materials, loads and interfaces refer to.

pub(crate) mod block;
pub(crate) mod disc;
mod lattice;
mod quadrature;
mod shape;
mod thin;

use std::collections::{BTreeMap, HashMap};

use nalgebra::{Matrix3, Vector3};

pub(crate) use self::quadrature::{Rule, Sample};
pub(crate) use self::shape::{Shape, interpolate};
use crate::math::{Point, bounds, narrow, separation};

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// The number that the user knows the cell by.
    pub id: u64,
    pub shape: Shape,
    pub nodes: Vec<usize>,
}

/// One side of a cell: an edge in a plane mesh, a face in a solid one. A thin cell has
/// [`Face::NEGATIVE`] and [`Face::POSITIVE`], and then its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Face {
    pub cell: usize,
    pub side: usize,
}

/// A part of the mesh. `nodes` includes those of the faces and cells.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub nodes: Vec<usize>,
    pub faces: Vec<Face>,
    pub cells: Vec<usize>,
}

/// Cells in two or three dimensions. A thin cell, of a shell or a membrane, has one dimension less.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub positions: Vec<Point>,
    /// The numbers that the user knows the nodes by. Further nodes, of rigid bodies and springs, have
    /// none and are never shown.
    pub node_ids: Vec<u64>,
    pub cells: Vec<Cell>,
    pub groups: BTreeMap<String, Group>,
    /// The dimension of space, if the first cell does not tell it.
    pub space: Option<usize>,
}

impl Face {
    /// The side of a thin cell that its normal points away from, and the one that it points to.
    pub(crate) const NEGATIVE: usize = 0;
    pub(crate) const POSITIVE: usize = 1;
    pub(crate) const FIRST_EDGE: usize = 2;
}

impl Cell {
    /// Turns the cell inside out.
    pub(crate) fn mirror(&mut self) {
        self.nodes = self.shape.orders()[0]
            .iter()
            .map(|&a| self.nodes[a])
            .collect();
    }
}

impl Group {
    /// Sorts the members and removes repeated ones.
    pub(crate) fn tidy(&mut self) {
        fn unique<T: Ord>(items: &mut Vec<T>) {
            items.sort_unstable();
            items.dedup();
        }
        unique(&mut self.nodes);
        unique(&mut self.faces);
        unique(&mut self.cells);
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.nodes.extend(&other.nodes);
        self.faces.extend(&other.faces);
        self.cells.extend(&other.cells);
        self.tidy();
    }
}

impl Mesh {
    pub(crate) fn dimension(&self) -> usize {
        let first = self.cells.first().map(|cell| cell.shape.dimension());
        self.space.or(first).unwrap_or(3)
    }

    pub(crate) fn add_unnumbered_node(&mut self, position: Point) -> usize {
        self.positions.push(position);
        self.positions.len() - 1
    }

    pub(crate) fn is_thin(&self, cell: &Cell) -> bool {
        cell.shape.dimension() < self.dimension()
    }

    /// The diagonal of the bounding box of the cells, or of the nodes if there are none.
    pub(crate) fn size(&self) -> f64 {
        let (low, high) = match self.cells.is_empty() {
            true => bounds(self.positions.iter().copied()),
            false => bounds(self.cells.iter().flat_map(|cell| self.points(cell))),
        };
        separation(&low, &high)
    }

    pub(crate) fn points(&self, cell: &Cell) -> impl Iterator<Item = Point> {
        cell.nodes.iter().map(|&node| self.positions[node])
    }

    /// The group of a name. Letter case, and the instance that a deck puts before a name, matter only
    /// where they tell two groups apart.
    pub(crate) fn find_group(&self, name: &str) -> Option<&Group> {
        let only = |part: fn(&str) -> &str| {
            let mut alike = self
                .groups
                .iter()
                .filter(|(other, _)| part(other).eq_ignore_ascii_case(name));
            alike
                .next()
                .filter(|_| alike.next().is_none())
                .map(|(_, group)| group)
        };
        (self.groups.get(name))
            .or_else(|| only(|whole| whole))
            .or_else(|| only(|it| it.split_once('.').map_or("", |it| it.1)))
    }

    /// For each node, whether it belongs to a cell.
    pub(crate) fn used_nodes(&self) -> Vec<bool> {
        let mut used = vec![false; self.positions.len()];
        self.cells
            .iter()
            .flat_map(|cell| &cell.nodes)
            .for_each(|&node| used[node] = true);
        used
    }

    pub(crate) fn face_nodes(&self, face: Face) -> impl Iterator<Item = usize> + Clone {
        let cell = &self.cells[face.cell];
        let local = match (self.is_thin(cell), face.side.checked_sub(Face::FIRST_EDGE)) {
            (false, _) => &cell.shape.sides()[face.side],
            (true, Some(edge)) => &cell.shape.sides()[edge],
            (true, None) => &cell.shape.orders()[face.side],
        };
        local.iter().map(|&a| cell.nodes[a])
    }

    pub(crate) fn face_shape(&self, face: Face) -> Shape {
        let cell = &self.cells[face.cell];
        match (self.is_thin(cell), face.side.checked_sub(Face::FIRST_EDGE)) {
            (false, _) => cell.shape.side_shape(face.side),
            (true, Some(edge)) => cell.shape.side_shape(edge),
            (true, None) => cell.shape,
        }
    }

    pub(crate) fn is_edge_of_thin(&self, face: Face) -> bool {
        self.is_thin(&self.cells[face.cell]) && face.side >= Face::FIRST_EDGE
    }

    pub(crate) fn side_count(&self, cell: usize) -> usize {
        let cell = &self.cells[cell];
        cell.shape.sides().len() + Face::FIRST_EDGE * usize::from(self.is_thin(cell))
    }

    /// Every side of every cell; of a thin cell, the positive one.
    pub(crate) fn faces(&self) -> impl Iterator<Item = Face> {
        self.cells.iter().enumerate().flat_map(|(cell, c)| {
            let sides = match self.is_thin(c) {
                true => Face::POSITIVE..Face::FIRST_EDGE,
                false => 0..c.shape.sides().len(),
            };
            sides.map(move |side| Face { cell, side })
        })
    }

    /// What two cells that share a face agree on: its sorted corners.
    pub(crate) fn face_key(shape: Shape, nodes: impl Iterator<Item = usize>) -> [usize; 4] {
        let mut key = [usize::MAX; 4];
        for (slot, node) in key.iter_mut().zip(nodes.take(shape.linear().nodes().len())) {
            *slot = node;
        }
        key.sort_unstable();
        key
    }

    pub(crate) fn key_of(&self, face: Face) -> [usize; 4] {
        Self::face_key(self.face_shape(face), self.face_nodes(face))
    }

    /// The faces that belong to one cell only. A thin cell that lines a solid one leaves it its face.
    pub(crate) fn boundary(&self) -> Vec<Face> {
        let is_solid = |face: &Face| !self.is_thin(&self.cells[face.cell]);
        let mut uses = HashMap::new();
        for face in self.faces().filter(is_solid) {
            *uses.entry(self.key_of(face)).or_insert(0u32) += 1;
        }
        let is_bare = |face: &Face| {
            uses.get(&self.key_of(*face)).copied().unwrap_or(0) == u32::from(is_solid(face))
        };
        self.faces().filter(is_bare).collect()
    }

    /// The group of some faces and cells, with their nodes.
    pub(crate) fn group_of(&self, faces: Vec<Face>, cells: Vec<usize>) -> Group {
        let nodes = (faces.iter().flat_map(|&face| self.face_nodes(face)))
            .chain(
                cells
                    .iter()
                    .flat_map(|&cell| self.cells[cell].nodes.iter().copied()),
            )
            .collect();
        let mut group = Group {
            nodes,
            faces,
            cells,
        };
        group.tidy();
        group
    }

    /// The boundary faces whose nodes are all among `nodes`.
    pub(crate) fn faces_within(&self, nodes: &[usize]) -> Vec<Face> {
        let mut member = vec![false; self.positions.len()];
        nodes.iter().for_each(|&node| member[node] = true);
        let mut faces = self.boundary();
        faces.retain(|&face| self.face_nodes(face).all(|node| member[node]));
        faces
    }

    /// The nodes, boundary faces and cells that lie wholly inside a box.
    pub(crate) fn group_in_box(&self, min: &Point, max: &Point) -> Group {
        let slack = 1e-6 * self.size();
        let inside = |p: &Point| {
            (0..self.dimension()).all(|i| p[i] >= min[i] - slack && p[i] <= max[i] + slack)
        };
        let nodes: Vec<usize> = (0..self.positions.len())
            .filter(|&n| inside(&self.positions[n]))
            .collect();
        let cells = (0..self.cells.len())
            .filter(|&c| self.points(&self.cells[c]).all(|p| inside(&p)))
            .collect();
        Group {
            faces: self.faces_within(&nodes),
            nodes,
            cells,
        }
    }

    /// `d x / d xi` of a cell. That of a plane cell is completed by the unit vector along z, and
    /// that of a thin one by its unit normal, with z between the two in a plane mesh.
    pub(crate) fn jacobian(&self, cell: &Cell, derivatives: &[Point]) -> Matrix3<f64> {
        let mut jacobian = Matrix3::zeros();
        for (x, derivative) in self.points(cell).zip(derivatives) {
            jacobian += Vector3::from(x) * Vector3::from(*derivative).transpose();
        }
        if self.is_thin(cell) {
            if cell.shape.dimension() == 1 {
                jacobian.set_column(1, &Vector3::z());
            }
            let normal = jacobian.column(0).cross(&jacobian.column(1)).normalize();
            jacobian.set_column(2, &normal);
        } else if cell.shape.dimension() == 2 {
            jacobian.set_row(2, &Vector3::z().transpose());
        }
        jacobian
    }

    /// The nodes and weights that interpolate at `point`, or `None` outside the mesh.
    pub(crate) fn locate(&self, point: &Point) -> Option<Vec<(usize, f64)>> {
        let d = self.dimension();
        let candidates = self.cells.iter().filter_map(|cell| {
            let (low, high) = bounds(self.points(cell));
            let margin = 0.25 * separation(&low, &high);
            if (0..d).any(|i| point[i] < low[i] - margin || point[i] > high[i] + margin) {
                return None;
            }
            let mut xi = Vector3::from(cell.shape.centre());
            for _ in 0..20 {
                let x = interpolate(&cell.shape.values(&xi.into()), self.points(cell));
                let mut miss = narrow::<3>(point) - narrow::<3>(&x);
                miss.rows_mut(d, 3 - d).fill(0.0);
                let jacobian = self.jacobian(cell, &cell.shape.derivatives(&xi.into()));
                let mut step = jacobian.try_inverse()? * miss;
                // A point beside a thin cell stands for its foot on the cell.
                let off = if self.is_thin(cell) {
                    step.z.abs()
                } else {
                    0.0
                };
                step.rows_mut(cell.shape.dimension(), 3 - cell.shape.dimension())
                    .fill(0.0);
                xi += step;
                if step.norm() < 1e-9 {
                    return (off <= margin)
                        .then(|| (cell, Point::from(xi), cell.shape.excess(&xi.into())));
                }
            }
            None
        });
        // A point on a curved boundary may lie a little outside the cells that approximate it.
        let (cell, xi, excess) = candidates.min_by(|a, b| a.2.total_cmp(&b.2))?;
        (excess < 0.05).then(|| {
            cell.nodes
                .iter()
                .copied()
                .zip(cell.shape.values(&xi))
                .collect()
        })
    }
}
