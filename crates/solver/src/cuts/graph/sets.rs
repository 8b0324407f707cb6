//! Sets of vertices, stored as intervals of one order of the vertices.

use std::borrow::Cow;

use tourbound_check::proof::{Intervals, contains, size};

use crate::cuts::Cut;

/// The set of these positions.
pub(crate) fn intervals(positions: impl IntoIterator<Item = u32>) -> Intervals {
    let mut positions: Vec<u32> = positions.into_iter().collect();
    positions.sort_unstable();
    positions.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run[run.len() - 1] + 1]).collect()
}

pub(crate) fn members(set: &[[u32; 2]]) -> impl Iterator<Item = usize> + Clone {
    set.iter().flat_map(|&[start, end]| start as usize..end as usize)
}

/// A set or its complement, so that one cut has one form.
pub(crate) fn smaller_side(set: &[[u32; 2]], vertices: usize) -> Cow<'_, [[u32; 2]]> {
    if 2 * size(set) < vertices || (2 * size(set) == vertices && set[0][0] == 0) {
        return set.into();
    }
    let ends: Vec<u32> =
        [0].iter().chain(set.as_flattened()).copied().chain([vertices as u32]).collect();
    ends.chunks(2).map(|gap| [gap[0], gap[1]]).filter(|[start, end]| start < end).collect()
}

/// What a domino-parity cut takes off the coefficients that its sets give.
/// `edges` lists a vertex's neighbours, each with whatever the caller wants back for that edge.
pub(crate) fn corrections<'a, T: Copy + 'a>(
    cut: &Cut,
    edges: impl Fn(usize) -> &'a [(u32, T)],
) -> Vec<(T, i32)> {
    let Cut::Parity { handle, dominoes } = cut else { return Vec::new() };
    let mut joining = Vec::new();
    for [a, b] in dominoes {
        let (smaller, larger) = if size(a) < size(b) { (a, b) } else { (b, a) };
        for u in members(smaller) {
            let across = edges(u).iter().filter(|edge| contains(larger, edge.0));
            joining.extend(across.map(|&(v, item)| ([v.min(u as u32), v.max(u as u32)], item)));
        }
    }
    joining.sort_unstable_by_key(|edge| edge.0);
    let correction = |copies: &[([u32; 2], T)]| {
        let ([u, v], item) = copies[0];
        (
            item,
            (copies.len() as i32 + i32::from(contains(handle, u) != contains(handle, v))) / 2 * 2,
        )
    };
    joining.chunk_by(|a, b| a.0 == b.0).map(correction).collect()
}

/// An order of the vertices. Along a good tour, a violated set is a few intervals.
pub(crate) struct Order<'a> {
    vertices: &'a [usize],
    position: Vec<u32>,
}

impl<'a> Order<'a> {
    pub fn new(vertices: &'a [usize]) -> Self {
        let mut position = vec![0; vertices.len()];
        for (&vertex, at) in vertices.iter().zip(0..) {
            position[vertex] = at;
        }
        Self { vertices, position }
    }

    /// The smaller side of a cut.
    pub fn intervals(&self, set: &[usize]) -> Intervals {
        smaller_side(
            &intervals(set.iter().map(|&vertex| self.position[vertex])),
            self.vertices.len(),
        )
        .into_owned()
    }

    /// The set of `size` vertices in a row, from `first` on.
    pub fn run_from(&self, first: usize, size: usize) -> Intervals {
        vec![[self.position[first], self.position[first] + size as u32]]
    }

    pub fn members(&self, set: &Intervals) -> impl Iterator<Item = usize> {
        members(set).map(|at| self.vertices[at])
    }

    pub fn contains(&self, set: &Intervals, vertex: usize) -> bool {
        contains(set, self.position[vertex])
    }

    pub fn vertices(&self) -> Vec<u32> {
        self.vertices.iter().map(|&vertex| vertex as u32).collect()
    }
}
