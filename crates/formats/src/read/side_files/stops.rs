//! A table of stops beside a matrix:
//! the name, the id, the place and the window of each of its cities.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use tourbound_model::{Instance, NoteColumn, Result, bad_input, ensure};

use super::SideFiles;
use super::city_lists;
use crate::options::{Format, ReadOptions};
use crate::read::content::{Content, open};
use crate::read::decode::text::quoted;
use crate::read::geo::xml;
use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::json;
use crate::read::layouts::evidence::{column_of_places, from_table};
use crate::read::layouts::{columns, selection, windows};
use crate::read::table::Table;
use crate::read::table::choice_column::{ChoiceColumn, choice_columns, choice_names};
use crate::read::table::layout::Body;
use crate::read::table::preview::Roles;
use crate::read::table::window_columns::WindowColumns;

struct Stops {
    count: usize,
    names: Option<Vec<String>>,
    ids: Option<Vec<String>>,
    degrees: Option<Vec<[f64; 2]>>,
    drawing: Option<Vec<[f64; 2]>>,
    windows: Option<WindowColumns>,
    choices: Vec<ChoiceColumn>,
    notes: Vec<NoteColumn>,
    roles: Option<Roles>,
    unused: Inventory,
    warnings: Vec<String>,
}

impl Stops {
    fn has_words(&self) -> bool {
        self.names.iter().flatten().any(|name| name.parse::<f64>().is_err())
    }
}

/// The file that lists the cities to visit, if it has the heading of their prizes, groups or hours.
pub(crate) fn table_of_visits(options: &ReadOptions, files: &dyn SideFiles) -> Option<PathBuf> {
    let heading =
        choice_names(options).first().map(|named| named.1).or(options.hours.as_deref())?;
    let [file] = &options.visit[..] else { return None };
    let file = PathBuf::from(file);
    let table = match open(files.read(&file).ok()?, None).ok()? {
        Content::Text(text) => Table::parse_labels(&text, options.decimal_comma).ok()?,
        Content::Sheet(table) => table,
        Content::Array(_) | Content::Arrays(_) => return None,
    };
    let is_it = |cell: &str| cell.to_lowercase() == heading.trim().to_lowercase();
    let is_headed = heading.parse::<usize>().is_err() && table.rows().next()?.cells().any(is_it);
    is_headed.then_some(file)
}

/// The table has a row for each city, or for each that is to be visited.
pub(crate) fn attach(
    input: Input,
    file: &Path,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Input> {
    ensure!(
        input.instance.points().is_none(),
        Input,
        "`stops` goes with a matrix, and this file gives coordinates"
    );
    let bytes = files.read(file)?;
    let read = |cities: usize| {
        read(bytes.clone(), cities, options).map_err(|error| error.at(file.display()))
    };
    if let Ok(stops) = read(input.instance.cities())
        && stops.count == input.instance.cities()
    {
        return city_lists::with_visits(with_stops(input, stops, file)?, options, files);
    }
    let input = city_lists::with_visits(input, options, files)?;
    let stops = read(input.instance.cities())?;
    with_stops(input, stops, file)
}

/// Rows are matched to cities by name or id if the matrix has labels, and else by position.
fn with_stops(mut input: Input, stops: Stops, file: &Path) -> Result<Input> {
    let n = input.instance.cities();
    ensure!(
        stops.count == n,
        Input,
        "{}: there are {} stops for {n} cities",
        file.display(),
        stops.count
    );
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
    let notes = stops.notes.iter().map(|column| column.of_rows(&rows));
    input.instance = input.instance.with_labels(|labels| labels.notes = notes.collect());
    input.roles = stops.roles;
    input.windows = stops.windows.map(|columns| columns.picked(&rows));
    input.choices = stops.choices.iter().map(|column| column.picked(&rows)).collect();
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
    let labels: Vec<String> = (0..n).map(|city| instance.labels().caption(city)).collect();
    let mut stranger = None;
    for column in [&stops.names, &stops.ids].into_iter().flatten() {
        let rows: HashMap<String, usize> =
            column.iter().map(|label| label.to_lowercase()).zip(0..).collect();
        let mut unclaimed = rows.clone();
        match labels.iter().map(|label| unclaimed.remove(&label.to_lowercase())).collect() {
            Some(rows) => return Ok(rows),
            None if labels.iter().any(|label| rows.contains_key(&label.to_lowercase())) => {
                stranger = stranger
                    .or(labels.iter().find(|label| !rows.contains_key(&label.to_lowercase())));
            }
            None => {}
        }
    }
    match stranger {
        Some(label) if instance.city_names().is_some() => Err(bad_input!(
            "no stop is named {}, though others have the names of the matrix",
            quoted(label)
        )),
        None if instance.labels().has_words() && stops.has_words() => Err(bad_input!(
            "no stop is named {}, nor as any other city of the matrix; give both the same names, \
             or only one of them any",
            quoted(&labels[0])
        )),
        _ => Ok((0..n).collect()),
    }
}

fn read(bytes: Vec<u8>, cities: usize, options: &ReadOptions) -> Result<Stops> {
    let windows = options.windows.clone();
    let ReadOptions { ignore_rules, decimal_comma, .. } = *options;
    let as_points = ReadOptions {
        format: Some(Format::Points),
        windows,
        names: options.names.clone(),
        prizes: options.prizes.clone(),
        optional: options.optional,
        penalties: options.penalties.clone(),
        groups: options.groups.clone(),
        hours: options.hours.clone(),
        service: options.service.clone(),
        tiers: options.tiers.clone(),
        ignore_rules,
        ..ReadOptions::default()
    };
    let table = match open(bytes, None)? {
        Content::Array(_) | Content::Arrays(_) => {
            return Err(bad_input!("stops are read from text or a workbook"));
        }
        Content::Text(text) if json::is_json(&text) => {
            return json::parse(&text, &as_points).map(with_places);
        }
        Content::Text(text) if xml::is_xml(&text) => {
            return xml::parse(&text, "", &as_points).map(with_places);
        }
        Content::Text(text) => Table::parse_labels(&text, decimal_comma)?,
        Content::Sheet(table) => table,
    };
    let has_pairs = column_of_places(&table, &as_points).is_some();
    let has_places = has_pairs
        || Body::find(&table).is_ok_and(|body| {
            let is_bare = body.header.is_empty()
                && body.rows[0].numeric().count()
                    >= 2 + options.windows.len() + choice_names(options).len();
            is_bare || columns::has_coordinate_headings(&body)
        });
    if has_places {
        return from_table(table, &as_points).map(with_places);
    }
    let body = Body::of_labels(&table, cities);
    let timed = windows::columns(&body, options)?;
    let chosen = choice_columns(&body, options)?;
    let reserved = [&timed[..], &chosen].concat();
    let labels = columns::chosen_labels(&body, &reserved, options)?;
    let roles = Some(columns::roles(&body, &labels, &[], &timed));
    let columns::Labels { names, ids, mut used } = labels;
    let notes = body.notes(&used, &timed);
    used.extend(&reserved);
    let unused = body.columns_besides(&used);
    let mut warnings = Vec::from_iter(windows::advice(&body, &used, options));
    warnings.extend(selection::advice(&body, &used, options));
    ensure!(
        !used.is_empty() || !warnings.is_empty(),
        Input,
        "there are no names, ids or coordinates in it"
    );
    let windows = WindowColumns::read(&body, &timed, options)?;
    Ok(Stops {
        count: body.rows.len(),
        names,
        ids,
        degrees: None,
        drawing: None,
        windows,
        choices: ChoiceColumn::read_all(&body, &chosen, options)?,
        notes,
        roles,
        unused,
        warnings,
    })
}

fn with_places(
    Input { instance, warnings, inventory, windows, choices, roles, .. }: Input,
) -> Stops {
    Stops {
        count: instance.cities(),
        names: instance.city_names().map(<[String]>::to_vec),
        ids: instance.city_ids().map(<[String]>::to_vec),
        degrees: instance.degrees(),
        drawing: instance
            .points()
            .map(|(_, points)| points.iter().map(|point| [point[0], point[1]]).collect()),
        windows,
        choices,
        notes: instance.labels().notes.to_vec(),
        roles,
        unused: inventory,
        warnings,
    }
}
