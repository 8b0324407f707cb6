//! What runs beside the tree of a route without rules: a tour search that the LP guides.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use tourbound_control::{Budget, Worked};
use tourbound_model::{Graph, WeightedEdge};

use super::companion::{Companion, Pause};
use crate::branch::run::TreeRun;
use crate::branch::schedule::lock;
use crate::cuts::Effort;
use crate::log::Part;
use crate::relax::linear::{Cutting, PassEnd};
use crate::search::{Guide, Guided, stream};

/// Tour search gets this fraction of the work spent on cutting: at the root, and below it.
const ROOT_SEARCH_SHARE: f64 = 0.16;
const TREE_SEARCH_SHARE: f64 = 0.12;
/// On roads, a tour that is too long costs the tree more than a large population costs the search.
const BEHIND_SEARCH_SHARE: f64 = 0.22;

/// The search gains little before the LP has had a few rounds.
const FIRST_PAUSE_WORK: u64 = 90_000;

/// A thread without a node gives each search this multiple of the work of cutting so far.
const ASSISTING_WORK: u64 = 3;

pub(super) struct PlainSearch<'a> {
    graph: &'a Graph<'a>,
    guided: Guided<'a>,
    run: &'a TreeRun<'a>,
    work: AtomicU64,
    searches: AtomicUsize,
    /// The latest of the root, for the threads that have no node yet.
    hint: Mutex<Option<Hint>>,
}

/// What an LP tells the search.
#[derive(Clone)]
struct Hint {
    /// The likeliest first.
    edges: Arc<[WeightedEdge]>,
    bound: f64,
}

impl Hint {
    fn of(cutting: &Cutting) -> Self {
        Self { edges: cutting.promising_edges().into(), bound: cutting.lower_bound() }
    }
}

impl<'a> PlainSearch<'a> {
    pub fn new(graph: &'a Graph<'a>, guided: Guided<'a>, run: &'a TreeRun<'a>) -> Self {
        Self { graph, guided, run, work: 0.into(), searches: 0.into(), hint: Mutex::default() }
    }

    /// Searches along the hinted edges for a shorter tour, with about so much work.
    fn search(&self, hint: &Hint, work: u64, budget: &Budget) {
        let best = self.run.incumbent.best();
        let timer = self.run.log.start(Part::Search);
        let seed = stream(self.run.seed, self.searches.fetch_add(1, Relaxed) as u64);
        let guide = Guide {
            best: &best.solution,
            edges: &hint.edges,
            bound: hint.bound,
            work,
            seed,
            budget,
        };
        let Worked { found: cycle, work } = self.guided.search(guide);
        timer.stop(work);
        self.run.incumbent.offer_cycle(self.graph, cycle);
        self.work.fetch_add(work, Relaxed);
    }

    fn share(&self, is_root: bool) -> f64 {
        if self.guided.is_behind() {
            BEHIND_SEARCH_SHARE
        } else if is_root {
            ROOT_SEARCH_SHARE
        } else {
            TREE_SEARCH_SHARE
        }
    }
}

impl Companion for PlainSearch<'_> {
    fn root_efforts(&self) -> &'static [Effort] {
        &[Effort::Subtours, Effort::Combs, Effort::LocalCuts]
    }

    fn first_pause(&self) -> u64 {
        FIRST_PAUSE_WORK
    }

    fn watch_root(&self, cutting: &Cutting, effort: Effort) {
        if self.run.threads > 1 && effort > Effort::Subtours {
            *lock(&self.hint) = Some(Hint::of(cutting));
        }
    }

    fn has_long_passes(&self, effort: Effort) -> bool {
        effort > Effort::Subtours && self.guided.is_in_parts()
    }

    /// Searches near the LP's solution, if the search is due its share of the work.
    fn catch_up(&self, pause: &Pause) {
        if pause.is_cycle {
            return;
        }
        let is_root = pause.cutting.region.splits.is_empty();
        let due =
            ((self.share(is_root) * pause.cutting_work as f64) as u64).saturating_sub(self.work());
        let hint = Hint::of(pause.cutting);
        if is_root {
            *lock(&self.hint) = Some(hint.clone());
        }
        let is_assisted = is_root && self.run.threads > 1 && self.guided.is_in_parts();
        let is_before_split = pause.end == PassEnd::Exhausted && pause.effort > Effort::Subtours;
        if !is_assisted && (is_root || is_before_split || due > 0) {
            self.search(&hint, due, &self.run.budget);
        }
    }

    fn assist(&self, cutting_work: u64, until: &Budget) -> bool {
        let hint = lock(&self.hint).clone();
        if self.guided.is_in_parts() {
            // The first pass on a large map is long, and the near edges will do until it ends.
            let hint = hint.unwrap_or(Hint { edges: Arc::default(), bound: f64::NEG_INFINITY });
            self.search(&hint, (1e9 * until.elapsed()) as u64, until);
            return true;
        }
        let Some(hint) = hint else { return false };
        self.search(&hint, ASSISTING_WORK * cutting_work, until);
        true
    }

    fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }
}
