//! Finding sets of nodes that a fractional solution leaves less than twice.
//!
//! Nodes are merged until one is left, and each merged set that is violated is reported. A merge
//! is made only if it keeps some violated cut alive, so none is reported only if none exists.

use std::collections::{BTreeMap, BinaryHeap};

use crate::control::Budget;
use crate::instance::{DisjointSets, Valued};

/// Many sets with cut value under 2 - `slack`. Only nearly right degrees are assumed.
/// Until their total size reaches `room`, sets that differ little from the last are reported too.
pub(crate) fn violated_sets(
    nodes: usize,
    support: &[Valued],
    slack: f64,
    room: usize,
    budget: &Budget,
) -> Vec<Vec<usize>> {
    let mut graph = Shrinking { room, ..Shrinking::new(nodes, support, 2.0 - slack) };
    graph.merge_safely((0..nodes).collect());
    let mut alive: Vec<usize> = (0..nodes).collect();
    loop {
        alive.retain(|&node| !graph.neighbours[node].is_empty());
        if alive.is_empty() || budget.is_spent() {
            return graph.found;
        }
        let merged = graph.inseparable_pairs(&alive).into_iter().map(|(u, v)| graph.merge(u, v)).collect();
        graph.merge_safely(merged);
    }
}

struct Shrinking {
    limit: f64,
    sets: DisjointSets,
    members: Vec<Vec<usize>>,
    neighbours: Vec<BTreeMap<usize, f64>>,
    degree: Vec<f64>,
    /// For the maximum-adjacency order: the weight to the nodes before, or -1 once placed.
    attachment: Vec<f64>,
    found: Vec<Vec<usize>>,
    /// The total size of the sets found.
    listed: usize,
    room: usize,
}

impl Shrinking {
    fn new(nodes: usize, support: &[Valued], limit: f64) -> Self {
        let (mut neighbours, mut degree) = (vec![BTreeMap::new(); nodes], vec![0.0; nodes]);
        for &Valued { u, v, value } in support {
            for (from, to) in [(u, v), (v, u)] {
                neighbours[from].insert(to, value);
                degree[from] += value;
            }
        }
        let members = (0..nodes).map(|node| vec![node]).collect();
        Self {
            limit,
            sets: DisjointSets::new(nodes),
            members,
            neighbours,
            degree,
            attachment: vec![0.0; nodes],
            found: Vec::new(),
            listed: 0,
            room: 0,
        }
    }

    /// Merges the sets of two nodes, and returns the node that stands for the union.
    fn merge(&mut self, u: usize, v: usize) -> usize {
        let (u, v) = (self.sets.find(u), self.sets.find(v));
        let (kept, gone) = if self.members[u].len() >= self.members[v].len() { (u, v) } else { (v, u) };
        if !self.sets.join(kept, gone) {
            return kept;
        }
        let between = self.neighbours[kept].remove(&gone).unwrap_or(0.0);
        for (other, value) in std::mem::take(&mut self.neighbours[gone]).into_iter().filter(|edge| edge.0 != kept) {
            self.neighbours[other].remove(&gone);
            *self.neighbours[other].entry(kept).or_default() += value;
            *self.neighbours[kept].entry(other).or_default() += value;
        }
        let moved = std::mem::take(&mut self.members[gone]);
        let judged = |node: usize, size: usize| if size > 1 { self.degree[node] } else { 2.0 };
        let before = judged(kept, self.members[kept].len()).min(judged(gone, moved.len()));
        self.members[kept].extend(moved);
        self.degree[kept] += self.degree[gone] - 2.0 * between;
        // A set that is no more violated than one of its parts is usually a near copy of that cut.
        let is_new = before >= self.limit || self.degree[kept] < before - 1e-6 || self.listed < self.room;
        if self.degree[kept] < self.limit && is_new && self.members[kept].len() < self.degree.len() {
            self.found.push(self.members[kept].clone());
            self.listed += self.members[kept].len();
        }
        kept
    }

    /// Padberg and Rinaldi: a node that sends half its weight to one neighbour may as well join it.
    fn merge_safely(&mut self, mut pending: Vec<usize>) {
        // Breadth first, so that the sets grow evenly and the small violated ones are met.
        while !pending.is_empty() {
            for u in std::mem::take(&mut pending) {
                let is_heavy =
                    |&(&v, &value): &(&usize, &f64)| 2.0 * value >= self.degree[u].max(self.degree[v]) - 1e-9;
                if let Some((&v, _)) = self.neighbours[u].iter().find(is_heavy) {
                    pending.push(self.merge(u, v));
                }
            }
        }
    }

    /// Nagamochi and Ibaraki: in a maximum-adjacency order, no cut between an edge's ends weighs
    /// less than its later end's attachment. For the last node, that is the node's own cut.
    fn inseparable_pairs(&mut self, alive: &[usize]) -> Vec<(usize, usize)> {
        alive.iter().for_each(|&node| self.attachment[node] = 0.0);
        let (mut pairs, mut heap) = (Vec::new(), BinaryHeap::new());
        for &root in alive {
            let mut last_two = (root, root);
            heap.push((0, root));
            while let Some((_, u)) = heap.pop() {
                if std::mem::replace(&mut self.attachment[u], -1.0) < 0.0 {
                    continue;
                }
                last_two = (last_two.1, u);
                for (&v, &value) in &self.neighbours[u] {
                    if self.attachment[v] >= 0.0 {
                        self.attachment[v] += value;
                        heap.push((self.attachment[v].to_bits(), v));
                        if self.attachment[v] >= self.limit {
                            pairs.push((u, v));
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
    use super::*;

    #[test]
    fn a_violated_set_is_found_whenever_brute_force_finds_one() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut violated = 0;
        for _ in 0..1500 {
            // The mean of a few unions of two cycles has degree 2 everywhere.
            let (n, mixed) = (random.usize(6..11), random.usize(1..5));
            let mut values = BTreeMap::<(usize, usize), f64>::new();
            let mut order: Vec<usize> = (0..n).collect();
            for _ in 0..mixed {
                (0..2).for_each(|_| order.swap(random.usize(..n), random.usize(..n)));
                let split = if random.bool() { random.usize(3..=n - 3) } else { n };
                for cycle in [&order[..split], &order[split..]] {
                    for (&u, &v) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
                        *values.entry((u.min(v), u.max(v))).or_default() += 1.0 / mixed as f64;
                    }
                }
            }
            let support: Vec<Valued> = values.into_iter().map(|((u, v), x)| Valued::new(u, v, x)).collect();
            let cut = |set: usize| {
                support
                    .iter()
                    .filter(|edge| (set >> edge.u ^ set >> edge.v) & 1 == 1)
                    .map(|edge| edge.value)
                    .sum::<f64>()
            };
            let found = violated_sets(n, &support, 1e-6, 0, &Budget::unlimited());
            assert_eq!(!found.is_empty(), (1..(1 << n) - 1).any(|set| cut(set) < 2.0 - 1e-6));
            assert!(found.iter().all(|set| cut(set.iter().map(|node| 1 << node).sum()) < 2.0 - 1e-6));
            violated += usize::from(!found.is_empty());
        }
        assert!((100..1400).contains(&violated));
    }
}
