//! Writing to the terminal, where a user's text must stay text.

use std::io::Write;

use serde::Serialize;

use crate::{Error, Result};

/// Spells out control characters, which could move the cursor or reorder the line.
pub(super) fn tame(text: &str) -> String {
    let is_wild =
        |letter: char| letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|letter| if is_wild(letter) { letter.escape_default().to_string() } else { letter.to_string() })
        .collect()
}

/// Text of our own, on standard output.
pub(super) fn raw(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map_err(|cause| Error::Io { file: "standard output".to_owned(), cause })
}

/// One line on standard output.
pub(super) fn line(text: impl AsRef<str>) -> Result<()> {
    raw(&(tame(text.as_ref()).trim_end().to_owned() + "\n"))
}

/// One line on standard error.
pub(super) fn note(text: impl AsRef<str>) {
    let _ = writeln!(std::io::stderr(), "{}", tame(text.as_ref()));
}

/// A line for people, which must stay off standard output when that is JSON.
pub(super) fn remark(text: String, is_json: bool) -> Result<()> {
    if !is_json {
        return line(text);
    }
    note(text);
    Ok(())
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| note(format!("warning: {warning}")));
}

/// A labelled line of a result.
pub(super) fn field(label: &str, value: impl std::fmt::Display) -> Result<()> {
    line(format!("  {label:<10} {value}"))
}

pub(super) fn json(value: &impl Serialize) -> Result<()> {
    raw(&(serde_json::to_string(value).expect("results have only text keys") + "\n"))
}

/// A length, to ten digits.
pub(super) fn length(value: f64) -> String {
    digits(value, |scaled| scaled.round())
}

/// A bound, to ten digits and rounded down, so that what is printed is a bound too.
pub(super) fn lower(value: f64) -> String {
    let text = digits(value, f64::floor);
    if text.parse().is_ok_and(|printed: f64| printed <= value) { text } else { value.to_string() }
}

fn digits(value: f64, round: impl Fn(f64) -> f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e16 {
        return value.to_string();
    }
    if !(1e-9..1e16).contains(&value.abs()) {
        return format!("{value:e}");
    }
    let scale = 10f64.powi((9 - value.abs().log10().floor() as i32).max(0));
    (round(value * scale) / scale).to_string()
}

/// A gap in percent, rounded up.
pub(super) fn percent(gap: Option<f64>) -> String {
    match gap {
        Some(0.0) => "0 %".to_owned(),
        Some(gap) => format!("{:.3} %", (gap * 1e5).ceil() / 1e3),
        None => "undefined".to_owned(),
    }
}

/// A bound in its strongest form, and what it was rounded up from.
pub(super) fn bound(bound: &crate::Bound) -> String {
    let from =
        if bound.best() > bound.value { format!(", rounded up from {}", lower(bound.value)) } else { String::new() };
    format!("{} ({}{from})", lower(bound.best()), bound.method)
}
