//! Lid-driven cavities at Re = 100 on 50 × 50 particles, by the extremes of the velocity on their
//! centre lines.

use glissade_system_tests::Case;
use glissade_system_tests::samples::{alone, finished};

use crate::rows_since;

const POINTS: usize = 101;

fn cavity(lid: &str) -> Case {
    let toml = format!(
        "spacing = 0.02\nend_time = 20\n\
        domain = {{ min = [0, 0], max = [1, 1] }}\n\
        fluid = {{ density = 1, kinematic_viscosity = 0.01, sound_speed = 10 }}\n\
        wall = [\n\
            {{ name = 'box', sides = ['x_min', 'x_max', 'y_min'] }},\n\
            {{ name = 'lid', sides = ['y_max'], velocity = ['{lid}', 0] }},\n\
        ]\n\
        probe = [\n\
            {{ name = 'centre', at = [0.5, 0.5] }},\n\
            {{ name = 'upright', at = [0.5, 0], to = [0.5, 1], points = {POINTS} }},\n\
            {{ name = 'level', at = [0, 0.5], to = [1, 0.5], points = {POINTS} }},\n\
        ]\n"
    );
    finished(alone(&toml), "")
}

/// The largest error of the least u, and of the least and the largest v, in the mean from t = 15 on.
fn error(case: &Case, reference: [f64; 3]) -> f64 {
    let extremes = |probe, column| {
        let rows = rows_since(case, "lines", probe, column, 15.0);
        let frames = (rows.len() / POINTS) as f64;
        let means =
            (0..POINTS).map(|point| rows[point..].iter().step_by(POINTS).sum::<f64>() / frames);
        [means.clone().fold(0.0, f64::min), means.fold(0.0, f64::max)]
    };
    let ([u, _], [low, high]) = (extremes("upright", "ux"), extremes("level", "uy"));
    let errors = std::array::from_fn::<_, 3, _>(|k| [u, low, high][k] / reference[k] - 1.0);
    println!("errors of the extremes: {errors:.4?}");
    errors
        .map(f64::abs)
        .into_iter()
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The standard deviation of the pressure at the centre.
fn noise(case: &Case) -> f64 {
    let rows = rows_since(case, "probes", "centre", "pressure", 15.0);
    let mean = rows.iter().sum::<f64>() / rows.len() as f64;
    let noise = (rows.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / rows.len() as f64).sqrt();
    println!("noise of the pressure: {noise:.5}");
    noise
}

/// The reference is OpenFOAM's on 96 × 96 cells.
#[test]
fn a_lid_that_moves_along_itself_unevenly_lets_no_fluid_through() {
    let case = cavity("16*x^2*(1 - x)^2");
    assert!(error(&case, [-0.1628, -0.1946, 0.1385]) < 0.01);
    assert!(noise(&case) < 0.001);
}

/// The reference is Botella and Peyret's (1998).
#[test]
fn a_lid_that_ends_at_resting_walls_is_right_and_quiet() {
    let case = cavity("1");
    assert!(error(&case, [-0.21404, -0.25380, 0.17957]) < 0.02);
    assert!(noise(&case) < 0.015);
}
