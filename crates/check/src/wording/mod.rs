//! Bounds and verdicts as people read them.

pub mod decimals;
pub mod verdict;
