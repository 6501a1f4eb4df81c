//! The `[mesh]` table.

use std::path::{Path, PathBuf};

use glissade_formats::toml::{NonNegative, Positive, Spanned, TomlFile};
use glissade_formats::{Expression, InputError, MESH_LIMIT, Source};
use schemars::JsonSchema;
use serde::Deserialize;

use super::element_name::ElementName;
use super::{components, point};
use crate::element::{Formulation, Shell};
use crate::input::body_cells::{ThinGroups, keep_body};
use crate::input::names::Names;
use crate::input::{deck, gmsh, is_deck};
use crate::material::Material;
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
    /// The physical groups of a Gmsh `file` that are the solid. Default: all of the file.
    body: Option<Names>,
    /// A rectangle or a box.
    block: Option<BlockKeys>,
    /// A disc, ring, cylinder or tube.
    disc: Option<DiscKeys>,
    /// The elements of a block or disc. Default: `quad8` or `hex20`; in a shell, `line3` or `quad9`.
    element: Option<ElementName>,
    /// Of solid elements. Default: `enhanced` for `quad4` and `hex8`. For the others, `mixed` if
    /// their law takes a `bulk_modulus`, and else `full`.
    formulation: Option<FormulationName>,
    /// Of a 2D mesh. Default: `strain`.
    plane: Option<Plane>,
    /// Of a 2D mesh along z, in m. Default: 1.
    thickness: Option<Positive>,
    /// Moves every node to this position, given as expressions in its x, y and z. It can scale,
    /// shift, grade or bend a mesh.
    map: Option<Vec<Expression>>,
}

/// A rectangle or a box. Its sides are the groups `left`, `right`, `bottom`, `top`, and in 3D
/// `back` and `front`: the low and the high side along x, y and z.
#[derive(Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Block")]
struct BlockKeys {
    /// The lowest corner, in m.
    min: Vec<f64>,
    /// The highest corner, in m. For a shell, it equals `min` along one axis.
    max: Vec<f64>,
    /// The number of cells along each axis.
    cells: Vec<u32>,
    /// Boxes to leave out. The grid is fitted to their sides.
    #[serde(default)]
    holes: Vec<HoleKeys>,
}

/// A box that is left out of a block.
#[derive(Clone, Deserialize, JsonSchema)]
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
    /// In m. Default: 0, for a full disc. For a shell, it equals `radius`.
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
    /// The pressure has fewer unknowns than the displacement: no locking near incompressibility.
    Mixed,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Plane {
    /// No strain along z.
    Strain,
    /// No stress along z.
    Stress,
}

impl MeshKeys {
    /// Of a plane mesh.
    pub(super) fn thickness(&self) -> f64 {
        self.thickness.map_or(1.0, Positive::get)
    }

    pub(super) fn build(&self, file: &TomlFile, thin: &ThinGroups) -> Result<Mesh, InputError> {
        let body = self.body.as_ref().map(|names| &names.0[..]);
        if body.is_some() && self.file.as_ref().is_none_or(|path| is_deck(path)) {
            let error = file.error_at_key("mesh.body", "only a Gmsh file has parts to choose");
            return Err(error.remedy("remove `body`"));
        }
        let mut mesh = match (&self.file, &self.block, &self.disc) {
            (Some(_), None, None) if self.element.is_some() => {
                let error =
                    file.error_at_key("mesh.element", "a mesh file has elements of its own");
                return Err(error.remedy("remove `element`"));
            }
            (Some(path), None, None) => file.load(path, |path| read_file(path, body, thin))?,
            (None, Some(block), None) => self.mesh_block(file, block, !thin.is_empty())?,
            (None, None, Some(disc)) => self.mesh_disc(file, disc, !thin.is_empty())?,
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
        if self.file.is_none() && !thin.is_empty() && mesh.space.is_none() && mesh.dimension() == 2
        {
            // A plane block or disc that is a shell is a plate.
            mesh.space = Some(3);
            let cells: Vec<usize> = (0..mesh.cells.len()).collect();
            mesh.groups
                .values_mut()
                .for_each(|group| group.faces.clear());
            mesh.groups
                .insert("front".to_owned(), mesh.group_of(Vec::new(), cells));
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
        Ok(mesh)
    }

    /// A block that is flat along one axis is the high side of a solid one.
    fn mesh_block(
        &self,
        file: &TomlFile,
        keys: &BlockKeys,
        has_shells: bool,
    ) -> Result<Mesh, InputError> {
        let flat = keys
            .min
            .iter()
            .zip(&keys.max)
            .position(|(low, high)| low == high)
            .filter(|_| has_shells);
        let shape = self.shape(file, "mesh.block.min", keys.min.len(), flat.is_some())?;
        let Some(axis) = flat else {
            return Ok(keys.check(file, shape)?.mesh(shape));
        };
        let mut keys = keys.clone();
        let depth = 1.0 + keys.max[axis].abs();
        for (low, high) in keys
            .holes
            .iter_mut()
            .filter_map(|it| it.min.get_mut(axis).zip(it.max.get_mut(axis)))
        {
            (*low, *high) = (*low - depth, *high + depth);
        }
        keys.min[axis] -= depth;
        let mut block = keys.check(file, shape)?;
        block.cells[axis] = 1;
        Ok(block.mesh(shape).sheet(SIDES[axis][1]))
    }

    /// A ring of no width is the outer side of a solid one.
    fn mesh_disc(
        &self,
        file: &TomlFile,
        keys: &DiscKeys,
        has_shells: bool,
    ) -> Result<Mesh, InputError> {
        let is_thin = has_shells
            && keys
                .inner_radius
                .is_some_and(|it| it.get() == keys.radius.get());
        let shape = self.shape(file, "mesh.disc.centre", keys.centre.len(), is_thin)?;
        let mesh = keys.check(file, shape, is_thin)?.mesh(shape);
        Ok(if is_thin { mesh.sheet("outer") } else { mesh })
    }

    /// The shape of a solid mesh; or that of one whose sides have the elements, if those are thin.
    fn shape(
        &self,
        file: &TomlFile,
        key: &str,
        dimension: usize,
        is_thin: bool,
    ) -> Result<Shape, InputError> {
        if !(2..=3).contains(&dimension) {
            let error = file.error_at_key(
                key,
                format!("a point has 2 or 3 coordinates, not {dimension}"),
            );
            return Err(error.remedy("write [x, y] or [x, y, z], with points as decimal marks"));
        }
        let default = match (dimension, is_thin) {
            (2, false) => Shape::QUAD8,
            (2, true) => Shape::LINE3,
            (_, false) => Shape::HEX20,
            (_, true) => Shape::QUAD9,
        };
        let wanted = self.element.map_or(default, |name| name.0);
        let fits = |shape: &Shape| {
            shape.dimension() == dimension
                && wanted == if is_thin { shape.side_shape(0) } else { *shape }
        };
        let quadrilaterals = [Shape::QUAD4, Shape::QUAD9].into_iter();
        quadrilaterals.chain(Shape::ALL).find(fits).ok_or_else(|| {
            let cause = format!("this element does not fill a {dimension}D {}", if is_thin { "shell" } else { "mesh" });
            file.error_at_key("mesh.element", cause).remedy(
                "triangles and quadrilaterals are 2D, or shells in 3D; lines are shells in 2D; the others are 3D",
            )
        })
    }

    /// The formulation that is asked for, if a shape has it.
    fn special(&self, shape: Shape) -> Option<Formulation> {
        match (self.formulation, shape) {
            (None | Some(FormulationName::Enhanced), Shape::QUAD4 | Shape::HEX8) => {
                Some(Formulation::enhanced(shape))
            }
            (Some(FormulationName::Reduced), Shape::QUAD8 | Shape::HEX20) => {
                Some(Formulation::reduced(shape))
            }
            (Some(FormulationName::Mixed), _) => Some(Formulation::mixed(shape)),
            _ => None,
        }
    }

    pub(super) fn check_formulation(&self, file: &TomlFile, mesh: &Mesh) -> Result<(), InputError> {
        let is_asked = self
            .formulation
            .is_some_and(|name| name != FormulationName::Full);
        if is_asked
            && mesh
                .cells
                .iter()
                .all(|cell| mesh.is_thin(cell) || self.special(cell.shape).is_none())
        {
            let error = file.error_at_key(
                "mesh.formulation",
                "no element of the mesh has this formulation",
            );
            return Err(error.remedy("`enhanced` is for quad4 and hex8, and `reduced` for quad8 and hex20; shells have none"));
        }
        Ok(())
    }

    pub(super) fn formulation(
        &self,
        shape: Shape,
        material: &Material,
        shell: Option<Shell>,
    ) -> Formulation {
        let is_rubber = !material.law.is_linear() && material.law.closed_form().is_none();
        let formulation = match (shell, self.special(shape)) {
            (Some(shell), _) => Formulation::thin(shape, shell),
            (None, Some(special)) => special,
            (None, None) if is_rubber && self.formulation != Some(FormulationName::Full) => {
                Formulation::mixed(shape)
            }
            (None, None) => Formulation::full(shape),
        };
        Formulation {
            thickness: self.thickness(),
            plane_stress: self.plane == Some(Plane::Stress),
            ..formulation
        }
    }
}

fn read_file(path: &Path, body: Option<&[String]>, thin: &ThinGroups) -> Result<Mesh, InputError> {
    let all = match is_deck(path) {
        true => deck::read_mesh(&Source::read(path, MESH_LIMIT)?)?,
        false => gmsh::read(path, body)?,
    };
    keep_body(all, thin).map_err(|error| error.in_file(path))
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
    fn check(&self, file: &TomlFile, shape: Shape, is_thin: bool) -> Result<Disc, InputError> {
        let d = shape.dimension();
        let mut disc = Disc {
            centre: point(file, "mesh.disc.centre", &self.centre, d)?,
            radius: self.radius.get(),
            inner_radius: self.inner_radius.map_or(0.0, NonNegative::get),
            length: self.length.map_or(0.0, Positive::get),
            cells: counts(file, "mesh.disc.cells", &self.cells, shape)?,
        };
        if is_thin {
            (disc.inner_radius, disc.cells[1]) = (disc.radius / 2.0, 1);
        }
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
