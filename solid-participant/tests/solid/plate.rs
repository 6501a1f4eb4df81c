//! The mesh of a clamped strip of shell, as a deck.

use std::collections::BTreeSet;
use std::fmt::Write;

pub(crate) const SHELLS: [&str; 6] = ["S3", "S4", "S4R", "S6", "S8", "S8R"];
pub(crate) const MEMBRANES: [&str; 6] = ["M3D3", "M3D4", "M3D4R", "M3D6", "M3D8", "M3D8R"];

/// From two coordinates between 0 and 1, along and across, to space.
pub(crate) type Surface = fn(f64, f64) -> [f64; 3];

pub(crate) const FLAT: Surface = |u, v| [u + 0.1 * u * (1.0 - u) * v, 0.4 * v, 0.0];
pub(crate) const CURVED: Surface = |u, v| {
    let angle = 0.8 * (v - 0.5);
    [u, 0.5 * angle.sin(), 0.5 * angle.cos() + 0.1 * u * u]
};
/// An angle section.
pub(crate) const FOLDED: Surface = |u, v| [u, 0.4 * v.min(0.5), 0.4 * (v - 0.5).max(0.0)];

/// 8 by 4 cells, with the node sets `Nall`, `Root`, `Tip`, `Near` and `Far`, the element sets
/// `Eall`, `Inner` and `Outer`, and the corner node 1601.
pub(crate) fn mesh(element: &str, surface: Surface) -> String {
    let count: usize = element
        .trim_end_matches('R')
        .rsplit(['S', 'D'])
        .next()
        .unwrap()
        .parse()
        .unwrap();
    let cells: &[&[[usize; 2]]] = match count % 3 {
        0 => &[&[[0, 0], [2, 0], [2, 2]], &[[0, 0], [2, 2], [0, 2]]],
        _ => &[&[[0, 0], [2, 0], [2, 2], [0, 2]]],
    };
    let id = |[i, j]: [usize; 2]| 1 + 100 * i + j;
    let (mut nodes, mut elements, mut number) = (BTreeSet::new(), String::new(), 0);
    for (i, j) in (0..8).flat_map(|i| (0..4).map(move |j| (2 * i, 2 * j))) {
        for corners in cells {
            let mut own: Vec<_> = corners.iter().map(|[a, b]| [i + a, j + b]).collect();
            for a in 0..count - corners.len() {
                own.push([0, 1].map(|k| (own[a][k] + own[(a + 1) % corners.len()][k]) / 2));
            }
            number += 1;
            let list: Vec<_> = own.iter().map(|&node| id(node).to_string()).collect();
            writeln!(elements, "{number}, {}", list.join(", ")).unwrap();
            nodes.extend(own);
        }
    }
    let mut deck = String::from("*NODE, NSET=Nall\n");
    for &[i, j] in &nodes {
        let [x, y, z] = surface(i as f64 / 16.0, j as f64 / 8.0);
        writeln!(deck, "{}, {x:.9}, {y:.9}, {z:.9}", id([i, j])).unwrap();
    }
    write!(deck, "*ELEMENT, TYPE={element}, ELSET=Eall\n{elements}").unwrap();
    for (name, axis, level) in [
        ("Root", 0, 0),
        ("Tip", 0, 16),
        ("Near", 1, 0),
        ("Far", 1, 8),
    ] {
        writeln!(deck, "*NSET, NSET={name}").unwrap();
        nodes
            .iter()
            .filter(|node| node[axis] == level)
            .for_each(|&node| writeln!(deck, "{},", id(node)).unwrap());
    }
    let half = number / 2;
    deck + &format!(
        "*ELSET, ELSET=Inner, GENERATE\n1, {half}\n*ELSET, ELSET=Outer, GENERATE\n{}, {number}\n",
        half + 1
    )
}

/// The strip, 0.01 thick, and then `rest`.
pub(crate) fn deck(element: &str, surface: Surface, rest: &str) -> String {
    let section = if element.starts_with('M') {
        "MEMBRANE"
    } else {
        "SHELL"
    };
    format!(
        "{}*MATERIAL, NAME=M\n*ELASTIC\n2.E8, 0.3\n*DENSITY\n1200.\n*{section} SECTION, ELSET=Eall, MATERIAL=M\n0.01\n{rest}",
        mesh(element, surface)
    )
}
