//! Pricing all pairs. The checker's own sweep does it, so each round also yields a true bound.

use tourbound_check::proof::{Grid, Multipliers, sparse_bound};
use tourbound_model::{BoxTree, Graph, WeightedEdge};

use crate::relax::accepted;

/// The bound of some multipliers, and the edges that are cheapest under them.
pub(super) struct Priced {
    pub bound: f64,
    /// With their reduced costs.
    pub edges: Vec<WeightedEdge>,
}

/// Keeps, for each vertex, up to `count` wanted edges with a reduced cost under `limit`.
pub(super) fn price(
    graph: &Graph,
    boxes: &BoxTree,
    multipliers: &Multipliers,
    limit: f64,
    count: usize,
    wanted: impl Fn(usize, usize) -> bool,
) -> Priced {
    let scale = Grid::new(multipliers.shift).map_or(1.0, |grid| grid.scale);
    let mut cheapest = Cheapest::new(graph.vertices, count);
    let units =
        sparse_bound(graph, boxes, multipliers, (limit * scale) as i128, |u, v, reduced| {
            let reduced = reduced as f64 / scale;
            if reduced < limit && wanted(u, v) {
                cheapest.offer(u, v, reduced);
            }
        });
    Priced {
        bound: accepted(units).map_or(f64::NEG_INFINITY, |units| units as f64 / scale),
        edges: cheapest.edges(),
    }
}

/// For each vertex, the few cheapest of the edges offered.
pub(super) struct Cheapest {
    count: usize,
    /// The cost, a hash and the other end.
    /// The hash breaks ties, so that equal vertices do not all choose the same partners.
    lists: Vec<(f64, u32, u32)>,
}

impl Cheapest {
    pub fn new(vertices: usize, count: usize) -> Self {
        Self { count, lists: vec![(f64::INFINITY, 0, 0); vertices * count] }
    }

    pub fn offer(&mut self, u: usize, v: usize, cost: f64) {
        for (vertex, other) in [(u, v), (v, u)] {
            let list = &mut self.lists[vertex * self.count..][..self.count];
            let entry = (cost, ((u ^ v) as u32).wrapping_mul(0x9E37_79B9), other as u32);
            if let Some(at) = list.iter().position(|kept| entry < *kept) {
                list[at..].rotate_right(1);
                list[at] = entry;
            }
        }
    }

    /// Each once, with its cost and its lesser end first.
    pub fn edges(self) -> Vec<WeightedEdge> {
        let kept = self.lists.iter().enumerate().filter(|(_, entry)| entry.0.is_finite());
        let edge = |u: usize, v: usize, cost: f64| WeightedEdge::new(u.min(v), u.max(v), cost);
        let mut edges: Vec<WeightedEdge> =
            kept.map(|(at, &(cost, _, v))| edge(at / self.count, v as usize, cost)).collect();
        edges.sort_unstable_by_key(|edge| (edge.u, edge.v));
        edges.dedup();
        edges
    }
}

/// The edges of small reduced cost, of which good tours are mostly made.
pub(crate) fn promising_edges(
    graph: &Graph,
    boxes: &BoxTree,
    multipliers: &Multipliers,
    limit: f64,
) -> Vec<WeightedEdge> {
    price(graph, boxes, multipliers, limit, 5, |_, _| true).edges
}
