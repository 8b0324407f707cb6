//! Dynamic programming over the stops visited and the last of them (Dumas,
//! Desrosiers, Gélinas and Solomon, 1995).
//!
//! Partial routes grow a leg at a time. One is dropped if it can no longer keep the rules, if
//! another with the same stops and the same end is as short and as early, or if the prices show
//! that it cannot end under the goal.

use serde::{Deserialize, Serialize};
use tourbound_model::exact::Exact;
use tourbound_model::{Error, Graph, Implied, Result, StopSet, Timetable, ensure};

use super::inequality::Stretch;
use super::labels::{Label, Layer};
use crate::proof::grid::Grid;

/// Weights, potentials and the sum of the tolls stay within this,
/// so that the sums of 2^10 stops fit in 64 bits.
pub const MAX_PRICE: i64 = 1 << 48;
/// The most partial routes of one length.
const MAX_LAYER_LABELS: usize = 1 << 24;
/// Enough for any twelve stops.
const MAX_CLASH_LABELS: usize = 1 << 15;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Enumeration {
    pub prices: LegPrices,
    /// In the units of the prices.
    pub goal: i64,
    /// It keeps no more partial routes than this in all, which limits the work.
    pub labels: usize,
}

/// In units of 2^-shift.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LegPrices {
    pub shift: i32,
    /// For the arrival at each stop.
    pub potentials: Vec<i64>,
    pub tolls: Vec<Toll>,
}

/// A price on the legs by which a stretch can leave a set of stops, as it has to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Toll {
    pub stretch: Stretch,
    pub side: Vec<usize>,
    pub multiplier: i64,
}

impl Enumeration {
    /// The length of the shortest route on the grid, or the goal if that is less.
    pub fn bound(&self, graph: &Graph) -> Result<Exact> {
        let pricing = Pricing::new(rules_of(graph)?, |from, to| graph.leg(from, to), &self.prices)?;
        Ok(pricing.grid.value(pricing.shortest(self.goal, self.labels)?.into()))
    }
}

pub(crate) fn rules_of<'a>(graph: &'a Graph) -> Result<&'a Implied> {
    graph.rules.ok_or_else(|| Error::Rejected("the instance has no rules".to_owned()))
}

/// Tests that no route can keep the rules of these stops alone,
/// even by the quickest ways between them.
pub fn check_clash(stops: &[usize], rules: &Implied) -> Result<()> {
    let is_list =
        stops.is_sorted_by(|u, v| u < v) && stops.last().is_some_and(|&last| last < rules.stops);
    ensure!(
        is_list && !stops.contains(&rules.home),
        Rejected,
        "it needs an ascending list of stops, without home"
    );
    let rules = rules.only(&[&[rules.home], stops].concat());
    let potentials = vec![0; stops.len() + 1];
    let pricing =
        Pricing::new(&rules, |_, _| 0.0, &LegPrices { shift: 0, potentials, tolls: Vec::new() })?;
    ensure!(
        pricing.shortest(1, MAX_CLASH_LABELS)? == 1,
        Rejected,
        "a route keeps the rules of its stops"
    );
    Ok(())
}

/// The rules and the prices, arranged for extending partial routes.
pub struct Pricing<'a> {
    pub rules: &'a Implied,
    pub grid: Grid,
    /// For each stop, the legs from it by ascending reduced cost.
    legs: Vec<Vec<Leg>>,
    /// For each stop, the latest time there from which each other one is still reached.
    /// The earliest come first.
    deadlines: Vec<Vec<(i64, usize)>>,
    gates: Vec<Gate>,
    /// The sum of the potentials, of arrivals and of departures.
    potentials: i64,
}

#[derive(Clone, Copy)]
struct Leg {
    to: usize,
    /// Its weight less the potentials of its ends.
    cost: i64,
    /// Less its tolls too. It is never negative.
    reduced: i64,
}

/// A toll, which is paid from a tail to a head.
/// Home is not in `earlier`, since every route has been there.
struct Gate {
    earlier: StopSet,
    later: StopSet,
    tails: StopSet,
    heads: Vec<usize>,
    multiplier: i64,
}

/// Room for the work on one group of labels.
pub struct Scratch {
    visited: StopSet,
    candidates: Vec<Label>,
    undecided: Vec<usize>,
}

impl Gate {
    fn new(Toll { stretch, side, multiplier }: &Toll, rules: &Implied) -> Result<Self> {
        ensure!(*multiplier >= 0, Rejected, "a toll is negative");
        let outside = stretch.outside(rules)?;
        let set = |stops: &[usize]| StopSet::of(rules.stops, stops.to_vec());
        ensure!(
            side.iter().all(|&stop| stop < rules.stops),
            Rejected,
            "a toll's side has a stop that is none"
        );
        let side = set(side);
        let later = set(&stretch.later);
        let mut tails = set(&stretch.earlier);
        let mut heads = Vec::new();
        let earlier = StopSet::of(rules.stops, tails.members().filter(|&stop| stop != rules.home));
        for stop in 0..rules.stops {
            if later.contains(stop) || !(outside.contains(stop) || side.contains(stop)) {
                heads.push(stop);
            } else if !outside.contains(stop) {
                tails.insert(stop);
            }
        }
        Ok(Self { earlier, later, tails, heads, multiplier: *multiplier })
    }
}

impl<'a> Pricing<'a> {
    pub fn new(
        rules: &'a Implied,
        weight: impl Fn(usize, usize) -> f64,
        prices: &LegPrices,
    ) -> Result<Self> {
        let LegPrices { shift, potentials, tolls } = prices;
        let stops = rules.stops;
        let grid = Grid::new(*shift)?;
        ensure!(
            potentials.len() == stops,
            Rejected,
            "it has {} potentials for {stops} stops",
            potentials.len()
        );
        let gates: Vec<Gate> =
            tolls.iter().map(|toll| Gate::new(toll, rules)).collect::<Result<_>>()?;
        let all_tolls = gates.iter().fold(0, |sum: i64, gate| sum.saturating_add(gate.multiplier));
        let is_small = |price: &i64| (-MAX_PRICE..=MAX_PRICE).contains(price);
        ensure!(
            potentials.iter().all(is_small) && is_small(&all_tolls),
            Rejected,
            "its prices are too large"
        );

        let mut all_legs = Vec::new();
        let mut total = potentials.iter().sum();
        for from in 0..stops {
            let mut legs = Vec::new();
            let mut paid = vec![0; stops];
            for gate in gates.iter().filter(|gate| gate.tails.contains(from)) {
                for &to in gate.heads.iter() {
                    paid[to] += gate.multiplier;
                }
            }
            for to in (0..stops).filter(|&to| rules.allows(from, to)) {
                let weight = grid.weight(weight(from, to))?.min(MAX_PRICE.into());
                ensure!(
                    weight >= (-MAX_PRICE).into(),
                    Rejected,
                    "its shift is too large for the negative weights"
                );
                let cost = weight as i64 - potentials[to];
                legs.push(Leg { to, cost, reduced: cost - paid[to] });
            }
            legs.sort_by_key(|leg| leg.reduced);
            // The potential of the departure is the least reduced cost.
            let least = legs.first().map_or(0, |leg| leg.reduced);
            all_legs.push(
                legs.iter()
                    .map(|leg| Leg { cost: leg.cost - least, reduced: leg.reduced - least, ..*leg })
                    .collect(),
            );
            total += least;
        }
        let deadlines = (0..stops).map(|stop| deadlines(stop, rules)).collect();
        Ok(Self { rules, grid, legs: all_legs, deadlines, gates, potentials: total })
    }

    /// The length of the shortest route, or `goal` if that is less.
    fn shortest(&self, goal: i64, most_labels: usize) -> Result<i64> {
        let mut layer = self.first_layer();
        let mut count = 0;
        let mut scratch = self.scratch();
        for _ in 1..self.rules.stops {
            let mut labels = Vec::new();
            for group in 0..layer.groups() {
                self.extend(&layer, group, goal, &mut scratch, &mut labels);
                let room = (most_labels - count).min(MAX_LAYER_LABELS);
                ensure!(
                    labels.len() <= room,
                    Rejected,
                    "it has more partial routes than it is allowed"
                );
            }
            count += labels.len();
            layer = layer.next(&labels);
        }
        Ok(layer.labels.iter().filter_map(|label| self.length_at_home(label)).fold(goal, i64::min))
    }

    /// The route that has yet to leave home.
    pub fn first_layer(&self) -> Layer {
        let Implied { stops, home, times, .. } = self.rules;
        let bound = self.potentials + self.gates.iter().map(|gate| gate.multiplier).sum::<i64>();
        Layer::first(
            *stops,
            Label {
                value: self.potentials,
                bound,
                time: times.open[*home],
                last: *home as u32,
                parent: 0,
            },
        )
    }

    pub fn tolls(&self) -> usize {
        self.gates.len()
    }

    pub fn scratch(&self) -> Scratch {
        Scratch {
            visited: StopSet::new(self.rules.stops),
            candidates: Vec::new(),
            undecided: Vec::new(),
        }
    }

    /// Adds a leg to the labels of one set of stops,
    /// and puts those that are still of use into `kept`.
    pub fn extend(
        &self,
        layer: &Layer,
        group: usize,
        goal: i64,
        scratch: &mut Scratch,
        kept: &mut Vec<Label>,
    ) {
        let Scratch { visited, candidates, undecided } = scratch;
        let Implied { home, times, earlier, .. } = self.rules;
        layer.copy_visited(group, visited);
        candidates.clear();
        for parent in layer.members(group) {
            let Label { value, bound, time, last, .. } = layer.labels[parent];
            for &Leg { to, cost, .. } in
                self.legs[last as usize].iter().take_while(|leg| bound + leg.reduced < goal)
            {
                if !visited.contains(to) && earlier[to].is_within(visited) && to != *home {
                    let time = times.after(time, last as usize, to);
                    candidates.push(Label {
                        value: value + cost,
                        bound,
                        time,
                        last: to as u32,
                        parent: parent as u32,
                    });
                }
            }
        }
        if candidates.is_empty() {
            return;
        }
        candidates.sort_unstable_by_key(|label| (label.last, label.value, label.time));
        let surely_due = self.tolls_due(visited, undecided);
        for rivals in candidates.chunk_by(|a, b| a.last == b.last) {
            let last = rivals[0].last as usize;
            let next_deadline =
                self.deadlines[last].iter().find(|deadline| !visited.contains(deadline.1));
            let mut latest = next_deadline.map_or(Timetable::NEVER, |deadline| deadline.0);
            let gates = undecided.iter().map(|&gate| &self.gates[gate]);
            let due = surely_due
                + gates
                    .filter(|gate| gate.tails.contains(last))
                    .map(|gate| gate.multiplier)
                    .sum::<i64>();
            for label in rivals.iter().take_while(|label| label.value + due < goal) {
                if label.time <= latest {
                    kept.push(Label { bound: label.value + due, ..*label });
                    // A longer one has to be earlier.
                    latest = label.time - 1;
                }
            }
        }
    }

    /// The tolls whose stretches have not begun.
    /// `undecided` gets those whose stretches the next stop is on.
    fn tolls_due(&self, visited: &StopSet, undecided: &mut Vec<usize>) -> i64 {
        let mut due = 0;
        undecided.clear();
        for (index, gate) in self.gates.iter().enumerate() {
            if !gate.earlier.is_within(visited) {
                due += gate.multiplier;
            } else if !gate.later.meets(visited) {
                undecided.push(index);
            }
        }
        due
    }

    /// For a label that has every stop: its length once it is home, if it can get there.
    pub fn length_at_home(&self, label: &Label) -> Option<i64> {
        let Implied { home, times, .. } = self.rules;
        let last = label.last as usize;
        let leg = self.legs[last].iter().find(|leg| leg.to == *home)?;
        (times.after(label.time, last, *home) <= times.close[*home])
            .then_some(label.value + leg.cost)
    }
}

/// The stop's own window is among them, and so is that of home.
fn deadlines(stop: usize, Implied { stops, times, earlier, .. }: &Implied) -> Vec<(i64, usize)> {
    let to_come = (0..*stops)
        .filter(|&other| times.close[other] < Timetable::NEVER && !earlier[stop].contains(other));
    let deadline = |other: usize| {
        times.close[other] - if other == stop { 0 } else { times.shortest(stop, other) }
    };
    let mut deadlines: Vec<(i64, usize)> = to_come.map(|other| (deadline(other), other)).collect();
    deadlines.sort_unstable();
    deadlines
}
