//! A table with a row for each city.

use tourbound_model::{Instance, Metric, Result, bad_input, ensure};

use super::columns::{
    Labels, chosen_labels, coordinate_columns, has_coordinate_headings, is_id, names_coordinate,
    numeric_columns, roles, sky_columns, usual_width,
};
use super::{edges, selection, sky, windows};
use crate::options::ReadOptions;
use crate::read::geo::plane_or_globe::{self, Decision, Evidence};
use crate::read::input::{Input, listed};
use crate::read::inventory::short;
use crate::read::table::choice_column::{ChoiceColumn, choice_columns};
use crate::read::table::frame::is_placeholder;
use crate::read::table::layout::Body;
use crate::read::table::window_columns::WindowColumns;
use crate::read::table::{Row, Table};

const MOST_DESCRIBED: usize = 8;
const MAY_BE_EDGES: &str = "the first two columns were taken as numbers of the plane, but may be \
    the ends of edges; if so, add `format = edges`";

pub(crate) fn parse(body: &Body, options: &ReadOptions) -> Result<Input> {
    body.check_count(body.rows.len())?;
    let rejoined = if body.spaced { with_words_rejoined(body) } else { None };
    let mut body = body.with_rows(match &rejoined {
        Some(table) => table.rows().collect(),
        None => body.rows.clone(),
    });
    let width = usual_width(&body.rows);
    line_up_header(&mut body, width, options)?;
    refuse_crooked_matrix(&body, options)?;

    let timed =
        if options.stops.is_some() { Vec::new() } else { windows::columns(&body, options)? };
    let chosen = if options.stops.is_some() { Vec::new() } else { choice_columns(&body, options)? };
    let reserved = [&timed[..], &chosen].concat();
    let (mut columns, headed) = coordinate_columns(&body, &reserved, options)?;
    let Complete { body, labels, skipped } = complete_rows(&body, &columns, &reserved, options)?;
    let used = [&columns[..], &labels.used, &reserved].concat();
    let mut unused = body.columns_besides(&used);
    for label in &skipped {
        unused.add(label.clone(), false);
    }
    check_widths(&body, width)?;
    let coordinates = |row: &Row| columns.iter().map(|&column| row.number(column)).collect();
    let mut points: Vec<Vec<f64>> = body.rows.iter().map(coordinates).collect::<Result<_>>()?;

    if columns.len() == 1 {
        for point in &mut points {
            point.push(0.0);
        }
    }

    let evidence = Evidence {
        asked: options.metric,
        headed,
        latitude: latitude_among(&body, &points, options),
        has_names: labels.names.iter().flatten().any(|name| is_place_name(name)),
        numbers: [body.number_of(columns[0]), body.number_of(columns[columns.len().min(2) - 1])],
    };
    let Decision { metric, swap, warning } = plane_or_globe::decide(&points, &evidence)?;
    if swap && columns.len() > 1 {
        columns.swap(0, 1);
        for point in &mut points {
            point.swap(0, 1);
        }
    }
    ensure!(
        columns.len() > 1 || !metric.is_geographic(),
        Input,
        "latitude and longitude are two columns"
    );
    if metric == Metric::GreatCircle {
        check_on_globe(&body.rows, &points)?;
    }
    let is_sky =
        options.metric.is_none() && sky_columns(&body).is_some_and(|sky| sky[..] == columns);
    let (instance, how) = if is_sky {
        sky::instance(&body, &columns, points)?
    } else {
        measured(&body, &columns, &points, metric)?
    };
    let roles = roles(&body, &labels, &columns, &timed);
    let notes = body.notes(&[&columns[..], &labels.used].concat(), &timed);
    let instance = labels.on(instance)?.with_labels(|labels| labels.notes = notes.into());

    let mut warnings = Vec::from_iter(warning);
    warnings.extend(plane_or_globe::rounding_warning(&instance));
    let is_guessed = options.format.is_none() && headed.is_none() && options.metric.is_none();
    if is_guessed && edges::may_be_edges(&body) {
        warnings.push(MAY_BE_EDGES.to_owned());
    }
    if !skipped.is_empty() {
        warnings.push(format!("left out for want of coordinates: {}", listed(&skipped)));
    }
    warnings.extend(windows::advice(&body, &used, options));
    warnings.extend(selection::advice(&body, &used, options));
    let windows = WindowColumns::read(&body, &timed, options)?;
    let choices = ChoiceColumn::read_all(&body, &chosen, options)?;
    Ok(Input {
        windows,
        choices,
        roles: Some(roles),
        is_measured: true,
        ..Input::new(instance, how, unused)
    }
    .warned(warnings))
}

/// The instance of some points, and how it was read.
fn measured(
    body: &Body,
    columns: &[usize],
    points: &[Vec<f64>],
    metric: Metric,
) -> Result<(Instance, String)> {
    let mut instance = Instance::from_points(points, metric)?;
    let what = if metric.is_geographic() { "latitude and longitude" } else { "coordinates" };
    let mut listed = body.describe(columns.iter().copied().take(MOST_DESCRIBED));
    if columns.len() > MOST_DESCRIBED {
        listed += &format!(" and {} more", columns.len() - MOST_DESCRIBED);
    }
    if instance.points().is_none() {
        instance = instance.with_drawing(points.iter().map(|point| [point[0], point[1]]).collect());
    }
    Ok((instance, format!("{what} in columns {listed}, {}", plane_or_globe::describe(metric))))
}

/// Which coordinate would be the latitude, if the user or a convention says so.
fn latitude_among(body: &Body, points: &[Vec<f64>], options: &ReadOptions) -> Option<usize> {
    match body.spread {
        Some(spread) if spread.is_well_known_text => Some(1),
        // Maps put the latitude first.
        Some(_) => points.iter().all(|point| point[0].abs() <= 90.0).then_some(0),
        None => (!options.columns.is_empty()).then_some(0),
    }
}

/// Puts each heading above its column, where the header is narrower or wider than the rows.
fn line_up_header(body: &mut Body, width: usize, options: &ReadOptions) -> Result<()> {
    let is_one_short =
        body.header.len() + 1 == width && body.rows.iter().all(|row| row.len() == width);
    if is_one_short && has_coordinate_headings(body) {
        // A header that lacks the first column, as R writes it, lines up from the right.
        if !body.rows[0].is_text(0) && !is_id(&body.rows, 0) && options.columns.is_empty() {
            let refusal = bad_input!("the header has one column fewer than the rows");
            let choices = (1..width).map(|second| body.numbers(&[second - 1, second]));
            return Err(refusal.or_try_each("columns", choices));
        }
        body.header.insert(0, String::new());
    } else if body.spaced && body.header.len() != width {
        // Headings of several words cannot be lined up, so only the coordinates' order is kept.
        let mut headings = std::mem::take(&mut body.header);
        headings.retain(|heading| names_coordinate(heading));
        let first = width.saturating_sub(headings.len());
        let mut measured = numeric_columns(body);
        measured.retain(|&column| !is_id(&body.rows, column));
        if measured.into_iter().eq(first..width) {
            body.header = [vec![String::new(); first], headings].concat();
        }
    }
    Ok(())
}

fn refuse_crooked_matrix(body: &Body, options: &ReadOptions) -> Result<()> {
    let names_row = |heading: &&String| {
        body.rows.iter().take(1000).any(|row| row.is_text(0) && row.cell(0) == *heading)
    };
    let named_rows = body.header.iter().filter(names_row).count();
    ensure!(
        named_rows < 2 || options.format.is_some() || has_coordinate_headings(body),
        Input,
        "the headings name rows, as in a matrix, but the rows and the columns are not of the same \
         cities"
    );
    Ok(())
}

fn check_widths(body: &Body, width: usize) -> Result<()> {
    for row in &body.rows {
        let fits = if body.header.is_empty() {
            row.len() == width || row.raw_len == body.rows[0].raw_len
        } else {
            row.len() <= width.max(body.header.len())
        };
        if !fits {
            let cells = row.len();
            return Err(
                row.fault(format!("there are {cells} cells, where other rows have {width}"))
            );
        }
    }
    Ok(())
}

/// Whether a label is a word, and no code.
fn is_place_name(name: &str) -> bool {
    let letters = name.chars().filter(|letter| letter.is_alphabetic()).count();
    letters > 2 && !name.contains(char::is_numeric)
}

fn check_on_globe(rows: &[Row], points: &[Vec<f64>]) -> Result<()> {
    for (row, point) in rows.iter().zip(points) {
        if point[0].abs() > 90.0 || point[1].abs() > 360.0 {
            let refusal = row.fault(format!(
                "latitude {} and longitude {} are not on the globe",
                point[0], point[1]
            ));
            return Err(refusal.or_try(&[("metric", "euclidean")]));
        }
    }
    Ok(())
}

/// The rows that have their coordinates.
struct Complete<'a> {
    body: Body<'a>,
    labels: Labels,
    /// The others, as a message names them.
    skipped: Vec<String>,
}

fn complete_rows<'a>(
    body: &Body<'a>,
    columns: &[usize],
    reserved: &[usize],
    options: &ReadOptions,
) -> Result<Complete<'a>> {
    let Labels { names, ids, used } = chosen_labels(body, &[columns, reserved].concat(), options)?;
    let mut kept = Vec::new();
    let mut skipped = Vec::new();
    for (at, &row) in body.rows.iter().enumerate() {
        let is_lacking = |&&column: &&usize| {
            row.cell(column).is_empty()
                || is_placeholder(row.cell(column))
                || row.value(column).is_some_and(f64::is_nan)
        };
        match columns.iter().find(is_lacking) {
            None => kept.push(at),
            Some(_) if options.skip_incomplete => {
                let name = names
                    .as_ref()
                    .map_or(String::new(), |names| format!(" ({})", short(&names[at])));
                skipped.push(format!("line {}{name}", row.line));
            }
            Some(&column) => {
                row.number(column).map_err(|error| error.or_try(&[("skip_incomplete", "")]))?;
            }
        }
    }
    ensure!(!kept.is_empty(), Input, "no row has its coordinates");
    // With rows gone, the others go by the numbers that they had.
    let ids = ids.or_else(|| {
        (!skipped.is_empty()).then(|| (1..=body.rows.len()).map(|row| row.to_string()).collect())
    });
    let [names, ids] =
        [names, ids].map(|all| all.map(|all| kept.iter().map(|&at| all[at].clone()).collect()));
    let body = body.with_rows(kept.iter().map(|&at| body.rows[at]).collect());
    Ok(Complete { body, labels: Labels { names, ids, used }, skipped })
}

/// Splitting at spaces cuts "New York" in two. If that left the rows ragged, join the words again.
fn with_words_rejoined(body: &Body) -> Option<Table> {
    let has_two_words = |row: &Row| (1..row.len()).any(|at| row.is_text(at - 1) && row.is_text(at));
    if !body.rows.iter().any(|row| row.len() != body.rows[0].len() || has_two_words(row)) {
        return None;
    }
    let mut table = Table::default();
    table.decimal_comma = body.rows[0].has_decimal_comma();
    for row in &body.rows {
        let columns: Vec<usize> = (0..row.len()).collect();
        let runs = columns.chunk_by(|&a, &b| row.is_text(a) && row.is_text(b));
        table.push(
            row.line,
            runs.map(|run| {
                run.iter().map(|&column| row.cell(column)).collect::<Vec<_>>().join(" ")
            }),
        );
    }
    Some(table)
}
