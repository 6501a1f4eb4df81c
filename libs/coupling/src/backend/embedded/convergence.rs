//! The second participant's part of an implicit scheme: convergence and relaxation, by libprecice's
//! rules.

use coupling_config::{Acceleration, Criterion, Scheme};

use super::fields::{Field, Fields};
use crate::backend::setup::Setup;
use crate::error::Error;
use crate::logs::{self, Log};

/// libprecice logs a relative change as infinite where the norm that it refers to is below this.
const NUMERICAL_ZERO: f64 = 1e-14;

/// The convergence measures and the relaxation of one scheme.
pub(super) struct Convergence {
    scheme: Scheme,
    /// The change in each measure's data in the window's first iteration.
    first_changes: Vec<f64>,
    /// Aitken's last factor and residual.
    pub factor: Option<f64>,
    residual: Vec<f64>,
    log: Log,
}

/// The residual of the fixed-point iteration: new values minus those of the iteration before.
fn change(field: &Field) -> impl Iterator<Item = f64> {
    field
        .end
        .iter()
        .zip(&field.previous)
        .map(|(new, old)| new - old)
}

fn norm(values: impl Iterator<Item = f64>) -> f64 {
    values.map(|value| value * value).sum::<f64>().sqrt()
}

impl Convergence {
    pub(super) fn new(setup: &Setup, scheme: &Scheme) -> Result<Self, Error> {
        let name = logs::file_name(setup.adapter.name(), "convergence");
        let mut log = Log::open(setup.run.folder(), &name, &setup.saved.logs)?;
        let columns = scheme.measures.iter().map(|measure| {
            let kind = match measure.criterion {
                Criterion::Absolute(_) => "Abs",
                Criterion::Relative(_) => "Rel",
                Criterion::AbsoluteOrRelative(..) => "AbsOrRel",
                Criterion::ResidualRelative(_) => "Drop",
            };
            format!("  Res{kind}({}:{})", measure.field.mesh, measure.field.data)
        });
        log.head(&format!(
            "  TimeWindow  Iteration{}",
            columns.collect::<String>()
        ))?;
        Ok(Self {
            scheme: scheme.clone(),
            first_changes: vec![0.0; scheme.measures.len()],
            factor: setup.saved.relaxation,
            residual: Vec::new(),
            log,
        })
    }

    /// Whether the window is accepted after this iteration.
    pub(super) fn accepts(
        &mut self,
        fields: &Fields,
        window: u64,
        iteration: u64,
    ) -> Result<bool, Error> {
        let mut row = vec![logs::integer(window), logs::integer(iteration)];
        let (mut all, mut one_suffices, mut strict_fails) =
            (!self.scheme.measures.is_empty(), false, None);
        for (measure, first) in self.scheme.measures.iter().zip(&mut self.first_changes) {
            let field = &fields.all[fields.index(&measure.field.mesh, &measure.field.data)];
            let (change, size) = (norm(change(field)), norm(field.end.iter().copied()));
            if iteration == 1 {
                *first = change;
            }
            let ratio = |to: f64| {
                if to > NUMERICAL_ZERO {
                    change / to
                } else {
                    f64::INFINITY
                }
            };
            let (converged, logged) = match measure.criterion {
                Criterion::Absolute(limit) => (change <= limit, change),
                Criterion::Relative(limit) => (change <= limit * size, ratio(size)),
                Criterion::AbsoluteOrRelative(a, r) => (change <= a.max(r * size), ratio(size)),
                Criterion::ResidualRelative(limit) => (change < limit * *first, ratio(*first)),
            };
            row.push(logs::real(logged));
            all &= converged;
            one_suffices |= converged && measure.suffices;
            strict_fails = strict_fails.or((!converged && measure.strict).then_some(&field.data));
        }
        self.log.row(row)?;
        let is_last = self.scheme.max_iterations == Some(iteration);
        if let Some(data) = strict_fails.filter(|_| is_last) {
            return Err(Error::failed(
                format!(
                    "`{data}`, whose measure is strict, did not converge in {iteration} iterations"
                ),
                "use a smaller <time-window-size>, stronger relaxation or more <max-iterations>",
            ));
        }
        let converged = all || one_suffices && strict_fails.is_none();
        Ok(is_last || converged && iteration >= self.scheme.min_iterations)
    }

    /// The weight of the new values against those of the iteration before.
    pub(super) fn relaxation(&mut self, fields: &Fields, iteration: u64) -> Option<f64> {
        let (initial, field) = match self.scheme.acceleration.as_ref()? {
            Acceleration::Constant(factor) => return Some(*factor),
            Acceleration::Aitken { initial, fields } => (*initial, fields.first()?),
            Acceleration::QuasiNewton => return None,
        };
        let field = &fields.all[fields.index(&field.mesh, &field.data)];
        let last = self.factor.unwrap_or(initial);
        let factor = if iteration == 1 {
            last.clamp(-initial, initial)
        } else {
            let pairs = change(field)
                .zip(&self.residual)
                .map(|(new, old)| (*old, new - old));
            let (a, b) = pairs.fold((0.0, 0.0), |(a, b), (r, dr)| (a + r * dr, b + dr * dr));
            // A factor of zero would stay zero for ever.
            Some(-last * (a / b))
                .filter(|it| it.is_normal())
                .unwrap_or(last)
        };
        self.residual.clear();
        self.residual.extend(change(field));
        Some(*self.factor.insert(factor))
    }
}
