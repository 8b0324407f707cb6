//! Random changes that take a route out of its local optimum.
//!
//! Strings of stops are removed and inserted, after Christiaens and Vanden Berghe (2020).

use fastrand::Rng;

use super::descent::Descent;
use super::stops::Limit;

const LONGEST_STRING: usize = 30;
/// A search over the whole route looks at this many stops of it.
const WINDOW: usize = 300;

/// Mostly small.
fn size(random: &mut Rng) -> usize {
    1 + (LONGEST_STRING as f64 * random.f64().powi(3)) as usize
}

impl Descent<'_> {
    /// One random change, and the descent from it.
    pub fn kick(&mut self, random: &mut Rng) {
        let is_limited = !matches!(self.stops.limit, Limit::None);
        let count = size(random);
        match random.u8(..10) {
            0..2 => self.exchange_pieces(random),
            2..6 if self.route.len() < self.stops.choices.groups.len() => {
                self.add_cluster(count, random);
                if is_limited && random.bool() {
                    self.shed(2 * count + 1, random);
                }
            }
            _ => {
                self.remove_string(count, random);
                if is_limited && random.u8(..4) == 0 {
                    self.fill(count, random);
                }
            }
        }
        self.descend();
    }

    fn exchange_pieces(&mut self, random: &mut Rng) {
        let longest = (self.route.len() / 3).min(LONGEST_STRING);
        let first = random.usize(..self.route.len());
        let second = first + random.usize(1..=longest);
        let third = second + random.usize(1..=longest);
        let tails = [first, second, third].map(|place| self.route.at(place));
        self.wake_legs(tails);
        self.route.exchange(tails);
    }

    /// The groups that have to be visited come back in a random order, some by a random stop.
    fn remove_string(&mut self, count: usize, random: &mut Rng) {
        let first = random.usize(..self.route.len());
        let count = count.min(self.route.len() - 2);
        let mut removed = Vec::from_iter((first..first + count).map(|place| self.route.at(place)));
        for &stop in &removed {
            self.remove(stop);
        }
        random.shuffle(&mut removed);
        for stop in removed {
            if !self.stops.is_optional(stop) || self.route.len() < 3 {
                let members = &self.stops.choices.groups[self.stops.group(stop)];
                self.force_in(members[random.usize(..members.len())]);
            }
        }
    }

    /// Adds a stop and others near it, whatever they cost.
    fn add_cluster(&mut self, count: usize, random: &mut Rng) {
        let stops = self.stops;
        let mut stop = random.usize(..stops.count);
        if random.bool() {
            stop = self.route.at(random.usize(..self.route.len()));
        }
        let mut added = Vec::new();
        for _ in 0..count {
            let groups = stops.near_groups[stop].iter().map(|&group| group as usize);
            let mut absent = groups.filter(|&group| self.route.visited(group).is_none());
            let nearest = absent.next();
            let group = if random.u8(..3) == 0 { absent.next().or(nearest) } else { nearest };
            if let Some(group) = group {
                added.push(stops.choices.groups[group][0]);
                self.force_in(stops.choices.groups[group][0]);
            }
            stop = random.choice(&added).map_or(stop, |&added| added);
        }
    }

    /// Inserts a stop where that costs least.
    pub fn force_in(&mut self, stop: usize) {
        let best = self.best_place(stop, usize::MAX).or_else(|| {
            let route = &self.route;
            self.work += 4 * route.len() as u64;
            let legs = (0..route.len()).map(|place| (route.at(place), route.at(place + 1)));
            legs.map(|(from, to)| (route.detour(from, stop, to), from)).min()
        });
        if let Some((_, after)) = best {
            self.insert(stop, after);
        }
    }

    /// Drops the string of at most so many optional stops that gains most.
    fn shed(&mut self, longest: usize, random: &mut Rng) {
        let Self { stops, route, rate, .. } = &*self;
        let longest = longest.min(route.len() - 3);
        let offset = random.usize(..route.len());
        let mut least = self.threshold();
        let mut best = 0..0;
        for first in (offset..offset + route.len().min(WINDOW)).map(|place| place % route.len()) {
            let from = route.at(first);
            let mut saved = stops.weight(from, route.at(first + 1));
            let mut poorer = 0.0;
            for place in first + 1..=first + longest {
                let [stop, to] = [route.at(place), route.at(place + 1)];
                if !stops.is_optional(stop) {
                    break;
                }
                saved += stops.weight(stop, to);
                poorer += stops.stakes[stop];
                let energy = route.energy(*rate, stops.weight(from, to) - saved, poorer);
                if energy < least {
                    least = energy;
                    best = first + 1..place + 1;
                }
            }
        }
        let dropped = Vec::from_iter(best.map(|place| route.at(place)));
        self.work += (2 * route.len().min(WINDOW) * longest) as u64;
        for stop in dropped {
            self.remove(stop);
        }
    }

    /// Adds up to so many stops anywhere, those that gain most first.
    fn fill(&mut self, count: usize, random: &mut Rng) {
        let stops = self.stops;
        let offset = random.usize(..stops.count);
        let mut gains = Vec::new();
        for stop in (offset..offset + stops.count.min(WINDOW)).map(|stop| stop % stops.count) {
            let is_absent =
                stops.is_optional(stop) && self.route.visited(stops.group(stop)).is_none();
            if is_absent && let Some((detour, _)) = self.best_place(stop, 6) {
                gains.push((self.route.energy(self.rate, detour, -stops.stakes[stop]), stop));
            }
        }
        let threshold = self.threshold();
        gains.retain(|gain| gain.0 < threshold);
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        for &(_, stop) in gains.iter().take(count) {
            self.force_in(stop);
        }
    }
}
