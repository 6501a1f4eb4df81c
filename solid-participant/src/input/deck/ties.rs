//! `*TIE`: the nodes of one surface follow the nearest points of another.

use glissade_formats::InputError;
use nalgebra::{Matrix2, Matrix3x2, Vector3};

use super::card::{Card, Line};
use super::mesh::DeckMesh;
use crate::math::{Point, bounds, separation};
use crate::mesh::{Face, Mesh, interpolate};

/// The default tolerance, as a share of the mean size of the master's faces. It is CalculiX's.
const TOLERANCE: f64 = 0.025;
/// Gauss-Newton steps towards the nearest point of a face. A flat one needs two or three.
const PROJECTIONS: usize = 10;

/// A node, and the nodes and weights that it follows.
pub(super) struct Tied<'a> {
    pub line: Line<'a>,
    pub node: usize,
    pub masters: Vec<(usize, f64)>,
}

/// The nearest point of a face, with its weights, and how far the face's edge kept it from the foot.
struct Nearest {
    point: Point,
    weights: Vec<f64>,
    sideways: f64,
}

fn nearest(mesh: &Mesh, face: Face, target: &Point) -> Nearest {
    let (shape, points) = (mesh.face_shape(face), || {
        mesh.face_nodes(face).map(|n| mesh.positions[n])
    });
    let (mut xi, mut sideways) = (shape.centre(), 0.0);
    for _ in 0..PROJECTIONS {
        let slopes = shape.derivatives(&xi).into_iter().zip(points());
        let tangents: Matrix3x2<f64> = slopes
            .map(|(d, x)| Vector3::from(x) * Vector3::from(d).xy().transpose())
            .sum();
        let miss =
            Vector3::from(*target) - Vector3::from(interpolate(&shape.values(&xi), points()));
        let mut metric = tangents.tr_mul(&tangents);
        if shape.dimension() == 1 {
            metric[(1, 1)] = 1.0;
        }
        let step = metric.try_inverse().unwrap_or_else(Matrix2::zeros) * tangents.tr_mul(&miss);
        let (r, s) = (xi[0] + step.x, xi[1] + step.y);
        xi = if shape.is_simplex() {
            let beyond = (r + s - 1.0).max(0.0) / 2.0;
            [
                (r - beyond).clamp(0.0, 1.0),
                (s - beyond).clamp(0.0, 1.0),
                0.0,
            ]
        } else {
            [r.clamp(-1.0, 1.0), s.clamp(-1.0, 1.0), 0.0]
        };
        sideways = (tangents * step).norm();
    }
    let weights = shape.values(&xi);
    Nearest {
        point: interpolate(&weights, points()),
        weights,
        sideways,
    }
}

/// Finds the masters, and moves the tied nodes onto them unless the card says `ADJUST=NO`.
pub(super) fn read<'a>(
    cards: &[Card<'a>],
    deck: &mut DeckMesh,
) -> Result<Vec<Tied<'a>>, InputError> {
    let mut tied = Vec::new();
    for card in cards.iter().filter(|card| card.keyword == "TIE") {
        card.allow(&["NAME", "POSITION TOLERANCE", "ADJUST"])?;
        let adjusts = card.choice("ADJUST", &["YES", "NO"])? != Some("NO");
        let given = card
            .get("POSITIONTOLERANCE")
            .map_or(Ok(0.0), |it| it.not_negative("the tolerance"))?;
        card.first_line()?;
        for &line in &card.data {
            let [slave, master] = line.at_most("slave surface, master surface")?;
            let (nodes, faces) = (
                deck.surface(slave)?.nodes.clone(),
                deck.surface(master)?.faces.clone(),
            );
            let mesh = &deck.mesh;
            let is_thin = |face: &Face| mesh.is_thin(&mesh.cells[face.cell]);
            if faces.is_empty() {
                return Err(master
                    .error(format!("`{}` has no faces", master.text))
                    .remedy("the master must be a surface of TYPE=ELEMENT"));
            } else if faces.iter().chain(&deck.surface(slave)?.faces).any(is_thin) {
                return Err(line
                    .error("shells and membranes cannot be tied")
                    .remedy("let them share their nodes, or use *EQUATION"));
            }
            deck.nodes.spend(nodes.len() + faces.len(), line)?;
            let boxes: Vec<_> = faces
                .iter()
                .map(|&it| bounds(mesh.face_nodes(it).map(|n| mesh.positions[n])))
                .collect();
            let size = boxes
                .iter()
                .map(|(low, high)| separation(low, high))
                .sum::<f64>()
                / boxes.len() as f64;
            let tolerance = if given > 0.0 { given } else { TOLERANCE * size };
            let mut missed = Vec::new();
            for node in nodes {
                let (mesh, target) = (&deck.mesh, deck.mesh.positions[node]);
                let is_near = |(_, (low, high)): &(&Face, &(Point, Point))| {
                    // A curved face bulges out of the box of its nodes.
                    let margin = tolerance + separation(low, high) / 4.0;
                    (0..3).all(|i| target[i] > low[i] - margin && target[i] < high[i] + margin)
                };
                let gap = |it: &(Face, Nearest)| separation(&it.1.point, &target);
                let best = (faces.iter().zip(&boxes).filter(is_near))
                    .map(|(&face, _)| (face, nearest(mesh, face, &target)))
                    .min_by(|a, b| gap(a).total_cmp(&gap(b)))
                    .filter(|it| gap(it) <= tolerance && it.1.sideways <= TOLERANCE * size);
                let Some((face, Nearest { point, weights, .. })) = best else {
                    missed.push(mesh.node_ids[node]);
                    continue;
                };
                tied.push(Tied {
                    line,
                    node,
                    masters: mesh.face_nodes(face).zip(weights).collect(),
                });
                if adjusts {
                    deck.mesh.positions[node] = point;
                }
            }
            if let Some(first) = missed.first() {
                let cause = format!(
                    "{} nodes of `{}`, such as {first}, are not tied: no face is within {tolerance:.3e}",
                    missed.len(),
                    slave.text
                );
                card.warn(
                    line.error(cause)
                        .remedy("raise POSITION TOLERANCE if they should be"),
                );
            }
        }
    }
    Ok(tied)
}
