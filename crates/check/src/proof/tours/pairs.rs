//! Reduced costs: r_uv = W_uv - π_u - π_v - Σ μ_S over the sets that uv leaves.
//!
//! With t_u = π_u + Σ μ_S over the sets that hold u, this is W_uv - t_u - t_v + 2 s_uv, where s_uv
//! adds up the sets that hold both. A sweep of u along the order keeps s_u· in a segment tree.

use std::collections::BTreeMap;

use tourbound_model::exact::Exact;
use tourbound_model::{BoxTree, EdgeKind, Error, Graph, Result, check_permutation, ensure};

use super::aim::Aim;
use super::inequality::{Inequality, Intervals, Witness, contains};
use super::rules::{check_late, check_precedence};
use super::witnesses::Tally;
use crate::proof::grid::{Grid, add};

const MAX_TERMS: usize = 1 << 24;
/// Above every reduced cost.
pub(crate) const ANY_COST: i128 = 1 << 110;

/// A graph, with the order of its vertices that intervals refer to.
pub struct OrderedGraph<'a> {
    pub graph: &'a Graph<'a>,
    boxes: &'a BoxTree,
    pub order: Vec<usize>,
    pub position: Vec<usize>,
    pub aim: Aim,
    /// Only if routes may leave stops out.
    pub tally: Option<Tally<'a>>,
}

impl<'a> OrderedGraph<'a> {
    pub fn new(graph: &'a Graph<'a>, boxes: &'a BoxTree, order: Vec<usize>) -> Result<Self> {
        let n = graph.vertices;
        let mut position = vec![0; graph.vertices];
        let is_permutation = check_permutation(&order, n, |_| String::new()).is_ok();
        ensure!(is_permutation, Rejected, "its order does not list each of the {n} nodes once");
        for (at, &vertex) in order.iter().enumerate() {
            position[vertex] = at;
        }
        let tally = graph.choices.map(|choices| Tally::new(choices, &order));
        Ok(Self { graph, boxes, order, position, aim: Aim::of(graph), tally })
    }

    /// Tests that an inequality holds for every tour that forgoes no more than so much.
    pub fn check(
        &self,
        inequality: &Inequality<&Intervals>,
        most_forgone: Option<&Exact>,
    ) -> Result<()> {
        if let Some(tally) = &self.tally {
            let Inequality::Witnessed { rule, witnesses } = inequality else {
                return Err(Error::Rejected(
                    "it lacks witnesses, and stops may be left out".to_owned(),
                ));
            };
            tally.check(rule, witnesses, &self.position, most_forgone)?;
            return rule.check(self.graph.vertices);
        }
        match (inequality, &self.graph.rules) {
            (Inequality::Precedence { set, stretch, skipped }, Some(rules)) => {
                check_precedence(set, stretch, *skipped, rules, &self.position)
            }
            (Inequality::Late { path, sets, shortcuts }, Some(rules)) => {
                check_late(path, sets, *shortcuts, rules, &self.position)
            }
            _ if self.graph.is_doubled() => inequality.check_doubled(&self.position),
            _ => inequality.check(self.graph.vertices),
        }
    }
}

/// An edge that a tour may use, or must. Its ends are positions in the order, the earlier first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    pub ends: [u32; 2],
    pub is_fixed: bool,
}

/// A sum of inequalities: a tour is at least `constant` longer than the sum of its reduced costs.
pub struct Prices<'a> {
    pub grid: Grid,
    /// θ, and each witness with its μ.
    pub(super) rate: f64,
    pub(super) witnesses: Vec<(i64, Witness)>,
    pub(super) potentials: &'a [i64],
    pub(crate) constant: i128,
    /// μ_S of either sign, and S.
    sets: Vec<(i128, &'a Intervals)>,
    /// For each set that is half of a domino: where its handle and its other half are in `sets`.
    halves: BTreeMap<u32, [u32; 2]>,
}

impl<'a> Prices<'a> {
    /// A tour meets each vertex twice.
    pub(crate) fn new(grid: Grid, potentials: &'a [i64]) -> Self {
        Self {
            grid,
            rate: 0.0,
            witnesses: Vec::new(),
            potentials,
            constant: 2 * potentials.iter().copied().map(i128::from).sum::<i128>(),
            sets: Vec::new(),
            halves: BTreeMap::new(),
        }
    }

    /// Adds a multiple of Σ a d(S) ≥ b, whose sets have been checked.
    pub(crate) fn add(
        &mut self,
        multiplier: i64,
        terms: impl IntoIterator<Item = (i16, &'a Intervals)>,
        b: i64,
    ) -> Result<()> {
        self.sets.extend(
            terms.into_iter().map(|(a, set)| (i128::from(multiplier) * i128::from(a), set)),
        );
        ensure!(self.sets.len() <= MAX_TERMS, Rejected, "it adds up more than {MAX_TERMS} sets");
        self.constant = add(self.constant, i128::from(multiplier) * i128::from(b))?;
        Ok(())
    }

    pub(crate) fn add_inequality(
        &mut self,
        multiplier: i64,
        inequality: &Inequality<&'a Intervals>,
    ) -> Result<()> {
        let handle = self.sets.len() as u32;
        self.add(
            multiplier,
            inequality.terms().map(|(a, &set)| (a, set)),
            inequality.right_side(),
        )?;
        self.witnesses
            .extend(inequality.witnesses().iter().map(|witness| (multiplier, witness.clone())));
        if let Inequality::Parity { .. } = inequality {
            for half in (handle + 1..self.sets.len() as u32).step_by(2) {
                self.halves.extend([(half, [handle, half + 1]), (half + 1, [handle, half])]);
            }
        }
        Ok(())
    }

    /// What the domino-parity cuts give back to an edge.
    /// `around` are the entries of `halves` that hold its first end.
    fn correction(&self, around: &[(u32, [u32; 2])], [u, v]: [u32; 2]) -> i128 {
        let holds = |set: u32, position: u32| contains(self.sets[set as usize].1, position);
        let mut handles =
            around.iter().filter(|half| holds(half.1[1], v)).map(|half| half.1[0]).peekable();
        let mut total = 0;
        while let Some(handle) = handles.next() {
            let joined = 1 + std::iter::from_fn(|| handles.next_if_eq(&handle)).count();
            let count = joined + usize::from(holds(handle, u) != holds(handle, v));
            total += self.sets[handle as usize].0 * (count / 2 * 2) as i128;
        }
        total
    }
}

/// Prices, arranged for the sweep.
pub(crate) struct ReducedCosts<'a> {
    ordered: &'a OrderedGraph<'a>,
    prices: &'a Prices<'a>,
    /// t, by position.
    reach: Vec<i128>,
    /// (position, sign, set): where the sweep enters (+1) or leaves (-1) a set.
    events: Vec<(u32, i8, u32)>,
}

impl<'a> ReducedCosts<'a> {
    pub fn new(ordered: &'a OrderedGraph<'a>, prices: &'a Prices<'a>) -> Result<Self> {
        let n = ordered.graph.vertices;
        let Prices { potentials, sets, .. } = prices;
        ensure!(
            potentials.len() == n,
            Rejected,
            "it has {} potentials for {n} nodes",
            potentials.len()
        );
        let mut events = Vec::new();
        for ((_, set), index) in sets.iter().zip(0..).filter(|(term, _)| term.0 != 0) {
            events
                .extend(set.iter().flat_map(|&[start, end]| [(start, 1, index), (end, -1, index)]));
        }
        events.sort_unstable_by_key(|event| event.0);
        let mut pending = events.iter().peekable();
        let mut inside = 0;
        let mut reach = Vec::with_capacity(n);
        for (at, &u) in ordered.order.iter().enumerate() {
            while let Some(&(_, sign, set)) = pending.next_if(|event| event.0 as usize == at) {
                inside += i128::from(sign) * sets[set as usize].0;
            }
            reach.push(i128::from(potentials[u]) + inside);
        }
        Ok(Self { ordered, prices, reach, events })
    }

    /// Reports each fixed edge, and each other one with a reduced cost under `limit`, once, by
    /// ascending first end. The edges are those of `kept`, which is in that order, or else all that
    /// the graph allows.
    pub fn sweep(
        &self,
        kept: Option<&[Edge]>,
        limit: i128,
        mut report: impl FnMut(Edge, i128) -> Result<()>,
    ) -> Result<()> {
        let OrderedGraph { graph, boxes, order, position, .. } = self.ordered;
        let Prices { grid, sets, .. } = self.prices;
        let reach = &self.reach;
        // For each box: the largest t, and the first and last position in the order.
        let extremes = boxes.summarise(
            (-ANY_COST, usize::MAX, 0),
            |v| (reach[position[v]], position[v], position[v]),
            |a, b| (a.0.max(b.0), a.1.min(b.1), a.2.max(b.2)),
        );
        let least_shared: i128 = sets.iter().map(|term| term.0.min(0)).sum();
        let mut shared = RangeMin::new(graph.vertices);
        let mut pending = self.events.iter().peekable();
        let mut kept = kept.map(|edges| edges.iter().peekable());
        let mut near = Vec::new();
        let mut around = Vec::new();
        for (at, &u) in order.iter().enumerate() {
            while let Some(&(_, sign, set)) = pending.next_if(|event| event.0 as usize == at) {
                if let Some(&others) = self.prices.halves.get(&set) {
                    match around.binary_search(&(set, others)) {
                        Ok(found) => drop(around.remove(found)),
                        Err(place) => around.insert(place, (set, others)),
                    }
                }
                let (multiplier, set) = sets[set as usize];
                for &[start, end] in
                    set.iter().rev().take_while(|interval| interval[1] as usize > at)
                {
                    shared.add(start as usize, end as usize, i128::from(sign) * multiplier);
                }
            }
            let may_hold_a_cheap_edge = |index: usize, floor: f64| {
                let (largest, first, last) = extremes[index];
                let least = grid.weight(floor).unwrap_or(-ANY_COST) - reach[at] - largest;
                // The sets that hold both ends are looked up only where they may rule the box out.
                let is_moot = floor == 0.0 || self.events.is_empty();
                last > at
                    && least + 2 * least_shared < limit
                    && (is_moot || least + 2 * shared.min(first.max(at + 1), last + 1) < limit)
            };
            let edge =
                |v: usize, is_fixed: bool| Edge { ends: [at as u32, position[v] as u32], is_fixed };
            if let Some(kept) = &mut kept {
                near.extend(std::iter::from_fn(|| {
                    kept.next_if(|edge| edge.ends[0] as usize == at)
                }));
            } else {
                near.extend(graph.partners(u).filter(|&v| position[v] > at).map(|v| edge(v, true)));
                boxes.walk(u, may_hold_a_cheap_edge, |v| {
                    if position[v] > at && graph.edge(u, v) == EdgeKind::Free {
                        near.push(edge(v, false));
                    }
                });
            }
            for edge in near.drain(..) {
                let other = edge.ends[1] as usize;
                let limit = if edge.is_fixed { ANY_COST } else { limit };
                let apart = grid.weight(graph.weight(u, order[other]))? - reach[at] - reach[other];
                if apart + 2 * least_shared < limit {
                    let mut reduced = apart + 2 * shared.get(other);
                    // A correction only raises r, so the pruning need not know of it.
                    reduced += if reduced < limit {
                        self.prices.correction(&around, edge.ends)
                    } else {
                        0
                    };
                    if reduced < limit {
                        report(edge, reduced)?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// An array with additions to, and minima of, half-open ranges. Cell i is over 2i and 2i + 1.
struct RangeMin {
    leaves: usize,
    /// What was added to the whole of a cell's range.
    added: Vec<i128>,
    /// The minimum of a cell's range, without what was added above the cell.
    least: Vec<i128>,
}

impl RangeMin {
    fn new(len: usize) -> Self {
        let leaves = len.next_power_of_two();
        Self { leaves, added: vec![0; 2 * leaves], least: vec![0; 2 * leaves] }
    }

    /// Climbs from both ends of the range, which is not empty.
    fn add(&mut self, start: usize, end: usize, amount: i128) {
        let mut low = self.leaves + start;
        let mut high = self.leaves + end;
        let mut first = low;
        let mut last = high - 1;
        while first > 0 {
            for cell in [first, last].into_iter().filter(|&cell| cell < self.leaves) {
                self.least[cell] =
                    self.added[cell] + self.least[2 * cell].min(self.least[2 * cell + 1]);
            }
            if low < high {
                for cell in [(low % 2 == 1).then_some(low), (high % 2 == 1).then(|| high - 1)]
                    .into_iter()
                    .flatten()
                {
                    self.added[cell] += amount;
                    self.least[cell] += amount;
                }
            }
            low = low.div_ceil(2);
            high /= 2;
            first /= 2;
            last /= 2;
        }
    }

    fn get(&self, at: usize) -> i128 {
        (0..=self.leaves.ilog2()).map(|height| self.added[(self.leaves + at) >> height]).sum()
    }

    fn min(&self, start: usize, end: usize) -> i128 {
        self.min_below(1, (0, self.leaves), (start, end))
    }

    fn min_below(&self, cell: usize, (low, high): (usize, usize), range: (usize, usize)) -> i128 {
        if range.0 <= low && high <= range.1 {
            return self.least[cell];
        }
        let middle = low.midpoint(high);
        let left = || self.min_below(2 * cell, (low, middle), range);
        let right = || self.min_below(2 * cell + 1, (middle, high), range);
        self.added[cell]
            + if range.1 <= middle {
                left()
            } else if middle <= range.0 {
                right()
            } else {
                left().min(right())
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_agree_with_a_plain_array() {
        let mut random = fastrand::Rng::with_seed(3);
        for len in 1..40 {
            let mut tree = RangeMin::new(len);
            let mut plain = vec![0; len];
            for _ in 0..200 {
                let start = random.usize(..len);
                let end = random.usize(start + 1..=len);
                let amount = random.i128(-9..=9);
                if random.bool() {
                    tree.add(start, end, amount);
                    for entry in plain[start..end].iter_mut() {
                        *entry += amount;
                    }
                } else {
                    assert_eq!(Some(&tree.min(start, end)), plain[start..end].iter().min());
                    assert_eq!(tree.get(start), plain[start]);
                }
            }
        }
    }
}
