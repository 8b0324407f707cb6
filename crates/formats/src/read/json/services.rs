//! The matrices of routing services that have a form of their own: Google's two, and Valhalla's.
//! OSRM, openrouteservice and GraphHopper send plain matrices under a key, which `json` reads.

use serde_json::Value;
use tourbound_model::{Instance, Result, bad_input, check_matrix_size, ensure};

use crate::options::ReadOptions;
use crate::read::decode::text::quoted;
use crate::read::geo::places::told_apart;
use crate::read::input::Input;
use crate::read::inventory::Inventory;

/// What a service says of one pair.
pub(crate) enum Element {
    Road(f64),
    NoRoute,
    Failed(String),
}

/// The paths that each reader uses or knows to be harmless.
const DISTANCE_MATRIX_KEYS: &[&str] = &[
    "status",
    "origin_addresses",
    "destination_addresses",
    "rows.elements.status",
    "rows.elements.distance",
    "rows.elements.duration",
    "rows.elements.duration_in_traffic",
];
const ROUTE_MATRIX_KEYS: &[&str] = &[
    "originIndex",
    "destinationIndex",
    "status",
    "condition",
    "distanceMeters",
    "duration",
    "staticDuration",
    "localizedValues",
];
const VALHALLA_KEYS: &[&str] = &[
    "units",
    "algorithm",
    "id",
    "sources.lat",
    "sources.lon",
    "targets.lat",
    "targets.lon",
    "sources_to_targets.distance",
    "sources_to_targets.time",
    "sources_to_targets.from_index",
    "sources_to_targets.to_index",
];

/// `None` unless the document is one of theirs.
/// With the instance come the paths that are accounted for.
pub(crate) fn parse(
    root: &Value,
    options: &ReadOptions,
) -> Option<(Result<Input>, &'static [&'static str])> {
    if root["origin_addresses"].is_array() || root["rows"][0]["elements"].is_array() {
        Some((distance_matrix(root, options), DISTANCE_MATRIX_KEYS))
    } else if list(root)
        .iter()
        .any(|element| element.get("originIndex").or(element.get("destinationIndex")).is_some())
    {
        Some((route_matrix(list(root), options), ROUTE_MATRIX_KEYS))
    } else {
        root["sources_to_targets"].is_array().then(|| (valhalla(root, options), VALHALLA_KEYS))
    }
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Which of the measures that a response has is meant.
pub(crate) fn choose<'a>(present: &[&'a str], options: &ReadOptions) -> Result<&'a str> {
    match (present, &options.columns[..]) {
        ([], _) => Err(bad_input!("the response has no distances or durations")),
        ([only], []) => Ok(only),
        (_, []) => {
            Err(bad_input!("the response has several measures").or_try_each("columns", present))
        }
        (_, [asked, ..]) => {
            let found = present.iter().find(|key| {
                key.trim_end_matches('s').eq_ignore_ascii_case(asked.trim_end_matches('s'))
            });
            found.copied().ok_or_else(|| {
                bad_input!("the response has no {}", quoted(asked)).or_try_each("columns", present)
            })
        }
    }
}

/// The measures of a response besides the chosen one.
pub(crate) fn other_measures(present: &[&str], chosen: &str) -> Inventory {
    let mut unused = Inventory::nothing_unused();
    for key in present.iter().filter(|&&key| key != chosen) {
        unused.add(format!("key {key}"), false);
    }
    unused
}

/// `elements` are from, to and what is known of the way. Each pair must be there.
pub(crate) fn assemble(
    elements: Vec<(usize, usize, Element)>,
    source: &str,
    unit: &str,
    unused: Inventory,
) -> Result<Input> {
    let [origins, destinations] = [0, 1].map(|end| {
        elements.iter().map(|pair| [pair.0, pair.1][end].saturating_add(1)).max().unwrap_or(0)
    });
    ensure!(
        origins == destinations,
        Input,
        "there are {origins} origins and {destinations} destinations, so the table is not of \
         one set of cities"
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
    let mut weights = vec![f64::NAN; n * n];
    let mut failures = Vec::new();
    for (from, to, element) in elements.into_iter().filter(|pair| pair.0 != pair.1) {
        ensure!(
            weights[from * n + to].is_nan(),
            Input,
            "the element from stop {} to stop {} is there twice",
            from + 1,
            to + 1
        );
        weights[from * n + to] =
            if let Element::Road(weight) = element { weight } else { f64::INFINITY };
        if let Element::Failed(cause) = element {
            failures.push(format!(
                "from stop {} to stop {} with {}",
                from + 1,
                to + 1,
                quoted(&cause)
            ));
        }
    }
    if let Some(at) = (0..n * n).find(|at| at % (n + 1) != 0 && weights[*at].is_nan()) {
        return Err(bad_input!(
            "there is no element from stop {} to stop {}",
            at / n + 1,
            at % n + 1
        ));
    }
    let warning = failures.first().map(|first| {
        format!(
            "{} of the elements failed and were taken as no road, the first {first}",
            failures.len()
        )
    });
    Ok(Input::new(
        Instance::from_matrix(n, weights)?.with_unit(unit),
        format!("{source}, in {unit}"),
        unused,
    )
    .warned(warning))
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
        .filter(|key| all().any(|pair| pair.2[key].is_object()))
        .collect::<Vec<_>>();
    let key = choose(&present, options)?;
    let judge = |element: &Value| match (
        element["status"].as_str().unwrap_or("OK"),
        element[key]["value"].as_f64(),
    ) {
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
        other_measures(&present, key),
    )?;
    let origins = list(&root["origin_addresses"]);
    let destinations = list(&root["destination_addresses"]);
    ensure!(
        origins == destinations,
        Input,
        "the origins and the destinations differ, so the table is not of one set of cities"
    );
    if !origins.is_empty() {
        input.instance = input.instance.with_city_names(told_apart(
            origins.iter().map(|name| name.as_str().unwrap_or("").to_owned()).collect(),
        ))?;
    }
    Ok(input)
}

/// Google's Routes API. Its elements come in any order, and a field that is 0 is left out.
fn route_matrix(all: &[Value], options: &ReadOptions) -> Result<Input> {
    let fields = [
        ("distance", "distanceMeters"),
        ("duration", "duration"),
        ("staticDuration", "staticDuration"),
    ];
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
        // Some clients write the conditions as their numbers.
        let condition =
            |name: &str, number: u8| element["condition"] == name || element["condition"] == number;
        let is_found = condition("ROUTE_EXISTS", 1) || !element["duration"].is_null();
        let weight = if key == "distance" {
            element["distanceMeters"].as_f64().or(is_found.then_some(0.0))
        } else {
            seconds()
        };
        match (element["status"]["code"].as_i64().unwrap_or(0), weight) {
            (0, _) if condition("ROUTE_NOT_FOUND", 2) => Element::NoRoute,
            (0, Some(weight)) => Element::Road(weight),
            (0, None) => Element::Failed(format!("no {key}")),
            (code, _) => Element::Failed(
                element["status"]["message"].as_str().map_or(format!("code {code}"), str::to_owned),
            ),
        }
    };
    let index = |element: &Value, key: &str| element[key].as_u64().unwrap_or(0) as usize;
    let elements = all.iter().map(|element| {
        (index(element, "originIndex"), index(element, "destinationIndex"), judge(element))
    });
    assemble(
        elements.collect(),
        &format!("the {key} of a Google route matrix"),
        if key == "distance" { "metres" } else { "seconds" },
        other_measures(&present, key),
    )
}

/// Valhalla's verbose form, in which null marks a pair without a route.
fn valhalla(root: &Value, options: &ReadOptions) -> Result<Input> {
    let rows = list(&root["sources_to_targets"]);
    let all = || {
        rows.iter().flat_map(|row| row.as_array().map_or(std::slice::from_ref(row), Vec::as_slice))
    };
    let present: Vec<&str> = ["distance", "time"]
        .into_iter()
        .filter(|key| all().any(|element| element.get(key).is_some()))
        .collect();
    let asked = ReadOptions {
        columns: options.columns.iter().map(|key| key.replace("duration", "time")).collect(),
        ..ReadOptions::default()
    };
    let key = choose(&present, &asked)?;
    let index = |element: &Value, key: &str, by_place: usize| {
        element[key].as_u64().map_or(by_place, |index| index as usize)
    };
    let element = |(at, element): (usize, &Value)| {
        let weight = element[key].as_f64().map_or(Element::NoRoute, Element::Road);
        (
            index(element, "from_index", at / rows.len()),
            index(element, "to_index", at % rows.len()),
            weight,
        )
    };
    let unit =
        if key == "time" { "seconds" } else { root["units"].as_str().unwrap_or("kilometers") };
    assemble(
        all().enumerate().map(element).collect(),
        &format!("the {key} of a Valhalla matrix"),
        unit,
        other_measures(&present, key),
    )
}
