//! A face of the semidefinite cone.

use crate::kernels::{Dense, Eigen, Packing, Subspace, Team};

/// The positive semidefinite matrices whose range lies in a given subspace.
#[derive(Clone)]
pub struct Face {
    pub subspace: Subspace,
}

/// The matrix weight · vector vectorᵀ.
pub struct Term {
    pub weight: f64,
    pub vector: Vec<f64>,
}

impl Face {
    /// The matrices that have the all-ones vector in their kernel.
    pub fn centred(n: usize) -> Self {
        Self::scaled(&vec![1.0; n])
    }

    /// The matrices D F D, for F in that face.
    pub fn scaled(diagonal: &[f64]) -> Self {
        Self {
            subspace: Subspace::orthogonal_to(&Vec::from_iter(
                diagonal.iter().map(|scale| scale.recip()),
            )),
        }
    }

    pub fn order(&self) -> usize {
        self.subspace.order()
    }

    pub fn dimension(&self) -> usize {
        self.subspace.inside.len()
    }

    pub fn packing(&self) -> Packing {
        Packing(self.order())
    }

    /// A function from a stored matrix to its eigenvalues and eigenvectors on the subspace.
    pub fn spectra(&self) -> impl FnMut(&[f64]) -> Vec<Term> {
        let n = self.order();
        let mut matrix = Dense::zeros(n, n);
        let mut eigen = Eigen::new(n, self.dimension(), false, Team::ALONE);
        move |packed| {
            self.packing().unpack(packed, &mut matrix);
            eigen.decompose(&mut matrix, &self.subspace);
            let term = |(k, &weight): (usize, &f64)| Term {
                weight,
                vector: eigen.vectors.column(k)[..n].to_vec(),
            };
            eigen.values.iter().enumerate().map(term).collect()
        }
    }
}
