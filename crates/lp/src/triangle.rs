//! A triangular factor, and the two ways to solve with it.
//!
//! A sparse solve visits only the nonzeros of the vector, and mispredicts the end of nearly every
//! short loop. Once a fair share is nonzero, one flat pass over all the entries, with no branch, is
//! several times as fast.

use std::sync::OnceLock;

use crate::sparse::{CompressedMatrix, ScatteredVector, is_zero};

/// What a solve expects of its result.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fill {
    Sparse,
    Dense,
}

/// The share of nonzeros in the last few results of one kind of solve.
#[derive(Clone, Copy, Default)]
pub(crate) struct Density(f64);

impl Density {
    /// From this share on, the flat pass is faster.
    const DENSE: f64 = 0.1;
    const LATEST_WEIGHT: f64 = 0.3;

    pub fn note(&mut self, nonzeros: usize, len: usize) {
        self.0 += Self::LATEST_WEIGHT * (nonzeros as f64 / len as f64 - self.0);
    }

    pub fn fill(self) -> Fill {
        if self.0 > Self::DENSE { Fill::Dense } else { Fill::Sparse }
    }
}

/// The order in which a solve takes the slots.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Direction {
    #[default]
    Ascending,
    Descending,
}

#[derive(Clone, Copy)]
struct Entry {
    source: u32,
    target: u32,
    value: f64,
}

/// The strict triangle of L or U, with the signs reversed, read by columns or by rows.
#[derive(Default)]
pub(crate) struct Triangle {
    pub vectors: CompressedMatrix<f64>,
    /// The same entries for the flat pass, once one is needed.
    flat: OnceLock<Vec<Entry>>,
    /// A bit for each vector that has entries.
    occupied: Vec<u64>,
    direction: Direction,
}

impl Triangle {
    pub fn new(vectors: CompressedMatrix<f64>, direction: Direction) -> Self {
        let mut occupied = vec![0; vectors.len().div_ceil(64)];
        for at in 0..vectors.len() {
            occupied[at / 64] |= u64::from(!vectors.vector(at).is_empty()) << (at % 64);
        }
        Self { flat: OnceLock::new(), vectors, occupied, direction }
    }

    pub fn entries(&self) -> usize {
        self.vectors.entries.len()
    }

    /// Substitution: each slot in turn adds its vector, times its value and its `scale`.
    #[inline]
    pub fn substitute<const N: usize>(
        &self,
        x: &mut ScatteredVector<N>,
        fill: Fill,
        scale: impl Fn(usize) -> f64,
    ) {
        let visit = |x: &mut ScatteredVector<N>, slot: usize| {
            let value = x.values[slot].map(|value| value * scale(slot));
            if !is_zero(value) {
                x.add(self.vectors.vector(slot), value);
            }
        };
        match (fill, self.direction) {
            (Fill::Sparse, Direction::Ascending) => x.ascend(&self.occupied, visit),
            (Fill::Sparse, Direction::Descending) => x.descend(&self.occupied, visit),
            (Fill::Dense, _) => {
                x.mark_first(self.vectors.len());
                flat_pass(self.flat.get_or_init(|| self.flattened()), &mut x.values, scale);
            }
        }
    }

    /// The entries in the order of the substitution.
    fn flattened(&self) -> Vec<Entry> {
        let mut entries = Vec::with_capacity(self.entries());
        for source in 0..self.vectors.len() {
            let entry =
                |&(target, value): &(u32, f64)| Entry { source: source as u32, target, value };
            entries.extend(self.vectors.vector(source).iter().map(entry));
        }
        if self.direction == Direction::Descending {
            entries.reverse();
        }
        entries
    }
}

#[inline(never)]
fn flat_pass<const N: usize>(entries: &[Entry], x: &mut [[f64; N]], scale: impl Fn(usize) -> f64) {
    for &Entry { source, target, value } in entries {
        let factor = value * scale(source as usize);
        let source = x[source as usize];
        let target = &mut x[target as usize];
        *target = std::array::from_fn(|lane| target[lane] + factor * source[lane]);
    }
}
