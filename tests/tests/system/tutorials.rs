//! The tutorials whose partners are programs of their own.

use glissade_system_tests::samples::{deviation, finished, output};
use glissade_system_tests::{Case, has_precice, upstream};

const CYLINDER: &str = "flow-around-controlled-moving-cylinder";

/// A tutorial on its own configuration, and on preCICE's if that is here. None without libprecice.
fn on_both_configurations(name: &str) -> impl Iterator<Item = Case> {
    let theirs = upstream(&format!("precice-configs/{name}.xml"));
    let configurations = [None].into_iter().chain(theirs.map(Some));
    configurations.filter(|_| has_precice()).map(move |xml| {
        let case = Case::tutorial(name);
        xml.inspect(|xml| case.copy(xml, "precice-config.xml", |_| true));
        case
    })
}

#[test]
fn the_flow_slows_the_quickstarts_flap() {
    for case in on_both_configurations("quickstart") {
        let case = finished(case, "--spacing 0.0125 --end-time 0.4");
        let log = "solid-rigid/precice-Solid-watchpoint-Flap-Tip.log";
        let peak = case
            .column(log, "Displacement1")
            .into_iter()
            .fold(0.0, f64::max);
        // In a vacuum, the tip would swing out to 14.6 mm.
        assert!(peak > 0.006 && peak < 0.011, "{peak}");
        assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    }
}

#[test]
fn the_controller_moves_the_spring_of_the_cylinder_in_the_flow() {
    for case in on_both_configurations(CYLINDER) {
        // An oblique start lifts the cylinder at once, and the controller comes in halfway.
        case.edit(
            "fluid-sph/fluid.toml",
            "0]]\nvelocity = [\"U\", 0]",
            "0]]\nvelocity = ['U', 'U/5']",
        );
        case.edit(
            "controller-pid/controller.cpp",
            "start = 2;",
            "start = 0.0101;",
        );
        let case = finished(case, "--spacing 4e-4 --end-time 0.02");
        let [time, lift, y, anchor] = [
            "Time",
            "Force1",
            "Displacement-Cylinder1",
            "Displacement-Spring1",
        ]
        .map(|it| case.column("solid-rigid/precice-Solid-watchpoint-Spring.log", it));
        let dt = time[1];
        let n = (0.02 / dt).round() as usize;

        // The one vertex bears the whole wall's force, for a tenth of a metre.
        let rows = output(&case, "forces", "fy");
        let on_cylinder = rows.iter().skip(1).step_by(2).map(|force| 0.1 * force);
        let means = lift[1..=n]
            .chunks(n / 8)
            .map(|it| it.iter().sum::<f64>() / it.len() as f64);
        let error = deviation(&Vec::from_iter(means), &Vec::from_iter(on_cylinder));
        assert!(error < 1e-3, "{error}");

        assert!(anchor[..=n / 2].iter().all(|&it| it == 0.0));
        let law = |i: usize| -0.02 * y[i] - 0.01 * (y[i] - y[i - 1]) / dt;
        let follows = |i| (anchor[n - 1] / law(i) - 1.0).abs() < 0.01;
        assert!(follows(n - 1) || follows(n - 2), "{anchor:?}");
    }
}
