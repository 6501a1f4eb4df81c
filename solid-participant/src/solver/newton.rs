//! Newton's method, with a factorisation that is kept for as long as it pays.
//!
//! Between factorisations, Broyden's update corrects the old tangent, in the form that stores only
//! the steps (Kelley, Iterative Methods for Linear and Nonlinear Equations, section 7.3). It also
//! makes up for the unsymmetric part of a follower load's stiffness. Every decision rests on counts
//! of operations and never on a clock, so a run repeats bit for bit.

use nalgebra::Matrix3;

use super::Failure;
use super::residual::{Residual, Weights};
use crate::linear::{LinearSystem, Singular, Unknowns};
use crate::math::{Vector, add_scaled, distance, dot, norm, zeros};

// The constants here were chosen by trial. They change the effort, and not the solution.

/// Iterations and factorisations after which a step is given up and halved.
const MAX_ITERATIONS: usize = 80;
const MAX_FACTORISATIONS: usize = 16;
/// A tangent is as good as fresh within this share of the step's displacement from where it was formed.
const STILL_FRESH: f64 = 1e-3;
/// A change of the tangent's weights by this share, from a new step size, asks for a new factor.
const MAX_MISMATCH: f64 = 0.2;
/// The largest factor by which Broyden's update may lengthen a correction.
const MAX_GAIN: f64 = 10.0;
/// The shortest share of a step that one backtrack of the line search keeps.
const MIN_BACKTRACK: f64 = 0.3;
/// The rounding error of a correction, relative to the displacement and to the size of the mesh.
const DISPLACEMENT_ROUNDING: f64 = 1e-13;
const COORDINATE_ROUNDING: f64 = 1e-17;
/// Corrections that have stopped shrinking are rounding error below these shares of the step's
/// displacement and of the whole one.
const NOISE_OF_STEP: f64 = 1e-4;
const NOISE_OF_TOTAL: f64 = 1e-9;
/// Broyden steps after which the tangent is formed anew.
const MEMORY: usize = 12;
const MAX_BACKTRACKS: usize = 8;
/// The line search accepts a step that overshoots by less than this share of the initial slope.
const OVERSHOOT: f64 = 0.8;

/// Where a tangent was formed: enough to form it again after a restart.
#[derive(Clone)]
pub(super) struct Linearisation<const D: usize> {
    pub displacement: Vec<Vector<D>>,
    pub time: f64,
    pub weights: Weights,
    pub history: Vec<f64>,
    /// As [`Residual::dyads`].
    pub dyads: Vec<Matrix3<f64>>,
}

pub(super) struct Newton<const D: usize> {
    pub system: LinearSystem<D>,
    pub tangent: Linearisation<D>,
    pub is_factorised: bool,
    /// Iterations since the last factorisation that a fresh tangent would have saved.
    pub debt: u64,
    pub iterations: u64,
    pub factorisations: u64,
    /// After a solution, what is left to add to the guess.
    pub correction: Vec<Vector<D>>,
    /// The price of a factorisation, in iterations.
    price: f64,
    /// The size of a displacement that is lost in the rounding of the coordinates.
    rounding: f64,
    /// The steps since the last factorisation, each with its squared norm.
    steps: Vec<(Vec<Vector<D>>, f64)>,
    remembered: usize,
}

impl<const D: usize> Newton<D> {
    pub(super) fn new(residual: &Residual<D>) -> Result<Self, Failure> {
        let (body, mesh) = (residual.body, &residual.model.mesh);
        let unknowns = Unknowns {
            held: &residual.held,
            expansions: &residual.constraints.expansions,
            first_internal: residual.model.nodes(),
        };
        let system = LinearSystem::new(body, &unknowns).map_err(|_| Failure::TooLarge)?;
        let (factorising, solving) = system.costs();
        let (assembling, evaluating) = body.costs();
        Ok(Self {
            system,
            tangent: Linearisation {
                displacement: zeros(body.nodes()),
                time: 0.0,
                weights: residual.weights,
                history: vec![0.0; body.history_len],
                dyads: Vec::new(),
            },
            is_factorised: false,
            debt: 0,
            iterations: 0,
            factorisations: 0,
            correction: zeros(body.nodes()),
            price: (factorising + assembling) / (solving + evaluating),
            rounding: COORDINATE_ROUNDING * mesh.size() * (body.nodes() as f64).sqrt(),
            steps: vec![(zeros(body.nodes()), 0.0); MEMORY],
            remembered: 0,
        })
    }

    /// Factorises the tangent at `self.tangent`.
    pub(super) fn factorise(&mut self, residual: &mut Residual<D>) -> Result<(), Failure> {
        residual.assemble(&self.tangent, &mut self.system.matrix);
        let outcome = self.system.factorise();
        self.is_factorised = outcome.is_ok();
        outcome.map_err(|Singular { node }| Failure::Singular { node })
    }

    /// Factorises the tangent at the guess.
    fn refresh(&mut self, residual: &mut Residual<D>) -> Result<(), Failure> {
        self.tangent.displacement.copy_from_slice(&residual.guess);
        (self.tangent.time, self.tangent.weights) = (residual.time, residual.weights);
        self.tangent.history.copy_from_slice(&residual.history);
        self.tangent.dyads.clone_from(&residual.dyads);
        (self.debt, self.remembered) = (0, 0);
        self.factorisations += 1;
        self.factorise(residual)
    }

    /// By what share the step size has changed the tangent's weights.
    fn mismatch(&self, residual: &Residual<D>) -> f64 {
        let (old, new) = (self.tangent.weights, residual.weights);
        let share = |old: f64, new: f64| {
            if old == new {
                0.0
            } else {
                (old / new - 1.0).abs()
            }
        };
        let others = share(old.dashpot, new.dashpot).max(share(old.relaxation, new.relaxation));
        share(old.mass, new.mass)
            .max(share(old.stiffness, new.stiffness))
            .max(others)
    }

    /// Whether a tangent at the guess would differ from the one that is kept.
    fn is_outdated(&self, residual: &Residual<D>) -> bool {
        let moved = || {
            distance(&residual.guess, &self.tangent.displacement) > STILL_FRESH * residual.travel()
        };
        self.mismatch(residual) > 1e-9 || (!residual.is_linear && moved())
    }

    /// Before a new step, replaces a tangent that has cost as many iterations as a new one does.
    pub(super) fn prepare(&mut self, residual: &mut Residual<D>) -> Result<(), Failure> {
        let is_due = self.debt as f64 > self.price && self.is_outdated(residual);
        if !self.is_factorised || is_due || self.mismatch(residual) > MAX_MISMATCH {
            self.refresh(residual)?;
        }
        Ok(())
    }

    /// Iterates from a guess whose residual is known.
    pub(super) fn solve(&mut self, residual: &mut Residual<D>) -> Result<(), Failure> {
        self.remembered = 0;
        let mut last_was_fresh = !self.is_outdated(residual);
        // The first and the latest correction with this tangent, and the work of the first
        // correction with each of the last two.
        let (mut first, mut latest, mut works) = (0.0, f64::INFINITY, [f64::INFINITY; 2]);
        let (mut factorisations, mut cautious) = (0, false);
        for iteration in 0..MAX_ITERATIONS {
            self.system.solve(&residual.values, &mut self.correction);
            let mut size = norm(&self.correction);
            let (travel, reach) = (residual.travel(), norm(&residual.guess));
            let target =
                residual.stage.tolerance * travel + DISPLACEMENT_ROUNDING * reach + self.rounding;
            // In a very slender body, rounding error may stop the corrections above the target.
            let is_noise = factorisations > 1
                && size > latest / 2.0
                && size < NOISE_OF_STEP * travel + NOISE_OF_TOTAL * reach;
            if size <= target || is_noise {
                return residual
                    .inverted
                    .map_or(Ok(()), |cell| Err(Failure::Inverted { cell }));
            } else if !size.is_finite() {
                break;
            }

            let k = self.remembered as f64;
            let is_slow = iteration > 0 && {
                let rate = (size / first).powf(k.max(1.0).recip());
                let remaining = (target / size).ln() / rate.ln();
                rate >= 1.0 || (remaining > self.price + 2.0 && k >= self.price / 8.0)
            };
            if self.remembered == MEMORY || cautious || (is_slow && self.is_outdated(residual)) {
                if size > latest && !last_was_fresh && self.remembered > 0 {
                    add_scaled(
                        &mut residual.guess,
                        -1.0,
                        &self.steps[self.remembered - 1].0,
                    );
                    residual.evaluate();
                }
                factorisations += 1;
                if factorisations > MAX_FACTORISATIONS {
                    break;
                }
                self.refresh(residual)?;
                self.system.solve(&residual.values, &mut self.correction);
                size = norm(&self.correction);
                // A slender body that turns stretches first and relaxes next, and a line search
                // would only hold it back. It is for when two full steps bring no progress.
                let work = dot(&self.correction, &residual.values).abs();
                cautious = factorisations > 3 && work > works[0];
                (works, last_was_fresh) = ([works[1], work], true);
            } else if iteration > 0 {
                self.debt += 1;
                last_was_fresh = false;
            }
            if self.remembered == 0 {
                first = size;
            }
            latest = size;
            self.update_by_broyden();
            self.search_line(residual, cautious)?;
            self.iterations += 1;
        }
        Err(self.divergence())
    }

    fn divergence(&self) -> Failure {
        let sizes = self.correction.iter().map(|c| c.norm_squared()).enumerate();
        let node = sizes
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(node, _)| node);
        Failure::Diverged { node }
    }

    /// Turns the plain correction into Broyden's, and remembers it.
    fn update_by_broyden(&mut self) {
        let (z, steps) = (&mut self.correction, &mut self.steps);
        if let Some(last) = self.remembered.checked_sub(1) {
            for j in 0..last {
                let factor = dot(&steps[j].0, z) / steps[j].1;
                add_scaled(z, factor, &steps[j + 1].0);
            }
            let gain = (1.0 - dot(&steps[last].0, z) / steps[last].1)
                .recip()
                .clamp(-MAX_GAIN, MAX_GAIN);
            z.iter_mut().for_each(|z| *z *= gain);
        }
        steps[self.remembered].0.copy_from_slice(z);
        steps[self.remembered].1 = dot(z, z);
        self.remembered += 1;
    }

    /// Moves the guess along the correction, but not to where an element has no volume, nor, if
    /// `cautious`, far past the point where the residual stops doing work along it.
    fn search_line(&mut self, residual: &mut Residual<D>, cautious: bool) -> Result<(), Failure> {
        let initial = if cautious {
            dot(&self.correction, &residual.values)
        } else {
            0.0
        };
        let (mut taken, mut length) = (0.0, 1.0);
        for backtracks in 0..=MAX_BACKTRACKS {
            add_scaled(&mut residual.guess, length - taken, &self.correction);
            taken = length;
            residual.evaluate();
            let slope = dot(&self.correction, &residual.values);
            let overshoots =
                cautious && slope / initial < -OVERSHOOT && backtracks < MAX_BACKTRACKS;
            if slope.is_finite() && !overshoots {
                // Broyden's formula in this form holds for full steps only.
                self.remembered = if backtracks == 0 { self.remembered } else { 0 };
                return Ok(());
            }
            length *= if overshoots {
                (initial / (initial - slope)).max(MIN_BACKTRACK)
            } else {
                0.5
            };
        }
        Err(residual
            .inverted
            .map_or(self.divergence(), |cell| Failure::Inverted { cell }))
    }
}
