//! A first cycle: the cheapest edges that fit, and then the pieces end to end.

use tourbound_control::Budget;
use tourbound_model::{BoxTree, DisjointSets, EdgeKind, Graph, WeightedEdge};

/// A piece is joined to the nearest of this many others.
const PIECES_IN_VIEW: usize = 2000;

/// The value of an edge is its rank.
pub(crate) fn greedy_cycle(
    graph: &Graph,
    edges: &[WeightedEdge],
    boxes: &BoxTree,
    budget: &Budget,
) -> Vec<usize> {
    let n = graph.vertices;
    let mut edges = edges.to_vec();
    edges.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
    let fixed = (0..n).flat_map(|u| graph.partners(u).map(move |v| WeightedEdge::new(u, v, 0.0)));
    let mut links = vec![[0; 2]; n];
    let mut degree = vec![0; n];
    let mut pieces = DisjointSets::new(n);
    for WeightedEdge { u, v, .. } in fixed.chain(edges) {
        if degree[u] < 2 && degree[v] < 2 && pieces.join(u, v) {
            links[u][degree[u]] = v;
            links[v][degree[v]] = u;
            degree[u] += 1;
            degree[v] += 1;
        }
    }

    let mut ends: Vec<usize> = boxes.vertices().filter(|&vertex| degree[vertex] < 2).collect();
    let mut cycle = Vec::<usize>::with_capacity(n);
    let mut placed = vec![false; n];
    while cycle.len() < n {
        let last = cycle.last().copied();
        let open = ends.iter().rev().copied().filter(|&end| {
            !placed[end] && last.is_none_or(|last| graph.edge(last, end) != EdgeKind::Forbidden)
        });
        let in_view = open.take(if budget.is_spent() { 1 } else { PIECES_IN_VIEW });
        let nearest = in_view
            .map(|end| (last.map_or(0.0, |last| graph.weight(last, end)), end))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let mut vertex = nearest.map(|nearest| nearest.1);
        assert!(vertex.is_some(), "every piece has an end of each kind");
        while let Some(u) = vertex {
            cycle.push(u);
            placed[u] = true;
            vertex = links[u][..degree[u]].iter().copied().find(|&v| !placed[v]);
        }
        while ends.pop_if(|end| placed[*end]).is_some() {}
    }
    cycle
}
