//! Routes that may pass through a city again: the weights become shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Instance;
use crate::error::{Result, ensure};

const MAX_CITIES: usize = 5_000;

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
            "`revisit` takes shortest paths between all pairs, and is limited to {MAX_CITIES} cities, not {n}; give a matrix of just the stops to visit"
        );
        ensure!(self.fixed_edges().is_empty(), Input, "`revisit` does not go with fixed edges");
        let roads = self.road_lists();
        ensure!(
            roads.iter().flatten().all(|road| road.1 >= 0.0),
            Input,
            "`revisit` needs weights that are not negative; see `missing`"
        );
        let mut weights: Vec<f64> =
            (0..n).flat_map(|from| shortest_paths(&roads, from, None)).map(|entry| entry.0).collect();
        if !self.is_asymmetric() {
            for (u, v) in (0..n).flat_map(|u| (0..u).map(move |v| (u, v))) {
                [weights[u * n + v], weights[v * n + u]] = [weights[u * n + v].min(weights[v * n + u]); 2];
            }
        }
        let closure = self.with_weights_of(Self::from_matrix(n, weights)?)?;
        // Lengths are sums of the roads' decimals, whatever the rounded sums look like.
        Ok(Self { decimals: self.decimals, roads: Some(self.into()), ..closure })
    }

    /// If routes may revisit: every city that one passes through, in order, to the end of its last leg.
    pub fn walk(&self, tour: &[usize]) -> Option<Vec<usize>> {
        let roads = self.roads.as_ref().filter(|_| self.exact_length(tour).is_ok())?.road_lists();
        let mut walk = vec![tour[0]];
        for &to in tour[1..].iter().chain(tour.first().filter(|_| self.path().is_none())) {
            let (from, first) = (walk[walk.len() - 1], walk.len());
            let tree = shortest_paths(&roads, from, Some(to));
            walk.extend(std::iter::successors(Some(to), |&city| Some(tree[city].1)).take_while(|&city| city != from));
            walk[first..].reverse();
        }
        Some(walk)
    }

    fn road_lists(&self) -> Vec<Vec<(u32, f64)>> {
        (0..self.cities()).map(|from| self.roads_from(from).map(|(to, weight)| (to as u32, weight)).collect()).collect()
    }
}

/// Dijkstra's algorithm: for each city, its distance and the city before it.
fn shortest_paths(roads: &[Vec<(u32, f64)>], from: usize, goal: Option<usize>) -> Vec<(f64, usize)> {
    let (mut tree, mut heap) = (vec![(f64::INFINITY, from); roads.len()], BinaryHeap::from([Reverse((0, from))]));
    tree[from].0 = 0.0;
    while let Some(Reverse((bits, city))) = heap.pop().filter(|next| Some(next.0.1) != goal) {
        let distance = f64::from_bits(bits);
        for &(to, weight) in roads[city].iter().take(if distance == tree[city].0 { usize::MAX } else { 0 }) {
            let sum = distance + weight;
            if sum < tree[to as usize].0 || (sum == tree[to as usize].0 && rounded_down(distance, weight) < sum) {
                tree[to as usize] = (rounded_down(distance, weight), city);
                heap.push(Reverse((tree[to as usize].0.to_bits(), to as usize)));
            }
        }
    }
    tree
}

/// The sum of two numbers that are not negative. Taking the larger off the rounded sum is exact.
pub(crate) fn rounded_down(a: f64, b: f64) -> f64 {
    let sum = a + b + 0.0;
    if sum - a.max(b) > a.min(b) { sum.next_down() } else { sum }
}
