//! Inequalities that a fractional point violates. Nothing here knows a solver, and nothing is
//! trusted: the checker tests the reason of every inequality that a proof uses.
//!
//! Vertices are numbered along a good tour, so that a set is a few intervals.

mod blossoms;
mod cities;
mod combs;
mod dominoes;
mod flow;
mod late_paths;
mod legs;
mod local;
mod patches;
mod planar;
mod pool;
mod precedences;
mod separation;
mod separator;
mod sets;
mod shortest_paths;
mod shrinking;
mod star;
mod subtours;
mod support;
#[cfg(test)]
mod tests;
mod tighten;

pub(crate) use cities::Cities;
pub(crate) use legs::RuledGraph;
pub(crate) use pool::Pool;
pub(crate) use separation::Separation;
pub(crate) use separator::Effort;
pub(crate) use sets::{Order, corrections, intervals, members, smaller_side};
pub(crate) use subtours::violated_sets;
pub(crate) use support::Support;
use tourbound_check::proof::{Inequality, Intervals};

pub(crate) type Cut = Inequality<Intervals>;

/// Values within this of each other are taken as equal. It is above the LP's own tolerance.
const EPSILON: f64 = 1e-6;
