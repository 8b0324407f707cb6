//! The Gilmore-Lawler bound: a linear assignment whose costs are least scalar products.

use tourbound_control::Status;
use tourbound_model::{Qap, WeightedEdge};

use crate::relax::Proposal;
use crate::relax::rounding::Rounding;

pub(crate) fn solve(qap: &Qap) -> Proposal {
    let (n, (rows_of_a, rows_of_b)) = (qap.size(), qap.sorted_rows());
    let cost = |i: usize, a: usize| {
        let product: f64 = rows_of_a[i].iter().zip(&rows_of_b[a]).map(|(x, y)| x * y).sum();
        product + qap.a[i * n + i] * qap.b[a * n + a] + qap.linear[i * n + a]
    };
    let (assignment, potentials) =
        cheapest_assignment(n, &(0..n * n).map(|at| cost(at / n, at % n)).collect::<Vec<f64>>());
    let rounding = Rounding::fitting(potentials.iter().copied().chain([qap.largest_term()]));
    let support = assignment.into_iter().enumerate().map(|(item, place)| WeightedEdge::new(item, place, 1.0)).collect();
    Proposal { support, ..Proposal::new(Some(rounding.multipliers(&potentials)), Status::Converged) }
}

/// The assignment that agrees most with the shares of items at places.
pub(crate) fn nearest_assignment(n: usize, shares: &[WeightedEdge]) -> Vec<usize> {
    let mut losses = vec![0.0; n * n];
    for share in shares.iter() {
        losses[share.u * n + share.v] = -share.value;
    }
    cheapest_assignment(n, &losses).0
}

/// The Hungarian method by shortest paths: each row's column, and optimal column potentials.
fn cheapest_assignment(n: usize, costs: &[f64]) -> (Vec<usize>, Vec<f64>) {
    let (mut column_of, mut row_of) = (vec![0; n], vec![None::<usize>; n]);
    let mut potentials = vec![0.0; n];
    for root in 0..n {
        let mut distance: Vec<f64> = (0..n).map(|column| costs[root * n + column] - potentials[column]).collect();
        let (mut reached_from, mut settled) = (vec![root; n], vec![false; n]);
        let mut column = loop {
            let open = (0..n).filter(|&column| !settled[column]);
            let nearest = open.min_by(|&a, &b| distance[a].total_cmp(&distance[b])).expect("a column is still free");
            let Some(row) = row_of[nearest] else { break nearest };
            settled[nearest] = true;
            let base = distance[nearest] - costs[row * n + nearest] + potentials[nearest];
            for column in (0..n).filter(|&column| !settled[column]) {
                let through = base + costs[row * n + column] - potentials[column];
                if through < distance[column] {
                    (distance[column], reached_from[column]) = (through, row);
                }
            }
        };
        for other in (0..n).filter(|&other| settled[other]) {
            potentials[other] += distance[other] - distance[column];
        }
        loop {
            let row = reached_from[column];
            row_of[column] = Some(row);
            column = std::mem::replace(&mut column_of[row], column);
            if row == root {
                break;
            }
        }
    }
    (column_of, potentials)
}
