//! JSON: matrices, OSRM table responses, lists of points or edges, and GeoJSON.

use serde_json::{Map, Value};

use super::table::Table;
use super::text::quoted;
use super::{Format, Input, ReadOptions, from_table};
use crate::error::{Result, bad_input, ensure};
use crate::instance::Instance;

const MATRIX_KEYS: [&str; 10] = [
    "distance",
    "distances",
    "distancematrix",
    "duration",
    "durations",
    "durationmatrix",
    "timematrix",
    "matrix",
    "weights",
    "costs",
];

pub(super) fn is_json(text: &str) -> bool {
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    match letters.next() {
        Some('{') => true,
        Some('[') => letters.next().is_none_or(|second| !second.is_alphabetic()),
        _ => false,
    }
}

/// The parser refuses nesting deeper than 128 levels.
pub(super) fn value(text: &str) -> Result<Value> {
    serde_json::from_str(text).map_err(|cause| bad_input!("this is not valid JSON: {cause}"))
}

/// The table in a JSON file, whatever it means.
pub(super) fn table(text: &str) -> Result<Table> {
    to_table(main_part(&value(text)?, None)?.1)
}

pub(super) fn parse(text: &str, options: &ReadOptions) -> Result<Input> {
    let root = value(text)?;
    if let Some(kind) = root["type"]
        .as_str()
        .filter(|kind| ["FeatureCollection", "Feature", "GeometryCollection", "MultiPoint"].contains(kind))
    {
        let mut table = Table::default();
        table.push(0, ["name", "longitude", "latitude"]);
        geographic_rows(&root, "", &mut table, &mut 0)?;
        let input = from_table(&table, &ReadOptions { metric: options.metric, ..ReadOptions::default() })?;
        let how =
            input.instance.points().map(|(metric, _)| super::plane_or_globe::describe(metric)).unwrap_or_default();
        return Ok(Input::new(input.instance, format!("the points of a GeoJSON {kind}, {how}")));
    }
    if let Some(code) = root["code"].as_str() {
        ensure!(code == "Ok", Input, "this is an error response, with the code {}", quoted(code));
    }
    let chosen = options.columns.first().filter(|key| options.columns.len() == 1 && root.get(key).is_some());
    let (key, part) = main_part(&root, chosen)?;
    let mut options =
        ReadOptions { columns: if chosen.is_some() { Vec::new() } else { options.columns.clone() }, ..options.clone() };
    if key.is_some_and(is_matrix_key) {
        options.format = options.format.or(Some(Format::Matrix));
    }
    let place = key.map_or("JSON".to_owned(), |key| format!("the JSON key {}", quoted(key)));
    let mut input = from_table(&to_table(part)?, &options)
        .map_err(|error| error.at(format!("{place}, with an entry to a line")))?;
    let is_osrm = root.get("sources").is_some() || root["code"] == "Ok";
    let unit = match key.filter(|_| is_osrm) {
        Some("durations") => ", in seconds",
        Some("distances") => ", in metres",
        _ => "",
    };
    input.reading += &format!(", from {place}{unit}");
    let locations =
        |key: &str| root[key].as_array().map(|all| all.iter().map(|stop| &stop["location"]).collect::<Vec<_>>());
    let ends = locations("sources").zip(locations("destinations"));
    ensure!(
        ends.is_none_or(|(from, to)| from == to),
        Input,
        "the sources and the destinations differ, so the table is not of one set of cities"
    );
    input.instance = with_companions(input.instance, &root)?;
    Ok(input)
}

fn is_matrix_key(key: &str) -> bool {
    MATRIX_KEYS.contains(&key.to_lowercase().replace(['_', '-', ' '], "").as_str())
}

/// The part that holds the instance, and its key.
fn main_part<'a>(root: &'a Value, chosen: Option<&'a String>) -> Result<(Option<&'a str>, &'a Value)> {
    let Some(object) = root.as_object() else { return Ok((None, root)) };
    let tables = object.iter().filter(|(_, value)| value[0].is_array() || value[0].is_object());
    let matrices: Vec<&String> = tables.clone().map(|entry| entry.0).filter(|key| is_matrix_key(key)).collect();
    let keys = chosen.map_or_else(
        || if matrices.is_empty() { tables.map(|entry| entry.0).collect() } else { matrices },
        |key| vec![key],
    );
    match keys[..] {
        [] => Ok((None, root)),
        [key] => Ok((Some(key), &object[key])),
        [first, second, ..] => Err(bad_input!(
            "both {} and {} could be meant; add --columns {first} or --columns {second}",
            quoted(first),
            quoted(second)
        )),
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(_) | Value::Object(_) => String::new(),
        other => other.to_string(),
    }
}

/// A record's fields, with those of nested records and short lists brought to the top.
fn fields(record: &Map<String, Value>) -> Vec<(String, String)> {
    let spread = |(key, value): (&String, &Value)| match value {
        Value::Object(inner) => fields(inner),
        Value::Array(items) => items.iter().take(4).map(|item| (key.clone(), cell(item))).collect(),
        _ => vec![(key.clone(), cell(value))],
    };
    record.iter().flat_map(spread).collect()
}

fn to_table(part: &Value) -> Result<Table> {
    let mut table = Table::default();
    let entries: Vec<(Option<&String>, &Value)> = match part {
        Value::Array(items) => items.iter().map(|item| (None, item)).collect(),
        Value::Object(object) => object.iter().map(|(key, item)| (Some(key), item)).collect(),
        _ => Vec::new(),
    };
    if part["x"].is_array() || part["lat"].is_array() || part["latitude"].is_array() {
        // Columns, not rows.
        let columns: Vec<(&String, &Vec<Value>)> =
            entries.iter().filter_map(|&(key, item)| key.zip(item.as_array())).take(16).collect();
        table.push(0, columns.iter().map(|column| column.0));
        for at in 0..columns.iter().map(|column| column.1.len()).max().unwrap_or(0) {
            table.push(at + 1, columns.iter().map(|column| column.1.get(at).map_or(String::new(), cell)));
        }
        return Ok(table);
    }
    let header = entries.first().and_then(|entry| entry.1.as_object()).map(fields).unwrap_or_default();
    table.push(
        0,
        entries
            .first()
            .and_then(|entry| entry.0)
            .map(|_| "")
            .into_iter()
            .chain(header.iter().map(|field| field.0.as_str())),
    );
    for (&(label, entry), line) in entries.iter().zip(1..) {
        let cells: Vec<String> = match entry {
            Value::Array(items) => items.iter().map(cell).collect(),
            Value::Object(record) if !header.is_empty() => {
                let mut own = fields(record);
                let mut take = |key: &String| own.iter().position(|field| field.0 == *key).map(|at| own.remove(at).1);
                header.iter().map(|field| take(&field.0).unwrap_or_default()).collect()
            }
            _ => {
                return Err(bad_input!(
                    "entry {line} of the JSON is no row: expected a matrix, a list of points, an OSRM table or GeoJSON"
                ));
            }
        };
        ensure!(
            cells.iter().any(|cell| cell.contains(|letter: char| letter.is_ascii_digit())),
            Input,
            "entry {line} of the JSON has no numbers"
        );
        table.push(line, label.into_iter().chain(&cells));
    }
    Ok(table)
}

fn geographic_rows(item: &Value, name: &str, table: &mut Table, count: &mut usize) -> Result<()> {
    let list = |key: &str| item[key].as_array().map_or(&[][..], Vec::as_slice);
    let mut push = |position: &Value| {
        *count += 1;
        ensure!(
            position[0].is_number() && position[1].is_number(),
            Input,
            "point {count} has no longitude and latitude"
        );
        table.push(*count, [name.to_owned(), cell(&position[0]), cell(&position[1])]);
        Ok(())
    };
    match item["type"].as_str().unwrap_or("missing") {
        "Point" => push(&item["coordinates"]),
        "MultiPoint" => list("coordinates").iter().try_for_each(push),
        "Feature" => geographic_rows(&item["geometry"], name_of(&item["properties"]).unwrap_or(""), table, count),
        "FeatureCollection" | "GeometryCollection" => list("features")
            .iter()
            .chain(list("geometries"))
            .try_for_each(|part| geographic_rows(part, name, table, count)),
        other => Err(bad_input!("the geometry after point {count} is {}, and only points are cities", quoted(other))),
    }
}

fn name_of(item: &Value) -> Option<&str> {
    let fields = || item.as_object().into_iter().flatten();
    let named = |wanted: &str| fields().find(|(key, _)| key.eq_ignore_ascii_case(wanted))?.1.as_str();
    item.as_str().or_else(|| ["name", "title", "label", "city"].into_iter().find_map(named))
}

/// Takes names and map positions from a list beside the matrix that has an entry for each city.
fn with_companions(mut instance: Instance, root: &Value) -> Result<Instance> {
    let n = instance.cities();
    for list in
        root.as_object().into_iter().flat_map(Map::values).filter_map(Value::as_array).filter(|list| list.len() == n)
    {
        let names: Option<Vec<String>> = list.iter().map(|item| name_of(item).map(str::to_owned)).collect();
        if let Some(names) =
            names.filter(|names| instance.city_names().is_none() && names.iter().any(|name| !name.is_empty()))
        {
            instance = instance.with_city_names(names)?;
        }
        let position = |item: &Value| {
            let longitude = item["lon"].as_f64().or(item["lng"].as_f64()).or(item["location"][0].as_f64())?;
            Some([longitude, item["lat"].as_f64().or(item["location"][1].as_f64())?])
        };
        if let Some(positions) = list.iter().map(position).collect::<Option<Vec<[f64; 2]>>>() {
            let squeeze = positions[0][1].to_radians().cos();
            instance = instance.with_drawing(positions.iter().map(|[east, north]| [east * squeeze, *north]).collect());
        }
    }
    Ok(instance)
}
