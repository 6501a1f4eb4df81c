//! Cases for two `mock` participants.

use std::f64::consts::TAU;

use glissade_system_tests::{Case, Outcome, Running, start};

pub(crate) const WATCH_POINT: &str = "solid/precice-Solid-watchpoint-Top.log";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mock {
    pub scheme: &'static str,
    pub first: &'static str,
    pub motion: &'static str,
    pub load: &'static str,
    pub mapping: &'static str,
    /// Further tags of an implicit scheme.
    pub iteration: &'static str,
    /// Further lines of each `mock.toml`.
    pub fluid: &'static str,
    pub solid: &'static str,
}

pub(crate) const AITKEN: &str = r#"<acceleration:aitken><initial-relaxation value="0.5" />
    <data name="Displacement" mesh="Solid-Mesh" /></acceleration:aitken>"#;

pub(crate) const MOCK: Mock = Mock {
    scheme: "serial-implicit",
    first: "Fluid",
    motion: "Displacement",
    load: "Force",
    mapping: "nearest-neighbor",
    iteration: "",
    fluid: "",
    solid: "",
};

impl Mock {
    pub(crate) fn case(self) -> Case {
        let Self {
            scheme,
            first,
            motion,
            load,
            mapping,
            iteration,
            ..
        } = self;
        let second = if first == "Fluid" { "Solid" } else { "Fluid" };
        let shape = if load == "Pressure" {
            "scalar"
        } else {
            "vector"
        };
        let constraint = if load == "Force" {
            "conservative"
        } else {
            "consistent"
        };
        let measures = match scheme.ends_with("explicit") {
            true => String::new(),
            false => format!(
                r#"<max-iterations value="40" />
    <relative-convergence-measure limit="1e-8" data="{motion}" mesh="Solid-Mesh" />
    <absolute-convergence-measure limit="1e-7" data="{load}" mesh="Solid-Mesh" />
    {iteration}"#
            ),
        };
        let uses = format!(r#"<use-data name="{motion}" /><use-data name="{load}" />"#);
        let xml = format!(
            r#"<precice-configuration>
  <log><sink filter="%Severity% >= warning" /></log>
  <profiling mode="off" />
  <data:vector name="{motion}" />
  <data:{shape} name="{load}" waveform-degree="0" />
  <mesh name="Fluid-Mesh" dimensions="2">{uses}</mesh>
  <mesh name="Solid-Mesh" dimensions="2">{uses}</mesh>
  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" />
    <receive-mesh name="Solid-Mesh" from="Solid" />
    <write-data name="{load}" mesh="Fluid-Mesh" />
    <read-data name="{motion}" mesh="Fluid-Mesh" />
    <mapping:{mapping} direction="write" from="Fluid-Mesh" to="Solid-Mesh" constraint="{constraint}" />
    <mapping:{mapping} direction="read" from="Solid-Mesh" to="Fluid-Mesh" constraint="consistent" />
  </participant>
  <participant name="Solid">
    <provide-mesh name="Solid-Mesh" />
    <write-data name="{motion}" mesh="Solid-Mesh" />
    <read-data name="{load}" mesh="Solid-Mesh" />
    <watch-point mesh="Solid-Mesh" name="Top" coordinate="0;1" />
  </participant>
  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />
  <coupling-scheme:{scheme}>
    <time-window-size value="0.01" />
    <max-time value="0.5" />
    <participants first="{first}" second="{second}" />
    <exchange data="{load}" mesh="Solid-Mesh" from="Fluid" to="Solid" substeps="false" />
    <exchange data="{motion}" mesh="Solid-Mesh" from="Solid" to="Fluid" />
    {measures}
  </coupling-scheme:{scheme}>
</precice-configuration>"#
        );
        let case = Case::empty();
        case.write("precice-config.xml", xml);
        let toml = |head, more| format!("{head}\n{more}\n[coupling]\n");
        case.write(
            "fluid/mock.toml",
            toml("is_fluid = true\nsegments = 7", self.fluid),
        );
        case.write(
            "solid/mock.toml",
            toml("is_fluid = false\nsegments = 4", self.solid),
        );
        case
    }
}

/// The fluid and the solid.
pub(crate) fn start_both(case: &Case, backend: &str, options: &str) -> [Running; 2] {
    let options = format!("--backend {backend} {options}");
    ["fluid", "solid"].map(|folder| start(&mut case.participant("mock", folder, &options)))
}

pub(crate) fn run_both(case: &Case, backend: &str, options: &str) -> [Outcome; 2] {
    start_both(case, backend, options).map(Running::wait)
}

/// Runs a case, and returns the wall's displacement after each window.
#[track_caller]
pub(crate) fn solve(case: &Case, backend: &str, options: &str) -> Vec<f64> {
    let outcomes = run_both(case, backend, options);
    assert!(
        outcomes.iter().all(|it| it.status == Some(0)),
        "{backend}: {outcomes:#?}"
    );
    // Else a comparison of back ends could set one beside itself.
    for folder in ["fluid", "solid"] {
        assert_eq!(case.summary(folder)["backend"], backend);
    }
    case.column("solid/output/wall.csv", "u")
}

/// The exact displacement at the case's output times.
pub(crate) fn exact(case: &Case) -> Vec<f64> {
    let (stiffness, damping, own) = (100.0 - TAU * TAU, 2.0 * TAU, 99.0_f64.sqrt());
    let size = stiffness * stiffness + damping * damping;
    let (a, b) = (stiffness / size, -damping / size);
    let at = |t: f64| {
        let free = -b * (own * t).cos() - (b + a * TAU) / own * (own * t).sin();
        a * (TAU * t).sin() + b * (TAU * t).cos() + (-t).exp() * free
    };
    case.column("solid/output/wall.csv", "time")
        .into_iter()
        .map(at)
        .collect()
}
