//! Finding sets of vertices that a fractional solution leaves less than twice.
//!
//! Vertices are merged until one is left, and each merged set that is violated is reported. A merge
//! is made only if it keeps some violated cut alive, so none is reported only if none exists.

use std::collections::BinaryHeap;

use tourbound_control::Budget;

use super::graph::sets::{intervals, smaller_side};
use super::graph::shrinking::Shrinking;
use super::graph::support::Support;
use super::separator::{Effort, Request, Round, Separator};
use super::{Cut, EPSILON};
use crate::log::Part;

/// The orders of one search visit this many vertices, and as many as the graph has,
/// before it settles for what it has.
const PATIENCE: usize = 50_000;

pub(super) struct Subtours<'a> {
    /// The vertices by their distance from an outermost one.
    pub sweep: &'a [usize],
}

impl Separator for Subtours<'_> {
    fn part(&self) -> Part {
        Part::Subtours
    }

    fn effort(&self) -> Effort {
        Effort::Subtours
    }

    fn separate(&mut self, round: &mut Round) {
        let support = round.request.support;
        let vertices = round.request.support.vertices();
        let Request { nested_room, effort, budget, .. } = round.request;
        let mut lists = search(support, EPSILON, nested_room, effort == Effort::Subtours, budget);
        lists.extend(violated_prefixes(support, self.sweep, nested_room));
        let as_set = |list: &Vec<usize>| {
            smaller_side(&intervals(list.iter().map(|&vertex| vertex as u32)), vertices)
                .into_owned()
        };
        let mut sets: Vec<_> = lists.iter().map(as_set).collect();
        sets.sort_unstable();
        sets.dedup();
        for set in sets {
            round.require(Cut::Subtour(set));
        }
        round.work += (400 * vertices) as u64;
    }
}

/// Many sets with cut value under 2 - `slack`. Only nearly right degrees are assumed.
/// Until their total size reaches `room`, sets that differ little from the last are reported too.
pub(crate) fn violated_sets(
    support: &Support,
    slack: f64,
    room: usize,
    budget: &Budget,
) -> Vec<Vec<usize>> {
    search(support, slack, room, true, budget)
}

/// The same. Unless it `is_exact`, it may give up on a large point before it has found a set.
fn search(
    support: &Support,
    slack: f64,
    room: usize,
    is_exact: bool,
    budget: &Budget,
) -> Vec<Vec<usize>> {
    let vertices = support.vertices();
    let graph = Shrinking::new(&support.adjacency);
    let mut search = MinimumCutSearch {
        graph,
        limit: 2.0 - slack,
        attachment: vec![0.0; vertices],
        found: Vec::new(),
        room,
    };
    search.merge_safely((0..vertices).collect());
    let mut alive = Vec::from_iter(0..vertices);
    let mut visits = 0;
    loop {
        alive.retain(|&vertex| !search.graph.neighbours[vertex].is_empty());
        visits += alive.len();
        let has_enough = visits > PATIENCE + vertices && !(is_exact && search.found.is_empty());
        if alive.is_empty() || has_enough || budget.is_spent() {
            return search.found;
        }
        let merged =
            search.inseparable_pairs(&alive).into_iter().map(|(u, v)| search.merge(u, v)).collect();
        search.merge_safely(merged);
    }
}

/// The violated sets among the first so many vertices of `sweep`, up to a total size of `room`.
/// Cities along a line need all of these, which shrinking would find only a few at a time.
fn violated_prefixes(support: &Support, sweep: &[usize], mut room: usize) -> Vec<Vec<usize>> {
    let mut is_inside = vec![false; sweep.len()];
    let mut boundary = 0.0;
    let mut found = Vec::new();
    for (at, &vertex) in sweep[..sweep.len() - 1].iter().enumerate() {
        is_inside[vertex] = true;
        boundary += support
            .adjacency
            .of(vertex)
            .iter()
            .map(|&(other, value)| if is_inside[other as usize] { -value } else { value })
            .sum::<f64>();
        let side = if 2 * at < sweep.len() { &sweep[..=at] } else { &sweep[at + 1..] };
        if boundary < 2.0 - 1e-4 && side.len() <= room {
            room -= side.len();
            found.push(side.to_vec());
        }
    }
    found
}

struct MinimumCutSearch {
    graph: Shrinking,
    limit: f64,
    /// For the maximum-adjacency order: the weight to the vertices before, or -1 once placed.
    attachment: Vec<f64>,
    found: Vec<Vec<usize>>,
    room: usize,
}

impl MinimumCutSearch {
    /// Merges the sets of two vertices, and reports the union if it is violated.
    fn merge(&mut self, u: usize, v: usize) -> usize {
        let graph = &mut self.graph;
        let u = graph.find(u);
        let v = graph.find(v);
        if u == v {
            return u;
        }
        let judged = |set: usize| if graph.size[set] > 1 { graph.degree[set] } else { 2.0 };
        let before = judged(u).min(judged(v));
        let union = graph.merge(u, v);
        let degree = graph.degree[union];
        let size = graph.size[union] as usize;
        // A set that is no more violated than one of its parts is usually a near copy of that cut.
        let is_new = before >= self.limit || degree < before - 1e-6 || self.room > 0;
        if degree < self.limit && is_new && size < graph.size.len() {
            self.found.push(graph.members(union).map(|vertex| vertex as usize).collect());
            self.room = self.room.saturating_sub(size);
        }
        union
    }

    /// Padberg and Rinaldi (1990):
    /// a vertex that sends half its weight to one neighbour may as well join it.
    fn merge_safely(&mut self, mut pending: Vec<usize>) {
        // Breadth first, so that the sets grow evenly and the small violated ones are met.
        while !pending.is_empty() {
            for u in std::mem::take(&mut pending) {
                let degree = &self.graph.degree;
                let is_heavy = |&&(v, value): &&(u32, f64)| {
                    2.0 * value >= degree[u].max(degree[v as usize]) - 1e-9
                };
                if let Some(&(v, _)) = self.graph.neighbours[u].iter().find(is_heavy) {
                    pending.push(self.merge(u, v as usize));
                }
            }
        }
    }

    /// Nagamochi and Ibaraki (1992): in a maximum-adjacency order, no cut between an edge's ends
    /// weighs less than its later end's attachment. For the last vertex, that is the vertex's own
    /// cut.
    fn inseparable_pairs(&mut self, alive: &[usize]) -> Vec<(usize, usize)> {
        for &vertex in alive.iter() {
            self.attachment[vertex] = 0.0;
        }
        let mut pairs = Vec::new();
        let mut heap = BinaryHeap::new();
        for &root in alive {
            let mut last_two = (root, root);
            heap.push((0, root));
            while let Some((_, u)) = heap.pop() {
                if std::mem::replace(&mut self.attachment[u], -1.0) < 0.0 {
                    continue;
                }
                last_two = (last_two.1, u);
                for &(v, value) in &self.graph.neighbours[u] {
                    let attachment = &mut self.attachment[v as usize];
                    if *attachment >= 0.0 {
                        *attachment += value;
                        heap.push((attachment.to_bits(), v as usize));
                        if *attachment >= self.limit {
                            pairs.push((u, v as usize));
                        }
                    }
                }
            }
            pairs.extend(Some(last_two).filter(|(u, v)| u != v));
        }
        pairs
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use tourbound_model::WeightedEdge;

    use super::*;

    #[test]
    fn a_violated_set_is_found_whenever_brute_force_finds_one() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut violated = 0;
        for _ in 0..1500 {
            // The mean of a few unions of two cycles has degree 2 everywhere.
            let n = random.usize(6..11);
            let mixed = random.usize(1..5);
            let mut values = BTreeMap::<(usize, usize), f64>::new();
            let mut order: Vec<usize> = (0..n).collect();
            for _ in 0..mixed {
                for _ in 0..2 {
                    order.swap(random.usize(..n), random.usize(..n));
                }
                let split = if random.bool() { random.usize(3..=n - 3) } else { n };
                for cycle in [&order[..split], &order[split..]] {
                    for (&u, &v) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                        *values.entry((u.min(v), u.max(v))).or_default() += 1.0 / mixed as f64;
                    }
                }
            }
            let support: Vec<WeightedEdge> =
                values.into_iter().map(|((u, v), x)| WeightedEdge::new(u, v, x)).collect();
            let cut = |set: usize| {
                support
                    .iter()
                    .filter(|edge| (set >> edge.u ^ set >> edge.v) & 1 == 1)
                    .map(|edge| edge.value)
                    .sum::<f64>()
            };
            let found =
                violated_sets(&Support::new(n, support.clone()), 1e-6, 0, &Budget::unlimited());
            assert_eq!(!found.is_empty(), (1..(1 << n) - 1).any(|set| cut(set) < 2.0 - 1e-6));
            assert!(
                found
                    .iter()
                    .all(|set| cut(set.iter().map(|vertex| 1 << vertex).sum()) < 2.0 - 1e-6)
            );
            violated += usize::from(!found.is_empty());
        }
        assert!((100..1400).contains(&violated));
    }
}
