//! A route with its legs and its exact times, and the first rule that it breaks.

use super::Problem;
use crate::constraints::Timing;
use crate::error::{Result, bad_input, ensure};
use crate::numbers::exact::{Exact, nearest};
use crate::numbers::value;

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
    pub(crate) fn schedule(&self, way: &[usize]) -> Vec<Call> {
        let mut calls = self.calls(way);
        if let Some(timing) = &self.constraints.timing {
            for (call, arrival) in calls.iter_mut().zip(self.arrivals(timing, way)) {
                let wait = value(timing.windows[call.city].open) - &arrival;
                call.arrival = Some(nearest(&arrival));
                call.wait = Some(nearest(&wait.max(Exact::ZERO)));
            }
        }
        calls
    }

    /// The time of arrival at each city of a way, which begins when its first city opens.
    fn arrivals(&self, timing: &Timing, way: &[usize]) -> Vec<Exact> {
        let mut arrivals = vec![value(timing.windows[way[0]].open)];
        for (at, travel_time) in self.travel_times(timing, way).into_iter().enumerate() {
            let window = timing.windows[way[at]];
            let service_begins = arrivals[at].clone().max(value(window.open));
            arrivals.push(service_begins + value(window.service) + travel_time);
        }
        arrivals
    }

    fn travel_times(&self, timing: &Timing, way: &[usize]) -> Vec<Exact> {
        let Some(times) = &timing.travel_times else {
            let speed = value(timing.speed);
            return self.weights.leg_values(way).into_iter().map(|leg| leg / &speed).collect();
        };
        let time = |leg: &[usize]| {
            if leg[0] == leg[1] {
                Exact::ZERO
            } else {
                value(times[leg[0] * self.cities() + leg[1]])
            }
        };
        way.windows(2).map(time).collect()
    }

    /// `way` has each city once, and a road for each leg.
    pub(super) fn check_rules(&self, way: &[usize]) -> Result<()> {
        let mut position = vec![0; self.cities()];
        for (at, &city) in way[..self.cities()].iter().enumerate() {
            position[city] = at;
        }
        for &(earlier, later) in &self.constraints.precedences {
            ensure!(
                position[earlier] < position[later],
                Input,
                "the route breaks a precedence: {} has to come before {}",
                self.labels.label(earlier),
                self.labels.label(later)
            );
        }
        let Some(timing) = &self.constraints.timing else { return Ok(()) };
        for (&city, arrival) in way.iter().zip(self.arrivals(timing, way)) {
            let close = timing.windows[city].close;
            if close.is_finite() && arrival > value(close) {
                return Err(bad_input!(
                    "the route breaks a window: it reaches {} at {}, and has to be there by {}",
                    self.labels.label(city),
                    self.labels.show_time(nearest(&arrival)),
                    self.labels.show_time(close)
                ));
            }
        }
        Ok(())
    }
}
