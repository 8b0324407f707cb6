//! The coordinates of a TSPLIB file: those that give the weights, and those beside a matrix.

use std::collections::HashSet;
use std::ops::Range;

use tourbound_model::{Instance, Metric, Result, bad_input, ensure};

use super::document::Document;
use super::{COORDINATES, WEIGHTS};
use crate::options::ReadOptions;
use crate::read::decode::number::whole;
use crate::read::decode::text::quoted;
use crate::read::geo::places::told_apart;
use crate::read::geo::plane_or_globe::{self, Evidence};
use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::table::Row;
use crate::read::table::layout::counts_from;

const NUMBERS_AS_NAMES: &str =
    "the cities are not numbered from 1 without gaps, so their numbers serve as names";
/// So many pairs are compared before scaled coordinates are taken to need mending.
const MOST_COMPARED_PAIRS: usize = 20_000_000;

/// The instance, and the number from which the file counts its cities.
pub(super) fn coordinates(
    document: &Document,
    weight_type: Option<&str>,
    options: &ReadOptions,
) -> Result<(Input, usize)> {
    let table = document
        .section(COORDINATES)?
        .ok_or_else(|| bad_input!("there is no {COORDINATES} or {WEIGHTS}"))?;
    let own_metric =
        weight_type.and_then(|word| word.replace("EXACT", "EUC").parse::<Metric>().ok());
    let metric = options.metric.or(own_metric).ok_or_else(|| {
        bad_input!("there is no EDGE_WEIGHT_TYPE").or_try_each("metric", ["euc", "euclidean"])
    })?;
    let mut rows: Vec<Row> = table.rows().collect();
    rows.pop_if(|row| row.len() == 1 && matches!(row.cell(0), "-1" | "END"));
    let is_3d = weight_type.is_some_and(|word| word.ends_with("3D") || word.starts_with("XRAY"));
    let axes = if is_3d || (own_metric.is_none() && rows.first().is_some_and(|row| row.len() == 4))
    {
        3
    } else {
        2
    };
    // A file whose rows all lack a coordinate must not pass for one without ids.
    let lacks_ids = rows.iter().all(|row| row.len() == axes)
        && counts_from(rows.iter().map(|row| row.value(0))).is_none();
    let first = usize::from(!lacks_ids);
    check_rows(document, &rows, first..first + axes)?;

    let base = if lacks_ids { Some(1) } else { counts_from(rows.iter().map(|row| row.value(0))) };
    let names = if base.is_none() { Some(numbers_as_names(document, &rows)?) } else { None };
    if base.is_some() && !lacks_ids {
        rows.sort_by_cached_key(|row| row.value(0).and_then(whole));
    }
    let columns = chosen_columns(&options.columns, first..first + axes)?;
    let mut points: Vec<Vec<f64>> = rows
        .iter()
        .map(|row| columns.iter().map(|&column| row.number(column)).collect())
        .collect::<Result<_>>()?;
    let order_is_settled =
        !options.columns.is_empty() || own_metric.is_some_and(Metric::is_geographic);
    let evidence = Evidence {
        asked: Some(metric),
        headed: None,
        latitude: order_is_settled.then_some(0),
        has_names: false,
        numbers: [first + 1, first + 2],
    };
    if plane_or_globe::decide(&points, &evidence)?.swap {
        for point in points.iter_mut() {
            point.swap(0, 1);
        }
    }

    let mut instance = scaled_points(document, points, metric)?;
    if let Some(names) = names {
        instance = instance.with_city_names(names)?;
    }
    if !lacks_ids && base != Some(1) {
        instance =
            instance.with_city_ids(rows.iter().map(|row| row.cell(0).to_owned()).collect())?;
    }
    let stated = match weight_type {
        Some(word) if options.metric.is_none() => word,
        _ => "coordinates",
    };
    let mut warnings = Vec::from_iter(plane_or_globe::rounding_warning(&instance));
    if base.is_none() {
        warnings.push(NUMBERS_AS_NAMES.to_owned());
    }
    let how = format!("TSPLIB {stated}, {}", plane_or_globe::describe(metric));
    let input = Input::new(instance, how, Inventory::nothing_unused());
    Ok((input.warned(warnings), base.unwrap_or(1)))
}

/// There is a row for each city, and it ends with the coordinates' `columns`.
fn check_rows(document: &Document, rows: &[Row], columns: Range<usize>) -> Result<()> {
    let dimension = document.dimension()?;
    let axes = columns.len();
    if let Some(row) = rows.iter().find(|row| row.len() != columns.end) {
        return Err(row.fault(format!(
            "expected a city's number and {axes} coordinates, but found {}",
            quoted(&row.cells().collect::<Vec<_>>().join(" "))
        )));
    }
    if rows.is_empty() || dimension.is_some_and(|n| n != rows.len()) {
        return Err(document.fault(
            COORDINATES,
            format!("DIMENSION says {} cities, but {} follow", dimension.unwrap_or(1), rows.len()),
        ));
    }
    Ok(())
}

fn numbers_as_names(document: &Document, rows: &[Row]) -> Result<Vec<String>> {
    let mut seen = HashSet::new();
    if let Some(row) = rows.iter().find(|row| !seen.insert(row.cell(0))) {
        return Err(row.fault(format!("city {} is listed a second time", quoted(row.cell(0)))));
    }
    ensure!(
        !document.has("FIXED_EDGES_SECTION"),
        Input,
        "fixed edges need cities that are numbered from 1 without gaps"
    );
    Ok(rows.iter().map(|row| row.cell(0).to_owned()).collect())
}

/// The columns that the user numbered from 1, or else all that have coordinates.
fn chosen_columns(numbers: &[String], all: Range<usize>) -> Result<Vec<usize>> {
    if numbers.is_empty() {
        return Ok(all.collect());
    }
    let column = |number: &String| {
        let column = number.parse::<usize>().ok()?.checked_sub(1)?;
        all.contains(&column).then_some(column)
    };
    match numbers.iter().map(column).collect::<Option<Vec<usize>>>() {
        Some(columns) if columns.len() > 1 => Ok(columns),
        _ => Err(bad_input!(
            "`columns` takes the coordinates' columns, from {} to {}",
            all.start + 1,
            all.end
        )),
    }
}

/// 4.77 times 100 is not 477 in doubles, and rounding a distance can show that. So the products are
/// rounded to 15 digits, unless that changes no weight: it would still change the hash that
/// certificates have.
fn scaled_points(
    document: &Document,
    mut points: Vec<Vec<f64>>,
    metric: Metric,
) -> Result<Instance> {
    let scale = document.scale()?;
    if scale != 1.0 && (metric.is_geographic() || matches!(metric, Metric::Xray1 | Metric::Xray2)) {
        return Err(
            document.fault("SCALE", "SCALE goes with the metrics of the plane and of space only")
        );
    }
    for coordinate in points.iter_mut().flatten() {
        *coordinate *= scale;
    }
    let plain = Instance::from_points(&points, metric)?;
    if scale == 1.0 || !metric.is_rounded() {
        return Ok(plain);
    }
    for coordinate in points.iter_mut().flatten() {
        *coordinate = format!("{coordinate:.14e}").parse().unwrap_or(*coordinate);
    }
    let mended = Instance::from_points(&points, metric)?;
    let n = points.len();
    let is_same = n * n / 2 <= MOST_COMPARED_PAIRS
        && (0..n).all(|u| (0..u).all(|v| plain.weight(u, v) == mended.weight(u, v)));
    Ok(if is_same { plain } else { mended })
}

/// Beside weights, a section may give each city's id, its place and its name.
/// `None` if it does not.
pub(super) fn with_places(document: &Document, key: &str, instance: &Instance) -> Option<Instance> {
    let table = document.peek(key).ok()??;
    let mut rows: Vec<Row> = table.rows().collect();
    if counts_from(rows.iter().map(|row| row.value(0))).is_some() {
        rows.sort_by_key(|row| row.value(0).and_then(whole));
    }
    let places: Vec<[f64; 2]> = rows
        .iter()
        .map(|row| Some([row.number(1).ok()?, row.number(2).ok()?]))
        .collect::<Option<_>>()?;
    let mut instance = instance
        .clone()
        .with_city_ids(rows.iter().map(|row| row.cell(0).to_owned()).collect())
        .ok()?;
    if rows.iter().any(|row| row.is_text(3)) {
        let names = rows.iter().map(|row| row.skip(3).cells().collect::<Vec<_>>().join(" "));
        instance = instance.with_city_names(told_apart(names.collect())).ok()?;
    }
    // Weights that have a unit come from real roads, whose places are in degrees.
    let are_degrees = instance.unit().is_some()
        && places
            .iter()
            .all(|[latitude, longitude]| latitude.abs() <= 90.0 && longitude.abs() <= 180.0)
        && places.as_flattened().iter().any(|angle| angle.fract() != 0.0);
    Some(if are_degrees { instance.with_degrees(places) } else { instance.with_drawing(places) })
}
