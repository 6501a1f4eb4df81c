//! Materials, supports and loads, on the groups that their `on` keys name.

use std::sync::Arc;

use glissade_formats::toml::{Positive, TomlFile};
use glissade_formats::{Expression, InputError};

use super::components;
use super::keys::{MaterialModel, SolidFile};
use crate::input::find_group;
use crate::input::names::Names;
use crate::material::{Law, Material};
use crate::mesh::{Face, Group, Mesh};
use crate::model::{Field, Load, Movement, Stage, Support};

pub(super) struct Conditions<'a> {
    pub file: &'a TomlFile,
    pub keys: &'a SolidFile,
    pub mesh: &'a Mesh,
    /// The time over which values that do not depend on it grow from zero.
    pub ramp: Option<f64>,
}

impl Conditions<'_> {
    /// The union of the named groups. `pick` takes what is wanted from each, and says what it is.
    fn select<T: Ord>(
        &self,
        table: &str,
        names: &Names,
        what: &str,
        pick: impl Fn(&Group) -> Vec<T>,
    ) -> Result<Vec<T>, InputError> {
        let mut all = Vec::new();
        if names.0.is_empty() {
            return Err(self
                .file
                .error_at_key(&format!("{table}.on"), "the list is empty")
                .remedy("name a group"));
        }
        for (i, name) in names.0.iter().enumerate() {
            let error = |cause| self.file.error_at_key(&format!("{table}.on.{i}"), cause);
            let Some(group) = find_group(self.mesh, name) else {
                return Err(error(format!("the mesh has no group `{name}`"))
                    .suggest(name, self.mesh.groups.keys()));
            };
            let members = pick(group);
            if members.is_empty() {
                return Err(error(format!("`{name}` has no {what}"))
                    .remedy(format!("name a group of {what}")));
            }
            all.extend(members);
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    fn nodes(&self, table: &str, names: &Names) -> Result<Vec<usize>, InputError> {
        let used = self.mesh.used_nodes();
        self.select(table, names, "nodes of elements", |group| {
            group.nodes.iter().copied().filter(|&n| used[n]).collect()
        })
    }

    fn faces(&self, table: &str, names: &Names) -> Result<Vec<Face>, InputError> {
        self.select(table, names, "faces", |group| {
            match group.faces.is_empty() {
                true => self.mesh.faces_within(&group.nodes),
                false => group.faces.clone(),
            }
        })
    }

    fn cells(&self, table: &str, names: Option<&Names>) -> Result<Vec<usize>, InputError> {
        match names {
            Some(names) => self.select(table, names, "elements", |group| group.cells.clone()),
            None => Ok((0..self.mesh.cells.len()).collect()),
        }
    }

    fn field(&self, expression: &Expression) -> Field {
        let expression = expression.clone();
        let ramp = self.ramp.filter(|_| !expression.depends_on_time());
        let share = move |time: f64| ramp.map_or(1.0, |duration| (time / duration).min(1.0));
        match expression.as_constant() {
            Some(value) if value == 0.0 || ramp.is_none() => Field::Constant(value),
            _ if expression.depends_on_space() => {
                Field::Varying(Arc::new(move |x, t| share(t) * expression.eval(x, t)))
            }
            _ => Field::Uniform(Arc::new(move |t| share(t) * expression.eval(&[], t))),
        }
    }

    pub(super) fn vector(
        &self,
        key: &str,
        values: &[Expression],
    ) -> Result<[Field; 3], InputError> {
        let values = components(self.file, key, values, self.mesh.dimension())?;
        Ok(std::array::from_fn(|i| {
            values
                .get(i)
                .map(|value| self.field(value))
                .unwrap_or_default()
        }))
    }

    /// The material of each cell.
    pub(super) fn materials(
        &self,
        needs_density: bool,
        plane_stress: bool,
    ) -> Result<Vec<Material>, InputError> {
        let mut materials = vec![None; self.mesh.cells.len()];
        for (i, keys) in self.keys.material.iter().enumerate() {
            let table = format!("material.{i}");
            if keys.poisson_ratio <= -1.0 || keys.poisson_ratio >= 0.5 {
                let error = self.file.error_at_key(
                    &format!("{table}.poisson_ratio"),
                    "no elastic solid has this Poisson's ratio",
                );
                return Err(error.remedy(
                    "give a number above -1 and below 0.5; 0.499 is as good as incompressible",
                ));
            } else if needs_density && keys.density.is_none() {
                let error = self.file.error_at_key(
                    &table,
                    "the material has no density, which inertia and gravity need",
                );
                return Err(error.remedy("set `density`"));
            }
            let law = match keys.model {
                MaterialModel::Linear => Law::Linear,
                MaterialModel::StVenantKirchhoff => Law::StVenantKirchhoff,
                MaterialModel::NeoHookean => Law::NeoHookean,
            };
            let density = keys.density.map_or(0.0, Positive::get);
            let material = Material {
                plane_stress,
                ..Material::new(law, keys.youngs_modulus.get(), keys.poisson_ratio, density)
            };
            self.cells(&table, keys.on.as_ref())?
                .into_iter()
                .for_each(|cell| materials[cell] = Some(material));
        }
        let missing = |cell: usize| {
            let group = self
                .mesh
                .groups
                .iter()
                .find(|(_, group)| group.cells.contains(&cell));
            let within = group
                .map(|(name, _)| format!(" of `{name}`"))
                .unwrap_or_default();
            let cause = format!(
                "element {}{within} has no material",
                self.mesh.cells[cell].id
            );
            self.file
                .error_at_key("material", cause)
                .remedy("add a [[material]]; one without `on` covers all elements")
        };
        materials
            .into_iter()
            .enumerate()
            .map(|(cell, material)| material.ok_or_else(|| missing(cell)))
            .collect()
    }

    pub(super) fn add_supports(&self, stage: &mut Stage) -> Result<(), InputError> {
        for (i, keys) in self.keys.support.iter().enumerate() {
            if keys.z.is_some() && self.mesh.dimension() == 2 {
                return Err(self
                    .file
                    .error_at_key(&format!("support.{i}.z"), "a 2D mesh has no z")
                    .remedy("remove it"));
            }
            let mut values = [&keys.x, &keys.y, &keys.z]
                .map(|value| value.as_ref().map(|value| self.field(value)));
            if values.iter().all(Option::is_none) {
                values[..self.mesh.dimension()].fill(Some(Field::default()));
            }
            let name = stage.support_name(&keys.on.0.join("+"));
            for node in self.nodes(&format!("support.{i}"), &keys.on)? {
                for (axis, value) in values.iter().enumerate() {
                    stage.supports.extend(value.clone().map(|value| Support {
                        node,
                        axis,
                        movement: Movement::Given(value),
                        name,
                    }));
                }
            }
        }
        Ok(())
    }

    pub(super) fn loads(&self) -> Result<Vec<Load>, InputError> {
        let mut loads = Vec::new();
        let value = |table: &str, values| self.vector(&format!("{table}.value"), values);
        for (i, keys) in self.keys.force.iter().enumerate() {
            let table = format!("force.{i}");
            loads.push(Load::Force {
                nodes: self.nodes(&table, &keys.on)?,
                value: value(&table, &keys.value)?,
            });
        }
        for (i, keys) in self.keys.traction.iter().enumerate() {
            let table = format!("traction.{i}");
            loads.push(Load::Traction {
                faces: self.faces(&table, &keys.on)?,
                value: value(&table, &keys.value)?,
            });
        }
        for (i, keys) in self.keys.pressure.iter().enumerate() {
            let faces = self.faces(&format!("pressure.{i}"), &keys.on)?;
            loads.push(Load::Pressure {
                faces,
                value: self.field(&keys.value),
            });
        }
        for (i, keys) in self.keys.gravity.iter().enumerate() {
            let table = format!("gravity.{i}");
            loads.push(Load::Gravity {
                cells: self.cells(&table, keys.on.as_ref())?,
                value: value(&table, &keys.value)?,
            });
        }
        Ok(loads)
    }
}
