//! Walls that pass through each other or leave the domain.

use glissade_system_tests::samples::alone;
use glissade_system_tests::{Outcome, backends, run};

use crate::{FLUID, assert_no_warning, by_hand, case};

/// The place and the time in the warning that has this `phrase`.
#[track_caller]
fn place_and_time(outcome: &Outcome, phrase: &str) -> [f64; 3] {
    let (_, rest) = outcome
        .expect(0, &[phrase])
        .text
        .split_once(phrase)
        .unwrap();
    let words = rest.split(|c: char| " ()[],;".contains(c));
    let numbers: Vec<f64> = words.filter_map(|it| it.parse().ok()).take(3).collect();
    numbers.try_into().unwrap()
}

#[test]
fn a_body_without_contact_that_falls_through_the_floor_is_reported_and_the_speed_of_sound_not_blamed()
 {
    for backend in backends() {
        let case = case("cylinder");
        case.edit(FLUID, "name = \"tank\"", "name = \"tank\"\ncontact = false");
        let outcome = run(&mut case.glissade(
            "run",
            &format!("--backend {backend} --spacing 0.01 --end-time 0.4"),
        ));
        let [x, y, time] = place_and_time(&outcome, "the wall `cyl` has crossed the wall `tank`");
        // Its centre starts 0.11 above where it touches the floor.
        let (times, falls) = (crate::probe(&case, "time"), crate::probe(&case, "uy"));
        let depth = -0.11 - falls[times.partition_point(|&it| it < time)];
        assert!(
            (x - 0.15).abs() < 0.04 && y.abs() < 0.01 && depth > 0.0 && depth < 0.01,
            "{}",
            outcome.text
        );
        let [_, y, later] = place_and_time(&outcome, "the wall `cyl` has left the domain");
        assert!(y < 0.0 && y > -0.015 && later >= time);
        assert!(!outcome.text.contains("sound_speed"), "{}", outcome.text);
        assert!(
            case.summary("fluid-sph")["warnings"]
                .to_string()
                .contains("has crossed")
        );
    }
}

#[test]
fn leaflets_without_contact_that_pass_through_each_other_are_reported() {
    for backend in backends() {
        let case = case("leaflets");
        case.edit(FLUID, "t/0.2", "t/0.02");
        case.edit(
            FLUID,
            "name = \"leaflet\"",
            "name = \"leaflet\"\ncontact = false",
        );
        let [fluid, _] = by_hand(
            &case,
            &format!("--backend {backend} --spacing 0.001 --end-time 0.05"),
        );
        let [x, y, _] = place_and_time(&fluid, "the wall `leaflet` has crossed itself");
        assert!(
            (x - 0.03).abs() < 0.004 && (y - 0.01).abs() < 0.001,
            "{}",
            fluid.text
        );
    }
}

#[test]
fn a_piston_is_left_alone_until_it_passes_the_end_wall() {
    let tank = "spacing = 0.05\nend_time = 1
        domain = { min = [0, 0], max = [1.2, 0.6] }
        fluid = { density = 1, kinematic_viscosity = 0.01, sound_speed = 30, region = 'x < 0.3 && y < 0.2', body_force = [0, -10] }
        initial = { fill_at = [[0.1, 0.1]], hydrostatic = true }
        [[wall]]\nname = 'tank'\nsides = ['x_min', 'y_min']
        [[wall]]\nname = 'end'\npolyline.points = [[1, 0], [1, 0.6]]
        [[wall]]\nname = 'piston'\npolyline.points = [[0.3, -0.1], [0.3, 0.6]]\ndisplacement = ['0.8 * t^2', 0]";
    assert_no_warning(&run(&mut alone(tank).glissade("run", "--end-time 0.9")));
    let outcome = run(&mut alone(tank).glissade("run", ""));
    let [x, _, time] = place_and_time(&outcome, "`piston` has crossed the wall `end`");
    assert!(
        (x - 1.0).abs() < 0.075 && time > (0.7_f64 / 0.8).sqrt(),
        "{}",
        outcome.text
    );
}
