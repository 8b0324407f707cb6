//! Flows or distances as a list of from, to and amount.

use std::collections::HashMap;

use tourbound_model::{Result, check_matrix_size};

use crate::read::table::Row;
use crate::read::table::headings::headed_ends;

/// The names by first appearance, or by rising number, and the square table of the amounts.
pub(super) struct Listed {
    pub names: Vec<String>,
    pub entries: Vec<Option<f64>>,
    /// The first line of each name.
    pub lines: Vec<usize>,
}

/// `None` unless headings or two columns of names show that the rows are pairs.
pub(super) fn read(all: &[Row]) -> Option<Result<Listed>> {
    let top = all.first()?;
    let has_header = top.numeric().count() == 0;
    let rows = &all[usize::from(has_header)..];
    let headed = if has_header { headed_ends(&top.cells().collect::<Vec<_>>()) } else { None };
    let [from, to] = headed.unwrap_or([0, 1]);
    let has_names =
        rows.iter().all(|row| row.is_text(from) && row.is_text(to) && row.numeric().count() == 1);
    // A square table of two may have the headings `from` and `to` as its names.
    let is_headed = headed.is_some() && top.len() == 3 && !top.cell(0).is_empty();
    let is_list = !rows.is_empty()
        && rows.iter().all(|row| row.len() == 3)
        && (is_headed || has_names)
        && from.max(to) < 3;
    is_list.then(|| tabulated(rows, [from, to, 3 - from - to]))
}

fn tabulated(rows: &[Row], [from, to, amount]: [usize; 3]) -> Result<Listed> {
    let mut first_lines = HashMap::new();
    let mut names = Vec::new();
    for row in rows {
        for name in [row.cell(from), row.cell(to)] {
            first_lines.entry(name).or_insert_with(|| {
                names.push(name);
                row.line
            });
        }
    }
    if names.iter().all(|name| name.parse::<u64>().is_ok()) {
        names.sort_by_key(|name| name.parse::<u64>().ok());
    }
    let n = names.len();
    check_matrix_size(n)?;
    let index: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
    let mut entries = vec![None; n * n];
    for row in rows {
        let entry = &mut entries[index[row.cell(from)] * n + index[row.cell(to)]];
        if entry.replace(row.number(amount)?).is_some() {
            return Err(row.fault("this pair was listed before"));
        }
    }
    let lines = names.iter().map(|name| first_lines[name]).collect();
    Ok(Listed { names: names.into_iter().map(str::to_owned).collect(), entries, lines })
}
