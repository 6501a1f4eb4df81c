//! Local refinement: each level of zones is a flow of its own, at half its parent's spacing.
//!
//! The levels overlap, as the grids of Berger and Oliger (1984) do. A parent takes one step, its child
//! takes two or more to the same time, and the parent's particles under the child then take the child's
//! state. They pass through a zone as tracers, so none is ever made or lost.
//!
//! From the inside outwards, a level has these layers. Their depth is the distance inside the zones,
//! in the level's own h.
//!
//! | Depth | Particles | Their state |
//! |---|---|---|
//! | Above 0 | Fluid | Their own |
//! | Down to −`FORCED_LAYER` | Fluid, which shifting puts in order | From the nearest parent |
//! | One support more | Guards: the 2ᴰ halves of each parent, which move with it | From that parent |
//!
//! A guard that crosses inwards becomes a fluid particle. A half that crosses outwards takes the
//! nearest fluid particle away. So the level holds as much fluid as its parent has there, whichever way
//! the flow or the zone moves, and also where a wall or a free surface meets the rim.

mod buckets;
mod distance;
mod exchange;
mod nest;
mod parents;
mod prolongation;
mod region;
mod restriction;
mod share;

pub(crate) use buckets::Buckets;
pub(crate) use exchange::Tally;
pub(crate) use nest::{Fields, Nest};
pub(crate) use prolongation::Moment;
pub(crate) use region::Region;
pub(crate) use share::Share;

/// In h. The halves of uneven parents are more uneven than shifting leaves particles, and a particle
/// feels little of what is farther away than this.
pub(crate) const FORCED_LAYER: f64 = 2.0;
