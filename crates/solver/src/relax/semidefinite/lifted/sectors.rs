//! The blocks of the lifted matrix: all of it, or its even and its odd part under the mirror.

use std::f64::consts::FRAC_1_SQRT_2;

use tourbound_sdp::kernels::{Packing, Subspace};
use tourbound_sdp::splitting::Face;

/// The block with entries Σ κ_a κ_b Y_{ia,jb}, summed over the places that share a slot.
pub(super) struct Sector {
    items: usize,
    pub slots: usize,
    /// Each place's slot, and its coefficient κ.
    pub places: Vec<(usize, f64)>,
    /// Where the block starts in the state.
    pub start: usize,
}

impl Sector {
    pub fn all(items: usize, mirrored: bool) -> Vec<Self> {
        let sector = |slots: usize, start: usize, place: &dyn Fn(usize) -> (usize, f64)| Self {
            items,
            slots,
            start,
            places: (0..items).map(place).collect(),
        };
        if !mirrored {
            return vec![sector(items, 0, &|a| (a, 1.0))];
        }
        let mirror = |a: usize| items - 1 - a;
        let even = sector(items.div_ceil(2), 0, &|a| {
            (a.min(mirror(a)), if a == mirror(a) { 1.0 } else { FRAC_1_SQRT_2 })
        });
        let odd = sector(items / 2, even.packing().len(), &|a| match a.cmp(&mirror(a)) {
            std::cmp::Ordering::Less => (a, FRAC_1_SQRT_2),
            std::cmp::Ordering::Equal => (0, 0.0),
            std::cmp::Ordering::Greater => (mirror(a), -FRAC_1_SQRT_2),
        });
        vec![even, odd]
    }

    pub fn packing(&self) -> Packing {
        Packing(self.items * self.slots)
    }

    /// The row of the block for an item at a place, and the coefficient.
    pub fn row(&self, item: usize, place: usize) -> (usize, f64) {
        (item * self.slots + self.places[place].0, self.places[place].1)
    }

    /// Where Y_{ia,jb} goes in the state, and with what factor.
    #[inline]
    pub fn locate(&self, i: usize, a: usize, j: usize, b: usize) -> (usize, f64) {
        let (row, first) = self.row(i, a);
        let (column, second) = self.row(j, b);
        let (at, factor) = self.packing().locate(row, column);
        (self.start + at, factor * first * second)
    }

    /// The tables whose lines all have one sum: the constant table, and those with zero sums.
    pub fn face(&self) -> Face {
        let mut constant = vec![0.0; self.slots];
        for &(slot, coefficient) in &self.places {
            constant[slot] += coefficient;
        }
        Face { subspace: Subspace::tables(&vec![1.0; self.items], &constant) }
    }
}
