//! Full and triangular matrices, with or without labels.

use tourbound_model::{Error, Instance, Result, bad_input, check_matrix_size, ensure};

use crate::options::Format;
use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::table::Row;
use crate::read::table::labels::{Labelled, is_blank};
use crate::read::table::layout::{Body, counts_from};

/// The entries that a list of numbers stands for, row by row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Full,
    Upper { diagonal: bool },
    Lower { diagonal: bool },
}

impl Shape {
    fn columns(self, n: usize, row: usize) -> std::ops::Range<usize> {
        match self {
            Self::Full => 0..n,
            Self::Upper { diagonal } => row + usize::from(!diagonal)..n,
            Self::Lower { diagonal } => 0..row + usize::from(diagonal),
        }
    }

    /// For `n` within the limit on matrices.
    pub fn count(self, n: usize) -> usize {
        (0..n).map(|row| self.columns(n, row).len()).sum()
    }

    /// The order of the matrix that has `count` entries of this shape.
    pub fn order(self, count: usize) -> Option<usize> {
        let near = (if self == Self::Full { count } else { 2 * count }).isqrt();
        (near.max(1)..=near + 1).find(|&n| self.count(n) == count)
    }

    pub fn fill(self, n: usize, values: Vec<f64>) -> Vec<f64> {
        if self == Self::Full {
            return values;
        }
        let mut matrix = vec![0.0; n * n];
        for ((u, v), value) in
            (0..n).flat_map(|u| self.columns(n, u).map(move |v| (u, v))).zip(values)
        {
            matrix[u * n + v] = value;
            matrix[v * n + u] = value;
        }
        matrix
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Full => "a full matrix",
            Self::Upper { .. } => "the upper triangle of a matrix",
            Self::Lower { .. } => "the lower triangle of a matrix",
        }
    }
}

/// A matrix as a file has it.
pub(crate) struct Matrix {
    pub order: usize,
    pub values: Vec<f64>,
    shape: Shape,
    names: Option<Vec<String>>,
    ids: Option<Vec<String>>,
    unused: Inventory,
    warnings: Vec<String>,
}

/// `None` if the table is no matrix.
pub(crate) fn parse(body: &Body, format: Option<Format>) -> Result<Option<Input>> {
    let Some(Matrix { order, values, shape, names, ids, unused, warnings }) = find(body, format)?
    else {
        return Ok(None);
    };
    let mut instance = Instance::from_matrix(order, values)?;
    if let Some(ids) = ids {
        instance = instance.with_city_ids(ids)?;
    }
    if let Some(names) = names {
        // The corner between the labels may name the unit.
        if let Some(unit) = body.unit(0)
            && !names.contains(&body.header[0])
        {
            instance = instance.with_unit(unit);
        }
        instance = instance.with_city_names(names)?;
    }
    let corner = body.header.first().map_or(String::new(), |corner| corner.to_lowercase());
    let is_transposed =
        corner.starts_with("to") && corner.ends_with("from") && instance.is_asymmetric();
    let doubt = is_transposed.then(|| {
        "each leg was taken to go from its row to its column; if the corner means the \
         opposite, drive the route backwards"
            .to_owned()
    });
    Ok(Some(
        Input::new(instance, format!("{}, weights as given", shape.describe()), unused)
            .warned(warnings)
            .warned(doubt),
    ))
}

/// Twice as many rows as cities, the later ones of two numbers, are a matrix and its windows.
fn refuse_windows_below(rows: &[Row], count: Option<usize>) -> Result<()> {
    let Some(n) = count.filter(|&n| n > 2 && n.checked_mul(2) == Some(rows.len())) else {
        return Ok(());
    };
    let (weights, windows) = rows.split_at(n);
    if weights[0].len() == n && windows.iter().all(|row| row.len() == 2) {
        return Err(windows[0].fault(
            "time windows follow the matrix, and they are not read; for a tour without them, \
             delete them",
        ));
    }
    Ok(())
}

pub(crate) fn find(body: &Body, format: Option<Format>) -> Result<Option<Matrix>> {
    let Labelled { rows, row_labels, column_labels, is_crossed, used, warnings } =
        Labelled::strip(body);
    let n = rows.len();
    refuse_windows_below(&rows, body.count)?;
    // Separators tell of the blanks at the end of a row, but spaces do not.
    let is_long_enough = |(at, row): (usize, &Row)| {
        row.len() <= n && (row.raw_len >= n || (at + 1 == n && row.len() + 1 == n))
    };
    let is_square = rows.iter().enumerate().all(is_long_enough)
        && rows.iter().any(|row| row.len() + 1 >= n || row.raw_len == n);
    let is_labelled = is_crossed || (!row_labels.is_empty() && !column_labels.is_empty());
    let fits_count = body.count.is_none_or(|count| count == n);
    // Where the same labels come in another order, the labels count and not the positions.
    let own_columns = &column_labels[column_labels.len().saturating_sub(n)..];
    let by_label: Option<Vec<usize>> = row_labels
        .iter()
        .map(|label| own_columns.iter().position(|other| other == label))
        .collect();
    let by_label = by_label.filter(|columns| columns.len() == n && row_labels != own_columns);
    let columns = by_label.clone().unwrap_or_else(|| (0..n).collect());
    let is_aligned = is_square
        && fits_count
        && (0..n).all(|at| {
            rows[at].value(columns[at]).is_none_or(|value| value == 0.0 || !value.is_finite())
        });
    let as_triangle = if is_aligned { None } else { triangle(&rows, format)? };
    let found = match as_triangle {
        Some(found) => Some(found),
        None if is_square && fits_count => square(&rows, &columns, format, is_labelled)?,
        None => wrapped(&rows, body.count, format)?,
    };
    let Some(mut matrix) = found else { return Ok(None) };
    let n = matrix.order;
    matrix.warnings.extend(warnings);
    matrix.unused = body.columns_besides(&used);
    body.check_count(n)?;

    let column_labels = &column_labels[column_labels.len().saturating_sub(n)..];
    if row_labels.len() == n && column_labels.len() == n && row_labels != column_labels {
        if by_label.is_some() {
            ensure!(
                is_square && matrix.shape == Shape::Full,
                Input,
                "the rows and the columns of the triangle are labelled in different orders"
            );
        } else {
            let is_displaced = |(at, label): (usize, &String)| {
                column_labels[at] != *label && column_labels.contains(label)
            };
            ensure!(
                !row_labels.iter().enumerate().any(is_displaced),
                Input,
                "the rows and the columns name partly different cities, so the table is not \
                 of one set of them"
            );
            matrix.warnings.push(
                "the rows and the columns have different labels, and were taken to be the \
                 same cities in the same order"
                    .to_owned(),
            );
        }
    }
    let is_informative = |labels: &&[String]| {
        labels.len() == n
            && (counts_from(labels.iter().map(|label| label.parse().ok())).is_none()
                || !labels.is_sorted_by_key(|label| label.parse::<usize>().ok()))
    };
    matrix.names =
        [&row_labels[..], column_labels].into_iter().find(is_informative).map(<[String]>::to_vec);
    let are_ids = |labels: &&[String]| {
        labels.len() == n && labels.iter().all(|label| label.parse::<u64>().is_ok())
    };
    matrix.ids = [&row_labels[..], column_labels].into_iter().find(are_ids).map(<[String]>::to_vec);
    Ok(Some(matrix))
}

/// Why a table of many numbers is no matrix.
pub(crate) fn misfit(body: &Body) -> Error {
    let rows = Labelled::strip(body).rows;

    let width = rows.get(rows.len() / 2).map_or(0, |row| row.len());
    match rows.iter().find(|row| row.len() != width) {
        Some(row) => row.fault(format!(
            "there are {} entries, where a matrix with the other rows has {width}",
            row.len()
        )),
        None => bad_input!("{} rows of {width} entries are no square matrix", rows.len())
            .or_try(&[("format", "lines")])
            .or_try(&[("columns", &format!("1-{width}"))]),
    }
}

fn matrix(order: usize, shape: Shape, values: Vec<f64>) -> Result<Matrix> {
    check_matrix_size(order)?;
    Ok(Matrix {
        order,
        values: shape.fill(order, values),
        shape,
        names: None,
        ids: None,
        unused: Inventory::nothing_unused(),
        warnings: Vec::new(),
    })
}

fn entries(rows: &[Row]) -> Result<Vec<f64>> {
    rows.iter()
        .flat_map(|row| {
            (0..row.len())
                .filter(|&column| !is_blank(row.cell(column)))
                .map(|column| row.weight(column))
        })
        .collect()
}

/// Rows that get shorter, or longer, by one.
fn triangle(rows: &[Row], format: Option<Format>) -> Result<Option<Matrix>> {
    let filled = |row: &Row| row.cells().filter(|cell| !is_blank(cell)).count();
    let slope = |counts: Vec<usize>| {
        let k = counts.len();
        (k > 1 && (counts.iter().copied().eq(1..=k) || counts.iter().copied().eq((1..=k).rev())))
            .then(|| counts[0] > 1)
    };
    // Where rows differ in length, a blank within one is a missing road. Otherwise blanks only pad.
    let by_length = slope(rows.iter().map(|row| row.raw_len).collect());
    let rows: Vec<Row> =
        rows.iter().copied().filter(|row| by_length.is_some() || filled(row) > 0).collect();
    if format == Some(Format::Matrix) {
        return Ok(None);
    }
    let Some(is_upper) = by_length.or_else(|| slope(rows.iter().map(filled).collect())) else {
        return Ok(None);
    };
    let k = rows.len();
    let on_diagonal =
        |row: &Row, column: usize| column == if is_upper { 0 } else { row.raw_len - 1 };
    let has_blank_diagonal =
        rows.iter().all(|row| is_blank(row.cell(if is_upper { 0 } else { row.raw_len - 1 })));
    let entry = |row: &Row, column: usize| {
        if has_blank_diagonal && on_diagonal(row, column) { Ok(0.0) } else { row.weight(column) }
    };
    let cells = || {
        rows.iter().flat_map(|row| (0..row.raw_len).map(move |column| entry(row, column))).collect()
    };
    let values = if by_length.is_some() { cells() } else { entries(&rows) }?;
    let with =
        if is_upper { Shape::Upper { diagonal: true } } else { Shape::Lower { diagonal: true } };
    match (has_zero_diagonal(k, with, &values), is_upper) {
        (true, _) => matrix(k, with, values),
        (false, true) => matrix(k + 1, Shape::Upper { diagonal: false }, values),
        (false, false) => matrix(k + 1, Shape::Lower { diagonal: false }, values),
    }
    .map(Some)
}

fn has_zero_diagonal(n: usize, shape: Shape, values: &[f64]) -> bool {
    (0..n)
        .flat_map(|u| shape.columns(n, u).map(move |v| u == v))
        .zip(values)
        .all(|(on_diagonal, &value)| !on_diagonal || value == 0.0)
}

/// The half of a square table that holds the weights, if only one does.
fn triangle_of(values: &[f64], rows: &[Row], format: Option<Format>) -> Result<Option<Shape>> {
    let n = rows.len();
    let is_half = |upper: bool, value: f64| {
        (0..n).all(|u| (0..u).all(|v| values[if upper { v * n + u } else { u * n + v }] == value))
    };
    let kept = match format {
        Some(Format::Upper) => Some(Shape::Upper { diagonal: true }),
        Some(Format::Lower) => Some(Shape::Lower { diagonal: true }),
        None if is_half(true, f64::INFINITY) != is_half(false, f64::INFINITY)
            && (n > 2 || rows.iter().any(|row| row.len() < n)) =>
        {
            Some(if is_half(false, f64::INFINITY) {
                Shape::Upper { diagonal: true }
            } else {
                Shape::Lower { diagonal: true }
            })
        }
        None if n > 2 && is_half(true, 0.0) != is_half(false, 0.0) => {
            let half = if is_half(true, 0.0) { "lower" } else { "upper" };
            let refusal = bad_input!("half of the matrix is zero, and may mirror the other half");
            return Err(refusal.or_try_each("format", [half, "matrix"]));
        }
        _ => None,
    };
    Ok(kept)
}

/// `columns` has the column of each row's own city.
fn square(
    rows: &[Row],
    columns: &[usize],
    format: Option<Format>,
    is_labelled: bool,
) -> Result<Option<Matrix>> {
    let n = rows.len();
    let cell = |u: usize, v: usize| rows[u].cell(columns[v]);
    let value = |u: usize, v: usize| rows[u].value(columns[v]);
    let is_uniform = (0..n)
        .all(|u| cell(u, u) == cell(0, 0) || value(u, u).is_some_and(|x| Some(x) == value(0, 0)));
    let is_symmetric =
        (0..n).all(|u| (0..u).all(|v| value(u, v) == value(v, u) || cell(u, v) == cell(v, u)));
    if format.is_none() && !is_labelled && n <= 3 {
        let is_clear = is_uniform && value(0, 0).is_none_or(|x| x == 0.0 || x >= 1e3);
        let may_be_ids =
            n == 3 && !is_symmetric && counts_from(rows.iter().map(|row| row.value(0))).is_some();
        if is_clear && may_be_ids {
            let refusal = bad_input!("this may be a matrix or three points with ids");
            return Err(refusal.or_try_each("format", ["matrix", "points"]));
        }
        if !is_clear {
            return Ok(None);
        }
    }
    if format.is_none() && !is_labelled && !is_uniform && !is_symmetric && n <= 6 {
        return Ok(None);
    }
    check_matrix_size(n)?;
    // The diagonal is ignored, but a lone NaN or typo on it is a sign of damage.
    // A stop that a routing service did not find has no road at all, not even to itself.
    let is_lost = |u: usize| {
        n > 1
            && (0..n)
                .all(|v| rows[u].weight(columns[v]).is_ok_and(|weight| weight == f64::INFINITY))
    };
    let is_ignored = |u: usize| is_blank(cell(u, u)) || (is_uniform && n > 1) || is_lost(u);
    // Only the diagonal of a matrix tells missing roads from points that lack a coordinate.
    let may_lack_roads = is_uniform || is_labelled || format.is_some();
    let entry = |u: usize, v: usize| match u == v {
        true if is_ignored(u) => Ok(0.0),
        false if may_lack_roads => rows[u].weight(columns[v]),
        _ => rows[u].number(columns[v]),
    };
    let mut values = (0..n * n).map(|at| entry(at / n, at % n)).collect::<Result<Vec<f64>>>()?;

    let kept = triangle_of(&values, rows, format)?;
    let shape = kept.unwrap_or(Shape::Full);
    let cells = || (0..n).flat_map(move |u| shape.columns(n, u).map(move |v| (u, v)));
    if kept.is_some() {
        values = cells().map(|(u, v)| values[u * n + v]).collect();
    }
    let guess = (format.is_none() && !is_labelled && !is_uniform && !is_symmetric).then(|| {
        "the table was taken as a matrix because it is square, but its diagonal is not zero; \
         see `format`"
            .to_owned()
    });
    let blanks = cells().filter(|&(u, v)| u != v && cell(u, v).is_empty());
    let blank = blanks.clone().next().map(|(u, _)| {
        format!(
            "{} blank cells were taken as missing roads, the first in line {}; check that the \
             file is whole",
            blanks.count(),
            rows[u].line
        )
    });
    Ok(Some(Matrix {
        warnings: guess.into_iter().chain(blank).collect(),
        ..matrix(n, shape, values)?
    }))
}

/// Entries in lines of any length: only their number tells the shape.
fn wrapped(rows: &[Row], stated: Option<usize>, format: Option<Format>) -> Result<Option<Matrix>> {
    let is_row_each =
        stated == Some(rows.len()) || (stated.is_none() && rows.iter().all(|row| row.len() <= 6));
    if (format.is_none() && is_row_each) || rows.iter().any(|row| row.is_text(0)) {
        return Ok(None);
    }
    let Ok(values) = entries(rows) else { return Ok(None) };
    let fitting =
        |shape: Shape| shape.order(values.len()).filter(|&n| stated.is_none_or(|count| count == n));
    let has_diagonal = [
        (Shape::Full, Format::Matrix),
        (Shape::Upper { diagonal: true }, Format::Upper),
        (Shape::Lower { diagonal: true }, Format::Lower),
    ];
    for (shape, name) in
        has_diagonal.into_iter().filter(|pair| format.is_none_or(|asked| asked == pair.1))
    {
        if let Some(n) = fitting(shape).filter(|&n| {
            has_zero_diagonal(n, shape, &values)
                || format.is_some_and(|_| name == Format::Matrix || stated.is_some())
        }) {
            return matrix(n, shape, values).map(Some);
        }
    }
    let upper = Shape::Upper { diagonal: false };
    let lower = Shape::Lower { diagonal: false };
    match (fitting(upper), format) {
        (Some(n), Some(Format::Upper)) => matrix(n, upper, values).map(Some),
        (Some(n), Some(Format::Lower)) => matrix(n, lower, values).map(Some),
        // Text that was wrapped starts with a full line.
        (Some(n), None)
            if stated.is_some() && rows.iter().all(|row| row.len() <= rows[0].len()) =>
        {
            // Upper is the custom. It is doubted if the other reading is much nearer to a metric.
            let as_upper = matrix(n, upper, values.clone())?;
            let as_lower = matrix(n, lower, values)?;
            if 2 * shortcuts(&as_lower) < shortcuts(&as_upper) {
                let refusal = bad_input!(
                    "the {} numbers are a triangle, but which is not clear",
                    upper.count(n)
                );
                return Err(refusal.or_try_each("format", ["upper", "lower"]));
            }
            let warning = "the triangle was taken to be the upper one, row by row; if it is the \
                lower, add `format = lower`";
            Ok(Some(Matrix { warnings: vec![warning.to_owned()], ..as_upper }))
        }
        _ => Ok(None),
    }
}

/// How often the triangle inequality fails among the first cities.
fn shortcuts(matrix: &Matrix) -> usize {
    let n = matrix.order.min(60);
    let weight = |u: usize, v: usize| matrix.values[u * matrix.order + v];
    (0..n * n * n)
        .map(|at| (at / n / n, at / n % n, at % n))
        .filter(|&(u, v, w)| weight(u, v) + weight(v, w) < weight(u, w))
        .count()
}
