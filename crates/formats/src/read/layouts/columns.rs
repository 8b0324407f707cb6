//! Which columns of a table of cities are the coordinates, and which are the name and the id.

use std::collections::HashSet;

use tourbound_model::{Error, Metric, Result, bad_input, ensure};

use super::{edges, matrix};
use crate::options::ReadOptions;
use crate::read::decode::number::whole;
use crate::read::decode::text::has_word;
use crate::read::inventory::states_rule;
use crate::read::table::Row;
use crate::read::table::layout::{Body, counts_from};

const LATITUDE: &[&str] = &[
    "lat",
    "lats",
    "latitude",
    "latitudes",
    "lattitude",
    "latitud",
    "latitudine",
    "breite",
    "breitengrad",
    "breedtegraad",
    "szerokość",
    "enlem",
    "широта",
    "纬度",
    "緯度",
    "위도",
];
const LONGITUDE: &[&str] = &[
    "lon",
    "lons",
    "long",
    "lng",
    "longitude",
    "longitudes",
    "longtitude",
    "longitud",
    "longitudine",
    "länge",
    "laenge",
    "längengrad",
    "laengengrad",
    "lengtegraad",
    "długość",
    "boylam",
    "долгота",
    "经度",
    "経度",
    "경도",
];
const AXES: [&[&str]; 3] = [
    &["x", "xs", "xcoord", "coordx", "easting"],
    &["y", "ys", "ycoord", "coordy", "northing"],
    &["z", "zs", "zcoord", "coordz"],
];
const NAME: &[&str] = &[
    "name",
    "names",
    "city",
    "town",
    "label",
    "place",
    "stop",
    "nom",
    "nome",
    "nombre",
    "ville",
    "ciudad",
    "cidade",
    "municipio",
    "capital",
    "stadt",
    "ort",
];
const ID: &[&str] = &["id", "index", "no", "nr", "number", "node", "cityid", "nodeid"];

fn columns_headed(body: &Body, words: &[&str]) -> Vec<usize> {
    (0..body.header.len()).filter(|&column| has_word(&body.header[column], words)).collect()
}

pub(crate) fn has_coordinate_headings(body: &Body) -> bool {
    let has = |words| !columns_headed(body, words).is_empty();
    (has(LATITUDE) && has(LONGITUDE)) || (has(AXES[0]) && has(AXES[1]))
}

pub(super) fn names_coordinate(heading: &str) -> bool {
    [LATITUDE, LONGITUDE].iter().chain(&AXES).any(|words| has_word(heading, words))
}

pub(super) fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.len()).collect();
    *widths.select_nth_unstable(rows.len() / 2).1
}

/// The columns in which most rows have a number.
pub(super) fn numeric_columns(body: &Body) -> Vec<usize> {
    let sample = &body.rows[..body.rows.len().min(200)];
    (0..usual_width(sample))
        .filter(|&column| {
            2 * sample.iter().filter(|row| row.value(column).is_some()).count() >= sample.len()
        })
        .collect()
}

pub(super) fn is_id(rows: &[Row], column: usize) -> bool {
    counts_from(rows.iter().map(|row| row.value(column))).is_some()
}

/// The coordinates' columns, and the metric that their headings imply.
/// `timed` are those of windows.
pub(super) fn coordinate_columns(
    body: &Body,
    timed: &[usize],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<Metric>)> {
    if !options.columns.is_empty() {
        return chosen_columns(body, &options.columns);
    }
    let [latitude, longitude, x, y, z] =
        [LATITUDE, LONGITUDE, AXES[0], AXES[1], AXES[2]].map(|words| columns_headed(body, words));
    for (first, second, third, metric) in
        [(latitude, longitude, Vec::new(), Metric::GreatCircle), (x, y, z, Metric::Euclidean)]
    {
        if !first.is_empty() && !second.is_empty() {
            if first.len() > 1 && second.len() > 1 && first != second {
                let refusal = bad_input!(
                    "each row has several points, in the columns {}, as strokes and trips do",
                    body.describe([&first[..], &second[..]].concat())
                );
                let each = first.iter().zip(&second).take(2).map(|(&a, &b)| body.numbers(&[a, b]));
                return Err(refusal.or_try(&[("format", "strokes")]).or_try_each("columns", each));
            }
            let is_clear =
                first.len() == 1 && second.len() == 1 && third.len() <= 1 && first != second;
            // The advice names the first two.
            let columns =
                [&first[..1], &second[..1], &first[1..], &second[1..], &third[..]].concat();
            return if is_clear {
                Ok((columns, Some(metric)))
            } else {
                Err(unclear(body, &columns))
            };
        }
    }

    columns_by_numbers(body, timed, options)
}

/// The columns that the user named, with the latitude first.
fn chosen_columns(body: &Body, names: &[String]) -> Result<(Vec<usize>, Option<Metric>)> {
    let [latitude, longitude, x, y] =
        [LATITUDE, LONGITUDE, AXES[0], AXES[1]].map(|words| columns_headed(body, words));
    ensure!(
        matches!(names.len(), 2 | 3),
        Input,
        "`columns` takes two or three columns of coordinates"
    );
    let columns: Vec<usize> = names.iter().map(|name| body.column(name)).collect::<Result<_>>()?;
    ensure!(columns[0] != columns[1], Input, "`columns` names one column twice");
    Ok(match columns[..] {
        [a, b] if latitude.contains(&a) && longitude.contains(&b) => {
            (columns, Some(Metric::GreatCircle))
        }
        [a, b] if latitude.contains(&b) && longitude.contains(&a) => {
            (vec![b, a], Some(Metric::GreatCircle))
        }
        [a, b, ..] if (x.contains(&a) && y.contains(&b)) || (x.contains(&b) && y.contains(&a)) => {
            (columns, Some(Metric::Euclidean))
        }
        _ => (columns, None),
    })
}

fn unclear(body: &Body, columns: &[usize]) -> Error {
    let listed = body.describe(columns.iter().copied().take(12));
    let mut refusal = bad_input!("any of the columns {listed} may be the coordinates");
    if edges::may_be_edges(body) {
        refusal = refusal.or_try(&[("format", "edges")]);
    }
    refusal.or_try_each("columns", [body.numbers(&columns[..2]), body.numbers(columns)])
}

/// The coordinates' columns, where no heading names them.
fn columns_by_numbers(
    body: &Body,
    timed: &[usize],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<Metric>)> {
    let mut columns = numeric_columns(body);
    columns.retain(|column| !timed.contains(column));
    // Whichever columns are meant, NaN and its like are the fault to name.
    for row in &body.rows {
        for &column in &columns {
            if row.value(column).is_some_and(|value| !(options.skip_incomplete && value.is_nan())) {
                row.number(column)?;
            }
        }
    }
    let values = |column: usize| body.rows.iter().filter_map(move |row| row.value(column));
    let is_fractional = |column: usize| values(column).any(|value| value.fract() != 0.0);
    if columns.len() > 2 {
        let first = columns[0];
        let rising = values(columns[0]).is_sorted_by(|a, b| a < b);
        let labels = !is_fractional(first)
            && rising
            && columns[1..].iter().all(|&column| is_fractional(column));
        if is_id(&body.rows, first) || columns_headed(body, ID).contains(&first) || labels {
            columns.remove(0);
        }
    }
    let spread = |column: usize| {
        values(column).fold(f64::MIN, f64::max) - values(column).fold(f64::MAX, f64::min)
    };
    match columns[..] {
        [_, _] => Ok((columns, None)),
        [a, _, _]
            if body.header.is_empty()
                && columns.iter().all(|&column| {
                    is_fractional(column) && (0.25..4.0).contains(&(spread(column) / spread(a)))
                }) =>
        {
            Ok((columns, Some(Metric::Euclidean)))
        }
        [] | [_] => Err(body.rows[0]
            .fault("a city needs two coordinates, and this is no matrix or edge list either")),
        _ if columns.len() > 6 && body.header.len() != usual_width(&body.rows) => {
            Err(matrix::misfit(body))
        }
        _ => Err(unclear(body, &columns)),
    }
}

/// The columns of a stroke's two ends:
/// by their headings, or else all that have numbers and are no count.
pub(crate) fn stroke_columns(body: &Body) -> Vec<usize> {
    if let [[x1, x2], [y1, y2]] =
        [AXES[0], AXES[1]].map(|words| columns_headed(body, words).try_into().unwrap_or([0; 2]))
        && x1 != x2
        && y1 != y2
    {
        return vec![x1, y1, x2, y2];
    }
    let mut columns = numeric_columns(body);
    if columns.len() == 5 && is_id(&body.rows, columns[0]) {
        columns.remove(0);
    }
    columns
}

/// What a table calls its cities.
pub(crate) struct Labels {
    pub names: Option<Vec<String>>,
    pub ids: Option<Vec<String>>,
    /// Their columns.
    pub used: Vec<usize>,
}

/// Names are in the best column of text: headed as such, then without repeats.
/// Unusual ids serve if there is none.
pub(crate) fn labels(body: &Body, coordinates: &[usize]) -> Labels {
    let cells = |column: usize| body.rows.iter().map(move |row| row.cell(column));
    let is_distinct =
        |column: usize| cells(column).collect::<HashSet<_>>().len() == body.rows.len();
    let is_rule = |column: usize| {
        body.header
            .get(column)
            .is_some_and(|heading| states_rule(heading) && !has_word(heading, ID))
    };
    let others = || (0..body.width()).filter(|column| !coordinates.contains(column));
    let is_headed = |column: usize| columns_headed(body, NAME).contains(&column);
    let text = others().filter(|&column| {
        (is_headed(column) || !is_rule(column)) && body.rows.iter().any(|row| row.is_text(column))
    });
    let best = text.min_by_key(|&column| (!is_headed(column), !is_distinct(column)));

    let first = others().next().filter(|&column| column == 0 && !is_rule(0) && is_distinct(0));
    let headed_id = columns_headed(body, ID)
        .into_iter()
        .find(|&column| others().any(|other| other == column) && is_distinct(column));
    let is_whole = body.rows.iter().all(|row| row.value(0).and_then(whole).is_some());
    let id = if is_whole { headed_id.or(first) } else { headed_id };
    let counts_up =
        is_whole && is_id(&body.rows, 0) && body.rows.iter().map(|row| row.value(0)).is_sorted();
    let name = if counts_up { best } else { best.or(first) };
    let [names, ids] =
        [name, id].map(|column| column.map(|column| cells(column).map(str::to_owned).collect()));
    Labels { names, ids, used: name.into_iter().chain(id).collect() }
}
