//! `tourbound member`.

use std::path::PathBuf;

use serde_json::json;
use tourbound_check::wording::decimals;

use crate::cli::running::{self, Choice};
use crate::cli::{outputs, terminal};
use crate::study::{Membership, member};
use crate::{Method, Options, Result, Separation};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tourbound member prism.txt --certificate cut.json\n  tourbound \
        verify prism.txt cut.json"
)]
pub(in crate::cli) struct Arguments {
    /// A symmetric matrix, or lines of two cities and a value
    point: PathBuf,
    /// The relaxation
    #[arg(
        long,
        default_value = "scheme",
        value_parser = running::relaxations([Method::Scheme, Method::Cvetkovic, Method::HeldKarp])
    )]
    method: Choice,
    /// Save the proof, if the point is outside
    #[arg(long, value_name = "OUT")]
    certificate: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Options,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    outputs::check(&arguments.certificate, [&arguments.point])?;
    let options = running::options(&arguments.limits, arguments.method.0)?;
    let point = crate::read_point(&arguments.point)?;
    let name = arguments.point.display().to_string();
    let Membership { method, member, distance, tolerance, separation, status, .. } =
        member(&point, &options).map_err(|error| error.at(&name))?;
    let mut warnings = Vec::new();
    match (&separation, &arguments.certificate) {
        (Some((_, certificate)), Some(path)) => certificate.save(path)?,
        (None, Some(_)) => {
            warnings.push("no certificate was written: only a point outside has one".to_owned())
        }
        _ => {}
    }
    terminal::warn(&warnings);
    let separation = separation.map(|proved| proved.0);
    if arguments.json {
        let object = json!({
            "name": name,
            "cities": point.cities(),
            "method": method,
            "member": member,
            "distance": distance,
            "tolerance": tolerance,
            "status": status,
            "warnings": warnings,
            "inequality": separation,
        });
        return terminal::json(&object).map(|()| running::status());
    }
    terminal::line(match member {
        Some(true) => format!(
            "{name}: inside the {method} relaxation, to a tolerance of {tolerance:e}; this is \
             numerical, not a proof"
        ),
        Some(false) => format!(
            "{name}: outside the {method} relaxation, at a Frobenius distance of {distance:.6}"
        ),
        None => format!(
            "{name}: undecided ({}); the distance to the {method} relaxation seems at least \
             {distance:.1e}",
            status
        ),
    })?;
    if let Some(Separation { weights, bound, point_cost, .. }) = separation {
        terminal::line(format!(
            "Proved: with these weights W, the relaxation has sum(W_uv x_uv, u < v) >= {}, \
             and the point has {}.",
            decimals::lower(bound),
            decimals::length(point_cost)
        ))?;
        let width =
            weights.iter().flatten().map(|weight| weight.to_string().len() + 1).max().unwrap_or(0);
        for row in &weights {
            terminal::line(
                row.iter().map(|weight| format!(" {weight:>width$}")).collect::<String>(),
            )?;
        }
    }
    Ok(running::status())
}
