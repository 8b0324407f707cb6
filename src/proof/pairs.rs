//! Reduced costs: r_uv = D_uv - π_u - π_v - Σ μ_S over the cuts that uv crosses.
//!
//! With t_u = π_u + Σ μ_S over the sets that hold u, this is D_uv - t_u - t_v + 2 s_uv, where s_uv
//! adds up the sets that hold both. A sweep of u along the order keeps s_u· in a segment tree.

use super::certificate::Multipliers;
use super::exact::Grid;
use crate::error::{Result, ensure};
use crate::instance::{BoxTree, Edge, Graph, check_permutation};

const MAX_CUTS: usize = 1 << 24;
/// Above every reduced cost.
pub(super) const ANY_COST: i128 = 1 << 110;

/// The degree and subtour multipliers of a certificate, checked and arranged for the sweep.
pub(super) struct ReducedCosts<'a> {
    graph: &'a Graph<'a>,
    boxes: &'a BoxTree,
    multipliers: &'a Multipliers,
    grid: Grid,
    order: Vec<usize>,
    position: Vec<usize>,
    /// t_u.
    reach: Vec<i128>,
    /// (position, sign, cut): where the sweep enters (+1) or leaves (-1) a cut's set.
    events: Vec<(u32, i8, u32)>,
}

impl<'a> ReducedCosts<'a> {
    pub fn new(graph: &'a Graph<'a>, boxes: &'a BoxTree, multipliers: &'a Multipliers) -> Result<Self> {
        let Multipliers { shift, potentials, order, cuts, .. } = multipliers;
        let n = graph.nodes;
        ensure!(potentials.len() == n, Rejected, "it has {} potentials for {n} nodes", potentials.len());
        ensure!(cuts.len() <= MAX_CUTS, Rejected, "it has more than {MAX_CUTS} cuts");
        let unused = order.is_empty() && cuts.is_empty();
        let order: Vec<usize> =
            if unused { boxes.nodes().collect() } else { order.iter().map(|&node| node as usize).collect() };
        ensure!(
            check_permutation(&order, n, |_| String::new()).is_ok(),
            Rejected,
            "its order does not list each of the {n} nodes once"
        );

        let mut events = Vec::new();
        for (cut, index) in cuts.iter().zip(0..) {
            ensure!(cut.multiplier >= 0, Rejected, "cut {index} has a negative multiplier");
            let (mut size, mut covered) = (0, 0);
            for &[start, end] in &cut.intervals {
                ensure!(
                    covered <= start && start < end && end as usize <= n,
                    Rejected,
                    "cut {index} has a bad interval"
                );
                (size, covered) = (size + (end - start) as usize, end);
                events.extend([(start, 1, index), (end, -1, index)]);
            }
            ensure!(0 < size && size < n, Rejected, "cut {index} is empty or holds every node");
        }
        events.sort_unstable();

        let (mut position, mut reach) = (vec![0; n], vec![0; n]);
        let (mut pending, mut inside) = (events.iter().peekable(), 0);
        for (at, &u) in order.iter().enumerate() {
            while let Some(&(_, sign, cut)) = pending.next_if(|event| event.0 as usize == at) {
                inside += i128::from(sign) * i128::from(cuts[cut as usize].multiplier);
            }
            (position[u], reach[u]) = (at, i128::from(potentials[u]) + inside);
        }
        Ok(Self { graph, boxes, multipliers, grid: Grid::new(*shift)?, order, position, reach, events })
    }

    /// 2Σπ + 2Σμ: a tour is at least this much longer than the sum of its reduced costs.
    pub fn constant(&self) -> i128 {
        let Multipliers { potentials, cuts, .. } = self.multipliers;
        2 * potentials.iter().copied().chain(cuts.iter().map(|cut| cut.multiplier)).map(i128::from).sum::<i128>()
    }

    /// Reports each fixed edge, and each free edge with a reduced cost under `limit`, once.
    pub fn sweep(&self, limit: i128, mut report: impl FnMut(usize, usize, i128)) -> Result<()> {
        let Self { graph, boxes, grid, position, reach, .. } = self;
        // For each box: the largest t, and the first and last position in the order.
        let extremes = boxes.summarise(
            (-ANY_COST, usize::MAX, 0),
            |v| (reach[v], position[v], position[v]),
            |a, b| (a.0.max(b.0), a.1.min(b.1), a.2.max(b.2)),
        );
        let mut shared = RangeMin::new(graph.nodes);
        let mut pending = self.events.iter().peekable();
        let mut near = Vec::new();
        for (at, &u) in self.order.iter().enumerate() {
            while let Some(&(_, sign, cut)) = pending.next_if(|event| event.0 as usize == at) {
                let cut = &self.multipliers.cuts[cut as usize];
                for &[start, end] in cut.intervals.iter().filter(|interval| interval[1] as usize >= at) {
                    shared.add(start as usize, end as usize, i128::from(sign) * i128::from(cut.multiplier));
                }
            }
            let may_hold_a_cheap_edge = |index: usize, floor: f64| {
                let (largest, first, last) = extremes[index];
                let least = grid.weight(floor).unwrap_or(-ANY_COST) - reach[u] - largest;
                // The sets that hold both ends are looked up only where they may rule the box out.
                let may_help = floor != 0.0 && !self.events.is_empty();
                let in_both = || if may_help { shared.min(first.max(at + 1), last + 1) } else { 0 };
                last > at && least < limit && least + 2 * in_both() < limit
            };
            near.clear();
            near.extend(graph.partners(u).filter(|&v| position[v] > at));
            boxes.walk(u, may_hold_a_cheap_edge, |v| {
                if position[v] > at && graph.edge(u, v) == Edge::Free {
                    near.push(v);
                }
            });
            for &v in &near {
                let limit = if graph.edge(u, v) == Edge::Fixed { ANY_COST } else { limit };
                let apart = grid.weight(graph.weight(u, v))? - reach[u] - reach[v];
                let in_both = if apart < limit && !self.events.is_empty() { shared.get(position[v]) } else { 0 };
                let reduced = apart + 2 * in_both;
                if reduced < limit {
                    report(u, v, reduced);
                }
            }
        }
        Ok(())
    }
}

/// An array with additions to, and minima of, half-open ranges. Node i is over 2i and 2i + 1.
struct RangeMin {
    leaves: usize,
    /// What was added to the whole of a node's range.
    added: Vec<i128>,
    /// The minimum of a node's range, without what was added above the node.
    least: Vec<i128>,
}

impl RangeMin {
    fn new(len: usize) -> Self {
        let leaves = len.next_power_of_two();
        Self { leaves, added: vec![0; 2 * leaves], least: vec![0; 2 * leaves] }
    }

    fn add(&mut self, start: usize, end: usize, amount: i128) {
        self.add_below(1, (0, self.leaves), (start, end), amount);
    }

    fn add_below(&mut self, node: usize, (low, high): (usize, usize), range: (usize, usize), amount: i128) {
        if range.0 <= low && high <= range.1 {
            self.added[node] += amount;
            self.least[node] += amount;
        } else if range.0 < high && low < range.1 {
            self.add_below(2 * node, (low, low.midpoint(high)), range, amount);
            self.add_below(2 * node + 1, (low.midpoint(high), high), range, amount);
            self.least[node] = self.added[node] + self.least[2 * node].min(self.least[2 * node + 1]);
        }
    }

    fn get(&self, at: usize) -> i128 {
        (0..=self.leaves.ilog2()).map(|height| self.added[(self.leaves + at) >> height]).sum()
    }

    fn min(&self, start: usize, end: usize) -> i128 {
        self.min_below(1, (0, self.leaves), (start, end))
    }

    fn min_below(&self, node: usize, (low, high): (usize, usize), range: (usize, usize)) -> i128 {
        if range.0 <= low && high <= range.1 {
            return self.least[node];
        }
        let middle = low.midpoint(high);
        let left = || self.min_below(2 * node, (low, middle), range);
        let right = || self.min_below(2 * node + 1, (middle, high), range);
        self.added[node]
            + if range.1 <= middle {
                left()
            } else if middle <= range.0 {
                right()
            } else {
                left().min(right())
            }
    }
}
