//! A matrix addressed in small squares, which are transposed in registers.

#![allow(unsafe_code, reason = "SIMD")]

use std::array::from_fn;

use super::simd::{PADDING, Real};

pub(super) const SIDE: usize = 4;
type Square<T> = [[T; SIDE]; SIDE];

pub(super) struct Squares<'a, T> {
    /// The columns, cut in runs, with `stride` of them from one column to the next.
    runs: &'a mut [[T; SIDE]],
    stride: usize,
    count: usize,
}

impl<'a, T: Real> Squares<'a, T> {
    /// The leading `count` × `count` squares.
    #[inline(always)]
    pub fn of(values: &'a mut [T], stride: usize, count: usize) -> Self {
        let runs = values.as_chunks_mut().0;
        let stride = stride / SIDE;
        assert!(count <= stride && SIDE * count * stride <= runs.len());
        Self { runs, stride, count }
    }

    #[inline(always)]
    pub fn get(&self, row: usize, column: usize) -> Square<T> {
        // SAFETY: `indices` are in bounds.
        self.indices(row, column).map(|at| unsafe { *self.runs.get_unchecked(at) })
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, square: Square<T>) {
        for (at, run) in self.indices(row, column).into_iter().zip(square) {
            // SAFETY: `indices` are in bounds.
            unsafe { *self.runs.get_unchecked_mut(at) = run };
        }
    }

    /// With the check in `of`, this one keeps them in bounds.
    /// Unlike a check of each, it leaves the loop.
    #[inline(always)]
    fn indices(&self, row: usize, column: usize) -> [usize; SIDE] {
        assert!(row < self.count && column < self.count);
        from_fn(|j| (SIDE * column + j) * self.stride + row)
    }
}

#[inline(always)]
pub(super) fn transposed<T: Real>(square: Square<T>) -> Square<T> {
    // The compiler does not find these shuffles by itself. The cast succeeds in single precision.
    #[cfg(target_arch = "x86_64")]
    if let Ok(columns) = bytemuck::try_cast(square) {
        use std::arch::x86_64::{__m128, _mm_unpackhi_ps as high, _mm_unpacklo_ps as low};
        // SAFETY: every x86-64 processor has these instructions.
        let riffle = |[a, b, c, d]: [__m128; SIDE]| unsafe {
            [low(a, c), high(a, c), low(b, d), high(b, d)]
        };
        return bytemuck::cast(riffle(riffle(columns)));
    }
    from_fn(|j| from_fn(|i| square[i][j]))
}

/// Writes the transpose of so many rows and columns of one column-major matrix to another.
pub(super) fn transpose<T: Real>(
    from: &[T],
    stride: usize,
    [rows, columns]: [usize; 2],
    to: &mut [T],
    to_stride: usize,
) {
    let whole_rows = rows - rows % SIDE;
    let whole_columns = columns - columns % SIDE;
    // A strip of columns fills whole cache lines of the result.
    for strip in (0..whole_columns).step_by(PADDING) {
        for i in (0..whole_rows).step_by(SIDE) {
            for j in (strip..whole_columns.min(strip + PADDING)).step_by(SIDE) {
                let square = from_fn(|k| {
                    from[(j + k) * stride + i..][..SIDE].try_into().expect("it has that length")
                });
                for (k, run) in transposed(square).iter().enumerate() {
                    to[(i + k) * to_stride + j..][..SIDE].copy_from_slice(run);
                }
            }
        }
    }
    for j in 0..columns {
        for i in if j < whole_columns { whole_rows } else { 0 }..rows {
            to[i * to_stride + j] = from[j * stride + i];
        }
    }
}
