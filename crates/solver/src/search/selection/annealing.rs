//! Simulated annealing over the local optima of a selection.
//!
//! A budget or a quota is not kept at every step. The rate between prize and length is steered so
//! that the route hovers at its limit, and the best route within it is remembered.

use fastrand::Rng;
use tourbound_control::{Budget, Worked};
use tourbound_model::{BoxTree, Choices, Graph, WeightedEdge};

use super::descent::Descent;
use super::route::Route;
use super::starts::{Start, in_order};
use super::stops::{Limit, Stops};
use crate::search::give_way;

/// At the first step and at the last, in mean legs.
const TEMPERATURES: [f64; 2] = [0.4, 0.03];
/// Each step changes the rate by this factor, within that factor of where it began.
const STEERING: f64 = 1.01;
const RATE_RANGE: f64 = 1e3;
/// The clock is read once in this many steps.
const CLOCK_PERIOD: usize = 16;

pub(crate) struct Selector<'a> {
    stops: Stops<'a>,
    /// Of all the stops.
    tour: Vec<usize>,
}

impl<'a> Selector<'a> {
    /// `cycle` has all the vertices. The problem must allow a route of three stops.
    pub fn new(
        graph: &'a Graph<'a>,
        choices: &'a Choices,
        boxes: &BoxTree,
        near: &[WeightedEdge],
        cycle: &[usize],
        budget: &Budget,
    ) -> Self {
        let stops = Stops::new(graph, choices, boxes, near, budget);
        Self { tour: in_order(&stops, cycle), stops }
    }

    pub fn groups(&self) -> usize {
        self.stops.choices.groups.len()
    }

    /// The best cycle of so many steps. It may be no route.
    pub fn run(
        &self,
        start: Start,
        steps: usize,
        seed: u64,
        budget: &Budget,
    ) -> Worked<Vec<usize>> {
        let stops = &self.stops;
        let mut random = Rng::with_seed(seed);
        let order = start.stops(stops, &self.tour, &mut random);
        let mut best = Route::new(stops, &order);
        let mut accepted = Route::new(stops, &order);
        let first_rate = self.first_rate(&order);
        let mut descent = Descent::new(Route::new(stops, &order), first_rate);
        for &stop in &order {
            descent.wake(stop);
        }
        descent.descend();
        accepted.copy_from(&descent.route);

        let leg = mean_leg(stops, &accepted.list());
        let [hot, cold] = TEMPERATURES;
        for step in 0..steps {
            if descent.route.rank() < best.rank() {
                best.copy_from(&descent.route);
            }
            let temperature = leg * hot * libm::pow(cold / hot, step as f64 / steps as f64);
            let allowance = -temperature * libm::log(random.f64());
            if descent.energy() <= accepted.energy(descent.rate, 0, 0.0) + allowance {
                accepted.copy_from(&descent.route);
            } else {
                descent.route.copy_from(&accepted);
            }
            if step % CLOCK_PERIOD == 0 {
                give_way();
                if budget.is_spent() {
                    break;
                }
            }
            let factor = match (stops.limit, accepted.keeps_limit()) {
                (Limit::None, _) => 1.0,
                (Limit::Length(_), true) | (Limit::Forgone(_), false) => STEERING,
                (Limit::Length(_), false) | (Limit::Forgone(_), true) => 1.0 / STEERING,
            };
            descent.rate =
                (descent.rate * factor).clamp(first_rate / RATE_RANGE, first_rate * RATE_RANGE);
            descent.kick(&mut random);
            descent.work += 100 + stops.count as u64 / 16;
        }
        let vertices = |stop: usize| (stop..stops.graph.vertices).step_by(stops.count);
        let cycle = best.list().into_iter().flat_map(vertices).collect();
        Worked { found: cycle, work: descent.work * stops.weight_work() }
    }

    /// A penalty is a length. A mean prize is taken to be worth a mean leg.
    fn first_rate(&self, order: &[usize]) -> f64 {
        let stops = &self.stops;
        let mean_stake = stops.stakes.iter().sum::<f64>() / stops.count as f64;
        match stops.limit {
            Limit::Length(_) | Limit::Forgone(_) if mean_stake > 0.0 => {
                mean_leg(stops, order) / mean_stake
            }
            _ => stops.per_unit,
        }
    }
}

/// Of those that are roads.
fn mean_leg(stops: &Stops, order: &[usize]) -> f64 {
    let legs = order.windows(2).map(|leg| stops.weight(leg[0], leg[1]).abs());
    let total: i64 = legs.filter(|&leg| leg < stops.blocked).sum();
    (total as f64 / order.len() as f64).max(1.0)
}
