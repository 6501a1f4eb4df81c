use super::*;

const RESOLUTION: f64 = 0.02;

/// Lines through each list of corners, with every side cut into `parts`.
fn lines(lists: &[&[[f64; 2]]], parts: u32) -> Surface<2> {
    let (mut nodes, mut facets) = (Vec::<Vector<2>>::new(), Vec::new());
    for corners in lists {
        nodes.push(corners[0].into());
        for side in corners.windows(2) {
            for k in 1..=parts {
                facets.push([nodes.len() as u32 - 1, nodes.len() as u32]);
                nodes.push(
                    Vector::from(side[0]).lerp(&side[1].into(), f64::from(k) / f64::from(parts)),
                );
            }
        }
    }
    Surface::new(nodes, facets)
}

fn rectangle([x, y]: [f64; 2], [u, v]: [f64; 2]) -> [[f64; 2]; 5] {
    [[x, y], [u, y], [u, v], [x, v], [x, y]]
}

fn floor() -> Surface<2> {
    lines(&[&[[0.0, 0.0], [2.0, 0.0]]], 1)
}

/// The first time up to 1 at which the `moving` surface, displaced by `motion`, crosses anything.
fn first_crossing<const D: usize>(
    moving: &Surface<D>,
    fixed: &[Surface<D>],
    periods: [f64; D],
    motion: impl Fn(&Vector<D>, f64) -> [f64; D],
) -> Option<(f64, Crossing<D>)> {
    let mut search = CrossingSearch::new(RESOLUTION, periods.into());
    search.add(moving, moving.nodes(), true);
    fixed
        .iter()
        .for_each(|it| search.add(it, it.nodes(), false));
    let mut found = Vec::new();
    for t in (0..=400).map(|k| f64::from(k) / 400.0) {
        let now: Vec<_> = moving
            .nodes()
            .iter()
            .map(|x| x + Vector::from(motion(x, t)))
            .collect();
        let nodes = |index: usize| {
            if index == 0 {
                &now[..]
            } else {
                fixed[index - 1].nodes()
            }
        };
        found.extend(search.update(nodes).into_iter().map(|it| (t, it)));
    }
    assert!(found.len() <= 1, "{found:?}");
    found.pop()
}

/// At unit speed, it is found before it is 1.5 resolutions deep.
#[track_caller]
fn assert_found_after<const D: usize>(
    found: Option<(f64, Crossing<D>)>,
    touch: f64,
) -> Crossing<D> {
    let (time, crossing) = found.expect("a crossing");
    assert!(time > touch && time < touch + 1.5 * RESOLUTION, "{time}");
    crossing
}

#[test]
fn a_body_that_falls_through_the_floor_is_found_from_any_height_and_in_any_period() {
    for (height, parts, drift) in [(0.3, 1, 0.0), (0.3, 7, 0.0), (0.0, 5, 0.0), (0.3, 7, 10.0)] {
        let body = lines(&[&rectangle([0.5, height], [0.7, height + 0.2])], parts);
        let found = first_crossing(&body, &[floor()], [2.0, 0.0], |_, t| [drift * t, -t]);
        let crossing = assert_found_after(found, height);
        assert_eq!(crossing.surfaces, [0, 1]);
        assert!(crossing.place.y.abs() < RESOLUTION && (0.0..2.0).contains(&crossing.place.x));
    }
}

#[test]
fn thin_leaflets_of_one_surface_cross_each_other() {
    let lower = [[0.0, 0.0], [0.5, 0.4], [0.505, 0.4], [0.005, 0.0]];
    let leaflets = lines(&[&lower, &lower.map(|[x, y]| [x, 1.0 - y])], 20);
    let close = |x: &Vector<2>, t: f64| [0.0, 2.0 * x.x * t * (0.5 - x.y).signum()];
    let crossing = assert_found_after(first_crossing(&leaflets, &[], [0.0; 2], close), 0.099);
    assert_eq!(crossing.surfaces, [0, 0]);
    assert!((crossing.place - Vector::from([0.5, 0.5])).norm() < 2.0 * RESOLUTION);
}

#[test]
fn flat_faces_that_meet_face_on_are_found() {
    let plate = |x| lines(&[&[[x, 0.0], [x, 1.0]]], 3);
    assert_found_after(
        first_crossing(&plate(0.0), &[plate(0.4)], [0.0; 2], |_, t| [t, 0.0]),
        0.4,
    );
    let block = |x| lines(&[&rectangle([x, 0.0], [x + 0.2, 0.2])], 4);
    assert_found_after(
        first_crossing(&block(0.0), &[block(0.5)], [0.0; 2], |_, t| [t, 0.0]),
        0.3,
    );
}

#[test]
fn surfaces_that_meet_by_design_are_left_alone() {
    let clear = |moving: Surface<2>, fixed: Surface<2>, motion: fn(&Vector<2>, f64) -> [f64; 2]| {
        let found = first_crossing(&moving, &[fixed], [0.0; 2], motion);
        assert!(found.is_none(), "{found:?}");
    };
    let post = |foot| lines(&[&[[0.5, foot], [0.5, 1.0], [0.51, 1.0], [0.51, foot]]], 9);
    // A flap on the floor, and one that is sunk into it.
    clear(post(0.0), floor(), |x, t| {
        [t * x.y * x.y, -0.5 * t * x.y * x.y]
    });
    clear(post(-0.1), floor(), |x, t| [t * x.y * x.y, 0.0]);
    // A paddle that slides along the floor, and a plunger that goes down through it.
    clear(post(-0.1), floor(), |_, t| [t, 0.0]);
    clear(post(-0.125), floor(), |_, t| [0.0, -0.8 * t]);
    // A body that lands, grazes the floor and rises again.
    clear(post(0.2), floor(), |_, t| [t, -0.205 * (3.0 * t).sin()]);
    // A gate that slides past a seal, and presses on it a little.
    let seal = lines(&[&[[0.51, 0.5], [1.0, 0.5]]], 1);
    clear(post(0.0), seal, |_, t| [1e-3 * t, 0.4 * t]);
    // A body that goes around the end of a plate.
    let plate = lines(&[&[[0.6, 0.0], [0.6, 0.5]]], 2);
    let orbit = |_: &Vector<2>, t: f64| [0.1 - 0.1 * (3.0 * t).cos(), 0.13 * (3.0 * t).sin()];
    clear(
        lines(&[&rectangle([0.49, 0.4], [0.51, 0.42])], 2),
        plate,
        orbit,
    );
}

#[test]
fn a_tetrahedron_pierces_a_large_triangle_and_is_pierced_by_a_small_one() {
    let surface = |nodes: &[[f64; 3]], facets: &[[u32; 3]]| {
        Surface::new(nodes.iter().map(|&x| x.into()).collect(), facets.to_vec())
    };
    let corners = [
        [0.0, 0.0, 0.2],
        [0.5, 0.0, 0.7],
        [-0.3, 0.4, 0.7],
        [-0.3, -0.4, 0.7],
    ];
    let tetrahedron = surface(&corners, &[[0, 2, 1], [0, 3, 2], [0, 1, 3], [1, 2, 3]]);
    let ground = surface(
        &[[-9.0, -9.0, 0.0], [9.0, -9.0, 0.0], [0.0, 9.0, 0.0]],
        &[[0, 1, 2]],
    );
    let found = first_crossing(&tetrahedron, &[ground], [0.0; 3], |_, t| [0.0, 0.0, -t]);
    assert!(assert_found_after(found, 0.2).place.norm() < 2.0 * RESOLUTION);
    let spike = surface(
        &[[0.1, 0.1, 1.0], [0.1, 0.0, 1.5], [0.1, 0.2, 1.5]],
        &[[0, 1, 2]],
    );
    assert_found_after(
        first_crossing(&tetrahedron, &[spike], [0.0; 3], |_, t| [0.0, 0.0, t]),
        0.3,
    );
}
