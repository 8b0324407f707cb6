//! Instances of a working day: opening hours, tiers, and times as aims.

use std::sync::Arc;

use super::Instance;
use crate::constraints::{Minimise, Timing, Window};
use crate::error::{Result, bad_input, ensure};
use crate::numbers::at_most;

impl Instance {
    /// Like [`with_windows`](Self::with_windows), with any number of them for a city:
    /// each is an opening and a closing time. A city without any is always open.
    pub fn with_hours(
        self,
        hours: Vec<Vec<[f64; 2]>>,
        service: Vec<f64>,
        speed: Option<f64>,
    ) -> Result<Self> {
        let cities = self.cities();
        for (what, count) in [("hours", hours.len()), ("service times", service.len())] {
            ensure!(count == cities, Input, "there are {what} for {count} of {cities} cities");
        }
        let mut windows = Vec::new();
        let mut breaks = Vec::new();
        for (city, own) in hours.into_iter().enumerate() {
            ensure!(
                own.iter().all(|[open, close]| open <= close),
                Input,
                "the window of {} closes before it opens",
                self.labels().label(city)
            );
            let (window, own_breaks) = united(own);
            windows.push(window.with_service(service[city]));
            breaks.push(own_breaks);
        }
        self.with_windows(windows, speed)?.with_timing("hours go", |timing| timing.breaks = breaks)
    }

    /// Requires each service to end before its stop closes, and not just to begin by then.
    pub fn with_done_by_closing(self) -> Result<Self> {
        self.with_timing("`done_by_closing` goes", |timing| timing.is_done_by_closing = true)
    }

    /// Says what a route with windows is to make least.
    pub fn with_minimise(self, aim: Minimise) -> Result<Self> {
        if aim == self.minimise() {
            return Ok(self);
        }
        let subject = format!("`minimise = {}` goes", aim.name());
        self.with_timing(&subject, |timing| timing.minimise = aim)
    }

    /// Adds precedences: each city with a lower number comes before those with a higher one.
    /// A city without a number may come at any time.
    pub fn with_tiers(self, tiers: &[Option<f64>]) -> Result<Self> {
        let cities = self.cities();
        let count = tiers.len();
        ensure!(count == cities, Input, "`tiers` has {count} entries for {cities} cities");
        self.problem.check_size_for_rules()?;
        let mut pairs = self.precedences().to_vec();
        for (earlier, lower) in tiers.iter().enumerate() {
            let later = (0..cities).filter(|&city| lower.is_some() && *lower < tiers[city]);
            pairs.extend(later.map(|city| (earlier, city)));
        }
        self.with_precedences(&pairs)
    }

    #[doc(hidden)]
    pub fn with_timing(self, subject: &str, change: impl FnOnce(&mut Timing)) -> Result<Self> {
        let timing = self.constraints().timing.as_deref();
        let mut timing = timing.ok_or_else(|| bad_input!("{subject} with windows"))?.clone();
        timing.rounded = None;
        change(&mut timing);
        self.with_constraints(|constraints| constraints.timing = Some(Arc::new(timing)))
    }

    /// What a route is to make least, unless its prize counts.
    pub fn minimise(&self) -> Minimise {
        self.constraints().timing.as_ref().map_or(Minimise::Travel, |timing| timing.minimise)
    }

    /// Each time that a city opens, with the time that it closes then. `None` without windows.
    pub fn hours(&self, city: usize) -> Option<Vec<[f64; 2]>> {
        Some(self.constraints().timing.as_ref()?.hours(city))
    }

    /// With windows: the last time at which a route can begin, and still be back as early.
    /// `None` also for a list that is no route.
    pub fn latest_departure(&self, tour: &[usize]) -> Option<f64> {
        let day = self.problem.day(&self.way(tour).ok()?)?.ok()?;
        Some(at_most(&day.latest_departure))
    }
}

/// From the first opening to the last closing, and the breaks. Windows that meet become one.
fn united(mut hours: Vec<[f64; 2]>) -> (Window, Vec<[f64; 2]>) {
    hours.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut window = hours.first().map_or(Window::ALWAYS, |first| Window::new(first[0], first[1]));
    let mut breaks = Vec::new();
    for [open, close] in hours {
        if open > window.close {
            breaks.push([window.close, open]);
        }
        window.close = window.close.max(close);
    }
    (window, breaks)
}
