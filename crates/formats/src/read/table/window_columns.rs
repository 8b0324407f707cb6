//! The cells of a table that hold windows, as numbers or as times of day.

use tourbound_model::exact::nearest;
use tourbound_model::numbers::value;
use tourbound_model::{MAX_MAGNITUDE, Result, ensure};

use super::Row;
use super::layout::Body;
use crate::read::decode::number;
use crate::read::decode::text::quoted;
use crate::read::decode::units::{self, HOURS, Unit};

const HALF_DAY: f64 = 12.0 * 3600.0;
/// Numbers from this on may be times of day without their colons.
const EARLIEST_CLOCK: f64 = 500.0;
const MOST_HOURS: f64 = 168.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Time {
    Blank,
    Number(f64),
    /// In seconds.
    Clock(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct WindowColumns {
    /// For each city: when it opens and closes, and its service.
    pub rows: Vec<[Time; 3]>,
    pub described: String,
    /// The units that the headings name: of the windows, and of the service.
    pub unit: Option<Unit>,
    pub service_unit: Option<Unit>,
    pub doubt: Option<String>,
}

impl WindowColumns {
    /// `None` without columns.
    pub fn read(body: &Body, columns: &[usize]) -> Result<Option<Self>> {
        let [open, close, ..] = *columns else { return Ok(None) };
        let ends = || {
            body.rows
                .iter()
                .flat_map(|row| [row.cell(open), row.cell(close)])
                .filter(|cell| !cell.is_empty())
        };
        let are_digits_of_clock = ends().all(|cell| without_colon(cell).is_some());
        let has_leading_zero = ends().any(|cell| cell.len() == 4 && cell.starts_with('0'));

        let mut rows = vec![[Time::Blank; 3]; body.rows.len()];
        for (times, &row) in rows.iter_mut().zip(&body.rows) {
            for (at, &column) in columns.iter().enumerate() {
                times[at] = match without_colon(row.cell(column)) {
                    Some(seconds) if at < 2 && are_digits_of_clock && has_leading_zero => {
                        Time::Clock(seconds)
                    }
                    _ => time(row, column)?,
                };
            }
        }
        let headed = |column: usize| units::in_heading(body.header.get(column)?);
        let described = body.describe(columns.to_vec());
        let service_unit = columns.get(2).and_then(|&column| headed(column));
        let mut read = Self { rows, described, unit: None, service_unit, doubt: None };
        // One heading is not enough: "min" may go with "max", and "opening hours" be minutes.
        let is_possible =
            |unit: &Unit| *unit != HOURS || read.numbers().all(|time| time <= MOST_HOURS);
        if headed(open) == headed(close) {
            read.unit = headed(open).filter(is_possible);
        }
        let is_morning_or_later = read.numbers().all(|time| time >= EARLIEST_CLOCK);
        let first = read.numbers().next();
        if are_digits_of_clock && is_morning_or_later && read.unit.is_none() {
            read.doubt = first.map(|time| format!("{time} looks like a time of day, and was taken as a number; if it is one, write it with a colon"));
        }
        Ok(Some(read))
    }

    /// The opening and closing times that are plain numbers.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().flat_map(|times| &times[..2]).filter_map(|time| match time {
            Time::Number(number) => Some(*number),
            Time::Blank | Time::Clock(_) => None,
        })
    }

    pub fn picked(&self, rows: &[usize]) -> Self {
        Self { rows: rows.iter().map(|&row| self.rows[row]).collect(), ..self.clone() }
    }

    pub fn has_clock(&self) -> Result<bool> {
        let ends = || self.rows.iter().flat_map(|times| &times[..2]);
        let has_clock = ends().any(|time| matches!(time, Time::Clock(_)));
        ensure!(
            !has_clock
                || !ends().any(|time| matches!(time, Time::Number(number) if *number != 0.0)),
            Input,
            "the windows mix times of day and plain numbers; write all of them one way"
        );
        Ok(has_clock)
    }
}

/// The seconds of 0930 or 930.
fn without_colon(cell: &str) -> Option<f64> {
    if !matches!(cell.len(), 3 | 4) || !cell.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (hours, minutes) = cell.split_at(cell.len() - 2);
    number::clock(&format!("{hours}:{minutes}")).filter(|&seconds| seconds <= 3.0 * HALF_DAY)
}

/// The seconds of 9:30, 09h30, 9.30 Uhr, 9h or 45 min. With `is_hour`, a bare 9 is a time too.
fn with_unit(text: &str, is_hour: bool) -> Option<f64> {
    let hours = text.strip_suffix("uhr").map(str::trim);
    if let Some(hours) = hours.or(is_hour.then_some(text)) {
        let time = hours.replace('.', ":");
        return number::clock(&time).or_else(|| number::clock(&format!("{time}:00")));
    }
    if let Some((number, word)) = units::split(text)
        && let Some(unit) = units::of_time(word)
        && number.abs() < MAX_MAGNITUDE
    {
        return Some(nearest(&(value(number) * value(unit.size))));
    }
    number::clock(&text.trim_end_matches("min").replace(['h', 'u'], ":").replace(' ', ""))
}

pub(crate) fn time(row: Row, column: usize) -> Result<Time> {
    let cell = row.cell(column).to_lowercase().replace(".m.", "m");
    let half = ["am", "pm"].into_iter().position(|half| cell.ends_with(half));
    let text = if half.is_some() { cell[..cell.len() - 2].trim() } else { &cell };
    let clock = with_unit(text, half.is_some());
    Ok(match (clock, half) {
        (Some(seconds), Some(half)) if seconds < 13.0 * 3600.0 => {
            // 12:30 am is half an hour into the day.
            let half_days = half as f64 - (seconds / HALF_DAY).floor();
            Time::Clock(number::sum(seconds, HALF_DAY * half_days))
        }
        (Some(seconds), None) => Time::Clock(seconds),
        _ if number::is_no_road(&cell)
            || row.value(column).is_some_and(|value| number::road(value).is_infinite()) =>
        {
            Time::Blank
        }
        _ if row.is_text(column) => {
            return Err(row.fault(format!(
                "{} is neither a number nor a time such as 9:30",
                quoted(row.cell(column))
            )));
        }
        _ => Time::Number(row.number(column)?),
    })
}
