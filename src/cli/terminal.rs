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
