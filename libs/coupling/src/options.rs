//! The command-line options that the launcher and both participants share.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::OnceLock;

use clap::builder::FalseyValueParser;
use clap::{Args, ValueEnum};
use glissade_formats::parse_number;
use glissade_formats::toml::{Assignment, TomlFile};
use serde::{Deserialize, Serialize};

use crate::outline::{OUTLINE_VARIABLE, OutlineRequest};

/// What carries data between the participants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Backend {
    /// libprecice
    Precice,
    /// Built in: two of Glissade's participants, a serial scheme, nearest-neighbour mapping
    Embedded,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Precice => "precice",
            Self::Embedded => "embedded",
        })
    }
}

/// A participant's options. Flatten it into the executable's `clap::Parser`.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct Options {
    #[command(flatten)]
    pub run: RunOptions,
    /// Validate the input, print estimates as JSON, and write nothing
    #[arg(long, env = "GLISSADE_CHECK", value_parser = FalseyValueParser::new())]
    pub check: bool,
    /// Print the JSON Schema of the TOML input
    #[arg(long)]
    pub schema: bool,
    /// Print the coupled surfaces as JSON, without a preCICE configuration, and write nothing
    #[arg(long, env = OUTLINE_VARIABLE, value_name = "JSON", hide = true)]
    pub outline: Option<OutlineRequest>,
    #[arg(skip)]
    pub(crate) input: OnceLock<TomlFile>,
}

impl Options {
    /// Makes `file` the run's input: `--set` applies to it, and the run records its values.
    pub fn input(&self, file: TomlFile) -> TomlFile {
        let file = file.with(&self.run.set);
        self.input.get_or_init(|| file.clone());
        file
    }
}

/// The options of a run. Each has an environment variable, so that it passes through a `run.sh`.
#[derive(Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub struct RunOptions {
    /// The coupling back end [default: precice, where the build has it]
    #[arg(long, env = "GLISSADE_BACKEND")]
    pub backend: Option<Backend>,
    /// End at this simulated time, in place of the case's own
    #[arg(long, env = "GLISSADE_END_TIME", value_name = "T", value_parser = positive)]
    #[arg(allow_negative_numbers = true)]
    pub end_time: Option<f64>,
    /// The particle spacing, in place of the case's own
    #[arg(long, env = "GLISSADE_SPACING", value_name = "DX", value_parser = positive)]
    #[arg(allow_negative_numbers = true)]
    pub spacing: Option<f64>,
    /// Replace an entry of [constants] in each file that has it. Repeat it for several
    #[arg(
        long,
        env = "GLISSADE_SET",
        value_name = "NAME=VALUE",
        value_delimiter = ';'
    )]
    pub set: Vec<Assignment>,
    /// Threads for each participant or rank [default: one for each of its cores]
    #[arg(long, env = "GLISSADE_THREADS", value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Continue from the newest complete restart point
    #[arg(long, env = "GLISSADE_RESUME", value_parser = FalseyValueParser::new())]
    pub resume: bool,
    /// Wall-clock seconds between restart points [default: 60, or more if writing one is slow]
    #[arg(long, env = "GLISSADE_RESTART_INTERVAL", value_name = "SECONDS", value_parser = positive)]
    pub restart_interval: Option<f64>,
    /// Wall-clock seconds to wait for a partner to start [default: 120]
    #[arg(long, env = "GLISSADE_CONNECT_TIMEOUT", value_name = "SECONDS", value_parser = positive)]
    pub connect_timeout: Option<f64>,
}

/// Parses the value of an option that is a time or a length.
pub fn positive(word: &str) -> Result<f64, String> {
    match parse_number(word)? {
        value if value > 0.0 => Ok(value),
        _ => Err("it must be above zero".to_owned()),
    }
}

impl RunOptions {
    /// These options as environment variables; `None` for one that must be unset.
    pub fn environment(&self) -> [(&'static str, Option<String>); 8] {
        fn text(value: Option<impl ToString>) -> Option<String> {
            value.map(|value| value.to_string())
        }
        let set = self.set.iter().map(ToString::to_string);
        [
            ("GLISSADE_SET", set.reduce(|all, next| all + ";" + &next)),
            ("GLISSADE_BACKEND", text(self.backend)),
            ("GLISSADE_END_TIME", text(self.end_time)),
            ("GLISSADE_SPACING", text(self.spacing)),
            ("GLISSADE_THREADS", text(self.threads)),
            ("GLISSADE_RESUME", text(self.resume.then_some(1))),
            ("GLISSADE_RESTART_INTERVAL", text(self.restart_interval)),
            ("GLISSADE_CONNECT_TIMEOUT", text(self.connect_timeout)),
        ]
    }
}
