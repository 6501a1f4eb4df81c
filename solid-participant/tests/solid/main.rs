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
mod rigid;
mod rigid_decks;
mod rigid_input;
mod settings;
mod shells;
