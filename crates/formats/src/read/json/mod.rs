//! JSON: a matrix, points or edges, bare or under a key,
//! and the way to the forms that have their own readers.

pub(crate) mod companions;
pub(crate) mod data_model;
pub(crate) mod services;
#[cfg(test)]
mod tests;
pub(crate) mod vroom;
pub(crate) mod vroom_rules;

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value};
use tourbound_model::{Error, Result, bad_input, ensure};

use super::decode::number;
use super::decode::text::{has_word, quoted};
use super::geo::places::{Places, geojson_inventory};
use super::input::Input;
use super::inventory::{Inventory, states_rule};
use super::layouts::edges;
use super::layouts::evidence::from_table;
use super::table::Table;
use crate::options::{Format, ReadOptions};
use companions::places_of;

const MATRIX_KEYS: [&str; 11] = [
    "distance",
    "distances",
    "distancematrix",
    "duration",
    "durations",
    "durationmatrix",
    "timematrix",
    "times",
    "matrix",
    "weights",
    "costs",
];

/// What routing services say of their own work.
const SERVICE_KEYS: [&str; 9] =
    ["code", "info", "hints", "metadata", "units", "data_version", "algorithm", "status", "id"];

pub(super) fn is_json(text: &str) -> bool {
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    match letters.next() {
        Some('{') => true,
        Some('[') => letters.next().is_none_or(|second| !second.is_alphabetic()),
        _ => text.trim_start().starts_with("array([") || from_braces(text).is_some(),
    }
}

/// The parser refuses nesting deeper than 128 levels.
pub(super) fn value(text: &str) -> Result<Value> {
    let parsed = serde_json::from_str(text).or_else(|cause| {
        serde_json::from_str(&from_python(from_braces(text).as_deref().unwrap_or(text)))
            .map_err(|_| cause)
    });
    ensure!(
        parsed.is_ok() || !text.contains("..."),
        Input,
        "this array was cut short with \"...\" when it was printed; save it with numpy.save"
    );
    parsed.map_err(|cause| bad_input!("this is not valid JSON: {cause}"))
}

/// An array as C, C++ and Java write it, with brackets for its braces.
/// Its declaration and its outer braces may be there or not.
fn from_braces(text: &str) -> Option<String> {
    let text = text.trim().trim_end_matches([',', ';']);
    let (declaration, array) =
        text.ends_with('}').then(|| text.split_at(text.find('{').unwrap_or(0)))?;
    let is_declaration = declaration.is_empty() || declaration.trim_end().ends_with(['=', ']']);
    (is_declaration && array.starts_with('{') && !array.contains([':', '"', '\''])).then_some(())?;
    let rows = array.replace('{', "[").replace('}', "]");
    Some(if rows[1..].trim_start().starts_with('[') { rows } else { format!("[{rows}]") })
}

/// What Python and NumPy print, as JSON:
/// with tuples, single quotes, `nan`, `2.` and no commas between numbers.
fn from_python(text: &str) -> String {
    let text = text
        .trim()
        .strip_prefix("array(")
        .map_or(text, |rest| rest.rfind(']').map_or(rest, |end| &rest[..=end]));
    let mut json = String::new();
    let mut rest = text.trim();
    let mut follows_value = false;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            _ => rest
                .find(|letter: char| letter.is_whitespace() || "[](){},:".contains(letter))
                .unwrap_or(rest.len())
                .max(first.len_utf8()),
        };
        let token = &rest[..length];
        let is_closing = "])}".contains(first);
        rest = rest[length..].trim_start();
        json += if follows_value && !is_closing && !",:".contains(first) { "," } else { "" };
        match (token, token.parse::<f64>()) {
            (",", _) => continue,
            ("(", _) => json += "[",
            (")", _) => json += "]",
            ("None", _) => json += "null",
            (_, Ok(value)) if value.is_nan() || value == f64::INFINITY => json += "null",
            (_, Ok(_)) => json += token.trim_end_matches('.'),
            _ if first == '\'' => json += &Value::from(token.trim_matches('\'')).to_string(),
            _ => json += token,
        }
        follows_value = !"[({:".contains(first);
    }
    json
}

/// The table in a JSON file, whatever it means.
pub(super) fn table(text: &str) -> Result<Table> {
    to_table(main_part(&value(text)?, None)?.1)
}

pub(super) fn parse(text: &str, options: &ReadOptions) -> Result<Input> {
    let root = value(text)?;
    if let Some(places) = Places::of_geojson(&root) {
        return places?.into_input(
            &format!("a GeoJSON {}", root["type"].as_str().unwrap_or("")),
            geojson_inventory(&root),
            options,
        );
    }
    let complaint = root["code"]
        .as_str()
        .filter(|&code| code != "Ok")
        .or(root["error"].as_str())
        .or(root["error"]["message"].as_str());
    let hinted = if root["hints"].is_array() { root["message"].as_str() } else { None };
    if let Some(complaint) = complaint.or(hinted) {
        return Err(bad_input!("this is an error response, which says {}", quoted(complaint)));
    }
    let owned = |paths: &[&str]| paths.iter().map(|&path| path.to_owned()).collect();
    let (mut input, mut used) = match services::parse(&root, options) {
        Some((input, known)) => (input?, owned(known)),
        None if vroom::is_problem(&root) => (vroom::parse(&root, options)?, owned(vroom::KEYS)),
        None => plain(&root, options)?,
    };
    let ends = places_of(&root["sources"])
        .zip(places_of(&root["destinations"]).or(places_of(&root["targets"])));
    ensure!(
        ends.is_none_or(|(from, to)| from == to),
        Input,
        "the sources and the destinations differ, so the table is not of one set of cities"
    );
    input.instance = companions::attach(input.instance, &root, &mut used)?;
    input.instance = data_model::attach(input.instance, &root, &mut used, options)?;
    Ok(input
        .ignoring(Inventory::of_keys(&root, &used.iter().map(String::as_str).collect::<Vec<_>>())))
}

/// A table, bare or under a key, and the paths of the document that it accounts for.
fn plain(root: &Value, options: &ReadOptions) -> Result<(Input, Vec<String>)> {
    // GraphHopper's batches and Valhalla's concise form have their matrices one level down.
    let outer = ["solution", "sources_to_targets"].into_iter().find(|&key| root[key].is_object());
    let holder = outer.map_or(root, |key| &root[key]);

    let asked = match &options.columns[..] {
        [only] => Some(only),
        _ => None,
    };
    let chosen = holder.as_object().zip(asked).and_then(|(object, asked)| {
        object.keys().find(|&key| key == asked || *key == format!("{asked}s"))
    });
    let (key, part) = main_part(holder, chosen)?;
    let mut options = ReadOptions {
        columns: if chosen.is_some() { Vec::new() } else { options.columns.clone() },
        ..options.clone()
    };
    let place = key.map_or("JSON".to_owned(), |key| format!("the JSON key {}", quoted(key)));
    let mut input = if let Some(input) = neighbours(part, &options) {
        input?
    } else {
        if key.is_some_and(is_matrix_key) {
            options.format = options.format.or(Some(Format::Matrix));
        }
        let in_place = |error: Error| error.at(format!("{place}, with an entry to a line"));
        let input = to_table(part).and_then(|table| from_table(table, &options).map_err(in_place));
        let inner = if key.is_none() { keys_of_collections(part) } else { Vec::new() };
        input.map_err(|error| error.or_try_each("columns", inner))?.ignoring(beside_columns(part))
    };
    input.reading += &format!(", from {place}");
    let is_service = ["sources", "sources_to_targets", "info", "times", "metadata", "solution"]
        .iter()
        .any(|key| root.get(key).is_some())
        || root["code"] == "Ok";
    let mut used =
        vec![outer.into_iter().chain([key.unwrap_or("*")]).collect::<Vec<_>>().join(".")];
    if is_service {
        used.extend(SERVICE_KEYS.map(str::to_owned));
    }
    let by_default = if root.get("sources_to_targets").is_some() { "kilometers" } else { "metres" };
    if !is_service {
        return Ok((input, used));
    }
    let unit = match key {
        Some("durations" | "times") => "seconds",
        Some("distances") => root["units"]
            .as_str()
            .or(root["metadata"]["query"]["units"].as_str())
            .unwrap_or(by_default),
        _ => return Ok((input, used)),
    };
    Ok((
        Input {
            instance: input.instance.with_unit(unit),
            reading: format!("{}, in {unit}", input.reading),
            ..input
        },
        used,
    ))
}

/// A record for each city, whose keys are other cities. `None` for any other shape.
fn neighbours(part: &Value, options: &ReadOptions) -> Option<Result<Input>> {
    let records: Vec<(&String, &Map<String, Value>)> = part
        .as_object()?
        .iter()
        .map(|(key, record)| Some((key, record.as_object()?)))
        .collect::<Option<_>>()?;
    let mut cities: HashMap<&String, usize> =
        records.iter().map(|record| record.0).zip(0..).collect();
    records
        .iter()
        .flat_map(|record| record.1.keys())
        .any(|key| cities.contains_key(key))
        .then_some(())?;
    let mut names = records.iter().map(|record| record.0.clone()).collect::<Vec<String>>();
    let mut weights = HashMap::new();
    // As networkx writes it, the weight is a field of a record.
    let key = options.columns.first().map_or("weight", String::as_str);
    for (from, (name, record)) in records.iter().enumerate() {
        for (other, value) in record.iter() {
            let to = *cities.entry(other).or_insert_with(|| {
                names.push(other.clone());
                names.len() - 1
            });

            let text = value.as_object().map_or_else(
                || cell(value),
                |fields| fields.get(key).map_or(format!("no {key}"), cell),
            );
            let is_marker = options.missing.as_ref().is_some_and(|marker| *marker == text);
            match if is_marker { Ok(f64::INFINITY) } else { number::weight(&text, false) } {
                Ok(weight) => weights.insert((from, to), weight),
                Err(error) => {
                    return Some(Err(error.at(format!(
                        "from {} to {}",
                        quoted(name),
                        quoted(other)
                    ))));
                }
            };
        }
    }
    let mut unused = Inventory::nothing_unused();
    for road in records.iter().flat_map(|record| record.1.values()) {
        unused.merge(Inventory::of_keys(road, &[key]));
    }
    let input = edges::graph(
        names.len(),
        &weights,
        options.format,
        "a record of weights for each city",
        unused,
    )
    .map(|input| input.warned(edges::spelt_twice(&names)));
    Some(
        input.and_then(|input| {
            Ok(Input { instance: input.instance.with_city_names(names)?, ..input })
        }),
    )
}

/// The keys whose values have several records or lists, and so may be the table themselves.
fn keys_of_collections(root: &Value) -> Vec<&String> {
    let is_collection = |value: &Value| {
        let entries = value.as_object().into_iter().flat_map(Map::values);
        entries.filter(|entry| entry.is_object() || entry.is_array()).count() > 1
    };
    let entries = root.as_object().into_iter().flatten();
    entries.filter(|(_, value)| is_collection(value)).map(|(key, _)| key).collect()
}

fn is_matrix_key(key: &str) -> bool {
    MATRIX_KEYS.contains(&key.to_lowercase().replace(['_', '-', ' '], "").as_str())
}

/// The part that holds the instance, and its key.
fn main_part<'a>(
    root: &'a Value,
    chosen: Option<&'a String>,
) -> Result<(Option<&'a str>, &'a Value)> {
    let Some(object) = root.as_object() else { return Ok((None, root)) };
    let tables = object.iter().filter(|(key, value)| {
        let is_table = value[0].is_array()
            || value[0].is_object()
            || (value.is_object() && is_matrix_key(key));
        is_table && !data_model::KEYS.contains(&key.as_str())
    });
    let matrices: Vec<&String> =
        tables.clone().map(|entry| entry.0).filter(|key| is_matrix_key(key)).collect();
    let keys = chosen.map_or_else(
        || if matrices.is_empty() { tables.map(|entry| entry.0).collect() } else { matrices },
        |key| vec![key],
    );
    match keys[..] {
        [] => Ok((None, root)),
        [key] => Ok((Some(key), &object[key])),
        _ => Err(bad_input!("several keys could be meant").or_try_each("columns", keys)),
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
        // The fields of a rule would not say what they are without its key.
        Value::Object(inner) if states_rule(key) => fields(inner)
            .into_iter()
            .map(|(field, text)| (format!("{key}.{field}"), text))
            .collect(),
        Value::Object(inner) => fields(inner),
        Value::Array(items) if items.iter().any(|item| item.is_array() || item.is_object()) => {
            vec![(key.clone(), "(a list)".to_owned())]
        }
        Value::Array(items) => items.iter().take(4).map(|item| (key.clone(), cell(item))).collect(),
        _ => vec![(key.clone(), cell(value))],
    };
    record.iter().flat_map(spread).collect()
}

fn is_by_columns(part: &Value) -> bool {
    ["x", "lat", "latitude"].iter().any(|key| part[key].is_array())
}

/// In a table that is given by columns, the keys that are none.
fn beside_columns(part: &Value) -> Inventory {
    let object = match part {
        Value::Object(object) if is_by_columns(part) => object,
        _ => return Inventory::nothing_unused(),
    };
    let columns: Vec<&str> =
        object.iter().filter(|entry| entry.1.is_array()).map(|entry| entry.0.as_str()).collect();
    Inventory::of_keys(part, &columns)
}

/// Origins that each hold a list of destinations, as a record for each pair.
/// `None` for any other shape.
fn unnested(part: &Value) -> Option<Value> {
    let texts = |record: &Value| -> Vec<String> {
        let values = record.as_object().into_iter().flat_map(Map::values);
        values.filter_map(Value::as_str).map(str::to_owned).collect()
    };
    let origins: HashSet<String> = part.as_array()?.iter().flat_map(texts).collect();
    let is_list = |(key, value): &(&String, &Value)| {
        let is_known =
            has_word(key, &["destinations", "to", "targets", "neighbors", "neighbours", "edges"]);
        let names_origin = |record: &Value| texts(record).iter().any(|text| origins.contains(text));
        let leads_to_origins = services::list(value).iter().all(names_origin);
        value[0].is_object() && (is_known || leads_to_origins)
    };
    let mut pairs = Vec::new();
    for origin in part.as_array()? {
        let mut origin = origin.as_object()?.clone();
        let key = origin.iter().find(is_list)?.0.clone();
        for destination in origin.shift_remove(&key)?.as_array()? {
            let mut pair = origin.clone();
            for (field, value) in destination.as_object()? {
                pair.insert(
                    if origin.contains_key(field) {
                        format!("{key} {field}")
                    } else {
                        field.clone()
                    },
                    value.clone(),
                );
            }
            pairs.push(Value::Object(pair));
        }
    }
    (!pairs.is_empty()).then_some(Value::Array(pairs))
}

/// The keys of all records, in the order in which they first come.
/// A key that holds a list comes once for each entry.
fn headings<'a>(records: impl Iterator<Item = &'a Map<String, Value>>) -> Vec<String> {
    let mut headings: Vec<String> = Vec::new();
    for record in records {
        let mut unmatched = headings.clone();
        for (key, _) in fields(record) {
            match unmatched.iter().position(|heading| *heading == key) {
                Some(at) => drop(unmatched.remove(at)),
                None => headings.push(key),
            }
        }
    }
    headings
}

fn to_table(part: &Value) -> Result<Table> {
    let mut table = Table::default();
    let pairs = unnested(part);
    let part = pairs.as_ref().unwrap_or(part);
    let entries: Vec<(Option<&String>, &Value)> = match part {
        Value::Array(items) => items.iter().map(|item| (None, item)).collect(),
        Value::Object(object) => object.iter().map(|(key, item)| (Some(key), item)).collect(),
        _ => Vec::new(),
    };
    if is_by_columns(part) {
        let columns: Vec<(&String, &Vec<Value>)> =
            entries.iter().filter_map(|&(key, item)| key.zip(item.as_array())).collect();
        table.push(0, columns.iter().map(|column| column.0));
        for at in 0..columns.iter().map(|column| column.1.len()).max().unwrap_or(0) {
            table.push(
                at + 1,
                columns.iter().map(|column| column.1.get(at).map_or(String::new(), cell)),
            );
        }
        return Ok(table);
    }
    let header = headings(entries.iter().map_while(|entry| entry.1.as_object()));
    table.push(
        0,
        entries
            .first()
            .and_then(|entry| entry.0)
            .map(|_| "")
            .into_iter()
            .chain(header.iter().map(String::as_str)),
    );
    for (&(label, entry), line) in entries.iter().zip(1..) {
        // A triangle without its diagonal has an empty row at its tip.
        let is_at_end = line == 1 || line == entries.len();
        if is_at_end && label.is_none() && entry.as_array().is_some_and(Vec::is_empty) {
            continue;
        }
        let cells: Vec<String> = match entry {
            Value::Array(items) => items.iter().map(cell).collect(),
            Value::Object(record) if !header.is_empty() => {
                let mut own = fields(record);
                let mut take = |key: &String| {
                    own.iter().position(|field| field.0 == *key).map(|at| own.remove(at).1)
                };
                header.iter().map(|heading| take(heading).unwrap_or_default()).collect()
            }
            _ => {
                return Err(bad_input!(
                    "entry {line} of the JSON is no row: expected a matrix, a list of points, \
                     an OSRM table or GeoJSON"
                ));
            }
        };
        ensure!(
            !header.is_empty()
                || cells
                    .iter()
                    .any(|cell| cell.contains(|letter: char| letter.is_ascii_digit())
                        || cell == "null"),
            Input,
            "entry {line} of the JSON has no numbers"
        );
        table.push(line, label.into_iter().chain(&cells));
    }
    Ok(table)
}
