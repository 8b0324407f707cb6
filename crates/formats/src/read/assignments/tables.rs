//! The cells of any file of an assignment problem.

use serde_json::Value;
use tourbound_model::{Result, bad_input};

use crate::read::content::{Content, open};
use crate::read::decode::number::{INEXACT, has_inexact_integer};
use crate::read::json::is_json;
use crate::read::table::labels::is_blank;
use crate::read::table::{Row, Table};

const PAIR_HEADINGS: [&str; 3] = ["from", "to", "amount"];

pub(super) fn is_word(row: &Row, column: usize) -> bool {
    row.is_text(column) && !is_blank(row.cell(column))
}

/// From text, JSON or a workbook.
pub(super) fn table_of(bytes: Vec<u8>) -> Result<Table> {
    let table = match open(bytes, None)? {
        Content::Text(text) if is_json(&text) => of_json(&text)?,
        Content::Text(text) => {
            let mut table = Table::parse(&text, 1, None)?;
            if table.rows().all(|row| row.numeric().count() == 0) {
                table = Table::parse_names(&text);
            }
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
    Ok(table)
}

/// A list of rows, a list of records, or for each item an object of its amounts.
/// It may be the one value of an object.
fn of_json(text: &str) -> Result<Table> {
    let mut root: Value =
        serde_json::from_str(text).map_err(|cause| bad_input!("it is no valid JSON: {cause}"))?;
    while let Some(object) = root.as_object().filter(|object| object.len() == 1)
        && let Some(list @ Value::Array(_)) = object.values().next()
    {
        root = list.clone();
    }
    let unknown =
        || bad_input!("JSON has to be a list of rows, a list of records, or an object of objects");
    let rows = match &root {
        Value::Array(list) if list.iter().all(Value::is_object) => of_records(list),
        Value::Array(list) => of_lists(list),
        Value::Object(object) => of_objects(object),
        _ => None,
    };
    let mut table = Table::default();
    for (row, line) in rows.ok_or_else(unknown)?.into_iter().zip(1..) {
        table.push(line, row);
    }
    if has_inexact_integer(text) {
        table.warnings.push(INEXACT.to_owned());
    }
    Ok(table)
}

fn cell(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

fn of_records(list: &[Value]) -> Option<Vec<Vec<String>>> {
    let mut keys = Vec::new();
    for key in list.iter().filter_map(Value::as_object).flat_map(|record| record.keys()) {
        if !keys.contains(key) {
            keys.push(key.clone());
        }
    }
    let rows = list.iter().map(|record| keys.iter().map(|key| cell(&record[key])).collect());
    (!keys.is_empty()).then(|| [keys.clone()].into_iter().chain(rows).collect())
}

/// Rows of three that make no square are pairs.
fn of_lists(list: &[Value]) -> Option<Vec<Vec<String>>> {
    let row = |row: &Value| Some(Vec::from_iter(row.as_array()?.iter().map(cell)));
    let mut rows: Vec<Vec<String>> = list.iter().map(row).collect::<Option<_>>()?;
    if rows.len() != 3 && rows.iter().all(|row| row.len() == 3) && list[0][2].is_number() {
        rows.insert(0, PAIR_HEADINGS.map(str::to_owned).to_vec());
    }
    Some(rows)
}

fn of_objects(object: &serde_json::Map<String, Value>) -> Option<Vec<Vec<String>>> {
    let mut rows = vec![PAIR_HEADINGS.map(str::to_owned).to_vec()];
    for (from, amounts) in object {
        rows.extend(
            amounts
                .as_object()?
                .iter()
                .map(|(to, amount)| vec![from.clone(), to.clone(), cell(amount)]),
        );
    }
    Some(rows)
}
