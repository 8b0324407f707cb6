//! A cell that holds a time: a number, a time of day, or a span with its unit.

use tourbound_model::exact::nearest;
use tourbound_model::numbers::value;
use tourbound_model::{MAX_MAGNITUDE, Result};

use super::Row;
use crate::read::decode::text::quoted;
use crate::read::decode::{number, units};

pub(super) const HALF_DAY: f64 = 12.0 * 3600.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Time {
    Blank,
    Number(f64),
    /// In seconds.
    Clock(f64),
}

/// The seconds of 0930 or 930.
pub(super) fn without_colon(cell: &str) -> Option<f64> {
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

/// The seconds of a time of day, or of a span with its unit.
pub(super) fn seconds_of(text: &str) -> Option<f64> {
    let text = text.to_lowercase().replace(".m.", "m");
    let Some(half) = ["am", "pm"].into_iter().position(|half| text.ends_with(half)) else {
        return with_unit(&text, false);
    };
    let seconds = with_unit(text[..text.len() - 2].trim(), true)
        .filter(|&seconds| seconds < 13.0 * 3600.0)?;
    // 12:30 am is half an hour into the day.
    let half_days = half as f64 - (seconds / HALF_DAY).floor();
    Some(number::sum(seconds, HALF_DAY * half_days))
}

/// A number, or a time with its unit.
pub(crate) fn time_in(text: &str) -> Option<Time> {
    let plain = number::parse(text.trim(), false).filter(|number| number.is_finite());
    plain.map(Time::Number).or_else(|| seconds_of(text.trim()).map(Time::Clock))
}

pub(crate) fn time(row: Row, column: usize) -> Result<Time> {
    let cell = row.cell(column).to_lowercase();
    Ok(match seconds_of(&cell) {
        Some(seconds) => Time::Clock(seconds),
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
