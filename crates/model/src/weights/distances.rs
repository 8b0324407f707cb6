//! The distances between some cities of a road network, on several threads.
//!
//! Each search is Dijkstra's with buckets for its heap (Meyer and Sanders, 2003). Within a bucket a
//! city may be scanned again, so the distances are the same as with a heap, to the last bit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use super::Weights;
use crate::error::{Result, ensure};
use crate::watch::Watch;

/// A road of median length spans so many buckets, and the ring has room for this many.
const BUCKETS_A_ROAD: f64 = 8.0;
const RING: usize = 512;
/// The median is that of so many roads.
const SAMPLE: usize = 1000;
/// Fewer stops times roads than this are not worth a thread.
const LEAST_SHARED: f64 = 1e6;

/// The roads out of each city, one city after another.
pub(super) struct Network {
    first_road: Vec<usize>,
    heads: Vec<u32>,
    weights: Vec<f64>,
}

impl Network {
    pub fn of(weights: &Weights) -> Self {
        let mut network = Self { first_road: vec![0], heads: Vec::new(), weights: Vec::new() };
        for from in 0..weights.cities {
            for (to, weight) in weights.roads_from(from) {
                network.heads.push(to as u32);
                network.weights.push(weight);
            }
            network.first_road.push(network.heads.len());
        }
        network
    }

    pub fn cities(&self) -> usize {
        self.first_road.len() - 1
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    #[inline]
    pub fn roads_from(&self, city: usize) -> impl Iterator<Item = (usize, f64)> {
        let roads = self.first_road[city]..self.first_road[city + 1];
        let heads = self.heads[roads.clone()].iter().map(|&head| head as usize);
        heads.zip(self.weights[roads].iter().copied())
    }

    /// The matrix of the stops, and the most roads on any of its paths. No weight may be negative.
    pub fn distances(&self, stops: &[usize], watch: &Watch) -> Result<(Vec<f64>, u32)> {
        let count = stops.len();
        let mut matrix = vec![0.0; count * count];
        let rows = Mutex::new(matrix.chunks_mut(count).zip(stops));
        let next_row = || if watch.is_over() { None } else { rows.lock().ok()?.next() };
        let fill_rows = || {
            let mut search = Search::new(self, stops);
            let mut most_roads = 0;
            while let Some((row, &from)) = next_row() {
                search.run(from, count);
                for (entry, &to) in row.iter_mut().zip(stops) {
                    *entry = search.cities[to].distance;
                    most_roads = most_roads.max(search.cities[to].roads);
                }
            }
            most_roads
        };
        let is_shared = count as f64 * self.heads.len() as f64 >= LEAST_SHARED;
        let threads = if is_shared { watch.thread_count().min(count) } else { 1 };
        let most_roads = std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, fill_rows).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            let own = fill_rows();
            helpers
                .into_iter()
                .map(|helper| helper.join().expect("a search does not panic"))
                .fold(own, u32::max)
        });
        let left = rows.into_inner().map_or(count, Iterator::count);
        ensure!(
            left == 0,
            TooLarge,
            "the run was stopped with the shortest paths from {} of its {count} stops, and a bound \
             needs all of them; allow more with `time_limit`",
            count - left
        );
        Ok((matrix, most_roads))
    }

    fn buckets_a_unit(&self) -> f64 {
        let sample = self.weights.iter().step_by(self.weights.len() / SAMPLE + 1);
        let mut sample: Vec<f64> = sample.copied().filter(|&weight| weight > 0.0).collect();
        sample.sort_by(f64::total_cmp);
        sample.get(sample.len() / 2).map_or(1.0, |median| (BUCKETS_A_ROAD / median).min(f64::MAX))
    }
}

#[derive(Clone, Copy)]
struct City {
    distance: f64,
    roads: u32,
    /// Whether its roads have been followed from its present distance.
    is_scanned: bool,
    /// Whether it is a stop that has never been scanned.
    is_awaited: bool,
}

struct Search<'a> {
    network: &'a Network,
    unreached: Vec<City>,
    cities: Vec<City>,
    queue: Buckets,
}

impl<'a> Search<'a> {
    fn new(network: &'a Network, stops: &[usize]) -> Self {
        let blank =
            City { distance: f64::INFINITY, roads: 0, is_scanned: false, is_awaited: false };
        let mut unreached = vec![blank; network.cities()];
        for &stop in stops {
            unreached[stop].is_awaited = true;
        }
        Self {
            network,
            cities: unreached.clone(),
            unreached,
            queue: Buckets::new(network.buckets_a_unit()),
        }
    }

    /// It ends with the bucket in which the last of the stops is reached.
    fn run(&mut self, from: usize, mut stops_left: usize) {
        let Self { network, cities, queue, .. } = self;
        cities.copy_from_slice(&self.unreached);
        cities[from].distance = 0.0;
        queue.clear();
        queue.push(from, 0.0);
        while stops_left > 0 && queue.advance() {
            while let Some(city) = queue.pop() {
                let here = cities[city];
                if here.is_scanned {
                    continue;
                }
                stops_left -= usize::from(here.is_awaited);
                cities[city] = City { is_scanned: true, is_awaited: false, ..here };
                for (to, weight) in network.roads_from(city) {
                    let there = &mut cities[to];
                    if here.distance + weight > there.distance {
                        continue;
                    }
                    let distance = sum_rounded_down(here.distance, weight);
                    if distance < there.distance {
                        *there =
                            City { distance, roads: here.roads + 1, is_scanned: false, ..*there };
                        queue.push(to, distance);
                    }
                }
            }
        }
    }
}

/// Cities by the bucket of their distance: the next buckets in a ring, and later ones in a heap.
struct Buckets {
    a_unit: f64,
    current: u64,
    /// How many of the current bucket have been taken.
    taken: usize,
    ring: Vec<Vec<u32>>,
    in_ring: usize,
    later: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Buckets {
    fn new(a_unit: f64) -> Self {
        Self {
            a_unit,
            current: 0,
            taken: 0,
            ring: vec![Vec::new(); RING],
            in_ring: 0,
            later: BinaryHeap::new(),
        }
    }

    fn clear(&mut self) {
        for bucket in &mut self.ring {
            bucket.clear();
        }
        self.later.clear();
        self.current = 0;
        self.taken = 0;
        self.in_ring = 0;
    }

    /// The distance may not be in an earlier bucket than the current one.
    #[inline]
    fn push(&mut self, city: usize, distance: f64) {
        let bucket = (distance * self.a_unit) as i64 as u64;
        if bucket - self.current < RING as u64 {
            self.ring[bucket as usize % RING].push(city as u32);
            self.in_ring += 1;
        } else {
            self.later.push(Reverse((bucket, city as u32)));
        }
    }

    /// The next city of the current bucket, first in and first out.
    #[inline]
    fn pop(&mut self) -> Option<usize> {
        let bucket = &mut self.ring[self.current as usize % RING];
        let Some(&city) = bucket.get(self.taken) else {
            bucket.clear();
            self.taken = 0;
            return None;
        };
        self.taken += 1;
        self.in_ring -= 1;
        Some(city as usize)
    }

    /// Goes on to the first bucket that has a city. False if there is none.
    fn advance(&mut self) -> bool {
        if self.in_ring == 0 {
            let Some(&Reverse((first, _))) = self.later.peek() else { return false };
            self.current = first;
        }
        loop {
            let bucket = &mut self.ring[self.current as usize % RING];
            while let Some(&Reverse((own, city))) = self.later.peek()
                && own == self.current
            {
                self.later.pop();
                bucket.push(city);
                self.in_ring += 1;
            }
            if !bucket.is_empty() {
                return true;
            }
            self.current += 1;
        }
    }
}

/// The sum of two numbers that are not negative. Taking the larger off the rounded sum is exact.
#[inline]
pub(crate) fn sum_rounded_down(a: f64, b: f64) -> f64 {
    let sum = a + b + 0.0;
    let (larger, smaller) = if a > b { (a, b) } else { (b, a) };
    if sum - larger > smaller { sum.next_down() } else { sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_stops_when_it_is_told_to() {
        let weights = Weights::from_roads(2, vec![(0, 1, 1.0)]).unwrap();
        let watch = Watch { threads: None, says_stop: Some(std::sync::Arc::new(|| true)) };
        let refusal = Network::of(&weights).distances(&[0, 1], &watch).unwrap_err();
        assert!(refusal.to_string().contains("from 0 of its 2 stops"), "{refusal}");
    }

    /// Weights of all sizes, so that some roads stay within a bucket and some leave the ring.
    #[test]
    fn the_distances_are_those_of_bellman_and_ford() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let n = random.usize(2..30);
            let spread = random.i32(1..25);
            let mut road = || {
                let weight = f64::from(random.u8(..9)) * 10f64.powi(random.i32(-spread..spread));
                (random.usize(..n), random.usize(..n), weight)
            };
            let weights = Weights::from_roads(n, (0..3 * n).map(|_| road()).collect()).unwrap();
            let stops: Vec<usize> = (0..n).filter(|&city| city == 0 || random.bool()).collect();
            let (matrix, _) = Network::of(&weights).distances(&stops, &Watch::default()).unwrap();
            for (row, &from) in matrix.chunks(stops.len()).zip(&stops) {
                let mut distances = vec![f64::INFINITY; n];
                distances[from] = 0.0;
                for (u, v, weight) in (0..n).flat_map(|_| weights.roads()) {
                    distances[v] = distances[v].min(sum_rounded_down(distances[u], weight));
                }
                assert_eq!(row, Vec::from_iter(stops.iter().map(|&to| distances[to])));
            }
        }
    }
}
