//! Subgradient ascent on minimum spanning trees under D_uv - π_u - π_v.
//!
//! A tour is at least as long as that tree with its longest edge taken twice, plus 2Σπ. In the
//! certificate, Kruskal's components are the cuts, each with half the height for which it lasts.

use std::hint::select_unpredictable;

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
const FIRST_PRICING: usize = 25;
/// With time for fewer sweeps than this, more steps gain more than pricing would.
const SWEEPS_FOR_PRICING: f64 = 8.0;

/// `edges` are the ones to start from, with their weights. They include those of the task's cycle.
/// Pricing all pairs takes `sweep_seconds`.
pub(crate) fn ascend(
    task: &Task,
    boxes: &BoxTree,
    edges: &[WeightedEdge],
    sweep_seconds: f64,
) -> Proposal {
    let Task { graph, potentials, goal, .. } = task;
    let mut trees = Trees::new(task);
    let by_vertex = strides(task, edges);
    let strides: Vec<f64> = task.cycle.iter().map(|&vertex| by_vertex[vertex]).collect();
    trees.add(edges);
    let mut pi = vec![0.0; graph.vertices];
    let mut direction = vec![0.0; graph.vertices];
    let mut best = None;
    let mut best_bound = f64::NEG_INFINITY;
    let is_priced = goal.budget.remaining() > SWEEPS_FOR_PRICING * sweep_seconds;
    let budget = goal.budget.keeping(if is_priced { sweep_seconds } else { 0.0 });
    let started = budget.elapsed();
    let allowed = budget.remaining();
    for step in (0..=STEPS).take_while(|_| allowed > 0.0) {
        let is_interrupted = budget.stop() == Some(Status::Interrupted);
        // The first steps are not worth the wait for their check.
        if is_interrupted && (best.is_some() || step < FIRST_PRICING) {
            break;
        }
        let tree = trees.minimum(&pi);
        // With little time the steps shrink faster, so that the ascent ends settled.
        let timed = if budget.is_spent() { 1.0 } else { (budget.elapsed() - started) / allowed };
        let progress = timed.max(step as f64 / STEPS as f64);
        if progress >= 1.0 && (!is_priced || is_interrupted) {
            best = Some(trees.multipliers(&pi, &tree));
        } else if is_priced && (progress >= 1.0 || step % PRICING_PERIOD == FIRST_PRICING) {
            let multipliers = trees.multipliers(&pi, &tree);
            let is_free = |u, v| graph.edge(u, v) == EdgeKind::Free;
            let priced = price(graph, boxes, &multipliers, -1e-6 * potentials.scale, 2, is_free);
            trees.add(&priced.edges);
            if priced.bound > best_bound {
                best = Some(multipliers);
                best_bound = priced.bound;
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
        let highest = tree.iter().max_by(|a, b| a.height.total_cmp(&b.height));
        for end in tree.iter().chain(highest).flat_map(|edge| edge.ends) {
            direction[end as usize] -= 1.0 - MOMENTUM;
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
        let size = (weight - potentials.values[u] - potentials.values[v])
            .abs()
            .min(10.0 * potentials.scale);
        for vertex in [u, v] {
            totals[vertex] = (totals[vertex].0 + size, totals[vertex].1 + 1.0);
        }
    }
    totals.into_iter().map(|(sum, count)| sum / count).collect()
}

#[derive(Clone, Copy)]
struct Link {
    ends: [u32; 2],
    /// Minus infinity for a fixed edge.
    height: f64,
}

/// Vertices go by their positions on the task's cycle, so that near ones are near in memory.
struct Trees<'a> {
    task: &'a Task<'a>,
    position: Vec<u32>,
    /// With their weights as heights, by ascending first end.
    edges: Vec<Link>,
}

impl<'a> Trees<'a> {
    fn new(task: &'a Task<'a>) -> Self {
        let mut position = vec![0; task.cycle.len()];
        for (&vertex, at) in task.cycle.iter().zip(0..) {
            position[vertex] = at;
        }
        Self { task, position, edges: Vec::new() }
    }

    fn add(&mut self, edges: &[WeightedEdge]) {
        let graph = self.task.graph;
        self.edges.extend(edges.iter().map(|&WeightedEdge { u, v, .. }| {
            let height = if graph.edge(u, v) == EdgeKind::Fixed {
                f64::NEG_INFINITY
            } else {
                graph.weight(u, v)
            };
            let [u, v] = [u, v].map(|vertex| self.position[vertex]);
            Link { ends: [u.min(v), u.max(v)], height }
        }));
        self.edges.sort_by_key(|edge| edge.ends);
    }

    /// The minimum spanning tree under these potentials, by Borůvka's method:
    /// each component takes its lowest edge.
    fn minimum(&self, pi: &[f64]) -> Vec<Link> {
        let lowered = |&Link { ends, height }: &Link| Link {
            ends,
            height: height - pi[ends[0] as usize] - pi[ends[1] as usize],
        };
        // Each edge that is left, between components, with its number.
        let mut left: Vec<(Link, u32)> = self.edges.iter().map(lowered).zip(0..).collect();
        let mut tree = Vec::with_capacity(pi.len());
        let mut count = pi.len();
        while !left.is_empty() {
            let mut lowest = vec![(f64::INFINITY, usize::MAX); count];
            for (at, (Link { ends, height }, _)) in left.iter().enumerate() {
                for end in ends.map(|end| end as usize) {
                    let (least, chosen) = lowest[end];
                    lowest[end] =
                        (least.min(*height), select_unpredictable(*height < least, at, chosen));
                }
            }
            let mut components = DisjointSets::new(count);
            for &(Link { ends: [u, v], .. }, number) in
                lowest.iter().filter_map(|&(_, at)| left.get(at))
            {
                if components.join(u as usize, v as usize) {
                    tree.push(lowered(&self.edges[number as usize]));
                }
            }
            let mut numbers = vec![0; count];
            let roots = Vec::from_iter((0..count).map(|own| components.find(own)));
            count = 0;
            for root in (0..roots.len()).filter(|&own| roots[own] == own) {
                numbers[root] = count as u32;
                count += 1;
            }
            let renumbered: Vec<u32> = roots.iter().map(|&root| numbers[root]).collect();
            left.retain_mut(|(edge, _)| {
                edge.ends = edge.ends.map(|end| renumbered[end as usize]);
                edge.ends[0] != edge.ends[1]
            });
        }
        tree
    }

    /// The tree's edges between the graph's vertices,
    /// in the order in which Kruskal's method would take them.
    fn merges(&self, tree: &[Link]) -> Vec<WeightedEdge> {
        let lowest = tree
            .iter()
            .map(|edge| edge.height)
            .filter(|height| height.is_finite())
            .reduce(f64::min);
        let merge = |&Link { ends, height }: &Link| {
            let [u, v] = ends.map(|at| self.task.cycle[at as usize]);
            WeightedEdge::new(u, v, height.max(lowest.unwrap_or(0.0)))
        };
        let mut merges: Vec<WeightedEdge> = tree.iter().map(merge).collect();
        merges.sort_by(|a, b| a.value.total_cmp(&b.value));
        merges
    }

    /// Each component is a run of a linked list, so it is one interval of the final list.
    fn multipliers(&self, pi: &[f64], tree: &[Link]) -> Multipliers {
        let n = pi.len();
        let mut components = DisjointSets::new(n);
        let mut potentials = Vec::from_iter(self.position.iter().map(|&at| pi[at as usize]));
        // A component's representative is the head of its list.
        let mut next: Vec<usize> = vec![0; n];
        let mut tail: Vec<usize> = (0..n).collect();
        let mut size = vec![1; n];
        let mut born = vec![0.0; n];
        let mut lasting = Vec::new();
        for WeightedEdge { u, v, value: height } in self.merges(tree) {
            let u = components.find(u);
            let v = components.find(v);
            let (u, v) = if size[u] >= size[v] { (u, v) } else { (v, u) };
            for head in [u, v] {
                match size[head] {
                    1 => potentials[head] += height / 2.0,
                    _ => lasting.push((head, size[head], (height - born[head]) / 2.0)),
                }
            }
            components.join(u, v);
            next[tail[u]] = v;
            tail[u] = tail[v];
            size[u] += size[v];
            born[u] = height;
        }
        let vertices: Vec<usize> =
            std::iter::successors(Some(components.find(0)), |&vertex| Some(next[vertex]))
                .take(n)
                .collect();
        let order = Order::new(&vertices);
        let sets: Vec<Intervals> =
            lasting.iter().map(|&(head, size, _)| order.run_from(head, size)).collect();
        let rounding = self
            .task
            .potentials
            .rounding(potentials.iter().copied().chain(lasting.iter().map(|cut| cut.2)));
        let mut multipliers = rounding.multipliers(&potentials);
        rounding.attach(&mut multipliers, &order, sets.iter().zip(lasting.iter().map(|cut| cut.2)));
        multipliers
    }
}
