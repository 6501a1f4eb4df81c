//! Shells, membranes and beams against known solutions. `--nocapture` shows each ratio.

use std::f64::consts::{PI, TAU};

use crate::harness::{Folder, assert_close};

/// Each element, with the cells along a side that it needs for the roof and for the cylinder.
const ELEMENTS: [(&str, [usize; 2]); 5] = [
    ("tri3", [32, 48]),
    ("quad4", [16, 40]),
    ("tri6", [8, 16]),
    ("quad8", [6, 14]),
    ("quad9", [6, 14]),
];

/// A quarter of a cylinder's length along x, from its crown to `angle`, between a diaphragm at x = 0
/// and planes of symmetry.
fn barrel(
    element: &str,
    cells: usize,
    [length, radius, angle]: [f64; 3],
    far_edge: &str,
) -> String {
    format!(
        "analysis.type = 'static'
         mesh = {{ element = '{element}', block = {{ min = [0, 0], max = [{length}, {angle}], cells = [{cells}, {cells}] }}, map = ['x', '{radius} * sin(y)', '{radius} * cos(y)'] }}
         support = [{{ on = 'left', y = 0, z = 0 }}, {{ on = 'right', x = 0, ry = 0, rz = 0 }}, {{ on = 'bottom', y = 0, rx = 0, rz = 0 }}, {far_edge}]\n"
    )
}

#[track_caller]
fn assert_near(name: &str, found: f64, expected: f64, share: f64) {
    println!("{name}: {:.4}", found / expected);
    assert_close(found, expected, share);
}

#[test]
fn the_scordelis_lo_roof() {
    let angle = 40f64.to_radians();
    for (element, [cells, _]) in ELEMENTS {
        let folder = Folder::solved(&format!(
            "{}shell = [{{ thickness = 0.25 }}]\ngravity = [{{ value = [0, 0, -1] }}]
             material = [{{ model = 'linear', youngs_modulus = 4.32e8, poisson_ratio = 0, density = 360 }}]
             probe = [{{ name = 'edge', position = [25, {}, {}] }}]",
            barrel(element, cells, [25.0, 25.0, angle], ""),
            25.0 * angle.sin(),
            25.0 * angle.cos()
        ));
        assert_near(
            &format!("roof {element}"),
            folder.last("probes", "uz"),
            -0.3024,
            0.02,
        );
    }
}

#[test]
fn the_pinched_cylinder() {
    for (element, [_, cells]) in ELEMENTS {
        let folder = Folder::solved(&format!(
            "{}shell = [{{ thickness = 3 }}]\nforce = [{{ on = 'crown', value = [0, 0, -0.25] }}]
             material = [{{ model = 'linear', youngs_modulus = 3e6, poisson_ratio = 0.3 }}]
             region = [{{ name = 'crown', min = [300, 0, 300], max = [300, 0, 300] }}]
             probe = [{{ name = 'crown', position = [300, 0, 300] }}]",
            barrel(
                element,
                cells,
                [300.0, 300.0, PI / 2.0],
                "{ on = 'top', z = 0, rx = 0, ry = 0 }"
            )
        ));
        assert_near(
            &format!("cylinder {element}"),
            folder.last("probes", "uz"),
            -1.8248e-5,
            0.02,
        );
    }
}

#[test]
fn a_very_thin_distorted_plate_does_not_lock() {
    for (element, _) in ELEMENTS {
        let cells = if element.ends_with(['3', '4']) {
            24
        } else {
            18
        };
        let folder = Folder::solved(&format!(
            "analysis.type = 'static'\nshell = [{{ thickness = 1e-4 }}]\npressure = [{{ on = 'front', value = 1 }}]
             mesh = {{ element = '{element}', block = {{ min = [0, 0], max = [1, 1], cells = [{cells}, {cells}] }}, map = ['x + 0.3 * x * (1 - x) * (y - 0.5)', 'y', '0'] }}
             material = [{{ model = 'linear', youngs_modulus = 10.92e12, poisson_ratio = 0.3 }}]
             support = [{{ on = ['left', 'right', 'bottom', 'top'] }}]\nprobe = [{{ name = 'centre', position = [0.5, 0.5, 0] }}]"
        ));
        assert_near(
            &format!("plate {element}"),
            folder.last("probes", "uz"),
            -0.001_265_3,
            0.02,
        );
    }
}

#[test]
fn a_strip_rolls_into_a_ring_by_a_moment_or_a_rotation() {
    let rest = "shell = [{ thickness = 0.01 }]\nanalysis = { type = 'static', steps = 16 }
                material = [{ model = 'st-venant-kirchhoff', youngs_modulus = 1.2e7, poisson_ratio = 0 }]";
    let beam = "mesh.block = { min = [0, 0], max = [1, 0], cells = [12, 1] }\nprobe = [{ name = 'middle', position = [0.5, 0] }]";
    let strip = "mesh = { element = 'quad4', block = { min = [0, 0, 0], max = [1, 0, 1], cells = [48, 1, 1] } }\nprobe = [{ name = 'middle', position = [0.5, 0, 0] }]";
    let turned = "support = [{ on = 'left' }, { on = 'right', rz = '2 * pi * t' }]";
    let bent = |value: &str| {
        format!("support = [{{ on = 'left' }}]\nmoment = [{{ on = 'right', value = [{value}] }}]")
    };
    // In space, a whole ring would buckle sideways under a moment of fixed axis.
    let cases = [
        (beam, turned.to_owned(), TAU),
        (beam, bent("'2 * pi'"), TAU),
        (strip, turned.to_owned(), TAU),
        (strip, bent("0, 0, '0.75 * pi'"), 1.5 * PI),
    ];
    for (mesh, load, angle) in cases {
        let folder = Folder::solved(&format!("{rest}\n{mesh}\n{load}"));
        assert_near(
            "ring",
            folder.last("probes", "uy"),
            (1.0 - (angle / 2.0).cos()) / angle,
            0.01,
        );
        assert_close(
            folder.last("probes", "ux"),
            (angle / 2.0).sin() / angle - 0.5,
            0.01,
        );
    }
}

#[test]
fn a_corner_carries_its_moment() {
    // A frame of two unit arms, with a unit force across the second: the arms bend by 1 + 1/3.
    let folder = Folder::solved(
        "mesh = { block = { min = [0, 0], max = [2, 0], cells = [8, 1] }, map = ['min(x, 1)', 'max(x - 1, 0)'] }
         shell = [{ thickness = 0.01 }]\nanalysis.type = 'static'\nsupport = [{ on = 'left' }]\nforce = [{ on = 'right', value = [1, 0] }]
         material = [{ model = 'linear', youngs_modulus = 1.2e7, poisson_ratio = 0 }]\nprobe = [{ name = 'end', position = [1, 1] }]",
    );
    assert_close(folder.last("probes", "ux"), 4.0 / 3.0, 1e-3);
}

#[test]
fn a_flat_membrane_bulges_as_hencky_found() {
    let folder = Folder::solved(
        "mesh = { element = 'quad9', disc = { centre = [0, 0], radius = 1, cells = [16, 4] } }
         shell = [{ thickness = 1e-3, type = 'membrane' }]\nanalysis.type = 'static'\nsupport = [{ on = 'outer' }]
         pressure = [{ on = 'front', value = -100 }]\nprobe = [{ name = 'centre', position = [0, 0, 0] }]
         material = [{ model = 'st-venant-kirchhoff', youngs_modulus = 1e9, poisson_ratio = 0.3 }]",
    );
    assert_near(
        "Hencky",
        folder.last("probes", "uz"),
        0.6534 * 1e-4f64.cbrt(),
        0.01,
    );
}

/// An eighth of a sphere of radius 1, as three patches of a cube's surface that are blown up onto it.
fn octant(cells: usize) -> String {
    let (side, mut deck) = (2 * cells, String::from("*NODE\n"));
    let id = |[i, j, k]: [usize; 3]| 1 + i + 100 * j + 10_000 * k;
    let mut elements = String::from("*ELEMENT, TYPE=M3D9, ELSET=Skin\n");
    let offsets = [
        [0, 0],
        [2, 0],
        [2, 2],
        [0, 2],
        [1, 0],
        [2, 1],
        [1, 2],
        [0, 1],
        [1, 1],
    ];
    for (number, (axis, cell)) in (0..3)
        .flat_map(|axis| (0..cells * cells).map(move |cell| (axis, cell)))
        .enumerate()
    {
        elements += &(number + 1).to_string();
        for [a, b] in offsets {
            let mut index = [side, 2 * (cell / cells) + a, 2 * (cell % cells) + b];
            index.rotate_right(axis);
            let length = index.iter().map(|&i| (i * i) as f64).sum::<f64>().sqrt();
            let [x, y, z] = index.map(|i| i as f64 / length);
            deck += &format!("{}, {x}, {y}, {z}\n", id(index));
            elements += &format!(", {}", id(index));
        }
        elements.push('\n');
    }
    deck + &elements
}

/// Beyond the peak there is no static state at a given pressure. So the balloon has inertia, and the
/// pressure that it holds is the applied one, less what the known acceleration takes.
#[test]
fn a_neo_hookean_balloon_follows_its_curve_through_the_peak() {
    // The stretch is 1 + t^3, with mu = 1, a thickness of 0.01 and a density of 1.
    let stretch = "(1 + t^3)";
    let pressure = format!("-0.02 * (1 / {stretch} - {stretch}^(-7)) - 0.01 * 6 * t / {stretch}^2");
    for kind in ["membrane", "shell"] {
        let folder = Folder::with("octant.inp", octant(3));
        folder.write(
            "solid.toml",
            format!(
                "mesh.file = 'octant.inp'\nshell = [{{ thickness = 0.01, type = '{kind}' }}]
                 material = [{{ model = 'mooney-rivlin', c10 = 0.5, c01 = 0, density = 1 }}]
                 analysis = {{ type = 'dynamic', end_time = 1, time_step = 0.025 }}
                 pressure = [{{ on = 'Skin', value = '{pressure}' }}]\nprobe = [{{ name = 'pole', position = [0, 0, 1] }}]
                 region = [{{ name = 'x', min = [0, 0, 0], max = [0, 1, 1] }}, {{ name = 'y', min = [0, 0, 0], max = [1, 0, 1] }}, {{ name = 'z', min = [0, 0, 0], max = [1, 1, 0] }}]
                 support = [{}]",
                match kind {
                    "membrane" => "{ on = 'x', x = 0 }, { on = 'y', y = 0 }, { on = 'z', z = 0 }",
                    _ => "{ on = 'x', x = 0, ry = 0, rz = 0 }, { on = 'y', y = 0, rx = 0, rz = 0 }, { on = 'z', z = 0, rx = 0, ry = 0 }",
                }
            ),
        );
        folder.expect(&[], 0, &[]);
        let rows = folder
            .column("probes", "time")
            .into_iter()
            .zip(folder.column("probes", "uz"));
        let error = rows
            .map(|(t, u)| ((1.0 + u) / (1.0 + t.powi(3)) - 1.0).abs())
            .fold(0.0, f64::max);
        println!("balloon {kind}: {error:.1e}");
        assert!(error < 0.01, "{error}");
    }
}

/// The inner face is moved outwards. The pressure in a step is the work over the gain in volume.
#[test]
fn a_thick_neo_hookean_sphere_holds_the_exact_pressure_at_each_stretch() {
    let folder = Folder::solved(
        "mesh = { block = { min = [1, 0, 0], max = [1.3, 1, 1], cells = [2, 3, 3] }, map = ['x * sin(y*pi/2) * cos(z*pi/2)', 'x * sin(y*pi/2) * sin(z*pi/2)', 'x * cos(y*pi/2)'] }
         material = [{ model = 'mooney-rivlin', c10 = 0.5, c01 = 0, bulk_modulus = 1e4 }]\nanalysis = { type = 'static', steps = 15 }
         support = [{ on = 'back', y = 0 }, { on = 'front', x = 0 }, { on = 'top', z = 0 }, { on = 'left', x = '1.5 * x', y = '1.5 * y', z = '1.5 * z' }]",
    );
    let pressure = |volume: f64| {
        let part = |l: f64| 2.0 / l + 0.5 / l.powi(4);
        part((1.0 + (volume - 1.0) / 1.3f64.powi(3)).cbrt()) - part(volume.cbrt())
    };
    let (energies, mut worst) = (folder.column("energies", "strain"), 0.0f64);
    assert_eq!(energies.len(), 16);
    for (step, pair) in energies.windows(2).enumerate() {
        // The volumes are relative to the first.
        let [before, after] = [step, step + 1].map(|i| (1.0 + 0.1 * i as f64).powi(3));
        let exact =
            (pressure(before) + 4.0 * pressure((before + after) / 2.0) + pressure(after)) / 6.0;
        let found = (pair[1] - pair[0]) / (after - before) / (PI / 6.0);
        assert_close(found, exact, 0.01);
        worst = worst.max((found / exact - 1.0).abs());
    }
    println!("thick sphere: {worst:.1e}");
}
