//! The precedences and windows of OR-Tools' data models, which count their cities from 0.

use serde_json::Value;
use tourbound_model::{Instance, Result, Window, bad_input, ensure};

use super::services::list;
use crate::options::ReadOptions;

const PAIRS: &str = "pickups_deliveries";
const WINDOWS: &str = "time_windows";
const TIMES: &str = "time_matrix";
const SERVICE_KEYS: [&str; 2] = ["service_times", "service_time"];
pub(crate) const KEYS: [&str; 2] = [PAIRS, WINDOWS];

/// The keys that it takes are added to `used`.
/// The rules of a fleet are not those of one route, and stay unused.
pub(crate) fn attach(
    mut instance: Instance,
    root: &Value,
    used: &mut Vec<String>,
    options: &ReadOptions,
) -> Result<Instance> {
    let is_fleet = root["num_vehicles"].as_f64().is_some_and(|count| count != 1.0)
        || list(&root["starts"]).len() > 1;
    if is_fleet {
        return Ok(instance);
    }
    let n = instance.cities();
    let city = |value: &Value| value.as_u64().map(|city| city as usize).filter(|&city| city < n);
    if let Some((start, end)) = city(&root["starts"][0]).zip(city(&root["ends"][0])) {
        instance = if start == end {
            instance.with_start(start)
        } else {
            instance.with_path(Some(start), Some(end))
        }?;
        used.extend(["starts", "ends"].map(str::to_owned));
    }
    if options.ignore_rules {
        return Ok(instance);
    }
    if !list(&root[PAIRS]).is_empty() {
        let pairs = pairs(root, PAIRS, &format!("cities from 0 to {}", n - 1), city)?;
        instance = instance.with_precedences(&pairs)?;
        used.push(PAIRS.to_owned());
    }
    if !list(&root[WINDOWS]).is_empty() {
        instance = with_windows(instance, root, used, options)?;
    }
    Ok(instance)
}

fn pairs<T>(
    root: &Value,
    key: &str,
    kind: &str,
    read: impl Fn(&Value) -> Option<T>,
) -> Result<Vec<(T, T)>> {
    let pair = |(entry, number): (&Value, usize)| {
        let pair = match list(entry) {
            [first, second] => read(first).zip(read(second)),
            _ => None,
        };
        pair.ok_or_else(|| {
            bad_input!("entry {number} of {key} is not a pair of {kind}")
                .or_try(&[("ignore_rules", "")])
        })
    };
    list(&root[key]).iter().zip(1..).map(pair).collect()
}

fn with_windows(
    instance: Instance,
    root: &Value,
    used: &mut Vec<String>,
    options: &ReadOptions,
) -> Result<Instance> {
    let n = instance.cities();
    let times = pairs(root, WINDOWS, "times", Value::as_f64)?;
    ensure!(times.len() == n, Input, "{WINDOWS} has {} entries for {n} cities", times.len());
    let mut windows: Vec<Window> =
        times.into_iter().map(|(open, close)| Window::new(open, close)).collect();
    // The depot's window limits the departure alone, and leaving as it opens is never worse.
    if instance.path().is_none() {
        windows[instance.constraints().start].close = f64::INFINITY;
    }
    if let Some(key) = SERVICE_KEYS.into_iter().find(|&key| !root[key].is_null()) {
        for (city, window) in windows.iter_mut().enumerate() {
            // One number is for all but the depot.
            let for_all = root[key]
                .as_f64()
                .map(|service| if city == instance.constraints().start { 0.0 } else { service });
            let is_by_city = list(&root[key]).len() == n;
            let own = if is_by_city { root[key][city].as_f64() } else { None };
            window.service =
                own.or(for_all).ok_or_else(|| bad_input!("{key} is not a number for each city"))?;
        }
        used.push(key.to_owned());
    }
    used.push(WINDOWS.to_owned());
    // Beside distances, the times are a matrix of their own.
    if root[TIMES].is_null() || used.iter().any(|key| key == TIMES) {
        return instance.with_windows(windows, options.speed);
    }
    used.push(TIMES.to_owned());
    let times =
        list(&root[TIMES]).iter().flat_map(list).map(Value::as_f64).collect::<Option<Vec<f64>>>();
    let times = times.ok_or_else(|| bad_input!("{TIMES} has an entry that is no number"))?;
    instance
        .with_windows(windows, Some(1.0))?
        .with_travel_times(times)
        .map_err(|error| error.at(TIMES))
}
