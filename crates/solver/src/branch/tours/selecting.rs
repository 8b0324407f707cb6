//! What runs beside the tree of a route that leaves stops out: annealing from the LP's solutions.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use tourbound_control::{Budget, Worked};
use tourbound_model::WeightedEdge;

use super::companion::{Companion, Pause};
use crate::branch::run::TreeRun;
use crate::branch::schedule::lock;
use crate::cuts::Effort;
use crate::log::Part;
use crate::relax::linear::{Cutting, TourModel};
use crate::search::selection::{Selector, Start};
use crate::search::{stream, valid_tour};

/// The search gets this share of the work spent on cutting: while it finds better routes, and at least.
const SEARCH_SHARE: f64 = 0.5;
const LEAST_SEARCH_SHARE: f64 = 0.1;
/// A run has at least so many steps for each group. Later ones grow with the root of their number.
const STEPS_A_GROUP: f64 = 3.0;

pub(super) struct SelectingSearch<'a> {
    model: &'a TourModel<'a>,
    selector: &'a Selector<'a>,
    run: &'a TreeRun<'a>,
    /// The latest solution of an LP.
    hint: Mutex<Vec<WeightedEdge>>,
    searches: AtomicUsize,
    work: AtomicU64,
    /// What that was when a search last found a better route.
    work_at_last_find: AtomicU64,
}

impl<'a> SelectingSearch<'a> {
    pub fn new(model: &'a TourModel<'a>, selector: &'a Selector<'a>, run: &'a TreeRun<'a>) -> Self {
        let [work, work_at_last_find] = [0.into(), 0.into()];
        Self {
            model,
            selector,
            run,
            hint: Mutex::default(),
            searches: 0.into(),
            work,
            work_at_last_find,
        }
    }

    /// Runs take turns to start from the LP, from the best route and afresh.
    fn search(&self, budget: &Budget) {
        let graph = self.model.ordered.graph;
        let timer = self.run.log.start(Part::Search);
        let number = self.searches.fetch_add(1, Relaxed);
        let best = self.run.incumbent.best();
        let hint = lock(&self.hint).clone();
        let start = match number % 4 {
            0 | 2 if !hint.is_empty() => Start::Rounded(&hint),
            1 if valid_tour(graph, &best.solution).is_some() => Start::Cycle(&best.solution),
            _ => Start::Afresh,
        };
        let steps = STEPS_A_GROUP * self.selector.groups() as f64 * (1.0 + number as f64).sqrt();
        let seed = stream(self.run.seed, 1 + number as u64);
        let Worked { found, work } = self.selector.run(start, steps as usize, seed, budget);
        self.run.incumbent.offer_cycle(graph, found);
        let so_far = work + self.work.fetch_add(work, Relaxed);
        if self.run.incumbent.best().target.cost < best.target.cost {
            self.work_at_last_find.store(so_far, Relaxed);
        }
        timer.stop(work);
    }

    fn is_due(&self, cutting_work: u64) -> bool {
        let patience = (3 * self.work_at_last_find.load(Relaxed) + 100_000_000) as f64;
        let share = patience
            .clamp(LEAST_SEARCH_SHARE * cutting_work as f64, SEARCH_SHARE * cutting_work as f64);
        (self.work() as f64) < share
    }

    fn note(&self, cutting: &Cutting) {
        if let Some(support) = &cutting.support {
            *lock(&self.hint) = support.edges.iter().map(|&edge| self.model.edge(edge)).collect();
        }
    }
}

impl Companion for SelectingSearch<'_> {
    fn root_efforts(&self) -> &'static [Effort] {
        &[Effort::Combs]
    }

    fn watch_root(&self, cutting: &Cutting, _effort: Effort) {
        self.note(cutting);
    }

    fn has_long_passes(&self, _effort: Effort) -> bool {
        true
    }

    fn catch_up(&self, pause: &Pause) {
        self.note(pause.cutting);
        while !pause.is_settled && self.is_due(pause.cutting_work) && !pause.budget.is_spent() {
            self.search(pause.budget);
        }
    }

    fn assist(&self, _cutting_work: u64, until: &Budget) -> bool {
        self.search(until);
        true
    }

    fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }
}
