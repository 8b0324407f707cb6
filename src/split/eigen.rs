//! The eigendecomposition of a symmetric matrix on a subspace.
//!
//! Householder reduction and implicit QL on padded columns: several times faster than faer's
//! divide and conquer while the matrix fits in cache. faer takes the rest, and the plain path.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{MatMut, MatRef};
use pulp::Simd;

use super::Team;
use super::dense::Dense;
use super::product::multiply;
use super::simd::{Aligned, Pack, Real, offsets, padded, vectorised};

const CACHED_BYTES: usize = 1 << 20;
const MAX_SWEEPS: usize = 60;

/// The workspace and the result of decompositions of one size.
pub(crate) struct Eigen<T> {
    /// In no particular order.
    pub values: Vec<f64>,
    /// A column for each value, in the coordinates of the whole space.
    pub vectors: Dense<T>,
    off_diagonal: Vec<f64>,
    reduced: Dense<T>,
    rotation: Dense<T>,
    image: Aligned<T>,
    /// faer's scratch memory, if faer does the work.
    library: Option<MemBuffer>,
    team: Team,
}

impl<T: Real> Eigen<T> {
    /// For matrices of order `n` on a subspace of dimension `k`.
    pub fn new(n: usize, k: usize, plain: bool, team: Team) -> Self {
        let scratch = || self_adjoint_evd_scratch::<T>(k, ComputeEigenvectors::Yes, team.par(), Default::default());
        Self {
            values: vec![0.0; k],
            vectors: Dense::zeros(n, k),
            off_diagonal: vec![0.0; k],
            reduced: Dense::zeros(k, k),
            rotation: Dense::zeros(k, k),
            image: Aligned::zeros(padded(k)),
            library: (plain || k * k * size_of::<T>() > CACHED_BYTES).then(|| MemBuffer::new(scratch())),
            team,
        }
    }

    /// Decomposes Vᵀ A V, where the orthonormal columns of V span the subspace.
    pub fn decompose(&mut self, a: &Dense<T>, v: &Dense<T>, v_transposed: &Dense<T>) {
        let (n, k, team) = (a.view().ncols(), self.values.len(), self.team);
        multiply(self.vectors.view_mut(), false, a.view(), v.view().subrows(0, n), team);
        multiply(self.reduced.view_mut(), false, v_transposed.view(), self.vectors.view().subrows(0, n), team);
        if let Some(scratch) = &mut self.library {
            let (values, vectors) = (&mut self.image[..k], self.rotation.view_mut().subrows_mut(0, k));
            let (reduced, stack) = (self.reduced.view().subrows(0, k), MemStack::new(scratch));
            // Only NaN makes it fail, and the checker then finds the bound worthless.
            let _ = self_adjoint_evd(
                reduced,
                DiagMut::from_slice_mut(values),
                Some(vectors),
                team.par(),
                stack,
                Default::default(),
            );
            self.values.iter_mut().zip(values).for_each(|(to, from)| *to = from.wide());
            return multiply(self.vectors.view_mut(), false, v.view(), self.rotation.view().subrows(0, k), team);
        }
        vectorised!(|simd| {
            self.tridiagonalise(simd);
            self.gather_reflections(simd);
            multiply(self.vectors.view_mut(), false, v.view(), self.rotation.view().subrows(0, k).transpose(), team);
            self.diagonalise(simd);
        });
    }

    /// Clears the columns from the last to the first, and leaves in each its reflection I - v vᵀ.
    #[inline(always)]
    fn tridiagonalise<S: Simd>(&mut self, simd: S) {
        let stride = self.reduced.stride();
        for k in (1..self.values.len()).rev() {
            let (leading, rest) = self.reduced.values_mut().split_at_mut(k * stride);
            self.values[k] = rest[k].wide();
            let (v, w) = (&mut rest[..padded(k)], &mut self.image[..padded(k)]);
            v[k..].fill(T::ZERO);
            let (square, last) = (short_dot(simd, v, v), v[k - 1].wide());
            if square < 1e-30 {
                self.off_diagonal[k - 1] = 0.0;
                v.fill(T::ZERO);
                continue;
            }
            let target = -square.sqrt().copysign(last);
            self.off_diagonal[k - 1] = target;
            v[k - 1] = T::of(last - target);
            let scale = Pack::splat(simd, T::of(1.0 / (square - last * target).sqrt()));
            for at in offsets(simd, v) {
                (Pack::load(simd, v, at) * scale).store(v, at);
            }

            // A -= v wᵀ + w vᵀ, with w = A v - (vᵀ A v / 2) v.
            apply(w, leading, stride, &v[..k]);
            w[k..].fill(T::ZERO);
            add_multiple(simd, w, T::of(-0.5 * short_dot(simd, v, w)), v);
            for (j, column) in leading.chunks_exact_mut(stride).enumerate() {
                let (v_j, w_j) = (Pack::splat(simd, -v[j]), Pack::splat(simd, -w[j]));
                for at in offsets(simd, v) {
                    let once = Pack::load(simd, v, at).mul_add(w_j, Pack::load(simd, column, at));
                    Pack::load(simd, w, at).mul_add(v_j, once).store(column, at);
                }
            }
        }
        self.values[0] = self.reduced.values()[0].wide();
    }

    /// Multiplies the reflections out, into the transpose of the reducing matrix.
    #[inline(always)]
    fn gather_reflections<S: Simd>(&mut self, simd: S) {
        let stride = self.rotation.stride();
        let product = self.rotation.values_mut();
        product.fill(T::ZERO);
        product.iter_mut().step_by(stride + 1).for_each(|diagonal| *diagonal = T::ONE);
        for k in 1..self.values.len() {
            let (v, image) = (&self.reduced.column(k)[..k], &mut self.image[..padded(k)]);
            apply(image, product, stride, v);
            for (column, &v_j) in product.chunks_exact_mut(stride).zip(v) {
                add_multiple(simd, column, -v_j, image);
            }
        }
    }

    /// Implicit QL with Wilkinson's shift. The scalars are doubles in both precisions.
    #[inline(always)]
    fn diagonalise<S: Simd>(&mut self, simd: S) {
        let (d, e) = (&mut self.values[..], &mut self.off_diagonal[..]);
        let (n, stride) = (d.len(), self.vectors.stride());
        let vectors = self.vectors.values_mut();
        e[n - 1] = 0.0;
        let negligible = T::ROUNDING * d.iter().chain(e.iter()).fold(1e-100, |most, x| x.abs().max(most));
        for first in 0..n {
            for _ in 0..MAX_SWEEPS {
                let last = (first..n).find(|&m| e[m].abs() <= negligible).unwrap_or(first);
                if last == first {
                    break;
                }
                let slope = (d[first + 1] - d[first]) / (2.0 * e[first]);
                let mut g = d[last] - d[first] + e[first] / (slope + (slope * slope + 1.0).sqrt().copysign(slope));
                let (mut sine, mut cosine, mut sine_squared, mut moved) = (1.0, 1.0, 1.0, 0.0);
                for i in (first..last).rev() {
                    let (f, b, below) = (sine * e[i], cosine * e[i], d[i + 1] - moved);
                    // Latency is what counts here: the next division does not wait for this root.
                    let f_squared = sine_squared * (e[i] * e[i]);
                    let square = f_squared + g * g;
                    let (inverse, length) = (1.0 / square, square.sqrt());
                    let turn = (d[i] - below) * f + 2.0 * b * g;
                    (sine, cosine, sine_squared) = (f * inverse * length, g * inverse * length, f_squared * inverse);
                    (moved, g) = (f * turn * inverse, g * turn * inverse - b);
                    (d[i + 1], e[i + 1]) = (below + moved, length);
                    let (x, y) = vectors[i * stride..][..2 * stride].split_at_mut(stride);
                    rotate(simd, x, y, T::of(cosine), T::of(sine));
                }
                (d[first], e[first], e[last]) = (d[first] - moved, g, 0.0);
            }
        }
    }
}

/// `out` = the leading columns of a matrix, times `vector`.
#[inline(always)]
fn apply<T: Real>(out: &mut [T], matrix: &[T], stride: usize, vector: &[T]) {
    let (rows, columns) = (out.len(), vector.len());
    let matrix = MatRef::from_column_major_slice_with_stride(matrix, rows, columns, stride);
    let (out, vector) =
        (MatMut::from_column_major_slice_mut(out, rows, 1), MatRef::from_column_major_slice(vector, columns, 1));
    multiply(out, false, matrix, vector, Team::ALONE);
}

#[inline(always)]
fn short_dot<T: Real, S: Simd>(simd: S, a: &[T], b: &[T]) -> f64 {
    let mut sum = Pack::splat(simd, T::ZERO);
    for at in offsets(simd, a) {
        sum = Pack::load(simd, a, at).mul_add(Pack::load(simd, b, at), sum);
    }
    sum.sum()
}

#[inline(always)]
fn add_multiple<T: Real, S: Simd>(simd: S, to: &mut [T], factor: T, from: &[T]) {
    let (factor, to) = (Pack::splat(simd, factor), &mut to[..from.len()]);
    for at in offsets(simd, from) {
        Pack::load(simd, from, at).mul_add(factor, Pack::load(simd, to, at)).store(to, at);
    }
}

#[inline(always)]
fn rotate<T: Real, S: Simd>(simd: S, x: &mut [T], y: &mut [T], cosine: T, sine: T) {
    let (cosine, sine) = (Pack::splat(simd, cosine), Pack::splat(simd, sine));
    for at in offsets(simd, x) {
        let (a, b) = (Pack::load(simd, x, at), Pack::load(simd, y, at));
        (cosine * a - sine * b).store(x, at);
        sine.mul_add(a, cosine * b).store(y, at);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rebuilds<T: Real>(n: usize, plain: bool, entry: impl Fn(usize, usize) -> f64) {
        let identity = Dense::<T>::from_fn(n, n, |i, j| f64::from(i == j));
        let mut eigen = Eigen::new(n, n, plain, Team::ALONE);
        eigen.decompose(&Dense::from_fn(n, n, &entry), &identity, &identity);
        let q = |i: usize, k: usize| eigen.vectors.column(k)[i].wide();
        let slack = 30.0 * n as f64 * T::ROUNDING;
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            assert!(((0..n).map(|k| q(i, k) * eigen.values[k] * q(j, k)).sum::<f64>() - entry(i, j)).abs() < slack);
            assert!(((0..n).map(|k| q(k, i) * q(k, j)).sum::<f64>() - f64::from(i == j)).abs() < slack);
        }
    }

    #[test]
    fn the_factors_rebuild_the_matrix() {
        let kinds: [fn(usize, usize) -> f64; 5] = [
            |i, j| ((i * j * 7 + i + j) as f64).sin(),
            |_, _| 0.0,
            |_, _| 1.0,
            |i, j| f64::from(i.abs_diff(j) == 1),
            |i, j| 0.3f64.powi((i + j) as i32),
        ];
        for (n, kind) in [1, 2, 3, 15, 16, 17, 50].into_iter().flat_map(|n| kinds.map(|kind| (n, kind))) {
            rebuilds::<f32>(n, false, kind);
            rebuilds::<f64>(n, false, kind);
            rebuilds::<f64>(n, true, kind);
        }
    }
}
