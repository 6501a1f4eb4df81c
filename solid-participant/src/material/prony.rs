//! Viscoelasticity by a Prony series: a generalised Maxwell model on top of any elastic law.
//!
//! The law gives the instantaneous stress `S0`. Each term holds an overstress `h`, with
//! `dh/dt + h / time = share dS0/dt`, and the stress is `(1 - sum share) S0 + sum h`. The shear part
//! and the pressure relax each with their own shares. A step is integrated exactly for an `S0` that
//! is linear in time (Simo and Hughes, Computational Inelasticity, chapter 10).

/// The six components of the shear part's stress, and then the pressure.
pub(super) type Stresses = nalgebra::SVector<f64, 7>;
pub(super) const PRESSURE: usize = 6;
const WIDTH: usize = 7;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PronyTerm {
    pub shear: f64,
    pub bulk: f64,
    pub time: f64,
}

/// Its history variables at a point are `S0`, each `h`, and the constant of the energy.
#[derive(Clone, Debug, Default)]
pub(crate) struct Prony(pub Vec<PronyTerm>);

/// Over one step, the stress is `factor S0 + memory`, component by component.
pub(super) struct Relaxation {
    pub factor: Stresses,
    pub memory: Stresses,
    /// Makes the potential of that stress the stored energy, for a step of no length.
    pub energy: f64,
}

impl PronyTerm {
    fn shares(&self) -> Stresses {
        Stresses::from_fn(|i, _| if i == PRESSURE { self.bulk } else { self.shear })
    }

    /// What a step leaves of the overstress at its start, and of one that builds up during it.
    fn decay(&self, step: f64) -> [f64; 2] {
        let x = step / self.time;
        [(-x).exp(), if x > 0.0 { -(-x).exp_m1() / x } else { 1.0 }]
    }
}

fn slot(history: &[f64], index: usize) -> Stresses {
    Stresses::from_column_slice(&history[index * WIDTH..][..WIDTH])
}

impl Prony {
    pub(crate) fn history_len(&self) -> usize {
        match self.0.len() {
            0 => 0,
            terms => (1 + terms) * WIDTH + 1,
        }
    }

    pub(super) fn relaxation(&self, history: &[f64], step: f64) -> Relaxation {
        let mut relaxation = Relaxation {
            factor: Stresses::repeat(1.0),
            memory: Stresses::zeros(),
            energy: history.last().copied().unwrap_or(0.0),
        };
        for (i, term) in self.0.iter().enumerate() {
            let ([old, new], shares) = (term.decay(step), term.shares());
            relaxation.factor -= shares * (1.0 - new);
            relaxation.memory +=
                slot(history, 1 + i) * old - shares.component_mul(&slot(history, 0)) * new;
        }
        relaxation
    }

    /// Takes the stresses in `history` over a step that ends with the elastic stress `now`.
    pub(super) fn advance(&self, history: &mut [f64], step: f64, now: &Stresses) {
        let change = now - slot(history, 0);
        for (i, term) in self.0.iter().enumerate() {
            let [old, new] = term.decay(step);
            let next = slot(history, 1 + i) * old + term.shares().component_mul(&change) * new;
            history[(1 + i) * WIDTH..][..WIDTH].copy_from_slice(next.as_slice());
        }
        history[..WIDTH].copy_from_slice(now.as_slice());
    }

    /// The energy in the springs. `elastic` and `moduli` are those of the shear part and of the bulk.
    /// The Maxwell arms count as Hookean springs of the initial moduli.
    pub(super) fn stored(&self, history: &[f64], elastic: [f64; 2], moduli: [f64; 2]) -> f64 {
        let mut energy = elastic[0] + elastic[1];
        for (i, term) in self.0.iter().enumerate() {
            let h = slot(history, 1 + i);
            let squares = [
                h.rows(0, 3).norm_squared() / 2.0 + h.rows(3, 3).norm_squared(),
                h[PRESSURE].powi(2),
            ];
            for (part, share) in [term.shear, term.bulk].into_iter().enumerate() {
                if share * moduli[part] > 0.0 {
                    energy += squares[part] / (2.0 * share * moduli[part]) - share * elastic[part];
                }
            }
        }
        energy
    }
}
