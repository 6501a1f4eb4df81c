//! VTK's polygonal data and unstructured grids, as legacy `.vtk` files or as `.vtp` and `.vtu`.
//!
//! `vtkio` writes Glissade's results, but cannot read these: it panics on the empty compressed
//! arrays that ParaView saves by default, and on damaged files.

mod legacy;
mod scalar;
mod xml;

use std::collections::BTreeMap;
use std::path::Path;

use super::{Element, Group, Mesh};
use crate::output::cell_type;
use crate::{CellKind, InputError, MESH_LIMIT, read_bytes};

/// A cell array with more different values than this numbers cells, not parts.
const MOST_PARTS: usize = 256;

// VTK's numbers for the cells that are no `CellKind`.
const POLY_VERTEX: u8 = 2;
const POLY_LINE: u8 = 4;
const TRIANGLE_STRIP: u8 = 6;
const POLYGON: u8 = 7;
const PIXEL: u8 = 8;
const VOXEL: u8 = 11;
const WEDGE_15: u8 = 26;
const WEDGE_18: u8 = 32;

/// A section of polygonal data, by its names in the two formats.
struct Section {
    legacy: &'static str,
    xml: &'static str,
    code: u8,
}

/// In the order in which their cells are numbered.
#[rustfmt::skip]
const POLYGONAL_CELLS: [Section; 4] = [
    Section { legacy: "VERTICES", xml: "Verts", code: POLY_VERTEX },
    Section { legacy: "LINES", xml: "Lines", code: POLY_LINE },
    Section { legacy: "POLYGONS", xml: "Polys", code: POLYGON },
    Section { legacy: "TRIANGLE_STRIPS", xml: "Strips", code: TRIANGLE_STRIP },
];

/// A data set as either format has it.
#[derive(Default)]
struct Piece {
    points: Vec<f64>,
    /// Each with VTK's number for its type.
    cells: Vec<(u8, Vec<f64>)>,
    /// The cell arrays of whole numbers.
    labels: Vec<(String, Vec<f64>)>,
}

/// Reads a VTK file. Each value of a cell array of whole numbers is a group, `ARRAY=VALUE`.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh, InputError> {
    parse(&path, &read_bytes(&path, MESH_LIMIT)?)
}

/// Parses the content of the VTK file at `path`.
pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Mesh, InputError> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mesh = convert(bytes);
    let path = path.as_ref().to_owned();
    match mesh {
        Ok(mesh) => Ok(Mesh { path, ..mesh }),
        Err(error) => Err(error.in_file(path)),
    }
}

fn damaged(how: &str) -> InputError {
    InputError::new(format!("the file is damaged: {how}")).remedy("copy or export it again")
}

fn other_dataset() -> InputError {
    InputError::new("this is neither polygonal data nor an unstructured grid")
        .remedy("apply ParaView's Extract Surface, and save that as one .vtp file")
}

fn convert(bytes: &[u8]) -> Result<Mesh, InputError> {
    let pieces = match bytes.trim_ascii_start().starts_with(b"<") {
        true => xml::read(bytes)?,
        false => vec![legacy::read(bytes)?],
    };
    let mut builder = Builder::default();
    pieces.into_iter().try_for_each(|it| builder.add(it))?;
    match builder.mesh.elements.is_empty() {
        true => {
            Err(InputError::new("the file has no cells").remedy("a wall needs more than points"))
        }
        false => Ok(builder.finish()),
    }
}

/// The nodes of each cell, from where each ends.
fn split_at_offsets(nodes: &[f64], ends: &[f64]) -> Option<Vec<Vec<f64>>> {
    let mut start = 0;
    let cell = |&end: &f64| {
        let range = std::mem::replace(&mut start, end as usize)..end as usize;
        Some(nodes.get(range)?.to_vec())
    };
    let cells = ends.iter().map(cell).collect::<Option<_>>()?;
    (start == nodes.len()).then_some(cells)
}

#[derive(Default)]
struct Builder {
    mesh: Mesh,
    /// By the cell array and its value.
    parts: BTreeMap<String, BTreeMap<i64, Vec<usize>>>,
}

impl Builder {
    fn add(&mut self, piece: Piece) -> Result<(), InputError> {
        let Piece {
            points,
            cells,
            mut labels,
        } = piece;
        let (points, first) = (points.as_chunks().0, self.mesh.nodes.len() as f64);
        let is_point = |node: &f64| (0.0..points.len() as f64).contains(node);
        if !points.as_flattened().iter().all(|x| x.is_finite()) {
            return Err(damaged("a coordinate is not finite"));
        } else if !cells.iter().flat_map(|cell| &cell.1).all(is_point) {
            return Err(damaged("a cell has a point that does not exist"));
        }
        self.mesh.nodes.extend(points);
        labels.retain(|(_, values)| values.len() == cells.len());
        for (cell, (code, nodes)) in cells.into_iter().enumerate() {
            let nodes = nodes.into_iter().map(|node| (first + node) as u32);
            for (kind, nodes) in split(code, nodes.collect(), &self.mesh.nodes)? {
                let index = self.mesh.elements.len();
                for (name, values) in &labels {
                    let parts = self.parts.entry(name.clone()).or_default();
                    parts.entry(values[cell] as i64).or_default().push(index);
                }
                self.mesh.elements.push(Element {
                    kind,
                    number: cell as u64,
                    nodes,
                });
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Mesh {
        self.mesh.node_numbers = (0..self.mesh.nodes.len() as u64).collect();
        self.parts.retain(|_, parts| parts.len() <= MOST_PARTS);
        for (array, parts) in self.parts {
            for (value, members) in parts {
                for dimension in 0..=3 {
                    let mut elements = members.clone();
                    elements.retain(|&it| self.mesh.elements[it].kind.dimension() == dimension);
                    self.mesh
                        .groups
                        .extend((!elements.is_empty()).then(|| Group {
                            name: format!("{array}={value}"),
                            dimension,
                            elements,
                        }));
                }
            }
        }
        self.mesh
    }
}

/// A cell as elements.
fn split(
    code: u8,
    mut nodes: Vec<u32>,
    points: &[[f64; 3]],
) -> Result<Vec<(CellKind, Vec<u32>)>, InputError> {
    let windows = |kind: CellKind| {
        let runs = nodes.windows(kind.nodes());
        Ok(runs.map(|run| (kind, run.to_vec())).collect())
    };
    let kind = match (code, nodes.len()) {
        (POLY_VERTEX, _) => return windows(CellKind::Vertex),
        (POLY_LINE, _) => return windows(CellKind::Line2),
        (TRIANGLE_STRIP, _) => return windows(CellKind::Tri3),
        (POLYGON, _) => return fan(&nodes, points),
        (WEDGE_15, 15) | (WEDGE_18, 18) => {
            return Ok(vec![(CellKind::Prism6, nodes)]);
        }
        (PIXEL, 4) => {
            nodes.swap(2, 3);
            Some(CellKind::Quad4)
        }
        (VOXEL, 8) => {
            nodes.swap(2, 3);
            nodes.swap(6, 7);
            Some(CellKind::Hex8)
        }
        (_, count) => (CellKind::ALL.into_iter())
            .find(|&it| cell_type(it) as u8 == code && it.nodes() == count),
    };
    let unknown = || {
        InputError::new(format!("a cell of VTK's type {code} is not read"))
            .remedy("apply ParaView's Extract Surface and Triangulate, and save that")
    };
    Ok(vec![(kind.ok_or_else(unknown)?, nodes)])
}

/// A polygon as triangles from one of its corners that sees all others.
fn fan(nodes: &[u32], points: &[[f64; 3]]) -> Result<Vec<(CellKind, Vec<u32>)>, InputError> {
    /// Bounds the time spent on a polygon that has no such corner.
    const CORNERS_TRIED: usize = 16;
    let count = nodes.len();
    let triangles = |apex: usize| {
        (2..count).map(move |k| [0, k - 1, k].map(|step| nodes[(apex + step) % count]))
    };
    let normal = |corners: [u32; 3]| {
        let [a, b, c] = corners.map(|node| points[node as usize]);
        [(1, 2), (2, 0), (0, 1)]
            .map(|(i, j)| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]))
    };
    let whole = [0, 1, 2].map(|axis| triangles(0).map(|it| normal(it)[axis]).sum::<f64>());
    let dot = |n: [f64; 3]| (0..3).map(|axis| n[axis] * whole[axis]).sum::<f64>();
    let is_upright = |corners| dot(normal(corners)) >= -1e-9 * dot(whole);
    let apex = (0..CORNERS_TRIED).find(|&apex| triangles(apex).all(is_upright));
    let apex = apex.ok_or_else(|| {
        InputError::new(format!("a polygon of {count} corners is not convex"))
            .remedy("apply ParaView's Triangulate, and save that")
    })?;
    Ok((triangles(apex).map(|it| (CellKind::Tri3, it.to_vec()))).collect())
}
