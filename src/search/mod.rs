//! Good tours and assignments. Every search is seeded, and counts its effort in moves.

mod greedy;
mod kicks;
mod lin_kernighan;
mod merge;
mod neighbours;
mod ring;
mod tabu;

pub(crate) use greedy::greedy_cycle;
pub(crate) use kicks::{Run, guided, improve};
pub(crate) use merge::shorter;
pub(crate) use neighbours::near_edges;
pub(crate) use tabu::tabu_search;

const SEED: u64 = 1954;
