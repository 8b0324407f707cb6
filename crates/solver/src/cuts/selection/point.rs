//! A fractional point on the sites: how much it visits each, and the best witnesses of a set.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tourbound_check::proof::Intervals;
use tourbound_model::Presence;

use super::sites::Sites;
use crate::cuts::{EPSILON, Support, intervals};

pub(super) struct Point<'a> {
    pub sites: &'a Sites<'a>,
    pub support: Support,
    /// y, which is half the degree.
    pub visits: Vec<f64>,
    /// The sites that it visits at all, by falling y.
    pub visited: Vec<usize>,
    /// For each site, the visited one whose side of a cut it takes. Left on the other side, it
    /// would let the next solution meet the cut by a small detour.
    pub leaders: Vec<usize>,
    /// The sites that are not visited, the nearest to their leaders first.
    pub unvisited: Vec<usize>,
}

impl<'a> Point<'a> {
    pub fn new(sites: &'a Sites<'a>, on_vertices: &Support) -> Self {
        let support = sites.support(on_vertices);
        let degree = |site: usize| support.adjacency.of(site).iter().map(|arc| arc.1).sum::<f64>();
        let visits = Vec::from_iter((0..support.vertices()).map(|site| degree(site) / 2.0));
        let mut visited = Vec::from_iter((0..visits.len()).filter(|&site| visits[site] > EPSILON));
        let rank = |site: usize| visits[site] + f64::from(sites.presence[site] == Presence::Always);
        visited.sort_by(|&u, &v| rank(v).total_cmp(&rank(u)));
        let mut point =
            Self { sites, support, visits, visited, leaders: Vec::new(), unvisited: Vec::new() };
        point.choose_leaders();
        point
    }

    /// The most visited of its group, or else the nearest by Dijkstra's method.
    fn choose_leaders(&mut self) {
        let Sites { groups, group_of, near, .. } = self.sites;
        let mut leaders = vec![usize::MAX; self.visits.len()];
        for &site in &self.visited {
            leaders[site] = site;
        }
        let mut heap = BinaryHeap::new();
        for &site in &self.visited {
            for member in groups[group_of[site]].iter().map(|&member| member as usize) {
                if leaders[member] == usize::MAX {
                    leaders[member] = site;
                    self.unvisited.push(member);
                }
            }
            for &(other, weight) in near.of(site) {
                heap.push(Reverse((weight.abs().to_bits(), other as usize, site)));
            }
        }
        while let Some(Reverse((distance, site, leader))) = heap.pop() {
            if leaders[site] != usize::MAX {
                continue;
            }
            leaders[site] = leader;
            self.unvisited.push(site);
            for &(other, weight) in near.of(site) {
                if leaders[other as usize] == usize::MAX {
                    let distance = f64::from_bits(distance) + weight.abs();
                    heap.push(Reverse((distance.to_bits(), other as usize, leader)));
                }
            }
        }
        for (site, leader) in leaders.iter_mut().enumerate() {
            if *leader == usize::MAX {
                *leader = site;
                self.unvisited.push(site);
            }
        }
        self.leaders = leaders;
    }

    /// For each site, whether it or its leader is among these.
    pub fn with_followers(&self, sites: &[u32]) -> Vec<bool> {
        let mut is_inside = vec![false; self.visits.len()];
        for &site in sites {
            is_inside[site as usize] = true;
        }
        self.leaders.iter().map(|&leader| is_inside[leader]).collect()
    }

    /// The part of a group within a set that is visited most, and how much that is.
    pub fn best_witness(&self, holds: impl Fn(usize) -> bool) -> (Vec<u32>, f64) {
        let Sites { groups, group_of, .. } = self.sites;
        let part = |site: usize| {
            groups[group_of[site]].iter().copied().filter(|&member| holds(member as usize))
        };
        let mut best = (None, 0.0);
        for &site in self.visited.iter().filter(|&&site| holds(site)) {
            let visits: f64 = part(site).map(|member| self.visits[member as usize]).sum();
            if visits > best.1 + EPSILON {
                best = (Some(site), visits);
            }
            if visits > 1.0 - EPSILON || groups.len() == group_of.len() {
                break;
            }
        }
        (best.0.map_or(Vec::new(), |site| part(site).collect()), best.1)
    }
}

pub(super) fn as_set(is_inside: &[bool]) -> Intervals {
    intervals((0..is_inside.len() as u32).filter(|&site| is_inside[site as usize]))
}
