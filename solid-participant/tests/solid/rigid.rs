//! Rigid bodies against mechanics. `--nocapture` shows the errors.

use std::f64::consts::{PI, TAU};

use nalgebra::{Matrix3, Rotation3, Vector3};

use crate::harness::{Folder, assert_close};

pub(crate) fn dynamic(tables: &str, end: f64, step: f64, more: &str) -> String {
    format!(
        "{tables}\n[analysis]\ntype = 'dynamic'\nend_time = {end}\ntime_step = {step}\n{more}\n[output]\ninterval = {end}"
    )
}

/// Three columns of `bodies.csv`, such as those that begin with `v`.
fn vectors(folder: &Folder, prefix: &str) -> Vec<Vector3<f64>> {
    let [x, y, z] = ["x", "y", "z"].map(|axis| folder.column("bodies", &format!("{prefix}{axis}")));
    (0..x.len())
        .map(|i| Vector3::new(x[i], y[i], z[i]))
        .collect()
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values
        .into_iter()
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The largest change of the kinetic and strain energy less the work, over the largest kinetic one.
fn energy_error(folder: &Folder) -> f64 {
    largest(folder.column("energies", "dissipated")) / largest(folder.column("energies", "kinetic"))
}

/// The mean time between the upward zeros of a column.
fn period(folder: &Folder, column: &str, level: f64) -> f64 {
    let [time, u] = ["time", column].map(|it| folder.column("bodies", it));
    let rises = (1..u.len()).filter(|&i| u[i - 1] < level && u[i] >= level);
    let zeros: Vec<_> = rises
        .map(|i| time[i] - (u[i] - level) / (u[i] - u[i - 1]) * (time[i] - time[i - 1]))
        .collect();
    (zeros[zeros.len() - 1] - zeros[0]) / (zeros.len() - 1) as f64
}

/// It spins about its middle axis, and so flips over again and again.
const BRICK: &str =
    "[[body]]\nname = 'brick'\nbox = { min = [0, 0, 0], max = [1, 2, 3], divisions = [1, 1, 1] }
    mass = 12\nvelocity = [1, 0, 0]\nangular_velocity = [0.3, 5, 0.2]";

#[test]
fn a_tumbling_body_keeps_its_energy_and_angular_momentum() {
    let inertia = Matrix3::from_diagonal(&Vector3::new(13.0, 10.0, 5.0));
    for (scheme, limit) in [("spectral_radius = 1", 1e-8), ("", 1e-4)] {
        let folder = Folder::solved(&dynamic(BRICK, 20.0, 0.01, scheme));
        let turns: Vec<_> = vectors(&folder, "r")
            .into_iter()
            .map(Rotation3::new)
            .collect();
        assert!(turns.iter().any(|it| it[(1, 1)] < -0.9), "it never flips");
        let spins = turns.iter().zip(vectors(&folder, "w"));
        let momenta: Vec<_> = spins
            .map(|(turn, spin)| turn * (inertia * (turn.inverse() * spin)))
            .collect();
        assert!((momenta[0] - Vector3::new(3.9, 50.0, 1.0)).norm() < 1e-9);
        let drift = largest(momenta.iter().map(|it| (it - momenta[0]).norm())) / momenta[0].norm();
        println!(
            "tumbling, {scheme:?}: energy {:.1e}, angular momentum {drift:.1e}",
            energy_error(&folder)
        );
        assert!(drift < limit && energy_error(&folder) < limit);
        assert_close(folder.last("bodies", "x"), 20.5, 1e-9);
    }
}

#[test]
fn a_free_top_precesses_as_euler_found_at_second_order() {
    let top = "[[body]]\nname = 'top'\nmass = 1\ncentre_of_mass = [0, 0, 0]\ninertia = [2, 2, 3]\nangular_velocity = [1, 0, 4]";
    let momentum = Vector3::new(2.0, 0.0, 12.0);
    let exact = Rotation3::new(momentum / 2.0 * 2.0) * Rotation3::new(Vector3::z() * (-2.0 * 2.0));
    let [coarse, fine] = [0.01, 0.005].map(|step| {
        let folder = Folder::solved(&dynamic(top, 2.0, step, ""));
        Rotation3::new(vectors(&folder, "r").pop().unwrap()).angle_to(&exact)
    });
    println!("top: {coarse:.1e}, {fine:.1e}");
    assert!(fine < 1e-3 && (3.7..4.3).contains(&(coarse / fine)));
}

#[test]
fn a_step_that_turns_too_far_is_cut_and_full_turns_add_up() {
    let wheel = "[[body]]\nname = 'wheel'\ncircle = { centre = [1, 1], radius = 1 }\ndensity = 1\nangular_velocity = [20]";
    let folder = Folder::solved(&dynamic(wheel, 2.0, 0.1, ""));
    assert!(folder.summary("cut_steps") > 0.0);
    assert_close(folder.last("bodies", "rz"), 40.0, 0.01);
}

#[test]
fn a_pendulum_on_a_hinge_has_its_period_at_any_amplitude() {
    // A quarter of the period from a right angle is K(1/2) over the angular frequency.
    const K: f64 = 1.854_074_677_301_372;
    let rate = (9.81_f64 * 0.5 / (0.25 + 1.01 / 12.0)).sqrt();
    let plane = "box = { min = [0, -0.05], max = [1, 0.05] }\nhinge.at = [0, 0]\n[[gravity]]\nvalue = [0, -9.81]";
    let space = "box = { min = [0, -0.05, 0], max = [1, 0.05, 3] }\nhinge = { at = [0, 0, 0], axis = [0, 0, 2] }\n[[gravity]]\nvalue = [0, -9.81, 5]";
    for shape in [plane, space] {
        let folder = Folder::solved(&dynamic(
            &format!("[[body]]\nname = 'bar'\nmass = 2\n{shape}"),
            4.0,
            0.005,
            "",
        ));
        assert_close(period(&folder, "rz", -PI / 2.0), 4.0 * K / rate, 2e-4);
        assert_close(
            largest(folder.column("reactions", "fy")),
            2.0 * (9.81 + 2.0 * 0.5 * rate * rate),
            2e-3,
        );
    }
    let hanging = plane.replace("[0, -9.81]", "[9.81, 0]");
    let folder = Folder::solved(&format!(
        "preload = {{}}\nanalysis.type = 'frequency'\n[[body]]\nname = 'bar'\nmass = 2\n{hanging}"
    ));
    assert_close(folder.last("frequencies", "frequency"), rate / TAU, 1e-9);
}

/// Three bodies in a row, on hinges whose axes are askew and a ball joint.
pub(crate) const CHAIN: &str = "[[body]]\nname = 'a'\nbox = { min = [0, 0, 0], max = [1, 0.2, 0.3] }\nmass = 1\nangular_velocity = [0, 0.5, 1]
    [[body]]\nname = 'b'\nbox = { min = [1, 0, 0], max = [2, 0.3, 0.2] }\nmass = 2\nhinge = { at = [1, 0, 0], axis = [1, 2, 3], to = 'a' }
    stiffness.angle = 0.3\nangular_velocity = [3]
    [[body]]\nname = 'c'\nsphere = { centre = [2.5, 0, 0], radius = 0.4, segments = 8 }\nmass = 1\nhinge = { at = [2, 0, 0], to = 'b' }
    [[probe]]\nname = 'one'\nposition = [2, 2, 3]\nbody = 'a'\n[[probe]]\nname = 'other'\nposition = [2, 2, 3]\nbody = 'b'";

#[test]
fn a_chain_of_hinges_holds_together_and_keeps_its_energy_and_momentum() {
    let folder = Folder::solved(&dynamic(CHAIN, 4.0, 0.004, ""));
    for column in ["ux", "uy", "uz"].map(|it| folder.column("probes", it)) {
        assert!(largest(column.chunks(2).map(|it| it[0] - it[1])) < 1e-11 && largest(column) > 0.5);
    }
    let momenta: Vec<_> = vectors(&folder, "v")
        .chunks(3)
        .map(|it| it[0] + it[1] * 2.0 + it[2])
        .collect();
    let drift = largest(momenta.iter().map(|it| (it - momenta[0]).norm())) / momenta[0].norm();
    println!(
        "chain: energy {:.1e}, momentum {drift:.1e}",
        energy_error(&folder)
    );
    assert!(drift < 1e-8 && energy_error(&folder) < 1e-5);
}

#[test]
fn a_motor_between_two_bodies_turns_them_apart() {
    let wheels = "[[body]]\nname = 'a'\nmass = 1\ncentre_of_mass = [0, 0]\ninertia = [3]
        [[body]]\nname = 'b'\nmass = 1\ncentre_of_mass = [0, 0]\ninertia = [1]\nhinge = { at = [0, 0], to = 'a' }";
    for drive in ["moment = [1.5]", "motion.angle = 't^2'"] {
        let angles = Folder::solved(&dynamic(&format!("{wheels}\n{drive}"), 4.0, 0.002, ""))
            .column("bodies", "rz");
        assert_close(angles[angles.len() - 2], -4.0, 1e-4);
        assert_close(angles[angles.len() - 1], 12.0, 1e-4);
    }
}

#[test]
fn degrees_of_freedom_are_held_driven_and_sprung() {
    let foil = "[[body]]\nname = 'foil'\nbox = { min = [0, 0], max = [1, 0.1] }\nmass = 2\ninertia = [0.5]\nvelocity = [0, 1]
        force = [7, 0]\nmotion = { x = 0, rz = 't^3' }\nstiffness.y = 200\ndamping.y = 4";
    let folder = Folder::solved(&dynamic(foil, 2.0, 0.001, ""));
    let rate = 99.0_f64.sqrt();
    assert_close(
        folder.last("bodies", "y") - 0.05,
        (-2.0_f64).exp() * (2.0 * rate).sin() / rate,
        1e-3,
    );
    assert_close(folder.last("bodies", "rz"), 8.0, 1e-12);
    assert_close(largest(folder.column("reactions", "fx")), 7.0, 1e-5);
    assert_close(folder.last("reactions", "fz"), 0.5 * 6.0 * 2.0, 2e-3);

    // Three angles are one rotation vector, as in a shell.
    let driven = BRICK.replace(
        "angular_velocity = [0.3, 5, 0.2]",
        "motion = { rx = '7*t', ry = '2*t^2', rz = 'sin(t)' }",
    );
    let turn = vectors(&Folder::solved(&dynamic(&driven, 1.0, 0.01, "")), "r")
        .pop()
        .unwrap();
    assert!(
        (turn - Vector3::new(7.0, 2.0, 1.0_f64.sin())).norm() < 1e-10,
        "{turn}"
    );
}

#[test]
fn a_mooring_line_only_pulls_and_a_spring_also_pushes() {
    let ball = |kind: &str| {
        format!(
            "[[body]]\nname = 'ball'\ncircle = {{ centre = [0, 0], radius = 0.1 }}\nmass = 1\nvelocity = [1, 0]
            [[{kind}]]\nfrom = {{ body = 'ball', at = [0, 0] }}\nto.at = [-2, 0]\nstiffness = 100\nlength = 2.5"
        )
    };
    // It drifts for 0.5 s, is turned round in half a period, and drifts back.
    let folder = Folder::solved(&dynamic(&ball("mooring"), 2.0, 0.001, ""));
    assert_close(folder.last("bodies", "x"), 0.5 - (1.5 - PI / 10.0), 1e-4);
    assert_close(largest(folder.column("reactions", "fx")), 10.0, 1e-4);
    assert!(energy_error(&folder) < 1e-4);

    let folder = Folder::solved(&dynamic(
        &format!("{}\ndamping = 20", ball("spring")),
        0.3,
        0.001,
        "",
    ));
    // It is critically damped.
    assert_close(
        0.5 - folder.last("bodies", "x"),
        (0.5 + 4.0 * 0.3) * (-3.0_f64).exp(),
        1e-3,
    );
}

#[test]
fn a_beam_carries_a_body_and_a_spring() {
    let beam = "mesh.block = { min = [0, 0], max = [1, 0], cells = [8, 1] }\nshell = [{ thickness = 0.001 }]\nsupport = [{ on = 'left' }]
        material = [{ model = 'linear', youngs_modulus = 12e9, poisson_ratio = 0, density = 1e-6 }]\nprobe = [{ name = 'tip', position = [1, 0] }]";
    let weight = "gravity = [{ on = 'load', value = [0, -1e-4] }]
        [[body]]\nname = 'load'\nbox = { min = [1, -0.1], max = [2, 0.1] }\nmass = 1\nattach = 'right'";
    // The weight on an arm of 0.5 bends the beam by its force and by its moment.
    let folder = Folder::solved(&format!("analysis.type = 'static'\n{beam}\n{weight}"));
    assert_close(
        folder.last("probes", "uy"),
        -1e-4 * (1.0 / 3.0 + 0.25),
        1e-4,
    );
    assert_close(folder.last("bodies", "rz"), -1e-4, 1e-4);

    let hung = "gravity = [{ on = 'load', value = [0, -1e-4] }]\npreload = {}
        [[body]]\nname = 'load'\ncircle = { centre = [1, -1], radius = 0.1 }\nmass = 1\nmotion = { x = 0, rz = 0 }
        [[body]]\nname = 'loose'\ncircle = { centre = [5, 5], radius = 0.1 }\nmass = 1\nforce = [2, 0]
        [[spring]]\nfrom = { body = 'load', at = [1, -1] }\nto = { mesh = true, at = [1, 0] }\nstiffness = 2";
    let folder = Folder::solved(&dynamic(&format!("{beam}\n{hung}"), 1.0, 0.1, ""));
    let [x, y] = ["x", "y"].map(|it| folder.column("bodies", it));
    for height in [y[0], y[y.len() - 2]] {
        assert_close(height + 1.0, -1e-4 * (1.0 / 3.0 + 0.5), 1e-4);
    }
    assert_eq!(x[1], 5.0);
    assert_close(x[x.len() - 1], 6.0, 1e-9);
}

#[test]
fn bodies_resume_bit_for_bit() {
    let line = "[[mooring]]\nfrom = { body = 'c', at = [2.9, 0, 0] }\nto.at = [3, 1, 0]\nstiffness = 50\n[[gravity]]\nvalue = [0, 0, -1]";
    let case = dynamic(&format!("{CHAIN}\n{line}"), 1.0, 1.0 / 64.0, "");
    let (unbroken, broken) = (Folder::solved(&case), Folder::with("solid.toml", &case));
    broken.expect(&["--end-time", "0.25"], 0, &[]);
    for end in ["0.5", "1"] {
        broken.expect(&["--resume", "--end-time", end], 0, &["resuming"]);
    }
    for table in ["bodies", "probes", "energies", "reactions"].map(|it| format!("output/{it}.csv"))
    {
        assert_eq!(broken.read(&table), unbroken.read(&table), "{table}");
    }
}
