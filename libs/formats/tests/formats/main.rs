//! The formats, through their public interface.

mod expression;
mod forms;
mod mesh;
mod output;
mod restart;
mod series;
mod toml;
mod volumes;

use forms::saved_forms;

/// A fresh folder with a space and an accent in its name.
fn folder() -> tempfile::TempDir {
    tempfile::Builder::new()
        .prefix("cas d'été ")
        .tempdir()
        .unwrap()
}

#[track_caller]
fn assert_mentions(error: impl std::fmt::Display, parts: &[&str]) {
    let message = error.to_string();
    for part in parts {
        assert!(message.contains(part), "no {part:?} in:\n{message}");
    }
}
