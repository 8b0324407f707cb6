//! A fractional point, as the graph of its nonzero edges.

use tourbound_check::proof::contains;
use tourbound_model::Valued;

use super::Cut;
use super::sets::{refunds, smaller_side};

/// For each node, the other ends and the values of its edges.
#[derive(Clone)]
pub(super) struct Adjacency {
    starts: Vec<u32>,
    arcs: Vec<(u32, f64)>,
}

impl Adjacency {
    pub fn new(nodes: usize, edges: impl Iterator<Item = Valued> + Clone) -> Self {
        let mut starts = vec![0u32; nodes + 2];
        edges.clone().for_each(|edge| [edge.u, edge.v].into_iter().for_each(|node| starts[node + 2] += 1));
        (2..nodes + 2).for_each(|node| starts[node] += starts[node - 1]);
        let mut arcs = vec![(0, 0.0); starts[nodes + 1] as usize];
        for Valued { u, v, value } in edges {
            for (from, to) in [(u, v), (v, u)] {
                arcs[starts[from + 1] as usize] = (to as u32, value);
                starts[from + 1] += 1;
            }
        }
        starts.pop();
        Self { starts, arcs }
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, node: usize) -> &[(u32, f64)] {
        self.of_all(node, node + 1)
    }

    #[inline]
    fn of_all(&self, start: usize, end: usize) -> &[(u32, f64)] {
        &self.arcs[self.starts[start] as usize..self.starts[end] as usize]
    }
}

pub(crate) struct Support {
    pub edges: Vec<Valued>,
    pub(super) adjacency: Adjacency,
    /// Most of the point lies along the order. At u is the value of the edge from u - 1 to u.
    steps: Vec<f64>,
    /// The other edges.
    chords: Adjacency,
}

impl Support {
    pub fn new(nodes: usize, edges: Vec<Valued>) -> Self {
        let (mut steps, is_step) = (vec![0.0; nodes + 1], |edge: &Valued| edge.u.abs_diff(edge.v) == 1);
        edges.iter().copied().filter(is_step).for_each(|edge| steps[edge.u.max(edge.v)] = edge.value);
        let chords = Adjacency::new(nodes, edges.iter().copied().filter(|edge| !is_step(edge)));
        Self { adjacency: Adjacency::new(nodes, edges.iter().copied()), steps, chords, edges }
    }

    pub fn nodes(&self) -> usize {
        self.adjacency.nodes()
    }

    /// d(S), for a set whose intervals do not touch.
    pub fn boundary(&self, set: &[[u32; 2]]) -> f64 {
        let (set, mut total) = (smaller_side(set, self.nodes()), 0.0);
        for &[start, end] in set.iter() {
            total += self.steps[start as usize] + self.steps[end as usize];
            for &(other, value) in self.chords.of_all(start as usize, end as usize) {
                if other.wrapping_sub(start) >= end - start && !contains(&set, other) {
                    total += value;
                }
            }
        }
        total
    }

    /// By how much the point satisfies a cut.
    pub fn slack(&self, cut: &Cut) -> f64 {
        let refunded =
            refunds(cut, |node| self.adjacency.of(node)).into_iter().map(|(value, refund)| value * f64::from(refund));
        -refunded.sum::<f64>() + cut.terms().map(|(factor, set)| f64::from(factor) * self.boundary(set)).sum::<f64>()
            - cut.right_side() as f64
    }

    /// The tour that the point is, if it is one.
    pub fn cycle(&self) -> Option<Vec<usize>> {
        let ones =
            |node: usize| self.adjacency.of(node).iter().filter(|arc| arc.1 > 1.0 - 1e-5).map(|arc| arc.0 as usize);
        let (mut cycle, mut from, mut at) = (vec![0], 0, ones(0).next()?);
        while at != 0 && cycle.len() < self.nodes() {
            cycle.push(at);
            (from, at) = (at, ones(at).find(|&next| next != from)?);
        }
        (at == 0 && cycle.len() == self.nodes()).then_some(cycle)
    }
}
