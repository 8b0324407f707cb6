//! Improving the cycle of a large instance part by part.
//!
//! A part is a piece of the map. Where the cycle leaves it and comes back, a fixed edge stands for
//! the way outside, so the part is a small instance of its own that fits in cache. All parts start
//! from the same cycle. Their changes may close a few subtours together, and those are joined at
//! the end.

use fastrand::Rng;
use rayon::prelude::*;
use tourbound_control::{Budget, Worked};
use tourbound_model::{BoxTree, DisjointSets, Graph, Instance, WeightedEdge};

use crate::search::links::{Neighbours, cycle_from, cycle_of, neighbours_of};
use crate::search::merge::shorter;
use crate::search::stream;

/// Past this size a time limit usually ends a search of the whole map, before it could cool.
pub(crate) const WHOLE_VERTICES: usize = 5000;

/// A small instance, to be searched.
pub(crate) struct Part<'a> {
    pub graph: &'a Graph<'a>,
    pub boxes: &'a BoxTree,
    pub cycle: &'a [usize],
    /// The likeliest first.
    pub edges: &'a [WeightedEdge],
    pub seed: u64,
}

/// One way to cut the map in parts.
#[derive(Clone, Copy)]
pub(crate) struct Division<'a> {
    /// The most in a part.
    pub cities: usize,
    pub seed: u64,
    /// Whether the threads of the pool share the parts.
    pub is_shared: bool,
    pub budget: &'a Budget,
}

/// Whether the routes are closed tours of free points, as parts need.
pub(crate) fn is_plain(instance: &Instance) -> bool {
    instance.points().is_some()
        && instance.path().is_none()
        && instance.fixed_edges().is_empty()
        && !instance.has_rules()
}

pub(crate) fn is_in_parts(graph: &Graph) -> bool {
    graph.vertices > WHOLE_VERTICES && is_plain(graph.instance)
}

/// A cycle that is no longer, after `search` has had each part. `edges` are the likeliest first.
pub(crate) fn improve_parts(
    graph: &Graph,
    cycle: &[usize],
    edges: &[WeightedEdge],
    Division { cities, seed, is_shared, budget }: Division,
    search: impl Fn(Part) -> Worked<Vec<usize>> + Sync,
) -> Worked<Vec<usize>> {
    let (metric, points) = graph.instance.points().expect("the instance is plain");
    let mut parts = Vec::new();
    let mut random = Rng::with_seed(seed);
    let (sine, cosine) = libm::sincos(std::f64::consts::PI * random.f64());
    let turned = |(at, &city): (usize, &usize)| {
        let [x, y, z] = points[city];
        ([cosine * x + sine * y, cosine * y - sine * x, z], at)
    };
    divide(
        &mut Vec::from_iter(cycle.iter().enumerate().map(turned)),
        cities,
        &mut random,
        &mut parts,
    );
    let edges_by_part = edges_by_part(cycle, &parts, edges);

    let searched = |index: usize| {
        let positions = &parts[index];
        let m = parts[index].len();
        let leaves = |rank: usize| (positions[rank] + 1) % cycle.len() != positions[(rank + 1) % m];
        let outside =
            Vec::from_iter((0..m).filter(|&rank| leaves(rank)).map(|rank| (rank, (rank + 1) % m)));
        let part = (!budget.is_spent()).then(|| {
            Instance::from_points(positions.iter().map(|&at| points[cycle[at]]), metric)
        })?;
        let part = part.and_then(|part| part.with_fixed_edges(&outside)).ok()?;
        let graph = &Graph::new(&part);
        let seed = stream(seed, index as u64);
        let boxes = &BoxTree::new(graph);
        let cycle = &Vec::from_iter(0..m);
        let edges = &edges_by_part[index];
        let Worked { found, work } = search(Part { graph, boxes, cycle, edges, seed });
        Some(Worked { found: neighbours_of(&found), work })
    };
    let results: Vec<Option<Worked<Neighbours>>> = if is_shared {
        (0..parts.len()).into_par_iter().with_max_len(1).map(searched).collect()
    } else {
        (0..parts.len()).map(searched).collect()
    };

    let mut links = neighbours_of(cycle);
    let mut work = 0;
    for (positions, result) in parts.iter().zip(&results) {
        if let Some(result) = result {
            adopt(&mut links, cycle, positions, &result.found);
            work += result.work;
        }
    }
    join_subtours(graph, &mut links, cycle, edges);
    Worked { found: shorter(graph, cycle.to_vec(), cycle_of(&links).collect()), work }
}

/// Halves the places across their widest extent, a little off centre, down to parts.
/// Each part is its positions, ascending.
fn divide(
    places: &mut [([f64; 3], usize)],
    most: usize,
    random: &mut Rng,
    parts: &mut Vec<Vec<usize>>,
) {
    if places.len() <= most {
        let mut positions = Vec::from_iter(places.iter().map(|place| place.1));
        positions.sort_unstable();
        return parts.push(positions);
    }
    let extent = |axis: usize| {
        let sample = || places.iter().step_by(places.len() / 100 + 1).map(|place| place.0[axis]);
        sample().fold(f64::MIN, f64::max) - sample().fold(f64::MAX, f64::min)
    };
    let axis = (0..3).max_by(|&a, &b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
    let middle = (places.len() as f64 * (0.4 + 0.2 * random.f64())) as usize;
    places
        .select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1)));
    let (low, high) = places.split_at_mut(middle);
    divide(low, most, random, parts);
    divide(high, most, random, parts);
}

/// The edges within each part, between the ranks that their ends have there.
fn edges_by_part(
    cycle: &[usize],
    parts: &[Vec<usize>],
    edges: &[WeightedEdge],
) -> Vec<Vec<WeightedEdge>> {
    let mut homes = vec![[0; 2]; cycle.len()];
    let mut by_part = vec![Vec::new(); parts.len()];
    for (positions, part) in parts.iter().zip(0..) {
        for (&at, rank) in positions.iter().zip(0u32..) {
            homes[cycle[at]] = [part, rank];
        }
    }
    for &WeightedEdge { u, v, value } in edges {
        let [part, first] = homes[u];
        let [other, second] = homes[v];
        if part == other {
            by_part[part as usize].push(WeightedEdge::new(first as usize, second as usize, value));
        }
    }
    by_part
}

/// Gives a part's cities the neighbours that they have in its new cycle.
/// A fixed edge stays what it stood for.
fn adopt(links: &mut Neighbours, cycle: &[usize], positions: &[usize], found: &Neighbours) {
    let n = cycle.len();
    let m = positions.len();
    for (rank, &at) in positions.iter().enumerate() {
        links[cycle[at]] = found[rank].map(|other| match other as usize {
            next if next == (rank + 1) % m => cycle[(at + 1) % n],
            previous if rank == (previous + 1) % m => cycle[(at + n - 1) % n],
            other => cycle[positions[other]],
        } as u32);
    }
}

/// Exchanges two edges at a time, the cheapest first, until one cycle is left.
/// Those of the old cycle reach every subtour.
fn join_subtours(graph: &Graph, links: &mut Neighbours, old: &[usize], edges: &[WeightedEdge]) {
    let mut subtour_of = vec![u32::MAX; links.len()];
    let mut left = 0;
    for &first in old {
        if subtour_of[first] == u32::MAX {
            for city in cycle_from(links, first) {
                subtour_of[city] = left;
            }
            left += 1;
        }
    }
    let mut joined = DisjointSets::new(left as usize);
    let subtour = |city: usize| subtour_of[city] as usize;
    while left > 1 {
        let mut exchanges = Vec::new();
        let legs = old.windows(2).map(|leg| (leg[0], leg[1]));
        for (a, c) in edges
            .iter()
            .map(|edge| (edge.u, edge.v))
            .chain(legs)
            .filter(|&(a, c)| subtour(a) != subtour(c))
        {
            for [b, d] in
                [0, 1, 2, 3].map(|k| [links[a][k / 2], links[c][k % 2]].map(|city| city as usize))
            {
                let cost = graph.weight(a, c) + graph.weight(b, d)
                    - graph.weight(a, b)
                    - graph.weight(c, d);
                exchanges.push((cost, [a, b, c, d]));
            }
        }
        exchanges.sort_by(|x, y| x.0.total_cmp(&y.0));
        for (_, [a, b, c, d]) in exchanges {
            let is_intact = links[a].contains(&(b as u32)) && links[c].contains(&(d as u32));
            if is_intact && joined.join(subtour(a), subtour(c)) {
                for (city, old, new) in [(a, b, c), (b, a, d), (c, d, a), (d, c, b)] {
                    let side = usize::from(links[city][0] != old as u32);
                    links[city][side] = new as u32;
                }
                left -= 1;
            }
        }
    }
}
