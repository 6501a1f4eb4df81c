//! Materials, preloads and modes against closed forms.

use std::f64::consts::{PI, TAU};

use crate::harness::{Folder, assert_close};

/// A unit cube that is free to contract, with a probe on its far corner.
const CUBE: &str = "mesh = { element = 'hex8', block = { min = [0, 0, 0], max = [1, 1, 1], cells = [1, 1, 1] } }
probe = [{ name = 'corner', position = [1, 1, 1] }]
[[support]]\non = 'left'\nx = 0\n[[support]]\non = 'bottom'\ny = 0\n[[support]]\non = 'back'\nz = 0\n";

const ZENER: &str = "material = [{ model = 'linear', youngs_modulus = 100, poisson_ratio = 0.3, prony = [{ shear = 0.6, bulk = 0.6, time = 2 }] }]\n";

/// The force along x of the last support, at each time after the start.
fn pull(folder: &Folder) -> Vec<(f64, f64)> {
    let rows = folder
        .column("reactions", "time")
        .into_iter()
        .zip(folder.column("reactions", "fx"));
    rows.skip(7).step_by(4).collect()
}

#[test]
fn a_strain_relaxes_and_a_stress_creeps() {
    let analysis = "analysis = { type = 'static', end_time = 8, steps = 160 }\n";
    // The strain rises evenly over the first step, which the closed form allows for.
    let held = Folder::solved(&format!(
        "{ZENER}{analysis}{CUBE}[[support]]\non = 'right'\nx = '0.01 * min(t / 0.05, 1)'"
    ));
    assert_eq!(pull(&held).len(), 160);
    for (t, force) in pull(&held) {
        assert_close(
            force,
            0.4 + 0.6 * (-t / 2.0).exp() * 0.025f64.exp_m1() / 0.025,
            1e-9,
        );
    }
    assert_close(
        held.last("energies", "strain"),
        0.002 + 0.003 * (-8f64).exp() * 1.025,
        1e-4,
    );

    let loaded = Folder::solved(&format!(
        "{ZENER}{analysis}traction = [{{ on = 'right', value = ['min(t / 0.05, 1)', 0, 0] }}]\n{CUBE}"
    ));
    for (t, u) in loaded
        .column("probes", "time")
        .into_iter()
        .zip(loaded.column("probes", "ux"))
        .skip(1)
    {
        assert_close(
            u,
            0.025 - 0.015 * (-t / 5.0).exp() * 0.01f64.exp_m1() / 0.01,
            1e-4,
        );
    }
}

#[test]
fn a_preload_has_crept_to_its_end() {
    let load = "traction = [{ on = 'right', value = [1, 0, 0] }]\npreload = {}\nanalysis = { type = 'static', steps = 2 }\n";
    let moved = Folder::solved(&format!("{ZENER}{load}{CUBE}")).column("probes", "ux");
    assert_eq!(moved.len(), 3);
    moved.into_iter().for_each(|u| assert_close(u, 0.025, 1e-9));
}

#[test]
fn incompressible_laws_give_their_uniaxial_stress() {
    let l = 1.4f64;
    let (shape, first) = (l - l.powi(-2), l * l + 2.0 / l - 3.0);
    let laws = [
        (
            "'mooney-rivlin', c10 = 2, c01 = 1",
            2.0 * (2.0 + 1.0 / l) * shape,
        ),
        (
            "'yeoh', c10 = 2, c20 = -0.5, c30 = 1",
            2.0 * (2.0 - first + 3.0 * first * first) * shape,
        ),
        (
            "'ogden', mu = [3], alpha = [5]",
            1.2 * (l.powi(4) - l.powf(-3.5)),
        ),
        (
            "'holzapfel-gasser-ogden', c10 = 2, k1 = 3, k2 = 0.5",
            4.0 * shape + 6.0 * l * (l * l - 1.0) * (0.5 * (l * l - 1.0).powi(2)).exp(),
        ),
        // Fibres across the pull are shortened, and carry nothing.
        (
            "'holzapfel-gasser-ogden', c10 = 2, k1 = 3, k2 = 0.5, first_axis = [0, 1, 0]",
            4.0 * shape,
        ),
    ];
    for (law, stress) in laws {
        let material = format!(
            "material = [{{ model = {law}, bulk_modulus = 1e6 }}]\nanalysis = {{ type = 'static', steps = 4 }}\n"
        );
        let folder = Folder::solved(&format!(
            "{material}{CUBE}[[support]]\non = 'right'\nx = 0.4"
        ));
        assert_close(folder.last("reactions", "fx"), stress, 1e-3);
    }
}

#[test]
fn an_active_stress_shortens_its_fibres() {
    let material = "material = [{ model = 'mooney-rivlin', c10 = 0.5, c01 = 0, bulk_modulus = 1e5, fibre_angles = [90], active_stress = '2 * t' }]\n";
    let folder = Folder::solved(&format!(
        "{material}analysis = {{ type = 'static', steps = 4 }}\n{CUBE}"
    ));
    assert_close(
        1.0 + folder.last("probes", "uy"),
        3f64.powf(-1.0 / 3.0),
        1e-4,
    );
}

#[test]
fn nearly_incompressible_laws_do_not_lock() {
    let sag = |element: &str, bulk: f64| {
        let (z, layers) = if element.starts_with(['q', 't']) && element != "tet10" {
            ("", "")
        } else {
            (", 0.5", ", 1")
        };
        let zero = if z.is_empty() { "" } else { ", 0" };
        let plane = if z.is_empty() {
            ""
        } else {
            "{ on = ['back', 'front'], z = 0 }"
        };
        Folder::solved(&format!(
            "mesh = {{ element = '{element}', block = {{ min = [0, 0{zero}], max = [2, 1{z}], cells = [4, 2{layers}] }} }}
             material = [{{ model = 'yeoh', c10 = 1, bulk_modulus = {bulk}, density = 1 }}]\nanalysis.type = 'static'
             support = [{{ on = ['left', 'right', 'bottom'] }}, {plane}]\ngravity = [{{ value = [0, '-0.1 * x'{zero}] }}]"
        ))
        .last("energies", "strain")
    };
    for element in [
        "quad4", "quad8", "quad9", "tri6", "hex8", "hex20", "hex27", "tet10", "wedge15", "wedge18",
    ] {
        let ratio = sag(element, 1e6) / sag(element, 1e4);
        assert!(ratio > 0.9, "{element}: {ratio}");
    }
    let locking = format!(
        "material = [{{ model = 'yeoh', c10 = 1 }}]\nanalysis.type = 'static'\n{}",
        CUBE.replace("hex8", "tet4")
    );
    Folder::with("solid.toml", locking).expect(&[], 0, &["warning", "locks"]);
}

const STRIP: &str = "mesh.block = { min = [0, 0], max = [1, 0], cells = [16, 1] }\nprobe = [{ name = 'tip', position = [1, 0] }]
material = [{ model = 'st-venant-kirchhoff', youngs_modulus = 1.2e7, poisson_ratio = 0, density = 100 }]\n";

#[test]
fn a_cantilever_and_a_taut_string_have_their_frequencies() {
    let beam = Folder::solved(&format!(
        "{STRIP}shell = [{{ thickness = 0.001 }}]\nsupport = [{{ on = 'left' }}]\nanalysis = {{ type = 'frequency', modes = 3 }}"
    ));
    let string = Folder::solved(&format!(
        "{STRIP}shell = [{{ thickness = 0.01, type = 'membrane' }}]\nsupport = [{{ on = 'left' }}, {{ on = 'right', y = 0 }}]
         force = [{{ on = 'right', value = [4, 0] }}]\npreload = {{}}\nanalysis = {{ type = 'frequency', modes = 3 }}"
    ));
    let [beam, string] = [beam, string].map(|it| it.column("frequencies", "frequency"));
    for (k, root) in [1.875_104f64, 4.694_091, 7.854_757].into_iter().enumerate() {
        assert_close(beam[k], root * root * 0.1 / TAU, 1e-3);
        assert_close(string[k], (k + 1) as f64, 1e-3);
    }
}

#[test]
fn modes_move_as_the_whole_body_does_and_resume_bit_for_bit() {
    let case = |analysis: &str| {
        format!(
            "{STRIP}shell = [{{ thickness = 0.01 }}]\nsupport = [{{ on = 'left' }}]\npreload = {{}}\ngravity = [{{ value = [0, -0.01] }}]
             force = [{{ on = 'right', value = [0, '0.01 * sin({PI} * t)^2'] }}]
             analysis = {{ end_time = 1, time_step = 0.00390625, mass_damping = 0.5, {analysis} }}"
        )
    };
    let (modal, direct) = (
        Folder::solved(&case("type = 'modal'")),
        Folder::solved(&case("type = 'dynamic'")),
    );
    assert_close(modal.column("probes", "uy")[0], -0.01 / 8.0, 1e-3);
    assert_close(
        modal.last("probes", "uy"),
        direct.last("probes", "uy"),
        1e-3,
    );

    let relaxing = case("type = 'dynamic'")
        .replace("density", "prony = [{ shear = 0.5, time = 0.1 }], density");
    for settings in [case("type = 'modal'"), relaxing] {
        let (whole, broken) = (
            Folder::solved(&settings),
            Folder::with("solid.toml", &settings),
        );
        broken.expect(&["--end-time", "0.5"], 0, &[]);
        broken.expect(&["--resume", "--end-time", "1"], 0, &["resuming"]);
        assert_eq!(
            broken.read("output/probes.csv"),
            whole.read("output/probes.csv")
        );
    }
}

#[test]
fn a_faulty_material_is_named() {
    let faults = [
        ("'yeoh'", "needs `c10`"),
        (
            "'yeoh', c10 = 1, poisson_ratio = 0.3",
            "no use for `poisson_ratio`",
        ),
        (
            "'mooney-rivlin', c10 = 1, c01 = -2",
            "no positive shear modulus",
        ),
        ("'ogden', mu = [1, 2], alpha = [2]", "one for each modulus"),
        (
            "'yeoh', c10 = 1, prony = [{ shear = 1, time = 1 }]",
            "below 1",
        ),
        (
            "'holzapfel-gasser-ogden', c10 = 1, k1 = 1, k2 = 1, first_axis = [0, 0, 0]",
            "axes are undefined in element 1",
        ),
        (
            "'orthotropic', youngs_moduli = [1, 9, 1], poisson_ratios = [0.4, 0, 0], shear_moduli = [1, 1, 1]",
            "no stable solid",
        ),
    ];
    for (law, words) in faults {
        let settings =
            format!("material = [{{ model = {law} }}]\nanalysis.type = 'static'\n{CUBE}");
        Folder::with("solid.toml", settings).expect(&[], 2, &["solid.toml:1", words]);
    }
}
