//! The walks that a point could be made of, as the first rows of the LP that seeks a local cut.

use tourbound_model::WeightedEdge;

use super::MOST_ATOMS;
use crate::cuts::EPSILON;

/// The walks that pass once through each atom but the last, and over every edge of value 1 between those.
pub(super) struct TightWalks<'a> {
    edges: &'a [WeightedEdge],
    home: usize,
    /// The number of each atom's last edge, and how many of its two are still to be chosen.
    last_edge: [usize; MOST_ATOMS],
    lacking: [u8; MOST_ATOMS],
    /// For the end of a path, its other end.
    other_end: [usize; MOST_ATOMS],
    chosen: Vec<(u32, f32)>,
    pub found: Vec<Vec<(u32, f32)>>,
    pub steps: usize,
}

impl<'a> TightWalks<'a> {
    const MOST: usize = 400;

    pub fn new(atoms: usize, edges: &'a [WeightedEdge]) -> Self {
        let mut last_edge = [0; MOST_ATOMS];
        for (at, edge) in edges.iter().enumerate() {
            [last_edge[edge.u], last_edge[edge.v]] = [at; 2];
        }
        let (lacking, other_end) = ([2; MOST_ATOMS], std::array::from_fn(|atom| atom));
        Self { edges, home: atoms - 1, last_edge, lacking, other_end, chosen: Vec::new(), found: Vec::new(), steps: 0 }
    }

    /// Tries each number of uses of an edge, and goes on to the next.
    pub fn extend(&mut self, at: usize) {
        self.steps += 1;
        let Some(&WeightedEdge { u, v, value }) = self.edges.get(at) else {
            return self.found.push(self.chosen.clone());
        };
        let (is_inner, before) = (v != self.home, (self.lacking, self.other_end));
        let most =
            if is_inner { u8::from(self.other_end[u] != v).min(self.lacking[v]) } else { 2 }.min(self.lacking[u]);
        for uses in u8::from(is_inner && value > 1.0 - EPSILON)..=most {
            self.lacking[u] -= uses;
            if is_inner && uses > 0 {
                let (first, second) = (self.other_end[u], self.other_end[v]);
                (self.other_end[first], self.other_end[second], self.lacking[v]) = (second, first, self.lacking[v] - 1);
            }
            let is_stuck = |atom: usize| atom != self.home && self.last_edge[atom] == at && self.lacking[atom] > 0;
            if !is_stuck(u) && !is_stuck(v) && self.found.len() < Self::MOST {
                if uses > 0 {
                    self.chosen.push((at as u32, uses.into()));
                }
                self.extend(at + 1);
                self.chosen.pop_if(|last| last.0 as usize == at);
            }
            (self.lacking, self.other_end) = before;
        }
    }
}
