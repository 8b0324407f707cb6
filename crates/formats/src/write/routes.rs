//! A route as a file: for a spreadsheet, a map, a navigator or another solver.

use std::fmt::Write;
use std::path::Path;

use serde_json::json;
use tourbound_model::{Instance, Result, bad_input, files};

use super::text::{escape, inert, tame, write_csv};
use crate::read::Input;

/// The cities of a tour by name, or else by id, or else by number from 1.
pub fn stops(input: &Input, tour: &[usize]) -> Vec<String> {
    tour.iter().map(|&city| input.instance.caption(city)).collect()
}

/// The same meridian from -180 up to 180, which GPX excludes.
fn wrapped(longitude: f64) -> f64 {
    if (-180.0..180.0).contains(&longitude) {
        return longitude;
    }
    // To nine places, so that 188.2 becomes -171.8 and no neighbour of it.
    ((longitude - 360f64.copysign(longitude)) * 1e9).round() / 1e9
}

/// A row for each stop, with its id and its place if the file had them.
fn table(input: &Input, visited: &[usize]) -> Vec<Vec<String>> {
    let instance = &input.instance;
    let flat = || instance.points().map(|(_, points)| points.iter().map(|point| [point[0], point[1]]).collect());
    let (axes, places): (_, Option<Vec<[f64; 2]>>) = match instance.degrees() {
        Some(degrees) => (["lat", "lon"], Some(degrees)),
        None => (["x", "y"], flat().or(instance.drawing().map(<[_]>::to_vec))),
    };
    let mut header = vec!["city", "name"];
    header.extend(instance.city_ids().map(|_| "id"));
    header.extend(places.iter().flat_map(|_| axes));
    let mut rows = vec![header.into_iter().map(str::to_owned).collect()];
    for &city in visited {
        let mut row = vec![(city + 1).to_string(), inert(&instance.caption(city))];
        row.extend(instance.city_ids().map(|ids| inert(&ids[city])));
        row.extend(places.iter().flat_map(|places| places[city]).map(|coordinate| coordinate.to_string()));
        rows.push(row);
    }
    rows
}

fn extension(path: &Path) -> String {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |parts| parts.1).to_owned()
}

/// The places of the cities, if a file of this name needs them.
pub fn places_for(path: &Path, instance: &Instance) -> Result<Option<Vec<[f64; 2]>>> {
    let lacking = || {
        bad_input!(
            "{}: this format needs latitudes and longitudes, and the instance has none; write .csv",
            path.display()
        )
    };
    ["gpx", "geojson"].contains(&extension(path).as_str()).then(|| instance.degrees().ok_or_else(lacking)).transpose()
}

/// CSV, GPX or GeoJSON if the name says so, and otherwise a TSPLIB tour with the names as comments.
pub fn write(path: &Path, input: &Input, tour: &[usize]) -> Result<()> {
    let (instance, walk) = (&input.instance, input.instance.walk(tour));
    let (length, places) = (instance.tour_length(tour)?, places_for(path, instance)?.unwrap_or_default());
    let closed = || tour.iter().chain(tour.first().filter(|_| instance.path().is_none())).copied().collect();
    let (line, names): (Vec<usize>, _) = (walk.clone().unwrap_or_else(closed), |cities: &[usize]| stops(input, cities));
    let text = match extension(path).as_str() {
        "csv" => return write_csv(path, table(input, walk.as_deref().unwrap_or(tour))),
        "gpx" => {
            let point = |(&city, name): (&usize, String)| {
                let [latitude, longitude] = places[city];
                let longitude = wrapped(longitude);
                format!("    <rtept lat=\"{latitude}\" lon=\"{longitude}\"><name>{}</name></rtept>\n", escape(&name))
            };
            let (name, points) =
                (escape(instance.name()), line.iter().zip(names(&line)).map(point).collect::<String>());
            let heading = r#"<gpx version="1.1" creator="tourbound" xmlns="http://www.topografix.com/GPX/1/1">"#;
            format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{heading}\n  <rte>\n    <name>{name}</name>\n{points}  </rte>\n</gpx>\n"
            )
        }
        "geojson" => {
            let position = |&city: &usize| json!([wrapped(places[city][1]), places[city][0]]);
            let feature = |kind, coordinates, properties| json!({ "type": "Feature", "properties": properties, "geometry": { "type": kind, "coordinates": coordinates } });
            let stop = |((city, name), stop): ((&usize, String), usize)| {
                let mut properties = json!({ "name": name, "stop": stop });
                if let Some(ids) = instance.city_ids() {
                    properties["id"] = json!(ids[*city]);
                }
                feature("Point", position(city), properties)
            };
            let route = feature(
                "LineString",
                line.iter().map(position).collect(),
                json!({ "name": instance.name(), "length": length, "unit": instance.unit() }),
            );
            let features: Vec<_> =
                tour.iter().zip(names(tour)).zip(1..).map(stop).chain((line.len() > 1).then_some(route)).collect();
            json!({ "type": "FeatureCollection", "features": features }).to_string() + "\n"
        }
        _ => {
            let mut text = format!("NAME : {}.tour\nCOMMENT : Length = {length}\n", tame(instance.name()));
            for (city, name) in
                tour.iter().zip(names(tour)).filter(|_| instance.city_names().or(instance.city_ids()).is_some())
            {
                let _ = writeln!(text, "COMMENT : {} is {}", city + 1, tame(&name));
            }
            let _ = writeln!(text, "TYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION", tour.len());
            text.extend(tour.iter().map(|city| format!("{}\n", city + 1)));
            text + "-1\nEOF\n"
        }
    };
    files::write(path, text.as_bytes())
}
