//! Workbooks in every format that calamine reads: one sheet, as a table.

use std::io::{self, Cursor, Read};

use crate::read::decode::unpacking::MAX_UNPACKED_BYTES;
use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};
use tourbound_model::{Error, Result, bad_input, ensure};

use super::{Row, Table};
use crate::read::decode::number;
use crate::read::decode::text::quoted;

const MAX_COLUMNS: usize = 16_384;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

fn damaged(cause: impl std::fmt::Display) -> Error {
    bad_input!("this is not a readable workbook: {cause}")
}

fn unsaved(row: usize, column: usize) -> Error {
    bad_input!(
        "line {}, column {}: this formula has no saved value; open the workbook in a \
         spreadsheet and save it",
        row + 1,
        column + 1
    )
}

fn check_size(bytes: u64) -> Result<()> {
    ensure!(
        bytes <= MAX_UNPACKED_BYTES,
        TooLarge,
        "the workbook expands past the limit of 128 MiB; save it as CSV"
    );
    Ok(())
}

/// The sheet with this name or number, or else the first visible one that has content.
pub(crate) fn read(bytes: &[u8], chosen: Option<&str>) -> Result<Table> {
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) {
        // The sizes that an archive states can be false, so unpack it once to measure it.
        let mut total = 0;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            total += io::copy(&mut part.take(MAX_UNPACKED_BYTES + 1 - total), &mut io::sink())
                .map_err(damaged)?;
            check_size(total)?;
        }
    }
    // The parsers of the binary formats index past the end of some damaged files.
    std::panic::catch_unwind(|| first_with_content(bytes, chosen))
        .unwrap_or_else(|_| Err(damaged("its records are damaged")))
}

fn first_with_content(bytes: &[u8], chosen: Option<&str>) -> Result<Table> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let sheets: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    let candidates: Vec<_> = match chosen {
        None => sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible).collect(),
        Some(name) => {
            let named =
                sheets.iter().find(|sheet| sheet.name.to_lowercase() == name.to_lowercase());
            let sheet = named.or_else(|| sheets.get(name.parse::<usize>().ok()?.checked_sub(1)?));
            let names: Vec<String> = sheets.iter().map(|sheet| quoted(&sheet.name)).collect();
            vec![sheet.ok_or_else(|| {
                bad_input!(
                    "there is no sheet {}; the sheets are {}",
                    quoted(name),
                    names.join(", ")
                )
            })?]
        }
    };
    for name in candidates.into_iter().map(|sheet| &sheet.name) {
        let mut table = sheet(&mut workbook, name)?;
        if table.rows().any(|row| row.numeric().count() > 0 || row.len() > 1) {
            if sheets.len() > 1 && chosen.is_none() {
                let count = sheets.len();
                table.left_out.extend(
                    sheets
                        .iter()
                        .filter(|sheet| sheet.name != *name)
                        .map(|sheet| format!("sheet {}", quoted(&sheet.name))),
                );
                table.warnings.push(format!(
                    "of the workbook's {count} sheets, only {} was read; `sheet` picks another",
                    quoted(name)
                ));
            }
            // Numbers typed as text may have decimal commas; those stored as numbers never do.
            let is_text_with_commas = !table
                .rows()
                .flat_map(Row::cells)
                .any(|cell| cell.contains('.') && cell.parse::<f64>().is_ok());
            let found =
                number::uses_decimal_comma(table.rows().flat_map(Row::cells)).map_err(|cell| {
                    bad_input!(
                        "the text {} may have decimals or thousands; store it as a number",
                        quoted(cell)
                    )
                })?;
            table.decimal_comma = found && is_text_with_commas;
            return Ok(table);
        }
    }
    Err(bad_input!(
        "no {} sheet of the workbook has numbers in it; see `sheet`",
        if chosen.is_some() { "such" } else { "visible" }
    ))
}

fn sheet(workbook: &mut Workbook, name: &str) -> Result<Table> {
    let mut table = Table::default();
    let mut line = 0;
    let mut row = Vec::<String>::new();
    let mut pending = 0;
    let mut take = |at: usize, column: usize, value: &Data| {
        if at + 1 != line {
            table.push(line, row.drain(..));
            line = at + 1;
            pending = 0;
        }
        let text = text_of(value);
        ensure!(column < MAX_COLUMNS, Input, "the workbook has a cell outside the sheet");
        pending += text.len();
        check_size((table.bytes() + pending) as u64)?;
        if !text.is_empty() {
            row.resize(row.len().max(column + 1), String::new());
            row[column] = text;
        }
        Ok(())
    };
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell, since two far corners would make a vast range.
        let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(damaged)? {
            let at = cell.pos.0 as usize;
            let column = cell.pos.1 as usize;
            let value = Data::from(cell.value);
            if cell.formula.is_some() && value == Data::Empty {
                return Err(unsaved(at, column));
            }
            take(at, column, &value)?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(damaged)?;
        if let Sheets::Ods(workbook) = workbook {
            let formulas = workbook.worksheet_formula(name).map_err(damaged)?;
            let (top, left) = formulas.start().unwrap_or_default();
            for (at, column) in
                formulas.used_cells().map(|(at, column, _)| (top + at as u32, left + column as u32))
            {
                if range.get_value((at, column)).is_none_or(|value| *value == Data::Empty) {
                    return Err(unsaved(at as usize, column as usize));
                }
            }
        }
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(at, column, value)| {
            take(top as usize + at, left as usize + column, value)
        })?;
    }
    table.push(line, row);
    table.pad_rows();
    Ok(table)
}

fn text_of(value: &Data) -> String {
    let clock = |seconds: f64| {
        format!(
            "{}:{:02}:{:02}",
            (seconds / 3600.0).floor(),
            (seconds / 60.0).floor() % 60.0,
            (seconds % 60.0 * 1e3).round() / 1e3
        )
    };
    match value {
        Data::String(text) => text.replace('\u{2212}', "-"),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 2.0 => {
            clock((time.as_f64() * 86_400e3).round() / 1e3)
        }
        Data::DateTime(_) | Data::DateTimeIso(_) => "(a date)".to_owned(),
        Data::DurationIso(text) => iso_seconds(text).map_or(text.clone(), clock),
        other => other.to_string(),
    }
}

/// The seconds of a duration such as `PT12M30S`, in which any part may be left out.
fn iso_seconds(text: &str) -> Option<f64> {
    let (days, mut rest) = text.strip_prefix('P')?.split_once('T').unwrap_or((&text[1..], ""));
    let mut seconds = if days.is_empty() {
        0.0
    } else {
        86_400.0 * days.strip_suffix('D')?.parse::<f64>().ok()?
    };
    for (letter, length) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            seconds += length * count.parse::<f64>().ok()?;
            rest = after;
        }
    }
    rest.is_empty().then_some(seconds)
}
