//! Bounds libprecice's wait for its partners, which by itself has no end.
//!
//! The listening side publishes its address in a file, and removes the file once its partner has connected.

use std::fs;
use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use coupling_config::Link;

use crate::backend::rendezvous::Rendezvous;
use crate::error::Error;
use crate::exit::abort;

/// A live partner answers at once, so an address that outlasts this is stale.
const STALE_AFTER: Duration = Duration::from_secs(8);

/// The pause between two looks for an address that is not published yet.
const PAUSE: Duration = Duration::from_millis(5);

/// An address file.
#[derive(Clone, PartialEq)]
struct Address {
    path: PathBuf,
    text: String,
}

/// The address that is published in `folder`.
fn address(folder: &Path) -> Option<Address> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files = entries(folder).flat_map(|entry| entries(&entry.path()));
    files.find_map(|file| {
        let path = Some(file.path()).filter(|it| !it.to_string_lossy().ends_with('~'))?;
        let text = fs::read_to_string(&path).ok()?;
        Some(Address { path, text })
    })
}

/// Whether the address is a loopback port that is free. Connecting would disturb a live partner.
fn is_dead(text: &str) -> bool {
    let address = text
        .lines()
        .next()
        .and_then(|it| it.parse::<SocketAddr>().ok());
    address.is_some_and(|it| it.ip().is_loopback() && TcpListener::bind(it).is_ok())
}

/// Runs `initialize`, and ends the process if a partner does not connect in time.
pub(super) fn guard<T>(
    mut all: Vec<Rendezvous>,
    links: &[Link],
    initialize: impl FnOnce() -> T,
) -> Result<T, Error> {
    for rendezvous in all.iter().filter(|rendezvous| rendezvous.listens) {
        if address(&rendezvous.folder).is_some() {
            rendezvous.report_stale_address();
        }
        let _ = fs::remove_dir_all(&rendezvous.folder);
    }
    // A partner with further links may publish its address only once those stand, and so may be
    // waiting for this participant.
    let is_leaf = |it: &Rendezvous| {
        let ends = links
            .iter()
            .flat_map(|link| [&link.acceptor, &link.connector]);
        ends.filter(|name| **name == it.partner).count() == 1
    };
    let can_wait = all
        .iter()
        .all(|it| !it.listens && (all.len() == 1 || is_leaf(it)));
    let mut addresses = Vec::new();
    for rendezvous in &mut all {
        addresses.push(can_wait.then(|| await_address(rendezvous)).transpose()?);
    }
    let is_done = AtomicBool::new(false);
    Ok(thread::scope(|scope| {
        for (rendezvous, published) in all.iter_mut().zip(&addresses) {
            let is_done = &is_done;
            scope.spawn(move || {
                if let Err(error) = watch(rendezvous, published.as_ref(), is_done) {
                    rendezvous.clear();
                    abort(&error);
                }
            });
        }
        let result = initialize();
        is_done.store(true, Relaxed);
        result
    }))
}

fn await_address(rendezvous: &mut Rendezvous) -> Result<Address, Error> {
    loop {
        match address(&rendezvous.folder) {
            Some(Address { path, text }) if is_dead(&text) => {
                let is_unchanged = fs::read_to_string(&path).is_ok_and(|now| now == text);
                if is_unchanged && fs::remove_file(path).is_ok() {
                    rendezvous.report_stale_address();
                }
            }
            Some(found) => return Ok(found),
            None => {}
        }
        rendezvous.wait()?;
    }
}

/// Waits for as long as the link's first address stays published.
fn watch(
    rendezvous: &mut Rendezvous,
    published: Option<&Address>,
    is_done: &AtomicBool,
) -> Result<(), Error> {
    let (mut first, begun) = (published.cloned(), Instant::now());
    while !is_done.load(Relaxed) {
        let now = address(&rendezvous.folder);
        if first.is_some() && now != first {
            break;
        } else if published.is_some() && begun.elapsed() > STALE_AFTER {
            let (partner, folder) = (&rendezvous.partner, rendezvous.folder.display());
            return Err(Error::failed(
                format!("`{partner}` does not answer at the address in {folder}, which is stale"),
                "it is removed now; start all participants again, on a network that they share",
            ));
        }
        // Later addresses belong to partners that have connected, and may be busy for long.
        first = now.filter(|it| it.text.contains("PRIMARYCOM") || published.is_some());
        match first {
            Some(_) => rendezvous.wait()?,
            None => {
                rendezvous.refuse_conflicts()?;
                thread::sleep(PAUSE);
            }
        }
    }
    Ok(())
}
