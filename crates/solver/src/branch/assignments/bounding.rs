//! The bound of a node of the tree of assignments, from the relaxations of what it leaves free.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tourbound_check::proof::{self, Multipliers, ReducedCosts};
use tourbound_control::{GivesUp, Goal, Status};
use tourbound_model::exact::round_down;
use tourbound_model::{Placed, WeightedEdge};

use super::{AssignmentSearch, AssignmentSubproblem, Origin, is_mostly_spare};
use crate::branch::run::TreeRun;
use crate::log::Part;
use crate::relax::accepted;
use crate::relax::linear::gilmore_lawler::{self, nearest_assignment};
use crate::relax::semidefinite::qap::{self, Parent, WarmStart};
use crate::search::{BRIEF_MOVES, tabu_search};

/// A relaxation goes this share past the bound that settles its node,
/// so that few digits will do for the proof.
const MARGIN: f64 = 1e-4;
/// The share of its gap that an open node gives up for a shorter proof.
/// The root's bound may be the one that is reported.
const NODE_LOSS: f64 = 0.05;
const ROOT_LOSS: f64 = 0.005;
/// The root is split once it is foreseen to close less than this share of its gap. A short run ends
/// with the root's bound, and a long one gains nothing from it.
const SHORT_ROOT_GAIN: f64 = 0.03;
const LONG_ROOT_GAIN: f64 = 0.6;
/// A run is long if it has the time for so many iterations at each child of the root.
const ITERATIONS_A_CHILD: f64 = 60.0;

/// What came of bounding a node. Whether it is settled shows in its bound.
pub(super) enum Relaxation {
    /// Gilmore-Lawler settled it, is exact for it, or is all that the tree uses.
    NotNeeded,
    OutOfTime,
    Solved(Undecided),
}

/// What it takes to split a node.
pub(super) struct Undecided {
    /// Of the free items at the free places.
    pub shares: Vec<WeightedEdge>,
    pub warm_start: WarmStart,
}

impl AssignmentSearch<'_> {
    /// Gilmore-Lawler, and then the semidefinite bound.
    pub(super) fn relax(&self, node: &mut AssignmentSubproblem) -> Relaxation {
        let rest = self.qap.rest(&node.fixed);
        let cheap = gilmore_lawler::solve(&rest);
        self.offer(&node.fixed, &nearest_assignment(rest.size(), &cheap.support));
        self.judge(node, cheap.multipliers);
        // Gilmore-Lawler is exact for one or two items.
        if rest.size() <= 2 || is_mostly_spare(self.qap) || self.is_settled(node) {
            return Relaxation::NotNeeded;
        }
        let gives_up = self.gives_up(node, rest.size());
        let TreeRun { log, seed, budget, .. } = self.run;
        let floor = node.bound.as_ref().map_or(f64::NEG_INFINITY, round_down);
        let goal = Goal { floor, cutoff: self.cutoff(&node.fixed), gives_up, ..self.goal.clone() };
        let regions = self.regions.rest(self.qap, &node.fixed);
        let search = |shares: &[WeightedEdge]| {
            let start = nearest_assignment(rest.size(), shares);
            self.offer(
                &node.fixed,
                &log.time(Part::Search, || {
                    tabu_search(&rest, &start, BRIEF_MOVES * rest.size(), *seed, budget)
                }),
            );
            self.cutoff(&node.fixed)
        };
        let qap::Relaxed { proposal, dual, warm_start } = log.time(Part::Splitting, || {
            qap::Relaxed::solve(&rest, &regions, &goal, self.parent(node), Some(&search))
        });
        self.iterations.fetch_add(proposal.iterations, Relaxed);
        let shares = proposal.support;
        if proposal.estimate <= self.threshold() {
            search(&shares);
        }
        let slack = proposal.estimate - self.threshold();
        // A proof that settles the node may lose all the slack,
        // and any other a little of what it lacks.
        let little = if self.is_root(node) { ROOT_LOSS } else { NODE_LOSS };
        let losses: &[f64] =
            if slack > 0.0 { &[slack, slack / 4.0, 0.0] } else { &[-slack * little] };
        for &loss in losses {
            if !self.is_settled(node) {
                self.judge(node, dual.as_ref().map(|dual| dual.multipliers(loss)));
            }
        }
        // The engine stops a little before the deadline,
        // and a split on what it has then would be a waste.
        if proposal.status == Status::TimeLimit {
            Relaxation::OutOfTime
        } else {
            Relaxation::Solved(Undecided { shares, warm_start })
        }
    }

    fn gives_up(&self, node: &AssignmentSubproblem, free: usize) -> GivesUp {
        let child_seconds = ITERATIONS_A_CHILD * qap::problem_size(free).iteration_seconds();
        if !self.is_root(node) {
            GivesUp::WhenHopeless
        } else if self.run.budget.remaining() < free as f64 * child_seconds {
            GivesUp::WhenLevel(SHORT_ROOT_GAIN)
        } else {
            GivesUp::WhenLevel(LONG_ROOT_GAIN)
        }
    }

    /// The warm start that a node inherits.
    /// It has none if the store has failed, which ends the search after this node.
    fn parent(&self, node: &AssignmentSubproblem) -> Option<Parent> {
        let Self { qap, goal, earlier, store, .. } = self;
        let warm_start: WarmStart = match node.origin? {
            Origin::WarmStart(slot) => store.get(slot).ok()?,
            Origin::Earlier(position) => {
                let multipliers = earlier.as_ref()?.nodes.get(position).ok()?.multipliers?;
                let depth = qap.size() - multipliers.lift.as_ref()?.factor.len().isqrt();
                WarmStart::recovered(
                    &multipliers,
                    &self.regions.rest(qap, &node.fixed[..depth]),
                    goal.typical,
                )?
            }
        };
        let rank = |depth: usize| {
            let last = node.fixed[depth];
            let others = &node.fixed[..depth];
            let item = last.item - others.iter().filter(|other| other.item < last.item).count();
            Placed {
                item,
                place: last.place - others.iter().filter(|other| other.place < last.place).count(),
            }
        };
        Some(Parent {
            fixed: (qap.size() - warm_start.size()..node.fixed.len()).map(rank).collect(),
            warm_start,
        })
    }

    /// Where a relaxation stops. It cannot pass the best assignment if that is one of its own.
    fn cutoff(&self, fixed: &[Placed]) -> f64 {
        let threshold = self.threshold();
        let best = self.run.incumbent.best();
        let cutoff = threshold + MARGIN * threshold.abs().max(self.goal.typical);
        let has_best = fixed.iter().all(|pair| best.solution[pair.item] == pair.place);
        if has_best {
            cutoff.min(threshold.midpoint(round_down(&best.target.cost)))
        } else {
            cutoff
        }
    }

    /// Keeps multipliers if the checker derives a better bound from them.
    fn judge(&self, node: &mut AssignmentSubproblem, multipliers: Option<Multipliers>) {
        let derive = |multipliers| accepted(ReducedCosts::of(self.qap, &node.fixed, multipliers));
        let costs = self.run.log.time(Part::Checking, || multipliers.as_ref().and_then(derive));
        let bound = costs.as_ref().and_then(|costs| self.proved(costs, &node.fixed));
        if bound > node.bound {
            node.bound = bound;
            node.multipliers = multipliers;
            node.costs = costs.map(Arc::new);
        }
    }

    /// Offers the assignment that has the fixed pairs, and these places for the rest.
    fn offer(&self, fixed: &[Placed], rest: &[usize]) {
        let qap = self.qap;
        let assignment = self.qap.joined(fixed, rest);
        if let Ok(target) = proof::assignment_target(qap, &assignment) {
            self.run.incumbent.offer(assignment, target);
        }
    }
}
