//! `LKH`: a very good tour, as a parameter file asks.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

use tourbound_files as files;
use tourbound_formats::read::lkh_entries;
use tourbound_formats::write::routes;
use tourbound_model::{bad_input, ensure};
use tourbound_solver::TourListener;

use super::out_file::OutFile;
use crate::cli::{outputs, terminal};
use crate::{Instance, Result};

const USAGE: &str = "\
Usage: LKH PARAMETERS
It uses PROBLEM_FILE, TOUR_FILE, OUTPUT_TOUR_FILE, SEED, TIME_LIMIT and TOTAL_TIME_LIMIT.
Without a limit it takes about ten seconds at most.
Other keys that only tune LKH are accepted, and those that change the problem are refused.
";
const USED_KEYS: [&str; 5] =
    ["TOUR_FILE", "OUTPUT_TOUR_FILE", "SEED", "TIME_LIMIT", "TOTAL_TIME_LIMIT"];
const TOUR_KEYS: [&str; 2] = ["TOUR_FILE", "OUTPUT_TOUR_FILE"];

pub(super) fn run(words: &[OsString]) -> Result<()> {
    let [file] = words else {
        ensure!(
            words.is_empty(),
            Input,
            "expected one file of parameters, but there are {}",
            words.len()
        );
        return terminal::raw(USAGE);
    };
    let text = String::from_utf8_lossy(&files::read(file.as_ref())?).into_owned();
    let file = Path::new(file);
    let entries: Vec<(String, &str)> = lkh_entries(&text).collect();
    let value = |key: &str| entries.iter().rfind(|entry| entry.0 == key).map(|entry| entry.1);
    ensure!(value("PROBLEM_FILE").is_some(), Input, "{}: there is no PROBLEM_FILE", file.display());
    let (instance, inputs) = super::read(file, &USED_KEYS)?;
    let mut outs: Vec<&str> = TOUR_KEYS.into_iter().filter_map(value).collect();
    outs.dedup();
    outputs::check(&outs.iter().map(PathBuf::from).collect::<Vec<_>>(), &inputs)?;

    let each_run: Option<f64> = number(value("TIME_LIMIT"), "TIME_LIMIT")?;
    let all_runs: Option<f64> = number(value("TOTAL_TIME_LIMIT"), "TOTAL_TIME_LIMIT")?;
    let seconds = each_run.into_iter().chain(all_runs).reduce(f64::min);
    let mut options = super::options(number(value("SEED"), "SEED")?, seconds);
    // LKH puts the length where a name has a dollar sign.
    let named = |name: &str, length: f64| OutFile::new(name.replace('$', &length.to_string()));
    let plain_files: Vec<Option<OutFile>> =
        outs.iter().map(|name| (!name.contains('$')).then(|| OutFile::new(name))).collect();
    if let Some(name) = value("OUTPUT_TOUR_FILE").filter(|name| !name.contains('$')) {
        options.tour_listener = Some(saving(OutFile::new(name), instance.clone()));
    }

    let outcome = crate::bound(&instance, &options)?;
    if outcome.verdict.is_none() {
        // Callers take a missing file for that, and any other exit status for a crash.
        return terminal::line(format!("No tour was found, and the status is {}.", outcome.status));
    }
    let tour = routes::lkh(&instance, &outcome.tour)?;
    for (name, file) in outs.iter().zip(plain_files) {
        file.unwrap_or_else(|| named(name, outcome.tour_length)).write(&tour)?;
    }
    terminal::line(format!(
        "Cost.min = {0}, Cost.avg = {0:.2}, Cost.max = {0}",
        outcome.tour_length
    ))?;
    terminal::line(format!("Time.total = {:.2} sec.", outcome.seconds))
}

/// Saves each shorter tour, for a caller that ends the run by force.
fn saving(file: OutFile, instance: Instance) -> TourListener {
    let shortest = Mutex::new(f64::INFINITY);
    Arc::new(move |tour| {
        let mut tour = tour.to_vec();
        instance.list_from_start(&mut tour);
        let mut shortest = shortest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(length) = instance.tour_length(&tour)
            && length < *shortest
        {
            *shortest = length;
            // The last tour is written again, and a failure is reported then.
            let _ = routes::lkh(&instance, &tour).and_then(|text| file.write(&text));
        }
    })
}

fn number<T: FromStr>(value: Option<&str>, key: &str) -> Result<Option<T>> {
    value
        .map(|value| value.parse().map_err(|_| bad_input!("{key} is {value:?}, not a number")))
        .transpose()
}
