//! The HTML report: one page with no scripts and nothing to fetch.

mod chart;
mod drawing;
mod itinerary;
mod labels;

use std::fmt::Write;
use std::path::Path;

pub use chart::chart_svg;
pub use drawing::{map_svg, other_legs, positions};
use tourbound_check::wording::decimals::percent;
use tourbound_check::wording::{decimals, verdict};

use tourbound_formats::write::text::escape;

use crate::{Input, Method, Options, Outcome, Qap, QapOutcome, Verdict};

const STYLE: &str = include_str!("style.css");
/// The methods that the run did not use get this long each, to have something to compare with.
const SECONDS_A_METHOD: f64 = 1.0;
const MAX_COMPARED_CITIES: usize = 300;

#[derive(Clone, Copy)]
pub(super) struct Files<'a> {
    pub problem: &'a Path,
    pub certificate: Option<&'a Path>,
}

/// `flags` are how the instance was read.
pub(super) fn page(input: &Input, outcome: &Outcome, options: &Options, files: Files, flags: &[String]) -> String {
    let (name, noun, bound) = (escape(input.instance.name()), verdict::noun(&input.instance), &outcome.bound);
    let conditions = verdict::conditions(&input.instance);
    let among = if conditions.is_empty() { String::new() } else { format!(", among {noun}s{}", escape(&conditions)) };
    let judged = outcome.given.as_ref().or(outcome.verdict.as_ref());
    let headline = match judged {
        Some(judged) => {
            let (owner, length) =
                (if outcome.given.is_some() { "Your" } else { "The" }, verdict::cost(judged, input.instance.unit()));
            verdict::sentence(&format!("{owner} {noun} of length {length}"), judged) + &among
        }
        None if bound.proves_infeasible() => format!("There is no {noun}{among}"),
        None => format!("No {noun} was found"),
    };
    let figures = [
        figure("Proved lower bound", decimals::down(&bound.strongest())),
        figure(
            &format!("Best {noun} known"),
            outcome.verdict.as_ref().map_or("none".to_owned(), |best| verdict::cost(best, None)),
        ),
        figure("Gap between them", gap(outcome.verdict.as_ref())),
    ];
    let warnings = paragraphs(input.warnings.iter().chain(&outcome.warnings));
    let embedded =
        input.instance.points().is_none() && input.instance.drawing().is_none() && input.instance.degrees().is_none();
    let layout =
        if embedded { " The file has no coordinates, so the cities are placed to suit their distances." } else { "" };
    let others = input.tour.as_ref().map(|own| other_legs(&input.instance, own, &outcome.tour)).unwrap_or_default();
    let yours = match others.len() {
        0 => String::new(),
        count => format!(" Dashed red marks where yours differs, in {count} of its legs."),
    };
    let body = format!(
        r#"<p class="quiet"><b>{name}</b>: {reading}</p>
<h1>{headline}.</h1>
<dl>{figures}</dl>{warnings}
<h2>The best {noun} known</h2>
{drawing}
<p class="quiet">Blue is the {noun}, from the ring along the arrows. Orange is the fractional solution of the {method} relaxation, stronger where its value is larger.{yours}{layout}</p>
{stops}
<h2>The gap over time</h2>
{chart}
<p class="quiet">Blue is the best {noun} so far. Orange is the solvers' running estimate of the bound, and its last point is the certified one.</p>
{methods}
"#,
        reading = escape(&input.reading),
        figures = figures.concat(),
        drawing = map_svg(&input.instance, &outcome.tour, &outcome.edges, &others),
        method = bound.method,
        stops = itinerary::itinerary(&input.instance, &outcome.tour),
        chart = chart_svg(outcome),
        methods = methods(input, outcome, options),
    );
    framed(&name, &body, &commands(input, outcome, files, flags))
}

/// `words` has the files of the problem, and the flags that state its form.
pub(super) fn qap_page(qap: &Qap, outcome: &QapOutcome, words: [Vec<String>; 2], certificate: Option<&Path>) -> String {
    let QapOutcome { bound, verdict: best, given, assignment, .. } = outcome;
    let (owner, judged) = given.as_ref().map_or(("The", best), |given| ("Your", given));
    let headline = verdict::sentence(&format!("{owner} assignment of cost {}", verdict::cost(judged, None)), judged);
    let figures = [
        figure(
            if bound.is_upper() { "Proved upper bound" } else { "Proved lower bound" },
            verdict::bound_figure(bound),
        ),
        figure("Best assignment known", verdict::cost(best, None)),
        figure("Gap between them", gap(Some(best))),
    ];
    let caption = |names: Option<&[String]>, at: usize| names.map_or((at + 1).to_string(), |names| escape(&names[at]));
    let row = |(item, &place): (usize, &usize)| {
        format!("<tr><td>{}</td><td>{}</td></tr>", caption(qap.item_names(), item), caption(qap.place_names(), place))
    };
    let [files, flags] = words.map(|words| words.iter().map(|word| format!(" {}", quote(word))).collect::<String>());
    let (run, proof) = (format!("tourbound qap{files}{flags}"), quoted_proof(certificate));
    let make = certificate.is_none().then(|| format!("{run} --method {} --certificate {proof}", bound.method));
    let commands: Vec<String> = make.into_iter().chain([format!("tourbound verify{files} {proof}")]).collect();
    let next = match best.is_optimal || bound.method == Method::BranchAndBound {
        true => String::new(),
        false => format!("<p>To close the gap, run <code>{} --method branch-and-bound</code>.</p>", escape(&run)),
    };
    let body = format!(
        r#"<p class="quiet"><b>{name}</b>: {problem}</p>
<h1>{headline}.</h1>
<dl>{figures}</dl>{warnings}{next}
<h2>The best assignment known</h2>
<div class="wide"><table><tr><th>Item</th><th>Place</th></tr>{rows}</table></div>
"#,
        name = escape(&outcome.name),
        problem = escape(&verdict::describe_qap(qap)),
        figures = figures.concat(),
        warnings = paragraphs(outcome.warnings.iter()),
        rows = assignment.iter().enumerate().map(row).collect::<String>(),
    );
    framed(&escape(&outcome.name), &body, &commands)
}

fn framed(title: &str, body: &str, commands: &[String]) -> String {
    let commands = commands.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\n");
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title} · tourbound</title><style>{STYLE}</style></head>
<body><main>
{body}<h2>How to verify</h2>
<p>The bound comes from a certificate that a small checker tests in exact integers, with no solver involved.</p>
<pre>{commands}</pre>
</main></body></html>
"#
    )
}

fn figure(label: &str, value: String) -> String {
    format!("<div><dt>{label}</dt><dd>{value}</dd></div>")
}

fn paragraphs<'a>(warnings: impl Iterator<Item = &'a String>) -> String {
    warnings
        .map(|warning| format!("<p class=\"warning\">{}</p>", escape(&super::terminal::with_flags(warning))))
        .collect()
}

/// For a shell.
fn quote(word: &str) -> String {
    match word.chars().all(|letter| letter.is_alphanumeric() || "-_./,".contains(letter)) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

fn quoted_proof(certificate: Option<&Path>) -> String {
    certificate.map_or("proof.json".to_owned(), |path| quote(&path.to_string_lossy()))
}

fn gap(verdict: Option<&Verdict>) -> String {
    match verdict {
        Some(verdict) if verdict.is_optimal && verdict.gap != Some(0.0) => "under 1e-9".to_owned(),
        _ => percent(verdict.and_then(|verdict| verdict.gap)),
    }
}

fn methods(input: &Input, outcome: &Outcome, options: &Options) -> String {
    // Once the tour is proved optimal, weaker bounds have nothing to add.
    if outcome.status == crate::Status::Optimal {
        return String::new();
    }
    let seconds = options
        .time_limit
        .map_or(SECONDS_A_METHOD, |left| (left / Method::FOR_TOURS.len() as f64).min(SECONDS_A_METHOD));
    let plain = options.clone().gap(0.0).resume(None).checkpoint(None);
    let quick = plain.time_limit(seconds).given(outcome.tour.clone());
    let has_time = outcome.verdict.is_some()
        && input.instance.cities() <= MAX_COMPARED_CITIES
        && seconds > 0.1
        && !super::running::is_interrupted();
    let runs = has_time.then(|| crate::compare(&input.instance, &quick)).into_iter().flatten();
    let others: Vec<Outcome> =
        runs.filter_map(|(method, run)| run.ok().filter(|_| method != outcome.bound.method)).collect();

    let mut table = "<h2>The methods side by side</h2>\n<div class=\"wide\"><table>".to_owned();
    table += "<tr><th>Method</th><th>Bound</th><th>Gap</th><th>Seconds</th><th>Status</th></tr>";
    for (run, class) in [(outcome, "own")].into_iter().chain(others.iter().map(|run| (run, "other"))) {
        let gap = gap(run.bound.judge_tour(&input.instance, &outcome.tour).ok().as_ref());
        let (bound, status) = (decimals::lower(run.bound.value), run.status);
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
    Files { problem: file, certificate }: Files,
    flags: &[String],
) -> Vec<String> {
    let flags: String = flags.iter().map(|flag| format!(" {}", quote(flag))).collect();
    let (file, proof) = (quote(&file.to_string_lossy()), quoted_proof(certificate));
    let end = |flag: &str, city: Option<usize>| {
        city.map_or(String::new(), |city| format!(" {flag} {}", input.instance.in_network(city) + 1))
    };
    let path = input
        .instance
        .path()
        .map_or(String::new(), |ends| format!(" --path{}{}", end("--start", ends.start), end("--end", ends.end)));
    let make = certificate.is_none().then(|| {
        format!("tourbound bound {file}{flags}{path} --method {} --certificate {proof}", outcome.bound.method)
    });
    make.into_iter().chain([format!("tourbound verify {file} {proof}{flags}")]).collect()
}
