//! Dynamic programming over the stops visited and the last of them (Dumas, Desrosiers, Gélinas and
//! Solomon, 1995).
//!
//! Partial routes grow a leg at a time. One is dropped if it can no longer keep the rules, if
//! another with the same stops and the same end is as good, or if the prices show that it cannot
//! end under the goal.

mod completions;
mod growth;
mod labels;
mod prices;
mod pricing;
mod units;

pub use completions::Completions;
pub use growth::Growth;
pub use labels::{Label, Layer};
pub use prices::{LegPrices, MAX_PRICE, Toll, max_potential};
pub use pricing::Pricing;
use serde::{Deserialize, Serialize};
use tourbound_model::exact::Exact;
use tourbound_model::{Error, Graph, Implied, Result, ensure};
pub use units::{Measure, Tariff, Units};

use crate::proof::target::Target;

/// The most partial routes of one length.
const MAX_LAYER_LABELS: usize = 1 << 24;
/// Enough for any twelve stops.
const MAX_CLASH_LABELS: usize = 1 << 15;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Enumeration {
    #[serde(default, skip_serializing_if = "Measure::is_cost")]
    pub measure: Measure,
    pub prices: LegPrices,
    /// In the units of the prices, or for a time in ticks.
    pub goal: i64,
    /// It keeps no more partial routes than this in all, which limits the work.
    pub labels: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub memory: Option<Memory>,
    /// For a duration: another enumeration, which bounds the return.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub returns: Option<Box<Enumeration>>,
}

/// It asks for a table of [`Completions`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    /// For each stop, those that a route still remembers there.
    pub neighbours: Vec<Vec<usize>>,
    /// The table has no more than this many.
    pub completions: usize,
}

impl Enumeration {
    /// What it proves of the cost of every route with a leg.
    pub fn bound(&self, graph: &Graph, target: &Target) -> Result<Exact> {
        let units = Units::new(graph, self.measure, &self.prices)?;
        let least = self.least(graph)?;
        units.proved_by(least, target).ok_or_else(|| {
            Error::Rejected("it measures something else than the objective".to_owned())
        })
    }

    /// The least measure of any route, or the goal if that is less.
    pub fn least(&self, graph: &Graph) -> Result<i64> {
        let mut earliest_return = None;
        if let Some(returns) = &self.returns {
            let fits = self.measure == Measure::Duration && returns.measure.is_return();
            ensure!(fits, Rejected, "only a duration rests on returns, and on nothing else");
            earliest_return = Some(returns.least(graph)?);
        }
        let rules = self.measure.rules(rules_of(graph)?, self.goal, earliest_return);
        let tariff = Tariff::new(graph, &rules, self.measure, &self.prices)?;
        let pricing = Pricing::new(&rules, tariff, &self.prices, self.memory.is_some())?;
        let completions =
            self.memory.as_ref().map(|memory| memory.table(&rules, &pricing)).transpose()?;
        let growth = Growth::new(rules, pricing, completions, self.measure, earliest_return);
        least_measure(&growth, self.goal, self.labels)
    }

    /// Whether it uses anything that came with version 7.
    pub fn is_extended(&self) -> bool {
        !self.measure.is_cost()
            || self.memory.is_some()
            || self.returns.is_some()
            || self.prices.rate != 0.0
    }
}

impl Memory {
    fn table(&self, rules: &Implied, pricing: &Pricing) -> Result<Completions> {
        let mut table = Completions::new(rules, pricing, &self.neighbours, self.completions)?;
        while !table.is_complete() {
            table.add_layer((0..rules.stops).map(|stop| table.longer_from(stop)).collect())?;
        }
        Ok(table)
    }
}

fn least_measure(growth: &Growth, goal: i64, most_labels: usize) -> Result<i64> {
    let mut layer = growth.first_layer();
    let mut least = goal;
    let mut count = 0;
    let mut scratch = growth.scratch();
    for _ in 1..growth.rules.stops {
        let mut labels = Vec::new();
        for group in 0..layer.groups() {
            growth.extend(&layer, group, goal, &mut scratch, &mut labels);
            let room = (most_labels - count).min(MAX_LAYER_LABELS);
            ensure!(
                labels.len() <= room,
                Rejected,
                "it has more partial routes than it is allowed"
            );
        }
        count += labels.len();
        layer = layer.next(&labels);
        if let Some((measure, _)) = growth.best_home(&layer) {
            least = least.min(measure);
        }
    }
    Ok(least)
}

pub(crate) fn rules_of<'a>(graph: &'a Graph) -> Result<&'a Implied> {
    graph.rules.ok_or_else(|| Error::Rejected("the instance has no rules".to_owned()))
}

/// Tests that no route can keep the rules of these stops alone,
/// even by the quickest ways between them.
pub fn check_clash(stops: &[usize], rules: &Implied) -> Result<()> {
    let is_list =
        stops.is_sorted_by(|u, v| u < v) && stops.last().is_some_and(|&last| last < rules.stops);
    ensure!(
        is_list && stops.iter().all(|&stop| rules.required.contains(stop)),
        Rejected,
        "it needs an ascending list of stops that every route visits, without home"
    );
    let rules = rules.only(&[&[rules.home], stops].concat());
    let prices = LegPrices::none(rules.stops);
    let pricing = Pricing::new(&rules, Tariff::free(&rules), &prices, false)?;
    let growth = Growth::new(rules, pricing, None, Measure::Cost, None);
    ensure!(
        least_measure(&growth, 1, MAX_CLASH_LABELS)? == 1,
        Rejected,
        "a route keeps the rules of its stops"
    );
    Ok(())
}
