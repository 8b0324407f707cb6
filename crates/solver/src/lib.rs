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
    Options, Outcome, Progress, QapOutcome, SchemeOutcome, bound, bound_qap, compare, duals,
    scheme_bound, solve, solve_qap,
};
