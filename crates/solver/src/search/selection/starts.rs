//! The routes that a search starts from. They need not keep the budget or the quota.

use fastrand::Rng;
use tourbound_model::{Presence, WeightedEdge};

use super::stops::{Limit, Stops};
use crate::collections::Adjacency;

pub(crate) enum Start<'a> {
    /// A random stretch of a tour of all the stops.
    Afresh,
    /// A cycle of the graph.
    Cycle(&'a [usize]),
    /// A fractional solution.
    Rounded(&'a [WeightedEdge]),
}

impl Start<'_> {
    /// Three stops or more. `tour` has all of them.
    pub(super) fn stops(&self, stops: &Stops, tour: &[usize], random: &mut Rng) -> Vec<usize> {
        let mut order = match *self {
            Self::Afresh => stretch(stops, tour, random),
            Self::Cycle(cycle) => in_order(stops, cycle),
            Self::Rounded(edges) => rounded(stops, edges, random),
        };
        while order.len() < 3 {
            let last = order[order.len() - 1];
            let others =
                (0..stops.count).filter(|stop| stops.is_optional(*stop) && !order.contains(stop));
            let nearest = others.min_by_key(|&other| stops.weight(last, other));
            order.push(nearest.expect("there are three groups, and it has those that it must"));
        }
        order
    }
}

/// The stops of a cycle of the graph, in the direction of travel.
pub(super) fn in_order(stops: &Stops, cycle: &[usize]) -> Vec<usize> {
    let mut order = stops.graph.tour(cycle);
    order.extend(stops.graph.instance.cities()..stops.count);
    order
}

fn stretch(stops: &Stops, tour: &[usize], random: &mut Rng) -> Vec<usize> {
    let mut tour = tour.to_vec();
    tour.rotate_left(random.usize(..stops.count));
    let mut has_group = vec![false; stops.choices.groups.len()];
    let mut order = Vec::new();
    let mut length = 0;
    let mut forgone: f64 = stops.stakes.iter().sum();
    for stop in tour {
        let has_enough = match stops.limit {
            Limit::None => false,
            Limit::Length(longest) => length > longest,
            Limit::Forgone(most) => forgone <= most,
        };
        let is_left_out = match stops.choices.presence[stop] {
            Presence::Never => true,
            Presence::Optional => has_enough,
            Presence::Always | Presence::Alternative => has_group[stops.group(stop)],
        };
        if !is_left_out {
            length += order.last().map_or(0, |&last| stops.weight(last, stop).max(0));
            forgone -= stops.stakes[stop];
            has_group[stops.group(stop)] = true;
            order.push(stop);
        }
    }
    order
}

/// The stops that the solution visits most, along its heaviest legs.
fn rounded(stops: &Stops, edges: &[WeightedEdge], random: &mut Rng) -> Vec<usize> {
    let legs = edges.iter().map(|edge| {
        let [to, from] = [edge.u.min(edge.v), edge.u.max(edge.v)].map(|end| stops.graph.stop(end));
        ([from, to], (edge.value, from))
    });
    let legs = Adjacency::labelled(stops.count, legs.filter(|([from, to], _)| from != to));
    let visits = |stop: usize| legs.of(stop).iter().map(|leg| leg.1.0).sum::<f64>() / 2.0;

    let threshold = random.f64().clamp(0.01, 0.99);
    let mut left = Vec::new();
    for group in &stops.choices.groups {
        let blurred = group.iter().map(|&stop| (visits(stop) * (1.0 + random.f64()), stop));
        let stop = blurred.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(group[0], |best| best.1);
        let is_left_out = stops.is_optional(stop) && visits(stop) < threshold;
        if !is_left_out && stops.choices.presence[stop] != Presence::Never {
            left.push(stop);
        }
    }

    let mut is_left = vec![false; stops.count];
    for &stop in &left {
        is_left[stop] = true;
    }
    let mut order = Vec::new();
    let mut next = random.choice(&left).copied();
    while let Some(stop) = next {
        is_left[stop] = false;
        order.push(stop);
        let onwards = legs.of(stop).iter().filter(|&&(other, (_, from))| {
            is_left[other as usize] && (stops.is_symmetric || from == stop)
        });
        let heaviest = onwards.max_by(|a, b| a.1.0.total_cmp(&b.1.0));
        next = heaviest.map(|leg| leg.0 as usize).or_else(|| {
            left.retain(|&other| is_left[other]);
            left.iter().copied().min_by_key(|&other| stops.weight(stop, other))
        });
    }
    order
}
