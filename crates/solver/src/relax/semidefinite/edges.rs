//! What the semidefinite relaxations of the tour problem share: constraints on the edge values.
//!
//! Subtour cuts, and the distance to a point, each act on a weighted copy of the edge values at the
//! end of the state. The polytope keeps the copies equal, and the cone acts on each alone.

use std::collections::HashSet;

use tourbound_check::proof::{Intervals, Multipliers};
use tourbound_model::{Point, WeightedEdge};
use tourbound_sdp::kernels::{pair_index, pairs};
use tourbound_sdp::splitting::{
    self, Cone, ConeDual, Halfspaces, Polytope, Problem, Regime, Row, Solution,
};

use crate::cuts::{Order, Support, violated_sets};
use crate::relax::rounding::Rounding;
use crate::relax::{Proposal, Task};

/// What is added to a relaxation.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// Add the subtour cuts, starting from those of this certificate.
    pub cuts: Option<&'a Multipliers>,
    /// Add the distance to this point to the cost.
    pub target: Option<&'a Point>,
}

impl Extras<'_> {
    pub(super) fn copies(self) -> usize {
        usize::from(self.cuts.is_some()) + usize::from(self.target.is_some())
    }
}

/// A relaxation whose state ends in copies of the edge values.
pub(super) struct EdgeModel<'a, P> {
    pub polytope: &'a P,
    /// With its faces alone.
    pub cone: Cone,
    pub penalty: f64,
    pub regime: Regime,
    /// The factor with which the copies are stored.
    pub copy_weight: f64,
    /// The number of entries that add up to the value of an edge in a copy.
    pub entries: &'a dyn Fn(usize, usize) -> usize,
}

/// A finished run, and the cuts that it had.
pub(super) struct Solved<'a> {
    pub solution: Solution,
    task: &'a Task<'a>,
    order: Order<'a>,
    cuts: Vec<Intervals>,
    copy_weight: f64,
}

impl<P: Polytope> EdgeModel<'_, P> {
    pub fn solve<'a>(self, task: &'a Task<'a>, extras: Extras) -> Solved<'a> {
        let Self { polytope, mut cone, penalty, regime, copy_weight, entries } = self;
        let n = task.graph.vertices;
        let order = Order::new(task.cycle);
        let mut cuts = Vec::new();
        let mut known = HashSet::new();
        let mut new_rows = |sets: Vec<Vec<usize>>| -> Vec<Row> {
            let first = cuts.len();
            cuts.extend(
                sets.iter().map(|set| order.intervals(set)).filter(|set| known.insert(set.clone())),
            );
            let crossing = |set: &Intervals| {
                let outside: Vec<usize> =
                    (0..n).filter(|&vertex| !order.contains(set, vertex)).collect();
                let variables = order
                    .members(set)
                    .flat_map(|u| outside.iter().map(move |&v| pair_index(u, v) as u32))
                    .collect();
                Row { variables, coefficients: None, right_side: 2.0 * copy_weight }
            };
            cuts[first..].iter().map(crossing).collect()
        };
        if let Some(from) = extras.cuts {
            let mut halfspaces =
                Halfspaces::new(pairs(n).map(|(u, v)| entries(u, v)), 2.0 * copy_weight);
            let vertices: Vec<usize> = from.order.iter().map(|&vertex| vertex as usize).collect();
            let theirs = Order::new(&vertices);
            let sets =
                from.cuts.iter().map(|cut| theirs.members(&cut.intervals).collect()).collect();
            for row in new_rows(sets) {
                halfspaces.add(row);
            }
            cone.halfspaces = Some(halfspaces);
        }
        cone.target = extras
            .target
            .map(|point| pairs(n).map(|(u, v)| copy_weight * point.value(u, v)).collect());

        let Task { graph, potentials, goal, .. } = task;
        let mut separator = |copy: &[f64]| {
            let support = support(n, copy.iter().map(|value| value / copy_weight));
            // Degrees are right only in the limit, and a cut is violated only beyond their error.
            let mut degrees = vec![0.0; n];
            for &WeightedEdge { u, v, value } in support.iter() {
                for vertex in [u, v] {
                    degrees[vertex] += value;
                }
            }
            let error = degrees.iter().map(|degree| (degree - 2.0).abs()).fold(0.0, f64::max);
            new_rows(violated_sets(
                &Support::new(n, support),
                (2.0 * error).max(0.1 * goal.tolerance),
                0,
                &goal.budget,
            ))
        };
        let (offset, scale) = match extras.target {
            Some(_) => (0.0, 1.0 / copy_weight),
            None => (potentials.offset(graph), potentials.scale),
        };
        let solution = splitting::solve(
            Problem {
                polytope,
                cone,
                separator: Some(&mut separator),
                rounder: None,
                start: None,
                penalty,
                regime,
                offset,
                scale,
            },
            goal,
        );
        Solved { solution, task, order, cuts, copy_weight }
    }
}

impl Solved<'_> {
    /// The certificate of these potentials and of the cuts, on a grid that also fits `others`.
    pub fn multipliers(
        &self,
        dual: &ConeDual,
        potentials: &[f64],
        others: f64,
    ) -> (Multipliers, Rounding) {
        let factor = self.task.potentials.scale * self.copy_weight;
        let weights = || dual.multipliers.iter().map(move |multiplier| multiplier * factor);
        let rounding = self
            .task
            .potentials
            .rounding(weights().chain([others]).chain(potentials.iter().copied()));
        let mut multipliers = rounding.multipliers(potentials);
        rounding.attach(&mut multipliers, &self.order, self.cuts.iter().zip(weights()));
        (multipliers, rounding)
    }

    /// The result, given the certificate and the value of each pair's edge.
    pub fn proposal(
        &self,
        multipliers: Option<Multipliers>,
        edge_values: impl Iterator<Item = f64>,
    ) -> Proposal {
        let Solution { ending, estimate, iterations, flops, seconds, .. } = self.solution;
        Proposal {
            estimate,
            iterations,
            flops,
            iterating_seconds: Some(seconds),
            support: support(self.task.graph.vertices, edge_values),
            ..Proposal::new(multipliers, ending.status())
        }
    }

    /// For a run with a target: the normal of the best separating plane, as a support.
    pub fn normal(&self) -> Vec<WeightedEdge> {
        let Solution { dual: Some(dual), cone, .. } = &self.solution else { return Vec::new() };
        let away = dual.reflected[cone.target_range()].iter().zip(cone.target.iter().flatten());
        pairs(self.task.graph.vertices)
            .zip(away)
            .map(|((u, v), (r, target))| WeightedEdge::new(u, v, r - target))
            .collect()
    }
}

fn support(n: usize, values: impl Iterator<Item = f64>) -> Vec<WeightedEdge> {
    pairs(n)
        .zip(values)
        .filter(|edge| edge.1 > 0.0)
        .map(|((u, v), value)| WeightedEdge::new(u, v, value))
        .collect()
}

/// The point of a relaxation that is nearest to a target.
pub struct Nearest {
    pub proposal: Proposal,
    /// Weights under which the target costs less than all of the relaxation, if it is outside.
    pub normal: Vec<WeightedEdge>,
}

/// The vector a for which D M D - a eᵀ - e aᵀ takes D⁻²e to zero. For D = I, its row sums are zero.
pub(super) fn centring_offsets(scales: &[f64], entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let n = scales.len();
    let total = scales.iter().map(|scale| scale.powi(-2)).sum::<f64>();
    let mean = |u: usize| scales[u] * (0..n).map(|v| entry(u, v) / scales[v]).sum::<f64>() / total;
    let means: Vec<f64> = (0..n).map(mean).collect();
    let half_mean =
        means.iter().zip(scales).map(|(mean, scale)| mean / (scale * scale)).sum::<f64>()
            / (2.0 * total);
    means.iter().map(|mean| mean - half_mean).collect()
}
