//! The edges that a TSPLIB file lists: the only ones that a tour may use, and those that it must.

use tourbound_model::{Instance, Result, Weights, bad_input, ensure};

use super::document::Document;
use super::{EDGES, scaled};
use crate::read::decode::number::whole;
use crate::read::input::Input;
use crate::read::inventory::Inventory;
use crate::read::table::{Row, Table};

const FIXED_EDGES: &str = "FIXED_EDGES_SECTION";

/// How a file's list of edges is to be read.
#[derive(Clone, Copy)]
pub(super) struct Listing {
    /// The number of the first city.
    pub base: usize,
    pub is_directed: bool,
    /// Whether no other section gives weights.
    pub is_unweighted: bool,
}

/// The instance with no roads but those of `table`.
pub(super) fn on_listed_edges(
    document: &Document,
    table: &Table,
    instance: Instance,
    listing: Listing,
) -> Result<Instance> {
    let mut roads = listed_roads(document, table, &instance, listing)
        .map_err(|error| document.fault(EDGES, error))?;
    if !listing.is_directed {
        let reversed: Vec<_> = roads.iter().map(|&(u, v, weight)| (v, u, weight)).collect();
        roads.extend(reversed);
    }
    instance.with_weights(Weights::from_roads(instance.cities(), roads)?)
}

pub(super) fn with_fixed_edges(
    document: &Document,
    mut input: Input,
    base: usize,
    is_directed: bool,
) -> Result<Input> {
    let Some(edges) = fixed_edges(document, base)? else { return Ok(input) };
    let mut instance = input.instance;
    if is_directed && !edges.is_empty() {
        // Only a matrix can have a direction.
        if instance.points().is_some() {
            let matrix =
                Weights::tabulated(instance.cities(), |from, to| instance.weight(from, to))?;
            instance = instance.with_weights(matrix)?;
        }
        instance = instance.with_direction();
    }
    input.instance =
        instance.with_fixed_edges(&edges).map_err(|error| document.fault(FIXED_EDGES, error))?;
    input.reading += &format!(", fixed edges: {}", edges.len());
    Ok(input)
}

/// The cities of a file that has nothing but a list of edges.
pub(super) fn unconnected(document: &Document) -> Result<Input> {
    let cities = document
        .dimension()?
        .ok_or_else(|| document.fault(EDGES, "a list of edges needs a DIMENSION"))?;
    Ok(Input::new(
        Instance::from_roads(cities, [])?,
        "TSPLIB edge data, of weight 1 unless it gives one",
        Inventory::nothing_unused(),
    ))
}

/// The edges of an EDGE_LIST, which may give weights as LKH's does, or of an ADJ_LIST.
fn listed_roads(
    document: &Document,
    table: &Table,
    instance: &Instance,
    Listing { base, is_unweighted, .. }: Listing,
) -> Result<Vec<(usize, usize, f64)>> {
    let city = |number: f64| {
        let city = whole(number)
            .and_then(|number| number.checked_sub(base))
            .filter(|&city| city < instance.cities());
        city.ok_or_else(|| bad_input!("there is no city {number}"))
    };
    let road = |from: f64, to: f64, weight: Option<f64>| {
        let from = city(from)?;
        let to = city(to)?;
        Ok((
            from,
            to,
            weight.unwrap_or_else(|| if is_unweighted { 1.0 } else { instance.weight(from, to) }),
        ))
    };
    let mut numbers = all_numbers(table)?;
    if document.word("EDGE_DATA_FORMAT").is_some_and(|(_, format)| format == "ADJ_LIST") {
        let lists = numbers.split(|&number| number == -1.0).filter_map(<[f64]>::split_first);
        return lists
            .flat_map(|(&from, others)| others.iter().map(move |&to| road(from, to, None)))
            .collect();
    }
    let width = if table.rows().filter(|row| row.cell(0) != "-1").all(|row| row.len() == 3) {
        3
    } else {
        2
    };
    if numbers.len() % width == 1 {
        numbers.pop_if(|last| *last == -1.0);
    }
    ensure!(numbers.len() % width == 0, Input, "expected pairs of cities, and then -1");
    let scale = document.scale()?;
    numbers
        .chunks(width)
        .map(|edge| road(edge[0], edge[1], edge.get(2).map(|&weight| scaled(weight, scale))))
        .collect()
}

fn fixed_edges(document: &Document, base: usize) -> Result<Option<Vec<(usize, usize)>>> {
    let Some(table) = document.section(FIXED_EDGES)? else { return Ok(None) };
    let mut numbers = all_numbers(&table)?;
    numbers.pop_if(|last| *last == -1.0);
    let ends: Option<Vec<usize>> =
        numbers.into_iter().map(|number| whole(number)?.checked_sub(base)).collect();
    let ends = ends
        .filter(|ends| ends.len() % 2 == 0)
        .ok_or_else(|| document.fault(FIXED_EDGES, "expected pairs of cities, and then -1"))?;
    Ok(Some(ends.chunks(2).map(|pair| (pair[0], pair[1])).collect()))
}

fn all_numbers(table: &Table) -> Result<Vec<f64>> {
    table.rows().flat_map(Row::numbers).collect()
}
