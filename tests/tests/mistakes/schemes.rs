//! Coupling schemes that are valid, but easy to serve wrongly.

use glissade_system_tests::samples::deviation;
use glissade_system_tests::{Case, backends, has_precice, run};

use crate::{FLUID, XML, by_hand, case, probe};

#[test]
fn a_window_that_the_solid_sets_gives_the_result_of_a_fixed_one() {
    for is_implicit in [true, false].into_iter().filter(|_| has_precice()) {
        let [fixed, set] = [r#"value="0.01""#, r#"method="first-participant""#].map(|size| {
            let case = case("post");
            case.edit(XML, r#"size value="0.01""#, &format!("size {size}"));
            case.edit(
                XML,
                r#"first="Fluid" second="Solid""#,
                r#"first="Solid" second="Fluid""#,
            );
            let measure =
                r#"<relative-convergence-measure limit="1e-4" data="Displacement" mesh="S" />"#;
            if is_implicit {
                let of_force = measure
                    .replace("Displacement", "Force")
                    .replace("1e-4", "1e-3");
                case.edit(XML, measure, &format!("{measure}{of_force}"));
            } else {
                case.edit(
                    XML,
                    &format!("<max-iterations value=\"30\" />\n    {measure}"),
                    "",
                );
                case.edit(XML, "implicit", "explicit");
            }
            run(&mut case.glissade("run", "--backend precice")).expect(0, &["finished at t = 0.4"]);
            assert_eq!(case.summary("fluid-sph")["windows"], 40);
            probe(&case, "ux")
        });
        let (error, peak) = (
            deviation(&set, &fixed),
            set.iter().copied().fold(0.0, f64::max),
        );
        assert!(
            error < 1e-3 && (peak / 0.1842 - 1.0).abs() < 0.03,
            "{error}, {peak}"
        );
    }
}

/// The post in a fluid at rest, so that nothing changes between iterations.
fn at_rest(acceleration: &str, min_iterations: u32) -> Case {
    let case = case("post");
    case.edit(FLUID, "velocity = [4, 0]", "velocity = [0, 0]");
    let tags = format!(
        r#"<min-iterations value="{min_iterations}" />
    <acceleration:{acceleration}><data name="Displacement" mesh="S" /></acceleration:{acceleration}>"#
    );
    case.edit(XML, "<max-iterations", &format!("{tags}<max-iterations"));
    case
}

#[test]
fn an_acceleration_that_a_zero_residual_would_crash_is_named() {
    for (acceleration, least) in [("IQN-ILS", 2), ("IQN-ILS", 3), ("aitken", 3)]
        .into_iter()
        .filter(|_| has_precice())
    {
        let (case, options) = (
            at_rest(acceleration, least),
            "--backend precice --end-time 0.05",
        );
        let phrases = ["precice-config.xml:", "zero residual", "<min-iterations>"];
        run(&mut case.glissade("run", options)).expect(2, &phrases);
        for outcome in by_hand(&case, options) {
            outcome.expect(2, &phrases);
        }
    }
}

#[test]
fn a_case_at_rest_stays_at_rest_where_its_acceleration_allows() {
    let others = [
        ("precice", "IQN-ILS", 1),
        ("precice", "aitken", 2),
        ("embedded", "aitken", 3),
    ];
    for (backend, acceleration, least) in others.into_iter().filter(|it| backends().contains(&it.0))
    {
        let case = at_rest(acceleration, least);
        run(&mut case.glissade("run", &format!("--backend {backend} --end-time 0.05")))
            .expect(0, &[]);
        assert_eq!(probe(&case, "ux"), [0.0; 6]);
    }
}
