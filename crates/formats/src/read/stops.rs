//! A table of stops beside a matrix: the name, the id and the place of each of its cities.

use std::collections::HashMap;
use std::path::Path;

use tourbound_model::{Instance, Result, bad_input, ensure, files};

use super::content::{Content, open};
use super::evidence::from_table;
use super::input::{Format, Input, ReadOptions};
use super::inventory::Inventory;
use super::layout::Body;
use super::table::Table;
use super::text::quoted;
use super::{json, points, xml};

struct Stops {
    count: usize,
    names: Option<Vec<String>>,
    ids: Option<Vec<String>>,
    degrees: Option<Vec<[f64; 2]>>,
    drawing: Option<Vec<[f64; 2]>>,
    unused: Inventory,
    warnings: Vec<String>,
}

/// Rows are matched to cities by name or id if the matrix has labels, and else by position.
pub(super) fn attach(mut input: Input, file: &Path) -> Result<Input> {
    ensure!(input.instance.points().is_none(), Input, "`stops` goes with a matrix, and this file gives coordinates");
    let n = input.instance.cities();
    let stops = read(files::read(file)?, n).map_err(|error| error.at(file.display()))?;
    ensure!(stops.count == n, Input, "{}: there are {} stops for {n} cities", file.display(), stops.count);
    let rows = matching_rows(&input.instance, &stops).map_err(|error| error.at(file.display()))?;
    if let Some(names) = &stops.names {
        input.instance = input.instance.with_city_names(picked(names, &rows))?;
    }
    if let Some(ids) = &stops.ids {
        input.instance = input.instance.with_city_ids(picked(ids, &rows))?;
    }
    if let Some(degrees) = &stops.degrees {
        input.instance = input.instance.with_degrees(picked(degrees, &rows));
    } else if let Some(drawing) = &stops.drawing {
        input.instance = input.instance.with_drawing(picked(drawing, &rows));
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    input.reading += &format!(", stops from {name}");
    input.other_files.push(file.to_owned());
    let warnings = stops.warnings.iter().map(|warning| format!("{name}: {warning}"));
    Ok(input.warned(warnings).ignoring(stops.unused.within(&name)))
}

fn picked<T: Clone>(all: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| all[row].clone()).collect()
}

/// The row of each city.
fn matching_rows(instance: &Instance, stops: &Stops) -> Result<Vec<usize>> {
    let n = instance.cities();
    let labels: Vec<String> = (0..n).map(|city| instance.caption(city)).collect();
    let mut stranger = None;
    for column in [&stops.names, &stops.ids].into_iter().flatten() {
        let rows: HashMap<String, usize> = column.iter().map(|label| label.to_lowercase()).zip(0..).collect();
        let mut unclaimed = rows.clone();
        match labels.iter().map(|label| unclaimed.remove(&label.to_lowercase())).collect() {
            Some(rows) => return Ok(rows),
            None if labels.iter().any(|label| rows.contains_key(&label.to_lowercase())) => {
                stranger = stranger.or(labels.iter().find(|label| !rows.contains_key(&label.to_lowercase())));
            }
            None => {}
        }
    }
    match stranger.filter(|_| instance.city_names().is_some()) {
        Some(label) => {
            Err(bad_input!("no stop is named {}, though others have the names of the matrix", quoted(label)))
        }
        None => Ok((0..n).collect()),
    }
}

fn read(bytes: Vec<u8>, cities: usize) -> Result<Stops> {
    let as_points = ReadOptions { format: Some(Format::Points), ..ReadOptions::default() };
    let table = match open(bytes, None)? {
        Content::Array(_) | Content::Arrays(_) => return Err(bad_input!("stops are read from text or a workbook")),
        Content::Text(text) if json::is_json(&text) => return json::parse(&text, &as_points).map(with_places),
        Content::Text(text) if xml::is_xml(&text) => return xml::parse(&text, "", &as_points).map(with_places),
        Content::Text(text) => Table::parse_labels(&text)?,
        Content::Sheet(table) => table,
    };
    let has_places = Body::find(&table).is_ok_and(|body| {
        let is_bare = body.header.is_empty() && body.rows[0].numeric().count() >= 2;
        is_bare || points::has_coordinate_headings(&body)
    });
    if has_places {
        return from_table(table, &as_points).map(with_places);
    }
    let body = Body::of_labels(&table, cities);
    let points::Labels { names, ids, used } = points::labels(&body, &[]);
    ensure!(names.is_some() || ids.is_some(), Input, "there are no names, ids or coordinates in it");
    let unused = body.columns_besides(&used);
    Ok(Stops { count: body.rows.len(), names, ids, degrees: None, drawing: None, unused, warnings: Vec::new() })
}

fn with_places(Input { instance, warnings, inventory, .. }: Input) -> Stops {
    Stops {
        count: instance.cities(),
        names: instance.city_names().map(<[String]>::to_vec),
        ids: instance.city_ids().map(<[String]>::to_vec),
        degrees: instance.degrees(),
        drawing: instance.points().map(|(_, points)| points.iter().map(|point| [point[0], point[1]]).collect()),
        unused: inventory,
        warnings,
    }
}
