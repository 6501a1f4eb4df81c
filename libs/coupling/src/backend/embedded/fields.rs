//! The values of every data set on every mesh, and the mappings between them.

use std::collections::BTreeMap;

use coupling_config::{Constraint, Direction, Participant, PreciceConfig};

use crate::nearest::NearestNeighbour;

/// The vertices of each mesh, by its name.
pub(super) type Meshes = BTreeMap<String, Vec<f64>>;

/// One data set on one mesh.
pub(super) struct Field {
    pub mesh: String,
    pub data: String,
    /// Values for each vertex.
    pub width: usize,
    /// Whether the end's value holds for the whole window: `waveform-degree="0"`.
    is_constant: bool,
    /// At the window's start, at its end, and at its end one iteration ago.
    start: Vec<f64>,
    pub end: Vec<f64>,
    pub previous: Vec<f64>,
}

impl Field {
    /// The values at a `fraction` of the window.
    pub(super) fn sample(&self, fraction: f64, values: &mut [f64]) {
        if fraction == 0.0 {
            values.copy_from_slice(&self.start);
        } else if fraction >= 1.0 || self.is_constant {
            values.copy_from_slice(&self.end);
        } else {
            for ((value, a), b) in values.iter_mut().zip(&self.start).zip(&self.end) {
                *value = a + fraction * (b - a);
            }
        }
    }
}

/// The mapping of one data set.
struct FieldMapping {
    direction: Direction,
    /// Indices of the two fields.
    from: usize,
    to: usize,
    method: NearestNeighbour,
}

pub(super) struct Fields {
    pub all: Vec<Field>,
    mappings: Vec<FieldMapping>,
}

impl Fields {
    pub(super) fn new(config: &PreciceConfig, participant: &Participant, meshes: &Meshes) -> Self {
        let vertices = |mesh: &str| meshes.get(mesh).map_or(&[][..], Vec::as_slice);
        let mut all = Vec::new();
        for mesh in &config.meshes {
            for data in mesh.data.iter().filter_map(|name| config.data_type(name)) {
                let width = if data.is_vector { mesh.dimensions } else { 1 };
                let zeros = vec![0.0; vertices(&mesh.name).len() / mesh.dimensions * width];
                all.push(Field {
                    mesh: mesh.name.clone(),
                    data: data.name.clone(),
                    width,
                    is_constant: data.degree == 0,
                    start: zeros.clone(),
                    end: zeros.clone(),
                    previous: zeros,
                });
            }
        }
        let mut fields = Self {
            all,
            mappings: Vec::new(),
        };
        for mapping in &participant.mappings {
            let (used, own_mesh) = match mapping.direction {
                Direction::Read => (&participant.reads, &mapping.to),
                Direction::Write => (&participant.writes, &mapping.from),
            };
            for data in used
                .iter()
                .filter(|it| it.mesh == *own_mesh)
                .map(|it| &it.data)
            {
                let ends = (
                    fields.find(&mapping.from, data),
                    fields.find(&mapping.to, data),
                );
                if let (Some(from), Some(to)) = ends {
                    let compute = match mapping.constraint {
                        Constraint::Conservative => NearestNeighbour::conservative,
                        _ => NearestNeighbour::consistent,
                    };
                    let (source, target) = (vertices(&mapping.from), vertices(&mapping.to));
                    fields.mappings.push(FieldMapping {
                        direction: mapping.direction,
                        from,
                        to,
                        method: compute(config.meshes[0].dimensions, source, target),
                    });
                }
            }
        }
        fields
    }

    fn find(&self, mesh: &str, data: &str) -> Option<usize> {
        self.all
            .iter()
            .position(|it| it.mesh == mesh && it.data == data)
    }

    pub(super) fn index(&self, mesh: &str, data: &str) -> usize {
        self.find(mesh, data)
            .expect("the configuration's names are checked")
    }

    pub(super) fn map(&mut self, direction: Direction) {
        for mapping in self.mappings.iter().filter(|it| it.direction == direction) {
            if let Ok([from, to]) = self.all.get_disjoint_mut([mapping.from, mapping.to]) {
                mapping.method.apply(from.width, &from.end, &mut to.end);
            }
        }
    }

    pub(super) fn next_iteration(&mut self) {
        self.all
            .iter_mut()
            .for_each(|it| it.previous.copy_from_slice(&it.end));
    }

    pub(super) fn next_window(&mut self) {
        self.all
            .iter_mut()
            .for_each(|it| it.start.copy_from_slice(&it.end));
    }
}
