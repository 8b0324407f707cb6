//! Writing to the terminal, where a user's text must stay text.

use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use tourbound_formats::write::text::tame;

use crate::job::Interface;
use crate::{Error, Input, Result};

pub(super) const STANDARD_OUTPUT: &str = "standard output";
static HAS_FILES_TO_WRITE: AtomicBool = AtomicBool::new(false);

/// From now on the run goes on even if nobody reads its output, since it has files to write.
pub(super) fn outlive_reader() {
    HAS_FILES_TO_WRITE.store(true, Ordering::Relaxed);
}

/// Text of our own, on standard output.
pub(super) fn raw(text: &str) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause)
            if cause.kind() == ErrorKind::BrokenPipe
                && HAS_FILES_TO_WRITE.load(Ordering::Relaxed) =>
        {
            Ok(())
        }
        written => written.map_err(|cause| Error::io(STANDARD_OUTPUT, cause)),
    }
}

/// One line on standard output.
pub(super) fn line(text: impl AsRef<str>) -> Result<()> {
    raw(&(tame(text.as_ref()).trim_end().to_owned() + "\n"))
}

pub(super) fn lines(lines: &[String]) -> Result<()> {
    for text in lines {
        line(text)?;
    }
    Ok(())
}

/// An instance's name, and how it was read.
pub(super) fn reading(input: &Input) -> String {
    format!("{}: {}", input.instance.name(), with_flags(&input.reading))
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

/// A message of the library, with its options as flags.
pub(super) fn with_flags(message: impl std::fmt::Display) -> String {
    Interface::Command.respell(message)
}

pub(super) fn warn(warnings: &[String]) {
    for warning in warnings {
        note(format!("warning: {}", with_flags(warning)));
    }
}

/// A labelled line of a result.
pub(super) fn field(label: &str, value: impl std::fmt::Display) -> Result<()> {
    line(format!("  {label:<10} {value}"))
}

pub(super) fn json(value: &impl Serialize) -> Result<()> {
    raw(&(serde_json::to_string(value).expect("results have only text keys") + "\n"))
}
