//! The fluid alone: recorded runs, exact solutions and orders of convergence.

mod recorded;
mod shear_thinning;

use glissade_formats::output::vtk::Frame;
use glissade_system_tests::Case;

struct Particle {
    x: [f64; 3],
    u: [f64; 3],
}

/// The particles of the last frame.
fn last_particles(case: &Case) -> Vec<Particle> {
    let is_frame = |name: &String| name.starts_with("particles_") && name.ends_with("vtu");
    let name = case.list("fluid-sph/output").into_iter().rfind(is_frame);
    let frame = Frame::read(case.path("fluid-sph/output").join(name.unwrap())).unwrap();
    let velocities = frame.array("velocity").unwrap().1;
    let states = frame.points.iter().zip(velocities.as_chunks().0);
    states.map(|(&x, &u)| Particle { x, u }).collect()
}
