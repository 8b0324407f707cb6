//! The tree: its open nodes, the threads that explore them, and the proof that grows.

mod assignments;
mod checkpoints;
mod incumbent;
mod lines;
mod schedule;
mod tours;
mod transcript;

pub(crate) use assignments::AssignmentSearch;
pub(crate) use checkpoints::Checkpoints;
pub(crate) use incumbent::Incumbent;
pub(crate) use schedule::{Run, Standing};
pub(crate) use tours::TourSearch;
