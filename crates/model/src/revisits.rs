//! Routes that may pass through a city again: the weights become shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Instance;
use crate::error::{Result, ensure};

pub(crate) const MAX_CITIES: usize = 5_000;
/// The most cities to visit times roads: a few minutes.
const MAX_STEPS: f64 = 4e9;

impl Instance {
    /// The instance whose weights are the shortest paths of this one. Fractional sums are rounded down,
    /// so that a bound holds for the walks themselves.
    pub fn with_revisits(self) -> Result<Self> {
        let n = self.cities();
        if self.points().is_some_and(|(metric, _)| !metric.is_rounded()) || self.roads.is_some() {
            return Ok(self);
        }
        ensure!(
            n <= MAX_CITIES,
            TooLarge,
            "`revisit` takes shortest paths between all pairs, and is limited to {MAX_CITIES} cities, not {n}; name the stops with `visit`"
        );
        let closure = self.with_weights_of(self.shortest_paths_among(&Vec::from_iter(0..n))?)?;
        // Lengths are sums of the roads' decimals, whatever the rounded sums look like.
        Ok(Self { decimals: self.decimals, roads: Some(self.into()), ..closure })
    }

    pub(crate) fn shortest_paths_among(&self, cities: &[usize]) -> Result<Self> {
        ensure!(self.fixed_edges().is_empty(), Input, "`revisit` does not go with fixed edges");
        ensure!(self.travel_times().is_none(), Input, "`revisit` does not go with a second matrix of travel times");
        let (k, mut search) = (cities.len(), Dijkstra::new(self));
        let roads = search.roads.iter().flatten();
        ensure!(
            roads.clone().all(|road| road.1 >= 0.0),
            Input,
            "`revisit` needs weights that are not negative; see `missing`"
        );
        ensure!(
            self.cities() <= MAX_CITIES || k as f64 * roads.count() as f64 <= MAX_STEPS,
            TooLarge,
            "`visit` is limited to {MAX_STEPS:e} stops times roads; cut the network down to the area of the stops"
        );
        let mut weights = Vec::with_capacity(k * k);
        for &from in cities {
            search.run(from, cities);
            weights.extend(cities.iter().map(|&to| search.tree[to].0));
        }
        if !self.is_asymmetric() {
            for (u, v) in (0..k).flat_map(|u| (0..u).map(move |v| (u, v))) {
                [weights[u * k + v], weights[v * k + u]] = [weights[u * k + v].min(weights[v * k + u]); 2];
            }
        }
        Self::from_matrix(k, weights)
    }

    /// The instance that has the roads, and whose cities a [walk](Self::walk) lists. Without revisits it is this one.
    pub fn network(&self) -> &Self {
        self.roads.as_deref().unwrap_or(self)
    }

    /// If routes may revisit: every city of the network that one passes through, in order, to the end of its last leg.
    pub fn walk(&self, tour: &[usize]) -> Option<Vec<usize>> {
        let roads = self.roads.as_ref().filter(|_| self.exact_length(tour).is_ok())?;
        let stops =
            tour.iter().chain(tour.first().filter(|_| self.path().is_none())).map(|&city| self.in_network(city));
        if self.points().is_some() {
            return Some(stops.collect());
        }
        let (mut search, mut walk) = (Dijkstra::new(roads), vec![self.in_network(tour[0])]);
        for to in stops {
            let (from, first) = (walk[walk.len() - 1], walk.len());
            search.run(from, &[to]);
            let backwards = std::iter::successors(Some(to), |&city| Some(search.tree[city].1));
            walk.extend(backwards.take_while(|&city| city != from));
            walk[first..].reverse();
        }
        Some(walk)
    }
}

/// Dijkstra's algorithm, from one city after another.
struct Dijkstra {
    roads: Vec<Vec<(u32, f64)>>,
    /// For each city, its distance and the city before it.
    tree: Vec<(f64, usize)>,
    reached: Vec<usize>,
}

impl Dijkstra {
    fn new(instance: &Instance) -> Self {
        let list = |from| instance.roads_from(from).map(|(to, weight)| (to as u32, weight)).collect();
        let roads: Vec<Vec<(u32, f64)>> = (0..instance.cities()).map(list).collect();
        Self { tree: vec![(f64::INFINITY, 0); roads.len()], roads, reached: Vec::new() }
    }

    /// It ends when it has the distances of the `goals`, which ascend.
    fn run(&mut self, from: usize, goals: &[usize]) {
        let Self { roads, tree, reached } = self;
        for city in reached.drain(..) {
            tree[city].0 = f64::INFINITY;
        }
        (tree[from], *reached) = ((0.0, from), vec![from]);
        let (mut heap, mut goals_left) = (BinaryHeap::from([Reverse((0, from))]), goals.len());
        while let Some(Reverse((bits, city))) = heap.pop().filter(|_| goals_left > 0) {
            let distance = f64::from_bits(bits);
            if distance > tree[city].0 {
                continue;
            }
            goals_left -= usize::from(goals.binary_search(&city).is_ok());
            for (to, weight) in roads[city].iter().map(|&(to, weight)| (to as usize, weight)) {
                if distance + weight <= tree[to].0 && rounded_down(distance, weight) < tree[to].0 {
                    tree[to] = (rounded_down(distance, weight), city);
                    heap.push(Reverse((tree[to].0.to_bits(), to)));
                    reached.push(to);
                }
            }
        }
    }
}

/// The sum of two numbers that are not negative. Taking the larger off the rounded sum is exact.
pub(crate) fn rounded_down(a: f64, b: f64) -> f64 {
    let sum = a + b + 0.0;
    if sum - a.max(b) > a.min(b) { sum.next_down() } else { sum }
}
