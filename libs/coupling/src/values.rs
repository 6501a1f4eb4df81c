//! Holds `--set` against the input's constants, and against the run that this one continues.

use glissade_formats::InputError;
use glissade_formats::toml::{Assignment, Record};

use crate::options::Options;
use crate::restart::RestartPoint;

/// The names of the constants of the run's input.
pub(crate) fn names(options: &Options) -> Vec<String> {
    let records = options.input.get().into_iter().map(|file| file.record());
    records.flat_map(|it| it.constants.into_keys()).collect()
}

/// Refuses a `--set` of a name that is not among `constants`.
pub fn require_constants(set: &[Assignment], constants: &[String]) -> Result<(), InputError> {
    let Some(stray) = set.iter().find(|it| !constants.contains(&it.name)) else {
        return Ok(());
    };
    let name = &stray.name;
    Err(
        InputError::new(format!("--set {stray}: there is no constant `{name}`"))
            .suggest(name, constants)
            .remedy("--set replaces entries of [constants], which any number of the file may use"),
    )
}

/// A constant that was replaced must not fall back to the file's value unnoticed.
pub(crate) fn require_same_set(point: &RestartPoint, set: &[Assignment]) -> Result<(), InputError> {
    let header = &point.header;
    let is_forgotten = |old: &&Assignment| {
        header.values.constants.contains_key(&old.name) && set.iter().all(|it| it.name != old.name)
    };
    match header.set.iter().find(is_forgotten) {
        None => Ok(()),
        Some(old) => Err(
            InputError::new(format!("the run was started with --set {old}"))
                .in_file(&point.path)
                .remedy("give it again, or start afresh without --resume"),
        ),
    }
}

/// A warning for each value that a resumed run changes, so that its summary has both.
pub(crate) fn changes(before: &Record, now: &Record) -> Vec<String> {
    let constants = before.constants.iter().filter_map(|(name, old)| {
        let new = now.constants.get(name).filter(|&new| new != old)?;
        Some(format!("the run resumes with {name} = {new}, after {old}"))
    });
    let series = before.series.iter().filter_map(|(name, old)| {
        now.series.get(name).filter(|&new| new != old)?;
        Some(format!("the run resumes with other data for `{name}`"))
    });
    constants.chain(series).collect()
}
