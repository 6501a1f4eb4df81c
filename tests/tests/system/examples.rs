//! Short, coarse versions of the coupled benchmarks.

use glissade_system_tests::samples::{TOML, finished, last, output};
use glissade_system_tests::{Case, has_precice, run, skip, upstream};

use crate::fluid::assert_near;
use crate::{TIP, deviation};

const PROBES: &str = "solid-fe/output/probes.csv";

#[test]
fn a_free_cylinder_follows_the_flow_through_a_periodic_side() {
    let case = Case::tutorial("cylinder-in-shear");
    case.edit(TOML, "max = [0.1, 0.01]", "max = [0.02, 0.01]");
    case.edit(
        TOML,
        "[output]",
        "[initial]\nvelocity = ['0.01 - 2*y', 0]\n\n[output]",
    );
    let case = finished(case, "--spacing 4e-4 --end-time 1.4");
    let x = case.column(PROBES, "ux");
    // Its rear is past the side at x = 0, and it moves at nearly the speed of the shear flow there.
    assert!(x[350] < -0.00325, "{}", x[350]);
    assert_near((x[350] - x[300]) / 0.2, -0.005, 0.001);
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
}

#[test]
fn the_balloon_holds_what_flows_in() {
    let case = Case::tutorial("balloon");
    case.edit(TOML, "min(t, 1)", "min(5*t, 1)");
    case.edit("precice-config.xml", "\"0.005\"", "\"0.01\"");
    let case = finished(case, "--spacing 0.2 --end-time 0.4");
    let gain = last(&case, "history", "volume") - output(&case, "history", "volume")[0];
    assert_near(gain / (20.0 / 9.0 * 0.3), 1.0, 0.15);
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    assert_eq!(case.summary("fluid-sph")["unconverged_windows"], 0);
}

#[test]
fn the_stomach_squeezes_its_content_and_keeps_it() {
    let case = Case::tutorial("stomach");
    case.edit("solid-fe/solid.toml", "min(t, 1)", "min(5 * t, 1)");
    let case = finished(case, "--spacing 0.008 --end-time 0.1");
    let volumes = output(&case, "history", "volume");
    let loss = 1.0 - last(&case, "history", "volume") / volumes[0];
    assert!(loss > 1e-4 && loss < 0.01, "{loss}");
    let dye = output(&case, "scalars", "total")[0];
    assert_near(last(&case, "scalars", "total") / dye, 1.0, 1e-6);
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
}

#[test]
fn a_light_wall_needs_no_relaxation_in_short_windows() {
    let (case, xml) = (Case::tutorial("balloon"), "precice-config.xml");
    case.edit(TOML, "[fluid]", "[fluid]\nbody_force = [0, 0, -10]");
    case.edit("solid-fe/solid.toml", "density = 1", "density = 0.5");
    case.edit(xml, "\"0.005\"", "\"0.0002\"");
    case.edit(xml, "\"1e-4\"", "\"1e-6\"");
    case.edit(xml, "<acceleration:aitken>", "<!--");
    case.edit(xml, "</acceleration:aitken>", "-->");
    let summary = finished(case, "--spacing 0.25 --end-time 0.002").summary("fluid-sph");
    assert_eq!(summary["unconverged_windows"], 0);
    assert!(summary["mean_iterations"].as_f64().unwrap() > 1.0);
}

#[test]
fn fsi3_converges_on_our_configuration_and_on_precices() {
    let xml = upstream("precice-configs/turek-hron-fsi3.xml").filter(|_| has_precice());
    let case = Case::tutorial("turek-hron-fsi3");
    case.edit(TOML, "min(t, 2)", "min(20*t, 2)");
    let options = "--spacing 0.04 --end-time 0.04";
    let case = finished(case, options);
    assert_eq!(case.summary("fluid-sph")["unconverged_windows"], 0);
    let tip = case.column(TIP, "Displacement0");
    if let Some(xml) = xml {
        case.copy(&xml, "precice-config.xml", |_| true);
        let theirs = finished(case, options).column(TIP, "Displacement0");
        let error = deviation(&theirs, &tip);
        assert!(error < 0.05, "{error}");
    }
}

#[test]
fn a_pulse_swells_the_near_end_of_the_tube_first() {
    let case = Case::tutorial("elastic-tube-3d");
    case.edit("solid-fe/solid.toml", "[24, 1, 40]", "[12, 1, 10]");
    let options = "--spacing 0.00125 --end-time 0.004";
    let case = finished(case, options);
    let swelling = case.column(PROBES, "uy");
    // The two probes take turns. At rest, the pulse's pressure would swell the tube by 0.13 mm.
    let &[.., near, far] = &swelling[..] else {
        panic!("the probes have no rows");
    };
    assert_near(near, 1.3e-4, 0.5e-4);
    assert!(far.abs() < 0.1 * near, "{far}");

    if let Some(xml) = upstream("precice-configs/elastic-tube-3d.xml").filter(|_| has_precice()) {
        case.copy(&xml, "precice-config.xml", |_| true);
        let outcome = run(&mut case.glissade("run", options));
        if outcome.text.contains("IQN-IMVJ only works") {
            outcome.expect(2, &["a libprecice that was built with MPI"]);
            return skip("preCICE's own configuration needs a libprecice with MPI");
        }
        outcome.expect(0, &[]);
        let error = deviation(&case.column(PROBES, "uy"), &swelling);
        assert!(error < 0.05, "{error}");
    }
}
