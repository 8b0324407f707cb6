//! An answer as JSON. Cities, items and places count from 1.

use serde_json::{Value, json};
use tourbound_check::json::Number;
use tourbound_check::wording::verdict;
use tourbound_formats::read::Input;
use tourbound_model::Instance;
use tourbound_solver::Outcome;

use crate::answer::{Answer, Found};
use crate::figures::captions;
use crate::finding::Finding;

impl Answer<'_> {
    pub fn json(&self) -> Value {
        let mut object = match self.found {
            Found::Assignment { outcome, .. } => json!(outcome),
            Found::Route { input, outcome } => {
                let mut object = json!(outcome);
                object["reading"] = json!(self.interface.respell(&input.reading));
                object["ignored"] = json!(input.ignored);
                object["routes"] = json!(verdict::routes(&input.instance));
                add_labels(&mut object, &input.instance, &outcome.tour);
                add_choice(&mut object, input, outcome);
                if input.instance.selection().is_some() || outcome.objective.is_time() {
                    object["given_value"] =
                        json!(outcome.given.as_ref().map(|given| Number(given.cost)));
                }
                add_times(&mut object, &input.instance, &outcome.tour);
                add_lifted_route(&mut object, &input.instance, &outcome.tour);
                object
            }
        };
        object["warnings"] = json!(self.warnings());
        if let Some(gap) = Finding::of(self).best.and_then(|best| best.optimal_within) {
            object["optimal_within"] = json!(gap);
        }
        object
    }
}

fn add_labels(object: &mut Value, instance: &Instance, tour: &[usize]) {
    if let Some(ids) = instance.city_ids() {
        object["tour_ids"] = tour.iter().map(|&city| ids[city].as_str()).collect();
    }
    if instance.city_names().is_some() {
        object["tour_names"] = json!(captions(instance, tour));
    }
    if let Some(unit) = instance.unit() {
        object["unit"] = json!(unit);
    }
    object["tour"] = tour.iter().map(|&city| instance.in_network(city) + 1).collect();
}

fn add_choice(object: &mut Value, Input { instance, .. }: &Input, outcome: &Outcome) {
    let Some(selection) = instance.selection() else { return };
    object["skipped"] = outcome.skipped.iter().map(|&city| instance.in_network(city) + 1).collect();
    if instance.city_names().is_some() {
        object["skipped_names"] = json!(captions(instance, &outcome.skipped));
    }
    if selection.prizes().is_some() {
        object["prize"] = json!(outcome.prize.map(Number));
    }
}

fn add_times(object: &mut Value, instance: &Instance, tour: &[usize]) {
    if instance.windows().is_none() {
        return;
    }
    let calls = instance.schedule(tour).unwrap_or_default();
    let (there, back) = calls.split_at(tour.len());
    object["arrivals"] = there.iter().map(|call| json!(call.arrival.map(Number))).collect();
    object["waits"] = there.iter().map(|call| json!(call.wait.map(Number))).collect();
    object["latest_departure"] = json!(instance.latest_departure(tour).map(Number));
    if let Some(call) = back.first() {
        object["return"] = json!(call.arrival.map(Number));
    }
}

/// The route in the terms of the problem that was stated: as strokes, or as a walk.
fn add_lifted_route(object: &mut Value, instance: &Instance, tour: &[usize]) {
    if let Some(strokes) = instance.strokes(tour) {
        let entries = strokes
            .iter()
            .map(|stroke| json!({ "stroke": stroke.index + 1, "reversed": stroke.is_reversed }));
        object["strokes"] = entries.collect();
    }
    if let Some(walk) = instance.walk(tour) {
        object["walk"] = walk.iter().map(|city| city + 1).collect();
        if instance.network().city_names().is_some() {
            object["walk_names"] = json!(captions(instance.network(), &walk));
        }
    }
}
