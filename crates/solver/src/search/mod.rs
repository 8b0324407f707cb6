//! Good tours and assignments. Every search is seeded, and counts its effort in moves.

mod cells;
mod crossover;
mod evolve;
mod greedy;
mod guided;
mod kicks;
mod lin_kernighan;
mod merge;
mod neighbours;
mod ring;
mod symmetry;
mod tabu;
mod weights;

pub(crate) use cells::cycle_by_cells;
pub(crate) use greedy::greedy_cycle;
pub(crate) use guided::{Guide, Guided};
pub(crate) use kicks::improve;
pub(crate) use merge::shorter;
pub(crate) use neighbours::near_edges;
pub(crate) use symmetry::Symmetries;
pub(crate) use tabu::tabu_search;

const SEED: u64 = 1954;
