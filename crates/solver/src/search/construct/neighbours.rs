//! The edges to each vertex's near neighbours.

use std::cell::Cell;
use std::sync::OnceLock;

use rayon::prelude::*;
use tourbound_control::Budget;
use tourbound_model::{BoxTree, EdgeKind, Graph, WeightedEdge};

const NEAREST: usize = 5;
/// A matrix has no directions to look in, so it gets more of the nearest.
const NEAREST_WITHOUT_PLACES: usize = 8;
/// Once the time is up, a vertex gets only what a first cycle needs, and after a moment nothing.
const NEAREST_IN_HASTE: usize = 2;

/// The fixed edges, the cheapest edges at each vertex, and the cheapest into each quadrant around
/// it, which tie clusters together. Each edge comes once, with its weight.
pub(crate) fn near_edges(graph: &Graph, boxes: &BoxTree, budget: &Budget) -> Vec<WeightedEdge> {
    let places = boxes.places();
    let vertices = boxes.vertices().collect::<Vec<usize>>().into_par_iter().with_min_len(256);
    // Counts from when the time is first seen to be up.
    let haste = OnceLock::new();
    let is_abandoned = || haste.get().is_some_and(Budget::is_overdue);
    let found = vertices.flat_map_iter(|u| {
        let (count, quadrants) = if is_abandoned() {
            (0, 0)
        } else if budget.is_overdue() {
            haste.get_or_init(|| Budget::unlimited().at_most(0.0));
            (NEAREST_IN_HASTE, 0)
        } else if u < places.len() {
            (NEAREST, 4)
        } else {
            (NEAREST_WITHOUT_PLACES, 0)
        };
        let mut others = cheapest(graph, boxes, u, count, |low, high| {
            low != high || places.get(u) != Some(&low)
        });
        for quadrant in 0..quadrants {
            let reaches = |low: [f64; 3], high: [f64; 3]| {
                let [x, y, _] = places[u];
                [
                    high[0] > x && high[1] >= y,
                    low[0] <= x && high[1] > y,
                    low[0] < x && low[1] <= y,
                    high[0] >= x && low[1] < y,
                ][quadrant]
            };
            if !others
                .iter()
                .any(|&(_, v)| places.get(v).is_some_and(|&place| reaches(place, place)))
            {
                others.extend(cheapest(graph, boxes, u, 1, reaches));
            }
        }
        let fixed = graph.partners(u).map(move |v| (graph.weight(u, v), v));
        others
            .into_iter()
            .chain(fixed)
            .map(move |(weight, v)| WeightedEdge::new(u.min(v), u.max(v), weight))
    });
    let mut edges: Vec<WeightedEdge> = found.collect();
    // Potentials from the edges of only some vertices would be worse than none.
    if is_abandoned() {
        edges.retain(|edge| graph.edge(edge.u, edge.v) == EdgeKind::Fixed);
    }
    edges.extend(twins(graph, places));
    edges.par_sort_unstable_by_key(|&WeightedEdge { u, v, .. }| (u, v));
    edges.dedup();
    edges
}

/// A chain through each group of cities at one place.
/// As each other's nearest they would see no others.
fn twins(graph: &Graph, places: &[[f64; 3]]) -> Vec<WeightedEdge> {
    let mut vertices: Vec<([u64; 3], usize)> =
        places.iter().map(|place| place.map(|x| (x + 0.0).to_bits())).zip(0..).collect();
    vertices.par_sort_unstable();
    let links = vertices
        .windows(2)
        .filter(|pair| pair[0].0 == pair[1].0)
        .map(|pair| (pair[0].1, pair[1].1));
    links.map(|(u, v)| WeightedEdge::new(u, v, graph.weight(u, v))).collect()
}

/// Up to `count` free edges from `u`, to the places that `within(low, high)` accepts.
pub(in crate::search) fn cheapest(
    graph: &Graph,
    boxes: &BoxTree,
    u: usize,
    count: usize,
    within: impl Fn([f64; 3], [f64; 3]) -> bool,
) -> Vec<(f64, usize)> {
    let mut found = Vec::<(f64, usize)>::with_capacity(count + 5);
    if count == 0 {
        return found;
    }
    let worst = Cell::new(f64::INFINITY);
    // Ties go to the vertices that follow u, so that equal vertices do not all choose the same few.
    let rank = |(weight, v): (f64, usize)| (weight, v.wrapping_sub(u));
    let enter = |at: usize, floor: f64| {
        let (low, high) = boxes.corners(at);
        floor < worst.get() && within(low, high)
    };
    boxes.walk(u, enter, |v| {
        if graph.edge(u, v) == EdgeKind::Free
            && boxes.places().get(v).map_or(count > 1, |&place| within(place, place))
        {
            let entry = (graph.weight(u, v), v);
            if entry.0 <= worst.get() {
                found.insert(found.partition_point(|&kept| rank(kept) < rank(entry)), entry);
                found.truncate(count);
                worst.set(found.get(count - 1).map_or(f64::INFINITY, |last| last.0));
            }
        }
    });
    found
}
