//! The loads of a stage as forces on the nodes.

mod dead;
mod patch;

use nalgebra::Vector3;

use self::dead::{DeadLoad, LoadPoint};
pub(crate) use self::patch::Patch;
use crate::body::Body;
use crate::linear::SparseMatrix;
use crate::math::{Vector, narrow, widen};
use crate::mesh::Face;
use crate::model::{Field, Load, Model, Stage};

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
    nonlinear: bool,
}

impl Loads {
    pub(crate) fn new<const D: usize>(model: &Model, body: &Body<D>, stage: &Stage) -> Self {
        let patch = |&face: &Face| {
            Patch::new(
                model,
                body,
                face,
                model.sections[face.cell].formulation.load,
            )
        };
        let masses = |&cell: &usize| -> Vec<LoadPoint> {
            let (geometry, element) = (model.geometry(cell), &body.elements[cell]);
            let mass_point = |site| {
                let shares = element
                    .nodes
                    .iter()
                    .copied()
                    .zip(geometry.load_values(&site))
                    .collect();
                LoadPoint {
                    position: geometry.position(&site),
                    weight: element.material.density * site.volume,
                    shares,
                }
            };
            geometry
                .sites(geometry.formulation.load)
                .into_iter()
                .map(mass_point)
                .collect()
        };

        let (mut dead, mut pressures, mut spins) = (Vec::new(), Vec::new(), Vec::new());
        for load in &stage.loads {
            match load {
                Load::Force { nodes, value } => {
                    let points = nodes.iter().map(|&node| LoadPoint {
                        position: model.mesh.positions[node],
                        weight: 1.0,
                        shares: vec![(node, 1.0)],
                    });
                    dead.push(DeadLoad::new(value, points));
                }
                Load::Traction { faces, value } => {
                    let points = faces.iter().map(patch).flat_map(|patch| {
                        patch.samples.iter().map(move |sample| {
                            let shares = patch
                                .nodes
                                .iter()
                                .copied()
                                .zip(sample.values.clone())
                                .collect();
                            LoadPoint {
                                position: patch.position(sample),
                                weight: patch.area::<D>(sample, &[]).norm(),
                                shares,
                            }
                        })
                    });
                    dead.push(DeadLoad::new(value, points));
                }
                Load::Gravity { cells, value } => {
                    dead.push(DeadLoad::new(value, cells.iter().flat_map(masses)));
                }
                Load::Pressure { faces, value } => {
                    pressures.push((faces.iter().map(patch).collect(), value.clone()));
                }
                Load::Spin {
                    cells,
                    origin,
                    axis,
                    rate_squared,
                } => spins.push(Spin {
                    masses: cells.iter().flat_map(masses).collect(),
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
        for (patches, field) in &self.pressures {
            for patch in patches {
                for sample in patch.samples {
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
                for sample in patch.samples {
                    let pressure = field.at(&patch.position(sample), time);
                    patch.add_pressure_stiffness(sample, pressure, displacement, body, matrix);
                }
            }
        }
    }
}
