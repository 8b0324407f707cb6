//! The report on an assignment.

use tourbound_check::wording::verdict;
use tourbound_formats::write::text::escape;
use tourbound_model::{Method, Qap};
use tourbound_solver::QapOutcome;

use super::frame::{Body, Recipe};
use crate::answer::is_within_reach;
use crate::drawing::floor_svg;

pub(super) fn body(qap: &Qap, outcome: &QapOutcome, recipe: &Recipe) -> Body {
    let files = recipe.quoted_files();
    let proof = recipe.quoted_proof();
    let method = outcome.bound.method;
    let run = format!("tourbound qap{files}{}", recipe.quoted_flags());
    let mut commands = Vec::new();
    if recipe.certificate.is_none() {
        commands.push(format!("{run} --method {method} --certificate{proof}"));
    }
    commands.push(format!("tourbound verify{files}{proof}{}", recipe.quoted_flags()));
    let mut sections = String::new();
    if !outcome.verdict.is_optimal && method != Method::BranchAndBound && is_within_reach(qap) {
        sections = format!(
            "<p>To close the gap, run <code>{} --method branch-and-bound</code>. That reaches about size 20, or 30 on grids and maps.</p>",
            escape(&run)
        );
    }
    sections += &plan(qap, &outcome.assignment);
    Body { sections, for_specialists: String::new(), reading: verdict::describe_qap(qap), commands }
}

/// The drawing if there is one, each item with its place, and each place with its item.
fn plan(qap: &Qap, assignment: &[usize]) -> String {
    let caption = |names: Option<&[String]>, at: usize| {
        names.map_or((at + 1).to_string(), |names| escape(&names[at]))
    };
    let places = Vec::from_iter((0..qap.size()).map(|place| caption(qap.place_names(), place)));
    let mut tenants = vec![String::new(); qap.size()];
    let mut by_item = String::new();
    for (item, &place) in assignment.iter().enumerate() {
        tenants[place] = caption(qap.item_names(), item);
        by_item += &format!("<tr><td>{}</td><td>{}</td></tr>", tenants[place], places[place]);
    }
    let mut by_place = String::new();
    for (place, tenant) in places.iter().zip(&tenants) {
        let tenant = if tenant.is_empty() { "<i>empty</i>" } else { tenant };
        by_place += &format!("<tr><td>{place}</td><td>{tenant}</td></tr>");
    }

    let table = |first: &str, second: &str, rows: String| {
        format!("<table class=\"plan\"><tr><th>{first}</th><th>{second}</th></tr>{rows}</table>")
    };
    let drawing = qap
        .positions
        .as_ref()
        .map_or(String::new(), |positions| floor_svg(positions, &places, &tenants));
    format!(
        "<h2>The assignment</h2>\n{drawing}{}\n<h2>By place</h2>\n{}",
        table("Item", "Place", by_item),
        table("Place", "Item", by_place)
    )
}
