//! Testing a route against the rules, and putting stops into it where they cost least.

use fastrand::Rng;
use tourbound_model::{Graph, Implied, StopSet, Timetable};

/// An insertion passes over one place in so many (Christiaens and Vanden Berghe, 2020).
const BLINK: usize = 32;

/// The weights between stops.
/// A leg that has no road, or that a fixed edge rules out, outweighs any route.
pub(super) struct Legs<'a> {
    pub rules: &'a Implied,
    weights: Vec<f64>,
    is_timed: bool,
}

impl<'a> Legs<'a> {
    pub fn new(graph: &Graph, rules: &'a Implied) -> Self {
        let stops = rules.stops;
        let instance = graph.instance;
        let penalty =
            2.0 * stops as f64 * instance.problem().largest_road().max(f64::MIN_POSITIVE.sqrt());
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
            if is_missing || is_barred { penalty } else { graph.leg(from, to) }
        };
        Self {
            rules,
            weights: (0..stops * stops).map(weight).collect(),
            is_timed: rules.times.has_deadlines(),
        }
    }

    #[inline]
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        self.weights[from * self.rules.stops + to]
    }

    pub fn length(&self, route: &[usize]) -> f64 {
        route.windows(2).map(|leg| self.weight(leg[0], leg[1])).sum()
    }

    pub fn is_in_time(&self, route: &[usize]) -> bool {
        let times = &self.rules.times;
        let mut time = self.rules.times.open[route[0]];
        !self.is_timed
            || route.windows(2).all(|leg| {
                time = times.after(time, leg[0], leg[1]);
                time <= times.close[leg[1]]
            })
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
        let mut slack = Vec::new();
        absent.retain(|&stop| {
            let place = self.cheapest_place(route, stop, &mut slack, random);
            place.inspect(|&place| route.insert(place, stop)).is_none()
        });
    }

    /// `latest` is room for the latest time at each stop from which the rest of the
    /// route is in time.
    fn cheapest_place(
        &self,
        route: &[usize],
        stop: usize,
        latest: &mut Vec<i64>,
        random: &mut Rng,
    ) -> Option<usize> {
        let Implied { times, earlier, later, .. } = self.rules;
        let end =
            route.iter().position(|&other| later[stop].contains(other)).unwrap_or(route.len() - 1);
        let first =
            route.iter().rposition(|&other| earlier[stop].contains(other)).map_or(1, |at| at + 1);
        latest.clear();
        latest.resize(route.len() + 1, Timetable::NEVER);
        let mut time = times.open[route[0]];
        if self.is_timed {
            for at in (first..route.len()).rev() {
                let onward = route.get(at + 1).map_or(0, |&next| times.duration(route[at], next));
                latest[at] =
                    (latest[at + 1] - onward).clamp(-Timetable::NEVER, times.close[route[at]]);
            }
            time =
                route[..first].windows(2).fold(time, |time, leg| times.after(time, leg[0], leg[1]));
        }
        let mut best = None;
        let mut least = f64::INFINITY;
        for place in first..=end {
            let from = route[place - 1];
            let to = route[place];
            let cost = self.weight(from, stop) + self.weight(stop, to) - self.weight(from, to);
            if cost < least && (best.is_none() || random.usize(..BLINK) > 0) {
                let there = times.after(time, from, stop);
                if there <= times.close[stop] && times.after(there, stop, to) <= latest[place] {
                    best = Some(place);
                    least = cost;
                }
            }
            if self.is_timed {
                time = times.after(time, from, to);
            }
        }
        best
    }
}
