//! What a search for one family of cuts is given, and how it hands in what it finds.

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;
use tourbound_check::proof::size;
use tourbound_control::Budget;
use tourbound_model::exact::Exact;

use super::Cut;
use super::graph::cities::Doubled;
use super::graph::shrinking::Shrunk;
use super::graph::support::Support;
use crate::log::Part;

/// A cut that is violated by less moves the bound too little to pay for its row.
pub(super) const LEAST_VIOLATION: f64 = 2e-3;

/// How hard to look. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Effort {
    Subtours,
    /// The cuts of a route with rules that an enumeration can take its prices from.
    Precedences,
    /// Combs, stars, domino-parity cuts and late paths.
    Combs,
    /// Local cuts, and a thorough search for the others.
    LocalCuts,
}

/// The search for one family of cuts.
pub(super) trait Separator: Send {
    /// Its line in the log.
    fn part(&self) -> Part;

    /// The least effort at which it runs.
    fn effort(&self) -> Effort;

    /// Offers its cuts to the round, and adds to the round's work.
    fn separate(&mut self, round: &mut Round);
}

/// What a round of separation is to work on.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub support: &'a Support,
    /// If that is the point on the cities: the one that it comes from.
    pub doubled: Option<Doubled<'a>>,
    /// The cuts that hold the point where it is.
    pub tight: &'a [Arc<Cut>],
    /// The point, shrunk further and further. Empty if no separator needs that.
    pub graphs: &'a [Shrunk],
    pub effort: Effort,
    /// Up to this total size, nested subtour cuts are all taken.
    pub nested_room: usize,
    /// The work of all separation at this node before the round.
    pub earlier_work: u64,
    /// What a better route may forgo, if there is a budget or a quota.
    pub most_forgone: Option<&'a Exact>,
    pub budget: &'a Budget,
}

impl<'a> Request<'a> {
    pub fn coarsest(&self) -> &'a Shrunk {
        &self.graphs[self.graphs.len() - 1]
    }
}

/// One round of separation, or one thread's piece of it.
pub(super) struct Round<'a> {
    pub request: Request<'a>,
    pub random: Rng,
    pub work: u64,
    pub found: Vec<Violated>,
}

#[derive(Clone)]
pub(super) struct Violated {
    /// Always on the vertices, also if it was found on the cities.
    pub cut: Arc<Cut>,
    pub merit: f64,
}

impl<'a> Round<'a> {
    pub fn new(request: Request<'a>, random: Rng) -> Self {
        Self { request, random, work: 0, found: Vec::new() }
    }

    /// Searches each piece on whichever thread is free.
    /// The result does not depend on which that was.
    pub fn share<T: Send>(
        &mut self,
        pieces: impl IntoIterator<Item = T>,
        search: impl Fn(T, &mut Self) + Sync,
    ) {
        let fork = |piece| (piece, Self::new(self.request, self.random.fork()));
        let pieces: Vec<(T, Self)> = pieces.into_iter().map(fork).collect();
        let searched = pieces.into_par_iter().with_max_len(1).map(|(piece, mut round)| {
            search(piece, &mut round);
            round
        });
        for round in searched.collect::<Vec<Self>>() {
            self.work += round.work;
            self.found.extend(round.found);
        }
    }

    /// Takes a cut on the request's point, if it is violated enough.
    pub fn offer(&mut self, cut: impl Into<Arc<Cut>>, slack: f64) {
        match self.request.doubled {
            Some(doubled) if slack < -LEAST_VIOLATION => {
                self.offer_on_vertices(doubled.cities.doubled(&cut.into()).into(), slack)
            }
            _ => self.offer_on_vertices(cut.into(), slack),
        }
    }

    pub fn offer_on_vertices(&mut self, cut: Arc<Cut>, slack: f64) {
        if slack < -LEAST_VIOLATION {
            self.found.push(Violated { merit: merit(&cut, slack), cut });
        }
    }

    /// Takes a cut that gets a row whatever else is found.
    pub fn require(&mut self, cut: Cut) {
        self.found.push(Violated { cut: Arc::new(cut), merit: f64::INFINITY });
    }
}

/// About the distance of the point from the cut, and less for a cut of many vertices,
/// whose row is dense.
fn merit(cut: &Cut, slack: f64) -> f64 {
    let vertices: usize = cut.terms().map(|(_, set)| size(set)).sum();
    let squares: f64 = cut
        .terms()
        .filter(|(_, set)| size(set) > 1)
        .map(|(factor, _)| f64::from(factor).powi(2))
        .sum();
    -slack / (squares.max(1.0) * (vertices as f64).sqrt()).sqrt()
}
