//! What happens at a node of the tree of assignments: it is settled, or else split.

use tourbound_check::proof::AssignmentNode;
use tourbound_control::Status;
use tourbound_model::exact::round_down;
use tourbound_model::{Placed, Result};

use super::bounding::{Relaxation, Undecided};
use super::{AssignmentRecord, AssignmentSearch, AssignmentSubproblem, Origin, is_mostly_spare};
use crate::branch::branching::{Branches, Placement};
use crate::branch::schedule::{Explored, Explorer};
use crate::branch::search_tree::{Child, NodeOutcome, Proved};

enum Step {
    End(NodeOutcome<AssignmentSubproblem, AssignmentRecord>),
    /// With what the children start from.
    Split(Branches, Option<Origin>),
}

pub(super) struct AssignmentExplorer<'a> {
    search: &'a AssignmentSearch<'a>,
    /// Below the root each thread has a node of its own, and keeps the engine to itself.
    alone: Option<rayon::ThreadPool>,
}

impl<'s> Explorer<AssignmentSearch<'s>> for AssignmentExplorer<'_> {
    fn explore(
        &mut self,
        mut node: AssignmentSubproblem,
        _: &dyn Fn(Proved<AssignmentRecord>),
    ) -> Result<Explored<AssignmentSearch<'s>>> {
        if let Some((tree, position)) = self.search.earlier.zip(node.earlier) {
            node.multipliers = tree.nodes.get(position)?.multipliers;
        }
        let (outcome, split) = match self.next_step(&mut node) {
            Step::End(outcome) => (outcome, None),
            Step::Split(Branches { line, choices }, origin) => {
                let children = choices.into_iter().map(|choice| self.child(&node, choice, origin));
                (NodeOutcome::Split(children.collect()), Some(line))
            }
        };
        let bound = self.search.bound_of(&node).as_ref().map_or(f64::NEG_INFINITY, round_down);
        let record =
            self.search.file(AssignmentNode { multipliers: node.multipliers, split, like: None });
        Ok(Explored { proved: Proved { record, bound }, outcome })
    }
}

impl<'a> AssignmentExplorer<'a> {
    pub fn new(search: &'a AssignmentSearch<'a>) -> Self {
        Self { search, alone: None }
    }

    fn next_step(&mut self, node: &mut AssignmentSubproblem) -> Step {
        let AssignmentSearch { run, branching, store, .. } = self.search;
        if self.search.is_settled(node) {
            return Step::End(NodeOutcome::Settled);
        }
        // Fixing what is forced costs nothing, and leaves a smaller relaxation.
        if let Some(branches) = self.forced(node) {
            return Step::Split(branches, node.origin);
        }
        Step::End(match (self.relax_alone(node), run.budget.stop()) {
            _ if self.search.is_settled(node) => NodeOutcome::Settled,
            (_, Some(status)) => NodeOutcome::Stopped(status),
            (Relaxation::OutOfTime, None) => NodeOutcome::Stopped(Status::TimeLimit),
            (Relaxation::NotNeeded, None) => match branching.busiest(&node.fixed) {
                Some(branches) if is_mostly_spare(self.search.qap) => {
                    return Step::Split(branches, None);
                }
                _ => NodeOutcome::Stuck,
            },
            (Relaxation::Solved(Undecided { shares, warm_start }), None) => {
                let branches = self.forced(node).unwrap_or_else(|| {
                    branching.choose(&node.fixed, &shares, self.open_pairs(node))
                });
                return Step::Split(branches, Some(Origin::WarmStart(store.put(&warm_start))));
            }
        })
    }

    fn forced(&self, node: &AssignmentSubproblem) -> Option<Branches> {
        let qap = self.search.qap;
        let is_worth_it = node.fixed.len() + 2 < qap.size() && !is_mostly_spare(qap);
        is_worth_it.then(|| self.search.branching.forced(&node.fixed, self.open_pairs(node)))?
    }

    /// Tells whether the reduced costs look too low to settle a node's child with one more pair.
    fn open_pairs(&self, node: &AssignmentSubproblem) -> impl Fn(Placed) -> bool {
        let bound = node.costs.as_ref().and_then(|costs| costs.bound(&node.fixed).ok());
        let gap = bound.map_or(f64::INFINITY, |bound| self.search.threshold() - round_down(&bound));
        move |pair| node.costs.as_ref().is_none_or(|costs| costs.surcharge(pair) <= gap)
    }

    /// One that is like a sibling needs no bound.
    /// Of the others, that with the largest share is likeliest to stay open.
    fn child(
        &self,
        parent: &AssignmentSubproblem,
        Placement { pair, share, like }: Placement,
        origin: Option<Origin>,
    ) -> Child<AssignmentSubproblem, AssignmentRecord> {
        if like.is_some() {
            let record = self.search.file(AssignmentNode { multipliers: None, split: None, like });
            return Child::Settled(Proved { record, bound: f64::INFINITY });
        }
        let fixed = [&parent.fixed[..], &[pair]].concat();
        let costs = parent.costs.clone();
        let bound = costs
            .as_ref()
            .and_then(|costs| self.search.proved(costs, &fixed))
            .max(parent.bound.clone());
        let subproblem =
            AssignmentSubproblem { fixed, bound, costs, origin, ..AssignmentSubproblem::default() };
        match &self.search.bound_of(&subproblem) {
            Some(bound) if self.search.is_settled(&subproblem) => Child::Settled(Proved {
                record: AssignmentRecord::default(),
                bound: round_down(bound),
            }),
            _ => Child::Open { subproblem, guess: -share },
        }
    }

    fn relax_alone(&mut self, node: &mut AssignmentSubproblem) -> Relaxation {
        let has_pool = self.search.is_root(node) && rayon::current_thread_index().is_some();
        if has_pool || is_mostly_spare(self.search.qap) {
            return self.search.relax(node);
        }
        self.alone = self
            .alone
            .take()
            .or_else(|| rayon::ThreadPoolBuilder::new().num_threads(1).build().ok());
        match &self.alone {
            Some(pool) => pool.install(|| self.search.relax(node)),
            None => self.search.relax(node),
        }
    }
}
