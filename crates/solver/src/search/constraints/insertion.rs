//! Testing a route against the rules, and putting stops into it where they cost least.

use fastrand::Rng;
use tourbound_model::exact::nearest;
use tourbound_model::{Graph, Implied, Objective, StopSet, Timetable};

/// An insertion passes over one place in so many (Christiaens and Vanden Berghe, 2020).
const BLINK: usize = 32;

/// The weights between stops: their lengths, or where time is what counts their durations.
/// A leg that has no road, or that a fixed edge rules out, outweighs any route.
pub(super) struct Legs<'a> {
    pub rules: &'a Implied,
    weights: Vec<f64>,
    pub penalty: f64,
    /// The weight of a tick of waiting.
    pub tick: f64,
    is_timed: bool,
    /// Whether some stop comes before another for more than their windows.
    is_ordered: bool,
}

/// For each stop of a route: when its service begins, and how late it could.
#[derive(Default)]
pub(super) struct Slack {
    begins: Vec<i64>,
    latest: Vec<i64>,
}

/// Where a stop can go, and what that adds.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub at: usize,
    pub cost: f64,
}

impl<'a> Legs<'a> {
    pub fn new(graph: &Graph, rules: &'a Implied) -> Self {
        let stops = rules.stops;
        let instance = graph.instance;
        let is_by_time = instance.objective().is_time() || instance.objective() == Objective::Prize;
        let tick = if is_by_time { nearest(&rules.times.tick) } else { 0.0 };
        let weight = |at: usize| {
            let from = at / stops;
            let to = at % stops;
            let is_taken = |vertex: usize, own: [usize; 2]| {
                graph.partners(vertex).any(|other| !own.contains(&other))
            };
            let is_missing =
                from.max(to) < instance.cities() && instance.weight(from, to).is_infinite();
            let is_barred =
                is_taken(stops + from, [from, to]) || is_taken(to, [stops + to, stops + from]);
            if is_missing || is_barred {
                f64::NAN
            } else if is_by_time && from != to {
                tick * rules.times.duration(from, to) as f64
            } else {
                graph.leg(from, to)
            }
        };
        let mut weights = Vec::from_iter((0..stops * stops).map(weight));
        let largest =
            weights.iter().map(|weight| weight.abs()).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let penalty = 2.0 * stops as f64 * largest;
        for weight in weights.iter_mut().filter(|weight| weight.is_nan()) {
            *weight = penalty;
        }
        let is_ordered = !instance.precedences().is_empty()
            || !instance.fixed_edges().is_empty()
            || instance.path().is_some();
        Self {
            rules,
            weights,
            penalty,
            tick,
            is_timed: is_by_time || rules.times.has_deadlines(),
            is_ordered,
        }
    }

    #[inline]
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        self.weights[from * self.rules.stops + to]
    }

    /// When a route is home again, unless it is late somewhere.
    pub fn end(&self, route: &[usize]) -> Option<i64> {
        let times = &self.rules.times;
        let mut time = times.open[route[0]];
        if !self.is_timed || route.len() == 2 {
            return Some(time);
        }
        for leg in route.windows(2) {
            time = times.after(time, leg[0], leg[1]);
            if time > times.close[leg[1]] {
                return None;
            }
        }
        Some(time)
    }

    /// Whether a part of a route has no stop after one that it should precede.
    /// `tested` counts the stops that it looks at.
    pub fn is_in_order(&self, part: impl IntoIterator<Item = usize>, tested: &mut usize) -> bool {
        let mut passed = StopSet::new(self.rules.stops);
        part.into_iter().all(|stop| {
            *tested += 1;
            passed.insert(stop);
            !self.rules.later[stop].meets(&passed)
        })
    }

    /// Puts the stops in one after another, and leaves in `absent` those that fit nowhere.
    pub fn insert_all(&self, route: &mut Vec<usize>, absent: &mut Vec<usize>, random: &mut Rng) {
        let mut slack = Slack::default();
        absent.retain(|&stop| {
            self.measure_slack(route, &mut slack);
            let place = self.cheapest_place(route, stop, &slack, random);
            place.inspect(|place| route.insert(place.at, stop)).is_none()
        });
    }

    pub fn measure_slack(&self, route: &[usize], Slack { begins, latest }: &mut Slack) {
        if !self.is_timed {
            return;
        }
        let times = &self.rules.times;
        begins.clear();
        begins.push(times.open[route[0]]);
        for (at, leg) in route.windows(2).enumerate() {
            begins.push(times.after(begins[at], leg[0], leg[1]));
        }
        latest.clear();
        latest.resize(route.len(), times.close[route[0]].min(Timetable::HORIZON));
        latest[0] = -Timetable::NEVER;
        for at in (1..route.len() - 1).rev() {
            latest[at] = times.last_beginning(
                latest[at + 1] - times.duration(route[at], route[at + 1]),
                route[at],
            );
        }
    }

    pub fn cheapest_place(
        &self,
        route: &[usize],
        stop: usize,
        slack: &Slack,
        random: &mut Rng,
    ) -> Option<Place> {
        let Implied { times, earlier, later, .. } = self.rules;
        let mut first = 1;
        let mut last = route.len() - 1;
        if self.is_ordered {
            last = route.iter().position(|&other| later[stop].contains(other)).unwrap_or(last);
            first += route.iter().rposition(|&other| earlier[stop].contains(other)).unwrap_or(0);
        }
        if self.is_timed {
            first = first.max(slack.latest.partition_point(|&latest| latest < times.open[stop]));
            last = last.min(slack.begins.partition_point(|&begins| begins <= times.close[stop]));
        }

        let mut best: Option<Place> = None;
        for at in first..=last {
            let from = route[at - 1];
            let to = route[at];
            let mut cost = self.weight(from, stop) + self.weight(stop, to) - self.weight(from, to);
            if best.is_some_and(|best| cost >= best.cost || random.usize(..BLINK) == 0) {
                continue;
            }
            if self.is_timed {
                let there = times.after(slack.begins[at - 1], from, stop);
                let onward = times.after(there, stop, to);
                if there > times.close[stop] || onward > slack.latest[at] {
                    continue;
                }
                // Where time counts, half of the delay that it passes on does too.
                if self.tick > 0.0 && route.len() > 2 {
                    let delay = self.tick * (onward - slack.begins[at]) as f64;
                    cost = cost.max(cost.midpoint(delay));
                }
            }
            if best.is_none_or(|best| cost < best.cost) {
                best = Some(Place { at, cost });
            }
        }
        best
    }
}
