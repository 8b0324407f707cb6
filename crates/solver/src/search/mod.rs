//! Good tours and assignments. Every search is seeded, and counts its effort in moves.

mod cells;
mod crossover;
mod either_way;
mod evolve;
mod greedy;
mod guided;
mod kicks;
mod lin_kernighan;
mod links;
mod merge;
mod neighbours;
mod parts;
mod ring;
pub(crate) mod rules;
mod symmetry;
mod tabu;
#[cfg(test)]
mod tests;
mod weights;

pub(crate) use cells::cycle_by_cells;
pub(crate) use greedy::greedy_cycle;
pub(crate) use guided::{Guide, Guided};
pub(crate) use kicks::{Kicks, improve};
pub(crate) use merge::shorter;
pub(crate) use neighbours::near_edges;
pub(crate) use symmetry::Symmetries;
pub(crate) use tabu::{BRIEF_MOVES, tabu_search};

use tourbound_model::Graph;

const SEED: u64 = 1954;

/// The seed of one search of a run. Runs with near seeds share none, since the golden ratio spreads them out.
pub(crate) fn stream(run_seed: u64, search: u64) -> u64 {
    run_seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(search)
}

/// The tour of a cycle, unless it takes a road that is missing or breaks a rule.
pub(crate) fn valid_tour(graph: &Graph, cycle: &[usize]) -> Option<Vec<usize>> {
    Some(graph.tour(cycle)).filter(|tour| graph.instance.problem().checked_way(tour).is_ok())
}

/// Between two steps of a search in a tree: first does what the threads that cut have left for others to do.
fn give_way() {
    while rayon::yield_now() == Some(rayon::Yield::Executed) {}
}
