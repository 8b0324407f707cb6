//! Precedences and time windows, as the user states them.

mod implied;
mod schedule;
mod timetable;

use std::sync::Arc;

pub use implied::Implied;
pub use schedule::Call;
pub use timetable::Timetable;

use crate::Instance;
use crate::error::{Result, ensure};
use crate::numbers::{check_matrix, check_number};

/// What the rules imply takes time in the cube of this.
const MAX_CITIES: usize = 1_000;

/// When a stop is served. A route may come early and wait.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The earliest time at which service begins.
    pub open: f64,
    /// The latest time of arrival, which may be infinite.
    pub close: f64,
    /// How long the service takes.
    pub service: f64,
}

impl Window {
    /// From time 0 on, without an end.
    pub const ALWAYS: Self = Self { open: 0.0, close: f64::INFINITY, service: 0.0 };

    /// A window without service time.
    pub fn new(open: f64, close: f64) -> Self {
        Self { open, close, service: 0.0 }
    }

    /// The same with a service time.
    #[must_use]
    pub fn with_service(self, service: f64) -> Self {
        Self { service, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    /// The earlier city first, in ascending order.
    pub precedences: Vec<(usize, usize)>,
    pub timing: Option<Arc<Timing>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub windows: Vec<Window>,
    pub speed: f64,
    /// Row by row, if they do not follow from the weights.
    pub travel_times: Option<Vec<f64>>,
    /// If times are shown as times of day: the seconds in their unit.
    pub clock: Option<f64>,
}

impl Instance {
    /// Requires the first city of each pair to come before the second. A round trip counts from its start.
    pub fn with_precedences(mut self, pairs: &[(usize, usize)]) -> Result<Self> {
        for &(earlier, later) in pairs {
            let n = self.cities;
            ensure!(earlier.max(later) < n, Input, "a precedence names a city outside the {n} cities");
            ensure!(earlier != later, Input, "{} is to come before itself", self.label(earlier));
        }
        self.rules.precedences = pairs.to_vec();
        self.rules.precedences.sort_unstable();
        self.rules.precedences.dedup();
        self.check_rules_fit().map(|()| self)
    }

    /// Gives each city a window. A route begins when its first city opens, and a round trip has to be back before that
    /// city closes. `speed` is the weight for each unit of time: 1 by default, and required on the globe.
    pub fn with_windows(mut self, windows: Vec<Window>, speed: Option<f64>) -> Result<Self> {
        ensure!(windows.len() == self.cities, Input, "there are {} windows for {} cities", windows.len(), self.cities);
        for (city, &Window { open, close, service }) in windows.iter().enumerate() {
            for time in [open, if close == f64::INFINITY { open } else { close }, service] {
                check_number(time, || format!("a time of {}", self.label(city)))?;
            }
            ensure!(open <= close, Input, "the window of {} closes before it opens", self.label(city));
            ensure!(service >= 0.0, Input, "the service time of {} is negative", self.label(city));
        }
        ensure!(
            speed.is_some() || !self.network().points().is_some_and(|(metric, _)| metric.is_geographic()),
            Input,
            "windows on the globe need `speed`, the {} covered in each unit of time",
            self.unit().unwrap_or("distance")
        );
        let speed = speed.unwrap_or(1.0);
        ensure!((1e-100..1e100).contains(&speed), Input, "`speed` has to be a positive number, not {speed}");
        self.rules.timing = Some(Arc::new(Timing { windows, speed, travel_times: None, clock: None }));
        self.check_rules_fit().map(|()| self)
    }

    /// Times the legs of an instance with windows by a matrix of their own, row by row, and not by their weights.
    pub fn with_travel_times(mut self, times: Vec<f64>) -> Result<Self> {
        check_matrix(self.cities, times.iter().copied(), "travel time")?;
        ensure!(self.rules.timing.is_some(), Input, "travel times go with windows");
        ensure!(self.roads.is_none(), Input, "`revisit` does not go with a second matrix of travel times");
        for timing in self.rules.timing.iter_mut().map(Arc::make_mut) {
            (timing.speed, timing.travel_times) = (1.0, Some(times.clone()));
        }
        Ok(self)
    }

    /// Shows times as times of day. Their unit has so many seconds.
    #[doc(hidden)]
    #[must_use]
    pub fn with_clock(mut self, seconds: f64) -> Self {
        for timing in self.rules.timing.iter_mut().map(Arc::make_mut) {
            timing.clock = Some(seconds);
        }
        self
    }

    /// The same without precedences and windows.
    #[must_use]
    pub fn without_rules(&self) -> Self {
        Self { rules: Rules::default(), ..self.clone() }
    }

    /// Whether it has precedences or windows.
    #[inline]
    pub fn has_rules(&self) -> bool {
        !self.rules.precedences.is_empty() || self.rules.timing.is_some()
    }

    /// The pairs of an earlier and a later city.
    pub fn precedences(&self) -> &[(usize, usize)] {
        &self.rules.precedences
    }

    /// Each city's window, if there are any.
    pub fn windows(&self) -> Option<&[Window]> {
        Some(&self.rules.timing.as_ref()?.windows)
    }

    /// With windows: the weight for each unit of time.
    pub fn speed(&self) -> Option<f64> {
        Some(self.rules.timing.as_ref()?.speed)
    }

    #[doc(hidden)]
    pub fn travel_times(&self) -> Option<&[f64]> {
        self.rules.timing.as_ref()?.travel_times.as_deref()
    }

    #[doc(hidden)]
    pub fn clock(&self) -> Option<f64> {
        self.rules.timing.as_ref()?.clock
    }

    pub(crate) fn check_rules_fit(&self) -> Result<()> {
        ensure!(
            !self.has_rules() || self.cities <= MAX_CITIES,
            TooLarge,
            "precedences and windows are limited to {MAX_CITIES} cities, not {}; split the route, or add `ignore_rules`",
            self.cities
        );
        ensure!(
            !self.has_rules() || self.directed || self.fixed_edges.is_empty(),
            Input,
            "precedences and windows do not go with strokes, or with fixed edges that may be used either way"
        );
        Ok(())
    }
}
