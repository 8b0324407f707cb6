//! Text as rows of cells, with the separator and the decimal mark worked out.

pub(crate) mod choice_column;
pub(crate) mod frame;
pub(crate) mod headings;
pub(crate) mod hours;
pub(crate) mod labels;
pub(crate) mod layout;
pub(crate) mod pairs;
pub(crate) mod preview;
pub(crate) mod sheets;
#[cfg(test)]
mod tests;
pub(crate) mod times;
pub(crate) mod totals;
pub(crate) mod window_columns;

use std::borrow::Cow;

use tourbound_model::{Error, Result, bad_input};

use super::decode::number;
use super::decode::text::quoted;

/// In order of preference. A space stands for any run of white space.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// A table of names may have so many titles without a separator.
const MOST_BARE_TITLES: usize = 3;

/// The rows that have any content. All cells share one string, so that large files stay small.
#[derive(Default)]
pub(super) struct Table {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// Each row's line, and the index of its first cell.
    rows: Vec<(usize, usize)>,
    pub decimal_comma: bool,
    /// Whether cells were split at white space, so that a name may have become several.
    pub spaced: bool,
    /// The last comment before the data, which may be a header.
    pub comment: Option<String>,
    pub warnings: Vec<String>,
    /// The other sheets of its workbook, and the comments that have numbers.
    pub left_out: Vec<String>,
    /// The unit of its numbers, if they were times.
    pub unit: Option<&'static str>,
    pub spread: Option<pairs::Spread>,
}

/// A row of a table, perhaps without its first cells.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    table: &'a Table,
    pub line: usize,
    first: usize,
    /// How many cells were left out in front.
    skipped: usize,
    /// The number of cells, empty ones included.
    pub raw_len: usize,
}

impl Table {
    /// `first_line` is the number in its file of the text's first line.
    pub fn parse(text: &str, first_line: usize, decimal_comma: Option<bool>) -> Result<Self> {
        let sample: String = text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .take(60)
            .flat_map(|line| [&line[..floor_boundary(line, 2000)], "\n"])
            .collect();
        let usable = SEPARATORS.into_iter().filter(|&separator| {
            separator != ',' || decimal_comma != Some(true) || sample.contains('"')
        });
        let separator = usable
            .rev()
            .max_by_key(|&separator| Self::split(&sample, 1, separator).fitness())
            .unwrap_or(' ');
        let mut table = Self::split(text, first_line, separator);
        // Semicolons are what spreadsheets write where the comma is the decimal mark.
        table.settle_decimal_mark(decimal_comma, separator == ';')?;
        Ok(table)
    }

    fn settle_decimal_mark(&mut self, choice: Option<bool>, prefers_comma: bool) -> Result<()> {
        let found = number::uses_decimal_comma(self.rows().flat_map(Row::cells));
        self.decimal_comma = match (choice, found) {
            (Some(choice), _) | (None, Ok(choice)) => choice,
            (None, Err(_)) if prefers_comma => true,
            (None, Err(cell)) => {
                let refusal =
                    bad_input!("the comma in {} may mark decimals or thousands", quoted(cell));
                return Err(refusal.or_try_each("decimal_comma", ["true", "false"]));
            }
        };
        Ok(())
    }

    /// A table that may have no numbers to tell its separator by,
    /// and has spaces in its names.
    pub fn parse_labels(text: &str, decimal_comma: Option<bool>) -> Result<Self> {
        if let Some(table) = Self::parse_with_pairs(text) {
            return Ok(table);
        }
        let table = Self::parse(text, 1, decimal_comma)?;
        if table.rows().any(|row| row.numeric().count() >= 2) {
            return Ok(table);
        }
        Ok(Self::parse_names(text))
    }

    /// Cells may hold spaces, and are no numbers.
    pub fn parse_names(text: &str) -> Self {
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        // Titles need not have it.
        let parts_the_rows = |&separator: &char| {
            let titles = lines.iter().take_while(|line| !line.contains(separator)).count();
            let rows = &lines[titles..];
            titles <= MOST_BARE_TITLES
                && rows.len() > titles
                && rows.iter().all(|line| line.contains(separator))
        };
        let separator =
            SEPARATORS.into_iter().filter(|&separator| separator != ' ').find(parts_the_rows);
        Self::split(text, 1, separator.unwrap_or('\t'))
    }

    fn split(text: &str, first_line: usize, separator: char) -> Self {
        let mut table = Self { spaced: separator == ' ', ..Self::default() };
        if table.spaced && !text.contains('"') {
            for (content, line) in text.lines().zip(first_line..) {
                table.push_unless_comment(
                    line,
                    content.split([' ', '\t', '\u{c}']).filter(|cell| !cell.is_empty()),
                );
            }
            return table;
        }
        // A quote that follows a space after the separator still opens a field.
        let text = match separator {
            ' ' => text.replace('\t', " "),
            _ => text.replace(&format!("{separator} \""), &format!("{separator}\"")),
        };
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(separator as u8)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).unwrap_or(false) {
            // The reader's position is where it was before it skipped empty lines.
            let (byte, line) =
                record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
            let line = first_line + line - 1
                + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
            table.push_unless_comment(
                line,
                record.iter().filter(|cell| separator != ' ' || !cell.is_empty()),
            );
        }
        table
    }

    fn push_unless_comment<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str> + Clone,
    ) {
        let first = cells.clone().next().unwrap_or("").trim();
        let rest = first.trim_start_matches(['#', '%', '/']);
        // "#1" may name a city, and "#DIV/0!" is a damaged cell; "# 1" is neither.
        let has_numbers = || cells.clone().skip(1).any(|cell| cell.trim().parse::<f64>().is_ok());
        if rest.len() == first.len()
            || (rest.starts_with(|letter| letter != ' ') && !self.spaced && has_numbers())
        {
            self.push(line, cells);
        } else if self.rows.is_empty() {
            let is_heading = !rest.is_empty() || !self.spaced;
            self.comment = Some(
                is_heading
                    .then_some(rest)
                    .into_iter()
                    .chain(cells.skip(1))
                    .collect::<Vec<_>>()
                    .join("\t"),
            );
        } else if has_numbers() {
            self.left_out.push(format!("line {line}"));
            if self.warnings.is_empty() {
                self.warnings.push(format!(
                    "line {line} has numbers, but starts like a comment and was skipped"
                ));
            }
        }
    }

    /// Adds a row, unless it is empty.
    pub fn push(&mut self, line: usize, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        let first = self.ends.len();
        let length = self.text.len();
        for cell in cells {
            self.text.push_str(cell.as_ref().trim());
            self.ends.push(self.text.len() as u32);
        }
        if self.text.len() > length {
            self.rows.push((line, first))
        } else {
            self.ends.truncate(first)
        }
    }

    fn rewrite(&mut self, change: impl Fn(&str) -> Option<String>, width: usize) {
        let mut copy = Self::default();
        for row in self.rows() {
            let cells = (0..row.raw_len.max(width)).map(|column| row.cell(column));
            copy.push(
                row.line,
                cells.map(|cell| change(cell).map_or(Cow::Borrowed(cell), Cow::Owned)),
            );
        }
        self.take_cells(copy);
    }

    fn take_cells(&mut self, other: Self) {
        self.text = other.text;
        self.ends = other.ends;
        self.rows = other.rows;
    }

    /// A sheet has no ends of lines, so its rows are as long as each other,
    /// as in the CSV that it would be saved as.
    pub fn pad_rows(&mut self) {
        let width = self.rows().map(|row| row.raw_len).max().unwrap_or(0);
        if width * self.rows.len() <= 4 * self.ends.len() + 1_000_000 {
            self.rewrite(|_| None, width);
        }
    }

    /// Writes infinity for a marker of missing roads that could not be taken as a weight.
    pub fn mark_missing(&mut self, marker: &str) {
        let value = number::parse(marker, false);
        if value.is_none_or(|value| number::finite(marker, false).is_err() && !value.is_nan()) {
            let comma = self.decimal_comma;
            let is_marker = |cell: &str| {
                cell.eq_ignore_ascii_case(marker)
                    || (value.is_some() && number::parse(cell, comma) == value)
            };
            self.rewrite(|cell| is_marker(cell).then(|| "inf".to_owned()), 0);
        }
    }

    pub fn has_colon(&self) -> bool {
        self.text.contains(':')
    }

    /// If its weights are times such as 1:30, writes them as minutes,
    /// or as seconds unless they are whole minutes.
    pub fn convert_times(&mut self) {
        let cells = || self.rows().flat_map(Row::cells);
        if !self.has_colon() {
            return;
        }
        // An edge may have two numbers for its ends, but points have two that are not whole.
        let times = cells().filter_map(number::clock).count();
        let numbers = || cells().filter_map(|cell| number::parse(cell, self.decimal_comma));
        let has_ends = self
            .rows()
            .next()
            .is_some_and(|row| headings::headed_ends(&row.cells().collect::<Vec<_>>()).is_some());
        if times > numbers().count() || (times > 0 && has_ends && numbers().count() == 2 * times) {
            let in_minutes = cells().filter_map(number::clock).all(|seconds| seconds % 60.0 == 0.0);
            let mark = if self.decimal_comma { "," } else { "." };
            self.rewrite(
                |cell| {
                    number::clock(cell).map(|seconds| {
                        (seconds / if in_minutes { 60.0 } else { 1.0 })
                            .to_string()
                            .replace('.', mark)
                    })
                },
                0,
            );
            self.unit = Some(if in_minutes { "minutes" } else { "seconds" });
        }
    }

    /// The memory that the cells take.
    pub fn bytes(&self) -> usize {
        self.text.len() + 4 * self.ends.len()
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        self.rows.iter().enumerate().map(|(at, &(line, first))| {
            let end = self.rows.get(at + 1).map_or(self.ends.len(), |next| next.1);
            Row { table: self, line, first, skipped: 0, raw_len: end - first }
        })
    }

    /// How well a separator did:
    /// rows with numbers count for it, and numbers left in one cell against.
    fn fitness(&self) -> i32 {
        let is_number = |cell: &str| {
            number::parse(cell, false).or(number::parse(cell, true)).is_some()
                && !cell.ends_with(',')
        };
        let is_clump = |cell: &str| {
            !is_number(cell)
                && cell.contains(SEPARATORS)
                && cell.split(SEPARATORS).all(|part| part.is_empty() || is_number(part))
        };
        let score = |row: Row| {
            row.cells().filter(|cell| is_number(cell)).take(2).count() as i32
                - 2 * i32::from(row.cells().any(is_clump))
        };
        self.rows().map(score).sum()
    }
}

fn floor_boundary(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

impl<'a> Row<'a> {
    /// Empty past the end of the row.
    pub fn cell(self, column: usize) -> &'a str {
        let at = self.first + column;
        let ends = &self.table.ends;
        if column >= self.raw_len {
            return "";
        }
        &self.table.text
            [at.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[at] as usize]
    }

    /// The number of cells up to the last that has content.
    pub fn len(self) -> usize {
        (0..self.raw_len).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.len()).map(move |column| self.cell(column))
    }

    /// The row without its first cells.
    pub fn skip(self, count: usize) -> Self {
        let count = count.min(self.raw_len);
        Self {
            first: self.first + count,
            skipped: self.skipped + count,
            raw_len: self.raw_len - count,
            ..self
        }
    }

    /// The row without its last cells.
    pub fn take(self, count: usize) -> Self {
        Self { raw_len: self.raw_len.min(count), ..self }
    }

    pub fn is_spaced(self) -> bool {
        self.table.spaced
    }

    pub fn value(self, column: usize) -> Option<f64> {
        number::parse(self.cell(column), self.table.decimal_comma)
    }

    pub fn has_decimal_comma(self) -> bool {
        self.table.decimal_comma
    }

    pub fn is_text(self, column: usize) -> bool {
        !self.cell(column).is_empty() && self.value(column).is_none()
    }

    /// The columns that hold numbers.
    pub fn numeric(self) -> impl Iterator<Item = usize> {
        (0..self.raw_len).filter(move |&column| self.value(column).is_some())
    }

    /// A cell that has to be a usable number.
    pub fn number(self, column: usize) -> Result<f64> {
        number::finite(self.cell(column), self.table.decimal_comma).map_err(self.at(column))
    }

    /// A cell that has to be a weight, or say that there is no road.
    pub fn weight(self, column: usize) -> Result<f64> {
        number::weight(self.cell(column), self.table.decimal_comma).map_err(self.at(column))
    }

    fn at(self, column: usize) -> impl Fn(Error) -> Error {
        let number = match self.table.spread {
            Some(spread) if self.skipped + column >= spread.first => spread.number,
            _ => self.skipped + column + 1,
        };
        move |error| error.at(format!("line {}, column {number}", self.line))
    }

    /// Every cell with content, as a usable number.
    pub fn numbers(self) -> impl Iterator<Item = Result<f64>> {
        (0..self.raw_len)
            .filter(move |&column| !self.cell(column).is_empty())
            .map(move |column| self.number(column))
    }

    /// An error at this row.
    pub fn fault(self, cause: impl std::fmt::Display) -> Error {
        bad_input!("line {}: {cause}", self.line)
    }
}
