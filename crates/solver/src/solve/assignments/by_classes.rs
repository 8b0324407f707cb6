//! A run on a problem that has its own cost for each class of a scheme.

use tourbound_certificate::{Certificate, Proof};
use tourbound_check::proof::{Bound, derive_in_scheme};
use tourbound_control::memory::check_memory;
use tourbound_control::{Goal, Status};
use tourbound_model::{Method, Result, SchemeProblem, bad_input, ensure};

use crate::relax::semidefinite::scheme::{FoundScheme, by_classes};
use crate::scheme::Matrix;
use crate::solve::arrays;
use crate::solve::options::Options;
use crate::solve::reporter::Reporter;

/// The most that the checker takes.
const MAX_PLACES: usize = 1024;
/// Each step of the solver weighs each two cuts.
const MAX_CUTS: usize = 5_000;

/// The bound of a [`SchemeProblem`], and the solution of its relaxation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SchemeOutcome {
    /// What the checker derived from the certificate.
    pub bound: Bound,
    /// The proof of the bound.
    pub certificate: Certificate,
    /// Why the run ended. It is [`Status::Infeasible`] if no permutation meets the cuts.
    pub status: Status,
    /// The wall time of the run.
    pub seconds: f64,
    /// Splitting iterations.
    pub iterations: usize,
    /// For each cut, about what a unit more on its right side would add to the bound.
    pub cut_multipliers: Vec<f64>,
    distances: Vec<Vec<f64>>,
}

impl SchemeOutcome {
    /// The solution X^(k) for each class, to its tolerance.
    pub fn matrices(&self) -> Vec<Matrix> {
        arrays::matrices(&self.distances)
    }

    /// The dual matrix of each semidefinite block, in units of the cost.
    pub fn duals(&self) -> Vec<Matrix> {
        arrays::duals(&self.certificate)
    }
}

/// Solves the relaxation of de Klerk, Pasechnik and Sotirov for any costs, scheme and cuts.
/// The bound holds for the permutations that meet the cuts.
pub fn scheme_bound(problem: &SchemeProblem, options: &Options) -> Result<SchemeOutcome> {
    let budget = options.budget();
    check_request(problem, options)?;
    options.run(|| {
        let scheme = FoundScheme::within(&problem.classes)
            .ok_or_else(|| bad_input!("the distances lie in no symmetric association scheme"))?;
        let copies = if problem.cuts.is_empty() { 1.0 } else { 2.0 };
        let bytes = copies * scheme.problem_size().bytes();
        check_memory(bytes, "the relaxation", "take fewer places or classes")?;

        let reporter = Reporter::new(options, &budget);
        let observe = |iterations, estimate| {
            reporter.report(Method::Scheme, iterations, estimate, None, None)
        };
        let goal = Goal {
            typical: typical_cost(problem),
            cutoff: if problem.cuts.is_empty() { f64::INFINITY } else { 2.0 * problem.ceiling() },
            observe: &observe,
            ..options.goal(budget.clone())
        };
        let mut proposal = by_classes::solve(problem, &scheme, &goal);
        let multipliers = proposal.multipliers.take().unwrap_or_default();
        let unit = libm::scalbn(1.0, -multipliers.shift);
        let cuts = multipliers.scheme.iter().flat_map(|dual| &dual.cuts);
        let cut_multipliers = cuts.map(|&multiplier| multiplier as f64 * unit).collect();
        let proof = Proof::InScheme(multipliers);
        let bound = derive_in_scheme(problem, &proof)?;
        reporter.log.finish();
        Ok(SchemeOutcome {
            status: if bound.proves_infeasible() {
                Status::Infeasible
            } else {
                proposal.status_given(bound.value, &goal)
            },
            certificate: Certificate::in_scheme(problem, bound.claim(), proof),
            bound,
            seconds: budget.elapsed(),
            iterations: proposal.iterations,
            cut_multipliers,
            distances: proposal.distances,
        })
    })
}

fn check_request(problem: &SchemeProblem, options: &Options) -> Result<()> {
    let is_plain = options.method.is_none_or(|method| method == Method::Scheme)
        && options.gap == 0.0
        && options.resume.is_none()
        && options.given.is_none();
    ensure!(is_plain, Input, "scheme_bound takes no other method, no gap and no solution");
    ensure!(
        problem.places() <= MAX_PLACES,
        TooLarge,
        "a scheme is limited to {MAX_PLACES} places; take fewer"
    );
    ensure!(
        problem.cuts.len() <= MAX_CUTS,
        TooLarge,
        "scheme_bound is limited to {MAX_CUTS} cuts; add only those that `matrices` violate"
    );
    Ok(())
}

/// The mean size of the costs that are not zero.
fn typical_cost(problem: &SchemeProblem) -> f64 {
    let sizes = || problem.costs.iter().flatten().map(|cost| cost.abs()).filter(|&size| size > 0.0);
    match sizes().count() {
        0 => 1.0,
        count => sizes().sum::<f64>() / count as f64,
    }
}
