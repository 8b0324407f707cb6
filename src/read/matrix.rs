//! Full and triangular matrices, with or without labels.

use super::layout::{Body, counts_from};
use super::table::Row;
use super::{Format, Input};
use crate::error::{Error, Result, bad_input, ensure};
use crate::instance::{Instance, check_matrix_size};

/// The entries that a list of numbers stands for, row by row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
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
        for ((u, v), value) in (0..n).flat_map(|u| self.columns(n, u).map(move |v| (u, v))).zip(values) {
            (matrix[u * n + v], matrix[v * n + u]) = (value, value);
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
pub(super) struct Matrix {
    pub order: usize,
    pub values: Vec<f64>,
    shape: Shape,
    names: Option<Vec<String>>,
    warning: Option<String>,
}

/// Whether the header repeats the first column, as only a matrix does.
pub(super) fn has_both_labels(body: &Body) -> bool {
    let labels = &body.header[body.header.len().saturating_sub(body.rows.len())..];
    body.rows.len() > 1 && body.rows.iter().map(|row| row.cell(0)).eq(labels.iter().map(String::as_str))
}

/// `None` if the table is no matrix.
pub(super) fn parse(body: &Body, format: Option<Format>) -> Result<Option<Input>> {
    let Some(Matrix { order, values, shape, names, warning }) = find(body, format)? else { return Ok(None) };
    let instance = Instance::from_matrix(order, values)?;
    let instance = if let Some(names) = names { instance.with_city_names(names)? } else { instance };
    Ok(Some(Input::new(instance, format!("{}, weights as given", shape.describe())).warned(warning)))
}

pub(super) fn find(body: &Body, format: Option<Format>) -> Result<Option<Matrix>> {
    let Labelled { rows, row_labels, column_labels } = Labelled::strip(body);
    let n = rows.len();
    let is_square = rows.iter().enumerate().all(|(at, row)| row.len() == n || (at + 1 == n && row.len() + 1 == n));
    let is_filled = || rows.iter().enumerate().all(|(u, row)| (0..n).all(|v| u == v || !is_blank(row.cell(v))));
    let found = match triangle(&rows, format)? {
        Some(found) if !(is_square && is_filled()) => Some(found),
        _ if is_square && body.count.is_none_or(|count| count == n) => {
            square(&rows, format, !row_labels.is_empty() && !column_labels.is_empty())?
        }
        _ => wrapped(&rows, body.count, format)?,
    };
    let Some(mut matrix) = found else { return Ok(None) };
    let n = matrix.order;
    body.check_count(n)?;

    let column_labels = &column_labels[column_labels.len().saturating_sub(n)..];
    if row_labels.len() == n && column_labels.len() == n && row_labels != column_labels {
        // The same labels in another order: follow the labels, not the positions.
        let sources: Option<Vec<usize>> =
            row_labels.iter().map(|label| column_labels.iter().position(|other| other == label)).collect();
        if let Some(sources) = sources {
            ensure!(
                matrix.shape == Shape::Full,
                Input,
                "the rows and the columns of the triangle are labelled in different orders"
            );
            matrix.values = (0..n * n).map(|at| matrix.values[at - at % n + sources[at % n]]).collect();
        } else {
            matrix.warning = Some("the rows and the columns have different labels, and were taken to be the same cities in the same order".to_owned());
        }
    }
    let is_informative =
        |labels: &&[String]| labels.len() == n && counts_from(labels.iter().map(|label| label.parse().ok())).is_none();
    matrix.names = [&row_labels[..], column_labels].into_iter().find(is_informative).map(<[String]>::to_vec);
    Ok(Some(matrix))
}

/// Why a table of many numbers is no matrix.
pub(super) fn misfit(body: &Body) -> Error {
    let rows = Labelled::strip(body).rows;
    let width = rows.get(rows.len() / 2).map_or(0, |row| row.len());
    match rows.iter().find(|row| row.len() != width) {
        Some(row) => {
            row.fault(format!("there are {} entries, where a matrix with the other rows has {width}", row.len()))
        }
        None => bad_input!(
            "{} rows of {width} entries are no square matrix; name the coordinates with --columns, or add --format lines if each row is an instance",
            rows.len()
        ),
    }
}

fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "--" | "–" | "—" | "x" | "X")
}

struct Labelled<'a> {
    rows: Vec<Row<'a>>,
    row_labels: Vec<String>,
    column_labels: Vec<String>,
}

impl<'a> Labelled<'a> {
    fn strip(body: &Body<'a>) -> Self {
        let (mut rows, mut column_labels) = (&body.rows[..], body.header.clone());
        let firsts = |rows: &[Row<'a>]| rows.iter().map(|row| row.cell(0)).collect::<Vec<_>>();
        // Numbers as column labels look like data, but they repeat the first column or count up.
        let top: Vec<&str> = rows[0].cells().collect();
        let repeats_firsts = rows.len() > 2
            && top.ends_with(&firsts(&rows[1..]))
            && (top.len() + 1 == rows.len() || rows[0].value(0).is_none());
        let counts_up = rows.len() == top.len() + 1
            && top.len() > 3
            && counts_from((0..top.len()).map(|column| rows[0].value(column))).is_some()
            && rows[1].len() == top.len();
        let has_numbered_columns = column_labels.is_empty()
            && (counts_up
                || (repeats_firsts && rows[1].len() == rows.len())
                || (repeats_firsts && rows[0].value(0).is_none()));
        if has_numbered_columns {
            (column_labels, rows) = (top.iter().map(|&label| label.to_owned()).collect(), &rows[1..]);
        }
        let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
        let has_row_labels = rows.iter().all(|row| {
            row.is_text(0) && !is_blank(row.cell(0))
                || matches!(row.cell(0), "x" | "X") && rows.len() > 1 && rows[1].is_text(0)
        }) || (column_labels.len() >= rows.len()
            && column_labels[column_labels.len() - rows.len()..] == firsts(rows))
            || (width == rows.len() + 1 && width > 4 && counts_from(rows.iter().map(|row| row.value(0))).is_some());
        if !has_row_labels {
            return Self { rows: rows.to_vec(), row_labels: Vec::new(), column_labels };
        }
        let words = |row: &Row| {
            if body.spaced {
                (1..row.len()).take_while(|&at| row.is_text(at) && !is_blank(row.cell(at))).count() + 1
            } else {
                1
            }
        };
        let label = |row: &Row| row.cells().take(words(row)).collect::<Vec<_>>().join(" ");
        if rows.iter().any(|row| words(row) > 1) {
            column_labels.clear();
        }
        Self {
            rows: rows.iter().map(|row| row.skip(words(row))).collect(),
            row_labels: rows.iter().map(label).collect(),
            column_labels,
        }
    }
}

fn matrix(order: usize, shape: Shape, values: Vec<f64>) -> Result<Matrix> {
    check_matrix_size(order)?;
    Ok(Matrix { order, values: shape.fill(order, values), shape, names: None, warning: None })
}

fn entries(rows: &[Row]) -> Result<Vec<f64>> {
    rows.iter()
        .flat_map(|row| (0..row.len()).filter(|&column| !is_blank(row.cell(column))).map(|column| row.number(column)))
        .collect()
}

/// Rows that get shorter, or longer, by one.
fn triangle(rows: &[Row], format: Option<Format>) -> Result<Option<Matrix>> {
    let counts = rows.iter().map(|row| row.cells().filter(|cell| !is_blank(cell)).count());
    let (rows, counts): (Vec<Row>, Vec<usize>) = rows.iter().zip(counts).filter(|pair| pair.1 > 0).unzip();
    let k = rows.len();
    let (is_upper, is_lower) = (counts.iter().copied().eq((1..=k).rev()), counts.iter().copied().eq(1..=k));
    if k < 2 || !(is_upper || is_lower) || format == Some(Format::Matrix) {
        return Ok(None);
    }
    let values = entries(&rows)?;
    let with = if is_upper { Shape::Upper { diagonal: true } } else { Shape::Lower { diagonal: true } };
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

fn square(rows: &[Row], format: Option<Format>, is_labelled: bool) -> Result<Option<Matrix>> {
    let n = rows.len();
    let is_uniform = (0..n)
        .all(|u| rows[u].cell(u) == rows[0].cell(0) || rows[u].value(u).is_some_and(|x| Some(x) == rows[0].value(0)));
    let is_symmetric = (0..n).all(|u| (0..u).all(|v| rows[u].value(v) == rows[v].value(u)));
    if format.is_none() && !is_labelled && n <= 3 {
        let is_clear = is_uniform && rows[0].value(0).is_none_or(|x| x == 0.0 || x >= 1e3);
        let may_be_ids = n == 3 && !is_symmetric && counts_from(rows.iter().map(|row| row.value(0))).is_some();
        ensure!(
            !(is_clear && may_be_ids),
            Input,
            "this may be a matrix or three points with ids; add --format matrix or --format points"
        );
        if !is_clear {
            return Ok(None);
        }
    }
    if format.is_none() && !is_labelled && !is_uniform && !is_symmetric && n <= 6 {
        return Ok(None);
    }
    check_matrix_size(n)?;
    // The diagonal is ignored, but a lone NaN or typo on it is a sign of damage.
    let is_ignored = |u: usize| is_blank(rows[u].cell(u)) || (is_uniform && n > 1);
    let mut values = (0..n * n)
        .map(|at| (at / n, at % n))
        .map(|(u, v)| if u == v && is_ignored(u) { Ok(0.0) } else { rows[u].number(v) })
        .collect::<Result<Vec<f64>>>()?;

    let is_zero =
        |upper: bool| n > 2 && (0..n).all(|u| (0..u).all(|v| values[if upper { v * n + u } else { u * n + v }] == 0.0));
    let kept = match format {
        Some(Format::Upper) => Some(Shape::Upper { diagonal: true }),
        Some(Format::Lower) => Some(Shape::Lower { diagonal: true }),
        None if is_zero(true) != is_zero(false) => {
            let half = if is_zero(true) { "lower" } else { "upper" };
            return Err(bad_input!(
                "half of the matrix is zero; add --format {half} to mirror the other half, or --format matrix to keep the zeros"
            ));
        }
        _ => None,
    };
    if let Some(shape) = kept {
        values = (0..n).flat_map(|u| shape.columns(n, u).map(move |v| u * n + v)).map(|at| values[at]).collect();
    }
    let warning = (format.is_none() && !is_labelled && !is_uniform && !is_symmetric).then(|| {
        "the table was taken as a matrix because it is square, but its diagonal is not zero; see --format".to_owned()
    });
    Ok(Some(Matrix { warning, ..matrix(n, kept.unwrap_or(Shape::Full), values)? }))
}

/// Entries in lines of any length: only their number tells the shape.
fn wrapped(rows: &[Row], stated: Option<usize>, format: Option<Format>) -> Result<Option<Matrix>> {
    let is_row_each = stated == Some(rows.len()) || (stated.is_none() && rows.iter().all(|row| row.len() <= 6));
    if (format.is_none() && is_row_each) || rows.iter().any(|row| row.is_text(0)) {
        return Ok(None);
    }
    let Ok(values) = entries(rows) else { return Ok(None) };
    let fitting = |shape: Shape| shape.order(values.len()).filter(|&n| stated.is_none_or(|count| count == n));
    let has_diagonal = [
        (Shape::Full, Format::Matrix),
        (Shape::Upper { diagonal: true }, Format::Upper),
        (Shape::Lower { diagonal: true }, Format::Lower),
    ];
    for (shape, name) in has_diagonal.into_iter().filter(|pair| format.is_none_or(|asked| asked == pair.1)) {
        if let Some(n) = fitting(shape).filter(|&n| {
            has_zero_diagonal(n, shape, &values) || format.is_some_and(|_| name == Format::Matrix || stated.is_some())
        }) {
            return matrix(n, shape, values).map(Some);
        }
    }
    let (upper, lower) = (Shape::Upper { diagonal: false }, Shape::Lower { diagonal: false });
    match (fitting(upper), format) {
        (Some(n), Some(Format::Upper)) => matrix(n, upper, values).map(Some),
        (Some(n), Some(Format::Lower)) => matrix(n, lower, values).map(Some),
        (Some(n), None) if stated.is_some() => {
            // Upper is the custom. It is doubted if the other reading is much nearer to a metric.
            let (as_upper, as_lower) = (matrix(n, upper, values.clone())?, matrix(n, lower, values)?);
            ensure!(
                2 * shortcuts(&as_lower) >= shortcuts(&as_upper),
                Input,
                "the {} numbers are a triangle, but which? Add --format upper or --format lower",
                upper.count(n)
            );
            let warning =
                "the triangle was taken to be the upper one, row by row; if it is the lower, add --format lower";
            Ok(Some(Matrix { warning: Some(warning.to_owned()), ..as_upper }))
        }
        _ => Ok(None),
    }
}

/// How often the triangle inequality fails among the first cities.
fn shortcuts(matrix: &Matrix) -> usize {
    let (n, weight) = (matrix.order.min(60), |u: usize, v: usize| matrix.values[u * matrix.order + v]);
    (0..n * n * n)
        .map(|at| (at / n / n, at / n % n, at % n))
        .filter(|&(u, v, w)| weight(u, v) + weight(v, w) < weight(u, w))
        .count()
}
