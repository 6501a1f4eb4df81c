//! The default pressure force is exact for a linear pressure, on random particles and at every wall.

use super::*;

/// The largest error of any particle's acceleration, where the pressure has the gradient that `b`
/// balances, and one along x that nothing does.
fn error<const D: usize>(slip: bool, level: f64) -> f64 {
    let mut model = model([9; D], std::array::from_fn(|a| a != 1), Scheme::ALE);
    (model.fluid.viscosity, model.fluid.sound_speed) = (0.0, 1e4);
    model.body_force = Profile::constant(unit(1) * -3.0);
    let walls = plates(&model, 1)
        .into_iter()
        .map(|wall| Wall { slip, ..wall })
        .collect();
    let mut flow = start::<f64, D>(model, walls, &Filling::default());
    shake(&mut flow, 0.1, 5);
    (flow.progress.correction, flow.progress.expansion) = (0.0, None);
    flow.particles.velocity.fill(Default::default());
    flow.particles.shift.fill(Default::default());
    for slot in flow.particles.fluid_slots().collect::<Vec<_>>() {
        let x = flow.particles.position.vector(slot);
        let theta = flow
            .model
            .fluid
            .compression(level + 2.0 * (x[0] - 3.0 * x[1]));
        flow.particles.set_compression(slot, theta);
    }
    flow.evaluate();
    // The pressure jumps at the periodic side.
    let inner = flow
        .particles
        .fluid_slots()
        .filter(|&slot| (0.3..0.6).contains(&flow.particles.position.vector(slot)[0]));
    largest(inner.map(|slot| (flow.particles.acceleration.vector(slot) + unit(0)).norm()))
}

#[test]
fn a_linear_pressure_gives_its_exact_force_at_any_level() {
    for (slip, level) in [(false, 0.0), (true, 0.0), (true, 100.0)] {
        let errors = [error::<2>(slip, level), error::<3>(slip, level)];
        assert!(
            largest(errors) < 1e-5,
            "slip {slip}, level {level}: {errors:?}"
        );
    }
}
