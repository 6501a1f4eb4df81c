//! The `[[spring]]` and `[[mooring]]` tables.

use glissade_formats::InputError;
use glissade_formats::toml::{NonNegative, Positive, TomlFile};
use nalgebra::Vector3;

use super::bodies::{self, Table};
use super::body_keys::EndKeys;
use super::keys::SolidFile;
use super::point;
use crate::element::{Connector, Line, Resistance};
use crate::mesh::Mesh;
use crate::model::{Equation, Field, Model, Movement, Stage, Support};

/// All springs, dampers and mooring lines.
#[derive(Default)]
pub(super) struct Springs {
    connectors: Vec<Connector>,
    /// For the ends that move with the mesh, each with the path of its table.
    equations: Vec<(String, Equation)>,
    /// The ends on the ground, each with the name of its reaction.
    anchors: Vec<(usize, String)>,
}

struct Reader<'a, 'b> {
    file: &'a TomlFile,
    mesh: &'a mut Mesh,
    bodies: &'a mut [Table<'b>],
    springs: Springs,
}

impl Reader<'_, '_> {
    /// Adds the node of an end.
    fn end(&mut self, table: String, keys: &EndKeys, name: &str) -> Result<usize, InputError> {
        let (file, dimension) = (self.file, self.mesh.dimension());
        let at = point(file, &format!("{table}.at"), &keys.at, dimension)?;
        let node = self.mesh.add_unnumbered_node(at);
        match (&keys.body, keys.mesh) {
            (None, false) => self.springs.anchors.push((node, name.to_owned())),
            (Some(name), false) => {
                let index = bodies::find(
                    file,
                    &format!("{table}.body"),
                    name,
                    self.bodies.iter().map(|it| &it.body),
                )?;
                self.bodies[index].body.attach(node, at);
            }
            (None, true) => {
                let weights = self.mesh.locate(&at).ok_or_else(|| {
                    file.error_at_key(&format!("{table}.at"), "this end lies outside the mesh")
                        .remedy("give a point of the undeformed mesh")
                })?;
                for axis in 0..dimension {
                    let terms = weights
                        .iter()
                        .map(|&(other, weight)| ((other, axis), weight));
                    let (dependent, terms) = (
                        (node, axis),
                        terms.filter(|it| it.1.abs() > f64::EPSILON).collect(),
                    );
                    self.springs
                        .equations
                        .push((table.clone(), Equation { dependent, terms }));
                }
            }
            (Some(_), true) => {
                let error = file.error_at_key(
                    &format!("{table}.mesh"),
                    "this end moves with a body already",
                );
                return Err(error.remedy("remove `body` or `mesh`"));
            }
        }
        Ok(node)
    }

    /// Joins two ends by what `resistances` gives for the distance between them.
    fn join(
        &mut self,
        (kind, index): (&str, usize),
        name: Option<&String>,
        [from, to]: [&EndKeys; 2],
        resistances: impl Fn(f64) -> Vec<Resistance>,
    ) -> Result<(), InputError> {
        let name = name
            .cloned()
            .unwrap_or_else(|| format!("{kind} {}", index + 1));
        let first = self.end(format!("{kind}.{index}.from"), from, &name)?;
        let second = self.end(format!("{kind}.{index}.to"), to, &name)?;
        let span =
            Vector3::from(self.mesh.positions[second]) - Vector3::from(self.mesh.positions[first]);
        let error = |cause| self.file.error_at_key(&format!("{kind}.{index}.to"), cause);
        if (&from.body, from.mesh) == (&to.body, to.mesh) && !from.mesh {
            return Err(error("both ends move alike, so this does nothing")
                .remedy("give one end a `body`, or `mesh = true`"));
        } else if !span.norm_squared().is_normal() {
            return Err(error(
                "the two ends lie at the same place, so there is no line between them",
            )
            .remedy("move one away, or give the body a `stiffness` or a `damping`"));
        }
        self.springs
            .connectors
            .extend(
                resistances(span.norm())
                    .into_iter()
                    .map(|resistance| Connector {
                        nodes: vec![first, second],
                        line: Line::Axial(span),
                        resistance,
                    }),
            );
        Ok(())
    }
}

impl Springs {
    /// Adds their ends to the mesh and to the bodies.
    pub(super) fn read(
        file: &TomlFile,
        keys: &SolidFile,
        mesh: &mut Mesh,
        bodies: &mut [Table],
    ) -> Result<Self, InputError> {
        let springs = Self::default();
        let mut reader = Reader {
            file,
            mesh,
            bodies,
            springs,
        };
        for (i, it) in keys.spring.iter().enumerate() {
            if it.stiffness.is_none() && it.damping.is_none() {
                let error =
                    file.error_at_key(&format!("spring.{i}"), "this spring resists nothing");
                return Err(error.remedy("set `stiffness`, `damping` or both"));
            }
            reader.join(
                ("spring", i),
                it.name.as_ref(),
                [&it.from, &it.to],
                |distance| {
                    let spring = it.stiffness.map(|stiffness| Resistance::Tether {
                        stiffness: stiffness.get(),
                        slack: it.length.map_or(distance, NonNegative::get) - distance,
                        pushes: true,
                    });
                    let damper = it.damping.map(|damping| Resistance::Dashpot(damping.get()));
                    spring.into_iter().chain(damper).collect()
                },
            )?;
        }
        for (i, it) in keys.mooring.iter().enumerate() {
            reader.join(
                ("mooring", i),
                it.name.as_ref(),
                [&it.from, &it.to],
                |distance| {
                    vec![Resistance::Tether {
                        stiffness: it.stiffness.get(),
                        slack: it.length.map_or(distance, Positive::get) - distance,
                        pushes: false,
                    }]
                },
            )?;
        }
        Ok(reader.springs)
    }

    /// The model must have its bodies.
    pub(super) fn add_to(&self, model: &mut Model, file: &TomlFile) -> Result<(), InputError> {
        model.connectors.extend(self.connectors.iter().cloned());
        for (table, equation) in &self.equations {
            let carries =
                |body: &&crate::rigid::RigidBody| equation.terms.iter().any(|it| body.owns(it.0.0));
            if let Some(body) = model.rigid.iter().find(carries) {
                let cause = format!(
                    "this end lies in an element that is attached to `{}`",
                    body.name
                );
                return Err(file
                    .error_at_key(table, cause)
                    .remedy("name that as its `body`, or move it"));
            }
            model.equations.push(equation.clone());
        }
        Ok(())
    }

    pub(super) fn anchor(&self, stage: &mut Stage, dimension: usize) {
        for (node, name) in &self.anchors {
            let name = stage.support_name(name);
            stage.supports.extend((0..dimension).map(|axis| Support {
                node: *node,
                axis,
                movement: Movement::Given(Field::default()),
                name,
            }));
        }
    }
}
