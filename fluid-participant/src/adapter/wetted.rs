//! The coupled surfaces: from a solid's displacements to the motion of walls, and their forces back.

use glissade_coupling::{Adapter, Coupling, Error, Surface};
use glissade_geometry::Vector;

use crate::history::SurfaceHistory;
use crate::physics::boundaries::{Load, Motion, Wall};
use crate::physics::model::Model;
use crate::physics::{Real, Simulation};

struct CoupledSurface<const D: usize> {
    walls: Vec<usize>,
    history: SurfaceHistory<D>,
    /// The displacement at the end of this window, and the acceleration within it.
    target: Vec<Vector<D>>,
    acceleration: Vec<Vector<D>>,
    /// The solid's displacement once the window is accepted.
    accepted: Vec<Vector<D>>,
    /// The impulse that the solid was last sent.
    written: Vec<Vector<D>>,
    /// In the coupling's layout.
    flat: Vec<f64>,
}

pub(crate) struct Wetted<const D: usize> {
    surfaces: Vec<CoupledSurface<D>>,
    /// How much of the last acceleration goes into a window's first guess. `None` where the
    /// solid's data is current, or where an accelerator must see what the fluid was given.
    prediction: Option<f64>,
    /// Whether the first iteration is never the last, so that its force may be a guess.
    guesses_force: bool,
    /// The time in which sound crosses one spacing.
    transit: f64,
}

fn vectors<const D: usize>(flat: &[f64]) -> impl Iterator<Item = Vector<D>> + Clone {
    flat.chunks_exact(D).map(Vector::from_column_slice)
}

impl<const D: usize> Wetted<D> {
    pub(crate) fn new(
        adapter: &Adapter,
        boundaries: &[Vec<usize>],
        walls: &[Wall<D>],
        model: &Model<D>,
    ) -> Self {
        let coupled = |members: &Vec<usize>| {
            let nodes = members
                .iter()
                .map(|&wall| walls[wall].reference.len())
                .sum();
            let zeros = vec![Vector::zeros(); nodes];
            CoupledSurface {
                walls: members.clone(),
                history: SurfaceHistory::at_rest(nodes),
                target: zeros.clone(),
                acceleration: zeros.clone(),
                accepted: zeros.clone(),
                written: zeros,
                flat: vec![0.0; D * nodes],
            }
        };
        // Without iterations to correct it, a quadratic guess would amplify noise.
        let order = if adapter.is_implicit() { 1.0 } else { 0.0 };
        let prediction = (adapter.goes_first() && !adapter.is_accelerated()).then_some(order);
        let guesses_force = prediction.is_some()
            && adapter.is_implicit()
            && adapter.schemes().all(|scheme| scheme.min_iterations >= 2);
        Self {
            surfaces: boundaries.iter().map(coupled).collect(),
            prediction,
            guesses_force,
            transit: model.h / model.fluid.sound_speed,
        }
    }

    pub(crate) fn surfaces(&self, walls: &[Wall<D>]) -> Vec<Surface> {
        let surface = |coupled: &CoupledSurface<D>| {
            let mut surface = Surface {
                dimensions: D,
                ..Surface::default()
            };
            for wall in coupled.walls.iter().map(|&wall| &walls[wall]) {
                let first = surface.nodes.len() / D;
                surface.nodes.extend(wall.reference.iter().flatten());
                surface
                    .faces
                    .extend(wall.surface.facets().iter().map(|facet| {
                        // The coupling takes a segment's normal to its right, and a wall to its left.
                        (0..D)
                            .map(|a| first + facet[if D == 2 { 1 - a } else { a }] as usize)
                            .collect()
                    }));
            }
            surface
        };
        self.surfaces.iter().map(surface).collect()
    }

    pub(crate) fn histories(&self) -> Vec<SurfaceHistory<D>> {
        self.surfaces
            .iter()
            .map(|coupled| coupled.history.clone())
            .collect()
    }

    pub(crate) fn recall(&mut self, histories: Vec<SurfaceHistory<D>>) {
        self.surfaces
            .iter_mut()
            .zip(histories)
            .for_each(|(coupled, history)| coupled.history = history);
    }

    /// The walls as the solid's initial data displaces them, unless that is zero.
    pub(crate) fn initial_walls(
        &mut self,
        coupling: &mut Coupling,
        walls: &[Wall<D>],
    ) -> Result<Option<Vec<Wall<D>>>, Error> {
        self.read_final(coupling)?;
        let mut walls = walls.to_vec();
        for (index, coupled) in self.surfaces.iter_mut().enumerate() {
            coupled.history.displacement.clone_from(&coupled.accepted);
            if coupling.read_velocity(index, 0.0, &mut coupled.flat)? {
                coupled.history.velocity = vectors(&coupled.flat).collect();
            }
            let mut displacements = coupled.accepted.iter();
            for &wall in &coupled.walls {
                if let Motion::Coupled(path) = &mut walls[wall].motion {
                    path.nodes
                        .iter_mut()
                        .zip(&mut displacements)
                        .for_each(|(node, d)| node[0] = *d);
                }
            }
        }
        Ok(self
            .surfaces
            .iter()
            .flat_map(|coupled| &coupled.accepted)
            .any(|d| d.norm() > 0.0)
            .then_some(walls))
    }

    /// Writes the last window's force as a first guess, where that is allowed. The solid's answer
    /// predicts the motion well, and costs the fluid nothing.
    pub(crate) fn guess_forces(&mut self, coupling: &mut Coupling) -> bool {
        let guesses = self.guesses_force
            && self
                .surfaces
                .iter()
                .all(|coupled| !coupled.history.force.is_empty());
        for (index, coupled) in self.surfaces.iter_mut().enumerate().filter(|_| guesses) {
            coupled
                .flat
                .iter_mut()
                .zip(coupled.history.force.iter().flatten())
                .for_each(|(flat, force)| *flat = *force);
            coupling.write_forces(index, &coupled.flat);
        }
        guesses
    }

    /// Finds where each node ends the window, and its acceleration on the way.
    pub(crate) fn read_motion(
        &mut self,
        coupling: &mut Coupling,
        length: f64,
    ) -> Result<(), Error> {
        for (index, coupled) in self.surfaces.iter_mut().enumerate() {
            match self.prediction.filter(|_| coupling.iteration() == 1) {
                Some(order) => coupled.predict(order, length),
                None => coupled.read(coupling, index, length)?,
            }
            // The pressure at a wall follows its acceleration at the speed of sound. If it followed
            // at once, a spacing of fluid would be added mass however short the window, and a light
            // wall's iterations would diverge.
            if length < self.transit {
                for (acceleration, before) in coupled
                    .acceleration
                    .iter_mut()
                    .zip(&coupled.history.felt_acceleration)
                {
                    *acceleration = before.lerp(acceleration, length / self.transit);
                }
            }
        }
        Ok(())
    }

    /// The most that a node's mean velocity changes from the last window to the way to its target, or
    /// changed in the window before. A target that is a prediction shows only the second.
    pub(crate) fn velocity_jump(&self, length: f64) -> f64 {
        let jumps = self.surfaces.iter().flat_map(|it| {
            let (history, targets) = (&it.history, it.target.iter().enumerate());
            targets.map(move |(node, target)| {
                let velocity = (target - history.displacement[node]) / length;
                let earlier = history.acceleration[node].norm() * history.length;
                earlier.max((velocity - history.velocity[node]).norm())
            })
        });
        jumps.fold(0.0, f64::max)
    }

    /// Sends the walls from where they are to the target.
    pub(crate) fn drive<R: Real>(&self, flow: &mut Simulation<R, D>, length: f64) {
        for coupled in &self.surfaces {
            let mut goals = coupled.target.iter().zip(&coupled.acceleration);
            for &wall in &coupled.walls {
                let Motion::Coupled(path) = &mut flow.walls[wall].motion else {
                    continue;
                };
                for (node, (target, acceleration)) in (0..path.nodes.len()).zip(&mut goals) {
                    let start = path.displacement(node, flow.progress.time);
                    path.nodes[node] = [
                        start,
                        (target - start) / length - acceleration * (0.5 * length),
                        *acceleration,
                    ];
                }
                path.start_time = flow.progress.time;
            }
        }
    }

    /// The fluid's, and those of `contact`.
    pub(crate) fn write_mean_forces<R: Real>(
        &mut self,
        coupling: &mut Coupling,
        flow: &Simulation<R, D>,
        contact: &[Load<D>],
        length: f64,
    ) {
        for (index, coupled) in self.surfaces.iter_mut().enumerate() {
            let impulses = coupled
                .walls
                .iter()
                .flat_map(|&wall| &flow.walls[wall].impulse.nodal);
            let pushes = coupled.walls.iter().flat_map(|&wall| &contact[wall].nodal);
            for (node, (impulse, push)) in impulses.zip(pushes).enumerate() {
                coupled.written[node] = impulse + coupled.history.impulse_residual[node];
                coupled.flat[D * node..][..D]
                    .copy_from_slice((coupled.written[node] / length + push).as_slice());
            }
            coupling.write_forces(index, &coupled.flat);
        }
    }

    /// To be called when a window has been accepted.
    pub(crate) fn read_final(&mut self, coupling: &mut Coupling) -> Result<(), Error> {
        for (index, coupled) in self.surfaces.iter_mut().enumerate() {
            coupling.read_displacement(index, 0.0, &mut coupled.flat)?;
            coupled
                .accepted
                .iter_mut()
                .zip(vectors(&coupled.flat))
                .for_each(|(accepted, d)| *accepted = d);
        }
        Ok(())
    }

    pub(crate) fn aim_at_final(&mut self, length: f64) {
        for coupled in &mut self.surfaces {
            for node in 0..coupled.target.len() {
                coupled.acceleration[node] += (coupled.accepted[node] - coupled.target[node])
                    / (length * length.max(self.transit));
            }
            coupled.target.clone_from(&coupled.accepted);
        }
    }

    /// Whatever the whole flow's impulse differs by from the band's, the solid gets in the next
    /// window. No momentum is lost at the interface.
    pub(crate) fn close_window<R: Real>(
        &mut self,
        whole: &Simulation<R, D>,
        contact: &[Load<D>],
        length: f64,
    ) {
        for coupled in &mut self.surfaces {
            let (gap, history) = (coupled.history.gap(length), &mut coupled.history);
            history.force.clear();
            let impulses = coupled
                .walls
                .iter()
                .flat_map(|&wall| &whole.walls[wall].impulse.nodal);
            let pushes = coupled.walls.iter().flat_map(|&wall| &contact[wall].nodal);
            for (node, (impulse, push)) in impulses.zip(pushes).enumerate() {
                let velocity = (coupled.accepted[node] - history.displacement[node]) / length;
                history.acceleration[node] = (velocity - history.velocity[node]) / gap;
                (history.velocity[node], history.displacement[node]) =
                    (velocity, coupled.accepted[node]);
                history.impulse_residual[node] += impulse - coupled.written[node];
                history.force.push(impulse / length + push);
            }
            history.felt_acceleration.clone_from(&coupled.acceleration);
            history.length = length;
        }
    }
}

impl<const D: usize> CoupledSurface<D> {
    /// The acceleration comes from `Velocity` data or from the solid's substeps where there are
    /// any, and else from the parabola through the last three displacements.
    fn read(&mut self, coupling: &mut Coupling, index: usize, length: f64) -> Result<(), Error> {
        coupling.read_displacement(index, length, &mut self.flat)?;
        self.target
            .iter_mut()
            .zip(vectors(&self.flat))
            .for_each(|(target, d)| *target = d);
        self.accelerate_by_history(length);
        let moves = self.target.iter().zip(&self.history.displacement);
        if coupling.read_velocity(index, length, &mut self.flat)? {
            for (((end, start), v), acceleration) in
                moves.zip(vectors(&self.flat)).zip(&mut self.acceleration)
            {
                *acceleration = (v - (end - start) / length) * (2.0 / length);
            }
            return Ok(());
        }
        coupling.read_displacement(index, 0.5 * length, &mut self.flat)?;
        let sags = moves
            .clone()
            .zip(vectors(&self.flat))
            .map(|((end, start), middle)| end + start - 2.0 * middle);
        let size = moves
            .map(|(end, start)| end.norm() + start.norm())
            .fold(0.0, f64::max);
        if sags.clone().any(|sag| sag.norm() > 1e-10 * size) {
            self.acceleration
                .iter_mut()
                .zip(sags)
                .for_each(|(acceleration, sag)| *acceleration = sag * (4.0 / (length * length)));
        }
        Ok(())
    }

    fn predict(&mut self, order: f64, length: f64) {
        let history = &self.history;
        for node in 0..self.target.len() {
            self.acceleration[node] = history.acceleration[node] * order;
            self.target[node] = history.displacement[node]
                + (history.velocity[node] + self.acceleration[node] * history.gap(length)) * length;
        }
    }

    fn accelerate_by_history(&mut self, length: f64) {
        let history = &self.history;
        for node in 0..self.target.len() {
            let velocity = (self.target[node] - history.displacement[node]) / length;
            self.acceleration[node] = (velocity - history.velocity[node]) / history.gap(length);
        }
    }
}
