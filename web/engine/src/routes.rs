//! Reading and solving a route.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};
use tourbound::job::{Answer, Interface, Request, drawing};
use tourbound::{Input, Instance, Result};
use tourbound_formats::read::{self, SideFiles};
use tourbound_formats::write::{matrix, routes};

use crate::{finished, host, watched};

/// Past this many, a start is not chosen from a list.
const MOST_LISTED: usize = 2_000;
const MATRIX: &str = "matrix.json";

/// Tells how the file is understood. That asks no server.
pub(crate) fn read(mut request: Request, file: &PathBuf) -> Result<Value> {
    send_table(&request, file)?;
    let command = request.command("solve", std::slice::from_ref(file));
    // A speed stands in for the server's times, so that the windows can be read.
    let reading = &mut request.reading;
    let is_by_road = reading.osrm.take().is_some();
    if is_by_road {
        reading.osrm_distances = false;
        reading.speed_with_unit = reading.names_windows().then(|| "30km/h".to_owned());
    }
    let input = request.read(file)?;
    send_stops(&input);
    let respelt = |text: &String| Interface::Command.respell(text);
    let mut reading = respelt(&input.reading);
    if is_by_road {
        reading =
            format!("{} cities, whose weights will come from the server", input.instance.cities());
    }
    Ok(json!({
        "kind": "done",
        "reading": reading,
        "warnings": Vec::from_iter(input.warnings.iter().map(respelt)),
        "command": command,
    }))
}

pub(crate) fn solve(request: &Request, file: &PathBuf) -> Result<Value> {
    send_table(request, file)?;
    let input = request.read(file)?;
    let instance = &input.instance;
    send_stops(&input);
    let mut options = watched(request).given(input.tour.clone());
    let cities = instance.cities();
    let may_skip = instance.selection().is_some();
    options.tour_listener = Some(Arc::new(move |tour| {
        // Where stops are merged, a tour is of the distinct ones.
        if may_skip || tour.len() == cities {
            host::send(&json!({ "kind": "route", "tour": tour }));
        }
    }));
    let mut outcome = tourbound::solve(instance, &options)?;
    outcome.streets = request.streets(&input, &outcome.tour, &mut outcome.warnings);
    host::send(&json!({ "kind": "route", "tour": outcome.tour, "streets": outcome.streets }));

    for name in ["route.csv", "route.gpx"] {
        // There may be no route, or no latitudes.
        if !outcome.tour.is_empty()
            && let Ok(bytes) =
                routes::contents(name.as_ref(), instance, &outcome.tour, &outcome.streets)
        {
            host::offer(name, &bytes);
        }
    }
    if input.road_table.is_some() {
        host::offer(MATRIX, &matrix::contents(MATRIX.as_ref(), &input)?);
    }
    let files = std::slice::from_ref(file);
    let flags = request.reading_flags(&input, Some(Path::new(MATRIX)));
    let answer = Answer::of_route(&input, &outcome, Interface::Command);
    let mut last = finished(answer, &outcome.certificate, files, flags);
    last["command"] = json!(request.command("solve", files));
    Ok(last)
}

/// The one that has a row for each stop.
fn send_table(request: &Request, file: &Path) -> Result<()> {
    let table = request.files.read(request.reading.stops.as_deref().unwrap_or(file))?;
    host::send(&json!({ "kind": "table", "table": read::preview(table, &request.reading) }));
    Ok(())
}

fn send_stops(input: &Input) {
    let instance = &input.instance;
    let degrees = instance.degrees();
    host::send(&json!({
        "kind": "stops",
        "roles": input.roles,
        "isOnGlobe": degrees.is_some(),
        "isPath": instance.path().is_some(),
        "places": degrees.unwrap_or_else(|| drawing::positions(instance)),
        "choices": choices(instance),
    }));
}

/// Each city's caption, and the words by which an option names it.
fn choices(instance: &Instance) -> Vec<[String; 2]> {
    let finder = instance.city_finder();
    let choice = |city: usize| {
        let caption = instance.labels().caption(city);
        let is_clear =
            finder.find(&caption).is_ok_and(|found| found.city == city && found.doubt.is_none());
        let words =
            if is_clear { caption.clone() } else { format!("index={}", instance.in_network(city)) };
        [caption, words]
    };
    (0..instance.cities().min(MOST_LISTED)).map(choice).collect()
}
