//! Programs that take the command lines of Concorde, linkern and LKH, and write their files.

mod concorde;
mod flags;
mod install;
mod linkern;
mod lkh;
mod out_file;

use std::ffi::OsString;
use std::path::Path;

pub(super) use install::{Folder, install};
use tourbound_model::ensure;

use super::{running, signals, terminal};
use crate::{Instance, Options, Outcome, ReadOptions, Result};

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Program {
    Concorde,
    Linkern,
    #[value(name = "LKH")]
    Lkh,
}

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(super) struct Arguments {
    program: Program,
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    words: Vec<OsString>,
}

impl Program {
    fn name(self) -> &'static str {
        match self {
            Self::Concorde => "concorde",
            Self::Linkern => "linkern",
            Self::Lkh => "LKH",
        }
    }
}

pub(super) fn run(Arguments { program, words }: &Arguments) -> Result<u8> {
    terminal::outlive_reader();
    terminal::line(format!(
        "This is tourbound {}, standing in for {}.",
        env!("CARGO_PKG_VERSION"),
        program.name()
    ))?;
    match program {
        Program::Concorde => concorde::run(words),
        Program::Linkern => linkern::run(words),
        Program::Lkh => lkh::run(words),
    }?;
    Ok(running::status())
}

/// The callers read no warnings, so a file that asks for more than one route is refused.
fn read(file: &Path, used_keys: &[&str]) -> Result<(Instance, Vec<std::path::PathBuf>)> {
    let mut input = crate::read(file, &ReadOptions::default())?;
    let omissions = input.instance.labels().omissions.join(", ");
    ensure!(
        omissions.is_empty(),
        Input,
        "{}: tourbound does not support {omissions}",
        file.display()
    );
    // Parameters that the reader has no use for are the stand-in's own.
    if !used_keys.is_empty() {
        input.ignored.retain(|part| !used_keys.contains(&part.as_str()));
        input.reading.truncate(input.reading.find(", ignored: ").unwrap_or(input.reading.len()));
        if !input.ignored.is_empty() {
            input.reading += &format!(", ignored: {}", input.ignored.join(", "));
        }
    }
    terminal::line(terminal::reading(&input))?;
    terminal::warn(&input.warnings);
    Ok((input.instance, [vec![file.to_owned()], input.other_files].concat()))
}

/// Any whole number is a seed.
fn options(seed: Option<i64>, seconds: Option<f64>) -> Options {
    let options = Options::default().seed(seed.unwrap_or(0).cast_unsigned()).time_limit(seconds);
    options.interrupt(signals::interrupt().clone())
}

fn with_tour(outcome: Outcome) -> Result<Outcome> {
    ensure!(
        outcome.verdict.is_some(),
        Input,
        "no tour was found, and the status is {}",
        outcome.status
    );
    Ok(outcome)
}
