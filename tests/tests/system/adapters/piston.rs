//! The smallest case in which the real fluid and the real solid both matter, with an exact answer.
//!
//! A solid of one element along x is a mass on a spring. It runs into a layer of fluid, which
//! is as stiff as the spring and far lighter. Without the fluid, it would swing 29 % slower.

use glissade_system_tests::{Case, run};

use crate::deviation;

pub(super) const XML: &str = "precice-config.xml";
pub(super) const FLUID: &str = "fluid-sph/fluid.toml";
pub(super) const SOLID: &str = "solid-fe/solid.toml";

/// Of the layer and of the solid, along and across.
const LENGTH: f64 = 0.1;
pub(super) const WIDTH: f64 = 0.075;
pub(super) const SPEED: f64 = 0.1;
/// Nearly half a period, in 30 windows.
const END: f64 = 0.015;

#[derive(Clone, Copy, Debug)]
pub(super) struct Piston {
    /// `serial`, `parallel` or `multi`.
    pub scheme: &'static str,
    pub is_implicit: bool,
    pub first: &'static str,
    pub dimensions: usize,
    pub motions: &'static [&'static str],
    pub load: &'static str,
    /// Whether loads have meshes of their own, on the centres of the faces.
    pub has_load_meshes: bool,
}

impl Piston {
    pub(super) fn case(self) -> Case {
        let case = Case::empty();
        case.write(XML, self.configuration());
        case.write(FLUID, self.fluid() + &self.interfaces("Fluid", "piston"));
        case.write(SOLID, self.solid() + &self.interfaces("Solid", "right"));
        case.write("fluid-sph/piston.stl", square());
        case
    }

    fn fluid(self) -> String {
        let (zero, width, z, shape) = match self.dimensions {
            2 => (
                "0",
                format!("{WIDTH}"),
                "",
                format!("polyline = {{ points = [[0, 0], [0, {WIDTH}]], divisions = [2] }}"),
            ),
            _ => (
                "0, 0",
                format!("{WIDTH}, {WIDTH}"),
                ", 'z'",
                "mesh.file = 'piston.stl'".into(),
            ),
        };
        let inside = zero.replace('0', "0.02");
        format!(
            "spacing = 0.0125
domain = {{ min = [-0.025, {zero}], max = [{LENGTH}, {width}], periodic = ['y'{z}] }}
fluid = {{ density = 1, kinematic_viscosity = 0.01, sound_speed = 100 }}
initial.fill_at = [[0.05, {inside}]]
[[wall]]
name = 'end'
sides = ['x_max']
[[wall]]
name = 'piston'
{shape}
"
        )
    }

    fn solid(self) -> String {
        let (element, zero, width, cells) = match self.dimensions {
            2 => ("quad4", "0", format!("{WIDTH}"), "2"),
            _ => ("hex8", "0, 0", format!("{WIDTH}, {WIDTH}"), "1, 1"),
        };
        let inside = zero.replace('0', "0.025");
        format!(
            "material = [{{ model = 'linear', youngs_modulus = 1e4, poisson_ratio = 0, density = 150 }}]
probe = [{{ name = 'face', position = [0, {inside}] }}]
support = [{{ on = 'left' }}]
[mesh]
element = '{element}'
formulation = 'full'
block = {{ min = [-{LENGTH}, {zero}], max = [0, {width}], cells = [1, {cells}] }}
[analysis]
type = 'dynamic'
spectral_radius = 1
initial_velocity = ['{SPEED} * (1 + x/{LENGTH})', {zero}]
"
        )
    }

    fn interfaces(self, participant: &str, location: &str) -> String {
        let entry = |mesh: &str, kind: &str| {
            format!(
                "[[coupling.interfaces]]\nmesh_name = '{participant}-{mesh}'\n\
                 location_names = ['{location}']\nlocation_type = '{kind}'\n"
            )
        };
        let loads = self
            .has_load_meshes
            .then(|| entry("Centres", "faceCenters"));
        format!(
            "[coupling]\n{}{}",
            entry("Mesh", "nodes"),
            loads.unwrap_or_default()
        )
    }

    fn configuration(self) -> String {
        let Self {
            load, dimensions, ..
        } = self;
        let each =
            |tag: &str| -> String { self.motions.iter().map(|it| tag.replace('#', it)).collect() };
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
        let kinds = &["Mesh", "Centres"][..=usize::from(self.has_load_meshes)];
        let loaded = kinds[kinds.len() - 1];
        let (mut meshes, mut provided, mut received) =
            (String::new(), String::new(), String::new());
        for &kind in kinds {
            let mut data = each(if kind == "Mesh" {
                r##"<use-data name="#" />"##
            } else {
                ""
            });
            if kind == loaded {
                data += &format!(r#"<use-data name="{load}" />"#);
            }
            for side in ["Fluid", "Solid"] {
                meshes += &format!(
                    r#"<mesh name="{side}-{kind}" dimensions="{dimensions}">{data}</mesh>"#
                );
            }
            provided += &format!(r##"<provide-mesh name="#-{kind}" />"##);
            received += &format!(r#"<receive-mesh name="Solid-{kind}" from="Solid" />"#);
        }
        let motions = each(r##"<data:vector name="#" />"##);
        let reads = each(r##"<read-data name="#" mesh="Fluid-Mesh" />"##);
        let writes = each(r##"<write-data name="#" mesh="Solid-Mesh" />"##);
        let [fluids, solids] = ["Fluid", "Solid"].map(|side| provided.replace('#', side));
        let exchanges =
            each(r##"<exchange data="#" mesh="Solid-Mesh" from="Solid" to="Fluid" />"##);
        // Else the fluid would take the solid to start from rest.
        let exchanges = exchanges.replace(r#""Velocity""#, r#""Velocity" initialize="true""#);
        let (scheme, order, iteration) = (self.scheme_tag(), self.order(), self.iteration(loaded));
        format!(
            r#"<precice-configuration>
  <log><sink filter="%Severity% >= warning" /></log>
  <profiling mode="off" />
  {motions}<data:{shape} name="{load}" waveform-degree="0" />
  {meshes}
  <participant name="Fluid">
    {fluids}{received}
    {reads}<write-data name="{load}" mesh="Fluid-{loaded}" />
    <mapping:nearest-neighbor direction="write" from="Fluid-{loaded}" to="Solid-{loaded}" constraint="{constraint}" />
    <mapping:nearest-neighbor direction="read" from="Solid-Mesh" to="Fluid-Mesh" constraint="consistent" />
    <!-- fluid -->
  </participant>
  <participant name="Solid">
    {solids}
    {writes}<read-data name="{load}" mesh="Solid-{loaded}" />
    <!-- solid -->
  </participant>
  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />
  <coupling-scheme:{scheme}>
    <time-window-size value="0.0005" />
    <max-time value="{END}" />
    {order}
    <exchange data="{load}" mesh="Solid-{loaded}" from="Fluid" to="Solid" substeps="false" />
    {exchanges}
    {iteration}
  </coupling-scheme:{scheme}>
</precice-configuration>"#
        )
    }

    fn scheme_tag(self) -> String {
        match (self.scheme, self.is_implicit) {
            ("multi", _) => "multi".into(),
            (scheme, true) => format!("{scheme}-implicit"),
            (scheme, false) => format!("{scheme}-explicit"),
        }
    }

    fn order(self) -> String {
        let first = self.first;
        let second = if first == "Fluid" { "Solid" } else { "Fluid" };
        match self.scheme {
            "multi" => format!(
                r#"<participant name="{first}" control="yes" /><participant name="{second}" />"#
            ),
            _ => format!(r#"<participants first="{first}" second="{second}" />"#),
        }
    }

    fn iteration(self, loaded: &str) -> String {
        let measure = |data, kind| {
            format!(
                r#"<relative-convergence-measure limit="1e-3" data="{data}" mesh="Solid-{kind}" />"#
            )
        };
        let limits = r#"<min-iterations value="2" /><max-iterations value="20" />"#;
        let tags = [
            limits.into(),
            measure(self.motions[0], "Mesh"),
            measure(self.load, loaded),
        ];
        if self.is_implicit {
            tags.concat()
        } else {
            String::new()
        }
    }

    /// Runs a case of this piston on libprecice, and returns the motion, which must be the exact one.
    #[track_caller]
    pub(super) fn solve(self, case: &Case, options: &str) -> Vec<f64> {
        run(&mut case.glissade("run", &format!("--backend precice {options}"))).expect(0, &[]);
        for folder in ["fluid-sph", "solid-fe"] {
            let summary = case.summary(folder);
            assert_eq!(summary["backend"], "precice");
            assert_eq!(summary["unconverged_windows"], 0, "{self:?}");
        }
        let [times, motion] =
            ["time", "ux"].map(|it| case.column("solid-fe/output/probes.csv", it));
        assert!((times[times.len() - 1] - END).abs() < 1e-12, "{self:?}");
        // For each area: the stiffness of both, and a third of the mass of both.
        let frequency = f64::sqrt((1e4 + 100.0 * 100.0) / LENGTH / ((150.0 + 1.0) * LENGTH / 3.0));
        let exact = times
            .iter()
            .map(|t| SPEED / frequency * (frequency * t).sin());
        let error = deviation(&motion, &exact.collect::<Vec<_>>());
        println!("{self:?}: {error}");
        // An explicit scheme's force lags by up to two windows, or a fifth of a radian.
        let limit = if self.is_implicit { 0.03 } else { 0.15 };
        assert!(error < limit, "{self:?}: {error}");
        motion
    }
}

/// The piston's face in 3D, as two triangles.
fn square() -> String {
    let facets = [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]].map(|corners| {
        let corners = corners.map(|it| it.map(|side| WIDTH * f64::from(side)));
        let vertices = corners.map(|[y, z]| format!("vertex 0 {y} {z}\n")).concat();
        format!("facet normal 1 0 0\nouter loop\n{vertices}endloop\nendfacet\n")
    });
    format!("solid piston\n{}endsolid piston\n", facets.concat())
}
