//! Solving with the basis, and Forrest and Tomlin's update (1972) of its factors.
//!
//! A *slot* is a row and a column of the factors, numbered in the order of their pivots.
//! An update retires the slot of the leaving variable and appends one for the entering variable.
//! The new slot's row is a combination of the old rows that is zero in every other column, and its
//! column is the spike L⁻¹a. So U stays triangular, and the first factors are never written to.

use std::sync::Arc;

use crate::factor::Factors;
use crate::sparse::{CompressedMatrix, ScatteredVector, is_zero};
use crate::triangle::Fill;

#[derive(Clone, Default)]
pub(crate) struct Inverse {
    pub factors: Arc<Factors>,
    /// One over each slot's pivot, and 0 once the slot is retired.
    reciprocals: Vec<f64>,
    /// For each update: the combination of rows, and the spike with its signs reversed.
    combinations: CompressedMatrix<f64>,
    spikes: CompressedMatrix<f64>,
}

impl Inverse {
    pub fn new(factors: Factors) -> Self {
        Self {
            reciprocals: factors.pivots.iter().map(|pivot| 1.0 / pivot.value).collect(),
            factors: Arc::new(factors),
            ..Self::default()
        }
    }

    pub fn updates(&self) -> usize {
        self.spikes.len()
    }

    /// The entries that the updates add to a solve.
    pub fn update_entries(&self) -> usize {
        self.spikes.entries.len() + self.combinations.entries.len()
    }

    fn new_slots(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + use<> {
        let first = self.factors.pivots.len();
        (0..self.updates()).map(move |update| (update, first + update))
    }

    /// x ← L⁻¹x, from the slots of the rows.
    pub fn ftran_lower<const N: usize>(&self, x: &mut ScatteredVector<N>, fill: Fill) {
        self.factors.lower_columns.substitute(x, fill, |_| 1.0);
        for (update, slot) in self.new_slots() {
            *x.at(slot) = x.dot(self.combinations.vector(update));
        }
    }

    /// x ← U⁻¹x, to the slots of the basic variables.
    pub fn ftran_upper<const N: usize>(&self, x: &mut ScatteredVector<N>, fill: Fill) {
        let reciprocals = &self.reciprocals[..];
        for (update, slot) in self.new_slots().rev() {
            let value = x.values[slot].map(|value| value * reciprocals[slot]);
            self.add(x, self.spikes.vector(update), value, fill);
        }
        self.factors.upper_columns.substitute(x, fill, move |slot| reciprocals[slot]);
        x.scale(reciprocals);
    }

    /// x ← U⁻ᵀx, from the slots of the basic variables.
    pub fn btran_upper(&self, x: &mut ScatteredVector<1>, fill: Fill) {
        let reciprocals = &self.reciprocals[..self.factors.pivots.len()];
        self.factors.upper_rows.substitute(x, fill, move |slot| reciprocals[slot]);
        x.scale(reciprocals);
        for (update, slot) in self.new_slots() {
            x.at(slot)[0] =
                (x.values[slot][0] + x.dot(self.spikes.vector(update))[0]) * self.reciprocals[slot];
        }
    }

    /// x ← L⁻ᵀx, to the slots of the rows.
    pub fn btran_lower(&self, x: &mut ScatteredVector<1>, fill: Fill) {
        if fill == Fill::Dense {
            x.mark_first(self.reciprocals.len());
        }
        for (update, slot) in self.new_slots().rev() {
            let value = std::mem::replace(&mut x.values[slot], [0.0]);
            self.add(x, self.combinations.vector(update), value, fill);
        }
        self.factors.lower_rows.substitute(x, fill, |_| 1.0);
    }

    /// Adds a multiple of an update's vector. A dense solve has marked every slot by then.
    #[inline]
    fn add<const N: usize>(
        &self,
        x: &mut ScatteredVector<N>,
        vector: &[(u32, f64)],
        factor: [f64; N],
        fill: Fill,
    ) {
        match fill {
            _ if is_zero(factor) => {}
            Fill::Sparse => x.add(vector, factor),
            Fill::Dense => x.add_marked(vector, factor),
        }
    }

    /// Replaces the variable in a slot. `combination` is U⁻ᵀ of that slot's unit vector.
    pub fn replace(
        &mut self,
        slot: usize,
        combination: &[(u32, f64)],
        spike: &[(u32, f64)],
        pivot: f64,
    ) {
        self.reciprocals[slot] = 0.0;
        self.combinations.push(combination.iter().copied());
        let live = spike.iter().filter(|entry| self.reciprocals[entry.0 as usize] != 0.0);
        self.spikes.push(live.map(|&(slot, value)| (slot, -value)));
        self.reciprocals.push(1.0 / pivot);
    }
}
