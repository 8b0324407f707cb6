//! Options in, a certified outcome out.

mod assignments;
mod best_bound;
mod compare;
mod ending;
mod exact;
mod options;
mod outcome;
mod plan;
mod policy;
mod reporter;
mod session;
mod tours;
mod trees;

pub use assignments::bound_qap;
pub use compare::compare;
pub use options::{Options, Progress};
pub use outcome::{Outcome, QapOutcome};
pub use policy::{bound, solve};
