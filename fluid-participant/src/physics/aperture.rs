//! The place and shape of an opening: a whole side of the domain, or a flat patch anywhere.

use glissade_geometry::{Aabb, Vector, basis, unit};
use nalgebra::Vector2;

use super::model::Side;

/// Coordinates in an aperture's plane. In 2D the second is 0.
pub(crate) type InPlane = Vector2<f64>;

#[derive(Clone, Debug)]
pub(crate) struct Aperture<const D: usize> {
    pub centre: Vector<D>,
    /// The unit normal into the fluid.
    pub inward: Vector<D>,
    tangents: [Vector<D>; 2],
    pub extent: Extent,
}

#[derive(Clone, Debug)]
pub(crate) enum Extent {
    Side(Side),
    Patch(Outline),
}

/// The border of a patch. It may have several loops, as a ring has.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub edges: Vec<[InPlane; 2]>,
    /// Of the largest circle about the centre that lies inside, and the smallest that holds all.
    radii: [f64; 2],
}

impl Outline {
    /// The nearest point of the border, and the distance from it: negative inside.
    fn nearest(&self, x: &InPlane) -> (InPlane, f64) {
        let (mut nearest, mut square, mut is_inside) = (*x, f64::INFINITY, false);
        for [a, b] in &self.edges {
            let along = b - a;
            let point = a + along
                * ((x - a).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE))
                    .clamp(0.0, 1.0);
            if (point - x).norm_squared() < square {
                (nearest, square) = (point, (point - x).norm_squared());
            }
            is_inside ^= (a.y > x.y) != (b.y > x.y) && x.x < a.x + along.x * (x.y - a.y) / along.y;
        }
        (
            nearest,
            if is_inside {
                -square.sqrt()
            } else {
                square.sqrt()
            },
        )
    }
}

impl<const D: usize> Aperture<D> {
    pub(crate) fn side(side: Side, bounds: &Aabb<D>) -> Self {
        let mut centre = bounds.centre();
        centre[side.axis] = side.level(bounds);
        Self {
            centre,
            inward: unit(side.axis) * side.inward(),
            tangents: [1, 2].map(|k| unit((side.axis + k) % D) * f64::from(k < D)),
            extent: Extent::Side(side),
        }
    }

    /// `edges` are the border's segments, or in 2D its points, each given twice. Rows of particles
    /// follow the direction `along`, if there is one.
    pub(crate) fn patch(
        centre: Vector<D>,
        inward: Vector<D>,
        along: Option<Vector<D>>,
        edges: &[[Vector<D>; 2]],
    ) -> Self {
        let first = along.unwrap_or(basis(&inward)[1]);
        let second = Vector::<D>::from_fn(|a, _| match D {
            2 => 0.0,
            _ => {
                inward[(a + 1) % D] * first[(a + 2) % D] - inward[(a + 2) % D] * first[(a + 1) % D]
            }
        });
        let in_plane =
            |x: &Vector<D>| InPlane::new(first.dot(&(x - centre)), second.dot(&(x - centre)));
        let farthest = edges
            .iter()
            .flatten()
            .map(|x| in_plane(x).norm())
            .fold(0.0, f64::max);
        // In 2D a point of the border is drawn out across the line.
        let across = InPlane::y() * (farthest * f64::from(D == 2));
        let edges = edges
            .iter()
            .map(|[a, b]| [in_plane(a) - across, in_plane(b) + across])
            .collect();
        let mut outline = Outline {
            edges,
            radii: [0.0, farthest],
        };
        outline.radii[0] = (-outline.nearest(&InPlane::zeros()).1).max(0.0);
        Self {
            centre,
            inward,
            tangents: [first, second],
            extent: Extent::Patch(outline),
        }
    }

    pub(crate) fn as_side(&self) -> Option<Side> {
        match self.extent {
            Extent::Side(side) => Some(side),
            Extent::Patch(_) => None,
        }
    }

    #[inline]
    pub(crate) fn outline(&self) -> Option<&Outline> {
        match &self.extent {
            Extent::Side(_) => None,
            Extent::Patch(outline) => Some(outline),
        }
    }

    /// The distance from the plane, positive in the fluid.
    #[inline]
    pub(crate) fn depth(&self, x: &Vector<D>) -> f64 {
        (x - self.centre).dot(&self.inward)
    }

    #[inline]
    pub(crate) fn project(&self, x: &Vector<D>) -> Vector<D> {
        x - self.inward * self.depth(x)
    }

    /// The components of a vector along the plane.
    #[inline]
    pub(crate) fn across(&self, vector: &Vector<D>) -> InPlane {
        self.tangents.map(|tangent| tangent.dot(vector)).into()
    }

    #[inline]
    pub(crate) fn in_plane(&self, x: &Vector<D>) -> InPlane {
        self.across(&(x - self.centre))
    }

    #[inline]
    pub(crate) fn point(&self, at: &InPlane) -> Vector<D> {
        self.centre + self.tangents[0] * at.x + self.tangents[1] * at.y
    }

    /// The vector along the plane from `x` to the nearest point of the border, and how far outside the
    /// border `x` is. A side has none.
    pub(crate) fn border(&self, x: &Vector<D>) -> (Vector<D>, f64) {
        self.outline()
            .map_or((Vector::zeros(), f64::NEG_INFINITY), |outline| {
                let (nearest, margin) = outline.nearest(&self.in_plane(x));
                (self.point(&nearest) - self.project(x), margin)
            })
    }

    /// Whether `x`, at any depth, is inside the border or less than `slack` outside it.
    #[inline]
    pub(crate) fn spans(&self, x: &Vector<D>, slack: f64) -> bool {
        self.outline().is_none_or(|outline| {
            let (at, [inner, outer]) = (self.in_plane(x), outline.radii);
            let radius = at.norm();
            radius < inner + slack.min(0.0)
                || (radius < outer + slack && outline.nearest(&at).1 < slack)
        })
    }

    /// Whether `x` lies in it, to within `tolerance`.
    pub(crate) fn holds(&self, x: &Vector<D>, tolerance: f64) -> bool {
        self.depth(x).abs() < tolerance && self.spans(x, tolerance)
    }

    /// The box around it, in the plane.
    pub(crate) fn bounds(&self, domain: &Aabb<D>) -> Aabb<2> {
        let mut bounds = match self.outline() {
            Some(outline) => Aabb::around(outline.edges.iter().flatten().copied()),
            None => Aabb::around([domain.min, domain.max].map(|x| self.in_plane(&x))),
        };
        if D == 2 {
            (bounds.min.y, bounds.max.y) = (0.0, 0.0);
        }
        bounds
    }

    /// The middles of those cells of a grid over `bounds` that lie inside.
    pub(crate) fn samples(
        &self,
        domain: &Aabb<D>,
        [columns, rows]: [usize; 2],
    ) -> impl Iterator<Item = Vector<D>> {
        let (bounds, rows) = (self.bounds(domain), if D == 2 { 1 } else { rows });
        let cell = move |index: usize| {
            let part = InPlane::new(
                ((index / rows) as f64 + 0.5) / columns as f64,
                ((index % rows) as f64 + 0.5) / rows as f64,
            );
            self.point(&(bounds.min + part.component_mul(&bounds.size())))
        };
        (0..columns * rows).map(cell).filter(|x| self.spans(x, 0.0))
    }
}
