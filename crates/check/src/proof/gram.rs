//! Positive semidefinite matrices, given by an integer factor.

use tourbound_model::{Result, ensure};

use super::multipliers::Factor;

/// The largest order of the blocks of a scheme.
pub(super) const MAX_DENSE_VERTICES: usize = 1 << 10;
/// Short rows are padded to runs of this length, which compile to vector instructions.
const RUN: usize = 32;

/// The matrix G Gᵀ. Rows of G that are shorter than others end in zeros.
pub(super) struct Gram<'a> {
    factor: &'a Factor,
    /// The same, if each row has a squared length under 2^30.
    /// By Cauchy-Schwarz, 32 bits then hold every sum.
    narrow: Option<Vec<Vec<[i16; RUN]>>>,
}

impl<'a> Gram<'a> {
    pub fn new(factor: &'a Factor, order: usize, name: &str) -> Result<Self> {
        ensure!(factor.len() == order, Rejected, "{name} has {} rows, not {order}", factor.len());
        ensure!(
            factor.iter().all(|row| row.len() <= order),
            Rejected,
            "{name} has more than {order} columns"
        );
        let wide = Self { factor, narrow: None };
        let is_narrow = (0..order).all(|u| wide.entry(u, u) < 1 << 30);
        let narrowed = |row: &Vec<i32>| {
            row.chunks(RUN)
                .map(|run| std::array::from_fn(|k| run.get(k).map_or(0, |&entry| entry as i16)))
                .collect()
        };

        Ok(Self { factor, narrow: is_narrow.then(|| factor.iter().map(narrowed).collect()) })
    }

    #[inline]
    pub fn entry(&self, u: usize, v: usize) -> i128 {
        match (&self.narrow, self.factor) {
            (Some(g), _) => g[u]
                .iter()
                .zip(&g[v])
                .fold(0, |sum, (x, y)| run_product(x, y).wrapping_add(sum))
                .into(),
            (None, g) => {
                g[u].iter().zip(&g[v]).map(|(&x, &y)| i128::from(i64::from(x) * i64::from(y))).sum()
            }
        }
    }

    pub fn trace(&self) -> i128 {
        (0..self.factor.len()).map(|u| self.entry(u, u)).sum()
    }
}

#[inline(always)]
fn run_product(x: &[i16; RUN], y: &[i16; RUN]) -> i32 {
    (0..RUN).fold(0, |sum, k| (i32::from(x[k]) * i32::from(y[k])).wrapping_add(sum))
}
