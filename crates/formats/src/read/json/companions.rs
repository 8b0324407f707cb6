//! What JSON has beside a matrix: lists with the name, the id or the place of each city.

use serde_json::Value;
use tourbound_model::{Instance, Result};

use crate::read::geo::places::{name_key, name_of, told_apart};
use crate::read::inventory::states_rule;

/// The keys of a record that give its place, and those that routing services add to it.
const PLACE_KEYS: [&str; 8] =
    ["lat", "lon", "lng", "location", "hint", "distance", "snapped_distance", "name"];
/// Lists of pairs that are positions to draw at.
const DRAWING_KEYS: [&str; 4] = ["locations", "coordinates", "coords", "points"];

/// The latitude and longitude of each entry of a list, as routing services give them.
pub(crate) fn places_of(list: &Value) -> Option<Vec<[f64; 2]>> {
    let place = |item: &Value| {
        let longitude =
            item["lon"].as_f64().or(item["lng"].as_f64()).or(item["location"][0].as_f64())?;
        Some([item["lat"].as_f64().or(item["location"][1].as_f64())?, longitude])
    };
    list[0].as_array().or(list.as_array())?.iter().map(place).collect()
}

/// Takes what it can from the lists that have an entry for each city.
/// The paths that it took are added to `used`.
pub(crate) fn attach(
    mut instance: Instance,
    root: &Value,
    used: &mut Vec<String>,
) -> Result<Instance> {
    let n = instance.cities();
    for (key, companion) in root.as_object().into_iter().flatten() {
        if let Some(places) = places_of(companion).filter(|places| places.len() == n) {
            instance = instance.with_degrees(places);
            used.extend(PLACE_KEYS.map(|field| format!("{key}.{field}")));
        }
        let Some(list) = companion.as_array().filter(|list| list.len() == n && !states_rule(key))
        else {
            continue;
        };
        let names = each(list, |item| name_of(item).map(str::to_owned))
            .filter(|names| names.iter().any(|name| !name.is_empty()));
        if let Some(names) = names
            && instance.city_names().is_none()
        {
            instance = instance.with_city_names(told_apart(names))?;
            used.push(name_key(&list[0]).map_or(key.clone(), |field| format!("{key}.{field}")));
        }
        let id = |item: &Value| {
            let id = if key == "ids" { item } else { &item["id"] };
            id.as_str().map(str::to_owned).or(id.as_number().map(ToString::to_string))
        };
        if let Some(ids) = each(list, id) {
            instance = instance.with_city_ids(ids)?;
            used.push(if key == "ids" { key.clone() } else { format!("{key}.id") });
        }
        if let Some(positions) = each(list, |item| Some([item["x"].as_f64()?, item["y"].as_f64()?]))
        {
            instance = instance.with_drawing(positions);
            used.extend([format!("{key}.x"), format!("{key}.y")]);
        }
        let pairs = each(list, |item| Some([item[0].as_f64()?, item[1].as_f64()?]));
        if let Some(positions) = pairs
            && DRAWING_KEYS.contains(&key.as_str())
        {
            instance = instance.with_drawing(positions);
            used.push(key.clone());
        }
    }
    // OR-Tools' data models count the depot from 0.
    if let Some(depot) = root["depot"].as_u64().filter(|&depot| depot < n as u64) {
        instance = instance.with_start(depot as usize)?;
        used.push("depot".to_owned());
    }
    Ok(instance)
}

fn each<T>(list: &[Value], field: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    list.iter().map(field).collect()
}
