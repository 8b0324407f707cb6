//! Sets of nodes, stored as intervals of one order of the nodes.

/// A set of nodes: ascending half-open intervals of positions.
pub(crate) type Intervals = Vec<[u32; 2]>;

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

    /// The smaller side of a cut, so that one cut has one form.
    pub fn intervals(&self, set: &[usize]) -> Intervals {
        let mut positions: Vec<u32> = set.iter().map(|&node| self.position[node]).collect();
        positions.sort_unstable();
        let runs = positions.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run[run.len() - 1] + 1]);
        let n = self.nodes.len();
        if 2 * set.len() < n || (2 * set.len() == n && positions[0] == 0) {
            return runs.collect();
        }
        let ends: Vec<u32> = [0].into_iter().chain(runs.flatten()).chain([n as u32]).collect();
        ends.chunks(2).map(|gap| [gap[0], gap[1]]).filter(|[start, end]| start < end).collect()
    }

    /// The set of `size` nodes in a row, from `first` on.
    pub fn run_from(&self, first: usize, size: usize) -> Intervals {
        vec![[self.position[first], self.position[first] + size as u32]]
    }

    pub fn members(&self, set: &Intervals) -> impl Iterator<Item = usize> {
        set.iter().flat_map(|&[start, end]| &self.nodes[start as usize..end as usize]).copied()
    }

    pub fn contains(&self, set: &Intervals, node: usize) -> bool {
        let at = self.position[node];
        set.get(set.partition_point(|interval| interval[1] <= at)).is_some_and(|interval| interval[0] <= at)
    }

    pub fn nodes(&self) -> Vec<u32> {
        self.nodes.iter().map(|&node| node as u32).collect()
    }
}
