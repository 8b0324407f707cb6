//! What an ng-route remembers at each stop. That grows where the relaxation's routes go in circles
//! (Roberti and Mingozzi, 2014).

use std::ops::Range;

use tourbound_check::proof::MAX_NEIGHBOURS;
use tourbound_model::{Graph, Implied};

const FIRST_NEIGHBOURS: usize = 3;

#[derive(Clone)]
pub(super) struct Neighbours(pub Vec<Vec<usize>>);

impl Neighbours {
    /// The nearest of those that a route could go to and come back from.
    pub fn nearest(graph: &Graph, rules: &Implied) -> Self {
        let of = |stop: usize| {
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

    /// Whether a route comes back to a stop that it remembers.
    pub fn forbid(&self, route: &[usize]) -> bool {
        circles(route).any(|circle| self.unaware(route, circle).is_empty())
    }

    /// Forbids the circle of a route that takes the fewest new neighbours. False if there is no room.
    pub fn break_circle(&mut self, route: &[usize]) -> bool {
        let needs = circles(route).map(|circle| (route[circle.start], self.unaware(route, circle)));
        let possible = needs
            .filter(|(_, others)| others.iter().all(|&other| self.0[other].len() < MAX_NEIGHBOURS));
        let Some((stop, others)) = possible.min_by_key(|(_, others)| others.len()) else {
            return false;
        };
        for other in others {
            self.0[other].push(stop);
        }
        true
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

/// From each visit to a stop up to the next, but for home.
fn circles(route: &[usize]) -> impl Iterator<Item = Range<usize>> {
    (1..route.len()).filter_map(|first| {
        let length = 1 + route[first + 1..].iter().position(|&stop| stop == route[first])?;
        Some(first..first + length)
    })
}
