//! The reduction of a symmetric matrix to tridiagonal form, by reflections I - v vᵀ.
//!
//! A reflection needs a product with v and then an update. Each update is put off and done in the
//! same pass as the next product, so the matrix is read once for each reflection.

use pulp::Simd;

use super::dense::Dense;
use super::simd::{Aligned, Pack, Real, by_panels, offsets, padded};

/// Reflections are applied to this many rows at a time, which then stay in cache.
const BAND: usize = 64;

pub(super) struct Householder<T> {
    /// The matrix, and after the reduction a column for each reflection.
    pub matrix: Dense<T>,
    /// The two vectors of the update that is still to be done.
    pending: [Aligned<T>; 2],
    image: Aligned<T>,
}

impl<T: Real> Householder<T> {
    pub fn new(order: usize) -> Self {
        let vector = || Aligned::zeros(padded(order).max(BAND));
        Self { matrix: Dense::zeros(order, order), pending: [vector(), vector()], image: vector() }
    }

    /// Clears the columns from the last to the first: A -= v wᵀ + w vᵀ, with w = A v - (vᵀ A v / 2) v.
    #[inline(always)]
    pub fn reduce<S: Simd>(&mut self, simd: S, diagonal: &mut [f64], off_diagonal: &mut [f64]) {
        let (stride, [old_v, old_w]) = (self.matrix.stride(), &mut self.pending);
        old_v.fill(T::ZERO);
        old_w.fill(T::ZERO);
        for k in (0..diagonal.len()).rev() {
            let (leading, rest) = self.matrix.values_mut().split_at_mut(k * stride);
            let v = &mut rest[..padded(k + 1)];
            add_multiple(simd, v, -old_w[k], old_v);
            add_multiple(simd, v, -old_v[k], old_w);
            diagonal[k] = v[k].wide();
            v[k..].fill(T::ZERO);
            if k > 0 {
                off_diagonal[k - 1] = make_reflection(simd, v, k - 1);
            }

            let w = &mut self.image[..padded(k)];
            Pass { matrix: leading, stride, update: [(old_v, old_w), (old_w, old_v)], vector: &v[..k] }.run(simd, w);
            add_multiple(simd, w, T::of(-0.5 * short_dot(simd, w, v)), v);
            old_v[..v.len()].copy_from_slice(v);
            std::mem::swap(old_w, &mut self.image);
        }
    }

    /// Multiplies `basis` by the reflections, so that the matrix is tridiagonal in it.
    #[inline(always)]
    pub fn reflect<S: Simd>(&mut self, simd: S, basis: &mut Dense<T>) {
        let (order, stride, old_image) = (self.matrix.view().ncols(), basis.stride(), &mut self.pending[0]);
        for row in (0..stride).step_by(BAND) {
            old_image.fill(T::ZERO);
            for k in (0..order).rev() {
                let (old_v, v) = (self.matrix.column((k + 1).min(order - 1)), &self.matrix.column(k)[..=k]);
                let matrix = &mut basis.values_mut()[row..];
                Pass { matrix, stride, update: [(old_image, old_v)], vector: v }
                    .run(simd, &mut self.image[..BAND.min(stride - row)]);
                std::mem::swap(old_image, &mut self.image);
            }
        }
    }
}

/// Turns a column into the v that leaves only its entry `last`, and returns what that entry becomes.
#[inline(always)]
fn make_reflection<T: Real, S: Simd>(simd: S, v: &mut [T], last: usize) -> f64 {
    let (square, entry) = (short_dot(simd, v, v), v[last].wide());
    let target = -square.sqrt().copysign(entry);
    v[last] = T::of(entry - target);
    let scale = Pack::splat(simd, T::of(if square < 1e-30 { 0.0 } else { 1.0 / (square - entry * target).sqrt() }));
    for at in offsets(simd, v) {
        (Pack::load(simd, v, at) * scale).store(v, at);
    }
    target
}

/// Subtracts Σ left · rightᵀ from the leading columns of a matrix, and multiplies them by a vector.
struct Pass<'a, T, const RANK: usize> {
    matrix: &'a mut [T],
    stride: usize,
    update: [(&'a [T], &'a [T]); RANK],
    vector: &'a [T],
}

impl<T: Real, const RANK: usize> Pass<'_, T, RANK> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S, image: &mut [T]) {
        by_panels!(image.len(), Pack::<T, S>::LANES, |row, PACKS| self.panel::<S, PACKS>(simd, row, image));
    }

    #[inline(always)]
    fn panel<S: Simd, const PACKS: usize>(&mut self, simd: S, row: usize, image: &mut [T]) {
        let mut sums = [Pack::splat(simd, T::ZERO); PACKS];
        let mut lefts = [sums; RANK];
        for term in 0..RANK {
            lefts[term] = Pack::load_panel(simd, self.update[term].0, row);
        }
        let rights = self.update.map(|term| &term.1[..self.vector.len()]);
        for (j, &factor) in self.vector.iter().enumerate() {
            let mut entries = Pack::load_panel::<PACKS>(simd, self.matrix, j * self.stride + row);
            for pack in 0..PACKS {
                for term in 0..RANK {
                    entries[pack] = lefts[term][pack].mul_add(Pack::splat(simd, -rights[term][j]), entries[pack]);
                }
                sums[pack] = entries[pack].mul_add(Pack::splat(simd, factor), sums[pack]);
            }
            Pack::store_panel(entries, self.matrix, j * self.stride + row);
        }
        Pack::store_panel(sums, image, row);
    }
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
    let (factor, from) = (Pack::splat(simd, factor), &from[..to.len()]);
    for at in offsets(simd, from) {
        Pack::load(simd, from, at).mul_add(factor, Pack::load(simd, to, at)).store(to, at);
    }
}
