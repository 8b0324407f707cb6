//! Pricing all pairs. The checker's own sweep does it, so each round also yields a true bound.

use crate::instance::{BoxTree, Graph, Valued};
use crate::proof::{Grid, Multipliers, sparse_bound};

/// The bound of some multipliers, and the edges that are cheapest under them.
pub(super) struct Priced {
    pub bound: f64,
    /// With their reduced costs.
    pub edges: Vec<Valued>,
}

/// Keeps, for each node, up to `count` wanted edges with a reduced cost under `limit`.
pub(super) fn price(
    graph: &Graph,
    boxes: &BoxTree,
    multipliers: &Multipliers,
    limit: f64,
    count: usize,
    wanted: impl Fn(usize, usize) -> bool,
) -> Priced {
    let scale = Grid::new(multipliers.shift).map_or(1.0, |grid| grid.scale);
    // Ties are broken by a hash, so that equal nodes do not all choose the same few partners.
    let mut cheapest = vec![(f64::INFINITY, 0, 0); graph.nodes * count];
    let units = sparse_bound(graph, boxes, multipliers, (limit * scale) as i128, |u, v, reduced| {
        let reduced = reduced as f64 / scale;
        if reduced < limit && wanted(u, v) {
            for (node, other) in [(u, v), (v, u)] {
                let list = &mut cheapest[node * count..][..count];
                let entry = (reduced, ((u ^ v) as u32).wrapping_mul(0x9E37_79B9), other as u32);
                if let Some(at) = list.iter().position(|kept| entry < *kept) {
                    list[at..].rotate_right(1);
                    list[at] = entry;
                }
            }
        }
    });
    let kept = cheapest.iter().enumerate().filter(|(_, entry)| entry.0.is_finite());
    let mut edges: Vec<Valued> = kept
        .map(|(at, &(reduced, _, v))| Valued::new((at / count).min(v as usize), (at / count).max(v as usize), reduced))
        .collect();
    edges.sort_unstable_by_key(|&Valued { u, v, .. }| (u, v));
    edges.dedup();
    Priced { bound: units.map_or(f64::NEG_INFINITY, |units| units as f64 / scale), edges }
}

/// The edges of small reduced cost, of which good tours are mostly made.
pub(crate) fn promising_edges(graph: &Graph, boxes: &BoxTree, multipliers: &Multipliers, limit: f64) -> Vec<Valued> {
    price(graph, boxes, multipliers, limit, 5, |_, _| true).edges
}
