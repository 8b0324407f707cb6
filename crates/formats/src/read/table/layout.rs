//! Where a table's data is: under its titles, its header and its count, and above its footer.

use tourbound_model::{NoteColumn, Result, bad_input, ensure};

use super::frame::{Frame, is_end_mark};
use super::pairs::Spread;
use super::totals;
use super::{Row, Table};
use crate::read::decode::number::whole;
use crate::read::decode::text::{has_word, quoted};
use crate::read::inventory::{Inventory, short, states_rule};

const UNIT_WORDS: [&[&str]; 6] = [
    &["km", "kilometres", "kilometers"],
    &["metres", "meters"],
    &["miles"],
    &["hours"],
    &["minutes", "mins"],
    &["seconds", "secs"],
];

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
    pub spread: Option<Spread>,
}

impl<'a> Body<'a> {
    pub fn find(table: &'a Table) -> Result<Self> {
        let all: Vec<Row> = table.rows().collect();
        let Frame { data, header: header_row, rival, skipped } = Frame::of(&all, table.spaced)?;
        let mut skipped_lines: Vec<usize> = skipped.iter().map(|row| row.line).collect();
        let mut warnings: Vec<String> = skipped.iter().take(5).map(skipping).collect();
        if let Some((rival, header)) = rival.zip(header_row) {
            skipped_lines.push(rival.line);
            warnings.push(format!(
                "lines {} and {} both look like headers, and neither was read as data",
                rival.line, header.line
            ));
        }
        let is_title = |row: &&Row| header_row.is_none_or(|header| header.line != row.line);
        let titles = all[..data.start].iter().filter(is_title).count();

        let indent = |row: &Row| row.cells().take_while(|cell| cell.is_empty()).count();
        let margin = all[data.clone()].iter().chain(&header_row).map(indent).min().unwrap_or(0);
        let header = match (header_row, &table.comment) {
            (Some(row), _) => row.skip(margin).cells().map(str::to_owned).collect(),
            (None, Some(comment)) => {
                comment.split('\t').map(|cell| cell.trim().to_owned()).collect()
            }
            (None, None) => Vec::new(),
        };
        let mut rows: Vec<Row> = all[data].iter().map(|row| row.skip(margin)).collect();
        rows.pop_if(|row| row.len() == 1 && is_end_mark(row.cell(0)));
        let count = stated_count(&rows);
        if count.is_some() {
            rows.remove(0);
        }
        let totals = totals::strip(&mut rows);
        warnings.extend(totals.warnings);
        skipped_lines.extend(totals.lines);
        skipped_lines.sort_unstable();
        let spaced = table.spaced;
        let spread = table
            .spread
            .map(|spread| Spread { first: spread.first - margin.min(spread.first), ..spread });
        Ok(Self { header, count, rows, spaced, margin, titles, skipped_lines, warnings, spread })
    }

    /// A table of words with a row for each city. One row more is a header, and narrow rows above
    /// that are titles.
    pub fn of_labels(table: &'a Table, cities: usize) -> Self {
        let mut rows: Vec<Row> = table.rows().collect();
        let is_title =
            |row: &&Row| row.len() == 1 && rows.last().is_some_and(|last| last.len() > 1);
        let titles =
            rows.iter().take(rows.len().saturating_sub(cities)).take_while(is_title).count();
        rows.drain(..titles);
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
            titles,
            spread: None,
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

    /// The columns that have content and are not among the `used`, to pass on to the user.
    pub fn notes(&self, used: &[usize], timed: &[usize]) -> Vec<NoteColumn> {
        let note = |column: usize| NoteColumn {
            heading: match self.header.get(column).filter(|heading| !heading.is_empty()) {
                Some(heading) => heading.clone(),
                None => format!("column {}", self.number_of(column)),
            },
            cells: self.rows.iter().map(|row| row.cell(column).to_owned()).collect(),
            is_timing: timed.contains(&column),
        };
        let others = (0..self.width()).filter(|column| !used.contains(column)).map(note);
        others.filter(|note| note.cells.iter().any(|cell| !cell.is_empty())).collect()
    }

    /// The same header over other rows.
    pub fn with_rows<'b>(&self, rows: Vec<Row<'b>>) -> Body<'b> {
        Body {
            header: self.header.clone(),
            count: self.count,
            rows,
            spaced: self.spaced,
            margin: self.margin,
            spread: self.spread,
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

    /// The same for a name or for a range of numbers, such as 2-9.
    pub fn columns(&self, name: &str) -> Result<Vec<usize>> {
        let is_number = |part: &str| part.parse::<usize>().is_ok();
        match (self.column(name), name.split_once('-')) {
            (Err(_), Some((first, last))) if is_number(first) && is_number(last) => {
                Ok((self.column(first)?..=self.column(last)?).collect())
            }
            (found, _) => Ok(vec![found?]),
        }
    }

    /// The column that another option names.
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
        match self.spread {
            Some(spread) if column >= spread.first => spread.number,
            _ => self.margin + column + 1,
        }
    }

    /// A column as an option would name it: by its heading, if that is one plain word.
    pub fn word_for(&self, column: usize) -> String {
        match &self.header[column] {
            heading if heading.chars().all(|letter| letter.is_alphanumeric() || letter == '_') => {
                heading.clone()
            }
            _ => self.number_of(column).to_string(),
        }
    }

    /// Several, as the value of that option.
    pub fn numbers(&self, columns: &[usize]) -> String {
        let numbers = columns.iter().map(|&column| self.number_of(column).to_string());
        numbers.collect::<Vec<_>>().join(",")
    }

    pub fn describe(&self, columns: impl IntoIterator<Item = usize>) -> String {
        let describe =
            |column: usize| match self.header.get(column).filter(|heading| !heading.is_empty()) {
                Some(heading) => format!("{} ({})", self.number_of(column), short(heading)),
                None => self.number_of(column).to_string(),
            };
        let mut parts: Vec<String> = columns.into_iter().map(describe).collect();
        parts.dedup();
        parts.join(", ")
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

fn skipping(row: &Row) -> String {
    let content = row.cells().collect::<Vec<_>>().join(" ");
    format!("line {} is not data and was skipped: {}", row.line, quoted(&content))
}

/// A lone number on top is a count, unless it is the tip of a lower triangle.
fn stated_count(rows: &[Row]) -> Option<usize> {
    let is_triangle =
        rows.len() > 2 && rows.iter().zip(1..).all(|(row, length)| row.len() == length);
    if rows.len() < 2 || rows[0].len() != 1 || is_triangle {
        return None;
    }
    rows[0].value(0).and_then(whole).filter(|&count| count > 0)
}

/// The number that the values count from, if they are 0, 1, 2, ... or 1, 2, 3, ... in any order.
pub(crate) fn counts_from(values: impl Iterator<Item = Option<f64>>) -> Option<usize> {
    let mut ids: Vec<usize> = values.map(|value| value.and_then(whole)).collect::<Option<_>>()?;
    ids.sort_unstable();
    let base = *ids.first().filter(|&&base| base <= 1)?;
    ids.iter().zip(base..).all(|(&id, expected)| id == expected).then_some(base)
}
