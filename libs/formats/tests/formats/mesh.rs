use std::fs;

use glissade_formats::CellKind::{self, *};
use glissade_formats::mesh::{self, Mesh, gmsh, stl};

use crate::{assert_mentions, folder, saved_forms};

const GMSH_FILES: [&str; 4] = [
    "solids-22",
    "solids-22-binary",
    "solids-41",
    "solids-41-binary",
];

const TWO_TRIANGLES: &str = "solid lid 1
facet normal 0 0 1
outer loop
vertex 0 0 0
vertex 1.0 0 0
vertex 1.5e+00 2 0
endloop
endfacet
FACET NORMAL nan nan nan
OUTER LOOP
VERTEX -0.0 0 0
VERTEX 1.5 2 0
VERTEX 0 2 0
ENDLOOP
ENDFACET
endsolid lid 1
";

fn sample(name: &str) -> Vec<u8> {
    fs::read(format!("tests/data/{name}.msh")).unwrap()
}

fn binary_stl(mesh: &Mesh) -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid, though binary").into_bytes();
    bytes.extend((mesh.elements.len() as u32).to_le_bytes());
    for element in &mesh.elements {
        let corners = element
            .nodes
            .iter()
            .flat_map(|&node| mesh.nodes[node as usize]);
        bytes.extend([0; 12]);
        bytes.extend(corners.flat_map(|x| (x as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// For each node after the corners, the corners that it lies between, as VTK defines its cells.
fn parents(kind: CellKind) -> &'static str {
    match kind {
        Line3 => "01",
        Tri6 => "01 12 20",
        Quad8 | Quad9 => "01 12 23 30 0123",
        Tet10 => "01 12 20 03 13 23",
        Hex20 | Hex27 => "01 12 23 30 45 56 67 74 04 15 26 37 0473 1265 0154 3267 0123 4567 06",
        _ => "",
    }
}

#[test]
fn all_forms_of_a_gmsh_mesh_have_the_same_groups_with_nodes_in_vtk_order() {
    for name in GMSH_FILES.into_iter().chain(["solids-incomplete"]) {
        let mesh = gmsh::parse(name, &sample(name)).unwrap();
        let groups = mesh
            .groups
            .iter()
            .map(|g| (g.dimension, g.name.as_str(), g.elements.len()));
        let expected = [
            (0, "corner", 1),
            (1, "outline", 3),
            (2, "base, côté 1", 2),
            (2, "brick base", 1),
            (3, "77", 3),
            (3, "brick", 1),
        ];
        assert_eq!(groups.collect::<Vec<_>>(), expected, "{name}");
        assert_eq!(mesh.elements.len(), 10, "{name}");
        let brick = &mesh.elements[mesh.group("brick").unwrap().elements[0]];
        assert_eq!(
            brick.kind,
            if name.ends_with("incomplete") {
                Hex20
            } else {
                Hex27
            }
        );

        for element in &mesh.elements {
            let at = |place: usize| mesh.nodes[element.nodes[place] as usize];
            let places = element.kind.linear().nodes()..element.kind.nodes();
            for (place, corners) in places.zip(parents(element.kind).split(' ')) {
                for axis in 0..3 {
                    let sum: f64 = corners
                        .bytes()
                        .map(|c| at(usize::from(c - b'0'))[axis])
                        .sum();
                    let error = at(place)[axis] - sum / corners.len() as f64;
                    assert!(
                        error.abs() < 1e-9,
                        "{name}: node {place} of a {:?}",
                        element.kind
                    );
                }
            }
        }
    }
}

#[test]
fn a_surface_covers_its_group() {
    for name in ["solids-41", "solids-incomplete"] {
        let mesh = gmsh::parse(name, &sample(name)).unwrap();
        let (nodes, triangles) = mesh.surface::<3>(Some("base, côté 1")).unwrap();
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|node| nodes[node as usize]);
            0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
        };
        assert!((triangles.iter().map(area).sum::<f64>() - 2.5).abs() < 1e-9);
        let (nodes, segments) = mesh.surface::<2>(None).unwrap();
        assert_eq!((nodes.len(), segments.len()), (6, 6));
        assert_mentions(
            mesh.surface::<3>(Some("outline")).unwrap_err(),
            &["Physical Surface"],
        );
        assert_mentions(
            mesh.group("outlin").unwrap_err(),
            &[name, "did you mean `outline`?"],
        );
    }
}

#[test]
fn node_numbers_are_the_files_own() {
    let text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2\n70 0 0 0\n5 1 0 0\n$EndNodes\n\
                $Elements\n1\n9 1 0 5 70\n$EndElements\n";
    let mesh = gmsh::parse("", text.as_bytes()).unwrap();
    assert_eq!(
        (mesh.node_numbers, &mesh.elements[0].nodes),
        (vec![70, 5], &vec![1, 0])
    );

    for (from, to, parts) in [
        ("5 1 0 0", "5 0,5 0 0", &["m.msh:7:3", "decimal comma"][..]),
        ("5 1 0 0", "70 1 0 0", &["m.msh:7:", "twice"]),
        ("0 5 70", "0 6 70", &["m.msh:11:", "node 6"]),
        ("9 1", "9 26", &["type 26", "order 1 or 2"]),
        ("2.2", "4", &["version 4", "msh41"]),
        ("\n2\n", "\n999999999999999\n", &["m.msh:8:", "$EndNodes"]),
        ("$MeshFormat", "solid", &["does not start with"]),
    ] {
        assert_mentions(
            gmsh::parse("m.msh", text.replace(from, to).as_bytes()).unwrap_err(),
            parts,
        );
    }
}

#[test]
fn text_and_binary_stl_agree() {
    let text = stl::parse("", TWO_TRIANGLES.as_bytes()).unwrap();
    assert_eq!(
        text.nodes,
        [
            [0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [1.5, 2.0, 0.0],
            [0.0, 2.0, 0.0]
        ]
    );
    assert_eq!(
        text.surface::<3>(Some("lid 1")).unwrap().1,
        [[0, 1, 2], [0, 2, 3]]
    );
    let binary = stl::parse("", &binary_stl(&text)).unwrap();
    assert_eq!((binary.nodes, binary.elements), (text.nodes, text.elements));
    let comma = stl::parse("s.stl", TWO_TRIANGLES.replace("1.0", "1,0").as_bytes());
    assert_mentions(comma.unwrap_err(), &["s.stl:5:8", "decimal comma"]);
}

#[test]
fn every_saved_form_gives_the_same_mesh() {
    let folder = folder();
    let gmsh_comment: fn(&str) -> String = |text| format!("$Comments\n{text}\n$EndComments\n");
    let stl_comment: fn(&str) -> String = |text| format!("solid\nendsolid {text}\n");
    for (name, bytes, comment) in [
        ("pièce 1.msh", sample("solids-22"), gmsh_comment),
        ("pièce 2.msh", sample("solids-41"), gmsh_comment),
        (
            "pièce 3.STL",
            TWO_TRIANGLES.replace("lid 1", "lid").into(),
            stl_comment,
        ),
    ] {
        let path = folder.path().join(name);
        fs::write(&path, &bytes).unwrap();
        let expected = mesh::read(&path).unwrap();
        for (form, bytes) in saved_forms(str::from_utf8(&bytes).unwrap(), comment) {
            fs::write(&path, bytes).unwrap();
            assert_eq!(mesh::read(&path).unwrap(), expected, "{name}, {form}");
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for name in GMSH_FILES {
        let bytes = sample(name);
        assert!(
            (0..bytes.len() - 1).all(|end| gmsh::parse("", &bytes[..end]).is_err()),
            "{name}"
        );
    }
    let binary = binary_stl(&stl::parse("", TWO_TRIANGLES.as_bytes()).unwrap());
    for bytes in [
        &binary,
        TWO_TRIANGLES.trim_end_matches(" lid 1\n").as_bytes(),
    ] {
        assert!((0..bytes.len()).all(|end| stl::parse("", &bytes[..end]).is_err()));
    }
}

#[test]
fn an_oversized_mesh_is_refused_unread() {
    let folder = folder();
    let path = folder.path().join("huge.stl");
    fs::File::create(&path)
        .unwrap()
        .set_len(glissade_formats::MESH_LIMIT + 1)
        .unwrap();
    assert_mentions(
        mesh::read(&path).unwrap_err(),
        &["huge.stl", "limit", "1024 MiB"],
    );
}
