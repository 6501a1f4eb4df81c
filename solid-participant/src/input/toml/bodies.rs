//! The `[[body]]` tables: their nodes and hinges, and what holds, drives and loads them.

use glissade_formats::toml::TomlFile;
use glissade_formats::{Expression, InputError};
use nalgebra::Vector3;

use super::body_keys::{BodyKeys, Freedoms};
use super::conditions::Conditions;
use super::hull::{ShapeTable, direction};
use super::keys::{AnalysisType, SolidFile};
use super::point;
use crate::element::{Connector, Line, Resistance};
use crate::math::{AXES, Point};
use crate::mesh::Mesh;
use crate::model::{Field, Freedom, Load, Model, Movement, PointMass, Stage, Support};
use crate::rigid::{Follower, RigidBody, Turning};

/// The most bodies that may hang from one another by hinges. The cost grows with the cube of this.
const MAX_CHAIN: usize = 100;

/// A body with the keys that it was made from.
pub(super) struct Table<'a> {
    shape: ShapeTable<'a>,
    pub body: RigidBody,
    mass: f64,
}

/// The dimension that the first body with a shape or a centre gives a solid without a mesh.
pub(super) fn dimension(file: &TomlFile, keys: &SolidFile) -> Result<usize, InputError> {
    for keys in &keys.body {
        let table = String::new();
        if let Some(dimension) = (ShapeTable { file, table, keys }).dimension()? {
            return Ok(dimension);
        }
    }
    Ok(3)
}

/// The index of the body that the key at `path` names.
pub(super) fn find<'b>(
    file: &TomlFile,
    path: &str,
    name: &str,
    bodies: impl Iterator<Item = &'b RigidBody> + Clone,
) -> Result<usize, InputError> {
    bodies
        .clone()
        .position(|it| it.name == name)
        .ok_or_else(|| {
            file.error_at_key(path, format!("there is no body `{name}`"))
                .suggest(name, bodies.map(|it| &it.name))
        })
}

/// Makes the bodies, and adds their nodes to the mesh. `thickness` is that of a plane mesh.
pub(super) fn read<'a>(
    file: &'a TomlFile,
    keys: &'a SolidFile,
    thickness: f64,
    mesh: &mut Mesh,
    warnings: &mut Vec<String>,
) -> Result<Vec<Table<'a>>, InputError> {
    let (dimension, mut tables) = (mesh.dimension(), Vec::<Table>::new());
    for (i, keys) in keys.body.iter().enumerate() {
        let table = format!("body.{i}");
        let shape = ShapeTable { file, table, keys };
        if mesh.find_group(&keys.name).is_some()
            || tables.iter().any(|it| it.body.name == keys.name)
        {
            let cause = format!(
                "another body or a group of the mesh is named `{}`",
                keys.name
            );
            return Err(shape.error("name", cause).remedy("rename one"));
        }
        let mut hull = match dimension {
            2 => shape.hull::<2>(warnings)?,
            _ => shape.hull::<3>(warnings)?,
        };
        let thickness = shape.thickness(dimension, thickness)?;
        hull.iter_mut().for_each(|it| it.thickness = thickness);
        let (mass, placement) = shape.place(hull.as_mut(), dimension)?;
        let origin = match (&keys.hinge, &keys.reference) {
            (Some(_), Some(_)) => {
                return Err(shape
                    .error("reference", "a hinged body turns about its hinge")
                    .remedy("remove this"));
            }
            (Some(hinge), None) => shape.point("hinge.at", &hinge.at, dimension)?,
            (None, Some(at)) => shape.point("reference", at, dimension)?,
            (None, None) => placement.centre,
        };
        let nodes = [(); 2].map(|()| mesh.add_unnumbered_node(origin.into()));
        let mut body = RigidBody::new(keys.name.clone(), nodes, &placement, mesh);
        body.hull = hull.unwrap_or_default();
        if matches!(body.turning, Turning::Increments)
            && keys
                .motion
                .given()
                .filter(|it| it.0.starts_with('r'))
                .count()
                == 3
        {
            body.turning = Turning::Vector;
        }
        let mut table = Table { shape, body, mass };
        table.hinge(&mut tables, mesh)?;
        tables.push(table);
    }
    Ok(tables)
}

impl Table<'_> {
    fn keys(&self) -> &BodyKeys {
        self.shape.keys
    }

    fn hinge(&mut self, earlier: &mut [Self], mesh: &mut Mesh) -> Result<(), InputError> {
        let (Self { shape, body, .. }, at) = (&mut *self, mesh.positions.len());
        let Some(hinge) = &shape.keys.hinge else {
            return Ok(());
        };
        let origin: Point = body.origin.into();
        if let Some(axis) = &hinge.axis {
            if mesh.dimension() == 2 {
                return Err(shape
                    .error("hinge.axis", "in 2D, every hinge is along z")
                    .remedy("remove this"));
            }
            let axis = direction(shape.file, &shape.path("hinge.axis"), axis)?;
            body.turning = Turning::about(axis, mesh, origin);
        }
        let Some(name) = &hinge.to else {
            return Ok(());
        };
        let bodies = earlier.iter().map(|it| &it.body);
        let other = find(shape.file, &shape.path("hinge.to"), name, bodies)
            .map_err(|error| error.remedy("name a body whose table comes before this one"))?;
        let above = |&index: &usize| {
            let name = earlier[index].keys().hinge.as_ref()?.to.as_ref()?;
            earlier.iter().position(|it| it.body.name == *name)
        };
        if std::iter::successors(Some(other), above).count() >= MAX_CHAIN {
            let cause = format!("more than {MAX_CHAIN} bodies hang from one another");
            return Err(shape
                .error("hinge.to", cause)
                .remedy("make the chain a [[shell]] or a mesh"));
        }
        earlier[other].body.attach(body.reference, origin);
        if let Turning::About { axis, carrier } = &mut body.turning {
            *carrier = Some(other);
            // The axis of a plane body never turns.
            earlier[other]
                .body
                .attached
                .extend((axis.node >= at).then_some(*axis));
        }
        Ok(())
    }

    /// Its degrees of freedom, by their keys.
    fn freedoms(&self, dimension: usize) -> Vec<(&'static str, Freedom)> {
        let (body, is_hinged) = (&self.body, self.keys().hinge.is_some());
        let (shifts, turns): (_, &[&str]) = match body.turning {
            Turning::About { .. } if is_hinged => (0, &["angle"]),
            Turning::About { .. } => (dimension, &["rz"]),
            _ => (if is_hinged { 0 } else { dimension }, &["rx", "ry", "rz"]),
        };
        let shifts = (0..shifts).map(|axis| (AXES[axis], (body.reference, axis)));
        let turns = turns
            .iter()
            .enumerate()
            .map(|(axis, &key)| (key, (body.rotation, axis)));
        shifts.chain(turns).collect()
    }

    /// The entries of the table `key`, each with its path.
    fn entries<'v>(
        &self,
        key: &str,
        values: &'v Freedoms,
        dimension: usize,
    ) -> Result<Vec<(String, Freedom, &'v Expression)>, InputError> {
        let freedoms = self.freedoms(dimension);
        let entry = |(name, value)| {
            let path = format!("{key}.{name}");
            let Some(&(_, freedom)) = freedoms.iter().find(|it| it.0 == name) else {
                let names: Vec<_> = freedoms.iter().map(|it| it.0).collect();
                let error = self
                    .shape
                    .error(&path, format!("the body has no degree of freedom `{name}`"));
                return Err(error.remedy(format!("it has {}", names.join(", "))));
            };
            Ok((path, freedom, value))
        };
        values.given().map(entry).collect()
    }

    /// The components of a vector on the body's reference node or on its rotation node.
    fn vector<'v, T>(
        &self,
        key: &str,
        node: usize,
        values: &'v [T],
        dimension: usize,
    ) -> Result<&'v [T], InputError> {
        let count = match self.body.turning {
            Turning::About { .. } if node == self.body.rotation => 1,
            _ => dimension,
        };
        if node == self.body.reference && self.keys().hinge.is_some() {
            Err(self
                .shape
                .error(key, "a hinged body only turns")
                .remedy("give a `moment` or an `angular_velocity`"))
        } else if values.len() != count {
            Err(self
                .shape
                .error(key, format!("this has {} entries", values.len()))
                .remedy(format!("give {count}")))
        } else {
            Ok(values)
        }
    }

    /// Puts the body into a model, with its mass, the nodes that it carries, and its own springs.
    pub(super) fn add_to(
        &self,
        model: &mut Model,
        conditions: &Conditions,
    ) -> Result<(), InputError> {
        let (keys, mut body) = (self.keys(), self.body.clone());
        if let Some(names) = &keys.attach {
            let mut taken = vec![None; model.nodes()];
            for other in &model.rigid {
                other
                    .followers()
                    .for_each(|it| taken[it.node] = Some(&other.name));
            }
            let nodes = conditions.nodes_at(&self.shape.path("attach"), names)?;
            body.turns_little = (model.mesh.cells.iter().zip(&model.sections))
                .filter(|(cell, _)| cell.nodes.iter().any(|it| nodes.binary_search(it).is_ok()))
                .all(|(_, section)| section.material.small_strain);
            for node in nodes {
                if let Some(other) = taken[node] {
                    let cause = format!(
                        "node {} is attached to `{other}` too",
                        model.mesh.node_ids[node]
                    );
                    return Err(self
                        .shape
                        .error("attach", cause)
                        .remedy("attach each node to one body"));
                }
                body.attach(node, model.mesh.positions[node]);
                let directors = model.directors.turning_with(node).into_iter();
                body.attached
                    .extend(directors.map(|(number, vector)| Follower::direction(number, vector)));
            }
        }
        let masses = body.triad.iter().map(|(it, mass)| (it.node, *mass));
        let masses = masses.chain([(body.centre.node, self.mass)]);
        model
            .masses
            .extend(masses.map(|(node, mass)| PointMass { node, mass }));
        let spring: fn(f64) -> Resistance = Resistance::Spring;
        let kinds = [
            ("stiffness", &keys.stiffness, spring),
            ("damping", &keys.damping, Resistance::Dashpot),
        ];
        for (key, values, resistance) in kinds {
            for (path, (node, axis), value) in self.entries(key, values, model.mesh.dimension())? {
                let Some(value) = value.as_constant().filter(|it| *it >= 0.0) else {
                    return Err(self
                        .shape
                        .error(&path, "this is negative, or not constant")
                        .remedy("give a number of at least 0"));
                };
                model.connectors.push(Connector {
                    nodes: vec![node],
                    line: Line::Fixed(vec![Vector3::ith(axis, 1.0)]),
                    resistance: resistance(value),
                });
            }
        }
        model.rigid.push(body);
        Ok(())
    }

    /// Its centre, which is what gravity acts on.
    pub(super) fn weight(&self) -> PointMass {
        PointMass {
            node: self.body.centre.node,
            mass: self.mass,
        }
    }

    /// In a preload, a body would fall if the fluid is all that holds it. So what has no spring and
    /// no mesh to bear it stands still there.
    fn unborne(&self, conditions: &Conditions) -> Vec<Freedom> {
        let (keys, dimension) = (self.keys(), conditions.mesh.dimension());
        let mut ends = conditions
            .keys
            .spring
            .iter()
            .flat_map(|it| [&it.from, &it.to]);
        let is_borne = keys.attach.is_some() || ends.any(|it| it.body.as_ref() == Some(&keys.name));
        let is_loose = |name| !is_borne && keys.stiffness.given().all(|it| it.0 != name);
        let freedoms = self.freedoms(dimension).into_iter();
        freedoms
            .filter(|it| is_loose(it.0))
            .map(|it| it.1)
            .collect()
    }

    /// Adds the body's supports to a stage.
    pub(super) fn hold(
        &self,
        stage: &mut Stage,
        conditions: &Conditions,
    ) -> Result<(), InputError> {
        let (keys, body, dimension) = (self.keys(), &self.body, conditions.mesh.dimension());
        let mut held: Vec<(Freedom, Field)> = Vec::new();
        if keys.hinge.as_ref().is_some_and(|it| it.to.is_none()) {
            held.extend((0..dimension).map(|axis| ((body.reference, axis), Field::default())));
        }
        if conditions.is_preloaded {
            held.extend(
                self.unborne(conditions)
                    .into_iter()
                    .map(|it| (it, Field::default())),
            );
        }
        for (_, freedom, value) in self.entries("motion", &keys.motion, dimension)? {
            held.push((freedom, conditions.field(value)));
        }
        for ((node, axis), field) in held {
            let name = match node == body.rotation {
                true => stage.support_name(&format!("{} moment", body.name)),
                false => stage.support_name(&body.name),
            };
            let movement = Movement::Given(field);
            stage.supports.push(Support {
                node,
                axis,
                movement,
                name,
            });
        }
        Ok(())
    }

    /// Adds its force and its moment to some loads.
    pub(super) fn load(
        &self,
        loads: &mut Vec<Load>,
        conditions: &Conditions,
    ) -> Result<(), InputError> {
        let (keys, body, dimension) = (self.keys(), &self.body, conditions.mesh.dimension());
        for (key, node, values) in [
            ("force", body.reference, &keys.force),
            ("moment", body.rotation, &keys.moment),
        ] {
            let Some(values) = values else { continue };
            let values = self.vector(key, node, values, dimension)?;
            loads.push(Load::Force {
                nodes: vec![node],
                value: std::array::from_fn(|i| {
                    values
                        .get(i)
                        .map(|it| conditions.field(it))
                        .unwrap_or_default()
                }),
            });
        }
        Ok(())
    }

    /// Writes the initial velocities of its two nodes into those of all nodes.
    pub(super) fn launch(
        &self,
        kind: AnalysisType,
        velocity: &mut [Point],
        dimension: usize,
    ) -> Result<(), InputError> {
        let (keys, body) = (self.keys(), &self.body);
        let rates = [
            ("velocity", body.reference, &keys.velocity),
            ("angular_velocity", body.rotation, &keys.angular_velocity),
        ];
        for (key, node, values) in rates {
            velocity[node] = [0.0; 3];
            let Some(values) = values else { continue };
            if matches!(kind, AnalysisType::Static | AnalysisType::Frequency) {
                return Err(self
                    .shape
                    .error(key, "this analysis has no use for a velocity")
                    .remedy("remove it, or set type = \"dynamic\""));
            }
            let values = self.vector(key, node, values, dimension)?;
            velocity[node][..values.len()].copy_from_slice(values);
        }
        Ok(())
    }
}

/// The nodes and weights of a probe on a body: the one that it names, or else the only one whose
/// bounding box holds it.
pub(super) fn locate(
    file: &TomlFile,
    table: &str,
    keys: &super::keys::ProbeKeys,
    model: &Model,
) -> Result<Option<Vec<(usize, f64)>>, InputError> {
    /// A share of a body's size, for a point on its surface.
    const SLACK: f64 = 1e-3;
    let key = format!("{table}.position");
    let at = point(file, &key, &keys.position, model.mesh.dimension())?;
    if let Some(name) = &keys.body {
        let index = find(file, &format!("{table}.body"), name, model.rigid.iter())?;
        return Ok(Some(model.rigid[index].weights(&at)));
    } else if let Some(weights) = model.mesh.locate(&at) {
        return Ok(Some(weights));
    }
    let mut around = model.rigid.iter().filter(|body| {
        let (low, high) = crate::math::bounds(body.hull.nodes.iter().copied());
        let slack = SLACK * body.triad[0].0.arm.norm();
        (0..3).all(|i| low[i] - slack <= at[i] && at[i] <= high[i] + slack)
    });
    match (around.next(), around.next()) {
        (Some(first), Some(second)) => {
            let cause = format!(
                "probe `{}` may lie on `{}` or on `{}`",
                keys.name, first.name, second.name
            );
            Err(file
                .error_at_key(&key, cause)
                .remedy("name one as its `body`"))
        }
        (body, _) => Ok(body.map(|it| it.weights(&at))),
    }
}
