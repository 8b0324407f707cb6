//! `tourbound solve` and `tourbound bound` on one instance.

use std::path::PathBuf;
use std::time::Instant;

use super::reading::Reading;
use super::running::{self, Choice, Limits, Tree};
use super::summary::{self, Summary};
use super::{batch, outputs, report, routes, terminal, verdict};
use crate::error::ensure;
use crate::{Input, Instance, Method, Options, Outcome, Result, Status, files};

pub(super) const SOLVE_EXAMPLES: &str = "\
Examples:
  tourbound solve cities.xlsx --report cities.html
  tourbound solve pr1002.tsp --certificate proof.json.gz --write-tour best.tour
  tourbound solve usa13509.tsp --gap 0.2%
  tourbound solve tsp100_test.txt --csv optima.csv";
pub(super) const BOUND_EXAMPLES: &str = "\
Examples:
  tourbound bound pr1002.tsp --tour lkh.tour
  tourbound bound stops.csv --path --start Depot --write-tour route.csv
  tourbound bound bays29.tsp --method scheme --certificate proof.json.gz
  tourbound bound tsp100_test.txt --method held-karp --csv gaps.csv";

/// The library's `solve` or `bound`.
pub(super) type Solver = fn(&Instance, &Options) -> Result<Outcome>;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// TSPLIB, a table, a workbook, JSON, GeoJSON, GPX, KML or NumPy, perhaps gzipped; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// auto is branch-and-cut: for `solve` to the end, and for `bound` the work of about 10 s
    #[arg(long, default_value = "auto", value_parser = running::methods(Method::all_for_tours()))]
    method: Choice,
    #[command(flatten)]
    tree: Tree,
    /// Add the spanning-tree cut to cvetkovic
    #[arg(long)]
    tree_cut: bool,
    /// Your own tour, by number, name or coordinates
    #[arg(long, value_name = "FILE")]
    pub tour: Option<PathBuf>,
    /// Save the best tour: as .csv, .gpx or .geojson if the name says so, else as TSPLIB
    #[arg(long, value_name = "OUT")]
    pub write_tour: Option<PathBuf>,
    /// Save the proof of the bound; gzipped if the name ends in .gz. For a batch, each OUT is a folder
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

pub(super) fn run(arguments: &Arguments, solver: Solver) -> Result<u8> {
    let Arguments { files, tour, write_tour, certificate, report, csv, tree, .. } = arguments;
    let started = Instant::now();
    let options = Options { tree_cut: arguments.tree_cut, ..arguments.limits.options(arguments.method.0)? };
    let mut members = if let [file] = &files[..] { Some(arguments.reading.read_all(file)?) } else { None };
    let Some(only) = members.take_if(|members| members.len() == 1).and_then(|mut members| members.pop()) else {
        let is_for_one = tour.is_some() || tree.resume.is_some();
        ensure!(
            !is_for_one,
            Input,
            "--tour and --resume are for one instance; a batch resumes from its --certificate folder"
        );
        outputs::check(csv, files)?;
        return batch::run(arguments, members, &tree.options(None, options)?, solver);
    };
    outputs::check([write_tour, certificate, report, csv].into_iter().flatten(), files.iter().chain(tour))?;
    outputs::check([write_tour, report, csv].into_iter().flatten(), &tree.resume)?;
    let options = tree.options(certificate.as_deref(), options)?;
    let mut input = only?;
    if let Some(file) = tour {
        let given = crate::read_tour(file, &input.instance)?;
        input.warnings.extend(given.warnings);
        input.tour = Some(given.order);
    }
    write_tour.iter().try_for_each(|path| routes::places_for(path, &input.instance).map(drop))?;
    let heading = format!("{}: {}", input.instance.name(), input.reading);
    terminal::remark(heading, arguments.json)?;
    terminal::warn(&input.warnings);

    let own = Options { given: input.tour.clone(), ..running::after(started, &options) };
    let outcome = running::with_progress(&own, |own| solver(&input.instance, own))
        .map_err(|error| error.at(files[0].display()))?;
    terminal::warn(&outcome.warnings);
    // A file that cannot be written must not cost the result, nor a closed pipe the files.
    let saved = save(arguments, &input, &outcome, &running::after(started, &options));
    let printed = print(arguments, &input, &outcome);
    saved.and(printed).map(|()| running::status())
}

fn print(arguments: &Arguments, input: &Input, outcome: &Outcome) -> Result<()> {
    if arguments.json {
        let mut object = summary::json(input, outcome);
        if arguments.profile {
            object["profile"] = serde_json::json!(outcome.work);
        }
        return terminal::json(&object);
    }
    let (noun, conditions) = (verdict::noun(&input.instance), verdict::conditions(&input.instance));
    if !conditions.is_empty() {
        terminal::field("among", format!("{noun}s{conditions}"))?;
    }
    let Outcome { bound, verdict, given, certificate, status, seconds, .. } = outcome;
    let (best, given, nodes) = (verdict.as_ref(), given.as_ref(), certificate.nodes());
    Summary { noun, unit: input.instance.unit(), bound, best, given, nodes, status: *status, seconds: *seconds }
        .print()?;
    if verdict.is_some() {
        let separator = if input.instance.city_names().is_some() { ", " } else { " " };
        terminal::field("order", summary::abridged(&summary::stops(input, &outcome.tour), separator))?;
        if let Some(walk) = input.instance.walk(&outcome.tour) {
            terminal::field("walk", summary::abridged(&summary::stops(input, &walk), separator))?;
        }
    }
    if *status == Status::TimeLimit && arguments.method.0.is_none() {
        terminal::field(
            "next",
            "`tourbound solve` goes on to the optimum or to a --gap, and with --resume from a certificate",
        )?;
    }
    Ok(())
}

fn save(arguments: &Arguments, input: &Input, outcome: &Outcome, options: &Options) -> Result<()> {
    if let Some(path) = &arguments.certificate {
        outcome.certificate.save(path)?;
    }
    if let Some(path) = arguments.write_tour.as_ref().filter(|_| outcome.verdict.is_some()) {
        routes::write(path, input, &outcome.tour)?;
    }
    if let Some(path) = &arguments.csv {
        batch::write_table(path, &[summary::json(input, outcome)])?;
    }
    if let Some(path) = &arguments.report {
        let files = (arguments.files[0].as_path(), arguments.certificate.as_deref());
        files::write(path, report::page(input, outcome, options, files, &arguments.reading.flags()).as_bytes())?;
    }
    Ok(())
}
