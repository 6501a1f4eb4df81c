//! Tests that start the executable.

mod beam;
mod calculix;
mod calculix_keywords;
mod calculix_shells;
mod coupled;
mod decks;
mod gmsh;
mod habits;
mod harness;
mod materials;
mod physics;
mod plate;
mod restart;
mod settings;
mod shells;
