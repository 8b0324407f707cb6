//! Branch and bound: the tree of assignments, from its first node to its proof.

mod bounding;
mod explorer;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use tourbound_certificate::store::{NodeStore, Stored};
use tourbound_certificate::{AssignmentTree, Proof};
use tourbound_check::proof::{
    self, AssignmentNode, Case, Multipliers, ReducedCosts, proved_of_case, rounded_up,
};
use tourbound_control::Goal;
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Method, Placed, Qap, Result};

use self::explorer::AssignmentExplorer;
use super::branching::Branching;
use super::queue::Subproblem;
use super::resume::{Earlier, Leaf, ResumeState};
use super::run::{TreeResult, TreeRun};
use super::schedule::{Explorer, TreeSearch, grow};
use super::search_tree::SearchTree;
use crate::relax::accepted;
use crate::relax::semidefinite::qap::Regions;

/// About one node's share of the reduced costs that it has in common with its siblings.
const SHARED_BYTES: usize = 1000;

/// Whether at least half the places stay empty. The semidefinite bound would then spend nearly all
/// its work on those, and a tree does better with Gilmore-Lawler alone.
pub(crate) fn is_mostly_spare(qap: &Qap) -> bool {
    2 * qap.items() <= qap.size()
}

/// One run of branch and bound.
pub(crate) struct AssignmentSearch<'a> {
    qap: &'a Qap,
    run: &'a TreeRun<'a>,
    /// For the relaxation at each node.
    goal: Goal<'a>,
    /// A tree to go on from, which has been verified.
    earlier: Option<&'a AssignmentTree>,
    start: Option<Start>,
    store: NodeStore,
    branching: Branching<'a>,
    divisor: Option<u64>,
    regions: Regions,
    iterations: AtomicUsize,
}

/// The bound of a scheme, which holds at every node.
pub(crate) struct Start {
    multipliers: Multipliers,
    bound: Exact,
}

impl Start {
    pub fn new(qap: &Qap, multipliers: &Multipliers) -> Result<Self> {
        let bound = proof::derive_for_qap(qap, Method::Scheme, multipliers)?.exact;
        Ok(Self { multipliers: multipliers.clone(), bound })
    }
}

#[derive(Default)]
pub(super) struct AssignmentSubproblem {
    fixed: Vec<Placed>,
    bound: Option<Exact>,
    /// Its own best multipliers, if they gave that bound.
    multipliers: Option<Multipliers>,
    /// Of those multipliers, or else of the nearest above it.
    costs: Option<Arc<ReducedCosts>>,
    /// Its position, if it is a leaf of the earlier tree with a bound of its own.
    earlier: Option<usize>,
    origin: Option<Origin>,
}

/// What a node's relaxation starts from.
#[derive(Clone, Copy)]
enum Origin {
    /// Where its parent's ended.
    WarmStart(Stored),
    /// The multipliers of the node at this position in the earlier tree.
    Earlier(usize),
}

impl Subproblem for AssignmentSubproblem {
    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.fixed[..]) + SHARED_BYTES
    }
}

#[derive(Default)]
pub(super) struct AssignmentRecord {
    whole: Stored,
    /// A node that is split, without its multipliers.
    bare: Option<Stored>,
    /// Whether its bound is its own.
    has_reason: bool,
}

impl<'a> AssignmentSearch<'a> {
    pub fn new(
        qap: &'a Qap,
        run: &'a TreeRun<'a>,
        goal: Goal<'a>,
        earlier: Option<&'a AssignmentTree>,
        start: Option<Start>,
    ) -> Self {
        let store = earlier.map(|tree| tree.nodes.store.clone()).unwrap_or_default();
        let branching = Branching::new(qap);
        let divisor = proof::divisor(qap);
        Self {
            qap,
            run,
            goal,
            earlier,
            start,
            store,
            branching,
            divisor,
            regions: Regions::of(qap),
            iterations: AtomicUsize::new(0),
        }
    }

    /// `resume_state` is what the checker saw of the earlier tree.
    pub fn search(&self, resume_state: ResumeState<Case>) -> Result<TreeResult> {
        let root = AssignmentSubproblem {
            fixed: self.qap.form.pins.clone(),
            ..AssignmentSubproblem::default()
        };
        let Some(tree) = self.earlier else { return grow(self, SearchTree::new(root)) };
        let record = |position: usize, node: &Earlier<Case>| {
            let bare = if node.children > 0 { self.bare(tree.nodes.get(position)?) } else { None };
            Ok(AssignmentRecord {
                whole: tree.nodes.slots[position],
                bare,
                has_reason: node.source == position,
            })
        };
        // A leaf loses multipliers that are not its best, and must not build on them.
        let is_bare =
            |position| tree.nodes.get(position).is_ok_and(|node| node.multipliers.is_none());
        let node = |Leaf { case, bound }: Leaf<Case>, own, source| AssignmentSubproblem {
            fixed: case.fixed,
            costs: if own == source || is_bare(own) { case.costs } else { None },
            bound: Some(bound),
            earlier: (own == source).then_some(own),
            origin: Some(Origin::Earlier(source)),
            ..AssignmentSubproblem::default()
        };
        grow(self, SearchTree::resumed(resume_state, self.run.leaves, record, node)?)
    }

    fn is_root(&self, node: &AssignmentSubproblem) -> bool {
        node.fixed.len() == self.qap.form.pins.len()
    }

    /// A node's own bound is kept apart from the start's, so that its multipliers are kept for their
    /// surcharges even where they prove less.
    fn bound_of(&self, node: &AssignmentSubproblem) -> Option<Exact> {
        let target = || self.run.incumbent.best().target.clone();
        let start = self.start.as_ref();
        let start = start.map(|start| rounded_up(start.bound.clone(), self.divisor, &target()));
        start.max(node.bound.clone())
    }

    fn is_settled(&self, node: &AssignmentSubproblem) -> bool {
        self.bound_of(node).is_some_and(|bound| bound >= self.run.incumbent.best().cutoff)
    }

    /// The value that a relaxation has to pass.
    fn threshold(&self) -> f64 {
        let cutoff = round_down(&self.run.incumbent.best().cutoff);
        self.divisor
            .map_or(cutoff, |divisor| ((cutoff / divisor as f64).ceil() - 1.0) * divisor as f64)
    }

    fn proved(&self, costs: &ReducedCosts, fixed: &[Placed]) -> Option<Exact> {
        accepted(proved_of_case(costs, fixed, self.divisor, &self.run.incumbent.best().target))
    }

    fn bare(&self, node: AssignmentNode) -> Option<Stored> {
        node.split.map(|_| self.store.put(&AssignmentNode { multipliers: None, ..node }))
    }

    fn file(&self, mut node: AssignmentNode) -> AssignmentRecord {
        if let Some(multipliers) = &mut node.multipliers {
            multipliers.pack();
        }
        let has_reason = node.multipliers.is_some() || node.like.is_some();
        AssignmentRecord { whole: self.store.put(&node), bare: self.bare(node), has_reason }
    }
}

impl TreeSearch for AssignmentSearch<'_> {
    type Subproblem = AssignmentSubproblem;
    type Record = AssignmentRecord;

    fn run(&self) -> &TreeRun<'_> {
        self.run
    }

    fn store(&self) -> &NodeStore {
        &self.store
    }

    fn iterations(&self) -> usize {
        self.iterations.load(Relaxed)
    }

    fn explorer(&self) -> impl Explorer<Self> {
        AssignmentExplorer::new(self)
    }

    /// A node goes without its multipliers if its leaves are all settled for reasons of their own.
    fn proof(&self, tree_so_far: &SearchTree<AssignmentSubproblem, AssignmentRecord>) -> Proof {
        let mut slots = Vec::new();
        let mut stand_alone = Vec::new();
        for entry in tree_so_far.entries().collect::<Vec<_>>().into_iter().rev() {
            let AssignmentRecord { whole, bare, has_reason } = entry.record;
            let is_covered = stand_alone
                .drain(stand_alone.len() - entry.children.len()..)
                .all(|child: bool| child);
            stand_alone.push(if bare.is_some() {
                is_covered
            } else {
                has_reason && !entry.is_open
            });
            slots.push(match bare {
                Some(bare) if is_covered => bare,
                _ => whole,
            });
        }
        slots.reverse();
        let tree = AssignmentTree {
            divisor: self.divisor,
            is_of_version_2: false,
            is_of_version_8: true,
            start: self.start.as_ref().map(|start| start.multipliers.clone()),
            nodes: self.store.list(slots),
        };
        Proof::AssignmentTree { assignment: self.run.incumbent.best().solution.clone(), tree }
    }
}
