//! The report on a tour or a path.

use std::fmt::Write;
use std::sync::atomic::Ordering::Relaxed;

use tourbound_check::wording::{decimals, verdict};
use tourbound_control::Status;
use tourbound_formats::read::Input;
use tourbound_model::Method;
use tourbound_solver::{Options, Outcome, compare};

use super::frame::{Body, Recipe, gap};
use super::itinerary::{choice, clash, itinerary};
use crate::drawing::{Overlay, chart_svg, map_svg, open_edges, other_legs};

/// The methods that the run did not use get this long each, to have something to compare with.
const SECONDS_A_METHOD: f64 = 1.0;
const MAX_COMPARED_CITIES: usize = 300;

pub(super) fn body(input: &Input, outcome: &Outcome, recipe: &Recipe) -> Body {
    let sections = [
        map(input, outcome),
        clash(&input.instance, outcome),
        itinerary(&input.instance, &outcome.tour),
        choice(&input.instance, &outcome.tour),
    ];
    let parts =
        [relaxation(input, outcome), progress(outcome), methods(input, outcome, recipe.options)];
    let for_specialists = match parts.concat().as_str() {
        "" => String::new(),
        parts => format!("<details><summary>For specialists</summary>{parts}</details>"),
    };
    Body {
        sections: sections.join("\n"),
        for_specialists,
        reading: input.reading.clone(),
        commands: commands(input, outcome, recipe),
    }
}

/// While a gap remains: the fractional solution that leaves it.
fn relaxation(input: &Input, outcome: &Outcome) -> String {
    let edges = open_edges(outcome);
    if edges.is_empty() {
        return String::new();
    }
    let drawing = map_svg(&input.instance, &outcome.tour, &Overlay { edges, ..Overlay::default() });
    format!(
        "<h2>The relaxation's solution</h2>\n{drawing}\n<p class=\"quiet\">The {} bound may use a \
         part of a leg. Orange shows the legs that it uses, paler for a smaller part.</p>",
        outcome.bound.method
    )
}

fn map(Input { instance, tour: own, .. }: &Input, outcome: &Outcome) -> String {
    let noun = verdict::noun(instance);
    let mut legend = Vec::new();
    if outcome.verdict.is_some() {
        legend.push(format!("The {noun} starts at the dark 1, and follows the numbers."));
    }
    let others =
        own.as_ref().map(|own| other_legs(instance, own, &outcome.tour)).unwrap_or_default();
    if !others.is_empty() {
        legend.push(format!(
            "Dashed red marks where yours differs, in {} of its legs.",
            others.len()
        ));
    }
    if instance.points().is_none()
        && instance.labels().drawing.as_deref().is_none()
        && instance.degrees().is_none()
    {
        legend.push(
            "The file has no coordinates, so the cities are placed to suit their distances."
                .to_owned(),
        );
    }
    let heading = if outcome.verdict.is_some() {
        format!("The best {noun} found")
    } else {
        "The cities".to_owned()
    };
    let overlay =
        Overlay { others: &others, streets: &outcome.streets, marked: &outcome.clash, edges: &[] };
    let drawing = map_svg(instance, &outcome.tour, &overlay);
    format!("<h2>{heading}</h2>\n{drawing}\n<p class=\"quiet\">{}</p>", legend.join(" "))
}

fn has_gap(outcome: &Outcome) -> bool {
    !matches!(outcome.status, Status::Optimal | Status::Infeasible)
}

fn progress(outcome: &Outcome) -> String {
    let chart = chart_svg(outcome);
    let legend = format!(
        "Blue is the best {} so far. Orange is the solver's estimate of the bound, and its dot is proved.",
        outcome.objective.name()
    );
    if chart.is_empty() {
        chart
    } else {
        format!("<h2>The gap over time</h2>\n{chart}\n<p class=\"quiet\">{legend}</p>")
    }
}

/// While a gap remains: this run beside short ones of the other methods.
fn methods(input: &Input, outcome: &Outcome, options: &Options) -> String {
    let each = |left: f64| (left / Method::FOR_TOURS.len() as f64).min(SECONDS_A_METHOD);
    let seconds = options.time_limit.map_or(SECONDS_A_METHOD, each);
    let has_time = input.instance.cities() <= MAX_COMPARED_CITIES
        && seconds > 0.1
        && !options.interrupt.load(Relaxed);
    if !has_gap(outcome)
        || outcome.verdict.is_none()
        || !has_time
        || input.instance.selection().is_some()
        || outcome.objective.is_time()
    {
        return String::new();
    }
    let quick = options
        .clone()
        .gap(0.0)
        .resume(None)
        .checkpoint(None)
        .time_limit(seconds)
        .given(outcome.tour.clone());
    let others: Vec<Outcome> = compare(&input.instance, &quick)
        .filter(|(method, _)| *method != outcome.bound.method)
        .filter_map(|(_, run)| run.ok())
        .collect();

    let mut table =
        "<h2>The methods side by side</h2>\n<div class=\"wide\"><table class=\"methods\">"
            .to_owned();
    table += "<tr><th>Method</th><th>Bound</th><th>Gap</th><th>Seconds</th><th>Status</th></tr>";
    for (run, class) in
        [(outcome, "own")].into_iter().chain(others.iter().map(|run| (run, "other")))
    {
        let gap = run
            .bound
            .judge_tour(&input.instance, &outcome.tour)
            .map_or(String::new(), |judged| gap(&judged));
        let bound = decimals::lower(run.bound.value);
        let status = run.status;
        let _ = write!(
            table,
            "<tr \
             class=\"{class}\"><td>{}</td><td>{bound}</td><td>{gap}</td><td>{:.2}</td><td>{status}</td></tr>",
            run.bound.method, run.seconds
        );
    }
    table
        + "</table></div><p class=\"quiet\">The first row is this run. Other methods appear \
            if they fit in a second; "
        + "<code>tourbound compare</code> gives them longer.</p>"
}

/// The shell commands that check the bound, making its certificate first if none was saved.
fn commands(input: &Input, outcome: &Outcome, recipe: &Recipe) -> Vec<String> {
    let file = recipe.quoted_files();
    let flags = recipe.quoted_flags();
    let proof = recipe.quoted_proof();
    let verify = format!("tourbound verify{file}{proof}{flags}");
    if recipe.certificate.is_some() {
        return vec![verify];
    }
    let mut path = String::new();
    if let Some(ends) = input.instance.path() {
        path += " --path";
        for (flag, city) in [("--start", ends.start), ("--end", ends.end)] {
            if let Some(city) = city {
                path += &format!(" {flag} {}", input.instance.in_network(city) + 1);
            }
        }
    }
    // `bound` would stop after its allowance of work, perhaps short of the proof.
    let run = if has_gap(outcome) {
        format!("bound{file}{flags}{path} --method {}", outcome.bound.method)
    } else {
        format!("solve{file}{flags}{path}")
    };
    vec![format!("tourbound {run} --certificate{proof}"), verify]
}
