//! Walls from solids, decks and volumes, the regions that are filled, and the default box.

use std::process::Command;

use glissade_system_tests::{Case, checkout, on_path, run};

const FLUID: &str = "fluid-sph/fluid.toml";

/// The volume that the fluid fills. Walls lie between the rows of the lattice, so it is exact.
#[track_caller]
fn filled(case: &Case, dimensions: i32, rest: &str) -> f64 {
    let head = "spacing = 0.125\nend_time = 1\n\
                fluid = { density = 1, kinematic_viscosity = 1, sound_speed = 10 }\n";
    case.write(FLUID, format!("{head}{rest}\n"));
    let outcome = run(&mut case.participant("fluid-participant", "fluid-sph", "--check"));
    outcome.expect(0, &[]);
    let report: serde_json::Value = serde_json::from_str(&outcome.text).unwrap();
    report["particles"].as_f64().unwrap() * 0.125_f64.powi(dimensions)
}

const TANK_2D: &str = "[[wall]]\nname = 'tank'\nbox = { min = [-1, -1], max = [2, 2] }\n";
const TANK_3D: &str = "[[wall]]\nname = 'tank'\nbox = { min = [-1, -1, -1], max = [2, 2, 2] }\n";

const CUBE: &str = "*NODE, NSET=Nall\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n\
    *ELEMENT, TYPE=C3D8, ELSET=Eall\n1,1,2,3,4,5,6,7,8\n\
    *SURFACE, NAME=Ssides\n1,S3\n1,S4\n1,S5\n1,S6\n";
const STEP: &str = "*MATERIAL, NAME=M\n*ELASTIC\n1000,0.3\n*DENSITY\n1\n\
    *SOLID SECTION, ELSET=Eall, MATERIAL=M\n*STEP\n*DYNAMIC\n0.1,1\n*END STEP\n";

#[test]
fn a_deck_gives_a_wall_by_set_or_surface_even_if_only_calculix_can_solve_it() {
    let case = Case::empty();
    let plastic = STEP.replace("*DENSITY", "*PLASTIC\n10,0\n*DENSITY");
    for rest in [STEP, &plastic, ""] {
        case.write("cube.inp", format!("{CUBE}{rest}"));
        let wall = |group| {
            format!("[[wall]]\nname = 'cube'\nmesh = {{ file = '../cube.inp', group = '{group}' }}")
        };
        assert_eq!(
            filled(&case, 3, &format!("{TANK_3D}{}", wall("Nall"))),
            26.0
        );
        // The ends of the four sides are closed by lids.
        assert_eq!(
            filled(&case, 3, &format!("{TANK_3D}{}", wall("Ssides"))),
            26.0
        );
        assert_eq!(
            filled(&case, 2, &format!("{TANK_2D}{}", wall("Ssides"))),
            8.0
        );
        case.edit(FLUID, "Ssides", "Sside");
        run(&mut case.glissade("check", "")).expect(2, &["fluid.toml:", "`Sside`", "did you mean"]);
    }
}

#[test]
fn a_shell_with_a_free_rim_is_a_sheet_and_a_cavity_is_asked_about() {
    let case = Case::empty();
    let solid = |mesh: &str| {
        let rest = "analysis.type = 'dynamic'\n\
            material = [{ model = 'linear', youngs_modulus = 1, poisson_ratio = 0, density = 1 }]";
        case.write("solid.toml", format!("{mesh}\n{rest}"));
    };
    let walls = format!("{TANK_2D}[[wall]]\nname = 'solid'\nmesh.file = '../solid.toml'");
    solid(
        "mesh.block = { min = [0, 0], max = [0, 1], cells = [1, 4] }\nshell = [{ thickness = 0.01 }]",
    );
    assert_eq!(filled(&case, 2, &walls), 9.0);
    solid(
        "mesh.block = { min = [-0.5, -0.5], max = [1.5, 1.5], cells = [4, 4], \
         holes = [{ name = 'cavity', min = [0, 0], max = [1, 1] }] }",
    );
    run(&mut case.glissade("check", "")).expect(2, &["2 regions", "fill_at = [["]);
}

#[test]
fn a_ring_holds_its_fluid_where_it_is_clamped_too() {
    let case = Case::empty();
    let ring = "analysis.type = 'dynamic'\nshell = [{ thickness = 0.01 }]\n\
        mesh.disc = { centre = [0.5, 0.5], radius = 1, inner_radius = 1, cells = [24, 1] }\n\
        material = [{ model = 'linear', youngs_modulus = 1, poisson_ratio = 0, density = 1 }]\n\
        region = [{ name = 'foot', min = [-1, -1], max = [2, 0] }]\nsupport = [{ on = 'foot' }]";
    case.write("solid.toml", ring);
    let wall = "[[wall]]\nname = 'ring'\nmesh.file = '../solid.toml'";
    let inside = filled(
        &case,
        2,
        &format!("initial.fill_at = [[0.5, 0.5]]\n{TANK_2D}{wall}"),
    );
    assert!(
        (inside / std::f64::consts::PI - 1.0).abs() < 0.05,
        "{inside}"
    );
}

#[test]
fn a_rigid_body_gives_a_wall_and_its_mass() {
    let case = Case::empty();
    let body = "analysis.type = 'dynamic'\n[coupling]\n\
                [[body]]\nname = 'box'\ndensity = 1\nbox = { min = [0, 0], max = [1, 1] }\n";
    case.write("solid-fe/solid.toml", body);
    let walls = format!("{TANK_2D}[[wall]]\nname = 'box'\nmesh.file = '../solid-fe/solid.toml'");
    assert_eq!(filled(&case, 2, &walls), 8.0);
    case.edit(FLUID, "end_time = 1", "coupling = {}");
    case.edit(FLUID, "viscosity = 1", "viscosity = 0");
    run(&mut case.glissade("couple", "--end-time 1")).expect(0, &["windows of 0.0625"]);
    // Sound reaches 0.625 from a perimeter of 4.
    let xml = case.read("precice-config.xml");
    assert!(xml.contains("has 2.5 times"), "{xml}");
}

#[test]
fn a_duct_of_touching_volumes_needs_neither_a_box_nor_a_point() {
    let duct = |file: &str, keys: &str| {
        format!(
            "inflow = [{{ side = 'x_min', velocity = [1, 0, 0] }}]\noutflow = [{{ side = 'x_max' }}]\n\
             wall = [{{ name = 'duct', mesh = {{ file = '../{file}', {keys} }} }}]"
        )
    };
    let case = Case::empty();
    let data = checkout().join("libs/formats/tests/data");
    for file in ["cubes-all.msh", "cubes-parts.msh", "cubes.vtu"] {
        case.copy(&data.join(file), file, |_| true);
        let group = if file.contains("msh") {
            "group = 'both'"
        } else {
            "group = 'CellEntityIds=2'"
        };
        let wall = format!("wall = [{{ name = 'box', mesh = {{ file = '../{file}', {group} }} }}]");
        let volume = if file.contains("msh") { 2.0 } else { 1.0 };
        assert_eq!(filled(&case, 3, &wall), volume, "{file}");
    }
    if !on_path("gmsh") {
        return;
    }
    // Without fragments, each volume has nodes of its own. The second may cover a face or part of it.
    let mesh = |second: &str| {
        let script = format!(
            "SetFactory(\"OpenCASCADE\"); Box(1) = {{0, 0, 0, 1, 1, 1}}; Box(2) = {{{second}}};\n\
             MeshSize{{:}} = 0.6; MeshSize{{ PointsOf{{ Volume{{2}}; }} }} = 0.4;\n\
             Physical Volume(\"all\") = {{1, 2}}; Physical Surface(\"ends\") = {{1, 8}};\n"
        );
        case.write("two.geo", script);
        run(Command::new("gmsh").arg("-3").arg(case.path("two.geo"))).expect(0, &[]);
    };
    mesh("1, 0, 0, 1, 1, 1");
    assert_eq!(
        filled(&case, 3, &duct("two.msh", "without = ['ends']")),
        2.0
    );
    mesh("1, 0.25, 0.25, 0.5, 0.5, 0.5");
    let obstacle =
        "domain = { min = [-0.5, -0.5, -0.5], max = [2.5, 1.5, 1.5], periodic = ['y', 'z'] }\n";
    let volume = filled(
        &case,
        3,
        &(obstacle.to_owned() + &duct("two.msh", "group = 'all'")),
    );
    assert_eq!(volume, 12.0 - 1.125);
}

#[test]
fn both_sides_of_a_closed_valve_are_filled_but_no_obstacle_is() {
    let case = Case::empty();
    let channel = "inflow = [{ side = 'x_min', velocity = [0, 0] }]\noutflow = [{ side = 'x_max' }]\n\
        wall = [{ name = 'a', polyline.points = [[0, 0], [4, 0]] }, { name = 'a', polyline.points = [[0, 2], [4, 2]] },\n\
        { name = 'post', box = { min = [0.5, 0.5], max = [1.5, 1.5] } },\n\
        { name = 'valve', polyline.points = [[2, 0], [2, 2]], two_sided = true }]";
    assert_eq!(filled(&case, 2, channel), 7.0);
    case.edit(FLUID, "1.5] } }", "1.5] }, two_sided = true }");
    run(&mut case.glissade("check", "")).expect(2, &["3 regions"]);
}

#[test]
fn the_default_box_gives_a_moving_wall_room() {
    let case = Case::empty();
    let drum = "initial.fill_at = [[0.5, 0.5]]\n[[wall]]\nname = 'drum'\nbox = { min = [0, 0], max = [1, 1] }\n\
                displacement = ['0.2 * (1 - cos(pi * t))', 0]";
    assert_eq!(filled(&case, 2, drum), 1.0);
    run(&mut case.glissade("run", "")).expect(0, &[]);
    let summary = case.summary("fluid-sph");
    assert!(
        summary["leaked"] == 0 && !summary.to_string().contains("domain"),
        "{summary}"
    );
    case.edit(
        FLUID,
        "box = { min = [0, 0], max = [1, 1] }",
        "sides = ['x_min']",
    );
    run(&mut case.glissade("check", "")).expect(2, &["under [domain]"]);
}
