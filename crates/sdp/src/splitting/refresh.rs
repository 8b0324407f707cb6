//! When to compute new eigenbases: as seldom as their error allows.

use super::psd::SHORT_ORDER;

/// The error that a kept basis may reach, as a fraction of the residual.
const ALLOWED_STALENESS: f64 = 0.35;
/// Early on the iterate moves fast, so an interval is at most this fraction of the run so far.
const LONGEST_SHARE: f64 = 0.25;
/// For small blocks, and for large ones, where a decomposition costs as much as more steps do.
const SHORTEST_INTERVALS: [f64; 2] = [3.0, 6.0];
const LONGEST_INTERVAL: f64 = 60.0;

#[derive(Clone)]
pub(super) struct Schedule {
    due: usize,
    interval: f64,
    shortest: f64,
    is_hastened: bool,
}

impl Schedule {
    pub fn new(order: usize) -> Self {
        Self {
            due: 0,
            interval: 0.0,
            shortest: SHORTEST_INTERVALS[usize::from(order >= SHORT_ORDER)],
            is_hastened: false,
        }
    }

    pub fn is_due(&self, iteration: usize) -> bool {
        iteration >= self.due
    }

    /// Asks for a refresh at once, since the face or the penalty has changed.
    /// Its staleness will say nothing.
    pub fn hasten(&mut self) {
        self.due = 0;
        self.is_hastened = true;
    }

    /// Whether the error of the old bases can change the next plan.
    pub fn heeds_staleness(&self, iteration: usize) -> bool {
        !self.is_hastened && LONGEST_SHARE * iteration as f64 >= self.shortest + 1.0
    }

    /// Plans the next refresh, just after one. Long intervals are whole cycles of the acceleration.
    pub fn plan(&mut self, iteration: usize, staleness: f64, cycle: usize) {
        // The error of a kept basis is of second order in the distance moved.
        let growth = (ALLOWED_STALENESS / staleness).sqrt().clamp(0.5, 1.5);
        let growth = if std::mem::take(&mut self.is_hastened) { 1.0 } else { growth };
        self.interval = (self.interval * growth)
            .min(LONGEST_SHARE * iteration as f64)
            .clamp(self.shortest, LONGEST_INTERVAL);
        let steps = self.interval as usize;
        self.due = iteration - 1
            + if iteration > 4 * cycle { steps.next_multiple_of(cycle) } else { steps };
    }
}
