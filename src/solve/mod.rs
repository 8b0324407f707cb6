//! Options in, a certified outcome out.

mod assignments;
mod compare;
mod exact;
mod options;
mod outcome;
mod policy;
mod saving;
mod session;

pub use assignments::bound_qap;
pub use compare::compare;
pub use options::{Options, Progress};
pub use outcome::{Outcome, QapOutcome};
pub use policy::{bound, solve};
