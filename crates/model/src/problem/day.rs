//! The exact times of a route with windows.

use super::Problem;
use super::stint::Stint;
use crate::constraints::{Minimise, Timing};
use crate::error::{Error, Result, bad_input};
use crate::numbers::exact::{Exact, nearest};
use crate::numbers::{Step, value};

/// A route that leaves at the opening, or for the least duration when that suits.
pub(crate) struct Day {
    /// For each city of its way: the arrival, and the beginning of the service.
    pub calls: Vec<[Exact; 2]>,
    /// When it is back, or on a path when its last service ends.
    pub end: Exact,
    /// The last departure with that end.
    pub latest_departure: Exact,
}

/// The first and the last time at which a service can begin.
pub(super) struct Slot {
    pub first: Exact,
    pub last: Option<Exact>,
}

/// The slots of each city of a way, and the time from each service's beginning to the next arrival.
struct Timed<'a> {
    problem: &'a Problem,
    timing: &'a Timing,
    way: &'a [usize],
    slots: Vec<Vec<Slot>>,
    durations: Vec<Exact>,
}

impl Problem {
    /// In order. There are none if its service fits in no window.
    pub(super) fn slots(&self, timing: &Timing, city: usize) -> Vec<Slot> {
        // A round trip has only to be back by closing.
        let is_home = self.constraints.path.is_none() && city == self.constraints.start;
        let is_shortened = timing.is_done_by_closing && !is_home;
        let lead = value(if is_shortened { timing.windows[city].service } else { 0.0 });
        let mut slots = Vec::new();
        for [open, close] in timing.hours(city) {
            let first = value(open);
            let last = close.is_finite().then(|| value(close) - &lead);
            if last.as_ref().is_none_or(|last| first <= *last) {
                slots.push(Slot { first, last });
            }
        }
        slots
    }

    /// `None` without windows, and an error if the way breaks one.
    pub(crate) fn day(&self, way: &[usize]) -> Option<Result<Day>> {
        Some(Timed::new(self, way)?.day())
    }

    pub(super) fn check_windows(&self, way: &[usize]) -> Result<()> {
        Timed::new(self, way).map_or(Ok(()), |timed| timed.calls(None).map(drop))
    }

    /// What every time of a route is a multiple of.
    pub(super) fn step_of_times(&self, timing: &Timing) -> Step {
        let stated = Step::of(timing.times().filter(|time| time.is_finite()));
        match timing.travel_times {
            Some(_) => stated,
            None if timing.speed == 1.0 => stated.of_sum(self.weights.precision().step),
            None => Step::Real,
        }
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
}

impl<'a> Timed<'a> {
    fn new(problem: &'a Problem, way: &'a [usize]) -> Option<Self> {
        let timing = problem.constraints.timing.as_deref()?;
        let slots = way.iter().map(|&city| problem.slots(timing, city)).collect();
        let mut durations = problem.travel_times(timing, way);
        for (duration, &city) in durations.iter_mut().zip(way) {
            *duration += value(timing.windows[city].service);
        }
        Some(Self { problem, timing, way, slots, durations })
    }

    fn day(&self) -> Result<Day> {
        let mut calls = self.calls(None)?;
        let last = self.way.len() - 1;
        if self.timing.minimise == Minimise::Duration {
            calls = self.calls(Some(self.quickest_departure(&calls[last][1])))?;
        }
        let latest_departure = self.latest_departure(&calls[last][1]);
        let mut end = calls[last][1].clone();
        if self.problem.constraints.path.is_some() {
            end += value(self.timing.windows[self.way[last]].service);
        }
        Ok(Day { calls, end, latest_departure })
    }

    /// By default the way begins when its first city opens.
    fn calls(&self, departure: Option<Exact>) -> Result<Vec<[Exact; 2]>> {
        let mut arrival = departure.unwrap_or_else(|| value(self.timing.windows[self.way[0]].open));
        let mut calls = Vec::new();
        for (at, slots) in self.slots.iter().enumerate() {
            let is_open = |slot: &&Slot| slot.last.as_ref().is_none_or(|last| arrival <= *last);
            let slot = slots.iter().find(is_open).ok_or_else(|| self.lateness(at, &arrival))?;
            let service_begins = slot.first.clone().max(arrival.clone());
            let next = &service_begins + self.durations.get(at).unwrap_or(&Exact::ZERO);
            calls.push([std::mem::replace(&mut arrival, next), service_begins]);
        }
        Ok(calls)
    }

    fn lateness(&self, at: usize, arrival: &Exact) -> Error {
        let labels = &self.problem.labels;
        let city = labels.label(self.way[at]);
        let Some(last) = self.slots[at].last().and_then(|slot| slot.last.as_ref()) else {
            return bad_input!(
                "the route breaks a window: none of {city} is as long as its service"
            );
        };
        bad_input!(
            "the route breaks a window: it reaches {city} at {}, and has to be there by {}",
            labels.show_time(nearest(arrival)),
            labels.show_time(nearest(last))
        )
    }

    /// The last departure from which the last service begins by this time, as some does.
    fn latest_departure(&self, last_begins: &Exact) -> Exact {
        let mut time = last_begins.clone();
        for (slots, duration) in self.slots.iter().zip(&self.durations).rev() {
            time -= duration;
            let slot = slots.iter().rfind(|slot| slot.first <= time);
            if let Some(last) = slot.and_then(|slot| slot.last.clone()) {
                time = time.min(last);
            }
        }
        time
    }

    /// Of the departures with the least duration, the first. The way is known to be in time.
    fn quickest_departure(&self, earliest_end: &Exact) -> Exact {
        // Nothing waits after the last opening, so no later departure is of use.
        let openings = self.slots.iter().flatten().map(|slot| &slot.first);
        let mut horizon = openings.fold(earliest_end, Ord::max).clone();
        for duration in &self.durations {
            horizon += duration.clone().max(-duration) * Exact::from(2);
        }
        let ends = |slot: &Slot| [slot.first.clone(), slot.last.clone().unwrap_or(horizon.clone())];

        let mut stints = Vec::from_iter(self.slots[0].iter().map(|slot| Stint::within(ends(slot))));
        for (slots, duration) in self.slots[1..].iter().zip(&self.durations) {
            stints = Stint::all_extended(&stints, duration, slots.iter().map(ends));
        }
        let quickest =
            stints.into_iter().min_by_key(|stint| (stint.spent.clone(), stint.time.clone()));
        let Stint { time, spent, .. } = quickest.expect("the way is in time");
        time - spent
    }
}
