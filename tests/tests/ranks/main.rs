//! The fluid on several MPI ranks. A waiting rank gives way to any busy process, and then waits for
//! its turn. So these tests are an executable of their own, and run beside no others.

use std::collections::BTreeSet;
use std::process::Command;

use glissade_formats::output::vtk::Frame;
use glissade_system_tests::samples::{
    DAM_BREAK, TIP, TOML, alone, deviation, finished, flap, last, output, rows, under_way,
};
use glissade_system_tests::{
    Case, MPI_SETTINGS, backends, children_of, excuse, executable, has_mpi, has_precice, is_alive,
    mpirun, on_path, run, send, wait_until,
};

/// The ids in the last frame, which may have none twice, and the positions and velocities. Particles
/// that enter get ids which depend on the ranks, so the states are in the order of their places.
#[track_caller]
fn particles(case: &Case) -> (BTreeSet<u64>, Vec<[[f64; 3]; 2]>) {
    let is_frame = |name: &String| name.starts_with("particles_") && name.ends_with("vtu");
    let name = case.list("fluid-sph/output").into_iter().rfind(is_frame);
    let frame = Frame::read(case.path("fluid-sph/output").join(name.unwrap())).unwrap();
    let [ids, velocities] = ["id", "velocity"].map(|name| frame.array(name).unwrap().1);
    let states = frame.points.iter().zip(velocities.as_chunks().0);
    let mut states: Vec<_> = states.map(|(x, u)| [*x, *u]).collect();
    let place = |[[x, y, z], _]: &[[f64; 3]; 2]| x + 2.0_f64.sqrt() * y + 3.0_f64.sqrt() * z;
    states.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let ids: BTreeSet<_> = ids.iter().map(|&id| id as u64).collect();
    assert_eq!(ids.len(), states.len(), "an id is there twice");
    assert_eq!(ids.len() as f64, last(case, "history", "particles"));
    (ids, states)
}

/// The same particles, in the same places, with the same measurements. Frames hold velocities in
/// single precision.
#[track_caller]
fn assert_agree(case: &Case, reference: &Case, tolerance: f64) {
    let (ours, theirs) = (particles(case).1, particles(reference).1);
    for (part, tolerance) in [(0, tolerance), (1, tolerance.max(2e-7))] {
        let [a, b] = [&ours, &theirs].map(|it| Vec::from_iter(it.iter().flat_map(|it| it[part])));
        println!("particles {part}: {:e}", deviation(&a, &b));
        assert!(deviation(&a, &b) < tolerance);
    }
    for (file, column) in [
        ("history", "particles"),
        ("history", "kinetic_energy"),
        ("history", "mean_density"),
        ("forces", "fx"),
        ("torques", "tz"),
        ("lines", "pressure"),
        ("gauges", "height"),
        ("gauges", "pressure"),
    ] {
        if rows(reference, &format!("fluid-sph/output/{file}.csv")) > 0 {
            let [a, b] = [case, reference].map(|it| output(it, file, column));
            let error = if a == b { 0.0 } else { deviation(&a, &b) };
            println!("{file} {column}: {error:e}");
            assert!(error < tolerance, "{column} in {file}.csv: {error:e}");
        }
    }
}

fn doubled(case: Case) -> Case {
    let (toml, setting) = (case.read(TOML), "\n[numerics]\nprecision = 'double'\n");
    case.write(TOML, toml.replace(setting, "") + setting);
    case
}

/// At least a hundred steps on one, two and four ranks, in double precision.
#[track_caller]
fn assert_ranks_agree(make: impl Fn() -> Case, options: &str, tolerance: f64) {
    if !has_mpi() {
        return;
    }
    let on = |ranks| finished(doubled(make()), &format!("{options} --ranks {ranks}"));
    let reference = on(1);
    assert!(reference.summary("fluid-sph")["steps"].as_u64() >= Some(100));
    for ranks in [2, 4] {
        let case = on(ranks);
        assert_eq!(case.summary("fluid-sph")["ranks"], ranks);
        assert_agree(&case, &reference, tolerance);
    }
}

#[test]
fn ranks_agree_on_the_taylor_green_vortex() {
    let options = "--spacing 0.025 --end-time 0.32";
    assert_ranks_agree(|| Case::tutorial("taylor-green"), options, 1e-9);
}

/// Relaxing the column's free corner magnifies the last bit to 4e-8, as another SIMD path shows on
/// one rank, and the collapse magnifies it further. So the longer runs start from one state.
#[test]
fn ranks_agree_on_a_dam_break() {
    assert_ranks_agree(|| alone(DAM_BREAK), "--end-time 0.06", 1e-6);
    let relaxed = || finished(doubled(alone(DAM_BREAK)), "--end-time 0.01");
    assert_ranks_agree(relaxed, "--resume --end-time 0.2", 1e-9);
}

/// Relaxing particles against facets depends on the last bit, on one rank too. So the runs with the
/// mesh start from one state.
#[test]
fn ranks_agree_on_a_pipe_in_3d() {
    let pipe = |shape: &str| {
        let case = Case::tutorial("pipe-flow");
        case.edit(TOML, STL, &format!("{shape}\ntorque_about = [0, 1, 1]"));
        case
    };
    const STL: &str = "mesh = { file = \"pipe.stl\" }";
    let round = || pipe("cylinder = { point = [0, 0, 0], axis = [1, 0, 0], radius = 0.5 }");
    assert_ranks_agree(round, "--spacing 0.125 --end-time 0.55", 1e-9);
    let faceted = || finished(doubled(pipe(STL)), "--spacing 0.125 --end-time 0.01");
    assert_ranks_agree(faceted, "--resume --end-time 0.55", 1e-9);
}

#[test]
fn ranks_agree_on_moving_walls_and_on_two_fluids() {
    let stretched = || {
        // With no weight, the box's force and torque would be nothing but rounding.
        let case = Case::tutorial("deforming-box");
        case.edit(TOML, "[fluid]", "[fluid]\nbody_force = [0.1, 0.03]");
        case.edit(TOML, "[[wall]]", "[[wall]]\ntorque_about = [0, 1]");
        case
    };
    assert_ranks_agree(stretched, "--end-time 1", 1e-9);
    assert_ranks_agree(|| Case::tutorial("two-layers"), "--end-time 0.03", 1e-9);
}

/// The scalar reaches the forces through the viscosity, which is implicit.
#[test]
fn ranks_agree_on_surface_tension_a_scalar_and_a_yield_stress() {
    let paste = "spacing = 0.05\nend_time = 0.2
        domain = { min = [0, 0], max = [1, 0.8] }
        phase = [{ density = 0.5, kinematic_viscosity = 0.1, region = '(x - 0.43)^2 + y^2 < 0.13' }]
        scalar = [{ name = 'c', initial = 'x * y', diffusivity = 0.1, viscosity_factor = [[0, 1], [1, 0.1]] }]
        [fluid]\ndensity = 1\nkinematic_viscosity = 5\nsound_speed = 10\nsurface_tension = 0.3
        herschel_bulkley = { yield_stress = 0.1, consistency = 0.1 }
        [[wall]]\nname = 'box'\nsides = ['x_min', 'x_max', 'y_min']\ncontact_angle = 70
        [[wall]]\nname = 'lid'\nsides = ['y_max']\nvelocity = [0.5, 0]";
    assert_ranks_agree(|| alone(paste), "", 1e-8);
}

/// One drop falls freely across the ranks' border, and another sits on the floor.
#[test]
fn ranks_agree_on_the_tension_of_a_free_surface() {
    let drops = "spacing = 0.05\nend_time = 0.5
        domain = { min = [0, 0], max = [1.5, 1.5] }
        wall = [{ name = 'floor', sides = ['y_min'], contact_angle = 70 }]
        [fluid]\ndensity = 1\nkinematic_viscosity = 0.02\nsound_speed = 10\nsurface_tension = 0.3
        body_force = [0, -1]
        region = '(x - 0.73)^2 + y^2 < 0.13 || (x - 0.77)^2 + 1.3 * (y - 1)^2 < 0.11'";
    assert_ranks_agree(|| alone(drops), "", 1e-8);
}

/// Four particles leave some ranks with none, and their pieces of the files empty.
#[test]
fn ranks_may_outnumber_the_particles() {
    let drop = DAM_BREAK.replace("x < 0.5 && y < 1", "x < 0.05 && y < 0.05");
    assert_ne!(drop, DAM_BREAK);
    if has_mpi() {
        let on = |options| finished(doubled(alone(&drop)), options);
        let case = finished(
            on("--ranks 6 --end-time 0.02"),
            "--ranks 5 --resume --end-time 0.04",
        );
        assert_agree(&case, &on("--end-time 0.04"), 1e-6);
    }
}

#[test]
fn ranks_agree_on_fsi2_on_each_back_end() {
    let fsi2 = || {
        let case = Case::unrefined("turek-hron-fsi2");
        // At full speed from the start, so that particles enter and the beam bends.
        case.edit(TOML, "min(t, 2)", "min(40*t, 2)");
        case
    };
    for backend in backends() {
        let options = format!("--backend {backend} --spacing 0.0125 --end-time 0.14");
        assert_ranks_agree(fsi2, &options, 1e-9);
    }
}

#[test]
fn ranks_agree_on_a_vortex_with_a_zone() {
    let vortex = || {
        let case = Case::tutorial("taylor-green");
        let zone = "[[zone]]\nbox = { min = [0.31, 0.22], max = [0.78, 0.69] }\n[output]";
        case.edit(TOML, "[output]", zone);
        case
    };
    assert_ranks_agree(vortex, "--spacing 0.05 --end-time 0.64", 1e-9);
}

#[test]
fn a_coupled_run_with_zones_resumes_on_two_ranks() {
    if has_mpi() {
        let start = || {
            let case = doubled(Case::tutorial("turek-hron-fsi2"));
            case.edit(TOML, "min(t, 2)", "min(40*t, 2)");
            finished(case, "--spacing 0.04 --end-time 0.034")
        };
        let on = |ranks| {
            let half = finished(
                start(),
                &format!("--spacing 0.04 --resume --end-time 0.068 --ranks {ranks}"),
            );
            finished(
                half,
                &format!("--spacing 0.04 --resume --end-time 0.102 --ranks {ranks}"),
            )
        };
        assert_agree(&on(2), &on(1), 1e-7);
    }
}

#[test]
fn a_dam_break_keeps_its_particles_and_its_balance_to_the_end() {
    if !has_mpi() {
        return;
    }
    let case = finished(alone(DAM_BREAK), "--ranks 3 --end-time 1");
    let counts = output(&case, "history", "particles");
    assert!(counts.iter().all(|&count| count == 800.0));
    assert!(particles(&case).0.into_iter().eq(0..800));
    // The water has gone from the first quarter of the tank to all of it.
    for rank in case.summary("fluid-sph")["by_rank"].as_array().unwrap() {
        let share = rank["particles"].as_f64().unwrap() / 800.0;
        assert!((share - 1.0 / 3.0).abs() < 0.06, "{share}");
    }
}

#[test]
fn a_run_resumes_on_another_number_of_ranks() {
    if !has_mpi() {
        return;
    }
    let mut case = finished(doubled(alone(DAM_BREAK)), "--end-time 0.04");
    for (ranks, end) in [(3, 0.08), (2, 0.12), (1, 0.16)] {
        case = finished(case, &format!("--resume --ranks {ranks} --end-time {end}"));
    }
    let whole = finished(doubled(alone(DAM_BREAK)), "--end-time 0.16");
    assert_agree(&case, &whole, 1e-9);
    run(&mut case.glissade("report", "")).expect(0, &["report.html"]);
}

/// The fluid's ranks under a launcher.
fn ranks_of(launcher: &glissade_system_tests::Running) -> Vec<u32> {
    // MPICH puts a proxy between `mpirun` and the ranks.
    let (mut open, mut ranks) = (launcher.children(), Vec::new());
    while let Some((id, name)) = open.pop() {
        match name.starts_with("fluid-") {
            true => ranks.push(id),
            false => open.extend(children_of(id)),
        }
    }
    ranks.sort_unstable();
    ranks
}

#[test]
fn a_killed_rank_ends_the_run_and_it_resumes() {
    for backend in backends().iter().filter(|_| has_mpi()) {
        let (case, options) = (flap(), format!("--backend {backend} --ranks 2"));
        let mut running = under_way(&case, &format!("{options} --restart-interval 0.01"));
        let points = || case.list("restart").into_iter();
        let is_saved = || points().filter(|it| it.starts_with("Solid")).count() > 1;
        running.await_state("it has restart points", is_saved);
        let ranks = ranks_of(&running);
        assert_eq!(ranks.len(), 2);
        send("KILL", ranks[1]);
        let phrases = ["lost a rank to signal 9", "t = ", "--resume"];
        running.wait().expect(1, &phrases);
        wait_until("all ranks end", || !ranks.iter().any(|&id| is_alive(id)));

        let end = format!("--end-time {}", (rows(&case, TIP) + 5) as f64 / 100.0);
        run(&mut case.glissade("run", &format!("{options} --resume {end}")))
            .expect(0, &["resuming from"]);
        let whole = finished(flap(), &format!("--backend {backend} {end}"));
        let [tip, expected] = [&case, &whole].map(|it| it.column(TIP, "Displacement0"));
        assert!(deviation(&tip, &expected) < 1e-3);
    }
}

#[test]
fn ranks_stop_on_request_and_never_outlive_the_launcher() {
    for signal in ["TERM", "KILL"].into_iter().filter(|_| has_mpi()) {
        let case = flap();
        let running = under_way(&case, "--ranks 2");
        let ranks = ranks_of(&running);
        assert_eq!(ranks.len(), 2);
        running.signal(signal);
        let outcome = running.wait();
        if signal == "TERM" {
            outcome.expect(1, &["stopped on request"]);
            let stop = &case.summary("solid-fe")["time"];
            assert_eq!(&case.summary("fluid-sph")["time"], stop);
        }
        wait_until("all ranks end", || !ranks.iter().any(|&id| is_alive(id)));
    }
}

/// A script hides Glissade's solid from the launcher, and the run's options from the solid.
#[test]
fn ranks_end_a_run_with_another_solver_early() {
    if has_mpi() && has_precice() {
        let (case, script) = (
            flap(),
            "unset GLISSADE_END_TIME\ns=solid\nexec $s-participant\n",
        );
        case.write("solid-fe/run.sh", script);
        run(&mut case.glissade("run", "--solid solid-fe --ranks 2 --end-time 0.03"))
            .expect(0, &["finished at t = 0.03"]);
    }
}

#[test]
fn a_fault_on_ranks_is_reported_once() {
    if !has_mpi() {
        return;
    }
    for (old, new, status, phrase) in [
        ("spacing", "spacnig", 2, "did you mean `spacing`?"),
        (
            "[[gauge]]",
            "[numerics]\nsound_damping = 50\n[[gauge]]",
            1,
            "diverged",
        ),
    ] {
        let case = alone(&DAM_BREAK.replace(old, new));
        let outcome = run(&mut case.glissade("run", "--ranks 3"));
        let text = &outcome.expect(status, &[]).text;
        assert_eq!(text.matches(phrase).count(), 1, "{text}");
    }
    run(&mut Case::tutorial("turek-hron-csm3").glissade("run", "--ranks 2"))
        .expect(2, &["--ranks is for Glissade's fluid"]);
}

/// Starts the solid in a second network namespace, and the fluid under plain `mpirun` in this one.
/// Nothing but a virtual cable joins the two, and nothing leads out of them.
const TWO_MACHINES: &str = r#"
set -e
PATH=$PATH:/usr/sbin:/sbin
unshare --net sh -c '
    : >apart
    until [ -e plugged ]; do sleep 0.02; done
    ip address add 192.0.2.2/24 dev cable
    ip link set dev cable up
    cd solid-fe && exec "$SOLID"' &
solid=$!
trap 'kill $solid 2>/dev/null || true' EXIT
until [ -e apart ]; do sleep 0.02; done
[ "$(readlink /proc/$$/ns/net)" != "$(readlink /proc/$solid/ns/net)" ]
exec 9</proc/$solid/ns/net # keeps the cable after the solid has ended
ip link add name cable type veth peer name cable netns $solid
ip address add 192.0.2.1/24 dev cable
ip link set dev cable up
ip link set dev lo up
: >plugged
(cd fluid-sph && "$MPIRUN" -n 2 "$FLUID" --connect-timeout 20)
wait $solid
awk '/cable:/ { print $2 >"received" }' /proc/net/dev
"#;

#[test]
fn a_coupled_run_crosses_two_network_namespaces() {
    if !(has_mpi() && has_precice() && on_path("unshare")) {
        return;
    }
    let isolated = |script: &str| {
        let mut unshare = Command::new("unshare");
        unshare.args(["--map-root-user", "--net", "sh", "-c", script]);
        unshare
    };
    let probe = "PATH=$PATH:/usr/sbin:/sbin ip link add name cable type veth peer name far";
    if run(&mut isolated(probe)).status != Some(0) {
        return excuse("this system lacks `ip`, user namespaces or virtual Ethernet devices");
    }
    let (case, xml) = (flap(), "precice-config.xml");
    case.edit(xml, "<m2n:sockets", "<m2n:sockets network=\"cable\"");
    case.edit(xml, "max-time value=\"5\"", "max-time value=\"0.1\"");
    let mut script = isolated(TWO_MACHINES);
    script.current_dir(case.dir()).envs(MPI_SETTINGS);
    script.env("MPIRUN", mpirun());
    script.env("FLUID", executable("fluid-participant"));
    script.env("SOLID", executable("solid-participant"));
    run(script.env("GLISSADE_THREADS", "1")).expect(0, &[]);

    assert!(case.read("received").trim().parse::<u32>().unwrap() > 10_000);
    let together = finished(flap(), "--end-time 0.1");
    let [tip, expected] = [&case, &together].map(|it| it.column(TIP, "Displacement0"));
    assert!(deviation(&tip, &expected) < 1e-3);
}
