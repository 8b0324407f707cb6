//! VROOM's problems, as one route of the first vehicle.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};
use tourbound_model::{Instance, Result, bad_input, check_matrix_size, ensure};

use super::services::{Element, assemble, choose, list, other_measures};
use super::vroom_rules;
use crate::options::ReadOptions;
use crate::read::decode::units::SECONDS;
use crate::read::geo::places::{Place, Places, told_apart};
use crate::read::input::Input;
use crate::read::inventory::Inventory;

/// `parse` looks into the last four itself.
pub(crate) const KEYS: &[&str] =
    &["matrix", "options", "matrices", "vehicles", "jobs", "shipments"];
const VEHICLE_KEYS: &[&str] =
    &["id", "description", "profile", "type", "start", "start_index", "end", "end_index"];
const JOB_KEYS: &[&str] = &["id", "description", "location", "location_index"];

pub(crate) fn is_problem(root: &Value) -> bool {
    root["vehicles"].is_array()
        && (root["jobs"].is_array() || root["shipments"].is_array() || root["matrices"].is_object())
}

/// The cities are the places of its jobs and of its vehicle,
/// which may be fewer than its matrix has.
pub(crate) fn parse(root: &Value, options: &ReadOptions) -> Result<Input> {
    let vehicle = &root["vehicles"][0];
    let jobs = vroom_rules::tasks(root);
    let profile = root["matrices"].as_object().and_then(|all| {
        let is_implied = all.len() == 1 && vehicle["profile"].is_null();
        let only = if is_implied { all.values().next() } else { None };
        all.get(vehicle["profile"].as_str().unwrap_or("car")).or(only)
    });
    ensure!(
        profile.is_some() || root["matrices"].is_null(),
        Input,
        "the vehicle's profile has no matrix"
    );
    let has_matrix = profile.is_some() || root["matrix"].is_array();
    let suffix = if has_matrix { "_index" } else { "" };
    let ends = ["start", "end"].map(|end| &vehicle[format!("{end}{suffix}")]);
    let location = format!("location{suffix}");
    let has_rules = vroom_rules::applies(root, options) && !jobs.is_empty();
    let mut stops: Vec<&Value> = ends.into_iter().filter(|end| !end.is_null()).collect();
    stops.dedup();
    stops.extend(jobs.iter().map(|job| &job[&location]));
    if !has_rules {
        stops.sort_by_key(|stop| stop.as_u64());
        let mut seen = HashSet::new();
        stops.retain(|stop| seen.insert(stop.to_string()));
    }
    let (mut input, durations) = if has_matrix {
        let is_timed = has_rules && vroom_rules::has_windows(root);
        from_matrix(root, profile, (!jobs.is_empty()).then_some(&stops), is_timed, options)?
    } else {
        (from_places(&stops, options)?, None)
    };
    let [start, end] = ends.map(|end| {
        if jobs.is_empty() && has_matrix {
            end.as_u64().map(|at| at as usize)
        } else {
            stops.iter().position(|&stop| stop == end)
        }
    });
    if ends[0] != ends[1] {
        input.instance = input.instance.with_path(start, end)?;
        input.reading += ", paths between the vehicle's ends";
    } else if let Some(depot) = start {
        input.instance = input.instance.with_start(depot)?;
    } else if has_rules {
        input.instance = input.instance.with_path(None, None)?;
    }
    if has_matrix
        && !jobs.is_empty()
        && let Some(degrees) = places_beside_matrix(root, &stops)
    {
        input.instance = input.instance.with_degrees(degrees);
    }
    input.time_unit = Some(SECONDS);
    input.instance = if has_rules {
        vroom_rules::attach(input.instance, root, durations, options)?
    } else {
        with_labels(input.instance, &stops, &jobs, &location)?
    };
    let unused = inventory(root, has_rules);
    let warning = (!has_rules && unused.unused.iter().any(|part| part.is_rule)).then(|| {
        "the result is for one route of the first vehicle, without capacities, skills or time \
         windows"
            .to_owned()
    });
    Ok(input.warned(warning).ignoring(unused))
}

fn degrees(location: &Value) -> Option<[f64; 2]> {
    Some([location[1].as_f64()?, location[0].as_f64()?])
}

fn from_places(stops: &[&Value], options: &ReadOptions) -> Result<Input> {
    let place = |stop: &&Value| Some(Place { name: String::new(), degrees: degrees(stop)? });
    let points = stops.iter().map(place).collect::<Option<_>>();
    let points = points.ok_or_else(|| bad_input!("a job has no location"))?;
    Places::of_points(points).into_input("a VROOM problem", Inventory::nothing_unused(), options)
}

/// The place of each index, if the vehicle and the tasks give both.
fn places_beside_matrix(root: &Value, indices: &[&Value]) -> Option<Vec<[f64; 2]>> {
    let vehicle = &root["vehicles"][0];
    let tasks = vroom_rules::tasks(root).into_iter().map(|task| (task, "location"));
    let mut places = HashMap::new();
    for (holder, key) in tasks.chain([(vehicle, "start"), (vehicle, "end")]) {
        places.extend(holder[format!("{key}_index")].as_u64().zip(degrees(&holder[key])));
    }
    indices.iter().map(|index| places.get(&index.as_u64()?).copied()).collect()
}

/// The matrix of some stops, or of all its places.
/// If it `is_timed` by other durations, those come with it.
fn from_matrix(
    root: &Value,
    profile: Option<&Value>,
    stops: Option<&Vec<&Value>>,
    is_timed: bool,
    options: &ReadOptions,
) -> Result<(Input, Option<Vec<f64>>)> {
    let mut present: Vec<&str> = ["durations", "distances", "costs"]
        .into_iter()
        .filter(|key| profile.is_some_and(|profile| profile[key].is_array()))
        .collect();
    let (key, matrix) = match profile {
        Some(profile) => choose(&present, options).map(|key| (key, &profile[key]))?,
        None => ("durations", &root["matrix"]),
    };
    let places = list(matrix).len();
    let index = |stop: &&Value| stop.as_u64().map(|at| at as usize).filter(|&at| at < places);
    let indices: Option<Vec<usize>> =
        stops.map_or(Some((0..places).collect()), |stops| stops.iter().map(index).collect());
    let indices =
        indices.ok_or_else(|| bad_input!("a job or the vehicle has no index within the matrix"))?;
    let n = indices.len();
    check_matrix_size(n)?;
    ensure!(
        list(matrix).iter().all(|row| list(row).len() == places),
        Input,
        "the matrix of {key} is not square"
    );
    let pairs = || (0..n * n).map(|at| (at / n, at % n));
    let entry = |matrix: &Value, (u, v): (usize, usize)| matrix[indices[u]][indices[v]].as_f64();

    let mut durations = None;
    if let Some(profile) = profile
        && is_timed
        && present.contains(&"durations")
        && key != "durations"
    {
        let all =
            pairs().map(|pair| entry(&profile["durations"], pair)).collect::<Option<Vec<f64>>>();
        durations = Some(all.ok_or_else(|| bad_input!("the matrix of durations lacks a number"))?);
        present.retain(|&own| own != "durations");
    }
    let unit = match key {
        "durations" => "seconds",
        "distances" => "metres",
        _ => "units of cost",
    };
    let element = |pair| {
        entry(matrix, pair).map_or_else(|| Element::Failed("no number".to_owned()), Element::Road)
    };
    let elements = pairs().map(|(u, v)| (u, v, element((u, v)))).collect();
    let mut input = assemble(
        elements,
        &format!("the {key} of a VROOM problem"),
        unit,
        other_measures(&present, key),
    )?;
    let idle = (0..places).filter(|place| !indices.contains(place)).count();
    if idle > 0 {
        input.warnings.push(format!("{idle} places of the matrix have no job, and were left out"));
        input.inventory.add("the places that have no job".to_owned(), false);
        input.instance = input.instance.with_city_names(told_apart(
            indices.iter().map(|at| format!("index {at}")).collect(),
        ))?;
    }
    Ok((input, durations))
}

/// A place goes by the descriptions and the ids of its jobs,
/// whose key `location` says where they are.
fn with_labels(
    mut instance: Instance,
    stops: &[&Value],
    jobs: &[&Value],
    location: &str,
) -> Result<Instance> {
    let mut jobs_at = HashMap::<String, Vec<&Value>>::new();
    for job in jobs {
        jobs_at.entry(job[location].to_string()).or_default().push(job);
    }
    let field = |key: &str| -> Vec<String> {
        let text = |job: &&Value| {
            job[key].as_str().map(str::to_owned).or(job[key].as_number().map(ToString::to_string))
        };
        let of_stop = |stop: &&Value| {
            jobs_at.get(&stop.to_string()).map_or("depot".to_owned(), |jobs| {
                jobs.iter().filter_map(text).collect::<Vec<_>>().join("+")
            })
        };
        stops.iter().map(of_stop).collect()
    };
    if jobs.iter().any(|job| job["description"].is_string()) {
        instance = instance.with_city_names(told_apart(field("description")))?;
    }
    if !jobs.is_empty() && jobs.iter().all(|job| !job["id"].is_null()) {
        instance = instance.with_city_ids(field("id"))?;
    }
    Ok(instance)
}

/// Whatever else a vehicle or a job has is a rule.
fn inventory(root: &Value, has_rules: bool) -> Inventory {
    let vehicles = list(&root["vehicles"]);
    let mut known = Vec::new();
    known.extend(VEHICLE_KEYS.iter().map(|key| format!("vehicles.{key}")));
    known.extend(JOB_KEYS.iter().map(|key| format!("jobs.{key}")));
    if has_rules {
        known.extend(vroom_rules::KEYS.iter().map(|&key| key.to_owned()));
        for step in ["shipments.pickup", "shipments.delivery"] {
            let own: Vec<String> = known
                .iter()
                .filter_map(|path| Some(format!("{step}{}", path.strip_prefix("jobs")?)))
                .collect();
            known.extend(own);
        }
    }
    let own = json!({
        "vehicles": vehicles.first(),
        "jobs": root["jobs"],
        "shipments": root["shipments"],
    });
    let mut unused = Inventory::of_keys_where(
        &own,
        &known.iter().map(String::as_str).collect::<Vec<_>>(),
        |_| true,
    );
    if vehicles.len() > 1 {
        unused.add(format!("other vehicles ({})", vehicles.len() - 1), true);
    }
    let profile = own["vehicles"]["profile"].as_str();
    for (name, measures) in root["matrices"].as_object().into_iter().flatten() {
        if root["matrices"]
            .get(profile.unwrap_or("car"))
            .is_some_and(|own| !std::ptr::eq(own, measures))
        {
            unused.add(format!("key matrices.{name}"), false);
        } else {
            unused.merge(Inventory::of_keys(measures, &["durations", "distances", "costs"]));
        }
    }
    unused
}
