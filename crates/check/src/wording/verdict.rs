//! What a bound proves, in words that claim no more than it does.

use tourbound_model::exact::Exact;
use tourbound_model::{Instance, Method, Objective, Qap, Role, Selection};

use super::decimals::{self, percent};
use crate::proof::{Bound, Verdict};

/// A bound in its strongest form, and what it was rounded up from.
pub fn bound(bound: &Bound, unit: Option<&str>) -> String {
    let is_rounded = *bound.strongest() > bound.exact
        && !matches!(bound.method, Method::BranchAndCut | Method::BranchAndBound);
    let way = if bound.is_upper() { "down" } else { "up" };
    let from = if is_rounded {
        format!(", rounded {way} from {}", safe(bound, &bound.exact))
    } else {
        String::new()
    };
    let from = format!("{}{from}", tree_cut(bound.has_tree_cut));
    format!("{} ({}{from})", bound_figure(bound, unit), bound.method)
}

pub fn bound_figure(bound: &Bound, unit: Option<&str>) -> String {
    with_unit(safe(bound, bound.strongest()), unit)
}

fn safe(bound: &Bound, value: &Exact) -> String {
    if bound.is_upper() { decimals::up(&-value) } else { decimals::down(value) }
}

pub fn tree_cut(is_used: bool) -> &'static str {
    if is_used { " with the tree cut" } else { "" }
}

fn with_unit(figure: String, unit: Option<&str>) -> String {
    unit.map_or(figure.clone(), |unit| format!("{figure} {unit}"))
}

/// What a gap means for a tour or an assignment.
pub fn sentence(subject: &str, verdict: &Verdict) -> String {
    let (side, needed) = if verdict.is_maximum { ("below", "cost") } else { ("above", "bound") };
    if verdict.excess == Exact::ZERO {
        format!("{subject} is optimal")
    } else if verdict.is_optimal {
        format!("{subject} is optimal to within 1e-9")
    } else if verdict.gap.is_some() {
        format!("{subject} is at most {} {side} the optimum", percent(verdict.gap))
    } else {
        let excess = decimals::up(&verdict.excess);
        format!(
            "{subject} is at most {excess} {side} the optimum; a relative gap needs a \
             positive {needed}"
        )
    }
}

pub fn cost(verdict: &Verdict, unit: Option<&str>) -> String {
    let cost = &verdict.exact_cost;
    with_unit(if verdict.is_maximum { decimals::down(&-cost) } else { decimals::up(cost) }, unit)
}

pub fn figure_and_sentence(verdict: &Verdict, unit: Option<&str>) -> String {
    format!("{}: {}", cost(verdict, unit), sentence("it", verdict))
}

pub fn noun(instance: &Instance) -> &'static str {
    if instance.path().is_some() { "path" } else { "tour" }
}

pub fn describe_route(instance: &Instance) -> String {
    let end = |city: Option<usize>| {
        city.map_or("any city".to_owned(), |city| instance.labels().label(city))
    };
    instance.path().map_or("closed tours".to_owned(), |ends| {
        format!("paths from {} to {}", end(ends.start), end(ends.end))
    })
}

/// What else the routes that a bound speaks of have to respect, as a clause to follow them.
pub fn conditions(instance: &Instance) -> String {
    let fixed = match instance.fixed_edges() {
        [] => None,
        strokes if instance.has_strokes() => {
            Some(format!("draw {}", counted(strokes.len(), "stroke")))
        }
        &[(u, v)] => Some(format!(
            "use the fixed edge from {} to {}",
            instance.labels().label(u),
            instance.labels().label(v)
        )),
        edges => Some(format!("use the {} fixed edges", edges.len())),
    };
    let mut clauses = Vec::from_iter(fixed);
    if instance.has_rules() {
        let pairs = instance.precedences().len();
        let rules = (pairs > 0).then(|| counted(pairs, "precedence")).into_iter();
        let rules: Vec<String> =
            rules.chain(instance.windows().map(|_| "the time windows".to_owned())).collect();
        if instance.path().is_none() {
            clauses.push({
                format!("start at {}", instance.labels().label(instance.constraints().start))
            });
        }
        clauses.push(format!("keep {}", rules.join(" and ")));
        if instance.constraints().timing.as_ref().is_some_and(|timing| timing.is_done_by_closing) {
            clauses.push("are done at each stop by closing".to_owned());
        }
    }
    if let Some(selection) = instance.selection() {
        if let (None, &[start]) = (instance.path(), &instance.constraints().ends()[..])
            && !instance.has_rules()
        {
            clauses.push(format!("start at {}", instance.labels().label(start)));
        }
        clauses.extend(selection_clauses(instance, selection));
    }
    if instance.has_missing_roads() {
        clauses.push("take no missing road".to_owned());
    }
    if !instance.labels().omissions.is_empty() {
        clauses.push(format!("ignore the file's {}", instance.labels().omissions.join(", ")));
    }
    if clauses.is_empty() { String::new() } else { format!(" that {}", clauses.join(" and ")) }
}

fn selection_clauses(instance: &Instance, selection: &Selection) -> Vec<String> {
    let ends = instance.constraints().ends();
    let stakes = selection.stakes().unwrap_or_default().iter().enumerate();
    let required = stakes.filter(|(city, stake)| stake.is_none() && !ends.contains(city)).count();
    let mut clauses = Vec::new();
    if required > 0 {
        clauses.push(format!("visit {}", counted(required, "required stop")));
    }
    clauses.push(match selection {
        Selection::Budget { budget: f64::INFINITY, .. } => return clauses,
        Selection::Budget { budget, .. } => {
            format!("are no longer than {}", with_unit(budget.to_string(), instance.unit()))
        }
        Selection::Quota { quota, .. } => format!("collect at least {quota}"),
        Selection::Penalties(_) => "pay for each stop that they leave out".to_owned(),
        Selection::Groups(firsts) => {
            match firsts.iter().enumerate().filter(|&(city, &first)| city == first).count() {
                1 => "visit one stop of the group".to_owned(),
                groups => format!("visit one stop of each of the {groups} groups"),
            }
        }
    });
    clauses
}

/// That of the objective. A prize has none, and a time only if it is on the clock.
pub fn unit(instance: &Instance) -> Option<&str> {
    match (instance.objective(), instance.labels().clock) {
        (Objective::Length | Objective::Cost, _) => instance.unit(),
        (Objective::Prize, _) => None,
        (_, Some(1.0)) => Some("seconds"),
        (_, Some(60.0)) => Some("minutes"),
        (_, Some(3600.0)) => Some("hours"),
        _ => None,
    }
}

fn counted(count: usize, noun: &str) -> String {
    if count == 1 { format!("the {noun}") } else { format!("the {count} {noun}s") }
}

/// The routes that a bound speaks of, with all their conditions.
pub fn routes(instance: &Instance) -> String {
    describe_route(instance) + &conditions(instance)
}

/// The pins and the bans that the assignments of a bound respect, as a clause to follow them.
pub fn pins(qap: &Qap) -> String {
    let pins = qap.pins().map(|(item, place)| {
        format!("{} at {}", qap.label(Role::Item, item), qap.label(Role::Place, place))
    });
    let mut clauses = Vec::from_iter(pins);
    match qap.forbidden().count() {
        0 => {}
        1 => clauses.push("the forbidden placement avoided".to_owned()),
        count => clauses.push(format!("the {count} forbidden placements avoided")),
    }
    if clauses.is_empty() { String::new() } else { format!(" with {}", clauses.join(", ")) }
}

/// What is asked.
pub fn describe_qap(qap: &Qap) -> String {
    let size = match qap.form.items {
        Some(items) => format!("{items} items and {} places", qap.size()),
        None => format!("size {}", qap.size()),
    };
    let aim = if qap.is_maximised() { ", to maximise" } else { "" };
    format!("a quadratic assignment problem of {size}{}{aim}", pins(qap))
}
