//! Saving an unfinished proof now and then.

use std::path::Path;
use std::sync::Mutex;

use tourbound_check::certificate::Certificate;
use tourbound_check::proof::Proof;
use tourbound_control::Budget;
use tourbound_model::{Method, PathEnds, Result};

/// The search gets this many times as long as a checkpoint took before the next one.
const PAUSE_FACTOR: f64 = 25.0;

/// Turns a certificate for the problem that is searched into one for the caller's.
pub(crate) type Restate<'a> = &'a (dyn Fn(Certificate) -> Certificate + Sync);

pub(crate) struct Checkpoints<'a> {
    pub file: &'a Path,
    /// The least time between two.
    pub period: f64,
    pub hash: String,
    pub path: Option<PathEnds>,
    pub method: Method,
    pub restate: Restate<'a>,
    /// The bound that the run started from. Nothing less is saved.
    pub floor: f64,
    /// When the next is due.
    pub due: Mutex<f64>,
}

/// A proof, and the least that the checker derived at any of its leaves. A later and cheaper solution only
/// eliminates more edges, so the checker derives no less from the whole.
pub(super) struct Draft {
    pub proof: Proof,
    pub claim: f64,
}

impl Checkpoints<'_> {
    /// Saves a proof if one is due and no other thread is at it.
    pub(super) fn offer(&self, budget: &Budget, draft: impl FnOnce() -> Option<Draft>) -> Result<()> {
        let started = budget.elapsed();
        let Some(mut due) = self.due.try_lock().ok().filter(|due| started >= **due) else { return Ok(()) };
        if let Some(Draft { proof, claim }) = draft().filter(|draft| draft.claim >= self.floor) {
            let certificate = Certificate::claiming(self.hash.clone(), self.method, claim, proof);
            (self.restate)(Certificate { path: self.path, ..certificate }).save(self.file)?;
        }
        *due = budget.elapsed() + self.period.max(PAUSE_FACTOR * (budget.elapsed() - started));
        Ok(())
    }
}
