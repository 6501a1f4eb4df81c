//! One suite of properties for every element, with every material.

use std::sync::Arc;

use nalgebra::{Matrix3, Rotation3, Vector3};

use super::{Element, Formulation, Motion, Technique, pair};
use crate::body::Body;

use crate::input::elements::{ElementType, NAMES};
use crate::material::{Law, Material};
use crate::math::{Matrix, Point, Vector, distance, narrow, norm, widen, zeros};
use crate::mesh::{Mesh, Rule, Shape};
use crate::model::{Field, Load, Model};
use crate::solver::Solver;
use crate::testing::{block, hold, model, noise};

const LAWS: [Law; 3] = [Law::Linear, Law::StVenantKirchhoff, Law::NeoHookean];

#[derive(Clone, Copy, Debug)]
struct Kind {
    shape: Shape,
    formulation: Formulation,
    plane_stress: bool,
}

fn kinds() -> Vec<Kind> {
    let mut own: Vec<_> = Shape::ALL
        .into_iter()
        .filter(|shape| shape.dimension() > 1)
        .map(|shape| (shape, Formulation::full(shape)))
        .collect();
    own.extend([Shape::QUAD4, Shape::HEX8].map(|shape| (shape, Formulation::enhanced(shape))));
    own.extend([Shape::QUAD8, Shape::HEX20].map(|shape| (shape, Formulation::reduced(shape))));
    let mut all: Vec<Kind> = own
        .into_iter()
        .map(|(shape, formulation)| Kind {
            shape,
            formulation,
            plane_stress: false,
        })
        .collect();
    let plane = all
        .clone()
        .into_iter()
        .filter(|kind| kind.shape.dimension() == 2);
    all.extend(plane.map(|kind| Kind {
        plane_stress: true,
        ..kind
    }));
    for ElementType { shape, formulation } in NAMES.map(|name| ElementType::named(name).unwrap()) {
        let thickness = if formulation.layer.is_some() {
            0.01
        } else {
            1.0
        };
        all.push(Kind {
            shape,
            formulation: Formulation {
                thickness,
                ..formulation
            },
            plane_stress: false,
        });
    }
    all
}

impl Kind {
    fn model(&self, mesh: Mesh, law: Law) -> Model {
        let material = Material {
            plane_stress: self.plane_stress,
            ..Material::new(law, 1.0, 0.3, 1.0)
        };
        model(mesh, self.formulation, material)
    }

    /// A distorted mesh, or one of parallelepipeds for those of CalculiX's elements that are exact
    /// only on these.
    fn admissible(&self, cells: usize, law: Law) -> Model {
        if matches!(
            self.formulation.technique,
            Technique::Plain | Technique::Enhanced
        ) {
            return self.distorted(cells, law);
        }
        let mut mesh = block(self.shape, [1.0, 2.0, 0.7], [cells; 3], 0.0);
        mesh.positions
            .iter_mut()
            .for_each(|p| p[0] += 0.3 * p[1] - 0.2 * p[2]);
        self.model(mesh, law)
    }

    fn distorted(&self, cells: usize, law: Law) -> Model {
        self.model(
            block(self.shape, [1.0; 3], [cells; 3], 0.15 / cells as f64),
            law,
        )
    }
}

/// Calls a function that is generic over the number of components.
macro_rules! with_components {
    ($model:expr, $function:ident($($argument:expr),*)) => {
        if $model.components() == 2 { $function::<2>($($argument),*) } else { $function::<3>($($argument),*) }
    };
}

fn motion<const D: usize>(displacement: &[Vector<D>]) -> Motion<'_, D> {
    Motion {
        displacement,
        rayleigh: None,
        nonlinear: true,
    }
}

fn forces<const D: usize>(element: &Element<D>, motion: &Motion<D>) -> Vec<Vector<D>> {
    let mut forces = zeros(element.nodes.len());
    assert!(element.forces(motion, &mut forces));
    forces
}

#[test]
fn forces_tangent_and_damping_match_finite_differences() {
    fn check<const D: usize>(model: &Model, kind: &Kind) {
        let body = Body::<D>::new(model);
        let (element, h) = (&body.elements[0], 1e-6);
        // A layer's own unknowns are as small as it is thin.
        let scale = |node: usize| {
            if node < model.mesh.positions.len() {
                1.0
            } else {
                kind.formulation.thickness
            }
        };
        let random = |seed: usize| -> Vec<Vector<D>> {
            let free =
                |node: usize, i: usize| f64::from(u8::from(!body.locked[node][i])) * scale(node);
            (0..body.nodes())
                .map(|n| Vector::from_fn(|i, _| 0.03 * free(n, i) * noise(seed + 3 * n + i)))
                .collect()
        };
        let (u, direction) = (random(100), random(900));
        let shifted = |step: f64| -> Vec<_> {
            u.iter()
                .zip(&direction)
                .map(|(u, d)| u + d * step)
                .collect()
        };
        let along: Vec<_> = element.nodes.iter().map(|&node| direction[node]).collect();

        let force = forces(element, &motion(&u));
        let slope = (element.energy(&motion(&shifted(h))) - element.energy(&motion(&shifted(-h))))
            / (2.0 * h);
        assert!(
            (slope - crate::math::dot(&force, &along)).abs() < 1e-7 * norm(&force) * norm(&along),
            "{kind:?}"
        );

        let (ahead, behind) = (
            forces(element, &motion(&shifted(h))),
            forces(element, &motion(&shifted(-h))),
        );
        let expected: Vec<_> = ahead
            .iter()
            .zip(&behind)
            .map(|(a, b)| (a - b) / (2.0 * h))
            .collect();
        let mut blocks = vec![Matrix::zeros(); element.pairs()];
        element.stiffness(&motion(&u), &mut blocks);
        let block = |a: usize, b: usize| {
            if a >= b {
                blocks[pair(a, b)]
            } else {
                blocks[pair(b, a)].transpose()
            }
        };
        let product: Vec<_> = (0..along.len())
            .map(|a| (0..along.len()).map(|b| block(a, b) * along[b]).sum())
            .collect();
        assert!(
            distance(&product, &expected) < 1e-7 * norm(&expected),
            "{kind:?}"
        );

        let damped = forces(
            element,
            &Motion {
                rayleigh: Some(&direction),
                ..motion(&u)
            },
        );
        let viscous: Vec<_> = damped
            .iter()
            .zip(&force)
            .map(|(both, elastic)| both - elastic)
            .collect();
        assert!(
            distance(&viscous, &product) < 1e-12 * norm(&product),
            "{kind:?}"
        );
    }
    for kind in kinds() {
        for model in LAWS.map(|law| kind.distorted(1, law)) {
            with_components!(model, check(&model, &kind));
        }
    }
}

#[test]
fn rigid_motion_gives_no_stress() {
    fn check<const D: usize>(model: &Model, kind: &Kind, law: Law) {
        let body = Body::<D>::new(model);
        let axis = if kind.shape.dimension() == 2 {
            Vector3::z() * 2.0
        } else {
            Vector3::new(1.0, -0.7, 1.6)
        };
        let turn = if law == Law::Linear {
            axis.cross_matrix()
        } else {
            Rotation3::new(axis).matrix() - Matrix3::identity()
        };
        let mut u = zeros::<D>(body.nodes());
        for (u, &x) in u.iter_mut().zip(&model.mesh.positions) {
            *u = narrow(&(turn * Vector3::from(x) + Vector3::new(0.3, -2.0, 0.0)).into());
        }
        assert!(
            norm(&forces(&body.elements[0], &motion(&u))) < 1e-12,
            "{kind:?} {law:?}"
        );
        assert!(
            body.nodal_stresses(model, &motion(&u))
                .iter()
                .all(|stress| stress.norm() < 1e-12),
            "{kind:?} {law:?}"
        );
    }
    for kind in kinds() {
        for (model, law) in LAWS.map(|law| (kind.admissible(1, law), law)) {
            with_components!(model, check(&model, &kind, law));
        }
    }
}

/// The displacement and the stress at the nodes.
fn solution(model: &Model) -> (Vec<Point>, Vec<Matrix3<f64>>) {
    fn solve<const D: usize>(model: &Model) -> (Vec<Point>, Vec<Matrix3<f64>>) {
        let body = Body::<D>::new(model);
        let mut solver = Solver::new(model, &body).unwrap();
        solver.advance().unwrap();
        (
            solver.state.displacement.iter().map(widen).collect(),
            body.nodal_stresses(model, &solver.motion()),
        )
    }
    with_components!(model, solve(model))
}

fn hold_boundary(model: &mut Model, displacement: impl Fn(&Point) -> Point) {
    let nodes = model.mesh.group_of(model.mesh.boundary(), Vec::new()).nodes;
    hold(model, &nodes, displacement);
}

#[test]
fn patch_test() {
    for (kind, law) in kinds()
        .into_iter()
        .flat_map(|kind| LAWS.map(|law| (kind, law)))
    {
        let mut model = kind.admissible(2, law);
        let d = kind.shape.dimension();
        let h = Matrix3::from_fn(|i, j| {
            if i < d && j < d {
                0.1 * noise(3 * i + j)
            } else {
                0.0
            }
        });
        hold_boundary(&mut model, |&x| (h * Vector3::from(x)).into());
        let (u, stresses) = solution(&model);

        let mut material = model.sections[0].material;
        material.plane_stress |= kind.formulation.layer.is_some();
        let plane = h.fixed_view::<2, 2>(0, 0).into_owned();
        let exact = if d == 2 {
            material.cauchy(&plane, material.dilatation(&plane))
        } else {
            material.cauchy(&h, material.dilatation(&h))
        };
        for ((&x, &u), stress) in model.mesh.positions.iter().zip(&u).zip(&stresses) {
            assert!(
                (h * Vector3::from(x) - Vector3::from(u)).norm() < 1e-10,
                "{kind:?} {law:?}"
            );
            assert!((stress - exact).norm() < 1e-9, "{kind:?} {law:?}");
        }
    }
}

#[test]
fn the_error_falls_with_the_order_of_the_element() {
    fn error(kind: &Kind, cells: usize) -> f64 {
        let mut mesh = block(kind.shape, [1.0; 3], [cells; 3], 0.0);
        mesh.positions
            .iter_mut()
            .for_each(|p| p[0] += 0.1 * (2.0 * p[0] + p[1] - p[2]).sin());
        let mut model = kind.model(mesh, Law::Linear);
        let flat = if kind.shape.dimension() == 2 {
            0.0
        } else {
            1.0
        };
        let (a, k) = (
            Vector3::new(1.0, -0.5, 0.7 * flat),
            Vector3::new(1.3, 1.9, -1.1 * flat),
        );
        let wave = move |x: &Point| k.dot(&Vector3::from(*x)).sin();
        let Material { mut lambda, mu, .. } = model.sections[0].material;
        if kind.plane_stress || kind.formulation.layer.is_some() {
            lambda *= 2.0 * mu / (lambda + 2.0 * mu);
        }
        let force = a * (mu * k.norm_squared()) + k * ((lambda + mu) * a.dot(&k));
        let value = [0, 1, 2].map(|i| Field::Varying(Arc::new(move |x, _| force[i] * wave(x))));
        model.stages[0].loads.push(Load::Gravity {
            cells: (0..model.mesh.cells.len()).collect(),
            value,
        });
        hold_boundary(&mut model, |x| (a * wave(x)).into());

        let (u, mut square) = (solution(&model).0, 0.0);
        for (index, cell) in model.mesh.cells.iter().enumerate() {
            let geometry = model.geometry(index);
            for site in geometry.sites(Rule::Four) {
                let found = crate::mesh::interpolate(
                    &site.sample.values,
                    cell.nodes.iter().map(|&node| u[node]),
                );
                square += (Vector3::from(found) - a * wave(&geometry.position(&site)))
                    .norm_squared()
                    * site.volume;
            }
        }
        square.sqrt()
    }
    for kind in kinds() {
        let cells = if kind.shape.dimension() == 2 {
            8
        } else {
            4 / kind.shape.degree()
        };
        let order = (error(&kind, cells) / error(&kind, 2 * cells)).log2();
        println!("{order:.2} {kind:?}");
        assert!(
            order > kind.shape.degree() as f64 + 0.8,
            "{kind:?}: {order}"
        );
    }
}

#[test]
fn the_mass_matrix_holds_the_whole_mass() {
    for kind in kinds() {
        let model = kind.model(block(kind.shape, [1.0, 2.0, 1.0], [1; 3], 0.0), Law::Linear);
        let n = kind.shape.nodes().len();
        let nodal = |mass: Vec<f64>| {
            mass.chunks(mass.len().isqrt())
                .take(n)
                .flat_map(|row| &row[..n])
                .sum::<f64>()
        };
        let total: f64 = (0..model.mesh.cells.len())
            .map(|cell| nodal(model.geometry(cell).mass()))
            .sum();
        assert!(
            (total - 2.0 * kind.formulation.thickness).abs() < 1e-12,
            "{kind:?}"
        );
    }
}
