//! How a symmetric matrix lies in the state vector.

use std::array::from_fn;
use std::f64::consts::SQRT_2;

use pulp::Simd;

use super::dense::Dense;
use super::simd::{PADDING, Pack, Real, offsets, padded, vectorised};
use super::simplex::TILE;
use super::squares::{SIDE, Squares, transposed};

/// The number of pairs below `n`, and so the position of the first pair that has `n`.
#[inline(always)]
fn pair_count(n: usize) -> usize {
    n * n.saturating_sub(1) / 2
}

/// The position of the pair {u, v} in a list of all pairs: (0,1), (0,2), (1,2), (0,3) and so on.
#[inline]
pub fn pair_index(u: usize, v: usize) -> usize {
    pair_count(u.max(v)) + u.min(v)
}

/// All pairs u < v below `n`, in the order of [`pair_index`].
pub fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(|v| (0..v).map(move |u| (u, v)))
}

/// How a symmetric matrix of this order is stored: the pairs, padding, then the diagonal over √2.
/// Lengths in the state are then Frobenius norms, over √2.
#[derive(Clone, Copy)]
pub struct Packing(pub usize);

impl Packing {
    #[inline]
    pub fn diagonal_start(self) -> usize {
        pair_count(self.0).next_multiple_of(TILE)
    }

    /// The length of a list of the pairs alone.
    pub fn padded_pairs(self) -> usize {
        padded(pair_count(self.0))
    }

    pub fn len(self) -> usize {
        self.diagonal_start() + padded(self.0)
    }

    /// Where an entry is stored, and the factor that it is stored with.
    #[inline]
    pub fn locate(self, u: usize, v: usize) -> (usize, f64) {
        if u == v { (self.diagonal_start() + u, 1.0 / SQRT_2) } else { (pair_index(u, v), 1.0) }
    }

    /// The factors that take a stored M to D M D, for a diagonal D.
    pub fn congruence<T: Real>(self, diagonal: &[f64]) -> Vec<T> {
        let mut factors: Vec<T> =
            pairs(self.0).map(|(u, v)| T::of(diagonal[u] * diagonal[v])).collect();
        factors.resize(self.diagonal_start(), T::ONE);
        factors.extend(diagonal.iter().map(|entry| T::of(entry * entry)));
        factors.resize(self.len(), T::ONE);
        factors
    }

    /// One entry of a stored matrix.
    pub fn entry(self, packed: &[f64], u: usize, v: usize) -> f64 {
        let (at, factor) = self.locate(u, v);
        packed[at] / factor
    }

    /// Columns are copied in whole packs. What runs over is overwritten, or is left in padding
    /// rows, which no result depends on.
    pub fn unpack<T: Real>(self, packed: &[T], matrix: &mut Dense<T>) {
        let n = self.0;
        let stride = matrix.stride();
        let diagonal = &packed[self.diagonal_start()..];
        let values = matrix.reshape(n, n.next_multiple_of(SIDE)).values_mut();
        vectorised!(|simd| {
            for (v, column) in values.chunks_exact_mut(stride).enumerate().take(n) {
                column[stride - PADDING..][..PADDING].fill(T::ZERO);
                copy_padded(simd, column, &packed[pair_count(v)..], v);
                column[v] = diagonal[v] * T::of(SQRT_2);
            }
            let mut squares = Squares::of(values, stride, n.div_ceil(SIDE));
            for v in 0..n.div_ceil(SIDE) {
                for u in 0..v {
                    squares.set(v, u, transposed(squares.get(u, v)));
                }
                let mut corner = squares.get(v, v);
                for (row, column) in pairs(SIDE) {
                    corner[row][column] = corner[column][row];
                }
                squares.set(v, v, corner);
            }
        });
        matrix.reshape(n, n);
    }

    /// Stores M + Mᵀ, and spoils M.
    pub fn pack_with_transpose<T: Real>(self, matrix: &mut Dense<T>, packed: &mut [T]) {
        let n = self.0;
        let stride = matrix.stride();
        let start = self.diagonal_start();
        let values = matrix.reshape(n, n.next_multiple_of(SIDE)).values_mut();
        vectorised!(|simd| {
            let mut squares = Squares::of(values, stride, n.div_ceil(SIDE));
            for v in 0..n.div_ceil(SIDE) {
                for u in 0..v + 1 {
                    let own = squares.get(u, v);
                    let other = transposed(squares.get(v, u));
                    squares.set(u, v, from_fn(|j| from_fn(|i| own[j][i] + other[j][i])));
                }
            }
            for (v, column) in values.chunks_exact(stride).enumerate().take(n) {
                copy_padded(simd, &mut packed[pair_count(v)..], column, v);
            }
            packed[pair_count(n)..].fill(T::ZERO);
            for v in 0..n {
                packed[start + v] = values[v * (stride + 1)] * T::of(SQRT_2 / 2.0);
            }
        });
        values[n * stride..].fill(T::ZERO);
        matrix.reshape(n, n);
    }
}

/// Copies `len` numbers and the rest of their last pack.
#[inline(always)]
fn copy_padded<T: Real, S: Simd>(simd: S, to: &mut [T], from: &[T], len: usize) {
    let to = &mut to[..padded(len)];
    let from = &from[..padded(len)];
    for at in offsets(simd, from) {
        Pack::load(simd, from, at).store(to, at);
    }
}
