use std::fs;

use coupling_config::{Adapter, Role, Settings};
use glissade_formats::Source;
use tempfile::TempDir;

use super::*;
use crate::check::{CheckReport, InterfacePoints};
use crate::options::Backend;
use crate::surface::Surface;

const XML: &str = r#"<precice-configuration>
  <data:vector name="Force" /><data:vector name="Displacement" />
  <mesh name="F" dimensions="2"><use-data name="Force" /><use-data name="Displacement" /></mesh>
  <mesh name="S" dimensions="2"><use-data name="Force" /><use-data name="Displacement" /></mesh>
  <participant name="Fluid">
    <provide-mesh name="F" /><receive-mesh name="S" from="Solid" />
    <write-data name="Force" mesh="F" /><read-data name="Displacement" mesh="F" />
    <mapping:nearest-neighbor direction="write" from="F" to="S" constraint="conservative" />
    <mapping:nearest-neighbor direction="read" from="S" to="F" constraint="consistent" />
  </participant>
  <participant name="Solid">
    <provide-mesh name="S" /><write-data name="Displacement" mesh="S" /><read-data name="Force" mesh="S" />
  </participant>
  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />
  <coupling-scheme:serial-explicit>
    <time-window-size value="0.1" /><max-time value="2" /><participants first="Fluid" second="Solid" />
    <exchange data="Force" mesh="S" from="Fluid" to="Solid" />
    <exchange data="Displacement" mesh="S" from="Solid" to="Fluid" />
  </coupling-scheme:serial-explicit>
</precice-configuration>"#;

/// The wet outline of a post 0.2 wide, with this many segments up each side.
fn post(height: f64, segments: usize) -> Surface {
    let heights = (0..=segments).map(|i| height * i as f64 / segments as f64);
    let (up, down) = (
        heights.clone().map(|y| [-0.1, y]),
        heights.rev().map(|y| [0.1, y]),
    );
    let nodes: Vec<_> = up.chain([[0.0, height]]).chain(down).collect();
    Surface {
        dimensions: 2,
        faces: (1..nodes.len()).map(|i| vec![i, i - 1]).collect(),
        nodes: nodes.concat(),
    }
}

fn bare(nodes: Vec<f64>) -> Surface {
    Surface {
        dimensions: 2,
        nodes,
        faces: Vec::new(),
    }
}

#[derive(Clone)]
struct Input {
    surface: Surface,
    depth: Option<f64>,
    thickness: f64,
    gravity: Option<fn(f64) -> [f64; 3]>,
}

fn plain() -> Input {
    on(post(1.0, 10))
}

fn on(surface: Surface) -> Input {
    Input {
        surface,
        depth: None,
        thickness: 1.0,
        gravity: None,
    }
}

fn case(xml: &str) -> TempDir {
    let case = tempfile::tempdir().unwrap();
    fs::write(case.path().join("precice-config.xml"), xml).unwrap();
    case
}

fn describe(case: &TempDir, role: Role, input: &Input) -> (Adapter, Description) {
    let folder = case.path().join(role.name());
    fs::create_dir_all(&folder).unwrap();
    let settings = Settings {
        depth: input.depth,
        ..Settings::default()
    };
    let mut adapter =
        Adapter::new(role, &settings, &Source::new(folder.join("input"), "")).unwrap();
    adapter.set_default_depth(input.thickness);
    adapter.declare(input.gravity);
    let report = CheckReport::of(
        &adapter,
        Backend::Embedded,
        std::slice::from_ref(&input.surface),
    );
    let description = Description::new(report, Some(&adapter), &folder);
    (adapter, description)
}

fn findings(xml: &str, fluid: &Input, solid: &Input) -> Vec<Finding> {
    let case = case(xml);
    let (adapter, fluid) = describe(&case, Role::Fluid, fluid);
    compare(
        adapter.config(),
        &[&fluid, &describe(&case, Role::Solid, solid).1],
    )
}

#[track_caller]
fn assert_one(findings: &[Finding], severity: Severity, phrase: &str) {
    assert!(
        matches!(findings, [it] if it.severity == severity && it.error.cause().contains(phrase)),
        "{findings:#?}"
    );
}

#[track_caller]
fn assert_none(findings: &[Finding]) {
    assert!(findings.is_empty(), "{findings:#?}");
}

#[test]
fn depths_must_agree_unless_both_are_given_or_the_load_is_a_stress() {
    let thin = Input {
        thickness: 0.2,
        ..plain()
    };
    let [shallow, deep] = [0.2, 1.0].map(|depth| Input {
        depth: Some(depth),
        ..plain()
    });
    assert_one(
        &findings(XML, &plain(), &thin),
        Severity::Conflict,
        "5 times too large",
    );
    assert_one(
        &findings(XML, &shallow, &plain()),
        Severity::Conflict,
        "5 times too small",
    );
    assert_one(
        &findings(XML, &deep, &shallow),
        Severity::Warning,
        "5 times too large",
    );
    assert_none(&findings(XML, &shallow, &thin));
    assert_none(&findings(
        XML,
        &plain(),
        &Input {
            depth: Some(1.0),
            ..thin.clone()
        },
    ));
    assert_none(&findings(&XML.replace("Force", "Stress"), &plain(), &thin));
}

#[test]
fn gravity_must_agree_unless_one_side_says_zero() {
    let with = |gravity| Input {
        gravity: Some(gravity),
        ..plain()
    };
    let earth = with(|_| [0.0, -9.81, 0.0]);
    assert_one(
        &findings(XML, &earth, &plain()),
        Severity::Warning,
        "no weight",
    );
    assert_one(
        &findings(XML, &plain(), &earth),
        Severity::Warning,
        "no buoyancy",
    );
    assert_one(
        &findings(XML, &earth, &with(|_| [0.0, -9810.0, 0.0])),
        Severity::Warning,
        "but (0, -9810)",
    );
    assert_none(&findings(
        XML,
        &earth,
        &with(|t| [0.0, -9.8 * t.min(1.0), 0.0]),
    ));
    assert_none(&findings(XML, &earth, &with(|_| [0.0; 3])));
    assert_none(&findings(XML, &with(|_| [0.0; 3]), &earth));
}

#[test]
fn exchange_folders_must_be_one_whether_or_not_it_exists() {
    let with = |folder: &str| {
        findings(
            &XML.replace("\"..\"", &format!("\"{folder}\"")),
            &plain(),
            &plain(),
        )
    };
    for folder in ["", ".", "exchange", "exchange/.."] {
        assert_one(&with(folder), Severity::Conflict, "different folders");
    }
    for folder in ["..", "../", "../not/yet", "../Solid", "../..", "/nowhere"] {
        assert_none(&with(folder));
    }
    // The same case, as two containers would mount it.
    let (adapter, fluid) = describe(&case(XML), Role::Fluid, &plain());
    assert_none(&compare(
        adapter.config(),
        &[&fluid, &describe(&case(XML), Role::Solid, &plain()).1],
    ));
}

#[test]
fn a_coarse_wall_is_found_under_any_mapping_and_a_coarse_solid_under_nearest_neighbour() {
    let rbf = XML.replace("nearest-neighbor", "rbf");
    for xml in [XML, &rbf] {
        assert_one(
            &findings(xml, &on(post(1.0, 4)), &on(post(1.0, 40))),
            Severity::Warning,
            "wall is too coarse",
        );
        assert_none(&findings(xml, &on(post(1.0, 2)), &on(post(1.0, 2))));
        assert_none(&findings(xml, &on(post(1.0, 13)), &on(post(1.0, 20))));
    }
    assert_one(
        &findings(XML, &on(post(1.0, 40)), &on(post(1.0, 4))),
        Severity::Warning,
        "`S` is too coarse",
    );
    assert_none(&findings(&rbf, &on(post(1.0, 40)), &on(post(1.0, 4))));
}

#[test]
fn bare_vertices_are_compared_too_but_one_alone_is_a_rigid_body() {
    let vertices = on(bare(post(1.0, 10).nodes));
    assert_none(&findings(XML, &on(post(1.0, 17)), &vertices));
    assert_one(
        &findings(XML, &on(post(1.1, 10)), &vertices),
        Severity::Warning,
        "0.1 from `F`",
    );
    assert_one(
        &findings(XML, &on(post(0.9, 10)), &vertices),
        Severity::Warning,
        "do not coincide",
    );
    let moved = |shift: f64, scale: f64| {
        on(bare(
            post(1.0, 10)
                .nodes
                .iter()
                .map(|x| x * scale + shift)
                .collect(),
        ))
    };
    for wrong in [moved(-5.0, 1.0), moved(0.0, 1000.0), moved(0.0, 0.001)] {
        assert_one(
            &findings(XML, &plain(), &wrong),
            Severity::Warning,
            "do not coincide",
        );
    }
    assert_none(&findings(XML, &plain(), &on(bare(vec![0.0, 0.5]))));

    // Two Gauss points on each face of the whole outline, its clamped foot included.
    let mut outline = post(1.0, 10).nodes;
    outline.extend([-0.1, 0.0]);
    let ends = outline.windows(4).step_by(2);
    let points = ends.flat_map(|it| {
        [0.21, 0.79].map(|s| [it[0] + s * (it[2] - it[0]), it[1] + s * (it[3] - it[1])])
    });
    assert_none(&findings(
        XML,
        &on(post(1.0, 30)),
        &on(bare(points.flatten().collect())),
    ));
}

#[test]
fn a_description_counts_while_its_writer_runs_and_not_in_a_later_run() {
    let case = case(XML);
    let introduce = |role, input: &Input| {
        let (adapter, description) = describe(&case, role, input);
        Partners::introduce(&adapter, description, case.path()).unwrap()
    };
    let fluid = introduce(Role::Fluid, &plain());
    assert!(fluid.refuse_conflicts().is_ok());
    let solid = introduce(
        Role::Solid,
        &Input {
            thickness: 0.2,
            ..plain()
        },
    );
    assert!(solid.refuse_conflicts().is_err());
    drop(solid);
    assert!(fluid.refuse_conflicts().is_err());

    let later = introduce(Role::Fluid, &plain());
    let verdict = later.verdict(|_| None).unwrap();
    assert!(verdict.not_checked[0].contains("`S` on the same surface"));
    let verdict = later.verdict(|_| Some(post(1.1, 10).nodes)).unwrap();
    assert!(!verdict.not_checked[0].contains("surface"));
    assert!(verdict.warnings[0].contains("do not coincide"));
}

#[test]
fn a_description_and_a_report_are_read_as_each_other() {
    let (_, description) = describe(&case(XML), Role::Fluid, &plain());
    let report: CheckReport =
        serde_json::from_str(&serde_json::to_string(&description).unwrap()).unwrap();
    let again: Description =
        serde_json::from_str(&serde_json::to_string(&report).unwrap()).unwrap();
    let [InterfacePoints { points, .. }] = again.interfaces.as_slice() else {
        panic!("{again:?}");
    };
    assert_eq!(points.len(), post(1.0, 10).nodes.len());
}
