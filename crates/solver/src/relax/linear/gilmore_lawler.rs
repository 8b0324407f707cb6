//! The Gilmore-Lawler bound: a linear assignment whose costs are least scalar products.

use tourbound_control::Status;
use tourbound_model::{Qap, WeightedEdge};
use tourbound_sdp::kernels::LinearAssignment;

use crate::relax::Proposal;

use crate::relax::rounding::Rounding;

pub(crate) fn solve(qap: &Qap) -> Proposal {
    let n = qap.size();
    let (rows_of_a, rows_of_b) = qap.sorted_rows();
    let cost = |i: usize, a: usize| {
        let product: f64 = rows_of_a[i].iter().zip(&rows_of_b[a]).map(|(x, y)| x * y).sum();
        product + qap.a[i * n + i] * qap.b[a * n + a] + qap.linear[i * n + a]
    };
    let solution =
        LinearAssignment::of(n, &(0..n * n).map(|at| cost(at / n, at % n)).collect::<Vec<f64>>());
    let estimate =
        solution.column_of.iter().enumerate().map(|(item, &place)| cost(item, place)).sum();
    let potentials = solution.potentials().to_vec();
    let rounding = Rounding::fitting(potentials.iter().copied().chain([qap.largest_term()]))
        .holding(qap.largest_term_of_whole());
    let support = solution
        .column_of
        .into_iter()
        .enumerate()
        .map(|(item, place)| WeightedEdge::new(item, place, 1.0))
        .collect();
    Proposal {
        support,
        estimate,
        ..Proposal::new(Some(rounding.multipliers(&potentials)), Status::Converged)
    }
}

/// The assignment that agrees most with the shares of items at places.
pub(crate) fn nearest_assignment(n: usize, shares: &[WeightedEdge]) -> Vec<usize> {
    let mut losses = vec![0.0; n * n];
    for share in shares.iter() {
        losses[share.u * n + share.v] = -share.value;
    }
    LinearAssignment::of(n, &losses).column_of
}
