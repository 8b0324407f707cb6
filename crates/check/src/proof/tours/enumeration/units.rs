//! What an enumeration measures, what its legs and skipped stops weigh, and what its result proves.

use serde::{Deserialize, Serialize};
use tourbound_model::exact::{Exact, exactly};
use tourbound_model::{Graph, Implied, Objective, Result, Timetable, ensure};

use super::prices::{LegPrices, MAX_PRICE, max_potential};
use super::rules_of;
use crate::proof::grid::Grid;
use crate::proof::target::Target;
use crate::proof::tours::aim::{Aim, rounded_up};

/// An allowance is no more than this, so that sums with it fit in 64 bits.
const MAX_ALLOWANCE: i128 = 1 << 58;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The length, with its penalties, or else the prize that is forgone.
    #[default]
    Cost,
    Return,
    /// The same by partial routes that grow from the end.
    ReturnBackwards,
    Duration,
}

impl Measure {
    pub fn is_cost(&self) -> bool {
        *self == Self::Cost
    }

    pub fn is_return(self) -> bool {
        matches!(self, Self::Return | Self::ReturnBackwards)
    }

    /// The rules by which partial routes grow, for the routes that measure less than the goal.
    pub fn rules(self, rules: &Implied, goal: i64, earliest_return: Option<i64>) -> Implied {
        let goal = goal.clamp(-Timetable::NEVER, Timetable::NEVER);
        let home = rules.home;
        let mut own = if self == Self::ReturnBackwards { rules.mirrored() } else { rules.clone() };
        let (first, last) = match (self, earliest_return) {
            (Self::Return, _) => (i64::MIN, goal - 1),
            (Self::ReturnBackwards, _) => (1 - goal, i64::MAX),
            // A route that leaves before this is away too long.
            (Self::Duration, Some(earliest)) => {
                (earliest.clamp(-Timetable::NEVER, Timetable::NEVER) - goal + 1, i64::MAX)
            }
            (Self::Cost | Self::Duration, _) => return own,
        };
        let slots =
            own.times.slots[home].iter().map(|slot| [slot[0].max(first), slot[1].min(last)]);
        let slots = slots.filter(|slot| slot[0] <= slot[1]).collect();
        own.times.set_slots(home, slots);
        own
    }
}

/// Which of a route's two sums has to stay within the allowance. The other is then its measure.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Limited {
    Neither,
    Legs,
    Skips,
}

/// What each leg and each skipped stop weighs, in units.
/// A route's measure is at least the sum of those, less the allowance.
pub struct Tariff {
    stops: usize,
    legs: Vec<i64>,
    pub skips: Vec<i64>,
    pub allowance: i64,
    pub(super) limited: Limited,
}

impl Tariff {
    pub fn new(
        graph: &Graph,
        rules: &Implied,
        measure: Measure,
        prices: &LegPrices,
    ) -> Result<Self> {
        let LegPrices { shift, rate, .. } = *prices;
        let grid = Grid::new(shift)?;
        ensure!(rate >= 0.0 && rate.is_finite(), Rejected, "it has the rate {rate}");
        let (leg_rate, skip_rate, limited, limit) = match (Aim::of(graph), measure) {
            (Aim::Quota { most_forgone }, _) => (1.0, rate, Limited::Skips, most_forgone),
            (Aim::Prize { longest, .. }, Measure::Cost) => (rate, 1.0, Limited::Legs, longest),
            (Aim::Cost, Measure::Cost) => (1.0, 1.0, Limited::Neither, Exact::ZERO),
            _ => (1.0, 0.0, Limited::Neither, Exact::ZERO),
        };
        let allowance = i128::try_from((limit * exactly(rate) / grid.value(1)).ceil()).ok();
        let allowance =
            allowance.filter(|allowance| (-MAX_ALLOWANCE..=MAX_ALLOWANCE).contains(allowance));
        ensure!(allowance.is_some(), Rejected, "its rate is too large");

        let mut tariff =
            Self { allowance: allowance.unwrap_or(0) as i64, limited, ..Self::free(rules) };
        for from in 0..rules.stops {
            for to in rules.next[from].members() {
                tariff.legs[from * rules.stops + to] = match measure {
                    Measure::Cost => {
                        capped(grid.product(leg_rate, graph.leg(from, to))?, MAX_PRICE)?
                    }
                    _ => rules.times.duration(from, to),
                };
            }
        }
        let most = if measure.is_cost() { MAX_PRICE } else { max_potential(rules.stops) };
        for (skip, &loss) in
            tariff.skips.iter_mut().zip(graph.choices.iter().flat_map(|choices| &choices.losses))
        {
            *skip = capped(grid.product(skip_rate, loss)?, most)?;
        }
        Ok(tariff)
    }

    /// Nothing weighs anything.
    pub(super) fn free(&Implied { stops, .. }: &Implied) -> Self {
        Self {
            stops,
            legs: vec![0; stops * stops],
            skips: vec![0; stops],
            allowance: 0,
            limited: Limited::Neither,
        }
    }

    pub fn leg(&self, from: usize, to: usize) -> i64 {
        self.legs[from * self.stops + to]
    }
}

fn capped(weight: i128, most: i64) -> Result<i64> {
    ensure!(weight >= (-most).into(), Rejected, "its shift is too large for the negative weights");
    Ok(weight.min(most.into()) as i64)
}

/// From the result of an enumeration to a bound on the cost.
pub struct Units {
    measure: Measure,
    objective: Objective,
    grid: Grid,
    tick: Exact,
    aim: Aim,
}

impl Units {
    pub fn new(graph: &Graph, measure: Measure, prices: &LegPrices) -> Result<Self> {
        let tick = rules_of(graph)?.times.tick.clone();
        let objective = graph.instance.objective();
        Ok(Self { measure, objective, grid: Grid::new(prices.shift)?, tick, aim: Aim::of(graph) })
    }

    /// What follows if no route measures less. `None` if that is nothing.
    pub fn proved_by(&self, least: i64, target: &Target) -> Option<Exact> {
        let bound = match (self.measure, self.objective, &self.aim) {
            (Measure::Cost, Objective::Length | Objective::Cost, _) => {
                self.grid.value(least.into())
            }
            (Measure::Cost, Objective::Prize, Aim::Prize { total, step, .. }) => {
                rounded_up(self.grid.value(least.into()), step) - total
            }
            (Measure::Cost, ..) => return None,
            // There is no route.
            _ if least >= Timetable::NEVER => target.cost.clone(),
            (Measure::Return | Measure::ReturnBackwards, Objective::Return, _) => {
                Exact::from(least) * &self.tick
            }
            // Its departure may have been rounded down by up to a tick.
            (Measure::Duration, Objective::Duration, _) => {
                (Exact::from(least) - Exact::ONE) * &self.tick
            }
            _ => return None,
        };
        Some(target.proved_by(bound))
    }
}
