//! Deciding that a run has converged, or that it will not.
//!
//! For the optimal dual Z*, the optimum is at most the Lagrangian cost(g) - ⟨Z, g⟩ plus
//! ‖Z* - Z‖ ‖p - g‖. The Lagrangian settles long before either the bound or the cost does, and only
//! the distance to Z* has to be guessed. The constants come from runs on several hundred random
//! instances; `tests/solver/soundness.rs` holds them to the promise of `converged` on others.
//!
//! A hot Lagrangian overshoots the optimum, and that estimate then asks for twice the steps that
//! are needed. So a hot run has a second one, of what its dual has still to gain.

use tourbound_control::Goal;

use super::Regime;

/// ‖Z* - Z‖ is taken as this share of Z's size, but within these multiples of its recent travel.
const SIZES_LEFT: f64 = 0.04;
const TRAVELS_LEFT: [f64; 2] = [3.0, 40.0];
/// Z may have a long way to drift, which the first quick settling hides.
/// So a run with fewer iterations than this takes the distance as far larger.
const SETTLING_ITERATIONS: f64 = 500.0;
/// A Lagrangian that has been rising is taken to rise this many times as much again.
const RISES_LEFT: f64 = 2.0;
/// The promise is twice the tolerance. The estimate may use this much of that.
const ALLOWANCE: f64 = 1.5;
/// What a hot dual has still to gain: the residual times these shares of its size and of its last
/// travel, and this share of its last gain.
const HOT_SIZE_SHARE: f64 = 0.01;
const HOT_TRAVEL_SHARE: f64 = 0.5;
const HOT_GAIN_SHARE: f64 = 0.5;
/// Above this residual for each row of a block, the dual may rest for a while and then move on.
/// So far more is allowed for.
const RESTING_RESIDUAL: f64 = 0.001;
/// To that comes this share of what the bound lags by when it has cooled.
const COOLED_LAG_SHARE: f64 = 0.6;
/// Cooling is tried once the rest of an estimate, the first or the hot one, leaves room for that lag.
const RIPE_SHARES: [f64; 2] = [0.8, 0.88];
/// A residual under this multiple of the rounding error is noise.
const NOISE: f64 = 20.0;
/// A run that may give up takes this many iterations,
/// and hopes for this multiple of the gain that it foresees.
const ITERATIONS_BEFORE_GIVING_UP: std::ops::RangeInclusive<usize> = 25..=800;
const FORESEEN_GAIN_FACTOR: f64 = 1.1;
/// An ascent seldom closes more than this share of the distance from the bound to the Lagrangian.
const ASCENT_SHARE: f64 = 0.5;
/// A lower penalty closes about this share of it, and the Lagrangian falls by the rest.
const QUENCH_SHARE: f64 = 0.8;
/// A lag of more than this share of the cost shows a dual that has still far to go.
const MOST_QUENCHED_LAG: f64 = 0.1;
/// A split closes a gap under this share of the cost sooner than a long run does.
const SMALL_GAP: f64 = 0.01;

/// What one exact step says, in the caller's units.
#[derive(Clone, Copy)]
pub(super) struct Measurement {
    pub iteration: usize,
    /// The dual value: a lower bound, but for rounding.
    pub bound: f64,
    pub lagrangian: f64,
    pub dual_size: f64,
    /// ‖p - g‖, and the size of the rounding errors in it.
    pub residual: f64,
    pub rounding: f64,
}

impl Measurement {
    /// Whether an ascent has a chance to take the bound that far.
    pub fn may_reach(&self, wanted: f64) -> bool {
        self.bound < wanted && self.bound + ASCENT_SHARE * (self.lagrangian - self.bound) >= wanted
    }

    /// Whether a lower penalty has.
    pub fn may_reach_quenched(&self, wanted: f64) -> bool {
        let lag = self.lagrangian - self.bound;
        lag < MOST_QUENCHED_LAG * wanted.abs() && self.bound + QUENCH_SHARE * lag > wanted
    }
}

/// What the dual did between the last two looks.
#[derive(Clone, Copy)]
struct Look {
    travel: f64,
    gain: f64,
    residual: f64,
}

pub(super) struct History {
    regime: Regime,
    /// Of the blocks.
    order: usize,
    /// Of the hot steps, with the best bound so far in place of each measurement's own.
    measurements: Vec<Measurement>,
    look: Option<Look>,
    /// While the run is as cool as it gets: its last two Lagrangians.
    cooled: [Option<f64>; 2],
}

impl History {
    pub fn new(regime: Regime, order: usize) -> Self {
        Self { regime, order, measurements: Vec::new(), look: None, cooled: [None; 2] }
    }

    /// Forgets the measurements, which in a lower precision may have been too high.
    pub fn begin_stage(&mut self) {
        self.measurements.clear();
    }

    pub fn best(&self) -> f64 {
        self.measurements.last().map_or(f64::NEG_INFINITY, |measurement| measurement.bound)
    }

    pub fn push(&mut self, measurement: Measurement) {
        self.cooled = [None; 2];
        self.measurements
            .push(Measurement { bound: measurement.bound.max(self.best()), ..measurement });
    }

    /// The measurements since this fraction of the iterations, and the one before.
    fn since(&self, fraction: f64) -> &[Measurement] {
        let start = self.measurements.last().map_or(0.0, |last| last.iteration as f64 * fraction);
        &self.measurements[self
            .measurements
            .partition_point(|measurement| measurement.iteration as f64 <= start)
            .saturating_sub(1)..]
    }

    /// A step of cooling counts by its bound, and in the last drop by its Lagrangian too.
    pub fn push_cooled(&mut self, measurement: Measurement, is_last_drop: bool) {
        if let Some(last) = self.measurements.last_mut() {
            last.bound = last.bound.max(measurement.bound);
        }
        self.cooled = [self.cooled[1], is_last_drop.then_some(measurement.lagrangian)];
    }

    pub fn note_travel(&mut self, travel: f64, gain: f64) {
        self.look = Some(Look { travel, gain, residual: self.residual() });
    }

    fn residual(&self) -> f64 {
        least(self.since(0.8), |measurement| measurement.residual)
    }

    /// That of the last measurement. There must be one, here and below.
    pub fn iteration(&self) -> usize {
        self.since(1.0)[0].iteration
    }

    /// The least tolerance at which the run counts as converged.
    pub fn error(&self, goal: &Goal) -> f64 {
        let bound = self.best();
        let (lagrangian, margin) = self.upper_estimate();
        let mut estimate = ((lagrangian - bound).max(0.0) + margin) / ALLOWANCE;
        if let [Some(before), Some(last)] = self.cooled {
            let lag = (before.max(last) - bound).max(0.0);
            estimate = estimate.min(self.gain_left() + COOLED_LAG_SHARE * lag);
        }
        (goal.ceiling - bound).min(estimate) / bound.abs().max(goal.typical)
    }

    /// Whether the run would count as converged if its bound did not lag.
    pub fn may_converge_cooled(&self, goal: &Goal) -> bool {
        let (lagrangian, margin) = self.upper_estimate();
        let allowed = goal.tolerance * lagrangian.abs().max(goal.typical);
        margin / ALLOWANCE <= RIPE_SHARES[0] * allowed
            || self.gain_left() <= RIPE_SHARES[1] * allowed
    }

    /// What a hot run's dual has still to gain. Of any other run that is not known.
    fn gain_left(&self) -> f64 {
        let (Regime::Hot, Some(look)) = (self.regime, self.look) else { return f64::INFINITY };
        let residual = self.residual();
        let distance =
            HOT_SIZE_SHARE * self.since(1.0)[0].dual_size + HOT_TRAVEL_SHARE * look.travel;
        let last_gain = look.gain * (residual / look.residual).powi(2);
        let caution = 1.0 + (residual / (RESTING_RESIDUAL * self.order as f64)).powi(4);
        caution * (distance * residual + HOT_GAIN_SHARE * last_gain)
    }

    /// The Lagrangian, and by how much the optimum may exceed it.
    fn upper_estimate(&self) -> (f64, f64) {
        let Measurement { dual_size, iteration, .. } = self.since(1.0)[0];
        // The Lagrangian may dip for one measurement, as it does after new scales.
        // That would look like a closed gap.
        let lagrangian = self
            .since(0.95)
            .iter()
            .map(|measurement| measurement.lagrangian)
            .fold(f64::NEG_INFINITY, f64::max);
        let caution = 1.0 + (SETTLING_ITERATIONS / iteration as f64).powi(4);
        let [nearest, farthest] = TRAVELS_LEFT
            .map(|multiple| multiple * self.look.map_or(f64::INFINITY, |look| look.travel));
        let distance_left =
            (SIZES_LEFT * dual_size).min(farthest).max(caution * nearest).min(f64::MAX);
        let rise = lagrangian - least(self.since(0.7), |measurement| measurement.lagrangian);
        (lagrangian, distance_left * self.residual() + RISES_LEFT * rise)
    }

    /// What the bound looks set to gain. It is a guess, and a wrong one costs only time.
    fn foreseen_gain(&self) -> f64 {
        let Measurement { bound, lagrangian, .. } = self.since(1.0)[0];
        FORESEEN_GAIN_FACTOR * (lagrangian - bound).max(bound - self.since(0.7)[0].bound)
    }

    /// Whether a bound looks out of reach.
    pub fn will_miss(&self, wanted: f64) -> bool {
        let Measurement { bound, iteration, .. } = self.since(1.0)[0];
        iteration >= *ITERATIONS_BEFORE_GIVING_UP.end()
            || (iteration >= *ITERATIONS_BEFORE_GIVING_UP.start()
                && bound + self.foreseen_gain() < wanted)
    }

    /// Whether the bound will close under this share of its distance to that one.
    pub fn is_level(&self, wanted: f64, share: f64) -> bool {
        let Measurement { bound, iteration, .. } = self.since(1.0)[0];
        let is_small = wanted - bound < SMALL_GAP * wanted.abs();
        let gains_little = self.foreseen_gain() < share * (wanted - bound);
        (gains_little && iteration >= *ITERATIONS_BEFORE_GIVING_UP.start())
            || (is_small && iteration >= *ITERATIONS_BEFORE_GIVING_UP.end())
    }

    /// Whether the residual is down to rounding,
    /// or nothing has improved in the last half of a long run.
    pub fn is_stuck(&self) -> bool {
        let start = self.measurements[0].iteration;
        let recent = self.since(0.5);
        let first = recent[0];
        let last = recent[recent.len() - 1];
        let least =
            |measurements: &[Measurement]| least(measurements, |measurement| measurement.residual);
        let earlier = &self.measurements[..=self.measurements.len() - recent.len()];
        let is_flat = least(recent) > 0.95 * least(earlier)
            && last.bound - first.bound <= 1e-9 * last.bound.abs();
        let is_noise = self.since(0.7).iter().all(|measurement| {
            measurement.iteration > start + 20
                && measurement.residual <= NOISE * measurement.rounding
        });
        !last.residual.is_finite() || is_noise || (first.iteration > start + 5000 && is_flat)
    }
}

fn least(measurements: &[Measurement], value: impl Fn(&Measurement) -> f64) -> f64 {
    measurements.iter().map(value).fold(f64::INFINITY, f64::min)
}
