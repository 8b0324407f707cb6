//! The command line. Public only so that the Python package can install the same program.

mod arguments;
mod terminal;
mod verify;

#[cfg(feature = "solver")]
mod batch;
#[cfg(feature = "solver")]
mod bound;
#[cfg(feature = "solver")]
mod compare;
#[cfg(feature = "solver")]
mod outputs;
#[cfg(feature = "solver")]
mod qap;
#[cfg(feature = "solver")]
mod report;
#[cfg(feature = "solver")]
mod running;
#[cfg(feature = "solver")]
mod study;
#[cfg(feature = "solver")]
mod verdict;

use std::ffi::OsString;

use clap::Parser;

use crate::{Error, Result};
use arguments::Command;
#[cfg(feature = "solver")]
pub use report::{drawing_svg, positions};

const SUCCESS: u8 = 0;
const REJECTED: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Runs the program on its arguments, the first being its name, and returns the exit status.
pub fn main(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { BAD_INPUT } else { SUCCESS };
        }
    };
    run(command).unwrap_or_else(|error| match error {
        // The reader has gone, as `head` does, and wants no more.
        Error::Io { cause, .. } if cause.kind() == std::io::ErrorKind::BrokenPipe => SUCCESS,
        _ => {
            terminal::note(format!("error: {error}"));
            if matches!(error, Error::Rejected(_)) { REJECTED } else { BAD_INPUT }
        }
    })
}

fn run(command: Command) -> Result<u8> {
    match command {
        Command::Verify(arguments) => verify::run(&arguments),
        #[cfg(feature = "solver")]
        Command::Bound(arguments) => bound::run(&arguments),
        #[cfg(feature = "solver")]
        Command::Compare(arguments) => compare::run(&arguments),
        #[cfg(feature = "solver")]
        Command::Qap(arguments) => qap::run(&arguments),
        #[cfg(feature = "solver")]
        Command::Study(command) => study::run(&command),
        #[cfg(feature = "solver")]
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut <Command as clap::CommandFactory>::command(), "tourbound", &mut script);
            terminal::raw(&String::from_utf8_lossy(&script)).map(|()| SUCCESS)
        }
    }
}
