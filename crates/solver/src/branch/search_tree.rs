//! The tree so far: a small entry for each node, and the open ones.

use std::ops::Range;

use tourbound_control::Status;
use tourbound_control::memory::room_for_open_nodes;
use tourbound_model::Result;

use super::queue::{NodeQueue, Open, Subproblem};
use super::resume::{Earlier, Leaf, ResumeState};

pub(super) struct SearchTree<T, R> {
    nodes: Vec<TreeEntry<R>>,
    open: NodeQueue<T>,
    /// The numbers of the nodes that threads are at.
    busy: Vec<usize>,
    /// Why the search has to end early, if it has to.
    stop: Option<Status>,
    has_stuck_node: bool,
}

pub(super) struct TreeEntry<R> {
    pub record: R,
    /// Certified, and rounded down.
    bound: f64,
    /// Their numbers.
    pub children: Range<usize>,
    pub is_open: bool,
}

/// What the proof keeps of a node, and the bound that it has with that.
pub(super) struct Proved<R> {
    pub record: R,
    pub bound: f64,
}

pub(super) enum NodeOutcome<T, R> {
    /// Its bound is enough.
    Settled,
    Split(Vec<Child<T, R>>),
    /// It can be neither settled nor split.
    /// It stays an open leaf of the proof, and the search goes on.
    Stuck,
    /// It stays an open leaf of the proof, and the search ends.
    Stopped(Status),
}

pub(super) enum Child<T, R> {
    /// Among siblings, the least guess goes first.
    Open { subproblem: T, guess: f64 },
    /// Its parent knows why. It is filed at once, since a resumed search would not know.
    Settled(Proved<R>),
}

impl<R: Default> TreeEntry<R> {
    fn unexplored(bound: f64) -> Self {
        Self { record: R::default(), bound, children: 0..0, is_open: true }
    }
}

impl<T: Subproblem, R: Default> SearchTree<T, R> {
    fn bare() -> Self {
        let nodes = vec![TreeEntry::unexplored(f64::NEG_INFINITY)];
        let open = NodeQueue::new(room_for_open_nodes());
        Self { nodes, open, busy: Vec::new(), stop: None, has_stuck_node: false }
    }

    pub fn new(root: T) -> Self {
        let mut tree = Self::bare();
        tree.open.add(vec![Open { rank: [f64::NEG_INFINITY; 2], number: 0, subproblem: root }]);
        tree
    }

    /// Goes on from an earlier tree. `leaves` are positions in it. `record` gets each node with its
    /// position, and `subproblem` each open leaf with its position and that of the node that proved
    /// its bound.
    pub fn resumed<C>(
        earlier: ResumeState<C>,
        leaves: Option<&[usize]>,
        record: impl Fn(usize, &Earlier<C>) -> Result<R>,
        subproblem: impl Fn(Leaf<C>, usize, usize) -> T,
    ) -> Result<Self> {
        let mut tree = Self::bare();
        let mut waiting = vec![0];
        for (position, node) in earlier.nodes.into_iter().enumerate() {
            let number = waiting.pop().expect("the tree was verified");
            let first = tree.nodes.len();
            let bound = node.bound;
            let children = first..first + node.children;
            let is_open = node.open.is_some();
            tree.nodes.resize_with(children.end, || TreeEntry::unexplored(bound));
            waiting.extend(children.clone().rev());
            tree.nodes[number] =
                TreeEntry { record: record(position, &node)?, bound, children, is_open };
            if let Some(leaf) = node.open
                && leaves.is_none_or(|leaves| leaves.contains(&position))
            {
                tree.open.add(vec![Open {
                    rank: [bound; 2],
                    number,
                    subproblem: subproblem(*leaf, position, node.source),
                }]);
            }
        }
        Ok(tree)
    }

    pub fn take(&mut self) -> Option<Open<T>> {
        self.open.take().inspect(|open| self.busy.push(open.number))
    }

    /// Records how far a busy node has come.
    pub fn note(&mut self, number: usize, Proved { record, bound }: Proved<R>) {
        self.nodes[number].record = record;
        self.nodes[number].bound = bound;
    }

    /// Records the end of a busy node.
    pub fn file(
        &mut self,
        number: usize,
        Proved { record, bound }: Proved<R>,
        outcome: NodeOutcome<T, R>,
    ) {
        let first = self.nodes.len();
        let is_open = matches!(outcome, NodeOutcome::Stuck | NodeOutcome::Stopped(_));
        match outcome {
            NodeOutcome::Settled => {}
            NodeOutcome::Stuck => self.has_stuck_node = true,
            NodeOutcome::Stopped(status) => self.stop(status),
            NodeOutcome::Split(children) => self.add(children, bound),
        }
        self.nodes[number] =
            TreeEntry { record, bound, children: first..self.nodes.len(), is_open };
        self.busy.retain(|&busy| busy != number);
    }

    fn add(&mut self, children: Vec<Child<T, R>>, inherited: f64) {
        let mut siblings = Vec::new();
        for child in children {
            let entry = match child {
                Child::Settled(Proved { record, bound }) => {
                    TreeEntry { record, bound, children: 0..0, is_open: false }
                }
                Child::Open { subproblem, guess } => {
                    siblings.push(Open {
                        rank: [inherited, guess],
                        number: self.nodes.len(),
                        subproblem,
                    });
                    TreeEntry::unexplored(inherited)
                }
            };
            self.nodes.push(entry);
        }
        self.open.add(siblings);
    }

    /// Ends the search. The first reason counts.
    pub fn stop(&mut self, status: Status) {
        self.stop.get_or_insert(status);
    }

    pub fn is_over(&self) -> bool {
        self.stop.is_some() || self.open_count() == 0
    }

    pub fn has_work(&self) -> bool {
        self.open.len() > 0
    }

    pub fn open_count(&self) -> usize {
        self.open.len() + self.busy.len()
    }

    /// The least bound of the nodes that are open or busy.
    pub fn open_bound(&self) -> f64 {
        self.busy
            .iter()
            .map(|&number| self.nodes[number].bound)
            .fold(self.open.least_bound(), f64::min)
    }

    /// The least bound of any leaf.
    pub fn bound(&self) -> f64 {
        self.nodes
            .iter()
            .filter(|node| node.children.is_empty())
            .map(|leaf| leaf.bound)
            .fold(f64::INFINITY, f64::min)
    }

    /// Depth first.
    pub fn entries(&self) -> impl Iterator<Item = &TreeEntry<R>> {
        let mut waiting = vec![0];
        std::iter::from_fn(move || {
            let entry = &self.nodes[waiting.pop()?];
            waiting.extend(entry.children.clone().rev());
            Some(entry)
        })
    }

    /// Their positions, depth first.
    pub fn open_leaves(&self) -> Vec<usize> {
        self.entries()
            .enumerate()
            .filter(|(_, entry)| entry.is_open)
            .map(|(position, _)| position)
            .collect()
    }

    pub fn status(&self) -> Status {
        match self.stop {
            Some(status) => status,
            None if self.has_stuck_node => Status::Stalled,
            // Only some of the leaves were this search's to work on.
            None if self.nodes.iter().any(|entry| entry.is_open) => Status::TimeLimit,
            None => Status::Converged,
        }
    }
}
