//! Why a step could not be taken.

use crate::body::Body;
use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Inverted {
        cell: usize,
    },
    Singular {
        node: usize,
    },
    /// The iteration does not settle; its correction is largest at this node.
    Diverged {
        node: usize,
    },
    /// A load, a prescribed displacement or the initial velocity is not a number here.
    Undefined {
        node: usize,
    },
    TooLarge,
    /// The search for natural modes does not converge.
    NoModes,
    /// A restart point belongs to another mesh, or to other supports or stages.
    OtherModel,
}

impl Failure {
    /// The cause, with its place, and the remedy.
    pub(crate) fn explain<const D: usize>(
        self,
        model: &Model,
        body: &Body<D>,
    ) -> (String, &'static str) {
        let mesh = &model.mesh;
        let at = |point: [f64; 3]| {
            let coordinates: Vec<String> = point[..mesh.dimension()]
                .iter()
                .map(|&x| (x as f32).to_string())
                .collect();
            format!("at ({})", coordinates.join(", "))
        };
        let element = |cell: usize| {
            let cell = &mesh.cells[cell];
            let centre = crate::mesh::interpolate(
                &cell.shape.values(&cell.shape.centre()),
                mesh.points(cell),
            );
            format!("element {} {}", cell.id, at(centre))
        };
        let owner = |node: usize| model.rigid.iter().rfind(|body| body.owns(node));
        let place = |node: usize| match (mesh.node_ids.get(node), owner(node)) {
            (Some(id), _) => format!("node {id} {}", at(mesh.positions[node])),
            (None, Some(body)) => format!("the body `{}`", body.name),
            _ if node < mesh.positions.len() => {
                format!("the spring's end {}", at(mesh.positions[node]))
            }
            _ => element(
                body.elements
                    .iter()
                    .position(|e| e.nodes().contains(&node))
                    .unwrap_or(0),
            ),
        };
        let coupled_or_not = "check the size and the units of the loads; in a coupled run, the coupling \
                              may be unstable: use an implicit scheme, with more relaxation";
        match self {
            Self::Inverted { cell } => (
                format!(
                    "{} is turned inside out, however small the step",
                    element(cell)
                ),
                coupled_or_not,
            ),
            Self::Diverged { node } if model.stages.iter().all(|s| !s.is_static()) => (
                format!(
                    "Newton's method diverges around {}, however small the step",
                    place(node)
                ),
                coupled_or_not,
            ),
            Self::Diverged { node } => (
                format!(
                    "Newton's method diverges around {}, however small the step",
                    place(node)
                ),
                "the body may buckle, snap through or hinge here: lower the load, add a support, or \
                 use a dynamic analysis",
            ),
            Self::Singular { node } if owner(node).is_some() => (
                format!("nothing resists the motion of {}", place(node)),
                "hold each degree of freedom of a rigid body, or give it a spring; a dynamic analysis needs its mass",
            ),
            Self::Singular { node } => (
                format!("nothing resists the motion of {}", place(node)),
                "look there for a hinge, a part without support, a slack membrane, or a lone element with reduced integration",
            ),
            Self::Undefined { node } => (
                format!(
                    "a load or a prescribed motion is not a finite number on {}",
                    place(node)
                ),
                "look for a division by zero, or the root or logarithm of a negative number, in its expression",
            ),
            Self::NoModes => (
                "the natural modes do not converge".to_owned(),
                "ask for fewer, and look for parts that are loose or have no stiffness",
            ),
            Self::TooLarge => (
                "the stiffness matrix and its factor do not fit into memory".to_owned(),
                "use a coarser mesh",
            ),
            Self::OtherModel => (
                "the solid's mesh, supports or steps differ from the restart point's".to_owned(),
                "undo the change to the case, or start afresh without --resume",
            ),
        }
    }
}
