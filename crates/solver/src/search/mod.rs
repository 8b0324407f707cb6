//! Good tours and assignments. Every search is seeded, and counts its effort in moves.

mod assignment;
pub(crate) mod constraints;
mod construct;
mod genetic;
mod guided;
mod links;
mod local;
mod merge;
pub(crate) mod selection;
#[cfg(test)]
mod tests;
mod weights;

pub(crate) use assignment::symmetry::Symmetries;
pub(crate) use assignment::tabu::{BRIEF_MOVES, busy_items, tabu_search};
pub(crate) use construct::cells::cycle_by_cells;
pub(crate) use construct::greedy::greedy_cycle;
pub(crate) use construct::neighbours::near_edges;
pub(crate) use guided::{Guide, Guided};
pub(crate) use local::kicks::{Kicks, improve};
pub(crate) use merge::shorter;

use tourbound_model::Graph;

const SEED: u64 = 1954;

/// The seed of one search of a run.
/// Runs with near seeds share none, since the golden ratio spreads them out.
pub(crate) fn stream(run_seed: u64, search: u64) -> u64 {
    run_seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(search)
}

/// The tour of a cycle, unless it takes a road that is missing or breaks a rule.
pub(crate) fn valid_tour(graph: &Graph, cycle: &[usize]) -> Option<Vec<usize>> {
    Some(graph.tour(cycle)).filter(|tour| graph.instance.problem().checked_way(tour).is_ok())
}

/// Between two steps of a search in a tree:
/// first does what the threads that cut have left for others to do.
pub(crate) fn give_way() {
    while rayon::yield_now() == Some(rayon::Yield::Executed) {}
}
