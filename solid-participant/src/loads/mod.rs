//! The loads of a stage as forces on the nodes.

mod dead;
mod moment;
mod patch;

use nalgebra::Vector3;

use self::dead::{DeadLoad, LoadPoint};
use self::moment::Moment;
use self::patch::Patch;
use crate::body::Body;
use crate::linear::SparseMatrix;
use crate::math::{Vector, narrow, widen};
use crate::mesh::{Face, Sample};
use crate::model::{Field, Load, Mass, Model, Stage};

struct Spin {
    masses: Vec<LoadPoint>,
    origin: Vector3<f64>,
    axis: Vector3<f64>,
    rate_squared: Field,
}

pub(crate) struct Loads {
    dead: Vec<DeadLoad>,
    pressures: Vec<(Vec<Patch>, Field)>,
    spins: Vec<Spin>,
    moments: Vec<Moment>,
    nonlinear: bool,
}

impl Loads {
    pub(crate) fn new<const D: usize>(model: &Model, body: &Body<D>, stage: &Stage) -> Self {
        let patch = |&face: &Face| Patch::new(model, body, face);
        let on_node = |node: usize, weight: f64| LoadPoint {
            position: model.mesh.positions[node],
            weight,
            shares: vec![(node, 1.0)],
        };
        let in_cell = |&cell: &usize| -> Vec<LoadPoint> {
            let (geometry, nodes) = (model.geometry(cell), body.elements[cell].nodes());
            let point = |site| LoadPoint {
                position: geometry.position(&site),
                weight: model.sections[cell].material.density * site.volume,
                shares: nodes
                    .iter()
                    .copied()
                    .zip(geometry.load_values(&site))
                    .collect(),
            };
            geometry
                .sites(geometry.formulation.load)
                .into_iter()
                .map(point)
                .collect()
        };
        let masses = |on: &Mass| -> Vec<LoadPoint> {
            let points = on.points.iter().map(|it| on_node(it.node, it.mass));
            on.cells.iter().flat_map(in_cell).chain(points).collect()
        };

        let mut moments = Vec::new();
        let (mut dead, mut pressures, mut spins) = (Vec::new(), Vec::new(), Vec::new());
        for load in &stage.loads {
            match load {
                Load::Force { nodes, value } => {
                    dead.push(DeadLoad::new(
                        value,
                        nodes.iter().map(|&node| on_node(node, 1.0)),
                    ));
                }
                Load::Moment { nodes, value } => {
                    moments.extend(nodes.iter().map(|&node| Moment::new(model, node, value)));
                }
                Load::Traction { faces, value } => {
                    let points = faces.iter().map(patch).flat_map(|patch| {
                        let point = |sample: &Sample| LoadPoint {
                            position: patch.position(sample),
                            weight: patch.area::<D>(sample, &[]).norm(),
                            shares: patch
                                .nodes
                                .iter()
                                .copied()
                                .zip(sample.values.clone())
                                .collect(),
                        };
                        patch.samples.iter().map(point).collect::<Vec<_>>()
                    });
                    dead.push(DeadLoad::new(value, points));
                }
                Load::Gravity { on, value } => {
                    dead.push(DeadLoad::new(value, masses(on).into_iter()))
                }
                Load::Pressure { faces, value } => {
                    pressures.push((faces.iter().map(patch).collect(), value.clone()));
                }
                Load::Spin {
                    on,
                    origin,
                    axis,
                    rate_squared,
                } => spins.push(Spin {
                    masses: masses(on),
                    origin: (*origin).into(),
                    axis: (*axis).into(),
                    rate_squared: rate_squared.clone(),
                }),
            }
        }
        Self {
            dead,
            pressures,
            spins,
            moments,
            nonlinear: stage.nonlinear,
        }
    }

    /// Writes the forces that depend on time alone.
    pub(crate) fn dead<const D: usize>(&self, time: f64, forces: &mut [Vector<D>]) {
        forces.fill(Vector::zeros());
        self.dead.iter().for_each(|load| load.add(time, forces));
    }

    /// Adds the forces that follow the body in a nonlinear stage.
    pub(crate) fn add_following<const D: usize>(
        &self,
        time: f64,
        displacement: &[Vector<D>],
        forces: &mut [Vector<D>],
    ) {
        let displacement = if self.nonlinear { displacement } else { &[] };
        self.moments
            .iter()
            .for_each(|it| it.add(time, displacement, forces));
        for (patches, field) in &self.pressures {
            for patch in patches {
                for sample in patch.samples.iter() {
                    let pressure = field.at(&patch.position(sample), time);
                    patch.spread(sample, patch.area(sample, displacement) * -pressure, forces);
                }
            }
        }
        for Spin {
            masses,
            origin,
            axis,
            rate_squared,
        } in &self.spins
        {
            for LoadPoint {
                position,
                weight: mass,
                shares,
            } in masses
            {
                let moved: Vector<D> = shares
                    .iter()
                    .filter_map(|&(node, share)| Some(displacement.get(node)? * share))
                    .sum();
                let arm = Vector3::from(*position) + Vector3::from(widen(&moved)) - origin;
                let force =
                    (arm - axis * axis.dot(&arm)) * (mass * rate_squared.at(position, time));
                shares
                    .iter()
                    .for_each(|&(node, share)| forces[node] += narrow::<D>(&force.into()) * share);
            }
        }
    }

    pub(crate) fn add_stiffness<const D: usize>(
        &self,
        time: f64,
        displacement: &[Vector<D>],
        body: &Body<D>,
        matrix: &mut SparseMatrix<D>,
    ) {
        for (patches, field) in self.pressures.iter().filter(|_| self.nonlinear) {
            for patch in patches {
                for sample in patch.samples.iter() {
                    let pressure = field.at(&patch.position(sample), time);
                    patch.add_pressure_stiffness(sample, pressure, displacement, body, matrix);
                }
            }
        }
    }
}
