//! Sets of nodes, stored as intervals of one order of the nodes.

use std::borrow::Cow;

use crate::proof::{Intervals, contains, size};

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
