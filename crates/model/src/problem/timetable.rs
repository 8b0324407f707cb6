//! Windows and travel times as integers.
//! Where those cannot be exact they are rounded down, which makes no route late.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid};

use super::Problem;
use super::day::Slot;
use crate::constraints::Timing;
use crate::numbers::exact::{Exact, exactly};
use crate::numbers::value;

/// Every time of a route takes fewer bits than this, so that the sum of a few cannot overflow.
const BITS: usize = 60;

/// By stop, in ticks.
#[derive(Clone, Debug)]
pub struct Timetable {
    stops: usize,
    pub open: Vec<i64>,
    pub close: Vec<i64>,
    /// When a service can begin, in order: from the first to the last time of each slot.
    pub slots: Vec<Vec<[i64; 2]>>,
    has_breaks: bool,
    /// In the unit of the windows.
    pub tick: Exact,
    durations: Vec<i64>,
    shortest: Vec<i64>,
}

impl Timetable {
    /// Later than any time, and longer than any way.
    pub const NEVER: i64 = 2 << BITS;

    /// A route that waits no longer than it must is over before this.
    pub const HORIZON: i64 = 1 << BITS;

    /// Without windows, all happens at time 0.
    pub(super) fn of(problem: &Problem, home: usize) -> Self {
        let cities = problem.cities();
        let stops = problem.stops();
        let mut table = Self {
            stops,
            open: vec![0; stops],
            close: vec![Self::NEVER; stops],
            slots: vec![vec![[0, Self::HORIZON]]; stops],
            has_breaks: false,
            tick: Exact::ONE,
            durations: vec![0; stops * stops],
            shortest: vec![0; stops * stops],
        };
        let Some(timing) = &problem.constraints().timing else { return table };
        let clock = Clock::new(problem, timing);
        for (from, window) in timing.windows.iter().enumerate() {
            let in_ticks = |slot: Slot| {
                [clock.ticks(slot.first), slot.last.map_or(Self::HORIZON, |last| clock.ticks(last))]
            };
            table.set_slots(from, problem.slots(timing, from).into_iter().map(in_ticks).collect());
            let service = clock.ticks(value(window.service));
            let row = &mut table.durations[from * stops..][..stops];
            row[..cities].fill(Self::NEVER);
            // A path ends with its last service.
            row[cities..].fill(service);
            for (to, weight) in problem.weights().roads_from(from) {
                row[to] = service + clock.travel_ticks(from, to, weight);
            }
        }
        // A path leaves its depot before any city opens.
        if stops > cities {
            let first = table.open[..cities].iter().copied().min().unwrap_or(0);
            table.set_slots(home, vec![[first, Self::HORIZON]]);
        }
        table.tick = Exact::ONE / &clock.ticks_a_unit;
        table.shortest = table.shortest_durations(home);
        table
    }

    /// A stop without any closes before it opens.
    pub fn set_slots(&mut self, stop: usize, slots: Vec<[i64; 2]>) {
        self.open[stop] = slots.first().map_or(Self::HORIZON, |slot| slot[0]);
        let close = slots.last().map_or(-Self::HORIZON, |slot| slot[1]);
        self.close[stop] = if close == Self::HORIZON { Self::NEVER } else { close };
        self.has_breaks |= slots.len() > 1;
        self.slots[stop] = slots;
    }

    /// No way leads through home, and if time can run backwards nothing is known.
    fn shortest_durations(&self, home: usize) -> Vec<i64> {
        if self.durations.iter().any(|&duration| duration < 0) {
            return vec![-Self::NEVER; self.durations.len()];
        }
        shortest_ways(self.stops, self.durations.clone(), home)
    }

    /// Whether a route can be late at all.
    pub fn has_deadlines(&self) -> bool {
        self.close.iter().any(|&close| close < Self::NEVER)
    }

    /// From the beginning of service at one stop to the arrival at the next.
    /// `NEVER` if there is no road.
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
        self.service_begins(time + self.duration(from, to), to)
    }

    /// After an arrival at this time. If that is too late, so is the result.
    #[inline]
    pub fn service_begins(&self, arrival: i64, stop: usize) -> i64 {
        if self.has_breaks
            && let Some(slot) = self.slots[stop].iter().find(|slot| arrival <= slot[1])
        {
            return arrival.max(slot[0]);
        }
        arrival.clamp(self.open[stop], Self::NEVER)
    }

    /// The last time up to this one at which a service can begin. If there is none, it is too early.
    #[inline]
    pub fn last_beginning(&self, time: i64, stop: usize) -> i64 {
        if self.has_breaks
            && let Some(slot) = self.slots[stop].iter().rfind(|slot| slot[0] <= time)
        {
            return time.min(slot[1]);
        }
        time.clamp(-Self::NEVER, self.close[stop])
    }

    /// The table of the same routes run backwards, in which each time is minus the true one.
    pub(super) fn mirrored(&self) -> Self {
        let stops = self.stops;
        let transposed = |table: &[i64]| {
            (0..stops * stops).map(|at| table[at % stops * stops + at / stops]).collect()
        };
        let mut mirror = Self {
            durations: transposed(&self.durations),
            shortest: transposed(&self.shortest),
            ..self.clone()
        };
        for (stop, slots) in self.slots.iter().enumerate() {
            mirror.set_slots(
                stop,
                slots.iter().rev().map(|&[first, last]| [-last, -first]).collect(),
            );
        }
        mirror
    }

    /// The table of some stops, whose legs may lead by way of all the others.
    pub(super) fn only(&self, kept: &[usize]) -> Self {
        let shortest: Vec<i64> = kept
            .iter()
            .flat_map(|&from| kept.iter().map(move |&to| self.shortest(from, to)))
            .collect();
        let [open, close] =
            [&self.open, &self.close].map(|times| kept.iter().map(|&stop| times[stop]).collect());
        Self {
            stops: kept.len(),
            open,
            close,
            slots: kept.iter().map(|&stop| self.slots[stop].clone()).collect(),
            has_breaks: self.has_breaks,
            tick: self.tick.clone(),
            durations: shortest.clone(),
            shortest,
        }
    }
}

/// The method of Floyd (1962), on durations that are not negative.
///
/// Few detours are shorter. Coarse copies of 32 bits, which compare several at a time, show where
/// one may be: they are rounded down and capped, so a + b < c implies the same of them with ≤.
fn shortest_ways(n: usize, mut shortest: Vec<i64>, home: usize) -> Vec<i64> {
    const CAP: i32 = 1 << 29;
    const RUN: usize = 32;
    let longest = shortest.iter().copied().filter(|&ticks| ticks < Timetable::NEVER).max();
    let shift = (longest.unwrap_or(0) | 1).ilog2().saturating_sub(26);
    let coarsened = |ticks: i64| (ticks >> shift).min(CAP.into()) as i32;
    let mut coarse: Vec<i32> = shortest.iter().copied().map(coarsened).collect();
    for via in (0..n).filter(|&via| via != home) {
        let onwards = shortest[via * n..][..n].to_vec();
        let coarse_onwards = coarse[via * n..][..n].to_vec();
        for (row, coarse_row) in shortest.chunks_mut(n).zip(coarse.chunks_mut(n)) {
            let there = row[via];
            let coarse_there = coarse_row[via];
            let runs = coarse_row.chunks_mut(RUN).zip(coarse_onwards.chunks(RUN));
            for (first, (directs, coarse_onwards)) in (0..).step_by(RUN).zip(runs) {
                let mut may_gain = false;
                for (&direct, &onward) in directs.iter().zip(coarse_onwards) {
                    may_gain |= (coarse_there + onward <= direct) | (direct == CAP);
                }
                if !may_gain {
                    continue;
                }
                for (to, direct) in (first..).zip(directs) {
                    if there + onwards[to] < row[to] {
                        row[to] = there + onwards[to];
                        *direct = coarsened(row[to]);
                    }
                }
            }
        }
    }
    shortest
}

/// Counts times in ticks, rounded down.
struct Clock<'a> {
    problem: &'a Problem,
    timing: &'a Timing,
    ticks_a_unit: Exact,
    ticks_a_weight: Exact,
    /// For each step of the weights, if that is a whole number. It saves the fractions.
    ticks_a_step: Option<i64>,
}

impl<'a> Clock<'a> {
    fn new(problem: &'a Problem, timing: &'a Timing) -> Self {
        let ticks_a_unit = ticks_a_unit(problem, timing);
        let ticks_a_weight = &ticks_a_unit / value(timing.speed);
        let step = problem.weights().precision().step.size();
        let whole = step.map(|step| step * &ticks_a_weight).filter(Exact::is_int);
        let ticks_a_step = whole.and_then(|ticks| i64::try_from(ticks.floor()).ok());
        Self { problem, timing, ticks_a_unit, ticks_a_weight, ticks_a_step }
    }

    fn ticks(&self, time: Exact) -> i64 {
        whole_ticks(time * &self.ticks_a_unit)
    }

    fn travel_ticks(&self, from: usize, to: usize, weight: f64) -> i64 {
        let weights = self.problem.weights();
        if let Some(times) = &self.timing.travel_times {
            return self.ticks(value(times[from * weights.cities() + to]));
        }
        match (weights.precision().in_steps(weight), self.ticks_a_step) {
            (Some(steps), Some(each)) => steps * each,
            _ => {
                // The product needs no lowest terms.
                let weight = weights.least_value(from, to);
                let numerator = weight.numerator() * self.ticks_a_weight.numerator();
                let denominator = weight.denominator() * self.ticks_a_weight.denominator();
                let ticks = numerator.div_euclid(IBig::from(denominator));
                i64::try_from(ticks).expect("the number of ticks to a unit leaves room")
            }
        }
    }
}

fn whole_ticks(ticks: Exact) -> i64 {
    i64::try_from(ticks.floor()).expect("the number of ticks to a unit leaves room")
}

/// A common denominator of the times, doubled or halved until the longest that a route could take
/// just fits.
fn ticks_a_unit(problem: &Problem, timing: &Timing) -> Exact {
    let stated = || timing.times().filter(|time| time.is_finite());
    let step = problem.weights().precision().step.size().unwrap_or(Exact::ONE);
    let fractional = stated().filter(|time| time.fract() != 0.0).map(value);
    let mut rate = Exact::ONE;
    for time in fractional.chain([step / value(timing.speed)]) {
        rate = &rate * Exact::from((time * &rate).denominator().clone());
    }
    let largest = stated().map(f64::abs).fold(problem.largest_road() / timing.speed, f64::max);
    // The first window, each service and each leg, and as much again for the rounding of `largest`.
    let span = exactly(largest) * Exact::from(4 * problem.stops() + 2) * &rate;
    rate * Exact::from(IBig::ONE << BITS) / Exact::from(IBig::ONE << span.ceil().bit_len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_coarse_copies_hide_no_shorter_way() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let n = random.usize(2..50);
            let unit = 1 << random.u32(..48);
            let missing = random.f64();
            let mut duration = || {
                if random.f64() < missing {
                    Timetable::NEVER
                } else {
                    unit * random.i64(1..20) + random.i64(0..3)
                }
            };
            let durations: Vec<i64> = (0..n * n).map(|_| duration()).collect();
            let mut plain = durations.clone();
            for via in 1..n {
                for at in 0..n * n {
                    plain[at] = plain[at].min(plain[at / n * n + via] + plain[via * n + at % n]);
                }
            }
            assert_eq!(shortest_ways(n, durations, 0), plain);
        }
    }
}
