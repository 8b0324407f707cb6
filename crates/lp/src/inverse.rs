//! Solving with the basis, and Forrest and Tomlin's update of its factors.
//!
//! An update retires the slot of the leaving variable and appends one for the entering variable. The
//! new slot's row is a combination of the old rows that is zero in every other column, and its column
//! is the spike L⁻¹a. So U stays triangular, and the first factors are never written to.

use std::sync::Arc;

use super::factor::Factors;
use super::sparse::{Lines, Scattered, is_zero};

#[derive(Clone, Default)]
pub(crate) struct Inverse {
    pub factors: Arc<Factors>,
    /// One over each slot's pivot, and 0 once the slot is retired.
    reciprocals: Vec<f64>,
    /// For each update: the combination of rows, and the spike with its signs reversed.
    combinations: Lines<f64>,
    spikes: Lines<f64>,
    /// A bit for each of the first slots.
    first_slots: Vec<u64>,
}

impl Inverse {
    pub fn new(factors: Factors) -> Self {
        let slots = factors.pivots.len();
        Self {
            reciprocals: factors.pivots.iter().map(|pivot| 1.0 / pivot.value).collect(),
            first_slots: (0..slots).step_by(64).map(|first| u64::MAX >> (first + 64).saturating_sub(slots)).collect(),
            factors: Arc::new(factors),
            ..Self::default()
        }
    }

    pub fn updates(&self) -> usize {
        self.spikes.len()
    }

    /// The entries that the updates add to a solve.
    pub fn overhead(&self) -> usize {
        self.spikes.entries.len() + self.combinations.entries.len()
    }

    fn new_slots(&self) -> impl DoubleEndedIterator<Item = (usize, usize)> + use<> {
        let first = self.factors.pivots.len();
        (0..self.updates()).map(move |update| (update, first + update))
    }

    /// x ← L⁻¹x, from the slots of the rows.
    pub fn solve_lower<const N: usize>(&self, x: &mut Scattered<N>) {
        let lower = &self.factors.lower_columns;
        x.ascend(&lower.occupied, |x, slot| {
            if !is_zero(x.values[slot]) {
                x.add(lower.lines.line(slot), x.values[slot]);
            }
        });
        for (update, slot) in self.new_slots() {
            *x.at(slot) = x.dot(self.combinations.line(update));
        }
    }

    /// x ← U⁻¹x, to the slots of the basic variables.
    pub fn solve_upper<const N: usize>(&self, x: &mut Scattered<N>) {
        let substitute = |x: &mut Scattered<N>, slot: usize, line: &[(u32, f64)]| {
            let value = x.values[slot].map(|value| value * self.reciprocals[slot]);
            x.values[slot] = value;
            if !is_zero(value) {
                x.add(line, value);
            }
        };
        self.new_slots().rev().for_each(|(update, slot)| substitute(x, slot, self.spikes.line(update)));
        x.descend(&self.first_slots, |x, slot| substitute(x, slot, self.factors.upper_columns.lines.line(slot)));
    }

    /// x ← U⁻ᵀx, from the slots of the basic variables.
    pub fn solve_upper_transposed(&self, x: &mut Scattered<1>) {
        x.ascend(&self.first_slots, |x, slot| {
            x.values[slot][0] *= self.reciprocals[slot];
            if !is_zero(x.values[slot]) {
                x.add(self.factors.upper_rows.lines.line(slot), x.values[slot]);
            }
        });
        for (update, slot) in self.new_slots() {
            x.at(slot)[0] = (x.values[slot][0] + x.dot(self.spikes.line(update))[0]) * self.reciprocals[slot];
        }
    }

    /// x ← L⁻ᵀx, to the slots of the rows.
    pub fn solve_lower_transposed(&self, x: &mut Scattered<1>) {
        for (update, slot) in self.new_slots().rev() {
            let value = std::mem::replace(&mut x.values[slot], [0.0]);
            if !is_zero(value) {
                x.add(self.combinations.line(update), value);
            }
        }
        let lower = &self.factors.lower_rows;
        x.descend(&lower.occupied, |x, slot| {
            if !is_zero(x.values[slot]) {
                x.add(lower.lines.line(slot), x.values[slot]);
            }
        });
    }

    /// Replaces the variable in a slot. `combination` is U⁻ᵀ of that slot's unit vector.
    pub fn replace(&mut self, slot: usize, combination: &[(u32, f64)], spike: &[(u32, f64)], pivot: f64) {
        self.reciprocals[slot] = 0.0;
        self.combinations.push(combination.iter().copied());
        let live = spike.iter().filter(|entry| self.reciprocals[entry.0 as usize] != 0.0);
        self.spikes.push(live.map(|&(slot, value)| (slot, -value)));
        self.reciprocals.push(1.0 / pivot);
    }
}
