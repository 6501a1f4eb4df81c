//! A guard against libprecice's accelerations on data that does not change.
//!
//! A window may be repeated although the accelerated data has a residual of exactly zero: for
//! `<min-iterations>`, or for a measure on other data. That is common before the fluid reaches the
//! solid. Aitken's second factor is then 0/0. A quasi-Newton method gets a column of zeros, which its
//! QR factorisation lacks, and libprecice 3.3 and 3.4 crash on it. A build without assertions survives
//! if a QR2 filter removes the column.

use coupling_config::{Acceleration, Adapter, Scheme, Tag};
use glissade_formats::InputError;

use crate::connection::Connection;
use crate::error::Error;
use crate::interface::Interface;
use crate::supervision::short;

/// What a zero residual does to the run.
pub(crate) enum Outlook {
    /// libprecice is going to crash, or to give NaN.
    Fatal(InputError),
    /// It may.
    Doubtful(InputError),
}

pub(crate) struct ZeroResidualGuard {
    /// Whether the accelerated data includes what this participant writes, and what it reads.
    watches_written: bool,
    watches_read: bool,
    /// The written data at the window's start.
    written: Vec<f64>,
    is_first_window: bool,
    is_fatal_at_start: bool,
    is_fatal_later: bool,
    remedy: &'static str,
    tag: Tag,
    min_iterations: u64,
}

fn written(interfaces: &[Interface]) -> impl Iterator<Item = f64> {
    let sets = interfaces.iter().flat_map(|it| &it.writes);
    sets.flat_map(|it| &it.values).copied()
}

fn child<'a>(tag: &'a Tag, prefix: &str) -> Option<&'a Tag> {
    tag.children.iter().find(|it| it.name.starts_with(prefix))
}

impl ZeroResidualGuard {
    /// `None` if the scheme is safe, or if this participant does not see all of its data.
    pub(crate) fn new(
        adapter: &Adapter,
        interfaces: &[Interface],
        is_resumed: bool,
    ) -> Option<Self> {
        let name = adapter.name();
        let [scheme]: [&Scheme; 1] = adapter.schemes().collect::<Vec<_>>().try_into().ok()?;
        let mut tags = adapter.config().root.children.iter();
        let tag = child(tags.find(|it| it.span == scheme.span)?, "acceleration:")?;
        let takes_two_steps = scheme.min_iterations > 2;
        let (is_fatal_at_start, is_fatal_later, remedy) = match scheme.acceleration.as_ref()? {
            Acceleration::Aitken { .. } if takes_two_steps => {
                (true, true, "make <min-iterations> at most 2")
            }
            Acceleration::QuasiNewton => {
                let is_filtered =
                    child(tag, "filter").is_some_and(|it| it.get("type") == Some("QR2"));
                let relaxes_first =
                    child(tag, "initial-relaxation").is_some_and(|it| it.flag("enforce"));
                if relaxes_first && !takes_two_steps {
                    return None;
                }
                let is_fatal = tag.name.ends_with("ILS") && !is_filtered;
                (
                    is_fatal,
                    false,
                    "remove <min-iterations>, and measure convergence on the accelerated data alone; or use <acceleration:aitken> with at most 2 <min-iterations>",
                )
            }
            _ => return None,
        };
        if !scheme
            .exchanges
            .iter()
            .all(|it| it.from == name || it.to == name)
        {
            return None;
        }
        // A serial scheme accelerates the data of its second participant, and the others all data.
        let is_first = scheme.participants[0] == name;
        let sends_initial_data = is_resumed
            || scheme
                .exchanges
                .iter()
                .any(|it| it.from == name && it.initialize);
        Some(Self {
            watches_written: !(scheme.is_serial() && is_first),
            watches_read: !scheme.is_serial() || is_first,
            written: written(interfaces)
                .map(|it| if sends_initial_data { it } else { 0.0 })
                .collect(),
            is_first_window: true,
            is_fatal_at_start,
            is_fatal_later,
            remedy,
            tag: tag.clone(),
            min_iterations: scheme.min_iterations,
        })
    }

    pub(crate) fn next_window(&mut self, interfaces: &[Interface]) {
        self.written.clear();
        self.written.extend(written(interfaces));
        self.is_first_window = false;
    }

    /// After a window's first iteration has been rejected: whether its residual was zero all the same.
    pub(crate) fn is_met(
        &self,
        interfaces: &mut [Interface],
        connection: &mut dyn Connection,
    ) -> Result<bool, Error> {
        if self.watches_written && !written(interfaces).eq(self.written.iter().copied()) {
            return Ok(false);
        }
        for interface in interfaces.iter_mut().filter(|_| self.watches_read) {
            if interface.read_data_changes(connection)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For a zero residual in the window that starts at `time`.
    pub(crate) fn outlook(&self, adapter: &Adapter, time: f64) -> Outlook {
        let reason = match self.min_iterations {
            0 | 1 => "for a convergence measure".to_owned(),
            least => format!("for <min-iterations> of {least}"),
        };
        let error = |verb: &str| {
            let cause = format!(
                "libprecice's <{}> {verb} on a zero residual: its data does not change in the window from t = {}, as when the solid has no load yet, but the window is repeated {reason}",
                self.tag.name,
                short(time)
            );
            adapter
                .config()
                .source
                .error_at(self.tag.span.clone(), cause)
                .remedy(self.remedy)
        };
        match self.is_fatal_later || self.is_fatal_at_start && self.is_first_window {
            true => Outlook::Fatal(error("would crash or give NaN")),
            false => Outlook::Doubtful(error("may crash")),
        }
    }
}
