//! A face of the semidefinite cone.

use faer::Mat;

use crate::kernels::simd::Real;
use crate::kernels::{Dense, Eigen, Packing, Team};

/// The positive semidefinite matrices whose range lies in a given subspace.
pub struct Face {
    /// Orthogonal. The first `dimension` columns span the subspace.
    basis: Mat<f64>,
    pub dimension: usize,
}

/// The matrix weight · vector vectorᵀ.
pub struct Term {
    pub weight: f64,
    pub vector: Vec<f64>,
}

/// A face's basis in working precision.
pub(super) struct Basis<T> {
    pub inside: Dense<T>,
    pub inside_transposed: Dense<T>,
    pub outside: Dense<T>,
}

impl<T: Real> Basis<T> {
    /// Those inside come first.
    pub fn column(&self, k: usize) -> &[T] {
        let inside = self.inside.view().ncols();
        if k < inside { self.inside.column(k) } else { self.outside.column(k - inside) }
    }
}

impl Face {
    pub fn new(basis: Mat<f64>, dimension: usize) -> Self {
        Self { basis, dimension }
    }

    /// The matrices that have the all-ones vector in their kernel.
    pub fn centred(n: usize) -> Self {
        Self::scaled(&vec![1.0; n])
    }

    /// The matrices D F D, for F in that face.
    pub fn scaled(diagonal: &[f64]) -> Self {
        Self::new(basis_ending_in(&Vec::from_iter(diagonal.iter().map(|scale| scale.recip()))), diagonal.len() - 1)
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
    pub fn spectra(&self) -> impl FnMut(&[f64]) -> Vec<Term> {
        let (n, basis) = (self.order(), self.basis::<f64>());
        let (mut matrix, mut eigen) = (Dense::zeros(n, n), Eigen::new(n, self.dimension, false, Team::ALONE));
        move |packed| {
            self.packing().unpack(packed, &mut matrix);
            eigen.decompose(&matrix, &basis.inside, &basis.inside_transposed);
            eigen
                .values
                .iter()
                .enumerate()
                .map(|(k, &weight)| Term { weight, vector: eigen.vectors.column(k)[..n].to_vec() })
                .collect()
        }
    }
}

/// The reflection whose last column is the given positive vector, normalised and negated.
pub fn basis_ending_in(vector: &[f64]) -> Mat<f64> {
    let (n, length) = (vector.len(), vector.iter().map(|x| x * x).sum::<f64>().sqrt());
    let normal: Vec<f64> = (0..n).map(|i| vector[i] / length + f64::from(i == n - 1)).collect();
    Mat::from_fn(n, n, |i, j| f64::from(i == j) - normal[i] * normal[j] / normal[n - 1])
}
