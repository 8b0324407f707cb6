//! The labels around a matrix, and the columns beside it that are not part of it.

use std::collections::HashSet;

use super::Row;
use super::layout::{Body, counts_from};
use super::totals::{is_total_label, shows};
use crate::read::decode::number::is_no_road;

/// A matrix may have this many columns of labels, such as a code and a name.
const MAX_LABEL_COLUMNS: usize = 4;

pub(crate) struct Labelled<'a> {
    /// The weights alone.
    pub rows: Vec<Row<'a>>,
    pub row_labels: Vec<String>,
    pub column_labels: Vec<String>,
    /// Whether the headings name the rows, as only those of a matrix do.
    pub is_crossed: bool,
    /// The columns of the table that hold the labels and the weights.
    pub used: Vec<usize>,
    pub warnings: Vec<String>,
}

/// A column of labels, and the column at which the same labels start among the headings,
/// in any order.
fn crossing(rows: &[Row], headings: &[&str]) -> Option<(usize, usize)> {
    let n = rows.len();
    if n <= 1 {
        return None;
    }
    (0..MAX_LABEL_COLUMNS).find_map(|column| {
        let labels: HashSet<&str> =
            rows.iter().map(|row| row.cell(column)).filter(|label| !label.is_empty()).collect();
        let is_block = |block: &[&str]| block.iter().copied().collect::<HashSet<&str>>() == labels;
        let at = headings
            .windows(n)
            .take(MAX_LABEL_COLUMNS + 1)
            .rposition(|block| labels.len() == n && is_block(block))?;
        // A header may lack a cell over the labels.
        Some((column, at))
    })
}

impl<'a> Labelled<'a> {
    pub fn strip(body: &Body<'a>) -> Self {
        let header: Vec<&str> = body.header.iter().map(String::as_str).collect();
        let crossed =
            crossing(&body.rows, &header).map(|found| Self::crossed(&body.rows, &header, found));
        let mut labelled = crossed
            .or_else(|| Self::under_numbers(body))
            .or_else(|| Self::by_diagonal(body))
            .unwrap_or_else(|| Self::by_position(body));
        let width = |rows: &[Row]| rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let whole = width(&labelled.rows);
        labelled.strip_extra_columns();
        let first = body.width().saturating_sub(whole);
        let extra = whole - width(&labelled.rows);
        labelled.used.extend(
            if body.spaced && !labelled.is_crossed { 0 } else { first }..body.width() - extra,
        );
        labelled
    }

    fn crossed(rows: &[Row<'a>], headings: &[&str], (column, at): (usize, usize)) -> Self {
        let first = at.max(column + 1);
        let n = rows.len();
        let ignored = (first > 1).then(|| {
            format!(
                "column {} labels the rows, and the other columns before the weights were ignored",
                column + 1
            )
        });
        Self {
            rows: rows.iter().map(|row| row.skip(first)).collect(),
            row_labels: rows.iter().map(|row| row.cell(column).to_owned()).collect(),
            column_labels: headings[at..]
                .iter()
                .take(n + 1)
                .map(|&label| label.to_owned())
                .collect(),
            is_crossed: true,
            used: vec![column],
            warnings: ignored.into_iter().collect(),
        }
    }

    /// Numbers as column labels look like data, but they repeat the first column.
    fn under_numbers(body: &Body<'a>) -> Option<Self> {
        let (top, rows) =
            body.rows.split_first().filter(|(_, rows)| body.header.len() < 2 && rows.len() > 1)?;
        let headings: Vec<&str> = top.cells().collect();
        let (column, at) = crossing(rows, &headings)?;
        let has_corner = at > 0 && top.value(at - 1).is_none_or(f64::is_nan);
        let lacks_corner = at == 0 && column == 0 && rows[0].len() > top.len();
        // The top row of a symmetric matrix with nothing on its diagonal repeats its
        // first column too.
        let is_diagonal = (0..rows.len()).all(|row| rows[row].cell(row + 1) == top.cell(0));
        let ids = || rows.iter().map(|row| row.value(column));
        let are_weights = at == 1
            && is_diagonal
            && counts_from(ids()).is_none()
            && !(ids().is_sorted() && ids().flatten().all(|id| id.fract() == 0.0));
        let mut labelled = ((has_corner || lacks_corner) && !are_weights)
            .then(|| Self::crossed(rows, &headings, (column, at)))?;
        if at == 1 && is_diagonal && counts_from(ids()).is_none() {
            labelled.warnings.push(
                "the first row and column were taken as labels; if they are weights, write 0 \
                 on the diagonal"
                    .to_owned(),
            );
        }
        Some(labelled)
    }

    /// After several columns of labels, such as a name and a code,
    /// the zeros of the diagonal show where the weights start.
    fn by_diagonal(body: &Body<'a>) -> Option<Self> {
        let rows = &body.rows;
        let n = body.rows.len();
        let is_diagonal = |&first: &usize| {
            (0..n).all(|at| rows[at].value(first + at) == Some(0.0)) && body.width() == first + n
        };
        if n <= 3 || body.spaced {
            return None;
        }
        let first = (2..=MAX_LABEL_COLUMNS).find(is_diagonal)?;
        let names = (0..first).find(|&column| rows.iter().all(|row| row.is_text(column)))?;
        Some(Self {
            rows: rows.iter().map(|row| row.skip(first)).collect(),
            row_labels: rows.iter().map(|row| row.cell(names).to_owned()).collect(),
            column_labels: body.header.iter().skip(first).cloned().collect(),
            is_crossed: false,
            used: vec![names],
            warnings: Vec::new(),
        })
    }

    fn by_position(body: &Body<'a>) -> Self {
        let mut rows = &body.rows[..];
        let mut column_labels = body.header.clone();
        let top = rows[0];
        let counts_up = rows.len() == top.len() + 1
            && top.len() > 3
            && counts_from((0..top.len()).map(|column| top.value(column))).is_some()
            && rows[1].len() == top.len();
        if column_labels.len() < 2 && counts_up {
            column_labels = top.cells().map(str::to_owned).collect();
            rows = &rows[1..];
        }
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let is_word = |row: &Row, at: usize| {
            row.is_text(at) && !is_blank(row.cell(at)) && !is_no_road(row.cell(at))
        };
        let is_named_x =
            |row: &Row| matches!(row.cell(0), "x" | "X") && rows.len() > 1 && rows[1].is_text(0);
        let has_row_labels = rows.iter().all(|row| is_word(row, 0) || is_named_x(row))
            || (width == rows.len() + 1
                && width > 4
                && counts_from(rows.iter().map(|row| row.value(0))).is_some());
        let is_crossed = false;
        let warnings = Vec::new();
        if !has_row_labels {
            return Self {
                rows: rows.to_vec(),
                row_labels: Vec::new(),
                column_labels,
                is_crossed,
                used: Vec::new(),
                warnings,
            };
        }
        let words = |row: &Row| {
            1 + (1..row.len()).take_while(|&at| body.spaced && is_word(row, at)).count()
        };
        let label = |row: &Row| row.cells().take(words(row)).collect::<Vec<_>>().join(" ");
        if rows.iter().any(|row| words(row) > 1) {
            column_labels.clear();
        }
        let (row_labels, rows) = rows.iter().map(|row| (label(row), row.skip(words(row)))).unzip();
        Self { rows, row_labels, column_labels, is_crossed, used: vec![0], warnings }
    }

    /// To the right of the weights there may be their sums, or notes.
    fn strip_extra_columns(&mut self) {
        let n = self.rows.len();
        let width = self.rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let sum = |row: &Row| {
            (0..n)
                .filter_map(|column| row.value(column))
                .filter(|value| value.abs() < 1e300)
                .sum::<f64>()
        };
        let is_extra = |column: usize| {
            let is_note = self.rows.iter().all(|row| row.value(column).is_none());
            is_note || self.rows.iter().all(|&row| shows(row, column, sum(&row)))
        };
        let has_diagonal = n > 2
            && (0..n).all(|at| {
                self.rows[at].value(at).is_none_or(|value| value == 0.0 || !value.is_finite())
            });
        if width > n && (self.is_crossed || (has_diagonal && n > 3 && (n..width).all(is_extra))) {
            self.warnings.push(format!(
                "the matrix has {n} columns, and the sums or notes to their right were ignored"
            ));
            for row in self.rows.iter_mut() {
                *row = row.take(n);
            }
            if !self.is_crossed {
                self.column_labels.truncate(self.column_labels.len().saturating_sub(width - n));
            }
        }
        if self.is_crossed
            || self.column_labels.last().is_some_and(|label| is_total_label(label))
                && self.column_labels.len() == n + 1
                && self.row_labels.is_empty()
        {
            self.column_labels.truncate(n);
        }
    }
}

/// Whether a cell is empty, or as good as empty.
pub(crate) fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "--" | "–" | "—" | "x" | "X")
}
