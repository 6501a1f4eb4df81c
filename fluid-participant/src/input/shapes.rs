//! The built-in wall meshes.

use std::f64::consts::TAU;

use glissade_formats::InputError;
use glissade_formats::toml::Spanned;
use glissade_geometry::{Aabb, Surface, Vector, unit};

use super::schema;
use super::values::{MOST_PIECES, Values};

fn divisions<const D: usize>(
    values: &Values<D>,
    given: &Option<Spanned<Vec<usize>>>,
    count: usize,
    each: &str,
) -> Result<Vec<usize>, InputError> {
    let Some(given) = given else {
        return Ok(vec![1; count]);
    };
    let most = if D == 2 {
        MOST_PIECES / count
    } else {
        MOST_PIECES.isqrt() / 2
    };
    if given.len() == count && given.iter().all(|n| (1..=most).contains(n)) {
        return Ok(given.to_vec());
    }
    let error = values
        .0
        .error(given, "these divisions do not fit the geometry");
    Err(error.remedy(format!(
        "give {count} numbers from 1 to {most}, one for each {each}"
    )))
}

fn chain<const D: usize>(nodes: Vec<Vector<D>>, closed: bool) -> Surface<D> {
    let count = nodes.len() as u32;
    let facets = (0..count - u32::from(!closed))
        .map(|first| std::array::from_fn(|a| (first + a as u32) % count));
    Surface::new(nodes, facets.collect())
}

pub(super) fn polygon<const D: usize>(
    centre: Vector<D>,
    radius: f64,
    segments: usize,
) -> Surface<D> {
    let angles = (0..segments).map(|k| TAU * k as f64 / segments as f64);
    chain(
        angles
            .map(|angle| centre + (unit(0) * angle.cos() + unit(1) * angle.sin()) * radius)
            .collect(),
        true,
    )
}

pub(super) fn polyline<const D: usize>(
    values: &Values<D>,
    line: &schema::Polyline,
) -> Result<Surface<D>, InputError> {
    let corners: Vec<_> = line
        .points
        .iter()
        .map(|point| values.point(point))
        .collect::<Result<_, _>>()?;
    if corners.len() < 2 || corners.windows(2).any(|pair| pair[0] == pair[1]) {
        let error = values
            .0
            .error(&line.points, "a polyline needs segments of some length");
        return Err(error.remedy("give at least two points, each different from the one before"));
    }
    let divisions = divisions(values, &line.divisions, corners.len() - 1, "segment")?;
    let pieces = corners.windows(2).zip(divisions);
    let mut nodes: Vec<_> = pieces
        .flat_map(|(ends, n)| (0..n).map(move |k| ends[0].lerp(&ends[1], k as f64 / n as f64)))
        .collect();
    let closed = corners.first() == corners.last();
    nodes.extend(corners.last().filter(|_| !closed));
    Ok(chain(nodes, closed))
}

pub(super) fn cuboid<const D: usize>(
    values: &Values<D>,
    entry: &schema::Cuboid,
) -> Result<Surface<D>, InputError> {
    let divisions = divisions(values, &entry.divisions, D, "axis")?;
    let bounds = values.bounds(&entry.min, &entry.max)?;
    let whole = Surface::cuboid(&bounds, std::array::from_fn(|a| divisions[a]));
    let mut kept: Vec<_> = (0..whole.facets().len() as u32).collect();
    for hole in &entry.holes {
        let place = Aabb {
            min: values.point(&hole.min)?,
            max: values.point(&hole.max)?,
        };
        let (place, before) = (place.grown(1e-9 * bounds.size().norm()), kept.len());
        kept.retain(|&facet| {
            let centre = whole.facet(facet).centre();
            (0..D).any(|a| !(place.min[a]..=place.max[a]).contains(&centre[a]))
        });
        if kept.is_empty() || kept.len() == before {
            let share = if kept.is_empty() { "every" } else { "no" };
            let error = values.0.error(
                &hole.min,
                format!("this hole takes {share} facet of the box"),
            );
            return Err(error.remedy("put it around the centres of the facets to leave out; `divisions` makes them smaller"));
        }
    }
    let facets = kept.iter().map(|&facet| whole.facets()[facet as usize]);
    Ok(of_used_nodes(whole.nodes(), &Vec::from_iter(facets)))
}

/// These facets, with only the nodes that they use, in their order.
pub(super) fn of_used_nodes<const D: usize>(
    nodes: &[Vector<D>],
    facets: &[[u32; D]],
) -> Surface<D> {
    let mut used = facets.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    let renumbered = |node| used.partition_point(|&other| other < node) as u32;
    Surface::new(
        used.iter().map(|&node| nodes[node as usize]).collect(),
        facets.iter().map(|facet| facet.map(renumbered)).collect(),
    )
}

/// The mantle of a cylinder in 3D, if the entry asks for a mesh.
pub(super) fn tube<const D: usize>(
    values: &Values<D>,
    entry: &schema::Cylinder,
) -> Result<Option<Surface<D>>, InputError> {
    let (length, given) = match (entry.length, &entry.divisions) {
        (None, None) => return Ok(None),
        (Some(length), Some(given)) => (length.get(), given),
        _ => {
            let error = values.0.error(
                &entry.axis,
                "a cylinder's mesh needs `length` and `divisions`",
            );
            return Err(error.remedy("give both, or neither for the exact, unbounded cylinder"));
        }
    };
    let counts = divisions(values, &entry.divisions, 2, "direction, around and along")?;
    let (around, along) = (counts[0], counts[1]);
    if around < 3 {
        return Err(values
            .0
            .error(given, "this cylinder would be flat")
            .remedy("give at least 3 facets around"));
    }
    let (start, axis) = (values.point(&entry.point)?, values.direction(&entry.axis)?);
    let across = unit(axis.iamin());
    let first = (across - axis * axis.dot(&across)).normalize();
    let second = Vector::<D>::from_fn(|a, _| {
        let (b, c) = ((a + 1) % D, (a + 2) % D);
        axis[b] * first[c] - axis[c] * first[b]
    });
    let places =
        |rings: usize| (0..rings).flat_map(move |ring| (0..around).map(move |k| (ring, k)));
    let nodes = places(along + 1).map(|(ring, k)| {
        let (sin, cos) = (TAU * k as f64 / around as f64).sin_cos();
        start
            + axis * (length * ring as f64 / along as f64)
            + (first * cos + second * sin) * entry.radius.get()
    });
    let facets = places(along).flat_map(|(ring, k)| {
        let node = |(up, on): (usize, usize)| ((ring + up) * around + (k + on) % around) as u32;
        [[(0, 0), (0, 1), (1, 1)], [(0, 0), (1, 1), (1, 0)]]
            .map(|corners| std::array::from_fn(|a| node(corners[a])))
    });
    Ok(Some(Surface::new(nodes.collect(), facets.collect())))
}
