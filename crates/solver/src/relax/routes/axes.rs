//! Prices as a point: what a visit to each stop costs, each toll, and perhaps the rate.

use tourbound_check::proof::{LegPrices, MAX_PRICE, Pricing, Tariff, max_potential};
use tourbound_model::Implied;

use super::setting::{LEAST_RATE, Setting};

pub(super) struct Axes {
    /// They have the grid and the tolls' sets.
    first_prices: LegPrices,
    /// The tariff at the rate 0.
    free: Tariff,
    rated: Option<Rated>,
    /// The least that each coordinate may be.
    pub floors: Vec<f64>,
    /// A typical price.
    pub typical: f64,
}

/// The natural rate, at which its coordinate is a typical price, and the tariff then.
struct Rated {
    rate: f64,
    tariff: Tariff,
}

impl Axes {
    /// With the point of some prices, which may have been for a table.
    pub fn through(
        setting: Setting,
        prices: &LegPrices,
        has_table: bool,
    ) -> Option<(Self, Vec<f64>)> {
        let pricing = setting.pricing(prices, has_table)?;
        let free = setting.tariff(&LegPrices { rate: 0.0, ..prices.clone() })?;
        let rated = setting.natural_rate(prices).and_then(|rate| {
            Some(Rated { rate, tariff: setting.tariff(&LegPrices { rate, ..prices.clone() })? })
        });
        let stops = setting.rules.stops;
        let typical =
            typical_price(setting.rules, rated.as_ref().map_or(&free, |rated| &rated.tariff));

        let mut point = Vec::new();
        let mut floors = Vec::new();
        for (stop, &potential) in pricing.potentials.iter().enumerate() {
            let is_optional = setting.is_optional(stop);
            let skip = if is_optional { pricing.tariff.skips[stop] } else { 0 };
            let is_fresh = is_optional && !has_table;
            point.push(if is_fresh { 0.0 } else { (skip - potential) as f64 });
            floors.push(if is_optional { 0.0 } else { f64::NEG_INFINITY });
        }
        point.extend(prices.tolls.iter().map(|toll| toll.multiplier as f64));
        floors.resize(stops + prices.tolls.len(), 0.0);
        if let Some(rated) = &rated {
            point.push(typical * prices.rate / rated.rate);
            floors.push(typical * LEAST_RATE);
        }

        Some((Self { first_prices: prices.clone(), free, rated, floors, typical }, point))
    }

    pub fn prices_at(&self, setting: Setting, point: &[f64]) -> Option<LegPrices> {
        let stops = setting.rules.stops;
        let mut prices = self.first_prices.clone();
        if let Some(rated) = &self.rated {
            prices.rate = rated.rate * point[point.len() - 1] / self.typical;
        }
        let all_tolls: f64 = point[stops..][..prices.tolls.len()].iter().sum();
        let shrinking = (MAX_PRICE as f64 / 1.001 / all_tolls).min(1.0);
        for (toll, multiplier) in prices.tolls.iter_mut().zip(&point[stops..]) {
            toll.multiplier = (multiplier * shrinking) as i64;
        }
        let rated_tariff = if self.rated.is_some() { Some(setting.tariff(&prices)?) } else { None };
        let skips = &rated_tariff.as_ref().unwrap_or(&self.free).skips;
        let most = max_potential(stops);
        for (stop, potential) in prices.potentials.iter_mut().enumerate() {
            let skip = if setting.is_optional(stop) { skips[stop] } else { 0 };
            *potential = skip.saturating_sub(point[stop] as i64).clamp(-most, most);
        }
        Some(prices)
    }

    /// How the reduced cost of a leg grows along each axis.
    pub fn slopes_of_leg(
        &self,
        setting: Setting,
        pricing: &Pricing,
        from: usize,
        to: usize,
    ) -> Vec<(usize, f64)> {
        let mut slopes = vec![(to, 1.0)];
        for (axis, gate) in (setting.rules.stops..).zip(&pricing.gates) {
            if gate.tails.contains(from) && gate.heads.contains(to) {
                slopes.push((axis, -1.0));
            }
        }
        let weight = |tariff: &Tariff| tariff.leg(from, to) as f64 - skip(setting, tariff, to);
        slopes.extend(self.slope_by_rate(weight).map(|slope| (self.floors.len() - 1, slope)));
        slopes
    }

    /// The same for what a route weighs besides its reduced costs.
    pub fn slopes_of_base(&self, setting: Setting) -> Vec<f64> {
        let stops = setting.rules.stops;
        let mut slopes = vec![-1.0; stops];
        slopes.resize(stops + self.first_prices.tolls.len(), 1.0);
        slopes.extend(self.slope_by_rate(|tariff| {
            let skips: f64 = (0..stops).map(|stop| skip(setting, tariff, stop)).sum();
            skips - tariff.allowance as f64
        }));
        slopes
    }

    fn slope_by_rate(&self, weight: impl Fn(&Tariff) -> f64) -> Option<f64> {
        let rated = self.rated.as_ref()?;
        Some((weight(&rated.tariff) - weight(&self.free)) / self.typical)
    }
}

fn skip(setting: Setting, tariff: &Tariff, stop: usize) -> f64 {
    if setting.is_optional(stop) { tariff.skips[stop] as f64 } else { 0.0 }
}

/// The mean over the stops of what it weighs to skip one or to take its cheapest leg, whichever is more.
fn typical_price(rules: &Implied, tariff: &Tariff) -> f64 {
    let of = |from: usize| {
        let legs = rules.next[from].members().map(|to| tariff.leg(from, to).abs());
        let cheapest = legs.filter(|&leg| leg > 0).min().unwrap_or(0);
        cheapest.max(tariff.skips[from]) as f64
    };
    ((0..rules.stops).map(of).sum::<f64>() / rules.stops as f64).max(1.0)
}
