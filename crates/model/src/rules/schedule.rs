//! A route with its legs and its exact times, and the first rule that it breaks.

use super::Timing;
use crate::Instance;
use crate::error::{Result, bad_input, ensure};
use crate::exact::{Exact, exactly};

/// A time stands for a fraction with one of these denominators, if it is the double nearest to one.
const DENOMINATORS: [f64; 11] = [1.0, 1e1, 1e2, 1e3, 3600.0, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
const MAX_NUMERATOR: f64 = 1e15;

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

/// What a time or a speed means: 0.1 is a tenth, and 9:20 in hours is 9 and a third.
pub(super) fn as_meant(value: f64) -> Exact {
    let fits = |&below: &f64| (value * below).abs() < MAX_NUMERATOR && (value * below).round() / below == value;
    DENOMINATORS
        .into_iter()
        .find(fits)
        .map_or(exactly(value), |below| exactly((value * below).round()) / exactly(below))
}

impl Instance {
    /// The calls of a route, from its start. A round trip ends with one more, back at the start.
    pub fn schedule(&self, tour: &[usize]) -> Result<Vec<Call>> {
        self.exact_length(tour)?;
        let cities = self.as_driven(tour);
        let mut calls = self.calls(&cities);
        if let Some(timing) = &self.rules.timing {
            for (call, arrival) in calls.iter_mut().zip(self.arrivals(timing, &cities)) {
                let wait = (as_meant(timing.windows[call.city].open) - &arrival).max(Exact::ZERO);
                (call.arrival, call.wait) = (Some(arrival.to_f64().value()), Some(wait.to_f64().value()));
            }
        }
        Ok(calls)
    }

    /// The calls, without times, of a way through these cities.
    #[doc(hidden)]
    pub fn calls(&self, cities: &[usize]) -> Vec<Call> {
        let tidy = |length: f64| self.decimals.map_or(length, |decimals| decimals.nearest(length));
        let (mut calls, mut total) = (Vec::new(), 0.0);
        for (at, &city) in cities.iter().enumerate() {
            let leg = tidy(self.weight(cities[at.saturating_sub(1)], city));
            total = tidy(total + leg);
            calls.push(Call { city, leg, total, arrival: None, wait: None });
        }
        calls
    }

    /// The cities from the start to the end of the last leg.
    fn as_driven(&self, tour: &[usize]) -> Vec<usize> {
        let mut cities = tour.to_vec();
        self.list_from_start(&mut cities);
        cities.extend(self.path.is_none().then_some(cities[0]));
        cities
    }

    pub(super) fn travel_time(&self, timing: &Timing, from: usize, to: usize) -> Exact {
        match (&timing.travel_times, self.decimals) {
            _ if from == to => Exact::ZERO,
            (Some(times), _) => as_meant(times[from * self.cities + to]),
            (None, Some(decimals)) => decimals.value(self.weight(from, to)) / as_meant(timing.speed),
            (None, None) => exactly(self.weight(from, to)) / as_meant(timing.speed),
        }
    }

    fn arrivals(&self, timing: &Timing, cities: &[usize]) -> Vec<Exact> {
        let mut arrivals = vec![as_meant(timing.windows[cities[0]].open)];
        for (at, leg) in cities.windows(2).enumerate() {
            let window = timing.windows[leg[0]];
            let departure = arrivals[at].clone().max(as_meant(window.open)) + as_meant(window.service);
            arrivals.push(departure + self.travel_time(timing, leg[0], leg[1]));
        }
        arrivals
    }

    /// `tour` has each city once, and a road for each leg.
    pub(crate) fn check_rules(&self, tour: &[usize]) -> Result<()> {
        let (cities, mut position) = (self.as_driven(tour), vec![0; self.cities]);
        for (at, &city) in cities[..self.cities].iter().enumerate() {
            position[city] = at;
        }
        for &(earlier, later) in &self.rules.precedences {
            ensure!(
                position[earlier] < position[later],
                Input,
                "the route breaks a precedence: {} has to come before {}",
                self.label(earlier),
                self.label(later)
            );
        }
        let Some(timing) = &self.rules.timing else { return Ok(()) };
        for (&city, arrival) in cities.iter().zip(self.arrivals(timing, &cities)) {
            let close = timing.windows[city].close;
            if close.is_finite() && arrival > as_meant(close) {
                let (arrival, close) = (self.show_time(arrival.to_f64().value()), self.show_time(close));
                let city = self.label(city);
                return Err(bad_input!(
                    "the route breaks a window: it reaches {city} at {arrival}, and has to be there by {close}"
                ));
            }
        }
        Ok(())
    }

    /// A time in the user's form: as a number, or as a time of day to the second.
    #[doc(hidden)]
    pub fn show_time(&self, time: f64) -> String {
        match self.clock().map(|unit| (time * unit - 1e-6).ceil() as i64) {
            Some(seconds @ 0..) if time.is_finite() => {
                let rest = if seconds % 60 == 0 { String::new() } else { format!(":{:02}", seconds % 60) };
                format!("{}:{:02}{rest}", seconds / 3600, seconds / 60 % 60)
            }
            _ => time.to_string(),
        }
    }
}
