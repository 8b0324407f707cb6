//! A table that lists cities: its titles, its header, and the columns that have the cities.

use tourbound_model::{CityFinder, Result, bad_input};

use crate::read::content::{Content, open};
use crate::read::decode::text::{has_word, quoted};
use crate::read::inventory::{Inventory, short, states_rule};
use crate::read::layouts::columns::{ID, NAME};
use crate::read::table::{Row, Table};

const EARLIER: &[&str] = &[
    "pickup",
    "pickups",
    "pick",
    "earlier",
    "first",
    "predecessor",
    "from",
    "origin",
    "source",
    "collect",
    "collection",
    "load",
    "prerequisite",
    "requires",
    "depends",
];
const LATER: &[&str] = &[
    "delivery",
    "deliveries",
    "deliver",
    "drop",
    "dropoff",
    "later",
    "second",
    "successor",
    "to",
    "destination",
    "target",
    "unload",
    "then",
];
/// Alone, either may be said of the city in its column or of the other one.
const RELATIVE: &[&str] = &["before", "after"];

/// What a list holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entries {
    Cities,
    /// An earlier city and a later one.
    Pairs,
}

/// The cities as they were written, with the line of each row.
pub(super) struct Listing {
    pub rows: Vec<(usize, Vec<String>)>,
    pub warnings: Vec<String>,
    pub unused: Inventory,
}

impl Listing {
    pub fn of(rows: impl IntoIterator<Item = (usize, Vec<String>)>) -> Self {
        Self {
            rows: rows.into_iter().collect(),
            warnings: Vec::new(),
            unused: Inventory::nothing_unused(),
        }
    }

    pub fn read(bytes: Vec<u8>, finder: &CityFinder, entries: Entries) -> Result<Self> {
        let table = match open(bytes, None)? {
            Content::Text(text) => split(&text, finder),
            Content::Sheet(table) => table,
            Content::Array(_) | Content::Arrays(_) => {
                return Err(bad_input!("cities are listed in text or a workbook"));
            }
        };
        let all: Vec<Row> = table.rows().collect();
        let has_city = |row: &Row| words(*row, finder).iter().any(|word| finder.knows(word));
        let mut start = all.iter().position(has_city).unwrap_or(0);
        // A number is no heading, and has to be a city.
        start =
            all[..start].iter().position(|row| row.numeric().count() == row.len()).unwrap_or(start);
        let (above, rows) = all.split_at(start);
        let header: Vec<&str> = above.last().iter().flat_map(|row| row.cells()).collect();

        let mut listing = Self::of([]);
        listing.account_for(above, entries);
        let columns = match entries {
            Entries::Cities => column_of_cities(&header, rows, finder).map(|column| vec![column]),
            Entries::Pairs => listing.columns_of_pairs(&header, rows, finder),
        };
        let Some(columns) = columns else {
            listing.rows = rows
                .iter()
                .map(|&row| (row.line, words(row, finder).into_iter().map(str::to_owned).collect()))
                .collect();
            return Ok(listing);
        };
        for row in rows {
            let name = |&column: &usize| {
                let is_id = header.get(column).is_some_and(|heading| has_word(heading, &["id"]));
                let cell = row.cell(column);
                let by_id = format!("id={cell}");
                if is_id && finder.knows(&by_id) && !finder.is_name(cell) {
                    by_id
                } else {
                    cell.to_owned()
                }
            };
            listing.rows.push((row.line, columns.iter().map(name).collect()));
        }
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        for column in (0..width).filter(|column| !columns.contains(column)) {
            let heading = header.get(column).copied().unwrap_or_default();
            let aside =
                if heading.is_empty() { String::new() } else { format!(" ({})", short(heading)) };
            listing.unused.add(format!("column {}{aside}", column + 1), states_rule(heading));
        }
        Ok(listing)
    }

    /// The rows above the cities are titles and a header. Any of them may be a misspelt entry.
    fn account_for(&mut self, above: &[Row], entries: Entries) {
        let Some((header, titles)) = above.split_last() else { return };
        let is_known = |cell: &str| {
            [NAME, ID, EARLIER, LATER, RELATIVE].iter().any(|words| has_word(cell, words))
        };
        let is_known_header = header.cells().any(is_known);
        let width = if entries == Entries::Pairs { 2 } else { 1 };
        for title in titles {
            self.unused.add(format!("line {}", title.line), false);
        }
        let doubtful = if is_known_header { &[] } else { above };
        for row in doubtful.iter().filter(|row| row.len() >= width) {
            let text = quoted(&row.cells().collect::<Vec<_>>().join(","));
            self.warnings.push(format!("{text} is no city, and was taken as a heading"));
        }
    }

    /// The earlier city's column and the later one's, if the table has a header.
    fn columns_of_pairs(
        &mut self,
        header: &[&str],
        rows: &[Row],
        finder: &CityFinder,
    ) -> Option<Vec<usize>> {
        if header.len() < 2 || rows.iter().all(|row| row.len() < 2) {
            return None;
        }
        let has_cities = |&column: &usize| rows.iter().any(|row| finder.knows(row.cell(column)));
        let has_names = |&column: &usize| rows.iter().any(|row| finder.is_name(row.cell(column)));
        let mut columns: Vec<usize> = (0..header.len()).filter(has_names).collect();
        if columns.len() < 2 {
            columns = (0..header.len()).filter(has_cities).collect();
        }
        let headed = |words: &[&str]| {
            columns.iter().copied().find(|&column| has_word(header[column], words))
        };
        let other = |column: usize| columns.iter().copied().find(|&other| other != column);
        let pair = match (headed(EARLIER), headed(LATER)) {
            (Some(earlier), Some(later)) if earlier != later => Some((earlier, later)),
            (Some(earlier), None) if columns.len() == 2 => Some(earlier).zip(other(earlier)),
            (None, Some(later)) if columns.len() == 2 => other(later).zip(Some(later)),
            _ => headed(&["before"]).zip(headed(&["after"])),
        };
        if let Some((earlier, later)) = pair {
            return Some(vec![earlier, later]);
        }
        let is_doubtful = columns.len() > 2 || headed(RELATIVE).is_some();
        let [earlier, later] =
            if let [first, second, ..] = columns[..] { [first, second] } else { [0, 1] };
        if is_doubtful {
            self.warnings.push(format!(
                "the city under {} was taken to come earlier than that under {}",
                quoted(header[earlier]),
                quoted(header[later])
            ));
        }
        Some(vec![earlier, later])
    }
}

/// A name may have the separator in it, if each line is one name.
fn split(text: &str, finder: &CityFinder) -> Table {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    if 2 * lines().filter(|line| finder.is_name(line)).count() < lines().count() {
        return Table::parse_names(&text.replace("->", ","));
    }
    let mut table = Table::default();
    for (content, line) in text.lines().zip(1..) {
        if finder.is_name(content.trim()) || !content.trim_start().starts_with('#') {
            table.push(line, [content]);
        }
    }
    table
}

/// The cells of a row. A lone cell that is no city may hold several, parted by spaces.
fn words<'a>(row: Row<'a>, finder: &CityFinder) -> Vec<&'a str> {
    let cells: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).collect();
    if let [cell] = cells[..]
        && !finder.knows(cell)
    {
        let known = cell.split_whitespace().filter(|word| finder.knows(word)).count();
        // A title may have a number in it.
        if 2 * known >= cell.split_whitespace().count() && known > 0 {
            return cell.split_whitespace().collect();
        }
    }
    cells
}

/// Names outrank ids, and those outrank rows. `None` if every cell is a city.
fn column_of_cities(header: &[&str], rows: &[Row], finder: &CityFinder) -> Option<usize> {
    let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    let has_names = |&column: &usize| {
        rows.iter().any(|row| row.is_text(column) && finder.is_name(row.cell(column)))
    };
    let is_numeric = |column: usize| rows.iter().all(|row| row.value(column).is_some());
    let named = (0..width).find(has_names);
    if header.is_empty() {
        let is_table = rows.len() > 1 && (0..width).any(is_numeric);
        return named.filter(|&column| is_table && rows.iter().all(|row| row.is_text(column)));
    }
    if width == 1 || header.len() == 1 && named.is_none() {
        return header.first().is_some_and(|heading| has_word(heading, &["id"])).then_some(0);
    }
    let headed = |words: &[&str]| header.iter().position(|heading| has_word(heading, words));
    // If both sides have names, they have to match.
    let by_heading = headed(&["name"]).filter(|&column| finder.has_names() && !is_numeric(column));
    named.or(by_heading).or(headed(ID)).or(Some(0))
}
