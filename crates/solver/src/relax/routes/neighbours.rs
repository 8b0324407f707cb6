//! What an ng-route remembers at each stop. That grows where the relaxation's routes go in circles
//! (Roberti and Mingozzi, 2014).

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use tourbound_check::proof::Memory;
use tourbound_model::{Graph, Implied};

const FIRST_NEIGHBOURS: usize = 2;
const MOST_NEIGHBOURS: usize = 14;
/// A circle has to be in so many routes of a sample to be worth forbidding.
const LEAST_FREQUENCY: usize = 2;

#[derive(Clone)]
pub(super) struct Neighbours(pub Vec<Vec<usize>>);

impl Neighbours {
    /// The nearest of those that a route could go to and come back from.
    pub fn nearest(graph: &Graph, rules: &Implied) -> Self {
        let of = |stop: usize| {
            if stop == rules.home {
                return Vec::new();
            }
            let both_ways = rules.next[stop].intersection(&rules.previous[stop]);
            let mut others =
                Vec::from_iter(both_ways.members().filter(|&other| other != rules.home));
            let there_and_back = |other: usize| graph.leg(stop, other) + graph.leg(other, stop);
            others.sort_by(|&a, &b| there_and_back(a).total_cmp(&there_and_back(b)));
            others.truncate(FIRST_NEIGHBOURS);
            others
        };
        Self((0..rules.stops).map(of).collect())
    }

    /// Those of an earlier enumeration, as far as there is room.
    pub fn of(memory: &Memory, rules: &Implied) -> Self {
        let mut neighbours = memory.neighbours.clone();
        neighbours[rules.home].clear();
        for own in &mut neighbours {
            own.truncate(MOST_NEIGHBOURS);
        }
        Self(neighbours)
    }

    /// Forbids the circles that are the most frequent for the memories that this takes, up to about so many.
    /// `memories` counts those of each stop.
    /// False if there are none to forbid.
    pub fn break_circles(
        &mut self,
        routes: &[Vec<usize>],
        memories: &[usize],
        mut room: usize,
    ) -> bool {
        let mut frequencies = BTreeMap::new();
        // Long circles are seldom the same twice, so all those of a stop also count as one.
        let mut by_stop = vec![(0, BTreeSet::new()); self.0.len()];
        for route in routes {
            for circle in circles(route) {
                let stop = route[circle.start];
                let others = self.unaware(route, circle);
                by_stop[stop].0 += 1;
                by_stop[stop].1.extend(others.iter().copied());
                *frequencies.entry((stop, others)).or_insert(0) += 1;
            }
        }
        for (stop, (frequency, others)) in by_stop.into_iter().enumerate() {
            frequencies.insert((stop, Vec::from_iter(others)), frequency);
        }
        // A new neighbour may double the memories of a stop.
        let cost = |others: &[usize]| others.iter().map(|&other| memories[other]).sum::<usize>();
        let mut ranked = Vec::new();
        for ((stop, others), frequency) in frequencies {
            if frequency >= LEAST_FREQUENCY {
                ranked.push((frequency as f64 / cost(&others) as f64, stop, others));
            }
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut has_grown = false;
        for (_, stop, mut others) in ranked {
            others.retain(|&other| !self.0[other].contains(&stop));
            if room > 0 && others.iter().all(|&other| self.0[other].len() < MOST_NEIGHBOURS) {
                room = room.saturating_sub(cost(&others));
                for other in others {
                    self.0[other].push(stop);
                    has_grown = true;
                }
            }
        }
        has_grown
    }

    /// The memory at the head of a leg, with a bit for each neighbour. `None` if the head is remembered.
    pub fn after(&self, memory: u16, from: usize, to: usize) -> Option<u16> {
        let remembered = self.0[from].iter().enumerate().filter(|(bit, _)| memory >> bit & 1 == 1);
        let mut after = 0;
        for stop in remembered.map(|(_, &stop)| stop).chain([from]) {
            if stop == to {
                return None;
            }
            if let Some(bit) = self.0[to].iter().position(|&neighbour| neighbour == stop) {
                after |= 1 << bit;
            }
        }
        Some(after)
    }

    /// The stops within a circle at which its ends are forgotten.
    fn unaware(&self, route: &[usize], circle: Range<usize>) -> Vec<usize> {
        let stop = route[circle.start];
        let mut others = route[circle.start + 1..circle.end].to_vec();
        others.retain(|&other| !self.0[other].contains(&stop));
        others.sort_unstable();
        others.dedup();
        others
    }
}

/// From each visit to a stop up to the next.
fn circles(route: &[usize]) -> impl Iterator<Item = Range<usize>> {
    (0..route.len()).filter_map(|first| {
        let length = 1 + route[first + 1..].iter().position(|&stop| stop == route[first])?;
        Some(first..first + length)
    })
}
