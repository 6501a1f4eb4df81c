//! Flows that pulsate or reverse, and Windkessels.

use glissade_system_tests::samples::{alone, deviation, finished};
use glissade_system_tests::{Case, has_mpi};

use crate::{assert_within, rows_since};

/// A channel of length 2 and width 1. Its `outflow` entries follow.
fn channel(flow_rate: &str, rest: &str) -> Case {
    alone(&format!(
        "spacing = 0.0625\nend_time = 6\n\
        domain = {{ min = [0, 0], max = [2, 1] }}\n\
        fluid = {{ density = 1, kinematic_viscosity = 0.05, sound_speed = 40 }}\n\
        inflow = [{{ side = 'x_min', flow_rate = '{flow_rate}' }}]\n\
        numerics.precision = 'double'\n\
        output = {{ frame_interval = 6, row_interval = 0.02 }}\n{rest}\n"
    ))
}

fn rows(case: &Case, name: &str, column: &str) -> Vec<f64> {
    rows_since(case, "openings", name, column, 0.0)
}

/// Of ten rows each. In so narrow an outflow, single rows of the flow rate scatter by several percent.
fn means(rows: Vec<f64>) -> Vec<f64> {
    rows.chunks(10)
        .map(|it| it.iter().sum::<f64>() / 10.0)
        .collect()
}

#[test]
fn an_outflow_holds_its_pressure_while_the_flow_reverses() {
    let rest = "wall = [{ name = 'plates', sides = ['y_min', 'y_max'] }]\noutflow = [{ side = 'x_max', pressure = 50 }]";
    let case = finished(channel("0.7*sin(pi*t/2)^3", rest), "");
    let largest = |name| {
        rows(&case, name, "pressure")
            .iter()
            .map(|p| (p - 50.0).abs())
            .fold(0.0, f64::max)
    };
    let share = largest("x_max") / largest("x_min");
    assert!(share < 0.05, "{share}");
    let leaving: Vec<_> = rows(&case, "x_max", "flow_rate")
        .iter()
        .map(|it| -it)
        .collect();
    let imbalance = deviation(&means(leaving), &means(rows(&case, "x_min", "flow_rate")));
    assert!(imbalance < 0.05, "{imbalance}");
    let counts = rows_since(&case, "history", "", "particles", 0.0);
    assert!(counts.iter().all(|count| (count - 512.0).abs() < 16.0));
}

/// Between slip walls the fluid moves as a whole, at the speed sin 2πt.
#[test]
fn a_pressure_that_oscillates_between_two_outflows_accelerates_the_fluid_in_full() {
    let toml = "spacing = 0.05\nend_time = 2\noutput.row_interval = 0.01
        domain = { min = [0, 0], max = [1, 0.5] }
        fluid = { density = 1, kinematic_viscosity = 0.05, sound_speed = 30 }
        initial.pressure = 'pi*(1 - 2*x)'
        wall = [{ name = 'plates', sides = ['y_min', 'y_max'], slip = true }]
        outflow = [{ side = 'x_min', pressure = 'pi*cos(2*pi*t)' }, { side = 'x_max', pressure = '-pi*cos(2*pi*t)' }]
        probe = [{ name = 'middle', at = [0.5, 0.25] }]";
    let speeds = rows_since(&finished(alone(toml), ""), "probes", "middle", "ux", 1.0);
    let range = speeds
        .iter()
        .fold([0.0_f64; 2], |[low, high], &it| [low.min(it), high.max(it)]);
    assert_within(range[1] - range[0], 2.0, 0.01);
}

/// R_p, C and R_d of the two branches. Each R_p is several times the acoustic impedance of 80, and the
/// pressure rises to half of ρc².
const WINDKESSELS: [(&str, [f64; 3]); 2] = [
    ("upper", [400.0, 5e-4, 4000.0]),
    ("lower", [200.0, 1e-3, 1500.0]),
];

fn forked() -> Case {
    let outflows = WINDKESSELS.iter().zip([0.75, 0.25]).map(|((name, [proximal, compliance, distal]), y)| {
        format!(
            "[[outflow]]\nname = '{name}'\nrectangle = {{ centre = [2, {y}], normal = [1, 0], size = [0.5] }}\npressure = 10\n\
            windkessel = {{ proximal_resistance = {proximal}, compliance = {compliance}, distal_resistance = {distal} }}\n"
        )
    });
    let walls = "wall = [{ name = 'plates', sides = ['y_min', 'y_max'] }, { name = 'divider', polyline.points = [[1.3, 0.5], [2, 0.5]], two_sided = true }]\n";
    channel(
        "sin(pi*t/3)^2",
        &format!("{walls}{}", outflows.collect::<String>()),
    )
}

#[test]
fn each_outflow_follows_its_windkessel() {
    let case = finished(forked(), "");
    let mut balance = 0.0;
    for (name, [proximal, compliance, distal]) in WINDKESSELS {
        let (flows, mut reservoir) = (rows(&case, name, "flow_rate"), 10.0);
        let pressures = flows.iter().map(|inward| {
            let change =
                (10.0 - distal * inward - reservoir) * -(-0.02 / (distal * compliance)).exp_m1();
            reservoir += change;
            reservoir - 0.5 * change - proximal * inward
        });
        let error = deviation(
            &means(rows(&case, name, "pressure")),
            &means(pressures.collect()),
        );
        println!("{name}: {error}");
        assert!(error < 0.01, "{name}: {error}");
        balance -= 0.02 * flows.iter().sum::<f64>();
    }
    assert_within(balance, 3.0, 0.01);
    assert!(
        case.summary("fluid-sph")["max_density_error"]
            .as_f64()
            .unwrap()
            < 0.03
    );
}

#[test]
fn windkessels_resume_bit_for_bit_and_agree_on_ranks() {
    let whole = finished(forked(), "--end-time 1");
    let resumed = finished(
        finished(forked(), "--end-time 0.5"),
        "--resume --end-time 1",
    );
    let file = "fluid-sph/output/openings.csv";
    assert!(whole.read(file) == resumed.read(file));
    if has_mpi() {
        let rest = "wall = [{ name = 'plates', sides = ['y_min', 'y_max'] }]\n\
            outflow = [{ rectangle = { centre = [2, 0.5], normal = [1, 0], size = [1] }, \
            windkessel = { proximal_resistance = 400, compliance = 5e-4, distal_resistance = 4000 } }]";
        let [alone, shared] = ["", "--ranks 2"].map(|ranks| {
            let case = finished(
                channel("sin(pi*t/3)^2", rest),
                &format!("--end-time 1 {ranks}"),
            );
            rows(&case, "outflow-1", "pressure")
        });
        assert!(deviation(&shared, &alone) < 1e-6);
    }
}
