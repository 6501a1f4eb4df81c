//! Walls and bodies from meshes of volumes, as Gmsh and VTK save them.

use glissade_formats::mesh::{self, Mesh, vtk};

use crate::assert_mentions;

fn read(name: &str) -> Mesh {
    mesh::read(format!("tests/data/{name}")).unwrap()
}

fn area(mesh: &Mesh, group: Option<&str>, left_out: &[&str]) -> f64 {
    let (nodes, triangles) = mesh.surface_without::<3>(group, left_out).unwrap();
    let area = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|node| nodes[node as usize]);
        let squares = [(1, 2), (2, 0), (0, 1)]
            .map(|(i, j)| ((b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i])).powi(2));
        squares.iter().sum::<f64>().sqrt() / 2.0
    };
    (triangles.iter().map(area).sum::<f64>() * 1e6).round() / 1e6
}

#[test]
fn touching_volumes_have_one_skin_however_gmsh_saves_them() {
    for name in ["plain", "all", "parts", "parts-binary", "parts-22"] {
        let mesh = read(&format!("cubes-{name}.msh"));
        assert_eq!(area(&mesh, Some("left"), &[]), 6.0, "{name}");
        assert_eq!(area(&mesh, Some("both"), &[]), 10.0, "{name}");
        assert_eq!(area(&mesh, Some("both"), &["end"]), 9.0, "{name}");
        assert_eq!(area(&mesh, None, &["end"]), 9.0, "{name}");
        let groups = mesh.groups.iter().map(|it| (&*it.name, it.elements.len()));
        let expected = [("end", 2), ("both", 12), ("left", 6)];
        assert_eq!(groups.collect::<Vec<_>>(), expected, "{name}");
    }
    assert_eq!(area(&read("cubes-all.msh"), None, &[]), 10.0);
    assert_eq!(read("cubes-parts.msh").elements.len(), 14);
    for name in ["cubes-split_1.msh", "cubes-split-22_1.msh"] {
        let error = mesh::read(format!("tests/data/{name}")).unwrap_err();
        assert_mentions(error, &["only partition 1", "-part_split"]);
    }
}

#[test]
fn the_skin_of_a_second_order_volume_runs_through_its_nodes() {
    for (name, nodes) in [("solids-41.msh", 26), ("solids-incomplete.msh", 20)] {
        let mesh = read(name);
        assert_eq!(area(&mesh, Some("brick"), &[]), 22.0);
        assert_eq!(mesh.surface::<3>(Some("brick")).unwrap().0.len(), nodes);
        assert_eq!(area(&mesh, Some("77"), &[]), 4.414214);
        let (nodes, segments) = mesh.surface::<2>(Some("brick base")).unwrap();
        assert_eq!((nodes.len(), segments.len()), (8, 8));
    }
}

#[test]
fn a_part_keeps_what_lies_on_it() {
    let whole = read("solids-41.msh");
    let part = whole.part(&["brick"]).unwrap();
    let groups = part.groups.iter().map(|it| (&*it.name, it.elements.len()));
    let expected = [
        ("corner", 1),
        ("base, côté 1", 1),
        ("brick base", 1),
        ("brick", 1),
    ];
    assert_eq!(groups.collect::<Vec<_>>(), expected);
    assert_eq!(
        (part.nodes.len(), area(&part, Some("brick"), &[])),
        (27, 22.0)
    );
    for (number, position) in part.node_numbers.iter().zip(&part.nodes) {
        let index = whole.node_numbers.iter().position(|it| it == number);
        assert_eq!(whole.nodes[index.unwrap()], *position);
    }
}

#[test]
fn vtk_files_give_surfaces_with_their_labels() {
    for name in ["cube.vtp", "cube-raw.vtp", "cube-42.vtk", "cube-51.vtk"] {
        let mesh = read(name);
        assert_eq!(area(&mesh, None, &[]), 6.0, "{name}");
        assert_eq!(area(&mesh, None, &["face=1"]), 4.0, "{name}");
    }
    for name in ["cubes.vtk", "cubes.vtu"] {
        assert_eq!(area(&read(name), None, &["CellEntityIds=3"]), 9.0, "{name}");
    }
    for name in ["cube.vtp", "cube-raw.vtp", "cube-42.vtk", "cube-51.vtk"] {
        let mut bytes = std::fs::read(format!("tests/data/{name}")).unwrap();
        assert!(
            vtk::parse(name, &bytes[..bytes.len() / 4]).is_err(),
            "{name}"
        );
        for at in 0..bytes.len() {
            let intact = std::mem::replace(&mut bytes[at], b"9/\xff"[at % 3]);
            let _ = vtk::parse(name, &bytes).map(|mesh| mesh.surface::<3>(None));
            bytes[at] = intact;
        }
    }
    let polygon = |corners: &str| {
        let text = format!(
            "# vtk DataFile Version 2.0\nL\nASCII\nDATASET POLYDATA\nPOINTS 6 float\n\
             2 0 0 2 1 0 1 1 0 1 2 0 0 2 0 0 0 0\nPOLYGONS 1 7\n{corners}\n"
        );
        vtk::parse("l.vtk", text.as_bytes())
    };
    assert_eq!(area(&polygon("6 0 1 2 3 4 5").unwrap(), None, &[]), 3.0);
    for corners in ["6 0 1 2 3 4 6", "7 0 1 2 3 4 5"] {
        assert_mentions(polygon(corners).unwrap_err(), &["l.vtk", "damaged"]);
    }
}
