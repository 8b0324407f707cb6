//! A scale for each row of the blocks, which is to a row what the penalty is to the whole.
//!
//! D F D is semidefinite just if F is. A larger D_u magnifies row u of the primal and shrinks that
//! of the dual, so it goes to the rows whose dual has far to move: for tours, to the cities that
//! lie apart.

use crate::kernels::{Packing, Real, pairs};

/// A scale moves by this power of its row's imbalance.
/// An entry of D F D has two scales, and a half would cancel it.
const RESPONSE: f64 = 0.25;
const RANGE: [f64; 2] = [0.25, 4.0];

/// How far each row of the blocks moved, squared.
pub(super) fn row_travel<T: Real>(packing: Packing, now: &[T], before: &[T]) -> Vec<f64> {
    let mut squares = vec![T::ZERO; packing.len()];
    for (now, before) in now.chunks_exact(packing.len()).zip(before.chunks_exact(packing.len())) {
        for ((square, &now), &before) in squares.iter_mut().zip(now).zip(before) {
            *square += (now - before) * (now - before);
        }
    }
    let mut rows: Vec<f64> =
        squares[packing.diagonal_start()..][..packing.0].iter().map(|x| 2.0 * x.wide()).collect();
    for ((u, v), square) in pairs(packing.0).zip(squares) {
        rows[u] += square.wide();
        rows[v] += square.wide();
    }
    rows
}

/// What to multiply the scales by, given the squared travel of each row on both sides.
pub(super) fn factors(scales: &[f64], primal: &[f64], dual: &[f64]) -> Option<Vec<f64>> {
    let imbalances: Vec<f64> =
        dual.iter().zip(primal).map(|(dual, primal)| 0.5 * (dual / primal).ln()).collect();
    let mean = imbalances.iter().sum::<f64>() / scales.len() as f64;
    let factor = |(scale, imbalance): (&f64, &f64)| {
        (scale * (RESPONSE * (imbalance - mean)).exp()).clamp(RANGE[0], RANGE[1]) / scale
    };
    mean.is_finite().then(|| scales.iter().zip(&imbalances).map(factor).collect())
}

/// The same primal and dual point, once the scales have been multiplied by these factors.
pub(super) fn rescale<T: Real>(primal: &mut [T], dual: &mut [T], factors: &[f64]) {
    congruence(primal, factors);
    congruence(dual, &Vec::from_iter(factors.iter().map(|factor| factor.recip())));
}

/// Takes each block M to D M D.
fn congruence<T: Real>(blocks: &mut [T], diagonal: &[f64]) {
    let factors = Packing(diagonal.len()).congruence::<T>(diagonal);
    for block in blocks.chunks_exact_mut(factors.len()) {
        for (entry, &factor) in block.iter_mut().zip(&factors) {
            *entry *= factor;
        }
    }
}
