//! Options in, a certified outcome out.

mod arrays;
mod assignments;
mod best_bound;
mod compare;
mod ending;
mod exact;
mod merging;
mod options;
mod outcome;
mod plan;
mod policy;
mod remarks;
mod reporter;
mod session;
mod tours;
mod trees;

pub use arrays::duals;
pub use assignments::{SchemeOutcome, bound_qap, scheme_bound, solve_qap};
pub use compare::compare;
pub use options::{Options, Progress};
pub use outcome::{Outcome, QapOutcome};
use tourbound_model::{Instance, Method, Result, ensure};

/// Finds a good tour of an instance, and a certified lower bound on all its tours.
pub fn bound(instance: &Instance, options: &Options) -> Result<Outcome> {
    let budget = options.budget();
    match merging::Merged::if_worthwhile(instance, options) {
        Some(merged) => merged.run(options, &budget),
        None => policy::run(instance, options, options.method.is_none()),
    }
}

/// Finds a shortest tour and proves that it is one, by branch and cut. It ends early at
/// `options.gap`, at the time limit or on an interrupt, and its certificate then proves the bound
/// that was reached.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome> {
    let method = options.method.unwrap_or(Method::BranchAndCut);
    ensure!(
        method == Method::BranchAndCut,
        Input,
        "solve runs branch-and-cut; for {method}, use bound"
    );
    bound(instance, &options.clone().method(method))
}
