//! Deciding what a table holds.

use tourbound_model::{Result, bad_input, ensure};

use super::{columns, edges, matrix, points, start_to_finish, strokes};
use crate::options::{Format, ReadOptions};
use crate::read::input::Input;
use crate::read::table::Table;
use crate::read::table::labels::Labelled;
use crate::read::table::layout::Body;

/// A table holds a matrix, an edge list or points. The strongest evidence is heard first: headings
/// that name the rows, headings that name coordinates, then ends that recur, and then a shape that
/// only a matrix has.
pub(crate) fn from_table(mut table: Table, options: &ReadOptions) -> Result<Input> {
    for marker in options.missing.iter() {
        table.mark_missing(marker);
    }
    // Beside coordinates, times are no weights.
    let has_windows = !options.windows.is_empty() && options.stops.is_none();
    let has_places =
        |table: &Table| Body::find(table).is_ok_and(|body| columns::has_coordinate_headings(&body));
    if table.has_colon() && !has_windows && !has_places(&table) {
        table.convert_times();
    }
    let body = Body::find(&table)?;
    let names_points = options.metric.is_some() || columns::has_coordinate_headings(&body);
    let as_matrix = |format| matrix::parse(&body, format)?.ok_or_else(|| matrix::misfit(&body));
    let mut input = match options.format {
        Some(Format::Points) => points::parse(&body, options)?,
        Some(Format::Strokes) => strokes::parse(&body, options)?,
        Some(Format::Edges | Format::Arcs) => edges::parse(&body, options)?,
        Some(Format::Matrix | Format::Upper | Format::Lower) => as_matrix(options.format)?,
        Some(Format::Tsplib | Format::Lines) => {
            return Err(bad_input!("a table cannot be read with this `format`"));
        }
        None if has_windows && !Labelled::strip(&body).is_crossed => points::parse(&body, options)?,
        None if start_to_finish::fits(&body) => start_to_finish::parse(&body)?,
        None if Labelled::strip(&body).is_crossed => as_matrix(None)?,
        None if edges::is_edge_list(&body, names_points, options)? => edges::parse(&body, options)?,
        None if names_points || !options.columns.is_empty() => points::parse(&body, options)?,
        None => matrix::parse(&body, None)?.map_or_else(|| points::parse(&body, options), Ok)?,
    };
    ensure!(
        options.metric.is_none()
            || input.instance.points().is_some()
            || input.instance.has_strokes(),
        Input,
        "`metric` needs coordinates, and this file gives weights"
    );
    if let Some(unit) = table.unit {
        input.instance = input.instance.with_unit(unit);
        input.reading = format!("{}, times of h:mm:ss in {unit}", input.reading);
    }
    input.reading += if table.decimal_comma { ", decimal commas" } else { "" };
    input.reading += &if body.titles > 0 {
        format!(", title rows skipped: {}", body.titles)
    } else {
        String::new()
    };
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
