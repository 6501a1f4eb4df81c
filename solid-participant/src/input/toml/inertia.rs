//! The mass of a `[[body]]`, from its shape or as it is given.

use glissade_formats::InputError;
use glissade_formats::toml::Positive;
use nalgebra::{Matrix3, Rotation3, Vector3};

use super::hull::ShapeTable;
use crate::math::{bounds, separation};
use crate::rigid::{Hull, Moments, Placement};

/// A principal moment may exceed the sum of the other two by this share, for rounded input.
const ROUNDED: f64 = 1e-3;
/// A principal moment below this share of the largest is none.
const NO_INERTIA: f64 = 1e-12;

impl ShapeTable<'_> {
    fn refuse<T>(&self, key: &str, cause: &str, remedy: &str) -> Result<T, InputError> {
        Err(self.error(key, cause).remedy(remedy))
    }

    fn mass(&self, volume: Option<f64>) -> Result<f64, InputError> {
        match (self.keys.mass, self.keys.density, volume) {
            (Some(mass), None, _) => Ok(mass.get()),
            (None, Some(density), Some(volume)) => Ok(density.get() * volume),
            (None, Some(_), None) => self.refuse(
                "density",
                "a body that is hollow or has no shape has no volume",
                "give its `mass`",
            ),
            (Some(_), Some(_), _) => {
                self.refuse("density", "`mass` is given too", "remove one of the two")
            }
            (None, None, _) => {
                self.refuse("name", "the body has no mass", "set `density` or `mass`")
            }
        }
    }

    /// The integral of `r r^T` over the mass, from the inertia tensor.
    fn euler_tensor(&self, entries: &[f64], dimension: usize) -> Result<Matrix3<f64>, InputError> {
        let inertia = match (entries, dimension) {
            (&[zz], 2) => Matrix3::from_diagonal(&Vector3::new(zz / 2.0, zz / 2.0, zz)),
            (&[xx, yy, zz], 3) => Matrix3::from_diagonal(&Vector3::new(xx, yy, zz)),
            (&[xx, yy, zz, xy, xz, yz], 3) => Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz),
            _ => {
                let cause = format!("this has {} entries, in {dimension}D", entries.len());
                return self.refuse(
                    "inertia",
                    &cause,
                    "give [zz] in 2D, and [xx, yy, zz] or [xx, yy, zz, xy, xz, yz] in 3D",
                );
            }
        };
        let is_real = inertia.norm().is_normal() && {
            let moments = inertia.symmetric_eigenvalues();
            moments.min() > 0.0 && 2.0 * moments.max() <= (1.0 + ROUNDED) * moments.sum()
        };
        if !is_real {
            let remedy =
                "each principal moment must be positive, and no larger than the other two together";
            return self.refuse("inertia", "no body has this inertia", remedy);
        }
        Ok(Matrix3::from_diagonal_element(inertia.trace() / 2.0) - inertia)
    }

    fn turn(&self, dimension: usize) -> Result<Rotation3<f64>, InputError> {
        match (self.keys.turn.as_deref(), dimension) {
            (None, _) => Ok(Rotation3::identity()),
            (Some(&[z]), 2) => Ok(Rotation3::new(Vector3::z() * z)),
            (Some(&[x, y, z]), 3) => Ok(Rotation3::new(Vector3::new(x, y, z))),
            _ => self.refuse(
                "turn",
                "this has the wrong number of entries",
                "give the angles about x, y and z; in 2D, about z alone",
            ),
        }
    }

    /// The body's mass, and how it lies once `turn` and `shift` have moved it and its `hull`.
    pub(super) fn place(
        &self,
        mut hull: Option<&mut Hull>,
        dimension: usize,
    ) -> Result<(f64, Placement), InputError> {
        let keys = self.keys;
        let position = |key: &str, values: &Option<Vec<f64>>| {
            values
                .as_deref()
                .map(|it| self.point(key, it, dimension))
                .transpose()
        };
        let moments = hull.as_ref().map(|it| it.moments(keys.hollow));
        let volume = (hull.as_ref().zip(moments.as_ref()))
            .map(|(hull, moments)| hull.thickness * moments.measure);
        let mass = self.mass(volume.filter(|_| !keys.hollow))?;
        let given = keys
            .inertia
            .as_ref()
            .map(|it| self.euler_tensor(it, dimension));
        let (centre, tensor, pivot) = match (
            position("centre_of_mass", &keys.centre_of_mass)?,
            given.transpose()?,
            moments,
        ) {
            (
                centre,
                tensor,
                Some(Moments {
                    centroid, spread, ..
                }),
            ) => (
                centre.unwrap_or(centroid),
                tensor.unwrap_or(spread * mass),
                centroid,
            ),
            (Some(centre), Some(tensor), None) => (centre, tensor, centre),
            _ => {
                return self.refuse(
                    "name",
                    "the body has no shape",
                    "give it one, or its `centre_of_mass` and `inertia`",
                );
            }
        };

        let (turn, shift) = (
            self.turn(dimension)?,
            position("shift", &keys.shift)?.unwrap_or_default(),
        );
        let change = turn.matrix() - Matrix3::identity();
        let moved = |x: Vector3<f64>| x + change * (x - pivot) + shift;
        for node in hull.iter_mut().flat_map(|it| &mut it.nodes) {
            *node = moved((*node).into()).into();
        }
        let gyration = (tensor.trace() / mass).sqrt();
        let size = hull.map_or(gyration, |it| {
            let (low, high) = bounds(it.nodes.iter().copied());
            separation(&low, &high) / 2.0
        });
        let euler_tensor = turn.matrix() * tensor * turn.matrix().transpose();
        let is_sound = mass.is_normal()
            && mass > 0.0
            && [size * size, euler_tensor.norm()]
                .iter()
                .all(|it| it.is_normal())
            && moved(centre).norm().is_finite()
            && (dimension == 2
                || euler_tensor.symmetric_eigenvalues().max()
                    < (1.0 - NO_INERTIA) * tensor.trace());
        if !is_sound {
            return self.refuse(
                "name",
                "the body's mass or inertia is zero or out of range",
                "check its shape and the units",
            );
        }
        let placement = Placement {
            centre: moved(centre),
            euler_tensor,
            size,
        };
        Ok((mass, placement))
    }

    /// Along z. `default` is that of the mesh.
    pub(super) fn thickness(&self, dimension: usize, default: f64) -> Result<f64, InputError> {
        match (self.keys.thickness, dimension) {
            (Some(_), 3) => self.refuse(
                "thickness",
                "this is for 2D bodies, but the solid is 3D",
                "remove it",
            ),
            (given, _) => Ok(given.map_or(default, Positive::get)),
        }
    }
}
