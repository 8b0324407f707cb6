//! What every tree search is given, and what it gives back.

use tourbound_certificate::Proof;
use tourbound_control::{Budget, Status};
use tourbound_model::exact::round_down;

use super::checkpoints::Checkpoints;
use super::incumbent::Incumbent;
use crate::log::Log;

pub(crate) struct TreeRun<'a> {
    pub incumbent: Incumbent,
    pub observe: Box<dyn Fn(TreeProgress) + Sync + 'a>,
    pub checkpoints: Option<Checkpoints<'a>>,
    /// A failure to write cancels it.
    pub budget: Budget,
    pub threads: usize,
    pub seed: u64,
    pub log: &'a Log,
    /// Of an earlier tree's open leaves, those to work on. `None` is all.
    pub leaves: Option<&'a [usize]>,
}

/// How far the search has come.
#[derive(Clone, Copy)]
pub(crate) struct TreeProgress {
    pub bound: f64,
    pub cost: f64,
    pub open: usize,
    pub iterations: usize,
}

/// The end of a search.
pub(crate) struct TreeResult {
    /// `None` if there was no time for a bound.
    pub proof: Option<Proof>,
    pub status: Status,
    /// Their positions in the proof.
    pub open_leaves: Vec<usize>,
    pub iterations: usize,
}

impl TreeRun<'_> {
    pub(super) fn cost(&self) -> f64 {
        round_down(&self.incumbent.best().target.cost)
    }

    pub(super) fn report(&self, bound: f64, open: usize, iterations: usize) {
        (self.observe)(TreeProgress { bound, cost: self.cost(), open, iterations });
    }
}
