//! Input, output and the commands around a run, through the executables.

mod check;
#[path = "../../../libs/formats/tests/formats/forms.rs"]
mod forms;
mod guides;
mod help;
mod input;
mod keys;
mod new;
mod own_case;
mod report;
mod results;
mod sweeps;
mod walls;

/// Options that make the FSI2 tutorial run in a moment.
const BRIEFLY: &str = "--spacing 0.02 --end-time 0.02";
