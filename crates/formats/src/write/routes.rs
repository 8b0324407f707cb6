//! A route as a file: for a spreadsheet, a map, a navigator or another solver.

use std::fmt::Write;
use std::path::Path;

use serde_json::json;

use tourbound_model::{Call, Instance, NoteColumn, Result, Selection, bad_input};

use super::text::{csv, escape, inert, tame};
use crate::osrm::Place;
use crate::read::{STATUS, VISITED};

/// The headings of the leg that leaves a row's city, and of the total at its end.
const ONWARD: [&str; 2] = ["next_leg", "total_after"];

/// The same meridian from -180 up to 180, which GPX excludes.
fn wrapped(longitude: f64) -> f64 {
    if (-180.0..180.0).contains(&longitude) {
        return longitude;
    }
    // To nine places, so that 188.2 becomes -171.8 and no neighbour of it.
    ((longitude - 360f64.copysign(longitude)) * 1e9).round() / 1e9
}

/// The calls of a route. If it may revisit, they are at every city of the network that it passes,
/// and those at which it stops have the times.
pub fn itinerary(instance: &Instance, tour: &[usize]) -> Result<Vec<Call>> {
    let schedule = instance.schedule(tour)?;
    let Some(walk) = instance.walk(tour) else { return Ok(schedule) };
    let mut calls = instance.network().problem().calls(&walk);
    let mut stops = schedule.iter().peekable();
    for call in &mut calls {
        if let Some(stop) = stops.next_if(|stop| instance.in_network(stop.city) == call.city) {
            call.arrival = stop.arrival;
            call.wait = stop.wait;
        }
    }
    Ok(calls)
}

/// The headings and the places of the cities, if the file had them.
fn coordinates(instance: &Instance) -> Option<([&'static str; 2], Vec<[f64; 2]>)> {
    let flat = || {
        instance
            .points()
            .map(|(_, points)| points.iter().map(|point| [point[0], point[1]]).collect())
    };
    let plane = || {
        flat()
            .or(instance.labels().drawing.as_deref().map(<[_]>::to_vec))
            .map(|places| (["x", "y"], places))
    };
    instance.degrees().map(|degrees| (["lat", "lon"], degrees)).or_else(plane)
}

/// The leg that leaves from a call, and the total at its end.
fn onward(calls: &[Call], at: usize) -> [String; 2] {
    calls.get(at + 1).map_or([String::new(), calls[at].total.to_string()], |next| {
        [next.leg, next.total].map(|length| length.to_string())
    })
}

/// A row for each of the first `count` calls,
/// with the id and the place of its city if the file had them, and the user's other columns.
fn table(instance: &Instance, tour: &[usize], calls: &[Call], count: usize) -> Vec<Vec<String>> {
    let network = instance.network();
    let has_times = instance.windows().is_some();
    let (axes, places) = coordinates(network).unzip();
    let mut header = vec!["city", "name"];
    header.extend(network.city_ids().map(|_| "id"));
    header.extend(axes.into_iter().flatten().chain(ONWARD));
    if has_times {
        header.extend(["arrival", "wait"]);
    }
    header.extend(instance.selection().map(|_| STATUS));
    let notes = &network.labels().notes;
    let own_heading = |note: &NoteColumn| {
        let is_taken = header.iter().any(|ours| ours.eq_ignore_ascii_case(&note.heading));
        inert(&note.heading) + if is_taken { " (yours)" } else { "" }
    };
    let ours = header.iter().map(|&heading| heading.to_owned());
    let mut rows = vec![ours.chain(notes.iter().map(own_heading)).collect()];
    let begun = |city: usize| {
        let mut row = vec![(city + 1).to_string(), inert(&network.labels().caption(city))];
        row.extend(network.city_ids().map(|ids| inert(&ids[city])));
        row.extend(
            places.iter().flat_map(|places| places[city]).map(|coordinate| coordinate.to_string()),
        );
        row
    };
    let mut stops = tour.iter().map(|&city| instance.in_network(city)).peekable();
    for (at, &Call { city, arrival, wait, .. }) in calls[..count].iter().enumerate() {
        let mut row = begun(city);
        row.extend(onward(calls, at));
        if has_times {
            let show = |time: f64| instance.labels().show_time(time);
            row.extend([arrival, wait].map(|time| time.map(show).unwrap_or_default()));
        }
        if instance.selection().is_some() {
            row.push(stops.next_if_eq(&city).map_or("passed", |_| VISITED).to_owned());
        }
        row.extend(notes.iter().map(|note| harmless(&note.cells[city])));
        rows.push(row);
    }
    for city in left_out(instance, tour).into_iter().map(|city| instance.in_network(city)) {
        let mut row = begun(city);
        row.resize(header.len() - 1, String::new());
        row.push("left out".to_owned());
        row.extend(notes.iter().map(|note| harmless(&note.cells[city])));
        rows.push(row);
    }
    rows
}

/// The stops that are worth a mention for being left out. The others of a group are not.
pub fn left_out(instance: &Instance, tour: &[usize]) -> Vec<usize> {
    if instance.selection().and_then(Selection::stakes).is_some() {
        instance.skipped(tour)
    } else {
        Vec::new()
    }
}

/// What a route collects and leaves out, and when it has to leave, if there are such things.
fn choice_remarks(instance: &Instance, tour: &[usize]) -> Vec<String> {
    let mut remarks = Vec::from_iter(instance.prize(tour).map(|prize| format!("Prize = {prize}")));
    let captions = left_out(instance, tour).into_iter().map(|city| instance.labels().caption(city));
    let captions = Vec::from_iter(captions);
    if !captions.is_empty() {
        remarks.push(format!("Left out: {}", captions.join(", ")));
    }
    if let Some(time) = instance.latest_departure(tour) {
        remarks.push(format!("Leave by {}", instance.labels().show_time(time)));
    }
    remarks
}

/// A negative number is no formula.
fn harmless(cell: &str) -> String {
    if cell.starts_with('-') && cell.parse::<f64>().is_ok() { cell.to_owned() } else { inert(cell) }
}

/// A row for each stroke, with its ends in the order of drawing.
fn stroke_table(instance: &Instance, calls: &[Call]) -> Vec<Vec<String>> {
    let places = coordinates(instance).map(|found| found.1).unwrap_or_default();
    let mut rows = vec![
        ["stroke", "direction", "x1", "y1", "x2", "y2", ONWARD[0], ONWARD[1]]
            .map(str::to_owned)
            .to_vec(),
    ];
    let names = instance.stroke_names().unwrap_or_default();
    let has_names = names.iter().zip(1..).any(|(name, row): (_, usize)| *name != row.to_string());
    if has_names {
        rows[0].push("name".to_owned());
    }
    for at in (0..instance.cities()).step_by(2) {
        let from = calls[at].city;
        let to = calls[at + 1].city;
        let mut row = vec![
            (from / 2 + 1).to_string(),
            if from < to { "forward" } else { "reversed" }.to_owned(),
        ];
        row.extend(
            [places[from], places[to]]
                .as_flattened()
                .iter()
                .map(f64::to_string)
                .chain(onward(calls, at + 1)),
        );
        if has_names {
            row.push(inert(&names[from / 2]));
        }
        rows.push(row);
    }
    rows
}

pub(super) fn extension(path: &Path) -> String {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |parts| parts.1).to_owned()
}

/// Whether a file of this name has the route as a line on the globe.
pub fn is_map(path: &Path) -> bool {
    ["gpx", "geojson"].contains(&extension(path).as_str())
}

/// The places of the cities, if a file of this name needs them.
pub fn places_for(path: &Path, instance: &Instance) -> Result<Option<Vec<[f64; 2]>>> {
    let lacking = || {
        bad_input!(
            "{}: this format needs latitudes and longitudes, and the instance has none; write .csv",
            path.display()
        )
    };
    is_map(path).then(|| instance.degrees().ok_or_else(lacking)).transpose()
}

/// CSV, GPX or GeoJSON if the name says so, and otherwise a TSPLIB tour with the names as comments.
/// `streets` is the line that the route takes, or empty if that is not known.
pub fn contents(
    path: &Path,
    instance: &Instance,
    tour: &[usize],
    streets: &[Place],
) -> Result<Vec<u8>> {
    Ok(match (extension(path).as_str(), places_for(path, instance)?) {
        ("csv", _) if instance.has_strokes() => {
            csv(stroke_table(instance, &instance.schedule(tour)?))
        }
        ("csv", _) => {
            let calls = itinerary(instance, tour)?;
            let rows = if instance.has_network() { calls.len() } else { tour.len() };
            csv(table(instance, tour, &calls, rows))
        }
        ("gpx", Some(places)) => {
            gpx(tour, &Mapped::new(instance, tour, places)?, streets).into_bytes()
        }
        (_, Some(places)) => {
            geojson(tour, &places, &Mapped::new(instance, tour, places.clone())?, streets)?
                .into_bytes()
        }
        (_, None) => tsplib(instance, tour)?.into_bytes(),
    })
}

/// The line on a map: along the roads if their places are known, and else from stop to stop.
struct Mapped<'a> {
    instance: &'a Instance,
    /// The instance whose cities the calls are at, and their places.
    cities: &'a Instance,
    places: Vec<[f64; 2]>,
    calls: Vec<Call>,
}

impl<'a> Mapped<'a> {
    fn new(instance: &'a Instance, tour: &[usize], places: Vec<[f64; 2]>) -> Result<Self> {
        Ok(match instance.network().degrees() {
            Some(places) => Self {
                instance,
                cities: instance.network(),
                places,
                calls: itinerary(instance, tour)?,
            },
            None => Self { instance, cities: instance, places, calls: instance.schedule(tour)? },
        })
    }
}

fn gpx(
    tour: &[usize],
    Mapped { instance, cities, places, calls }: &Mapped,
    streets: &[Place],
) -> String {
    let point = |&Call { city, leg, total, arrival, wait, .. }: &Call| {
        let [latitude, longitude] = places[city];
        let name = escape(&cities.labels().caption(city));
        let mut figures = format!("leg {leg}, total {total}");
        if let Some((arrival, wait)) = arrival.zip(wait) {
            figures += &format!(
                ", arrival {}, wait {}",
                instance.labels().show_time(arrival),
                instance.labels().show_time(wait)
            );
        }
        let longitude = wrapped(longitude);
        format!(
            "    <rtept lat=\"{latitude}\" \
             lon=\"{longitude}\"><name>{name}</name><desc>{figures}</desc></rtept>\n"
        )
    };
    let name = escape(instance.name());
    let points = calls.iter().map(point).collect::<String>();
    let remarks = match escape(&choice_remarks(instance, tour).join(". ")) {
        remarks if remarks.is_empty() => remarks,
        remarks => format!("    <desc>{remarks}</desc>\n"),
    };
    let mut track = String::new();
    for &[latitude, longitude] in streets {
        let _ = writeln!(track, r#"    <trkpt lat="{latitude}" lon="{}"/>"#, wrapped(longitude));
    }
    if !track.is_empty() {
        track = format!("  <trk><name>{name}</name><trkseg>\n{track}  </trkseg></trk>\n");
    }
    let heading =
        r#"<gpx version="1.1" creator="tourbound" xmlns="http://www.topografix.com/GPX/1/1">"#;
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{heading}\n  <rte>\n    \
         <name>{name}</name>\n{remarks}{points}  </rte>\n{track}</gpx>\n"
    )
}

/// `places` are those of the instance's own cities.
fn geojson(
    tour: &[usize],
    places: &[[f64; 2]],
    line: &Mapped,
    streets: &[Place],
) -> Result<String> {
    let instance = line.instance;
    let position = |[latitude, longitude]: [f64; 2]| json!([wrapped(longitude), latitude]);
    let feature = |kind, coordinates, properties| {
        json!({
            "type": "Feature",
            "properties": properties,
            "geometry": { "type": kind, "coordinates": coordinates },
        })
    };
    let mut features = Vec::new();
    for (&Call { city, leg, total, arrival, wait, .. }, stop) in
        instance.schedule(tour)?.iter().zip(1..=tour.len())
    {
        let mut properties = json!({
            "name": instance.labels().caption(city),
            "stop": stop,
            "leg": leg,
            "total": total,
        });
        if let Some(ids) = instance.city_ids() {
            properties["id"] = json!(ids[city]);
        }
        for (key, time) in ["arrival", "wait"].into_iter().zip(arrival.into_iter().chain(wait)) {
            properties[key] = if instance.labels().clock.is_some() {
                json!(instance.labels().show_time(time))
            } else {
                json!(time)
            };
        }
        features.push(feature("Point", position(places[city]), properties));
    }
    let parts = match streets {
        [] => cut_at_date_line(line.calls.iter().map(|call| line.places[call.city])),
        _ => cut_at_date_line(streets.iter().copied()),
    };
    let (kind, coordinates) = match &parts[..] {
        [whole] => ("LineString", json!(whole)),
        _ => ("MultiLineString", json!(parts)),
    };
    let mut route = feature(
        kind,
        coordinates,
        json!({
            "name": instance.name(),
            "length": instance.tour_length(tour)?,
            "unit": instance.unit(),
        }),
    );
    if instance.selection().is_some() {
        let skipped = instance.skipped(tour).into_iter();
        route["properties"]["skipped"] =
            skipped.map(|city| instance.labels().caption(city)).collect();
        route["properties"]["prize"] = json!(instance.prize(tour));
    }
    if let Some(time) = instance.latest_departure(tour) {
        route["properties"]["latest_departure"] = json!(instance.labels().show_time(time));
    }
    if line.calls.len() > 1 {
        features.push(route);
    }
    Ok(json!({ "type": "FeatureCollection", "features": features }).to_string() + "\n")
}

/// A line as lists of longitude and latitude, none of which crosses 180° (RFC 7946, 3.1.9).
fn cut_at_date_line(places: impl Iterator<Item = [f64; 2]>) -> Vec<Vec<[f64; 2]>> {
    let mut parts = Vec::new();
    let mut part: Vec<[f64; 2]> = Vec::new();
    for [latitude, longitude] in places {
        let longitude = wrapped(longitude);
        if let Some(&[last_longitude, last_latitude]) = part.last()
            && (longitude - last_longitude).abs() > 180.0
        {
            let edge = 180f64.copysign(last_longitude);
            let share = (edge - last_longitude) / (longitude + 2.0 * edge - last_longitude);
            let crossing = last_latitude + share * (latitude - last_latitude);
            part.push([edge, crossing]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, crossing]]));
        }
        part.push([longitude, latitude]);
    }
    parts.push(part);
    parts
}

/// A tour as LKH writes it. Its callers skip six lines, and so the header has just that many.
pub fn lkh(instance: &Instance, tour: &[usize]) -> Result<String> {
    let length = instance.tour_length(tour)?;
    let name = tame(instance.name());
    let heading = format!("NAME : {name}.{length}.tour\nCOMMENT : Length = {length}\n");
    Ok(heading + "COMMENT : Found by tourbound\n" + &tour_section(tour))
}

fn tour_section(tour: &[usize]) -> String {
    let mut text = format!("TYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION\n", tour.len());
    text.extend(tour.iter().map(|city| format!("{}\n", city + 1)));
    text + "-1\nEOF\n"
}

fn tsplib(instance: &Instance, tour: &[usize]) -> Result<String> {
    let length = instance.tour_length(tour)?;
    let mut text = format!("NAME : {}.tour\nCOMMENT : Length = {length}\n", tame(instance.name()));
    for remark in choice_remarks(instance, tour) {
        let _ = writeln!(text, "COMMENT : {}", tame(&remark));
    }
    if instance.city_names().is_some() || instance.city_ids().is_some() {
        for &city in tour {
            let _ = writeln!(
                text,
                "COMMENT : {} is {}",
                city + 1,
                tame(&instance.labels().caption(city))
            );
        }
    }
    Ok(text + &tour_section(tour))
}
