//! The result of a run, in lines and as JSON.

use serde_json::{Value, json};
use tourbound_check::wording::verdict;
use tourbound_formats::write::routes::stops;

use super::terminal;
use crate::{Bound, Input, Outcome, Result, Status, Verdict};

/// What tours and assignments have in common.
pub(super) struct Summary<'a> {
    /// "tour", "path" or "assignment".
    pub noun: &'a str,
    pub unit: Option<&'a str>,
    pub bound: &'a Bound,
    /// Of the best solution, if one is known, and of the user's own.
    pub best: Option<&'a Verdict>,
    pub given: Option<&'a Verdict>,
    pub nodes: Option<usize>,
    pub status: Status,
    pub seconds: f64,
}

impl Summary<'_> {
    pub fn print(&self) -> Result<()> {
        if self.bound.proves_infeasible() {
            terminal::field(self.noun, "there is none, and that is proved")?;
        } else {
            terminal::field("bound", verdict::bound(self.bound, self.unit))?;
            terminal::field(
                self.noun,
                self.best.map_or("none was found".to_owned(), |best| verdict::figure_and_sentence(best, self.unit)),
            )?;
        }
        self.given
            .iter()
            .try_for_each(|given| terminal::field("yours", verdict::figure_and_sentence(given, self.unit)))?;
        let tree = self.nodes.filter(|&nodes| nodes > 1).map_or(String::new(), |nodes| format!(" and {nodes} nodes"));
        terminal::field("status", format!("{}, after {:.2} s{tree}", self.status, self.seconds))
    }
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
    object["warnings"] = input.warnings.iter().chain(&outcome.warnings).map(super::terminal::with_flags).collect();
    object["reading"] = json!(input.reading);
    object["ignored"] = json!(input.ignored);
    object["routes"] = json!(verdict::routes(&input.instance));
    if let Some(ids) = input.instance.city_ids() {
        object["tour_ids"] = outcome.tour.iter().map(|&city| ids[city].as_str()).collect();
    }
    if input.instance.city_names().is_some() {
        object["tour_names"] = json!(stops(input, &outcome.tour));
    }
    input.instance.unit().into_iter().for_each(|unit| object["unit"] = json!(unit));
    if let Some(walk) = input.instance.walk(&outcome.tour) {
        object["walk"] = walk.iter().map(|city| city + 1).collect();
        input.instance.city_names().into_iter().for_each(|_| object["walk_names"] = json!(stops(input, &walk)));
    }
    if let Some(gap) = outcome.verdict.as_ref().and_then(|verdict| outcome.bound.optimal_within(verdict)) {
        object["optimal_within"] = json!(gap);
    }
    object
}
