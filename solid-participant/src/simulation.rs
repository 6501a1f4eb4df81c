//! The solid as a library.

use std::path::Path;

use glissade_coupling::Error;
use glissade_formats::{InputError, Source};

use crate::body::Body;
use crate::case::Case;
use crate::input::{self, Participation};
use crate::math::{Vector, narrow, widen, zeros};
use crate::session::{explain, start};
use crate::solver::Solver;

/// A value for two or for three components of displacement.
enum ByComponents<A, B> {
    Two(A),
    Three(B),
}

macro_rules! either {
    ($value:expr, $name:ident => $body:expr) => {
        match $value {
            ByComponents::Two($name) => $body,
            ByComponents::Three($name) => $body,
        }
    };
}

/// A valid case, from a `solid.toml` or a deck. Any coupling in it is left out.
///
/// ```
/// use solid_participant::Solid;
///
/// let bar = r#"
///     mesh.block = { min = [0, 0], max = [2, 1], cells = [2, 1] }
///     material = [{ model = "linear", youngs_modulus = 100, poisson_ratio = 0 }]
///     support = [{ on = "left" }]
///     traction = [{ on = "right", value = [1, 0] }]
///     analysis = { type = "static", steps = 2 }
///     probe = [{ name = "tip", position = [2, 0.5] }]
/// "#;
/// let solid = Solid::from_text("bar.toml", bar)?;
/// let mut simulation = solid.start()?;
/// while simulation.step()? {}
///
/// let [stretch, ..] = simulation.probe("tip").unwrap();
/// let pull: f64 = simulation.reactions().iter().map(|force| force[0]).sum();
/// assert!((stretch - 0.02).abs() < 1e-12 && (pull + 1.0).abs() < 1e-12);
/// # Ok::<(), solid_participant::Error>(())
/// ```
pub struct Solid {
    case: Case,
    body: ByComponents<Body<2>, Body<3>>,
}

impl Solid {
    /// Reads a deck if the name ends in `.inp`, and else settings.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let case = input::read(path.as_ref(), Participation::Alone, &Default::default())?;
        Ok(Self::of(case))
    }

    /// Reads `text` as if it were the file `path`, which names it in errors and need not exist.
    pub fn from_text(path: impl AsRef<Path>, text: &str) -> Result<Self, Error> {
        Ok(Self::of(input::parse(
            Source::new(path, text),
            Participation::Alone,
        )?))
    }

    fn of(case: Case) -> Self {
        let body = match case.model.components() {
            2 => ByComponents::Two(Body::new(&case.model)),
            _ => ByComponents::Three(Body::new(&case.model)),
        };
        Self { case, body }
    }

    /// What a run would warn of.
    pub fn warnings(&self) -> &[String] {
        &self.case.warnings
    }

    /// The undeformed position of each node. All lists over the nodes have this order.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.case.model.mesh.positions[..self.node_numbers().len()]
    }

    /// The number that the mesh gives each node.
    pub fn node_numbers(&self) -> &[u64] {
        &self.case.model.mesh.node_ids
    }

    /// The body at time zero, after any preload.
    pub fn start(&self) -> Result<Simulation<'_>, Error> {
        let model = &self.case.model;
        let solver = match &self.body {
            ByComponents::Two(body) => ByComponents::Two(start(model, body, None)?),
            ByComponents::Three(body) => ByComponents::Three(start(model, body, None)?),
        };
        Ok(Simulation {
            case: &self.case,
            solver,
            forces: Vec::new(),
        })
    }
}

/// A [`Solid`] in motion. It writes no files. In 2D, z components are zero.
pub struct Simulation<'a> {
    case: &'a Case,
    solver: ByComponents<Solver<'a, 2>, Solver<'a, 3>>,
    forces: Vec<[f64; 3]>,
}

/// Forces on the mesh's nodes, as a field over all nodes of the body.
fn padded<const D: usize>(solver: &Solver<D>, forces: &[[f64; 3]]) -> Vec<Vector<D>> {
    let mut field = zeros(solver.body().nodes());
    (field.iter_mut().zip(forces)).for_each(|(sum, force)| *sum = narrow(force));
    field
}

impl Simulation<'_> {
    /// Takes the case's next step. Returns false, and takes none, once the case has ended.
    pub fn step(&mut self) -> Result<bool, Error> {
        let (model, is_over) = (&self.case.model, self.time() >= self.case.model.end_time());
        either!(&mut self.solver, solver => {
            let outcome = match is_over {
                true => solver.leave_finished_stages(),
                false => solver.advance_under(&padded(solver, &self.forces)),
            };
            outcome.map_err(explain(model, solver.body()))?
        });
        Ok(!is_over)
    }

    /// Adds one force for each node to the case's own loads, from the next step on. It replaces
    /// those of an earlier call.
    pub fn set_forces(&mut self, forces: &[[f64; 3]]) -> Result<(), Error> {
        let nodes = self.case.model.mesh.node_ids.len();
        if forces.len() != nodes || !forces.as_flattened().iter().all(|it| it.is_finite()) {
            let error = InputError::new(format!("these are not {nodes} finite forces"));
            return Err(error.remedy("give one for each node").into());
        }
        forces.clone_into(&mut self.forces);
        Ok(())
    }

    pub fn time(&self) -> f64 {
        either!(&self.solver, solver => solver.state.time)
    }

    /// The displacement of the probe of this name, if there is one.
    pub fn probe(&self, name: &str) -> Option<[f64; 3]> {
        let probe = self.case.probes.iter().find(|probe| probe.name == name)?;
        Some(either!(&self.solver, solver => probe.of(&solver.state.displacement)))
    }

    /// Of each node.
    pub fn displacements(&self) -> Vec<[f64; 3]> {
        let nodes = self.case.model.mesh.node_ids.len();
        either!(&self.solver, solver => solver.state.displacement[..nodes].iter().map(widen).collect())
    }

    /// The force of the supports on each node.
    pub fn reactions(&self) -> Vec<[f64; 3]> {
        let nodes = self.case.model.mesh.node_ids.len();
        either!(&self.solver, solver => solver.reactions(&padded(solver, &self.forces)).0[..nodes].iter().map(widen).collect())
    }
}
