//! What runs beside the tree of tours: it finds the routes, and may prove a bound of its own.

use tourbound_certificate::TourTree;
use tourbound_control::Budget;
use tourbound_model::exact::Exact;

use crate::cuts::Effort;
use crate::relax::linear::{Cutting, PassEnd};

const FIRST_PAUSE_WORK: u64 = 30_000;

/// A pass of cutting that has ended without settling its node.
pub(super) struct Pause<'a> {
    pub cutting: &'a Cutting<'a>,
    pub effort: Effort,
    pub end: PassEnd,
    /// Whether the LP's solution is a cycle. The incumbent has been offered that.
    pub is_cycle: bool,
    /// Whether the node's bound meets the incumbent by now.
    pub is_settled: bool,
    /// The work of all cutting so far.
    pub cutting_work: u64,
    pub budget: &'a Budget,
}

/// One for each kind of route. The tree knows no more of that kind than this.
pub(super) trait Companion: Sync {
    /// The efforts with which the root is cut, one after another.
    fn root_efforts(&self) -> &'static [Effort];

    /// The work for each vertex after which the root first pauses: a round or so.
    fn first_pause(&self) -> u64 {
        FIRST_PAUSE_WORK
    }

    /// Before the first LP.
    fn start(&self) {}

    /// After each round of cutting at the root.
    fn watch_root(&self, _cutting: &Cutting, _effort: Effort) {}

    /// Whether a pass is so long that it should end when a shorter route is found.
    fn has_long_passes(&self, _effort: Effort) -> bool {
        false
    }

    /// Whether it needs prices that hold for every edge, so that none may be eliminated yet.
    fn needs_all_edges(&self, _effort: Effort) -> bool {
        false
    }

    /// Takes its share of the work between two passes.
    fn catch_up(&self, pause: &Pause);

    /// A little work for a thread without a node. False if there is none.
    fn assist(&self, cutting_work: u64, until: &Budget) -> bool;

    /// Its work so far, in about nanoseconds.
    fn work(&self) -> u64;

    /// What it has proved of all routes.
    fn bound(&self) -> Option<Exact> {
        None
    }

    /// How long the checker will take over that.
    fn checking_seconds(&self) -> f64 {
        0.0
    }

    /// Adds the proof of its bound to a tree.
    fn add_proof(&self, _tree: &mut TourTree) {}
}
