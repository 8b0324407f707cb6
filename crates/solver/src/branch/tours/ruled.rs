//! What runs beside the tree of a route with rules:
//! a local search, and enumerations of growing width.
//!
//! Tight rules leave the LP weak and the partial routes few, and loose ones the other way round.
//! So each gets a share of the work, and whichever closes the gap first ends the run.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, OnceLock};

use tourbound_certificate::TourTree;
use tourbound_check::proof::{Enumeration, Measure, Units};
use tourbound_control::Budget;
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Graph, Implied, Objective};

use super::companion::{Companion, Pause};
use super::widening::{Enumerated, Widening, magnitude, measure_of};
use crate::branch::run::TreeRun;
use crate::branch::schedule::lock;
use crate::cuts::Effort;
use crate::log::Part;
use crate::relax::accepted;
use crate::relax::linear::{PassEnd, Tolls};
use crate::search::constraints::{Annealer, clash, cycle_of, route_of};
use crate::search::{give_way, stream, valid_tour};

/// The enumerations get this multiple of the work spent on cutting.
const ENUMERATION_SHARE: f64 = 1.5;
/// They get this one while a table is on its way, or leaves less than this share of the tree's gap.
const LEADING_SHARE: f64 = 15.0;
const LEAD: f64 = 0.8;
/// Annealing gets these multiples of their work: while it finds better routes, and at least.
const EAGER_ANNEALING: f64 = 0.4;
const LEAST_ANNEALING: f64 = 0.1;
/// It is taken to do so for this multiple of its work up to its last find, and so much more.
const PATIENCE: u64 = 3;
const PATIENT_WORK: u64 = 150_000_000;
/// Before the first LP, the enumeration gets this much work for each pair of stops.
const OPENING_WORK: u64 = 1_000;
/// A run of annealing has at least so many steps, and this share of the work of all before it.
const LEAST_STEPS: usize = 100;
const RUN_SHARE: f64 = 0.15;

pub(super) struct RuledSearch<'a> {
    graph: &'a Graph<'a>,
    rules: &'a Implied,
    run: &'a TreeRun<'a>,
    /// The work of the whole run, cutting included.
    work_limit: u64,
    annealer: Annealer<'a>,
    /// One for each measure in use. One thread at a time works on each.
    widenings: Vec<Mutex<Widening<'a>>>,
    /// Newer prices than the beam has.
    offered: Mutex<Option<Tolls>>,
    /// The enumeration that proves the most, with its bound.
    best: Mutex<Option<(Enumerated, Exact)>>,
    /// For a duration: the one that proves the most of the return.
    returns: Mutex<Option<Enumerated>>,
    /// What the one search for stops that clash has found.
    clash: OnceLock<Option<Vec<usize>>>,
    /// Whether the LP has offered its last prices, and whether the best enumeration has completions.
    has_last_prices: AtomicBool,
    has_table: AtomicBool,
    /// Whether prices are on their way to a table.
    is_ascending: AtomicBool,
    /// The cutting that they have been given their share of, and all that share.
    cutting_work: AtomicU64,
    due_work: AtomicU64,
    enumeration_work: AtomicU64,
    annealing_work: AtomicU64,
    annealing_runs: AtomicU64,
    /// What its work was when it last found a better route.
    work_at_last_find: AtomicU64,
}

impl<'a> RuledSearch<'a> {
    /// `earlier` has been verified.
    pub fn new(
        graph: &'a Graph<'a>,
        rules: &'a Implied,
        run: &'a TreeRun<'a>,
        work_limit: u64,
        earlier: Option<&Enumeration>,
    ) -> Self {
        let objective = graph.instance.objective();
        let has_route = valid_tour(graph, &run.incumbent.best().solution).is_some();
        let mut measures = vec![measure_of(objective)];
        if objective.is_time() {
            measures.insert(0, Measure::ReturnBackwards);
        } else if !has_route && rules.times.has_deadlines() {
            // The day may be too short for its stops.
            measures.insert(0, Measure::Return);
        }
        // A share of a tree leaves the whole problem to whoever has the whole tree.
        if run.leaves.is_some() {
            measures.clear();
        }
        let widenings =
            measures.into_iter().filter_map(|measure| Widening::new(graph, rules, run, measure));
        let search = Self {
            graph,
            rules,
            run,
            work_limit,
            annealer: Annealer::new(graph, rules),
            widenings: widenings.map(Mutex::new).collect(),
            offered: Mutex::default(),
            best: Mutex::default(),
            returns: Mutex::default(),
            clash: OnceLock::new(),
            has_last_prices: false.into(),
            has_table: false.into(),
            is_ascending: false.into(),
            cutting_work: 0.into(),
            due_work: (OPENING_WORK * rules.stops.pow(2) as u64).into(),
            enumeration_work: 0.into(),
            annealing_work: 0.into(),
            annealing_runs: 0.into(),
            work_at_last_find: 0.into(),
        };
        if let Some(earlier) = earlier {
            search.resume(earlier);
        }
        search
    }

    /// Keeps an enumeration's bound, and goes on from its prices.
    pub fn resume(&self, enumeration: &Enumeration) {
        if let Some(returns) = &enumeration.returns {
            self.resume(returns);
        }
        let started = self.run.budget.elapsed();
        let Some(least) = accepted(enumeration.least(self.graph)) else { return };
        let seconds = self.run.budget.elapsed() - started;
        self.keep(Enumerated { enumeration: enumeration.clone(), least, seconds });
        for mut widening in self.widenings.iter().map(lock) {
            if widening.measure == enumeration.measure && enumeration.labels > 0 {
                widening.resume(enumeration);
            }
        }
    }

    fn clash(&self) -> Option<&Vec<usize>> {
        self.clash.get()?.as_ref()
    }

    /// Whether an enumeration or a clash has settled every node.
    pub fn is_closed(&self) -> bool {
        self.bound().is_some_and(|bound| bound >= self.run.incumbent.best().cutoff)
    }

    /// Whether no enumeration is left to try.
    pub fn is_exhausted(&self) -> bool {
        self.widenings
            .iter()
            .all(|widening| widening.try_lock().is_ok_and(|widening| widening.is_over))
    }

    /// Gives each search what it is due once cutting has come to so much work, and to this bound.
    fn share_out(&self, cutting_work: u64, cutting_bound: f64, budget: &Budget) {
        let gap = |bound: f64| self.run.cost() - bound;
        let is_leading =
            self.bound().is_some_and(|bound| gap(round_down(&bound)) < LEAD * gap(cutting_bound));
        let share =
            if self.is_ascending.load(Relaxed) || (is_leading && self.has_table.load(Relaxed)) {
                LEADING_SHARE
            } else {
                ENUMERATION_SHARE
            };
        let fresh_work =
            cutting_work.saturating_sub(self.cutting_work.fetch_max(cutting_work, Relaxed));
        let granted = (share * fresh_work as f64) as u64;
        let due = granted + self.due_work.fetch_add(granted, Relaxed);

        let is_allowed = || self.work() + cutting_work < self.work_limit && !budget.is_spent();
        while self.enumeration_work.load(Relaxed) < due
            && is_allowed()
            && !self.is_closed()
            && !self.is_exhausted()
        {
            if cutting_work > 0 {
                self.anneal_if_due(self.enumeration_work.load(Relaxed), budget);
            }
            if !self.enumerate(budget) {
                give_way();
            }
        }
        while cutting_work > 0 && is_allowed() && self.anneal_if_due(due, budget) {}
        if cutting_work > 0 {
            self.seek_clash(budget);
        }
    }

    /// Once, if no route has turned up.
    pub fn seek_clash(&self, budget: &Budget) {
        if self.clash.get().is_none()
            && !self.is_closed()
            && self.best_route().is_none()
            && self.run.leaves.is_none()
        {
            self.clash
                .get_or_init(|| self.run.log.time(Part::Enumeration, || clash(self.rules, budget)));
        }
    }

    /// One run, if it has not had its share beside so much enumeration.
    fn anneal_if_due(&self, enumeration_work: u64, budget: &Budget) -> bool {
        let patience = PATIENCE * self.work_at_last_find.load(Relaxed) + PATIENT_WORK;
        let [least, most] = [LEAST_ANNEALING, EAGER_ANNEALING]
            .map(|share| (share * enumeration_work as f64) as u64);
        self.annealing_work.load(Relaxed) + self.run_work() <= patience.clamp(least, most)
            && self.anneal(budget)
    }

    fn run_work(&self) -> u64 {
        self.annealer
            .work(LEAST_STEPS)
            .max((RUN_SHARE * self.annealing_work.load(Relaxed) as f64) as u64)
    }

    /// Runs take turns to start from the best route and afresh.
    fn anneal(&self, budget: &Budget) -> bool {
        if self.is_closed() || budget.is_spent() {
            return false;
        }
        // The work is booked beforehand, so that no other thread starts the same run.
        let work = self.run_work();
        let so_far = work + self.annealing_work.fetch_add(work, Relaxed);
        let number = self.annealing_runs.fetch_add(1, Relaxed);
        let timer = self.run.log.start(Part::Search);
        let before = self.run.cost();
        let start = if number.is_multiple_of(2) { self.best_route() } else { None };
        let annealed = self.annealer.run(start, work, stream(self.run.seed, 1 + number), budget);
        self.annealing_work.fetch_add(annealed.work, Relaxed);
        self.annealing_work.fetch_sub(work, Relaxed);
        self.run.incumbent.offer_cycle(self.graph, cycle_of(&annealed.found, self.rules));
        if self.run.cost() < before {
            self.work_at_last_find.store(so_far, Relaxed);
        }
        timer.stop(annealed.work);
        true
    }

    fn best_route(&self) -> Option<Vec<usize>> {
        let cycle = &self.run.incumbent.best().solution;
        valid_tour(self.graph, cycle).map(|_| route_of(cycle, self.rules))
    }

    /// One step of the measure that has had the least work.
    /// False if there is nothing to do, or other threads are at it.
    fn enumerate(&self, budget: &Budget) -> bool {
        if budget.is_spent() || self.is_closed() {
            return false;
        }
        let free = self.widenings.iter().filter_map(|widening| widening.try_lock().ok());
        let Some(mut widening) =
            free.filter(|widening| !widening.is_over).min_by_key(|widening| widening.work())
        else {
            return false;
        };
        if widening.measure.is_cost()
            && let Some(tolls) = lock(&self.offered).take()
        {
            widening.adopt(tolls.rounded(magnitude(self.graph, self.rules, self.run.cost())));
        }

        widening.has_last_prices |= self.has_last_prices.load(Relaxed);

        let timer = self.run.log.start(Part::Enumeration);
        let before = widening.work();
        let returns =
            if widening.measure == Measure::Duration { lock(&self.returns).clone() } else { None };
        if let Some(enumerated) = widening.step(returns.as_ref()) {
            let seeks_any_route =
                widening.measure.is_return() && !self.graph.instance.objective().is_time();
            widening.is_over |= seeks_any_route && self.best_route().is_some();
            self.keep(enumerated);
        }
        self.is_ascending.store(widening.is_ascending(), Relaxed);
        let work = widening.work() - before;
        self.enumeration_work.fetch_add(work, Relaxed);
        timer.stop(work);
        true
    }

    /// Takes an enumeration if it proves the most.
    fn keep(&self, enumerated: Enumerated) {
        let Enumeration { measure, prices, labels, .. } = &enumerated.enumeration;
        if measure.is_return() && self.graph.instance.objective() == Objective::Duration {
            let mut returns = lock(&self.returns);
            if returns.as_ref().is_none_or(|returns| returns.least < enumerated.least) {
                *returns = Some(enumerated.clone());
            }
        }
        let units = accepted(Units::new(self.graph, *measure, prices));
        let target = &self.run.incumbent.best().target;
        let Some(bound) = units.and_then(|units| units.proved_by(enumerated.least, target)) else {
            return;
        };
        self.run.log.beam(*labels / 2, round_down(&bound), self.run.cost());
        let mut best = lock(&self.best);
        if best.as_ref().is_none_or(|best| best.1 < bound) {
            self.has_table.store(enumerated.enumeration.memory.is_some(), Relaxed);
            *best = Some((enumerated, bound));
        }
    }
}

impl Companion for RuledSearch<'_> {
    fn root_efforts(&self) -> &'static [Effort] {
        &[Effort::Precedences, Effort::Combs]
    }

    fn start(&self) {
        self.share_out(0, f64::NEG_INFINITY, &self.run.budget);
    }

    /// An enumeration takes its tolls from the precedence cuts.
    fn needs_all_edges(&self, effort: Effort) -> bool {
        effort == Effort::Precedences
    }

    fn catch_up(&self, pause: &Pause) {
        if self.needs_all_edges(pause.effort)
            && let Some(tolls) = pause.cutting.tolls()
        {
            *lock(&self.offered) = Some(tolls);
        }
        if !self.needs_all_edges(pause.effort) || pause.end == PassEnd::Exhausted {
            self.has_last_prices.store(true, Relaxed);
        }
        if !pause.is_settled {
            self.share_out(pause.cutting_work, pause.cutting.lower_bound(), pause.budget);
        }
    }

    /// A little of either search, or of another thread's enumeration.
    fn assist(&self, _cutting_work: u64, until: &Budget) -> bool {
        let until = &until.keeping(self.checking_seconds());
        if self.anneal_if_due(self.enumeration_work.load(Relaxed), until) || self.enumerate(until) {
            return true;
        }
        if self.is_exhausted() {
            return self.anneal(until);
        }
        give_way();
        !until.is_spent()
    }

    fn bound(&self) -> Option<Exact> {
        let enumerated = || lock(&self.best).as_ref().map(|best| best.1.clone());
        self.clash().map(|_| self.run.incumbent.best().target.cost.clone()).or_else(enumerated)
    }

    fn checking_seconds(&self) -> f64 {
        lock(&self.best).as_ref().map_or(0.0, |best| best.0.seconds)
    }

    fn work(&self) -> u64 {
        self.enumeration_work.load(Relaxed) + self.annealing_work.load(Relaxed)
    }

    fn add_proof(&self, tree: &mut TourTree) {
        tree.clash = self.clash().cloned();
        if tree.clash.is_none() {
            tree.enumeration = lock(&self.best).as_ref().map(|best| best.0.enumeration.clone());
        }
    }
}
