//! One run on a tour problem: the steps that the policy is made of.

use tourbound_certificate::store::StoredList;
use tourbound_certificate::{Proof, TourTree};
use tourbound_check::proof::{self, Dual, Multipliers, TourNode, derive, derive_for_tours};
use tourbound_control::{Budget, Goal, Status};
use tourbound_model::exact::round_down;
use tourbound_model::{BoxTree, Graph, Method, Objective, Result};

use super::best_bound::{BestBound, Certified};
use super::options::Options;
use super::outcome::Work;
use super::reporter::Reporter;
use super::tours::Tours;
use crate::branch::bare_day;
use crate::log::Part;
use crate::relax::{Potentials, Proposal, Task, linear};
use crate::search;
use crate::search::Kicks;

/// A sweep over all pairs searches the neighbourhoods that the near edges came from, on one thread.
/// It takes this many times their work, which so many threads at most have shared.
const SWEEP_FACTOR: f64 = 1.5;
const SHARING_THREADS: usize = 4;
/// The most of the time that is kept back for the last sweep.
const LAST_SWEEP_SHARE: f64 = 0.5;
/// A tour search gets its edges from a sweep if it has the time for this many.
const SWEEPS_FOR_GUIDE: f64 = 2.0;

pub(super) struct Session<'a> {
    pub graph: &'a Graph<'a>,
    pub boxes: &'a BoxTree,
    pub options: &'a Options,
    pub budget: Budget,
    /// About how long one sweep over all pairs takes. The budget leaves room for the last.
    pub sweep_seconds: f64,
    pub potentials: Potentials,
    pub tours: Tours<'a>,
    pub best_bound: BestBound,
    pub reporter: Reporter<'a>,
}

impl<'a> Session<'a> {
    /// Finds a first cycle. `resumed` is a bound to go on from.
    pub fn start(
        graph: &'a Graph<'a>,
        boxes: &'a BoxTree,
        options: &'a Options,
        budget: Budget,
        resumed: Option<Certified>,
    ) -> Self {
        let near =
            if graph.vertices > 2 { search::near_edges(graph, boxes, &budget) } else { Vec::new() };
        let threads = rayon::current_num_threads().min(SHARING_THREADS);
        let sweep_seconds = SWEEP_FACTOR * budget.elapsed() * threads as f64;
        let budget = budget.keeping(sweep_seconds.min(LAST_SWEEP_SHARE * budget.remaining()));
        let mut reporter = Reporter::new(options, &budget);
        if graph.instance.objective() == Objective::Prize {
            reporter.sign = -1.0;
        }
        let mut tours = reporter
            .log
            .time(Part::Search, || Tours::new(graph, boxes, near, options.seed, &budget));
        if let Some(given) = &options.given {
            tours.prefer(given);
        }
        tours.announce(options);
        let potentials = match graph.choices {
            Some(_) => Potentials::for_selection(graph, tours.order(), &tours.near),
            None => Potentials::from_neighbours(graph, &tours.cycle, &tours.near),
        };
        let best_bound =
            BestBound::new(resumed, Work { tour_seconds: budget.elapsed(), ..Work::default() });
        Self {
            graph,
            boxes,
            options,
            reporter,
            budget,
            sweep_seconds,
            potentials,
            tours,
            best_bound,
        }
    }

    /// The goal of reaching the tolerance within the budget.
    pub fn goal(&self) -> Goal<'static> {
        let mean = self.graph.cycle_weights(&self.tours.cycle).map(f64::abs).sum::<f64>()
            / self.graph.vertices as f64;
        let typical = if mean > 0.0 { mean } else { self.potentials.scale };
        Goal { typical, ceiling: self.tours.length(), ..self.options.goal(self.budget.clone()) }
    }

    /// Runs a relaxation, and reports its progress.
    pub fn propose(
        &self,
        method: Method,
        goal: Goal,
        relaxation: impl FnOnce(&Task) -> Proposal,
    ) -> Proposal {
        let cost = self.tours.route().map(|_| self.tours.length());
        let started = self.budget.elapsed();
        let observe =
            |iterations, estimate| self.reporter.report(method, iterations, estimate, cost, None);
        let goal = Goal { observe: &observe, ..goal };
        let proposal = relaxation(&Task {
            graph: self.graph,
            cycle: &self.tours.cycle,
            potentials: &self.potentials,
            goal,
        });
        Proposal { seconds: self.budget.elapsed() - started, ..proposal }
    }

    /// Has the checker judge a proposal, and keeps it if it is the best.
    pub fn certify(&mut self, method: Method, mut proposal: Proposal) -> Result<()> {
        let started = self.budget.elapsed();
        let mut is_best = false;
        if let Some(multipliers) = proposal.multipliers.take() {
            let bound = self.reporter.log.time(Part::Checking, || {
                derive_for_tours(self.graph.instance, method, &multipliers)
            })?;
            proposal.status = proposal.status_given(bound.value, &self.goal());
            is_best = self.best_bound.offer(Certified::new(bound, Proof::Tours(multipliers)));
        }
        let work = &mut self.best_bound.work;
        let iterating = proposal.iterating_seconds.unwrap_or(proposal.seconds);
        work.solver_seconds += iterating;
        work.certifying_seconds += proposal.seconds - iterating + self.budget.elapsed() - started;
        work.flops += proposal.flops;
        // `auto` describes the relaxation that gave the bound,
        // and a named method its own last stage.
        if is_best
            || self.best_bound.bound().is_none_or(|best| best.method == method)
            || self.options.method.is_some()
        {
            self.best_bound.last = proposal;
        }
        Ok(())
    }

    /// Certifies the potentials alone: a weak bound that is always at hand.
    pub fn certify_potentials(&mut self, method: Method) -> Result<()> {
        if self.graph.instance.problem().is_for_enumeration() {
            let target = proof::target(self.graph.instance, self.tours.route().as_deref())?;
            return self.certify_tree(bare_day(self.graph, round_down(&target.cost)));
        }
        if self.graph.choices.is_some() {
            return self.certify_tree(self.bare_tree());
        }
        let last =
            std::mem::replace(&mut self.best_bound.last, Proposal::new(None, Status::Converged));
        self.certify(method, Proposal::new(Some(self.potentials.multipliers()), last.status))?;
        self.best_bound.last = last;
        Ok(())
    }

    /// The same as a tree of one node, which is the only proof for routes that leave stops out.
    fn bare_tree(&self) -> TourTree {
        let Multipliers { shift, potentials, .. } = self.potentials.multipliers();
        let dual = Dual {
            shift,
            potentials,
            cuts: Vec::new(),
            splits: Vec::new(),
            eliminate: false,
            rate: 0.0,
        };
        let root = TourNode { duals: vec![dual], ..TourNode::default() };
        let order = self.tours.order().iter().map(|&vertex| vertex as u32).collect();
        TourTree { order, nodes: StoredList::of_one(&root), ..TourTree::default() }
    }

    /// Keeps a tree of one node if it proves the most.
    fn certify_tree(&mut self, tree: TourTree) -> Result<()> {
        let proof = Proof::TourTree { tour: self.tours.route(), tree };
        let bound = derive(self.graph.instance, Method::BranchAndCut, &proof, |_| ())?;
        if self.best_bound.bound().is_none_or(|best| best.strongest() < bound.strongest()) {
            self.best_bound.best = Some(Certified { bound, proof, open_leaves: vec![0] });
        }
        Ok(())
    }

    /// Whether the bound proves the cycle optimal, or that there is no route.
    pub fn is_closed(&self) -> bool {
        let Some(bound) = self.best_bound.bound() else { return false };
        let verdict = bound.judge_tour(self.graph.instance, &self.graph.tour(&self.tours.cycle));
        bound.proves_infeasible() || verdict.is_ok_and(|verdict| verdict.is_optimal)
    }

    /// Whether the certified gap is within the one that was asked for.
    pub fn is_within_gap(&self) -> bool {
        let judged = self.best_bound.bound().zip(self.tours.route());
        let verdict =
            judged.and_then(|(bound, tour)| bound.judge_tour(self.graph.instance, &tour).ok());
        verdict.and_then(|verdict| verdict.gap).is_some_and(|gap| gap <= self.options.gap)
    }

    /// Whether the bound is within the tolerance of the cycle,
    /// and so of any relaxation between them.
    pub fn is_within_tolerance(&self) -> bool {
        let Goal { ceiling, tolerance, typical, .. } = self.goal();
        self.best_bound.bound().is_some_and(|bound| {
            ceiling - bound.value <= tolerance * bound.value.abs().max(typical)
        })
    }

    /// A cycle after so many kicks.
    /// A Held-Karp certificate, if there is one, shows which edges to try.
    pub fn searched(&self, kicks: usize) -> Vec<usize> {
        if self.budget.is_spent() || self.is_closed() {
            return self.tours.cycle.clone();
        }
        let mut cheap = Vec::new();
        let mut cutoff = f64::NEG_INFINITY;
        if let Some(best) = &self.best_bound.best {
            cutoff = best.bound.best() + 1e-10 * best.bound.value.abs();
            if let Some(multipliers) = best.multipliers()
                && (best.bound.method == Method::HeldKarp || !multipliers.cuts.is_empty())
                && self.budget.remaining() > SWEEPS_FOR_GUIDE * self.sweep_seconds
            {
                cheap = linear::promising_edges(
                    self.graph,
                    self.boxes,
                    multipliers,
                    2.0 * self.potentials.scale,
                );
            }
        }
        let kicks = Kicks { count: kicks, cutoff, seed: self.options.seed };
        self.reporter.log.time(Part::Search, || {
            self.tours.searched(&self.best_bound.last.support, cheap, kicks, &self.budget)
        })
    }

    pub fn search(&mut self, kicks: usize) {
        let started = self.budget.elapsed();
        let cycle = self.searched(kicks);
        self.tours.offer(cycle);
        self.best_bound.work.tour_seconds += self.budget.elapsed() - started;
    }
}
