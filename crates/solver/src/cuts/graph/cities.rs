//! The point of a doubled graph, seen from its cities: x_uv + x_vu on the edge between each two.
//!
//! Driving times are nearly symmetric, so the LP runs most roads partly one way and partly the
//! other. Almost nothing shrinks then in the doubled graph, and it is far from planar. On the
//! cities both are as for a symmetric instance. A set of cities is a set of vertices too, with the
//! same d(S), so their cuts hold as they are.

use rustc_hash::FxHashMap;
use tourbound_check::proof::{Intervals, OrderedGraph, contains, size};
use tourbound_model::WeightedEdge;

use super::sets::{intervals, members};
use crate::cuts::{Cut, Support};

/// Cities are numbered along the order of the vertices, so that a set is a few intervals of either.
pub(crate) struct Cities {
    city_at: Vec<u32>,
    /// Of each city's arrival and departure.
    positions: Vec<[u32; 2]>,
}

/// A point on the vertices of a doubled graph.
#[derive(Clone, Copy)]
pub(crate) struct Doubled<'a> {
    pub cities: &'a Cities,
    pub support: &'a Support,
}

impl Cities {
    /// `None` unless the graph is doubled.
    pub fn of(OrderedGraph { graph, order, position, .. }: &OrderedGraph) -> Option<Self> {
        let n = graph.is_doubled().then_some(graph.vertices)?;
        let mut city_at = vec![0; n];
        let mut positions = Vec::new();
        for at in 0..n {
            let other = position[(order[at] + n / 2) % n];
            if at < other {
                [city_at[at], city_at[other]] = [positions.len() as u32; 2];
                positions.push(
                    if order[at] < n / 2 { [at, other] } else { [other, at] }.map(|at| at as u32),
                );
            }
        }
        Some(Self { city_at, positions })
    }

    pub(crate) fn support(&self, doubled: &Support) -> Support {
        let mut numbers = FxHashMap::default();
        let mut edges = Vec::new();
        for edge in &doubled.edges {
            let [u, v] = [edge.u, edge.v].map(|at| self.city_at[at] as usize);
            if u != v {
                let number = *numbers.entry((u.min(v), u.max(v))).or_insert(edges.len());
                if number == edges.len() {
                    edges.push(WeightedEdge::new(u.min(v), u.max(v), 0.0));
                }
                edges[number].value += edge.value;
            }
        }
        Support::new(self.positions.len(), edges)
    }

    /// The arrivals and the departures of some cities.
    pub(crate) fn halves(&self, cities: &[u32]) -> [Vec<u32>; 2] {
        [0, 1].map(|side| cities.iter().map(|&city| self.positions[city as usize][side]).collect())
    }

    pub(crate) fn doubled(&self, cut: &Cut) -> Cut {
        cut.map(|set| intervals(members(set).flat_map(|city| self.positions[city])))
    }

    /// `None` if a set of the cut parts the two vertices of a city.
    pub(crate) fn halved(&self, cut: &Cut) -> Option<Cut> {
        let mut is_whole = !matches!(cut, Cut::Directed { .. }) && !cut.needs_rules();
        let halved = cut.map(|set: &Intervals| {
            let firsts = members(set)
                .filter(|&at| self.positions[self.city_at[at] as usize][0] as usize == at);
            let cities = intervals(firsts.map(|at| self.city_at[at]));
            is_whole = is_whole
                && 2 * size(&cities) == size(set)
                && members(&cities).all(|city| contains(set, self.positions[city][1]));
            cities
        });
        is_whole.then_some(halved)
    }

    /// For each two cities that the point joins in part:
    /// the value between them, and their four vertices.
    pub fn fractional_pairs(&self, doubled: &Support) -> Vec<(f64, Intervals)> {
        let pairs = self
            .support(doubled)
            .edges
            .into_iter()
            .filter(|edge| (0.05..0.95).contains(&edge.value));
        pairs
            .map(|edge| {
                (edge.value, intervals([self.positions[edge.u], self.positions[edge.v]].concat()))
            })
            .collect()
    }
}
