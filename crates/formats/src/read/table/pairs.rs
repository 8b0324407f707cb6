//! A column that has both coordinates in each cell, spread over two more columns at the end.

use super::{SEPARATORS, Table};
use crate::read::decode::angles::pair;

/// So many rows show what a column holds.
const SAMPLE_ROWS: usize = 40;

#[derive(Clone, Copy)]
pub(crate) struct Spread {
    /// The column that had the pairs, counted from 1.
    pub number: usize,
    /// The first of the two new columns.
    pub first: usize,
    pub is_well_known_text: bool,
}

impl Table {
    /// A text split so that some column holds pairs. Such a table may have no other numbers to tell
    /// its separator by.
    pub fn parse_with_pairs(text: &str) -> Option<Self> {
        let lines = text.lines().take(SAMPLE_ROWS);
        let sample = lines.collect::<Vec<_>>().join("\n");
        let fits = |&separator: &char| {
            separator != ' ' && !Self::split(&sample, 1, separator).columns_of_pairs().is_empty()
        };
        let mut table = Self::split(text, 1, SEPARATORS.into_iter().find(fits)?);
        table.settle_decimal_mark(None, false).ok()?;
        Some(table)
    }

    /// Those in which at least half of the rows have a pair.
    pub fn columns_of_pairs(&self) -> Vec<usize> {
        let rows = || self.rows().take(SAMPLE_ROWS);
        let width = rows().map(|row| row.len()).max().unwrap_or(0);
        let has_pairs = |&column: &usize| {
            2 * rows().filter(|row| pair(row.cell(column)).is_some()).count() >= rows().count()
        };
        (0..width).filter(has_pairs).collect()
    }

    /// The row of a column's first pair.
    pub fn first_pair(&self, column: usize) -> usize {
        self.rows().position(|row| pair(row.cell(column)).is_some()).unwrap_or(0)
    }

    pub fn spread_pairs(&mut self, column: usize) {
        let first = self.rows().map(|row| row.len()).max().unwrap_or(0);
        let start = self.first_pair(column);
        let mark = if self.decimal_comma { "," } else { "." };
        let mut is_well_known_text = false;
        let mut copy = Self::default();
        for (at, row) in self.rows().enumerate() {
            let mut cells: Vec<String> = (0..first).map(|own| row.cell(own).to_owned()).collect();
            let cell = row.cell(column);
            if let Some(found) = pair(cell) {
                is_well_known_text |= found.is_well_known_text;
                cells[column].clear();
                cells.extend(found.parts.map(|part| part.replace('.', mark)));
            } else if at + 1 >= start && (row.len() > 1 || first == 1) {
                // The heading, or a cell whose fault is then named.
                cells.extend([cell.to_owned(), cell.to_owned()]);
            }
            copy.push(row.line, cells);
        }
        self.take_cells(copy);
        self.spread = Some(Spread { number: column + 1, first, is_well_known_text });
    }
}
