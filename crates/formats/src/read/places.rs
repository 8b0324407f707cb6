//! Places on the globe, from GeoJSON, GPX or KML.

use serde_json::Value;
use tourbound_model::{Instance, Metric, Result, bad_input};

use super::input::{Input, ReadOptions};
use super::plane_or_globe;
use super::text::quoted;

const GEOJSON_TYPES: [&str; 9] = [
    "FeatureCollection",
    "Feature",
    "GeometryCollection",
    "Point",
    "MultiPoint",
    "LineString",
    "MultiLineString",
    "Polygon",
    "MultiPolygon",
];

#[derive(Clone)]
pub(super) struct Place {
    pub name: String,
    /// Latitude and longitude.
    pub degrees: [f64; 2],
}

#[derive(Default)]
pub(super) struct Places {
    /// Those that stand alone, and those of each line. Lines count only where none stands alone.
    pub points: Vec<Place>,
    pub lines: Vec<Vec<Place>>,
    pub warnings: Vec<String>,
}

impl Places {
    pub fn of_geojson(root: &Value) -> Option<Result<Self>> {
        root["type"].as_str().filter(|kind| GEOJSON_TYPES.contains(kind))?;
        let (mut places, mut unplaced) = (Self::default(), 0);
        let system = root["crs"]["properties"]["name"]
            .as_str()
            .filter(|name| !name.ends_with("CRS84") && !name.ends_with("4326"));
        if let Some(name) = system {
            return Some(Err(bad_input!(
                "the coordinates are in the system {}; convert them to longitude and latitude",
                quoted(name)
            )));
        }
        Some(places.add_geometry(root, "", &mut unplaced).map(|()| {
            places.warnings.extend(
                (unplaced > 0).then(|| format!("{unplaced} of the features had no geometry, and were left out")),
            );
            places
        }))
    }

    fn add_geometry(&mut self, item: &Value, name: &str, unplaced: &mut usize) -> Result<()> {
        let count = self.points.len() + self.lines.iter().map(Vec::len).sum::<usize>();
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let place = |position: &Value, name: &str| {
            let degrees = position[1].as_f64().zip(position[0].as_f64());
            let degrees =
                degrees.ok_or_else(|| bad_input!("a position after point {count} has no longitude and latitude"))?;
            Ok(Place { name: name.to_owned(), degrees: degrees.into() })
        };
        let line = |positions: &Value, name: &str| {
            list(positions).iter().map(|position| place(position, name)).collect::<Result<Vec<Place>>>()
        };
        let coordinates = &item["coordinates"];
        match item["type"].as_str().unwrap_or("missing") {
            "Point" => self.points.push(place(coordinates, name)?),
            "MultiPoint" => self.points.extend(line(coordinates, name)?),
            "LineString" => self.lines.push(line(coordinates, "")?),
            "MultiLineString" => {
                list(coordinates).iter().try_for_each(|part| line(part, "").map(|line| self.lines.push(line)))?
            }
            "Feature" if item["geometry"].is_null() => *unplaced += 1,
            "Feature" => self.add_geometry(&item["geometry"], name_of(&item["properties"]).unwrap_or(""), unplaced)?,
            "FeatureCollection" | "GeometryCollection" => {
                let mut parts =
                    [&item["features"], &item["geometries"]].into_iter().filter_map(Value::as_array).flatten();
                parts.try_for_each(|part| self.add_geometry(part, name, unplaced))?
            }
            other => {
                return Err(bad_input!(
                    "the geometry after point {count} is {}, and only points and lines have cities",
                    quoted(other)
                ));
            }
        }
        Ok(())
    }

    /// The cities, in the file's order, and what they are.
    pub fn cities(&mut self) -> (Vec<Place>, &'static str) {
        if !self.points.is_empty() {
            self.warnings.extend(
                (!self.lines.is_empty())
                    .then(|| "the file has lines too, and only its points were taken as cities".to_owned()),
            );
            return (std::mem::take(&mut self.points), "the points");
        }
        let mut places = self.lines.concat();
        if places.len() > 2 && places[0].degrees == places[places.len() - 1].degrees {
            places.pop();
            self.warnings.push("the line ends where it starts, and that place was taken once".to_owned());
        }
        (places, "the corners of the lines")
    }

    pub fn into_input(mut self, source: &str, options: &ReadOptions) -> Result<Input> {
        let ((places, what), metric) = (self.cities(), options.metric.unwrap_or(Metric::GreatCircle));
        let names: Vec<String> = places.iter().map(|place| place.name.clone()).collect();
        let mut instance = Instance::from_points(places.iter().map(|place| place.degrees), metric)?;
        if names.iter().any(|name| !name.is_empty()) {
            instance = instance.with_city_names(told_apart(names))?;
        }
        let rounding = plane_or_globe::rounding_warning(&instance);
        Ok(Input::new(instance, format!("{what} of {source}, {}", plane_or_globe::describe(metric)))
            .warned(self.warnings.into_iter().chain(rounding)))
    }
}

pub(super) fn name_of(item: &Value) -> Option<&str> {
    let fields = || item.as_object().into_iter().flatten();
    let named = |wanted: &str| fields().find(|(key, _)| key.eq_ignore_ascii_case(wanted))?.1.as_str();
    item.as_str().or_else(|| ["name", "title", "label", "city"].into_iter().find_map(named))
}

/// Adds its number to each name that is blank or repeated.
pub(super) fn told_apart(names: Vec<String>) -> Vec<String> {
    let mut counts = std::collections::HashMap::<String, usize>::new();
    names.iter().for_each(|name| *counts.entry(name.clone()).or_default() += 1);
    let distinct = |(name, number): (String, usize)| match counts[&name] {
        _ if name.trim().is_empty() => format!("stop {number}"),
        1 => name,
        _ => format!("{name} (stop {number})"),
    };
    names.into_iter().zip(1..).map(distinct).collect()
}
