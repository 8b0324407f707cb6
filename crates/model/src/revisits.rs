//! Routes that may pass through a city again: the weights become shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Instance;
use crate::error::{Result, bad_input, ensure};

const MAX_CITIES: usize = 5_000;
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

    /// The instance of just these cities, in ascending order, with shortest paths through all the others as its weights.
    /// A round trip begins at the first that is listed. Give it its ends and its rules afterwards.
    pub fn with_visits(self, cities: &[usize]) -> Result<Self> {
        let (n, mut visits) = (self.cities(), cities.to_vec());
        visits.sort_unstable();
        visits.dedup();
        ensure!(visits.last().is_some_and(|&last| last < n), Input, "`visit` takes some of the {n} cities");
        ensure!(
            self.path.is_none() && !self.has_rules() && self.roads.is_none() && self.fixed_edges.is_empty(),
            Input,
            "`visit` needs plain roads, without ends, fixed edges or rules of their own"
        );
        let chosen = if self.points().is_some_and(|(metric, _)| !metric.is_rounded()) {
            self.picking(&visits)?
        } else {
            ensure!(
                if self.is_sparse() { visits.len() } else { n } <= MAX_CITIES,
                TooLarge,
                "`visit` is limited to {MAX_CITIES} stops of an edge list, or {MAX_CITIES} cities of a matrix; split the route"
            );
            Self { decimals: self.decimals, ..self.shortest_paths_among(&visits)?.described_as(&self, &visits) }
        };
        let start = visits.partition_point(|&city| city < cities[0]);
        Ok(Self { start, visits: Some(visits), roads: Some(self.into()), ..chosen })
    }

    fn shortest_paths_among(&self, cities: &[usize]) -> Result<Self> {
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

    /// Which city of the [network](Self::network) a city is.
    pub fn in_network(&self, city: usize) -> usize {
        self.visits.as_ref().map_or(city, |visits| visits[city])
    }

    /// The other way: which of its cities a city of the network is.
    #[doc(hidden)]
    pub fn among_visits(&self, city: usize) -> Result<usize> {
        ensure!(city < self.network().cities, Input, "there is no city {city}, counting from 0");
        let found = self.visits.as_ref().map_or(Ok(city), |visits| visits.binary_search(&city));
        found.map_err(|_| bad_input!("{} is not among those of `visit`", self.network().label(city)))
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
