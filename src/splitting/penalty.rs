//! Choosing the penalty ρ as the run goes: in proportion to how far the dual moves against the primal.

use crate::kernels::simd::{Aligned, Real, dot, squared_distance};

const FIRST_LOOK: usize = 10;
/// Each look comes after this many times the iterations of the one before.
const SPACING: f64 = 1.5;
/// The best ρ, as a multiple of the ratio of the travels.
const AIM: f64 = 0.7;
/// The range of ρ, in multiples of ‖dual‖/‖primal‖. One side often settles long before the other,
/// and then the ratio of their travels runs away.
const RANGE: [f64; 2] = [0.15, 100.0];

/// The primal and the dual point at the last look.
pub(super) struct Balance<T> {
    primal: Aligned<T>,
    dual: Aligned<T>,
    due: Option<usize>,
}

/// How far each side moved between two looks.
pub(super) struct Travel {
    primal: f64,
    pub dual: f64,
    ratio_of_sizes: f64,
}

impl<T: Real> Balance<T> {
    pub fn new(len: usize) -> Self {
        Self { primal: Aligned::zeros(len), dual: Aligned::zeros(len), due: None }
    }

    /// Takes a look, if it is time for one.
    pub fn measure(&mut self, iteration: usize, primal: &[T], dual: &[T]) -> Option<Travel> {
        if iteration < self.due.unwrap_or(FIRST_LOOK) {
            return None;
        }
        let moved = |now: &[T], before: &mut [T]| {
            let distance = squared_distance(now, before).sqrt();
            before.copy_from_slice(now);
            distance
        };
        let ratio_of_sizes = (dot(dual, dual) / dot(primal, primal)).sqrt();
        let travel =
            Travel { primal: moved(primal, &mut self.primal), dual: moved(dual, &mut self.dual), ratio_of_sizes };
        self.due.replace((iteration as f64 * SPACING) as usize).map(|_| travel)
    }
}

impl Travel {
    /// Half way to the aim, on a log scale, unless the change is too small to be worth a restart.
    pub fn better_penalty(&self, penalty: f64) -> Option<f64> {
        let [lowest, highest] = RANGE.map(|multiple| multiple * self.ratio_of_sizes);
        let factor = ((AIM * self.dual / self.primal).max(lowest).min(highest) / penalty).sqrt().clamp(0.25, 4.0);
        (factor.ln().abs() > 0.2 && penalty * factor > 1e-9).then_some(penalty * factor)
    }
}
