//! Rows that sum a table up, and are not part of it.

use super::Row;
use crate::read::decode::text::{has_word, quoted};

const WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "sums",
    "all",
    "average",
    "avg",
    "mean",
    "summe",
    "gesamt",
    "mittelwert",
    "somme",
    "moyenne",
    "suma",
    "totale",
    "soma",
    "promedio",
    "media",
    "razem",
    "totaal",
    "toplam",
    "итого",
    "всего",
    "сумма",
    "合计",
    "合計",
    "总计",
    "합계",
];

pub(crate) fn is_total_label(cell: &str) -> bool {
    cell.split_whitespace().count() <= 2 && has_word(cell, WORDS)
}

/// Whether a cell shows this value, to the digits that it has.
pub(crate) fn shows(row: Row, column: usize, value: f64) -> bool {
    let cell = row.cell(column);
    let (digits, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
    let places = digits.rsplit_once(['.', ',']).map_or(0, |parts| parts.1.len().min(15) as i32);
    let last_digit = 10f64.powi(exponent.parse().unwrap_or(0i32).saturating_sub(places));
    row.value(column)
        .is_some_and(|shown| (shown - value).abs() <= 0.51 * last_digit + 1e-9 * value.abs())
}

#[derive(Default)]
pub(crate) struct Totals {
    /// Of the rows that were taken off.
    pub lines: Vec<usize>,
    pub warnings: Vec<String>,
}

/// Takes rows of sums or of means off the two ends of a table, if their labels say what they are.
pub(crate) fn strip(rows: &mut Vec<Row>) -> Totals {
    let is_labelled = |row: &Row| row.cells().take(3).any(is_total_label);
    let start = usize::from(is_labelled(&rows[0]));
    let mut end = rows.len() - 1;
    while end > start + 1 && rows.len() - end < 3 && is_labelled(&rows[end - 1]) {
        end -= 1;
    }
    let mut warnings = Vec::new();
    let mut lines = Vec::new();
    if end < start + 2 {
        return Totals::default();
    }
    // Without a label of its own, the last row is data as far as a total on top is concerned.
    let above_all = &rows[start..if is_labelled(&rows[end]) { end } else { rows.len() }];
    for at in (0..start).chain(end..rows.len()) {
        let row = rows[at];
        let data = if at < start { above_all } else { &rows[start..end] };
        let shift = if row.is_spaced() { data[0].len().saturating_sub(row.len()) } else { 0 };
        let column = |column: usize| {
            data.iter()
                .filter_map(move |row| row.value(column + shift))
                .filter(|value| value.is_finite())
        };
        let sum = |at: usize| column(at).sum::<f64>();
        let sums = row.numeric().filter(|&at| shows(row, at, sum(at))).count();
        let means =
            row.numeric().filter(|&at| shows(row, at, sum(at) / column(at).count() as f64)).count();
        let label = quoted(row.cells().find(|cell| is_total_label(cell)).unwrap_or(row.cell(0)));
        // The weights of a matrix may cancel.
        let ends_diagonal = row.len() >= rows.len() && row.value(row.len() - 1) == Some(0.0);
        let is_sum =
            !ends_diagonal && sums >= 2 && sums + 1 >= row.numeric().count() && data.len() >= 4;
        if row.cells().any(is_total_label) && 2 * sums.max(means) >= row.numeric().count() {
            warnings
                .push(format!("line {} ({label}) sums up the others, and was left out", row.line));
            lines.push(row.line);
        } else if is_labelled(&row) || is_sum {
            warnings.push(format!(
                "line {} ({label}) may be a total, but was read as data; delete it if it is none",
                row.line
            ));
        }
    }
    rows.retain(|row| !lines.contains(&row.line));
    Totals { lines, warnings }
}
