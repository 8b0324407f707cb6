//! `tourbound verify`.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::json;
use tourbound_model::{bad_input, ensure};

use super::reading::Reading;
use super::{REJECTED, SUCCESS, terminal};
use crate::job::{
    Checked, FormOptions, Heading, Interface, Readings, Request, Solution, Source, Subject,
};
use crate::{Certificate, Error, PathEnds, Result};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourbound verify gr17.tsp proof.json --tour mine.tour\n\n\
    Give the same reading flags as when the certificate was made.")]
pub(super) struct Arguments {
    /// The instance, the QAP or its two tables, the point, or the files of a batch
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The certificate, plain or gzipped, or a folder with one for each instance
    certificate: PathBuf,
    /// Anyone's tour, to be judged against the bound
    #[arg(long, value_name = "FILE")]
    tour: Option<PathBuf>,
    /// Anyone's assignment, likewise
    #[arg(long, value_name = "FILE", conflicts_with = "tour")]
    solution: Option<PathBuf>,
    /// Allow this many times the usual limit on the work of checking
    #[arg(long, default_value = "1", value_name = "TIMES")]
    max_work: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    form: FormOptions,
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let request = Request { form: arguments.form.clone(), ..arguments.reading.request() };
    if arguments.certificate.is_dir() {
        return batch(arguments, &request);
    }
    let tour = arguments.tour.clone().map(Solution::File);
    let assignment = arguments.solution.clone().map(Solution::File);
    let solutions = [tour.as_ref(), assignment.as_ref()];
    let checked = request.check_files(
        &arguments.files,
        &arguments.certificate,
        arguments.max_work,
        solutions,
    )?;
    print(&checked, arguments)?;
    Ok(SUCCESS)
}

fn print(checked: &Checked, arguments: &Arguments) -> Result<()> {
    if let Some((name, reading)) = &checked.reading {
        terminal::note(format!("{name}: {}", terminal::with_flags(reading)));
    }
    terminal::warn(&checked.warnings);
    if arguments.json {
        return terminal::json(&checked.json(Interface::Command));
    }
    terminal::lines(&checked.lines)
}

/// Each instance has to have a certificate in the folder.
fn batch(arguments: &Arguments, request: &Request) -> Result<u8> {
    let has_solution = arguments.tour.is_some() || arguments.solution.is_some();
    ensure!(!has_solution, Input, "--tour and --solution are for one instance");
    let files = files_in(&arguments.certificate)?;
    let index = Index::of(&files, Heading::of);
    // A writer may have put a key of the heading last.
    let whole_index = LazyCell::new(|| {
        Index::of(&index.partial, |source| Heading::of_whole(source, arguments.max_work))
    });
    let check = |readings: &Readings, member: usize| {
        let name = readings.name(member).map_err(Error::duplicate)?;
        let found = index.find(readings, member).or_else(|| whole_index.find(readings, member));
        let lacking =
            || Error::Rejected(format!("{} has none for {name}", arguments.certificate.display()));
        let (subject, path) = found.ok_or_else(lacking)?;
        let certificate = Certificate::load_with_max_work(path, arguments.max_work)?;
        subject.check(&certificate, None, None).map_err(|error| error.at(path.display()))
    };
    let mut count = 0;
    let mut verified = 0;
    let mut optimal = 0;
    for file in &arguments.files {
        let readings = Readings::new(request, Source::open(file)?);
        readings.check_is_read()?;
        for member in 0..readings.count() {
            count += 1;
            match check(&readings, member) {
                Ok(checked) => {
                    verified += 1;
                    optimal += usize::from(checked.is_optimal());
                    print(&checked, arguments)?;
                }
                Err(error) if arguments.json => {
                    let name =
                        readings.name(member).map_or(file.display().to_string(), str::to_owned);
                    terminal::json(&json!({ "name": name, "error": terminal::with_flags(error) }))?;
                }
                Err(error) => terminal::note(format!("error: {}", terminal::with_flags(&error))),
            }
        }
    }
    terminal::remark(
        format!("{verified} of {count} verified; {optimal} proved optimal"),
        arguments.json,
    )?;
    Ok(if verified == count { SUCCESS } else { REJECTED })
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing =
        std::fs::read_dir(folder).map_err(|cause| bad_input!("{}: {cause}", folder.display()))?;
    let mut files: Vec<PathBuf> =
        listing.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    files.sort();
    Ok(files)
}

/// The certificates of a folder by their hashes, whatever their names.
#[derive(Default)]
struct Index {
    by_hash: HashMap<String, PathBuf>,
    /// The kinds of route that they are for.
    ends: Vec<Option<PathEnds>>,
    /// Those whose heading may go on past what was read.
    partial: Vec<PathBuf>,
}

impl Index {
    fn of(files: &[PathBuf], read: impl Fn(&tourbound_files::Source) -> Result<Heading>) -> Self {
        let mut index = Self::default();
        for file in files {
            let Ok(heading) = tourbound_files::Source::open(file).and_then(|source| read(&source))
            else {
                continue;
            };
            if heading.is_partial {
                index.partial.push(file.clone());
            }
            if !index.ends.contains(&heading.path) {
                index.ends.push(heading.path);
            }
            if let Some(hash) = heading.instance {
                index.by_hash.entry(hash).or_insert_with(|| file.clone());
            }
        }
        index
    }

    fn find(&self, readings: &Readings, member: usize) -> Option<(Subject, &PathBuf)> {
        let (subject, hash) =
            readings.member(member, &self.ends, |hash| self.by_hash.contains_key(hash))?;
        Some((subject, &self.by_hash[&hash]))
    }
}
