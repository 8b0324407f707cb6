//! Time windows, and how long the legs between them take.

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

#[derive(Clone, Debug)]
pub struct Timing {
    /// One for each city.
    pub windows: Vec<Window>,
    /// The weight for each unit of time.
    pub speed: f64,
    /// Row by row, if they do not follow from the weights.
    pub travel_times: Option<Vec<f64>>,
    /// The same times with their units converted in floating point, where that differs. The hash
    /// of a certificate from release 0.2.0 has those.
    pub rounded: Option<Box<Timing>>,
}

impl Timing {
    /// The speed, each window and the travel times, in the order of the hash.
    pub(crate) fn numbers(&self) -> impl Iterator<Item = f64> {
        [self.speed].into_iter().chain(self.times())
    }

    pub(crate) fn times(&self) -> impl Iterator<Item = f64> {
        let windows =
            self.windows.iter().flat_map(|window| [window.open, window.close, window.service]);
        windows.chain(self.travel_times.iter().flatten().copied())
    }
}
