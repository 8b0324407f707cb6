//! The subtour LP on a few edges and cuts, with more of each added until none is missing.

use std::collections::HashSet;

use super::pricing::price;
use crate::control::Status;
use crate::cuts::{Intervals, Order, violated_sets};
use crate::instance::{BoxTree, Edge, Valued};
use crate::lp::{Line, Lp, Simplex};
use crate::proof::Multipliers;
use crate::relax::{Proposal, Task};

const CUT_SLACK: f64 = 1e-6;
/// In units of the scaled cost, and above the LP's own tolerance.
const PRICE_SLACK: f64 = 1e-8;
const NEW_EDGES_A_NODE: usize = 3;
/// A cut that has been slack for this many rounds is dropped.
const PATIENCE: usize = 4;
/// Edges are priced at least this often, since cuts on too few edges are wasted.
const PRICING_PERIOD: usize = 10;
/// A loop that takes longer is peeling off nested cuts one by one, as along a line of cities.
/// It then takes all the nested sets that it finds, up to this total size.
const USUAL_ROUNDS: usize = 20;
const NESTED_ROOM: usize = 2_000_000;

/// `edges` are the ones to start from. They include those of the task's cycle.
pub(crate) fn held_karp(task: &Task, boxes: &BoxTree, edges: &[Valued]) -> Proposal {
    let Task { graph, potentials, goal, .. } = task;
    if let Some(status) = goal.budget.stop() {
        return Proposal::new(None, status);
    }
    let mut master = Master::new(task);
    master.add_edges(edges);
    let (mut best, mut best_bound) = (None, f64::NEG_INFINITY);
    let (mut simplex, mut rounds, mut support) = (Simplex::Dual, 0, Vec::new());
    let status = loop {
        let solved = master.lp.solve(simplex, &goal.budget);
        rounds += 1;
        let mut sets = Vec::new();
        if !solved && rounds == 1 {
            break goal.budget.stop().unwrap_or(Status::Stalled);
        }
        if solved {
            support = master.support();
            let room = if rounds > USUAL_ROUNDS { NESTED_ROOM } else { 0 };
            sets = violated_sets(graph.nodes, &support, CUT_SLACK, room, &goal.budget);
        }
        if sets.is_empty() || rounds % PRICING_PERIOD == 1 {
            let multipliers = master.multipliers();
            let is_new = |u: usize, v: usize| !master.incident[u].iter().any(|edge| edge.0 as usize == v);
            let priced = price(graph, boxes, &multipliers, -PRICE_SLACK * potentials.scale, NEW_EDGES_A_NODE, is_new);
            if priced.bound > best_bound {
                (best, best_bound) = (Some(multipliers), priced.bound);
                (goal.observe)(master.lp.pivots, best_bound);
            }
            if let Some(status) = goal.budget.stop() {
                break status;
            } else if !solved {
                break Status::Stalled;
            } else if sets.is_empty() && priced.edges.is_empty() {
                break Status::Converged;
            }
            master.add_edges(&priced.edges);
        }
        simplex = if sets.is_empty() { Simplex::Primal } else { Simplex::Dual };
        master.drop_slack_cuts();
        master.add_cuts(&sets);
    };
    Proposal { estimate: master.value(&support), iterations: master.lp.pivots, support, ..Proposal::new(best, status) }
}

/// The LP: a row for each node and then each cut, and a column for each edge.
struct Master<'a> {
    task: &'a Task<'a>,
    lp: Lp,
    order: Order<'a>,
    edges: Vec<(usize, usize)>,
    /// For each node: the other end and the column of each of its edges.
    incident: Vec<Vec<(u32, u32)>>,
    /// Each cut, and for how many rounds it has been slack.
    cuts: Vec<(Intervals, usize)>,
    /// A cut that comes back is kept for good, so that the loop ends.
    dropped: HashSet<Intervals>,
}

impl<'a> Master<'a> {
    fn new(task: &'a Task<'a>) -> Self {
        let (mut lp, n) = (Lp::new(), task.graph.nodes);
        lp.add_rows((0..n).map(|_| Line { lower: 2.0, upper: 2.0, cost: 0.0, ones: Vec::new() }));
        let order = Order::new(task.cycle);
        Self {
            task,
            lp,
            order,
            edges: Vec::new(),
            incident: vec![Vec::new(); n],
            cuts: Vec::new(),
            dropped: HashSet::new(),
        }
    }

    fn add_edges(&mut self, edges: &[Valued]) {
        let Task { graph, potentials, .. } = self.task;
        self.lp.add_columns(edges.iter().map(|&Valued { u, v, .. }| {
            let crosses = |set: &Intervals| self.order.contains(set, u) != self.order.contains(set, v);
            let cuts = self.cuts.iter().zip(graph.nodes..).filter(|(cut, _)| crosses(&cut.0)).map(|(_, row)| row);
            let ones = [u, v].into_iter().chain(cuts).map(|row| row as u32).collect();
            Line {
                lower: f64::from(graph.edge(u, v) == Edge::Fixed),
                upper: 1.0,
                cost: potentials.cost(graph, u, v),
                ones,
            }
        }));
        for &Valued { u, v, .. } in edges {
            self.incident[u].push((v as u32, self.edges.len() as u32));
            self.incident[v].push((u as u32, self.edges.len() as u32));
            self.edges.push((u, v));
        }
    }

    fn add_cuts(&mut self, sets: &[Vec<usize>]) {
        let mut sets: Vec<Intervals> = sets.iter().map(|set| self.order.intervals(set)).collect();
        sets.sort_unstable();
        sets.dedup();
        self.lp.add_rows(sets.iter().map(|set| {
            let touching = self.order.members(set).flat_map(|u| &self.incident[u]);
            let ones = touching.filter(|edge| !self.order.contains(set, edge.0 as usize)).map(|edge| edge.1).collect();
            Line { lower: 2.0, upper: f64::INFINITY, cost: 0.0, ones }
        }));
        self.cuts.extend(sets.into_iter().map(|set| (set, 0)));
    }

    fn drop_slack_cuts(&mut self) {
        let n = self.task.graph.nodes;
        for ((set, idle), activity) in self.cuts.iter_mut().zip(&self.lp.activities()[n..]) {
            *idle = if *activity > 2.0 + CUT_SLACK && !self.dropped.contains(set) { *idle + 1 } else { 0 };
        }
        self.lp.delete_rows(|row| row >= n && self.cuts[row - n].1 >= PATIENCE);
        self.dropped.extend(self.cuts.extract_if(.., |cut| cut.1 >= PATIENCE).map(|cut| cut.0));
    }

    fn support(&self) -> Vec<Valued> {
        self.edges
            .iter()
            .zip(self.lp.values())
            .filter(|edge| edge.1 > 1e-9)
            .map(|(&(u, v), value)| Valued::new(u, v, value))
            .collect()
    }

    fn value(&self, support: &[Valued]) -> f64 {
        support.iter().map(|&Valued { u, v, value }| value * self.task.graph.weight(u, v)).sum()
    }

    fn multipliers(&self) -> Multipliers {
        let Task { graph, potentials, .. } = self.task;
        // With integer weights most duals are small binary fractions, and then the bound is exact.
        let snap = |value: f64| match (value * 1024.0).round() / 1024.0 {
            near if graph.instance.is_integral() && (near - value).abs() < 1e-12 * potentials.magnitude => near,
            _ => value,
        };
        let base = potentials.values.iter().chain(std::iter::repeat(&0.0));
        let duals: Vec<f64> =
            self.lp.duals().iter().zip(base).map(|(dual, base)| snap(base + dual * potentials.scale)).collect();
        let rounding = potentials.rounding(duals.iter().copied());
        let (nodes, cuts) = duals.split_at(graph.nodes);
        let mut multipliers = rounding.multipliers(nodes);
        rounding.attach(&mut multipliers, &self.order, self.cuts.iter().map(|cut| &cut.0).zip(cuts.iter().copied()));
        multipliers
    }
}
