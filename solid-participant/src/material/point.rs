//! A material at one integration point, over one step.

use nalgebra::Matrix6;

use super::prony::{PRESSURE, Relaxation, Stresses};
use super::{Bulk, Material, Order, Response, Voigt};
use crate::math::Point;

/// Newton's method for plane stress converges quadratically, so a last correction of this share of
/// the strain leaves rounding error only.
const CONDENSED: f64 = 1e-8;
const MAX_ITERATIONS: usize = 40;

/// The end of a step, and its length since the history variables were last updated.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Instant {
    pub time: f64,
    /// Infinite for the relaxed material.
    pub step: f64,
}

pub(crate) struct MaterialPoint<'a> {
    material: &'a Material,
    step: f64,
    relaxation: Option<Relaxation>,
    active: Option<Voigt>,
}

impl Material {
    /// How many history variables each integration point has.
    pub(crate) fn history_len(&self) -> usize {
        self.prony.history_len()
    }

    pub(crate) fn at(&self, position: &Point, now: Instant, history: &[f64]) -> MaterialPoint<'_> {
        let relaxes = !self.prony.0.is_empty();
        MaterialPoint {
            material: self,
            step: now.step,
            relaxation: relaxes.then(|| self.prony.relaxation(history, now.step)),
            active: (self.active.as_ref()).map(|it| it.pattern * it.tension.at(position, now.time)),
        }
    }
}

impl MaterialPoint<'_> {
    /// All of the response but that of the dilatation.
    pub(crate) fn shear(&self, strain: &Voigt, order: Order) -> Response {
        let mut response = self.material.law.shear(strain, order);
        if let Some(relaxation) = &self.relaxation {
            let (factor, memory) = (relaxation.factor[0], relaxation.memory.fixed_rows::<6>(0));
            response = Response {
                energy: response.energy * factor + memory.dot(strain) + relaxation.energy,
                stress: response.stress * factor + memory,
                tangent: response.tangent * factor,
            };
        }
        if let Some(active) = &self.active {
            response.energy += active.dot(strain);
            response.stress += active;
        }
        response
    }

    pub(crate) fn bulk(&self, theta: f64) -> Bulk {
        let bulk = self.material.law.bulk(theta);
        let Some(relaxation) = &self.relaxation else {
            return bulk;
        };
        let (factor, memory) = (relaxation.factor[PRESSURE], relaxation.memory[PRESSURE]);
        Bulk {
            energy: bulk.energy * factor + memory * theta,
            pressure: bulk.pressure * factor + memory,
            modulus: bulk.modulus * factor,
        }
    }

    /// The whole response, with the dilatation of this very point.
    pub(crate) fn respond(&self, strain: &Voigt, order: Order) -> Response {
        let mut response = self.shear(strain, order);
        let theta = self.material.law.dilatation(strain);
        let bulk = self.bulk(theta.energy);
        response.energy += bulk.energy;
        response.stress += theta.stress * bulk.pressure;
        if order == Order::Tangent {
            response.tangent += theta.tangent * bulk.pressure
                + theta.stress * (theta.stress * bulk.modulus).transpose();
        }
        response
    }

    /// Solves for the normal strains along the axes `free`, one or two, that leave no stress along
    /// them. The response is not finite if there are none.
    pub(crate) fn condense(&self, strain: &mut Voigt, free: &[usize]) -> Response {
        let is_linear = self.material.law.is_linear();
        free.iter().for_each(|&i| strain[i] = 0.0);
        if !is_linear {
            // Start from an unchanged volume.
            let theta = self.material.law.dilatation(strain).energy;
            let guess = (theta.ln_1p() * -2.0 / free.len() as f64).exp_m1() / 2.0;
            free.iter().for_each(|&i| strain[i] = guess);
        }
        for _ in 0..MAX_ITERATIONS {
            let mut response = self.respond(strain, Order::Tangent);
            // Gauss-Jordan elimination of the free components, which carries the correction along.
            let (mut correction, mut directions) = (Voigt::zeros(), Matrix6::identity());
            for &i in free {
                let column: Voigt = response.tangent.column(i).into();
                let (change, ratios) = (-response.stress[i] / column[i], column / column[i]);
                let direction: Voigt = directions.column(i).into();
                correction += direction * change;
                directions -= direction * ratios.transpose();
                response.energy += response.stress[i] * change / 2.0;
                response.stress += column * change;
                response.tangent -= column * ratios.transpose();
            }
            if is_linear || correction.amax() <= CONDENSED * strain.amax() + f64::EPSILON {
                *strain += correction;
                return response;
            }
            // No iteration more than halves the square of a stretch.
            let room = |&i: &usize| (0.25 + strain[i] / 2.0) / (-correction[i]).max(0.0);
            *strain += correction * free.iter().map(room).fold(1.0, f64::min);
        }
        Response {
            stress: Voigt::repeat(f64::NAN),
            ..Response::default()
        }
    }

    /// Takes `history` to the end of the step, where the strain and the dilatation are these.
    pub(crate) fn update(&self, strain: &Voigt, theta: f64, history: &mut [f64]) {
        let Material { law, prony, .. } = self.material;
        let Some(constant) = history.len().checked_sub(1) else {
            return;
        };
        let (shear, bulk) = (law.shear(strain, Order::Stress), law.bulk(theta));
        let join = |six: &Voigt, one| Stresses::from_iterator(six.iter().copied().chain([one]));
        prony.advance(history, self.step, &join(&shear.stress, bulk.pressure));
        let moduli = [self.material.shear_modulus(), law.bulk(0.0).modulus];
        let stored = prony.stored(history, [shear.energy, bulk.energy], moduli);
        let memory = prony.relaxation(history, 0.0).memory;
        history[constant] = stored - shear.energy - bulk.energy - memory.dot(&join(strain, theta));
    }
}
