//! Explains why a flow has left the method's range, or has diverged.
//!
//! Many mistakes end in a high speed or a large density error, and a higher speed of sound corrects
//! only one of them. So the others are looked for first.

use glissade_coupling::Error;
use glissade_geometry::Vector;

use crate::physics::Diverged;
use crate::physics::boundaries::{Motion, Wall};
use crate::physics::model::{Condition, Model, Opening};
use crate::text::show;

/// Beyond these, weak compressibility is a poor model of an incompressible flow.
pub(crate) const LARGEST_MACH: f64 = 0.3;
pub(crate) const LARGEST_DENSITY_ERROR: f64 = 0.1;

/// An imposed speed usually doubles somewhere in the flow, so it should stay below this share of
/// the speed of sound.
pub(crate) const LARGEST_IMPOSED_MACH: f64 = 0.2;

/// The Mach number of a whole flow with a well-chosen speed of sound. A solid's surface does not gain
/// or lose that much speed within one window, unless the coupling is unstable.
const UNSTABLE_JUMP: f64 = 0.1;

/// The kernel's radius, in spacings. A particle feels the walls that are this near.
const KERNEL_RADIUS: f64 = 3.0;

/// Two walls face each other if the directions to them make more than 120 degrees.
const FACING: f64 = -0.5;

/// Points along each edge of an opening at which its expression is sampled.
const SAMPLES: usize = 9;

/// What the run has shown so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Symptoms {
    pub walls_have_crossed: bool,
    /// The largest change in a coupled node's velocity from the last window to the present one.
    pub velocity_jump: f64,
    /// The largest speed, and |ρ / ρ₀ − 1| of the mean density, when they were last measured.
    pub speed: f64,
    pub mean_density_error: f64,
}

/// A flow at the time and place where something has gone wrong.
pub(crate) struct Scene<'a, const D: usize> {
    pub model: &'a Model<D>,
    pub walls: &'a [Wall<D>],
    pub symptoms: Symptoms,
    pub time: f64,
    pub place: Vector<D>,
}

/// The error for a flow that has diverged.
pub(crate) fn explain<const D: usize>(
    diverged: Diverged<D>,
    model: &Model<D>,
    walls: &[Wall<D>],
    symptoms: Symptoms,
) -> Error {
    let Diverged {
        time,
        position,
        speed,
    } = diverged;
    let scene = Scene {
        model,
        walls,
        symptoms,
        time,
        place: position,
    };
    let state = match speed.is_finite() {
        true => format!("has the speed {speed:.3e}"),
        false => "has a state that is not a number".into(),
    };
    let advice = (scene.broken_expression())
        .or_else(|| scene.other_cause())
        .or_else(|| scene.low_sound_speed())
        .unwrap_or_else(|| {
            "nothing in the input explains it: look at the walls and openings near that place, use a \
             smaller spacing if they have features of less than three, or lower `numerics.courant`"
                .to_owned()
        });
    let place = show(&position);
    Error::failed(
        format!("the flow diverged at t = {time:.6}: a particle near {place} {state}"),
        advice,
    )
}

impl<const D: usize> Scene<'_, D> {
    /// A cause that a higher speed of sound would not remove, with its remedy.
    pub(crate) fn other_cause(&self) -> Option<String> {
        let (model, symptoms) = (self.model, &self.symptoms);
        let usual_courant = model.scheme.courant();
        Some(if symptoms.walls_have_crossed {
            "that follows from the walls that have crossed".to_owned()
        } else if symptoms.velocity_jump > UNSTABLE_JUMP * model.fluid.sound_speed {
            format!(
                "the coupling is unstable: a wall's velocity jumps by {:.3e} in one window. Use an implicit \
                 scheme with an acceleration, such as `aitken`, and enough <max-iterations>",
                symptoms.velocity_jump
            )
        } else if let Some([a, b]) = self.closing_walls() {
            let walls = if a == b {
                format!("two parts of the wall `{a}`")
            } else {
                format!("the walls `{a}` and `{b}`")
            };
            format!(
                "the fluid is squeezed between {walls}, faster than it can leave. Give it a way out, or use a \
                 smaller spacing and a higher `sound_speed`"
            )
        } else if model.is_enclosed
            && symptoms.mean_density_error > 0.5 * LARGEST_DENSITY_ERROR
            && self.changes_volume()
        {
            "the fluid is enclosed, and an inflow or a wall changes its volume: give it an [[outflow]]".to_owned()
        } else if model.courant > usual_courant
            && self.driven_speed() < LARGEST_IMPOSED_MACH * model.fluid.sound_speed
        {
            format!(
                "the time step may be unstable: lower `numerics.courant` to its default of {usual_courant}"
            )
        } else {
            return None;
        })
    }

    /// Whether something acts on the volume of a fluid that cannot give way by a surface or a solid.
    fn changes_volume(&self) -> bool {
        let is_driven = |wall: &Wall<D>| matches!(wall.motion, Motion::Prescribed(_));
        !self.model.has_surface
            && (!self.model.openings.is_empty() || self.walls.iter().any(is_driven))
    }

    /// Two walls on either side of the place, which approach each other.
    fn closing_walls(&self) -> Option<[&str; 2]> {
        let radius = KERNEL_RADIUS * self.model.h;
        let mut near = Vec::new();
        for wall in self.walls {
            let x = wall.image(&self.model.domain, &self.place);
            let mut note = |foot: glissade_geometry::Foot<D>| {
                let velocity = wall.surface.interpolate(&foot, &wall.velocity);
                near.push((wall.name.as_str(), (foot.point - x).normalize(), velocity));
            };
            match wall.shape {
                Some(_) => wall
                    .closest(&x, radius)
                    .into_iter()
                    .for_each(|it| note(it.0)),
                None => wall.surface.local_minima(&x, radius, note),
            }
        }
        near.iter().find_map(|(a, towards_a, u)| {
            let mut others = near.iter();
            let (b, ..) = others.find(|(_, towards_b, v)| {
                towards_a.dot(towards_b) < FACING && (u - v).dot(&(towards_b - towards_a)) > 0.0
            })?;
            Some([*a, *b])
        })
    }

    /// An expression that was a number at the start, and is none now.
    fn broken_expression(&self) -> Option<String> {
        let breaks =
            |value: &dyn Fn(f64) -> f64| value(0.0).is_finite() && !value(self.time).is_finite();
        let opening = self.model.openings.iter().find(|opening| {
            self.points_on(opening).any(|x| match &opening.condition {
                Condition::Velocity(velocity) => breaks(&|t| velocity.at(&x, t).sum()),
                Condition::Pressure { pressure, .. } => breaks(&|t| pressure.at(&x, t)),
            })
        });
        let wall = self.walls.iter().find(|wall| {
            let slides_badly = |x| {
                wall.surface_velocity
                    .iter()
                    .any(|it| breaks(&|t| it.at(x, t).sum()))
            };
            wall.acceleration.iter().any(|it| !it.sum().is_finite())
                || wall.reference.iter().any(slides_badly)
        });
        let places = [self.place, self.model.domain.bounds.centre()];
        let what = match (opening, wall) {
            (Some(opening), _) => match opening.aperture.as_side() {
                Some(side) => format!("the expression of the opening at {side}"),
                None => format!(
                    "the expression of the opening `{}`",
                    opening.name.as_deref().unwrap_or_default()
                ),
            },
            (_, Some(wall)) => format!("the motion of the wall `{}`", wall.name),
            _ if places
                .iter()
                .any(|x| breaks(&|t| self.model.body_force.at(x, t).sum())) =>
            {
                "`body_force`".to_owned()
            }
            _ => return None,
        };
        Some(format!("{what} is not a number at this time: correct it"))
    }

    /// The flow was too fast already, or the input drives it to be.
    fn low_sound_speed(&self) -> Option<String> {
        let speed = self.symptoms.speed.max(self.driven_speed());
        (speed > LARGEST_MACH * self.model.fluid.sound_speed).then(|| {
            format!("the flow is driven to a speed of {speed:.3e}: raise `sound_speed` to about ten times that")
        })
    }

    /// The largest speed of the walls and inflows, and that which the openings' pressures can give.
    fn driven_speed(&self) -> f64 {
        let mut speed: f64 = 0.0;
        let mut pressures = Vec::new();
        for opening in &self.model.openings {
            for x in self.points_on(opening) {
                match &opening.condition {
                    Condition::Velocity(velocity) => {
                        speed = speed.max(velocity.at(&x, self.time).norm())
                    }
                    Condition::Pressure { pressure, .. } => {
                        pressures.extend([0.0, self.time].map(|t| pressure.at(&x, t)))
                    }
                }
            }
        }
        let [low, high] = [f64::min, f64::max]
            .map(|pick| pressures.iter().copied().reduce(pick).unwrap_or_default());
        let walls = self.walls.iter().flat_map(|wall| &wall.velocity);
        let bernoulli = (2.0 * (high - low) / self.model.fluid.density).sqrt();
        walls
            .map(|it| it.norm())
            .fold(speed.max(bernoulli), f64::max)
    }

    fn points_on(&self, opening: &Opening<D>) -> impl Iterator<Item = Vector<D>> {
        opening
            .aperture
            .samples(&self.model.domain.bounds, [SAMPLES; 2])
    }
}
