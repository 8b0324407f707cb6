//! Sets of nodes, stored as intervals of one order of the nodes.

use std::borrow::Cow;

use tourbound_check::proof::{Intervals, contains, size};

use super::Cut;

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
pub(crate) fn smaller_side(set: &[[u32; 2]], nodes: usize) -> Cow<'_, [[u32; 2]]> {
    if 2 * size(set) < nodes || (2 * size(set) == nodes && set[0][0] == 0) {
        return set.into();
    }
    let ends: Vec<u32> = [0].iter().chain(set.as_flattened()).copied().chain([nodes as u32]).collect();
    ends.chunks(2).map(|gap| [gap[0], gap[1]]).filter(|[start, end]| start < end).collect()
}

/// What a domino-parity cut takes off the coefficients that its sets give. `edges` lists a node's neighbours,
/// each with whatever the caller wants back for that edge.
pub(crate) fn refunds<'a, T: Copy + 'a>(cut: &Cut, edges: impl Fn(usize) -> &'a [(u32, T)]) -> Vec<(T, i32)> {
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
    let refund = |copies: &[([u32; 2], T)]| {
        let ([u, v], item) = copies[0];
        (item, (copies.len() as i32 + i32::from(contains(handle, u) != contains(handle, v))) / 2 * 2)
    };
    joining.chunk_by(|a, b| a.0 == b.0).map(refund).collect()
}

/// An order of the nodes. Along a good tour, a violated set is a few intervals.
pub(crate) struct Order<'a> {
    nodes: &'a [usize],
    position: Vec<u32>,
}

impl<'a> Order<'a> {
    pub fn new(nodes: &'a [usize]) -> Self {
        let mut position = vec![0; nodes.len()];
        nodes.iter().zip(0..).for_each(|(&node, at)| position[node] = at);
        Self { nodes, position }
    }

    /// The smaller side of a cut.
    pub fn intervals(&self, set: &[usize]) -> Intervals {
        smaller_side(&intervals(set.iter().map(|&node| self.position[node])), self.nodes.len()).into_owned()
    }

    /// The set of `size` nodes in a row, from `first` on.
    pub fn run_from(&self, first: usize, size: usize) -> Intervals {
        vec![[self.position[first], self.position[first] + size as u32]]
    }

    pub fn members(&self, set: &Intervals) -> impl Iterator<Item = usize> {
        members(set).map(|at| self.nodes[at])
    }

    pub fn contains(&self, set: &Intervals, node: usize) -> bool {
        contains(set, self.position[node])
    }

    pub fn nodes(&self) -> Vec<u32> {
        self.nodes.iter().map(|&node| node as u32).collect()
    }
}
