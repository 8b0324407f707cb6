//! Inequalities that a fractional point violates. Nothing here knows a solver.

mod sets;
mod subtours;

pub(crate) use sets::{Intervals, Order};
pub(crate) use subtours::violated_sets;
