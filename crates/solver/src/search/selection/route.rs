//! A round through some stops, as an array, and what it is worth.

use std::ops::Range;

use super::stops::{Limit, Stops};

const ABSENT: u32 = u32::MAX;
/// A route may pass its limit. Each unit past it weighs this much, and each unit short of it that.
const OVER_WEIGHT: f64 = 1.3;
const UNDER_WEIGHT: f64 = 0.7;

/// It has three stops or more, so that it is a cycle.
pub(super) struct Route<'a> {
    pub stops: &'a Stops<'a>,
    order: Vec<u32>,
    /// Of each group in that list.
    places: Vec<u32>,
    pub length: i64,
    pub forgone: f64,
}

impl<'a> Route<'a> {
    pub fn new(stops: &'a Stops<'a>, order: &[usize]) -> Self {
        let mut route = Self {
            stops,
            order: order.iter().map(|&stop| stop as u32).collect(),
            places: vec![ABSENT; stops.choices.groups.len()],
            length: stops.offset(),
            forgone: stops.stakes.iter().sum(),
        };
        route.renumber(0..order.len());
        for &stop in order {
            route.length += stops.weight(stop, route.next(stop));
            route.forgone -= stops.stakes[stop];
        }
        route
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.places.clone_from(&other.places);
        self.length = other.length;
        self.forgone = other.forgone;
    }

    pub fn list(&self) -> Vec<usize> {
        self.order.iter().map(|&stop| stop as usize).collect()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// The stop at a place under twice its size.
    #[inline]
    pub fn at(&self, place: usize) -> usize {
        self.order[if place < self.len() { place } else { place - self.len() }] as usize
    }

    #[inline]
    pub fn place(&self, stop: usize) -> usize {
        self.places[self.stops.group(stop)] as usize
    }

    /// The stop that it has of a group.
    #[inline]
    pub fn visited(&self, group: usize) -> Option<usize> {
        self.order.get(self.places[group] as usize).map(|&stop| stop as usize)
    }

    #[inline]
    pub fn next(&self, stop: usize) -> usize {
        self.at(self.place(stop) + 1)
    }

    #[inline]
    pub fn previous(&self, stop: usize) -> usize {
        self.at(self.place(stop) + self.len() - 1)
    }

    /// What a stop adds between two others.
    #[inline]
    pub fn detour(&self, from: usize, stop: usize, to: usize) -> i64 {
        self.stops.weight(from, stop) + self.stops.weight(stop, to) - self.stops.weight(from, to)
    }

    fn renumber(&mut self, places: Range<usize>) {
        for place in places {
            self.places[self.stops.group(self.order[place] as usize)] = place as u32;
        }
    }

    pub fn insert(&mut self, stop: usize, after: usize) {
        self.length += self.detour(after, stop, self.next(after));
        self.forgone -= self.stops.stakes[stop];
        let place = self.place(after) + 1;
        self.order.insert(place, stop as u32);
        self.renumber(place..self.len());
    }

    pub fn remove(&mut self, stop: usize) {
        self.length -= self.detour(self.previous(stop), stop, self.next(stop));
        self.forgone += self.stops.stakes[stop];
        let place = self.place(stop);
        self.order.remove(place);
        self.places[self.stops.group(stop)] = ABSENT;
        self.renumber(place..self.len());
    }

    pub fn replace(&mut self, stop: usize, other: usize) {
        let [previous, next] = [self.previous(stop), self.next(stop)];
        self.length += self.detour(previous, other, next) - self.detour(previous, stop, next);
        self.forgone += self.stops.stakes[stop] - self.stops.stakes[other];
        let place = self.place(stop);
        self.places[self.stops.group(stop)] = ABSENT;
        self.order[place] = other as u32;
        self.renumber(place..place + 1);
    }

    /// Cuts the legs that leave two stops, and reverses what lies between. Weights must be symmetric.
    pub fn reverse(&mut self, tails: [usize; 2]) {
        let [a, b] = tails;
        let [after_a, after_b] = tails.map(|tail| self.next(tail));
        let weight = |from, to| self.stops.weight(from, to);
        self.length +=
            weight(a, b) + weight(after_a, after_b) - weight(a, after_a) - weight(b, after_b);
        let [first, second] = tails.map(|tail| self.place(tail) + 1);
        let between = first.min(second)..first.max(second);
        self.order[between.clone()].reverse();
        self.renumber(between);
    }

    /// Cuts the legs that leave three stops, and exchanges two of the pieces.
    pub fn exchange(&mut self, tails: [usize; 3]) {
        let mut cuts = tails.map(|tail| self.place(tail) + 1);
        cuts.sort_unstable();
        for at in 0..3 {
            let tail = self.at(cuts[at] - 1);
            self.length += self.stops.weight(tail, self.at(cuts[(at + 1) % 3]));
            self.length -= self.stops.weight(tail, self.at(cuts[at]));
        }
        self.order[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]);
        self.renumber(cuts[0]..cuts[2]);
    }

    pub fn keeps_limit(&self) -> bool {
        match self.stops.limit {
            Limit::None => true,
            Limit::Length(longest) => self.length <= longest,
            Limit::Forgone(most) => self.forgone <= most,
        }
    }

    /// What the search minimises, after a change of the length and of what is forgone.
    /// `rate` is the weight that a unit of prize is worth.
    #[inline]
    pub fn energy(&self, rate: f64, longer: i64, poorer: f64) -> f64 {
        let kinked = |excess: f64| excess * if excess > 0.0 { OVER_WEIGHT } else { UNDER_WEIGHT };
        let length = self.length + longer;
        let forgone = self.forgone + poorer;
        match self.stops.limit {
            Limit::None => length as f64 + rate * forgone,
            Limit::Length(longest) => kinked((length - longest) as f64) + rate * forgone,
            Limit::Forgone(most) => length as f64 + rate * kinked(forgone - most),
        }
    }

    /// Less is better: a route before what is none, then by the objective, and then the shorter.
    pub fn rank(&self) -> (bool, f64, i64) {
        let is_route = self.keeps_limit() && self.length < self.stops.blocked / 2;
        let cost = match self.stops.limit {
            Limit::Length(_) if is_route => self.forgone,
            Limit::None => self.energy(self.stops.per_unit, 0, 0.0),
            Limit::Forgone(most) if !is_route => self.forgone.max(most),
            Limit::Length(_) | Limit::Forgone(_) => 0.0,
        };
        (!is_route, cost, self.length)
    }
}
