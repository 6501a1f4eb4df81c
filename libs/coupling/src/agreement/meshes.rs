//! Whether the coupling meshes lie on each other, and are fine enough for their mappings.
//!
//! A mapping looks up each vertex of one mesh, the guest, on the other, the host.

use std::collections::BTreeMap;

use coupling_config::{Constraint, Mapping, PreciceConfig};
use glissade_formats::InputError;
use glissade_geometry::Vector;

use super::description::Description;
use super::finding::{Finding, Severity, figure, place};
use super::shape::Shape;
use crate::check::InterfacePoints;

/// A gap is a fault beyond this fraction of the interface's size, and suspect beyond the second. A
/// cantilever's deflection grows with the fourth power of its length: by 8 % and by 0.8 %.
const FAULT: f64 = 0.02;
const SUSPECT: f64 = 0.002;

/// Two meshes of one curved surface are apart by up to this fraction of the longer edge. It is the
/// sagitta of a circle of five or six segments.
const CURVATURE: f64 = 0.15;

/// An edge longer than this fraction of the interface is a straight part of it, and excuses no gap.
const LONGEST_CURVED_EDGE: f64 = 0.25;

/// A wall is too coarse where a vertex of the solid is farther from its nodes than this fraction of
/// the body's size. An even load on a cantilever, lumped at the ends of n segments, bends it too far
/// by 1/(3 n²). This limit is at n = 5, or 1.3 %.
const COARSE_WALL: f64 = 0.1;

/// Nearest-neighbour mapping is of first order, so it may move a value less far: half of one of
/// eight intervals along the interface.
const FAR_NEIGHBOUR: f64 = 1.0 / 16.0;

/// `others` are meshes of other solvers.
pub(super) fn compare(
    config: &PreciceConfig,
    known: &[&Description],
    others: &[InterfacePoints],
) -> Vec<Finding> {
    let mut findings = Comparison::<2>::new(config, known, others).findings();
    findings.extend(Comparison::<3>::new(config, known, others).findings());
    findings
}

struct Comparison<'a, const D: usize> {
    config: &'a PreciceConfig,
    shapes: BTreeMap<&'a str, Shape<'a, D>>,
    /// The names of the fluids' meshes.
    walls: Vec<&'a str>,
}

/// A mapping, and the mesh on which it looks vertices up.
struct Host<'a, const D: usize> {
    shape: &'a Shape<'a, D>,
    mapping: &'a Mapping,
}

/// How far a vertex is from a mesh.
#[derive(Clone, Copy)]
struct Gap<'a, const D: usize> {
    width: f64,
    vertex: Vector<D>,
    host: &'a Host<'a, D>,
}

fn widest<'a, const D: usize>(gaps: impl IntoIterator<Item = Gap<'a, D>>) -> Option<Gap<'a, D>> {
    gaps.into_iter().max_by(|a, b| a.width.total_cmp(&b.width))
}

/// For each vertex, the narrowest of its gaps to the `hosts`. They share the work where one wall
/// wets several solids.
fn to_nearest_host<'a, const D: usize>(
    hosts: &'a [Host<'a, D>],
    gaps: impl Fn(&'a Host<'a, D>) -> Vec<Gap<'a, D>>,
) -> Vec<Gap<'a, D>> {
    let narrower = |a: Vec<Gap<'a, D>>, b: Vec<Gap<'a, D>>| {
        let pairs = a.into_iter().zip(b);
        pairs
            .map(|(a, b)| if b.width < a.width { b } else { a })
            .collect()
    };
    hosts.iter().map(gaps).reduce(narrower).unwrap_or_default()
}

/// For each vertex of `guest`, the nearest vertex of the `hosts`, and the distance to it.
fn to_nearest_vertices<'a, const D: usize>(
    guest: &Shape<D>,
    hosts: &'a [Host<'a, D>],
) -> Vec<Gap<'a, D>> {
    to_nearest_host(hosts, |host| {
        let pairs = host
            .shape
            .nearest_to(guest)
            .into_iter()
            .zip(&guest.vertices);
        pairs
            .map(|(vertex, x)| Gap {
                width: (vertex - x).norm(),
                vertex,
                host,
            })
            .collect()
    })
}

impl<'a, const D: usize> Comparison<'a, D> {
    fn new(
        config: &'a PreciceConfig,
        known: &[&'a Description],
        others: &'a [InterfacePoints],
    ) -> Self {
        let meshes = known.iter().flat_map(|it| &it.interfaces).chain(others);
        // A single vertex stands for a rigid body, and need not lie on its surface.
        let meshes = meshes.filter(|it| it.dimensions == D && it.points.len() > D);
        let walls = known
            .iter()
            .filter(|it| it.is_fluid())
            .flat_map(|it| &it.interfaces);
        Self {
            config,
            shapes: meshes
                .map(|it| (it.mesh.as_str(), Shape::new(it)))
                .collect(),
            walls: walls.map(|it| it.mesh.as_str()).collect(),
        }
    }

    fn findings(&self) -> Vec<Finding> {
        let mut guests: BTreeMap<&str, Vec<Option<Host<D>>>> = BTreeMap::new();
        for mapping in self.config.mappings() {
            let (guest, host) = match mapping.constraint {
                Constraint::Conservative => (&mapping.from, &mapping.to),
                _ => (&mapping.to, &mapping.from),
            };
            let host = self
                .shapes
                .get(host.as_str())
                .map(|shape| Host { shape, mapping });
            guests.entry(guest).or_default().push(host);
        }
        let mut findings = Vec::new();
        for (guest, hosts) in guests {
            let hosts: Option<Vec<_>> = hosts.into_iter().collect();
            if let (Some(guest), Some(hosts)) = (self.shapes.get(guest), hosts) {
                let coarse = || {
                    self.coarse_wall(guest, &hosts)
                        .or_else(|| self.far_neighbour(guest, &hosts))
                };
                findings.extend(
                    self.apart(guest, &hosts)
                        .or_else(|| coarse().map(|it| Severity::Warning.of(it))),
                );
            }
        }
        findings.extend(self.stray_watch_points().map(|it| Severity::Warning.of(it)));
        findings
    }

    fn error(&self, host: &Host<D>, cause: String) -> InputError {
        self.config
            .source
            .error_at(host.mapping.span.clone(), cause)
    }

    /// The error for a `vertex` of `mesh` that is `width` from `other`.
    fn gap_error(&self, gap: &Gap<D>, mesh: &str, other: &str) -> InputError {
        let (vertex, width) = (place(gap.vertex.as_slice()), figure(gap.width));
        let cause = format!(
            "the interfaces do not coincide: `{mesh}` has a vertex at {vertex}, which is {width} from {other}"
        );
        self.error(gap.host, cause).remedy(
            "give both participants the same surface: compare their units, origins and `location_names`",
        )
    }

    fn apart(&self, guest: &Shape<D>, hosts: &[Host<D>]) -> Option<Finding> {
        if hosts.iter().any(|it| it.shape.faces.is_none()) {
            return self
                .apart_from_vertices(guest, hosts)
                .map(|it| Severity::Warning.of(it));
        }
        let gap = widest(to_nearest_host(hosts, |host| {
            let distance = |x| Some(host.shape.faces.as_ref()?.project(x)?.distance);
            let vertices = guest.vertices.iter();
            vertices
                .map(|x| Gap {
                    width: distance(x).unwrap_or_default(),
                    vertex: *x,
                    host,
                })
                .collect()
        }))?;
        let host = gap.host.shape;
        let size = guest.size.max(host.size);
        let edge = guest.mesh.longest_edge.max(host.mesh.longest_edge);
        let error = self.gap_error(&gap, guest.name(), &format!("`{}`", host.name()));
        match gap.width {
            width if width <= tolerance(size, edge) => None,
            width if width <= FAULT * size => Some(Severity::Warning.of(error)),
            _ => Some(Severity::Fault.of(error)),
        }
    }

    /// Bare vertices have no surface to measure against. But those that the guest's vertices look up
    /// must lie on the guest's surface, and none of the guest's may be far from all of them.
    fn apart_from_vertices(&self, guest: &Shape<D>, hosts: &[Host<D>]) -> Option<InputError> {
        let looked_up = to_nearest_vertices(guest, hosts);
        let beside = widest(looked_up.iter().filter_map(|gap| {
            let projection = guest.faces.as_ref()?.project(&gap.vertex)?;
            (!projection.is_on_rim).then_some(Gap {
                width: projection.distance,
                ..*gap
            })
        }));
        if let Some(gap) =
            beside.filter(|it| it.width > tolerance(guest.size, guest.mesh.longest_edge))
        {
            return Some(self.gap_error(
                &gap,
                gap.host.shape.name(),
                &format!("`{}`", guest.name()),
            ));
        }
        let pairs = looked_up.iter().zip(&guest.vertices);
        let (gap, &vertex) = pairs.max_by(|a, b| a.0.width.total_cmp(&b.0.width))?;
        let host = gap.host.shape;
        let spacing = host.spacing_at(&gap.vertex).min(guest.size);
        (gap.width > spacing.max(FAULT * guest.size)).then(|| {
            let other = format!("the nearest vertex of `{}`", host.name());
            self.gap_error(&Gap { vertex, ..*gap }, guest.name(), &other)
        })
    }

    /// A wall is straight between its nodes and hands its load to them alone, whatever the mapping.
    fn coarse_wall(&self, wall: &Shape<D>, solids: &[Host<D>]) -> Option<InputError> {
        let faces = wall
            .faces
            .as_ref()
            .filter(|_| self.walls.contains(&wall.name()))?;
        let mut worst = (COARSE_WALL, None);
        for solid in solids {
            for vertex in &solid.shape.vertices {
                let projection = faces.project(vertex)?;
                let (facet, size) = (
                    projection.facet,
                    faces.body_sizes[projection.facet as usize],
                );
                let corners = faces.surface.facet(facet).0.map(|it| (it - vertex).norm());
                let distance = corners.into_iter().fold(f64::INFINITY, f64::min);
                if projection.distance < FAULT * size && distance > worst.0 * size {
                    worst = (
                        distance / size,
                        Some(Gap {
                            width: distance,
                            vertex: *vertex,
                            host: solid,
                        }),
                    );
                }
            }
        }
        let gap = worst.1?;
        let cause = format!(
            "the wall is too coarse for the solid: `{}` has a vertex at {}, which is {} from the nearest node of `{}`",
            gap.host.shape.name(),
            place(gap.vertex.as_slice()),
            figure(gap.width),
            wall.name()
        );
        Some(self.error(gap.host, cause).remedy(
            "a wall bends, and passes on its load, only at its nodes: unless the solid is rigid, give the \
             wall `divisions`, or a mesh, as fine as the solid's",
        ))
    }

    fn far_neighbour(&self, guest: &Shape<D>, hosts: &[Host<D>]) -> Option<InputError> {
        let pairs = to_nearest_vertices(guest, hosts)
            .into_iter()
            .zip(&guest.vertices);
        let gaps = pairs.map(|(gap, &vertex)| Gap { vertex, ..gap });
        let gap = widest(gaps.filter(|it| it.host.mapping.method == "nearest-neighbor"))?;
        let body = guest
            .faces
            .as_ref()
            .and_then(|faces| Some(faces.body_sizes[faces.project(&gap.vertex)?.facet as usize]));
        (gap.width > FAR_NEIGHBOUR * body.unwrap_or(guest.size)).then(|| {
            let cause = format!(
                "`{}` is too coarse for nearest-neighbor mapping: its nearest vertex is {} from the one of `{}` at {}",
                gap.host.shape.name(),
                figure(gap.width),
                guest.name(),
                place(gap.vertex.as_slice())
            );
            self.error(gap.host, cause).remedy(
                "give both meshes the same nodes, refine that one, or map with rbf or nearest-projection",
            )
        })
    }

    fn stray_watch_points(&self) -> impl Iterator<Item = InputError> {
        let points = self
            .config
            .participants
            .iter()
            .flat_map(|it| &it.watch_points);
        points.filter_map(|point| {
            let shape = self.shapes.get(point.mesh.as_str())?;
            let x: [f64; D] = point.coordinate.as_slice().try_into().ok()?;
            let gap = shape.faces.as_ref()?.project(&x.into())?.distance;
            (gap > (FAULT * shape.size).max(shape.mesh.longest_edge)).then(|| {
                let (name, gap, mesh) = (&point.name, figure(gap), shape.name());
                let error = self
                    .config
                    .source
                    .error(format!("the watch-point `{name}` is {gap} from `{mesh}`"));
                error
                    .remedy("move it onto the interface; the nearest point there is what is logged")
            })
        })
    }
}

/// The gap that two meshes of one surface may have, if it has this `size` and this longest `edge`.
fn tolerance(size: f64, edge: f64) -> f64 {
    (SUSPECT * size).max(CURVATURE * edge.min(LONGEST_CURVED_EDGE * size))
}
