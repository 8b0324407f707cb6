//! The solution of a semidefinite relaxation and its dual, as matrices of doubles.

use faer::Mat;
use tourbound_certificate::{Certificate, Proof};
use tourbound_check::proof::Factor;
use tourbound_sdp::kernels::pair_index;

use crate::scheme::Matrix;

/// Symmetric matrices with nothing on their diagonals, each from a list of its pairs.
pub(super) fn matrices(lists: &[Vec<f64>]) -> Vec<Matrix> {
    let matrix = |pairs: &Vec<f64>| {
        let order = (2 * pairs.len()).isqrt() + 1;
        square(order, |u, v| if u == v { 0.0 } else { pairs[pair_index(u, v)] })
    };
    lists.iter().map(matrix).collect()
}

/// The semidefinite matrix G Gᵀ of each factor of a relaxation's certificate, in units of the cost.
pub fn duals(certificate: &Certificate) -> Vec<Matrix> {
    let (Proof::Tours(parts) | Proof::Assignments(parts) | Proof::InScheme(parts)) =
        &certificate.proof
    else {
        return Vec::new();
    };
    let mut factors: Vec<&Factor> = parts.blocks.iter().map(|block| &block.factor).collect();
    factors.extend(parts.scheme.iter().flat_map(|dual| &dual.blocks).map(|block| &block.factor));
    factors.extend(parts.lift.iter().map(|lift| &*lift.factor));
    if !parts.connectivity.is_empty() {
        factors.push(&parts.connectivity);
    }
    let unit = libm::scalbn(1.0, -parts.shift);
    let product = |factor: &Factor| {
        let columns = factor.iter().map(Vec::len).max().unwrap_or(0);
        let entry = |u: usize, k: usize| factor[u].get(k).map_or(0.0, |&entry| f64::from(entry));
        let g = Mat::from_fn(factor.len(), columns, entry);
        let z = &g * g.transpose();
        square(factor.len(), |u, v| unit * z[(v, u)])
    };
    factors.into_iter().map(product).collect()
}

fn square(order: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..order).map(|u| (0..order).map(|v| entry(u, v)).collect()).collect()
}
