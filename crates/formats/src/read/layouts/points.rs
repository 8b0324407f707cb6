//! A table with a row for each city: which columns are coordinates, and which one is the name.

use std::collections::HashSet;

use tourbound_model::{Instance, Metric, Result, bad_input, ensure};

use super::{edges, matrix, windows};
use crate::options::ReadOptions;
use crate::read::decode::number::whole;
use crate::read::decode::text::has_word;
use crate::read::geo::plane_or_globe;
use crate::read::geo::plane_or_globe::Evidence;
use crate::read::input::{Input, listed};
use crate::read::inventory::{short, states_rule};
use crate::read::table::layout::{Body, counts_from, is_placeholder};
use crate::read::table::window_columns::WindowColumns;
use crate::read::table::{Row, Table};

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

pub(crate) fn parse(body: &Body, options: &ReadOptions) -> Result<Input> {
    body.check_count(body.rows.len())?;
    let rejoined = body.spaced.then(|| with_words_rejoined(body)).flatten();
    let rows: Vec<Row> =
        rejoined.as_ref().map_or_else(|| body.rows.clone(), |table| table.rows().collect());
    // A header that lacks the first column, as R writes it, lines up from the right.
    let width = usual_width(&rows);
    let mut body = body.with_rows(rows);
    if body.header.len() + 1 == width
        && has_coordinate_headings(&body)
        && body.rows.iter().all(|row| row.len() == width)
    {
        ensure!(
            body.rows[0].is_text(0) || is_id(&body.rows, 0) || !options.columns.is_empty(),
            Input,
            "the header has one column fewer than the rows; name the coordinates with `columns`"
        );
        body.header.insert(0, String::new());
    } else if body.spaced && body.header.len() != width {
        // Headings of several words cannot be lined up,
        // so only the order of the coordinates is kept.
        let is_coordinate = |heading: &String| {
            [LATITUDE, LONGITUDE].iter().chain(&AXES).any(|words| has_word(heading, words))
        };
        let headings: Vec<String> =
            body.header.iter().filter(|heading| is_coordinate(heading)).cloned().collect();
        let fits = numeric_columns(&body)
            .into_iter()
            .filter(|&column| !is_id(&body.rows, column))
            .eq(width.saturating_sub(headings.len())..width);
        body.header = if fits {
            [vec![String::new(); width - headings.len().min(width)], headings].concat()
        } else {
            Vec::new()
        };
    }
    let body = &body;

    let named_rows = body.header.iter().filter(|heading| {
        body.rows.iter().take(1000).any(|row| row.is_text(0) && row.cell(0) == *heading)
    });
    ensure!(
        named_rows.count() < 2 || options.format.is_some() || has_coordinate_headings(body),
        Input,
        "the headings name rows, as in a matrix, but the rows and the columns are not of the \
         same cities"
    );
    let timed = if options.stops.is_some() { Vec::new() } else { windows::columns(body, options)? };
    let (mut columns, headed) = coordinate_columns(body, &timed, options)?;
    let Complete { body, labels: Labels { names, ids, used }, skipped } =
        &complete_rows(body, &columns, &timed, options)?;
    let used = [&columns[..], used, &timed].concat();
    let mut unused = body.columns_besides(&used);
    let advice = windows::advice(body, &used, options);
    for label in skipped {
        unused.add(label.clone(), false);
    }
    let limit = width.max(body.header.len());
    let fits = |row: &&Row| {
        if body.header.is_empty() {
            row.len() == width || row.raw_len == body.rows[0].raw_len
        } else {
            row.len() <= limit
        }
    };
    if let Some(row) = body.rows.iter().find(|row| !fits(row)) {
        return Err(
            row.fault(format!("there are {} cells, where other rows have {width}", row.len()))
        );
    }
    let coordinates =
        |row: &Row| columns.iter().map(|&column| row.number(column)).collect::<Result<Vec<f64>>>();
    let mut points: Vec<Vec<f64>> = body.rows.iter().map(coordinates).collect::<Result<_>>()?;

    let numbers = [body.number_of(columns[0]), body.number_of(columns[1])];
    let has_names = names.as_ref().is_some_and(|names| {
        names.iter().any(|name| {
            name.chars().filter(|letter| letter.is_alphabetic()).count() > 2
                && !name.contains(char::is_numeric)
        })
    });
    let evidence = Evidence {
        asked: options.metric,
        headed,
        order_is_settled: !options.columns.is_empty(),
        has_names,
        numbers,
    };
    let plane_or_globe::Decision { metric, swap, warning } =
        plane_or_globe::decide(&points, &evidence)?;
    if swap {
        columns.swap(0, 1);
        for point in points.iter_mut() {
            point.swap(0, 1);
        }
    }
    if let Some((row, point)) = body.rows.iter().zip(&points).find(|(_, point)| {
        metric == Metric::GreatCircle && (point[0].abs() > 90.0 || point[1].abs() > 360.0)
    }) {
        return Err(row.fault(format!(
            "latitude {} and longitude {} are not on the globe; see `columns` and `metric`",
            point[0], point[1]
        )));
    }
    let mut instance = Instance::from_points(&points, metric)?;
    if let Some(names) = names {
        instance = instance.with_city_names(names.clone())?;
    }
    if let Some(ids) = ids {
        instance = instance.with_city_ids(ids.clone())?;
    }
    let what = if metric.is_geographic() { "latitude and longitude" } else { "coordinates" };
    let how = format!(
        "{what} in columns {}, {}",
        body.describe(columns),
        plane_or_globe::describe(metric)
    );
    let rounding = plane_or_globe::rounding_warning(&instance);
    let may_be_graph = (options.format.is_none()
        && headed.is_none()
        && options.metric.is_none()
        && edges::may_be_edges(body))
    .then(|| {
        "the first two columns were taken as numbers of the plane, but may be the ends of \
         edges; if so, add `format = edges`"
            .to_owned()
    });
    let incomplete = (!skipped.is_empty())
        .then(|| format!("left out for want of coordinates: {}", listed(skipped)));
    let input =
        Input { windows: WindowColumns::read(body, &timed)?, ..Input::new(instance, how, unused) };
    Ok(input.warned(
        warning.into_iter().chain(rounding).chain(may_be_graph).chain(incomplete).chain(advice),
    ))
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
    timed: &[usize],
    options: &ReadOptions,
) -> Result<Complete<'a>> {
    let Labels { names, ids, used } = labels(body, &[columns, timed].concat());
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
                row.number(column).map_err(|error| {
                    bad_input!("{error}; `skip_incomplete` leaves out the rows without coordinates")
                })?;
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
    body.rows
        .iter()
        .any(|row| {
            row.len() != body.rows[0].len()
                || (1..row.len()).any(|at| row.is_text(at - 1) && row.is_text(at))
        })
        .then_some(())?;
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

fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.len()).collect();
    *widths.select_nth_unstable(rows.len() / 2).1
}

/// The columns in which most rows have a number.
fn numeric_columns(body: &Body) -> Vec<usize> {
    let sample = &body.rows[..body.rows.len().min(200)];
    (0..usual_width(sample))
        .filter(|&column| {
            2 * sample.iter().filter(|row| row.value(column).is_some()).count() >= sample.len()
        })
        .collect()
}

fn is_id(rows: &[Row], column: usize) -> bool {
    counts_from(rows.iter().map(|row| row.value(column))).is_some()
}

/// The coordinates' columns, and the metric that their headings imply.
/// `timed` are those of windows.
fn coordinate_columns(
    body: &Body,
    timed: &[usize],
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<Metric>)> {
    let [latitude, longitude, x, y, z] =
        [LATITUDE, LONGITUDE, AXES[0], AXES[1], AXES[2]].map(|words| columns_headed(body, words));
    if !options.columns.is_empty() {
        ensure!(
            matches!(options.columns.len(), 2 | 3),
            Input,
            "`columns` takes two or three columns of coordinates"
        );
        let columns: Vec<usize> =
            options.columns.iter().map(|name| body.column(name)).collect::<Result<_>>()?;
        ensure!(columns[0] != columns[1], Input, "`columns` names one column twice");
        return Ok(match columns[..] {
            [a, b] if latitude.contains(&a) && longitude.contains(&b) => {
                (columns, Some(Metric::GreatCircle))
            }
            [a, b] if latitude.contains(&b) && longitude.contains(&a) => {
                (vec![b, a], Some(Metric::GreatCircle))
            }
            [a, b, ..]
                if (x.contains(&a) && y.contains(&b)) || (x.contains(&b) && y.contains(&a)) =>
            {
                (columns, Some(Metric::Euclidean))
            }
            _ => (columns, None),
        });
    }
    let unclear = |columns: &[usize]| {
        let first_two = columns
            .iter()
            .take(2)
            .map(|&column| body.number_of(column).to_string())
            .collect::<Vec<_>>()
            .join(",");
        bad_input!(
            "any of the columns {} may be the coordinates; name them, as in `columns = \
             {first_two}`, or give `format`",
            body.describe(columns.iter().copied().take(12))
        )
    };
    for (first, second, third, metric) in
        [(latitude, longitude, Vec::new(), Metric::GreatCircle), (x, y, z, Metric::Euclidean)]
    {
        if !first.is_empty() && !second.is_empty() {
            ensure!(
                first.len() == 1 || second.len() == 1 || first == second,
                Input,
                "each row has several points, in the columns {}, as strokes and trips do; add \
                 `format = strokes`, or keep just the columns of the points to visit",
                body.describe([&first[..], &second[..]].concat())
            );
            let is_clear =
                first.len() == 1 && second.len() == 1 && third.len() <= 1 && first != second;
            // The advice names the first two.
            let columns =
                [&first[..1], &second[..1], &first[1..], &second[1..], &third[..]].concat();
            return if is_clear { Ok((columns, Some(metric))) } else { Err(unclear(&columns)) };
        }
    }

    let mut columns = numeric_columns(body);
    columns.retain(|column| !timed.contains(column));
    // Whichever columns are meant, NaN and its like are the fault to name.
    for (row, &column) in
        body.rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)))
    {
        row.value(column)
            .filter(|value| !(options.skip_incomplete && value.is_nan()))
            .map(|_| row.number(column))
            .transpose()?;
    }
    let values = |column: usize| body.rows.iter().filter_map(move |row| row.value(column));
    let is_fractional = |column: usize| values(column).any(|value| value.fract() != 0.0);
    if columns.len() > 2 {
        let first = columns[0];
        let rising = values(columns[0]).is_sorted_by(|a, b| a < b);
        let labels = !is_fractional(first)
            && rising
            && columns[1..].iter().all(|&column| is_fractional(column));
        columns.drain(
            ..usize::from(
                is_id(&body.rows, first) || columns_headed(body, ID).contains(&first) || labels,
            ),
        );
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
        _ if edges::may_be_edges(body) => {
            Err(bad_input!("{}, such as `format = edges`", unclear(&columns)))
        }
        _ => Err(unclear(&columns)),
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
    columns.drain(..usize::from(columns.len() == 5 && is_id(&body.rows, columns[0])));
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
