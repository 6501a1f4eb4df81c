//! The shapes of rigid bodies. Their keys are those of the fluid's walls.

use std::f64::consts::{FRAC_PI_4, TAU};
use std::path::PathBuf;

use glissade_formats::InputError;
use glissade_formats::toml::{Positive, Spanned, TomlFile};
use glissade_geometry::repair::{Repair, Repaired, repair};
use glissade_geometry::{Aabb, Surface, basis};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::Deserialize;

use super::body_keys::BodyKeys;
use super::{components, point};
use crate::math::{Point, Vector, narrow, widen};
use crate::rigid::Hull;

/// Facets around a circle. A polygon of this many lacks 0.07 % of its area.
const AROUND: u32 = 96;
/// Facets along the longest side of a box or a polyline, for a partner whose mesh is another.
const ALONG: f64 = 16.0;
/// The most facets of a shape.
const MAX_FACETS: f64 = 2e6;

/// The sides of a rectangle or a box.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Box")]
pub(super) struct BoxKeys {
    /// The lowest corner, in m.
    min: Vec<f64>,
    /// The highest corner, in m.
    max: Vec<f64>,
    /// Facets along each axis. Default: 16 along the longest, and facets of like size along the others.
    divisions: Option<Vec<u32>>,
}

/// A regular polygon with a node on its +x side.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Circle")]
pub(super) struct CircleKeys {
    /// In m.
    #[serde(alias = "center")]
    centre: Vec<f64>,
    /// In m.
    radius: Positive,
    /// Default: 96.
    segments: Option<u32>,
}

/// A chain of segments. Repeat the first point to close it; an open one must be `hollow`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Polyline")]
pub(super) struct PolylineKeys {
    /// Its corners in order, in m.
    points: Vec<Vec<f64>>,
    /// Facets between each two corners. Default: 16 along the longest side, and facets of like size.
    divisions: Option<Vec<u32>>,
}

/// Triangles on a sphere, which enclose its exact volume.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Sphere")]
pub(super) struct SphereKeys {
    /// In m.
    #[serde(alias = "center")]
    centre: Vec<f64>,
    /// In m.
    radius: Positive,
    /// Facets around its equator, a multiple of 4. Default: 48.
    segments: Option<u32>,
}

/// A prism on a regular polygon.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Cylinder")]
pub(super) struct CylinderKeys {
    /// The centre of one end, in m.
    point: Vec<f64>,
    /// The direction from there to the other end.
    axis: Vec<f64>,
    /// In m.
    radius: Positive,
    /// In m.
    length: Positive,
    /// Facets around and along the axis. Default: 48 and 16.
    divisions: Option<[u32; 2]>,
}

/// A surface from a file: triangles and quadrilaterals in 3D, or lines in 2D.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Surface")]
pub(super) struct HullFile {
    /// An `.stl` file, or a Gmsh `.msh` file.
    file: Spanned<PathBuf>,
    /// A physical name of Gmsh, or the name of an STL solid. Default: the whole surface.
    group: Option<String>,
    /// Multiplies the coordinates: 0.001 turns millimetres into metres. Default: 1.
    scale: Option<Positive>,
}

/// Nodes, and facets as indices into them.
type Facets<const D: usize> = (Vec<[f64; D]>, Vec<[u32; D]>);

/// The shape of one `[[body]]`, whose table has the path `table`.
pub(super) struct ShapeTable<'a> {
    pub file: &'a TomlFile,
    pub table: String,
    pub keys: &'a BodyKeys,
}

impl ShapeTable<'_> {
    /// The dimension that the body's keys give it, if any do.
    pub(super) fn dimension(&self) -> Result<Option<usize>, InputError> {
        let keys = self.keys;
        if let Some(mesh) = &keys.mesh {
            let read = self
                .file
                .load(&mesh.file, |path| glissade_formats::mesh::read(path))?;
            let is_plane = read.nodes.iter().all(|it| it[2] == read.nodes[0][2]);
            let has_curves = || read.surface::<2>(mesh.group.as_deref()).is_ok();
            return Ok(Some(if is_plane && has_curves() { 2 } else { 3 }));
        }
        let counts = [
            keys.cuboid.as_ref().map(|it| it.min.len()),
            (keys.circle.is_some() || keys.polyline.is_some()).then_some(2),
            (keys.sphere.is_some() || keys.cylinder.is_some()).then_some(3),
            keys.centre_of_mass.as_ref().map(Vec::len),
        ];
        Ok(counts.into_iter().flatten().next().map(|it| it.clamp(2, 3)))
    }

    /// The surface, unless the body has none. What had to be mended is added to `warnings`.
    pub(super) fn hull<const D: usize>(
        &self,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Hull>, InputError> {
        let keys = self.keys;
        let shapes = [
            ("box", keys.cuboid.as_ref().map(|it| self.cuboid::<D>(it))),
            ("circle", keys.circle.as_ref().map(|it| self.circle(it))),
            (
                "polyline",
                keys.polyline.as_ref().map(|it| self.polyline(it)),
            ),
            ("sphere", keys.sphere.as_ref().map(|it| self.sphere(it))),
            (
                "cylinder",
                keys.cylinder.as_ref().map(|it| self.cylinder(it)),
            ),
            ("mesh", keys.mesh.as_ref().map(|it| self.read(it))),
        ];
        let mut given = shapes
            .into_iter()
            .filter_map(|(key, shape)| Some((key, shape?)));
        let Some((key, shape)) = given.next() else {
            return Ok(None);
        };
        if let Some((other, _)) = given.next() {
            return Err(self
                .error(other, format!("the body has a `{key}` too"))
                .remedy("keep one shape"));
        }
        let (nodes, facets) = shape?;
        let stays_open = |_: &[[f64; D]]| keys.hollow || key == "polyline";
        let Repaired {
            nodes,
            facets,
            closed,
            repairs,
        } = repair(nodes, facets, &stays_open).map_err(|fault| {
            let remedy =
                "mend the surface; for an open sheet, set `hollow = true` and give its `mass`";
            self.error(key, fault).remedy(remedy)
        })?;
        if !closed && !keys.hollow {
            return Err(self.error(key, "this is open, so it encloses nothing").remedy(
                "repeat the first point at the end; for a thin plate, set `hollow = true` and give its `mass`",
            ));
        }
        // Every STL file repeats its nodes, and any outline may run either way round.
        let notable = repairs
            .iter()
            .filter(|it| !matches!(it, Repair::Welded(_) | Repair::Turned(_)));
        warnings.extend(notable.map(|it| self.error(key, it).to_string()));
        Ok(Some(Hull {
            nodes: nodes.into_iter().map(|it| widen::<D>(&it.into())).collect(),
            facets: facets
                .iter()
                .map(|it| it.map(|node| node as usize).into())
                .collect(),
            thickness: 1.0,
        }))
    }

    pub(super) fn path(&self, key: &str) -> String {
        format!("{}.{key}", self.table)
    }

    pub(super) fn error(&self, key: &str, cause: impl std::fmt::Display) -> InputError {
        self.file.error_at_key(&self.path(key), cause)
    }

    pub(super) fn point(
        &self,
        key: &str,
        values: &[f64],
        dimension: usize,
    ) -> Result<Vector3<f64>, InputError> {
        Ok(point(self.file, &self.path(key), values, dimension)?.into())
    }

    fn require<const D: usize>(&self, key: &str, dimension: usize) -> Result<(), InputError> {
        match D == dimension {
            true => Ok(()),
            false => Err(self
                .error(
                    key,
                    format!("a {key} is {dimension}D, but the solid is {D}D"),
                )
                .remedy("the mesh, or else the first body, sets the dimension")),
        }
    }

    /// Refuses numbers of facets below `least`, or that make about `facets` in all if that is too many.
    fn check_counts(
        &self,
        key: &str,
        counts: &[u32],
        least: u32,
        facets: f64,
    ) -> Result<(), InputError> {
        if counts.iter().any(|&count| count < least) {
            Err(self
                .error(key, "these are too few facets")
                .remedy(format!("give at least {least}")))
        } else if facets > MAX_FACETS {
            let cause = format!("this makes more than {MAX_FACETS:e} facets");
            Err(self.error(key, cause).remedy("use fewer"))
        } else {
            Ok(())
        }
    }

    /// The facets along sides of these `lengths`.
    fn divisions(
        &self,
        key: &str,
        given: Option<&Vec<u32>>,
        lengths: &[f64],
    ) -> Result<Vec<u32>, InputError> {
        let longest = lengths.iter().copied().fold(0.0, f64::max);
        let default = |length: &f64| ((ALONG * length / longest).round() as u32).max(1);
        match given {
            None => Ok(lengths.iter().map(default).collect()),
            Some(counts) if counts.len() == lengths.len() => Ok(counts.clone()),
            Some(counts) => Err(self
                .error(key, format!("this has {} entries", counts.len()))
                .remedy(format!("give {}", lengths.len()))),
        }
    }

    fn cuboid<const D: usize>(&self, keys: &BoxKeys) -> Result<Facets<D>, InputError> {
        let corner = |key, values| self.point(key, values, D).map(|it| narrow::<D>(&it.into()));
        let bounds = Aabb {
            min: corner("box.min", &keys.min)?,
            max: corner("box.max", &keys.max)?,
        };
        if !bounds.size().iter().all(|it| *it > 0.0 && it.is_finite()) {
            return Err(self
                .error("box.max", "the box is empty")
                .remedy("`max` must exceed `min` along every axis"));
        }
        let counts = self.divisions(
            "box.divisions",
            keys.divisions.as_ref(),
            bounds.size().as_slice(),
        )?;
        let product: f64 = counts.iter().map(|&it| f64::from(it)).product();
        let facets = counts.iter().map(|&it| 4.0 * product / f64::from(it)).sum();
        self.check_counts("box.divisions", &counts, 1, facets)?;
        Ok(facets_of(&Surface::cuboid(
            &bounds,
            std::array::from_fn(|i| counts[i] as usize),
        )))
    }

    fn circle<const D: usize>(&self, keys: &CircleKeys) -> Result<Facets<D>, InputError> {
        self.require::<D>("circle", 2)?;
        let (centre, count) = (
            self.point("circle.centre", &keys.centre, D)?,
            keys.segments.unwrap_or(AROUND),
        );
        self.check_counts("circle.segments", &[count], 3, count.into())?;
        let corner = |i: u32| {
            let (sin, cos) = (TAU * f64::from(i % count) / f64::from(count)).sin_cos();
            centre + Vector3::new(cos, sin, 0.0) * keys.radius.get()
        };
        Ok(chain((0..=count).map(corner)))
    }

    fn polyline<const D: usize>(&self, keys: &PolylineKeys) -> Result<Facets<D>, InputError> {
        self.require::<D>("polyline", 2)?;
        let corners = (keys.points.iter().enumerate())
            .map(|(i, it)| self.point(&format!("polyline.points.{i}"), it, D))
            .collect::<Result<Vec<_>, _>>()?;
        let lengths: Vec<f64> = corners
            .windows(2)
            .map(|it| (it[1] - it[0]).norm())
            .collect();
        let counts = self.divisions("polyline.divisions", keys.divisions.as_ref(), &lengths)?;
        self.check_counts(
            "polyline.divisions",
            &counts,
            1,
            counts.iter().map(|&it| f64::from(it)).sum(),
        )?;
        let sides = corners.windows(2).zip(counts).flat_map(|(ends, count)| {
            (0..count).map(move |i| ends[0].lerp(&ends[1], f64::from(i) / f64::from(count)))
        });
        Ok(chain(sides.chain(corners.last().copied())))
    }

    /// A cube's faces, projected at equal angles. Nodes on the sphere would lose 0.6 % of its volume,
    /// which is much beside the excess weight of a body that barely sinks.
    fn sphere<const D: usize>(&self, keys: &SphereKeys) -> Result<Facets<D>, InputError> {
        self.require::<D>("sphere", 3)?;
        let (centre, count) = (
            self.point("sphere.centre", &keys.centre, D)?,
            keys.segments.unwrap_or(AROUND / 2),
        );
        self.check_counts("sphere.segments", &[count], 8, f64::from(count).powi(2))?;
        if count % 4 != 0 {
            return Err(self
                .error("sphere.segments", "this is no multiple of 4")
                .remedy("give one"));
        }
        let corner = Vector3::repeat(FRAC_PI_4);
        let cube = Surface::cuboid(
            &Aabb {
                min: -corner,
                max: corner,
            },
            [count as usize / 4; 3],
        );
        let unit: Vec<_> = cube
            .nodes()
            .iter()
            .map(|it| it.map(f64::tan).normalize())
            .collect();
        let cone = |facet: &[u32; 3]| {
            let [a, b, c] = facet.map(|node| unit[node as usize]);
            a.dot(&b.cross(&c)).abs() / 6.0
        };
        let volume: f64 = cube.facets().iter().map(cone).sum();
        let radius = keys.radius.get() * (2.0 * TAU / (3.0 * volume)).cbrt();
        let facets = cube
            .facets()
            .iter()
            .map(|it| std::array::from_fn(|a| it[a]));
        Ok((
            unit.iter()
                .map(|it| coordinates(centre + it * radius))
                .collect(),
            facets.collect(),
        ))
    }

    fn cylinder<const D: usize>(&self, keys: &CylinderKeys) -> Result<Facets<D>, InputError> {
        self.require::<D>("cylinder", 3)?;
        let start = self.point("cylinder.point", &keys.point, D)?;
        let axis = direction(self.file, &self.path("cylinder.axis"), &keys.axis)?;
        let [around, along] = keys.divisions.unwrap_or([AROUND / 2, ALONG as u32]);
        // The rings of an end are about as wide as the outer one's facets are long.
        let rings = (f64::from(around) / TAU).ceil() as u32;
        let facets = 2.0 * f64::from(around) * (f64::from(along) + 2.0 * f64::from(rings));
        self.check_counts(
            "cylinder.divisions",
            &[around, along.saturating_mul(3)],
            3,
            facets,
        )?;
        let ([_, first, second], last) = (basis(&axis), along + 2 * rings);
        let mut nodes = Vec::new();
        for row in 0..=last {
            let radius =
                keys.radius.get() * f64::from(row.min(last - row).min(rings)) / f64::from(rings);
            let height = keys.length.get() * f64::from(row.saturating_sub(rings).min(along))
                / f64::from(along);
            nodes.extend((0..around).map(|i| {
                let (sin, cos) = (TAU * f64::from(i) / f64::from(around)).sin_cos();
                coordinates(start + axis * height + (first * cos + second * sin) * radius)
            }));
        }
        let mut facets = Vec::new();
        for (row, i) in (0..last).flat_map(|row| (0..around).map(move |i| (row, i))) {
            let [a, b] = [i, (i + 1) % around].map(|it| row * around + it);
            // Each end closes in one point.
            let triangles = [
                (row > 0, [a, b, b + around]),
                (row + 1 < last, [a, b + around, a + around]),
            ];
            let kept = triangles.into_iter().filter(|it| it.0);
            facets.extend(kept.map(|(_, corners)| std::array::from_fn(|a| corners[a])));
        }
        Ok((nodes, facets))
    }

    fn read<const D: usize>(&self, keys: &HullFile) -> Result<Facets<D>, InputError> {
        let (nodes, facets) = self.file.load(&keys.file, |path| {
            glissade_formats::mesh::read(path)?.surface::<D>(keys.group.as_deref())
        })?;
        let scale = keys.scale.map_or(1.0, Positive::get);
        Ok((
            nodes.into_iter().map(|it| it.map(|x| x * scale)).collect(),
            facets,
        ))
    }
}

/// The unit vector along three numbers.
pub(super) fn direction(
    file: &TomlFile,
    key: &str,
    values: &[f64],
) -> Result<Vector3<f64>, InputError> {
    (Vector3::from_column_slice(components(file, key, values, 3)?).try_normalize(0.0))
        .filter(|unit| unit.norm() > 0.5)
        .ok_or_else(|| {
            file.error_at_key(key, "this is no direction")
                .remedy("give a vector that is not zero")
        })
}

fn coordinates<const D: usize>(position: Vector3<f64>) -> [f64; D] {
    narrow::<D>(&Point::from(position)).into()
}

fn facets_of<const D: usize>(surface: &Surface<D>) -> Facets<D> {
    let nodes = surface.nodes().iter().map(|&it: &Vector<D>| it.into());
    (nodes.collect(), surface.facets().to_vec())
}

/// The segments from each point to the next.
fn chain<const D: usize>(points: impl Iterator<Item = Vector3<f64>>) -> Facets<D> {
    let nodes: Vec<_> = points.map(coordinates).collect();
    let segment = |end: usize| std::array::from_fn(|a| (end + a - 1) as u32);
    let facets = (1..nodes.len()).map(segment).collect();
    (nodes, facets)
}
