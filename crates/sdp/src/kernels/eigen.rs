//! The eigendecomposition of a symmetric matrix on a subspace.
//!
//! Householder reduction and QL on padded columns: several times faster than faer's
//! divide and conquer while the matrix fits in cache. faer takes the rest, and the plain path.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};

use super::Team;
use super::dense::Dense;
use super::householder::Householder;
use super::product::multiply;
use super::rotations::Rotations;
use super::simd::{Real, vectorised};

const CACHED_BYTES: usize = 1 << 20;

/// The workspace and the result of decompositions of one size.
pub struct Eigen<T> {
    /// In no particular order.
    pub values: Vec<f64>,
    /// A column for each value, in the coordinates of the whole space.
    pub vectors: Dense<T>,
    off_diagonal: Vec<f64>,
    reduction: Householder<T>,
    rotations: Rotations<T>,
    library: Option<Library<T>>,
    team: Team,
}

/// faer's results and scratch memory, if faer does the work.
struct Library<T> {
    values: Vec<T>,
    vectors: Dense<T>,
    scratch: MemBuffer,
}

impl<T: Real> Eigen<T> {
    /// For matrices of order `n` on a subspace of dimension `k`.
    pub fn new(n: usize, k: usize, plain: bool, team: Team) -> Self {
        let scratch = || self_adjoint_evd_scratch::<T>(k, ComputeEigenvectors::Yes, team.par(), Default::default());
        let library =
            || Library { values: vec![T::ZERO; k], vectors: Dense::zeros(k, k), scratch: MemBuffer::new(scratch()) };
        Self {
            values: vec![0.0; k],
            vectors: Dense::zeros(n, k),
            off_diagonal: vec![0.0; k],
            reduction: Householder::new(k),
            rotations: Rotations::default(),
            library: (plain || k * k * size_of::<T>() > CACHED_BYTES).then(library),
            team,
        }
    }

    /// Decomposes Vᵀ A V, where the orthonormal columns of V span the subspace.
    pub fn decompose(&mut self, a: &Dense<T>, v: &Dense<T>, v_transposed: &Dense<T>) {
        let (n, k, team) = (a.view().ncols(), self.values.len(), self.team);
        multiply(self.vectors.view_mut(), false, a.view(), v.view().subrows(0, n), team);
        let reduced = &mut self.reduction.matrix;
        multiply(reduced.view_mut(), false, v_transposed.view(), self.vectors.view().subrows(0, n), team);
        if let Some(Library { values, vectors, scratch }) = &mut self.library {
            // Only NaN makes it fail, and the checker then finds the bound worthless.
            let _ = self_adjoint_evd(
                reduced.view().subrows(0, k),
                DiagMut::from_slice_mut(values),
                Some(vectors.view_mut().subrows_mut(0, k)),
                team.par(),
                MemStack::new(scratch),
                Default::default(),
            );
            self.values.iter_mut().zip(values).for_each(|(to, from)| *to = from.wide());
            return multiply(self.vectors.view_mut(), false, v.view(), vectors.view().subrows(0, k), team);
        }
        self.vectors.values_mut().copy_from_slice(v.values());
        vectorised!(|simd| self.reduction.reduce(simd, &mut self.values, &mut self.off_diagonal));
        vectorised!(|simd| self.reduction.reflect(simd, &mut self.vectors));
        vectorised!(|simd| {
            self.rotations.diagonalise(&mut self.values, &mut self.off_diagonal);
            self.rotations.apply(simd, &mut self.vectors);
        });
    }
}
