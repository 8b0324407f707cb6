//! Lagrangian ascent on the ng-routes: each stop is to be visited once, and each toll to be paid.

use rayon::prelude::*;
use tourbound_check::proof::{
    Completions, LegPrices, MAX_PRICE, MAX_SHIFT, Measure, Memory, Pricing, Tariff, max_potential,
};
use tourbound_control::Budget;
use tourbound_model::{Graph, Implied, Objective, Selection, StopSet};

use super::bundle::{Bundle, Plane};
use super::neighbours::Neighbours;
use crate::relax::accepted;

/// A table of more completions would take too long to be of use.
const MOST_COMPLETIONS: usize = 1 << 22;
/// Each table gives the model so many routes.
const ROUTES_A_TABLE: usize = 6;
/// Most tables are quick ones: they have so many legs into and out of each stop,
/// and do not tell times apart that differ by this share of a typical leg.
const NEAR_LEGS: usize = 7;
const HASTE: f64 = 1.5;
/// That share is halved when a whole table is lower by this share of the gap.
const MISSED: f64 = 0.3;
/// The first step moves a price by this share of a typical one.
const FIRST_STEP: f64 = 0.15;
/// Once the model foresees less than this share of the gap, the memory grows for so many circles.
const SETTLED: f64 = 0.1;
const CIRCLES_A_ROUND: usize = 12;
/// After so many steps without a gain, it counts as idle.
const PATIENCE: usize = 25;
/// The rate of a budget or a quota stays above this share of the natural one,
/// since the enumeration keeps that limit in priced units.
const LEAST_RATE: f64 = 1e-3;
/// The nominal time of a comparison in a table, and that of setting one up for each pair of stops.
const COMPARISON_WORK: u64 = 8;
const PAIR_WORK: u64 = 150;

/// What is enumerated.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub graph: &'a Graph<'a>,
    /// As the measure has them.
    pub rules: &'a Implied,
    pub measure: Measure,
}

impl Setting<'_> {
    pub fn pricing(self, prices: &LegPrices, has_completions: bool) -> Option<Pricing> {
        accepted(Pricing::new(self.rules, self.tariff(prices)?, prices, has_completions))
    }

    fn tariff(self, prices: &LegPrices) -> Option<Tariff> {
        Tariff::new(self.graph, self.rules, self.measure, prices).ok()
    }

    /// `None` if it is too large, or the time runs out. The work is counted all the same.
    fn table(
        self,
        pricing: &Pricing,
        neighbours: &[Vec<usize>],
        haste: i64,
        work: &mut u64,
        budget: &Budget,
    ) -> Option<Completions> {
        let mut table =
            accepted(Completions::new(self.rules, pricing, neighbours, MOST_COMPLETIONS))?;
        table.haste = haste;
        let mut fits = true;
        while fits && !table.is_complete() {
            let fronts =
                (0..self.rules.stops).into_par_iter().map(|stop| table.longer_from(stop)).collect();
            fits = table.add_layer(fronts).is_ok() && !budget.is_spent();
        }
        *work += COMPARISON_WORK * table.comparisons + PAIR_WORK * self.rules.stops.pow(2) as u64;
        fits.then_some(table)
    }

    fn is_optional(self, stop: usize) -> bool {
        stop != self.rules.home && !self.rules.required.contains(stop)
    }

    /// The rate at which a typical prize is worth a typical leg, if there is a limit to price.
    fn natural_rate(self, prices: &LegPrices) -> Option<f64> {
        let choices = self.graph.choices?;
        let rules = self.rules;
        let leg = |from: usize, to: usize| match self.measure {
            Measure::Cost => self.graph.leg(from, to).abs(),
            _ => rules.times.duration(from, to).abs() as f64,
        };
        let nearest = |from: usize| {
            let legs = rules.next[from].members().map(|to| leg(from, to));
            legs.filter(|&leg| leg > 0.0).reduce(f64::min)
        };
        let legs: f64 = (0..rules.stops).filter_map(nearest).sum();
        // Where all legs are free, any rate will do that leaves the prizes their digits.
        let any = if self.measure.is_cost() { 1.0 } else { MAX_PRICE as f64 };
        let ratio = if legs > 0.0 { legs } else { any } / choices.losses.iter().sum::<f64>();
        let ratio = if ratio.is_normal() { ratio } else { 1.0 };
        let rate = match self.graph.instance.selection()? {
            Selection::Quota { .. } => ratio,
            Selection::Budget { budget, .. } if budget.is_finite() && self.measure.is_cost() => {
                1.0 / ratio
            }
            _ => return None,
        };
        self.tariff(&LegPrices { rate, ..prices.clone() }).map(|_| rate)
    }
}

/// No tolls, and the cheapest leg to each stop as its potential. Costs are up to this size.
pub(crate) fn plain_prices(setting: Setting, magnitude: f64) -> Option<LegPrices> {
    let Setting { graph, rules, measure } = setting;
    let mut prices = LegPrices::none(rules.stops);
    if measure.is_cost() {
        let mut largest = magnitude;
        if let (Objective::Prize, Some(choices)) = (graph.instance.objective(), graph.choices) {
            largest = choices.losses.iter().sum();
        }
        prices.shift =
            (MAX_PRICE.ilog2() as i32 - 3 - libm::frexp(largest).1).clamp(-MAX_SHIFT, MAX_SHIFT);
    }
    prices.rate = setting.natural_rate(&prices).map_or(0.0, |rate| LEAST_RATE * rate);
    let tariff = setting.tariff(&prices)?;
    let most = max_potential(rules.stops);
    for (to, potential) in prices.potentials.iter_mut().enumerate() {
        let cheapest = rules.previous[to].members().map(|from| tariff.leg(from, to)).min();
        *potential = cheapest.unwrap_or(0).clamp(-most, most);
    }
    Some(prices)
}

/// Its coordinates are what a visit to each stop costs, each toll, and perhaps the rate.
pub(crate) struct Ascent {
    start: LegPrices,
    bundle: Bundle<Vec<usize>>,
    /// The tariff at the rate 0.
    free: Tariff,
    rated: Option<Rated>,
    neighbours: Neighbours,
    /// For each stop, those that a quick table may go to from it.
    near: Vec<StopSet>,
    /// Of a quick table.
    haste: i64,
    /// A typical price.
    typical: f64,
    /// From the value at the centre to the one that would be enough.
    gap: f64,
    /// How many steps in a row have gained nothing.
    idle_steps: usize,
    pub is_over: bool,
}

/// All that an enumeration with completions needs.
pub(crate) struct Tabled {
    pub prices: LegPrices,
    pub pricing: Pricing,
    pub memory: Memory,
    pub table: Completions,
}

/// The natural rate, at which its coordinate is a typical price, and the tariff then.
struct Rated {
    rate: f64,
    tariff: Tariff,
}

impl Ascent {
    /// From the prices of an enumeration, which may have had a memory.
    pub fn new(setting: Setting, prices: &LegPrices, memory: Option<&Memory>) -> Option<Self> {
        let pricing = setting.pricing(prices, memory.is_some())?;
        let free = setting.tariff(&LegPrices { rate: 0.0, ..prices.clone() })?;
        let rated = setting.natural_rate(prices).and_then(|rate| {
            Some(Rated { rate, tariff: setting.tariff(&LegPrices { rate, ..prices.clone() })? })
        });
        let stops = setting.rules.stops;
        let typical =
            typical_price(setting.rules, rated.as_ref().map_or(&free, |rated| &rated.tariff));

        let mut start = Vec::new();
        let mut floors = Vec::new();
        for (stop, &potential) in pricing.potentials.iter().enumerate() {
            let is_optional = setting.is_optional(stop);
            let skip = if is_optional { pricing.tariff.skips[stop] } else { 0 };
            let is_fresh = is_optional && memory.is_none();
            start.push(if is_fresh { 0.0 } else { (skip - potential) as f64 });
            floors.push(if is_optional { 0.0 } else { f64::NEG_INFINITY });
        }
        start.extend(prices.tolls.iter().map(|toll| toll.multiplier as f64));
        floors.resize(stops + prices.tolls.len(), 0.0);
        if let Some(rated) = &rated {
            start.push(typical * prices.rate / rated.rate);
            floors.push(typical * LEAST_RATE);
        }
        Some(Self {
            start: prices.clone(),
            bundle: Bundle::new(start, floors, FIRST_STEP * typical),
            free,
            rated,
            neighbours: memory.map_or_else(
                || Neighbours::nearest(setting.graph, setting.rules),
                |memory| Neighbours(memory.neighbours.clone()),
            ),
            near: near_legs(setting, &setting.pricing(prices, false)?),
            haste: (HASTE * typical_duration(setting.rules)) as i64,
            typical,
            gap: f64::INFINITY,
            idle_steps: 0,
            is_over: false,
        })
    }

    /// The whole table at the best prices so far. The model learns what the quick ones missed.
    pub fn best(&mut self, setting: Setting, work: &mut u64, budget: &Budget) -> Option<Tabled> {
        let prices = self.prices_at(setting, &self.bundle.centre)?;
        let pricing = setting.pricing(&prices, true)?;
        let table = setting.table(&pricing, &self.neighbours.0, 0, work, budget)?;
        let routes = cheapest_routes(setting.rules, &pricing, &table);
        for leg in routes.iter().flat_map(|route| route.windows(2)) {
            self.near[leg[0]].insert(leg[1]);
        }
        let planes = routes.into_iter().map(|route| self.plane(setting, &pricing, route)).collect();
        let before = self.bundle.value;
        self.bundle.add(planes);
        if before - self.bundle.value > MISSED * self.gap {
            // The quick tables have misled it.
            self.haste /= 2;
            self.is_over = false;
        }

        // The checker's goal may be lower, which changes the table a little.
        let completions = 2 * table.count + setting.rules.stops.pow(2);
        let memory = Memory { neighbours: self.neighbours.0.clone(), completions };
        Some(Tabled { prices, pricing, memory, table })
    }

    pub fn is_gaining(&self) -> bool {
        self.idle_steps < PATIENCE
    }

    /// Builds one table, and moves the prices. `aim` is the weight that would be enough. Returns the work.
    pub fn step(&mut self, setting: Setting, aim: f64, budget: &Budget) -> u64 {
        let mut work = 0;
        let planes = self.planes_at_trial(setting, &mut work, budget);
        let Some(planes) = planes.filter(|planes| !planes.is_empty()) else {
            self.is_over = !budget.is_spent();
            return work;
        };
        let before = self.bundle.value;
        self.bundle.learn(planes);
        self.idle_steps = if self.bundle.value > before { 0 } else { self.idle_steps + 1 };

        self.bundle.propose();

        let gap = (aim - self.bundle.value).min(self.typical * setting.rules.stops as f64);
        self.gap = gap.max(0.0);
        if gap <= 0.0 || (self.bundle.foreseen < SETTLED * gap && !self.remember_more()) {
            self.is_over = gap <= 0.0 || self.bundle.foreseen < SETTLED * SETTLED * gap;
        }
        work + std::mem::take(&mut self.bundle.work)
    }

    /// Empty if there is no route at all.
    fn planes_at_trial(
        &mut self,
        setting: Setting,
        work: &mut u64,
        budget: &Budget,
    ) -> Option<Vec<Plane<Vec<usize>>>> {
        let mut pricing = setting.pricing(&self.prices_at(setting, &self.bundle.trial)?, true)?;
        for (legs, near) in pricing.legs.iter_mut().zip(&self.near) {
            legs.retain(|leg| near.contains(leg.to));
        }
        let table = setting.table(&pricing, &self.neighbours.0, self.haste, work, budget)?;
        let routes = cheapest_routes(setting.rules, &pricing, &table);
        Some(routes.into_iter().map(|route| self.plane(setting, &pricing, route)).collect())
    }

    fn prices_at(&self, setting: Setting, point: &[f64]) -> Option<LegPrices> {
        let stops = setting.rules.stops;
        let mut prices = self.start.clone();
        if let Some(rated) = &self.rated {
            prices.rate = rated.rate * point[point.len() - 1] / self.typical;
        }
        let all_tolls: f64 = point[stops..][..prices.tolls.len()].iter().sum();
        let shrinking = (MAX_PRICE as f64 / 1.001 / all_tolls).min(1.0);
        for (toll, multiplier) in prices.tolls.iter_mut().zip(&point[stops..]) {
            toll.multiplier = (multiplier * shrinking) as i64;
        }
        let rated_tariff = if self.rated.is_some() { Some(setting.tariff(&prices)?) } else { None };
        let skips = &rated_tariff.as_ref().unwrap_or(&self.free).skips;
        let most = max_potential(stops);
        for (stop, potential) in prices.potentials.iter_mut().enumerate() {
            let skip = if setting.is_optional(stop) { skips[stop] } else { 0 };
            *potential = skip.saturating_sub(point[stop] as i64).clamp(-most, most);
        }
        Some(prices)
    }

    /// The Lagrangian of one route, as a function of the prices.
    fn plane(&self, setting: Setting, pricing: &Pricing, route: Vec<usize>) -> Plane<Vec<usize>> {
        let stops = setting.rules.stops;
        let mut slopes = vec![-1.0; stops];
        for &stop in &route[1..] {
            slopes[stop] += 1.0;
        }
        let weight = |tariff: &Tariff| {
            let legs: f64 = route.windows(2).map(|leg| tariff.leg(leg[0], leg[1]) as f64).sum();
            let optional = (0..stops).filter(|&stop| setting.is_optional(stop));
            legs - optional.map(|stop| slopes[stop] * tariff.skips[stop] as f64).sum::<f64>()
                - tariff.allowance as f64
        };
        let constant = weight(&self.free);
        let by_rate =
            self.rated.as_ref().map(|rated| (weight(&rated.tariff) - constant) / self.typical);
        for gate in &pricing.gates {
            let paid = route
                .windows(2)
                .filter(|leg| gate.tails.contains(leg[0]) && gate.heads.contains(leg[1]));
            slopes.push(1.0 - paid.count() as f64);
        }
        slopes.extend(by_rate);
        Plane::new(route, constant, &slopes)
    }

    /// Forbids circles of the routes that the model rests on. False if there are none to forbid.
    fn remember_more(&mut self) -> bool {
        let mut used = Vec::from_iter(self.bundle.planes.iter().filter(|plane| plane.weight > 0.0));
        used.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        let mut broken = 0;
        for plane in used {
            if broken < CIRCLES_A_ROUND && !self.neighbours.forbid(&plane.source) {
                broken += usize::from(self.neighbours.break_circle(&plane.source));
            }
        }
        if broken > 0 {
            self.bundle.forget(|route| self.neighbours.forbid(route));
        }
        broken > 0
    }
}

/// The mean over the stops of what it weighs to skip one or to take its cheapest leg, whichever is more.
fn typical_price(rules: &Implied, tariff: &Tariff) -> f64 {
    let of = |from: usize| {
        let legs = rules.next[from].members().map(|to| tariff.leg(from, to).abs());
        let cheapest = legs.filter(|&leg| leg > 0).min().unwrap_or(0);
        cheapest.max(tariff.skips[from]) as f64
    };
    ((0..rules.stops).map(of).sum::<f64>() / rules.stops as f64).max(1.0)
}

/// The mean of each stop's quickest leg.
fn typical_duration(rules: &Implied) -> f64 {
    let quickest = |from: usize| {
        rules.next[from].members().map(|to| rules.times.duration(from, to).abs()).min()
    };
    (0..rules.stops).filter_map(quickest).map(|ticks| ticks as f64).sum::<f64>()
        / rules.stops as f64
}

/// The legs from and to home, and for each stop those of least reduced cost. Where stops may be left
/// out, they are the quickest instead, with their waits.
fn near_legs(setting: Setting, pricing: &Pricing) -> Vec<StopSet> {
    let Implied { stops, home, times, .. } = setting.rules;
    let is_by_time = setting.rules.has_optional_stops();
    let mut legs = Vec::new();
    for (from, own) in pricing.legs.iter().enumerate() {
        let least_time =
            |to: usize| times.duration(from, to).max(times.open[to] - times.close[from]);
        legs.extend(
            own.iter().map(|leg| {
                (if is_by_time { least_time(leg.to) } else { leg.reduced }, from, leg.to)
            }),
        );
    }
    legs.sort_unstable();

    let mut near = vec![StopSet::new(*stops); *stops];
    let mut leaving = vec![0; *stops];
    let mut arriving = vec![0; *stops];
    for (_, from, to) in legs {
        if leaving[from].min(arriving[to]) < NEAR_LEGS || from == *home || to == *home {
            near[from].insert(to);
        }
        leaving[from] += 1;
        arriving[to] += 1;
    }
    near
}

/// The cheapest whole routes of a table that begin with different legs.
fn cheapest_routes(rules: &Implied, pricing: &Pricing, table: &Completions) -> Vec<Vec<usize>> {
    let Implied { stops, home, times, .. } = rules;
    let fewest_legs = if rules.has_optional_stops() { 1 } else { stops - 1 };
    let mut starts = Vec::new();
    for leg in &pricing.legs[*home] {
        let time = times.after(times.open[*home], *home, leg.to);
        let with_legs = |legs: usize| {
            let completions = &table.layers[legs][leg.to];
            let place = completions.iter().position(|completion| time <= completion.latest)?;
            Some((leg.reduced + completions[place].reduced, legs, leg.to, place))
        };
        starts.extend((fewest_legs..*stops).filter_map(with_legs).min());
    }
    starts.sort_unstable();
    starts.truncate(ROUTES_A_TABLE);

    let route_from = |(_, legs, mut stop, mut place): (i64, usize, usize, usize)| {
        let mut route = vec![*home, stop];
        for layer in table.layers[1..=legs].iter().rev() {
            let completion = layer[stop][place];
            stop = completion.next.into();
            place = completion.place as usize;
            route.push(stop);
        }
        route
    };
    starts.into_iter().map(route_from).collect()
}
