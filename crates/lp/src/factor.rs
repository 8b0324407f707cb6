//! The LU factors of a basis, by Gaussian elimination that takes the shortest row first.

use crate::ConstraintMatrix;
use crate::sparse::CompressedMatrix;

/// Threshold pivoting: a pivot is at least this share of its column's largest entry, as Suhl and Suhl (1990) advise.
const THRESHOLD: f64 = 0.1;
/// The entries start as small integers, so what an elimination leaves under this has cancelled.
const CANCELLED: f64 = 1e-10;
const NONE: u32 = u32::MAX;

/// The strict triangle of L or U, with the signs reversed, read by columns or by rows.
#[derive(Default)]
pub(crate) struct Triangle {
    pub vectors: CompressedMatrix<f64>,
    /// A bit for each vector that has entries.
    pub occupied: Vec<u64>,
}

impl Triangle {
    fn new(vectors: CompressedMatrix<f64>) -> Self {
        let mut occupied = vec![0; vectors.len().div_ceil(64)];
        for at in 0..vectors.len() {
            occupied[at / 64] |= u64::from(!vectors.vector(at).is_empty()) << (at % 64);
        }
        Self { vectors, occupied }
    }
}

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

/// The part of the basis that has not been eliminated yet. It keeps its memory from one basis to the next.
#[derive(Default)]
pub(crate) struct Elimination {
    columns: Vec<Vec<(u32, f64)>>,
    /// The columns in which each row has, or once had, an entry.
    rows: Vec<Vec<u32>>,
    row_length: Vec<u32>,
    /// The rows that have, or once had, each length. None has less than `shortest`.
    by_length: Vec<Vec<u32>>,
    shortest: usize,
    singletons: Vec<u32>,
    /// For each row, its multiple of the pivot row, and whether the column at hand has met it.
    multiples: Vec<(f64, bool)>,
    /// (row, slot, value) of L, and (slot, column, value) of U.
    lower: Vec<(u32, u32, f64)>,
    upper: Vec<(u32, u32, f64)>,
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
        let (height, width) = (matrix.rows.len(), matrix.columns.len());
        let mut factors = Factors { slot_of_row: vec![NONE; height], ..Factors::default() };
        let slack = |row: usize| Pivot { row: row as u32, variable: (width + row) as u32, value: -1.0 };
        let (columns, slacks): (Vec<usize>, Vec<usize>) = basics.iter().partition(|&&variable| variable < width);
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

        let lower = self.lower.iter().map(|&(row, slot, value)| (slot, factors.slot_of_row[row as usize], -value));
        let upper = self.upper.iter().map(|&(slot, column, value)| (slot_of_column[column as usize], slot, -value));
        let (lower, upper) = (
            CompressedMatrix::sorted(height, lower),
            CompressedMatrix::sorted(height, upper.filter(|entry| entry.0 != NONE)),
        );
        (factors.lower_rows, factors.upper_rows) =
            (Triangle::new(lower.transposed(height)), Triangle::new(upper.transposed(height)));
        (factors.lower_columns, factors.upper_columns) = (Triangle::new(lower), Triangle::new(upper));
        factors
    }

    fn load(&mut self, matrix: &ConstraintMatrix, columns: &[usize], slot_of_row: &[u32]) {
        fn empty<T>(lists: &mut Vec<Vec<T>>, count: usize) {
            lists.resize_with(count.max(lists.len()), Vec::new);
            lists.iter_mut().for_each(Vec::clear);
        }
        empty(&mut self.columns, columns.len());
        empty(&mut self.rows, slot_of_row.len());
        empty(&mut self.by_length, columns.len() + 1);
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
            if self.columns[column as usize].len() == 1 {
                self.singletons.push(column);
            }
        }
        self.row_length = self.rows.iter().map(|row| row.len() as u32).collect();
        self.multiples = vec![(0.0, false); slot_of_row.len()];
        for row in 0..slot_of_row.len() as u32 {
            self.enqueue(row);
        }
    }

    fn enqueue(&mut self, row: u32) {
        let length = self.row_length[row as usize] as usize;
        if length > 0 {
            self.by_length[length].push(row);
            self.shortest = self.shortest.min(length);
        }
    }

    /// A column with one entry, or else the shortest column of the shortest row.
    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        while let Some(column) = self.singletons.pop() {
            if let [(row, _)] = self.columns[column as usize][..] {
                return Some((row as usize, column as usize));
            }
        }
        let row = loop {
            match self.by_length.get_mut(self.shortest)?.pop() {
                Some(row) if self.row_length[row as usize] as usize == self.shortest => break row,
                Some(_) => {}
                None => self.shortest += 1,
            }
        };
        let (mut column, mut length) = (0, usize::MAX);
        for &other in &self.rows[row as usize] {
            let entries = &self.columns[other as usize];
            if entries.len() < length && entries.iter().any(|entry| entry.0 == row) {
                (column, length) = (other as usize, entries.len());
            }
        }
        // If this row's entry is too small, another row of the column takes its turn.
        let largest = self.columns[column].iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        let stable = self.columns[column].iter().filter(|entry| entry.1.abs() >= THRESHOLD * largest);
        let chosen = stable.min_by_key(|entry| (self.row_length[entry.0 as usize], entry.0 != row))?.0;
        Some((chosen as usize, column))
    }

    /// Moves the pivot's column to L and its row to U, and takes their product off the rest.
    fn eliminate(&mut self, row: usize, column: usize, slot: u32) -> f64 {
        let mut below = std::mem::take(&mut self.columns[column]);
        let at = below.iter().position(|entry| entry.0 as usize == row).expect("the pivot is in its column");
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
            let Some(at) = entries.iter().position(|entry| entry.0 as usize == row) else { continue };
            let value = entries.swap_remove(at).1;
            self.upper.push((slot, other, value));
            if !below.is_empty() {
                self.subtract(other, value, &below);
            }
            if self.columns[other as usize].len() == 1 {
                self.singletons.push(other);
            }
        }
        for (other, _) in below.drain(..) {
            self.multiples[other as usize].0 = 0.0;
            self.enqueue(other);
        }
        self.columns[column] = below;
        pivot
    }

    /// Takes `factor` times the multiples off a column.
    fn subtract(&mut self, column: u32, factor: f64, below: &[(u32, f64)]) {
        let entries = &mut self.columns[column as usize];
        entries.retain_mut(|(row, value)| {
            let (multiple, is_met) = &mut self.multiples[*row as usize];
            (*value, *is_met) = (*value - factor * *multiple, *multiple != 0.0);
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
        self.pivots.len() + self.lower_rows.vectors.entries.len() + self.upper_rows.vectors.entries.len()
    }
}
