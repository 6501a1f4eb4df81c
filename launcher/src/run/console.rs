//! What the user sees of a run, and the log that keeps the rest.

use std::collections::{HashSet, VecDeque};
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glissade_coupling::agreement::NOT_CHECKED;
use glissade_coupling::supervision::{Progress, complain, say};

use crate::check::Comparison;

/// On a terminal, progress is one line that is redrawn. Elsewhere it is a plain line now and then.
pub(super) struct Console {
    is_terminal: bool,
    shows_progress: bool,
    next_line: Instant,
    warned: HashSet<String>,
    /// The other solvers that the launcher has compared, though the participants cannot.
    known_by_deck: Vec<String>,
}

impl Console {
    pub(super) fn new() -> Self {
        Self {
            is_terminal: io::stdout().is_terminal(),
            shows_progress: false,
            next_line: Instant::now() + Duration::from_secs(2),
            warned: HashSet::new(),
            known_by_deck: Vec::new(),
        }
    }

    pub(super) fn progress(&mut self, progress: Progress) {
        if self.is_terminal {
            self.shows_progress = true;
            redraw(&progress.to_string());
        } else if Instant::now() >= self.next_line {
            self.next_line = Instant::now() + Duration::from_secs(10);
            say(progress);
        }
    }

    pub(super) fn clear(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            redraw("");
        }
    }

    pub(super) fn say(&mut self, speaker: Option<&str>, text: &str) {
        let is_known = |name: &String| {
            text.starts_with(NOT_CHECKED) && text.contains(&format!("that `{name}`"))
        };
        if !self.known_by_deck.iter().any(is_known) {
            self.clear();
            say(labelled(speaker, text));
        }
    }

    pub(super) fn show(&mut self, comparison: &Comparison) {
        let faults = comparison.faults.iter().map(ToString::to_string);
        for warning in faults.chain(comparison.warnings.iter().cloned()) {
            self.warn(None, &format!("warning: {warning}"));
        }
        let decks = comparison.decks.iter().flatten();
        self.known_by_deck = decks
            .filter_map(|it| it.description.participant.clone())
            .collect();
    }

    /// A warning about the configuration is shown once, though the check and each participant may give it.
    pub(super) fn warn(&mut self, speaker: Option<&str>, text: &str) {
        // Each has its own path to that file.
        let in_config = text.split_once(".xml:").map(|(_, rest)| rest);
        let key = in_config.unwrap_or(text);
        if !self.warned.contains(key) {
            self.clear();
            complain(labelled(speaker, text));
        }
        if speaker.is_none() || in_config.is_some() {
            self.warned.insert(key.to_owned());
        }
    }
}

fn labelled(speaker: Option<&str>, text: &str) -> String {
    speaker.map_or(text.to_owned(), |speaker| format!("{speaker}: {text}"))
}

fn redraw(line: &str) {
    let mut out = io::stdout();
    let _ = write!(out, "\r\x1b[K{line}").and_then(|()| out.flush());
}

/// A participant's raw output, such as libprecice's or another solver's: `glissade.log` in its
/// folder, made at the first line. Runs append to it.
pub(super) struct Transcript {
    path: PathBuf,
    file: Option<File>,
    last_lines: VecDeque<String>,
}

impl Transcript {
    pub(super) fn new(folder: &Path) -> Self {
        Self {
            path: folder.join("glissade.log"),
            file: None,
            last_lines: VecDeque::new(),
        }
    }

    pub(super) fn record(&mut self, line: String) {
        if self.file.is_none() {
            self.file = File::options()
                .create(true)
                .append(true)
                .open(&self.path)
                .ok();
        }
        if let Some(file) = &mut self.file {
            let _ = file.write_all(format!("{line}\n").as_bytes());
        }
        if !line.is_empty() {
            if self.last_lines.len() == 12 {
                self.last_lines.pop_front();
            }
            self.last_lines.push_back(line);
        }
    }

    /// The last lines, to follow an error's first line.
    pub(super) fn ending(&self) -> String {
        if self.last_lines.is_empty() {
            return String::new();
        }
        let lines = self
            .last_lines
            .iter()
            .map(|line| format!("\n  | {line:.300}"));
        format!(
            "\n  {} ends with:{}",
            self.path.display(),
            lines.collect::<String>()
        )
    }
}
