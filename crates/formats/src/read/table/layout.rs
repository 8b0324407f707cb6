//! Where a table's data is: under its titles, its header and its count, and above its footer.

use tourbound_model::{Result, bad_input, ensure};

use super::headings::headed_ends;
use super::totals;
use super::{Row, Table};
use crate::read::decode::number::{is_no_road, whole};
use crate::read::decode::text::{has_word, quoted};
use crate::read::inventory::{Inventory, short, states_rule};

/// A header is looked for in this many rows.
const MAX_TITLE_ROWS: usize = 20;
const PLACEHOLDERS: [&str; 7] = ["na", "n/a", "n.a.", "?", "tbd", "unknown", "error"];
const UNIT_WORDS: [&[&str]; 6] = [
    &["km", "kilometres", "kilometers"],
    &["metres", "meters"],
    &["miles"],
    &["hours"],
    &["minutes", "mins"],
    &["seconds", "secs"],
];
const UNITS: [&str; 9] = ["", "-", "deg", "degrees", "mm", "cm", "m", "km", "mi"];

pub(crate) struct Body<'a> {
    /// Empty if there is no header.
    pub header: Vec<String>,
    /// The number of cities, if a line of its own states it.
    pub count: Option<usize>,
    /// Never empty.
    pub rows: Vec<Row<'a>>,
    pub spaced: bool,
    /// Empty columns to the left of the data.
    margin: usize,
    /// How many rows above the data were taken for titles.
    pub titles: usize,
    /// The lines that are neither data nor a heading.
    pub skipped_lines: Vec<usize>,
    pub warnings: Vec<String>,
}

impl<'a> Body<'a> {
    pub fn find(table: &'a Table) -> Result<Self> {
        let all: Vec<Row> = table.rows().collect();
        let numbers = |row: &Row| row.numeric().count();
        // A row whose numbers have all failed, or are all missing, is still a row of data.

        let is_hollow = |row: &Row| {
            row.len() > 1
                && row.cells().filter(|cell| is_placeholder(cell)).count()
                    >= 2.min(row.len() - 1).max(row.len() / 2)
                && is_placeholder(row.cell(row.len() - 1))
        };
        let last = all
            .iter()
            .rposition(|row| numbers(row) > 0)
            .ok_or_else(|| bad_input!("there are no numbers in it"))?;
        let typical = all
            [last.midpoint(all.iter().position(|row| numbers(row) > 0).unwrap_or(0) + 1).min(last)];
        let is_title = |row: &Row| {
            let words = (0..row.len()).filter(|&column| row.is_text(column)).count();
            let is_prose = words > 0
                && row.raw_len != typical.raw_len
                && numbers(row) < numbers(&typical).min(2);
            (numbers(row) == 0 && !is_hollow(row))
                || (is_prose
                    && !is_hollow(row)
                    && (words > 1
                        || all.get(1).is_none_or(|next| numbers(next) != 2 || !next.is_text(0))))
        };
        // A row of units may follow the header.
        let is_units = |row: &Row| {
            row.cells().all(|cell| {
                cell.starts_with(['(', '[', '°']) || UNITS.contains(&cell.to_lowercase().as_str())
            })
        };
        // Under `from` and `to`, a row of words is an edge whose weight has failed.
        let names_ends = |row: &Row| {
            row.len() >= typical.len() && headed_ends(&row.cells().collect::<Vec<_>>()).is_some()
        };
        let ends_header = all[..last]
            .iter()
            .take(MAX_TITLE_ROWS)
            .take_while(|row| numbers(row) == 0)
            .find(|row| names_ends(row));
        let is_edge = |row: &Row| {
            ends_header.is_some_and(|header| header.line < row.line)
                && !names_ends(row)
                && !is_units(row)
        };
        let is_header = |row: &Row| {
            numbers(row) == 0
                && !is_hollow(row)
                && !is_edge(row)
                && row.cells().filter(|cell| !cell.is_empty()).count() >= 2
        };
        // Whatever stands above a full header is a title, unless it looks like the data.
        let top = all[..last]
            .iter()
            .take(MAX_TITLE_ROWS)
            .take_while(|row| row.len() < typical.len() || numbers(row) != numbers(&typical));
        let full_header =
            top.enumerate().filter(|(_, row)| is_header(row) && row.len() >= typical.len()).last();
        let below = full_header.map_or(0, |(at, _)| at + 1);
        // Under it, a name without numbers is a city that lacks them,
        // or the tip of a labelled triangle.
        let is_tip = |row: &Row| {
            row.len() == 1
                && full_header
                    .is_some_and(|(_, header)| header.cells().any(|cell| cell == row.cell(0)))
        };
        let is_filler = |row: &&Row| {
            is_title(row)
                && !is_tip(row)
                && (row.raw_len != typical.raw_len || is_header(row) || full_header.is_none())
        };
        let start = below + all[below..last].iter().take_while(is_filler).count();
        let end = last
            + 1
            + all[last + 1..].iter().take_while(|row| row.raw_len > 1 && !table.spaced).count();

        let may_be_city = |row: &Row| {
            full_header.is_none()
                && row.len() == 1
                && row.raw_len == typical.raw_len
                && typical.is_text(0)
        };
        let skipped = all[..start]
            .iter()
            .filter(|row| numbers(row) > 0 || may_be_city(row))
            .chain(all[end..].iter().filter(|row| !is_end_mark(row.cell(0))));
        let warning = |row: &Row| {
            format!(
                "line {} is not data and was skipped: {}",
                row.line,
                quoted(&row.cells().collect::<Vec<_>>().join(" "))
            )
        };
        let mut skipped_lines: Vec<usize> = skipped.clone().map(|row| row.line).collect();
        let mut warnings: Vec<String> = skipped.take(5).map(warning).collect();

        let indent = |row: &Row| row.cells().take_while(|cell| cell.is_empty()).count();
        let header_row = all[..start].iter().rfind(|row| is_header(row) && !is_units(row));
        // A second row of words as wide as the header may be a city whose numbers are words.
        let is_rival = |row: &&Row| {
            is_header(row)
                && !is_units(row)
                && row.len() >= typical.len()
                && header_row.is_some_and(|header| header.line != row.line)
        };
        let rival = all[..start].iter().find(is_rival).zip(header_row);
        warnings.extend(rival.map(|(first, header)| {
            format!(
                "lines {} and {} both look like headers, and neither was read as data",
                first.line, header.line
            )
        }));
        let titles = all[..start]
            .iter()
            .filter(|row| header_row.is_none_or(|header| header.line != row.line))
            .count();
        let margin = all[start..end].iter().chain(header_row).map(indent).min().unwrap_or(0);
        let header = match header_row {
            Some(row) => row.skip(margin).cells().map(str::to_owned).collect(),
            None => table
                .comment
                .iter()
                .flat_map(|comment| comment.split('\t'))
                .map(|cell| cell.trim().to_owned())
                .collect(),
        };
        let mut rows: Vec<Row> = all[start..end].iter().map(|row| row.skip(margin)).collect();
        rows.pop_if(|row| row.len() == 1 && is_end_mark(row.cell(0)));

        // A lone number on top is a count, unless it is the tip of a lower triangle.
        let is_triangle =
            rows.len() > 2 && rows.iter().zip(1..).all(|(row, length)| row.len() == length);
        let stands_alone = rows.len() > 1 && rows[0].len() == 1 && !is_triangle;
        let count = rows[0].value(0).and_then(whole).filter(|&count| stands_alone && count > 0);
        rows.drain(..usize::from(count.is_some()));
        let totals = totals::strip(&mut rows);
        warnings.extend(totals.warnings);
        skipped_lines.extend(totals.lines.into_iter().chain(rival.map(|(first, _)| first.line)));
        skipped_lines.sort_unstable();
        Ok(Self {
            header,
            count,
            rows,
            spaced: table.spaced,
            margin,
            titles,
            skipped_lines,
            warnings,
        })
    }

    /// A table of words with a row for each city. One row more is a header.
    pub fn of_labels(table: &'a Table, cities: usize) -> Self {
        let mut rows: Vec<Row> = table.rows().collect();
        let has_header = rows.len() == cities + 1 && rows[0].numeric().count() == 0;
        let header = if has_header {
            rows.remove(0).cells().map(str::to_owned).collect()
        } else {
            Vec::new()
        };
        Self {
            header,
            count: None,
            rows,
            spaced: false,
            margin: 0,
            titles: 0,
            skipped_lines: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The columns that have content and are not among the `used`.
    pub fn columns_besides(&self, used: &[usize]) -> Inventory {
        let mut inventory = Inventory::nothing_unused();
        for column in (0..self.width()).filter(|column| !used.contains(column)) {
            if self.rows.iter().any(|row| !row.cell(column).is_empty()) {
                let is_rule = self.header.get(column).is_some_and(|heading| states_rule(heading));
                inventory.add(format!("column {}", self.describe([column])), is_rule);
            }
        }
        inventory
    }

    /// The same header over other rows.
    pub fn with_rows<'b>(&self, rows: Vec<Row<'b>>) -> Body<'b> {
        Body {
            header: self.header.clone(),
            count: self.count,
            rows,
            spaced: self.spaced,
            margin: self.margin,
            titles: 0,
            skipped_lines: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The length of the longest row.
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.len()).max().unwrap_or(0)
    }

    /// The column that the user means by a heading or a number.
    pub fn column(&self, name: &str) -> Result<usize> {
        self.column_for("columns", name)
    }

    /// The same for another option.
    pub fn column_for(&self, option: &str, name: &str) -> Result<usize> {
        let by_heading = self
            .header
            .iter()
            .position(|heading| heading.to_lowercase() == name.trim().to_lowercase());
        let by_number = || {
            name.trim()
                .parse::<usize>()
                .ok()?
                .checked_sub(1 + self.margin)
                .filter(|&column| column < self.width())
        };
        by_heading.or_else(by_number).ok_or_else(|| {
            bad_input!(
                "`{option}` names {}, but the columns are {}",
                quoted(name),
                self.describe(0..self.width().min(12))
            )
        })
    }

    /// A column's number as `--columns` takes it.
    pub fn number_of(&self, column: usize) -> usize {
        self.margin + column + 1
    }

    pub fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let describe =
            |column: usize| match self.header.get(column).filter(|heading| !heading.is_empty()) {
                Some(heading) => format!("{} ({})", self.number_of(column), short(heading)),
                None => self.number_of(column).to_string(),
            };
        columns.into_iter().map(describe).collect::<Vec<_>>().join(", ")
    }

    /// The unit that a heading names.
    pub fn unit(&self, column: usize) -> Option<&'static str> {
        let heading = self.header.get(column)?;
        UNIT_WORDS.iter().find(|words| has_word(heading, words)).map(|words| words[0])
    }

    pub fn check_count(&self, cities: usize) -> Result<()> {
        let stated = self.count.unwrap_or(cities);
        ensure!(
            stated == cities,
            Input,
            "the first line says {stated} cities, but {cities} follow"
        );
        Ok(())
    }
}

fn is_end_mark(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("eof") || cell.eq_ignore_ascii_case("end")
}

/// The number that the values count from, if they are 0, 1, 2, ... or 1, 2, 3, ... in any order.
pub(crate) fn counts_from(values: impl Iterator<Item = Option<f64>>) -> Option<usize> {
    let mut ids: Vec<usize> = values.map(|value| value.and_then(whole)).collect::<Option<_>>()?;
    ids.sort_unstable();
    let base = *ids.first().filter(|&&base| base <= 1)?;
    ids.iter().zip(base..).all(|(&id, expected)| id == expected).then_some(base)
}

/// Whether a cell says that its number could not be had.
pub(crate) fn is_placeholder(cell: &str) -> bool {
    cell.starts_with('#') && cell.len() > 3
        || !cell.is_empty() && is_no_road(cell)
        || PLACEHOLDERS.contains(&cell.to_lowercase().as_str())
}
