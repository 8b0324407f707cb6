//! The one loop of every tree search: take an open node, explore it, file what came of it.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tourbound_check::proof::Proof;
use tourbound_check::store::Shelf;
use tourbound_control::{Budget, Status};
use tourbound_model::{Error, Result};

use super::checkpoints::Draft;
use super::frontier::{Open, Task};
use super::growth::{Fate, Growth, Proved};
use super::run::{Grown, Run};

/// How often an idle thread looks for something to assist with.
const IDLE_TIME: Duration = Duration::from_millis(20);

/// A kind of tree. The threads share it.
pub(super) trait Search: Sync + Sized {
    /// An open node.
    type Task: Task;
    /// How the proof of an explored one is found again.
    type Record: Send + Default;

    fn run(&self) -> &Run<'_>;
    fn shelf(&self) -> &Shelf;
    fn iterations(&self) -> usize;
    fn explorer(&self) -> impl Explorer<Self>;
    /// The tree so far, once each leaf has a bound.
    fn proof(&self, growth: &Growth<Self::Task, Self::Record>) -> Proof;
}

/// What happens at a node. Each thread has its own.
pub(super) trait Explorer<S: Search> {
    /// `interim` takes what has been proved of the node so far, for the checkpoints.
    fn explore(&mut self, task: S::Task, interim: &dyn Fn(Proved<S::Record>)) -> Result<Explored<S>>;

    /// Something of use to do while no node is open. False if there is nothing.
    fn assist(&mut self, _until: &Budget) -> bool {
        false
    }
}

pub(super) struct Explored<S: Search> {
    pub proved: Proved<S::Record>,
    pub fate: Fate<S::Task, S::Record>,
}

/// Explores until no node is open, or one is left for want of time.
pub(super) fn grow<S: Search>(search: &S, growth: Growth<S::Task, S::Record>) -> Result<Grown> {
    let (lull, failure) = (Mutex::new(search.run().budget.cancellable()), Mutex::new(None));
    let team = Team { search, growth: Mutex::new(growth), changed: Condvar::new(), lull, failure };
    std::thread::scope(|scope| {
        for _ in 1..search.run().threads {
            scope.spawn(|| team.work());
        }
        team.work();
    });
    lock(&team.failure).take().map_or(Ok(()), Err)?;
    let (proof, growth) = (team.draft().map(|draft| draft.proof), lock(&team.growth));
    Ok(Grown { proof, status: growth.status(), open_leaves: growth.open_leaves(), iterations: search.iterations() })
}

struct Team<'a, S: Search> {
    search: &'a S,
    growth: Mutex<Growth<S::Task, S::Record>>,
    changed: Condvar,
    /// What threads assist under. It is cancelled whenever a node is filed.
    lull: Mutex<Budget>,
    failure: Mutex<Option<Error>>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<S: Search> Team<'_, S> {
    /// The loop of each thread.
    fn work(&self) {
        let (mut explorer, _alarm) = (self.search.explorer(), Alarm(self));
        while let Some(Open { number, task, .. }) = self.next(&mut explorer) {
            let interim = |proved| {
                lock(&self.growth).note(number, proved);
                self.checkpoint();
            };
            match explorer.explore(task, &interim) {
                Ok(explored) => self.file(number, explored),
                Err(error) => self.fail(error),
            }
            self.checkpoint();
        }
    }

    fn next(&self, explorer: &mut impl Explorer<S>) -> Option<Open<S::Task>> {
        let mut growth = lock(&self.growth);
        while !growth.is_over() {
            if let Some(open) = growth.take() {
                return Some(open);
            }
            let until = lock(&self.lull).clone();
            drop(growth);
            let has_assisted = !until.is_spent() && explorer.assist(&until);
            growth = lock(&self.growth);
            if !has_assisted && !growth.has_work() && !growth.is_over() {
                growth = self.changed.wait_timeout(growth, IDLE_TIME).unwrap_or_else(PoisonError::into_inner).0;
            }
        }
        None
    }

    fn file(&self, number: usize, Explored { proved, fate }: Explored<S>) {
        let mut growth = lock(&self.growth);
        growth.file(number, proved, fate);
        self.wake();
        let (bound, open) = (growth.open_bound(), growth.open_count());
        drop(growth);
        if open > 0 {
            self.search.run().report(bound, open, self.search.iterations());
        }
    }

    fn checkpoint(&self) {
        let Run { checkpoints, budget, .. } = self.search.run();
        let save = |()| match checkpoints {
            Some(checkpoints) if !lock(&self.growth).is_over() => checkpoints.offer(budget, || self.draft()),
            _ => Ok(()),
        };
        if let Err(error) = self.search.shelf().check().and_then(save) {
            self.fail(error);
        }
    }

    fn draft(&self) -> Option<Draft> {
        let growth = lock(&self.growth);
        let proof = (growth.bound() > f64::NEG_INFINITY).then(|| self.search.proof(&growth))?;
        Some(Draft { proof, claim: growth.bound().min(self.search.run().cost()) })
    }

    fn fail(&self, error: Error) {
        lock(&self.failure).get_or_insert(error);
        self.stop();
    }

    fn stop(&self) {
        lock(&self.growth).leave(Status::Interrupted);
        self.search.run().budget.cancel();
        self.wake();
    }

    fn wake(&self) {
        std::mem::replace(&mut *lock(&self.lull), self.search.run().budget.cancellable()).cancel();
        self.changed.notify_all();
    }
}

/// Ends the other threads if this one panics, so that the panic gets out of the scope.
struct Alarm<'a, S: Search>(&'a Team<'a, S>);

impl<S: Search> Drop for Alarm<'_, S> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
