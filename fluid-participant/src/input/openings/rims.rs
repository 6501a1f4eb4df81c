//! Apertures from the open edges of meshes: of a named cap, or of a wall.

use std::collections::BTreeMap;

use glissade_formats::toml::Spanned;
use glissade_formats::{InputError, mesh};
use glissade_geometry::Vector;
use glissade_geometry::repair::repair;
use nalgebra::{Matrix3, Vector3};

use super::places::Surroundings;
use crate::input::schema::Point;
use crate::physics::aperture::Aperture;
use crate::physics::boundaries::edges::JOINT;
use crate::text::show;

/// The segments of a border. In 2D each is one point, given twice.
type Border<const D: usize> = Vec<[Vector<D>; 2]>;

pub(super) fn of_cap<const D: usize>(
    around: &Surroundings<D>,
    name: &Spanned<String>,
) -> Result<Aperture<D>, InputError> {
    let (file, mut names) = (around.values.0, Vec::new());
    for entry in around.entries.iter().filter_map(|wall| wall.mesh.as_ref()) {
        // A wall may also come from a file that names no surfaces.
        let Ok(mesh) = file.load(&entry.file, |path| mesh::read(path)) else {
            continue;
        };
        if mesh.group(name).is_ok() {
            let (nodes, facets) = mesh
                .surface::<D>(Some(name))
                .map_err(|error| file.place(name.span(), error))?;
            let nodes: Vec<_> = nodes
                .into_iter()
                .map(|x| Vector::from(x) * entry.scale.map_or(1.0, |it| it.get()))
                .collect();
            let border = open_loops(&nodes, &facets).concat();
            let error = |cause| file.error(name, format!("the cap `{name}` {cause}"));
            let aperture =
                flat(&border, around.model.h).map_err(|cause| error(cause).remedy(FLATTEN))?;
            return match nodes
                .iter()
                .all(|x| aperture.depth(x).abs() < JOINT * around.model.h)
            {
                true => Ok(aperture),
                false => Err(error("bulges".to_owned()).remedy(FLATTEN)),
            };
        }
        names.extend(
            mesh.groups
                .iter()
                .filter(|it| it.dimension == D - 1)
                .map(|it| it.name.clone()),
        );
    }
    let error = file.error(name, format!("no wall's file has a surface `{name}`"));
    Err(match names.is_empty() {
        true => error.remedy(
            "give the wall as a `mesh` whose file names its ends, or use `rim` for an open end",
        ),
        false => error.suggest(name, &names),
    })
}

const FLATTEN: &str = "cut the duct off with a plane, or draw a `disc` across it";

/// The open end whose middle is nearest to a point. In 2D that is the gap between the two nearest ends of lines.
pub(super) fn nearest<const D: usize>(
    around: &Surroundings<D>,
    point: &Point,
) -> Result<Aperture<D>, InputError> {
    let (file, x) = (around.values.0, around.values.point(point)?);
    let meshes = around.walls.iter().filter(|wall| wall.shape.is_none());
    let mut rims: Vec<_> = meshes
        .flat_map(|wall| open_loops(&wall.reference, wall.surface.facets()))
        .collect();
    rims.sort_by(|a, b| (middle(a) - x).norm().total_cmp(&(middle(b) - x).norm()));
    let border = rims.get(..4 - D).map(<[_]>::concat).ok_or_else(|| {
        file.error(point, "no wall has an open end")
            .remedy("name a lid of the wall's file as `cap`, or draw a `disc` on it")
    })?;
    let (centre, reach) = (
        middle(&border),
        border
            .iter()
            .map(|edge| (edge[0] - middle(&border)).norm())
            .fold(0.0, f64::max),
    );
    if (centre - x).norm() > 2.0 * reach {
        let error = file.error(
            point,
            format!("no open end is here; the nearest is at {}", show(&centre)),
        );
        return Err(error.remedy("give a point near the middle of the end"));
    }
    flat(&border, around.model.h).map_err(|cause| {
        file.error(point, format!("the open end at {} {cause}", show(&centre)))
            .remedy(FLATTEN)
    })
}

/// The edges that only one facet has, by the connected loops that they form.
fn open_loops<const D: usize>(nodes: &[Vector<D>], facets: &[[u32; D]]) -> Vec<Border<D>> {
    // A fault of the mesh is reported when the wall is built.
    let (nodes, facets) = match repair(
        nodes.iter().map(|&x| x.into()).collect(),
        facets.to_vec(),
        &|_| true,
    ) {
        Ok(welded) => (
            welded.nodes.into_iter().map(Vector::from).collect(),
            welded.facets,
        ),
        Err(_) => (nodes.to_vec(), facets.to_vec()),
    };
    let mut uses = BTreeMap::<_, usize>::new();
    for (facet, first) in facets
        .iter()
        .flat_map(|facet| (0..D).map(move |first| (facet, first)))
    {
        let (a, b) = (facet[first], facet[(first + D - 2) % D]);
        *uses.entry([a.min(b), a.max(b)]).or_default() += 1;
    }
    let mut at_node = BTreeMap::<_, Vec<_>>::new();
    for (&[a, b], _) in uses.iter().filter(|it| *it.1 == 1) {
        at_node.entry(a).or_default().push(b);
        at_node.entry(b).or_default().extend((a != b).then_some(a));
    }
    let mut loops = Vec::new();
    while let Some(&first) = at_node.keys().next() {
        let (mut border, mut open) = (Vec::new(), vec![first]);
        while let Some(node) = open.pop() {
            for other in at_node.remove(&node).unwrap_or_default() {
                border.extend((node <= other).then(|| [node, other].map(|it| nodes[it as usize])));
                open.push(other);
            }
        }
        loops.push(border);
    }
    loops
}

/// Each segment counts by its length, or in 2D as one.
fn weight<const D: usize>([a, b]: &[Vector<D>; 2]) -> f64 {
    if D == 2 { 1.0 } else { (b - a).norm() }
}

fn middle<const D: usize>(border: &Border<D>) -> Vector<D> {
    let sum: Vector<D> = border
        .iter()
        .map(|edge| (edge[0] + edge[1]) * (0.5 * weight(edge)))
        .sum();
    sum / border.iter().map(weight).sum::<f64>()
}

/// The plane of least squares through a border, or what is wrong with it.
fn flat<const D: usize>(border: &Border<D>, h: f64) -> Result<Aperture<D>, String> {
    let centre = middle(border);
    if border.len() < D || !centre.norm().is_finite() {
        return Err("has no border".to_owned());
    }
    let mut spread = Matrix3::zeros();
    for (edge, x) in border
        .iter()
        .flat_map(|edge| edge.map(|x| (edge, x - centre)))
    {
        let x = Vector3::from_fn(|a, _| x.get(a).copied().unwrap_or(0.0));
        spread.ger(weight(edge), &x, &x, 1.0);
    }
    if D == 2 {
        spread.m33 = spread.trace();
    }
    let axes = spread.symmetric_eigen();
    let normal = Vector::<D>::from_fn(|a, _| axes.eigenvectors[(a, axes.eigenvalues.imin())]);
    let warp = border
        .iter()
        .flatten()
        .map(|x| (x - centre).dot(&normal).abs())
        .fold(0.0, f64::max);
    match warp < JOINT * h {
        true => Ok(Aperture::patch(centre, normal, None, border)),
        false => Err(format!(
            "is not flat: it is up to {:.1} spacings off its plane",
            warp / h
        )),
    }
}
