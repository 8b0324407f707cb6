//! Branch and bound: what happens at a node of the tree of assignments.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use tourbound_check::proof::{
    self, AssignmentNode, AssignmentTree, Case, Multipliers, Proof, ReducedCosts, proved_of_case,
};
use tourbound_check::store::{NodeStore, Stored};
use tourbound_control::{GivesUp, Goal, Status};
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Placed, Qap, Result, WeightedEdge};

use super::branching::{Branches, Branching, Placement};
use super::queue::Subproblem;
use super::resume::{Earlier, Leaf, ResumeState};
use super::run::{TreeResult, TreeRun};
use super::schedule::{Explored, Explorer, TreeSearch, grow};
use super::search_tree::{Child, NodeOutcome, Proved, SearchTree};
use crate::log::Part;
use crate::relax::accepted;
use crate::relax::linear::gilmore_lawler::{self, nearest_assignment};
use crate::relax::semidefinite::qap::{self, Parent, Regions, WarmStart};
use crate::search::{BRIEF_MOVES, tabu_search};

/// A relaxation goes this share past the bound that settles its node, so that few digits will do for the proof.
const MARGIN: f64 = 1e-4;
/// The share of its gap that an open node gives up for a shorter proof. The root's bound may be the one that is reported.
const NODE_LOSS: f64 = 0.05;
const ROOT_LOSS: f64 = 0.005;
/// The root is split once it is foreseen to close less than this share of its gap. A time limit often ends a run with
/// little more than the root's bound, and a run to the end gains nothing from it.
const LIMITED_ROOT_GAIN: f64 = 0.03;
const UNLIMITED_ROOT_GAIN: f64 = 0.3;

/// About one node's share of the reduced costs that it has in common with its siblings.
const SHARED_BYTES: usize = 1000;

/// One run of branch and bound.
pub(crate) struct AssignmentSearch<'a> {
    qap: &'a Qap,
    run: &'a TreeRun<'a>,
    /// For the relaxation at each node.
    goal: Goal<'a>,
    /// A tree to go on from, which has been verified.
    earlier: Option<&'a AssignmentTree>,
    store: NodeStore,
    branching: Branching<'a>,
    divisor: Option<u64>,
    regions: Regions,
    iterations: AtomicUsize,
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

/// What came of bounding a node. Whether it is settled shows in its bound.
enum Relaxation {
    /// Gilmore-Lawler settled it, or is exact for it.
    NotNeeded,
    OutOfTime,
    Solved(Undecided),
}

enum Step {
    End(NodeOutcome<AssignmentSubproblem, AssignmentRecord>),
    /// With what the children start from.
    Split(Branches, Option<Origin>),
}

/// What it takes to split a node.
struct Undecided {
    /// Of the free items at the free places.
    shares: Vec<WeightedEdge>,
    warm_start: WarmStart,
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
    pub fn new(qap: &'a Qap, run: &'a TreeRun<'a>, goal: Goal<'a>, earlier: Option<&'a AssignmentTree>) -> Self {
        let store = earlier.map(|tree| tree.nodes.store.clone()).unwrap_or_default();
        let (branching, divisor) = (Branching::new(qap), proof::divisor(qap));
        Self {
            qap,
            run,
            goal,
            earlier,
            store,
            branching,
            divisor,
            regions: Regions::of(qap),
            iterations: AtomicUsize::new(0),
        }
    }

    /// `resume_state` is what the checker saw of the earlier tree.
    pub fn search(&self, resume_state: ResumeState<Case>) -> Result<TreeResult> {
        let root = AssignmentSubproblem { fixed: self.qap.form.pins.clone(), ..AssignmentSubproblem::default() };
        let Some(tree) = self.earlier else { return grow(self, SearchTree::new(root)) };
        let record = |position: usize, node: &Earlier<Case>| {
            let bare = if node.children > 0 { self.bare(tree.nodes.get(position)?) } else { None };
            Ok(AssignmentRecord { whole: tree.nodes.slots[position], bare, has_reason: node.source == position })
        };
        // A leaf loses multipliers that are not its best, and must not build on them.
        let is_bare = |position| tree.nodes.get(position).is_ok_and(|node| node.multipliers.is_none());
        let node = |Leaf { case, bound }: Leaf<Case>, own, source| AssignmentSubproblem {
            fixed: case.fixed,
            costs: case.costs.filter(|_| own == source || is_bare(own)),
            bound: Some(bound),
            earlier: (own == source).then_some(own),
            origin: Some(Origin::Earlier(source)),
            ..AssignmentSubproblem::default()
        };
        grow(self, SearchTree::resumed(resume_state, self.run.leaves, record, node)?)
    }

    fn bare(&self, node: AssignmentNode) -> Option<Stored> {
        node.split.map(|_| self.store.put(&AssignmentNode { multipliers: None, ..node }))
    }

    fn file(&self, node: AssignmentNode) -> AssignmentRecord {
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
        AssignmentExplorer { search: self, alone: None }
    }

    /// A node goes without its multipliers if its leaves are all settled for reasons of their own.
    fn proof(&self, tree_so_far: &SearchTree<AssignmentSubproblem, AssignmentRecord>) -> Proof {
        let (mut slots, mut stand_alone) = (Vec::new(), Vec::new());
        for entry in tree_so_far.entries().collect::<Vec<_>>().into_iter().rev() {
            let AssignmentRecord { whole, bare, has_reason } = entry.record;
            let is_covered = stand_alone.drain(stand_alone.len() - entry.children.len()..).all(|child: bool| child);
            stand_alone.push(if bare.is_some() { is_covered } else { has_reason && !entry.is_open });
            slots.push(bare.filter(|_| is_covered).unwrap_or(whole));
        }
        slots.reverse();
        let tree = AssignmentTree { divisor: self.divisor, is_of_version_2: false, nodes: self.store.list(slots) };
        Proof::AssignmentTree { assignment: self.run.incumbent.best().solution.clone(), tree }
    }
}

struct AssignmentExplorer<'a> {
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
        let bound = node.bound.as_ref().map_or(f64::NEG_INFINITY, round_down);
        let record = self.search.file(AssignmentNode { multipliers: node.multipliers, split, like: None });
        Ok(Explored { proved: Proved { record, bound }, outcome })
    }
}

impl AssignmentExplorer<'_> {
    fn next_step(&mut self, node: &mut AssignmentSubproblem) -> Step {
        let AssignmentSearch { run, branching, store, .. } = self.search;
        if self.is_settled(node) {
            return Step::End(NodeOutcome::Settled);
        }
        // Fixing what is forced costs nothing, and leaves a smaller relaxation.
        if let Some(branches) = self.forced(node) {
            return Step::Split(branches, node.origin);
        }
        Step::End(match (self.relax_alone(node), run.budget.stop()) {
            _ if self.is_settled(node) => NodeOutcome::Settled,
            (_, Some(status)) => NodeOutcome::Stopped(status),
            (Relaxation::OutOfTime, None) => NodeOutcome::Stopped(Status::TimeLimit),
            (Relaxation::NotNeeded, None) => NodeOutcome::Stuck,
            (Relaxation::Solved(Undecided { shares, warm_start }), None) => {
                let branches =
                    self.forced(node).unwrap_or_else(|| branching.choose(&node.fixed, &shares, self.open_pairs(node)));
                return Step::Split(branches, Some(Origin::WarmStart(store.put(&warm_start))));
            }
        })
    }

    fn forced(&self, node: &AssignmentSubproblem) -> Option<Branches> {
        let is_worth_it = node.fixed.len() + 2 < self.search.qap.size();
        is_worth_it.then(|| self.search.branching.forced(&node.fixed, self.open_pairs(node)))?
    }

    /// Tells whether the reduced costs look too low to settle a node's child with one more pair.
    fn open_pairs(&self, node: &AssignmentSubproblem) -> impl Fn(Placed) -> bool {
        let bound = node.costs.as_ref().and_then(|costs| costs.bound(&node.fixed).ok());
        let gap = bound.map_or(f64::INFINITY, |bound| self.threshold() - round_down(&bound));
        move |pair| node.costs.as_ref().is_none_or(|costs| costs.surcharge(pair) <= gap)
    }

    /// One that is like a sibling needs no bound. Of the others, that with the largest share is likeliest to stay open.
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
        let (fixed, costs) = ([&parent.fixed[..], &[pair]].concat(), parent.costs.clone());
        let bound = costs.as_ref().and_then(|costs| self.proved(costs, &fixed)).max(parent.bound.clone());
        let subproblem = AssignmentSubproblem { fixed, bound, costs, origin, ..AssignmentSubproblem::default() };
        match &subproblem.bound {
            Some(bound) if self.is_settled(&subproblem) => {
                Child::Settled(Proved { record: AssignmentRecord::default(), bound: round_down(bound) })
            }
            _ => Child::Open { subproblem, guess: -share },
        }
    }

    fn is_root(&self, node: &AssignmentSubproblem) -> bool {
        node.fixed.len() == self.search.qap.form.pins.len()
    }

    fn is_settled(&self, node: &AssignmentSubproblem) -> bool {
        node.bound.as_ref().is_some_and(|bound| *bound >= self.search.run.incumbent.best().cutoff)
    }

    fn relax_alone(&mut self, node: &mut AssignmentSubproblem) -> Relaxation {
        if self.is_root(node) && rayon::current_thread_index().is_some() {
            return self.relax(node);
        }
        self.alone = self.alone.take().or_else(|| rayon::ThreadPoolBuilder::new().num_threads(1).build().ok());
        match &self.alone {
            Some(pool) => pool.install(|| self.relax(node)),
            None => self.relax(node),
        }
    }

    /// Gilmore-Lawler, and then the semidefinite bound.
    fn relax(&self, node: &mut AssignmentSubproblem) -> Relaxation {
        let rest = self.search.qap.rest(&node.fixed);
        let cheap = gilmore_lawler::solve(&rest);
        self.offer(&node.fixed, &nearest_assignment(rest.size(), &cheap.support));
        self.judge(node, cheap.multipliers);
        // Gilmore-Lawler is exact for one or two items.
        if rest.size() <= 2 || self.is_settled(node) {
            return Relaxation::NotNeeded;
        }
        let gives_up = match (self.is_root(node), self.search.run.budget.remaining().is_finite()) {
            (true, true) => GivesUp::WhenLevel(LIMITED_ROOT_GAIN),
            (true, false) => GivesUp::WhenLevel(UNLIMITED_ROOT_GAIN),
            (false, _) => GivesUp::WhenHopeless,
        };
        let (TreeRun { log, seed, budget, .. }, goal) =
            (self.search.run, Goal { cutoff: self.cutoff(&node.fixed), gives_up, ..self.search.goal.clone() });
        let regions = self.search.regions.rest(self.search.qap, &node.fixed);
        let search = |shares: &[WeightedEdge]| {
            let start = nearest_assignment(rest.size(), shares);
            self.offer(
                &node.fixed,
                &log.time(Part::Search, || tabu_search(&rest, &start, BRIEF_MOVES * rest.size(), *seed, budget)),
            );
            self.cutoff(&node.fixed)
        };
        let qap::Relaxed { proposal, dual, warm_start } =
            log.time(Part::Splitting, || qap::Relaxed::solve(&rest, &regions, &goal, self.parent(node), Some(&search)));
        self.search.iterations.fetch_add(proposal.iterations, Relaxed);
        let shares = proposal.support;
        if proposal.estimate <= self.threshold() {
            search(&shares);
        }
        let slack = proposal.estimate - self.threshold();
        // A proof that settles the node may lose all the slack, and any other a little of what it lacks.
        let little = if self.is_root(node) { ROOT_LOSS } else { NODE_LOSS };
        let losses: &[f64] = if slack > 0.0 { &[slack, slack / 4.0, 0.0] } else { &[-slack * little] };
        for &loss in losses {
            if !self.is_settled(node) {
                self.judge(node, dual.as_ref().map(|dual| dual.multipliers(loss)));
            }
        }
        // The engine stops a little before the deadline, and a split on what it has then would be a waste.
        if proposal.status == Status::TimeLimit {
            Relaxation::OutOfTime
        } else {
            Relaxation::Solved(Undecided { shares, warm_start })
        }
    }

    /// The warm start that a node inherits. It has none if the store has failed, which ends the search after this node.
    fn parent(&self, node: &AssignmentSubproblem) -> Option<Parent> {
        let AssignmentSearch { qap, goal, earlier, store, .. } = self.search;
        let warm_start: WarmStart = match node.origin? {
            Origin::WarmStart(slot) => store.get(slot).ok()?,
            Origin::Earlier(position) => {
                let multipliers = earlier.as_ref()?.nodes.get(position).ok()?.multipliers?;
                let depth = qap.size() - multipliers.lift.as_ref()?.factor.len().isqrt();
                WarmStart::recovered(&multipliers, &self.search.regions.rest(qap, &node.fixed[..depth]), goal.typical)?
            }
        };
        let rank = |depth: usize| {
            let (last, others) = (node.fixed[depth], &node.fixed[..depth]);
            let item = last.item - others.iter().filter(|other| other.item < last.item).count();
            Placed { item, place: last.place - others.iter().filter(|other| other.place < last.place).count() }
        };
        Some(Parent { fixed: (qap.size() - warm_start.size()..node.fixed.len()).map(rank).collect(), warm_start })
    }

    /// Where a relaxation stops. It cannot pass the best assignment if that is one of its own.
    fn cutoff(&self, fixed: &[Placed]) -> f64 {
        let (threshold, best) = (self.threshold(), self.search.run.incumbent.best());
        let cutoff = threshold + MARGIN * threshold.abs().max(self.search.goal.typical);
        let has_best = fixed.iter().all(|pair| best.solution[pair.item] == pair.place);
        if has_best { cutoff.min(threshold.midpoint(round_down(&best.target.cost))) } else { cutoff }
    }

    /// The value that a relaxation has to pass.
    fn threshold(&self) -> f64 {
        let cutoff = round_down(&self.search.run.incumbent.best().cutoff);
        self.search.divisor.map_or(cutoff, |divisor| ((cutoff / divisor as f64).ceil() - 1.0) * divisor as f64)
    }

    /// Keeps multipliers if the checker derives a better bound from them.
    fn judge(&self, node: &mut AssignmentSubproblem, multipliers: Option<Multipliers>) {
        let derive = |multipliers| accepted(ReducedCosts::of(self.search.qap, &node.fixed, multipliers));
        let costs = self.search.run.log.time(Part::Checking, || multipliers.as_ref().and_then(derive));
        let bound = costs.as_ref().and_then(|costs| self.proved(costs, &node.fixed));
        if bound > node.bound {
            (node.bound, node.multipliers, node.costs) = (bound, multipliers, costs.map(Arc::new));
        }
    }

    fn proved(&self, costs: &ReducedCosts, fixed: &[Placed]) -> Option<Exact> {
        accepted(proved_of_case(costs, fixed, self.search.divisor, &self.search.run.incumbent.best().target))
    }

    /// Offers the assignment that has the fixed pairs, and these places for the rest.
    fn offer(&self, fixed: &[Placed], rest: &[usize]) {
        let (qap, assignment) = (self.search.qap, self.search.qap.joined(fixed, rest));
        if let Ok(target) = proof::assignment_target(qap, &assignment) {
            self.search.run.incumbent.offer(assignment, target);
        }
    }
}
