//! The file formats that Glissade reads and writes.

mod cell;
pub mod csv;
mod expression;
pub mod mesh;
pub mod output;
pub mod restart;
mod series;
pub mod toml;

pub use cell::CellKind;
pub use expression::Expression;
pub use glissade_source::{
    InputError, MESH_LIMIT, SETTINGS_LIMIT, Source, closest, parse_number, read_bytes,
};
pub use series::parse_series;
