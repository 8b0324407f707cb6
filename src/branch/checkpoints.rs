//! Saving an unfinished proof now and then.

use std::sync::Mutex;

use crate::control::Budget;
use crate::error::{Error, Result};
use crate::proof::Proof;

/// The search gets this many times as long as a checkpoint took before the next one.
const PAUSE_FACTOR: f64 = 25.0;

pub(crate) struct Checkpoints<'a> {
    /// Has the checker judge a proof, and writes it.
    save: &'a (dyn Fn(Proof) -> Result<()> + Sync),
    /// The least time between two. Infinite if none are wanted.
    period: f64,
    /// When the next is due, or why the last failed.
    next: Mutex<Result<f64, Error>>,
}

impl<'a> Checkpoints<'a> {
    pub fn new(period: f64, save: &'a (dyn Fn(Proof) -> Result<()> + Sync)) -> Self {
        Self { save, period, next: Mutex::new(Ok(period)) }
    }

    /// Saves the proof if that is due and no other thread is at it. A failure cancels the budget.
    pub(super) fn offer(&self, budget: &Budget, proof: impl FnOnce() -> Option<Proof>) {
        let (Ok(mut next), started) = (self.next.try_lock(), budget.elapsed()) else { return };
        if next.as_ref().is_ok_and(|&due| started >= due) {
            let saved = proof().map_or(Ok(()), self.save);
            *next = saved.map(|()| budget.elapsed() + self.period.max(PAUSE_FACTOR * (budget.elapsed() - started)));
            if next.is_err() {
                budget.cancel();
            }
        }
    }

    /// The failure that ended the search, if one did.
    pub fn finish(self) -> Result<()> {
        self.next.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner).map(drop)
    }
}
