//! What routes and assignments have in common, and that in one short sentence with few digits.

use tourbound_check::proof::{Bound, Verdict};
use tourbound_check::wording::verdict;
use tourbound_control::Status;

use tourbound_model::{Labels, Objective};

use crate::answer::{Answer, Found};
use crate::figures::{percent_up, readable, weight_in_words};

const ASSIGNMENT: &str = "assignment";

/// What a run on tours or on assignments found.
pub(crate) struct Finding<'a> {
    pub name: &'a str,
    /// "tour", "path" or "assignment".
    pub noun: &'a str,
    pub objective: Objective,
    pub unit: Option<&'a str>,
    /// Of a route's cities and times.
    labels: Option<&'a Labels>,
    /// What the solutions have to respect, as a clause to follow them.
    pub conditions: String,
    pub bound: &'a Bound,
    /// Of the best solution, if one is known, and of the user's own.
    pub best: Option<&'a Verdict>,
    pub given: Option<&'a Verdict>,
    pub status: Status,
    pub seconds: f64,
    /// The size of the proof's tree, if it has one.
    pub nodes: Option<usize>,
}

impl<'a> Finding<'a> {
    pub fn of(answer: &Answer<'a>) -> Self {
        match answer.found {
            Found::Route { input, outcome } => Self {
                name: &outcome.name,
                noun: verdict::noun(&input.instance),
                objective: input.instance.objective(),
                unit: verdict::unit(&input.instance),
                labels: Some(input.instance.labels()),
                conditions: verdict::conditions(&input.instance),
                bound: &outcome.bound,
                best: outcome.verdict.as_ref(),
                given: outcome.given.as_ref(),
                status: outcome.status,
                seconds: outcome.seconds,
                nodes: outcome.certificate.nodes(),
            },
            Found::Assignment { qap, outcome } => Self {
                name: &outcome.name,
                noun: ASSIGNMENT,
                objective: Objective::Cost,
                unit: None,
                labels: None,
                conditions: verdict::pins(qap),
                bound: &outcome.bound,
                best: Some(&outcome.verdict),
                given: outcome.given.as_ref(),
                status: outcome.status,
                seconds: outcome.seconds,
                nodes: outcome.certificate.nodes(),
            },
        }
    }

    /// It speaks of the user's own solution if there is one.
    pub fn headline(&self) -> String {
        let noun = self.noun;
        match (self.given, self.best) {
            (Some(given), _) => {
                format!("Your {noun} {}, {}.", self.measures(given), self.standing(given))
            }
            (None, Some(best)) if best.is_optimal => {
                format!("The {} {noun} {}.", self.best_word(), self.measures(best))
            }
            (None, Some(best)) => {
                format!("This {noun} {}, {}.", self.measures(best), self.standing(best))
            }
            (None, None) if self.bound.proves_infeasible() => format!("There is no {noun}."),
            (None, None) => format!("No {noun} was found."),
        }
    }

    fn best_word(&self) -> &'static str {
        if self.objective == Objective::Length { "shortest" } else { "best" }
    }

    fn measures(&self, verdict: &Verdict) -> String {
        let figure = readable(&verdict::cost(verdict, None));
        let clock = self.labels.filter(|labels| labels.clock.is_some());
        let time = clock.map_or(figure.clone(), |labels| labels.show_time(verdict.cost));
        match self.unit {
            _ if self.objective == Objective::Return => format!("ends at {time}"),
            _ if self.objective == Objective::Duration => {
                format!("takes {time}{}", if clock.is_some() { " h" } else { "" })
            }
            _ if self.objective == Objective::Prize => format!("collects {figure}"),
            Some(unit) if self.objective == Objective::Cost => {
                format!("costs {figure} {unit} with its penalties")
            }
            Some(unit @ ("seconds" | "metres")) if verdict.cost >= 1000.0 => {
                format!("is {figure} {unit}, or {}", weight_in_words(verdict.cost, Some(unit)))
            }
            Some(unit) => format!("is {figure} {unit}"),
            None if verdict.is_maximum => format!("scores {figure}"),
            None if self.objective == Objective::Cost => format!("costs {figure}"),
            None => format!("has length {figure}"),
        }
    }

    fn standing(&self, verdict: &Verdict) -> String {
        let best = self.best_word();
        let side = if verdict.is_maximum { "below" } else { "above" };
        let is_beaten = self.best.is_some_and(|found| found.exact_cost < verdict.exact_cost);
        match verdict.gap {
            _ if verdict.is_optimal && is_beaten => format!("and is within 1e-9 of the {best}"),
            _ if verdict.is_optimal => format!("and is the {best}"),
            Some(gap) if gap < 1e3 => format!("at most {} % {side} the {best}", percent_up(gap)),
            _ => format!("and is not proved the {best}"),
        }
    }
}
