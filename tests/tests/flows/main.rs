//! The fluid alone: recorded runs, exact solutions and orders of convergence.

mod cavity;
mod defaults;
mod facets;
mod openings;
mod order;
mod pulsatile;
mod recorded;
mod scalars;
mod shear_thinning;
mod suction;
mod surface_inflows;
mod surface_tension;
mod viscous;
mod zones;

use glissade_formats::output::vtk::Frame;
use glissade_system_tests::Case;
use glissade_system_tests::samples::{TOML, finished, output};

struct Particle {
    x: [f64; 3],
    u: [f64; 3],
}

fn last_frame(case: &Case, prefix: &str) -> Frame {
    let is_frame = |name: &String| name.starts_with(prefix) && name.ends_with("vtu");
    let name = case.list("fluid-sph/output").into_iter().rfind(is_frame);
    Frame::read(case.path("fluid-sph/output").join(name.unwrap())).unwrap()
}

#[track_caller]
fn assert_within(value: f64, exact: f64, share: f64) {
    println!("{value} for {exact}");
    assert!((value / exact - 1.0).abs() < share, "{value} for {exact}");
}

/// For a run that is stopped at the time `pause`, and goes on with another number of threads.
#[track_caller]
fn assert_restart_changes_no_bit(make: impl Fn() -> Case, pause: f64) {
    let make = || {
        let case = make();
        let output = format!(
            "output = {{ row_interval = {}, frame_interval = {pause} }}",
            pause / 8.0
        );
        case.write(TOML, format!("{output}\n{}", case.read(TOML)));
        case
    };
    let whole = finished(make(), "--threads 1");
    let half = finished(make(), &format!("--threads 1 --end-time {pause}"));
    let resumed = finished(half, "--threads 2 --resume");
    let tables = whole.list("fluid-sph/output").into_iter();
    for name in tables.filter(|it| it.ends_with(".csv")) {
        let [a, b] = [&whole, &resumed].map(|it| it.read(&format!("fluid-sph/output/{name}")));
        assert!(a == b, "{name} differs");
    }
}

/// The particles of the last frame.
fn last_particles(case: &Case) -> Vec<Particle> {
    let frame = last_frame(case, "particles_");
    let velocities = frame.array("velocity").unwrap().1;
    let states = frame.points.iter().zip(velocities.as_chunks().0);
    states.map(|(&x, &u)| Particle { x, u }).collect()
}

/// A column after the time `start`, in the rows of one wall or probe. An empty name takes all rows.
fn rows_since(case: &Case, file: &str, name: &str, column: &str, start: f64) -> Vec<f64> {
    let text = case.read(&format!("fluid-sph/output/{file}.csv"));
    let is_named = text
        .lines()
        .skip(1)
        .map(|row| name.is_empty() || row.split(',').nth(1) == Some(name));
    let rows = output(case, file, "time")
        .into_iter()
        .zip(output(case, file, column));
    let rows = rows
        .zip(is_named)
        .filter(|&((time, _), is_named)| is_named && time > start);
    let values: Vec<_> = rows.map(|((_, value), _)| value).collect();
    assert!(!values.is_empty(), "{file}.csv has no rows of `{name}`");
    values
}

fn mean_since(case: &Case, file: &str, name: &str, column: &str, start: f64) -> f64 {
    let values = rows_since(case, file, name, column, start);
    values.iter().sum::<f64>() / values.len() as f64
}
