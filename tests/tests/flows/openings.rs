//! Openings that are not whole sides: caps, rims, discs and rectangles.

use std::f64::consts::PI;
use std::fmt::Write;

use glissade_system_tests::samples::{TOML, alone, finished, last, output};
use glissade_system_tests::{Case, run};

use crate::{assert_within, last_frame, last_particles, mean_since};

/// A point of a pipe that rises by `degrees` in the plane z = 0, given along and across its axis.
fn turned(degrees: f64, [s, r, z]: [f64; 3]) -> [f64; 3] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [s * cos - r * sin, s * sin + r * cos, z]
}

/// A pipe of diameter 1 and length 1.5 as an STL file, with the caps `in` and `out` or with none.
fn pipe(degrees: f64, has_caps: bool) -> String {
    const SIDES: u32 = 96;
    let rim = |s: f64, k: u32| {
        let (sin, cos) = (2.0 * PI * f64::from(k % SIDES) / f64::from(SIDES)).sin_cos();
        turned(degrees, [s, 0.5 * cos, 0.5 * sin])
    };
    let mut text = String::new();
    let mut solid = |name: &str, facets: Vec<[[f64; 3]; 3]>| {
        writeln!(text, "solid {name}").unwrap();
        for facet in facets {
            let corners = facet.map(|[x, y, z]| format!("vertex {x} {y} {z}\n"));
            writeln!(
                text,
                "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet",
                corners.concat()
            )
            .unwrap();
        }
        writeln!(text, "endsolid {name}").unwrap();
    };
    let strips = (0..SIDES).flat_map(|k| [(k, 0.0, 0.75), (k, 0.75, 1.5)]);
    solid(
        "mantle",
        strips
            .flat_map(|(k, a, b)| {
                [
                    [rim(a, k), rim(a, k + 1), rim(b, k)],
                    [rim(b, k), rim(a, k + 1), rim(b, k + 1)],
                ]
            })
            .collect(),
    );
    for (name, s, [a, b]) in [("in", 0.0, [1, 0]), ("out", 1.5, [0, 1])]
        .into_iter()
        .filter(|_| has_caps)
    {
        solid(
            name,
            (0..SIDES)
                .map(|k| [turned(degrees, [s, 0.0, 0.0]), rim(s, k + a), rim(s, k + b)])
                .collect(),
        );
    }
    text
}

/// Poiseuille flow with the peak 1, 12 particles across, at the pressure level 1000.
fn pipe_flow(degrees: f64, has_caps: bool, inflow: &str, outflow: &str) -> Case {
    let [cos, sin, _] = turned(degrees, [1.0, 0.0, 0.0]);
    let speed = format!("(1 - 4*((y*{cos} - x*{sin})^2 + z^2))");
    let case = alone(&format!(
        "spacing = 0.0833\nend_time = 1\n\
        domain = {{ min = [-0.5, -0.75, -0.5], max = [2, 1.25, 0.5] }}\n\
        fluid = {{ density = 1, kinematic_viscosity = 0.1, sound_speed = 15 }}\n\
        initial.velocity = ['{cos}*{speed}', '{sin}*{speed}', 0]\n\
        initial.pressure = '1000 + 1.6*(1.5 - x*{cos} - y*{sin})'\n\
        wall = [{{ name = 'pipe', mesh.file = 'pipe.stl' }}]\n\
        inflow = [{{ name = 'in', {inflow}, flow_rate = 'pi/8' }}]\n\
        outflow = [{{ name = 'out', {outflow}, pressure = 1000 }}]\n\
        output = {{ frame_interval = 1, row_interval = 0.1, wall_means_from = 0.5 }}\n"
    ));
    case.write("fluid-sph/pipe.stl", pipe(degrees, has_caps));
    case
}

/// The root mean square of the velocity's error, over the peak.
fn assert_poiseuille(case: &Case, degrees: f64) -> f64 {
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    assert_eq!(
        case.summary("fluid-sph")["warnings"]
            .as_array()
            .unwrap()
            .len(),
        0
    );
    let mean = |name, column| mean_since(case, "openings", name, column, 0.5);
    assert_within(mean("in", "flow_rate"), PI / 8.0, 1e-3);
    assert_within(mean("out", "flow_rate"), -PI / 8.0, 0.015);
    assert_within(mean("in", "pressure") - mean("out", "pressure"), 2.4, 0.03);
    assert!((mean("out", "pressure") - 1000.0).abs() < 0.04);
    let force = ["fx", "fy", "fz"].map(|it| mean_since(case, "forces", "pipe", it, 0.5));
    let [along, across, _] = turned(-degrees, force);
    assert_within(along, 2.4 * PI / 4.0, 0.04);
    assert!(across.abs() < 0.03 * along, "{force:?}");

    let walls = last_frame(case, "walls_");
    let in_the_middle = |name| {
        let values = walls.points.iter().zip(walls.array(name).unwrap().1);
        let values: Vec<_> = values
            .filter(|(x, _)| (turned(-degrees, **x)[0] - 0.75).abs() < 0.01)
            .map(|it| *it.1)
            .collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    assert_within(in_the_middle("mean_wall_shear_magnitude"), 0.4, 0.03);
    assert_within(in_the_middle("mean_pressure") - 1000.0, 1.2, 0.05);
    assert!(in_the_middle("oscillatory_shear_index") < 0.01);

    let particles = last_particles(case);
    let squares = particles.iter().map(|it| {
        let ([_, r, z], [u, v, w]) = (turned(-degrees, it.x), turned(-degrees, it.u));
        (u - 1.0 + 4.0 * (r * r + z * z)).powi(2) + v * v + w * w
    });
    let error = (squares.sum::<f64>() / particles.len() as f64).sqrt();
    println!("error of the velocity at {degrees} degrees: {error:.5}");
    error
}

#[test]
fn a_tilted_pipe_is_as_accurate_as_a_straight_one() {
    let straight = pipe_flow(0.0, false, "side = 'x_min'", "side = 'x_max'");
    straight.edit(
        TOML,
        "min = [-0.5, -0.75, -0.5], max = [2, 1.25",
        "min = [0, -0.5, -0.5], max = [1.5, 0.5",
    );
    let straight = assert_poiseuille(&finished(straight, ""), 0.0);
    let tilted = assert_poiseuille(
        &finished(pipe_flow(30.0, true, "cap = 'in'", "cap = 'out'"), ""),
        30.0,
    );
    assert!(straight < 0.005 && tilted < 0.005);
}

#[test]
fn open_rims_and_discs_across_a_duct_serve_as_its_ends() {
    let rims = pipe_flow(30.0, false, "rim = [0, 0.1, 0]", "rim = [1.3, 0.7, 0]");
    assert!(assert_poiseuille(&finished(rims, ""), 30.0) < 0.005);
    // Both are wider than the pipe, and the second faces out of it.
    let disc = |s| {
        format!(
            "disc = {{ centre = {:?}, normal = {:?}, radius = 0.6 }}",
            turned(30.0, [s, 0.0, 0.0]),
            turned(30.0, [1.0, 0.0, 0.0])
        )
    };
    let discs = pipe_flow(30.0, false, &disc(0.0), &disc(1.5));
    let endless = format!(
        "cylinder = {{ point = [0, 0, 0], axis = {:?}, radius = 0.5 }}",
        turned(30.0, [1.0, 0.0, 0.0])
    );
    discs.edit(TOML, "mesh.file = 'pipe.stl'", &endless);
    let discs = finished(discs, "");
    let mean = |file, name, column| mean_since(&discs, file, name, column, 0.5);
    assert_within(mean("openings", "in", "pressure") - 1000.0, 2.4, 0.03);
    assert_within(
        mean("forces", "pipe", "fx"),
        2.4 * PI / 4.0 * 0.75_f64.sqrt(),
        0.03,
    );
}

#[test]
fn a_lid_is_never_put_on_an_end_that_was_meant_to_be_open() {
    let case = pipe_flow(30.0, false, "rim = [0, 0, 0]", "side = 'x_max'");
    case.edit(TOML, "max = [2,", "max = [1.3,");
    run(&mut case.glissade("check", "")).expect(2, &["fluid.toml:7", "would cover", "rim = [1.29"]);
}

#[test]
fn a_place_that_cannot_be_found_is_refused_with_its_remedy() {
    for (has_caps, inflow, phrases) in [
        (
            true,
            "cap = 'inn'",
            ["no wall's file has a surface `inn`", "`in`"],
        ),
        (true, "cap = 'mantle'", ["is not flat", "`disc`"]),
        (true, "cap = 'out'", ["overlaps the opening `in`", "apart"]),
        (
            true,
            "rim = [0, 0, 0]",
            ["no wall has an open end", "`cap`"],
        ),
        (
            true,
            "cap = 'in', side = 'x_min'",
            ["exactly one place", "`rectangle`"],
        ),
        (
            true,
            "disc = { centre = [9, 0, 0], normal = [1, 0, 0], radius = 1 }",
            ["outside the domain", "hold it"],
        ),
        (
            true,
            "disc = { centre = [0, 0, 0], normal = [1, 0, 0], radius = 0.01 }",
            ["spacings across", "or less"],
        ),
        (
            true,
            "rectangle = { centre = [0, 0, 0], normal = [1, 1, 1], size = [1, 1] }",
            ["turned", "`along`"],
        ),
        (
            true,
            "cap = 'in', velocity = [1, 0, 0]",
            ["exactly one of `velocity`", "[[outflow]]"],
        ),
    ] {
        let case = pipe_flow(30.0, has_caps, inflow, "cap = 'out'");
        run(&mut case.glissade("check", "")).expect(2, &["fluid.toml:", phrases[0], phrases[1]]);
    }
}

/// A closed box at the pressure level 100, with a slot in its floor as the outflow.
fn tank(inflows: &str) -> Case {
    finished(
        alone(&format!(
            "spacing = 0.025\nend_time = 3\n\
        domain = {{ min = [0, 0], max = [1, 1] }}\n\
        fluid = {{ density = 1, kinematic_viscosity = 0.02, sound_speed = 10 }}\n\
        wall = [{{ name = 'sides', sides = ['x_min', 'x_max'] }}, {{ name = 'floor', sides = ['y_min'] }}, {{ name = 'roof', sides = ['y_max'] }}]\n\
        inflow = [{inflows}]\n\
        outflow = [{{ name = 'drain', rectangle = {{ centre = [0.7, 0], normal = [0, 1], size = [0.3] }}, pressure = 100, absorbing = false }}]\n\
        probe = [{{ name = 'behind', at = [0.15, 0.45] }}]\n\
        output = {{ frame_interval = 3, row_interval = 0.1 }}\n"
        )),
        "",
    )
}

fn assert_keeps_its_fluid(case: &Case, flow_rate: f64) {
    assert_within(
        mean_since(case, "openings", "drain", "flow_rate", 1.5),
        -flow_rate,
        0.02,
    );
    assert_within(
        last(case, "history", "volume"),
        output(case, "history", "volume")[0],
        0.01,
    );
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    assert!(case.summary("fluid-sph")["max_mach"].as_f64().unwrap() < 0.1);
}

#[test]
fn several_openings_make_holes_in_one_wall() {
    let case = tank(
        "{ disc = { centre = [0, 0.8], normal = [1, 0], radius = 0.1 }, flow_rate = '0.06*min(2*t, 1)' }, \
        { disc = { centre = [0, 0.2], normal = [1, 0], radius = 0.1 }, velocity = ['0.2*min(2*t, 1)', 0] }",
    );
    assert_within(
        mean_since(&case, "openings", "inflow-1", "flow_rate", 1.0),
        0.06,
        1e-3,
    );
    assert_within(
        mean_since(&case, "openings", "inflow-2", "flow_rate", 1.0),
        0.04,
        1e-3,
    );
    assert_keeps_its_fluid(&case, 0.1);
    assert_within(
        mean_since(&case, "forces", "floor", "fy", 1.5),
        -70.0,
        0.005,
    );
}

#[test]
fn a_nozzle_may_stand_in_the_fluid() {
    let case = tank(
        "{ name = 'nozzle', disc = { centre = [0.4, 0.6], normal = [2, 1], radius = 0.1 }, flow_rate = '0.08*min(2*t, 1)' }",
    );
    assert_keeps_its_fluid(&case, 0.08);
    assert!(mean_since(&case, "probes", "behind", "ux", 1.5).abs() < 0.03);
    assert!(mean_since(&case, "forces", "nozzle", "fx", 1.5).abs() > 0.0);
}

/// The larger box has room for five million particles.
#[test]
fn empty_space_around_a_vessel_changes_nothing() {
    let rows = ["2, 1.25, 0.5", "22, 21.25, 20.5"].map(|max| {
        let case = pipe_flow(30.0, true, "cap = 'in'", "cap = 'out'");
        case.edit(TOML, "2, 1.25, 0.5", max);
        let case = finished(case, "--spacing 0.125 --end-time 0.1");
        output(&case, "history", "kinetic_energy")
    });
    assert_within(rows[1][1], rows[0][1], 1e-4);
}

/// The boundary layers behind the step are thinner than the spacing.
#[test]
fn a_coarse_flow_keeps_its_particles() {
    let toml = "spacing = 0.1\nend_time = 12\n\
        domain = { min = [0, 0], max = [4, 1] }\n\
        fluid = { density = 1, kinematic_viscosity = 0.002, sound_speed = 25 }\n\
        wall = [{ name = 'plates', sides = ['y_min', 'y_max'] }, { name = 'step', polyline.points = [[1, 0], [1.5, 0.5], [1.5, 0]] }]\n\
        inflow = [{ side = 'x_min', flow_rate = '0.7*min(t, 1)' }]\n\
        outflow = [{ side = 'x_max' }]\n";
    let case = finished(alone(toml), "");
    assert_within(mean_since(&case, "history", "", "volume", 6.0), 3.875, 0.03);
}

/// The outflow cuts the wake of a fence, at a cell Reynolds number of over 10,000.
#[test]
fn a_wake_that_draws_fluid_back_in_stays_bounded_at_any_level() {
    let [zero, high] = [0.0, 1e5].map(|level| {
        let toml = format!(
            "spacing = 0.05\nend_time = 6
            domain = {{ min = [0, 0], max = [2, 1.5] }}
            fluid = {{ density = 1, kinematic_viscosity = 1e-5, sound_speed = 30 }}
            initial.fill_at = [[0.2, 1]]
            inflow = [{{ side = 'x_min', velocity = ['min(t / 0.5, 1)', 0] }}]
            outflow = [{{ side = 'x_max', pressure = {level} }}]
            wall = [{{ name = 'channel', sides = ['y_min', 'y_max'] }},
                {{ name = 'fence', box = {{ min = [0.6, -1], max = [0.75, 0.6] }} }}]"
        );
        output(&finished(alone(&toml), ""), "history", "mach")
    });
    assert!(zero.iter().all(|&mach| mach < 0.2), "{zero:?}");
    assert_eq!(zero, high);
}
