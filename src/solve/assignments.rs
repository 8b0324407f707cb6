//! A run on a quadratic assignment problem.

use super::policy::useful_seconds;
use super::saving::Saver;
use super::{Options, Progress, QapOutcome};
use crate::branch::{AssignmentSearch, Checkpoints, Incumbent, Run, Standing};
use crate::control::{Budget, Goal, Status};
use crate::error::{Result, ensure};
use crate::instance::Qap;
use crate::instance::exact::round_down;
use crate::memory::check_memory;
use crate::proof::{self, Bound, Certificate, MAX_TREE_ITEMS, Method, Proof, derive_for_qap};
use crate::relax::linear::gilmore_lawler::{self, nearest_assignment};
use crate::relax::{Proposal, semidefinite};
use crate::search::tabu_search;

/// Without a time limit, the relaxation is tried if a useful run takes no longer than this.
const PATIENCE_SECONDS: f64 = 300.0;
/// With one, it is tried if the limit leaves room for this many iterations.
const FEWEST_ITERATIONS: f64 = 100.0;
/// Gilmore-Lawler is cubic, and cannot be cut short.
const MAX_SIZE: usize = 1000;

/// The best assignment and the best certified bound so far.
struct State<'a> {
    qap: &'a Qap,
    options: &'a Options,
    budget: Budget,
    assignment: Vec<usize>,
    bound: Bound,
    proof: Proof,
    status: Status,
    iterations: usize,
    open_leaves: Vec<usize>,
}

/// Finds a good assignment and a certified lower bound. Without a method, that is the semidefinite one where it
/// fits in memory and time, and else Gilmore-Lawler. [`Method::BranchAndBound`] goes on to the optimum.
pub fn bound_qap(qap: &Qap, options: &Options) -> Result<QapOutcome> {
    let (n, budget) = (qap.size(), options.budget());
    let method = options.method.or(options.resume.as_ref().map(|_| Method::BranchAndBound));
    let has_tree = method == Some(Method::BranchAndBound);
    let is_known = method.is_none_or(|method| Method::FOR_ASSIGNMENTS.contains(&method));
    ensure!(is_known, Input, "the methods for a QAP are branch-and-bound, qap and gilmore-lawler");
    let is_plain = options.gap == 0.0 && options.resume.is_none();
    ensure!(has_tree || is_plain, Input, "--gap and --resume go with --method branch-and-bound");
    ensure!(n <= MAX_SIZE, TooLarge, "a QAP of size {n} is past the limit of {MAX_SIZE}; bound its parts instead");
    let fits = !has_tree || n <= MAX_TREE_ITEMS;
    ensure!(fits, TooLarge, "branch-and-bound is limited to size {MAX_TREE_ITEMS}; leave out --method for a bound");
    options.given.iter().try_for_each(|given| qap.cost(given).map(drop))?;
    let obstacle = obstacle(n, method, options)?;
    let resumed = options.resume.as_ref().map(|earlier| proof::verify_qap(qap, earlier)).transpose()?;
    options.run(|| {
        let mut state = State::start(qap, options, budget, if obstacle.is_some() { 0.9 } else { 0.1 })?;
        if let Some((bound, earlier)) = resumed.zip(options.resume.as_ref()) {
            (state.bound, state.proof) = (bound, earlier.proof.clone());
        }
        // Gilmore-Lawler is exact for one or two items.
        if has_tree {
            state.branch()?;
        } else if obstacle.is_none() && n > 2 && method != Some(Method::GilmoreLawler) {
            state.relax()?;
        }
        state.finish(obstacle.map(|why| format!("this is the Gilmore-Lawler bound, because {why}")))
    })
}

impl<'a> State<'a> {
    /// Gilmore-Lawler, and a search that may take this share of the time.
    fn start(qap: &'a Qap, options: &'a Options, budget: Budget, share: f64) -> Result<Self> {
        let mut cheap = gilmore_lawler::solve(qap);
        let multipliers = cheap.multipliers.take().unwrap_or_default();
        Ok(Self {
            qap,
            options,
            assignment: improved(qap, &cheap, options.given.clone(), &budget.share(share)),
            budget,
            bound: derive_for_qap(qap, Method::GilmoreLawler, &multipliers)?,
            proof: Proof::Assignments(multipliers),
            status: cheap.status,
            iterations: 0,
            open_leaves: Vec::new(),
        })
    }

    fn goal(&self, budget: Budget) -> Goal<'a> {
        let (qap, n) = (self.qap, self.qap.size());
        let mean_term = qap.cost_terms(&self.assignment).map(|(x, y)| (x * y).abs()).sum::<f64>() / (n * n) as f64;
        let typical = [mean_term, qap.largest_term(), 1.0].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        Goal { typical, ..self.options.goal(budget) }
    }

    fn report(&self, method: Method, iterations: usize, estimate: f64, tree: Option<(f64, usize)>) {
        let (seconds, (cost, open_nodes)) = (self.budget.elapsed(), tree.unzip());
        let progress = Progress { method, seconds, iterations, estimate, cost, open_nodes };
        self.options.progress.iter().for_each(|listener| listener(progress));
    }

    fn relax(&mut self) -> Result<()> {
        let goal = Goal { ceiling: self.qap.cost(&self.assignment)?, ..self.goal(self.budget.share(0.97)) };
        let observe = |iterations, estimate| self.report(Method::Qap, iterations, estimate, None);
        let mut proposal = semidefinite::qap::solve(self.qap, &Goal { observe: &observe, ..goal.clone() });
        (self.status, self.iterations) = (proposal.status, proposal.iterations);
        if let Some(lifted) = proposal.multipliers.take() {
            let stronger = derive_for_qap(self.qap, Method::Qap, &lifted)?;
            self.status = proposal.status_given(stronger.value, &goal);
            if stronger.value >= self.bound.value {
                (self.bound, self.proof) = (stronger, Proof::Assignments(lifted));
            }
            self.assignment = improved(self.qap, &proposal, Some(self.assignment.clone()), &self.budget);
        }
        Ok(())
    }

    fn branch(&mut self) -> Result<()> {
        let (qap, options, method, budget) =
            (self.qap, self.options, Method::BranchAndBound, self.budget.cancellable());
        let target = proof::assignment_target(qap, &self.assignment)?;
        let (incumbent, mut earlier) = (Incumbent::new(self.assignment.clone(), target, options.gap), None);
        if let Proof::AssignmentTree { assignment, tree } = &self.proof {
            incumbent.offer(assignment.clone(), proof::assignment_target(qap, assignment)?);
            earlier = Some(tree);
        }
        let observe = |Standing { bound, open }, iterations| {
            self.report(method, iterations, bound, Some((round_down(&incumbent.best().target.cost), open)));
        };
        let hash = || qap.hash();
        let saver = Saver::new(options, &hash, None, Some(&self.bound));
        let save = |proof| saver.save(&proof::derive_assignments(qap, method, &proof)?, proof);
        let (checkpoints, leaves) = (Checkpoints::new(saver.period(), &save), options.leaves.as_deref());
        let threads = rayon::current_num_threads();
        let run = Run {
            incumbent: &incumbent,
            observe: &observe,
            checkpoints: &checkpoints,
            budget: &budget,
            threads,
            leaves,
        };
        let searched = AssignmentSearch { qap, run, goal: self.goal(budget.clone()) }.search(earlier)?;
        checkpoints.finish()?;

        let (bound, is_resumed) = (proof::derive_assignments(qap, method, &searched.proof)?, earlier.is_some());
        (self.status, self.iterations) = (searched.status.unwrap_or(Status::Converged), searched.iterations);
        self.assignment.clone_from(&incumbent.best().solution);
        if is_resumed || bound.strongest() >= self.bound.strongest() || options.resume.is_none() {
            (self.bound, self.proof, self.open_leaves) = (bound, searched.proof, searched.open_leaves);
        }
        Ok(())
    }

    fn finish(self, warning: Option<String>) -> Result<QapOutcome> {
        let Self { qap, options, budget, assignment, bound, proof, status, iterations, open_leaves } = self;
        let verdict = bound.judge_assignment(qap, &assignment)?;
        let given = options.given.as_ref().map(|given| bound.judge_assignment(qap, given)).transpose()?;
        let status = match budget.stop() {
            Some(Status::Interrupted) => Status::Interrupted,
            _ if verdict.is_optimal => Status::Optimal,
            _ => status,
        };
        Ok(QapOutcome {
            name: qap.name().to_owned(),
            certificate: Certificate::new(qap.hash(), &bound, proof),
            gap: verdict.gap,
            given_gap: given.as_ref().and_then(|given| given.gap),
            cost: verdict.cost,
            given_cost: given.as_ref().map(|given| given.cost),
            seconds: budget.elapsed(),
            warnings: warning.into_iter().chain(qap.warning.map(str::to_owned)).collect(),
            iterations,
            open_leaves,
            bound,
            assignment,
            verdict,
            given,
            status,
        })
    }
}

/// Why the semidefinite relaxation is left out. If it was asked for by name, memory is an error.
fn obstacle(n: usize, method: Option<Method>, options: &Options) -> Result<Option<String>> {
    let effort = semidefinite::qap::effort(n);
    let copies = if method == Some(Method::BranchAndBound) { options.thread_count() } else { 1 };
    let memory =
        check_memory(copies as f64 * effort.bytes(), "the semidefinite relaxation", "gilmore-lawler needs little");
    let needed = match options.time_limit {
        Some(_) => FEWEST_ITERATIONS * effort.iteration_seconds(),
        None => useful_seconds(Method::Qap, n),
    };
    let is_slow = needed > options.time_limit.unwrap_or(PATIENCE_SECONDS);
    let slow = || format!("the semidefinite relaxation needs {needed:.1} s or more; allow that with --time-limit");
    match method {
        Some(Method::Qap | Method::BranchAndBound) => memory.map(|()| None),
        Some(_) => Ok(None),
        None => Ok(memory.err().map(|error| error.to_string()).or_else(|| is_slow.then(slow))),
    }
}

/// Rounds a fractional assignment and searches from there. Returns that or `known`, the cheaper.
fn improved(qap: &Qap, fractional: &Proposal, known: Option<Vec<usize>>, budget: &Budget) -> Vec<usize> {
    let n = qap.size();
    let found = tabu_search(
        qap,
        &nearest_assignment(n, &fractional.support),
        (2 * n.pow(3)).min(1_000_000_000 / (n * n)),
        budget,
    );
    let cost = |assignment: &[usize]| qap.cost(assignment).unwrap_or(f64::INFINITY);
    known.filter(|known| cost(known) <= cost(&found)).unwrap_or(found)
}
