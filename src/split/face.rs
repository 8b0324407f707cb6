//! A face of the semidefinite cone, and how its matrices lie in the state vector.

use std::f64::consts::SQRT_2;

use faer::Mat;

use super::Team;
use super::dense::Dense;
use super::eigen::Eigen;
use super::simd::{PADDING, Pack, Real, offsets, padded, vectorised};
use super::simplex::TILE;

/// The position of the pair {u, v} in a list of all pairs: (0,1), (0,2), (1,2), (0,3) and so on.
#[inline]
pub(crate) fn pair_index(u: usize, v: usize) -> usize {
    u.max(v) * (u.max(v) - 1) / 2 + u.min(v)
}

/// All pairs u < v below `n`, in the order of [`pair_index`].
pub(crate) fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(|v| (0..v).map(move |u| (u, v)))
}

/// How a symmetric matrix of this order is stored: the pairs, padding, then the diagonal over √2.
/// Lengths in the state are then Frobenius norms, over √2.
#[derive(Clone, Copy)]
pub(crate) struct Packing(pub usize);

impl Packing {
    pub fn diagonal_start(self) -> usize {
        (self.0 * (self.0 - 1) / 2).next_multiple_of(TILE)
    }

    /// The length of a list of the pairs alone.
    pub fn padded_pairs(self) -> usize {
        padded(self.0 * (self.0 - 1) / 2)
    }

    pub fn len(self) -> usize {
        self.diagonal_start() + padded(self.0)
    }

    /// Where an entry is stored, and the factor that it is stored with.
    pub fn locate(self, u: usize, v: usize) -> (usize, f64) {
        if u == v { (self.diagonal_start() + u, 1.0 / SQRT_2) } else { (pair_index(u, v), 1.0) }
    }

    /// One entry of a stored matrix.
    pub fn entry(self, packed: &[f64], u: usize, v: usize) -> f64 {
        let (at, factor) = self.locate(u, v);
        packed[at] / factor
    }

    /// Columns are copied in whole packs. What runs over is below the diagonal, and is overwritten.
    pub(super) fn unpack<T: Real>(self, packed: &[T], matrix: &mut Dense<T>) {
        let (n, stride, diagonal) = (self.0, matrix.stride(), &packed[self.diagonal_start()..]);
        let values = matrix.reshape(n, n.next_multiple_of(SQUARE)).values_mut();
        vectorised!(|simd| {
            for (v, column) in values.chunks_exact_mut(stride).enumerate().take(n) {
                column[stride - PADDING..].fill(T::ZERO);
                for at in offsets(simd, &column[..padded(v)]) {
                    Pack::load(simd, packed, v * (v - 1) / 2 + at).store(column, at);
                }
                column[v] = diagonal[v] * T::of(SQRT_2);
            }
            for v in (0..n).step_by(SQUARE) {
                for u in (0..v).step_by(SQUARE) {
                    write_square(values, stride, v, u, transposed_square(values, stride, u, v));
                }
                for (row, column) in [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)] {
                    values[(v + row) * stride + v + column] = values[(v + column) * stride + v + row];
                }
            }
        });
        matrix.reshape(n, n);
    }

    /// Stores M + Mᵀ, and spoils M.
    pub(super) fn pack_with_transpose<T: Real>(self, matrix: &mut Dense<T>, packed: &mut [T]) {
        let (n, stride, start) = (self.0, matrix.stride(), self.diagonal_start());
        let values = matrix.reshape(n, n.next_multiple_of(SQUARE)).values_mut();
        vectorised!(|simd| {
            for v in (0..n).step_by(SQUARE) {
                for u in (0..=v).step_by(SQUARE) {
                    let mut sum = transposed_square(values, stride, v, u);
                    for (column, sum) in sum.iter_mut().enumerate() {
                        let own = &values[(v + column) * stride + u..][..SQUARE];
                        *sum = [sum[0] + own[0], sum[1] + own[1], sum[2] + own[2], sum[3] + own[3]];
                    }
                    write_square(values, stride, u, v, sum);
                }
            }
            for (v, column) in values.chunks_exact(stride).enumerate().take(n) {
                for at in offsets(simd, &column[..padded(v)]) {
                    Pack::load(simd, column, at).store(packed, v * (v - 1) / 2 + at);
                }
            }
            packed[n * (n - 1) / 2..].fill(T::ZERO);
            for v in 0..n {
                packed[start + v] = values[v * (stride + 1)] * T::of(SQRT_2 / 2.0);
            }
        });
        values[n * stride..].fill(T::ZERO);
        matrix.reshape(n, n);
    }
}

/// Matrices are transposed in squares of this side, which the compiler turns into shuffles.
const SQUARE: usize = 4;

#[inline(always)]
fn transposed_square<T: Real>(values: &[T], stride: usize, row: usize, column: usize) -> [[T; SQUARE]; SQUARE] {
    let from = &values[column * stride + row..];
    let (a, b, c, d) =
        (&from[..SQUARE], &from[stride..][..SQUARE], &from[2 * stride..][..SQUARE], &from[3 * stride..][..SQUARE]);
    [[a[0], b[0], c[0], d[0]], [a[1], b[1], c[1], d[1]], [a[2], b[2], c[2], d[2]], [a[3], b[3], c[3], d[3]]]
}

#[inline(always)]
fn write_square<T: Real>(values: &mut [T], stride: usize, row: usize, column: usize, square: [[T; SQUARE]; SQUARE]) {
    for (offset, entries) in square.iter().enumerate() {
        values[(column + offset) * stride + row..][..SQUARE].copy_from_slice(entries);
    }
}

/// The positive semidefinite matrices whose range lies in a given subspace.
pub(crate) struct Face {
    /// Orthogonal. The first `dimension` columns span the subspace.
    basis: Mat<f64>,
    pub dimension: usize,
}

/// A face's basis in working precision.
pub(super) struct Basis<T> {
    pub inside: Dense<T>,
    pub inside_transposed: Dense<T>,
    pub outside: Dense<T>,
}

impl Face {
    pub fn new(basis: Mat<f64>, dimension: usize) -> Self {
        Self { basis, dimension }
    }

    /// The matrices that have the all-ones vector in their kernel.
    pub fn centred(n: usize) -> Self {
        Self::new(basis_ending_in(&vec![1.0; n]), n - 1)
    }

    pub fn order(&self) -> usize {
        self.basis.nrows()
    }

    pub fn packing(&self) -> Packing {
        Packing(self.order())
    }

    pub(super) fn basis<T: Real>(&self) -> Basis<T> {
        let (n, k) = (self.order(), self.dimension);
        Basis {
            inside: Dense::from_fn(n, k, |i, j| self.basis[(i, j)]),
            inside_transposed: Dense::from_fn(k, n, |i, j| self.basis[(j, i)]),
            outside: Dense::from_fn(n, n - k, |i, j| self.basis[(i, k + j)]),
        }
    }

    /// A function from a stored matrix to its eigenvalues and eigenvectors on the subspace.
    pub fn spectra(&self) -> impl FnMut(&[f64]) -> Vec<(f64, Vec<f64>)> {
        let (n, basis) = (self.order(), self.basis::<f64>());
        let (mut matrix, mut eigen) = (Dense::zeros(n, n), Eigen::new(n, self.dimension, false, Team::ALONE));
        move |packed| {
            self.packing().unpack(packed, &mut matrix);
            eigen.decompose(&matrix, &basis.inside, &basis.inside_transposed);
            eigen.values.iter().enumerate().map(|(k, &value)| (value, eigen.vectors.column(k)[..n].to_vec())).collect()
        }
    }
}

/// The reflection whose last column is the given positive vector, normalised and negated.
pub(crate) fn basis_ending_in(vector: &[f64]) -> Mat<f64> {
    let (n, length) = (vector.len(), vector.iter().map(|x| x * x).sum::<f64>().sqrt());
    let normal: Vec<f64> = (0..n).map(|i| vector[i] / length + f64::from(i == n - 1)).collect();
    Mat::from_fn(n, n, |i, j| f64::from(i == j) - normal[i] * normal[j] / normal[n - 1])
}
