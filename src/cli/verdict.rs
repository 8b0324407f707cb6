//! Results in words and as JSON.

use serde_json::{Value, json};

use super::terminal::{self, percent};
use crate::{Bound, Input, Outcome, Result, Status};

/// What a gap means for a tour or an assignment.
pub(super) fn sentence(subject: &str, bound: &Bound, cost: f64) -> String {
    match bound.gap(cost) {
        Some(0.0) => format!("{subject} is optimal"),
        Some(gap) if gap < 1e-9 && bound.integer.is_none() => {
            format!("{subject} is optimal to within 1e-9, as near as fractional weights allow")
        }
        gap @ Some(_) => format!("{subject} is at most {} above the optimum", percent(gap)),
        None => format!(
            "{subject} is at most {} above the optimum; a relative gap needs a positive bound",
            terminal::length(cost - bound.best())
        ),
    }
}

pub(super) fn status(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Converged => "converged",
        Status::TimeLimit => "time limit",
        Status::Interrupted => "interrupted",
        Status::Stalled => "stalled",
        Status::Infeasible => "infeasible",
    }
}

/// What tours and assignments have in common.
pub(super) struct Summary<'a> {
    /// "tour", "path" or "assignment".
    pub noun: &'a str,
    pub bound: &'a Bound,
    pub cost: f64,
    pub given: Option<f64>,
    pub status: Status,
    pub seconds: f64,
}

impl Summary<'_> {
    pub fn print(&self) -> Result<()> {
        let Self { noun, bound, cost, .. } = *self;
        terminal::field("bound", terminal::bound(bound))?;
        terminal::field(noun, format!("{}: {}", terminal::length(cost), sentence("it", bound, cost)))?;
        if let Some(given) = self.given {
            terminal::field("yours", format!("{}: {}", terminal::length(given), sentence("it", bound, given)))?;
        }
        terminal::field("status", format!("{}, after {:.2} s", status(self.status), self.seconds))
    }
}

pub(super) fn noun(input: &Input) -> &'static str {
    if input.instance.path().is_some() { "path" } else { "tour" }
}

/// The cities of a tour by name, or else by number from 1.
pub(super) fn stops(input: &Input, tour: &[usize]) -> Vec<String> {
    tour.iter()
        .map(|&city| input.instance.city_names().map_or_else(|| (city + 1).to_string(), |names| names[city].clone()))
        .collect()
}

/// A list, cut short in the middle if it is long.
pub(super) fn abridged(items: &[String], separator: &str) -> String {
    const SHOWN: usize = 60;
    match items.len().checked_sub(SHOWN + 1) {
        None => items.join(separator),
        Some(_) => {
            format!("{}{separator}... ({} in all; --json has them)", items[..SHOWN / 4].join(separator), items.len())
        }
    }
}

/// The outcome's JSON, with what the reader knows.
pub(super) fn json(input: &Input, outcome: &Outcome) -> Value {
    let mut object = json!(outcome);
    object["warnings"] = json!([&input.warnings[..], &outcome.warnings].concat());
    object["reading"] = json!(input.reading);
    if input.instance.city_names().is_some() {
        object["tour_names"] = json!(stops(input, &outcome.tour));
    }
    if outcome.status == Status::Optimal && outcome.bound.integer.is_none() {
        object["optimal_within"] = json!(1e-9);
    }
    object
}
