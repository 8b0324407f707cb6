//! Cuts, relaxations, searches, the tree, and the policy that chooses among them.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

mod branch;
mod collections;
mod cuts;
mod log;
pub mod relax;
pub mod scheme;
mod search;
mod solve;

pub use branch::TourListener;
pub use branch::{Grown, SharedTree};
pub use solve::{
    Options, Outcome, Progress, QapOutcome, bound, bound_qap, compare, solve, solve_qap,
};
