//! The part of a mesh that serves as a wall.

use std::collections::{HashMap, HashSet};

use super::sides::SideKey;
use super::{Element, Group, Mesh};
use crate::InputError;

/// Nodes, and facets as indices into them.
type Surface<const D: usize> = (Vec<[f64; D]>, Vec<[u32; D]>);

impl Mesh {
    /// The segments (`D` = 2) or triangles (`D` = 3) of a group or of the whole mesh, with only the
    /// nodes that they use. Quadrilaterals and second-order elements are split.
    ///
    /// A group of volumes (in 2D, of surfaces) gives its boundary. So does a mesh of nothing else.
    pub fn surface<const D: usize>(&self, group: Option<&str>) -> Result<Surface<D>, InputError> {
        self.surface_without(group, &[])
    }

    /// The same, less the groups that are `left_out`.
    pub fn surface_without<const D: usize>(
        &self,
        group: Option<&str>,
        left_out: &[&str],
    ) -> Result<Surface<D>, InputError> {
        let mut gaps = HashSet::new();
        for name in left_out {
            let faces = self.faces(Some(self.group_near(name, D)?), D, &HashSet::new());
            gaps.extend(faces.iter().map(Element::key));
        }
        let chosen = group.map(|name| self.group_near(name, D)).transpose()?;
        let mut used = Vec::new();
        let mut renumbered = vec![None; self.nodes.len()];
        let mut facets = Vec::new();
        for element in self.faces(chosen, D, &gaps) {
            for corners in element.kind.simplices().as_chunks::<D>().0 {
                facets.push(corners.map(|corner| {
                    let node = element.nodes[corner] as usize;
                    *renumbered[node].get_or_insert_with(|| {
                        used.push(self.nodes[node]);
                        used.len() as u32 - 1
                    })
                }));
            }
        }
        if facets.is_empty() {
            let whose = group.map_or("the mesh".to_owned(), |name| format!("the group `{name}`"));
            let (elements, remedy) = match D {
                2 => (
                    "line or surface elements",
                    "a 2D wall is a `Physical Curve` or a `Physical Surface` of a Gmsh mesh",
                ),
                _ => (
                    "surface or volume elements",
                    "a 3D wall is a `Physical Surface`, a `Physical Volume`, or an STL file",
                ),
            };
            return Err(self
                .error(format!("{whose} has no {elements}"))
                .remedy(remedy));
        }
        let size = used
            .iter()
            .flatten()
            .fold(0.0, |size: f64, x| size.max(x.abs()));
        if D == 2
            && let Some([x, y, z]) = used
                .iter()
                .find(|p| (p[2] - used[0][2]).abs() > 1e-6 * size)
        {
            return Err(self
                .error(format!(
                    "the case is 2D, but the node at ({x}, {y}, {z}) leaves the plane"
                ))
                .remedy("draw the curve in the x-y plane"));
        }
        let nodes = used.iter().map(|p| std::array::from_fn(|axis| p[axis]));
        Ok((nodes.collect(), facets))
    }

    /// Of several groups of one name, the one that is a wall in a space of `dimensions`.
    fn group_near(&self, name: &str, dimensions: usize) -> Result<&Group, InputError> {
        let fits = |group: &&Group| group.name == name && group.dimension + 1 == dimensions;
        (self.groups.iter().find(fits)).map_or_else(|| self.group(name), Ok)
    }

    fn faces(
        &self,
        group: Option<&Group>,
        dimensions: usize,
        gaps: &HashSet<SideKey>,
    ) -> Vec<Element> {
        let all = Vec::from_iter(0..self.elements.len());
        let members = group.map_or(&all, |group| &group.elements).iter();
        let of_dimension = |dimension: usize| {
            let elements = members.clone().map(|&index| (index, &self.elements[index]));
            elements.filter(move |(_, element)| element.kind.dimension() == dimension)
        };
        let sides = || of_dimension(dimensions).flat_map(|(_, cell)| cell.sides());
        let mut cells_at = HashMap::<_, u32>::new();
        sides().for_each(|side| *cells_at.entry(side.key()).or_default() += 1);
        let is_inner = |face: &Element| cells_at.get(&face.key()).is_some_and(|&cells| cells > 1);

        // Mesh.SaveAll writes the faces between touching volumes too, in no group.
        let mut is_named = vec![false; self.elements.len()];
        let named = self.groups.iter().flat_map(|group| &group.elements);
        named.for_each(|&index| is_named[index] = true);
        let given = of_dimension(dimensions - 1)
            .filter(|&(index, face)| is_named[index] || !is_inner(face))
            .map(|(_, face)| face.clone());
        let is_kept = |face: &Element| !gaps.contains(&face.key());
        let faces: Vec<_> = given.filter(is_kept).collect();
        match faces.is_empty() {
            true => sides().filter(|it| !is_inner(it) && is_kept(it)).collect(),
            false => faces,
        }
    }
}
