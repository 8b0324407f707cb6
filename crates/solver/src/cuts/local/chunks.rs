//! The atoms of a local cut: a few vertices of the shrunk point, and one more for all the rest.

use tourbound_model::WeightedEdge;

use crate::cuts::shrinking::Shrunk;

/// The `count` vertices that are closest around one.
pub(super) fn chunk(shrunk: &Shrunk, centre: usize, count: usize) -> Vec<u32> {
    let (mut chunk, mut around) = (Vec::new(), vec![(centre as u32, 0.0)]);
    while chunk.len() < count
        && let Some(at) = (0..around.len()).max_by(|&a, &b| f64::total_cmp(&around[a].1, &around[b].1))
    {
        let vertex = around.swap_remove(at).0;
        chunk.push(vertex);
        // Any edge counts for much, so that the chunk closes its cycles and stays round.
        let closeness = 0.9f64.powi(chunk.len() as i32);
        for &(other, value) in shrunk.graph.of(vertex as usize).iter().filter(|arc| !chunk.contains(&arc.0)) {
            match around.iter_mut().find(|entry| entry.0 == other) {
                Some(entry) => entry.1 += closeness * (0.5 + value),
                None => around.push((other, closeness * (0.5 + value))),
            }
        }
    }
    chunk.sort_unstable();
    chunk
}

/// The point on the vertices of a chunk, and on one more for all the rest.
pub(super) fn atom_edges(shrunk: &Shrunk, chunk: &[u32]) -> Vec<WeightedEdge> {
    let mut edges = Vec::new();
    for (u, &vertex) in chunk.iter().enumerate() {
        let mut outwards = 0.0;
        for &(other, value) in shrunk.graph.of(vertex as usize) {
            match chunk.binary_search(&other) {
                Ok(v) => edges.extend((u < v).then_some(WeightedEdge::new(u, v, value))),
                Err(_) => outwards += value,
            }
        }
        if outwards > 0.0 {
            edges.push(WeightedEdge::new(u, chunk.len(), outwards));
        }
    }
    edges
}
