//! An answer in lines of text.

use tourbound_check::wording::{decimals, verdict};
use tourbound_control::Status;
use tourbound_formats::write::routes::left_out;
use tourbound_formats::write::text::tame;
use tourbound_model::{Instance, Qap, Role, Stroke};
use tourbound_solver::QapOutcome;

use crate::answer::{Answer, Found};
use crate::figures::{brief_time, captions, choice_figures, departure};
use crate::finding::Finding;

/// A longer list is cut short.
const MAX_LISTED: usize = 60;

fn field(label: &str, value: impl std::fmt::Display) -> String {
    format!("  {label:<10} {value}")
}

impl Answer<'_> {
    /// The headline, the exact figures, and the solution.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = figure_lines(&Finding::of(self));
        match self.found {
            Found::Route { input, outcome } if outcome.verdict.is_some() => {
                lines.extend(route_lines(&input.instance, &outcome.tour));
            }
            Found::Route { .. } => {}
            Found::Assignment { qap, outcome } => lines.extend(assignment_lines(qap, outcome)),
        }
        lines
    }

    /// The bound and the best cost, each rounded to its safe side.
    pub fn bound_and_cost(&self) -> (String, String) {
        let finding = Finding::of(self);
        let cost = finding.best.map_or("none".to_owned(), |best| verdict::cost(best, None));
        (verdict::bound_figure(finding.bound, None), cost)
    }

    /// The gap of the best solution in percent, which is 0 if that is optimal.
    pub fn gap_in_words(&self) -> String {
        let best = Finding::of(self).best;
        percent(best.and_then(|best| if best.is_optimal { Some(0.0) } else { best.gap }))
    }

    /// All of it in one line, for a prompt.
    pub fn one_line(&self) -> String {
        let Finding { name, noun, bound, given, status, .. } = Finding::of(self);
        let name = tame(name);
        let mut line = format!("{name}: there is no {noun}, and that is proved");
        if status != Status::Infeasible {
            let (figure, cost) = self.bound_and_cost();

            let status = status.to_string().replace(' ', "_");
            line = format!(
                "{name}: {noun} {cost}, bound {figure} ({}), gap {}, {status}",
                bound.method,
                self.gap_in_words()
            );
            if let Some(given) = given {
                line +=
                    &format!("; yours {}, gap {}", verdict::cost(given, None), percent(given.gap));
            }
        }
        line + &self.provisos()
    }

    /// How the question differs from the plain one, as words to follow the answer.
    fn provisos(&self) -> String {
        let mut words = String::new();
        match self.found {
            Found::Route { input, .. } => {
                let omissions = &input.instance.labels().omissions;
                if let Some(selection) = input.instance.selection() {
                    words += &format!(", with {}", selection.name());
                }
                if input.instance.objective().is_time() {
                    words += &format!(", by its {}", input.instance.objective().name());
                }
                if !omissions.is_empty() {
                    words += &format!(", ignoring the file's {}", tame(&omissions.join(", ")));
                }
            }
            Found::Assignment { qap, .. } => {
                if qap.is_maximised() {
                    words += ", maximised";
                }
                if !qap.form.pins.is_empty() {
                    words += &format!(", pins: {}", qap.form.pins.len());
                }
                if let count @ 1.. = qap.forbidden().count() {
                    words += &format!(", forbidden: {count}");
                }
            }
        }
        words
    }
}

/// Always with three places.
fn percent(gap: Option<f64>) -> String {
    match gap {
        Some(0.0) => "0.000 %".to_owned(),
        _ => decimals::percent(gap.map(|gap| gap.max(1e-6))),
    }
}

fn figure_lines(finding: &Finding) -> Vec<String> {
    let Finding { noun, unit, ref conditions, bound, best, given, status, seconds, nodes, .. } =
        *finding;
    let mut lines = vec![finding.headline()];
    if !conditions.is_empty() {
        lines.push(field("among", format!("{noun}s{conditions}")));
    }
    if bound.proves_infeasible() {
        lines.push(field(noun, "there is none, and that is proved"));
    } else {
        lines.push(field("bound", verdict::bound(bound, unit)));
    }
    for (label, judged) in [(noun, best), ("yours", given)] {
        if let Some(judged) = judged {
            lines.push(field(label, verdict::figure_and_sentence(judged, unit)));
        }
    }
    let tree = match nodes {
        Some(nodes @ 2..) => format!(" and {nodes} nodes"),
        _ => String::new(),
    };
    lines.push(field("status", format!("{status}, after {seconds:.2} s{tree}")));
    lines
}

fn route_lines(instance: &Instance, tour: &[usize]) -> Vec<String> {
    let separator = if instance.city_names().is_some() { ", " } else { " " };
    let list = |label: &str, items: Vec<String>| field(label, abridged(&items, separator));
    let mut lines = vec![match instance.strokes(tour) {
        Some(strokes) => list("strokes", describe_strokes(instance, &strokes)),
        None => list("order", captions(instance, tour)),
    }];
    for (label, text) in choice_figures(instance, tour) {
        lines.push(field(label, text));
    }
    let left_out = left_out(instance, tour);
    if !left_out.is_empty() {
        lines.push(list("left out", captions(instance, &left_out)));
    }
    if instance.windows().is_some() {
        // A round trip's last arrival is back at its start.
        let arrivals =
            instance.schedule(tour).into_iter().flatten().filter_map(|call| call.arrival);
        lines.push(list("arrivals", arrivals.map(|time| brief_time(instance, time)).collect()));
        lines.extend(departure(instance, tour).map(|when| field("leave", when)));
    }
    if let Some(walk) = instance.walk(tour) {
        lines.push(list("walk", captions(instance.network(), &walk)));
    }
    lines
}

/// By their names or their rows, with their directions.
fn describe_strokes(instance: &Instance, strokes: &[Stroke]) -> Vec<String> {
    let names = instance.stroke_names().unwrap_or_default();
    let describe = |stroke: &Stroke| {
        format!("{}{}", names[stroke.index], if stroke.is_reversed { " reversed" } else { "" })
    };
    strokes.iter().map(describe).collect()
}

fn assignment_lines(qap: &Qap, outcome: &QapOutcome) -> Vec<String> {
    if qap.item_names().is_none() && qap.place_names().is_none() {
        let places: Vec<String> =
            outcome.assignment.iter().map(|place| (place + 1).to_string()).collect();
        return vec![field("places", abridged(&places, " "))];
    }
    let mut lines = Vec::new();
    for (item, &place) in outcome.assignment.iter().enumerate() {
        let pair = format!("{} at {}", qap.label(Role::Item, item), qap.label(Role::Place, place));
        lines.push(field(if item == 0 { "places" } else { "" }, pair));
    }
    lines
}

fn abridged(items: &[String], separator: &str) -> String {
    if items.len() <= MAX_LISTED {
        return items.join(separator);
    }
    let first = items[..MAX_LISTED / 4].join(separator);
    format!("{first}{separator}... ({} in all; --json has them)", items.len())
}
