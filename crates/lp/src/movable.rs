//! The part of the matrix that a pivot row is made of:
//! the variables that can enter, in the rows that are tight.
//!
//! That is about a quarter of it, and a dense row of the inverse goes over it in one flat pass.

use crate::ConstraintMatrix;

const UNLISTED: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    slot: u32,
    /// The place of its variable in the list.
    place: u32,
    value: f32,
}

/// It grows as variables leave the basis, and never shrinks.
#[derive(Clone)]
pub(crate) struct Movable {
    variables: Vec<u32>,
    /// For each variable, its place in that list.
    places: Vec<u32>,
    has_row: Vec<bool>,
    entries: Vec<Entry>,
}

impl Movable {
    /// `directions` are zero for the variables that cannot move,
    /// and `is_tight` says whether a row's slack is nonbasic.
    pub fn new(
        matrix: &ConstraintMatrix,
        slots: &[u32],
        directions: &[f64],
        is_tight: impl Fn(usize) -> bool,
    ) -> Self {
        let places = vec![UNLISTED; directions.len()];
        let has_row = vec![false; matrix.rows.len()];
        let mut movable = Self { variables: Vec::new(), places, has_row, entries: Vec::new() };
        for variable in (0..directions.len()).filter(|&variable| directions[variable] != 0.0) {
            movable.list(variable);
        }
        for row in (0..matrix.rows.len()).filter(|&row| is_tight(row)) {
            movable.add_row(matrix, slots, row);
        }
        movable
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Takes in a variable that leaves the basis.
    pub fn insert(&mut self, matrix: &ConstraintMatrix, slots: &[u32], variable: usize) {
        if self.places[variable] != UNLISTED {
            return;
        }
        let place = self.list(variable);
        match variable.checked_sub(matrix.columns.len()) {
            Some(row) if self.has_row[row] => {
                self.entries.push(Entry { slot: slots[row], place, value: -1.0 })
            }
            Some(row) => self.add_row(matrix, slots, row),
            None => {
                let tight = matrix
                    .columns
                    .vector(variable)
                    .iter()
                    .filter(|entry| self.has_row[entry.0 as usize]);
                self.entries.extend(tight.map(|&(row, value)| Entry {
                    slot: slots[row as usize],
                    place,
                    value,
                }));
            }
        }
    }

    fn list(&mut self, variable: usize) -> u32 {
        self.places[variable] = self.variables.len() as u32;
        self.variables.push(variable as u32);
        self.places[variable]
    }

    fn add_row(&mut self, matrix: &ConstraintMatrix, slots: &[u32], row: usize) {
        self.has_row[row] = true;
        let slack = ((matrix.columns.len() + row) as u32, -1.0);
        for &(variable, value) in matrix.rows.vector(row).iter().chain([&slack]) {
            let place = self.places[variable as usize];
            if place != UNLISTED {
                self.entries.push(Entry { slot: slots[row], place, value });
            }
        }
    }

    /// The sum of the rows, each times the multiplier at its slot.
    pub fn combine(&self, multipliers: &[f64], sums: &mut Vec<(u32, f64)>) {
        sums.clear();
        sums.extend(self.variables.iter().map(|&variable| (variable, 0.0)));
        let sums = &mut sums[..];
        for entry in &self.entries {
            sums[entry.place as usize].1 +=
                multipliers[entry.slot as usize] * f64::from(entry.value);
        }
    }
}
