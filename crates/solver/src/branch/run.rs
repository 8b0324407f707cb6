//! What every tree search is given, and what it gives back.

use tourbound_check::proof::Proof;
use tourbound_control::{Budget, Status};
use tourbound_model::exact::round_down;

use super::checkpoints::Checkpoints;
use super::incumbent::Incumbent;

pub(crate) struct Run<'a> {
    pub incumbent: Incumbent,
    pub observe: Box<dyn Fn(Standing) + Sync + 'a>,
    pub checkpoints: Option<Checkpoints<'a>>,
    /// A failure to write cancels it.
    pub budget: Budget,
    pub threads: usize,
    /// Of an earlier tree's open leaves, those to work on. `None` is all.
    pub leaves: Option<&'a [usize]>,
}

/// How far the search has come.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    pub bound: f64,
    pub cost: f64,
    pub open: usize,
    pub iterations: usize,
}

/// The end of a search.
pub(crate) struct Grown {
    /// `None` if there was no time for a bound.
    pub proof: Option<Proof>,
    pub status: Status,
    /// Their positions in the proof.
    pub open_leaves: Vec<usize>,
    pub iterations: usize,
}

impl Run<'_> {
    pub(super) fn cost(&self) -> f64 {
        round_down(&self.incumbent.best().target.cost)
    }

    pub(super) fn report(&self, bound: f64, open: usize, iterations: usize) {
        (self.observe)(Standing { bound, cost: self.cost(), open, iterations });
    }
}
