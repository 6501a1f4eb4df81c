//! Surface meshes, analytic shapes and closest points, in 2D and 3D.

mod aabb;
mod bvh;
mod cone;
mod crossing;
mod facet;
pub mod repair;
mod shadow;
mod shape;
mod surface;
mod tessellate;

pub use aabb::Aabb;
pub use crossing::{Crossing, CrossingSearch};
pub use facet::Facet;
pub use shape::{Shape, basis, unit};
pub use surface::{Foot, Surface};

/// A point or a direction in `D` dimensions, where `D` is 2 or 3.
pub type Vector<const D: usize> = nalgebra::SVector<f64, D>;
