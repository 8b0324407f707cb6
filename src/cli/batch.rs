//! `tourbound bound` on many instances:
//! one to a thread, with the results in the order of the input.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};

use serde_json::{Value, json};

use tourbound_check::wording::decimals::percent;
use tourbound_formats::write::text;

use super::folders::Folders;

use super::tour_flags::{Arguments, Solver};
use super::{BAD_INPUT, running, terminal};
use crate::job::{Answer, Interface, Request, Source};
use crate::{Input, Result};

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

/// What became of one instance.
struct Row {
    object: Value,
    /// Unless it failed: the bound and the length of the best tour.
    figures: Option<(String, String)>,
}

/// `members` are those of the only file, if it has been read already.
pub(super) fn run(
    arguments: &Arguments,
    request: &Request,
    mut members: Option<Vec<Result<Input>>>,
    solver: Solver,
) -> Result<u8> {
    let folders = Folders::create(arguments)?;
    let jobs = arguments.files.iter().flat_map(|file| {
        let all = members.take().map_or_else(|| request.read_all(Source::open(file)?), Ok);
        all.unwrap_or_else(|error| vec![Err(error)]).into_iter().map(move |member| (file, member))
    });
    let on_one_thread = Request { running: request.running.clone().threads(1), ..request.clone() };
    let solve = |(file, member): (&PathBuf, Result<Input>)| {
        let solved = member.and_then(|input| {
            let outcome = folders
                .solve(file, &input, &on_one_thread, solver)
                .map_err(|error| error.at(file.display()))?;
            let answer = Answer::of_route(&input, &outcome, Interface::Command);
            Ok(Row { object: answer.json(), figures: Some(answer.bound_and_cost()) })
        });
        solved.unwrap_or_else(|error| {
            let object =
                json!({ "name": file.display().to_string(), "error": terminal::with_flags(error) });
            Row { object, figures: None }
        })
    };

    if !arguments.json {
        terminal::line(table_line(
            "instance",
            ["cities", "bound", "tour", "gap", "given gap"],
            "status",
        ))?;
    }
    let mut rows = Vec::new();
    let mut said = HashSet::new();
    let jobs = jobs.take_while(|_| !running::is_interrupted());
    let printed = in_order(jobs, request.running.thread_count(), solve, |mut row: Row| {
        print_remarks(&row.object, &mut said);
        let printed = if arguments.json { terminal::json(&row.object) } else { print(&row) };
        row.object["tour"].take();
        rows.push(row.object);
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
            let next = &next;
            let work = &work;
            scope.spawn(move || {
                std::iter::from_fn(next)
                    .try_for_each(|(index, job)| sender.send((index, work(job))))
                    .is_ok()
            });
        }
        let mut waiting = BTreeMap::new();
        let mut due = 0;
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

/// The lines of one file are all read the same way, which needs saying once.
fn print_remarks(row: &Value, said: &mut HashSet<String>) {
    let name = row["name"].as_str().unwrap_or_default();
    let file = name.rsplit_once(':').map_or(name, |(file, _)| file);
    let warnings = row["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let reading = row["reading"].as_str().map(|reading| ("", reading));
    for (kind, remark) in warnings.map(|warning| ("warning: ", warning)).chain(reading) {
        if said.insert(format!("{file} {remark}")) {
            terminal::note(format!("{kind}{name}: {remark}"));
        }
    }
    if let Some(error) = row["error"].as_str() {
        terminal::note(format!("error: {error}"));
    }
}

fn table_line(name: &str, [cities, bound, tour, gap, given]: [&str; 5], status: &str) -> String {
    format!("{name:<24} {cities:>7} {bound:>14} {tour:>14} {gap:>10} {given:>10}  {status}")
}

fn print(Row { object, figures }: &Row) -> Result<()> {
    let name = object["name"].as_str().unwrap_or_default();
    let Some((bound, tour)) = figures else { return terminal::line(format!("{name:<24} failed")) };
    let cities = object["cities"].to_string();
    let status = object["status"].as_str().unwrap_or_default();
    if status == "infeasible" {
        return terminal::line(table_line(name, [&cities, "", "", "", ""], status));
    }
    let gap = percent(object["gap"].as_f64());
    let given = if object["given_length"].is_null() {
        String::new()
    } else {
        percent(object["given_gap"].as_f64())
    };
    terminal::line(table_line(name, [&cities, bound, tour, &gap, &given], status))
}

fn summary(rows: &[Value]) -> String {
    let is_optimal = |row: &&Value| row["status"] == "optimal";
    let own_gap = |row: &Value| if is_optimal(&row) { Some(0.0) } else { row["gap"].as_f64() };
    let mut parts = vec![match mean(rows.iter().filter_map(own_gap).collect()) {
        Some(mean) => format!("mean gap {mean} instances"),
        None => "no mean gap".to_owned(),
    }];
    let optimal = rows.iter().filter(is_optimal).count();
    if optimal > 0 {
        parts.push(format!("{optimal} proved optimal"));
    }
    if let Some(mean) = mean(rows.iter().filter_map(|row| row["given_gap"].as_f64()).collect()) {
        parts.push(format!("mean gap of the given tours {mean}"));
    }
    let failed = rows.iter().filter(|row| row.get("error").is_some()).count();
    if failed > 0 {
        parts.push(format!("{failed} failed"));
    }
    parts.join("; ")
}

fn mean(gaps: Vec<f64>) -> Option<String> {
    let count = gaps.len();
    (count > 0)
        .then(|| format!("{} over {count}", percent(Some(gaps.iter().sum::<f64>() / count as f64))))
}

pub(super) fn write_table(path: &Path, rows: &[Value]) -> Result<()> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text::inert(text),
        Value::Array(names) => {
            text::inert(&names.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" | "))
        }
        number => number.to_string(),
    };
    let mut columns = COLUMNS.to_vec();
    if rows.iter().any(|row| row.get("skipped").is_some()) {
        columns.extend(["objective", "value", "prize", "skipped"]);
    }
    let rows = rows.iter().map(|row| columns.iter().map(|&column| cell(&row[column])).collect());
    let header = columns.iter().map(|&column| column.to_owned()).collect();
    tourbound_files::write(path, &text::csv([header].into_iter().chain(rows)))
}
