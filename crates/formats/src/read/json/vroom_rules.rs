//! The shipments and windows of a VROOM problem with one vehicle.
//! Each task is then a city of its own.

use serde_json::Value;
use tourbound_model::{Instance, Result, bad_input};

use super::services::list;
use crate::options::ReadOptions;
use crate::read::decode::number::sum;
use crate::read::geo::places::told_apart;

/// The paths in a problem that `attach` uses.
pub(crate) const KEYS: &[&str] = &["vehicles.time_window", "jobs.time_windows", "jobs.service"];

const ALWAYS: [f64; 2] = [0.0, f64::INFINITY];

/// Its jobs, and then the pickup and the delivery of each shipment.
pub(crate) fn tasks(root: &Value) -> Vec<&Value> {
    let shipped = list(&root["shipments"])
        .iter()
        .flat_map(|shipment| [&shipment["pickup"], &shipment["delivery"]]);
    list(&root["jobs"]).iter().chain(shipped).collect()
}

pub(crate) fn has_windows(root: &Value) -> bool {
    root["vehicles"][0]["time_window"].is_array()
        || tasks(root).iter().any(|task| !list(&task["time_windows"]).is_empty())
}

/// Whether it has rules for one route, which the user wants kept.
pub(crate) fn applies(root: &Value, options: &ReadOptions) -> bool {
    let has_rules = has_windows(root) || !list(&root["shipments"]).is_empty();
    has_rules && list(&root["vehicles"]).len() == 1 && !options.ignore_rules
}

/// The cities of `instance` are the ends of the vehicle, and then the tasks.
/// `durations` are given if its weights are not those.
pub(crate) fn attach(
    instance: Instance,
    root: &Value,
    durations: Option<Vec<f64>>,
    options: &ReadOptions,
) -> Result<Instance> {
    let tasks = tasks(root);
    let n = instance.cities();
    let ends = n - tasks.len();
    let first_shipped = n - 2 * list(&root["shipments"]).len();
    let label = |key: &str| -> Vec<String> {
        let text = |task: &&Value| {
            task[key].as_str().map_or_else(|| task["id"].to_string(), str::to_owned)
        };
        let depots = if ends == 2 { &["start", "end"][..] } else { &["depot"][..ends] };
        depots.iter().map(|&end| end.to_owned()).chain(tasks.iter().map(text)).collect()
    };
    let mut instance = instance.with_city_ids(told_apart(label("id")))?;
    if tasks.iter().any(|task| task["description"].is_string()) {
        instance = instance.with_city_names(told_apart(label("description")))?;
    }
    instance = instance.with_precedences(&Vec::from_iter(
        (first_shipped..n).step_by(2).map(|pickup| (pickup, pickup + 1)),
    ))?;
    if !has_windows(root) {
        return Ok(instance);
    }
    let shift =
        window(&root["vehicles"][0]["time_window"]).map_err(|error| error.at("the vehicle"))?;
    // Without an end to drive to, the shift ends with the last service.
    let has_end = instance.path().is_none_or(|ends| ends.end.is_some());
    let has_start = instance.path().is_none_or(|ends| ends.start.is_some());
    let mut hours = vec![vec![shift]; ends];
    let mut services = vec![0.0; ends];
    for task in &tasks {
        let place = format!("the task with id {}", task["id"]);
        let own = list(&task["time_windows"]).iter().map(window).collect::<Result<Vec<_>>>();
        let mut own = own.map_err(|error| error.at(&place))?;
        if own.is_empty() {
            own.push(ALWAYS);
        }
        if !has_start {
            own = within(&own, [shift[0], f64::INFINITY])
                .ok_or_else(|| bad_input!("{place} closes before the shift begins"))?;
        }
        let service = if task["service"].is_null() { Some(0.0) } else { task["service"].as_f64() };
        services.push(service.ok_or_else(|| bad_input!("{place}: its service is no number"))?);
        hours.push(own);
    }

    let mut durations = durations;
    if !has_end {
        let last_start =
            |service: f64| if shift[1].is_finite() { sum(shift[1], -service) } else { shift[1] };
        let in_shift =
            |city: usize| within(&hours[city], [f64::NEG_INFINITY, last_start(services[city])]);
        if let Some(all) = (ends..n).map(in_shift).collect::<Option<Vec<_>>>() {
            hours.splice(ends.., all);
        } else {
            // No window can say that a task is too long for the shift. An end that is free to reach can.
            durations = durations.map(|all| with_free_end(n, |from, to| all[from * n + to]));
            instance = with_end_of_shift(&instance)?;
            hours.push(vec![shift]);
            services.push(0.0);
        }
    }
    match durations {
        Some(durations) => {
            instance.with_hours(hours, services, Some(1.0))?.with_travel_times(durations)
        }
        None => instance.with_hours(hours, services, options.speed),
    }
}

/// The parts of some windows that lie within another, if there are any.
fn within(windows: &[[f64; 2]], [first, last]: [f64; 2]) -> Option<Vec<[f64; 2]>> {
    let parts = windows.iter().map(|[open, close]| [open.max(first), close.min(last)]);
    let parts = Vec::from_iter(parts.filter(|[open, close]| open <= close));
    (!parts.is_empty()).then_some(parts)
}

/// A matrix with one more city, at no distance from any.
fn with_free_end(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let pairs = (0..=n).flat_map(|from| (0..=n).map(move |to| (from, to)));
    pairs.map(|(from, to)| if from.max(to) == n { 0.0 } else { entry(from, to) }).collect()
}

fn with_end_of_shift(instance: &Instance) -> Result<Instance> {
    let n = instance.cities();
    let mut names: Vec<String> = (0..n).map(|city| instance.labels().caption(city)).collect();
    names.push("end of shift".to_owned());
    Instance::from_matrix(n + 1, with_free_end(n, |from, to| instance.weight(from, to)))?
        .with_city_names(names)?
        .with_labels(|labels| labels.unit = instance.unit().map(str::to_owned))
        .with_path(instance.path().and_then(|ends| ends.start), Some(n))?
        .with_precedences(instance.precedences())
}

fn window(pair: &Value) -> Result<[f64; 2]> {
    match pair[0].as_f64().zip(pair[1].as_f64()) {
        Some((open, close)) if open <= close => Ok([open, close]),
        Some(_) => Err(bad_input!("its time window closes before it opens")),
        None if pair.is_null() => Ok(ALWAYS),
        None => Err(bad_input!("its time window is not two numbers")),
    }
}
