//! The one loop of every tree search: take the open node of least bound, explore it, file what came of it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard};

use super::checkpoints::Checkpoints;
use super::incumbent::Incumbent;
use crate::control::{Budget, Status};
use crate::proof::Proof;

/// What every tree search is given.
pub(crate) struct Run<'a> {
    pub incumbent: &'a Incumbent,
    /// Hears the standing, and the iterations so far.
    pub observe: &'a (dyn Fn(Standing, usize) + Sync),
    pub checkpoints: &'a Checkpoints<'a>,
    /// A failed checkpoint cancels it.
    pub budget: &'a Budget,
    pub threads: usize,
    /// Of an earlier tree's open leaves, those to work on. `None` is all.
    pub leaves: Option<&'a [usize]>,
}

/// What a kind of problem does at a node. Each thread has its own.
pub(super) trait Explorer {
    /// An open node.
    type Task: Send;
    /// What the proof keeps of an explored one.
    type Record: Send;

    /// `interim` takes what has been proved of the node so far, for the checkpoints.
    fn explore(&mut self, task: Self::Task, interim: &dyn Fn(Self::Record)) -> Explored<Self::Task, Self::Record>;

    /// Something of use to do while no node is open. False if there is nothing.
    fn assist(&mut self, _until: &Budget) -> bool {
        false
    }
}

pub(super) struct Explored<T, R> {
    pub record: R,
    /// Certified, and rounded down.
    pub bound: f64,
    pub fate: Fate<T>,
}

pub(super) enum Fate<T> {
    /// Its bound is enough.
    Settled,
    /// Its children, each with a guess at the bound that it will get.
    Split(Vec<(T, f64)>),
    /// It stays an open leaf of the proof. Unless it merely stalled, the search ends.
    Left(Status),
}

/// How far the search has come.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    pub bound: f64,
    pub open: usize,
}

struct Open<T> {
    /// The bound that it inherits, and then the guess.
    rank: [f64; 2],
    number: usize,
    task: T,
}

impl<T> Ord for Open<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        let by = |at: usize| other.rank[at].total_cmp(&self.rank[at]);
        by(0).then(by(1)).then(self.number.cmp(&other.number))
    }
}

impl<T> PartialOrd for Open<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Open<T> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<T> Eq for Open<T> {}

/// A node of the tree so far.
pub(super) struct Entry<R> {
    pub record: R,
    /// Their numbers.
    pub children: Range<usize>,
    pub is_open: bool,
}

impl<R: Default> Entry<R> {
    fn unexplored() -> Self {
        Self { record: R::default(), children: 0..0, is_open: true }
    }
}

/// A node of an earlier tree.
pub(super) struct Earlier<T, R> {
    pub record: R,
    pub children: usize,
    /// For an open leaf, the work that is left and the bound so far.
    pub open: Option<(T, f64)>,
}

/// The tree so far.
pub(super) struct Growth<T, R> {
    nodes: Vec<Entry<R>>,
    open: BinaryHeap<Open<T>>,
    /// The nodes that threads are at, and the bounds that they inherit.
    busy: Vec<(usize, f64)>,
    /// Why a node was left open, if one was.
    status: Option<Status>,
}

impl<T: Send, R: Send + Default> Growth<T, R> {
    pub fn new(root: T) -> Self {
        Self::resumed(vec![Earlier { record: R::default(), children: 0, open: Some((root, f64::NEG_INFINITY)) }], None)
    }

    /// `earlier` is a whole tree, depth first, and `leaves` are positions in it.
    pub fn resumed(earlier: Vec<Earlier<T, R>>, leaves: Option<&[usize]>) -> Self {
        let (mut nodes, mut queue, mut waiting) = (vec![Entry::unexplored()], BinaryHeap::new(), vec![0]);
        for (position, Earlier { record, children, open }) in earlier.into_iter().enumerate() {
            let (number, children) = (waiting.pop().expect("the tree is whole"), nodes.len()..nodes.len() + children);
            nodes.resize_with(children.end, Entry::unexplored);
            waiting.extend(children.clone().rev());
            nodes[number] = Entry { record, children, is_open: open.is_some() };
            let wanted = open.filter(|_| leaves.is_none_or(|leaves| leaves.contains(&position)));
            queue.extend(wanted.map(|(task, bound)| Open { rank: [bound; 2], number, task }));
        }
        Self { nodes, open: queue, busy: Vec::new(), status: None }
    }

    /// Explores until no node is open, or one is left for want of time.
    pub fn grow<E: Explorer<Task = T, Record = R>>(
        self,
        run: &Run,
        explorer: impl Fn() -> E + Sync,
        iterations: impl Fn() -> usize + Sync,
        transcribe: impl Fn(&Self) -> Option<Proof> + Sync,
    ) -> Self {
        let (budget, lull) = (run.budget, Mutex::new(run.budget.cancellable()));
        let shared = Shared { growth: Mutex::new(self), changed: Condvar::new(), budget, lull };
        let checkpoint = || run.checkpoints.offer(budget, || transcribe(&lock(&shared.growth)));
        let work = || {
            let (mut explorer, _alarm) = (explorer(), Alarm(&shared));
            while let Some(Open { number, task, .. }) = shared.next(&mut explorer) {
                let explored = explorer.explore(task, &|record| {
                    lock(&shared.growth).nodes[number].record = record;
                    checkpoint();
                });
                if let Some(standing) = shared.file(number, explored) {
                    (run.observe)(standing, iterations());
                    checkpoint();
                }
            }
        };
        std::thread::scope(|scope| {
            (1..run.threads).for_each(|_| drop(scope.spawn(work)));
            work();
        });
        shared.growth.into_inner().expect("a panic would have ended the scope")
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

    /// Why a node was left open, if one was.
    pub fn status(&self) -> Option<Status> {
        self.status.or(self.nodes.iter().any(|entry| entry.is_open).then_some(Status::TimeLimit))
    }

    fn is_over(&self) -> bool {
        self.status.is_some_and(|status| status != Status::Stalled) || (self.open.is_empty() && self.busy.is_empty())
    }
}

struct Shared<'a, T, R> {
    growth: Mutex<Growth<T, R>>,
    changed: Condvar,
    budget: &'a Budget,
    /// What threads assist under. It is cancelled whenever a node is filed.
    lull: Mutex<Budget>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

impl<T: Send, R: Send + Default> Shared<'_, T, R> {
    fn next(&self, explorer: &mut impl Explorer) -> Option<Open<T>> {
        let mut growth = lock(&self.growth);
        while !growth.is_over() {
            if let Some(open) = growth.open.pop() {
                growth.busy.push((open.number, open.rank[0]));
                return Some(open);
            }
            let until = lock(&self.lull).clone();
            drop(growth);
            let has_assisted = !until.is_spent() && explorer.assist(&until);
            growth = lock(&self.growth);
            if !has_assisted && growth.open.is_empty() && !growth.is_over() {
                let woken = self.changed.wait_timeout(growth, std::time::Duration::from_millis(20));
                growth = woken.unwrap_or_else(std::sync::PoisonError::into_inner).0;
            }
        }
        None
    }

    fn file(&self, number: usize, Explored { record, bound, fate }: Explored<T, R>) -> Option<Standing> {
        let mut growth = lock(&self.growth);
        let (first, is_open) = (growth.nodes.len(), matches!(fate, Fate::Left(_)));
        match fate {
            Fate::Settled => {}
            Fate::Left(status) => growth.status = growth.status.filter(|&old| old != Status::Stalled).or(Some(status)),
            Fate::Split(children) => {
                for ((task, guess), number) in children.into_iter().zip(first..) {
                    growth.nodes.push(Entry::unexplored());
                    growth.open.push(Open { rank: [bound, guess], number, task });
                }
            }
        }
        growth.nodes[number] = Entry { record, children: first..growth.nodes.len(), is_open };
        growth.busy.retain(|busy| busy.0 != number);
        self.wake();
        let bounds =
            growth.open.peek().map(|open| open.rank[0]).into_iter().chain(growth.busy.iter().map(|busy| busy.1));
        bounds.reduce(f64::min).map(|bound| Standing { bound, open: growth.open.len() + growth.busy.len() })
    }

    fn wake(&self) {
        std::mem::replace(&mut *lock(&self.lull), self.budget.cancellable()).cancel();
        self.changed.notify_all();
    }
}

/// Ends the other threads if this one panics, so that the panic gets out of the scope.
struct Alarm<'a, T: Send, R: Send + Default>(&'a Shared<'a, T, R>);

impl<T: Send, R: Send + Default> Drop for Alarm<'_, T, R> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.growth).status = Some(Status::Interrupted);
            self.0.wake();
        }
    }
}
