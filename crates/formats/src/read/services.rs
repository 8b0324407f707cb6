//! The matrices of routing services that have a form of their own: Google's two, Valhalla's and VROOM's.
//! OSRM, openrouteservice and GraphHopper send plain matrices under a key, which `json` reads.

use serde_json::Value;
use tourbound_model::{Instance, Result, bad_input, check_matrix_size, ensure};

use super::input::{Input, ReadOptions};
use super::places::{Place, Places, told_apart};
use super::text::quoted;

/// What a service says of one pair.
enum Element {
    Road(f64),
    NoRoute,
    Failed(String),
}

/// `None` unless the document is one of theirs.
pub(super) fn parse(root: &Value, options: &ReadOptions) -> Option<Result<Input>> {
    if root["origin_addresses"].is_array() || root["rows"][0]["elements"].is_array() {
        Some(distance_matrix(root, options))
    } else if list(root).iter().any(|element| element.get("originIndex").or(element.get("destinationIndex")).is_some())
    {
        Some(route_matrix(list(root), options))
    } else if root["sources_to_targets"].is_array() {
        Some(valhalla(root, options))
    } else {
        (root["vehicles"].is_array() && (root["jobs"].is_array() || root["matrices"].is_object()))
            .then(|| vroom(root, options))
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Which of the measures that a response has is meant.
pub(super) fn choose<'a>(present: &[&'a str], options: &ReadOptions) -> Result<&'a str> {
    let flags = present.iter().map(|key| format!("`columns = {key}`")).collect::<Vec<_>>().join(" or ");
    match (present, &options.columns[..]) {
        ([], _) => Err(bad_input!("the response has no distances or durations")),
        ([only], []) => Ok(only),
        (_, []) => Err(bad_input!("the response has several measures; add {flags}")),
        (_, [asked, ..]) => {
            let found =
                present.iter().find(|key| key.trim_end_matches('s').eq_ignore_ascii_case(asked.trim_end_matches('s')));
            found.copied().ok_or_else(|| bad_input!("the response has no {}; use {flags}", quoted(asked)))
        }
    }
}

/// `elements` are from, to and what is known of the way. Each pair must be there.
fn assemble(elements: Vec<(usize, usize, Element)>, source: &str, unit: &str) -> Result<Input> {
    let [origins, destinations] =
        [0, 1].map(|end| elements.iter().map(|pair| [pair.0, pair.1][end].saturating_add(1)).max().unwrap_or(0));
    ensure!(
        origins == destinations,
        Input,
        "there are {origins} origins and {destinations} destinations, so the table is not of one set of cities"
    );
    check_matrix_size(origins)?;
    let n = origins;
    ensure!(
        elements.len() >= n * (n - 1),
        Input,
        "{n} stops need {} elements, but there are {}",
        n * n,
        elements.len()
    );
    let (mut weights, mut failures) = (vec![f64::NAN; n * n], Vec::new());
    for (from, to, element) in elements.into_iter().filter(|pair| pair.0 != pair.1) {
        ensure!(
            weights[from * n + to].is_nan(),
            Input,
            "the element from stop {} to stop {} is there twice",
            from + 1,
            to + 1
        );
        weights[from * n + to] = if let Element::Road(weight) = element { weight } else { f64::INFINITY };
        if let Element::Failed(cause) = element {
            failures.push(format!("from stop {} to stop {} with {}", from + 1, to + 1, quoted(&cause)));
        }
    }
    if let Some(at) = (0..n * n).find(|at| at % (n + 1) != 0 && weights[*at].is_nan()) {
        return Err(bad_input!("there is no element from stop {} to stop {}", at / n + 1, at % n + 1));
    }
    let warning = failures
        .first()
        .map(|first| format!("{} of the elements failed and were taken as no road, the first {first}", failures.len()));
    Ok(Input::new(Instance::from_matrix(n, weights)?.with_unit(unit), format!("{source}, in {unit}")).warned(warning))
}

/// Google's Distance Matrix API.
fn distance_matrix(root: &Value, options: &ReadOptions) -> Result<Input> {
    let status = root["status"].as_str().unwrap_or("OK");
    ensure!(status == "OK", Input, "this is an error response, with the status {}", quoted(status));
    let all = || {
        list(&root["rows"]).iter().enumerate().flat_map(|(from, row)| {
            list(&row["elements"]).iter().enumerate().map(move |(to, element)| (from, to, element))
        })
    };
    let present = ["distance", "duration", "duration_in_traffic"]
        .into_iter()
        .filter(|key| all().any(|pair| pair.2[key].is_object()));
    let key = choose(&present.collect::<Vec<_>>(), options)?;
    let judge = |element: &Value| match (element["status"].as_str().unwrap_or("OK"), element[key]["value"].as_f64()) {
        ("OK", Some(weight)) => Element::Road(weight),
        ("OK", None) => Element::Failed(format!("no {key}")),
        ("ZERO_RESULTS", _) => Element::NoRoute,
        (status, _) => Element::Failed(status.to_owned()),
    };
    let elements = all().map(|(from, to, element)| (from, to, judge(element))).collect();
    let mut input = assemble(
        elements,
        &format!("the {key} of a Google distance matrix"),
        if key == "distance" { "metres" } else { "seconds" },
    )?;
    let (origins, destinations) = (list(&root["origin_addresses"]), list(&root["destination_addresses"]));
    ensure!(
        origins == destinations,
        Input,
        "the origins and the destinations differ, so the table is not of one set of cities"
    );
    if !origins.is_empty() {
        input.instance = input
            .instance
            .with_city_names(told_apart(origins.iter().map(|name| name.as_str().unwrap_or("").to_owned()).collect()))?;
    }
    Ok(input)
}

/// Google's Routes API. Its elements come in any order, and a field that is 0 is left out.
fn route_matrix(all: &[Value], options: &ReadOptions) -> Result<Input> {
    let fields = [("distance", "distanceMeters"), ("duration", "duration"), ("staticDuration", "staticDuration")];
    let present: Vec<&str> = fields
        .iter()
        .filter(|field| all.iter().any(|element| !element[field.1].is_null()))
        .map(|field| field.0)
        .collect();
    let asked = ReadOptions {
        columns: options.columns.iter().map(|key| key.replace("Meters", "")).collect(),
        ..ReadOptions::default()
    };
    let key = choose(&present, &asked)?;
    let judge = |element: &Value| {
        let seconds = || element[key].as_str()?.strip_suffix('s')?.parse().ok();
        let is_found = element["condition"] == "ROUTE_EXISTS" || !element["duration"].is_null();
        let weight =
            if key == "distance" { element["distanceMeters"].as_f64().or(is_found.then_some(0.0)) } else { seconds() };
        match (element["status"]["code"].as_i64().unwrap_or(0), weight) {
            (0, _) if element["condition"] == "ROUTE_NOT_FOUND" => Element::NoRoute,
            (0, Some(weight)) => Element::Road(weight),
            (0, None) => Element::Failed(format!("no {key}")),
            (code, _) => {
                Element::Failed(element["status"]["message"].as_str().map_or(format!("code {code}"), str::to_owned))
            }
        }
    };
    let index = |element: &Value, key: &str| element[key].as_u64().unwrap_or(0) as usize;
    let elements =
        all.iter().map(|element| (index(element, "originIndex"), index(element, "destinationIndex"), judge(element)));
    assemble(
        elements.collect(),
        &format!("the {key} of a Google route matrix"),
        if key == "distance" { "metres" } else { "seconds" },
    )
}

/// Valhalla's verbose form, in which null marks a pair without a route.
fn valhalla(root: &Value, options: &ReadOptions) -> Result<Input> {
    let rows = list(&root["sources_to_targets"]);
    let all = || rows.iter().flat_map(|row| row.as_array().map_or(std::slice::from_ref(row), Vec::as_slice));
    let present: Vec<&str> =
        ["distance", "time"].into_iter().filter(|key| all().any(|element| element.get(key).is_some())).collect();
    let asked = ReadOptions {
        columns: options.columns.iter().map(|key| key.replace("duration", "time")).collect(),
        ..ReadOptions::default()
    };
    let key = choose(&present, &asked)?;
    let index =
        |element: &Value, key: &str, by_place: usize| element[key].as_u64().map_or(by_place, |index| index as usize);
    let element = |(at, element): (usize, &Value)| {
        let weight = element[key].as_f64().map_or(Element::NoRoute, Element::Road);
        (index(element, "from_index", at / rows.len()), index(element, "to_index", at % rows.len()), weight)
    };
    let unit = if key == "time" { "seconds" } else { root["units"].as_str().unwrap_or("kilometers") };
    assemble(all().enumerate().map(element).collect(), &format!("the {key} of a Valhalla matrix"), unit)
}

/// VROOM's input. The cities are the places of its jobs and of its vehicle, which may be fewer than its matrix has.
fn vroom(root: &Value, options: &ReadOptions) -> Result<Input> {
    let (vehicles, jobs) = (list(&root["vehicles"]), list(&root["jobs"]));
    ensure!(
        list(&root["shipments"]).is_empty(),
        Input,
        "this VROOM problem has shipments, whose order of pickup and delivery a tour cannot respect"
    );
    let vehicle = vehicles.first().unwrap_or(&Value::Null);
    let profile = root["matrices"].as_object().and_then(|all| {
        all.get(vehicle["profile"].as_str().unwrap_or("car")).or(all.values().next().filter(|_| all.len() == 1))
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
        )?;
        if indices.len() < list(matrix).len() {
            input.warnings.push(format!(
                "{} places of the matrix have no job, and were left out",
                list(matrix).len() - indices.len()
            ));
            input.instance =
                input.instance.with_city_names(indices.iter().map(|at| format!("index {at}")).collect())?;
        }
        input
    } else {
        let place =
            |stop: &&Value| Some(Place { name: String::new(), degrees: [stop[1].as_f64()?, stop[0].as_f64()?] });
        let points =
            stops.iter().map(place).collect::<Option<_>>().ok_or_else(|| bad_input!("a job has no location"))?;
        Places { points, ..Places::default() }.into_input("a VROOM problem", options)?
    };
    if ends[0] != ends[1] {
        let [start, end] = ends.map(|end| {
            if jobs.is_empty() && has_matrix {
                end.as_u64().map(|at| at as usize)
            } else {
                stops.iter().position(|&stop| stop == end)
            }
        });
        input.instance = input.instance.with_path(start, end)?;
        input.reading += ", paths between the vehicle's ends";
    }
    let is_plain = |item: &Value| {
        ["time_window", "time_windows", "capacity", "skills", "breaks"].iter().all(|key| item[key].is_null())
    };
    let has_more = vehicles.len() > 1 || !vehicles.iter().chain(jobs).all(is_plain);
    Ok(input.warned(has_more.then(|| {
        "the result is for one route of the first vehicle, without capacities, skills or time windows".to_owned()
    })))
}
