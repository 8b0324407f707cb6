//! `tourbound bound` on one instance.

use std::path::PathBuf;
use std::time::Instant;

use super::arguments::Reading;
use super::running::{self, Choice, Limits};
use super::verdict::{self, Summary};
use super::{batch, outputs, report, terminal};
use crate::error::ensure;
use crate::{Input, Options, Outcome, Result, files};

const METHODS: &[&str] = &["auto", "branch-and-cut", "held-karp", "scheme", "cvetkovic", "combined", "anchored", "qap"];
const EXAMPLES: &str = "\
Examples:
  tourbound bound cities.xlsx --report cities.html
  tourbound bound pr1002.tsp --tour lkh.tour
  tourbound bound stops.csv --path --start Depot --write-tour route.csv
  tourbound bound bays29.tsp --method scheme --certificate proof.json.gz
  tourbound bound tsp100_test.txt --method held-karp --csv gaps.csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// TSPLIB, CSV, text, xlsx, JSON or GeoJSON, perhaps gzipped; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// auto runs held-karp, then the stronger bounds while a gap remains and they fit in about 10 s
    #[arg(long, default_value = "auto", value_parser = running::methods(METHODS))]
    method: Choice,
    /// Add the spanning-tree cut to cvetkovic
    #[arg(long)]
    tree_cut: bool,
    /// Your own tour, by number, name or coordinates
    #[arg(long, value_name = "FILE")]
    pub tour: Option<PathBuf>,
    /// Save the best tour: as CSV if the name ends in .csv, else as TSPLIB
    #[arg(long, value_name = "OUT")]
    pub write_tour: Option<PathBuf>,
    /// Save the proof of the bound; gzipped if the name ends in .gz
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
    /// Write a self-contained page with the verdict and a drawing
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
    /// Write a table with a row for each instance
    #[arg(long, value_name = "OUT.csv")]
    pub csv: Option<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
    /// Add to the JSON where the time went
    #[arg(long, requires = "json")]
    profile: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    pub reading: Reading,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let Arguments { files, tour, write_tour, certificate, report, csv, .. } = arguments;
    let started = Instant::now();
    outputs::check([write_tour, certificate, report, csv].into_iter().flatten(), files.iter().chain(tour))?;
    let options = Options { tree_cut: arguments.tree_cut, ..arguments.limits.options(arguments.method.0)? };

    let mut members = if let [file] = &files[..] { Some(arguments.reading.read_all(file)?) } else { None };
    let Some(only) = members.take_if(|members| members.len() == 1).and_then(|mut members| members.pop()) else {
        let is_for_one = [tour, write_tour, certificate, report].into_iter().any(Option::is_some);
        ensure!(
            !is_for_one,
            Input,
            "--tour, --write-tour, --certificate and --report are for one instance; for a batch there are --json and --csv"
        );
        return batch::run(arguments, members, &options);
    };
    let mut input = only?;
    if let Some(file) = tour {
        let given = crate::read_tour(file, &input.instance)?;
        input.warnings.extend(given.warnings);
        input.tour = Some(given.order);
    }
    let heading = format!("{}: {}", input.instance.name(), input.reading);
    terminal::remark(heading, arguments.json)?;
    terminal::warn(&input.warnings);

    let own = Options { given: input.tour.clone(), ..running::after(started, &options) };
    let outcome = running::with_progress(&own, |own| crate::bound(&input.instance, own))
        .map_err(|error| error.at(files[0].display()))?;
    terminal::warn(&outcome.warnings);
    // A file that cannot be written must not cost the result, nor a closed pipe the files.
    let saved = save(arguments, &input, &outcome, &running::after(started, &options));
    let printed = print(arguments, &input, &outcome);
    saved.and(printed).map(|()| running::status())
}

fn print(arguments: &Arguments, input: &Input, outcome: &Outcome) -> Result<()> {
    if arguments.json {
        let mut object = verdict::json(input, outcome);
        if arguments.profile {
            object["profile"] = serde_json::json!(outcome.work);
        }
        return terminal::json(&object);
    }
    let Outcome { bound, tour_length, given_length, status, seconds, .. } = outcome;
    Summary {
        noun: verdict::noun(input),
        bound,
        cost: *tour_length,
        given: *given_length,
        status: *status,
        seconds: *seconds,
    }
    .print()?;
    let separator = if input.instance.city_names().is_some() { ", " } else { " " };
    terminal::field("order", verdict::abridged(&verdict::stops(input, &outcome.tour), separator))
}

fn save(arguments: &Arguments, input: &Input, outcome: &Outcome, options: &Options) -> Result<()> {
    if let Some(path) = &arguments.certificate {
        outcome.certificate.save(path)?;
    }
    if let Some(path) = &arguments.write_tour {
        outputs::write_tour(path, input, &outcome.tour)?;
    }
    if let Some(path) = &arguments.csv {
        batch::write_table(path, &[verdict::json(input, outcome)])?;
    }
    if let Some(path) = &arguments.report {
        let files = (arguments.files[0].as_path(), arguments.certificate.as_deref());
        files::write(path, report::page(input, outcome, options, files, &arguments.reading.flags()).as_bytes())?;
    }
    Ok(())
}
