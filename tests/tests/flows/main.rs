//! The fluid alone: recorded runs, exact solutions and orders of convergence.

mod recorded;
