//! Deciding that a run has converged, or that it will not.

use super::{Goal, knob};

/// What one exact iteration says about the optimal value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub iteration: usize,
    /// The dual value: a lower bound, but for rounding.
    pub bound: f64,
    /// The cost of the primal point.
    pub primal: f64,
    /// The cost, corrected by the dual for the point's distance from the cone.
    pub lagrangian: f64,
    pub residual: f64,
}

#[derive(Default)]
pub(super) struct History {
    /// With the best bound so far in place of each reading's own.
    readings: Vec<Reading>,
}

impl History {
    pub fn best(&self) -> f64 {
        self.readings.last().map_or(f64::NEG_INFINITY, |reading| reading.bound)
    }

    pub fn push(&mut self, reading: Reading) {
        self.readings.push(Reading { bound: reading.bound.max(self.best()), ..reading });
    }

    /// The readings since this fraction of the iterations.
    fn since(&self, fraction: f64) -> &[Reading] {
        let start = self.readings.last().map_or(0.0, |last| last.iteration as f64 * fraction);
        &self.readings[self.readings.partition_point(|reading| reading.iteration as f64 <= start).saturating_sub(1)..]
    }

    pub fn error(&self, goal: &Goal) -> f64 {
        let best = self.best();
        let gain = best - self.since(knob("SINCE", 0.7))[0].bound;
        let gap = (self.readings[self.readings.len() - 1].lagrangian - best).abs();
        (goal.ceiling - best).min(gain.max(gap * knob("GAP", 0.5))) / best.abs().max(goal.typical)
    }

    pub fn is_stuck(&self, since: usize) -> bool {
        let recent = self.since(0.5);
        let (first, last) = (recent[0], recent[recent.len() - 1]);
        let least = |readings: &[Reading]| readings.iter().map(|reading| reading.residual).fold(f64::INFINITY, f64::min);
        let earlier = &self.readings[..=self.readings.len() - recent.len()];
        !last.residual.is_finite() || (first.iteration > since + 1000 && least(recent) > 0.9 * least(earlier) && last.bound - first.bound <= 1e-7 * last.bound.abs())
    }
}
