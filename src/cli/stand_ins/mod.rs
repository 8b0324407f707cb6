//! Programs that take the command lines of Concorde, linkern and LKH, and write their files.

mod concorde;
mod flags;
mod install;
mod linkern;
mod lkh;

use std::ffi::OsString;
use std::path::Path;

pub(super) use install::{Folder, install};
use tourbound_model::ensure;

use super::tour_flags::Solver;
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
fn read(file: &Path) -> Result<(Instance, Vec<std::path::PathBuf>)> {
    let input = crate::read(file, &ReadOptions::default())?;
    let omissions = input.instance.labels().omissions.join(", ");
    ensure!(
        omissions.is_empty(),
        Input,
        "{}: tourbound does not support {omissions}",
        file.display()
    );
    terminal::line(terminal::reading(&input))?;
    terminal::warn(&input.warnings);
    Ok((input.instance, [vec![file.to_owned()], input.other_files].concat()))
}

/// An outcome that has a tour. Any whole number is a seed.
fn search(
    solver: Solver,
    instance: &Instance,
    seed: Option<i64>,
    seconds: Option<f64>,
) -> Result<Outcome> {
    let options = Options::default().seed(seed.unwrap_or(0).cast_unsigned()).time_limit(seconds);
    let outcome = solver(instance, &options.interrupt(signals::interrupt().clone()))?;
    ensure!(
        outcome.verdict.is_some(),
        Input,
        "no tour was found, and the status is {}",
        outcome.status
    );
    Ok(outcome)
}
