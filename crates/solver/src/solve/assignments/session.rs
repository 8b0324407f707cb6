//! One run on a quadratic assignment problem: the steps that its plan is made of.

use rayon::prelude::*;
use tourbound_certificate::{Certificate, Proof};
use tourbound_check::proof::{self, Case, derive_for_qap};
use tourbound_control::{Budget, Goal, Status};
use tourbound_model::exact::round_up;
use tourbound_model::{Method, Qap, Result, WeightedEdge, bad_input};

use super::plan::{MOST_SEARCH_WORK, Plan};
use super::searches::{Effort, SearchBeside, improved};
use crate::branch::{
    Allowance, AssignmentSearch, Incumbent, ResumeState, Start, TreeResult, is_mostly_spare,
};
use crate::log::Part;
use crate::relax::linear::gilmore_lawler::{self, allowed_assignment};
use crate::relax::semidefinite::qap::{Regions, Search};
use crate::relax::semidefinite::scheme::assignments::InScheme;
use crate::relax::{Proposal, semidefinite};
use crate::search::{busy_items, stream, tabu_search};
use crate::solve::best_bound::Certified;
use crate::solve::options::Options;
use crate::solve::outcome::QapOutcome;
use crate::solve::reporter::Reporter;
use crate::solve::trees::TreeRequest;

/// The first search's share of the time: if nothing follows it, and if a relaxation does.
const LONE_SEARCH_SHARE: f64 = 0.9;
const FIRST_SEARCH_SHARE: f64 = 0.1;
/// The relaxation's share of what is left. A second search gets the rest.
const RELAXATION_SHARE: f64 = 0.97;
/// The same for a scheme's relaxation that another follows, and the tolerance that will do for it.
const FOLLOWED_SCHEME_SHARE: f64 = 0.5;
const FOLLOWED_SCHEME_TOLERANCE: f64 = 1e-3;
/// A search that goes on starts afresh after so many moves for each pair of items.
const ROUND_MOVES: usize = 25;
/// The last check of a tree takes about this share of the work of growing it, and has one thread.
const CHECK_SHARE: f64 = 0.03;
/// The same where its nodes have only Gilmore-Lawler.
const LINEAR_CHECK_SHARE: f64 = 0.6;

/// The best assignment and the best certified bound so far.
pub(super) struct AssignmentSession<'a> {
    qap: &'a Qap,
    options: &'a Options,
    budget: Budget,
    assignment: Vec<usize>,
    best: Certified,
    status: Status,
    iterations: usize,
    /// The X^(k), if the bound is that of a scheme.
    distances: Vec<Vec<f64>>,
    reporter: Reporter<'a>,
}

impl<'a> AssignmentSession<'a> {
    /// Gilmore-Lawler unless a bound is `resumed`, and a first search.
    pub fn start(
        qap: &'a Qap,
        options: &'a Options,
        budget: Budget,
        plan: &Plan,
        resumed: Option<Certified>,
    ) -> Result<Self> {
        let rest = qap.rest(&qap.form.pins);
        let share = if plan.has_relaxation() { FIRST_SEARCH_SHARE } else { LONE_SEARCH_SHARE };
        let effort = Effort { work: plan.search_work(qap.size()), seed: options.seed };
        let mut cheap = gilmore_lawler::solve(&rest);
        let multipliers = cheap.multipliers.take().unwrap_or_default();
        let bound = derive_for_qap(qap, Method::GilmoreLawler, &multipliers)?;
        let mut given = options.given.as_ref().map(|given| qap.completed(given));
        if given.is_none() && qap.forbidden().next().is_some() {
            let none = || {
                bad_input!("every assignment has a forbidden placement; allow more, or add places")
            };
            given = Some(allowed_assignment(qap).ok_or_else(none)?);
        }
        let mut reporter = Reporter::new(options, &budget);
        reporter.sign = qap.form.sign();
        Ok(Self {
            qap,
            options,
            assignment: improved(qap, &cheap, given, effort, &budget.share(share)),
            reporter,
            budget,
            best: resumed.unwrap_or(Certified::new(bound, Proof::Assignments(multipliers))),
            status: cheap.status,
            iterations: 0,
            distances: Vec::new(),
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

    /// Runs a relaxation, reports its progress, and keeps its bound if that is the best.
    fn certify(
        &mut self,
        method: Method,
        goal: Goal,
        relaxation: impl FnOnce(&Goal) -> Proposal,
    ) -> Result<Proposal> {
        let observe =
            |iterations, estimate| self.reporter.report(method, iterations, estimate, None, None);
        let ceiling = round_up(&self.qap.term_sum(&self.assignment)?);
        let goal = Goal { ceiling, floor: self.best.bound.value, ..goal };
        let log = &self.reporter.log;
        let mut proposal =
            log.time(Part::Splitting, || relaxation(&Goal { observe: &observe, ..goal.clone() }));
        self.status = proposal.status;
        self.iterations = proposal.iterations;
        if let Some(multipliers) = proposal.multipliers.take() {
            let bound = log.time(Part::Checking, || {
                derive_for_qap(self.qap, multipliers.method_for_qap(), &multipliers)
            })?;
            self.status = proposal.status_given(bound.value, &goal);
            if bound.value >= self.best.bound.value {
                self.best = Certified::new(bound, Proof::Assignments(multipliers));
                self.distances = std::mem::take(&mut proposal.distances);
            }
        }
        Ok(proposal)
    }

    /// If more follows, it need not converge: it is there for the case that it closes the gap,
    /// or that the time runs out.
    pub fn relax_in_scheme(&mut self, scheme: &InScheme, is_followed: bool) -> Result<()> {
        let mut goal = self.goal(self.budget.share(RELAXATION_SHARE));
        if is_followed {
            goal.budget = self.budget.share(FOLLOWED_SCHEME_SHARE);
            goal.tolerance = goal.tolerance.max(FOLLOWED_SCHEME_TOLERANCE);
        }
        self.certify(Method::Scheme, goal, |goal| scheme.solve(goal)).map(drop)
    }

    pub fn relax(&mut self) -> Result<()> {
        let is_papers = self.options.method == Some(Method::Qap);
        let rest = self.qap.rest(&self.qap.form.pins);
        let regions = if is_papers { Regions::default() } else { Regions::of(&rest) };
        let goal = self.goal(self.budget.share(RELAXATION_SHARE));
        let companion = SearchBeside::new(self.qap, self.options.seed, goal.budget.clone());
        let search = |shares: &[WeightedEdge]| {
            companion.catch_up(shares);
            f64::INFINITY
        };
        let search = goal.budget.remaining().is_finite().then_some(&search as Search);
        let solve = |goal: &Goal| semidefinite::qap::solve(&rest, &regions, goal, search);
        let proposal = self.certify(Method::Qap, goal, solve)?;
        for found in companion.found.take() {
            self.offer(found)?;
        }
        if proposal.iterations > 0 {
            let known = Some(self.assignment.clone());
            let effort = Effort { work: MOST_SEARCH_WORK, seed: self.options.seed };
            self.assignment = improved(self.qap, &proposal, known, effort, &self.budget);
        }
        Ok(())
    }

    pub fn branch(&mut self, resume_state: ResumeState<Case>) -> Result<()> {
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
        let start = match &best.proof {
            Proof::AssignmentTree { tree, .. } => tree.start.as_ref(),
            Proof::Assignments(multipliers) => multipliers.scheme.as_ref().map(|_| multipliers),
            _ => None,
        };
        let start = start.map(|multipliers| Start::new(qap, multipliers)).transpose()?;
        let threads = rayon::current_num_threads();
        let certify = |bound, proof| Certificate::for_assignments(qap, method, bound, proof);
        let request =
            TreeRequest { options, reporter, method, certify: &certify, floor: Some(&best.bound) };
        let check_share = if is_mostly_spare(qap) { LINEAR_CHECK_SHARE } else { CHECK_SHARE };
        let run = request.run(
            incumbent,
            &self.budget.share(1.0 / (1.0 + check_share * threads as f64)),
            threads,
        );
        let TreeResult { proof, status, open_leaves, iterations } =
            AssignmentSearch::new(qap, &run, self.goal(run.budget.clone()), earlier, start)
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
                self.distances.clear();
            }
        }
        Ok(())
    }

    /// Keeps an assignment if it is cheaper.
    fn offer(&mut self, assignment: Vec<usize>) -> Result<()> {
        if self.qap.term_sum(&assignment)? < self.qap.term_sum(&self.assignment)? {
            self.assignment = assignment;
        }
        Ok(())
    }

    fn is_optimal(&self) -> bool {
        self.best
            .bound
            .judge_assignment(self.qap, &self.assignment)
            .is_ok_and(|verdict| verdict.is_optimal)
    }

    /// Searches from random starts on every thread, until the time is up or the bound is met.
    fn search_on(&mut self) -> Result<()> {
        let qap = self.qap;
        let rest = qap.rest(&qap.form.pins);
        let moves = ROUND_MOVES * busy_items(&rest).pow(2);
        let threads = rayon::current_num_threads() as u64;
        let budget = self.budget.share(RELAXATION_SHARE);
        for round in (1..).take_while(|_| !budget.is_spent()) {
            if self.is_optimal() {
                return Ok(());
            }
            let search = |thread: u64| {
                let seed = stream(self.options.seed, round * threads + thread);
                let mut start = Vec::from_iter(0..rest.size());
                fastrand::Rng::with_seed(seed).shuffle(&mut start);
                qap.joined(&qap.form.pins, &tabu_search(&rest, &start, moves, seed, &budget))
            };
            for found in (0..threads).into_par_iter().map(search).collect::<Vec<_>>() {
                self.offer(found)?;
            }
        }
        if self.best.bound.method == Method::GilmoreLawler {
            self.status = Status::TimeLimit;
        }
        Ok(())
    }

    pub fn finish(mut self, plan: &Plan) -> Result<QapOutcome> {
        let mut warning = plan.warning.clone();
        let asked = self.options.method.filter(|&method| method != Method::GilmoreLawler);
        let is_replaced = self.best.bound.method == Method::GilmoreLawler
            && self.status != Status::Converged
            && !self.is_optimal();
        if is_replaced && let Some(method) = asked {
            warning = Some(format!(
                "this is the Gilmore-Lawler bound, because {method} got no further in the time"
            ));
        }
        if (plan.searches_on || is_replaced) && self.budget.remaining().is_finite() {
            self.search_on()?;
        }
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
            distances: self.distances,
            bound,
            assignment,
            verdict,
            given,
            status,
        })
    }
}
