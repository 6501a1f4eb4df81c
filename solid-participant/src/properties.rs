//! One suite of properties for every element, with every material.

use std::sync::Arc;

use nalgebra::{Matrix3, Rotation3, Vector3};

use crate::body::Body;
use crate::element::{
    Connector, Formulation, Line, Motion, Resistance, Shell, Technique, Theory, pair,
};
use crate::input::elements::{ElementType, NAMES};
use crate::material::strain::{stress_tensor, symmetric_part, transformation};
use crate::material::{
    Active, Axes, EngineeringConstants, Fibre, Holzapfel, Instant, Isotropic, IsotropicKind,
    Material, MooneyRivlin, Ogden, OgdenTerm, Order, Orthotropic, Polynomial, Prony, PronyTerm,
    Response, Rubber, Voigt, Yeoh, triad,
};
use crate::math::{Matrix, Point, Vector, distance, dot, narrow, norm, widen, zeros};
use crate::mesh::{Mesh, Rule, Shape, interpolate};
use crate::model::{Field, Load, Mass, Model};
use crate::solver::Solver;
use crate::testing::{block, hold, model, noise};

const THICKNESS: f64 = 0.01;
const STEP: Instant = Instant {
    time: 1.0,
    step: 1.0,
};

fn isotropic(kind: IsotropicKind) -> Material {
    Material::new(Isotropic::new(kind, 1.0, 0.3), 1.0)
}

/// Each law, and what can be added to one. The axes are turned about z.
fn materials() -> Vec<(&'static str, Material)> {
    let term = |mu, alpha| OgdenTerm { mu, alpha };
    let directions = [Vector3::new(0.8, 0.6, 0.0), Vector3::new(0.8, -0.6, 0.0)];
    let fibres = directions
        .map(|direction| Fibre {
            direction,
            k1: 0.5,
            k2: 3.0,
        })
        .into();
    let constants = EngineeringConstants {
        youngs_moduli: [2.0, 1.0, 0.7],
        poisson_ratios: [0.3, 0.2, 0.25],
        shear_moduli: [0.4, 0.3, 0.2],
    };
    let terms = vec![
        PronyTerm {
            shear: 0.3,
            bulk: 0.1,
            time: 0.5,
        },
        PronyTerm {
            shear: 0.2,
            bulk: 0.0,
            time: 4.0,
        },
    ];
    let yeoh = Material::new(
        Rubber {
            isochoric: Yeoh([0.2, -0.05, 0.1]),
            volumetric: [1.0, 2.0, 3.0],
        },
        1.0,
    );
    let all = [
        ("linear", isotropic(IsotropicKind::Linear)),
        (
            "St Venant-Kirchhoff",
            isotropic(IsotropicKind::StVenantKirchhoff),
        ),
        ("neo-Hookean", isotropic(IsotropicKind::NeoHookean)),
        (
            "Mooney-Rivlin",
            Material::new(
                Rubber::new(
                    MooneyRivlin {
                        c10: 0.15,
                        c01: 0.05,
                    },
                    2.0,
                ),
                1.0,
            ),
        ),
        ("Yeoh", yeoh.clone()),
        (
            "polynomial",
            Material::new(
                Rubber::new(Polynomial(vec![0.15, 0.05, 0.1, 0.2, 0.3]), 2.0),
                1.0,
            ),
        ),
        (
            "Ogden",
            Material::new(
                Rubber::new(Ogden(vec![term(0.3, 3.5), term(0.1, -1.5)]), 2.0),
                1.0,
            ),
        ),
        (
            "fibres",
            Material::new(
                Rubber::new(
                    Holzapfel {
                        c10: 0.2,
                        dispersion: 0.1,
                        fibres,
                    },
                    2.0,
                ),
                1.0,
            ),
        ),
        (
            "orthotropic",
            Material::new(Orthotropic::from_constants(&constants).unwrap(), 1.0),
        ),
        (
            "viscoelastic",
            Material {
                prony: Prony(terms.clone()),
                ..yeoh
            },
        ),
        (
            "linear viscoelastic",
            Material {
                prony: Prony(terms),
                ..isotropic(IsotropicKind::Linear)
            },
        ),
        (
            "active",
            Material {
                active: Some(Active::new(Field::Constant(0.02), &directions)),
                ..isotropic(IsotropicKind::NeoHookean)
            },
        ),
    ];
    let axes = Axes::new(|_| triad(Vector3::new(1.0, 0.4, 0.0), Vector3::y()));
    all.map(|(name, material)| {
        (
            name,
            Material {
                axes: axes.clone(),
                ..material
            },
        )
    })
    .into()
}

#[derive(Clone, Copy, Debug)]
struct Kind {
    shape: Shape,
    formulation: Formulation,
}

fn kinds() -> Vec<Kind> {
    let mut all = Vec::new();
    for shape in Shape::ALL {
        let mut own = Vec::new();
        if shape.dimension() > 1 {
            own.push(Formulation::full(shape));
        }
        match shape {
            Shape::QUAD4 | Shape::HEX8 => own.push(Formulation::enhanced(shape)),
            Shape::QUAD8 | Shape::HEX20 => own.push(Formulation::reduced(shape)),
            _ => {}
        }
        let thin = [Theory::Mindlin, Theory::Membrane].map(|theory| {
            Formulation::thin(
                shape,
                Shell {
                    theory,
                    thickness: THICKNESS,
                    offset: 0.0,
                },
            )
        });
        own.extend(thin.into_iter().filter(|_| shape.dimension() < 3));
        let is_plane = |it: &Formulation| shape.dimension() + usize::from(it.shell.is_some()) == 2;
        own.extend(
            own.clone()
                .into_iter()
                .filter(is_plane)
                .map(|it| Formulation {
                    plane_stress: true,
                    ..it
                }),
        );
        if shape.dimension() > 1 && shape.degree() == 2 {
            own.push(Formulation::mixed(shape));
        }
        all.extend(
            own.into_iter()
                .map(|formulation| Kind { shape, formulation }),
        );
    }
    for ElementType {
        shape,
        mut formulation,
    } in NAMES.map(|name| ElementType::named(name).unwrap())
    {
        formulation.thickness = formulation.layer.map_or(1.0, |_| THICKNESS);
        formulation
            .shell
            .iter_mut()
            .for_each(|shell| shell.thickness = THICKNESS);
        all.push(Kind { shape, formulation });
    }
    all
}

fn pairs() -> impl Iterator<Item = (Kind, Material, String)> {
    let with_each = |kind| {
        materials()
            .into_iter()
            .map(move |(name, material)| (kind, material, format!("{name} {kind:?}")))
    };
    kinds().into_iter().flat_map(with_each)
}

impl Kind {
    fn is_thin(&self) -> bool {
        self.formulation.shell.is_some()
    }

    /// The normal strains that follow from having no stress, in a flat mesh.
    fn free_axes(&self) -> &'static [usize] {
        match (self.shape.dimension(), self.formulation.plane_stress) {
            (1, true) => &[1, 2],
            (1, false) => &[1],
            (_, plane_stress)
                if plane_stress || self.is_thin() || self.formulation.layer.is_some() =>
            {
                &[2]
            }
            _ => &[],
        }
    }

    /// A box, or for a thin kind its side at z = 0 or y = 0.
    fn mesh(&self, size: Point, cells: usize, shake: f64) -> Mesh {
        if self.shape.dimension() > 1 {
            let mesh = block(self.shape, size, [cells; 3], shake);
            return Mesh {
                space: self.is_thin().then_some(3),
                ..mesh
            };
        }
        let parent = if self.shape.degree() == 1 {
            Shape::QUAD4
        } else {
            Shape::QUAD9
        };
        let mut mesh = block(parent, size, [cells, 1, 1], shake).sheet("bottom");
        mesh.positions.iter_mut().for_each(|p| p[1] = 0.0);
        mesh
    }

    /// A distorted mesh, or one of parallelepipeds for the elements that are exact only on these:
    /// some of CalculiX's, and those whose strain in the surface is tied.
    fn admissible(&self, cells: usize, material: Material) -> Model {
        let is_tied = matches!(self.shape, Shape::QUAD8 | Shape::QUAD9)
            && self
                .formulation
                .shell
                .is_some_and(|it| it.theory == Theory::Mindlin);
        let is_exact = matches!(
            self.formulation.technique,
            Technique::Plain | Technique::Enhanced | Technique::Mixed
        );
        let is_underintegrated = self.shape.is_wedge() && self.formulation.stiffness == Rule::One;
        if is_exact && !is_tied && !is_underintegrated {
            return model(
                self.mesh([1.0; 3], cells, 0.15 / cells as f64),
                self.formulation,
                material,
            );
        }
        let mut mesh = self.mesh([1.0, 2.0, 0.7], cells, 0.0);
        mesh.positions
            .iter_mut()
            .for_each(|p| p[0] += 0.3 * p[1] - 0.2 * p[2]);
        model(mesh, self.formulation, material)
    }

    /// One distorted cell, or a few. A thin one is curved.
    fn distorted(&self, material: Material) -> Model {
        let mut mesh = self.mesh([1.0; 3], 1, 0.15);
        for p in mesh.positions.iter_mut().filter(|_| self.is_thin()) {
            p[self.shape.dimension()] += 0.4 * p[0] * (p[0] + p[1]);
        }
        model(mesh, self.formulation, material)
    }
}

/// Calls a function that is generic over the number of components.
macro_rules! with_components {
    ($model:expr, $function:ident($($argument:expr),*)) => {
        if $model.components() == 2 { $function::<2>($($argument),*) } else { $function::<3>($($argument),*) }
    };
}

fn motion<'a, const D: usize>(displacement: &'a [Vector<D>], history: &'a [f64]) -> Motion<'a, D> {
    Motion {
        now: STEP,
        history,
        ..Motion::at(displacement, true)
    }
}

fn forces<const D: usize>(body: &Body<D>, motion: &Motion<D>) -> Vec<Vector<D>> {
    let mut forces = zeros(body.nodes());
    assert_eq!(body.forces(motion, &mut Vec::new(), &mut forces), None);
    forces
}

fn assert_derivatives<const D: usize>(model: &Model, name: &str) {
    let (body, h) = (Body::<D>::new(model), 1e-5);
    // The unknowns of a layer or a shell are as small as it is thin.
    let is_thin = model
        .sections
        .iter()
        .any(|it| it.formulation.layer.is_some() || it.formulation.shell.is_some());
    let scale = |node: usize| {
        if is_thin && node >= model.mesh.positions.len() {
            THICKNESS
        } else {
            1.0
        }
    };
    let random = |seed: usize| -> Vec<Vector<D>> {
        let free = |node: usize, i: usize| f64::from(u8::from(!body.locked[node][i])) * scale(node);
        (0..body.nodes())
            .map(|n| Vector::from_fn(|i, _| 0.02 * free(n, i) * noise(seed + 3 * n + i)))
            .collect()
    };
    let (u, direction, mut history) = (random(100), random(900), vec![0.0; body.history_len]);
    body.update_history(&motion(&random(500), &history.clone()), &mut history);
    let shifted = |step: f64| -> Vec<_> {
        u.iter()
            .zip(&direction)
            .map(|(u, d)| u + d * step)
            .collect()
    };

    let force = forces(&body, &motion(&u, &history));
    let [ahead, behind] = [h, -h].map(|step| body.strain_energy(&motion(&shifted(step), &history)));
    let slope = (ahead - behind) / (2.0 * h);
    assert!(
        (slope - dot(&force, &direction)).abs() < 1e-7 * norm(&force) * norm(&direction),
        "{name}"
    );

    let [ahead, behind] = [h, -h].map(|step| forces(&body, &motion(&shifted(step), &history)));
    let expected: Vec<_> = ahead
        .iter()
        .zip(&behind)
        .map(|(a, b)| (a - b) / (2.0 * h))
        .collect();
    let mut product = zeros::<D>(body.nodes());
    body.stiffness(
        &motion(&u, &history),
        &mut Vec::new(),
        |e, blocks: &mut [Matrix<D>]| {
            let nodes = body.elements[e].nodes();
            for (a, b) in (0..nodes.len()).flat_map(|a| (0..nodes.len()).map(move |b| (a, b))) {
                let block = if a >= b {
                    blocks[pair(a, b)]
                } else {
                    blocks[pair(b, a)].transpose()
                };
                product[nodes[a]] += block * direction[nodes[b]];
            }
        },
    );
    assert!(
        distance(&product, &expected) < 1e-7 * norm(&expected),
        "{name}"
    );

    let damped = forces(
        &body,
        &Motion {
            rayleigh: Some(&direction),
            ..motion(&u, &history)
        },
    );
    let viscous: Vec<_> = damped
        .iter()
        .zip(&force)
        .map(|(both, elastic)| both - elastic)
        .collect();
    assert!(
        distance(&viscous, &product) < 1e-12 * norm(&product),
        "{name}"
    );
}

#[test]
fn forces_tangent_and_damping_match_finite_differences() {
    for (kind, material, name) in pairs() {
        let model = kind.distorted(material);
        with_components!(model, assert_derivatives(&model, &name));
    }
}

#[test]
fn those_of_springs_and_folds_do_too() {
    let shell = Shell {
        theory: Theory::Mindlin,
        thickness: THICKNESS,
        offset: 0.3,
    };
    let kind = Kind {
        shape: Shape::QUAD4,
        formulation: Formulation::thin(Shape::QUAD4, shell),
    };
    let mut mesh = kind.mesh([1.0; 3], 2, 0.0);
    mesh.positions
        .iter_mut()
        .for_each(|p| p[2] = (p[0] - 0.5).abs());
    let mut model = model(mesh, kind.formulation, isotropic(IsotropicKind::NeoHookean));
    let span = Vector3::new(0.3, -0.2, 0.1);
    for line in [Line::Axial(span), Line::Fixed(vec![span, Vector3::x()])] {
        for resistance in [
            Resistance::Spring(0.01),
            Resistance::Curve(vec![[-1.0, -0.02], [1e-4, 0.0], [1.0, 0.05]]),
        ] {
            model.connectors.push(Connector {
                nodes: vec![0, 5],
                line: line.clone(),
                resistance,
            });
        }
    }
    assert!(model.directors.joints.len() > model.mesh.positions.len() + 3);
    assert_derivatives::<3>(&model, "fold");
}

#[test]
fn rigid_motion_gives_no_stress() {
    fn check<const D: usize>(model: &Model, name: &str) {
        let (body, material) = (Body::<D>::new(model), &model.sections[0].material);
        let axis = if model.mesh.dimension() == 2 {
            Vector3::z() * 2.0
        } else {
            Vector3::new(1.0, -0.7, 1.6)
        };
        let turn = match material.small_strain {
            true => axis.cross_matrix(),
            false => Rotation3::new(axis).matrix() - Matrix3::identity(),
        };
        let (still, history) = (zeros::<D>(body.nodes()), vec![0.0; body.history_len]);
        let mut u = still.clone();
        for (u, &x) in u.iter_mut().zip(&model.mesh.positions) {
            *u = narrow(&(turn * Vector3::from(x) + Vector3::new(0.3, -2.0, 0.0)).into());
        }
        for director in (0..model.mesh.cells.len()).flat_map(|cell| model.directors.of_cell(cell)) {
            director.node.iter().for_each(|&node| {
                u[node] = narrow(&(turn * director.vector / director.scale).into())
            });
        }
        // What an active stress gives at rest must turn with the body.
        let rotation = turn + Matrix3::identity();
        let turned =
            |force: &Vector<D>| narrow::<D>(&(rotation * Vector3::from(widen(force))).into());
        let expected: Vec<_> = forces(&body, &motion(&still, &history))
            .iter()
            .map(turned)
            .collect();
        assert!(
            distance(&forces(&body, &motion(&u, &history)), &expected) < 1e-12,
            "{name}"
        );
        let [before, after] =
            [&still, &u].map(|u| body.nodal_stresses(model, &motion(u, &history)));
        for (before, after) in before.as_flattened().iter().zip(after.as_flattened()) {
            assert!(
                (after - rotation * before * rotation.transpose()).norm() < 1e-11,
                "{name}"
            );
        }
    }
    for (kind, material, name) in pairs() {
        let model = kind.admissible(1, material);
        with_components!(model, check(&model, &name));
    }
}

/// The displacement and the stress at the nodes.
fn solution(model: &Model) -> (Vec<Point>, Vec<[Matrix3<f64>; 3]>) {
    fn solve<const D: usize>(model: &Model) -> (Vec<Point>, Vec<[Matrix3<f64>; 3]>) {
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

/// Holds the outline, and keeps a thin mesh flat.
fn hold_boundary(model: &mut Model, displacement: impl Fn(&Point) -> Point) {
    let (mesh, all): (_, Vec<usize>) = (&model.mesh, (0..model.mesh.positions.len()).collect());
    let flat = mesh.cells[0].shape.dimension();
    let sides = ["left", "right", "bottom", "top", "back", "front"][..2 * flat].iter();
    let outline: Vec<usize> = sides
        .flat_map(|&side| mesh.groups[side].nodes.clone())
        .collect();
    hold(model, &all, |_| [0.0; 3]);
    model.stages[0]
        .supports
        .retain(|support| support.axis == flat);
    hold(model, &outline, displacement);
    let mut stage = model.stages.remove(0);
    model.hold_bulges(&mut stage);
    model.stages.push(stage);
}

/// The response to a uniform strain after one step, in global axes, with the strain that it finds.
fn uniform_response(kind: &Kind, material: &Material, strain: &mut Voigt) -> Response {
    let history = vec![0.0; material.history_len()];
    let (point, mut free) = (material.at(&[0.0; 3], STEP, &history), kind.free_axes());
    let mut axes = material.axes.at(&[0.0; 3]);
    if kind.shape.dimension() == 1 {
        axes = material.axes.on_surface(&[0.0; 3], &Vector3::y());
        free = if free.len() == 1 { &[2] } else { free };
    }
    let mut local = transformation(&axes) * *strain;
    let response = if free.is_empty() {
        point.respond(&local, Order::Tangent)
    } else {
        point.condense(&mut local, free)
    };
    *strain = transformation(&axes.transpose()) * local;
    let back = transformation(&axes).transpose();
    Response {
        stress: back * response.stress,
        tangent: back * response.tangent * back.transpose(),
        ..response
    }
}

#[test]
fn patch_test() {
    for (kind, material, name) in pairs() {
        let (mut model, d) = (kind.admissible(2, material.clone()), kind.shape.dimension());
        let h = Matrix3::from_fn(|i, j| {
            if i < d && j < d {
                0.1 * noise(3 * i + j)
            } else {
                0.0
            }
        });
        hold_boundary(&mut model, |&x| (h * Vector3::from(x)).into());
        model.stages[0].tolerance = 1e-12;
        let (u, stresses) = solution(&model);

        let share = if material.small_strain { 0.0 } else { 1.0 };
        let (mut f, mut strain) = (
            Matrix3::identity() + h * share,
            symmetric_part(&(h + h.tr_mul(&h) * share / 2.0)),
        );
        let stress = stress_tensor(&uniform_response(&kind, &material, &mut strain).stress);
        kind.free_axes()
            .iter()
            .for_each(|&i| f[(i, i)] = (1.0 + 2.0 * share * strain[i]).sqrt());
        let exact = f * stress * f.transpose() / f.determinant();
        for ((&x, &u), stress) in model.mesh.positions.iter().zip(&u).zip(&stresses) {
            assert!(
                (h * Vector3::from(x) - Vector3::from(u)).norm() < 1e-10,
                "{name}"
            );
            assert!(
                stress.iter().all(|stress| (stress - exact).norm() < 1e-9),
                "{name}"
            );
        }
    }
}

/// The order of the L2 error for a wave that is so faint that every law is linear.
fn order(kind: &Kind, material: &Material) -> f64 {
    const AMPLITUDE: f64 = 1e-7;
    let d = kind.shape.dimension();
    let within = |v: [f64; 3]| Vector3::from_fn(|i, _| if i < d { v[i] } else { 0.0 });
    let (a, k) = (
        within([1.0, -0.5, 0.7]) * AMPLITUDE,
        within([1.3, 1.9, -1.1]),
    );
    let wave = move |x: &Point| k.dot(&Vector3::from(*x)).sin();
    let tangent = uniform_response(kind, material, &mut Voigt::zeros()).tangent;
    let force = stress_tensor(&(tangent * symmetric_part(&(a * k.transpose())))) * k;
    let error = |cells: usize| {
        let mut mesh = kind.mesh([1.0; 3], cells, 0.0);
        mesh.positions
            .iter_mut()
            .for_each(|p| p[0] += 0.1 * (2.0 * p[0] + p[1] - p[2]).sin());
        let mut model = model(mesh, kind.formulation, material.clone());
        let value = [0, 1, 2].map(|i| Field::Varying(Arc::new(move |x, _| force[i] * wave(x))));
        let on = Mass {
            cells: (0..model.mesh.cells.len()).collect(),
            points: Vec::new(),
        };
        model.stages[0].loads.push(Load::Gravity { on, value });
        model.stages[0].tolerance = 1e-7;
        hold_boundary(&mut model, |x| (a * wave(x)).into());

        let (u, mut square) = (solution(&model).0, 0.0);
        for (index, cell) in model.mesh.cells.iter().enumerate() {
            let geometry = model.geometry(index);
            for site in geometry.sites(Rule::Four) {
                let found =
                    interpolate(&site.sample.values, cell.nodes.iter().map(|&node| u[node]));
                square += (Vector3::from(found) - a * wave(&geometry.position(&site)))
                    .norm_squared()
                    * site.volume;
            }
        }
        square.sqrt()
    };
    let cells = if d < 3 { 8 } else { 4 / kind.shape.degree() };
    (error(cells) / error(2 * cells)).log2()
}

#[test]
fn the_error_falls_with_the_order_of_the_element() {
    // Fibres have a kink, and an active stress a pull, where there is no strain.
    let smooth = materials()
        .into_iter()
        .filter(|(name, _)| !["fibres", "active"].contains(name));
    let mixed = Kind {
        shape: Shape::QUAD9,
        formulation: Formulation::mixed(Shape::QUAD9),
    };
    let elements = kinds()
        .into_iter()
        .map(|kind| (kind, ("linear", isotropic(IsotropicKind::Linear))));
    let mut passed = true;
    for (kind, (name, material)) in elements.chain(smooth.map(|material| (mixed, material))) {
        // A constant pressure costs a quadratic simplex one order.
        let is_constant = kind.formulation.technique == Technique::Mixed && kind.shape.is_simplex();
        // So does the tying of a quadratic triangle whose edges are curved.
        let is_tied = kind.shape == Shape::TRI6
            && kind
                .formulation
                .shell
                .is_some_and(|it| it.theory == Theory::Mindlin);
        let (order, degree) = (
            order(&kind, &material),
            kind.shape.degree() - usize::from(is_constant || is_tied),
        );
        println!("{order:.2} {name} {kind:?}");
        passed &= order > degree as f64 + 0.8;
    }
    assert!(passed);
}

#[test]
fn the_mass_matrix_holds_the_whole_mass() {
    for kind in kinds() {
        let model = model(
            kind.mesh([2.0, 1.0, 1.0], 1, 0.0),
            kind.formulation,
            isotropic(IsotropicKind::Linear),
        );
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
        let thickness = if kind.is_thin() {
            THICKNESS
        } else {
            kind.formulation.thickness
        };
        assert!((total - 2.0 * thickness).abs() < 1e-12, "{kind:?}");
    }
}

/// Ogden's law with the exponents 2 and -2 is Mooney and Rivlin's, also where stretches coincide.
#[test]
fn ogdens_law_has_its_derivatives_at_equal_stretches() {
    use crate::material::Law;
    let terms = [(0.3, 2.0), (0.1, -2.0)].map(|(mu, alpha)| OgdenTerm { mu, alpha });
    let (ogden, known) = (
        Rubber::new(Ogden(terms.into()), 1.0),
        Rubber::new(
            MooneyRivlin {
                c10: 0.15,
                c01: 0.05,
            },
            1.0,
        ),
    );
    for normal in [
        [0.0; 3],
        [1e-12, 0.0, 0.0],
        [0.8, -0.2, -0.2],
        [0.3, 0.3 + 1e-6, -0.1],
        [0.5, 0.1, -0.3],
    ] {
        let strain = Voigt::new(normal[0], normal[1], normal[2], 0.0, 0.0, 0.0);
        let [found, exact] =
            [&ogden as &dyn Law, &known].map(|law| law.shear(&strain, Order::Tangent));
        assert!(
            (found.stress - exact.stress).norm() <= 1e-9 * exact.stress.norm(),
            "{normal:?}"
        );
        assert!(
            (found.tangent - exact.tangent).norm() < 1e-9 * exact.tangent.norm(),
            "{normal:?}"
        );
    }
}
