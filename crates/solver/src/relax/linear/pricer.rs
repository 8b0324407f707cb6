//! Pricing the LP of a node.
//! The checker's own sweep judges the duals, so it also yields a true bound.

use std::sync::Arc;

use tourbound_check::proof::{Dual, Edge, Region};
use tourbound_lp::{LpStatus, PERTURBATION};
use tourbound_model::WeightedEdge;
use tourbound_model::exact::{Exact, exactly};

use super::master::Master;
use super::pricing::Cheapest;
use crate::cuts::Cut;
use crate::log::Part;
use crate::relax::accepted;

/// One more than a vertex can use.
const NEW_EDGES_A_VERTEX: usize = 3;
/// An edge is lacking if its reduced cost is below minus this:
/// well past the perturbation, or past rounding without it.
const PRICING_TOLERANCE: f64 = 10.0 * PERTURBATION;
const EXACT_PRICING_TOLERANCE: f64 = 1e-9;

/// A dual, and the bound that the checker derives from it.
pub(super) struct Judged {
    pub dual: Dual<Arc<Cut>>,
    pub units: i128,
    pub bound: Exact,
    /// The same on the length that the LP minimises, which differs only within a budget.
    pub length: Exact,
}

pub(super) struct Priced {
    pub judged: Judged,
    /// The edges outside the LP that are priced too low.
    pub lacking: Vec<Edge>,
    pub work: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Pricer<'a> {
    pub master: &'a Master<'a>,
    pub region: &'a Region,
    /// Whether the costs are the true ones, for a bound that has to be exact.
    pub is_polishing: bool,
}

impl Pricer<'_> {
    /// `None` if the checker refuses the duals.
    pub fn price(self, status: LpStatus) -> Option<Priced> {
        let Self { master, region, is_polishing } = self;
        let timer = master.model.log.start(Part::Pricing);
        let ordered = &master.model.ordered;
        let dual = master.dual(is_polishing);
        let prices = accepted(region.prices(&dual, |cut| Some(cut.map(|set| set))))?;
        let tolerance = if is_polishing { EXACT_PRICING_TOLERANCE } else { PRICING_TOLERANCE };
        let limit = -tolerance * master.model.potentials.scale * prices.grid.scale;
        let mut cheapest = Cheapest::new(master.vertices(), NEW_EDGES_A_VERTEX);
        let mut reported = 0;
        let units = accepted(region.bound(ordered, &prices, 0, |edge, reduced| {
            reported += 1;
            if (reduced as f64) < limit && master.column(edge.ends).is_none() {
                let [u, v] = edge.ends.map(|at| at as usize);
                let weight = || ordered.graph.weight(ordered.order[u], ordered.order[v]);
                cheapest.offer(
                    u,
                    v,
                    if status == LpStatus::Optimal { reduced as f64 } else { weight() },
                );
            }
        }))?;
        let bound = ordered.aim.bound(&prices, units);
        let length = match &master.most_forgone {
            Some(most) => prices.grid.value(units) - exactly(dual.rate) * most,
            None => bound.clone(),
        };
        let work = self.work(&dual, reported);
        let lacking = self.worth_adding(cheapest.edges(), status);
        timer.stop(work);
        Some(Priced { judged: Judged { dual, units, bound, length }, lacking, work })
    }

    fn work(self, dual: &Dual<Arc<Cut>>, reported: usize) -> u64 {
        let model = self.master.model;
        let pairs =
            self.region.edges.as_ref().map_or_else(|| model.pairs_in_view(), |kept| kept.len());
        let corners: usize =
            dual.cuts.iter().flat_map(|cut| cut.0.terms()).map(|term| term.1.len().pow(2)).sum();
        (30 * (pairs + reported) + if model.cities.is_some() { 100 } else { 300 } * corners) as u64
    }

    fn worth_adding(self, mut lacking: Vec<WeightedEdge>, status: LpStatus) -> Vec<Edge> {
        if status != LpStatus::Optimal {
            // Duals that have run off price far too many edges too low.
            // The short ones are the ones that are lacking.
            lacking.sort_by(|a, b| a.value.total_cmp(&b.value));
            lacking.truncate(20 + self.master.vertices() / 4);
        }
        lacking
            .into_iter()
            .map(|edge| Edge { ends: [edge.u as u32, edge.v as u32], is_fixed: false })
            .collect()
    }
}
