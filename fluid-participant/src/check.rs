//! `--check`: what would go wrong later in a run, and what the run will cost.

use std::time::Instant;

use glissade_coupling::{CheckReport, Description, Error, Options};
use glissade_geometry::Vector;

use crate::adapter::Wetted;
use crate::failure::LARGEST_IMPOSED_MACH;
use crate::input::{Case, Schedule};
use crate::physics::boundaries::{Motion, outlet};
use crate::physics::model::Condition;
use crate::physics::{Layout, Real, Simulation};
use crate::resolution::{facet_warnings, reynolds_warning, viscosity_notes};
use crate::text::show;

/// Larger flows are not timed, but taken to run at `NOMINAL_RATE`.
const MOST_TIMED_PARTICLES: u64 = 1_000_000;

/// Particle-steps a second on one thread, in 2D and in 3D.
const NOMINAL_RATE: [f64; 2] = [2e7, 4e6];

/// Peak bytes a particle in mixed precision, in 2D and in 3D.
const BYTES: [u64; 2] = [400, 800];

pub(crate) fn report<R: Real, const D: usize>(
    options: &Options,
    case: &Case<D>,
    layout: Layout<D>,
) -> Result<(), Error> {
    let mut report = match &case.schedule {
        Schedule::Alone { end_time } => CheckReport {
            end_time: Some(options.run.end_time.unwrap_or(*end_time)),
            ..CheckReport::default()
        },
        Schedule::Coupled {
            adapter,
            boundaries,
        } => {
            let surfaces = Wetted::new(adapter, boundaries, &layout.walls, &case.model)
                .surfaces(&layout.walls);
            CheckReport::coupled(options, adapter, &surfaces)?
        }
    };
    let end_time = report.end_time.unwrap_or(0.0);
    let ranks = case.model.ranks;
    let speed = ranks.largest(imposed_speed(case, &layout, end_time));
    report.warnings = case.warnings.clone();
    if speed > LARGEST_IMPOSED_MACH * case.model.fluid.sound_speed {
        let error = case.file.error_at_key(
            "fluid.sound_speed",
            format!("the speed of sound is low for an imposed speed of {speed:.4}"),
        );
        report.warnings.push(
            error
                .remedy(format!("use about {:.4}", 10.0 * speed))
                .to_string(),
        );
    }
    if let Some((x, width)) = narrow_gap(&layout) {
        let cause = format!(
            "the gap at {} is {width:.3e} wide, less than the kernel's radius of three spacings",
            show(&x)
        );
        report.warnings.push(
            case.file
                .error_at_key("spacing", cause)
                .remedy("use a smaller spacing if the flow through it matters")
                .to_string(),
        );
    }
    report
        .warnings
        .extend(reynolds_warning(&layout.model, &layout.walls, speed));
    report
        .warnings
        .extend(facet_warnings(&layout.model, &layout.walls));
    let notes = viscosity_notes(&layout.model);
    let fall = fall_speed(&layout);
    if fall > LARGEST_IMPOSED_MACH * case.model.fluid.sound_speed {
        let cause = format!(
            "the speed of sound is low for a fluid whose height gives waves a speed of {fall:.4}"
        );
        let error = case.file.error_at_key("fluid.sound_speed", cause);
        report.warnings.push(
            error
                .remedy(format!("use about {:.4}", 10.0 * fall))
                .to_string(),
        );
    }
    let particles = layout.levels().map(|it| it.count).sum();
    let steps = end_time / case.model.stable_step(speed, 0.0);
    report.particles = Some(particles);
    report.memory_bytes = Some(particles * BYTES[D - 2] * (size_of::<R>() as u64 + 4) / 8);
    report.seconds = report
        .end_time
        .map(|_| steps * seconds_a_step::<R, D>(layout));
    let adapter = match &case.schedule {
        Schedule::Alone { .. } => None,
        Schedule::Coupled { adapter, .. } => Some(&**adapter),
    };
    Description::new(report, adapter, &case.file.source().resolve("."))
        .with_notes(notes)
        .print()
}

/// The largest speed of the initial field, the inflows and the walls, sampled over the run.
fn imposed_speed<const D: usize>(case: &Case<D>, layout: &Layout<D>, end_time: f64) -> f64 {
    const TIMES: u32 = 64;
    let some = |places: &[Vector<D>]| {
        places
            .iter()
            .step_by(places.len() / 509 + 1)
            .copied()
            .collect::<Vec<_>>()
    };
    let over_time = |places: &[Vector<D>], velocity: &dyn Fn(&Vector<D>, f64) -> Vector<D>| {
        let times = (0..=TIMES).map(|k| end_time * f64::from(k) / f64::from(TIMES));
        let places = some(places);
        times
            .flat_map(|t| places.iter().map(move |x| velocity(x, t).norm()))
            .fold(0.0, f64::max)
    };
    let mut speed = some(&layout.fluid)
        .iter()
        .map(|x| case.filling.velocity.at(x, 0.0).norm())
        .fold(0.0, f64::max);
    for (index, opening) in layout.model.openings.iter().enumerate() {
        if let Condition::Velocity(velocity) = &opening.condition {
            speed = speed.max(over_time(&layout.opening_points(index), &|x, t| {
                velocity.at(x, t)
            }));
        }
    }
    let dt = case.model.step_at_rest();
    for wall in &layout.walls {
        if let Some(along) = &wall.surface_velocity {
            speed = speed.max(over_time(&wall.reference, &|x, t| along.at(x, t)));
        }
        if let Motion::Prescribed(d) = &wall.motion {
            speed = speed.max(over_time(&wall.reference, &|x, t| {
                (d.at(x, t + dt) - d.at(x, t)) / dt
            }));
        }
    }
    speed
}

/// √(g H) for a fluid with a free surface, whose height along the body force is H.
fn fall_speed<const D: usize>(layout: &Layout<D>) -> f64 {
    let places = layout.fluid.iter().filter(|_| layout.model.has_surface);
    let (model, mut ends) = (&layout.model, [f64::NEG_INFINITY; 2]);
    let force = model.body_force.at(&model.domain.bounds.centre(), 0.0);
    for potential in places.map(|x| force.dot(x)) {
        ends = [ends[0].max(-potential), ends[1].max(potential)];
    }
    model.ranks.max(&mut ends);
    (ends[0] + ends[1]).max(0.0).sqrt()
}

/// A place where two walls face each other across less than three spacings, and that width.
fn narrow_gap<const D: usize>(layout: &Layout<D>) -> Option<(Vector<D>, f64)> {
    let (model, widest) = (&layout.model, 2.99 * layout.model.h);
    let sliding = |wall: &&crate::physics::boundaries::Wall<D>| !wall.two_sided;
    for wall in layout.walls.iter().filter(sliding) {
        for index in 0..wall.surface.facets().len() as u32 {
            let facet = wall.surface.facet(index);
            let (start, normal) = (facet.centre(), facet.area_normal().normalize());
            // Spheres of growing size that touch the wall at `start` meet the facing wall first.
            for radius in [0.25, 0.5].map(|part| part * widest) {
                let centre = start + normal * radius;
                let facing = layout.walls.iter().filter_map(|other| {
                    let image = other.image(&model.domain, &centre);
                    let (closest, their_normal) = other.closest(&image, 0.95 * radius)?;
                    (their_normal.dot(&normal) < -0.95)
                        .then(|| radius + (closest.point - image).dot(&normal))
                });
                let mut widths = facing.filter(|width| *width > 1e-3 * widest);
                if let Some(width) = widths.next().filter(|_| {
                    model.domain.bounds.distance_squared(&start) < 1e-12 * widest * widest
                }) {
                    let x = start + normal * (0.5 * width);
                    if width < 2.99 * layout.h_at(&x) {
                        return Some((x, width));
                    }
                }
            }
        }
    }
    None
}

/// Measured on a few steps of the flow at rest.
fn seconds_a_step<R: Real, const D: usize>(layout: Layout<D>) -> f64 {
    const STEPS: u64 = 5;
    let threads = rayon::current_num_threads() * layout.model.ranks.count();
    let work = layout
        .levels()
        .map(|it| it.count << it.model.level)
        .sum::<u64>();
    let nominal = work as f64 / (NOMINAL_RATE[D - 2] * threads as f64);
    if work > MOST_TIMED_PARTICLES {
        return nominal;
    }
    let mut flow = Simulation::<R, D>::new(layout);
    flow.progress.reference_pressure = outlet::initial_level(&flow.model);
    let span = STEPS as f64 * flow.stable_step();
    let mut timed = |end: f64| {
        let start = Instant::now();
        flow.advance(end, STEPS)
            .map_or(nominal, |()| start.elapsed().as_secs_f64() / STEPS as f64)
    };
    timed(span).min(timed(2.0 * span))
}
