//! The tree: its open nodes, the threads that explore them, and the proof that grows.

mod assignments;
mod branching;
mod checkpoints;
mod cut_table;
mod grafting;
mod incumbent;
mod queue;
mod resume;

mod run;
mod schedule;
mod search_tree;
mod tours;

pub(crate) use assignments::{AssignmentSearch, Start, is_mostly_spare};
pub(crate) use checkpoints::{Certify, Checkpoints};
pub use grafting::{Grown, SharedTree};
pub use incumbent::TourListener;
pub(crate) use incumbent::{Allowance, Incumbent};
pub(crate) use resume::ResumeState;
pub(crate) use run::{TreeProgress, TreeResult, TreeRun};
pub(crate) use tours::{DaySearch, TourSearch, bare_day};
