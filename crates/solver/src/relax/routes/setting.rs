//! What is enumerated, and its prices before anything has improved them.

use tourbound_check::proof::{
    LegPrices, MAX_PRICE, MAX_SHIFT, Measure, Pricing, Tariff, max_potential,
};
use tourbound_model::{Graph, Implied, Objective, Selection};

use crate::relax::accepted;

/// The rate of a budget or a quota stays above this share of the natural one,
/// since the enumeration keeps that limit in priced units.
pub(super) const LEAST_RATE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub graph: &'a Graph<'a>,
    /// As the measure has them.
    pub rules: &'a Implied,
    pub measure: Measure,
}

impl Setting<'_> {
    pub fn pricing(self, prices: &LegPrices, has_completions: bool) -> Option<Pricing> {
        accepted(Pricing::new(self.rules, self.tariff(prices)?, prices, has_completions))
    }

    pub(super) fn tariff(self, prices: &LegPrices) -> Option<Tariff> {
        Tariff::new(self.graph, self.rules, self.measure, prices).ok()
    }

    pub(super) fn is_optional(self, stop: usize) -> bool {
        stop != self.rules.home && !self.rules.required.contains(stop)
    }

    /// The rate at which a typical prize is worth a typical leg, if there is a limit to price.
    pub(super) fn natural_rate(self, prices: &LegPrices) -> Option<f64> {
        let choices = self.graph.choices?;
        let rules = self.rules;
        let leg = |from: usize, to: usize| match self.measure {
            Measure::Cost => self.graph.leg(from, to).abs(),
            _ => rules.times.duration(from, to).abs() as f64,
        };
        let nearest = |from: usize| {
            let legs = rules.next[from].members().map(|to| leg(from, to));
            legs.filter(|&leg| leg > 0.0).reduce(f64::min)
        };
        let legs: f64 = (0..rules.stops).filter_map(nearest).sum();
        // Where all legs are free, any rate will do that leaves the prizes their digits.
        let any = if self.measure.is_cost() { 1.0 } else { MAX_PRICE as f64 };
        let ratio = if legs > 0.0 { legs } else { any } / choices.losses.iter().sum::<f64>();
        let ratio = if ratio.is_normal() { ratio } else { 1.0 };
        let rate = match self.graph.instance.selection()? {
            Selection::Quota { .. } => ratio,
            Selection::Budget { budget, .. } if budget.is_finite() && self.measure.is_cost() => {
                1.0 / ratio
            }
            _ => return None,
        };
        self.tariff(&LegPrices { rate, ..prices.clone() }).map(|_| rate)
    }
}

/// No tolls, and the cheapest leg to each stop as its potential. Costs are up to this size.
pub(crate) fn plain_prices(setting: Setting, magnitude: f64) -> Option<LegPrices> {
    let Setting { graph, rules, measure } = setting;
    let mut prices = LegPrices::none(rules.stops);
    if measure.is_cost() {
        let mut largest = magnitude;
        if let (Objective::Prize, Some(choices)) = (graph.instance.objective(), graph.choices) {
            largest = choices.losses.iter().sum();
        }
        prices.shift =
            (MAX_PRICE.ilog2() as i32 - 3 - libm::frexp(largest).1).clamp(-MAX_SHIFT, MAX_SHIFT);
    }
    prices.rate = setting.natural_rate(&prices).map_or(0.0, |rate| LEAST_RATE * rate);
    let tariff = setting.tariff(&prices)?;
    let most = max_potential(rules.stops);
    for (to, potential) in prices.potentials.iter_mut().enumerate() {
        let cheapest = rules.previous[to].members().map(|from| tariff.leg(from, to)).min();
        *potential = cheapest.unwrap_or(0).clamp(-most, most);
    }
    Some(prices)
}
