//! Saving an unfinished proof now and then.

use std::path::Path;
use std::sync::Mutex;

use tourbound_certificate::{Certificate, Proof};
use tourbound_control::Budget;
use tourbound_model::Result;

/// The search gets this many times as long as a checkpoint took before the next one.
const PAUSE_FACTOR: f64 = 25.0;

/// Makes a certificate for the caller's problem from a bound and its proof.
pub(crate) type Certify<'a> = &'a (dyn Fn(f64, Proof) -> Certificate + Sync);

pub(crate) struct Checkpoints<'a> {
    pub file: &'a Path,
    /// The least time between two.
    pub period: f64,
    pub certify: Certify<'a>,
    /// The bound that the run started from. Nothing less is saved.
    pub floor: f64,
    /// When the next is due.
    pub due: Mutex<f64>,
}

/// A proof, and the least that the checker derived at any of its leaves. A later and cheaper
/// solution only eliminates more edges, so the checker derives no less from the whole.
pub(super) struct Draft {
    pub proof: Proof,
    pub claim: f64,
}

impl Checkpoints<'_> {
    /// Saves a proof if one is due and no other thread is at it.
    pub(super) fn offer(
        &self,
        budget: &Budget,
        draft: impl FnOnce() -> Option<Draft>,
    ) -> Result<()> {
        let started = budget.elapsed();
        let Some(mut due) = self.due.try_lock().ok().filter(|due| started >= **due) else {
            return Ok(());
        };
        if let Some(Draft { proof, claim }) = draft().filter(|draft| draft.claim >= self.floor) {
            (self.certify)(claim, proof).save(self.file)?;
        }
        *due = budget.elapsed() + self.period.max(PAUSE_FACTOR * (budget.elapsed() - started));
        Ok(())
    }
}
