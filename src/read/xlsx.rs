//! Excel workbooks: the first sheet with content, as a table.

use std::io::{self, Cursor, Read};

use calamine::{DataType, Reader, Xlsx};

use super::number;
use super::table::{Row, Table};
use super::text::quoted;
use crate::error::{Error, Result, bad_input, ensure};
use crate::files::MAX_UNPACKED_BYTES;

const MAX_COLUMNS: usize = 16_384;

fn damaged(cause: impl std::fmt::Display) -> Error {
    bad_input!("this is not a readable xlsx workbook: {cause}")
}

fn check_size(bytes: u64) -> Result<()> {
    ensure!(bytes <= MAX_UNPACKED_BYTES, TooLarge, "the workbook expands past the limit of 128 MiB; save it as CSV");
    Ok(())
}

pub(super) fn first_sheet(bytes: &[u8]) -> Result<Table> {
    // The sizes that an archive states can be false, so unpack it once to measure it.
    let (mut archive, mut total) = (zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, 0);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        total += io::copy(&mut part.take(MAX_UNPACKED_BYTES + 1 - total), &mut io::sink()).map_err(damaged)?;
        check_size(total)?;
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    for name in &names {
        let mut table = sheet(&mut workbook, name)?;
        if table.rows().any(|row| row.numeric().count() > 0 || row.len() > 1) {
            table.warnings.extend(
                (names.len() > 1)
                    .then(|| format!("of the workbook's {} sheets, only {} was read", names.len(), quoted(name))),
            );
            // Numbers typed as text may have decimal commas; those stored as numbers never do.
            let is_text_with_commas =
                !table.rows().flat_map(Row::cells).any(|cell| cell.contains('.') && cell.parse::<f64>().is_ok());
            let found = number::uses_decimal_comma(table.rows().flat_map(Row::cells)).map_err(|cell| {
                bad_input!("the text {} may have decimals or thousands; store it as a number", quoted(cell))
            })?;
            table.decimal_comma = found && is_text_with_commas;
            return Ok(table);
        }
    }
    Err(bad_input!("the workbook has no numbers in it"))
}

fn sheet(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Table> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut table, mut line, mut row, mut pending) = (Table::default(), 0, Vec::<String>::new(), 0);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (at, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        if at != line {
            table.push(line, row.drain(..));
            (line, pending) = (at, 0);
        }
        let value = cell.get_value();
        let text = value.as_string().unwrap_or_else(|| if value.is_empty() { "" } else { "(no number)" }.to_owned());
        ensure!(column < MAX_COLUMNS, Input, "the workbook has a cell outside the sheet");
        pending += text.len();
        check_size((table.bytes() + pending) as u64)?;
        if !text.is_empty() {
            row.resize(row.len().max(column + 1), String::new());
            row[column] = text;
        }
    }
    table.push(line, row);
    Ok(table)
}
