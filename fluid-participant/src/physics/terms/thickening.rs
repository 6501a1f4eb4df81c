//! A viscosity that follows a transported scalar, by a table of factors.
//!
//! The factor's logarithm is linear between the rows, as a viscosity's nearly is in a temperature or a
//! concentration. Beyond the table it is constant.

use crate::physics::model::Model;
use crate::physics::particles::{Real, State};
use crate::physics::rheology::Thickening;

impl<R: Real, const D: usize> State<'_, R, D> {
    /// The product of all scalars' factors.
    #[inline]
    pub(crate) fn thickening(&self, model: &Model<D>, slot: usize) -> f64 {
        let factor = |it: &Thickening| it.factor(self.carried[it.scalar].at(slot));
        model.rheology.thickenings.iter().map(factor).product()
    }
}

impl Thickening {
    #[inline]
    fn factor(&self, value: f64) -> f64 {
        let above = self.rows.partition_point(|row| row[0] < value);
        let [low, high] = [above.saturating_sub(1), above.min(self.rows.len() - 1)];
        let ([a, from], [b, to]) = (self.rows[low], self.rows[high]);
        let share = if b > a { (value - a) / (b - a) } else { 0.0 };
        (from + share * (to - from)).exp()
    }
}
