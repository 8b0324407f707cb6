//! The best certified bound of a run so far.

use tourbound_certificate::Proof;
use tourbound_check::proof::{Bound, Multipliers};
use tourbound_control::Status;

use super::outcome::Work;
use crate::relax::Proposal;

/// A bound, with its proof.
pub(super) struct Certified {
    pub bound: Bound,
    pub proof: Proof,
    /// The positions in its tree of the leaves that are not settled.
    pub open_leaves: Vec<usize>,
}

impl Certified {
    pub fn new(bound: Bound, proof: Proof) -> Self {
        Self { bound, proof, open_leaves: Vec::new() }
    }

    pub fn multipliers(&self) -> Option<&Multipliers> {
        if let Proof::Tours(multipliers) = &self.proof { Some(multipliers) } else { None }
    }

    pub fn is_tree(&self) -> bool {
        matches!(self.proof, Proof::TourTree { .. } | Proof::AssignmentTree { .. })
    }

    /// Whether the result of a tree search takes the place of what the search started from.
    pub fn supersedes(&self, start: &Self) -> bool {
        start.is_tree() || self.bound.strongest() >= start.bound.strongest()
    }
}

pub(super) struct BestBound {
    pub best: Option<Certified>,
    /// What is known of the relaxation's solution, from the run that the outcome describes.
    pub last: Proposal,
    pub work: Work,
}

impl BestBound {
    pub fn new(best: Option<Certified>, work: Work) -> Self {
        Self { best, last: Proposal::new(None, Status::Converged), work }
    }

    pub fn bound(&self) -> Option<&Bound> {
        self.best.as_ref().map(|best| &best.bound)
    }

    /// Keeps a bound if it is the best, and says whether it was.
    pub fn offer(&mut self, certified: Certified) -> bool {
        let is_best = self.bound().is_none_or(|best| certified.bound.value > best.value);
        if is_best {
            self.best = Some(certified);
        }
        is_best
    }
}
