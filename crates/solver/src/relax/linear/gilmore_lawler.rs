//! The Gilmore-Lawler bound: a linear assignment whose costs are least scalar products.

use rayon::prelude::*;
use tourbound_check::proof::scalar_product;
use tourbound_control::Status;
use tourbound_model::{Qap, WeightedEdge};
use tourbound_sdp::kernels::LinearAssignment;

use crate::relax::Proposal;

use crate::relax::rounding::Rounding;

pub(crate) fn solve(qap: &Qap) -> Proposal {
    let n = qap.size();
    let (rows_of_a, rows_of_b) = qap.sorted_rows();
    let has_flows = Vec::from_iter(rows_of_a.iter().map(|row| row.iter().any(|&flow| flow != 0.0)));
    let cost = |i: usize, a: usize| {
        let product = if has_flows[i] { scalar_product(&rows_of_a[i], &rows_of_b[a]) } else { 0.0 };
        product + qap.a[i * n + i] * qap.b[a * n + a] + qap.linear[i * n + a]
    };
    let solution = LinearAssignment::of(
        n,
        &(0..n * n)
            .into_par_iter()
            .with_min_len(1 << 14)
            .map(|at| cost(at / n, at % n))
            .collect::<Vec<f64>>(),
    );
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

/// An assignment that has the pins and no forbidden pair, if there is one.
pub(crate) fn allowed_assignment(qap: &Qap) -> Option<Vec<usize>> {
    let n = qap.size();
    let mut faults = vec![0.0; n * n];
    for (item, place) in qap.pins() {
        faults[item * n..][..n].fill(1.0);
        faults[item * n + place] = 0.0;
    }
    for (item, place) in qap.forbidden() {
        faults[item * n + place] = 1.0;
    }
    let assignment = LinearAssignment::of(n, &faults).column_of;
    (0..n).all(|item| faults[item * n + assignment[item]] == 0.0).then_some(assignment)
}
