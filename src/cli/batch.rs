//! `tourbound bound` on many instances: one to a thread, with the results in the order of the input.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::sync::{Mutex, mpsc};

use serde_json::{Value, json};
use tourbound_check::wording::decimals;
use tourbound_check::wording::decimals::percent;
use tourbound_formats::write::text;

use super::folders::Folders;
use super::terminal::{self};
use super::tour_flags::{Arguments, Solver};
use super::{BAD_INPUT, running, summary};
use crate::{Input, Options, Result};

const COLUMNS: [&str; 15] = [
    "name",
    "cities",
    "method",
    "bound",
    "integer_bound",
    "tour_length",
    "gap",
    "given_length",
    "given_gap",
    "status",
    "seconds",
    "reading",
    "error",
    "tour_names",
    "nodes",
];

/// `members` are those of the only file, if it has been read already.
pub(super) fn run(
    arguments: &Arguments,
    members: Option<Vec<Result<Input>>>,
    options: &Options,
    solver: Solver,
) -> Result<u8> {
    let (mut members, folders) = (members, Folders::create(arguments)?);
    let jobs = arguments.files.iter().flat_map(|file| {
        let all =
            members.take().unwrap_or_else(|| arguments.reading.read_all(file).unwrap_or_else(|error| vec![Err(error)]));
        all.into_iter().map(move |member| (file, member))
    });
    let solve = |(file, member): (&std::path::PathBuf, Result<Input>)| {
        let solved = member.and_then(|input| {
            let own = options.clone().threads(1).given(input.tour.clone());
            let outcome = folders.solve(file, &input, own, solver).map_err(|error| error.at(file.display()))?;
            Ok(summary::json(&input, &outcome))
        });
        solved
            .unwrap_or_else(|error| json!({ "name": file.display().to_string(), "error": terminal::with_flags(error) }))
    };

    let (mut rows, mut readings) = (Vec::new(), HashSet::new());
    if !arguments.json {
        terminal::line(format!(
            "{:<24} {:>7} {:>14} {:>14} {:>10} {:>10}  status",
            "instance", "cities", "bound", "tour", "gap", "given gap"
        ))?;
    }
    let printed =
        in_order(jobs.take_while(|_| !running::is_interrupted()), options.thread_count(), solve, |mut row| {
            let printed = print(&row, arguments.json, &mut readings);
            row["tour"].take();
            rows.push(row);
            printed
        });
    if let Some(path) = &arguments.csv {
        write_table(path, &rows)?;
    }
    printed?;
    terminal::remark(summary(&rows), arguments.json)?;
    let has_failure = rows.iter().any(|row| row.get("error").is_some());
    Ok(if has_failure && !running::is_interrupted() { BAD_INPUT } else { running::status() })
}

/// A parallel map that hands on each result as soon as those before it are done.
fn in_order<J, R: Send>(
    jobs: impl Iterator<Item = J> + Send,
    threads: usize,
    work: impl Fn(J) -> R + Sync,
    mut take: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let jobs = Mutex::new(jobs.enumerate());
    let next = || jobs.lock().ok()?.next();
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for sender in vec![sender; threads] {
            let (next, work) = (&next, &work);
            scope.spawn(move || {
                std::iter::from_fn(next).try_for_each(|(index, job)| sender.send((index, work(job)))).is_ok()
            });
        }
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                take(result)?;
                due += 1;
            }
        }
        Ok(())
    })
}

fn print(row: &Value, as_json: bool, readings: &mut HashSet<String>) -> Result<()> {
    let text = |key: &str| row[key].as_str().unwrap_or_default();
    let remarks = row["warnings"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .map(|warning| ("warning: ", warning));
    for (kind, remark) in remarks.chain(row["reading"].as_str().map(|reading| ("", reading))) {
        // The lines of one file are all read the same way, which needs saying once.
        let file = text("name").rsplit_once(':').map_or(text("name"), |(file, _)| file);
        if readings.insert(format!("{file} {remark}")) {
            terminal::note(format!("{kind}{}: {remark}", text("name")));
        }
    }
    if row.get("error").is_some() {
        terminal::note(format!("error: {}", text("error")));
    }
    if as_json {
        return terminal::json(row);
    }
    if row["status"] == "infeasible" {
        return terminal::line(format!("{:<24} {:>7} {:>51}  infeasible", text("name"), row["cities"].to_string(), ""));
    }
    let Some(bound) = row["integer_bound"].as_f64().or(row["bound"].as_f64()) else {
        return terminal::line(format!("{:<24} failed", text("name")));
    };
    let length = row["tour_length"].as_f64().unwrap_or(f64::INFINITY);
    // An exact optimum of decimal weights is no double, so the two roundings would show it as two numbers.
    let is_decimal = row["gap"] == 0.0 && row["integer_bound"].is_null() && row["optimal_within"].is_null();
    let (bound, tour) = if is_decimal {
        (length.to_string(), length.to_string())
    } else {
        (decimals::lower(bound), decimals::length(length))
    };
    let given = if row["given_length"].is_null() { String::new() } else { percent(row["given_gap"].as_f64()) };
    let (cities, gap) = (row["cities"].to_string(), percent(row["gap"].as_f64()));
    terminal::line(format!(
        "{:<24} {cities:>7} {bound:>14} {tour:>14} {gap:>10} {given:>10}  {}",
        text("name"),
        text("status")
    ))
}

fn summary(rows: &[Value]) -> String {
    let mean = |key: &str| {
        let gaps: Vec<f64> = rows
            .iter()
            .filter_map(|row| {
                row[key].as_f64().map(|gap| if key == "gap" && row["status"] == "optimal" { 0.0 } else { gap })
            })
            .collect();
        (!gaps.is_empty())
            .then(|| format!("{} over {}", percent(Some(gaps.iter().sum::<f64>() / gaps.len() as f64)), gaps.len()))
    };
    let failed = rows.iter().filter(|row| row.get("error").is_some()).count();
    let parts = [
        Some(mean("gap").map_or("no mean gap".to_owned(), |mean| format!("mean gap {mean} instances"))),
        Some(rows.iter().filter(|row| row["status"] == "optimal").count())
            .filter(|&count| count > 0)
            .map(|count| format!("{count} proved optimal")),
        mean("given_gap").map(|mean| format!("mean gap of the given tours {mean}")),
        (failed > 0).then(|| format!("{failed} failed")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

pub(super) fn write_table(path: &Path, rows: &[Value]) -> Result<()> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text::inert(text),
        Value::Array(names) => text::inert(&names.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" | ")),
        number => number.to_string(),
    };
    let rows = rows.iter().map(|row| COLUMNS.map(|column| cell(&row[column])).to_vec());
    text::write_csv(path, [COLUMNS.map(str::to_owned).to_vec()].into_iter().chain(rows))
}
