//! Good quadratic assignments, and their symmetries.

pub(crate) mod symmetry;
pub(crate) mod tabu;
