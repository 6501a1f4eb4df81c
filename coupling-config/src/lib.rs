//! `precice-config.xml` and adapter settings as checked types.
//!
//! [`PreciceConfig`] is the XML file. [`Settings`] is what a participant's own input says about
//! coupling. [`Adapter`] is the two together, once they are known to agree.

mod access;
mod adapter;
mod boundary;
mod config;
mod data;
mod declaration;
mod draft;
mod link;
mod parse;
mod rewrite;
mod settings;
mod xml;

pub use access::ReceivedMesh;
pub use adapter::Adapter;
pub use boundary::{Boundary, Data, InterfaceMesh};
pub use config::{
    Acceleration, Constraint, Criterion, DataType, Direction, Exchange, Field, Link, Mapping,
    Measure, Mesh, Participant, PreciceConfig, Scheme, SchemeKind, WatchPoint,
};
pub use data::{DataKind, Role};
pub use declaration::Declaration;
pub use rewrite::Duration;
pub use settings::{DataSettings, InterfaceSettings, LocationType, Settings};
pub use xml::Tag;
