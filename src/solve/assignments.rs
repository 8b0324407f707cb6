//! A run on a quadratic assignment problem.

use super::policy::useful_seconds;
use super::{Options, Progress, QapOutcome};
use crate::control::{Budget, Goal, Status};
use crate::error::{Result, ensure};
use crate::instance::Qap;
use crate::memory::check_memory;
use crate::proof::{Certificate, Method, Proof, derive_for_qap};
use crate::relax::linear::gilmore_lawler::{self, cheapest_assignment};
use crate::relax::{Proposal, semidefinite};
use crate::search::tabu_search;

/// Without a time limit, the relaxation is tried if a useful run takes no longer than this.
const PATIENCE_SECONDS: f64 = 300.0;
/// With one, it is tried if the limit leaves room for this many iterations.
const FEWEST_ITERATIONS: f64 = 100.0;
/// Gilmore-Lawler is cubic, and cannot be cut short.
const MAX_SIZE: usize = 1000;

/// Finds a good assignment and a certified lower bound: the semidefinite one where it fits in
/// memory and time, and else Gilmore-Lawler.
pub fn bound_qap(qap: &Qap, options: &Options) -> Result<QapOutcome> {
    let (n, budget) = (qap.size(), options.budget());
    ensure!(
        matches!(options.method, None | Some(Method::Qap | Method::GilmoreLawler)),
        Input,
        "the methods for a QAP are qap and gilmore-lawler"
    );
    ensure!(n <= MAX_SIZE, TooLarge, "a QAP of size {n} is past the limit of {MAX_SIZE}; bound its parts instead");
    options.given.iter().try_for_each(|given| qap.cost(given).map(drop))?;
    let obstacle = obstacle(n, options)?;
    options.run(|| {
        let mut last = gilmore_lawler::solve(qap);
        let mut multipliers = last.multipliers.take().unwrap_or_default();
        let mut bound = derive_for_qap(qap, Method::GilmoreLawler, &multipliers)?;
        let mut assignment =
            improved(qap, &last, options.given.clone(), &budget.share(if obstacle.is_some() { 0.9 } else { 0.1 }));

        // Gilmore-Lawler is exact for one or two items.
        if obstacle.is_none() && n > 2 && options.method != Some(Method::GilmoreLawler) {
            let observe = |iterations, estimate| {
                let progress = Progress {
                    method: Method::Qap,
                    seconds: budget.elapsed(),
                    iterations,
                    estimate,
                    cost: None,
                    open_nodes: None,
                };
                options.progress.iter().for_each(|listener| listener(progress));
            };
            let mean_term = qap.cost_terms(&assignment).map(|(x, y)| (x * y).abs()).sum::<f64>() / (n * n) as f64;
            let typical = [mean_term, qap.largest_term(), 1.0].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
            let goal = Goal {
                typical,
                ceiling: qap.cost(&assignment)?,
                observe: &observe,
                ..options.goal(budget.share(0.97))
            };
            last = semidefinite::qap::solve(qap, &goal);
            if let Some(lifted) = last.multipliers.take() {
                let stronger = derive_for_qap(qap, Method::Qap, &lifted)?;
                last.status = last.status_given(stronger.value, &goal);
                if stronger.value >= bound.value {
                    (bound, multipliers) = (stronger, lifted);
                }
                assignment = improved(qap, &last, Some(assignment), &budget);
            }
        }

        let verdict = bound.judge_assignment(qap, &assignment)?;
        let given = options.given.as_ref().map(|given| bound.judge_assignment(qap, given)).transpose()?;
        let status = match budget.stop() {
            Some(Status::Interrupted) => Status::Interrupted,
            _ if verdict.is_optimal => Status::Optimal,
            _ => last.status,
        };
        Ok(QapOutcome {
            name: qap.name().to_owned(),
            certificate: Certificate::new(qap.hash(), &bound, Proof::Assignments(multipliers)),
            gap: verdict.gap,
            given_gap: given.as_ref().and_then(|given| given.gap),
            cost: verdict.cost,
            given_cost: given.as_ref().map(|given| given.cost),
            seconds: budget.elapsed(),
            iterations: last.iterations,
            warnings: obstacle
                .into_iter()
                .map(|why| format!("this is the Gilmore-Lawler bound, because {why}"))
                .chain(qap.warning.map(str::to_owned))
                .collect(),
            bound,
            assignment,
            verdict,
            given,
            status,
        })
    })
}

/// Why the semidefinite relaxation is left out. If it was asked for by name, memory is an error.
fn obstacle(n: usize, options: &Options) -> Result<Option<String>> {
    let effort = semidefinite::qap::effort(n);
    let memory = check_memory(effort.bytes(), "the semidefinite relaxation", "gilmore-lawler needs little");
    let needed = match options.time_limit {
        Some(_) => FEWEST_ITERATIONS * effort.iteration_seconds(),
        None => useful_seconds(Method::Qap, n),
    };
    let is_slow = needed > options.time_limit.unwrap_or(PATIENCE_SECONDS);
    let slow = || format!("the semidefinite relaxation needs {needed:.1} s or more; allow that with --time-limit");
    match options.method {
        Some(Method::Qap) => memory.map(|()| None),
        Some(_) => Ok(None),
        None => Ok(memory.err().map(|error| error.to_string()).or_else(|| is_slow.then(slow))),
    }
}

/// Rounds a fractional assignment and searches from there. Returns that or `known`, the cheaper.
fn improved(qap: &Qap, fractional: &Proposal, known: Option<Vec<usize>>, budget: &Budget) -> Vec<usize> {
    let n = qap.size();
    let mut losses = vec![0.0; n * n];
    fractional.support.iter().for_each(|share| losses[share.u * n + share.v] = -share.value);
    let found =
        tabu_search(qap, &cheapest_assignment(n, &losses).0, (2 * n.pow(3)).min(1_000_000_000 / (n * n)), budget);
    let cost = |assignment: &[usize]| qap.cost(assignment).unwrap_or(f64::INFINITY);
    known.filter(|known| cost(known) <= cost(&found)).unwrap_or(found)
}
