//! Checks single values against the case's dimensions and domain.

use glissade_formats::toml::{Spanned, TomlFile};
use glissade_formats::{Expression, InputError};
use glissade_geometry::{Aabb, Vector};

use super::schema::{self, Components, Point};
use crate::physics::model::{Domain, Profile, Side, VectorProfile};

/// The most facets of a built-in mesh, and the most points of a line probe.
pub(super) const MOST_PIECES: usize = 1_000_000;

pub(super) struct Values<'a, const D: usize>(pub &'a TomlFile);

impl<const D: usize> Values<'_, D> {
    fn array<T: Clone>(&self, list: &Spanned<Vec<T>>) -> Result<[T; D], InputError> {
        <[T; D]>::try_from(list.to_vec()).map_err(|_| {
            let cause = format!("this has {} components, but the case is {D}D", list.len());
            self.0.error(list, cause).remedy(format!(
                "give {D}, as elsewhere in the file, with a point as the decimal sign"
            ))
        })
    }

    pub(super) fn point(&self, point: &Point) -> Result<Vector<D>, InputError> {
        self.array(point).map(Vector::from)
    }

    pub(super) fn direction(&self, direction: &Point) -> Result<Vector<D>, InputError> {
        let unit = self.point(direction)?.try_normalize(0.0);
        unit.ok_or_else(|| {
            self.0
                .error(direction, "this direction has no length")
                .remedy("give a vector that is not zero")
        })
    }

    pub(super) fn bounds(&self, min: &Point, max: &Point) -> Result<Aabb<D>, InputError> {
        let bounds = Aabb {
            min: self.point(min)?,
            max: self.point(max)?,
        };
        if bounds
            .size()
            .iter()
            .all(|&length| length > 0.0 && length.is_finite())
        {
            return Ok(bounds);
        }
        Err(self
            .0
            .error(max, "`max` is not above `min` along every axis")
            .remedy("give the highest corner as `max`"))
    }

    pub(super) fn count(&self, count: &Spanned<usize>, least: usize) -> Result<usize, InputError> {
        if (least..=MOST_PIECES).contains(&**count) {
            return Ok(**count);
        }
        let error = self.0.error(count, format!("{count} is out of range"));
        Err(error.remedy(format!("give a number from {least} to {MOST_PIECES}")))
    }

    pub(super) fn scalar(&self, expression: &Expression) -> Profile<f64, D> {
        let (uniform, expression) = (!expression.depends_on_space(), expression.clone());
        Profile::new(move |x: &Vector<D>, t| expression.eval(x.as_slice(), t)).with_uniform(uniform)
    }

    pub(super) fn vector(&self, components: &Components) -> Result<VectorProfile<D>, InputError> {
        let components = self.array(components)?;
        if components
            .iter()
            .all(|component| component.as_constant().is_some())
        {
            return Ok(Profile::constant(Vector::from_fn(|a, _| {
                components[a].eval(&[], 0.0)
            })));
        }
        let uniform = !components.iter().any(Expression::depends_on_space);
        let function =
            move |x: &Vector<D>, t| Vector::from_fn(|a, _| components[a].eval(x.as_slice(), t));
        Ok(Profile::new(function).with_uniform(uniform))
    }

    pub(super) fn optional_vector(
        &self,
        components: &Option<Components>,
    ) -> Result<Option<VectorProfile<D>>, InputError> {
        components
            .as_ref()
            .map(|components| self.vector(components))
            .transpose()
    }

    /// A side that is neither periodic nor among those `used`, to which it is added.
    pub(super) fn side(
        &self,
        side: &Spanned<schema::Side>,
        domain: &Domain<D>,
        used: &mut Vec<Side>,
    ) -> Result<Side, InputError> {
        let number = **side as usize;
        let found = Side {
            axis: number / 2,
            upper: number % 2 == 1,
        };
        let (cause, remedy) = if found.axis >= D {
            (
                "does not exist in 2D",
                "use a side in x or y, or give the domain three coordinates",
            )
        } else if domain.periodic[found.axis] {
            (
                "is periodic",
                "take its axis out of `domain.periodic`, or use another side",
            )
        } else if used.contains(&found) {
            (
                "has a wall or an opening already",
                "give each side only one",
            )
        } else {
            used.push(found);
            return Ok(found);
        };
        Err(self
            .0
            .error(side, format!("the side {found} {cause}"))
            .remedy(remedy))
    }
}
