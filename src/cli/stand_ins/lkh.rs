//! `LKH`: a very good tour, as a parameter file asks.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use tourbound_files as files;
use tourbound_formats::read::lkh_entries;
use tourbound_formats::write::routes;
use tourbound_model::{bad_input, ensure};

use crate::Result;
use crate::cli::{outputs, terminal};

const USAGE: &str = "\
Usage: LKH PARAMETERS
It uses PROBLEM_FILE, TOUR_FILE, OUTPUT_TOUR_FILE, SEED and TIME_LIMIT. Without a limit it takes about ten seconds at most.
Other keys that only tune LKH are accepted, and those that change the problem are refused.
";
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
    let (instance, inputs) = super::read(file)?;
    let mut outs: Vec<&str> = TOUR_KEYS.into_iter().filter_map(value).collect();
    outs.dedup();
    outputs::check(&outs.iter().map(PathBuf::from).collect::<Vec<_>>(), &inputs)?;

    let seconds = number(value("TIME_LIMIT").or(value("TOTAL_TIME_LIMIT")), "TIME_LIMIT")?;
    let outcome = super::search(crate::bound, &instance, number(value("SEED"), "SEED")?, seconds)?;
    let tour = routes::tsplib(&instance, &outcome.tour)?;
    for out in outs {
        // LKH puts the length where a name has a dollar sign.
        files::write(out.replace('$', &outcome.tour_length.to_string()).as_ref(), tour.as_bytes())?;
    }
    terminal::line(format!(
        "Cost.min = {0}, Cost.avg = {0:.2}, Cost.max = {0}",
        outcome.tour_length
    ))?;
    terminal::line(format!("Time.total = {:.2} sec.", outcome.seconds))
}

fn number<T: FromStr>(value: Option<&str>, key: &str) -> Result<Option<T>> {
    value
        .map(|value| value.parse().map_err(|_| bad_input!("{key} is {value:?}, not a number")))
        .transpose()
}
