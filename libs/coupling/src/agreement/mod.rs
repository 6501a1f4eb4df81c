//! Whether the participants of a case fit together.
//!
//! preCICE exchanges whatever it is given: it maps between meshes however far apart, and knows
//! nothing of depth or gravity. So each participant has a [`Description`], and [`compare`] finds where
//! they disagree. The launcher gets the descriptions from `--check`. In a run, however it was
//! started, the participants pass them through files.

mod description;
mod finding;
mod meshes;
mod partners;
mod settings;
mod shape;
#[cfg(test)]
mod tests;

use coupling_config::PreciceConfig;

pub use self::description::Description;
pub use self::finding::{Finding, Severity};
pub use self::partners::NOT_CHECKED;
pub(crate) use self::partners::Partners;

/// Compares the participants of `config` that are `known`. Nothing is said of the others.
pub fn compare(config: &PreciceConfig, known: &[&Description]) -> Vec<Finding> {
    let mut findings = settings::compare(config, known);
    findings.extend(meshes::compare(config, known, &[]));
    findings
}
