//! Values that vary in place and time.

use std::sync::Arc;

use crate::math::Point;

type Function = dyn Fn(&Point, f64) -> f64 + Send + Sync;

/// A number that depends on the undeformed position and on time.
#[derive(Clone)]
pub(crate) enum Field {
    Constant(f64),
    Uniform(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
    Varying(Arc<Function>),
}

impl Default for Field {
    fn default() -> Self {
        Self::Constant(0.0)
    }
}

impl Field {
    pub(crate) fn at(&self, position: &Point, time: f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Uniform(function) => function(time),
            Self::Varying(function) => function(position, time),
        }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Self {
        match self.clone() {
            Self::Constant(value) => Self::Constant(factor * value),
            Self::Uniform(function) => Self::Uniform(Arc::new(move |time| factor * function(time))),
            Self::Varying(function) => {
                Self::Varying(Arc::new(move |x, time| factor * function(x, time)))
            }
        }
    }

    /// The same field on a clock that reads `by` more.
    pub(crate) fn delayed(&self, by: f64) -> Self {
        match self.clone() {
            Self::Constant(value) => Self::Constant(value),
            Self::Uniform(function) => Self::Uniform(Arc::new(move |time| function(time - by))),
            Self::Varying(function) => {
                Self::Varying(Arc::new(move |x, time| function(x, time - by)))
            }
        }
    }

    pub(crate) fn is_uniform(&self) -> bool {
        !matches!(self, Self::Varying(_))
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Constant(value) if *value == 0.0)
    }
}
