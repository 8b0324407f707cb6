//! `tourbound compare`.

use std::path::PathBuf;

use tourbound_check::wording::{decimals, verdict};

use super::reading::Reading;
use super::{running, terminal};
use crate::job::{Answer, Interface};
use crate::{Error, Method, Options, Result};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourbound compare gr17.tsp\n\nEach method has 30 s, unless \
        --time-limit says otherwise.")]
pub(super) struct Arguments {
    /// The instance
    file: PathBuf,
    /// Add the spanning-tree cut to cvetkovic
    #[arg(long)]
    tree_cut: bool,
    /// Print one JSON object for each method
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Options,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let input = arguments.reading.request().read(&arguments.file)?;
    let options = running::options(&arguments.limits, None)?
        .tree_cut(arguments.tree_cut)
        .given(input.tour.clone());
    let say = |text: String| terminal::remark(text, arguments.json);
    say(terminal::reading(&input))?;
    terminal::warn(&input.warnings);
    if !arguments.json {
        terminal::line(format!(
            "  {:<10} {:>14} {:>14} {:>10} {:>9}  status",
            "method",
            "bound",
            verdict::noun(&input.instance),
            "gap",
            "seconds"
        ))?;
    }
    let mut runs = crate::compare(&input.instance, &options);
    while !running::is_interrupted()
        && let Some((method, outcome)) = runs.next()
    {
        match outcome {
            Ok(outcome) if arguments.json => {
                terminal::json(&Answer::of_route(&input, &outcome, Interface::Command).json())?
            }
            Ok(outcome) => {
                let bound = decimals::lower(outcome.bound.value);
                let length = decimals::length(outcome.tour_length);
                let gap = decimals::percent(outcome.gap);
                terminal::line(format!(
                    "  {method:<10} {bound:>14} {length:>14} {gap:>10} {:>9.3}  {}{}",
                    outcome.seconds,
                    outcome.status,
                    if method == Method::Qap { "; the relaxation equals scheme" } else { "" }
                ))?;
            }
            Err(Error::TooLarge(why)) => {
                say(format!("  {method:<10} skipped: {}", terminal::with_flags(why)))?
            }
            Err(error) => return Err(error),
        }
    }
    Ok(running::status())
}
