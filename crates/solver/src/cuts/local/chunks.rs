//! The atoms of a local cut: a few vertices of the shrunk point, and one more for all the rest.

use tourbound_model::WeightedEdge;

use super::{FEWEST_CHUNK_VERTICES, MOST_ATOMS, MOST_DIRECTED_CITIES};
use crate::cuts::Support;
use crate::cuts::graph::cities::Doubled;
use crate::cuts::graph::shrinking::Shrunk;

/// A few vertices of a shrunk point. Each is an atom, and all the others make one more.
pub(super) struct Chunk {
    pub vertices: Vec<u32>,
    /// In a doubled graph: the arrivals and the departures of each one's cities.
    pub halves: Option<Vec<[Vec<u32>; 2]>>,
    /// The point on the atoms. In a doubled graph an edge goes from `u` to `v`.
    pub edges: Vec<WeightedEdge>,
}

impl Chunk {
    /// `None` if it cannot have a cut that is worth finding.
    pub fn around(
        shrunk: &Shrunk,
        centre: usize,
        size: usize,
        doubled: Option<Doubled>,
    ) -> Option<Self> {
        let vertices = closest(shrunk, centre, size);
        let members = || vertices.iter().map(|&vertex| &shrunk.members[vertex as usize]);
        let (halves, edges) = match doubled {
            _ if vertices.len() < FEWEST_CHUNK_VERTICES => return None,
            Some(_) if members().map(Vec::len).sum::<usize>() > MOST_DIRECTED_CITIES => {
                return None;
            }
            Some(Doubled { cities, support }) => {
                let halves: Vec<_> = members().map(|members| cities.halves(members)).collect();
                let arcs = atom_arcs(support, &halves);
                (Some(halves), arcs)
            }
            None => (None, atom_edges(shrunk, &vertices)),
        };
        let is_joined = edges.iter().any(|edge| edge.v == vertices.len());
        is_joined.then_some(Self { vertices, halves, edges })
    }
}

/// The `count` vertices that are closest around one.
fn closest(shrunk: &Shrunk, centre: usize, count: usize) -> Vec<u32> {
    let mut chunk = Vec::new();
    let mut around = vec![(centre as u32, 0.0)];
    while chunk.len() < count
        && let Some(at) =
            (0..around.len()).max_by(|&a, &b| f64::total_cmp(&around[a].1, &around[b].1))
    {
        let vertex = around.swap_remove(at).0;
        chunk.push(vertex);
        // Any edge counts for much, so that the chunk closes its cycles and stays round.
        let closeness = 0.9f64.powi(chunk.len() as i32);
        for &(other, value) in
            shrunk.graph.of(vertex as usize).iter().filter(|arc| !chunk.contains(&arc.0))
        {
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
fn atom_edges(shrunk: &Shrunk, chunk: &[u32]) -> Vec<WeightedEdge> {
    let mut edges = Vec::new();
    for (u, &vertex) in chunk.iter().enumerate() {
        let mut outwards = 0.0;
        for &(other, value) in shrunk.graph.of(vertex as usize) {
            match chunk.binary_search(&other) {
                Ok(v) if u < v => edges.push(WeightedEdge::new(u, v, value)),
                Ok(_) => {}
                Err(_) => outwards += value,
            }
        }
        if outwards > 0.0 {
            edges.push(WeightedEdge::new(u, chunk.len(), outwards));
        }
    }
    edges
}

/// The arcs of a doubled point between some atoms, given by their arrivals and departures,
/// and one more for the rest.
fn atom_arcs(doubled: &Support, atoms: &[[Vec<u32>; 2]]) -> Vec<WeightedEdge> {
    let home = atoms.len();
    let atom_of = |vertex: u32, side: usize| {
        atoms.iter().position(|atom| atom[side].contains(&vertex)).unwrap_or(home)
    };
    let mut values = [[0.0; MOST_ATOMS]; MOST_ATOMS];
    for (atom, [arrivals, departures]) in atoms.iter().enumerate() {
        for &(to, value) in
            departures.iter().flat_map(|&vertex| doubled.adjacency.of(vertex as usize))
        {
            values[atom][atom_of(to, 0)] += value;
        }
        for &(from, value) in
            arrivals.iter().flat_map(|&vertex| doubled.adjacency.of(vertex as usize))
        {
            if atom_of(from, 1) == home {
                values[home][atom] += value;
            }
        }
    }
    let pairs = (0..=home).flat_map(|from| (0..=home).map(move |to| (from, to)));
    pairs
        .filter(|&(from, to)| from != to && values[from][to] > 0.0)
        .map(|(from, to)| WeightedEdge::new(from, to, values[from][to]))
        .collect()
}
