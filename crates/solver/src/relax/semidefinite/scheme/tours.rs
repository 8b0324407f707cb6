//! The scheme of the cycle, alone or combined with the subtour cuts.

use tourbound_check::proof::{Block, Multipliers};
use tourbound_model::EdgeKind;
use tourbound_sdp::kernels::{pair_index, pairs};
use tourbound_sdp::splitting::{ConeDual, ProblemSize, Regime};

use super::algebra::Spectrum;
use super::dual::DualBlocks;
use super::polytope::{Copies, Shares};
use crate::relax::semidefinite::edges::{EdgeModel, Extras, Nearest, Solved};
use crate::relax::{Proposal, Task};
use crate::scheme::CycleScheme;

/// The first penalty, times the root of the number of vertices.
const HOT_PENALTY: f64 = 4.0;
const WARM_PENALTY: f64 = 1.5;

pub fn problem_size(vertices: usize) -> ProblemSize {
    ProblemSize { order: vertices, blocks: vertices / 2 }
}

pub fn solve(task: &Task, extras: Extras) -> Proposal {
    let (spectrum, mut solved) = run(task, extras);
    let multipliers =
        solved.solution.dual.as_ref().map(|dual| certificate(task, &spectrum, &solved, dual));
    let distances = std::mem::take(&mut solved.solution.variables);
    let proposal = solved.proposal(multipliers, distances.iter().take(1).flatten().copied());
    Proposal { distances, ..proposal }
}

pub fn nearest(task: &Task, extras: Extras) -> Nearest {
    let (_, solved) = run(task, extras);
    let proposal =
        solved.proposal(None, solved.solution.variables.iter().take(1).flatten().copied());
    Nearest { proposal, normal: solved.normal() }
}

/// Only the first class costs anything: it holds the edges of the tour.
fn run<'a>(task: &'a Task<'a>, extras: Extras) -> (Spectrum, Solved<'a>) {
    let Task { graph, potentials, .. } = task;
    let n = graph.vertices;
    let cycle = CycleScheme::new(n).expect("the caller handles tiny and huge instances");
    let spectrum = Spectrum::of_cycle(cycle);
    let edges: Vec<(EdgeKind, f64)> =
        pairs(n).map(|(u, v)| (graph.edge(u, v), potentials.cost(graph, u, v))).collect();
    let cost = |u: usize, v: usize, class: usize| match (edges[pair_index(u, v)], class) {
        ((EdgeKind::Forbidden, _), 0) | ((EdgeKind::Fixed, _), 1..) => f64::INFINITY,
        ((_, cost), 0) => cost,
        _ => 0.0,
    };
    let copy_weight = (n as f64 / 2.0).sqrt();
    let copies = Copies { classes: vec![0; extras.copies()], weight: copy_weight };
    let polytope = Shares { spectrum: &spectrum, cost: &cost, copies };
    let (regime, penalty) = if extras.copies() == 0 {
        (Regime::Hot, HOT_PENALTY)
    } else {
        (Regime::Warm, WARM_PENALTY)
    };
    let model = EdgeModel {
        polytope: &polytope,
        cone: polytope.cone(),
        penalty: penalty / (n as f64).sqrt(),
        regime,
        copy_weight,
        entries: &|_, _| 1,
    };
    let solved = model.solve(task, extras);
    (spectrum, solved)
}

/// The checker knows the cycle's cosines, so each block needs only its frequency.
fn certificate(task: &Task, spectrum: &Spectrum, solved: &Solved, dual: &ConeDual) -> Multipliers {
    let blocks = DualBlocks::new(spectrum, dual, task.potentials.scale);
    let (multipliers, rounding) =
        solved.multipliers(dual, &task.potentials.values, blocks.magnitude());
    let blocks =
        blocks.rounded(rounding).into_iter().zip(1..).map(|((factor, offsets), frequency)| Block {
            frequency,
            factor,
            offsets: rounding.integers(&offsets),
        });
    Multipliers { blocks: blocks.collect(), ..multipliers }
}
