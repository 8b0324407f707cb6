//! Inequalities that a fractional point violates. Nothing here knows a solver, and nothing is
//! trusted: the checker tests the reason of every inequality that a proof uses.
//!
//! Vertices are numbered along a good tour, so that a set is a few intervals.

mod choice;
mod combs;
mod constraints;
mod dominoes;
mod graph;
mod local;
mod pool;
mod selection;
mod separation;
mod separator;
mod subtours;
#[cfg(test)]
mod tests;

pub(crate) use constraints::legs::RuledGraph;
pub(crate) use graph::cities::Cities;
pub(crate) use graph::sets::{Order, corrections, intervals, members, smaller_side};
pub(crate) use graph::support::Support;
pub(crate) use pool::Pool;
pub(crate) use selection::Sites;
pub(crate) use separation::Separation;
pub(crate) use separator::Effort;
pub(crate) use subtours::violated_sets;
use tourbound_check::proof::{Inequality, Intervals};

pub(crate) type Cut = Inequality<Intervals>;

/// Values within this of each other are taken as equal. It is above the LP's own tolerance.
const EPSILON: f64 = 1e-6;
