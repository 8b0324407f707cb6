//! The one loop of every tree search: take the open node of least bound, explore it, file what came of it.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard};

use crate::control::{Budget, Status};

/// What a kind of problem does at a node. Each thread has its own.
pub(super) trait Explorer {
    /// An open node.
    type Task: Send;
    /// What the proof keeps of an explored one.
    type Record: Send;

    fn explore(&mut self, task: Self::Task) -> Explored<Self::Task, Self::Record>;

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

/// The tree so far.
pub(super) struct Growth<T, R> {
    /// For each node that has been explored, its record and its children's numbers.
    nodes: Vec<Option<(R, Range<usize>)>>,
    open: BinaryHeap<Open<T>>,
    /// The nodes that threads are at, and the bounds that they inherit.
    busy: Vec<(usize, f64)>,
    /// Why a node was left open, if one was.
    pub status: Option<Status>,
}

impl<T: Send, R: Send> Growth<T, R> {
    pub fn new(root: T) -> Self {
        let open = [Open { rank: [f64::NEG_INFINITY; 2], number: 0, task: root }].into();
        Self { nodes: vec![None], open, busy: Vec::new(), status: None }
    }

    /// Explores until no node is open, or one is left for want of time.
    pub fn grow<E: Explorer<Task = T, Record = R>>(
        self,
        threads: usize,
        explorer: impl Fn() -> E + Sync,
        budget: &Budget,
        observe: impl Fn(Standing) + Sync,
    ) -> Self {
        let shared = Shared {
            growth: Mutex::new(self),
            changed: Condvar::new(),
            budget,
            lull: Mutex::new(budget.cancellable()),
        };
        let work = || {
            let (mut explorer, _alarm) = (explorer(), Alarm(&shared));
            while let Some(Open { number, task, .. }) = shared.next(&mut explorer) {
                let explored = explorer.explore(task);
                let standing = shared.file(number, explored);
                standing.into_iter().for_each(&observe);
            }
        };
        std::thread::scope(|scope| {
            (1..threads).for_each(|_| drop(scope.spawn(work)));
            work();
        });
        shared.growth.into_inner().expect("a panic would have ended the scope")
    }

    /// The records depth first, with `None` for a node that was never explored.
    pub fn records(&self) -> impl Iterator<Item = Option<&R>> {
        let mut waiting = vec![0];
        std::iter::from_fn(move || {
            let node = self.nodes[waiting.pop()?].as_ref();
            waiting.extend(node.into_iter().flat_map(|(_, children)| children.clone().rev()));
            Some(node.map(|(record, _)| record))
        })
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

impl<T: Send, R: Send> Shared<'_, T, R> {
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
        let first = growth.nodes.len();
        match fate {
            Fate::Settled => {}
            Fate::Left(status) => growth.status = growth.status.filter(|&old| old != Status::Stalled).or(Some(status)),
            Fate::Split(children) => {
                for ((task, guess), number) in children.into_iter().zip(first..) {
                    growth.nodes.push(None);
                    growth.open.push(Open { rank: [bound, guess], number, task });
                }
            }
        }
        growth.nodes[number] = Some((record, first..growth.nodes.len()));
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
struct Alarm<'a, T: Send, R: Send>(&'a Shared<'a, T, R>);

impl<T: Send, R: Send> Drop for Alarm<'_, T, R> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.growth).status = Some(Status::Interrupted);
            self.0.wake();
        }
    }
}
