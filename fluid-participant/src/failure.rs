//! Explains why a run has failed.

use glissade_coupling::Error;

use crate::physics::Diverged;
use crate::text::show;

impl<const D: usize> From<Diverged<D>> for Error {
    fn from(
        Diverged {
            time,
            position,
            speed,
        }: Diverged<D>,
    ) -> Self {
        let state = if speed.is_finite() {
            format!("has the speed {speed:.3e}")
        } else {
            "has a state that is not a number".into()
        };
        Self::failed(
            format!(
                "the flow diverged at t = {time:.6}: a particle near {} {state}",
                show(&position)
            ),
            "raise `sound_speed` or lower `numerics.courant`, and check that every expression stays finite; \
             in a coupled run, use a shorter time window or an acceleration",
        )
    }
}
