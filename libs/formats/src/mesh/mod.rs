//! Meshes from Gmsh, STL and VTK files.

pub mod gmsh;
mod part;
mod sides;
pub mod stl;
mod surface;
pub mod vtk;
mod words;

use std::path::{Path, PathBuf};

use crate::{CellKind, InputError};

/// A mesh as its file has it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// The file, to name in errors.
    pub path: PathBuf,
    pub nodes: Vec<[f64; 3]>,
    /// Each node's number in the file. STL has none, so its nodes count from 1.
    pub node_numbers: Vec<u64>,
    pub elements: Vec<Element>,
    pub groups: Vec<Group>,
}

/// One element of any dimension.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub kind: CellKind,
    /// The element's number in the file.
    pub number: u64,
    /// Indices into [`Mesh::nodes`], in VTK's order. A wedge of second order is a
    /// [`CellKind::Prism6`] with 15 or 18 of them.
    pub nodes: Vec<u32>,
}

/// A physical group of Gmsh, a `solid` of a text STL file, or the cells of a VTK file with one label.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// A group without a name goes by its number.
    pub name: String,
    pub dimension: usize,
    /// Indices into [`Mesh::elements`].
    pub elements: Vec<usize>,
}

/// Reads a Gmsh, STL or VTK file, as its extension says.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh, InputError> {
    let path = path.as_ref();
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("stl") => stl::read(path),
        Some("msh" | "msh2" | "msh22" | "msh4" | "msh41") => gmsh::read(path),
        Some("vtk" | "vtp" | "vtu") => vtk::read(path),
        Some("geo") => Err(InputError::new("this is a Gmsh script, not a mesh")
            .in_file(path)
            .remedy("mesh it with `gmsh -3 FILE.geo` (or -2, -1), and give the .msh file")),
        _ => Err(
            InputError::new("the file's extension names no mesh format that is read")
                .in_file(path)
                .remedy(
                    "give a Gmsh file (.msh), an STL file (.stl) or a VTK file (.vtk, .vtp, .vtu)",
                ),
        ),
    }
}

impl Mesh {
    /// The group of this name. An unknown name gets a "did you mean".
    pub fn group(&self, name: &str) -> Result<&Group, InputError> {
        let mut named = self.groups.iter().filter(|group| group.name == name);
        match (named.next(), named.next()) {
            (Some(group), None) => Ok(group),
            (Some(_), Some(_)) => Err(self
                .error(format!("groups of different dimensions are named `{name}`"))
                .remedy("give each physical group a name of its own")),
            (None, _) if self.groups.is_empty() => Err(self
                .error(format!("the mesh has no groups, so none is named `{name}`"))
                .remedy("add a physical group in Gmsh; an STL file needs no group name")
                .remedy("with Mesh.SaveAll, Gmsh keeps its groups only in the format msh41")),
            (None, _) => Err(self
                .error(format!("the mesh has no group `{name}`"))
                .suggest(name, self.groups.iter().map(|group| &group.name))),
        }
    }

    fn error(&self, cause: String) -> InputError {
        InputError::new(cause).in_file(&self.path)
    }
}
