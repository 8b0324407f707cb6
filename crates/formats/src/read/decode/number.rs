//! Numbers as people write them: with either decimal mark, and perhaps with grouped digits.

use tourbound_model::exact::nearest;
use tourbound_model::numbers::value;
use tourbound_model::{MAX_MAGNITUDE, Result, bad_input, ensure};

use super::angles;
use super::text::quoted;

const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The value of a cell. NaN and infinity count as numbers here, so that they are refused as such.
pub(crate) fn parse(cell: &str, decimal_comma: bool) -> Option<f64> {
    if !decimal_comma && let Ok(value) = cell.parse() {
        return Some(value);
    }
    grouped(cell.strip_suffix('°').unwrap_or(cell), decimal_comma)
        .or_else(|| angles::degrees(cell, decimal_comma))
}

fn grouped(cell: &str, decimal_comma: bool) -> Option<f64> {
    let (mark, group) = if decimal_comma { (',', '.') } else { ('.', ',') };
    let (whole, fraction) =
        cell.split_once(mark).map_or((cell, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> =
        whole.split(|letter| letter == group || SPACES.contains(&letter)).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_grouped = (1..=3).contains(&lead.len())
        && !lead.starts_with('0')
        && groups[1..]
            .iter()
            .all(|digits| digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit()));
    (groups.len() == 1 || is_grouped)
        .then(|| groups.concat() + &fraction.map_or(String::new(), |digits| format!(".{digits}")))?
        .parse()
        .ok()
}

/// The value of a cell that has to be a usable number.
pub(crate) fn finite(cell: &str, decimal_comma: bool) -> Result<f64> {
    ensure!(!cell.is_empty(), Input, "a number is missing");
    let value =
        parse(cell, decimal_comma).ok_or_else(|| bad_input!("{} is not a number", quoted(cell)))?;
    ensure!(
        value.abs() <= MAX_MAGNITUDE,
        Input,
        "{} is not a finite number of size at most {MAX_MAGNITUDE:e}",
        quoted(cell)
    );
    Ok(value)
}

pub(crate) const INEXACT: &str = "an integer in the file is too large for a double, and was \
    rounded; the result is for the rounded one";

/// Whether a text has an integer that a double cannot hold.
pub(crate) fn has_inexact_integer(text: &str) -> bool {
    let is_inexact = |digits: &str| {
        digits.len() > 15
            && digits
                .parse::<f64>()
                .is_ok_and(|value| value <= MAX_MAGNITUDE && format!("{value:.0}") != digits)
    };
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '.');
    words
        .map(|word| word.strip_suffix(".0").unwrap_or(word).trim_start_matches('0'))
        .filter(|word| word.bytes().all(|byte| byte.is_ascii_digit()))
        .any(is_inexact)
}

/// Whether a cell that is no number says that there is no road.
pub(crate) fn is_no_road(cell: &str) -> bool {
    ["", "-", "--", "–", "—", "null", "none", "∞"]
        .iter()
        .any(|marker| cell.eq_ignore_ascii_case(marker))
}

/// A number as a weight: NaN and the largest double are no road, as infinity is.
pub(crate) fn road(value: f64) -> f64 {
    if value.is_nan() || value > 1.79e308 { f64::INFINITY } else { value }
}

/// The value of a cell that has to be a weight, which is infinite if there is no road.
pub(crate) fn weight(cell: &str, decimal_comma: bool) -> Result<f64> {
    match parse(cell, decimal_comma).or(parse(cell, false).filter(|value| *value > 1e308)) {
        Some(value) if road(value) == f64::INFINITY => Ok(f64::INFINITY),
        None if is_no_road(cell) => Ok(f64::INFINITY),
        None => Err(bad_input!("{} is not a number", quoted(cell)).or_try(&[("missing", cell)])),
        Some(_) => finite(cell, decimal_comma),
    }
}

/// The seconds of h:mm or h:mm:ss.
pub(crate) fn clock(cell: &str) -> Option<f64> {
    let (hours, rest) = cell.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
    let [hours, minutes] = [hours, minutes].map(|part| part.parse::<u32>().ok().map(f64::from));
    let minutes = minutes.filter(|&minutes| minutes < 60.0)?;
    let seconds = seconds.parse().ok().filter(|seconds| (0.0..60.0).contains(seconds))?;
    Some(sum(3600.0 * hours? + 60.0 * minutes, seconds))
}

/// The number that stands for the sum of the values of two.
pub(crate) fn sum(a: f64, b: f64) -> f64 {
    if a.fract() == 0.0 && b.fract() == 0.0 { a + b } else { nearest(&(value(a) + value(b))) }
}

/// A count or an index: a whole number that is not negative.
pub(crate) fn whole(value: f64) -> Option<usize> {
    (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
}

/// Whether the comma is the decimal mark of these cells. `Err` holds a cell that could be either.
pub(crate) fn uses_decimal_comma<'a>(
    cells: impl Iterator<Item = &'a str>,
) -> Result<bool, &'a str> {
    let mut commas = 0;
    let mut points = 0;
    let mut unclear = None;
    for cell in cells.filter(|cell| cell.contains([',', '.'])).take(100_000) {
        match (parse(cell, true), parse(cell, false)) {
            (Some(_), None) => commas += 1,
            (None, Some(_)) => points += 1,
            (Some(_), Some(_)) if cell.contains(',') => unclear = unclear.or(Some(cell)),
            _ => {}
        }
    }
    match unclear {
        Some(unclear) if commas + points == 0 => Err(unclear),
        _ => Ok(commas > points),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_of_digits_are_read_only_where_they_are_groups() {
        assert_eq!(parse("1,234.5", false), Some(1234.5));
        assert_eq!(parse("-1.234,5", true), Some(-1234.5));
        assert_eq!(parse("1\u{a0}234,5", true), Some(1234.5));
        assert_eq!(parse("1,5e3", true), Some(1500.0));
        for (cell, comma) in [
            ("1,23", false),
            ("0,234", false),
            ("1.5", true),
            ("1 2", false),
            ("1,2,3", true),
            ("", true),
        ] {
            assert_eq!(parse(cell, comma), None, "{cell}");
        }
    }
}
