//! Breeding a population of cycles.

pub(crate) mod crossover;
pub(crate) mod either_way;
pub(crate) mod evolve;
