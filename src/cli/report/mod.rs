//! The HTML report: one page with no scripts and nothing to fetch.

mod chart;
mod drawing;

use std::fmt::Write;
use std::path::Path;

pub use drawing::{drawing_svg, positions};

use super::terminal::{self, percent, tame};
use super::verdict;
use crate::{Input, Method, Options, Outcome};

const STYLE: &str = include_str!("style.css");
/// The methods that the run did not use get this long each, to have something to compare with.
const SECONDS_A_METHOD: f64 = 1.0;
const MAX_COMPARED_CITIES: usize = 300;
const MAX_LISTED_CITIES: usize = 2000;

fn escape(text: &str) -> String {
    tame(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// `files` are the instance and its certificate, and `flags` how the instance was read.
pub(super) fn page(
    input: &Input,
    outcome: &Outcome,
    options: &Options,
    files: (&Path, Option<&Path>),
    flags: &[String],
) -> String {
    let (name, noun, bound) = (escape(input.instance.name()), verdict::noun(input), &outcome.bound);
    let (owner, length) = outcome.given_length.map_or(("The", outcome.tour_length), |given| ("Your", given));
    let headline = verdict::sentence(&format!("{owner} {noun} of length {}", terminal::length(length)), bound, length);
    let figure = |label: &str, value: String| format!("<div><dt>{label}</dt><dd>{value}</dd></div>");
    let figures = [
        figure("Proved lower bound", terminal::lower(bound.best())),
        figure(&format!("Best {noun} known"), terminal::length(outcome.tour_length)),
        figure("Gap between them", percent(outcome.gap.map(|gap| if gap < 1e-9 { 0.0 } else { gap }))),
    ];
    let warnings: String = input
        .warnings
        .iter()
        .chain(&outcome.warnings)
        .map(|warning| format!("<p class=\"warning\">{}</p>", escape(warning)))
        .collect();
    let embedded = input.instance.points().is_none() && input.instance.drawing().is_none();
    let layout =
        if embedded { " The file has no coordinates, so the cities are placed to suit their distances." } else { "" };
    let stops = verdict::stops(input, &outcome.tour[..outcome.tour.len().min(MAX_LISTED_CITIES)]);
    let stops: String = stops.iter().map(|stop| format!("<li>{}</li>", escape(stop))).collect();
    let rest =
        if outcome.tour.len() > MAX_LISTED_CITIES { "<p>For the rest, use <code>--write-tour</code>.</p>" } else { "" };
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{name} · tourbound</title><style>{STYLE}</style></head>
<body><main>
<p class="quiet"><b>{name}</b>: {reading}</p>
<h1>{headline}.</h1>
<dl>{figures}</dl>{warnings}
<h2>The best {noun} known</h2>
{drawing}
<p class="quiet">Blue is the {noun}. Orange is the fractional solution of the {method} relaxation, stronger where its value is larger.{layout}</p>
<details><summary>The cities in order</summary><ol>{stops}</ol>{rest}</details>
<h2>The bound against time</h2>
{chart}
<p class="quiet">The line shows the solvers' running estimates. Its last point is the certified bound.</p>
<h2>The methods side by side</h2>
{methods}
<h2>How to verify</h2>
<p>The bound comes from a certificate that a small checker tests in exact integers, with no solver involved.</p>
<pre>{commands}</pre>
</main></body></html>
"#,
        reading = escape(&input.reading),
        figures = figures.concat(),
        drawing = drawing_svg(&input.instance, &outcome.tour, &outcome.edges),
        method = bound.method,
        chart = chart::svg(outcome),
        methods = methods(input, outcome, options),
        commands = escape_lines(&commands(input, outcome, files, flags)),
    )
}

fn escape_lines(lines: &[String]) -> String {
    lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\n")
}

fn methods(input: &Input, outcome: &Outcome, options: &Options) -> String {
    let seconds = options
        .time_limit
        .map_or(SECONDS_A_METHOD, |left| (left / Method::FOR_TOURS.len() as f64).min(SECONDS_A_METHOD));
    let quick = Options { time_limit: Some(seconds), given: Some(outcome.tour.clone()), ..options.clone() };
    let has_time = input.instance.cities() <= MAX_COMPARED_CITIES && seconds > 0.1 && !super::running::is_interrupted();
    let runs = has_time.then(|| crate::compare(&input.instance, &quick)).into_iter().flatten();
    let others: Vec<Outcome> =
        runs.filter_map(|(method, run)| run.ok().filter(|_| method != outcome.bound.method)).collect();

    let mut table =
        "<div class=\"wide\"><table><tr><th>Method</th><th>Bound</th><th>Gap</th><th>Seconds</th><th>Status</th></tr>"
            .to_owned();
    for (run, class) in [(outcome, "own")].into_iter().chain(others.iter().map(|run| (run, "other"))) {
        let gap = percent(run.bound.gap(outcome.tour_length).map(|gap| if gap < 1e-9 { 0.0 } else { gap }));
        let (bound, status) = (terminal::lower(run.bound.value), verdict::status(run.status));
        let _ = write!(
            table,
            "<tr class=\"{class}\"><td>{}</td><td>{bound}</td><td>{gap}</td><td>{:.2}</td><td>{status}</td></tr>",
            run.bound.method, run.seconds
        );
    }
    table
        + "</table></div><p class=\"quiet\">The first row is this run. Other methods appear if they fit in a second; <code>tourbound compare</code> gives them longer.</p>"
}

/// The shell commands that check the bound, making its certificate first if none was saved.
fn commands(
    input: &Input,
    outcome: &Outcome,
    (file, certificate): (&Path, Option<&Path>),
    flags: &[String],
) -> Vec<String> {
    let quote = |word: &str| match word.chars().all(|letter| letter.is_alphanumeric() || "-_./,".contains(letter)) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    };
    let flags: String = flags.iter().map(|flag| format!(" {}", quote(flag))).collect();
    let (file, proof) = (
        quote(&file.to_string_lossy()),
        certificate.map_or("proof.json".to_owned(), |path| quote(&path.to_string_lossy())),
    );
    let end = |flag: &str, city: Option<usize>| city.map_or(String::new(), |city| format!(" {flag} {}", city + 1));
    let path = input
        .instance
        .path()
        .map_or(String::new(), |ends| format!(" --path{}{}", end("--start", ends.start), end("--end", ends.end)));
    let make = certificate.is_none().then(|| {
        format!("tourbound bound {file}{flags}{path} --method {} --certificate {proof}", outcome.bound.method)
    });
    make.into_iter().chain([format!("tourbound verify {file} {proof}{flags}")]).collect()
}
