//! Rigid bodies that translate, moved by the midpoint rule against the forces of contact alone.

use glissade_geometry::{Aabb, Shape, Surface, unit};

use super::*;
use crate::physics::boundaries::Path;
use crate::physics::model::{Domain, Fluid};

/// With h = 1, ρ = 1 and c = 1.
const WINDOW: f64 = 4.0;

struct Bodies<const D: usize> {
    walls: Vec<Wall<D>>,
    contact: Contact<D>,
    /// Of each coupled wall.
    mass: f64,
    places: Vec<Vector<D>>,
    velocities: Vec<Vector<D>>,
}

fn bounds<const D: usize>() -> Aabb<D> {
    Aabb::around([Vector::repeat(-20.0), Vector::repeat(20.0)])
}

fn floor<const D: usize>() -> Wall<D> {
    let (point, normal) = (Vector::zeros(), unit(1));
    Wall::from_shape("floor", Shape::Plane { point, normal }, &bounds())
}

fn coupled<const D: usize>(surface: Surface<D>) -> Wall<D> {
    Wall {
        motion: Motion::Coupled(Path::at_rest(surface.nodes().len())),
        ..Wall::from_mesh("body", surface)
    }
}

/// A cube with edges of 2 and one facet or two on each side, whose normals point outwards.
fn cube<const D: usize>(corner: Vector<D>) -> Wall<D> {
    let mut surface = Surface::cuboid(&Aabb::around([corner, corner.add_scalar(2.0)]), [1; D]);
    for index in 0..surface.facets().len() as u32 {
        let facet = surface.facet(index);
        if (facet.centre() - corner.add_scalar(1.0)).dot(&facet.area_normal()) < 0.0 {
            surface.flip(index);
        }
    }
    coupled(surface)
}

fn sheet(ends: [[f64; 2]; 2]) -> Wall<2> {
    Wall {
        two_sided: true,
        ..coupled(Surface::new(ends.map(Vector::from).into(), vec![[0, 1]]))
    }
}

impl<const D: usize> Bodies<D> {
    fn new(walls: Vec<Wall<D>>, mass: f64) -> Self {
        Self::periodic(walls, mass, [false; D])
    }

    fn periodic(walls: Vec<Wall<D>>, mass: f64, periodic: [bool; D]) -> Self {
        let fluid = Fluid {
            density: 1.0,
            viscosity: 0.0,
            sound_speed: 1.0,
        };
        let bounds = bounds();
        let model = Model::new(Domain { bounds, periodic }, 1.0, fluid);
        Self {
            contact: Contact::new(&model, &walls, ContactHistory::default()),
            mass,
            places: vec![Vector::zeros(); walls.len()],
            velocities: vec![Vector::zeros(); walls.len()],
            walls,
        }
    }

    fn try_places(&mut self, places: &[Vector<D>]) {
        for (wall, place) in self.walls.iter_mut().zip(places) {
            if let Motion::Coupled(path) = &mut wall.motion {
                path.nodes.iter_mut().for_each(|node| node[0] = *place);
            }
        }
        self.contact.try_window(&self.walls, 0.0, WINDOW);
    }

    /// One window, under this acceleration.
    fn step(&mut self, gravity: Vector<D>) {
        let mut gains = vec![Vector::zeros(); self.walls.len()];
        let mut relaxation = 1.0;
        let mut last = f64::INFINITY;
        for _ in 0..2000 {
            let moves = self.places.iter().zip(&self.velocities).zip(&gains);
            let places: Vec<_> = moves
                .map(|((x, v), gain)| x + (v + 0.5 * gain) * WINDOW)
                .collect();
            self.try_places(&places);
            let mut error = 0.0;
            for (wall, gain) in gains
                .iter_mut()
                .enumerate()
                .filter(|it| self.walls[it.0].is_coupled())
            {
                let force: Vector<D> = self.contact.loads()[wall].nodal.iter().sum();
                let change = (force / self.mass + gravity) * WINDOW - *gain;
                error += change.norm();
                *gain += change * relaxation;
            }
            if error < 1e-12 {
                self.contact.accept();
                self.places = places;
                return self
                    .velocities
                    .iter_mut()
                    .zip(gains)
                    .for_each(|(v, gain)| *v += gain);
            }
            relaxation *= if error > 0.99 * last { 0.7 } else { 1.0 };
            last = error;
        }
        panic!("the window has not converged");
    }

    fn energy(&self) -> f64 {
        self.velocities.iter().map(Vector::norm_squared).sum()
    }

    /// Lets the bodies collide along x, and checks that the first stays behind the second.
    fn collide(mut self, velocity: Vector<D>, gap: f64) {
        self.velocities[0] = velocity;
        let first = self.energy();
        for _ in 0..(gap / velocity[0] / WINDOW) as usize + 15 {
            self.step(Vector::zeros());
            let error = (self.velocities[0] + self.velocities[1] - velocity).norm();
            assert!(error < 1e-9, "{error}");
            assert!(self.energy() < first * (1.0 + 1e-9));
            let left = gap + self.places[1][0] - self.places[0][0];
            assert!(left > -0.25, "{left} with a mass of {}", self.mass);
        }
        assert!(self.velocities[1][0] > 0.3 * velocity[0]);
    }
}

#[test]
fn a_collision_keeps_the_momentum_and_adds_no_energy() {
    fn check<const D: usize>() {
        for (mass, speed, friction) in [(2.0, 0.05, 0.0), (20.0, 0.05, 0.5), (5e3, 0.005, 0.5)] {
            let other = cube(Vector::<D>::repeat(0.3) + unit(0) * 3.2);
            let walls = vec![
                cube(Vector::zeros()),
                Wall {
                    friction: Some(friction),
                    ..other
                },
            ];
            Bodies::new(walls, mass).collide((unit(0) + unit(1) * 0.1) * speed, 1.5);
        }
    }
    check::<2>();
    check::<3>();
}

#[test]
fn sheets_collide_face_to_face_and_end_on_from_either_side() {
    for target in [[[2.0, -1.0], [2.0, 3.0]], [[2.0, 3.0], [2.0, -1.0]]] {
        for missile in [[[0.0, 0.0], [0.0, 2.0]], [[-2.0, 1.0], [0.0, 1.0]]] {
            Bodies::new(vec![sheet(missile), sheet(target)], 4.0).collide(unit(0) * 0.05, 2.0);
        }
    }
}

#[test]
fn bodies_collide_across_a_periodic_side() {
    let walls = vec![cube([17.0, 0.0].into()), cube([-19.0, 0.5].into())];
    Bodies::periodic(walls, 10.0, [true, false]).collide(unit(0) * 0.05, 2.0);
}

#[test]
fn a_sheet_that_folds_meets_itself() {
    let nodes = [[0.0, 2.0], [4.0, 2.0], [4.0, 0.0], [0.0, 0.0]].map(Vector::from);
    let wall = Wall {
        two_sided: true,
        ..coupled(Surface::new(nodes.into(), vec![[0, 1], [1, 2], [2, 3]]))
    };
    let mut bodies = Bodies::new(vec![wall], 1.0);
    for step in 1..=18 {
        if let Motion::Coupled(path) = &mut bodies.walls[0].motion {
            path.nodes[0][0].y = -0.1 * f64::from(step);
        }
        bodies.contact.try_window(&bodies.walls, 0.0, WINDOW);
        bodies.contact.accept();
        let load = &bodies.contact.loads()[0];
        assert!(load.force.norm() < 1e-12);
        if step != 15 {
            assert_eq!(
                [load.nodal[0].y > 0.0, load.nodal[3].y < 0.0],
                [step > 15; 2]
            );
        }
    }
}

/// On a slope of 1 in 2.
#[test]
fn a_block_sticks_or_slides_as_coulomb_says() {
    fn check<const D: usize>() {
        let gravity = (unit::<D>(0) * 0.5 - unit(1)) * 1e-3;
        for (friction, exact) in [(0.0, 0.5e-3), (0.3, 0.2e-3), (0.6, 0.0)] {
            let walls = vec![
                cube(Vector::zeros()),
                Wall {
                    friction: Some(friction),
                    ..floor()
                },
            ];
            let mut bodies = Bodies::new(walls, 50.0);
            (0..100).for_each(|_| bodies.step(gravity));
            let before = bodies.velocities[0][0];
            (0..50).for_each(|_| bodies.step(gravity));
            let acceleration = (bodies.velocities[0][0] - before) / (50.0 * WINDOW);
            assert!(
                (acceleration - exact).abs() < 1e-5,
                "{friction}: {acceleration}"
            );
            assert!(bodies.places[0][1] > -0.25, "{}", bodies.places[0][1]);
        }
    }
    check::<2>();
    check::<3>();
}

#[test]
fn walls_that_meet_by_design_are_left_alone() {
    let meshed = || {
        let nodes = (-20..=20).map(|x| [f64::from(x), 0.0].into()).collect();
        Wall::from_mesh(
            "floor",
            Surface::new(nodes, (0..40).map(|it| [it, it + 1]).collect()),
        )
    };
    // A piston that slides with no clearance and with some, and a plunger that goes in through a wall.
    for (height, way) in [
        (0.0, [0.3, 0.0]),
        (0.2, [0.3, 0.0]),
        (-1.4, [0.0, 0.02]),
        (-0.6, [0.0, -0.02]),
    ] {
        for floor in [floor(), meshed()] {
            let mut bodies = Bodies::new(vec![cube([0.0, height].into()), floor], 1.0);
            for step in 0..40 {
                bodies.try_places(&[Vector::from(way) * f64::from(step)]);
                bodies.contact.accept();
                assert_eq!(
                    bodies.contact.loads()[0].force,
                    Vector::<2>::zeros(),
                    "{height}, {step}"
                );
            }
        }
    }
}
