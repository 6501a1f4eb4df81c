//! How participants agree on the window at which to save or to stop.
//!
//! preCICE carries only the data of its configuration, so each participant keeps a note in the
//! restart folder, and reads its partners' after every window. A request made after window n names
//! window n + 1. No partner can have accepted that one yet, because it needs the requester's data.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use glissade_ranks::Ranks;
use serde::{Deserialize, Serialize};

use super::store::RestartFolder;
use crate::error::Error;

/// What to do after a window. Stopping includes saving.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Request {
    Save,
    Stop,
}

impl Request {
    /// From the weakest to the strongest.
    const ALL: [Option<Self>; 3] = [None, Some(Self::Save), Some(Self::Stop)];

    fn shared(request: Option<Self>, share: fn(Ranks, &mut [f64])) -> Option<Self> {
        let mut strength = [request.map_or(0, |it| it as u8 + 1).into()];
        share(Ranks::world(), &mut strength);
        Self::ALL[strength[0] as usize]
    }

    /// The strongest request that a rank of this participant has.
    pub(crate) fn of_any_rank(request: Option<Self>) -> Option<Self> {
        Self::shared(request, Ranks::max)
    }

    pub(crate) fn of_root(request: Option<Self>) -> Option<Self> {
        Self::shared(request, Ranks::broadcast)
    }
}

/// The content of `NAME.note`: the windows after which a participant asks all to save or to stop.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Note {
    /// A random number that tells this process from earlier ones.
    token: u64,
    /// The last two requests to save, because a partner may be one window behind.
    save: [Option<u64>; 2],
    stop: Option<u64>,
}

/// One participant's note, and the paths of its partners'.
pub(crate) struct Schedule {
    name: String,
    path: PathBuf,
    note: Note,
    partners: Vec<(String, PathBuf)>,
}

fn read(path: &PathBuf) -> Option<Note> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

impl Schedule {
    pub(crate) fn new(store: &RestartFolder) -> Result<Self, Error> {
        let path = |name: &str| store.folder().join(format!("{name}.note"));
        let partners = store.everyone.iter().filter(|name| **name != store.name);
        let schedule = Self {
            name: store.name.clone(),
            path: path(&store.name),
            note: Note {
                token: RandomState::new().hash_one(std::process::id()),
                ..Note::default()
            },
            partners: partners.map(|name| (name.clone(), path(name))).collect(),
        };
        schedule.publish().map_err(Error::writing(&schedule.path))?;
        Ok(schedule)
    }

    fn publish(&self) -> std::io::Result<()> {
        let draft = self.path.with_extension("note~");
        fs::write(&draft, serde_json::to_vec(&self.note)?)?;
        fs::rename(draft, &self.path)
    }

    /// Everyone's tokens. Glissade's participants have a new note once they are connected, so one
    /// with a request is left from another run, and its owner is now some other solver.
    pub(crate) fn find_partners(&mut self) -> BTreeMap<String, u64> {
        let mut tokens = BTreeMap::from([(self.name.clone(), self.note.token)]);
        self.partners.retain(|(name, path)| {
            let note = read(path).filter(|note| note.stop.is_none() && note.save == [None; 2]);
            tokens.extend(note.map(|note| (name.clone(), note.token)));
            note.is_some()
        });
        tokens
    }

    /// What is due after `window`. A `wish` that nobody has asked for yet becomes a request.
    pub(crate) fn agree(&mut self, window: u64, wish: Option<Request>) -> Option<Request> {
        let partners = self.partners.iter().filter_map(|(_, path)| read(path));
        let (mut due, mut pending) = (None, None);
        for note in partners.chain([self.note]) {
            let saves = note.save.map(|at| (at, Request::Save));
            for (at, request) in saves.into_iter().chain([(note.stop, Request::Stop)]) {
                match at {
                    Some(at) if at > window => pending = pending.max(Some(request)),
                    Some(at) if at == window || request == Request::Stop => {
                        due = due.max(Some(request));
                    }
                    _ => {}
                }
            }
        }
        if wish <= due.max(pending) {
            return due;
        }
        let before = self.note;
        match wish {
            Some(Request::Stop) => self.note.stop = Some(window + 1),
            _ => self.note.save = [self.note.save[1], Some(window + 1)],
        }
        if self.publish().is_err() {
            // Saving at once fails too, with a message that says why.
            self.note = before;
            return wish;
        }
        due
    }
}
