//! An assignment problem as two square tables:
//! the flows between items, and the distances between places.

use std::path::Path;

use tourbound_model::{Qap, Result, bad_input, check_matrix_size, ensure};

use super::pairs::{self, Listed};
use crate::read::content::{Content, open, stem};
use crate::read::decode::number::{INEXACT, has_inexact_integer};
use crate::read::decode::text::quoted;
use crate::read::table::labels::is_blank;
use crate::read::table::totals::is_total_label;
use crate::read::table::{Row, Table};

/// A square table, with its columns in the order of its rows.
struct Square {
    order: usize,
    /// Row by row, and `None` for a blank.
    entries: Vec<Option<f64>>,
    names: Option<Vec<String>>,
    lines: Vec<usize>,
    warnings: Vec<String>,
    /// Whether it was a list of pairs.
    is_listed: bool,
}

/// The content of a file, and its name for messages.
pub struct NamedBytes<'a> {
    pub path: &'a Path,
    pub bytes: Vec<u8>,
}

/// The two tables, each from text or from a workbook, with or without names. A blank flow is 0, and
/// distances may be given as a triangle.
pub fn parse(flows: NamedBytes, distances: NamedBytes) -> Result<Qap> {
    let flows_file = flows.path;
    let distances_file = distances.path;
    let read =
        |file: NamedBytes| Square::read(file.bytes).map_err(|error| error.at(file.path.display()));
    let flows = read(flows)?;
    let distances = read(distances)?;
    let lengths = distances.mirrored().map_err(|error| error.at(distances_file.display()))?;
    let amounts = flows.entries.iter().map(|entry| entry.unwrap_or(0.0)).collect();
    let mut qap = Qap::with_spare_places(flows.order, distances.order, amounts, lengths)
        .map_err(|error| error.at(flows_file.display()))?;
    for (table, file) in [(&flows, flows_file), (&distances, distances_file)] {
        qap.warnings
            .extend(table.warnings.iter().map(|warning| format!("{}: {warning}", file.display())));
    }
    let is_zero = |u: usize, v: usize| qap.b[u * distances.order + v] == 0.0;
    let is_half_zero = |lower: bool| {
        (0..distances.order)
            .all(|u| (0..u).all(|v| if lower { is_zero(u, v) } else { is_zero(v, u) }))
    };
    ensure!(
        distances.order < 3 || is_half_zero(true) == is_half_zero(false),
        Input,
        "{}: half of the distances are 0; leave that half blank to mirror the other, and give \
         the flows first",
        distances_file.display()
    );
    if let Some(names) = flows.names {
        qap = qap.with_item_names(names)?;
    }
    if let Some(names) = distances.names {
        qap = qap.with_place_names(names)?;
    }
    Ok(qap.with_name(stem(flows_file)))
}

fn is_word(row: &Row, column: usize) -> bool {
    row.is_text(column) && !is_blank(row.cell(column))
}

impl Square {
    fn read(bytes: Vec<u8>) -> Result<Self> {
        let mut table = match open(bytes, None)? {
            Content::Text(text) => {
                let mut table = Table::parse(&text, 1, None)?;
                // Names such as "Room 1" make a split at spaces look better than one at the tabs.
                let is_named = |line: &str| {
                    line.split('\t')
                        .any(|cell| cell.trim().contains(' ') && cell.contains(char::is_alphabetic))
                };
                if table.spaced
                    && !text.contains('|')
                    && text.lines().any(|line| line.contains('\t') && is_named(line))
                {
                    table = Table::parse(&text.replace('\t', "|"), 1, None)?;
                }
                if has_inexact_integer(&text) {
                    table.warnings.push(INEXACT.to_owned());
                }
                table
            }
            Content::Sheet(table) => table,
            Content::Array(_) | Content::Arrays(_) => {
                return Err(bad_input!(
                    "flows and distances are read from text or a workbook; pass arrays from Python"
                ));
            }
        };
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
    fn mirrored(&self) -> Result<Vec<f64>> {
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
