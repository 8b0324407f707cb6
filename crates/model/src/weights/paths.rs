//! Weights that are shortest paths along the roads of other weights.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use super::Weights;
use super::distances::{Network, sum_rounded_down};
use crate::error::{Result, ensure};
use crate::numbers::exact::Exact;
use crate::numbers::{Precision, Step};
use crate::watch::Watch;

/// Up to this many cities, any number of roads is searched.
const ALWAYS_SEARCHED: usize = 5_000;
/// The most stops times roads: a few minutes.
const MAX_STEPS: f64 = 4e9;

/// Up to this, sums of integers are not rounded.
const MAX_EXACT_SUM: f64 = 9e15;

#[derive(Debug)]
pub(super) struct ShortestPaths {
    roads: Arc<Weights>,
    /// Where each stop is among the cities of the roads, in ascending order.
    stops: Vec<usize>,
    /// The values of the legs that have been asked for.
    values: Mutex<HashMap<(usize, usize), Exact>>,
}

impl Weights {
    /// The shortest paths between some cities, which ascend.
    /// Each sum of doubles is rounded down, so that a bound holds for the walks themselves.
    pub(crate) fn shortest_paths(
        self: &Arc<Self>,
        stops: Vec<usize>,
        watch: &Watch,
    ) -> Result<Self> {
        let count = stops.len();
        let network = Network::of(self);
        let roads = network.weights();
        ensure!(
            roads.iter().all(|&weight| weight >= 0.0),
            Input,
            "`revisit` needs weights that are not negative; see `missing`"
        );
        ensure!(
            self.cities <= ALWAYS_SEARCHED || count as f64 * roads.len() as f64 <= MAX_STEPS,
            TooLarge,
            "`visit` is limited to {MAX_STEPS:e} stops times roads; cut the network down to the \
             area of the stops"
        );
        let (mut distances, most_roads) = network.distances(&stops, watch)?;
        let is_exact =
            self.precision.is_integral() && self.largest() * (self.cities as f64) <= MAX_EXACT_SUM;
        if !self.is_asymmetric && !is_exact {
            keep_the_shorter_way(&mut distances, count);
        }
        let matrix = Self::from_matrix(count, distances)?;
        let precision = precision_of_paths(self.precision, &matrix, most_roads);
        let paths = ShortestPaths { roads: self.clone(), stops, values: Mutex::default() };
        Ok(Self { precision, paths: Some(Arc::new(paths)), ..matrix })
    }
}

/// Rounding can make the two ways along the same roads differ.
fn keep_the_shorter_way(distances: &mut [f64], count: usize) {
    for u in 0..count {
        for v in 0..u {
            let shorter = distances[u * count + v].min(distances[v * count + u]);
            distances[u * count + v] = shorter;
            distances[v * count + u] = shorter;
        }
    }
}

/// A path has the step of its roads, whatever its rounded sum looks like.
fn precision_of_paths(roads: Precision, matrix: &Weights, most_roads: u32) -> Precision {
    if roads.is_integral() {
        return roads;
    }
    // Each road and each addition is off by less than 2^-52 of the sum.
    let precision = Precision::of_terms(roads.step, most_roads + 1, 0.0);
    let is_whole = matrix.precision.is_integral() && precision.in_steps(matrix.largest()).is_some();
    if is_whole { Precision::without_error(Step::Integer) } else { precision }
}

impl ShortestPaths {
    /// The cities of the roads along a way through these stops.
    pub fn walk(&self, stops: &[usize]) -> Vec<usize> {
        let mut search = Dijkstra::new(&self.roads);
        let mut walk = vec![self.stops[stops[0]]];
        for leg in stops.windows(2) {
            walk.extend(&search.path(self.stops[leg[0]], self.stops[leg[1]])[1..]);
        }
        walk
    }

    /// The true length of each leg of that walk.
    pub fn leg_values(&self, stops: &[usize]) -> Vec<Exact> {
        let mut known = self.values.lock().unwrap_or_else(PoisonError::into_inner);
        let mut search = None;
        let mut values = Vec::new();
        for leg in stops.windows(2) {
            let value = known.entry((leg[0], leg[1])).or_insert_with(|| {
                let search = search.get_or_insert_with(|| Dijkstra::new(&self.roads));
                self.roads.length(&search.path(self.stops[leg[0]], self.stops[leg[1]]))
            });
            values.push(value.clone());
        }
        values
    }
}

/// The method of Dijkstra (1959), for one leg after another.
struct Dijkstra {
    network: Network,
    tree: Vec<Reached>,
    /// The cities whose entries the next run has to clear.
    touched: Vec<usize>,
}

/// The best way to a city so far.
#[derive(Clone, Copy)]
struct Reached {
    distance: f64,
    previous: u32,
}

const UNREACHED: Reached = Reached { distance: f64::INFINITY, previous: 0 };

impl Dijkstra {
    fn new(weights: &Weights) -> Self {
        Self {
            network: Network::of(weights),
            tree: vec![UNREACHED; weights.cities],
            touched: Vec::new(),
        }
    }

    /// It ends when it has the distance of the goal.
    fn run(&mut self, from: usize, goal: usize) {
        let Self { network, tree, touched } = self;
        for city in touched.drain(..) {
            tree[city] = UNREACHED;
        }
        tree[from].distance = 0.0;
        touched.push(from);
        // Doubles that are not negative have the order of their bits.
        let mut heap = BinaryHeap::from([Reverse((0, from))]);
        while let Some(Reverse((bits, city))) = heap.pop()
            && city != goal
        {
            let here = tree[city];
            if f64::from_bits(bits) > here.distance {
                continue;
            }

            for (to, weight) in network.roads_from(city) {
                let there = &mut tree[to];
                if here.distance + weight > there.distance {
                    continue;
                }
                let distance = sum_rounded_down(here.distance, weight);
                if distance < there.distance {
                    *there = Reached { distance, previous: city as u32 };
                    heap.push(Reverse((distance.to_bits(), to)));
                    touched.push(to);
                }
            }
        }
    }

    /// The cities of a shortest path, with both its ends. There has to be one.
    fn path(&mut self, from: usize, to: usize) -> Vec<usize> {
        self.run(from, to);
        let mut path = vec![to];
        let mut city = to;
        while city != from {
            city = self.tree[city].previous as usize;
            path.push(city);
        }
        path.reverse();
        path
    }
}
