//! The commands for researchers.

mod export;
mod facets;
mod member;
mod paper;

use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Is this fractional edge vector in a relaxation?
    Member(Box<member::Arguments>),
    /// List the classes of facets of the tour polytope, with their bounds
    Facets(Box<facets::Arguments>),
    /// Reproduce the paper of de Klerk, Pasechnik and Sotirov
    Paper(Box<paper::Arguments>),
    /// Write a relaxation for another semidefinite solver
    Export(Box<export::Arguments>),
}

pub(super) fn run(command: &Command) -> Result<u8> {
    match command {
        Command::Member(arguments) => member::run(arguments),
        Command::Facets(arguments) => facets::run(arguments),
        Command::Paper(arguments) => paper::run(arguments),
        Command::Export(arguments) => export::run(arguments),
    }
}
