//! Which columns of a table of cities are the coordinates, and which are the name and the id.

use std::collections::HashSet;

use tourbound_model::{Error, Instance, Metric, Result, bad_input, ensure};

use super::{edges, matrix};
use crate::options::ReadOptions;
use crate::read::decode::angles::hemisphere;
use crate::read::decode::number::whole;
use crate::read::decode::text::has_word;
use crate::read::inventory::states_rule;
use crate::read::table::Row;
use crate::read::table::layout::{Body, counts_from};
use crate::read::table::preview::Roles;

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
    &["x", "xs", "xcoord", "coordx", "easting", "eastings", "rechtswert"],
    &["y", "ys", "ycoord", "coordy", "northing", "northings", "hochwert"],
    &["z", "zs", "zcoord", "coordz"],
];
const RIGHT_ASCENSION: &[&str] = &["ra", "raj", "ascension"];
const DECLINATION: &[&str] = &["dec", "decl", "dej", "decj", "declination"];
/// A heading of these, of digits or of single letters does not say what a column is.
const NEUTRAL: &[&str] = &[
    "axis",
    "col",
    "column",
    "component",
    "coord",
    "coordinate",
    "coordinates",
    "coords",
    "dim",
    "east",
    "field",
    "loc",
    "location",
    "north",
    "pc",
    "point",
    "points",
    "pos",
    "position",
    "row",
    "tsne",
    "umap",
    "unnamed",
    "var",
    "xy",
];
pub(crate) const NAME: &[&str] = &[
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
pub(crate) const ID: &[&str] = &["id", "index", "no", "nr", "number", "node", "cityid", "nodeid"];

fn columns_headed(body: &Body, words: &[&str]) -> Vec<usize> {
    (0..body.header.len()).filter(|&column| has_word(&body.header[column], words)).collect()
}

/// The columns of an axis: by their headings, or by the letters after their angles.
fn columns_of_angles(body: &Body, words: &[&str], sides: [char; 2]) -> Vec<usize> {
    let headed = columns_headed(body, words);
    if !headed.is_empty() {
        return headed;
    }
    let row = body.rows[0];
    let is_on_side =
        |column: &usize| hemisphere(row.cell(*column)).is_some_and(|side| sides.contains(&side));
    row.numeric().filter(is_on_side).collect()
}

fn latitudes_and_longitudes(body: &Body) -> [Vec<usize>; 2] {
    [columns_of_angles(body, LATITUDE, ['N', 'S']), columns_of_angles(body, LONGITUDE, ['E', 'W'])]
}

/// The columns of the declination and of the right ascension.
pub(super) fn sky_columns(body: &Body) -> Option<[usize; 2]> {
    match (&columns_headed(body, DECLINATION)[..], &columns_headed(body, RIGHT_ASCENSION)[..]) {
        (&[declination], &[ascension]) if declination != ascension => {
            Some([declination, ascension])
        }
        _ => None,
    }
}

pub(crate) fn has_coordinate_headings(body: &Body) -> bool {
    let has = |words| !columns_headed(body, words).is_empty();
    body.spread.is_some()
        || latitudes_and_longitudes(body).iter().all(|columns| !columns.is_empty())
        || (has(AXES[0]) && has(AXES[1]))
        || sky_columns(body).is_some()
}

/// Whether its heading says that a column is something other than a coordinate.
fn is_headed_otherwise(body: &Body, column: usize) -> bool {
    let Some(heading) = body.header.get(column) else { return false };
    let has_word_of_its_own =
        heading.split(|letter: char| !letter.is_alphabetic()).any(|word| word.chars().count() > 1);
    has_word_of_its_own && !has_word(heading, NEUTRAL) && !names_coordinate(heading)
}

/// The two columns that a column of pairs became, and the metric that its heading implies.
fn spread_columns(body: &Body, first: usize) -> (Vec<usize>, Option<Metric>) {
    let heading = body.header.get(first).map_or("", String::as_str).to_lowercase();
    let longitude = heading.find("lon").or(heading.find("lng"));
    match heading.find("lat").zip(longitude) {
        Some((latitude, longitude)) if longitude < latitude => {
            (vec![first + 1, first], Some(Metric::GreatCircle))
        }
        Some(_) => (vec![first, first + 1], Some(Metric::GreatCircle)),
        None => {
            (vec![first, first + 1], has_word(&heading, &["x", "xy"]).then_some(Metric::Euclidean))
        }
    }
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
    if let Some(spread) = body.spread {
        return Ok(spread_columns(body, spread.first));
    }
    if !options.columns.is_empty() {
        return chosen_columns(body, &options.columns);
    }
    let [latitude, longitude] = latitudes_and_longitudes(body);
    let [x, y, z] = AXES.map(|words| columns_headed(body, words));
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

    match sky_columns(body) {
        Some(columns) => Ok((columns.to_vec(), Some(Metric::GreatCircle))),
        None => columns_by_numbers(body, timed, options),
    }
}

/// The columns that the user named, with the latitude first.
fn chosen_columns(body: &Body, names: &[String]) -> Result<(Vec<usize>, Option<Metric>)> {
    let [mut latitude, mut longitude] = latitudes_and_longitudes(body);
    if let Some([declination, ascension]) = sky_columns(body) {
        latitude.push(declination);
        longitude.push(ascension);
    }
    let [x, y, _] = AXES.map(|words| columns_headed(body, words));
    let mut columns = Vec::new();
    for name in names {
        columns.extend(body.columns(name)?);
    }
    let distinct = columns.iter().collect::<HashSet<_>>().len();
    ensure!(distinct > 0, Input, "`columns` names no column");
    ensure!(distinct == columns.len(), Input, "`columns` names one column twice");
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
        [a, b] if !is_headed_otherwise(body, a) && !is_headed_otherwise(body, b) => (columns, None),
        _ => (columns, Some(Metric::Euclidean)),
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
    let is_guess = options.format.is_none() && options.metric.is_none();
    match columns[..] {
        [a, b] if is_guess && (is_headed_otherwise(body, a) || is_headed_otherwise(body, b)) => {
            let refusal = bad_input!(
                "the file has no coordinates: the columns {} are headed as other things",
                body.describe(columns.clone())
            );
            Err(refusal.or_try(&[("columns", &body.numbers(&columns))]))
        }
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

impl Labels {
    pub fn on(&self, mut instance: Instance) -> Result<Instance> {
        if let Some(names) = &self.names {
            instance = instance.with_city_names(names.clone())?;
        }
        if let Some(ids) = &self.ids {
            instance = instance.with_city_ids(ids.clone())?;
        }
        Ok(instance)
    }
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
    // An id of letters is no name, if another column can be.
    let is_opaque = |column: usize| {
        columns_headed(body, ID).contains(&column)
            && !columns_headed(body, &["name"]).contains(&column)
    };
    let rank = |column: usize| match (is_opaque(column), is_headed(column), is_distinct(column)) {
        (false, true, _) => 0,
        (false, false, true) => 1,
        (true, _, _) => 2,
        (false, false, false) => 3,
    };
    let best = text.min_by_key(|&column| (rank(column), !is_distinct(column)));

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

/// The same, unless the user has chosen the column of names.
pub(crate) fn chosen_labels(body: &Body, taken: &[usize], options: &ReadOptions) -> Result<Labels> {
    let Some(name) = &options.names else { return Ok(labels(body, taken)) };
    let column = body.column_for("names", name)?;
    let others = labels(body, &[taken, &[column]].concat());
    let id = if others.ids.is_some() { others.used.last() } else { None };
    Ok(Labels {
        names: Some(body.rows.iter().map(|row| row.cell(column).to_owned()).collect()),
        used: [column].into_iter().chain(id.copied()).collect(),
        ids: others.ids,
    })
}

/// What the columns of a table with a row for each city were taken for.
pub(crate) fn roles(body: &Body, labels: &Labels, coordinates: &[usize], timed: &[usize]) -> Roles {
    let numbers = |columns: &[usize]| columns.iter().map(|&at| body.number_of(at)).collect();
    Roles {
        names: labels.names.as_ref().map(|_| body.number_of(labels.used[0])),
        columns: numbers(coordinates),
        windows: numbers(timed),
    }
}
