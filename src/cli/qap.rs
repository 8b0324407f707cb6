//! `tourbound qap`.

use std::path::PathBuf;
use std::time::Instant;

use tourbound_model::files;

use super::running::{self, Choice, Limits, Tree};
use super::summary::{self, Summary};
use super::{outputs, report, terminal};
use crate::{Method, QapOutcome, Result, Status};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tourbound qap nug12.dat --solution nug12.sln\n  tourbound qap nug20.dat --method branch-and-bound --certificate proof.json.gz"
)]
pub(super) struct Arguments {
    /// A QAPLIB file: the size and two matrices
    file: PathBuf,
    /// auto takes the semidefinite relaxation where it fits in memory and time; branch-and-bound proves the optimum
    #[arg(long, default_value = "auto", value_parser = running::methods(Method::FOR_ASSIGNMENTS.iter().copied()))]
    method: Choice,
    #[command(flatten)]
    tree: Tree,
    /// Your own assignment, as a QAPLIB solution or a bare permutation
    #[arg(long, value_name = "FILE")]
    solution: Option<PathBuf>,
    /// Save the best assignment as a QAPLIB solution
    #[arg(long, value_name = "OUT")]
    write_solution: Option<PathBuf>,
    /// Save the proof of the bound; gzipped if the name ends in .gz
    #[arg(long, value_name = "OUT")]
    certificate: Option<PathBuf>,
    /// Write a self-contained page with the verdict and the assignment
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let Arguments { file, solution, write_solution, certificate, report, tree, .. } = arguments;
    let (started, inputs) = (Instant::now(), || [file].into_iter().chain(solution));
    outputs::check(write_solution.iter().chain(certificate).chain(report), inputs())?;
    outputs::check(write_solution.iter().chain(report), &tree.resume)?;
    let mut options = tree.options(certificate.as_deref(), arguments.limits.options(arguments.method.0)?)?;
    let qap = crate::read_qap(file)?;
    let given = solution.as_ref().map(|file| crate::read_assignment(file, &qap)).transpose()?;
    options.given = given.as_ref().map(|given| given.order.clone());

    let mut outcome =
        running::with_progress(&running::after(started, &options), |options| crate::bound_qap(&qap, options))
            .map_err(|error| error.at(file.display()))?;
    outcome.warnings.extend(given.into_iter().flat_map(|given| given.warnings));
    outcome.warnings = outcome.warnings.iter().map(terminal::with_flags).collect();
    terminal::warn(&outcome.warnings);
    let places: Vec<String> = outcome.assignment.iter().map(|place| (place + 1).to_string()).collect();
    let listing = format!("{} {}\n{}\n", qap.size(), outcome.cost, places.join(" "));
    let saved = certificate.iter().try_for_each(|path| outcome.certificate.save(path));
    let saved = saved.and(write_solution.iter().try_for_each(|path| files::write(path, listing.as_bytes())));
    let page = || report::qap_page(&outcome, report::Files { problem: file, certificate: certificate.as_deref() });
    let saved = saved.and(report.iter().try_for_each(|path| files::write(path, page().as_bytes())));
    let printed = if arguments.json { terminal::json(&outcome) } else { print(&outcome, &places) };
    saved.and(printed).map(|()| running::status())
}

fn print(outcome: &QapOutcome, places: &[String]) -> Result<()> {
    let QapOutcome { name, bound, verdict, given, certificate, status, seconds, .. } = outcome;
    terminal::line(format!("{name}: a quadratic assignment problem of size {}", places.len()))?;
    Summary {
        noun: "assignment",
        unit: None,
        bound,
        best: Some(verdict),
        given: given.as_ref(),
        nodes: certificate.nodes(),
        status: *status,
        seconds: *seconds,
    }
    .print()?;
    terminal::field("places", summary::abridged(places, " "))?;
    match (status, certificate.nodes()) {
        (Status::Optimal, _) | (Status::Converged | Status::Stalled, Some(_)) => Ok(()),
        (_, Some(_)) => terminal::field("next", "--resume goes on from a certificate"),
        (_, None) => {
            terminal::field("next", "--method branch-and-bound closes the gap, in minutes up to about size 20")
        }
    }
}
