//! preCICE's iteration and watch-point logs, which continue across a restart on both back ends.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use coupling_config::Participant;

use crate::error::Error;
use crate::supervision::complain;

/// The size in bytes of each log, by file name.
pub(crate) type Lengths = BTreeMap<String, u64>;

pub(crate) fn file_name(participant: &str, kind: &str) -> String {
    format!("precice-{participant}-{kind}.log")
}

/// The names of all the logs that a participant may have.
pub(crate) fn file_names(participant: &Participant) -> Vec<String> {
    let points = participant.watch_points.iter();
    let points = points.map(|point| format!("watchpoint-{}", point.name));
    let integrals = participant.watch_integrals.iter();
    let integrals = integrals.map(|name| format!("watchintegral-{name}"));
    let kinds = ["iterations", "convergence"].map(String::from).into_iter();
    let kinds = kinds.chain(points).chain(integrals);
    kinds
        .map(|kind| file_name(&participant.name, &kind))
        .collect()
}

pub(crate) fn lengths(folder: &Path, participant: &Participant) -> Lengths {
    let length = |name: String| {
        let file = File::open(folder.join(&name)).ok()?;
        file.sync_data().ok()?;
        Some((name, file.metadata().ok()?.len()))
    };
    file_names(participant)
        .into_iter()
        .filter_map(length)
        .collect()
}

/// The logs that are renamed while libprecice, which would empty them, starts.
static SET_ASIDE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn aside_path(path: &Path) -> PathBuf {
    path.with_extension("parked.log")
}

#[cfg(feature = "precice")]
pub(crate) fn set_aside(path: &Path) -> io::Result<()> {
    if let Ok(mut all) = SET_ASIDE.lock() {
        all.push(path.to_owned());
    }
    fs::rename(path, aside_path(path))
}

/// Gives a log its name back, if it is set aside.
pub(crate) fn restore(path: &Path) -> io::Result<()> {
    match fs::rename(aside_path(path), path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        renamed => renamed,
    }
}

pub(crate) fn restore_all() {
    for path in SET_ASIDE.lock().iter().flat_map(|all| all.iter()) {
        let _ = restore(path);
    }
}

/// A table in libprecice's layout, where a line break comes before each row.
pub(crate) struct Log {
    path: PathBuf,
    file: File,
    /// The header that it continues under. Empty in a new log.
    heading: String,
    /// For each of those columns, its place in this run's rows, if the two differ.
    places: Option<Vec<Option<usize>>>,
}

impl Log {
    /// Opens a log for appending, without the rows written after the restart point.
    pub(crate) fn open(folder: &Path, name: &str, lengths: &Lengths) -> Result<Self, Error> {
        let path = folder.join(name);
        let opened = (|| {
            restore(&path)?;
            let file = File::options().create(true).append(true).open(&path)?;
            let length = file.metadata()?.len();
            let length = lengths.get(name).map_or(0, |&saved| saved.min(length));
            file.set_len(length)?;
            let mut heading = String::new();
            BufReader::new(File::open(&path)?).read_line(&mut heading)?;
            Ok((file, heading))
        })();
        let (file, heading) = opened.map_err(Error::writing(&path))?;
        Ok(Self {
            path,
            file,
            heading,
            places: None,
        })
    }

    /// Writes the header, unless the log continues. It then keeps its columns, because restart
    /// points know it by its length in bytes.
    pub(crate) fn head(&mut self, header: &str) -> Result<(), Error> {
        let old: Vec<_> = self.heading.split_whitespace().collect();
        let new: Vec<_> = header.split_whitespace().collect();
        if old.is_empty() {
            return self.append(header);
        }
        if old != new {
            let place = |name| new.iter().position(|it| it == name);
            self.places = Some(old.iter().map(place).collect());
        }
        let added: Vec<_> = new.into_iter().filter(|it| !old.contains(it)).collect();
        if !added.is_empty() {
            complain(format_args!(
                "warning: {} keeps the columns that it began with, and lacks {}; a fresh run logs them",
                self.path.display(),
                added.join(", ")
            ));
        }
        Ok(())
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = String>) -> Result<(), Error> {
        let mut cells: Vec<_> = cells.into_iter().collect();
        if let Some(places) = &self.places {
            let cell = |place: &Option<usize>| cells.get((*place)?).cloned();
            let or_nan = |place| cell(place).unwrap_or_else(|| real(f64::NAN));
            cells = places.iter().map(or_nan).collect();
        }
        self.append(&format!("\n{}", cells.join("  ")))
    }

    fn append(&mut self, text: &str) -> Result<(), Error> {
        (self.file.write_all(text.as_bytes())).map_err(Error::writing(&self.path))
    }
}

pub(crate) fn integer(value: u64) -> String {
    format!("{value:6}")
}

/// As C prints `%15.8e`.
pub(crate) fn real(value: f64) -> String {
    let text = format!("{value:.8e}");
    match text
        .split_once('e')
        .map(|(digits, e)| (digits, e.parse::<i32>()))
    {
        Some((digits, Ok(exponent))) => format!("{digits:>11}e{exponent:+03}"),
        _ => format!("{:>15}", text.to_lowercase()),
    }
}
