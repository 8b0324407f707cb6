//! A run on a quadratic assignment problem.

use tourbound_certificate::{Certificate, Proof};
use tourbound_check::proof::{self, Case, MAX_TREE_ITEMS, derive_for_qap};
use tourbound_check::verify;
use tourbound_control::memory::check_memory;
use tourbound_control::{Budget, Goal, Status};
use tourbound_model::exact::round_up;
use tourbound_model::{Method, Qap, Result, ensure};

use super::best_bound::Certified;
use super::options::Options;
use super::outcome::QapOutcome;
use super::policy::useful_seconds;
use super::reporter::Reporter;
use super::trees::TreeRequest;
use crate::branch::Allowance;
use crate::branch::{AssignmentSearch, Incumbent, ResumeState, TreeResult};
use crate::log::Part;
use crate::relax::linear::gilmore_lawler::{self, nearest_assignment};
use crate::relax::semidefinite::qap::Regions;
use crate::relax::{Proposal, semidefinite};
use crate::search::{BRIEF_MOVES, tabu_search};

/// Without a time limit, the relaxation is tried if a useful run takes no longer than this.
const PATIENCE_SECONDS: f64 = 300.0;
/// With one, it is tried if the limit leaves room for this many iterations.
const FEWEST_ITERATIONS: f64 = 100.0;
/// Gilmore-Lawler is cubic, and cannot be cut short.
const MAX_SIZE: usize = 1000;

/// The first search's share of the time: if nothing follows it, and if a relaxation does.
const LONE_SEARCH_SHARE: f64 = 0.9;
const FIRST_SEARCH_SHARE: f64 = 0.1;
/// The relaxation's share of what is left. A second search gets the rest.
const RELAXATION_SHARE: f64 = 0.97;
/// The last check of a tree takes about this share of the work of growing it, and has one thread.
const CHECK_SHARE: f64 = 0.03;

/// The best assignment and the best certified bound so far.
struct AssignmentSession<'a> {
    qap: &'a Qap,
    /// What the pins leave of it.
    rest: Qap,
    options: &'a Options,
    budget: Budget,
    assignment: Vec<usize>,
    best: Certified,
    status: Status,
    iterations: usize,
    reporter: Reporter<'a>,
}

/// Finds a good assignment and a certified lower bound. Without a method, that is the semidefinite
/// one, with regional cuts, where it fits in memory and time, and else Gilmore-Lawler.
/// [`Method::BranchAndBound`] goes on to the optimum.
pub fn bound_qap(qap: &Qap, options: &Options) -> Result<QapOutcome> {
    let n = qap.size();
    let budget = options.budget();
    let method = options.method.or(options.resume.as_ref().map(|_| Method::BranchAndBound));
    let has_tree = method == Some(Method::BranchAndBound);
    let is_known = method.is_none_or(|method| Method::FOR_ASSIGNMENTS.contains(&method));
    ensure!(
        is_known,
        Input,
        "the methods for a QAP are branch-and-bound, regional, qap and gilmore-lawler"
    );
    let is_plain = options.gap == 0.0 && options.resume.is_none();
    ensure!(has_tree || is_plain, Input, "`gap` and `resume` go with `method = branch-and-bound`");
    ensure!(
        n <= MAX_SIZE,
        TooLarge,
        "a QAP of size {n} is past the limit of {MAX_SIZE}; bound its parts instead"
    );
    let fits = !has_tree || n <= MAX_TREE_ITEMS;
    ensure!(
        fits,
        TooLarge,
        "branch-and-bound is limited to size {MAX_TREE_ITEMS}; leave out `method` for a bound"
    );
    options.given.iter().try_for_each(|given| qap.cost(given).map(drop))?;
    let free = n - qap.form.pins.len();
    let obstacle = obstacle(free, method, options)?;
    let mut resume_state = ResumeState::new(Allowance::for_assignments(qap, options.gap));
    let mut resumed = None;
    if let Some(earlier) = &options.resume {
        let bound = verify::assignments(qap, &**earlier, |visit| resume_state.note(visit))?;
        resumed = Some(Certified::new(bound, earlier.proof.clone()));
    }
    options.run(|| {
        let share = if obstacle.is_some() { LONE_SEARCH_SHARE } else { FIRST_SEARCH_SHARE };
        let mut state = AssignmentSession::start(qap, options, budget, share, resumed)?;
        // Gilmore-Lawler is exact for one or two items.
        if has_tree {
            state.branch(resume_state)?;
        } else if obstacle.is_none() && free > 2 && method != Some(Method::GilmoreLawler) {
            state.relax()?;
        }
        state.finish(obstacle.map(|why| format!("this is the Gilmore-Lawler bound, because {why}")))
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

impl<'a> AssignmentSession<'a> {
    /// Gilmore-Lawler unless a bound is `resumed`,
    /// and a search that may take this share of the time.
    fn start(
        qap: &'a Qap,
        options: &'a Options,
        budget: Budget,
        share: f64,
        resumed: Option<Certified>,
    ) -> Result<Self> {
        let rest = qap.rest(&qap.form.pins);
        let mut cheap = gilmore_lawler::solve(&rest);
        let multipliers = cheap.multipliers.take().unwrap_or_default();
        let bound = derive_for_qap(qap, Method::GilmoreLawler, &multipliers)?;
        let given = options.given.as_ref().map(|given| qap.completed(given));
        let mut reporter = Reporter::new(options, &budget);
        reporter.sign = qap.form.sign();
        Ok(Self {
            qap,
            rest,
            options,
            assignment: improved(qap, &cheap, given, options.seed, &budget.share(share)),
            reporter,
            budget,
            best: resumed.unwrap_or(Certified::new(bound, Proof::Assignments(multipliers))),
            status: cheap.status,
            iterations: 0,
        })
    }

    fn goal(&self, budget: Budget) -> Goal<'a> {
        let qap = self.qap;
        let n = self.qap.size();
        let mean_term = qap.cost_terms(&self.assignment).map(|(x, y)| (x * y).abs()).sum::<f64>()
            / (n * n) as f64;
        let typical = [mean_term, qap.largest_term(), 1.0]
            .into_iter()
            .find(|&size| size > 0.0)
            .unwrap_or(1.0);
        Goal { typical, ..self.options.goal(budget) }
    }

    fn relax(&mut self) -> Result<()> {
        let goal = Goal {
            ceiling: round_up(&self.qap.term_sum(&self.assignment)?),
            ..self.goal(self.budget.share(RELAXATION_SHARE))
        };
        let observe = |iterations, estimate| {
            self.reporter.report(Method::Qap, iterations, estimate, None, None)
        };
        let is_papers = self.options.method == Some(Method::Qap);
        let regions = if is_papers { Regions::default() } else { Regions::of(&self.rest) };
        let mut proposal = self.reporter.log.time(Part::Splitting, || {
            semidefinite::qap::solve(
                &self.rest,
                &regions,
                &Goal { observe: &observe, ..goal.clone() },
            )
        });
        self.status = proposal.status;
        self.iterations = proposal.iterations;
        if let Some(lifted) = proposal.multipliers.take() {
            let stronger = self.reporter.log.time(Part::Checking, || {
                derive_for_qap(self.qap, lifted.method_for_qap(), &lifted)
            })?;
            self.status = proposal.status_given(stronger.value, &goal);
            if stronger.value >= self.best.bound.value {
                self.best = Certified::new(stronger, Proof::Assignments(lifted));
            }
            self.assignment = improved(
                self.qap,
                &proposal,
                Some(self.assignment.clone()),
                self.options.seed,
                &self.budget,
            );
        }
        Ok(())
    }

    fn branch(&mut self, resume_state: ResumeState<Case>) -> Result<()> {
        let Self { qap, options, reporter, best, .. } = &*self;
        let method = Method::BranchAndBound;
        let target = proof::assignment_target(qap, &self.assignment)?;
        let incumbent = Incumbent::new(
            self.assignment.clone(),
            target,
            Allowance::for_assignments(qap, options.gap),
        );
        let mut earlier = None;
        if let Proof::AssignmentTree { assignment, tree } = &best.proof {
            incumbent.offer(assignment.clone(), proof::assignment_target(qap, assignment)?);
            earlier = Some(tree);
        }
        let threads = rayon::current_num_threads();
        let certify = |bound, proof| Certificate::for_assignments(qap, method, bound, proof);
        let request =
            TreeRequest { options, reporter, method, certify: &certify, floor: Some(&best.bound) };
        let run = request.run(
            incumbent,
            &self.budget.share(1.0 / (1.0 + CHECK_SHARE * threads as f64)),
            threads,
        );
        let TreeResult { proof, status, open_leaves, iterations } =
            AssignmentSearch::new(qap, &run, self.goal(run.budget.clone()), earlier)
                .search(resume_state)?;
        let assignment = run.incumbent.best().solution.clone();
        drop(run);

        self.assignment = assignment;
        self.status = status;
        self.iterations = iterations;
        if let Some(proof) = proof {
            let bound = self.reporter.log.time(Part::Checking, || {
                proof::derive_assignments(self.qap, method, &proof, |_| ())
            })?;
            let tree = Certified { bound, proof, open_leaves };
            if self.options.resume.is_none() || tree.supersedes(&self.best) {
                self.best = tree;
            }
        }
        Ok(())
    }

    fn finish(self, warning: Option<String>) -> Result<QapOutcome> {
        self.reporter.log.finish();
        let Self { qap, options, budget, mut assignment, status, iterations, .. } = self;
        assignment.truncate(qap.items());
        let Certified { bound, proof, open_leaves } = self.best;
        let bound = bound.as_stated(qap);
        let verdict = bound.judge_assignment(qap, &assignment)?;
        let given =
            options.given.as_ref().map(|given| bound.judge_assignment(qap, given)).transpose()?;
        let status = match budget.stop() {
            Some(Status::Interrupted) => Status::Interrupted,
            _ if verdict.is_optimal => Status::Optimal,
            _ => status,
        };
        Ok(QapOutcome {
            name: qap.name().to_owned(),
            certificate: Certificate::for_assignments(qap, bound.method, bound.claim(), proof),
            places: qap.size(),
            item_names: qap.item_names().map(<[String]>::to_vec),
            assignment_names: qap
                .place_names()
                .map(|names| assignment.iter().map(|&place| names[place].clone()).collect()),
            gap: verdict.gap,
            given_gap: given.as_ref().and_then(|given| given.gap),
            cost: verdict.cost,
            given_cost: given.as_ref().map(|given| given.cost),
            seconds: budget.elapsed(),
            warnings: warning.into_iter().chain(qap.warnings.clone()).collect(),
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
    let problem_size = semidefinite::qap::problem_size(n);
    let copies = if method == Some(Method::BranchAndBound) { options.thread_count() } else { 1 };
    let memory = check_memory(
        copies as f64 * problem_size.bytes(),
        "the semidefinite relaxation",
        "gilmore-lawler needs little",
    );
    let needed = match options.time_limit {
        Some(_) => FEWEST_ITERATIONS * problem_size.iteration_seconds(),
        None => useful_seconds(Method::Qap, n),
    };
    let is_slow = needed > options.time_limit.unwrap_or(PATIENCE_SECONDS);
    let slow = || {
        format!(
            "the semidefinite relaxation needs {needed:.1} s or more; allow that with `time_limit`"
        )
    };
    match method {
        Some(Method::Qap | Method::Regional | Method::BranchAndBound) => memory.map(|()| None),
        Some(_) => Ok(None),
        None => Ok(memory.err().map(|error| error.to_string()).or_else(|| is_slow.then(slow))),
    }
}

/// Rounds a fractional assignment and searches from there. Returns that or `known`, the cheaper.
fn improved(
    qap: &Qap,
    fractional: &Proposal,
    known: Option<Vec<usize>>,
    seed: u64,
    budget: &Budget,
) -> Vec<usize> {
    let rest = qap.rest(&qap.form.pins);
    let n = rest.size();
    let start = nearest_assignment(rest.size(), &fractional.support);
    let cost = |assignment: &[usize]| {
        qap.term_sum(assignment).map_or(f64::INFINITY, |cost| round_up(&cost))
    };
    let search =
        |moves: usize| qap.joined(&qap.form.pins, &tabu_search(&rest, &start, moves, seed, budget));
    // A brief search is often enough to meet the bound.
    let most = (2 * n.pow(3)).min(1_000_000_000 / (n * n).max(1));
    let mut found = search(most.min(BRIEF_MOVES * n));
    if cost(&found)
        > if qap.is_integral() { fractional.estimate.ceil() } else { fractional.estimate }
    {
        found = search(most);
    }
    known.filter(|known| cost(known) <= cost(&found)).unwrap_or(found)
}
