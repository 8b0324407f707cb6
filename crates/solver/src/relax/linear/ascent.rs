//! Subgradient ascent on minimum spanning trees under D_uv - π_u - π_v.
//!
//! A tour is at least as long as that tree with its longest edge taken twice, plus 2Σπ. In the
//! certificate, Kruskal's components are the cuts, each with half the height for which it lasts.

use rayon::prelude::*;
use tourbound_check::proof::{Intervals, Multipliers};
use tourbound_control::Status;
use tourbound_model::{BoxTree, DisjointSets, EdgeKind, WeightedEdge};

use super::pricing::price;
use crate::cuts::Order;
use crate::relax::{Proposal, Task};

const STEPS: usize = 600;
/// The step, in strides, falls from the first to the last of these.
const STEP_LENGTHS: [f64; 2] = [0.1, 0.001];
const MOMENTUM: f64 = 0.7;
/// The tree is grown on few edges; this often, all pairs are priced for the ones that it lacks.
const PRICING_PERIOD: usize = 100;

/// `edges` are the ones to start from, with their weights. They include those of the task's cycle.
pub(crate) fn ascend(task: &Task, boxes: &BoxTree, edges: &[WeightedEdge]) -> Proposal {
    let Task { graph, potentials, goal, .. } = task;
    let (mut trees, strides) = (Trees { task, edges: Vec::new() }, strides(task, edges));
    trees.add(edges);
    let (mut pi, mut direction) = (vec![0.0; graph.vertices], vec![0.0; graph.vertices]);
    let (mut best, mut best_bound) = (None, f64::NEG_INFINITY);
    let (started, allowed) = (goal.budget.elapsed(), goal.budget.remaining());
    for step in (0..=STEPS).take_while(|_| allowed > 0.0) {
        let merges = trees.kruskal(&pi);
        // With little time the steps shrink faster, so that the ascent ends settled.
        let timed = if goal.budget.is_spent() { 1.0 } else { (goal.budget.elapsed() - started) / allowed };
        let progress = timed.max(step as f64 / STEPS as f64);
        if progress >= 1.0 || step % PRICING_PERIOD == PRICING_PERIOD / 4 {
            let multipliers = trees.multipliers(&pi, &merges);
            let is_free = |u, v| graph.edge(u, v) == EdgeKind::Free;
            let priced = price(graph, boxes, &multipliers, -1e-6 * potentials.scale, 2, is_free);
            trees.add(&priced.edges);
            if priced.bound > best_bound {
                (best, best_bound) = (Some(multipliers), priced.bound);
                (goal.observe)(step, best_bound);
            }
        }
        if progress >= 1.0 {
            break;
        }
        // The subgradient is 2 less each vertex's degree.
        for slope in direction.iter_mut() {
            *slope = MOMENTUM * *slope + (1.0 - MOMENTUM) * 2.0;
        }
        for vertex in merges.iter().chain(merges.last()).flat_map(|&WeightedEdge { u, v, .. }| [u, v]) {
            direction[vertex] -= 1.0 - MOMENTUM;
        }
        let length = STEP_LENGTHS[0] * (STEP_LENGTHS[1] / STEP_LENGTHS[0]).powf(progress);
        for u in 0..graph.vertices {
            pi[u] += length * strides[u] * direction[u];
        }
    }
    Proposal::new(best, Status::TimeLimit)
}

/// The mean reduced cost around each vertex, since lengths differ widely between clusters.
fn strides(Task { potentials, .. }: &Task, edges: &[WeightedEdge]) -> Vec<f64> {
    let mut totals = vec![(0.0, 0.0); potentials.values.len()];
    for &WeightedEdge { u, v, value: weight } in edges {
        let size = (weight - potentials.values[u] - potentials.values[v]).abs().min(10.0 * potentials.scale);
        for vertex in [u, v] {
            totals[vertex] = (totals[vertex].0 + size, totals[vertex].1 + 1.0);
        }
    }
    totals.into_iter().map(|(sum, count)| sum / count).collect()
}

struct RankedEdge {
    ends: [u32; 2],
    /// Minus infinity for a fixed edge.
    weight: f64,
    height: f64,
}

struct Trees<'a> {
    task: &'a Task<'a>,
    edges: Vec<RankedEdge>,
}

impl Trees<'_> {
    fn add(&mut self, edges: &[WeightedEdge]) {
        let graph = self.task.graph;
        self.edges.extend(edges.iter().map(|&WeightedEdge { u, v, .. }| {
            let weight = if graph.edge(u, v) == EdgeKind::Fixed { f64::NEG_INFINITY } else { graph.weight(u, v) };
            RankedEdge { ends: [u as u32, v as u32], weight, height: 0.0 }
        }));
    }

    /// The edges of the minimum spanning tree, by rising height.
    fn kruskal(&mut self, pi: &[f64]) -> Vec<WeightedEdge> {
        for edge in &mut self.edges {
            edge.height = edge.weight - pi[edge.ends[0] as usize] - pi[edge.ends[1] as usize];
        }
        self.edges.par_sort_by(|a, b| a.height.total_cmp(&b.height));
        let lowest = self.edges.iter().map(|edge| edge.height).find(|height| height.is_finite()).unwrap_or(0.0);
        let mut components = DisjointSets::new(pi.len());
        let edges = self
            .edges
            .iter()
            .map(|edge| WeightedEdge::new(edge.ends[0] as usize, edge.ends[1] as usize, edge.height.max(lowest)));
        edges.filter(|&WeightedEdge { u, v, .. }| components.join(u, v)).collect()
    }

    /// Each component is a run of a linked list, so it is one interval of the final list.
    fn multipliers(&self, pi: &[f64], merges: &[WeightedEdge]) -> Multipliers {
        let n = pi.len();
        let (mut components, mut potentials) = (DisjointSets::new(n), pi.to_vec());
        // A component's representative is the head of its list.
        let (mut next, mut tail): (Vec<usize>, Vec<usize>) = (vec![0; n], (0..n).collect());
        let (mut size, mut born) = (vec![1; n], vec![0.0; n]);
        let mut lasting = Vec::new();
        for &WeightedEdge { u, v, value: height } in merges {
            let (u, v) = (components.find(u), components.find(v));
            let (u, v) = if size[u] >= size[v] { (u, v) } else { (v, u) };
            for head in [u, v] {
                match size[head] {
                    1 => potentials[head] += height / 2.0,
                    _ => lasting.push((head, size[head], (height - born[head]) / 2.0)),
                }
            }
            components.join(u, v);
            next[tail[u]] = v;
            (tail[u], size[u], born[u]) = (tail[v], size[u] + size[v], height);
        }
        let vertices: Vec<usize> =
            std::iter::successors(Some(components.find(0)), |&vertex| Some(next[vertex])).take(n).collect();
        let order = Order::new(&vertices);
        let sets: Vec<Intervals> = lasting.iter().map(|&(head, size, _)| order.run_from(head, size)).collect();
        let rounding = self.task.potentials.rounding(potentials.iter().copied().chain(lasting.iter().map(|cut| cut.2)));
        let mut multipliers = rounding.multipliers(&potentials);
        rounding.attach(&mut multipliers, &order, sets.iter().zip(lasting.iter().map(|cut| cut.2)));
        multipliers
    }
}
