//! The report on an assignment.

use tourbound_check::wording::verdict;
use tourbound_formats::write::text::escape;
use tourbound_model::{Method, Qap};
use tourbound_solver::QapOutcome;

use super::frame::{Body, Recipe};

pub(super) fn body(qap: &Qap, outcome: &QapOutcome, recipe: &Recipe) -> Body {
    let files = recipe.quoted_files();
    let proof = recipe.quoted_proof();
    let method = outcome.bound.method;
    let run = format!("tourbound qap{files}{}", recipe.quoted_flags());
    let mut commands = Vec::new();
    if recipe.certificate.is_none() {
        commands.push(format!("{run} --method {method} --certificate{proof}"));
    }
    commands.push(format!("tourbound verify{files}{proof}"));
    let mut sections = String::new();
    if !outcome.verdict.is_optimal && method != Method::BranchAndBound {
        sections = format!(
            "<p>To close the gap, run <code>{} --method branch-and-bound</code>.</p>",
            escape(&run)
        );
    }
    sections += &plan(qap, &outcome.assignment);
    Body { sections, for_specialists: String::new(), reading: verdict::describe_qap(qap), commands }
}

/// Each item with its place, and then the places that stay empty.
fn plan(qap: &Qap, assignment: &[usize]) -> String {
    let caption = |names: Option<&[String]>, at: usize| {
        names.map_or((at + 1).to_string(), |names| escape(&names[at]))
    };
    let mut html =
        "<h2>The assignment</h2>\n<table class=\"plan\"><tr><th>Item</th><th>Place</th></tr>"
            .to_owned();
    for (item, &place) in assignment.iter().enumerate() {
        let item = caption(qap.item_names(), item);
        let place = caption(qap.place_names(), place);
        html += &format!("<tr><td>{item}</td><td>{place}</td></tr>");
    }
    html += "</table>";
    let empty = (0..qap.size()).filter(|place| !assignment.contains(place));
    let empty: Vec<String> = empty.map(|place| caption(qap.place_names(), place)).collect();
    if !empty.is_empty() {
        html += &format!("<p>Left empty: {}.</p>", empty.join(", "));
    }
    html
}
