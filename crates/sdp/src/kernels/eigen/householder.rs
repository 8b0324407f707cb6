//! The reduction of a symmetric matrix to tridiagonal form, by reflections I - v vᵀ.
//!
//! A reflection needs a product with v and then an update. Each update is put off and done in the
//! same pass as the next product, so the matrix is read once for each reflection.

use std::ops::Range;

use pulp::Simd;
use tourbound_control::Budget;

use crate::kernels::Team;
use crate::kernels::dense::Dense;
use crate::kernels::product::multiply;
use crate::kernels::simd::{
    Aligned, PADDING, Pack, Real, add_multiple, by_panels, offsets, padded, vectorised,
};

/// Of the columns past this one, only the upper part is kept up to date.
/// Shorter ones would gain nothing.
const CORNER: usize = 96;
/// So many reflections are applied together, as matrix products.
const BLOCK: usize = 32;

pub(crate) struct Householder<T> {
    /// The matrix, and after the reduction a column for each reflection.
    pub matrix: Dense<T>,
    /// The two vectors of the update that is still to be done.
    pending: [Aligned<T>; 2],
    image: Aligned<T>,
    /// Minus U, where each block of reflections V multiplies out to I - U Vᵀ (Bischof
    /// and Van Loan, 1987).
    blocks: Dense<T>,
}

impl<T: Real> Householder<T> {
    pub fn new(order: usize) -> Self {
        let vector = || Aligned::zeros(padded(order));
        let square = || Dense::zeros(order, order);
        Self { matrix: square(), pending: [vector(), vector()], image: vector(), blocks: square() }
    }

    /// Clears the columns from the last to the first:
    /// A -= v wᵀ + w vᵀ, with w = A v - (vᵀ A v / 2) v.
    #[inline(always)]
    pub fn reduce<S: Simd>(
        &mut self,
        simd: S,
        diagonal: &mut [f64],
        off_diagonal: &mut [f64],
        halt: &Budget,
    ) {
        let stride = self.matrix.stride();
        let [old_v, old_w] = &mut self.pending;
        old_v.fill(T::ZERO);
        old_w.fill(T::ZERO);
        for k in (0..diagonal.len()).rev() {
            if k > CORNER && k % BLOCK == 0 && halt.is_spent() {
                return;
            }
            let (leading, rest) = self.matrix.values_mut().split_at_mut(k * stride);
            rest[padded(k + 1)..stride].fill(T::ZERO);
            let v = &mut rest[..padded(k + 1)];
            add_multiple(simd, v, -old_w[k], old_v);
            add_multiple(simd, v, -old_v[k], old_w);
            diagonal[k] = v[k].wide();
            v[k..].fill(T::ZERO);
            if k > 0 {
                off_diagonal[k - 1] = make_reflection(simd, v, k - 1);
            }

            let w = &mut self.image[..padded(k)];
            Pass { matrix: leading, stride, update: [old_v, old_w], vector: v }.run(simd, k, w);
            add_multiple(simd, w, T::of(-0.5 * short_dot(simd, w, v)), v);
            old_v[..v.len()].copy_from_slice(v);
            std::mem::swap(old_w, &mut self.image);
        }
    }

    /// Gathers the reflections in blocks, after the reduction.
    pub fn gather(&mut self) {
        let order = self.matrix.view().ncols();
        let stride = self.matrix.stride();
        let blocks = self.blocks.values_mut();
        let matrix = &self.matrix;
        vectorised!(|simd| {
            for k in 0..order {
                let first = k - k % BLOCK;
                let len = padded(k + 1);
                let (earlier, own) = blocks.split_at_mut(k * stride);
                let own = &mut own[..stride];
                let v = &matrix.column(k)[..len];
                own.fill(T::ZERO);
                add_multiple(simd, &mut own[..len], -T::ONE, v);
                for j in first..k {
                    let overlap = short_dot(simd, v, matrix.column(j));
                    add_multiple(simd, &mut own[..len], T::of(-overlap), &earlier[j * stride..]);
                }
            }
        });
    }

    /// Takes each row from the basis in which the matrix is tridiagonal to the one in
    /// which it was given.
    pub fn reflect_back(&self, rows: &mut Dense<T>) {
        let order = self.matrix.view().ncols();
        let mut images = Dense::zeros(rows.stride(), BLOCK);
        for first in (0..order).step_by(BLOCK) {
            let count = BLOCK.min(order - first);
            let end = order.min(first + BLOCK);
            let [u, v] =
                [&self.blocks, &self.matrix].map(|all| all.view().submatrix(0, first, end, count));
            let images = images.reshape(rows.stride(), count);
            multiply(images.view_mut(), false, rows.view().subcols(0, end), u, Team::ALONE);
            multiply(
                rows.view_mut().subcols_mut(0, end),
                true,
                images.view(),
                v.transpose(),
                Team::ALONE,
            );
        }
    }
}

/// Turns a column into the v that leaves only its entry `last`,
/// and returns what that entry becomes.
#[inline(always)]
fn make_reflection<T: Real, S: Simd>(simd: S, v: &mut [T], last: usize) -> f64 {
    let square = short_dot(simd, v, v);
    let entry = v[last].wide();
    let target = -square.sqrt().copysign(entry);
    v[last] = T::of(entry - target);
    let scale = Pack::splat(
        simd,
        T::of(if square < 1e-30 { 0.0 } else { 1.0 / (square - entry * target).sqrt() }),
    );
    for at in offsets(simd, v) {
        (Pack::load(simd, v, at) * scale).store(v, at);
    }
    target
}

/// Subtracts v wᵀ + w vᵀ from the leading columns of a symmetric matrix,
/// and multiplies them by a vector.
struct Pass<'a, T> {
    matrix: &'a mut [T],
    stride: usize,
    update: [&'a [T]; 2],
    vector: &'a [T],
}

impl<T: Real> Pass<'_, T> {
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S, order: usize, image: &mut [T]) {
        let corner = order.min(CORNER);
        by_panels!(padded(corner), Pack::<T, S>::LANES, |row, PACKS| self.panel::<S, PACKS>(
            simd,
            row,
            0..corner,
            image
        ));
        for first in (CORNER..order).step_by(PADDING) {
            let columns = first..order.min(first + PADDING);
            by_panels!(PADDING, Pack::<T, S>::LANES, |row, PACKS| {
                self.panel::<S, PACKS>(simd, first + row, columns.clone(), image)
            });
            for column in columns.clone().step_by(2) {
                if column + 1 < columns.end {
                    self.above::<S, 2>(simd, first, column, image)
                } else {
                    self.above::<S, 1>(simd, first, column, image)
                }
            }
        }
    }

    /// Some rows of a square on the diagonal, which is stored whole.
    #[inline(always)]
    fn panel<S: Simd, const PACKS: usize>(
        &mut self,
        simd: S,
        row: usize,
        columns: Range<usize>,
        image: &mut [T],
    ) {
        let [v, w] = self.update;
        let mut sums = [Pack::splat(simd, T::ZERO); PACKS];
        let own_v = Pack::load_panel::<PACKS>(simd, v, row);
        let own_w = Pack::load_panel::<PACKS>(simd, w, row);
        let v = &v[..columns.end];
        let w = &w[..columns.end];
        let vector = &self.vector[..columns.end];
        for j in columns {
            let mut entries = Pack::load_panel::<PACKS>(simd, self.matrix, j * self.stride + row);
            for pack in 0..PACKS {
                entries[pack] = own_v[pack].mul_add(Pack::splat(simd, -w[j]), entries[pack]);
                entries[pack] = own_w[pack].mul_add(Pack::splat(simd, -v[j]), entries[pack]);
                sums[pack] = entries[pack].mul_add(Pack::splat(simd, vector[j]), sums[pack]);
            }
            Pack::store_panel(entries, self.matrix, j * self.stride + row);
        }
        Pack::store_panel(sums, image, row);
    }

    /// The rows above that square, in a few columns. Each entry stands for its mirror image too.
    #[inline(always)]
    fn above<S: Simd, const COLUMNS: usize>(
        &mut self,
        simd: S,
        rows: usize,
        first: usize,
        image: &mut [T],
    ) {
        let [v, w] = self.update;
        let zero = Pack::splat(simd, T::ZERO);
        let mut sums = [zero; COLUMNS];
        let mut factors = [[zero; 3]; COLUMNS];
        for k in 0..COLUMNS {
            let j = first + k;
            factors[k] = [
                Pack::splat(simd, -w[j]),
                Pack::splat(simd, -v[j]),
                Pack::splat(simd, self.vector[j]),
            ];
        }
        let mut all = self.matrix[first * self.stride..].chunks_mut(self.stride);
        let columns: [&mut [T]; COLUMNS] =
            std::array::from_fn(|_| &mut all.next().unwrap_or_default()[..rows]);
        let v = &v[..rows];
        let w = &w[..rows];
        let vector = &self.vector[..rows];
        let upper = &mut image[..rows];
        for at in offsets(simd, v) {
            let own_v = Pack::load(simd, v, at);
            let own_w = Pack::load(simd, w, at);
            let own = Pack::load(simd, vector, at);
            let mut sum = Pack::load(simd, upper, at);
            for k in 0..COLUMNS {
                let entries = own_w.mul_add(
                    factors[k][1],
                    own_v.mul_add(factors[k][0], Pack::load(simd, columns[k], at)),
                );
                entries.store(columns[k], at);
                sum = entries.mul_add(factors[k][2], sum);
                sums[k] = entries.mul_add(own, sums[k]);
            }
            sum.store(upper, at);
        }
        for k in 0..COLUMNS {
            image[first + k] += T::of(sums[k].sum());
        }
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
