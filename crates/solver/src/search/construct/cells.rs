//! A first cycle of a very large instance: one for each cell of the map, joined to the others.
//!
//! A search on the whole would spend its time reversing long paths and waiting for memory.

use rayon::prelude::*;
use tourbound_control::Budget;
use tourbound_model::{BoxTree, Graph, Instance};

use crate::search::local::parts::is_plain;
use crate::search::{Kicks, greedy_cycle, improve, near_edges};

/// A cell has at most this many cities. Its borders lengthen its tour by about half a percent.
const CELL_CITIES: usize = 16_000;
/// A join is sought among this many edges of each cycle, the nearest to the other's cell.
const JOINS_IN_VIEW: usize = 100;

/// `None` unless the instance is closed tours of free points, and fills several cells,
/// and there is time left.
pub(crate) fn cycle_by_cells(
    graph: &Graph,
    boxes: &BoxTree,
    budget: &Budget,
) -> Option<Vec<usize>> {
    let instance = graph.instance;
    (is_plain(instance) && graph.vertices > 4 * CELL_CITIES && !budget.is_spent())
        .then(|| cycle_of(instance, &boxes.vertices().collect::<Vec<usize>>(), budget))?
}

/// Halving the boxes' order halves the map.
fn cycle_of(instance: &Instance, cities: &[usize], budget: &Budget) -> Option<Vec<usize>> {
    if cities.len() > CELL_CITIES {
        let (first, second) = cities.split_at(cities.len() / 2);
        let (first, second) = rayon::join(
            || cycle_of(instance, first, budget),
            || cycle_of(instance, second, budget),
        );
        return Some(joined(instance, first?, second?));
    }
    let (metric, points) = instance.points()?;
    let cell = Instance::from_points(cities.iter().map(|&city| points[city]), metric).ok()?;
    let graph = Graph::new(&cell);
    let boxes = BoxTree::new(&graph);
    let mut near = near_edges(&graph, &boxes, budget);
    near.sort_by(|a, b| a.value.total_cmp(&b.value));
    let cycle =
        improve(&graph, &greedy_cycle(&graph, &near, &boxes, budget), &near, Kicks::NONE, budget);
    Some(cycle.into_iter().map(|vertex| cities[vertex]).collect())
}

/// Replaces an edge of each cycle by two between them.
fn joined(instance: &Instance, mut first: Vec<usize>, mut second: Vec<usize>) -> Vec<usize> {
    let nearest = |cycle: &[usize], city: usize| {
        let mut places: Vec<(f64, usize)> = cycle
            .par_iter()
            .enumerate()
            .map(|(at, &own)| (instance.weight(own, city), at))
            .collect();
        places.select_nth_unstable_by(JOINS_IN_VIEW, |a, b| a.0.total_cmp(&b.0));
        places[..JOINS_IN_VIEW].iter().map(|place| place.1).collect::<Vec<usize>>()
    };
    let theirs = nearest(&second, first[nearest(&first, second[0])[0]]);
    let own = nearest(&first, second[theirs[0]]);
    let cost = |&(i, j, is_reversed): &(usize, usize, bool)| {
        let a = first[i];
        let b = first[(i + 1) % first.len()];
        let c = second[j];
        let d = second[(j + 1) % second.len()];
        let added = if is_reversed {
            instance.weight(a, c) + instance.weight(d, b)
        } else {
            instance.weight(a, d) + instance.weight(c, b)
        };
        added - instance.weight(a, b) - instance.weight(c, d)
    };
    let joins =
        own.iter().flat_map(|&i| theirs.iter().flat_map(move |&j| [(i, j, false), (i, j, true)]));
    let (i, j, is_reversed) = joins.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default();
    first.rotate_left(i + 1);
    second.rotate_left(j + 1);
    if is_reversed {
        second.reverse();
    }
    [first, second].concat()
}
