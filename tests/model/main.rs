//! The model: numbers, and the reductions that leave an optimum as it is.

#[path = "../common/mod.rs"]
mod common;

mod numbers;
mod repeats;
