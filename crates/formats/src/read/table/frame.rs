//! Which rows of a table are titles, which is the header, and where the data starts and ends.

use std::ops::Range;

use tourbound_model::{Result, bad_input};

use super::Row;
use super::headings::headed_ends;
use crate::read::decode::number::is_no_road;

/// A header is looked for in this many rows.
const MAX_TITLE_ROWS: usize = 20;
const PLACEHOLDERS: [&str; 7] = ["na", "n/a", "n.a.", "?", "tbd", "unknown", "error"];
const UNITS: [&str; 9] = ["", "-", "deg", "degrees", "mm", "cm", "m", "km", "mi"];

pub(super) struct Frame<'a> {
    /// Never empty.
    pub data: Range<usize>,
    pub header: Option<Row<'a>>,
    /// A second row of words as wide as the header, which may be a city whose numbers are words.
    pub rival: Option<Row<'a>>,
    /// The rows above and below the data that might have been meant as data.
    pub skipped: Vec<Row<'a>>,
}

impl<'a> Frame<'a> {
    /// `is_spaced` says that spaces part the cells, so that a footer has many.
    pub fn of(all: &[Row<'a>], is_spaced: bool) -> Result<Self> {
        let survey = Survey::of(all)?;
        let Survey { last, typical, .. } = survey;
        let full_header = survey.full_header();
        let start = survey.start_of_data(full_header);
        let is_continued = |row: &&Row| row.raw_len > 1 && !is_spaced;
        let end = last + 1 + all[last + 1..].iter().take_while(is_continued).count();

        let may_be_city = |row: &Row| {
            full_header.is_none()
                && row.len() == 1
                && row.raw_len == typical.raw_len
                && typical.is_text(0)
        };
        let above = all[..start].iter().filter(|row| numbers(row) > 0 || may_be_city(row));
        let below = all[end..].iter().filter(|row| !is_end_mark(row.cell(0)));

        let mut headers = all[..start].iter().filter(|row| survey.is_header(row) && !is_units(row));
        let header = headers.next_back().copied();
        let rival = headers.find(|row| row.len() >= typical.len()).copied();
        Ok(Self { data: start..end, header, rival, skipped: above.chain(below).copied().collect() })
    }
}

/// What a row is judged against.
struct Survey<'a, 'b> {
    all: &'b [Row<'a>],
    /// The last row with a number.
    last: usize,
    /// A row from the middle of the data.
    typical: Row<'a>,
    /// The line of a header that names the two ends of an edge.
    line_of_ends: Option<usize>,
}

impl<'a, 'b> Survey<'a, 'b> {
    fn of(all: &'b [Row<'a>]) -> Result<Self> {
        let has_number = |row: &Row| numbers(row) > 0;
        let Some(last) = all.iter().rposition(has_number) else {
            return Err(bad_input!("there are no numbers in it"));
        };
        let first = all.iter().position(has_number).unwrap_or(0);
        let typical = all[last.midpoint(first + 1).min(last)];
        let survey = Self { all, last, typical, line_of_ends: None };
        let mut wordy = survey.top().iter().take_while(|row| !has_number(row));
        let line_of_ends = wordy.find(|row| survey.names_ends(row)).map(|row| row.line);
        Ok(Self { line_of_ends, ..survey })
    }

    /// The rows in which a header is looked for.
    fn top(&self) -> &'b [Row<'a>] {
        &self.all[..self.last.min(MAX_TITLE_ROWS)]
    }

    fn names_ends(&self, row: &Row) -> bool {
        row.len() >= self.typical.len() && headed_ends(&row.cells().collect::<Vec<_>>()).is_some()
    }

    /// Under `from` and `to`, a row of words is an edge whose weight has failed.
    fn is_edge(&self, row: &Row) -> bool {
        self.line_of_ends.is_some_and(|line| line < row.line)
            && !self.names_ends(row)
            && !is_units(row)
    }

    fn is_header(&self, row: &Row) -> bool {
        let filled = row.cells().filter(|cell| !cell.is_empty()).count();
        numbers(row) == 0 && filled >= 2 && !is_hollow(row) && !self.is_edge(row)
    }

    fn is_title(&self, row: &Row) -> bool {
        if is_hollow(row) {
            return false;
        }
        if numbers(row) == 0 {
            return true;
        }
        let words = (0..row.len()).filter(|&column| row.is_text(column)).count();
        let is_prose = words > 0
            && row.raw_len != self.typical.raw_len
            && numbers(row) < numbers(&self.typical).min(2);
        // One word and one number may be the first row of a labelled triangle.
        let starts_triangle =
            words == 1 && self.all.get(1).is_some_and(|next| numbers(next) == 2 && next.is_text(0));
        is_prose && !starts_triangle
    }

    /// The last header that is as wide as the data.
    /// Whatever stands above it is a title, unless it looks like the data.
    fn full_header(&self) -> Option<usize> {
        let is_wide = |row: &Row| row.len() >= self.typical.len();
        let is_data = |row: &Row| is_wide(row) && numbers(row) == numbers(&self.typical);
        let top = self.top();
        let above = top.iter().position(is_data).unwrap_or(top.len());
        top[..above].iter().rposition(|row| self.is_header(row) && is_wide(row))
    }

    fn start_of_data(&self, full_header: Option<usize>) -> usize {
        let is_filler = |row: &&Row| {
            let Some(header) = full_header.map(|at| self.all[at]) else {
                return self.is_title(row);
            };
            // Under a header, a name without numbers is a city that lacks them,
            // or the tip of a labelled triangle.
            let is_tip = row.len() == 1 && header.cells().any(|cell| cell == row.cell(0));
            let is_city = row.raw_len == self.typical.raw_len && !self.is_header(row);
            self.is_title(row) && !is_tip && !is_city
        };
        let below = full_header.map_or(0, |at| at + 1);
        below + self.all[below..self.last].iter().take_while(is_filler).count()
    }
}

fn numbers(row: &Row) -> usize {
    row.numeric().count()
}

/// Whether its numbers have all failed, or are all missing. It is still a row of data.
fn is_hollow(row: &Row) -> bool {
    if row.len() < 2 || !is_placeholder(row.cell(row.len() - 1)) {
        return false;
    }
    let placeholders = row.cells().filter(|cell| is_placeholder(cell)).count();
    placeholders >= 2.min(row.len() - 1).max(row.len() / 2)
}

/// Whether it is a row of units, as may follow the header.
fn is_units(row: &Row) -> bool {
    row.cells().all(|cell| {
        cell.starts_with(['(', '[', '°']) || UNITS.contains(&cell.to_lowercase().as_str())
    })
}

pub(super) fn is_end_mark(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("eof") || cell.eq_ignore_ascii_case("end")
}

/// Whether a cell says that its number could not be had.
pub(crate) fn is_placeholder(cell: &str) -> bool {
    cell.starts_with('#') && cell.len() > 3
        || !cell.is_empty() && is_no_road(cell)
        || PLACEHOLDERS.contains(&cell.to_lowercase().as_str())
}
