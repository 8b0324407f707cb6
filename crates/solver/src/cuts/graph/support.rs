//! A fractional point, as the graph of its nonzero edges.

use tourbound_check::proof::contains;
use tourbound_model::WeightedEdge;

use super::sets::{corrections, smaller_side};
use crate::collections::Adjacency;
use crate::cuts::Cut;

pub(crate) struct Support {
    pub edges: Vec<WeightedEdge>,
    pub(crate) adjacency: Adjacency,
    /// Most of the point lies along the order. At u is the value of the edge from u - 1 to u.
    steps: Vec<f64>,
    /// The other edges.
    chords: Adjacency,
}

impl Support {
    pub fn new(vertices: usize, edges: Vec<WeightedEdge>) -> Self {
        let mut steps = vec![0.0; vertices + 1];
        let is_step = |edge: &WeightedEdge| edge.u.abs_diff(edge.v) == 1;
        for edge in edges.iter().copied().filter(is_step) {
            steps[edge.u.max(edge.v)] = edge.value;
        }
        let chords = Adjacency::new(vertices, edges.iter().copied().filter(|edge| !is_step(edge)));
        Self { adjacency: Adjacency::new(vertices, edges.iter().copied()), steps, chords, edges }
    }

    pub fn vertices(&self) -> usize {
        self.adjacency.vertices()
    }

    /// d(S), for a set whose intervals do not touch.
    pub fn boundary(&self, set: &[[u32; 2]]) -> f64 {
        let set = smaller_side(set, self.vertices());
        let mut total = 0.0;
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
        let corrected = corrections(cut, |vertex| self.adjacency.of(vertex))
            .into_iter()
            .map(|(value, correction)| value * f64::from(correction));
        -corrected.sum::<f64>()
            + cut.terms().map(|(factor, set)| f64::from(factor) * self.boundary(set)).sum::<f64>()
            - cut.right_side() as f64
    }

    /// The tour that the point is, if it is one.
    pub fn cycle(&self) -> Option<Vec<usize>> {
        self.cycle_from(0).filter(|cycle| cycle.len() == self.vertices())
    }

    /// The first cycle of edges of value 1.
    pub fn some_cycle(&self) -> Option<Vec<usize>> {
        self.cycle_from((0..self.vertices()).find(|&vertex| self.adjacency.of(vertex).len() > 1)?)
    }

    fn cycle_from(&self, first: usize) -> Option<Vec<usize>> {
        let ones = |vertex: usize| {
            self.adjacency
                .of(vertex)
                .iter()
                .filter(|arc| arc.1 > 1.0 - 1e-5)
                .map(|arc| arc.0 as usize)
        };
        let mut cycle = vec![first];
        let mut from = first;
        let mut at = ones(first).next()?;
        while at != first && cycle.len() < self.vertices() {
            cycle.push(at);
            let next = ones(at).find(|&next| next != from)?;
            from = at;
            at = next;
        }
        (at == first).then_some(cycle)
    }
}
