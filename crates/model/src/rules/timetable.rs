//! Windows and travel times as integers. Where those cannot be exact they are rounded down, which makes no route late.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::Timing;
use super::schedule::as_meant;
use crate::Instance;
use crate::exact::{Exact, exactly};

/// Every time of a route takes fewer bits than this, so that the sum of a few cannot overflow.
const BITS: usize = 60;

/// By stop, in ticks.
#[derive(Clone)]
pub struct Timetable {
    stops: usize,
    pub open: Vec<i64>,
    pub close: Vec<i64>,
    durations: Vec<i64>,
    shortest: Vec<i64>,
}

impl Timetable {
    /// Later than any time, and longer than any way.
    pub const NEVER: i64 = 2 << BITS;

    /// Without windows, all happens at time 0.
    pub(super) fn of(instance: &Instance, home: usize) -> Self {
        let (cities, stops) = (instance.cities, instance.stops());
        let (open, close, durations) = (vec![0; stops], vec![Self::NEVER; stops], vec![0; stops * stops]);
        let mut table = Self { stops, open, close, shortest: durations.clone(), durations };
        let Some(timing) = &instance.rules.timing else { return table };
        let rate = ticks_a_unit(instance, timing);
        let ticks = |time: Exact| i64::try_from((time * &rate).floor()).expect("the rate leaves room");
        // Whole weights at a whole number of ticks each need no fractions.
        let per_weight =
            Some(&rate / as_meant(timing.speed)).filter(|ticks| ticks.is_int() && timing.travel_times.is_none());
        let per_weight = per_weight.and_then(|ticks| i64::try_from(ticks.floor()).ok());
        for (from, window) in timing.windows.iter().enumerate() {
            table.open[from] = ticks(as_meant(window.open));
            if window.close.is_finite() {
                table.close[from] = ticks(as_meant(window.close));
            }
            let (service, row) = (ticks(as_meant(window.service)), &mut table.durations[from * stops..][..stops]);
            row[..cities].fill(Self::NEVER);
            for (to, weight) in instance.roads_from(from) {
                row[to] = service
                    + match per_weight {
                        Some(each) if weight.fract() == 0.0 => weight as i64 * each,
                        _ => ticks(instance.travel_time(timing, from, to)),
                    };
            }
        }
        // A path leaves its depot before any city opens.
        if stops > cities {
            table.open[home] = table.open[..cities].iter().copied().min().unwrap_or(0);
        }
        table.shortest = table.shortest_durations(home);
        table
    }

    /// Floyd's method. No way leads through home, and if time can run backwards nothing is known.
    fn shortest_durations(&self, home: usize) -> Vec<i64> {
        if self.durations.iter().any(|&duration| duration < 0) {
            return vec![-Self::NEVER; self.durations.len()];
        }
        let (n, mut shortest) = (self.stops, self.durations.clone());
        for via in (0..n).filter(|&via| via != home) {
            let onwards = shortest[via * n..][..n].to_vec();
            for row in shortest.chunks_mut(n) {
                let there = row[via];
                for (direct, onward) in row.iter_mut().zip(&onwards) {
                    *direct = (*direct).min(there + onward);
                }
            }
        }
        shortest
    }

    /// Whether a route can be late at all.
    pub fn has_deadlines(&self) -> bool {
        self.close.iter().any(|&close| close < Self::NEVER)
    }

    /// From the beginning of service at one stop to the arrival at the next. `NEVER` if there is no road.
    #[inline]
    pub fn duration(&self, from: usize, to: usize) -> i64 {
        self.durations[from * self.stops + to]
    }

    /// The least that it takes by way of any other stops.
    #[inline]
    pub fn shortest(&self, from: usize, to: usize) -> i64 {
        self.shortest[from * self.stops + to]
    }

    /// When service begins at `to`, if it began at `from` at this time.
    #[inline]
    pub fn after(&self, time: i64, from: usize, to: usize) -> i64 {
        (time + self.duration(from, to)).clamp(self.open[to], Self::NEVER)
    }

    /// The table of some stops, whose legs may lead by way of all the others.
    pub(super) fn only(&self, kept: &[usize]) -> Self {
        let shortest: Vec<i64> =
            kept.iter().flat_map(|&from| kept.iter().map(move |&to| self.shortest(from, to))).collect();
        let [open, close] = [&self.open, &self.close].map(|times| kept.iter().map(|&stop| times[stop]).collect());
        Self { stops: kept.len(), open, close, durations: shortest.clone(), shortest }
    }
}

/// A common denominator of the times, doubled or halved until the longest that a route could take just fits.
fn ticks_a_unit(instance: &Instance, timing: &Timing) -> Exact {
    let stated = || timing.windows.iter().flat_map(|window| [window.open, window.close, window.service]);
    let stated = || stated().chain(timing.travel_times.iter().flatten().copied()).filter(|time| time.is_finite());
    let step = instance.decimals.map_or(Exact::ONE, |decimals| decimals.step()) / as_meant(timing.speed);
    let mut rate = Exact::ONE;
    for time in stated().filter(|time| time.fract() != 0.0).map(as_meant).chain([step]) {
        rate = &rate * Exact::from((time * &rate).denominator().clone());
    }
    let largest = stated().map(f64::abs).fold(instance.largest_road() / timing.speed, f64::max);
    // The first window, each service and each leg, and as much again for the rounding of `largest`.
    let span = exactly(largest) * Exact::from(4 * instance.stops() + 2) * &rate;
    rate * Exact::from(IBig::ONE << BITS) / Exact::from(IBig::ONE << span.ceil().bit_len())
}
