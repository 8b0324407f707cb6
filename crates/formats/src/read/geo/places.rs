//! Places on the globe, from GeoJSON, GPX or KML.

use serde_json::Value;
use std::collections::BTreeSet;
use tourbound_model::{Instance, Metric, Result, bad_input};

use super::plane_or_globe;
use crate::options::ReadOptions;
use crate::read::decode::text::quoted;
use crate::read::input::Input;
use crate::read::inventory::Inventory;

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

/// The keys that GeoJSON itself has, on a geometry and on a feature.
const GEOMETRY_KEYS: [&str; 4] = ["type", "coordinates", "bbox", "geometries"];
const NAME_KEYS: [&str; 4] = ["name", "title", "label", "city"];
/// An outline up to this wide, in km, is a building or a yard, and so a place to visit.
const WIDEST_OUTLINE: f64 = 1.0;

#[derive(Clone)]
pub(crate) struct Place {
    pub name: String,
    /// Latitude and longitude.
    pub degrees: [f64; 2],
}

#[derive(Default)]
pub(crate) struct Places {
    /// Those that stand alone, and those of each line. Lines count only where none stands alone.
    pub points: Vec<Place>,
    pub lines: Vec<Vec<Place>>,
    pub warnings: Vec<String>,
    /// The features and placemarks that are no cities, as a message names them.
    pub left_out: Vec<String>,
    /// How many small outlines stand at their centres among the points.
    outlines: usize,
}

impl Places {
    pub fn of_points(points: Vec<Place>) -> Self {
        Self { points, ..Self::default() }
    }

    pub fn of_geojson(root: &Value) -> Option<Result<Self>> {
        root["type"].as_str().filter(|kind| GEOJSON_TYPES.contains(kind))?;
        let mut places = Self::default();
        let mut unplaced = 0;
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
            if unplaced > 0 {
                places.warnings.push({
                    format!("{unplaced} of the features had no geometry, and were left out")
                });
            }
            places
        }))
    }

    fn add_geometry(&mut self, item: &Value, name: &str, unplaced: &mut usize) -> Result<()> {
        let count = self.points.len() + self.lines.iter().map(Vec::len).sum::<usize>();
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let place = |position: &Value, name: &str| {
            let degrees = position[1].as_f64().zip(position[0].as_f64());
            let degrees = degrees.ok_or_else(|| {
                bad_input!("a position after point {count} has no longitude and latitude")
            })?;
            Ok(Place { name: name.to_owned(), degrees: degrees.into() })
        };
        let line = |positions: &Value, name: &str| {
            list(positions)
                .iter()
                .map(|position| place(position, name))
                .collect::<Result<Vec<Place>>>()
        };
        let coordinates = &item["coordinates"];
        match item["type"].as_str().unwrap_or("missing") {
            "Point" => self.points.push(place(coordinates, name)?),
            "MultiPoint" => self.points.extend(line(coordinates, name)?),
            "LineString" => self.lines.push(line(coordinates, "")?),
            "MultiLineString" => list(coordinates)
                .iter()
                .try_for_each(|part| line(part, "").map(|line| self.lines.push(line)))?,
            "Polygon" => self.add_outline(line(&coordinates[0], name)?, name),
            "MultiPolygon" => {
                let rings: Vec<Vec<Place>> = list(coordinates)
                    .iter()
                    .map(|part| line(&part[0], name))
                    .collect::<Result<_>>()?;
                self.add_outline(rings.concat(), name);
            }
            "Feature" if item["geometry"].is_null() => {
                *unplaced += 1;
                self.leave_out("feature", name_of(&item["properties"]).unwrap_or(""));
            }
            "Feature" => self.add_geometry(
                &item["geometry"],
                name_of(&item["properties"]).unwrap_or(""),
                unplaced,
            )?,
            "FeatureCollection" | "GeometryCollection" => {
                let mut parts = [&item["features"], &item["geometries"]]
                    .into_iter()
                    .filter_map(Value::as_array)
                    .flatten();
                parts.try_for_each(|part| self.add_geometry(part, name, unplaced))?
            }
            other => {
                return Err(bad_input!(
                    "the geometry after point {count} is {}, and only points, lines and small \
                     outlines have cities",
                    quoted(other)
                ));
            }
        }
        Ok(())
    }

    /// A small outline is a city at the middle of its extent. A large one is left out.
    pub fn add_outline(&mut self, corners: Vec<Place>, name: &str) {
        let extreme = |pick: fn(f64, f64) -> f64| {
            [0, 1]
                .map(|axis| corners.iter().map(|corner| corner.degrees[axis]).fold(f64::NAN, pick))
        };
        let [south, west] = extreme(f64::min);
        let [north, east] = extreme(f64::max);
        if !corners.is_empty()
            && Metric::GreatCircle.weight([south, west, 0.0], [north, east, 0.0]) <= WIDEST_OUTLINE
        {
            self.points.push(Place {
                name: name.to_owned(),
                degrees: [south.midpoint(north), west.midpoint(east)],
            });
            self.outlines += 1;
            return;
        }
        self.leave_out("polygon", name);
        let warning =
            format!("polygons over {WIDEST_OUTLINE} km wide are no cities, and were left out");
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn leave_out(&mut self, kind: &str, name: &str) {
        let which = if name.is_empty() {
            format!("after point {}", self.points.len())
        } else {
            quoted(name)
        };
        self.left_out.push(format!("{kind} {which}"));
    }

    /// The cities, in the file's order, and what they are.
    pub fn cities(&mut self) -> (Vec<Place>, &'static str) {
        if self.outlines > 0 {
            self.warnings.push(format!(
                "{} of the cities are outlines, and were placed at their centres",
                self.outlines
            ));
        }
        if !self.points.is_empty() {
            if !self.lines.is_empty() {
                self.left_out.push("the lines".to_owned());
            }
            if !self.lines.is_empty() {
                self.warnings.push({
                    "the file has lines too, and only its points were taken as cities".to_owned()
                });
            }
            return (std::mem::take(&mut self.points), "the points");
        }
        let mut places = self.lines.concat();
        if places.len() > 2 && places[0].degrees == places[places.len() - 1].degrees {
            places.pop();
            self.warnings
                .push("the line ends where it starts, and that place was taken once".to_owned());
        }
        (places, "the corners of the lines")
    }

    pub fn into_input(
        mut self,
        source: &str,
        mut unused: Inventory,
        options: &ReadOptions,
    ) -> Result<Input> {
        let (places, what) = self.cities();
        let metric = options.metric.unwrap_or(Metric::GreatCircle);
        let names: Vec<String> = places.iter().map(|place| place.name.clone()).collect();
        let mut instance = Instance::from_points(places.iter().map(|place| place.degrees), metric)?;
        if names.iter().any(|name| !name.is_empty()) {
            instance = instance.with_city_names(told_apart(names))?;
        }
        for label in self.left_out {
            unused.add(label, false);
        }
        let rounding = plane_or_globe::rounding_warning(&instance);
        Ok(Input::new(
            instance,
            format!("{what} of {source}, {}", plane_or_globe::describe(metric)),
            unused,
        )
        .warned(self.warnings.into_iter().chain(rounding)))
    }
}

/// What a GeoJSON document has besides its geometries and their names.
pub(crate) fn geojson_inventory(root: &Value) -> Inventory {
    let features = root["features"].as_array().map_or(std::slice::from_ref(root), Vec::as_slice);
    let mut known: Vec<String> =
        GEOMETRY_KEYS.iter().map(|key| format!("geometry.{key}")).collect();
    known.extend(
        features
            .iter()
            .filter_map(|feature| name_key(&feature["properties"]))
            .collect::<BTreeSet<_>>()
            .iter()
            .map(|key| format!("properties.{key}")),
    );
    known.extend(["type", "id", "bbox", "properties.type"].map(str::to_owned));
    let mut paths: Vec<String> = known.iter().map(|path| format!("features.{path}")).collect();
    paths.extend(
        known
            .into_iter()
            .chain(GEOMETRY_KEYS.into_iter().chain(["crs", "name"]).map(str::to_owned)),
    );
    Inventory::of_keys(root, &paths.iter().map(String::as_str).collect::<Vec<_>>())
}

/// The key of a record that holds its name.
pub(crate) fn name_key(item: &Value) -> Option<&str> {
    let named = |wanted: &str| {
        item.as_object()?
            .iter()
            .find(|(key, value)| key.eq_ignore_ascii_case(wanted) && value.is_string())
    };
    NAME_KEYS.into_iter().find_map(named).map(|(key, _)| key.as_str())
}

pub(crate) fn name_of(item: &Value) -> Option<&str> {
    item.as_str().or_else(|| item[name_key(item)?].as_str())
}

/// Adds its number to each name that is blank or repeated.
pub(crate) fn told_apart(names: Vec<String>) -> Vec<String> {
    let mut counts = std::collections::HashMap::<String, usize>::new();
    for name in names.iter() {
        *counts.entry(name.clone()).or_default() += 1;
    }
    let distinct = |(name, number): (String, usize)| match counts[&name] {
        _ if name.trim().is_empty() => format!("stop {number}"),
        1 => name,
        _ => format!("{name} (stop {number})"),
    };
    names.into_iter().zip(1..).map(distinct).collect()
}
