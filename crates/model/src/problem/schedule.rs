//! A route with its legs and its exact times, and the first rule that it breaks.

use super::Problem;
use crate::error::{Result, ensure};
use crate::numbers::exact::nearest;

/// A route's arrival at a city.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Call {
    /// The city.
    pub city: usize,
    /// The weight of the leg that leads there.
    pub leg: f64,
    /// The sum of the legs so far.
    pub total: f64,
    /// With windows: the time of arrival.
    pub arrival: Option<f64>,
    /// With windows: the time from then until the window opens.
    pub wait: Option<f64>,
}

impl Problem {
    /// The calls, without times, of a way through these cities.
    pub fn calls(&self, way: &[usize]) -> Vec<Call> {
        let precision = self.weights.precision();
        let mut calls = Vec::new();
        let mut total = 0.0;
        for (at, &city) in way.iter().enumerate() {
            let leg = precision.tidied(self.weights.weight(way[at.saturating_sub(1)], city));
            total = precision.tidied(total + leg);
            calls.push(Call { city, leg, total, arrival: None, wait: None });
        }
        calls
    }

    /// The calls of a route's way, with times if there are windows.
    pub(crate) fn schedule(&self, way: &[usize]) -> Result<Vec<Call>> {
        let mut calls = self.calls(way);
        if let Some(day) = self.day(way) {
            for (call, [arrival, service_begins]) in calls.iter_mut().zip(day?.calls) {
                call.arrival = Some(nearest(&arrival));
                call.wait = Some(nearest(&(service_begins - arrival)));
            }
        }
        Ok(calls)
    }

    /// `way` has no city twice but its start, and a road for each leg.
    pub(super) fn check_rules(&self, way: &[usize]) -> Result<()> {
        let mut position = vec![None; self.cities()];
        for (at, &city) in way.iter().enumerate() {
            position[city].get_or_insert(at);
        }
        for &(earlier, later) in &self.constraints.precedences {
            ensure!(
                position[later].is_none() || position[earlier] < position[later],
                Input,
                "the route breaks a precedence: {} has to come before {}",
                self.labels.label(earlier),
                self.labels.label(later)
            );
        }
        self.check_windows(way)
    }
}
