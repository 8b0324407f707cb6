//! Whether an order of the cities is a route, and how long it is.

use super::Problem;
use crate::constraints::Objective;
use crate::error::{Result, bad_input};
use crate::numbers::exact::Exact;
use crate::numbers::{Precision, check_permutation};

impl Problem {
    /// The sum of the doubles on a route, which is what a certificate speaks of.
    pub fn weight_sum(&self, tour: &[usize]) -> Result<Exact> {
        Ok(self.weights.weight_sum(&self.checked_way(tour)?))
    }

    /// The length that a verdict states: the sum of the values, along the roads if routes may
    /// revisit.
    pub fn true_length(&self, tour: &[usize]) -> Result<Exact> {
        Ok(self.weights.length(&self.checked_way(tour)?))
    }

    /// What is to be least, as a certificate speaks of it:
    /// the sum of the doubles of the legs and of the penalties, minus the prize, or a time.
    pub fn cost_sum(&self, tour: &[usize]) -> Result<Exact> {
        if self.objective().is_time() {
            return self.true_cost(tour);
        }
        let length = self.weight_sum(tour)?;
        Ok(match (self.objective(), self.choices()) {
            (Objective::Prize, Some(choices)) => -choices.collected(tour),
            (Objective::Cost, Some(choices)) => length + choices.lost(tour),
            _ => length,
        })
    }

    /// The same as a verdict states it.
    pub fn true_cost(&self, tour: &[usize]) -> Result<Exact> {
        let way = self.checked_way(tour)?;
        if self.objective().is_time()
            && let Some(day) = self.day(&way)
        {
            let day = day?;
            let is_return = self.objective() == Objective::Return;
            return Ok(if is_return { day.end } else { day.end - day.latest_departure });
        }
        let length = self.weights.length(&way);
        Ok(match (self.objective(), self.choices()) {
            (Objective::Prize, Some(choices)) => -choices.collected(tour),
            (Objective::Cost, Some(choices)) => length + &choices.total - choices.collected(tour),
            _ => length,
        })
    }

    /// The lesser of two routes is the better: it costs less, or else is shorter, or else is back earlier.
    pub fn rank(&self, tour: &[usize]) -> Result<[Exact; 3]> {
        let day = self.day(&self.checked_way(tour)?).transpose()?;
        Ok([self.cost_sum(tour)?, self.weight_sum(tour)?, day.map_or(Exact::ZERO, |day| day.end)])
    }

    /// How the one stands to the other.
    pub fn cost_precision(&self) -> Precision {
        match &self.constraints.timing {
            Some(timing) if self.objective().is_time() => {
                Precision::without_error(self.step_of_times(timing))
            }
            _ => self.choices().map_or(self.weights.precision(), |choices| choices.precision),
        }
    }

    /// Tests that an order of the cities is a route. Returns its way: the cities from its start to
    /// the end of its last leg.
    pub fn checked_way(&self, tour: &[usize]) -> Result<Vec<usize>> {
        match self.choices() {
            Some(choices) => self.check_chosen(choices, tour)?,
            None => check_permutation(tour, self.cities(), |city| self.labels.label(city))?,
        }
        self.check_fixed_legs_of(tour)?;
        let mut way = tour.to_vec();
        if self.constraints.path.is_none() {
            self.turn_to_start(&mut way);
            way.push(way[0]);
        }
        for leg in way.windows(2) {
            self.check_road(leg[0], leg[1])?;
        }
        if self.constraints.has_rules() {
            self.check_rules(&way)?;
        }
        if let Some(choices) = self.choices() {
            self.check_limit(choices, tour, &way)?;
        }
        Ok(way)
    }

    /// Turns a round trip so that it is listed from its start.
    pub(crate) fn turn_to_start(&self, tour: &mut [usize]) {
        let first = tour.iter().position(|&city| city == self.constraints.start);
        tour.rotate_left(first.unwrap_or(0));
    }

    fn check_fixed_legs_of(&self, tour: &[usize]) -> Result<()> {
        let legs = self.fixed_legs();
        if legs.is_empty() {
            return Ok(());
        }
        let depot = self.cities();
        let stops: Vec<usize> = tour.iter().copied().chain(depot..self.stops()).collect();
        let mut next = vec![usize::MAX; self.stops()];
        for (at, &stop) in stops.iter().enumerate() {
            next[stop] = stops[(at + 1) % stops.len()];
        }
        let label = |city: usize| self.labels.label(city);
        for (u, v) in legs {
            if next[u] == v || (!self.has_direction() && next[v] == u) {
                continue;
            }
            let fault = if u == depot {
                format!("start at {}", label(v))
            } else if v == depot {
                format!("end at {}", label(u))
            } else {
                format!("use the fixed edge from {} to {}", label(u), label(v))
            };
            return Err(bad_input!("the route does not {fault}"));
        }
        Ok(())
    }
}
