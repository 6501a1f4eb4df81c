//! Where the two participants of an `<m2n:...>` look for each other.

use std::fmt::Display;
use std::path::{Component, Path, PathBuf};

use glissade_source::InputError;

use crate::config::{Link, PreciceConfig};

impl Link {
    /// Where the participant that works in `folder` publishes or looks for the link's address.
    pub fn address_folder(&self, folder: &Path) -> PathBuf {
        let exchange = folder.join(&self.exchange_directory);
        // The folder gets removed, so a name must not lead out of `precice-run`.
        let pair = format!("{}-{}", self.connector, self.acceptor).replace('/', "_");
        let exchange = exchange.canonicalize().unwrap_or(exchange);
        exchange.join("precice-run").join(pair)
    }

    /// The `precice-run` of the participant that works in `folder`, without links or dots, whether
    /// or not it exists yet. Two participants find each other only if theirs are the same.
    pub fn run_folder(&self, folder: &Path) -> PathBuf {
        let path = folder.join(&self.exchange_directory).join("precice-run");
        let mut resolved = PathBuf::new();
        for part in std::path::absolute(&path).unwrap_or(path).components() {
            match part {
                Component::ParentDir => drop(resolved.pop()),
                part => resolved.push(part),
            }
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
        resolved
    }

    /// Whether `name` is one of its two participants.
    pub fn joins(&self, name: &str) -> bool {
        self.acceptor == name || self.connector == name
    }
}

impl PreciceConfig {
    /// An error at the tag of the link with this `index`, whose participants cannot find each other.
    pub fn exchange_error(&self, index: usize, cause: impl Display) -> InputError {
        let tag = self.root.all("m2n:").nth(index).unwrap_or(&self.root);
        self.source.error_at(tag.span.clone(), cause).remedy(
            "`exchange-directory` counts from each participant's own folder: for folders side by \
             side, write exchange-directory=\"..\"",
        )
    }

    /// The error for a link whose acceptor and connector have these different [`Link::run_folder`]s.
    pub fn separate_folders(&self, index: usize, acceptor: &Path, connector: &Path) -> InputError {
        let link = &self.links[index];
        let cause = format!(
            "the participants would wait for each other in different folders: `{}` in {}, and `{}` in {}",
            link.acceptor,
            acceptor.display(),
            link.connector,
            connector.display()
        );
        self.exchange_error(index, cause)
    }
}
