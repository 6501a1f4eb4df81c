//! The `[mesh]` table.

use std::path::{Path, PathBuf};

use glissade_formats::toml::{NonNegative, Positive, Spanned, TomlFile};
use glissade_formats::{Expression, InputError, MESH_LIMIT, Source};
use schemars::JsonSchema;
use serde::Deserialize;

use super::element_name::ElementName;
use super::{components, point};
use crate::element::Formulation;
use crate::input::{deck, gmsh, is_deck};
use crate::mesh::block::{Block, Hole, SIDES};
use crate::mesh::disc::Disc;
use crate::mesh::{Mesh, Shape};

/// The most nodes that a built-in mesh may have. A direct solver ends well before.
const MAX_NODES: f64 = 5e6;
const MAX_HOLES: usize = 64;

/// The mesh: one of `file`, `block` and `disc`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Mesh")]
pub(super) struct MeshKeys {
    /// A Gmsh mesh, whose physical names are groups; or an `.inp` file, whose sets and surfaces are.
    file: Option<Spanned<PathBuf>>,
    /// A rectangle or a box.
    block: Option<BlockKeys>,
    /// A disc, ring, cylinder or tube.
    disc: Option<DiscKeys>,
    /// The elements of a block or disc. Default: `quad8` or `hex20`.
    element: Option<ElementName>,
    /// Default: `enhanced` for `quad4` and `hex8`, and `full` for the others.
    formulation: Option<FormulationName>,
    /// Of a 2D mesh. Default: `strain`.
    pub plane: Option<Plane>,
    /// Of a 2D mesh, in m. Default: 1.
    thickness: Option<Positive>,
    /// Moves every node to this position, given as expressions in its x, y and z. It can scale,
    /// shift, grade or bend a mesh.
    map: Option<Vec<Expression>>,
}

/// A rectangle or a box. Its sides are the groups `left`, `right`, `bottom`, `top`, and in 3D
/// `back` and `front`: the low and the high side along x, y and z.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Block")]
struct BlockKeys {
    /// The lowest corner, in m.
    min: Vec<f64>,
    /// The highest corner, in m.
    max: Vec<f64>,
    /// The number of cells along each axis.
    cells: Vec<u32>,
    /// Boxes to leave out. The grid is fitted to their sides.
    #[serde(default)]
    holes: Vec<HoleKeys>,
}

/// A box that is left out of a block.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Hole")]
struct HoleKeys {
    /// The group of the faces that it uncovers.
    name: String,
    /// The lowest corner, in m.
    min: Vec<f64>,
    /// The highest corner, in m.
    max: Vec<f64>,
}

/// A disc or a ring; in 3D, a cylinder or a tube along z. Its sides are the groups `outer` and
/// `inner`, and in 3D `back` and `front`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Disc")]
struct DiscKeys {
    /// The centre, in m; in 3D, that of the back end.
    #[serde(alias = "center")]
    centre: Vec<f64>,
    /// In m.
    radius: Positive,
    /// In m. Default: 0, for a full disc.
    inner_radius: Option<NonNegative>,
    /// Along z, in m. Only in 3D.
    length: Option<Positive>,
    /// The number of cells around, across the ring, and in 3D along z. A full disc is a ring
    /// around a square, and needs a multiple of 4 around.
    cells: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum FormulationName {
    /// Plain displacement elements, fully integrated. Linear ones lock in bending.
    Full,
    /// For `quad4` and `hex8`: no locking in bending or near incompressibility.
    Enhanced,
    /// For `quad8` and `hex20`: two integration points along each axis. Faster, and locks less.
    Reduced,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Plane {
    /// No strain along z.
    Strain,
    /// No stress along z.
    Stress,
}

impl MeshKeys {
    /// The mesh, and the formulation of each cell.
    pub(super) fn build(&self, file: &TomlFile) -> Result<(Mesh, Vec<Formulation>), InputError> {
        let mut mesh = match (&self.file, &self.block, &self.disc) {
            (Some(_), None, None) if self.element.is_some() => {
                let error =
                    file.error_at_key("mesh.element", "a mesh file has elements of its own");
                return Err(error.remedy("remove `element`"));
            }
            (Some(path), None, None) => file.load(path, read_file)?,
            (None, Some(block), None) => {
                let shape = self.shape(file, "mesh.block.min", block.min.len())?;
                block.check(file, shape)?.mesh(shape)
            }
            (None, None, Some(disc)) => {
                let shape = self.shape(file, "mesh.disc.centre", disc.centre.len())?;
                disc.check(file, shape)?.mesh(shape)
            }
            _ => {
                let error = file.error_at_key("mesh", "the mesh needs exactly one source");
                return Err(error.remedy("give one of `file`, [mesh.block] and [mesh.disc]"));
            }
        };
        if mesh.cells.is_empty() {
            return Err(file
                .error_at_key("mesh.block.holes", "the holes leave nothing")
                .remedy("make them smaller"));
        }
        let d = mesh.dimension();
        let plane_keys = [
            ("mesh.plane", self.plane.is_some()),
            ("mesh.thickness", self.thickness.is_some()),
        ];
        if let Some((key, _)) = plane_keys.into_iter().find(|&(_, given)| given && d == 3) {
            return Err(file
                .error_at_key(key, "this is for 2D meshes, but the mesh is 3D")
                .remedy("remove it"));
        }
        if let Some(map) = &self.map {
            let map = components(file, "mesh.map", map, d)?;
            for p in &mut mesh.positions {
                *p = std::array::from_fn(|i| {
                    map.get(i).map_or(0.0, |expression| expression.eval(p, 0.0))
                });
            }
        }
        let formulations = self.formulations(file, &mesh)?;
        Ok((mesh, formulations))
    }

    fn shape(&self, file: &TomlFile, key: &str, dimension: usize) -> Result<Shape, InputError> {
        let shape = match (self.element, dimension) {
            (_, ..2 | 4..) => {
                let error = file.error_at_key(
                    key,
                    format!("a point has 2 or 3 coordinates, not {dimension}"),
                );
                return Err(error.remedy("write [x, y] or [x, y, z], with points as decimal marks"));
            }
            (Some(name), _) => name.0,
            (None, 2) => Shape::QUAD8,
            (None, _) => Shape::HEX20,
        };
        if shape.dimension() != dimension {
            let error = file.error_at_key(
                "mesh.element",
                format!("this element does not fill a {dimension}D mesh"),
            );
            return Err(error
                .remedy("triangles and quadrilaterals are 2D; tetrahedra and hexahedra are 3D"));
        }
        Ok(shape)
    }

    fn formulations(&self, file: &TomlFile, mesh: &Mesh) -> Result<Vec<Formulation>, InputError> {
        let special = |shape: Shape| match (self.formulation, shape) {
            (None | Some(FormulationName::Enhanced), Shape::QUAD4 | Shape::HEX8) => {
                Some(Formulation::enhanced(shape))
            }
            (Some(FormulationName::Reduced), Shape::QUAD8 | Shape::HEX20) => {
                Some(Formulation::reduced(shape))
            }
            _ => None,
        };
        let is_asked = self
            .formulation
            .is_some_and(|name| name != FormulationName::Full);
        if is_asked && mesh.cells.iter().all(|cell| special(cell.shape).is_none()) {
            let error = file.error_at_key(
                "mesh.formulation",
                "no element of the mesh has this formulation",
            );
            return Err(
                error.remedy("`enhanced` is for quad4 and hex8, and `reduced` for quad8 and hex20")
            );
        }
        let thickness = self.thickness.map_or(1.0, Positive::get);
        let of = |shape| Formulation {
            thickness,
            ..special(shape).unwrap_or(Formulation::full(shape))
        };
        Ok(mesh.cells.iter().map(|cell| of(cell.shape)).collect())
    }
}

fn read_file(path: &Path) -> Result<Mesh, InputError> {
    if is_deck(path) {
        deck::read_mesh(&Source::read(path, MESH_LIMIT)?)
    } else {
        gmsh::read(path)
    }
}

fn counts(
    file: &TomlFile,
    key: &str,
    cells: &[u32],
    shape: Shape,
) -> Result<[usize; 3], InputError> {
    let cells = components(file, key, cells, shape.dimension())?;
    let nodes: f64 = cells
        .iter()
        .map(|&n| f64::from(n) * shape.degree() as f64 + 1.0)
        .product();
    if cells.contains(&0) {
        return Err(file
            .error_at_key(key, "a number of cells is zero")
            .remedy("give at least 1"));
    } else if nodes > MAX_NODES {
        let cause = format!("this makes {nodes:.1e} nodes, and the limit is {MAX_NODES:e}");
        return Err(file.error_at_key(key, cause).remedy("use fewer cells"));
    }
    Ok(std::array::from_fn(|i| {
        cells.get(i).map_or(1, |&n| n as usize)
    }))
}

impl BlockKeys {
    fn check(&self, file: &TomlFile, shape: Shape) -> Result<Block, InputError> {
        let d = shape.dimension();
        let corners = |key: &str, min: &[f64], max: &[f64]| {
            let max_key = format!("{key}.max");
            let (min, max) = (
                point(file, &format!("{key}.min"), min, d)?,
                point(file, &max_key, max, d)?,
            );
            match (0..d).all(|i| max[i] > min[i] && (max[i] - min[i]).is_finite()) {
                true => Ok((min, max)),
                false => Err(file
                    .error_at_key(&max_key, "the box is empty")
                    .remedy("`max` must exceed `min` along every axis")),
            }
        };
        let (min, max) = corners("mesh.block", &self.min, &self.max)?;
        if self.holes.len() > MAX_HOLES {
            let cause = format!("a block may have {MAX_HOLES} holes at most");
            return Err(file
                .error_at_key("mesh.block.holes", cause)
                .remedy("mesh the body with Gmsh"));
        }
        let mut holes = Vec::new();
        for (i, hole) in self.holes.iter().enumerate() {
            let key = format!("mesh.block.holes.{i}");
            if SIDES.as_flattened().contains(&hole.name.as_str()) {
                let error =
                    file.error_at_key(&format!("{key}.name"), "a side of the block has this name");
                return Err(error.remedy("choose another"));
            }
            let (min, max) = corners(&key, &hole.min, &hole.max)?;
            holes.push(Hole {
                name: hole.name.clone(),
                min,
                max,
            });
        }
        Ok(Block {
            min,
            max,
            cells: counts(file, "mesh.block.cells", &self.cells, shape)?,
            holes,
        })
    }
}

impl DiscKeys {
    fn check(&self, file: &TomlFile, shape: Shape) -> Result<Disc, InputError> {
        let d = shape.dimension();
        let disc = Disc {
            centre: point(file, "mesh.disc.centre", &self.centre, d)?,
            radius: self.radius.get(),
            inner_radius: self.inner_radius.map_or(0.0, NonNegative::get),
            length: self.length.map_or(0.0, Positive::get),
            cells: counts(file, "mesh.disc.cells", &self.cells, shape)?,
        };
        let (around, is_full) = (disc.cells[0], disc.inner_radius == 0.0);
        if is_full {
            let square = [
                around as u32 / 4 + 1,
                around as u32 / 4 + 1,
                disc.cells[2] as u32,
            ];
            counts(file, "mesh.disc.cells", &square[..d], shape)?;
        }
        let (key, cause, remedy) = if disc.inner_radius >= disc.radius {
            (
                "inner_radius",
                "the ring is empty",
                "`inner_radius` must be below `radius`",
            )
        } else if self.length.is_some() != (d == 3) {
            (
                "length",
                "a 3D disc needs a length, and a 2D one has none",
                "the centre's coordinates set the dimension",
            )
        } else if around < 4 || (is_full && around % 4 != 0) {
            (
                "cells",
                "the disc cannot have this many cells around",
                "give at least 4; for a full disc, a multiple of 4",
            )
        } else {
            return Ok(disc);
        };
        Err(file
            .error_at_key(&format!("mesh.disc.{key}"), cause)
            .remedy(remedy))
    }
}
