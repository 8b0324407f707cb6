//! What runs beside the tree of a route with rules:
//! a local search, and enumerations of growing width.
//!
//! Tight rules leave the LP weak and the partial routes few, and loose ones the other way round.
//! So each gets a share of the work, and whichever closes the gap first ends the run.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use tourbound_certificate::{MAX_LABELS, TourTree};
use tourbound_check::proof::{self, Enumeration, Grid, LegPrices, Pricing};
use tourbound_control::Budget;
use tourbound_control::memory::room_for_open_nodes;
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Graph, Implied};

use super::companion::{Companion, Pause};
use crate::branch::incumbent::BestSolution;
use crate::branch::run::TreeRun;
use crate::branch::schedule::lock;
use crate::cuts::Effort;
use crate::log::Part;
use crate::relax::accepted;
use crate::relax::linear::Tolls;
use crate::search::constraints::{Annealer, Beam, clash, cycle_of, route_of};
use crate::search::{stream, valid_tour};

/// Each search gets this multiple of the work spent on cutting.
const ENUMERATION_SHARE: f64 = 1.5;
const ANNEALING_SHARE: f64 = 0.25;
/// Before the first LP, the enumeration gets this much work for each pair of stops.
const OPENING_WORK: u64 = 1_000;
const FIRST_WIDTH: usize = 64;
const WIDENING: usize = 4;
/// A label takes about 200 bytes in a beam's layers and trail,
/// and a beam gets three times the room of the open nodes.
const ROOM_A_LABEL: usize = 64;
/// A run of annealing has at least so many steps, and a quarter of the work of all before it.
const LEAST_STEPS: usize = 100;

pub(super) struct RuledSearch<'a> {
    graph: &'a Graph<'a>,
    rules: &'a Implied,
    run: &'a TreeRun<'a>,
    /// The work of the whole run, cutting included.
    work_limit: u64,
    annealer: Annealer<'a>,
    /// One thread at a time enumerates.
    widening: Mutex<Widening<'a>>,
    /// Newer prices than the beam has.
    offered: Mutex<Option<Tolls>>,
    best: Mutex<Option<Enumerated>>,
    /// What the one search for stops that clash has found.
    clash: OnceLock<Option<Vec<usize>>>,
    enumeration_work: AtomicU64,
    annealing_work: AtomicU64,
}

/// An enumeration, with the bound that the checker will derive from it and about how
/// long that will take.
#[derive(Clone)]
struct Enumerated {
    enumeration: Enumeration,
    bound: Exact,
    seconds: f64,
}

struct Widening<'a> {
    tolls: Tolls,
    width: usize,
    at_work: Option<Sweep<'a>>,
    /// Whether a wider beam would be of no use, or past the limits.
    is_over: bool,
}

/// A beam on its way.
struct Sweep<'a> {
    beam: Beam<'a>,
    prices: LegPrices,
    seconds: f64,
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
        let tolls = earlier
            .map_or_else(|| Tolls::none(graph, rules), |earlier| Tolls::of_prices(&earlier.prices));
        let best = earlier.and_then(|earlier| Enumerated::of_earlier(earlier, graph, run));
        // A share of a tree leaves the whole problem to whoever has the whole tree.
        let widening =
            Widening { tolls, width: FIRST_WIDTH, at_work: None, is_over: run.leaves.is_some() };
        Self {
            graph,
            rules,
            run,
            work_limit,
            annealer: Annealer::new(graph, rules),
            widening: Mutex::new(widening),
            offered: Mutex::default(),
            best: Mutex::new(best),
            clash: OnceLock::new(),
            enumeration_work: 0.into(),
            annealing_work: 0.into(),
        }
    }

    fn clash(&self) -> Option<&Vec<usize>> {
        self.clash.get()?.as_ref()
    }

    /// Whether an enumeration or a clash has settled every node.
    fn is_closed(&self) -> bool {
        self.bound().is_some_and(|bound| bound >= self.run.incumbent.best().cutoff)
    }

    /// Gives each search what it is due after so much cutting.
    fn share_out(&self, cutting_work: u64, budget: &Budget) {
        let most = self.work_limit as f64 / (1.0 + ANNEALING_SHARE + ENUMERATION_SHARE);
        let cutting_work = cutting_work.min(most as u64);
        let opening = OPENING_WORK * self.rules.stops.pow(2) as u64;
        self.anneal((ANNEALING_SHARE * cutting_work as f64) as u64, budget);
        self.enumerate(opening + (ENUMERATION_SHARE * cutting_work as f64) as u64, budget);
        if cutting_work > 0
            && !self.is_closed()
            && self.best_route().is_none()
            && self.run.leaves.is_none()
        {
            self.clash
                .get_or_init(|| self.run.log.time(Part::Enumeration, || clash(self.rules, budget)));
        }
    }

    /// One run that brings its work up to `total`, if that is long enough to be of use.
    fn anneal(&self, total: u64, budget: &Budget) -> bool {
        let done = self.annealing_work.load(Relaxed);
        let work = total.saturating_sub(done);
        if work < self.annealer.work(LEAST_STEPS).max(done / 4) || self.is_closed() {
            return false;
        }
        // The work is booked beforehand, so that no other thread starts the same run.
        let seed = stream(self.run.seed, self.annealing_work.fetch_add(work, Relaxed));
        let timer = self.run.log.start(Part::Search);
        let annealed = self.annealer.run(self.best_route(), work, seed, budget);
        self.annealing_work.fetch_add(annealed.work, Relaxed);
        self.annealing_work.fetch_sub(work, Relaxed);
        self.take(&annealed.found);
        timer.stop(annealed.work);
        true
    }

    fn best_route(&self) -> Option<Vec<usize>> {
        let cycle = &self.run.incumbent.best().solution;
        valid_tour(self.graph, cycle).map(|_| route_of(cycle, self.rules))
    }

    fn take(&self, route: &[usize]) {
        self.run.incumbent.offer_cycle(self.graph, cycle_of(route));
    }

    /// Goes on until its work is up to `total`.
    /// False if there is nothing to do, or another thread is at it.
    fn enumerate(&self, total: u64, budget: &Budget) -> bool {
        let Ok(mut widening) = self.widening.try_lock() else { return false };
        if let Some(tolls) = lock(&self.offered).take() {
            // A beam that is under way has worse prices.
            widening.tolls = tolls;
            widening.at_work = None;
        }
        while self.enumeration_work.load(Relaxed) < total
            && !budget.is_spent()
            && !widening.is_over
            && !self.is_closed()
        {
            let timer = self.run.log.start(Part::Enumeration);
            let started = budget.elapsed();
            let Some(mut sweep) = widening.at_work.take().or_else(|| self.begin(&widening)) else {
                widening.is_over = true;
                break;
            };
            let work = sweep.beam.step(goal(&self.run.incumbent.best(), sweep.beam.pricing.grid));
            sweep.seconds += budget.elapsed() - started;
            if sweep.beam.needed_labels > MAX_LABELS
                || sweep.checking_seconds() > self.run.budget.remaining()
            {
                // The checker would refuse it, or have no time for it.
                widening.is_over = true;
            } else if sweep.beam.is_done() {
                let most = room_for_open_nodes() / ROOM_A_LABEL;
                widening.is_over = sweep.beam.dropped.is_none() || widening.width >= most;
                widening.width = most.min(WIDENING * widening.width);
                self.finish(sweep);
            } else {
                widening.at_work = Some(sweep);
            }
            self.enumeration_work.fetch_add(work, Relaxed);
            timer.stop(work);
        }
        !widening.is_over && !self.is_closed()
    }

    fn begin(&self, Widening { tolls, width, .. }: &Widening) -> Option<Sweep<'a>> {
        let graph = self.graph;
        let stops = self.rules.stops;
        let most_negative =
            (0..stops * stops).map(|at| -graph.leg(at / stops, at % stops)).fold(0.0, f64::max);
        let prices = tolls.rounded(self.run.cost().abs() + stops as f64 * most_negative);
        let pricing = accepted(Pricing::new(self.rules, |from, to| graph.leg(from, to), &prices))?;
        Some(Sweep { beam: Beam::new(pricing, *width), prices, seconds: 0.0 })
    }

    /// Takes a beam's route, and its bound if that is the best.
    fn finish(&self, sweep: Sweep) {
        let seconds = sweep.checking_seconds();
        let Sweep { beam, prices, .. } = sweep;
        let grid = beam.pricing.grid;
        let found = beam.best();
        if let Some((_, route)) = &found {
            self.take(route);
        }
        let incumbent = self.run.incumbent.best();
        // The checker reaches any goal below all that the beam dropped.
        let limits = [beam.dropped, found.map(|(length, _)| length), Some(beam.goal)];
        let goal = limits.into_iter().flatten().fold(goal(&incumbent, grid), i64::min);
        let bound = incumbent.target.proved_by(grid.value(goal.into()));
        self.run.log.beam(beam.labels, round_down(&bound), self.run.cost());
        let mut best = lock(&self.best);
        if best.as_ref().is_none_or(|best| best.bound < bound) {
            *best = Some(Enumerated {
                enumeration: Enumeration { prices, goal, labels: beam.needed_labels },
                bound,
                seconds,
            });
        }
    }
}

impl Companion for RuledSearch<'_> {
    fn root_efforts(&self) -> &'static [Effort] {
        &[Effort::Precedences, Effort::Combs]
    }

    fn start(&self) {
        self.share_out(0, &self.run.budget);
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
        if !pause.is_settled {
            self.share_out(pause.cutting_work, pause.budget);
        }
    }

    /// A little of either search.
    fn assist(&self, _cutting_work: u64, until: &Budget) -> bool {
        let until = &until.keeping(self.checking_seconds());
        let done = self.enumeration_work.load(Relaxed);
        self.anneal((done as f64 * ANNEALING_SHARE / ENUMERATION_SHARE) as u64, until)
            || self.enumerate(done + 1, until)
            || self.anneal(
                self.annealer.work(LEAST_STEPS) + self.annealing_work.load(Relaxed) / 4 * 5,
                until,
            )
    }

    fn bound(&self) -> Option<Exact> {
        let enumerated = || lock(&self.best).as_ref().map(|best| best.bound.clone());
        self.clash().map(|_| self.run.incumbent.best().target.cost.clone()).or_else(enumerated)
    }

    fn checking_seconds(&self) -> f64 {
        lock(&self.best).as_ref().map_or(0.0, |best| best.seconds)
    }

    fn work(&self) -> u64 {
        self.enumeration_work.load(Relaxed) + self.annealing_work.load(Relaxed)
    }

    fn add_proof(&self, tree: &mut TourTree) {
        tree.clash = self.clash().cloned();
        if tree.clash.is_none() {
            tree.enumeration = lock(&self.best).as_ref().map(|best| best.enumeration.clone());
        }
    }
}

impl Sweep<'_> {
    fn checking_seconds(&self) -> f64 {
        self.seconds * self.beam.needed_labels as f64 / self.beam.labels.max(1) as f64
    }
}

impl Enumerated {
    fn of_earlier(enumeration: &Enumeration, graph: &Graph, run: &TreeRun) -> Option<Self> {
        let started = run.budget.elapsed();
        let bound = run.incumbent.best().target.proved_by(accepted(enumeration.bound(graph))?);
        Some(Self {
            enumeration: enumeration.clone(),
            bound,
            seconds: run.budget.elapsed() - started,
        })
    }
}

/// The least number of units that proves the cutoff.
fn goal(BestSolution { target, cutoff, .. }: &BestSolution, grid: Grid) -> i64 {
    let units = proof::Target { cost: cutoff.clone(), is_integral: target.is_integral }.units(grid);
    units.map_or(i64::MAX, |units| units.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}
