//! VROOM's problems, as one route of the first vehicle.

use serde_json::{Value, json};
use tourbound_model::{Result, bad_input, check_matrix_size, ensure};

use super::input::{Input, ReadOptions};
use super::inventory::Inventory;
use super::places::{Place, Places, told_apart};
use super::services::{Element, assemble, choose, list, other_measures};

/// `parse` looks into the last three itself.
pub(super) const KEYS: &[&str] = &["matrix", "options", "matrices", "vehicles", "jobs"];
const VEHICLE_KEYS: &[&str] = &["id", "description", "profile", "type", "start", "start_index", "end", "end_index"];
const JOB_KEYS: &[&str] = &["id", "description", "location", "location_index"];

pub(super) fn is_problem(root: &Value) -> bool {
    root["vehicles"].is_array() && (root["jobs"].is_array() || root["matrices"].is_object())
}

/// The cities are the places of its jobs and of its vehicle, which may be fewer than its matrix has.
pub(super) fn parse(root: &Value, options: &ReadOptions) -> Result<Input> {
    let (vehicles, jobs) = (list(&root["vehicles"]), list(&root["jobs"]));
    ensure!(
        list(&root["shipments"]).is_empty(),
        Input,
        "this VROOM problem has shipments, whose order of pickup and delivery a tour cannot respect"
    );
    let vehicle = vehicles.first().unwrap_or(&Value::Null);
    let profile = root["matrices"].as_object().and_then(|all| {
        let only = all.values().next().filter(|_| all.len() == 1 && vehicle["profile"].is_null());
        all.get(vehicle["profile"].as_str().unwrap_or("car")).or(only)
    });
    ensure!(profile.is_some() || root["matrices"].is_null(), Input, "the vehicle's profile has no matrix");
    let has_matrix = profile.is_some() || root["matrix"].is_array();
    let suffix = if has_matrix { "_index" } else { "" };
    let ends = ["start", "end"].map(|end| &vehicle[format!("{end}{suffix}")]);
    let mut stops: Vec<&Value> = ends
        .into_iter()
        .filter(|end| !end.is_null())
        .chain(jobs.iter().map(|job| &job[format!("location{suffix}")]))
        .collect();
    stops.sort_by_key(|stop| stop.as_u64());
    let mut seen = std::collections::HashSet::new();
    stops.retain(|stop| seen.insert(stop.to_string()));
    let mut input = if has_matrix {
        let present: Vec<&str> = ["durations", "distances", "costs"]
            .into_iter()
            .filter(|key| profile.is_some_and(|profile| profile[key].is_array()))
            .collect();
        let (key, matrix) = match profile {
            Some(profile) => choose(&present, options).map(|key| (key, &profile[key]))?,
            None => ("durations", &root["matrix"]),
        };
        let index = |stop: &&Value| stop.as_u64().map(|at| at as usize).filter(|&at| at < list(matrix).len());
        let indices: Option<Vec<usize>> =
            if jobs.is_empty() { Some((0..list(matrix).len()).collect()) } else { stops.iter().map(index).collect() };
        let indices = indices.ok_or_else(|| bad_input!("a job or the vehicle has no index within the matrix"))?;
        let entry = |from: usize, to: usize| {
            matrix[from][to].as_f64().map_or_else(|| Element::Failed("no number".to_owned()), Element::Road)
        };
        check_matrix_size(indices.len())?;
        ensure!(
            list(matrix).iter().all(|row| list(row).len() == list(matrix).len()),
            Input,
            "the matrix of {key} is not square"
        );
        let pairs = (0..indices.len().pow(2)).map(|at| (at / indices.len(), at % indices.len()));
        let unit = match key {
            "durations" => "seconds",
            "distances" => "metres",
            _ => "units of cost",
        };
        let mut input = assemble(
            pairs.map(|(u, v)| (u, v, entry(indices[u], indices[v]))).collect(),
            &format!("the {key} of a VROOM problem"),
            unit,
            other_measures(&present, key),
        )?;
        if indices.len() < list(matrix).len() {
            input.warnings.push(format!(
                "{} places of the matrix have no job, and were left out",
                list(matrix).len() - indices.len()
            ));
            input.inventory.add("the places that have no job".to_owned(), false);
            input.instance =
                input.instance.with_city_names(indices.iter().map(|at| format!("index {at}")).collect())?;
        }
        input
    } else {
        let place =
            |stop: &&Value| Some(Place { name: String::new(), degrees: [stop[1].as_f64()?, stop[0].as_f64()?] });
        let points =
            stops.iter().map(place).collect::<Option<_>>().ok_or_else(|| bad_input!("a job has no location"))?;
        Places::of_points(points).into_input("a VROOM problem", Inventory::nothing_unused(), options)?
    };
    // A place goes by the descriptions and the ids of its jobs.
    let mut jobs_at = std::collections::HashMap::<String, Vec<&Value>>::new();
    for job in jobs {
        jobs_at.entry(job[format!("location{suffix}")].to_string()).or_default().push(job);
    }
    let field = |key: &str| -> Vec<String> {
        let text =
            |job: &&Value| job[key].as_str().map(str::to_owned).or(job[key].as_number().map(ToString::to_string));
        let of_stop = |stop: &&Value| {
            jobs_at
                .get(&stop.to_string())
                .map_or("depot".to_owned(), |jobs| jobs.iter().filter_map(text).collect::<Vec<_>>().join("+"))
        };
        stops.iter().map(of_stop).collect()
    };
    if jobs.iter().any(|job| job["description"].is_string()) {
        input.instance = input.instance.with_city_names(told_apart(field("description")))?;
    }
    if !jobs.is_empty() && jobs.iter().all(|job| !job["id"].is_null()) {
        input.instance = input.instance.with_city_ids(field("id"))?;
    }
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
    }
    let unused = inventory(root);
    let warning = unused.unused.iter().any(|part| part.is_rule).then(|| {
        "the result is for one route of the first vehicle, without capacities, skills or time windows".to_owned()
    });
    Ok(input.warned(warning).ignoring(unused))
}

/// Whatever else a vehicle or a job has is a rule.
fn inventory(root: &Value) -> Inventory {
    let (vehicles, mut known) = (list(&root["vehicles"]), Vec::new());
    known.extend(VEHICLE_KEYS.iter().map(|key| format!("vehicles.{key}")));
    known.extend(JOB_KEYS.iter().map(|key| format!("jobs.{key}")));
    let own = json!({ "vehicles": vehicles.first(), "jobs": root["jobs"] });
    let mut unused = Inventory::of_keys_where(&own, &known.iter().map(String::as_str).collect::<Vec<_>>(), |_| true);
    if vehicles.len() > 1 {
        unused.add(format!("other vehicles ({})", vehicles.len() - 1), true);
    }
    let profile = own["vehicles"]["profile"].as_str();
    for (name, measures) in root["matrices"].as_object().into_iter().flatten() {
        if root["matrices"].get(profile.unwrap_or("car")).is_some_and(|own| !std::ptr::eq(own, measures)) {
            unused.add(format!("key matrices.{name}"), false);
        } else {
            unused.merge(Inventory::of_keys(measures, &["durations", "distances", "costs"]));
        }
    }
    unused
}
