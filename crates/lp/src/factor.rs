//! The LU factors of a basis, by Gaussian elimination with the pivots of Markowitz (1957).

use crate::ConstraintMatrix;
use crate::sparse::CompressedMatrix;
use crate::triangle::{Direction, Triangle};

/// Threshold pivoting: a pivot is at least this share of its column's largest entry. The usual 0.1
/// drives the pivots into the dense rows, whose entries are large, and doubles the fill.
const THRESHOLD: f64 = 0.02;
/// The entries start as small integers, so what an elimination leaves under this has cancelled.
const CANCELLED: f64 = 1e-10;
/// A pivot is the best in so many of the shortest rows,
/// and as many of the shortest columns (Zlatev, 1980).
const LINES_IN_VIEW: usize = 3;
const NONE: u32 = u32::MAX;

/// B = L U, with rows and columns numbered by slot: the order in which they were pivots.
#[derive(Default)]
pub(crate) struct Factors {
    pub lower_columns: Triangle,
    pub lower_rows: Triangle,
    pub upper_columns: Triangle,
    pub upper_rows: Triangle,
    pub pivots: Vec<Pivot>,
    pub slot_of_row: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Pivot {
    pub row: u32,
    pub variable: u32,
    pub value: f64,
}

/// The part of the basis that has not been eliminated yet.
/// It keeps its memory from one basis to the next.
#[derive(Default)]
pub(crate) struct Elimination {
    columns: Vec<Vec<(u32, f64)>>,
    /// The columns in which each row has, or once had, an entry.
    rows: Vec<Vec<u32>>,
    row_length: Vec<u32>,
    rows_by_length: ByLength,
    columns_by_length: ByLength,
    singletons: Vec<u32>,
    /// For each row, its multiple of the pivot row, and whether the column at hand has met it.
    multiples: Vec<(f64, bool)>,
    /// (row, slot, value) of L, and (slot, column, value) of U.
    lower: Vec<(u32, u32, f64)>,
    upper: Vec<(u32, u32, f64)>,
}

/// The rows or the columns that have, or once had, each length.
#[derive(Default)]
struct ByLength {
    lists: Vec<Vec<u32>>,
    /// None has less.
    shortest: usize,
}

impl ByLength {
    fn clear(&mut self) {
        for list in &mut self.lists {
            list.clear();
        }
    }

    fn push(&mut self, line: u32, length: usize) {
        if length >= self.lists.len() {
            self.lists.resize_with(length + 1, Vec::new);
        }
        if length > 0 {
            self.lists[length].push(line);
            self.shortest = self.shortest.min(length);
        }
    }

    /// Takes out a shortest one.
    fn pop(&mut self, length: impl Fn(usize) -> usize) -> Option<u32> {
        loop {
            match self.lists.get_mut(self.shortest)?.pop() {
                Some(line) if length(line as usize) == self.shortest => return Some(line),
                Some(_) => {}
                None => self.shortest += 1,
            }
        }
    }
}

/// A copy of a simplex needs no copy of its scratch memory.
impl Clone for Elimination {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Elimination {
    /// Factors the basis of these variables. Those that depend on the others are left out, and
    /// slacks make up for any that are lacking.
    pub fn factor(&mut self, matrix: &ConstraintMatrix, basics: &[usize]) -> Factors {
        let height = matrix.rows.len();
        let width = matrix.columns.len();
        let mut factors = Factors { slot_of_row: vec![NONE; height], ..Factors::default() };
        let slack =
            |row: usize| Pivot { row: row as u32, variable: (width + row) as u32, value: -1.0 };
        let (columns, slacks): (Vec<usize>, Vec<usize>) =
            basics.iter().partition(|&&variable| variable < width);
        for variable in slacks {
            factors.push(slack(variable - width));
        }
        self.load(matrix, &columns, &factors.slot_of_row);

        let mut slot_of_column = vec![NONE; columns.len()];
        while let Some((row, column)) = self.choose_pivot() {
            let slot = factors.pivots.len() as u32;
            let value = self.eliminate(row, column, slot);
            slot_of_column[column] = slot;
            factors.push(Pivot { row: row as u32, variable: columns[column] as u32, value });
        }
        for row in 0..height {
            if factors.slot_of_row[row] == NONE {
                factors.push(slack(row));
            }
        }

        let lower = self
            .lower
            .iter()
            .map(|&(row, slot, value)| (slot, factors.slot_of_row[row as usize], -value));
        let upper = self
            .upper
            .iter()
            .map(|&(slot, column, value)| (slot_of_column[column as usize], slot, -value));
        let lower = CompressedMatrix::sorted(height, lower);
        let upper = CompressedMatrix::sorted(height, upper.filter(|entry| entry.0 != NONE));
        factors.lower_rows = Triangle::new(lower.transposed(height), Direction::Descending);
        factors.upper_rows = Triangle::new(upper.transposed(height), Direction::Ascending);
        factors.lower_columns = Triangle::new(lower, Direction::Ascending);
        factors.upper_columns = Triangle::new(upper, Direction::Descending);
        factors
    }

    fn load(&mut self, matrix: &ConstraintMatrix, columns: &[usize], slot_of_row: &[u32]) {
        fn empty<T>(lists: &mut Vec<Vec<T>>, count: usize) {
            lists.resize_with(count.max(lists.len()), Vec::new);
            for list in lists {
                list.clear();
            }
        }
        empty(&mut self.columns, columns.len());
        empty(&mut self.rows, slot_of_row.len());
        self.rows_by_length.clear();
        self.columns_by_length.clear();
        self.lower.clear();
        self.upper.clear();
        for (&variable, column) in columns.iter().zip(0..) {
            for &(row, value) in matrix.columns.vector(variable) {
                if slot_of_row[row as usize] == NONE {
                    self.columns[column as usize].push((row, value.into()));
                    self.rows[row as usize].push(column);
                } else {
                    self.upper.push((slot_of_row[row as usize], column, value.into()));
                }
            }
            self.enqueue_column(column);
        }
        self.row_length = self.rows.iter().map(|row| row.len() as u32).collect();
        self.multiples = vec![(0.0, false); slot_of_row.len()];
        for row in 0..slot_of_row.len() as u32 {
            self.enqueue_row(row);
        }
    }

    fn enqueue_row(&mut self, row: u32) {
        self.rows_by_length.push(row, self.row_length[row as usize] as usize);
    }

    fn enqueue_column(&mut self, column: u32) {
        match self.columns[column as usize].len() {
            1 => self.singletons.push(column),
            length => self.columns_by_length.push(column, length),
        }
    }

    /// A row and a column: a singleton, or else one that can cause little fill.
    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(column) = self.singletons.pop() {
            if let [(row, _)] = self.columns[column as usize][..] {
                return Some((row as usize, column as usize));
            }
        }
        let mut best = (usize::MAX, NONE, NONE);
        let mut seen = [[None; 2]; LINES_IN_VIEW];
        for [row, column] in &mut seen {
            *row = self.rows_by_length.pop(|row| self.row_length[row] as usize);
            let Some(row) = *row else { break };
            best = best.min(self.best_in(self.shortest_column_of(row), row));
            // A row of two entries only merges two columns.
            if self.row_length[best.1 as usize] <= 2 {
                break;
            }
            *column = self.columns_by_length.pop(|column| self.columns[column].len());
            best = column.map_or(best, |column| best.min(self.best_in(column, NONE)));
        }
        for [row, column] in seen {
            if let Some(row) = row {
                self.enqueue_row(row);
            }
            if let Some(column) = column {
                self.enqueue_column(column);
            }
        }
        (best.1 != NONE).then_some((best.1 as usize, best.2 as usize))
    }

    fn shortest_column_of(&self, row: u32) -> u32 {
        let mut column = NONE;
        let mut length = usize::MAX;
        for &other in &self.rows[row as usize] {
            let entries = &self.columns[other as usize];
            if entries.len() < length && entries.iter().any(|entry| entry.0 == row) {
                column = other;
                length = entries.len();
            }
        }
        column
    }

    /// The most fill, the row and the column of the best pivot in a column that is large enough.
    fn best_in(&self, column: u32, preferred_row: u32) -> (usize, u32, u32) {
        let entries = &self.columns[column as usize];
        let largest = entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        let stable = entries
            .iter()
            .filter(|entry| entry.1.abs() >= THRESHOLD * largest)
            .map(|entry| entry.0);
        let row = stable
            .min_by_key(|&row| (self.row_length[row as usize], row != preferred_row))
            .unwrap_or(entries[0].0);
        ((self.row_length[row as usize] as usize - 1) * (entries.len() - 1), row, column)
    }

    /// Moves the pivot's column to L and its row to U, and takes their product off the rest.
    fn eliminate(&mut self, row: usize, column: usize, slot: u32) -> f64 {
        let mut below = std::mem::take(&mut self.columns[column]);
        let at = below
            .iter()
            .position(|entry| entry.0 as usize == row)
            .expect("the pivot is in its column");
        let pivot = below.swap_remove(at).1;
        for &(other, value) in &below {
            self.lower.push((other, slot, value / pivot));
            self.multiples[other as usize].0 = value / pivot;
            self.row_length[other as usize] -= 1;
        }
        self.row_length[row] = 0;
        for at in 0..self.rows[row].len() {
            let other = self.rows[row][at];
            let entries = &mut self.columns[other as usize];
            let Some(at) = entries.iter().position(|entry| entry.0 as usize == row) else {
                continue;
            };
            let value = entries.swap_remove(at).1;
            self.upper.push((slot, other, value));
            if !below.is_empty() {
                self.subtract(other, value, &below);
            }
            self.enqueue_column(other);
        }
        for (other, _) in below.drain(..) {
            self.multiples[other as usize].0 = 0.0;
            self.enqueue_row(other);
        }
        self.columns[column] = below;
        pivot
    }

    /// Takes `factor` times the multiples off a column.
    fn subtract(&mut self, column: u32, factor: f64, below: &[(u32, f64)]) {
        let entries = &mut self.columns[column as usize];
        entries.retain_mut(|(row, value)| {
            let (multiple, is_met) = &mut self.multiples[*row as usize];
            *value -= factor * *multiple;
            *is_met = *multiple != 0.0;
            let survives = !*is_met || value.abs() > CANCELLED;
            self.row_length[*row as usize] -= u32::from(!survives);
            survives
        });
        for &(row, _) in below {
            let (multiple, is_met) = &mut self.multiples[row as usize];
            if !std::mem::take(is_met) && (factor * *multiple).abs() > CANCELLED {
                entries.push((row, -factor * *multiple));
                self.rows[row as usize].push(column);
                self.row_length[row as usize] += 1;
            }
        }
    }
}

impl Factors {
    fn push(&mut self, pivot: Pivot) {
        self.slot_of_row[pivot.row as usize] = self.pivots.len() as u32;
        self.pivots.push(pivot);
    }

    pub fn size(&self) -> usize {
        self.pivots.len() + self.lower_rows.entries() + self.upper_rows.entries()
    }
}
