use super::{Solver, State};
use crate::body::Body;
use crate::element::Formulation;
use crate::material::{Isotropic, IsotropicKind, Material};
use crate::math::{Vector, distance, norm, zeros};
use crate::mesh::Shape;
use crate::model::{Dynamics, Field, Load, Model, Procedure, Scheme, Stage};
use crate::testing::{block, hold, model, noise};

const DT: f64 = 0.01;

fn beam(is_clamped: bool, spectral_radius: f64) -> Model {
    let mesh = block(Shape::QUAD4, [1.0, 0.1, 0.0], [10, 2, 1], 0.01);
    let material = Material::new(
        Isotropic::new(IsotropicKind::StVenantKirchhoff, 1e4, 0.3),
        1.0,
    );
    let mut model = model(mesh, Formulation::enhanced(Shape::QUAD4), material);
    let scheme = Scheme::with_spectral_radius(spectral_radius);
    model.stages[0].procedure = Procedure::Dynamic(Dynamics {
        scheme,
        mass_damping: 0.0,
        stiffness_damping: 0.0,
        as_calculix: false,
    });
    model.stages[0].tolerance = Stage::TOLERANCE;
    if is_clamped {
        let root = model.mesh.groups["left"].nodes.clone();
        hold(&mut model, &root, |_| [0.0; 3]);
    }
    model
}

/// Rough forces on the mesh's nodes.
fn gust(solver: &Solver<2>, seed: usize) -> Vec<Vector<2>> {
    let mut forces = zeros(solver.body().nodes());
    for (node, force) in forces
        .iter_mut()
        .enumerate()
        .take(solver.model().mesh.positions.len())
    {
        *force = Vector::<2>::new(noise(1000 * seed + node), 1.0 + noise(2000 * seed + node)) * 0.1;
    }
    forces
}

fn step(solver: &mut Solver<2>, seed: usize) {
    solver
        .step(solver.state.time + DT, DT, &gust(solver, seed))
        .unwrap();
}

fn bits(state: &State<2>) -> Vec<u64> {
    state
        .fields()
        .into_iter()
        .flatten()
        .flatten()
        .chain([&state.work])
        .map(|x| x.to_bits())
        .collect()
}

#[test]
fn a_free_body_takes_the_exact_impulse_of_the_interface() {
    for spectral_radius in [0.5, 1.0] {
        let model = beam(false, spectral_radius);
        let body = Body::new(&model);
        let (mut solver, mut impulse) = (Solver::new(&model, &body).unwrap(), Vector::<2>::zeros());
        for seed in 0..10 {
            impulse += gust(&solver, seed).iter().sum::<Vector<2>>() * DT;
            step(&mut solver, seed);
        }
        // A scheme with damping hands over the last of it during the next steps.
        let mut momentum = zeros(body.nodes());
        for _ in 0..if spectral_radius < 1.0 { 3 } else { 0 } {
            solver.step(solver.state.time + DT, DT, &momentum).unwrap();
        }
        body.apply_mass(&solver.state.velocity, &mut momentum);
        let total: Vector<2> = momentum[..model.mesh.positions.len()].iter().sum();
        assert!(
            (total - impulse).norm() < 1e-10 * impulse.norm(),
            "{total} {impulse}"
        );
    }
}

#[test]
fn a_step_repeats_bit_for_bit_from_a_checkpoint_and_starts_from_its_last_solution() {
    let model = beam(true, 0.8);
    let body = Body::new(&model);
    let mut solver = Solver::new(&model, &body).unwrap();
    (0..5).for_each(|seed| step(&mut solver, seed));
    let checkpoint = solver.state.clone();
    step(&mut solver, 5);
    let (first, effort) = (solver.state.clone(), solver.effort());
    solver.state.copy_from(&checkpoint);
    step(&mut solver, 5);
    assert_eq!(
        (bits(&solver.state), solver.effort()),
        (bits(&first), effort)
    );

    for seed in [6, 5] {
        solver.state.copy_from(&checkpoint);
        step(&mut solver, seed);
    }
    let travel = distance(&first.displacement, &checkpoint.displacement);
    assert!(distance(&solver.state.displacement, &first.displacement) < Stage::TOLERANCE * travel);
}

#[test]
fn a_restored_solver_goes_on_bit_for_bit_with_its_old_tangent() {
    let model = beam(true, 0.8);
    let body = Body::new(&model);
    let mut solver = Solver::new(&model, &body).unwrap();
    for seed in 0..30 {
        let mut restored = Solver::restore(&model, &body, solver.save()).unwrap();
        step(&mut solver, seed);
        step(&mut restored, seed);
        assert_eq!(
            (bits(&restored.state), restored.effort()),
            (bits(&solver.state), solver.effort())
        );
    }
    assert!(
        (2..20).contains(&solver.effort().1),
        "factorisations are reused, and renewed"
    );
}

/// Solving with the assembled tangent must undo a small change of the residual.
#[test]
fn the_assembled_tangent_matches_finite_differences_under_follower_pressure() {
    fn check<const D: usize>(shape: Shape) {
        let material = Material::new(Isotropic::new(IsotropicKind::NeoHookean, 1.0, 0.3), 1.0);
        let mut model = model(
            block(shape, [1.0; 3], [2; 3], 0.05),
            Formulation::full(shape),
            material,
        );
        let mut faces = model.mesh.boundary();
        faces.retain(|face| !model.mesh.groups["left"].faces.contains(face));
        let root = model.mesh.groups["left"].nodes.clone();
        hold(&mut model, &root, |_| [0.0; 3]);
        model.stages[0].loads.push(Load::Pressure {
            faces,
            value: Field::Constant(0.1),
        });
        let body = Body::<D>::new(&model);
        let mut solver = Solver::new(&model, &body).unwrap();
        solver.advance().unwrap();

        let Solver {
            residual, newton, ..
        } = &mut solver;
        newton.is_factorised = false;
        residual.evaluate();
        newton.prepare(residual).unwrap();
        let free = |node: usize, i: usize| {
            if residual.held[node][i] {
                0.0
            } else {
                1e-7 * noise(3 * node + i)
            }
        };
        let shift: Vec<Vector<D>> = (0..body.nodes())
            .map(|node| Vector::from_fn(|i, _| free(node, i)))
            .collect();
        let mut change = residual.values.clone();
        crate::math::add_scaled(&mut residual.guess, 1.0, &shift);
        residual.evaluate();
        crate::math::add_scaled(&mut change, -1.0, &residual.values);
        newton.system.solve(&change, &mut newton.correction);
        assert!(
            distance(&newton.correction, &shift) < 1e-4 * norm(&shift),
            "{shape:?}"
        );
    }
    check::<2>(Shape::QUAD8);
    check::<3>(Shape::HEX8);
    check::<3>(Shape::TET10);
}
