//! The matrix product for padded matrices.
//!
//! While the operands fit in cache, a register tile with no packing and no masks is up to twice as
//! fast as a general library. Larger products go to faer.

#![allow(unsafe_code, reason = "SIMD")]

use faer::{Accum, MatMut, MatRef};
use pulp::Simd;

use super::Team;
use super::simd::{Pack, Real, pack_width, vectorised};

const CACHED_BYTES: usize = 256 << 10;

/// `out = lhs · rhs`, plus `out` if `accumulate`.
/// `out` and `lhs` have contiguous columns, whose length is a whole number of packs.
pub fn multiply<T: Real>(
    out: MatMut<T>,
    accumulate: bool,
    lhs: MatRef<T>,
    rhs: MatRef<T>,
    team: Team,
) {
    if lhs.nrows() * lhs.ncols() * size_of::<T>() > CACHED_BYTES {
        let accumulate = if accumulate { Accum::Add } else { Accum::Replace };
        return faer::linalg::matmul::matmul(out, accumulate, lhs, rhs, T::ONE, team.par());
    }
    assert!(out.nrows() == lhs.nrows() && lhs.ncols() == rhs.nrows() && rhs.ncols() == out.ncols());
    assert!(
        out.row_stride() == 1
            && lhs.row_stride() == 1
            && out.nrows().is_multiple_of(pack_width::<T>())
    );
    vectorised!(|simd| Product { out, accumulate, lhs, rhs }.compute(simd));
}

struct Product<'a, T> {
    out: MatMut<'a, T>,
    accumulate: bool,
    lhs: MatRef<'a, T>,
    rhs: MatRef<'a, T>,
}

impl<T: Real> Product<'_, T> {
    #[inline(always)]
    fn compute<S: Simd>(&self, simd: S) {
        // A tile's sums, a column of `lhs` and two factors have to fit in the registers.
        let is_roomy = S::REGISTER_COUNT >= 32;
        let mut row = 0;
        while row < self.out.nrows() {
            // A panel of one pack is the least efficient, so four split as two and two.
            row += match (self.out.nrows() - row) / Pack::<T, S>::LANES {
                1 => self.panel::<S, 1>(simd, row),
                3 => self.panel::<S, 3>(simd, row),
                5.. if is_roomy => self.panel::<S, 3>(simd, row),
                _ => self.panel::<S, 2>(simd, row),
            };
        }
    }

    /// Computes `PACKS` packs of rows, and returns how many rows that is.
    #[inline(always)]
    fn panel<S: Simd, const PACKS: usize>(&self, simd: S, row: usize) -> usize {
        let mut column = 0;
        let is_tight = PACKS == 3 && S::REGISTER_COUNT < 32;
        while column < self.out.ncols() {
            column += match self.out.ncols() - column {
                1 => self.tile::<S, PACKS, 1>(simd, row, column),
                2 => self.tile::<S, PACKS, 2>(simd, row, column),
                3 => self.tile::<S, PACKS, 3>(simd, row, column),
                5 | 6 | 9 if is_tight => self.tile::<S, PACKS, 3>(simd, row, column),
                _ if is_tight => self.tile::<S, PACKS, 4>(simd, row, column),
                4 | 7 | 8 => self.tile::<S, PACKS, 4>(simd, row, column),
                5 | 9 | 10 | 13..=15 => self.tile::<S, PACKS, 5>(simd, row, column),
                _ => self.tile::<S, PACKS, 6>(simd, row, column),
            };
        }
        PACKS * Pack::<T, S>::LANES
    }

    /// Computes a tile in registers, and returns its number of columns.
    #[inline(always)]
    fn tile<S: Simd, const PACKS: usize, const COLUMNS: usize>(
        &self,
        simd: S,
        row: usize,
        column: usize,
    ) -> usize {
        let Self { out, lhs, rhs, .. } = self;
        let zero = Pack::<T, S>::splat(simd, T::ZERO);
        let mut sums = [[zero; PACKS]; COLUMNS];
        // SAFETY: `multiply` checked the shapes and that columns are contiguous, and the callers
        // keep the tile inside `out`. Bounds checks in this loop would halve its speed.
        unsafe {
            let mut from = lhs.as_ptr().wrapping_add(row);
            let mut factors = rhs.as_ptr().wrapping_offset(column as isize * rhs.col_stride());
            for _ in 0..lhs.ncols() {
                let mut left = [zero; PACKS];
                for pack in 0..PACKS {
                    left[pack].1 = from.cast::<T::Register<S>>().add(pack).read_unaligned();
                }
                for j in 0..COLUMNS {
                    let right = Pack::splat(simd, *factors.offset(j as isize * rhs.col_stride()));
                    for pack in 0..PACKS {
                        sums[j][pack] = left[pack].mul_add(right, sums[j][pack]);
                    }
                }
                from = from.wrapping_offset(lhs.col_stride());
                factors = factors.wrapping_offset(rhs.row_stride());
            }
            for j in 0..COLUMNS {
                let to = out
                    .as_ptr_mut()
                    .offset(row as isize + (column + j) as isize * out.col_stride())
                    .cast::<T::Register<S>>();
                for pack in 0..PACKS {
                    if self.accumulate {
                        sums[j][pack] = sums[j][pack] + Pack(simd, to.add(pack).read_unaligned());
                    }
                    to.add(pack).write_unaligned(sums[j][pack].1);
                }
            }
        }
        COLUMNS
    }
}
