//! The tree so far: a small entry for each node, and the open ones.

use std::ops::Range;

use tourbound_control::Status;
use tourbound_control::memory::room_for_open_nodes;
use tourbound_model::Result;

use super::frontier::{Frontier, Open, Task};
use super::recall::{Earlier, Leaf, Recalled};

pub(super) struct Growth<T, R> {
    nodes: Vec<Entry<R>>,
    open: Frontier<T>,
    /// The numbers of the nodes that threads are at.
    busy: Vec<usize>,
    /// Why a node was left open, if one was.
    status: Option<Status>,
}

pub(super) struct Entry<R> {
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

pub(super) enum Fate<T, R> {
    /// Its bound is enough.
    Settled,
    Split(Vec<Child<T, R>>),
    /// It stays an open leaf of the proof. Unless it merely stalled, the search ends.
    Left(Status),
}

pub(super) enum Child<T, R> {
    /// Among siblings, the least guess goes first.
    Open { task: T, guess: f64 },
    /// Its parent knows why. It is filed at once, since a resumed search would not know.
    Settled(Proved<R>),
}

impl<R: Default> Entry<R> {
    fn unexplored(bound: f64) -> Self {
        Self { record: R::default(), bound, children: 0..0, is_open: true }
    }
}

impl<T: Task, R: Default> Growth<T, R> {
    fn bare() -> Self {
        let (nodes, open) = (vec![Entry::unexplored(f64::NEG_INFINITY)], Frontier::new(room_for_open_nodes()));
        Self { nodes, open, busy: Vec::new(), status: None }
    }

    pub fn new(root: T) -> Self {
        let mut growth = Self::bare();
        growth.open.add(vec![Open { rank: [f64::NEG_INFINITY; 2], number: 0, task: root }]);
        growth
    }

    /// Goes on from an earlier tree. `leaves` are positions in it. `record` gets each node with its position,
    /// and `task` each open leaf with its position and that of the node that proved its bound.
    pub fn resumed<C>(
        earlier: Recalled<C>,
        leaves: Option<&[usize]>,
        record: impl Fn(usize, &Earlier<C>) -> Result<R>,
        task: impl Fn(Leaf<C>, usize, usize) -> T,
    ) -> Result<Self> {
        let (mut growth, mut waiting) = (Self::bare(), vec![0]);
        for (position, node) in earlier.nodes.into_iter().enumerate() {
            let (number, first) = (waiting.pop().expect("the tree was verified"), growth.nodes.len());
            let (bound, children, is_open) = (node.bound, first..first + node.children, node.open.is_some());
            growth.nodes.resize_with(children.end, || Entry::unexplored(bound));
            waiting.extend(children.clone().rev());
            growth.nodes[number] = Entry { record: record(position, &node)?, bound, children, is_open };
            if let Some(leaf) = node.open.filter(|_| leaves.is_none_or(|leaves| leaves.contains(&position))) {
                growth.open.add(vec![Open { rank: [bound; 2], number, task: task(*leaf, position, node.source) }]);
            }
        }
        Ok(growth)
    }

    pub fn take(&mut self) -> Option<Open<T>> {
        self.open.take().inspect(|open| self.busy.push(open.number))
    }

    /// Records how far a busy node has come.
    pub fn note(&mut self, number: usize, Proved { record, bound }: Proved<R>) {
        (self.nodes[number].record, self.nodes[number].bound) = (record, bound);
    }

    /// Records the end of a busy node.
    pub fn file(&mut self, number: usize, Proved { record, bound }: Proved<R>, fate: Fate<T, R>) {
        let (first, is_open) = (self.nodes.len(), matches!(fate, Fate::Left(_)));
        match fate {
            Fate::Settled => {}
            Fate::Left(status) => self.leave(status),
            Fate::Split(children) => self.add(children, bound),
        }
        self.nodes[number] = Entry { record, bound, children: first..self.nodes.len(), is_open };
        self.busy.retain(|&busy| busy != number);
    }

    fn add(&mut self, children: Vec<Child<T, R>>, inherited: f64) {
        let mut siblings = Vec::new();
        for child in children {
            let entry = match child {
                Child::Settled(Proved { record, bound }) => Entry { record, bound, children: 0..0, is_open: false },
                Child::Open { task, guess } => {
                    siblings.push(Open { rank: [inherited, guess], number: self.nodes.len(), task });
                    Entry::unexplored(inherited)
                }
            };
            self.nodes.push(entry);
        }
        self.open.add(siblings);
    }

    pub fn leave(&mut self, status: Status) {
        self.status = self.status.filter(|&old| old != Status::Stalled).or(Some(status));
    }

    pub fn is_over(&self) -> bool {
        self.status.is_some_and(|status| status != Status::Stalled) || self.open_count() == 0
    }

    pub fn has_work(&self) -> bool {
        self.open.len() > 0
    }

    pub fn open_count(&self) -> usize {
        self.open.len() + self.busy.len()
    }

    /// The least bound of the nodes that are open or busy.
    pub fn open_bound(&self) -> f64 {
        self.busy.iter().map(|&number| self.nodes[number].bound).fold(self.open.least_bound(), f64::min)
    }

    /// The least bound of any leaf.
    pub fn bound(&self) -> f64 {
        self.nodes.iter().filter(|node| node.children.is_empty()).map(|leaf| leaf.bound).fold(f64::INFINITY, f64::min)
    }

    /// Depth first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry<R>> {
        let mut waiting = vec![0];
        std::iter::from_fn(move || {
            let entry = &self.nodes[waiting.pop()?];
            waiting.extend(entry.children.clone().rev());
            Some(entry)
        })
    }

    /// Their positions, depth first.
    pub fn open_leaves(&self) -> Vec<usize> {
        self.entries().enumerate().filter(|(_, entry)| entry.is_open).map(|(position, _)| position).collect()
    }

    pub fn status(&self) -> Status {
        let is_unfinished = self.nodes.iter().any(|entry| entry.is_open);
        self.status.unwrap_or(if is_unfinished { Status::TimeLimit } else { Status::Converged })
    }
}
