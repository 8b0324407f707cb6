//! A cell of opening hours, such as "8:00-12:00, 13:00-17:00".

use tourbound_model::Result;

use super::Row;
use super::layout::Body;
use super::times::{HALF_DAY, Time, seconds_of, time_in, without_colon};
use crate::read::decode::number;
use crate::read::decode::text::quoted;
use crate::read::decode::units::{HOURS, in_heading};

const ALWAYS: [&str; 7] = ["", "nan", "24/7", "24h", "24 h", "always", "any"];
const BETWEEN_WINDOWS: [&str; 6] = [";", "/", "&", "+", "\n", " and "];
const DASHES: [&str; 5] = ["–", "—", "−", " to ", " until "];

/// The texts of each opening and closing time. `None` unless it has just such.
fn ranges(cell: &str) -> Option<Vec<[String; 2]>> {
    let mut text = cell.to_lowercase();
    if ALWAYS.contains(&text.trim()) {
        return Some(Vec::new());
    }
    for (marks, plain) in [(&BETWEEN_WINDOWS[..], ","), (&DASHES, "-")] {
        for mark in marks {
            text = text.replace(mark, plain);
        }
    }
    let range = |part: &str| {
        let (open, close) = part.split_once('-')?;
        let ends = [open, close].map(|end| end.trim().to_owned());
        ends.iter().all(|end| time_in(end).is_some()).then_some(ends)
    };
    text.split(',').filter(|part| !part.trim().is_empty()).map(range).collect()
}

/// Whether some cell of a column has opening hours.
pub(crate) fn has_ranges(body: &Body, column: usize) -> bool {
    body.rows.iter().any(|row| ranges(row.cell(column)).is_some_and(|ranges| !ranges.is_empty()))
}

/// The windows of each row. Beside a time of day, or under a heading of hours, a plain number is an hour.
pub(super) fn read(body: &Body, column: usize) -> Result<Vec<Vec<[Time; 2]>>> {
    let of_row = |row: &Row| {
        ranges(row.cell(column)).ok_or_else(|| {
            row.fault(format!(
                "{} is no list of hours such as 8:00-12:00, 13:00-17:00",
                quoted(row.cell(column))
            ))
        })
    };
    let rows: Vec<Vec<[String; 2]>> = body.rows.iter().map(of_row).collect::<Result<_>>()?;
    let ends = || rows.iter().flatten().flatten();
    let are_digits =
        ends().any(|end| end.len() == 4 && end.starts_with('0') && without_colon(end).is_some());
    let are_dotted =
        ends().any(|end| dotted(end).is_some()) && ends().all(|end| hour(end).is_some());
    let is_of_day = |end: &String| hour(end).is_some_and(|seconds| seconds <= 3.0 * HALF_DAY);
    let are_hours = body.header.get(column).and_then(|heading| in_heading(heading)) == Some(HOURS)
        && ends().all(is_of_day);
    let is_clock =
        are_digits || are_dotted || are_hours || ends().any(|end| seconds_of(end).is_some());

    let window = |[open, close]: &[String; 2]| {
        let seconds =
            |end: &str| seconds_of(end).or_else(|| without_colon(end)).or_else(|| hour(end));
        match seconds(open).zip(seconds(close)) {
            Some(times) if is_clock => of_one_day(times, [open, close]).map(Time::Clock),
            _ => [open, close].map(|end| time_in(end).unwrap_or(Time::Blank)),
        }
    };
    Ok(rows.iter().map(|ranges| ranges.iter().map(window).collect()).collect())
}

/// The seconds of 8.30.
fn dotted(text: &str) -> Option<f64> {
    let (hours, minutes) =
        text.split_once('.').filter(|parts| parts.0.len() <= 2 && parts.1.len() == 2)?;
    number::clock(&format!("{hours}:{minutes}"))
}

/// The same for that, or for a whole hour.
fn hour(text: &str) -> Option<f64> {
    let whole = if text.len() <= 2 { text.parse::<u8>().ok() } else { None };
    dotted(text).or(whole.map(|hours| 3600.0 * f64::from(hours)))
}

/// In "1-5 pm" both are in the afternoon, and a window that closes at 0:00 does so at midnight.
fn of_one_day((open, close): (f64, f64), texts: [&String; 2]) -> [f64; 2] {
    let [opening, closing] = texts.map(|text| text.replace('.', ""));
    let shares_half = closing.ends_with("pm")
        && !opening.ends_with('m')
        && !opening.starts_with('0')
        && open + HALF_DAY < close;
    [
        if shares_half { open + HALF_DAY } else { open },
        if close == 0.0 && open > 0.0 { 2.0 * HALF_DAY } else { close },
    ]
}
