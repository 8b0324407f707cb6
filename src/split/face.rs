//! A face of the semidefinite cone, and how its matrices lie in the state vector.

use std::f64::consts::SQRT_2;

use faer::Mat;

use super::Team;
use super::dense::Dense;
use super::eigen::Eigen;
use super::simd::{Real, padded};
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

    pub(super) fn unpack<T: Real>(self, packed: &[T], matrix: &mut Dense<T>) {
        let (stride, diagonal) = (matrix.stride(), &packed[self.diagonal_start()..]);
        let values = matrix.values_mut();
        for v in 0..self.0 {
            let (earlier, column) = values.split_at_mut(v * stride);
            let above = &packed[v * v.saturating_sub(1) / 2..][..v];
            column[..v].copy_from_slice(above);
            column[v] = diagonal[v] * T::of(SQRT_2);
            earlier.chunks_exact_mut(stride).zip(above).for_each(|(mirror, &entry)| mirror[v] = entry);
        }
    }

    /// Stores M + Mᵀ.
    pub(super) fn pack_with_transpose<T: Real>(self, matrix: &Dense<T>, packed: &mut [T]) {
        let (off_diagonal, diagonal) = packed.split_at_mut(self.diagonal_start());
        for v in 0..self.0 {
            let (column, mirrors) = (matrix.column(v), matrix.values().chunks_exact(matrix.stride()));
            let above = &mut off_diagonal[v * v.saturating_sub(1) / 2..][..v];
            above.iter_mut().zip(column).zip(mirrors).for_each(|((to, &entry), mirror)| *to = entry + mirror[v]);
            diagonal[v] = column[v] * T::of(SQRT_2);
        }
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
