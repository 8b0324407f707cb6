//! The stops of a selection, numbered along the order of the vertices. Such a number is a *site*.

use tourbound_check::proof::{Intervals, OrderedGraph, Tally, Witness};
use tourbound_model::{Presence, WeightedEdge};

use crate::collections::Adjacency;
use crate::cuts::{Cities, Support, intervals, members};

pub(crate) struct Sites<'a> {
    pub(super) stops: Vec<usize>,
    pub(super) presence: Vec<Presence>,
    pub(super) group_of: Vec<usize>,
    pub(super) groups: Vec<Vec<u32>>,
    /// Of the optional stops, and else 0.
    pub(super) stakes: Vec<f64>,
    /// The edges to near sites, with their weights.
    pub(super) near: Adjacency,
    /// In a doubled graph a site is a city. Otherwise it is a position.
    cities: Option<Cities>,
    pub(super) tally: Tally<'a>,
}

impl<'a> Sites<'a> {
    /// `None` if routes visit every stop.
    pub fn of(ordered: &OrderedGraph<'a>, near: &[WeightedEdge]) -> Option<Self> {
        let tally = ordered.tally.clone()?;
        let choices = tally.choices;
        let count = choices.presence.len();
        let mut site_of = vec![usize::MAX; count];
        let mut stops = Vec::new();
        for stop in ordered.order.iter().map(|&vertex| ordered.graph.stop(vertex)) {
            if site_of[stop] == usize::MAX {
                site_of[stop] = stops.len();
                stops.push(stop);
            }
        }
        let site = |vertex: usize| site_of[ordered.graph.stop(vertex)];
        // The depot is near everything, and would say nothing of where a stop lies.
        let is_road = |edge: &&WeightedEdge| {
            ordered.graph.city(edge.u).is_some() && ordered.graph.city(edge.v).is_some()
        };
        let near = near.iter().filter(is_road);
        let near = near.map(|edge| WeightedEdge::new(site(edge.u), site(edge.v), edge.value));
        let stake = |&stop: &usize| match choices.presence[stop] {
            Presence::Optional => choices.losses[stop],
            _ => 0.0,
        };
        let sites = |group: &Vec<usize>| group.iter().map(|&stop| site_of[stop] as u32).collect();
        Some(Self {
            presence: stops.iter().map(|&stop| choices.presence[stop]).collect(),
            group_of: stops.iter().map(|&stop| choices.group_of[stop]).collect(),
            groups: choices.groups.iter().map(sites).collect(),
            stakes: stops.iter().map(stake).collect(),
            near: Adjacency::new(count, near),
            cities: Cities::of(ordered),
            stops,
            tally,
        })
    }

    pub(super) fn support(&self, on_vertices: &Support) -> Support {
        match &self.cities {
            Some(cities) => cities.support(on_vertices),
            None => Support::new(self.stops.len(), on_vertices.edges.clone()),
        }
    }

    /// The vertices of some sites.
    pub(super) fn vertices(&self, sites: &Intervals) -> Intervals {
        match &self.cities {
            Some(cities) => {
                let sites = Vec::from_iter(members(sites).map(|site| site as u32));
                intervals(cities.halves(&sites).concat())
            }
            None => sites.clone(),
        }
    }

    pub(super) fn witness(&self, sites: impl Iterator<Item = u32>) -> Witness {
        let mut witness = Vec::from_iter(sites.map(|site| self.stops[site as usize] as u32));
        witness.sort_unstable();
        witness
    }
}
