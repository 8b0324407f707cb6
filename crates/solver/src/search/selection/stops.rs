//! A problem as the search for a selection sees it: stops, integer weights and near groups.

use rayon::prelude::*;
use tourbound_control::Budget;
use tourbound_model::exact::nearest;
use tourbound_model::{BoxTree, Choices, Graph, Presence, Selection, WeightedEdge};

use crate::search::construct::neighbours::cheapest;

/// Up to this many stops, all weights are kept in a table.
const TABLE_STOPS: usize = 1500;
const NEAR_OPTIONAL_STOPS: usize = 16;
const NEAR_GROUPS: usize = 7;
/// The near groups are sought among at most this many near stops.
const MOST_SOUGHT: usize = 64;

/// What a route may not exceed.
#[derive(Clone, Copy)]
pub(super) enum Limit {
    None,
    Length(i64),
    Forgone(f64),
}

pub(super) struct Stops<'a> {
    pub graph: &'a Graph<'a>,
    pub choices: &'a Choices,
    pub count: usize,
    pub is_symmetric: bool,
    /// The integer weight of a unit of length.
    pub per_unit: f64,
    /// The weight of a missing road, which is more than any route has.
    /// A leg that ties the depot to an end weighs minus this.
    pub blocked: i64,
    /// The prize or the penalty of each optional stop, and else 0.
    pub stakes: Vec<f64>,
    pub limit: Limit,
    /// For each stop, the nearest first.
    pub near_groups: Vec<Vec<u32>>,
    table: Vec<i64>,
}

impl<'a> Stops<'a> {
    pub fn new(
        graph: &'a Graph<'a>,
        choices: &'a Choices,
        boxes: &BoxTree,
        near: &[WeightedEdge],
        budget: &Budget,
    ) -> Self {
        let count = choices.presence.len();
        let bits = (count + 4).next_power_of_two().ilog2() as i32;
        let shift = 59 - 2 * bits - libm::frexp(largest_weight(graph)).1;
        let per_unit = libm::scalbn(1.0, shift.min(1000));
        let stake = |stop: usize| match choices.presence[stop] {
            Presence::Optional => choices.losses[stop],
            _ => 0.0,
        };
        let limit = match graph.instance.selection() {
            // Each weight is rounded. The checker has the last word on a route at the limit.
            Some(Selection::Budget { budget, .. }) => Limit::Length(
                (budget * per_unit).min(libm::scalbn(1.0, 59 - bits)) as i64 + count as i64,
            ),
            Some(Selection::Quota { quota, .. }) => {
                Limit::Forgone(nearest(&choices.total) * (1.0 + 1e-12) - quota)
            }
            _ => Limit::None,
        };
        let mut stops = Self {
            graph,
            choices,
            count,
            is_symmetric: !graph.is_doubled(),
            per_unit,
            blocked: 1 << (61 - bits),
            stakes: (0..count).map(stake).collect(),
            limit,
            near_groups: Vec::new(),
            table: Vec::new(),
        };
        if count <= TABLE_STOPS {
            let weight = |at: usize| stops.worked_out(at / count, at % count);
            stops.table = (0..count * count).map(weight).collect();
        }
        stops.near_groups = stops.find_near_groups(boxes, near, budget);
        stops
    }

    #[inline]
    pub fn weight(&self, from: usize, to: usize) -> i64 {
        match self.table.get(from * self.count + to) {
            Some(&weight) => weight,
            None => self.worked_out(from, to),
        }
    }

    /// About the nanoseconds that a weight takes.
    pub fn weight_work(&self) -> u64 {
        if self.table.is_empty() { 8 } else { 2 }
    }

    fn worked_out(&self, from: usize, to: usize) -> i64 {
        let instance = self.graph.instance;
        let depot = instance.cities();
        if from.max(to) < depot {
            let weight = instance.weight(from, to) * self.per_unit;
            return if weight.is_finite() { weight as i64 } else { self.blocked };
        }
        let Some(ends) = instance.path() else { return 0 };
        let is_tie = |from, to| {
            (from == depot && ends.start == Some(to)) || (to == depot && ends.end == Some(from))
        };
        if is_tie(from, to) || (self.is_symmetric && is_tie(to, from)) { -self.blocked } else { 0 }
    }

    /// What makes up for the legs that tie the depot to the ends.
    pub fn offset(&self) -> i64 {
        let ends = self.graph.instance.path().map_or([None; 2], |ends| [ends.start, ends.end]);
        self.blocked * ends.iter().flatten().count() as i64
    }

    #[inline]
    pub fn group(&self, stop: usize) -> usize {
        self.choices.group_of[stop]
    }

    #[inline]
    pub fn is_optional(&self, stop: usize) -> bool {
        self.choices.presence[stop] == Presence::Optional
    }

    /// Those of the nearest stops, and those of the `near` edges, which tie clusters together.
    fn find_near_groups(
        &self,
        boxes: &BoxTree,
        near: &[WeightedEdge],
        budget: &Budget,
    ) -> Vec<Vec<u32>> {
        let graph = self.graph;
        let mut linked = vec![Vec::new(); self.count];
        for edge in near {
            let [u, v] = [edge.u, edge.v].map(|vertex| graph.stop(vertex));
            linked[u].push((edge.value, v));
            linked[v].push((edge.value, u));
        }
        let has_groups = self.choices.groups.len() < self.count;
        let most = if has_groups { NEAR_GROUPS } else { NEAR_OPTIONAL_STOPS };
        let sought = (most * self.count / self.choices.groups.len()).min(MOST_SOUGHT);
        let groups_near = |(stop, mut others): (usize, Vec<(f64, usize)>)| {
            others.truncate(2 * NEAR_OPTIONAL_STOPS);
            let sought = if budget.is_overdue() { 0 } else { sought };
            for vertex in (stop..graph.vertices).step_by(self.count) {
                others.extend(cheapest(graph, boxes, vertex, sought, |_, _| true));
            }
            others.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut groups = Vec::new();
            for (_, other) in others {
                let group = self.group(graph.stop(other)) as u32;
                if group as usize != self.group(stop) && !groups.contains(&group) {
                    groups.push(group);
                }
            }
            groups.truncate(most + 4);
            groups
        };
        linked.into_par_iter().enumerate().map(groups_near).collect()
    }
}

/// No less than the size of a weight. Two points are hardly farther apart than by way of a third.
fn largest_weight(graph: &Graph) -> f64 {
    let instance = graph.instance;
    match instance.points() {
        Some(_) => 3.0 * instance.roads_from(0).fold(0.0, |most, road| road.1.max(most)),
        None => instance.weights().largest(),
    }
}
