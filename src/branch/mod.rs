//! The tree: its open nodes, the threads that explore them, and the proof that grows.

mod incumbent;
mod schedule;
mod tours;
mod transcript;

pub(crate) use incumbent::Incumbent;
pub(crate) use schedule::Standing;
pub(crate) use tours::TourSearch;
