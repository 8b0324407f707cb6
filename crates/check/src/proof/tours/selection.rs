//! Duals for routes that leave stops out.
//!
//! A stop that is left out is *skipped*: it gets a loop, so that its degree is still 2. In a doubled
//! graph that is a second copy of the edge between its two vertices. A dual with the rate θ then
//! proves length + θ · forgone ≥ L, where *forgone* adds up the stakes of the skipped stops.

use tourbound_model::exact::{Exact, exactly};
use tourbound_model::{Choices, Presence, Result, ensure};

use super::aim::{Aim, rounded_up};
use super::pairs::Prices;
use crate::proof::grid::add;
use crate::proof::target::Target;

impl Aim {
    /// The bound on the cost that L gives.
    pub fn bound(&self, prices: &Prices, units: i128) -> Exact {
        let sum = prices.grid.value(units);
        let rate = exactly(prices.rate);
        match self {
            Self::Length | Self::Cost => sum,
            Self::Quota { most_forgone } => sum - rate * most_forgone,
            Self::Prize { longest, total, .. } if sum <= *longest => -total,
            // No route keeps the budget, and one step is more than any costs.
            Self::Prize { step, .. } if rate == Exact::ZERO => step.clone(),
            Self::Prize { longest, total, step } => {
                rounded_up((sum - longest) / rate, step) - total
            }
        }
    }

    /// An L from which the bound reaches the target, in units, if 128 bits hold that.
    pub(super) fn units(&self, prices: &Prices, target: &Target) -> Option<i128> {
        let Some(most_forgone) = self.most_forgone(&target.cost) else {
            return target.units(prices.grid);
        };
        let allowance = exactly(prices.rate) * most_forgone;
        match self {
            Self::Prize { longest, .. } => prices.grid.units_above(&(longest + allowance)),
            _ => target.units_beyond(&allowance, prices.grid),
        }
    }
}

/// Refuses a rate that its aim does not have.
pub(super) fn check_rate(aim: &Aim, rate: f64) -> Result<()> {
    let is_allowed = match aim {
        Aim::Length | Aim::Cost => rate == 0.0,
        Aim::Quota { .. } | Aim::Prize { .. } => rate >= 0.0 && rate.is_finite(),
    };
    ensure!(is_allowed, Rejected, "it has the rate {rate}, which this problem does not allow");
    Ok(())
}

/// The least that the skipped stops of any route add to L.
/// `loops` has the reduced cost of each stop's loop, without its stake and its witnesses.
pub(super) fn least_skips(
    choices: &Choices,
    aim: &Aim,
    prices: &Prices,
    mut loops: Vec<i128>,
) -> Result<i128> {
    let rate = if matches!(aim, Aim::Cost) { 1.0 } else { prices.rate };
    for (cost, &loss) in loops.iter_mut().zip(&choices.losses) {
        *cost = add(*cost, prices.grid.product(rate, loss)?)?;
    }
    for (multiplier, witness) in &prices.witnesses {
        for &stop in witness {
            loops[stop as usize] = add(loops[stop as usize], -2 * i128::from(*multiplier))?;
        }
    }
    let mut total = 0;
    for group in &choices.groups {
        let costs = || group.iter().map(|&stop| loops[stop]);
        let all = costs().try_fold(0, add)?;
        let least = match choices.presence[group[0]] {
            Presence::Always => 0,
            Presence::Never => all,
            Presence::Optional => all.min(0),
            Presence::Alternative => add(all, -costs().max().unwrap_or(0))?,
        };
        total = add(total, least)?;
    }
    Ok(total)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::grid::Grid;

    #[test]
    fn an_elimination_asks_for_just_the_sum_that_reaches_the_target() {
        let quota = Aim::Quota { most_forgone: exactly(7.0) };
        let budget =
            Aim::Prize { longest: exactly(30.0), total: exactly(20.0), step: exactly(2.0) };
        for (aim, cost) in [(Aim::Length, 41.0), (quota, 41.0), (budget, -8.0)] {
            for (rate, is_integral) in [(0.75, true), (3.0, false)] {
                let mut prices = Prices::new(Grid::new(3).unwrap(), &[]);
                prices.rate = rate;
                let target = Target { cost: exactly(cost), is_integral };
                let reaches = |units| target.proved_by(aim.bound(&prices, units)) == target.cost;
                let least = aim.units(&prices, &target).unwrap();
                assert!(reaches(least) && !reaches(least - 1), "{cost}, {rate}");
            }
        }
    }
}
