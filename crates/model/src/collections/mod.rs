//! Sets of cities, as the model and the solvers both need them.

mod disjoint_sets;
mod stop_set;

pub use disjoint_sets::DisjointSets;
pub use stop_set::StopSet;
