//! Lagrangian ascent on the ng-routes: each stop is to be visited once, and each toll to be paid.
//!
//! The cost of the cheapest route has a kink at nearly all prices. So the ascent climbs a soft
//! least over all routes, which is smooth (Nesterov, 2005), and lowers its temperature in stages.

use fastrand::Rng;
use rayon::prelude::*;
use tourbound_check::proof::{Completions, LegPrices, Memory, Pricing};
use tourbound_control::Budget;

use super::axes::Axes;
use super::grid::Grid;
use super::lagrangian::Lagrangian;
use super::memories::Memories;
use super::neighbours::Neighbours;
use super::quasi_newton::{Limits, add, maximise};
use super::setting::Setting;
use crate::relax::accepted;

/// A table of more completions would take too long to be of use.
const MOST_COMPLETIONS: usize = 1 << 22;
const AIMED_COMPLETIONS: f64 = 3e6;
/// As shares of a typical price: the first temperature, that at which the memory grows, and the last.
const HOT: f64 = 0.15;
const WARM: f64 = 0.08;
const COLD: f64 = 0.01;
const COOLING: f64 = 0.65;
/// A stage moves a price by at most so many temperatures.
const REACH: f64 = 5.0;

/// The likely routes foretell little of a step that gains more temperatures than this, at first.
const FIRST_TRUST: f64 = 20.0;
/// A step stands if all routes gain this share of what was foretold, and is else cut by this factor.
const ENOUGH_GAIN: f64 = 0.1;
const BACKTRACKING: f64 = 0.4;
/// With this share, the next may be longer.
const GOOD_GAIN: f64 = 0.5;
/// The temperature stays, for up to so many stages, while one gains more than so many temperatures.
const MOST_REPEATS: usize = 20;
const SMALL_GAIN: f64 = 6.0;
/// It ends when each stop is visited once but for this, or its probes have had this multiple of the grid's work.
const SETTLED: f64 = 0.005;
const PROBING_SHARE: u64 = 2;
const FEWEST_PROBES: u64 = 25;
const MOST_PROBES: u64 = 200;
/// The memories grow by this share after a stage, by the circles in so many routes.
const GROWTH_A_STAGE: f64 = 0.4;
const SAMPLE: usize = 300;
/// The first table has so many memories a stop, and each later one this multiple, up to a limit.
const FIRST_MEMORIES: usize = 12;
const GROWTH_A_TABLE: f64 = 3.0;
const MOST_MEMORIES: usize = 200;
/// The nominal time of a comparison in a table, of setting up for a pair of stops, and of a move in a probe.
const COMPARISON_WORK: u64 = 16;
const PAIR_WORK: u64 = 150;
const MOVE_WORK: u64 = 5;

pub(crate) struct Ascent {
    axes: Axes,
    point: Vec<f64>,
    neighbours: Neighbours,
    memories: Memories,
    /// How many there may be in the next table, and in any.
    wanted_memories: usize,
    most_memories: usize,
    /// As a share of a typical price.
    heat: f64,
    repeats: usize,
    /// The most that a stage may gain.
    trust: f64,
    /// The last step, until the grid has judged it.
    untried: Option<Step>,
    random: Rng,
    /// Whether more stages would be of no use.
    pub is_over: bool,
    /// Whether it has no prices that a table could be made of.
    pub has_failed: bool,
    /// Whether a table has had its latest prices.
    pub is_tabled: bool,
}

/// A change of the prices, the soft bound before it and its foretold gain, all in temperatures.
struct Step {
    change: Vec<f64>,
    before: f64,
    gain: f64,
}

/// All that an enumeration with completions needs.
pub(crate) struct Tabled {
    pub prices: LegPrices,
    pub pricing: Pricing,
    pub memory: Memory,
    pub table: Completions,
}

impl Ascent {
    /// From the prices of an enumeration, which may have had a memory.
    pub fn new(setting: Setting, prices: &LegPrices, memory: Option<&Memory>) -> Option<Self> {
        let (axes, point) = Axes::through(setting, prices, memory.is_some())?;
        let neighbours = match memory {
            Some(memory) => Neighbours::of(memory, setting.rules),
            None => Neighbours::nearest(setting.graph, setting.rules),
        };
        Some(Self {
            axes,
            point,
            memories: Memories::new(&neighbours, setting.rules)?,
            neighbours,
            wanted_memories: FIRST_MEMORIES * setting.rules.stops,
            most_memories: usize::MAX,
            heat: if memory.is_some() { 0.0 } else { HOT },
            repeats: 0,
            trust: FIRST_TRUST,
            untried: None,
            random: Rng::with_seed(0),
            is_over: false,
            has_failed: false,
            is_tabled: false,
        })
    }

    /// Whether its prices are ready for a table.
    pub fn is_cold(&self) -> bool {
        self.heat < COLD
    }

    /// One stage. After a cold one it starts warm again, with room for more memories. Returns the work.
    pub fn step(&mut self, setting: Setting, budget: &Budget) -> u64 {
        if self.is_cold() {
            self.heat = WARM;
            let grown = (GROWTH_A_TABLE * self.memories.total() as f64) as usize;
            self.wanted_memories = grown.min(self.most_memories);
        }
        self.is_tabled = false;
        let mut work = PAIR_WORK * setting.rules.stops.pow(2) as u64;
        if self.stage(setting, &mut work, budget).is_none() {
            self.is_over = !budget.is_spent();
            self.has_failed = self.is_over && self.most_memories == usize::MAX;
        }
        self.is_over |= self.is_cold() && self.wanted_memories >= self.most_memories;
        work
    }

    /// `None` if the grid is too large, has no route, or is not done in time.
    fn stage(&mut self, setting: Setting, work: &mut u64, budget: &Budget) -> Option<()> {
        let temperature = self.heat * self.axes.typical;
        let pricing = setting.pricing(&self.axes.prices_at(setting, &self.point)?, true)?;
        let mut grid = Grid::new(setting, &pricing, &self.memories, temperature)?;
        let least = grid.evaluate(budget);
        *work += std::mem::take(&mut grid.work);
        let bound = least? + pricing.base() as f64 / temperature;
        self.repeats += 1;
        if let Some(step) = self.untried.take() {
            let share = (bound - step.before) / step.gain;
            if share < ENOUGH_GAIN {
                self.take_back(step);
                return Some(());
            } else if share > GOOD_GAIN && step.gain >= self.trust {
                self.trust *= 2.0;
            }
        }
        let lagrangian = Lagrangian::new(grid.likely(), &self.axes, setting, &pricing);
        *work += grid.work;

        let range = |(floor, price): (&f64, &f64)| {
            [((floor - price) / temperature).clamp(-REACH, 0.0), REACH]
        };
        let ranges = Vec::from_iter(self.axes.floors.iter().zip(&self.point).map(range));
        let probe_work = MOVE_WORK * lagrangian.size() as u64;
        let probes =
            (PROBING_SHARE * *work / probe_work).clamp(FEWEST_PROBES, MOST_PROBES) as usize;
        let probe = |change| {
            *work += probe_work;
            lagrangian.probe(change)
        };
        let top =
            maximise(probe, &Limits { ranges: &ranges, gain: self.trust, probes, slope: SETTLED });
        if !top.value.is_finite() {
            return None;
        }
        add(&mut self.point, temperature, &top.point);

        if top.value > SMALL_GAIN.min(self.trust / 2.0) && self.repeats <= MOST_REPEATS {
            self.untried = Some(Step { change: top.point, before: bound, gain: top.value });
            return Some(());
        }
        self.repeats = 0;
        let has_grown =
            self.heat <= WARM / COOLING && self.remember_more(setting, &lagrangian, &top.point);
        if !has_grown {
            self.heat *= COOLING;
        }
        Some(())
    }

    /// Leaves a part of a step that went too far. Once that is small, it stands untried.
    fn take_back(&mut self, mut step: Step) {
        let temperature = self.heat * self.axes.typical;
        add(&mut self.point, (BACKTRACKING - 1.0) * temperature, &step.change);
        for change in &mut step.change {
            *change *= BACKTRACKING;
        }
        step.gain *= BACKTRACKING;
        self.trust = (self.trust / 2.0).max(FIRST_TRUST / 2.0);
        self.untried = (step.gain > 1.0).then_some(step);
    }

    /// Forbids circles of the likely routes. False if there is no room, or none to forbid.
    fn remember_more(&mut self, setting: Setting, lagrangian: &Lagrangian, change: &[f64]) -> bool {
        let total = self.memories.total();
        if total >= self.wanted_memories {
            return false;
        }
        let room = (self.wanted_memories - total).min((GROWTH_A_STAGE * total as f64) as usize);
        let routes = lagrangian.sample(change, SAMPLE, &mut self.random);
        let mut neighbours = self.neighbours.clone();
        if !neighbours.break_circles(&routes, &self.memories.counts, room.max(total / 8)) {
            return false;
        }
        let Some(memories) = Memories::new(&neighbours, setting.rules) else { return false };
        self.neighbours = neighbours;
        self.memories = memories;
        true
    }

    /// The checker's table at its prices. `None` if that is too large, or the time runs out.
    pub fn table(&mut self, setting: Setting, work: &mut u64, budget: &Budget) -> Option<Tabled> {
        self.is_tabled = true;
        let stops = setting.rules.stops;
        let mut prices = self.axes.prices_at(setting, &self.point)?;
        prices.tolls.retain(|toll| toll.multiplier > 0);
        let pricing = setting.pricing(&prices, true)?;
        let mut table = accepted(Completions::new(
            setting.rules,
            &pricing,
            &self.neighbours.0,
            MOST_COMPLETIONS,
        ))?;
        let mut fits = true;
        while fits && !table.is_complete() {
            let fronts = (0..stops).into_par_iter().map(|stop| table.longer_from(stop)).collect();
            fits = table.add_layer(fronts).is_ok() && !budget.is_spent();
        }
        *work += COMPARISON_WORK * table.comparisons + PAIR_WORK * stops.pow(2) as u64;
        // A table grows with about the root of the memories.
        let room = AIMED_COMPLETIONS / table.count.max(1) as f64;
        self.most_memories =
            ((self.memories.total() as f64 * room * room) as usize).min(MOST_MEMORIES * stops);
        self.is_over |= self.most_memories <= self.memories.total();
        // The checker's goal may be lower, which changes the table a little.
        let completions = 2 * table.count + stops.pow(2);
        let memory = Memory { neighbours: self.neighbours.0.clone(), completions };
        self.has_failed = !fits && !budget.is_spent();
        fits.then_some(Tabled { prices, pricing, memory, table })
    }
}
