//! Sets that a point leaves less often than its witnesses ask for.
//!
//! These are the cuts of Fischetti, Salazar and Toth, for groups (1997) and for prizes (1998).

use std::collections::BinaryHeap;

use tourbound_check::proof::{Intervals, contains};
use tourbound_model::exact::nearest;

use super::point::{Point, as_set};
use crate::cuts::graph::flow::Network;
use crate::cuts::separator::Round;
use crate::cuts::{Cut, EPSILON, intervals};

const LEAST_VIOLATION: f64 = 1e-3;
/// Where no stop is visited in full, so many groups take turns as the root.
const ROOTS: usize = 3;

/// Takes the cut of a set of sites, with its best witnesses, if it is violated.
fn offer(point: &Point, set: &Intervals, round: &mut Round) {
    let sites = point.sites;
    let vertices = sites.vertices(set);
    let mut slack = point.support.boundary(set) - 2.0;
    let mut witnesses = Vec::new();
    for is_inside in [true, false] {
        if sites.tally.is_needed(&vertices, is_inside, round.request.most_forgone) {
            witnesses.push(Vec::new());
            continue;
        }
        let (witness, visits) = point.best_witness(|site| contains(set, site as u32) == is_inside);
        slack += 2.0 * (1.0 - visits);
        witnesses.push(sites.witness(witness.into_iter()));
    }
    round.work += (1000 + 10 * point.visited.len()) as u64;
    if slack < -LEAST_VIOLATION {
        round.require(Cut::Witnessed { rule: Box::new(Cut::Subtour(vertices)), witnesses });
    }
}

/// The edges from a stop to one group add up to no more than the stop is visited.
pub(super) fn fans(point: &Point, round: &mut Round) {
    let sites = point.sites;
    for &site in &point.visited {
        let arcs = point.support.adjacency.of(site);
        let group = |arc: &(u32, f64)| sites.group_of[arc.0 as usize];
        let to_group =
            |own: usize| arcs.iter().filter(|arc| group(arc) == own).map(|arc| arc.1).sum::<f64>();
        let heavy = arcs
            .iter()
            .map(group)
            .find(|&own| to_group(own) > point.visits[site] + LEAST_VIOLATION);
        if let Some(heavy) = heavy {
            let set = intervals(sites.groups[heavy].iter().copied().chain([site as u32]));
            offer(point, &set, round);
        }
    }
}

/// One least cut between each group and a root. It is exact if some stop is visited in full.
pub(super) fn least_cuts(point: &Point, round: &mut Round) {
    let Some(&most_visited) = point.visited.first() else { return };
    let mut network = Network::new(point.visits.len(), &point.support.edges);
    cuts_from_root(point, most_visited, &mut network, round);
    if point.visits[most_visited] < 1.0 - EPSILON {
        for _ in 1..ROOTS {
            let root = point.visited[round.random.usize(..point.visited.len())];
            cuts_from_root(point, root, &mut network, round);
        }
    }
    round.work += network.work;
}

fn cuts_from_root(point: &Point, root: usize, network: &mut Network, round: &mut Round) {
    let sites = point.sites;
    let degrees = |site: usize| {
        let members = sites.groups[sites.group_of[site]].iter().map(|&member| member as usize);
        members.map(|member| (member, 2.0 * point.visits[member]))
    };
    let is_full = |site: usize| point.visits[site] > 1.0 - EPSILON;
    let has_groups = sites.groups.len() < point.visits.len();
    let mut demands = vec![0.0; point.visits.len()];
    let mut is_done = vec![false; sites.groups.len()];
    is_done[sites.group_of[root]] = true;
    for &site in &point.visited {
        if std::mem::replace(&mut is_done[sites.group_of[site]], true)
            || round.request.budget.is_overdue()
        {
            continue;
        }
        for (member, degree) in degrees(root) {
            demands[member] = degree;
        }
        let stranded = network.stranded(degrees(site), &mut demands);
        if !stranded.is_empty() {
            let mut is_inside = point.with_followers(&stranded);
            // The stops of the two groups that are not visited cost nothing as witnesses.
            for (own, side) in [(site, true), (root, false)] {
                for (member, _) in degrees(own).filter(|member| member.1 <= 2.0 * EPSILON) {
                    is_inside[member] = side;
                }
            }
            round.work += 5 * is_inside.len() as u64;
            if is_inside.contains(&false) {
                offer(point, &as_set(&is_inside), round);
            }
        }
        // No later group is visited more, so a set around both has been dealt with.
        if is_full(root) && (is_full(site) || !has_groups) {
            demands[site] = f64::INFINITY;
        }
    }
}

/// The other side of a set around the root has to be visited, if the set has too little prize.
/// The set grows by the site that lowers d(S) most.
pub(super) fn needed_sets(point: &Point, round: &mut Round) {
    let (Some(most_forgone), Some(&root)) = (round.request.most_forgone, point.visited.first())
    else {
        return;
    };
    let stakes = &point.sites.stakes;
    let total: f64 = stakes.iter().sum();
    let mut room =
        total * (1.0 + 1e-12) - nearest(most_forgone) - nearest(&point.sites.tally.choices.step);
    let mut attachment = vec![0.0; stakes.len()];
    let mut is_inside = vec![false; stakes.len()];
    let mut heap = BinaryHeap::from([(0, root)]);
    let mut grown = Vec::new();
    let mut boundary = 0.0;
    let mut best = (2.0 - LEAST_VIOLATION, 0, room);
    while let Some((_, site)) = heap.pop() {
        if is_inside[site] || stakes[site] > room {
            continue;
        }
        is_inside[site] = true;
        grown.push(site as u32);
        room -= stakes[site];
        boundary += 2.0 * (point.visits[site] - attachment[site]);
        if boundary < best.0 + EPSILON {
            best = (boundary, grown.len(), room);
        }
        for &(other, value) in point.support.adjacency.of(site) {
            let other = other as usize;
            attachment[other] += value;
            // Among equals, the site that is visited most.
            let key = 2.0 + attachment[other] - 0.99 * point.visits[other];
            heap.push((key.to_bits(), other));
        }
    }
    round.work += 200 * grown.len() as u64;

    let (_, count, mut room) = best;
    let mut is_inside = point.with_followers(&grown[..count]);
    for &site in &point.unvisited {
        is_inside[site] &= stakes[site] < room - 1e-11 * total;
        room -= if is_inside[site] { stakes[site] } else { 0.0 };
    }
    if count > 0 && is_inside.contains(&false) {
        offer(point, &as_set(&is_inside), round);
    }
}
