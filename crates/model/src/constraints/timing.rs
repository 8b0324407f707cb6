//! Time windows, and how long the legs between them take.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, bad_input};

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

/// What a route with windows is to make least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", try_from = "String")]
#[non_exhaustive]
pub enum Minimise {
    /// The sum of its legs.
    #[default]
    Travel,
    /// The time at which it is back, if it leaves at the opening.
    Return,
    /// The time that it is away, if it leaves when that suits.
    Duration,
}

impl Minimise {
    /// The word for it in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Travel => "travel",
            Self::Return => "return",
            Self::Duration => "duration",
        }
    }
}

impl std::str::FromStr for Minimise {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [Self::Travel, Self::Return, Self::Duration];
        let found = all.into_iter().find(|aim| aim.name().eq_ignore_ascii_case(text));
        found.ok_or_else(|| bad_input!("the aims are travel, return and duration, not {text:?}"))
    }
}

impl TryFrom<String> for Minimise {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

#[derive(Clone, Debug)]
pub struct Timing {
    /// One for each city.
    pub windows: Vec<Window>,
    /// For each city, in order: when it closes within its window, and when it opens again.
    pub breaks: Vec<Vec<[f64; 2]>>,
    /// If set, it is the service of every city but the start, whichever that is.
    pub usual_service: Option<f64>,
    /// Whether a service has to end before its stop closes.
    pub is_done_by_closing: bool,
    pub minimise: Minimise,
    /// The weight for each unit of time.
    pub speed: f64,
    /// Row by row, if they do not follow from the weights.
    pub travel_times: Option<Vec<f64>>,
    /// The same times with their units converted in floating point, where that differs. The hash
    /// of a certificate from release 0.2.0 has those.
    pub rounded: Option<Box<Timing>>,
}

impl Timing {
    pub(crate) fn new(windows: Vec<Window>, speed: f64) -> Self {
        Self {
            breaks: vec![Vec::new(); windows.len()],
            windows,
            usual_service: None,
            is_done_by_closing: false,
            minimise: Minimise::Travel,
            speed,
            travel_times: None,
            rounded: None,
        }
    }

    /// Each time that a city opens, with the time that it closes then.
    pub fn hours(&self, city: usize) -> Vec<[f64; 2]> {
        let Window { open, close, .. } = self.windows[city];
        let times = [&[open], self.breaks[city].as_flattened(), &[close]].concat();
        times.as_chunks().0.to_vec()
    }

    pub fn has_breaks(&self) -> bool {
        self.breaks.iter().any(|breaks| !breaks.is_empty())
    }

    /// The words that it adds to the heading of the hash.
    pub(crate) fn heading(&self) -> String {
        let mut heading = " windows".to_owned();
        for (city, breaks) in self.breaks.iter().enumerate() {
            heading += &format!(" break {city}").repeat(breaks.len());
        }
        if self.is_done_by_closing {
            heading += " done";
        }
        if self.minimise != Minimise::Travel {
            heading += &format!(" {}", self.minimise.name());
        }
        heading
    }

    /// The speed, each window, each break and the travel times, in the order of the hash.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f64> {
        [self.speed].into_iter().chain(self.times())
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = f64> {
        let windows =
            self.windows.iter().flat_map(|window| [window.open, window.close, window.service]);
        let breaks = self.breaks.iter().flatten().flatten();
        windows.chain(breaks.chain(self.travel_times.iter().flatten()).copied())
    }
}
