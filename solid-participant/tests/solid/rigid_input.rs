//! The shapes of rigid bodies, and mistakes in their tables.

use std::f64::consts::PI;

use crate::harness::{Folder, assert_close, is_installed};
use crate::rigid::dynamic;

/// The mass and the inertia about z of a body, from how a unit force and a unit moment move it.
fn weigh(folder: &Folder, keys: &str, dimension: usize) -> [f64; 2] {
    let loads = [
        "force = [1, 0]\nmoment = [1]",
        "force = [1, 0, 0]\nmoment = [0, 0, 1]\nmotion = { rx = 0, ry = 0 }",
    ];
    let body = format!("[[body]]\nname = 'it'\n{keys}\n{}", loads[dimension - 2]);
    folder.write("solid.toml", dynamic(&body, 1e-3, 1e-3, ""));
    let text = folder.expect(&[], 0, &[]);
    assert!(!text.contains("warning"), "{text}");
    ["vx", "wz"].map(|it| 1e-3 / folder.last("bodies", it))
}

#[test]
fn mass_and_inertia_come_from_the_shape() {
    let ball = 4.0 / 3.0 * PI * 8.0;
    let cases = [
        (
            "box = { min = [1, 1], max = [4, 2] }\ndensity = 2\nthickness = 0.5\nturn = [1]",
            2,
            [3.0, 2.5],
            1e-9,
        ),
        (
            "box = { min = [0, 0, 0], max = [1, 2, 3] }\ndensity = 2\nturn = [1.5707963267948966, 0, 0]",
            3,
            [12.0, 10.0],
            1e-9,
        ),
        (
            "circle = { centre = [5, 5], radius = 2 }\ndensity = 1",
            2,
            [4.0 * PI, 8.0 * PI],
            2e-3,
        ),
        (
            "circle = { centre = [5, 5], radius = 2 }\nmass = 1\nhollow = true",
            2,
            [1.0, 4.0],
            1e-3,
        ),
        (
            "polyline.points = [[0, 0], [0, 3], [3, 0], [0, 0]]\ndensity = 2",
            2,
            [9.0, 9.0],
            1e-9,
        ),
        (
            "polyline.points = [[0, 0], [3, 4]]\nmass = 12\nhollow = true",
            2,
            [12.0, 25.0],
            1e-9,
        ),
        (
            "sphere = { centre = [1, 2, 3], radius = 2 }\ndensity = 1",
            3,
            [ball, 1.6 * ball],
            1e-3,
        ),
        (
            "cylinder = { point = [0, 0, 0], axis = [2, 0, 0], radius = 1, length = 3 }\ndensity = 1",
            3,
            [3.0 * PI, 3.0 * PI],
            5e-3,
        ),
    ];
    for (keys, dimension, expected, share) in cases {
        let found = weigh(&Folder::with("solid.toml", ""), keys, dimension);
        (0..2).for_each(|i| assert_close(found[i], expected[i], share));
    }
}

#[test]
fn a_surface_from_gmsh_is_weighed_in_any_format() {
    if !is_installed("gmsh", "--version") {
        return;
    }
    let outline = "SetFactory(\"OpenCASCADE\");Mesh.MeshSizeMax=700;";
    let plane = "Rectangle(1)={0,0,0,3000,1000};";
    // A box with a cavity.
    let solid = "Box(1)={0,0,0,3000,3000,3000};Box(2)={1000,1000,1000,1000,1000,1000};BooleanDifference{Volume{1};Delete;}{Volume{2};Delete;}";
    let hollowed = [26.0, (243.0 - 1.0) / 6.0];
    for (shape, file, dimension, expected) in [
        (plane, "a.msh", 2, [3.0, 2.5]),
        (solid, "a.msh", 3, hollowed),
        (solid, "a.stl", 3, hollowed),
    ] {
        let folder = Folder::with("a.geo", format!("{outline}{shape}\n"));
        assert!(
            folder
                .command("gmsh")
                .args(["-2", "a.geo", "-o", file])
                .output()
                .unwrap()
                .status
                .success()
        );
        let found = weigh(
            &folder,
            &format!("mesh = {{ file = '{file}', scale = 0.001 }}\ndensity = 1"),
            dimension,
        );
        (0..2).for_each(|i| assert_close(found[i], expected[i], 1e-6));
    }
}

#[test]
fn a_faulty_body_is_named_with_its_line() {
    let good = "[[body]]\nname = 'a'\nbox = { min = [0, 0], max = [1, 1] }\ndensity = 1\n";
    let second = |keys: &str| {
        format!(
            "density = 1\n[[body]]\nmass = 1\ncircle = {{ centre = [0, 0], radius = 1 }}\n{keys}"
        )
    };
    let spring = |keys: &str| {
        format!("density = 1\n[[spring]]\nfrom = {{ body = 'a', at = [0, 0] }}\n{keys}")
    };
    let cases = [
        ("density = 1", String::new(), ":2:", "no mass"),
        (
            "density = 1",
            "density = 1\nmass = 1".into(),
            ":4:",
            "`mass` is given too",
        ),
        (
            "density = 1",
            "density = 1\nhollow = true".into(),
            ":4:",
            "no volume",
        ),
        (
            "density = 1",
            "mass = 1\ninertia = [0]".into(),
            ":5:",
            "no body has this inertia",
        ),
        (
            "density = 1",
            "mass = 1\nmotion.z = 0".into(),
            ":5:",
            "it has x, y, rz",
        ),
        (
            "density = 1",
            "mass = 1\nstiffness.x = 't'".into(),
            ":5:",
            "not constant",
        ),
        (
            "density = 1",
            "mass = 1\nmoment = [0, 0, 1]".into(),
            ":5:",
            "give 1",
        ),
        (
            "density = 1",
            "mass = 1\nhinge.at = [0, 0]\nvelocity = [1, 0]".into(),
            ":6:",
            "only turns",
        ),
        (
            "density = 1",
            "mass = 1\nhinge = { at = [0, 0], to = 'a' }".into(),
            ":5:",
            "no body `a`",
        ),
        (
            "density = 1",
            "mass = 1\n[[support]]\non = 'a'".into(),
            ":6:",
            "is a rigid body",
        ),
        (
            "density = 1",
            "mass = 1\nsphere = { centre = [0, 0], radius = 1 }".into(),
            ":5:",
            "keep one shape",
        ),
        ("max = [1, 1]", "max = [1, 0]".into(), ":3:", "empty"),
        (
            "max = [1, 1]",
            "max = [1e200, 1e200]".into(),
            ":",
            "out of range",
        ),
        (
            "max = [1, 1]",
            "max = [1, 1], divisions = [4000000000, 1]".into(),
            ":3:",
            "use fewer",
        ),
        (
            "box = { min = [0, 0], max = [1, 1] }",
            "polyline.points = [[0, 0], [1, 0], [1, 1]]".into(),
            ":3:",
            "encloses nothing",
        ),
        (
            "box = { min = [0, 0], max = [1, 1] }",
            "polyline.points = []".into(),
            ":3:",
            "no facet",
        ),
        ("density = 1", second("name = 'a'"), ":8:", "rename"),
        (
            "density = 1",
            second("name = 'b'\n[[probe]]\nname = 'p'\nposition = [0.5, 0.5]"),
            ":11:",
            "`a` or on `b`",
        ),
        (
            "density = 1",
            spring("to.at = [0, 0]\nstiffness = 1"),
            ":7:",
            "same place",
        ),
        (
            "density = 1",
            spring("to = { at = [1, 0], body = 'aa' }\nstiffness = 1"),
            ":7:",
            "`a`",
        ),
        (
            "density = 1",
            spring("to = { at = [1, 0], mesh = true }\nstiffness = 1"),
            ":7:",
            "outside the mesh",
        ),
        (
            "density = 1",
            spring("to.at = [2, 0]"),
            ":5:",
            "resists nothing",
        ),
    ];
    for (old, new, line, words) in cases {
        let folder = Folder::with(
            "solid.toml",
            dynamic(&good.replace(old, &new), 1.0, 1.0, ""),
        );
        folder.expect(&[], 2, &[&format!("solid.toml{line}"), words, "help:"]);
    }
    let loose = Folder::with(
        "solid.toml",
        format!("analysis.type = 'static'\n{good}force = [1, 0]"),
    );
    loose.expect(&[], 1, &["nothing resists the motion of the body `a`"]);
}
