//! Edge lists: a row for each edge, with its two ends and its weight.

use std::collections::{HashMap, HashSet};

use tourbound_model::{Instance, Result, bad_input, ensure};

use crate::options::{Format, ReadOptions};
use crate::read::decode::number::whole;
use crate::read::decode::text::{has_word, quoted};
use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::table::Row;
use crate::read::table::headings::headed_ends;
use crate::read::table::layout::{Body, counts_from};

/// The edges of a table, with the cities numbered from 0.
pub(crate) struct EdgeList<'a> {
    /// Each city as the file writes it: by rising number, or by first appearance.
    pub labels: Vec<String>,
    /// The ends, and the row.
    pub edges: Vec<(usize, usize, Row<'a>)>,
    /// The columns of the ends, and of the weight if there is one.
    pub columns: [usize; 2],
    pub weight: Option<usize>,
}

/// The rows of edges, without Concorde's first line of two counts.
fn edge_rows<'a, 'b>(body: &'b Body<'a>) -> (&'b [Row<'a>], Option<[usize; 2]>) {
    let first = body.rows[0];
    let rest = &body.rows[1..];
    let counts = first.value(0).and_then(whole).zip(first.value(1).and_then(whole));
    let stands_apart = first.len() == 2
        && (first.raw_len == 2 || body.header.is_empty())
        && !rest.is_empty()
        && rest.iter().all(|row| row.len() == 3);
    match counts {
        Some(counts) if stands_apart => (rest, Some(counts.into())),
        _ => (&body.rows, None),
    }
}

/// What the first two columns look like as the ends of edges.
struct Ends {
    are_names: bool,
    cities: usize,
    pairs: usize,
    /// The cities that stand in both columns.
    shared: usize,
    /// Whether the cities are numbered from 0 or 1 without gaps.
    count_up: bool,
}

impl Ends {
    /// `None` if some row is no edge.
    fn new(rows: &[Row]) -> Option<Self> {
        let is_id =
            |row: &Row, column| row.is_text(column) || row.value(column).and_then(whole).is_some();
        let is_edge = |row: &Row| {
            is_id(row, 0)
                && is_id(row, 1)
                && row.is_text(0) == row.is_text(1)
                && (row.cell(0) != row.cell(1) || row.value(2) == Some(0.0))
        };
        (rows.len() >= 2 && rows.iter().all(is_edge)).then_some(())?;
        let [from, to] =
            [0, 1].map(|column| rows.iter().map(|row| row.cell(column)).collect::<HashSet<&str>>());
        let pairs = rows
            .iter()
            .map(|row| (row.cell(0).min(row.cell(1)), row.cell(0).max(row.cell(1))))
            .filter(|(u, v)| u != v);
        Some(Self {
            are_names: rows[0].is_text(0),
            cities: from.union(&to).count(),
            pairs: pairs.collect::<HashSet<_>>().len(),
            shared: from.intersection(&to).count(),
            count_up: counts_from(from.union(&to).map(|id| id.parse().ok())).is_some(),
        })
    }

    /// Whether a few cities come back again and again, which coordinates and ids seldom do.
    fn recur(&self) -> bool {
        self.cities >= 3
            && self.pairs + 1 >= self.cities
            && (self.count_up || 2 * self.shared + 2 >= self.cities)
    }
}

/// Whether the first column only counts the rows, as pandas and R write it.
fn has_index(body: &Body) -> bool {
    let is_unnamed = body.header.first().is_some_and(|heading| {
        heading.is_empty() || has_word(heading, &["unnamed", "index", "id", "no"])
    });
    is_unnamed && counts_from(body.rows.iter().map(|row| row.value(0))).is_some()
}

/// Whether the ends stand after an index: names that recur, or numbers under twin headings.
fn has_ends_after_index(body: &Body) -> bool {
    if body.width() < 4 || body.header.len() < 3 || !has_index(body) {
        return false;
    }
    let stem = |column: usize| body.header[column].trim_end_matches(['1', '2', 'a', 'b', 'A', 'B']);
    let are_twins = stem(1).len() > 1 && stem(1) == stem(2);
    let rows: Vec<Row> = body.rows.iter().map(|row| row.skip(1)).collect();
    Ends::new(&rows).is_some_and(|ends| ends.recur() && (ends.are_names || are_twins))
}

/// Whether an edge list is one fair reading of a table.
pub(crate) fn may_be_edges(body: &Body) -> bool {
    Ends::new(&body.rows).is_some_and(|ends| ends.recur() && ends.pairs >= ends.cities)
}

/// Whether the headings say so, or the first two columns pair some cities with each other.
pub(crate) fn is_edge_list(body: &Body, names_points: bool, options: &ReadOptions) -> Result<bool> {
    let (rows, counts) = edge_rows(body);
    if names_points {
        return Ok(false);
    }
    let is_square = body.header.len() == rows.len()
        && rows.len() > 3
        && (0..rows.len()).all(|at| rows[at].value(at) == Some(0.0));
    let is_headed = headed_ends(&body.header).is_some() && !is_square && options.columns.len() != 2;
    let is_indexed = options.columns.len() != 2 && has_ends_after_index(body);
    if is_headed || is_indexed || counts.is_some_and(|[_, edges]| edges == rows.len()) {
        return Ok(true);
    }
    let width = body.width();
    if width < 3 || options.columns.len() == 2 {
        return Ok(false);
    }
    let Some(ends) = Ends::new(rows) else {
        return Ok(false);
    };
    if ends.are_names {
        return Ok(ends.recur() || width == 3);
    }
    let is_dense = 4 * ends.pairs >= ends.cities * (ends.cities - 1) && ends.pairs >= ends.cities;
    let may_be_points = counts_from(rows.iter().map(|row| row.value(0))).is_some();
    let is_ring =
        ends.cities == rows.len() && ends.pairs == ends.cities && ends.shared == ends.cities;
    if may_be_points && width == 3 && is_ring && (is_dense || ends.count_up) {
        let refusal = bad_input!("this may be an edge list or points with ids");
        return Err(refusal.or_try_each("format", ["edges", "points"]));
    }
    let is_matrix = rows.len() == width
        || rows.iter().any(|row| row.len() != width && row.raw_len != rows[0].raw_len);
    let is_graph = (is_dense && ends.cities >= 3)
        || (ends.recur() && ends.count_up && ends.pairs >= ends.cities);
    Ok(is_graph && !may_be_points && (width == 3 || (!is_matrix && width <= 6)))
}

/// The columns of the two ends, and that of the weight if there is one.
fn edge_columns(
    body: &Body,
    rows: &[Row],
    chosen: &[String],
) -> Result<([usize; 2], Option<usize>)> {
    let [from, to] = match chosen {
        [from, to] | [from, to, _] => [body.column(from)?, body.column(to)?],
        [] | [_] => headed_ends(&body.header)
            .unwrap_or_else(|| if has_ends_after_index(body) { [1, 2] } else { [0, 1] }),
        _ => {
            return Err(bad_input!(
                "`columns` takes the weight's column, or three: from, to and weight"
            ));
        }
    };
    let is_weight =
        |&column: &usize| body.width() == 3 || rows.iter().any(|row| row.value(column).is_some());
    let first = usize::from(has_index(body) && body.width() > 3);
    let others: Vec<usize> = (first..body.width())
        .filter(|column| ![from, to].contains(column) && is_weight(column))
        .collect();
    let weight = match (chosen, &others[..]) {
        ([weight] | [_, _, weight], _) => Some(body.column(weight)?),
        ([_, _], _) | (_, []) => None,
        (_, [only]) => Some(*only),
        _ => {
            let refusal = bad_input!(
                "in this edge list, any of the columns {} may be the weight",
                body.describe(others.iter().copied().take(6))
            );
            let choices = others.iter().map(|&weight| body.numbers(&[from, to, weight]));
            return Err(refusal.or_try_each("columns", choices));
        }
    };
    Ok(([from, to], weight))
}

impl<'a> EdgeList<'a> {
    pub fn new(body: &Body<'a>, chosen: &[String]) -> Result<Self> {
        let (rows, counts) = edge_rows(body);
        let (columns, weight) = edge_columns(body, rows, chosen)?;

        if let Some(row) = rows
            .iter()
            .find(|row| row.cell(columns[0]).is_empty() || row.cell(columns[1]).is_empty())
        {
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
        // A city that has no edge is known only from a count.
        let numbered: Vec<String> =
            (0..counts.map_or(0, |[cities, _]| cities).min(2 * rows.len() + 1000))
                .map(|city| city.to_string())
                .collect();
        if labels.iter().all(|label| {
            label
                .parse::<usize>()
                .is_ok_and(|city| numbered.get(city).is_some_and(|own| own == label))
        }) {
            labels = numbered.iter().map(String::as_str).collect();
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
        let edges = rows
            .iter()
            .map(|&row| (index[row.cell(columns[0])], index[row.cell(columns[1])], row))
            .collect();
        Ok(Self { labels: labels.into_iter().map(str::to_owned).collect(), edges, columns, weight })
    }

    /// Gives the cities their ids or their names.
    fn label(&self, mut input: Input) -> Result<Input> {
        if self.labels.iter().all(|label| label.parse::<u64>().is_ok()) {
            input.instance = input.instance.with_city_ids(self.labels.clone())?;
        }
        if !self.is_numbered_in_full() {
            input.instance = input.instance.with_city_names(self.labels.clone())?;
        }
        Ok(input.warned(spelt_twice(&self.labels)))
    }

    pub fn is_numbered_in_full(&self) -> bool {
        counts_from(self.labels.iter().map(|label| label.parse().ok())).is_some()
    }

    /// The value of each edge as it is listed.
    /// An edge may be listed again, but only with the same value.
    pub fn values<T: PartialEq>(
        &self,
        value: impl Fn(Row, Option<usize>) -> Result<T>,
    ) -> Result<HashMap<(usize, usize), T>> {
        let mut values = HashMap::with_capacity(self.edges.len());
        for &(u, v, row) in &self.edges {
            let own = value(row, self.weight)?;
            if values.get(&(u, v)).is_some_and(|before| *before != own) {
                return Err(row.fault("this edge was listed before, with another value"));
            }
            values.insert((u, v), own);
        }
        Ok(values)
    }
}

pub(crate) fn parse(body: &Body, options: &ReadOptions) -> Result<Input> {
    if options.columns.is_empty()
        && let Some(costs) = two_way_costs(body)
    {
        return with_reverse_costs(body, costs);
    }

    let list = EdgeList::new(body, &options.columns)?;
    body.check_count(list.labels.len())?;
    let weights = list.values(|row, column| column.map_or(Ok(1.0), |column| row.weight(column)))?;
    let blank = list
        .edges
        .iter()
        .find(|edge| list.weight.is_some_and(|column| edge.2.cell(column).is_empty()));
    let blank = blank.map(|edge| {
        format!(
            "blank weights were taken as missing roads, the first in line {}; check that the \
             file is whole",
            edge.2.line
        )
    });
    let weighed = list.weight.map_or("each of weight 1".to_owned(), |column| {
        format!("weights as given in column {}", body.describe([column]))
    });
    let mut input = graph(
        list.labels.len(),
        &weights,
        options.format,
        &format!("an edge list with ends in columns {}, {weighed}", body.describe(list.columns)),
        body.columns_besides(&[&list.columns[..], list.weight.as_slice()].concat()),
    )?;
    if let Some(unit) = list.weight.and_then(|column| body.unit(column)) {
        input.instance = input.instance.with_unit(unit);
    }
    Ok(list.label(input)?.warned(blank))
}

/// The columns `cost` and `reverse_cost` of pgRouting.
fn two_way_costs(body: &Body) -> Option<[usize; 2]> {
    let reverse = body.header.iter().position(|heading| has_word(heading, &["reverse"]))?;
    let forward = body.header[reverse].to_lowercase().replace("reverse", "");
    let is_forward = |heading: &String| heading.to_lowercase() == forward.trim_matches(['_', ' ']);
    Some([body.header.iter().position(is_forward)?, reverse])
}

/// Each row is a road both ways, at a cost for each. A negative cost is no road.
fn with_reverse_costs(body: &Body, costs: [usize; 2]) -> Result<Input> {
    let list = EdgeList::new(body, &[body.header[costs[0]].clone()])?;
    let mut roads = Vec::new();
    for &(u, v, row) in &list.edges {
        roads.extend([(u, v, row.weight(costs[0])?), (v, u, row.weight(costs[1])?)]);
    }
    let instance =
        Instance::from_roads(list.labels.len(), roads.into_iter().filter(|road| road.2 >= 0.0))?;
    let how = format!(
        "an edge list with ends in columns {}, weights there and back in columns {}, no road \
         where negative",
        body.describe(list.columns),
        body.describe(costs)
    );
    list.label(Input::new(instance, how, body.columns_besides(&[list.columns, costs].concat())))
}

/// A warning if two names differ only in letter case.
pub(crate) fn spelt_twice(names: &[String]) -> Option<String> {
    let mut first_spellings = HashMap::new();
    names.iter().find_map(|name| {
        let first = first_spellings.insert(name.to_lowercase(), name)?;
        Some(format!(
            "the names {} and {} differ only in letter case, and were taken as two cities",
            quoted(first),
            quoted(name)
        ))
    })
}

/// An edge that is listed one way holds both ways, unless the list shows that direction matters.
pub(crate) fn graph(
    cities: usize,
    weights: &HashMap<(usize, usize), f64>,
    format: Option<Format>,
    how: &str,
    unused: Inventory,
) -> Result<Input> {
    let edges =
        || weights.iter().map(|(&(u, v), &weight)| (u, v, weight)).filter(|(u, v, _)| u != v);
    let one_way = edges().filter(|&(u, v, _)| !weights.contains_key(&(v, u))).count();
    let is_uneven =
        edges().any(|(u, v, weight)| weights.get(&(v, u)).is_some_and(|&back| back != weight));
    let is_directed = is_uneven || format == Some(Format::Arcs);
    let is_mixed = !is_directed && format.is_none() && 0 < one_way && one_way < edges().count();
    if is_mixed && edges().count() + one_way != cities * (cities - 1) {
        let refusal = bad_input!(
            "some edges are listed both ways and {one_way} one way, which may be one-way roads"
        );
        return Err(refusal.or_try_each("format", ["arcs", "edges"]));
    }
    let instance = if is_directed {
        Instance::from_roads(cities, edges())?
    } else {
        let reversed = edges().map(|(u, v, weight)| (v, u, weight));
        Instance::from_roads(cities, edges().chain(reversed))?
    };
    let direction = match (one_way > 0 && instance.has_missing_roads(), is_directed) {
        (false, _) => "",
        (true, false) => ", every road two-way (`format = arcs` keeps the direction)",
        (true, true) => ", one-way where listed one way",
    };
    let warning = is_mixed.then(|| {
        format!(
            "{one_way} edges are listed one way only, and were taken as two-way; if they are \
             not, add `format = arcs`"
        )
    });
    Ok(Input::new(instance, format!("{how}{direction}"), unused).warned(warning))
}
