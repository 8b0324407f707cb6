//! Positive semidefinite matrices, given by an integer factor.

use super::multipliers::Factor;
use crate::error::{Result, ensure};

/// The matrix G Gᵀ. Rows of G that are shorter than others end in zeros.
#[derive(Clone, Copy)]
pub(super) struct Gram<'a>(&'a Factor);

impl<'a> Gram<'a> {
    pub fn new(factor: &'a Factor, order: usize, name: &str) -> Result<Self> {
        ensure!(factor.len() == order, Rejected, "{name} has {} rows, not {order}", factor.len());
        ensure!(factor.iter().all(|row| row.len() <= order), Rejected, "{name} has more than {order} columns");
        Ok(Self(factor))
    }

    #[inline]
    pub fn entry(self, u: usize, v: usize) -> i128 {
        self.0[u].iter().zip(&self.0[v]).map(|(&x, &y)| i128::from(i64::from(x) * i64::from(y))).sum()
    }

    pub fn trace(self) -> i128 {
        (0..self.0.len()).map(|u| self.entry(u, u)).sum()
    }
}
