//! Several small matrices of one shape, each in its own lane.
//! Their products need no padding and no shuffles.

#![allow(unsafe_code, reason = "SIMD")]

use std::array::from_fn;
use std::f64::consts::SQRT_2;
use std::ops::Range;

use pulp::Simd;

use super::packing::Packing;
use super::simd::{Aligned, Pack, Real, vectorised};
use super::squares::{SIDE, transposed};

/// How many matrices go together.
pub fn width<T: Real>() -> usize {
    vectorised!(narrow | simd | size_of_val(&T::splat(simd, T::ZERO)) / size_of::<T>())
}

/// Column-major, with a pack for each entry.
pub struct Lanes<T> {
    pub values: Aligned<T>,
    pub width: usize,
    /// From a column to the next.
    /// It is an odd number of packs, so that a row spreads over the cache.
    pub stride: usize,
    rows: usize,
}

/// Some of the entries, perhaps transposed.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    values: &'a [T],
    shape: [usize; 2],
    strides: [usize; 2],
}

impl<T> View<'_, T> {
    pub fn transposed(self) -> Self {
        let Self { values, shape: [rows, columns], strides: [down, across] } = self;
        Self { values, shape: [columns, rows], strides: [across, down] }
    }

    fn is_inside(&self, width: usize) -> bool {
        let Self { values, shape: [rows, columns], strides: [down, across] } = *self;
        rows * columns == 0 || (rows - 1) * down + (columns - 1) * across + width <= values.len()
    }
}

impl<T: Real> Lanes<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let width = width::<T>();
        let stride = (rows | 1) * width;
        Self { values: Aligned::zeros(stride * columns), width, stride, rows }
    }

    /// Where an entry's first lane is.
    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> usize {
        column * self.stride + row * self.width
    }

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, row: usize, column: usize) -> Pack<T, S> {
        Pack::load(simd, &self.values, self.at(row, column))
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, row: usize, column: usize, value: Pack<T, S>) {
        let at = self.at(row, column);
        value.store(&mut self.values, at);
    }

    #[inline(always)]
    pub fn column<S: Simd>(&self, _: S, column: usize) -> &[T::Register<S>] {
        &bytemuck::cast_slice(&self.values[column * self.stride..][..self.stride])[..self.rows]
    }

    #[inline(always)]
    pub fn column_mut<S: Simd>(&mut self, _: S, column: usize) -> &mut [T::Register<S>] {
        &mut bytemuck::cast_slice_mut(&mut self.values[column * self.stride..][..self.stride])
            [..self.rows]
    }

    pub fn view(&self, rows: usize, columns: Range<usize>) -> View<'_, T> {
        let values = &self.values[columns.start * self.stride..];
        View { values, shape: [rows, columns.len()], strides: [self.width, self.stride] }
    }

    /// Swaps two columns of one matrix.
    pub fn swap_columns(&mut self, lane: usize, first: usize, second: usize) {
        for row in 0..self.rows {
            let first = self.at(row, first);
            let second = self.at(row, second);
            self.values.swap(first + lane, second + lane);
        }
    }

    /// Sets the leading entries to `lhs · rhs`, or adds that to them.
    pub fn multiply(&mut self, accumulate: bool, lhs: View<T>, rhs: View<T>) {
        let shape = [lhs.shape[0], rhs.shape[1]];
        let width = self.width;
        let out = View { values: &self.values[..], shape, strides: [width, self.stride] };
        assert!(
            lhs.shape[1] == rhs.shape[0]
                && [lhs, rhs, out].iter().all(|view| view.is_inside(width))
        );
        vectorised!(narrow | simd | Product { out: self, accumulate, lhs, rhs }.compute(simd));
    }

    /// Makes its one column of vectors that lie one after another.
    /// Lanes that are left over repeat the last.
    pub fn gather(&mut self, vectors: &[T]) {
        let len = self.rows;
        let width = self.width;
        let vector = |lane: usize| &vectors[(lane * len).min(vectors.len() - len)..][..len];
        if !width.is_multiple_of(SIDE) {
            for at in 0..len * width {
                self.values[at] = vector(at % width)[at / width];
            }
            return;
        }
        for lane in (0..width).step_by(SIDE) {
            let from: [&[[T; SIDE]]; SIDE] = from_fn(|k| vector(lane + k).as_chunks().0);
            for (run, to) in (0..len / SIDE).zip(self.values.chunks_exact_mut(SIDE * width)) {
                for (row, entries) in transposed(from.map(|vector| vector[run])).iter().enumerate()
                {
                    to[row * width + lane..][..SIDE].copy_from_slice(entries);
                }
            }
        }
    }

    /// The other way.
    pub fn scatter(&self, vectors: &mut [T]) {
        let len = self.rows;
        let width = self.width;
        if !width.is_multiple_of(SIDE) {
            for (at, entry) in vectors.iter_mut().enumerate() {
                *entry = self.values[at % len * width + at / len];
            }
            return;
        }
        for (lane, group) in (0..).step_by(SIDE).zip(vectors.chunks_mut(SIDE * len)) {
            let to = group.as_chunks_mut::<SIDE>().0;
            let runs = len / SIDE;
            for (run, from) in (0..runs).zip(self.values.chunks_exact(SIDE * width)) {
                let square = transposed(from_fn(|row| from[row * width + lane..].as_chunks().0[0]));
                for (k, entries) in square.into_iter().enumerate() {
                    if let Some(to) = to.get_mut(k * runs + run) {
                        *to = entries;
                    }
                }
            }
        }
    }

    /// From one column that holds stored symmetric matrices to their entries.
    pub fn unpack(&mut self, packed: &Self) {
        let n = self.rows;
        let diagonal = Packing(self.rows).diagonal_start();
        vectorised!(
            narrow | simd | {
                let packed = packed.column(simd, 0);
                let down = n | 1;
                let entries = registers_mut(simd, &mut self.values);
                let mut pairs = packed.iter();
                for v in 0..n {
                    for (u, &pair) in (0..v).zip(&mut pairs) {
                        entries[v * down + u] = pair;
                        entries[u * down + v] = pair;
                    }
                    entries[v * down + v] =
                        (Pack(simd, packed[diagonal + v]) * Pack::splat(simd, T::of(SQRT_2))).1;
                }
            }
        );
    }

    /// Replaces each stored matrix P by keep · P + part · (M + Mᵀ).
    /// `shares` has the row (keep, part).
    pub fn pack_with_transpose(&self, shares: &Self, packed: &mut Self) {
        let n = self.rows;
        let diagonal = Packing(self.rows).diagonal_start();
        vectorised!(
            narrow | simd | {
                let keep = shares.get(simd, 0, 0);
                let part = shares.get(simd, 0, 1);
                let (pairs, diagonal) = packed.column_mut(simd, 0).split_at_mut(diagonal);
                let entries = registers(simd, &self.values);
                let down = n | 1;
                let mut pairs = pairs.iter_mut();
                for v in 0..n {
                    for (u, pair) in (0..v).zip(&mut pairs) {
                        let sum =
                            Pack(simd, entries[v * down + u]) + Pack(simd, entries[u * down + v]);
                        *pair = sum.mul_add(part, keep * Pack(simd, *pair)).1;
                    }
                    let own = Pack(simd, entries[v * down + v]) * Pack::splat(simd, T::of(SQRT_2));
                    diagonal[v] = own.mul_add(part, keep * Pack(simd, diagonal[v])).1;
                }
            }
        );
    }
}

#[inline(always)]
fn registers<T: Real, S: Simd>(_: S, values: &[T]) -> &[T::Register<S>] {
    bytemuck::cast_slice(values)
}

#[inline(always)]
pub(super) fn registers_mut<T: Real, S: Simd>(_: S, values: &mut [T]) -> &mut [T::Register<S>] {
    bytemuck::cast_slice_mut(values)
}

struct Product<'a, T> {
    out: &'a mut Lanes<T>,
    accumulate: bool,
    lhs: View<'a, T>,
    rhs: View<'a, T>,
}

impl<T: Real> Product<'_, T> {
    #[inline(always)]
    fn compute<S: Simd>(&mut self, simd: S) {
        assert!(Pack::<T, S>::LANES == self.out.width);
        let mut row = 0;
        while row < self.lhs.shape[0] {
            row += match self.lhs.shape[0] - row {
                1 => self.panel::<S, 1>(simd, row),
                2 | 4 => self.panel::<S, 2>(simd, row),
                _ => self.panel::<S, 3>(simd, row),
            };
        }
    }

    #[inline(always)]
    fn panel<S: Simd, const ROWS: usize>(&mut self, simd: S, row: usize) -> usize {
        let mut column = 0;
        while column < self.rhs.shape[1] {
            column += match self.rhs.shape[1] - column {
                1 => self.tile::<S, ROWS, 1>(simd, row, column),
                2 => self.tile::<S, ROWS, 2>(simd, row, column),
                3 | 5 | 6 | 9 => self.tile::<S, ROWS, 3>(simd, row, column),
                _ => self.tile::<S, ROWS, 4>(simd, row, column),
            };
        }
        ROWS
    }

    /// Computes a tile in sixteen registers, and returns its number of columns.
    #[inline(always)]
    fn tile<S: Simd, const ROWS: usize, const COLUMNS: usize>(
        &mut self,
        simd: S,
        row: usize,
        column: usize,
    ) -> usize {
        let Self { lhs, rhs, .. } = *self;
        let zero = Pack::<T, S>::splat(simd, T::ZERO);
        let mut sums = [[zero; ROWS]; COLUMNS];
        // SAFETY: `multiply` checked that each entry of the three matrices has a whole pack, and
        // the callers keep the tile inside `out`. Bounds checks in this loop would halve its speed.
        unsafe {
            let load = |from: *const T| Pack(simd, from.cast::<T::Register<S>>().read_unaligned());
            let mut lefts = lhs.values.as_ptr().wrapping_add(row * lhs.strides[0]);
            let mut rights = rhs.values.as_ptr().wrapping_add(column * rhs.strides[1]);
            for _ in 0..lhs.shape[1] {
                let mut left = [zero; ROWS];
                for i in 0..ROWS {
                    left[i] = load(lefts.add(i * lhs.strides[0]));
                }
                for j in 0..COLUMNS {
                    let right = load(rights.add(j * rhs.strides[1]));
                    for i in 0..ROWS {
                        sums[j][i] = left[i].mul_add(right, sums[j][i]);
                    }
                }
                lefts = lefts.wrapping_add(lhs.strides[1]);
                rights = rights.wrapping_add(rhs.strides[0]);
            }
            let first = self.out.at(row, column);
            let stride = self.out.stride;
            let first = self.out.values.as_mut_ptr().add(first);
            for j in 0..COLUMNS {
                for i in 0..ROWS {
                    let to = first.add(j * stride + i * Pack::<T, S>::LANES);
                    let sum = if self.accumulate { sums[j][i] + load(to) } else { sums[j][i] };
                    to.cast::<T::Register<S>>().write_unaligned(sum.1);
                }
            }
        }
        COLUMNS
    }
}
