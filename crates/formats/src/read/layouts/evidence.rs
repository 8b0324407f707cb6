//! Deciding what a table holds.

use tourbound_model::{Result, bad_input, ensure};

use super::{columns, edges, matrix, points, start_to_finish, strokes};
use crate::options::{Format, ReadOptions};
use crate::osrm::BY_ROAD;
use crate::read::decode::angles::pair;
use crate::read::input::Input;
use crate::read::table::Table;
use crate::read::table::choice_column::choice_names;
use crate::read::table::headings::headed_ends;
use crate::read::table::labels::Labelled;
use crate::read::table::layout::Body;

/// A table holds a matrix, an edge list or points. The strongest evidence is heard first: headings
/// that name the rows, headings that name coordinates, then ends that recur, and then a shape that
/// only a matrix has.
pub(crate) fn from_table(mut table: Table, options: &ReadOptions) -> Result<Input> {
    for marker in options.missing.iter() {
        table.mark_missing(marker);
    }
    if let Some(column) = column_of_places(&table, options) {
        table.spread_pairs(column);
    }
    // Beside coordinates, times are no weights.
    let has_windows = options.names_windows() && options.stops.is_none();
    let names_column =
        has_windows || (!choice_names(options).is_empty() && options.stops.is_none());
    let has_places =
        |table: &Table| Body::find(table).is_ok_and(|body| columns::has_coordinate_headings(&body));
    if table.has_colon() && !has_windows && !has_places(&table) {
        table.convert_times();
    }
    let body = Body::find(&table)?;
    let names_points = options.metric.is_some() || columns::has_coordinate_headings(&body);
    let has_ends = !names_points && headed_ends(&body.header).is_some();
    let as_matrix = |format| matrix::parse(&body, format)?.ok_or_else(|| matrix::misfit(&body));
    let mut input = match options.format {
        Some(Format::Points) => points::parse(&body, options)?,
        Some(Format::Strokes) => strokes::parse(&body, options)?,
        Some(Format::Edges | Format::Arcs) => edges::parse(&body, options)?,
        Some(Format::Matrix | Format::Upper | Format::Lower) => as_matrix(options.format)?,
        Some(Format::Tsplib | Format::Lines) => {
            return Err(bad_input!("a table cannot be read with this `format`"));
        }
        None if body.spread.is_some() => points::parse(&body, options)?,
        None if names_column && !Labelled::strip(&body).is_crossed && !has_ends => {
            points::parse(&body, options)?
        }
        None if start_to_finish::fits(&body) => start_to_finish::parse(&body)?,
        None if Labelled::strip(&body).is_crossed => as_matrix(None)?,
        None if edges::is_edge_list(&body, names_points, options)? => edges::parse(&body, options)?,
        None if names_points || !options.columns.is_empty() => points::parse(&body, options)?,
        None => matrix::parse(&body, None)?.map_or_else(|| points::parse(&body, options), Ok)?,
    };
    ensure!(
        options.metric.is_none() || input.is_measured,
        Input,
        "`metric` needs coordinates, and this file gives weights"
    );
    input.is_by_road = table.rows().next().is_some_and(|row| row.cell(0) == BY_ROAD);
    if let Some(unit) = table.unit {
        input.instance = input.instance.with_unit(unit);
        input.reading = format!("{}, times of h:mm:ss in {unit}", input.reading);
    }
    input.reading += if table.decimal_comma { ", decimal commas" } else { "" };
    if body.titles > 0 {
        input.reading += &format!(", title rows skipped: {}", body.titles);
    }
    for label in body
        .skipped_lines
        .iter()
        .map(|line| format!("line {line}"))
        .chain(table.left_out.iter().cloned())
    {
        input.inventory.add(label, false);
    }
    Ok(input.warned(table.warnings.iter().chain(&body.warnings).cloned()))
}

/// The column that has both coordinates of each city: the one that the user names, or else the only
/// one that could, if no heading says otherwise.
pub(crate) fn column_of_places(table: &Table, options: &ReadOptions) -> Option<usize> {
    if options.format.is_some_and(|format| format != Format::Points) {
        return None;
    }
    let columns = table.columns_of_pairs();
    let first_row = table.first_pair(*columns.first()?);
    let header = first_row.checked_sub(1).and_then(|above| table.rows().nth(above));
    let headings: Vec<&str> = header.iter().flat_map(|header| header.cells()).collect();
    if let [name] = &options.columns[..] {
        let is_named = |&column: &usize| {
            *name == (column + 1).to_string()
                || headings.get(column).is_some_and(|heading| heading.eq_ignore_ascii_case(name))
        };
        return columns.into_iter().find(is_named);
    }
    let [column] = columns[..] else { return None };
    let is_axis =
        |(at, heading): (usize, &&str)| at != column && columns::names_coordinate(heading);
    let numbers = table.rows().nth(first_row)?.numeric().count();
    let may_be_matrix = numbers > 2
        && numbers + first_row == table.rows().count()
        && headings.iter().skip(1).all(|heading| pair(heading).is_some());
    let is_overruled = headings.iter().enumerate().any(is_axis)
        || headed_ends(&headings).is_some()
        || may_be_matrix;
    (options.columns.is_empty() && !is_overruled).then_some(column)
}
