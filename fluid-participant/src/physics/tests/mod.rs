//! Small flows for the tests of the physics. One scenario to a test.

mod conservation;
mod consistency;
mod flows;
mod kinks;
mod pair_loops;
mod repeatability;
mod thin_walls;

use glissade_geometry::{Aabb, Shape, Surface, Vector, unit};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use super::aperture::Aperture;
use super::boundaries::Wall;
use super::model::{
    Condition, Domain, Fluid, Model, Opening, PressureForce, Profile, Scheme, Side,
};
use super::{Filling, Layout, Real, Simulation};

const H: f64 = 0.1;
const PAPER: Scheme = Scheme::Paper { background: 1.0 };

/// A box with a corner at the origin, `cells` spacings long, and a fluid with c = 10.
fn model<const D: usize>(cells: [u32; D], periodic: [bool; D], scheme: Scheme) -> Model<D> {
    let bounds = Aabb {
        min: Vector::zeros(),
        max: Vector::from(cells.map(|n| f64::from(n) * H)),
    };
    let fluid = Fluid {
        density: 2.0,
        viscosity: 0.02,
        sound_speed: 10.0,
    };
    Model {
        scheme,
        courant: scheme.courant(),
        ..Model::new(Domain { bounds, periodic }, H, fluid)
    }
}

/// The flows that have pair loops of their own.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Loops {
    Ale,
    Paper,
    FreeSurface,
    TwoFluids,
    ShearThinning,
}

/// Halves the viscosity of `model`'s fluid at a shear rate of 3.
struct Thinning;

impl super::rheology::ViscosityLaw for Thinning {
    fn viscosity(&self, shear_rate: f64) -> f64 {
        0.02 / (1.0 + shear_rate / 3.0)
    }
}

impl Loops {
    const ALL: [Self; 5] = [
        Self::Ale,
        Self::Paper,
        Self::FreeSurface,
        Self::TwoFluids,
        Self::ShearThinning,
    ];

    /// A periodic box of random particles. The second fluid, or the empty space, is a ball in it.
    fn shaken<R: Real, const D: usize>(
        self,
        cells: [u32; D],
        level: fearless_simd::Level,
    ) -> Simulation<R, D> {
        let mut model = model(
            cells,
            [true; D],
            if self == Self::Paper {
                PAPER
            } else {
                Scheme::ALE
            },
        );
        let (centre, mut filling) = (model.domain.bounds.centre(), Filling::default());
        let ball = move |x: &Vector<D>| (x - centre).norm() < 2.7 * H;
        if self == Self::FreeSurface {
            filling.regions[0] = Profile::new(move |x, _| f64::from(!ball(x)));
        } else if self == Self::TwoFluids {
            filling
                .regions
                .push(Profile::new(move |x, _| f64::from(ball(x))));
            model.other_fluids.push(Fluid {
                density: 0.7,
                viscosity: 0.15,
                sound_speed: 13.0,
            });
        }
        if self == Self::ShearThinning {
            model.rheology.laws = vec![Some(std::sync::Arc::new(Thinning))];
        }
        // The pair loops are the same for every pressure force, and this one conserves momentum.
        model.pressure_force = PressureForce::Symmetric;
        model.simd = level;
        let mut flow = start(model, Vec::new(), &filling);
        assert_eq!(flow.model.has_surface, self == Self::FreeSurface);
        shake(&mut flow, 0.45, 7);
        flow
    }
}

/// Planes on both ends of an axis.
fn plates<const D: usize>(model: &Model<D>, axis: usize) -> Vec<Wall<D>> {
    let bounds = &model.domain.bounds;
    let plane = |point| {
        Wall::from_shape(
            "plate",
            Shape::Plane {
                point,
                normal: unit(axis),
            },
            bounds,
        )
    };
    vec![plane(bounds.min), plane(bounds.max)]
}

/// A channel along x with a uniform inflow.
fn channel(cells: [u32; 2], scheme: Scheme) -> (Model<2>, Vec<Wall<2>>) {
    let mut model = model(cells, [false; 2], scheme);
    let inflow = Condition::Velocity(Profile::constant(unit(0)));
    let outflow = Condition::Pressure {
        pressure: Profile::constant(0.0),
        absorbing: true,
    };
    let opening = |(upper, condition)| {
        let aperture = Aperture::side(Side { axis: 0, upper }, &model.domain.bounds);
        Opening::new("end", aperture, condition, &model.pitch)
    };
    model.openings = [(false, inflow), (true, outflow)].map(opening).into();
    model.is_enclosed = false;
    let walls = plates(&model, 1);
    (model, walls)
}

fn cuboid<const D: usize>(min: [f64; D], max: [f64; D], divisions: usize) -> Wall<D> {
    Wall::from_mesh(
        "box",
        Surface::cuboid(
            &Aabb {
                min: min.into(),
                max: max.into(),
            },
            [divisions; D],
        ),
    )
}

fn seeded<const D: usize>(seeds: &[[f64; D]]) -> Filling<D> {
    Filling {
        seeds: seeds.iter().map(|&seed| seed.into()).collect(),
        ..Filling::default()
    }
}

fn start<R: Real, const D: usize>(
    model: Model<D>,
    walls: Vec<Wall<D>>,
    filling: &Filling<D>,
) -> Simulation<R, D> {
    let mut simulation = Simulation::new(Layout::new(model, walls, filling).unwrap());
    simulation.start(filling);
    simulation
}

fn run<R: Real, const D: usize>(simulation: &mut Simulation<R, D>, duration: f64) {
    let end = simulation.progress.time + duration;
    simulation.advance(end, simulation.steps_to(end)).unwrap();
}

/// Uniform numbers from -1 to 1.
fn random(seed: u64) -> impl FnMut() -> f64 {
    let mut generator = Pcg64::seed_from_u64(seed);
    move || f64::from(generator.next_u32()) / f64::from(u32::MAX) * 2.0 - 1.0
}

/// Moves each fluid particle by up to `amplitude` spacings, and gives it a random state.
fn shake<R: Real, const D: usize>(simulation: &mut Simulation<R, D>, amplitude: f64, seed: u64) {
    let (mut random, particles) = (random(seed), &mut simulation.particles);
    for slot in particles.fluid_slots().collect::<Vec<_>>() {
        let x = particles.position.vector(slot)
            + Vector::<D>::from_fn(|_, _| random()) * (amplitude * H);
        particles.position.set_vector(slot, &x);
        particles
            .velocity
            .set_vector(slot, &Vector::from_fn(|_, _| random()));
        particles
            .shift
            .set_vector(slot, &Vector::from_fn(|_, _| 0.1 * random()));
        particles.set_compression(slot, 0.02 * random());
    }
    simulation.evaluate();
}

/// The largest value, or NaN if there is one.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap()
}
