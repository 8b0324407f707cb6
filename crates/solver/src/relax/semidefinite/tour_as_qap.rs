//! The tour as an assignment of vertices to positions:
//! as the paper has it, or with vertex 0 anchored.

use tourbound_check::proof::Multipliers;
use tourbound_model::EdgeKind;
use tourbound_sdp::kernels::{pair_index, pairs};
use tourbound_sdp::splitting::ProblemSize;
use tourbound_sdp::splitting::Regime;

use super::edges::{EdgeModel, Extras};
use super::lifted::{self, Lifted};
use crate::relax::{Proposal, Task};

const COPY_WEIGHT: f64 = 0.3;

pub fn problem_size(vertices: usize, anchored: bool) -> ProblemSize {
    lifted::problem_size(vertices - usize::from(anchored), anchored)
}

/// With `cuts` to start from, this is the anchored bound; without, the unreduced QAP relaxation.
pub fn solve(task: &Task, cuts: Option<&Multipliers>) -> Proposal {
    let Task { graph, potentials, .. } = task;
    let n = graph.vertices;
    let anchored = cuts.is_some();
    let first = usize::from(anchored);
    let adjacent = |a: usize, b: usize| a.abs_diff(b) == 1 || a.abs_diff(b) == n - 1;
    let cost = |u: usize, v: usize, adjacent: bool| match (graph.edge(u, v), adjacent) {
        (EdgeKind::Fixed, false) | (EdgeKind::Forbidden, true) => f64::INFINITY,
        (_, true) => potentials.cost(graph, u, v),
        (_, false) => 0.0,
    };
    let single =
        |i: usize, a: usize| if anchored { cost(0, i + 1, adjacent(0, a + 1)) } else { 0.0 };
    let pair = |i: usize, a: usize, j: usize, b: usize| cost(i + first, j + first, adjacent(a, b));

    let mut model = Lifted::new(n - first, anchored, &single, &pair);
    model.copy_weight = anchored.then_some(COPY_WEIGHT);
    let run = model.edge_choices();
    let entries = &|u, _| if u == 0 { 1 } else { run };
    let edge_model = EdgeModel {
        polytope: &model,
        cone: model.cone(),
        penalty: 5.0 * n as f64,
        regime: Regime::Warm,
        copy_weight: COPY_WEIGHT,
        entries,
    };
    let solved = edge_model.solve(task, Extras { cuts, target: None });

    let multipliers = solved.solution.dual.as_ref().map(|dual| {
        let lift = model.lift(dual, potentials.scale);
        let (multipliers, rounding) = solved.multipliers(dual, &potentials.values, lift.largest());
        Multipliers { lift: Some(lift.round(rounding, false)), ..multipliers }
    });
    let mut edge_values = vec![0.0; n * (n - 1) / 2];
    for ((a, b), shares) in
        [model.places(), model.place_pairs()].concat().into_iter().zip(&solved.solution.variables)
    {
        if anchored && (a, b) == (0, 0) {
            for (share, v) in shares.iter().zip(1..) {
                edge_values[pair_index(0, v)] += share;
            }
        } else if adjacent(a, b) {
            for (share, (i, j)) in shares.iter().zip(pairs(n)) {
                edge_values[pair_index(i + first, j + first)] += share;
            }
        }
    }
    solved.proposal(multipliers, edge_values.into_iter())
}
