//! How partial routes grow, and which of them are dropped.

use std::cmp::Reverse;

use tourbound_model::{Implied, Stint, StopSet, Timetable};

use super::completions::Completions;
use super::labels::{Label, Layer};
use super::pricing::{Leg, Pricing};
use super::units::{Limited, Measure};

pub struct Growth {
    pub rules: Implied,
    pub pricing: Pricing,
    pub completions: Option<Completions>,
    pub measure: Measure,
    earliest_return: i64,
    /// For each stop, the required ones that come before it.
    needed: Vec<StopSet>,
    has_optional_stops: bool,
    /// For each stop, the latest time there from which each required one is still reached.
    /// The earliest come first.
    deadlines: Vec<Vec<(i64, usize)>>,
    /// The same for the optional stops that have a regret.
    chances: Vec<Vec<(i64, usize)>>,
}

/// Room for the work on one group of labels.
pub struct Scratch {
    visited: StopSet,
    candidates: Vec<Label>,
    undecided: Vec<usize>,
    /// How many candidates there have been.
    pub tried: u64,
}

impl Growth {
    pub fn new(
        rules: Implied,
        pricing: Pricing,
        completions: Option<Completions>,
        measure: Measure,
        earliest_return: Option<i64>,
    ) -> Self {
        let is_required = |stop: usize| stop == rules.home || rules.required.contains(stop);
        let by_stop = |counts: &dyn Fn(usize) -> bool| {
            (0..rules.stops).map(|stop| deadlines(stop, &rules, counts)).collect()
        };
        Self {
            deadlines: by_stop(&is_required),
            chances: by_stop(&|stop| pricing.regrets[stop] > 0),
            needed: rules
                .earlier
                .iter()
                .map(|earlier| earlier.intersection(&rules.required))
                .collect(),
            has_optional_stops: rules.has_optional_stops(),
            earliest_return: earliest_return
                .unwrap_or(i64::MIN)
                .clamp(-Timetable::NEVER, Timetable::NEVER),
            rules,
            pricing,
            completions,
            measure,
        }
    }

    /// Whether it matters when a route leaves.
    fn is_departure_open(&self) -> bool {
        matches!(self.measure, Measure::Duration | Measure::ReturnBackwards)
    }

    /// The routes that have yet to leave home.
    pub fn first_layer(&self) -> Layer {
        let Implied { stops, home, times, .. } = &self.rules;
        let label = |&slot: &[i64; 2]| Label {
            stint: Stint::within(slot),
            unmet: self.pricing.all_unmet(),
            rest: self.pricing.base(),
            bound: self.bound(&Stint::within(slot), self.pricing.base()),
            last: *home as u32,
            parent: 0,
        };
        let slots =
            times.slots[*home].iter().take(if self.is_departure_open() { usize::MAX } else { 1 });
        Layer::first(*stops, slots.map(label).collect())
    }

    pub fn scratch(&self) -> Scratch {
        Scratch {
            visited: StopSet::new(self.rules.stops),
            candidates: Vec::new(),
            undecided: Vec::new(),
            tried: 0,
        }
    }

    /// The least measure of a route whose rest weighs so much. It is `i64::MAX` if that is late.
    #[inline]
    fn bound(&self, &Stint { spent, time, latest }: &Stint<i64>, rest: i64) -> i64 {
        let close = self.rules.times.close[self.rules.home];
        match self.measure {
            Measure::Cost => spent + rest,
            _ if time + rest > close => i64::MAX,
            Measure::Return => time + rest,
            Measure::ReturnBackwards => (spent + rest - close).max(-latest),
            Measure::Duration => (spent + rest).max(self.earliest_return - latest),
        }
    }

    /// Each way to take a leg.
    #[inline]
    fn take(&self, stint: &Stint<i64>, from: usize, leg: &Leg, mut found: impl FnMut(Stint<i64>)) {
        let times = &self.rules.times;
        if self.is_departure_open() {
            for &slot in &times.slots[leg.to] {
                if let Some(longer) = stint.extended(&leg.weight, slot) {
                    found(longer);
                }
            }
            return;
        }
        let time = times.after(stint.time, from, leg.to);
        if time <= times.close[leg.to] {
            let spent = if self.measure.is_cost() { stint.spent + leg.weight } else { 0 };
            found(Stint { spent, time, latest: 0 });
        }
    }

    /// Adds a leg to the labels of one set of stops, and puts those that are still of use into `kept`.
    pub fn extend(
        &self,
        layer: &Layer,
        group: usize,
        goal: i64,
        scratch: &mut Scratch,
        kept: &mut Vec<Label>,
    ) {
        layer.copy_visited(group, &mut scratch.visited);
        let Scratch { visited, candidates, undecided, tried } = scratch;
        let legs_to_go = self.rules.stops - 1 - layer.legs;
        let mut surely_due = None;
        let mut due = |undecided: &mut _| {
            *surely_due.get_or_insert_with(|| self.pricing.tolls_due(visited, undecided))
        };

        candidates.clear();
        for parent in layer.members(group) {
            let label = &layer.labels[parent];
            let from = label.last as usize;
            for leg in &self.pricing.legs[from] {
                if self.completions.is_none()
                    && self.bound(&label.stint, label.rest + leg.reduced) >= goal
                {
                    break;
                }
                if !self.may_enter(leg.to, visited) {
                    continue;
                }
                let unmet = label.unmet - leg.met;
                let rest =
                    match self.completions.as_ref().map(|table| table.from(leg.to, legs_to_go)) {
                        None => label.rest + leg.reduced - leg.weight,
                        Some([cheapest, ..]) => unmet + due(undecided) + cheapest.reduced,
                        Some([]) => continue,
                    };
                self.take(&label.stint, from, leg, |stint| {
                    let bound = self.bound(&stint, rest);
                    if bound < goal {
                        candidates.push(Label {
                            stint,
                            unmet,
                            rest,
                            bound,
                            last: leg.to as u32,
                            parent: parent as u32,
                        });
                    }
                });
            }
        }
        *tried += candidates.len() as u64;

        candidates.sort_unstable_by_key(|label| {
            (label.last, label.stint.spent, label.stint.time, Reverse(label.stint.latest))
        });
        for rivals in candidates.chunk_by(|a, b| a.last == b.last) {
            let last = rivals[0].last as usize;
            let mut tolls = due(undecided);
            for gate in undecided.iter().map(|&gate| &self.pricing.gates[gate]) {
                tolls += if gate.tails.contains(last) { gate.multiplier } else { 0 };
            }
            self.keep_best(rivals, visited, tolls, legs_to_go, goal, kept);
        }
    }

    #[inline]
    fn may_enter(&self, stop: usize, visited: &StopSet) -> bool {
        !visited.contains(stop)
            && stop != self.rules.home
            && self.needed[stop].is_within(visited)
            && !(self.has_optional_stops && self.rules.later[stop].meets(visited))
    }

    /// The rivals have the same stops and the same end, and none dominates one before it.
    fn keep_best(
        &self,
        rivals: &[Label],
        visited: &StopSet,
        tolls: i64,
        legs_to_go: usize,
        goal: i64,
        kept: &mut Vec<Label>,
    ) {
        let last = rivals[0].last as usize;
        let is_to_come = |&&(_, stop): &&(i64, usize)| !visited.contains(stop);
        let deadline =
            self.deadlines[last].iter().find(is_to_come).map_or(Timetable::NEVER, |next| next.0);
        let table = self
            .completions
            .as_ref()
            .map(|table| (table.from(last, legs_to_go), table.passed(last, visited)));
        let first = kept.len();
        for label in rivals {
            let mut stint = label.stint;
            let time = stint.time;
            if self.is_departure_open() {
                stint.latest = stint.latest.min(deadline - stint.spent);
            }
            if time > deadline
                || kept[first..].iter().rev().any(|other| other.stint.dominates(&stint))
            {
                continue;
            }
            let mut rest = label.unmet + tolls;
            for &(_, stop) in
                self.chances[last].iter().take_while(|chance| chance.0 < time).filter(is_to_come)
            {
                rest += self.pricing.regrets[stop];
            }
            if let Some((completions, passed)) = table {
                let limit = if self.measure.is_cost() {
                    goal.saturating_sub(stint.spent + rest)
                } else {
                    i64::MAX
                };
                let Some(reduced) = Completions::least(completions, time, passed, limit) else {
                    continue;
                };
                rest += reduced;
            }
            let bound = self.bound(&stint, rest);
            if bound < goal {
                kept.push(Label { stint, rest, bound, ..*label });
            }
        }
    }

    /// Of the labels that can go home now: the least measure, and which has it.
    pub fn best_home(&self, layer: &Layer) -> Option<(i64, usize)> {
        let Implied { stops, home, required, .. } = &self.rules;
        if !self.has_optional_stops && layer.legs + 1 < *stops {
            return None;
        }
        let legs_home = Vec::from_iter(
            self.pricing.legs.iter().map(|legs| legs.iter().find(|leg| leg.to == *home)),
        );
        let tariff = &self.pricing.tariff;
        let all_skips = tariff.skips.iter().sum::<i64>() - tariff.skips[*home];
        let mut visited = StopSet::new(*stops);
        let mut best = None;
        for group in 0..layer.groups() {
            layer.copy_visited(group, &mut visited);
            if !required.is_within(&visited) {
                continue;
            }
            let skips = all_skips - visited.members().map(|stop| tariff.skips[stop]).sum::<i64>();
            for at in layer.members(group) {
                let Label { stint, last, .. } = &layer.labels[at];
                let Some(leg) = legs_home[*last as usize] else { continue };
                self.take(stint, *last as usize, leg, |stint| {
                    let found = self.measure_of(&stint, skips).map(|measure| (measure, at));
                    best = best.into_iter().chain(found).min();
                });
            }
        }
        best
    }

    /// Of a whole route, unless it is past its allowance.
    fn measure_of(&self, stint: &Stint<i64>, skips: i64) -> Option<i64> {
        let of_legs = match self.measure {
            Measure::Cost | Measure::Duration => stint.spent,
            Measure::Return => stint.time,
            Measure::ReturnBackwards => -stint.latest,
        };
        let tariff = &self.pricing.tariff;
        match tariff.limited {
            Limited::Neither => Some(of_legs + skips),
            Limited::Legs => (of_legs <= tariff.allowance).then_some(skips),
            Limited::Skips => (skips <= tariff.allowance).then_some(of_legs),
        }
    }
}

/// Those of the stops that count, and that may still come.
fn deadlines(stop: usize, rules: &Implied, counts: &dyn Fn(usize) -> bool) -> Vec<(i64, usize)> {
    let Implied { stops, times, earlier, .. } = rules;
    let mut deadlines = Vec::new();
    for other in (0..*stops).filter(|&other| other != stop && counts(other)) {
        if times.close[other] < Timetable::NEVER && !earlier[stop].contains(other) {
            deadlines.push((times.close[other] - times.shortest(stop, other), other));
        }
    }
    deadlines.sort_unstable();
    deadlines
}
