//! The solid beside a fluid that the test plays itself, on the embedded back end.

use std::process::Stdio;

use glissade_coupling::{
    Adapter, Backend, CheckReport, Coupling, Options, Role, Settings, Step, Surface,
};
use glissade_formats::Source;

use crate::harness::{Folder, assert_close};

const CONFIG: &str = r#"<precice-configuration>
  <data:vector name="Force" /><data:vector name="Displacement" />
  <mesh name="Fluid-Mesh" dimensions="2"><use-data name="Force" /><use-data name="Displacement" /></mesh>
  <mesh name="Solid-Mesh" dimensions="2"><use-data name="Force" /><use-data name="Displacement" /></mesh>
  <participant name="Fluid">
    <provide-mesh name="Fluid-Mesh" /><receive-mesh name="Solid-Mesh" from="Solid" />
    <write-data name="Force" mesh="Fluid-Mesh" /><read-data name="Displacement" mesh="Fluid-Mesh" />
    <mapping:nearest-neighbor direction="write" from="Fluid-Mesh" to="Solid-Mesh" constraint="conservative" />
    <mapping:nearest-neighbor direction="read" from="Solid-Mesh" to="Fluid-Mesh" constraint="consistent" />
  </participant>
  <participant name="Solid">
    <provide-mesh name="Solid-Mesh" />
    <write-data name="Displacement" mesh="Solid-Mesh" /><read-data name="Force" mesh="Solid-Mesh" />
  </participant>
  <m2n:sockets acceptor="Fluid" connector="Solid" exchange-directory=".." />
  <coupling-scheme:serial-implicit>
    <time-window-size value="0.02" /><max-time value="0.4" /><participants first="Fluid" second="Solid" />
    <exchange data="Force" mesh="Solid-Mesh" from="Fluid" to="Solid" />
    <exchange data="Displacement" mesh="Solid-Mesh" from="Solid" to="Fluid" />
    <min-iterations value="2" /><max-iterations value="5" />
    <absolute-convergence-measure limit="1e-9" data="Displacement" mesh="Solid-Mesh" />
  </coupling-scheme:serial-implicit>
</precice-configuration>"#;

const PLANE: &str = "material = [{ model = 'linear', youngs_modulus = 1e3, poisson_ratio = 0.3, density = 1 }]
probe = [{ name = 'tip', position = [1, 0.2] }]
support = [{ on = 'left' }]
mesh = { element = 'quad4', formulation = 'full', block = { min = [0, 0], max = [1, 0.2], cells = [2, 1] } }
coupling = {}
[analysis]
type = 'dynamic'
spectral_radius = 1
";

/// The same beam as a slab 0.3 thick, in the manner of CalculiX's adapter.
const SLAB: &str = "*NODE, NSET=Nall
1, 0, 0, 0\n2, 0.5, 0, 0\n3, 1, 0, 0\n4, 0, 0.2, 0\n5, 0.5, 0.2, 0\n6, 1, 0.2, 0
11, 0, 0, 0.3\n12, 0.5, 0, 0.3\n13, 1, 0, 0.3\n14, 0, 0.2, 0.3\n15, 0.5, 0.2, 0.3\n16, 1, 0.2, 0.3
*ELEMENT, TYPE=C3D8, ELSET=Eall\n1, 1, 2, 5, 4, 11, 12, 15, 14\n2, 2, 3, 6, 5, 12, 13, 16, 15
*NSET, NSET=Nroot\n1, 4, 11, 14\n*NSET, NSET=Nwet\n2, 3, 5, 6, 12, 13, 15, 16
*MATERIAL, NAME=M\n*ELASTIC\n1000., 0.3\n*DENSITY\n1.\n*SOLID SECTION, ELSET=Eall, MATERIAL=M
*STEP\n*DYNAMIC, DIRECT, ALPHA=0.\n0.02, 0.4\n*BOUNDARY\nNroot, 1, 3\nNall, 3\n*CLOAD\nNwet, 1, 0.\n*END STEP";

/// Pulls the corner at (1, 0.2) with a total `force(t)` along y, and returns how far it has moved.
fn pull(folder: &Folder, input: &str, force: fn(f64) -> f64) -> f64 {
    folder.write("precice-config.xml", CONFIG);
    folder.write("fluid/input", "");
    let arguments = [input, "--backend", "embedded", "--connect-timeout", "20"];
    folder.expect(&[&arguments[..], &["--check"]].concat(), 0, &[]);
    let mut solid = folder
        .solid()
        .args(arguments)
        .stdout(Stdio::null())
        .spawn()
        .unwrap();

    let mut options = Options::default();
    (options.run.backend, options.run.connect_timeout) = (Some(Backend::Embedded), Some(20.0));
    let adapter = Adapter::new(
        Role::Fluid,
        &Settings::default(),
        &Source::new(folder.path("fluid/input"), ""),
    )
    .unwrap();
    let corner = Surface {
        dimensions: 2,
        nodes: vec![1.0, 0.2],
        faces: Vec::new(),
    };
    let mut fluid = Coupling::new(&options, &folder.path("fluid"), &adapter, vec![corner]).unwrap();
    fluid.connect(0.02).unwrap();
    let mut displacement = [0.0; 2];
    while fluid.is_ongoing() {
        let dt = fluid.window_left();
        fluid.read_displacement(0, dt, &mut displacement).unwrap();
        fluid.write_forces(0, &[0.0, force(fluid.time() + dt)]);
        if fluid.advance(dt).unwrap() == Step::Accepted {
            fluid.accept(|| Ok(())).unwrap();
        }
    }
    fluid.finish();
    assert!(solid.wait().unwrap().success());
    displacement[1]
}

fn plane(settings: &str, force: fn(f64) -> f64) -> f64 {
    pull(
        &Folder::with("solid/solid.toml", settings),
        "solid/solid.toml",
        force,
    )
}

/// The tip's displacement with the force as a load of the solid's own.
fn alone(force: &str, step: f64) -> f64 {
    let load = format!(
        "region = [{{ name = 'tip', min = [1, 0.2], max = [1, 0.2] }}]\nforce = [{{ on = 'tip', value = [0, '{force}'] }}]"
    );
    Folder::solved(&format!(
        "{}end_time = 0.4\ntime_step = {step}",
        PLANE.replace("coupling = {}", &load)
    ))
    .last("probes", "uy")
}

#[test]
fn a_sampled_force_acts_as_a_load_of_the_solids_own_with_one_step_a_window_or_four() {
    assert_close(plane(PLANE, |t| t), alone("t", 0.02), 1e-9);
    let folder = Folder::with("solid/solid.toml", format!("{PLANE}time_step = 0.005"));
    assert_close(
        pull(&folder, "solid/solid.toml", |t| t),
        alone("t", 0.005),
        1e-9,
    );
    assert_eq!(
        folder.read("solid/output/probes.csv").lines().count(),
        2 + 80
    );
}

#[test]
fn a_window_mean_acts_without_lag() {
    let mean = format!("{PLANE}[interface]\nload = 'window-mean'");
    assert_close(plane(&mean, |t| t - 0.01), alone("t", 0.02), 1e-9);
}

#[test]
fn a_slab_serves_a_plane_interface_with_its_thickness_as_the_depth() {
    let expected = alone("t / 0.3", 0.02);
    let folder = Folder::with("solid/flap.inp", SLAB);
    assert_close(pull(&folder, "solid/flap.inp", |t| t), expected, 1e-9);

    let settings = r#"{"participant_name": "Solid", "precice_config_file_path": "../precice-config.xml",
        "glissade": {"depth": 0.6}, "interfaces": [{"mesh_name": "Solid-Mesh", "location_names": ["nall"]}]}"#;
    folder.write("solid/precice-adapter-config.json", settings);
    assert_close(pull(&folder, "solid/flap.inp", |t| t), expected / 2.0, 1e-9);
    let report: CheckReport =
        serde_json::from_str(&folder.expect(&["solid/flap.inp", "--check"], 0, &[])).unwrap();
    let Surface { nodes, faces, .. } = &report.interfaces[0].surface;
    let twice_area: f64 = faces
        .iter()
        .map(|f| nodes[2 * f[0]] * nodes[2 * f[1] + 1] - nodes[2 * f[1]] * nodes[2 * f[0] + 1])
        .sum();
    assert_close(twice_area, 0.4, 1e-12);

    folder.write(
        "solid/precice-adapter-config.json",
        settings.replace("nall", "Nwett"),
    );
    folder.expect(
        &["solid/flap.inp"],
        2,
        &["precice-adapter-config.json:2", "`Nwet`"],
    );
}

#[test]
fn a_thick_body_cannot_serve_a_plane_interface() {
    let solid =
        "element = 'hex8', block = { min = [0, 0, 0], max = [1, 0.2, 1], cells = [2, 1, 2] } }\n#";
    let folder = Folder::with("solid/solid.toml", PLANE.replace("element = ", solid));
    folder.write("precice-config.xml", CONFIG);
    folder.expect(&["solid/solid.toml"], 2, &["one element thick"]);
}

#[test]
fn an_amplitude_on_the_wet_load_scales_the_partners_force() {
    let scaled = SLAB
        .replace(
            "*STEP\n",
            "*AMPLITUDE, NAME=Rise\n0., 0., 0.4, 0.8\n*STEP\n",
        )
        .replace("*CLOAD\n", "*CLOAD, AMPLITUDE=Rise\nNwet, 2, 0.\n");
    let mean = "deck = 'flap.inp'\ncoupling = {}\ninterface.load = 'window-mean'";
    let folder = Folder::with("solid/flap.inp", scaled);
    folder.write("solid/solid.toml", mean);
    let found = pull(&folder, "solid/solid.toml", |_| 0.5);
    assert_close(found, alone("t / 0.3", 0.02), 1e-9);
}

#[test]
fn the_calculix_adapters_settings_are_read() {
    let yaml = "participants:\n  Solid:\n    interfaces:\n    - nodes-mesh: Solid-Mesh\n      patch: wet\n      \
                read-data: [Force]\n      write-data: Displacement\nprecice-config-file: ../precice-config.xml\n";
    // Without its load of zero, the deck itself does not say what is wet.
    let folder = Folder::with("solid/flap.inp", SLAB.replace("*CLOAD\nNwet, 1, 0.\n", ""));
    folder.write("solid/config.yml", yaml);
    let found = pull(&folder, "solid/flap.inp", |t| t);
    assert_close(found, alone("t / 0.3", 0.02), 1e-9);

    let check = ["solid/flap.inp", "--check"];
    folder.write(
        "precice-config.xml",
        CONFIG.replace("\"Solid\"", "\"Block\""),
    );
    let block = yaml.replace("Solid:", "Block:");
    folder.write("solid/config.yml", &block);
    folder.expect(&check, 0, &[]);
    let two = block.replace(
        "participants:",
        "participants:\n  Other: { interfaces: [] }",
    );
    folder.write("solid/config.yml", two);
    folder.expect(&check, 2, &["config.yml", "--participant", "`Block`"]);
    folder.expect(&[&check[..], &["--participant", "Block"]].concat(), 0, &[]);
    folder.write("solid/config.yml", block.replace("patch", "path"));
    folder.expect(&check, 2, &["config.yml:5", "`path`"]);
    folder.write("solid/config.yml", block.replace("wet", "wett"));
    folder.expect(&check, 2, &["config.yml", "`Nwet`"]);
}

#[test]
fn earlier_steps_preload_the_coupled_one() {
    let preload = "*STEP\n*STATIC\n0.5, 3.\n*BOUNDARY\nNroot, 1, 3\nNall, 3\n*CLOAD\n6, 2, 0.03\n16, 2, 0.03\n*END STEP\n*STEP\n*DYN";
    let deck = SLAB.replace("*STEP\n*DYN", preload);
    let sag = Folder::solved_deck(&deck).displacements()[&6][1];
    let folder = Folder::with("solid/flap.inp", deck);
    assert_close(
        pull(&folder, "solid/flap.inp", |t| t),
        sag + alone("t / 0.3", 0.02),
        1e-9,
    );
    let probes = folder.read("solid/output/energies.csv");
    assert!(probes.lines().nth(1).unwrap().starts_with("0"), "{probes}");
    folder.expect(&["solid/flap.inp", "--check"], 0, &["initialize="]);
}

#[test]
fn a_modal_step_is_coupled() {
    let modal = SLAB.replace("*STEP\n*DYNAMIC, DIRECT, ALPHA=0.\n0.02, 0.4\n", "*STEP\n*FREQUENCY\n8\n*BOUNDARY\nNroot, 1, 3\nNall, 3\n*END STEP\n*STEP\n*MODAL DYNAMIC\n0.005, 0.4\n");
    let found = pull(
        &Folder::with("solid/flap.inp", modal),
        "solid/flap.inp",
        |t| t,
    );
    assert_close(found, alone("t / 0.3", 0.0005), 2e-3);
}

#[test]
fn a_beam_is_wet_on_its_axis_on_one_face_or_all_round() {
    let beam = PLANE.replace(
        "element = 'quad4', formulation = 'full', block = { min = [0, 0]",
        "block = { min = [0, 0.2]",
    );
    let area_and_faces = |side: &str| {
        let settings =
            format!("shell = [{{ thickness = 0.1 }}]\ninterface.shell = '{side}'\n{beam}");
        let folder = Folder::with("solid/solid.toml", settings);
        let moved = pull(&folder, "solid/solid.toml", |t| t);
        let report: CheckReport =
            serde_json::from_str(&folder.expect(&["solid/solid.toml", "--check"], 0, &[])).unwrap();
        let Surface { nodes, faces, .. } = &report.interfaces[0].surface;
        let under = |f: &Vec<usize>| (nodes[2 * f[0]] - nodes[2 * f[1]]) * nodes[2 * f[0] + 1];
        (faces.iter().map(under).sum::<f64>(), faces.len(), moved)
    };
    let (area, faces, expected) = area_and_faces("nodes");
    assert!(faces == 4 && (area - 0.2).abs() < 1e-12 && expected > 0.0);
    for (side, area, count) in [
        ("positive", 0.25, 4),
        ("negative", -0.15, 4),
        ("closed", 0.1, 10),
    ] {
        let (found, faces, moved) = area_and_faces(side);
        assert_eq!(faces, count, "{side}");
        assert_close(found, area, 1e-12);
        // A force on a face squeezes the beam a little.
        assert_close(moved, expected, 1e-3);
    }
}
