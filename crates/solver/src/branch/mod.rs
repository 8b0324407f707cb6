//! The tree: its open nodes, the threads that explore them, and the proof that grows.

mod assignments;
mod checkpoints;
mod frontier;
mod growth;
mod incumbent;
mod lines;
mod recall;
mod run;
mod schedule;
mod tours;
mod transcript;

pub(crate) use assignments::AssignmentSearch;
pub(crate) use checkpoints::Checkpoints;
pub(crate) use incumbent::Incumbent;
pub(crate) use recall::Recalled;
pub(crate) use run::{Grown, Run, Standing};
pub(crate) use tours::TourSearch;
