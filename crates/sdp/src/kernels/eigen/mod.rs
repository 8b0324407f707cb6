//! The eigendecomposition of a symmetric matrix on a subspace.
//!
//! Householder reduction on padded columns,
//! and then twisted factorisations in single precision and QL in double:
//! several times faster than faer's divide and conquer.
//! faer takes the large matrices in double, and the plain path.

pub(crate) mod householder;
pub(crate) mod jacobi;
pub(crate) mod rotations;
pub(crate) mod twisted;

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};

use tourbound_control::Budget;

use super::Team;
use super::dense::Dense;
use super::simd::{PADDING, Real, vectorised};
use super::squares::transpose;
use super::subspace::Subspace;
use householder::Householder;
use rotations::{Rotations, eigenvalues};
use twisted::{Twisted, shake};

const CACHED_BYTES: usize = 1 << 20;
/// So many vectors are finished together, while they are in cache.
const BAND: usize = 48;

/// The workspace and the result of decompositions of one size.
pub struct Eigen<T> {
    /// In ascending order.
    pub values: Vec<f64>,
    /// A column for each value, in the coordinates of the whole space.
    pub vectors: Dense<T>,
    /// Once it is spent, a decomposition is given up and its result is void.
    pub halt: Budget,
    reduction: Householder<T>,
    uses_library: bool,
    team: Team,
}

/// The eigenvectors, before they are taken back to the whole space.
enum Found<T> {
    /// They have yet to be computed from this tridiagonal matrix.
    Tridiagonal { diagonal: Vec<f64>, off_diagonal: Vec<f64> },
    /// As columns, with the one for each value.
    /// Unless they are the library's, they are of the tridiagonal matrix.
    Columns(Dense<T>, Vec<usize>),
}

impl<T: Real> Eigen<T> {
    /// For matrices of order `n` on a subspace of dimension `k`.
    pub fn new(n: usize, k: usize, plain: bool, team: Team) -> Self {
        let uses_library = plain || (!T::IS_SINGLE && k * k * size_of::<T>() > CACHED_BYTES);
        Self {
            values: vec![0.0; k],
            vectors: Dense::zeros(n, k),
            halt: Budget::unlimited(),
            reduction: Householder::new(k),
            uses_library,
            team,
        }
    }

    /// Decomposes Vᵀ A V, where the orthonormal columns of V span the subspace. It spoils A.
    pub fn decompose(&mut self, a: &mut Dense<T>, subspace: &Subspace) {
        self.restrict(a, subspace);
        let found = if self.uses_library { Some(self.by_library()) } else { self.by_reduction() };
        let Some(found) = found else { return };
        let Self { values, vectors, halt, reduction, uses_library, team } = self;
        let n = subspace.order();
        let k = values.len();
        let stride = vectors.stride();
        let bands = vectors.values_mut().chunks_mut(BAND * stride).enumerate();
        team.run(bands.take_while(|_| !halt.is_spent()), |(band, vectors)| {
            let first = band * BAND;
            let count = vectors.len() / stride;
            let mut rows = Dense::zeros(count, n);
            found.write_rows(first, &values[first..][..count], rows.reshape(count, k));
            if !*uses_library {
                reduction.reflect_back(&mut rows);
            }
            rows.reshape(count, n).spread_columns(&subspace.inside);
            vectorised!(|simd| subspace.reflect(simd, &mut rows));
            transpose(rows.values(), rows.stride(), [count, n], vectors, stride);
        });
    }

    /// Forms Vᵀ A V.
    fn restrict(&mut self, a: &mut Dense<T>, subspace: &Subspace) {
        let n = subspace.order();
        let k = self.values.len();
        vectorised!(|simd| subspace.reflect(simd, a));
        a.keep_columns(&subspace.inside);
        let turned = self.vectors.reshape(k, n);
        a.transpose_into([n, k], turned);
        vectorised!(|simd| subspace.reflect(simd, turned));
        for (to, &from) in subspace.inside.iter().enumerate() {
            self.reduction.matrix.column_mut(to).copy_from_slice(turned.column(from));
        }
        a.reshape(n, n);
        self.vectors.reshape(n, k).values_mut().fill(T::ZERO);
    }

    fn by_reduction(&mut self) -> Option<Found<T>> {
        let k = self.values.len();
        let values = &mut self.values;
        let mut off_diagonal = vec![0.0; k];
        vectorised!(|simd| self.reduction.reduce(simd, values, &mut off_diagonal, &self.halt));
        if self.halt.is_spent() {
            return None;
        }
        self.reduction.gather();
        if T::IS_SINGLE {
            shake(values, &off_diagonal);
            let found =
                Found::Tridiagonal { diagonal: values.clone(), off_diagonal: off_diagonal.clone() };
            vectorised!(|_simd| eigenvalues(values, &mut off_diagonal));
            values.sort_by(f64::total_cmp);
            return Some(found);
        }
        let mut rotations = Rotations::default();
        let mut columns = Dense::from_fn(k, k, |i, j| f64::from(i == j));
        vectorised!(|simd| {
            rotations.diagonalise(values, &mut off_diagonal);
            rotations.apply(simd, &mut columns);
        });
        let mut order = Vec::from_iter(0..k);
        order.sort_by(|&i, &j| values[i].total_cmp(&values[j]));
        values.sort_by(f64::total_cmp);
        Some(Found::Columns(columns, order))
    }

    fn by_library(&mut self) -> Found<T> {
        let k = self.values.len();
        let par = self.team.par();
        let mut values = vec![T::ZERO; k];
        let mut columns = Dense::zeros(k, k);
        let mut scratch = MemBuffer::new(self_adjoint_evd_scratch::<T>(
            k,
            ComputeEigenvectors::Yes,
            par,
            Default::default(),
        ));
        // Only NaN makes it fail, and the checker then finds the bound worthless.
        let _ = self_adjoint_evd(
            self.reduction.matrix.view().subrows(0, k),
            DiagMut::from_slice_mut(&mut values),
            Some(columns.view_mut().subrows_mut(0, k)),
            par,
            MemStack::new(&mut scratch),
            Default::default(),
        );
        self.values = values.into_iter().map(T::wide).collect();
        Found::Columns(columns, (0..k).collect())
    }
}

impl<T: Real> Found<T> {
    /// Writes the vectors of some values in a row, from this position on.
    fn write_rows(&self, first: usize, values: &[f64], rows: &mut Dense<T>) {
        let stride = rows.stride();
        match self {
            Self::Tridiagonal { diagonal, off_diagonal } => vectorised!(|_simd| {
                let mut twisted = Twisted::new(diagonal.len());
                for (group, values) in values.chunks(PADDING).enumerate() {
                    twisted.vectors(
                        diagonal,
                        off_diagonal,
                        values,
                        &mut rows.values_mut()[group * PADDING..],
                        stride,
                    );
                }
            }),
            Self::Columns(columns, order) => {
                for (row, &own) in order[first..][..values.len()].iter().enumerate() {
                    for (to, &entry) in
                        rows.values_mut().chunks_exact_mut(stride).zip(columns.column(own))
                    {
                        to[row] = entry;
                    }
                }
            }
        }
    }
}
