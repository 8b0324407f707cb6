//! Fractional edge vectors: a matrix, or a list of the edges that are not zero.

use tourbound_model::{Point, Result, check_matrix_size, ensure};

use super::content::{Content, open};
use super::layouts::edges::EdgeList;

use super::layouts::matrix;
use super::table::layout::Body;
use super::table::{Row, Table};
use super::tsplib::document as tsplib_document;
use super::{json, tsplib};
use crate::options::Format;

/// A point from a matrix or a weighted edge list. In a list, a value may be a fraction like 1/2.
pub fn parse(bytes: Vec<u8>) -> Result<Point> {
    let table = match open(bytes, None)? {
        Content::Sheet(table) => table,
        Content::Array(_) | Content::Arrays(_) => {
            return Err(tourbound_model::bad_input!("a point is read from text or a workbook"));
        }
        Content::Text(text) if json::is_json(&text) => json::table(&text)?,
        Content::Text(text) if tsplib_document::is_tsplib(&text) => {
            let instance = tsplib::parse(&text, "", &Default::default())?.instance;
            let n = instance.cities();
            ensure!(
                instance.points().is_none(),
                Input,
                "a point gives values on edges, not coordinates"
            );
            return Point::new(n, (0..n * n).map(|at| instance.weight(at / n, at % n)).collect());
        }
        Content::Text(text) => Table::parse(&text, 1, None)?,
    };
    let body = Body::find(&table)?;
    let is_tiny_matrix =
        body.rows.len() == 3 && (0..3).all(|at| body.rows[at].value(at) == Some(0.0));
    if body.width() != 3 || is_tiny_matrix {
        let found = matrix::find(&body, is_tiny_matrix.then_some(Format::Matrix))?
            .ok_or_else(|| matrix::misfit(&body))?;
        return Point::new(found.order, found.values);
    }
    let list = EdgeList::new(&body, &[])?;
    body.check_count(list.labels.len())?;
    let is_named = list.labels.iter().any(|label| label.parse::<u64>().is_err());
    ensure!(
        is_named || list.is_numbered_in_full(),
        Input,
        "the cities are not numbered from 0 or 1 without gaps; list an edge at each"
    );
    ensure!(list.weight.is_some(), Input, "an edge list needs a third column with the values");
    let n = list.labels.len();
    let values = list.values(|row, column| fraction(row, column.unwrap_or(2)))?;
    check_matrix_size(n)?;
    let value = |at: usize| {
        values
            .get(&(at / n, at % n))
            .or(values.get(&(at % n, at / n)))
            .copied()
            .unwrap_or([0.0, 1.0])
    };
    Point::of_fractions(n, (0..n * n).map(value).collect())
}

/// A numerator and a denominator.
fn fraction(row: Row, column: usize) -> Result<[f64; 2]> {
    let parts = row
        .cell(column)
        .split_once('/')
        .and_then(|(above, below)| Some([above.parse::<u32>().ok()?, below.parse::<u32>().ok()?]));
    parts
        .filter(|parts| parts[1] > 0)
        .map_or_else(|| Ok([row.number(column)?, 1.0]), |parts| Ok(parts.map(f64::from)))
}
