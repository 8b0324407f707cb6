//! The one loop of every tree search: take an open node, explore it, file what came of it.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tourbound_certificate::Proof;
use tourbound_certificate::store::NodeStore;
use tourbound_control::{Budget, Status};
use tourbound_model::{Error, Result};

use super::checkpoints::Draft;
use super::queue::{Open, Subproblem};
use super::run::{TreeResult, TreeRun};
use super::search_tree::{NodeOutcome, Proved, SearchTree};

/// How often an idle thread looks for something to assist with.
const IDLE_TIME: Duration = Duration::from_millis(2);

/// A kind of tree. The threads share it.
pub(super) trait TreeSearch: Sync + Sized {
    /// An open node.
    type Subproblem: Subproblem;
    /// How the proof of an explored one is found again.
    type Record: Send + Default;
    /// Whether the explorers are the threads of the pool, and between their own steps take on each
    /// other's parallel loops. If not, they have threads of their own, and leave the pool to the
    /// root.
    const HELPS_OTHERS: bool = false;

    fn run(&self) -> &TreeRun<'_>;
    fn store(&self) -> &NodeStore;
    fn iterations(&self) -> usize;
    fn explorer(&self) -> impl Explorer<Self>;
    /// A bound that holds at every node, whatever the tree has proved.
    fn floor(&self) -> f64 {
        f64::NEG_INFINITY
    }
    /// The tree so far, once each leaf has a bound.
    fn proof(&self, tree: &SearchTree<Self::Subproblem, Self::Record>) -> Proof;
}

/// What happens at a node. Each thread has its own.
pub(super) trait Explorer<S: TreeSearch> {
    /// `interim` takes what has been proved of the node so far, for the checkpoints.
    fn explore(
        &mut self,
        subproblem: S::Subproblem,
        interim: &dyn Fn(Proved<S::Record>),
    ) -> Result<Explored<S>>;

    /// Something of use to do while no node is open. False if there is nothing.
    fn assist(&mut self, _until: &Budget) -> bool {
        false
    }
}

pub(super) struct Explored<S: TreeSearch> {
    pub proved: Proved<S::Record>,
    pub outcome: NodeOutcome<S::Subproblem, S::Record>,
}

/// Explores until no node is open, or one is left for want of time.
pub(super) fn grow<S: TreeSearch>(
    search: &S,
    tree: SearchTree<S::Subproblem, S::Record>,
) -> Result<TreeResult> {
    let idle_token = Mutex::new(search.run().budget.cancellable());
    let failure = Mutex::new(None);
    let scheduler =
        Scheduler { search, tree: Mutex::new(tree), changed: Condvar::new(), idle_token, failure };
    if S::HELPS_OTHERS && search.run().threads > 1 {
        rayon::broadcast(|_| scheduler.work());
    } else {
        std::thread::scope(|scope| {
            for _ in 1..search.run().threads {
                scope.spawn(|| scheduler.work());
            }
            scheduler.work();
        });
    }
    lock(&scheduler.failure).take().map_or(Ok(()), Err)?;
    let proof = scheduler.draft().map(|draft| draft.proof);
    let tree = lock(&scheduler.tree);
    Ok(TreeResult {
        proof,
        status: tree.status(),
        open_leaves: tree.open_leaves(),
        iterations: search.iterations(),
    })
}

struct Scheduler<'a, S: TreeSearch> {
    search: &'a S,
    tree: Mutex<SearchTree<S::Subproblem, S::Record>>,
    changed: Condvar,
    /// What threads assist under. It is cancelled whenever a node is filed.
    idle_token: Mutex<Budget>,
    failure: Mutex<Option<Error>>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<S: TreeSearch> Scheduler<'_, S> {
    /// The loop of each thread.
    fn work(&self) {
        let mut explorer = self.search.explorer();
        let _guard = PanicGuard(self);
        while let Some(Open { number, subproblem, .. }) = self.next(&mut explorer) {
            let interim = |proved| {
                lock(&self.tree).note(number, proved);
                self.checkpoint();
            };
            match explorer.explore(subproblem, &interim) {
                Ok(explored) => self.file(number, explored),
                Err(error) => self.fail(error),
            }
            self.checkpoint();
        }
    }

    fn next(&self, explorer: &mut impl Explorer<S>) -> Option<Open<S::Subproblem>> {
        let mut tree = lock(&self.tree);
        while !tree.is_over() {
            if let Some(open) = tree.take() {
                return Some(open);
            }
            let until = lock(&self.idle_token).clone();
            drop(tree);
            let has_assisted = !until.is_spent() && explorer.assist(&until);
            tree = lock(&self.tree);
            if !has_assisted && !tree.has_work() && !tree.is_over() {
                tree = self
                    .changed
                    .wait_timeout(tree, IDLE_TIME)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
            }
        }
        None
    }

    fn file(&self, number: usize, Explored { proved, outcome }: Explored<S>) {
        let mut tree = lock(&self.tree);
        tree.file(number, proved, outcome);
        self.wake();
        let bound = tree.open_bound().max(self.search.floor());
        let open = tree.open_count();
        drop(tree);
        if open > 0 {
            self.search.run().report(bound, open, self.search.iterations());
        }
    }

    fn checkpoint(&self) {
        let TreeRun { checkpoints, budget, .. } = self.search.run();
        let save = |()| match checkpoints {
            Some(checkpoints) if !lock(&self.tree).is_over() => {
                checkpoints.offer(budget, || self.draft())
            }
            _ => Ok(()),
        };
        if let Err(error) = self.search.store().check().and_then(save) {
            self.fail(error);
        }
    }

    fn draft(&self) -> Option<Draft> {
        let tree = lock(&self.tree);
        let bound = tree.bound().max(self.search.floor());
        let proof = (bound > f64::NEG_INFINITY).then(|| self.search.proof(&tree))?;
        Some(Draft { proof, claim: bound.min(self.search.run().cost()) })
    }

    fn fail(&self, error: Error) {
        lock(&self.failure).get_or_insert(error);
        self.stop();
    }

    fn stop(&self) {
        lock(&self.tree).stop(Status::Interrupted);
        self.search.run().budget.cancel();
        self.wake();
    }

    fn wake(&self) {
        std::mem::replace(&mut *lock(&self.idle_token), self.search.run().budget.cancellable())
            .cancel();
        self.changed.notify_all();
    }
}

/// Ends the other threads if this one panics, so that the panic gets out of the scope.
struct PanicGuard<'a, S: TreeSearch>(&'a Scheduler<'a, S>);

impl<S: TreeSearch> Drop for PanicGuard<'_, S> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
