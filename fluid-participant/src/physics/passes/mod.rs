//! The passes of a time step over all particles. Each composes some terms, and its arguments say what
//! it reads and writes.

pub(crate) mod boundary_values;
pub(crate) mod capillary;
mod capillary_surface;
pub(crate) mod concentration;
pub(crate) mod density;
pub(crate) mod density_sums;
pub(crate) mod implicit_viscosity;
pub(crate) mod loads;
pub(crate) mod momentum;
pub(crate) mod momentum_sums;
pub(crate) mod scalars;
