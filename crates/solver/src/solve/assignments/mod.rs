//! Runs on assignments: a quadratic assignment problem, or costs by the classes of a scheme.

mod by_classes;
mod plan;
mod searches;
mod session;

pub use by_classes::{SchemeOutcome, scheme_bound};
use tourbound_check::verify;
use tourbound_model::{Method, Qap, Result, ensure};

use self::plan::Plan;
use self::session::AssignmentSession;
use super::best_bound::Certified;
use super::options::Options;
use super::outcome::QapOutcome;
use crate::branch::{Allowance, ResumeState};

/// Finds a good assignment and a certified lower bound. Without a method, that is the bound of an
/// association scheme if a matrix lies in one. Else it is the semidefinite one with regional cuts,
/// where that fits in memory and time, and else Gilmore-Lawler.
/// [`Method::BranchAndBound`] goes on to the optimum.
pub fn bound_qap(qap: &Qap, options: &Options) -> Result<QapOutcome> {
    let budget = options.budget();
    options.run(|| {
        let plan = Plan::new(qap, options)?;
        let mut resume_state = ResumeState::new(Allowance::for_assignments(qap, options.gap));
        let mut resumed = None;
        if let Some(earlier) = &options.resume {
            let bound = verify::assignments(qap, &**earlier, |visit| resume_state.note(visit))?;
            resumed = Some(Certified::new(bound, earlier.proof.clone()));
        }
        let mut session = AssignmentSession::start(qap, options, budget, &plan, resumed)?;
        if let Some(scheme) = &plan.scheme {
            session.relax_in_scheme(scheme, plan.has_lift || plan.has_tree)?;
        }
        if plan.has_tree {
            session.branch(resume_state)?;
        } else if plan.has_lift {
            session.relax()?;
        }
        session.finish(&plan)
    })
}

/// Finds a cheapest assignment and proves that it is one, by branch and bound. It ends early at
/// `options.gap`, at the time limit or on an interrupt, and its certificate then proves the bound
/// that was reached.
pub fn solve_qap(qap: &Qap, options: &Options) -> Result<QapOutcome> {
    let method = options.method.unwrap_or(Method::BranchAndBound);
    ensure!(
        method == Method::BranchAndBound,
        Input,
        "solve_qap runs branch-and-bound; for {method}, use bound_qap"
    );
    bound_qap(qap, &options.clone().method(method))
}
