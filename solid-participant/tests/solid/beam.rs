//! The mesh of a distorted cantilever, as a deck.

use std::collections::BTreeMap;
use std::fmt::Write;

pub(crate) const TYPES: [&str; 21] = [
    "C3D6", "C3D15", "C3D4", "C3D10", "C3D8", "C3D8I", "C3D8R", "C3D20", "C3D20R", "CPE3", "CPE4",
    "CPE4R", "CPE6", "CPE8", "CPE8R", "CPS3", "CPS4", "CPS4R", "CPS6", "CPS8", "CPS8R",
];

type Index = [usize; 3];

/// Corners of a square or cube, and how CalculiX's manual numbers the edges and faces of a cell.
struct Topology {
    cells: &'static [&'static [usize]],
    edges: &'static [[usize; 2]],
    faces: &'static [&'static [usize]],
}

#[rustfmt::skip]
const CORNERS: [Index; 8] =
    [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2]];

#[rustfmt::skip]
fn topology(is_solid: bool, nodes: usize) -> Topology {
    match (is_solid, nodes) {
        (false, 3 | 6) => Topology {
            cells: &[&[0, 1, 2], &[0, 2, 3]],
            edges: &[[0, 1], [1, 2], [2, 0]],
            faces: &[&[0, 1], &[1, 2], &[2, 0]],
        },
        (false, _) => Topology {
            cells: &[&[0, 1, 2, 3]],
            edges: &[[0, 1], [1, 2], [2, 3], [3, 0]],
            faces: &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
        },
        (true, 4 | 10) => Topology {
            cells: &[&[0, 1, 2, 6], &[2, 3, 0, 6], &[3, 0, 6, 7], &[0, 7, 4, 6], &[0, 4, 5, 6], &[0, 5, 1, 6]],
            edges: &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            faces: &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
        },
        (true, 6 | 15) => Topology {
            cells: &[&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]],
            edges: &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            faces: &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
        },
        (true, _) => Topology {
            cells: &[&[0, 1, 2, 3, 4, 5, 6, 7]],
            edges: &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
            faces: &[&[0, 1, 2, 3], &[4, 7, 6, 5], &[0, 4, 5, 1], &[1, 5, 6, 2], &[2, 6, 7, 3], &[3, 7, 4, 0]],
        },
    }
}

/// A beam 1 long and about 0.1 high along x, of 6 by 2 (by 2) cells, with node numbers that have
/// gaps. It has the node sets `Nall`, `Root` and `Tip`, the element sets `Eall`, `Inner` and
/// `Outer`, and the surfaces `Top` and `End`.
pub(crate) fn mesh(element: &str) -> String {
    let is_solid = element.starts_with("C3D");
    let count: usize = element[3..].trim_end_matches(['R', 'I']).parse().unwrap();
    let Topology {
        cells,
        edges,
        faces,
    } = topology(is_solid, count);
    let id = |[i, j, k]: Index| 1 + 100 * i + 10 * j + k;
    let (mut nodes, mut elements, mut surfaces) = (
        BTreeMap::new(),
        String::new(),
        [String::new(), String::new()],
    );
    let boxes = (0..6).flat_map(|i| {
        (0..2).flat_map(move |j| (0..1 + usize::from(is_solid)).map(move |k| [i, j, k]))
    });
    let mut number = 0;
    for (origin, cell) in boxes.flat_map(|origin| cells.iter().map(move |cell| (origin, cell))) {
        number += 1;
        let mut own: Vec<Index> = cell
            .iter()
            .map(|&c| [0, 1, 2].map(|a| 2 * origin[a] + CORNERS[c][a]))
            .collect();
        for [a, b] in &edges[..count - cell.len()] {
            own.push([0, 1, 2].map(|axis| (own[*a][axis] + own[*b][axis]) / 2));
        }
        write!(elements, "{number}").unwrap();
        for (a, &index) in own.iter().enumerate() {
            nodes.insert(id(index), index);
            write!(
                elements,
                ",{}{}",
                if a == 15 { "\n" } else { " " },
                id(index)
            )
            .unwrap();
        }
        elements.push('\n');
        for (side, corners) in faces.iter().enumerate() {
            for (surface, (axis, level)) in surfaces.iter_mut().zip([(1, 4), (0, 12)]) {
                if corners.iter().all(|&c| own[c][axis] == level) {
                    writeln!(surface, "{number}, S{}", side + 1).unwrap();
                }
            }
        }
    }

    let mut deck = String::from("*NODE, NSET=Nall\n");
    for (id, index) in &nodes {
        let [x, y, z] = [
            index[0] as f64 / 12.0,
            index[1] as f64 / 40.0,
            index[2] as f64 / 50.0,
        ];
        let wave = (7.0 * x + 20.0 * y + 15.0 * z).sin();
        let (x, y, z) = (
            x + 0.08 * x * (1.0 - x) * wave,
            y * (1.0 - 0.2 * x) + 0.02 * x * x,
            z * (1.0 + 0.1 * wave),
        );
        writeln!(deck, "{id}, {x:.9}, {y:.9}, {z:.9}").unwrap();
    }
    let at = |i: usize| {
        nodes
            .iter()
            .filter(|(_, n)| n[0] == i)
            .map(|(id, _)| format!("{id},\n"))
            .collect::<String>()
    };
    let ([top, end], half) = (surfaces, number / 2);
    deck + &format!(
        "*ELEMENT, TYPE={element}, ELSET=Eall\n{elements}*NSET, NSET=Root\n{}*NSET, NSET=Tip\n{}\
         *ELSET, ELSET=Inner, GENERATE\n1, {half}\n*ELSET, ELSET=Outer, GENERATE\n{}, {number}, 1\n\
         *SURFACE, NAME=Top\n{top}*SURFACE, NAME=End, TYPE=ELEMENT\n{end}",
        at(0),
        at(12),
        half + 1
    )
}

pub(crate) const MATERIALS: &str = "\
*MATERIAL, NAME=Stiff
*ELASTIC
2.0E7, 0.3
*DENSITY
1200.
*MATERIAL, NAME=Soft
*ELASTIC, TYPE=ISO
8.0E6, 0.4
*DENSITY
900.
*SOLID SECTION, ELSET=Inner, MATERIAL=Stiff
0.08
*SOLID SECTION, ELSET=Outer, MATERIAL=Soft
0.08
*BOUNDARY
Root, 1, 3
";

/// The beam with its materials, clamped at the root, and then `steps`.
pub(crate) fn deck(element: &str, steps: &str) -> String {
    format!(
        "*HEADING\nA cantilever\n{}{MATERIALS}{steps}",
        mesh(element)
    )
}
