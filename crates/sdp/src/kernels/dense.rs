//! A matrix with padded columns, in storage that is reused for smaller shapes.

use std::ops::Range;

use faer::{MatMut, MatRef};

use super::simd::{Aligned, Real, padded};
use super::squares::transpose;

/// Column-major. Its views include the padding rows.
pub struct Dense<T> {
    values: Aligned<T>,
    stride: usize,
    columns: usize,
}

impl<T: Real> Dense<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self {
            values: Aligned::zeros(padded(rows) * padded(columns)),
            stride: padded(rows),
            columns,
        }
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(rows, columns);
        for j in 0..columns {
            for (i, to) in matrix.column_mut(j)[..rows].iter_mut().enumerate() {
                *to = T::of(entry(i, j));
            }
        }
        matrix
    }

    /// Takes a shape no larger than the first, once both are padded. No entry is moved.
    pub fn reshape(&mut self, rows: usize, columns: usize) -> &mut Self {
        self.stride = padded(rows);
        self.columns = columns;
        self
    }

    /// Drops all but these columns, which are in ascending order.
    pub fn keep_columns(&mut self, kept: &[usize]) {
        for (to, &from) in kept.iter().enumerate().filter(|(to, from)| to != *from) {
            self.values.copy_within(from * self.stride..(from + 1) * self.stride, to * self.stride);
        }
        self.columns = kept.len();
    }

    /// Moves the leading columns to these positions, which are in ascending order.
    /// The columns after them are zero.
    pub fn spread_columns(&mut self, positions: &[usize]) {
        for (from, &to) in positions.iter().enumerate().rev().filter(|(from, to)| from != *to) {
            self.values.copy_within(from * self.stride..(from + 1) * self.stride, to * self.stride);
            self.column_mut(from).fill(T::ZERO);
        }
    }

    /// Makes `to` the transpose of the leading rows and columns.
    pub fn transpose_into(&self, [rows, columns]: [usize; 2], to: &mut Self) {
        self.transpose_columns_into(rows, 0..columns, to);
    }

    /// Makes `to` the transpose of some columns.
    pub fn transpose_columns_into(&self, rows: usize, columns: Range<usize>, to: &mut Self) {
        let stride = to.reshape(columns.len(), rows).stride;
        if columns.is_empty() {
            return;
        }
        for column in to.values_mut().chunks_exact_mut(stride) {
            column[columns.len()..].fill(T::ZERO);
        }
        transpose(
            &self.values[columns.start * self.stride..],
            self.stride,
            [rows, columns.len()],
            to.values_mut(),
            stride,
        );
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub fn values(&self) -> &[T] {
        &self.values[..self.stride * self.columns]
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values[..self.stride * self.columns]
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values[j * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.values[j * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(self.values(), self.stride, self.columns)
    }

    #[inline(always)]
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        let rows = self.stride;
        let columns = self.columns;
        MatMut::from_column_major_slice_mut(self.values_mut(), rows, columns)
    }
}
