//! The material and the formulation of each cell.

use std::sync::Arc;

use glissade_formats::InputError;

use super::conditions::Conditions;
use super::keys::ShellType;
use super::materials::MaterialTable;
use super::mesh::MeshKeys;
use crate::element::{Shell, Theory};
use crate::material::Material;
use crate::mesh::interpolate;
use crate::model::Section;

impl Conditions<'_> {
    /// The error that a cell lacks what a `table` would give it.
    fn lack(&self, cell: usize, table: &str, what: &str) -> InputError {
        let group = self
            .mesh
            .groups
            .iter()
            .find(|(_, group)| group.cells.contains(&cell));
        let within = group
            .map(|(name, _)| format!(" of `{name}`"))
            .unwrap_or_default();
        let cause = format!("element {}{within} has no {what}", self.mesh.cells[cell].id);
        (self.file.error_at_key(table, cause)).remedy(format!(
            "add a [[{table}]]; one without `on` covers all elements"
        ))
    }

    fn materials(&self, needs_density: bool) -> Result<Vec<Option<Arc<Material>>>, InputError> {
        let mut materials = vec![None; self.mesh.cells.len()];
        for (i, keys) in self.keys.material.iter().enumerate() {
            let name = &format!("material.{i}");
            let material = Arc::new(
                MaterialTable {
                    keys,
                    name,
                    conditions: self,
                }
                .material()?,
            );
            if needs_density && keys.density.is_none() {
                let error = self.file.error_at_key(
                    name,
                    "the material has no density, which inertia and gravity need",
                );
                return Err(error.remedy("set `density`"));
            }
            for cell in self.cells(name, keys.on.as_ref())? {
                materials[cell] = Some(material.clone());
            }
        }
        Ok(materials)
    }

    fn shells(&self) -> Result<Vec<Option<Shell>>, InputError> {
        let (mesh, mut shells) = (self.mesh, vec![None; self.mesh.cells.len()]);
        for (i, keys) in self.keys.shell.iter().enumerate() {
            let table = format!("shell.{i}");
            for index in self.cells(&table, keys.on.as_ref())? {
                let cell = &mesh.cells[index];
                let centre =
                    interpolate(&cell.shape.values(&cell.shape.centre()), mesh.points(cell));
                let thickness = keys.thickness.eval(&centre, 0.0);
                let is_valid =
                    thickness > 0.0 && thickness.is_finite() && !keys.thickness.depends_on_time();
                if !mesh.is_thin(cell) {
                    let error = self.file.error_at_key(
                        &table,
                        format!("element {} is solid, and cannot be a shell", cell.id),
                    );
                    return Err(
                        error.remedy("name a group of surface elements in `on`; in 2D, of lines")
                    );
                } else if !is_valid {
                    let cause = format!(
                        "the thickness of element {} is not a fixed, positive number",
                        cell.id
                    );
                    return Err(self
                        .file
                        .error_at_key(&format!("{table}.thickness"), cause)
                        .remedy("give one in m"));
                }
                let theory = match keys.kind {
                    ShellType::Shell => Theory::Mindlin,
                    ShellType::Membrane => Theory::Membrane,
                };
                shells[index] = Some(Shell {
                    theory,
                    thickness,
                    offset: keys.offset.unwrap_or(0.0),
                });
            }
        }
        Ok(shells)
    }

    pub(super) fn sections(
        &self,
        keys: &MeshKeys,
        needs_density: bool,
    ) -> Result<Vec<Section>, InputError> {
        keys.check_formulation(self.file, self.mesh)?;
        let mut sections = Vec::new();
        for (index, (material, shell)) in self
            .materials(needs_density)?
            .into_iter()
            .zip(self.shells()?)
            .enumerate()
        {
            let (cell, material) = (
                &self.mesh.cells[index],
                material.ok_or_else(|| self.lack(index, "material", "material"))?,
            );
            if self.mesh.is_thin(cell) && shell.is_none() {
                return Err(self.lack(index, "shell", "thickness"));
            }
            let formulation = keys.formulation(cell.shape, &material, shell);
            sections.push(Section {
                formulation,
                material,
            });
        }
        Ok(sections)
    }
}
