//! Edge lists: a row for each edge, with its two ends and its weight.

use std::collections::{HashMap, HashSet};

use super::layout::{Body, counts_from};
use super::number::whole;
use super::table::Row;
use super::text::has_word;
use super::{Input, ReadOptions};
use crate::error::{Result, bad_input, ensure};
use crate::instance::{Instance, check_matrix_size};

const FROM: &[&str] =
    &["from", "source", "src", "origin", "origem", "origen", "origine", "von", "start", "tail", "u", "i"];
const TO: &[&str] = &["to", "target", "dst", "dest", "destination", "destino", "nach", "end", "head", "v", "j"];

/// The edges of a table, with the cities numbered from 0.
pub(super) struct EdgeList<'a> {
    /// Each city as the file writes it: by rising number, or by first appearance.
    pub labels: Vec<String>,
    /// The ends, and the row.
    pub edges: Vec<(usize, usize, Row<'a>)>,
    /// The columns of the ends and of the weight.
    pub columns: [usize; 3],
}

/// The rows of edges, without Concorde's first line of two counts.
fn edge_rows<'a, 'b>(body: &'b Body<'a>) -> (&'b [Row<'a>], Option<[usize; 2]>) {
    let (first, rest) = (body.rows[0], &body.rows[1..]);
    let counts = first.value(0).and_then(whole).zip(first.value(1).and_then(whole));
    match counts.filter(|_| {
        first.len() == 2
            && (first.raw_len == 2 || body.header.is_empty())
            && !rest.is_empty()
            && rest.iter().all(|row| row.len() == 3)
    }) {
        Some(counts) => (rest, Some(counts.into())),
        None => (&body.rows, None),
    }
}

fn headed_ends(body: &Body) -> Option<[usize; 2]> {
    let [from, to] = [FROM, TO].map(|words| body.header.iter().position(|heading| has_word(heading, words)));
    Some([from?, to?]).filter(|[from, to]| from != to && !super::matrix::has_both_labels(body))
}

/// Whether the headings say so, or the first two columns pair each of some cities with the others.
pub(super) fn is_edge_list(body: &Body, names_points: bool, options: &ReadOptions) -> Result<bool> {
    let (rows, counts) = edge_rows(body);
    if names_points || options.columns.len() == 2 {
        return Ok(false);
    }
    let is_square = body.header.len() == rows.len() && rows.len() > 3;
    if (headed_ends(body).is_some() && !is_square) || counts.is_some_and(|[_, edges]| edges == rows.len()) {
        return Ok(true);
    }
    let is_id = |row: &Row, column| row.is_text(column) || row.value(column).and_then(whole).is_some();
    let is_edge = |row: &Row| {
        row.len() == 3
            && is_id(row, 0)
            && is_id(row, 1)
            && row.is_text(0) == row.is_text(1)
            && (row.cell(0) != row.cell(1) || row.value(2) == Some(0.0))
    };
    if rows.len() < 3 || !rows.iter().all(is_edge) {
        return Ok(false);
    }
    let cities = rows.iter().flat_map(|row| [row.cell(0), row.cell(1)]).collect::<HashSet<_>>().len();
    let pairs = rows
        .iter()
        .map(|row| (row.cell(0).min(row.cell(1)), row.cell(0).max(row.cell(1))))
        .filter(|(u, v)| u != v)
        .collect::<HashSet<_>>()
        .len();
    let is_dense = cities >= 3 && 4 * pairs >= cities * (cities - 1) && pairs >= cities;
    let may_be_points = counts_from(rows.iter().map(|row| row.value(0))).is_some();
    ensure!(
        !(may_be_points && is_dense && 2 * pairs == cities * (cities - 1)),
        Input,
        "this may be an edge list or points with ids; add --format edges or --format points"
    );
    Ok(rows[0].is_text(0) || (is_dense && !may_be_points))
}

impl<'a> EdgeList<'a> {
    pub fn new(body: &Body<'a>, chosen: &[String]) -> Result<Self> {
        let (rows, counts) = edge_rows(body);
        let columns = match chosen {
            [from, to, weight] => [body.column(from)?, body.column(to)?, body.column(weight)?],
            [] | [_] => {
                let [from, to] = headed_ends(body).unwrap_or([0, 1]);
                let others: Vec<usize> = (0..body.width())
                    .filter(|&column| column != from && column != to && (body.width() == 3 || !rows[0].is_text(column)))
                    .collect();
                ensure!(!others.is_empty(), Input, "an edge list needs a third column with the weights");
                ensure!(
                    others.len() == 1 || chosen.len() == 1,
                    Input,
                    "any of the columns {} may be the weight; name it with --columns",
                    body.describe(others)
                );
                [from, to, chosen.first().map_or(Ok(others[0]), |name| body.column(name))?]
            }
            _ => return Err(bad_input!("--columns takes the weight's column, or three: from, to and weight")),
        };
        if let Some(row) = rows.iter().find(|row| row.cell(columns[0]).is_empty() || row.cell(columns[1]).is_empty()) {
            return Err(row.fault("an end of the edge is missing"));
        }
        let mut seen = HashSet::new();
        let mut labels: Vec<&str> = rows
            .iter()
            .flat_map(|row| [row.cell(columns[0]), row.cell(columns[1])])
            .filter(|&label| seen.insert(label))
            .collect();
        if labels.iter().all(|label| label.parse::<u64>().is_ok()) {
            labels.sort_by_key(|label| label.parse::<u64>().ok());
        }
        let found = [labels.len(), rows.len()];
        let [cities, edges] = counts.unwrap_or(found);
        ensure!(
            [cities, edges] == found,
            Input,
            "the first line says {cities} cities and {edges} edges, but {} and {} follow",
            found[0],
            found[1]
        );
        let index: HashMap<&str, usize> = labels.iter().copied().zip(0..).collect();
        let edges = rows.iter().map(|&row| (index[row.cell(columns[0])], index[row.cell(columns[1])], row)).collect();
        Ok(Self { labels: labels.into_iter().map(str::to_owned).collect(), edges, columns })
    }

    pub fn is_numbered_in_full(&self) -> bool {
        counts_from(self.labels.iter().map(|label| label.parse().ok())).is_some()
    }

    /// The matrix, in which an edge listed one way holds both ways, and one not listed is NaN.
    pub fn matrix(&self, value: impl Fn(Row, usize) -> Result<f64>) -> Result<Vec<f64>> {
        let n = self.labels.len();
        check_matrix_size(n)?;
        let mut matrix = vec![f64::NAN; n * n];
        for &(u, v, row) in &self.edges {
            let (weight, before) = (value(row, self.columns[2])?, matrix[u * n + v]);
            if !before.is_nan() && before != weight {
                return Err(row.fault(format!("this edge was listed before, with {before}")));
            }
            matrix[u * n + v] = weight;
        }
        for &(u, v, _) in &self.edges {
            if matrix[v * n + u].is_nan() {
                matrix[v * n + u] = matrix[u * n + v];
            }
        }
        Ok(matrix)
    }
}

pub(super) fn parse(body: &Body, options: &ReadOptions) -> Result<Input> {
    let list = EdgeList::new(body, &options.columns)?;
    let n = list.labels.len();
    body.check_count(n)?;
    let listed: HashSet<(usize, usize)> = list.edges.iter().map(|&(u, v, _)| (u, v)).filter(|(u, v)| u != v).collect();
    let missing = |both_ways: bool| {
        let is_missing =
            |&(u, v): &(usize, usize)| u != v && !listed.contains(&(u, v)) && (both_ways || !listed.contains(&(v, u)));
        let advice = "list every pair, with a large weight where there is no road, or see --format";
        let first = (0..n).flat_map(|u| (0..n).map(move |v| (u, v))).find(is_missing);
        first.map_or(Ok(()), |(u, v)| {
            Err(bad_input!("the edge list has no weight from {} to {}; {advice}", list.labels[u], list.labels[v]))
        })
    };
    missing(false)?;
    let instance = Instance::from_matrix(n, list.matrix(|row, column| row.number(column))?)?;
    if instance.is_asymmetric() {
        missing(true)?;
    }
    let how =
        format!("an edge list with ends and weights in columns {}, weights as given", body.describe(list.columns));
    Ok(Input::new(if list.is_numbered_in_full() { instance } else { instance.with_city_names(list.labels)? }, how))
}
