//! JSON: a matrix, points or edges, bare or under a key, and the way to the forms that have their own readers.

use std::collections::HashMap;

use serde_json::{Map, Value};
use tourbound_model::{Instance, Result, bad_input, ensure};

use super::evidence::from_table;
use super::input::{Format, Input, ReadOptions};
use super::places::{Places, name_of, told_apart};
use super::table::Table;
use super::text::quoted;
use super::{edges, number, services};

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

pub(super) fn is_json(text: &str) -> bool {
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    match letters.next() {
        Some('{') => true,
        Some('[') => letters.next().is_none_or(|second| !second.is_alphabetic()),
        _ => text.trim_start().starts_with("array(["),
    }
}

/// The parser refuses nesting deeper than 128 levels.
pub(super) fn value(text: &str) -> Result<Value> {
    let parsed =
        serde_json::from_str(text).or_else(|cause| serde_json::from_str(&from_python(text)).map_err(|_| cause));
    ensure!(
        parsed.is_ok() || !text.contains("..."),
        Input,
        "this array was cut short with \"...\" when it was printed; save it with numpy.save"
    );
    parsed.map_err(|cause| bad_input!("this is not valid JSON: {cause}"))
}

/// What Python and NumPy print, as JSON: with tuples, single quotes, `nan`, `2.` and no commas between numbers.
fn from_python(text: &str) -> String {
    let text =
        text.trim().strip_prefix("array(").map_or(text, |rest| rest.rfind(']').map_or(rest, |end| &rest[..=end]));
    let (mut json, mut rest, mut follows_value) = (String::new(), text.trim(), false);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
            _ => rest
                .find(|letter: char| letter.is_whitespace() || "[](){},:".contains(letter))
                .unwrap_or(rest.len())
                .max(first.len_utf8()),
        };
        let (token, is_closing) = (&rest[..length], "])}".contains(first));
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
        return places?.into_input(&format!("a GeoJSON {}", root["type"].as_str().unwrap_or("")), options);
    }
    let complaint = root["code"]
        .as_str()
        .filter(|&code| code != "Ok")
        .or(root["error"].as_str())
        .or(root["error"]["message"].as_str());
    if let Some(complaint) = complaint.or(root["message"].as_str().filter(|_| root["hints"].is_array())) {
        return Err(bad_input!("this is an error response, which says {}", quoted(complaint)));
    }
    let mut input = match services::parse(&root, options) {
        Some(input) => input?,
        None => {
            // GraphHopper's batches and Valhalla's concise form have their matrices one level down.
            let inner =
                ["solution", "sources_to_targets"].into_iter().map(|key| &root[key]).find(|inner| inner.is_object());
            plain(inner.unwrap_or(&root), &root, options)?
        }
    };
    let ends = places_of(&root["sources"]).zip(places_of(&root["destinations"]).or(places_of(&root["targets"])));
    ensure!(
        ends.is_none_or(|(from, to)| from == to),
        Input,
        "the sources and the destinations differ, so the table is not of one set of cities"
    );
    input.instance = with_companions(input.instance, &root)?;
    Ok(input)
}

/// A table, bare or under a key of `holder`.
fn plain(holder: &Value, root: &Value, options: &ReadOptions) -> Result<Input> {
    let asked = options.columns.first().filter(|_| options.columns.len() == 1);
    let chosen = holder
        .as_object()
        .zip(asked)
        .and_then(|(object, asked)| object.keys().find(|&key| key == asked || *key == format!("{asked}s")));
    let (key, part) = main_part(holder, chosen)?;
    let mut options =
        ReadOptions { columns: if chosen.is_some() { Vec::new() } else { options.columns.clone() }, ..options.clone() };
    let place = key.map_or("JSON".to_owned(), |key| format!("the JSON key {}", quoted(key)));
    let mut input = if let Some(input) = neighbours(part, &options) {
        input?
    } else {
        if key.is_some_and(is_matrix_key) {
            options.format = options.format.or(Some(Format::Matrix));
        }
        from_table(to_table(part)?, &options).map_err(|error| error.at(format!("{place}, with an entry to a line")))?
    };
    input.reading += &format!(", from {place}");
    let is_service = ["sources", "sources_to_targets", "info", "times", "metadata", "solution"]
        .iter()
        .any(|key| root.get(key).is_some())
        || root["code"] == "Ok";
    let by_default = if root.get("sources_to_targets").is_some() { "kilometers" } else { "metres" };
    let unit = match key.filter(|_| is_service) {
        Some("durations" | "times") => "seconds",
        Some("distances") => {
            root["units"].as_str().or(root["metadata"]["query"]["units"].as_str()).unwrap_or(by_default)
        }
        _ => return Ok(input),
    };
    Ok(Input { instance: input.instance.with_unit(unit), reading: format!("{}, in {unit}", input.reading), ..input })
}

/// A record for each city, whose keys are other cities. `None` for any other shape.
fn neighbours(part: &Value, options: &ReadOptions) -> Option<Result<Input>> {
    let records: Vec<(&String, &Map<String, Value>)> =
        part.as_object()?.iter().map(|(key, record)| Some((key, record.as_object()?))).collect::<Option<_>>()?;
    let mut cities: HashMap<&String, usize> = records.iter().map(|record| record.0).zip(0..).collect();
    records.iter().flat_map(|record| record.1.keys()).any(|key| cities.contains_key(key)).then_some(())?;
    let (mut names, mut weights) =
        (records.iter().map(|record| record.0.clone()).collect::<Vec<String>>(), HashMap::new());
    for (from, (name, record)) in records.iter().enumerate() {
        for (other, value) in record.iter() {
            let to = *cities.entry(other).or_insert_with(|| {
                names.push(other.clone());
                names.len() - 1
            });
            // As networkx writes it, the weight is a field of a record.
            let key = options.columns.first().map_or("weight", String::as_str);
            let text = value
                .as_object()
                .map_or_else(|| cell(value), |fields| fields.get(key).map_or(format!("no {key}"), cell));
            let is_marker = options.missing.as_ref().is_some_and(|marker| *marker == text);
            match if is_marker { Ok(f64::INFINITY) } else { number::weight(&text, false) } {
                Ok(weight) => weights.insert((from, to), weight),
                Err(error) => return Some(Err(error.at(format!("from {} to {}", quoted(name), quoted(other))))),
            };
        }
    }
    let input = edges::graph(names.len(), &weights, options.format, "a record of weights for each city");
    Some(input.and_then(|input| Ok(Input { instance: input.instance.with_city_names(names)?, ..input })))
}

fn is_matrix_key(key: &str) -> bool {
    MATRIX_KEYS.contains(&key.to_lowercase().replace(['_', '-', ' '], "").as_str())
}

/// The part that holds the instance, and its key.
fn main_part<'a>(root: &'a Value, chosen: Option<&'a String>) -> Result<(Option<&'a str>, &'a Value)> {
    let Some(object) = root.as_object() else { return Ok((None, root)) };
    let tables = object.iter().filter(|(key, value)| {
        value[0].is_array() || value[0].is_object() || (value.is_object() && is_matrix_key(key))
    });
    let matrices: Vec<&String> = tables.clone().map(|entry| entry.0).filter(|key| is_matrix_key(key)).collect();
    let keys = chosen.map_or_else(
        || if matrices.is_empty() { tables.map(|entry| entry.0).collect() } else { matrices },
        |key| vec![key],
    );
    match keys[..] {
        [] => Ok((None, root)),
        [key] => Ok((Some(key), &object[key])),
        _ => {
            let flags: Vec<String> = keys.iter().take(6).map(|key| format!("`columns = {key}`")).collect();
            Err(bad_input!("several keys could be meant; add {}", flags.join(" or ")))
        }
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
            cells.iter().any(|cell| cell.contains(|letter: char| letter.is_ascii_digit()) || cell == "null"),
            Input,
            "entry {line} of the JSON has no numbers"
        );
        table.push(line, label.into_iter().chain(&cells));
    }
    Ok(table)
}

/// The latitude and longitude of each entry of a list, as routing services give them.
fn places_of(list: &Value) -> Option<Vec<[f64; 2]>> {
    let place = |item: &Value| {
        let longitude = item["lon"].as_f64().or(item["lng"].as_f64()).or(item["location"][0].as_f64())?;
        Some([item["lat"].as_f64().or(item["location"][1].as_f64())?, longitude])
    };
    list[0].as_array().or(list.as_array())?.iter().map(place).collect()
}

/// Takes names and places from a list beside the matrix that has an entry for each city.
fn with_companions(mut instance: Instance, root: &Value) -> Result<Instance> {
    for companion in root.as_object().into_iter().flat_map(Map::values) {
        let list = companion.as_array().filter(|list| list.len() == instance.cities());
        let names = list
            .and_then(|list| list.iter().map(|item| name_of(item).map(str::to_owned)).collect::<Option<Vec<String>>>());
        if let Some(names) =
            names.filter(|names| instance.city_names().is_none() && names.iter().any(|name| !name.is_empty()))
        {
            instance = instance.with_city_names(told_apart(names))?;
        }
        if let Some(places) = places_of(companion).filter(|places| places.len() == instance.cities()) {
            instance = instance.with_degrees(places);
        }
    }
    Ok(instance)
}
