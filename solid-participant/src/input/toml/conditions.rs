//! Supports and loads, on the groups that their `on` keys name.

use std::collections::BTreeMap;
use std::sync::Arc;

use glissade_formats::toml::TomlFile;
use glissade_formats::{Expression, InputError};

use super::bodies::Table;
use super::components;
use super::keys::{Pressure, SolidFile};
use super::springs::Springs;
use crate::input::names::Names;
use crate::mesh::{Face, Group, Mesh};
use crate::model::{Field, Load, Mass, Model, Movement, Rotations, Stage, Support};

/// A preload takes this long, up to time zero.
pub(super) const PRELOAD_TIME: f64 = 1.0;
const ELEMENTS: &str = "elements";

#[derive(Clone, Copy)]
pub(super) struct Conditions<'a> {
    pub file: &'a TomlFile,
    pub keys: &'a SolidFile,
    pub mesh: &'a Mesh,
    pub bodies: &'a [Table<'a>],
    pub springs: &'a Springs,
    /// The time over which values that do not depend on it grow from zero.
    pub ramp: Option<f64>,
    /// Whether values are needed before time zero too, where they grow to those at that time.
    pub is_preloaded: bool,
}

impl Conditions<'_> {
    /// The union of the groups that the key at `path` names. `pick` takes what is wanted from each,
    /// and says what it is.
    fn select<T: Ord>(
        &self,
        path: &str,
        names: &Names,
        what: &str,
        pick: impl Fn(&Group) -> Vec<T>,
    ) -> Result<Vec<T>, InputError> {
        let mut all = Vec::new();
        if names.0.is_empty() {
            return Err(self
                .file
                .error_at_key(path, "the list is empty")
                .remedy("name a group"));
        }
        for (i, name) in names.0.iter().enumerate() {
            let error = |cause| self.file.error_at_key(&format!("{path}.{i}"), cause);
            if self.keys.body.iter().any(|body| body.name == *name) {
                if what == ELEMENTS && path.starts_with("gravity") {
                    continue;
                }
                return Err(
                    error(format!("`{name}` is a rigid body, and has no {what}"))
                        .remedy("hold it and load it in its own [[body]] table"),
                );
            }
            let Some(group) = self.mesh.find_group(name) else {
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
        self.nodes_at(&format!("{table}.on"), names)
    }

    /// The nodes of the groups that the key at `path` names.
    pub(super) fn nodes_at(&self, path: &str, names: &Names) -> Result<Vec<usize>, InputError> {
        let used = self.mesh.used_nodes();
        self.select(path, names, "nodes of elements", |group| {
            group.nodes.iter().copied().filter(|&n| used[n]).collect()
        })
    }

    fn faces(&self, table: &str, names: &Names) -> Result<Vec<Face>, InputError> {
        self.select(
            &format!("{table}.on"),
            names,
            "faces",
            |group| match group.faces.is_empty() {
                true => self.mesh.faces_or_edges_within(&group.nodes),
                false => group.faces.clone(),
            },
        )
    }

    pub(super) fn cells(
        &self,
        table: &str,
        names: Option<&Names>,
    ) -> Result<Vec<usize>, InputError> {
        match names {
            Some(names) => self.select(&format!("{table}.on"), names, ELEMENTS, |group| {
                group.cells.clone()
            }),
            None => Ok((0..self.mesh.cells.len()).collect()),
        }
    }

    pub(super) fn field(&self, expression: &Expression) -> Field {
        let expression = expression.clone();
        let ramp = self.ramp.filter(|_| !expression.depends_on_time());
        let share = move |time: f64| match ramp {
            Some(duration) => (time / duration).clamp(0.0, 1.0),
            None => (1.0 + time / PRELOAD_TIME).min(1.0),
        };
        match expression.as_constant() {
            Some(value) if value == 0.0 || (ramp.is_none() && !self.is_preloaded) => {
                Field::Constant(value)
            }
            _ if expression.depends_on_space() => Field::Varying(Arc::new(move |x, t| {
                share(t) * expression.eval(x, t.max(0.0))
            })),
            _ => Field::Uniform(Arc::new(move |t| {
                share(t) * expression.eval(&[], t.max(0.0))
            })),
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

    /// The nodes of some groups that have rotations.
    fn turning_nodes(
        &self,
        table: &str,
        names: &Names,
        model: &Model,
    ) -> Result<Vec<usize>, InputError> {
        let turns = |&node: &usize| !model.directors.turning_with(node).is_empty();
        self.select(&format!("{table}.on"), names, "nodes of shells", |group| {
            group.nodes.iter().copied().filter(turns).collect()
        })
    }

    pub(super) fn add_supports(&self, stage: &mut Stage, model: &Model) -> Result<(), InputError> {
        let (dimension, mut turned) = (self.mesh.dimension(), BTreeMap::new());
        let carried: BTreeMap<_, _> = (model.rigid.iter())
            .flat_map(|body| body.attached.iter().map(|it| (it.node, &body.name)))
            .collect();
        for (i, keys) in self.keys.support.iter().enumerate() {
            let table = format!("support.{i}");
            let spatial = [("z", &keys.z), ("rx", &keys.rx), ("ry", &keys.ry)];
            if let Some((key, _)) = spatial.iter().find(|it| it.1.is_some() && dimension == 2) {
                let error = self
                    .file
                    .error_at_key(&format!("{table}.{key}"), format!("a 2D mesh has no {key}"));
                return Err(error.remedy("remove it"));
            }
            let field = |value: &Option<Expression>| value.as_ref().map(|value| self.field(value));
            let (mut values, mut angles) = (
                [&keys.x, &keys.y, &keys.z].map(field),
                [&keys.rx, &keys.ry, &keys.rz].map(field),
            );
            if angles.iter().any(Option::is_some) {
                self.turning_nodes(&table, &keys.on, model)?;
            } else if values.iter().all(Option::is_none) {
                values[..dimension].fill(Some(Field::default()));
                angles.fill(Some(Field::default()));
            }
            let name = stage.support_name(&keys.on.0.join("+"));
            for node in self.nodes(&table, &keys.on)? {
                if let Some(body) = carried.get(&node) {
                    let cause = format!(
                        "node {} is attached to the body `{body}`",
                        self.mesh.node_ids[node]
                    );
                    return Err((self.file.error_at_key(&format!("{table}.on"), cause))
                        .remedy("leave it out here, and hold the body by its `motion`"));
                }
                for (axis, value) in values.iter().enumerate() {
                    stage.supports.extend(value.clone().map(|value| Support {
                        node,
                        axis,
                        movement: Movement::Given(value),
                        name,
                    }));
                }
                let rotations = turned.entry(node).or_insert(Rotations {
                    node,
                    angles: Default::default(),
                    is_frozen: false,
                    name,
                });
                for (old, new) in rotations.angles.iter_mut().zip(&angles) {
                    *old = new.clone().or(old.take());
                }
            }
        }
        turned
            .values()
            .for_each(|rotations| model.hold_rotations(stage, rotations));
        self.springs.anchor(stage, dimension);
        self.bodies
            .iter()
            .try_for_each(|body| body.hold(stage, self))
    }

    /// `name` is that of their array of tables.
    pub(super) fn pressures(
        &self,
        name: &str,
        tables: &[Pressure],
    ) -> Result<Vec<Load>, InputError> {
        let load = |(i, keys): (usize, &Pressure)| {
            let faces = self.faces(&format!("{name}.{i}"), &keys.on)?;
            Ok(Load::Pressure {
                faces,
                value: self.field(&keys.value),
            })
        };
        tables.iter().enumerate().map(load).collect()
    }

    pub(super) fn loads(&self, model: &Model) -> Result<Vec<Load>, InputError> {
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
        for (i, keys) in self.keys.moment.iter().enumerate() {
            let (table, count) = (
                format!("moment.{i}"),
                if self.mesh.dimension() == 2 { 1 } else { 3 },
            );
            if keys.value.len() != count {
                let error = self.file.error_at_key(
                    &format!("{table}.value"),
                    format!("this has {} entries", keys.value.len()),
                );
                return Err(error.remedy("give the moment about x, y and z; in 2D, about z alone"));
            }
            let about = |axis: usize| {
                (axis + count)
                    .checked_sub(3)
                    .map(|i| self.field(&keys.value[i]))
            };
            loads.push(Load::Moment {
                nodes: self.turning_nodes(&table, &keys.on, model)?,
                value: [0, 1, 2].map(|axis| about(axis).unwrap_or_default()),
            });
        }
        loads.extend(self.pressures("pressure", &self.keys.pressure)?);
        for (i, keys) in self.keys.gravity.iter().enumerate() {
            let table = format!("gravity.{i}");
            let is_named = |it: &&Table| {
                keys.on
                    .as_ref()
                    .is_none_or(|on| on.0.contains(&it.body.name))
            };
            loads.push(Load::Gravity {
                on: Mass {
                    cells: self.cells(&table, keys.on.as_ref())?,
                    points: self
                        .bodies
                        .iter()
                        .filter(is_named)
                        .map(Table::weight)
                        .collect(),
                },
                value: value(&table, &keys.value)?,
            });
        }
        for body in self.bodies {
            body.load(&mut loads, self)?;
        }
        Ok(loads)
    }
}
