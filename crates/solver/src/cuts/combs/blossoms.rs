//! Combs whose teeth are edges of a shrunk graph, after Letchford, Reinelt and Theis (2008).
//!
//! An edge uv that leaves the handle costs its value x, or as a tooth d(u) + d(v) - x - 3. The
//! comb's slack is the total less 1. So its handle is a small cut under the lesser of the two
//! costs.

use fastrand::Rng;
use tourbound_control::Worked;
use tourbound_model::WeightedEdge;

use super::star::Star;
use crate::cuts::EPSILON;
use crate::cuts::graph::flow::{SmallCuts, small_cuts};
use crate::cuts::graph::shrinking::Shrunk;

/// Combs with less slack than `margin`, from pieces of at most `most` vertices.
/// A cut tree takes quadratic time.
pub(crate) fn blossoms(
    shrunk: &Shrunk,
    margin: f64,
    most: usize,
    random: &mut Rng,
) -> Worked<Vec<Star>> {
    let vertices = shrunk.graph.vertices();
    let mut handles =
        Handles { shrunk, inside: vec![false; vertices], has_tooth: vec![false; vertices] };
    let mut number = vec![usize::MAX; vertices];
    let mut combs = Vec::new();
    let mut work = 300 * vertices as u64;
    let mut roots = Vec::from_iter(0..vertices);
    random.shuffle(&mut roots);
    for root in roots {
        if number[root] != usize::MAX {
            continue;
        }
        let piece = Piece::around(shrunk, root, most, &mut number);
        if piece.vertices.len() >= 3 {
            let Worked { found, work: piece_work } = piece.handles(shrunk, 1.0 + margin - EPSILON);
            combs.extend(found.into_iter().filter_map(|handle| handles.comb(handle, margin)));
            work += piece_work;
        }
    }
    Worked { found: combs, work }
}

#[inline]
fn tooth_cost(shrunk: &Shrunk, u: u32, (v, value): (u32, f64)) -> f64 {
    shrunk.degree[u as usize] + shrunk.degree[v as usize] - value - 3.0
}

#[inline]
fn is_tooth(shrunk: &Shrunk, u: u32, arc: (u32, f64)) -> bool {
    tooth_cost(shrunk, u, arc) < arc.1 - EPSILON
}

/// A component of the edges that cost something either way, or a ball in one.
struct Piece {
    vertices: Vec<u32>,
    /// Between their places in that list, with their costs.
    edges: Vec<WeightedEdge>,
    /// The cost of the edges from each to the rest of the component.
    outwards: Vec<f64>,
}

impl Piece {
    /// `number` gets each vertex's place in it.
    /// Those that have a place already belong to other pieces.
    fn around(shrunk: &Shrunk, root: usize, most: usize, number: &mut [usize]) -> Self {
        let mut vertices = vec![root as u32];
        let mut edges = Vec::new();
        let mut outwards = Vec::new();
        number[root] = 0;
        while let Some(&u) = vertices.get(outwards.len()) {
            let at = outwards.len();
            outwards.push(0.0);
            for &(v, value) in shrunk.graph.of(u as usize) {
                let cost = value.min(tooth_cost(shrunk, u, (v, value)));
                let place = &mut number[v as usize];
                if cost <= EPSILON {
                    continue;
                }
                if *place == usize::MAX && vertices.len() < most {
                    *place = vertices.len();
                    vertices.push(v);
                }
                if vertices.get(*place) != Some(&v) {
                    outwards[at] += cost;
                } else if *place > at {
                    edges.push(WeightedEdge::new(at, *place, cost));
                }
            }
        }
        Self { vertices, edges, outwards }
    }

    /// The piece itself, and the sets in it that cost less than `limit` to leave.
    fn handles(self, shrunk: &Shrunk, limit: f64) -> Worked<Vec<Vec<u32>>> {
        // The rest of the component, if there is any, is the root of the tree,
        // and so on the far side of each cut.
        let is_whole = self.outwards.iter().all(|&cost| cost == 0.0);
        let first = usize::from(!is_whole);
        let inner = self
            .edges
            .iter()
            .map(|edge| WeightedEdge::new(first + edge.u, first + edge.v, edge.value));
        let outer = self.outwards.iter().zip(1..).filter(|(cost, _)| **cost > 0.0);
        let edges =
            Vec::from_iter(inner.chain(outer.map(|(&cost, at)| WeightedEdge::new(0, at, cost))));
        let SmallCuts { order, mut sides, mut work } =
            small_cuts(first + self.vertices.len(), &edges, limit);
        let order = Vec::from_iter(
            order.iter().map(|&at| self.vertices[(at as usize).saturating_sub(first)]),
        );

        let teeth_at = |&vertex: &u32| {
            shrunk
                .graph
                .of(vertex as usize)
                .iter()
                .filter(|&&arc| is_tooth(shrunk, vertex, arc))
                .count()
        };
        let is_odd = self.vertices.iter().map(teeth_at).sum::<usize>() % 2 == 1;
        // Nested handles could take quadratic time,
        // so the small ones go first and the rest may have to wait.
        sides.sort_by_key(|side| side.len().min(order.len() - side.len()));
        let mut handles = vec![self.vertices];
        let mut room = 10 * order.len();
        for side in sides {
            // The two sides of a cut differ by the piece's own teeth,
            // which change nothing if they are even.
            let is_smaller = 2 * side.len() <= order.len();
            let own = (!is_whole || is_odd || is_smaller).then(|| order[side.clone()].to_vec());
            let rest = (is_whole && (is_odd || !is_smaller))
                .then(|| [&order[..side.start], &order[side.end..]].concat());
            let is_kept = |handle: &Vec<u32>| !is_whole || 2 * handle.len() <= order.len().max(100);
            for handle in own.into_iter().chain(rest).filter(is_kept) {
                room = room.saturating_sub(handle.len());
                work += (30 * handle.len()) as u64;
                handles.push(handle);
            }
            if room == 0 {
                break;
            }
        }
        Worked { found: handles, work }
    }
}

struct Handles<'a> {
    shrunk: &'a Shrunk,
    inside: Vec<bool>,
    has_tooth: Vec<bool>,
}

impl Handles<'_> {
    /// The best comb on about this handle, in the first vertices, if its slack is under `margin`.
    fn comb(&mut self, mut handle: Vec<u32>, margin: f64) -> Option<Star> {
        // Where two teeth meet, moving the vertex across makes both needless.
        for _ in 0..4 {
            let (teeth, _) = self
                .teeth(&handle)
                .filter(|(teeth, slack)| teeth.len() >= 3 && *slack < margin - EPSILON)?;
            let ends = teeth.as_flattened();
            let mut shared: Vec<u32> = ends
                .iter()
                .copied()
                .filter(|&vertex| std::mem::replace(&mut self.has_tooth[vertex as usize], true))
                .collect();
            for &vertex in ends.iter() {
                self.has_tooth[vertex as usize] = false;
            }
            if shared.is_empty() {
                let expand = |set: &[u32]| {
                    set.iter()
                        .flat_map(|&vertex| &self.shrunk.members[vertex as usize])
                        .copied()
                        .collect()
                };
                return Some(Star {
                    handles: vec![expand(&handle)],
                    teeth: teeth.iter().map(|tooth| expand(tooth)).collect(),
                });
            }
            shared.sort_unstable();
            shared.dedup();
            for vertex in shared {
                match handle.iter().position(|&member| member == vertex) {
                    Some(at) => drop(handle.swap_remove(at)),
                    None => handle.push(vertex),
                }
            }
        }
        None
    }

    /// The cheapest odd set of edges out of a handle to be its teeth, and the slack with them.
    fn teeth(&mut self, handle: &[u32]) -> Option<(Vec<[u32; 2]>, f64)> {
        let shrunk = self.shrunk;
        for &vertex in handle.iter() {
            self.inside[vertex as usize] = true;
        }
        let mut teeth = Vec::new();
        let mut slack = -1.0;
        let mut closest = (f64::INFINITY, [0, 0]);
        for &u in handle {
            for &arc in
                shrunk.graph.of(u as usize).iter().filter(|arc| !self.inside[arc.0 as usize])
            {
                let as_tooth = tooth_cost(shrunk, u, arc);
                slack += arc.1.min(as_tooth);
                if is_tooth(shrunk, u, arc) {
                    teeth.push([u, arc.0]);
                }
                if (arc.1 - as_tooth).abs() < closest.0 {
                    closest = ((arc.1 - as_tooth).abs(), [u, arc.0]);
                }
            }
        }
        for &vertex in handle.iter() {
            self.inside[vertex as usize] = false;
        }
        if teeth.len() % 2 == 0 {
            slack += closest.0;
            match teeth.iter().position(|&tooth| tooth == closest.1) {
                Some(at) => drop(teeth.swap_remove(at)),
                None => teeth.push(closest.1),
            }
        }
        slack.is_finite().then_some((teeth, slack))
    }
}
