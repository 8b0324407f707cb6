//! A square table of flows or of distances, with or without names.

use tourbound_model::{Result, bad_input, check_matrix_size, ensure};

use super::pairs::{self, Listed};
use super::tables::is_word;
use crate::read::decode::text::quoted;
use crate::read::table::labels::is_blank;
use crate::read::table::totals::is_total_label;
use crate::read::table::{Row, Table};

/// A square table, with its columns in the order of its rows.
pub(super) struct Square {
    pub order: usize,
    /// Row by row, and `None` for a blank.
    pub entries: Vec<Option<f64>>,
    pub names: Option<Vec<String>>,
    pub lines: Vec<usize>,
    pub warnings: Vec<String>,
    /// Whether it was a list of pairs.
    pub is_listed: bool,
}

impl Square {
    pub fn read(mut table: Table) -> Result<Self> {
        let mut warnings = std::mem::take(&mut table.warnings);
        warnings.extend(table.left_out.iter().map(|part| format!("{part} was ignored")));
        let rows: Vec<Row> = table.rows().collect();
        let titles = rows.iter().take_while(|row| row.len() == 1 && is_word(row, 0)).count();
        if let Some(listed) = pairs::read(&rows[titles..]) {
            let Listed { names, entries, lines } = listed?;
            let order = names.len();
            return Ok(Self {
                order,
                entries,
                names: Some(names),
                lines,
                warnings,
                is_listed: true,
            });
        }
        let titles = if Self::header(&rows[titles..]).is_some() { titles } else { 0 };
        let mut square = Self::of_rows(&rows[titles..])?;
        square.warnings.extend(warnings);
        Ok(square)
    }

    /// The first row, if it names the columns:
    /// in words, or with the numbers that start the other rows.
    fn header<'a>(rows: &[Row<'a>]) -> Option<Row<'a>> {
        let (top, body) = rows.split_first().filter(|(_, body)| !body.is_empty())?;
        let has_words = (1..top.len()).any(|column| is_word(top, column))
            && (top.value(0).is_none() || body.len() == top.len());
        let starts_a_row = |column: usize| body.iter().any(|row| row.cell(0) == top.cell(column));
        let is_crossed = top.len() > 1 && (1..top.len()).all(starts_a_row);
        let has_corner = top.value(0).is_none() && body.len() + 1 == top.len();
        // In a symmetric table with a blank diagonal, the first row repeats the first column too.
        let is_diagonal =
            !is_word(top, 0) && body.iter().zip(1..).all(|(row, at)| is_blank(row.cell(at)));
        (has_words || (is_crossed && has_corner && (is_word(&body[0], 0) || !is_diagonal)))
            .then_some(*top)
    }

    fn of_rows(all: &[Row]) -> Result<Self> {
        let header = Self::header(all);
        let mut rows = all[usize::from(header.is_some())..].to_vec();
        let mut headings = Vec::from_iter(header.iter().flat_map(|header| header.cells()));
        let mut warnings = Vec::new();
        if rows.len() > 1 && rows.pop_if(|last| is_total_label(last.cell(0))).is_some() {
            warnings.push("its last row was taken for totals, and ignored".to_owned());
        }
        let has_total_column = headings.pop_if(|last| is_total_label(last)).is_some();
        if has_total_column {
            warnings.push("its last column was taken for totals, and ignored".to_owned());
        }
        let n = rows.len();
        check_matrix_size(n)?;
        let is_named = rows.iter().all(|row| is_word(row, 0)) || headings.len() > n;
        let labels: Vec<&str> =
            if is_named { rows.iter().map(|row| row.cell(0)).collect() } else { Vec::new() };
        let counted = headings.len().saturating_sub(usize::from(is_named && headings.len() > n));
        ensure!(
            header.is_none() || counted == n,
            Input,
            "it has {n} rows and {counted} columns, and has to be square"
        );
        let headings = &headings[headings.len() - counted..];
        let columns = if is_named && header.is_some() {
            columns_of(&labels, headings)?
        } else {
            (0..n).collect()
        };

        let is_lower =
            rows.iter().zip(1..).all(|(row, most)| row.skip(usize::from(is_named)).len() <= most);
        let mut entries = Vec::new();
        for row in rows.iter().map(|row| row.skip(usize::from(is_named))) {
            let is_whole = row.raw_len >= n || (is_lower && n > 1);
            if !is_whole || row.len() > n + usize::from(has_total_column) {
                return Err(row.fault(format!(
                    "there are {} entries, where a square table of {n} rows has {n}",
                    row.len()
                )));
            }
            for &column in &columns {
                entries
                    .push((!is_blank(row.cell(column))).then(|| row.number(column)).transpose()?);
            }
        }
        let names = [&labels[..], headings].into_iter().find(|names| !names.is_empty());
        let names = names.map(|names| names.iter().map(|&name| name.to_owned()).collect());
        Ok(Self {
            order: n,
            entries,
            names,
            lines: rows.iter().map(|row| row.line).collect(),
            warnings,
            is_listed: false,
        })
    }

    /// The entries, where a blank half mirrors the other and a blank diagonal is 0.
    pub fn mirrored(&self) -> Result<Vec<f64>> {
        let n = self.order;
        let entry = |u: usize, v: usize| self.entries[u * self.order + v];
        let is_triangle = [true, false].into_iter().any(|lower| {
            (0..n).all(|u| (0..u).all(|v| if lower { entry(u, v) } else { entry(v, u) }.is_none()))
        });
        let filled = |u: usize, v: usize| {
            entry(u, v)
                .or((u == v).then_some(0.0))
                .or(if is_triangle || self.is_listed { entry(v, u) } else { None })
                .ok_or_else(|| {
                    let to = self
                        .names
                        .as_ref()
                        .map_or(format!("place {}", v + 1), |names| quoted(&names[v]));
                    bad_input!("line {}: the distance to {to} is missing", self.lines[u])
                })
        };
        (0..n * n).map(|at| filled(at / n, at % n)).collect()
    }
}

/// For each row, the column that has its name.
fn columns_of(labels: &[&str], headings: &[&str]) -> Result<Vec<usize>> {
    let column = |(row, label): (usize, &&str)| {
        ensure!(!labels[..row].contains(label), Input, "two rows are named {}", quoted(label));
        let is_alike = |other: &&str| other.to_lowercase() == label.to_lowercase();
        let is_alone = labels.iter().filter(|other| is_alike(other)).count() == 1;
        let found =
            headings.iter().position(|heading| heading == label || (is_alone && is_alike(heading)));
        found.ok_or_else(|| bad_input!("a row is named {}, and no column is", quoted(label)))
    };
    labels.iter().enumerate().map(column).collect()
}
