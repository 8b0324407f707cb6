//! Branch and bound: what happens at a node of the tree of assignments.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::lines::{Choice, Lines};
use super::schedule::{Earlier, Explored, Explorer, Fate, Growth, Run};
use crate::control::{Goal, Status};
use crate::error::Result;
use crate::instance::exact::{Exact, round_down};
use crate::instance::{Placed, Qap, Valued};
use crate::proof::{self, AssignmentNode, AssignmentTree, Multipliers, Proof, Symmetry, proved_of_case};
use crate::relax::linear::gilmore_lawler::{self, nearest_assignment};
use crate::relax::semidefinite::qap::{self, FloatDual};
use crate::search::tabu_search;

/// A relaxation goes this share past the bound that settles its node, so that few digits will do for the proof.
const MARGIN: f64 = 1e-4;

/// One run of branch and bound.
pub(crate) struct AssignmentSearch<'a> {
    pub qap: &'a Qap,
    pub run: Run<'a>,
    /// For the relaxation at each node.
    pub goal: Goal<'a>,
}

pub(crate) struct SearchedAssignments {
    pub proof: Proof,
    /// Why a node was left open, if one was.
    pub status: Option<Status>,
    pub open_leaves: Vec<usize>,
    pub iterations: usize,
}

#[derive(Default)]
struct Node {
    fixed: Vec<Placed>,
    bound: Option<Exact>,
    /// Its own best multipliers, if they gave that bound.
    multipliers: Option<Multipliers>,
    like: Option<Symmetry>,
}

impl AssignmentSearch<'_> {
    /// Starts afresh, or goes on from a tree that has been verified.
    pub fn search(&self, earlier: Option<&AssignmentTree>) -> Result<SearchedAssignments> {
        let growth = match earlier {
            Some(tree) => self.resumed(tree)?,
            None => Growth::new(Node::default()),
        };
        let (divisor, lines, iterations) = (proof::divisor(self.qap), Lines::new(self.qap), AtomicUsize::new(0));
        let worker = || Worker { search: self, lines: &lines, divisor, iterations: &iterations, alone: None };
        let transcribe = |growth: &Growth<Node, AssignmentNode>| Proof::AssignmentTree {
            assignment: self.run.incumbent.best().solution.clone(),
            tree: AssignmentTree { divisor, nodes: needed_nodes(growth) },
        };
        let growth = growth.grow(&self.run, worker, || iterations.load(Relaxed), |growth| Some(transcribe(growth)));
        Ok(SearchedAssignments {
            proof: transcribe(&growth),
            status: growth.status(),
            open_leaves: growth.open_leaves(),
            iterations: iterations.into_inner(),
        })
    }

    fn resumed(&self, tree: &AssignmentTree) -> Result<Growth<Node, AssignmentNode>> {
        let (best, mut records, mut earlier) = (self.run.incumbent.best(), tree.nodes.iter(), Vec::new());
        tree.bound(self.qap, &best.target, |case| {
            let record = records.next().expect("each node is visited once").clone();
            let children = record.split.map_or(0, |line| line.choices(self.qap, &case.fixed).len());
            let open = case.bound.as_ref().filter(|&bound| children == 0 && *bound < best.enough).map(|bound| {
                let (fixed, multipliers) = (case.fixed.clone(), record.multipliers.clone());
                (Node { fixed, bound: Some(bound.clone()), multipliers, like: None }, round_down(bound))
            });
            earlier.push(Earlier { record, children, open });
        })?;
        Ok(Growth::resumed(earlier, self.run.leaves))
    }
}

/// The nodes depth first, without the multipliers of those whose leaves all have reasons of their own.
fn needed_nodes(growth: &Growth<Node, AssignmentNode>) -> Vec<AssignmentNode> {
    let (mut nodes, mut stand_alone) = (Vec::new(), Vec::new());
    for entry in growth.entries().collect::<Vec<_>>().into_iter().rev() {
        let AssignmentNode { multipliers, split, like } = &entry.record;
        let is_covered = stand_alone.drain(stand_alone.len() - entry.children.len()..).all(|child: bool| child);
        let is_needed = split.is_none() || !is_covered;
        let has_reason = !entry.is_open && (multipliers.is_some() || like.is_some());
        stand_alone.push(if split.is_some() { is_covered } else { has_reason });
        let multipliers = multipliers.as_ref().filter(|_| is_needed).cloned();
        nodes.push(AssignmentNode { multipliers, split: *split, like: like.clone() });
    }
    nodes.reverse();
    nodes
}

struct Worker<'a> {
    search: &'a AssignmentSearch<'a>,
    lines: &'a Lines<'a>,
    divisor: Option<u64>,
    iterations: &'a AtomicUsize,
    /// Below the root each thread has a node of its own, and keeps the engine to itself.
    alone: Option<rayon::ThreadPool>,
}

impl Explorer for Worker<'_> {
    type Task = Node;
    type Record = AssignmentNode;

    fn explore(&mut self, mut node: Node, _interim: &dyn Fn(AssignmentNode)) -> Explored<Node, AssignmentNode> {
        let mut split = None;
        let fate = if node.like.is_some() || self.is_settled(&node) {
            Fate::Settled
        } else {
            let is_root_of_team = node.fixed.is_empty() && rayon::current_thread_index().is_some();
            let pool = self.alone.take().or_else(|| rayon::ThreadPoolBuilder::new().num_threads(1).build().ok());
            let shares = match pool.as_ref().filter(|_| !is_root_of_team) {
                Some(pool) => pool.install(|| self.relax(&mut node)),
                None => self.relax(&mut node),
            };
            self.alone = pool;
            match (self.search.run.budget.stop(), shares) {
                _ if self.is_settled(&node) => Fate::Settled,
                (Some(status), _) | (None, Err(status)) => Fate::Left(status),
                (None, Ok(shares)) => {
                    let (line, choices) = self.lines.choose(&node.fixed, &shares);
                    split = Some(line);
                    Fate::Split(choices.into_iter().map(|choice| node.child(choice)).collect())
                }
            }
        };
        let bound = node.bound.as_ref().map_or(f64::NEG_INFINITY, round_down);
        Explored { record: AssignmentNode { multipliers: node.multipliers, split, like: node.like }, bound, fate }
    }
}

impl Node {
    /// The child with the largest share is the likeliest to stay open.
    fn child(&self, Choice { pair, share, like }: Choice) -> (Self, f64) {
        let (fixed, guess) = ([&self.fixed[..], &[pair]].concat(), if like.is_some() { -2.0 } else { -share });
        (Self { fixed, bound: self.bound.clone(), multipliers: None, like }, guess)
    }
}

impl Worker<'_> {
    fn is_settled(&self, node: &Node) -> bool {
        node.bound.as_ref().is_some_and(|bound| *bound >= self.search.run.incumbent.best().enough)
    }

    /// Gilmore-Lawler, and then the semidefinite bound. Returns the shares of the free items at the free places,
    /// or why the node is not to be split.
    fn relax(&self, node: &mut Node) -> Result<Vec<Valued>, Status> {
        let rest = self.search.qap.rest(&node.fixed);
        let cheap = gilmore_lawler::solve(&rest);
        self.offer(&node.fixed, &nearest_assignment(rest.size(), &cheap.support));
        self.judge(node, cheap.multipliers);
        // Gilmore-Lawler is exact for one or two items.
        if rest.size() <= 2 || self.is_settled(node) {
            return Err(Status::Stalled);
        }
        let threshold = self.threshold();
        let enough = threshold + MARGIN * threshold.abs().max(self.search.goal.typical);
        let qap::Relaxed { proposal, dual } =
            qap::Relaxed::solve(&rest, &Goal { enough, gives_up: true, ..self.search.goal.clone() });
        self.iterations.fetch_add(proposal.iterations, Relaxed);
        let (slack, shares) = (proposal.estimate - threshold, proposal.support);
        if slack <= 0.0 {
            let start = nearest_assignment(rest.size(), &shares);
            self.offer(&node.fixed, &tabu_search(&rest, &start, 20 * rest.size(), self.search.run.budget));
        }
        // A proof that settles the node may lose all the slack, and any other a little of what it lacks.
        let losses: &[f64] = if slack > 0.0 { &[slack, slack / 4.0, 0.0] } else { &[-slack / 20.0] };
        let compact = dual.map(FloatDual::compact);
        for &loss in losses {
            if !self.is_settled(node) {
                self.judge(node, compact.as_ref().map(|compact| compact.multipliers(loss)));
            }
        }
        // The engine stops a little before the deadline, and a split on what it has then would be a waste.
        if proposal.status == Status::TimeLimit { Err(Status::TimeLimit) } else { Ok(shares) }
    }

    /// The value that a relaxation has to pass.
    fn threshold(&self) -> f64 {
        let enough = round_down(&self.search.run.incumbent.best().enough);
        self.divisor.map_or(enough, |divisor| ((enough / divisor as f64).ceil() - 1.0) * divisor as f64)
    }

    /// Keeps multipliers if the checker derives a better bound from them.
    fn judge(&self, node: &mut Node, multipliers: Option<Multipliers>) {
        let target = &self.search.run.incumbent.best().target;
        let derive = |multipliers| proved_of_case(self.search.qap, &node.fixed, multipliers, self.divisor, target).ok();
        let bound = multipliers.as_ref().and_then(derive);
        if bound > node.bound {
            (node.bound, node.multipliers) = (bound, multipliers);
        }
    }

    /// Offers the assignment that has the fixed pairs, and these places for the rest.
    fn offer(&self, fixed: &[Placed], rest: &[usize]) {
        let qap = self.search.qap;
        let ([items, places], mut assignment) = (qap.free(fixed), vec![0; qap.size()]);
        fixed.iter().for_each(|pair| assignment[pair.item] = pair.place);
        items.iter().zip(rest).for_each(|(&item, &at)| assignment[item] = places[at]);
        if let Ok(target) = proof::assignment_target(qap, &assignment) {
            self.search.run.incumbent.offer(assignment, target);
        }
    }
}
