//! Local search around the stops whose legs have changed.

use super::route::Route;
use super::stops::Stops;

/// Another stop of a group is tried beside so many of its near groups.
const PLACES_FOR_ALTERNATIVES: usize = 4;

pub(super) struct Descent<'a> {
    pub stops: &'a Stops<'a>,
    pub route: Route<'a>,
    /// The weight that a unit of prize is worth.
    pub rate: f64,
    /// The groups to look at.
    waiting: Vec<usize>,
    is_waiting: Vec<bool>,
    /// In weights looked up.
    pub work: u64,
}

impl<'a> Descent<'a> {
    pub fn new(route: Route<'a>, rate: f64) -> Self {
        let stops = route.stops;
        let is_waiting = vec![false; stops.choices.groups.len()];
        Self { stops, route, rate, waiting: Vec::new(), is_waiting, work: 0 }
    }

    pub fn energy(&self) -> f64 {
        self.route.energy(self.rate, 0, 0.0)
    }

    /// The energy that a move has to get under, so that rounding makes none look like a gain.
    pub fn threshold(&self) -> f64 {
        let energy = self.energy();
        energy - 1.0 - 1e-11 * energy.abs()
    }

    pub fn wake(&mut self, stop: usize) {
        let group = self.stops.group(stop);
        if !std::mem::replace(&mut self.is_waiting[group], true) {
            self.waiting.push(group);
        }
    }

    pub fn wake_legs<const N: usize>(&mut self, tails: [usize; N]) {
        for tail in tails {
            self.wake(tail);
            self.wake(self.route.next(tail));
        }
    }

    pub fn insert(&mut self, stop: usize, after: usize) {
        self.route.insert(stop, after);
        self.wake_legs([after, stop]);
        self.work += 10 + self.route.len() as u64 / 4;
    }

    pub fn remove(&mut self, stop: usize) {
        self.wake_legs([self.route.previous(stop), stop]);
        self.route.remove(stop);
        self.work += 10 + self.route.len() as u64 / 4;
    }

    /// Makes moves that gain, until no waiting stop has one.
    pub fn descend(&mut self) {
        while let Some(group) = self.waiting.pop() {
            self.is_waiting[group] = false;
            let Some(stop) = self.route.visited(group) else { continue };
            let has_moved = self.reconnect(stop, true)
                || (self.stops.is_symmetric && self.reconnect(stop, false))
                || self.relocate(stop)
                || self.reselect(stop);
            if has_moved {
                self.wake(stop);
            }
        }
    }

    /// Gives a stop a nearer successor, or predecessor: by 2-opt, or by exchanging two pieces.
    fn reconnect(&mut self, stop: usize, is_forwards: bool) -> bool {
        let stops = self.stops;
        let route = &self.route;
        let onwards = |stop| if is_forwards { route.next(stop) } else { route.previous(stop) };
        let back = |stop| if is_forwards { route.previous(stop) } else { route.next(stop) };
        let tail = |stop| if is_forwards { stop } else { route.previous(stop) };
        let steps_from_stop = |other: usize| {
            let [from, to] = if is_forwards { [stop, other] } else { [other, stop] };
            let steps = route.place(to) + route.len() - route.place(from);
            if steps > route.len() { steps - route.len() } else { steps }
        };
        let near = |stop: usize| {
            stops.near_groups[stop].iter().filter_map(|&group| route.visited(group as usize))
        };
        let old = onwards(stop);
        let leg = stops.weight(stop, old);
        for new in near(stop) {
            self.work += 3;
            let gain = leg - stops.weight(stop, new);
            if gain <= 0 {
                continue;
            }
            let beyond = onwards(new);
            if stops.is_symmetric && gain + stops.weight(new, beyond) > stops.weight(old, beyond) {
                let tails = [stop, new].map(tail);
                self.wake_legs(tails);
                self.route.reverse(tails);
                return true;
            }
            // stop [old .. end] [new .. last] third  becomes  stop [new .. last] [old .. end] third.
            let end = back(new);
            let gain = gain + stops.weight(end, new);
            for third in near(end) {
                self.work += 4;
                let gain = gain - stops.weight(end, third);
                if gain <= 0 || steps_from_stop(third) <= steps_from_stop(new) {
                    continue;
                }
                let last = back(third);
                if gain + stops.weight(last, third) > stops.weight(last, old) {
                    let tails = [stop, end, last].map(tail);
                    self.wake_legs(tails);
                    self.route.exchange(tails);
                    return true;
                }
            }
        }
        false
    }

    /// The least detour for a stop beside one of so many near groups, and the stop that it follows.
    /// The legs of its own group are no places.
    pub fn best_place(&mut self, stop: usize, groups: usize) -> Option<(i64, usize)> {
        let stops = self.stops;
        let route = &self.route;
        let own = route.visited(stops.group(stop));
        let mut best: Option<(i64, usize)> = None;
        for &group in stops.near_groups[stop].iter().take(groups) {
            let Some(near) = route.visited(group as usize) else { continue };
            for [from, to] in [[route.previous(near), near], [near, route.next(near)]] {
                let detour = route.detour(from, stop, to);
                if own != Some(from) && own != Some(to) && best.is_none_or(|best| detour < best.0) {
                    best = Some((detour, from));
                }
            }
            self.work += 10;
        }
        best
    }

    /// Moves a stop elsewhere, or puts another of its group here or elsewhere.
    fn relocate(&mut self, stop: usize) -> bool {
        let [previous, next] = [self.route.previous(stop), self.route.next(stop)];
        let mut least = self.route.detour(previous, stop, next);
        let mut best = None;
        for &member in &self.stops.choices.groups[self.stops.group(stop)] {
            let here = (self.route.detour(previous, member, next), previous);
            let elsewhere = self.best_place(member, PLACES_FOR_ALTERNATIVES);
            let (detour, after) = elsewhere.map_or(here, |elsewhere| elsewhere.min(here));
            if detour < least {
                least = detour;
                best = Some((member, after));
            }
        }
        let Some((member, after)) = best else { return false };
        self.remove(stop);
        self.insert(member, after);
        true
    }

    /// Drops a stop, or adds a near one before it, after it or in its place.
    fn reselect(&mut self, stop: usize) -> bool {
        let stops = self.stops;
        let route = &self.route;
        let rate = self.rate;
        let [previous, next] = [route.previous(stop), route.next(stop)];
        let saved = route.detour(previous, stop, next);
        let is_optional = stops.is_optional(stop);
        let mut least = self.threshold();
        let mut best = (None, false);
        let mut consider = |longer: i64, poorer: f64, change| {
            let energy = route.energy(rate, longer, poorer);
            if energy < least {
                least = energy;
                best = change;
            }
        };
        if is_optional && route.len() > 3 {
            consider(-saved, stops.stakes[stop], (None, true));
        }
        for &group in &stops.near_groups[stop] {
            if route.visited(group as usize).is_some() {
                continue;
            }
            let other = stops.choices.groups[group as usize][0];
            let stake = stops.stakes[other];
            let before = (route.detour(previous, other, stop), previous);
            let (detour, after) = before.min((route.detour(stop, other, next), stop));
            consider(detour, -stake, (Some((other, after)), false));
            if is_optional {
                let longer = route.detour(previous, other, next) - saved;
                consider(longer, stops.stakes[stop] - stake, (Some((other, previous)), true));
            }
            self.work += 10;
        }
        match best {
            (None, false) => return false,
            (None, true) => self.remove(stop),
            (Some((other, after)), false) => self.insert(other, after),
            (Some((other, _)), true) => {
                self.route.replace(stop, other);
                self.wake_legs([previous, other]);
            }
        }
        true
    }
}
