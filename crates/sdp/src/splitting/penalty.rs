//! Choosing the penalty ρ as the run goes:
//! in proportion to how far the dual moves against the primal.

use super::Regime;
use super::rows::{self, rescale, row_travel};
use crate::kernels::Packing;
use crate::kernels::simd::{Aligned, Real, dot, squared_distance};

const FIRST_LOOK: usize = 10;
/// New scales cost a decomposition, and the first steps say little of single rows.
const FIRST_SCALING: usize = 40;
/// Each look comes after this many times the iterations of the one before: warm, and hot.
const SPACINGS: [f64; 2] = [1.5, 1.25];
/// The best ρ, as a multiple of the ratio of the travels.
const TRAVEL_RATIO_FACTORS: [f64; 2] = [0.65, 1.1];
/// The range of ρ, in multiples of ‖dual‖/‖primal‖. One side often settles long before the other,
/// and then the ratio of their travels runs away.
const RANGE: [f64; 2] = [0.15, 100.0];
/// It may always go down to this share of the first. With tight clusters far apart, most of the
/// dual is huge and soon settled, and its size says nothing of the part that still moves.
const LOWEST_SHARE: f64 = 0.06;

/// The primal and the dual point at the last look.
pub(super) struct Balance<T> {
    primal: Aligned<T>,
    dual: Aligned<T>,
    last: usize,
    due: Option<usize>,
    regime: Regime,
}

/// How far each side moved between two looks.
pub(super) struct Travel {
    primal: f64,
    pub dual: f64,
    steps: usize,
    ratio_of_sizes: f64,
    regime: Regime,
    /// What the scales of the rows are to be multiplied by.
    pub factors: Option<Vec<f64>>,
}

impl<T: Real> Balance<T> {
    pub fn new(len: usize, regime: Regime) -> Self {
        Self { primal: Aligned::zeros(len), dual: Aligned::zeros(len), last: 0, due: None, regime }
    }

    /// Takes a look, if it is time for one. With `scales`, it finds better ones, and the next look
    /// expects them.
    pub fn measure(
        &mut self,
        iteration: usize,
        primal: &[T],
        dual: &[T],
        scales: Option<&[f64]>,
    ) -> Option<Travel> {
        if iteration < self.due.unwrap_or(FIRST_LOOK) {
            return None;
        }
        let is_first = self
            .due
            .replace((iteration as f64 * SPACINGS[self.regime as usize]) as usize)
            .is_none();
        let travel = (!is_first).then(|| Travel {
            primal: squared_distance(primal, &self.primal).sqrt(),
            dual: squared_distance(dual, &self.dual).sqrt(),
            steps: iteration - self.last,
            regime: self.regime,
            ratio_of_sizes: (dot(dual, dual) / dot(primal, primal)).sqrt(),
            factors: scales.and_then(|scales| {
                if iteration < FIRST_SCALING {
                    return None;
                }
                let by_row =
                    |now: &[T], before: &[T]| row_travel(Packing(scales.len()), now, before);
                rows::factors(scales, &by_row(primal, &self.primal), &by_row(dual, &self.dual))
            }),
        });
        self.last = iteration;
        self.primal.copy_from_slice(primal);
        self.dual.copy_from_slice(dual);
        if let Some(Travel { factors: Some(factors), .. }) = &travel {
            rescale(&mut self.primal, &mut self.dual, factors);
        }
        travel
    }
}

impl Travel {
    /// About what the dual's value gained on the way: a step moves it by ρ times its slope.
    pub fn gain(&self, penalty: f64) -> f64 {
        self.dual.powi(2) / (penalty * self.steps as f64)
    }

    /// Half way to the aim, on a log scale, unless the change is too small to be worth a restart.
    pub fn better_penalty(&self, penalty: f64, first: f64) -> Option<f64> {
        let [lowest, highest] = RANGE.map(|multiple| multiple * self.ratio_of_sizes);
        let aim = (TRAVEL_RATIO_FACTORS[self.regime as usize] * self.dual / self.primal)
            .max(lowest.min(LOWEST_SHARE * first))
            .min(highest);
        let factor = (aim / penalty).powf(0.5).clamp(0.25, 4.0);
        (factor.ln().abs() > 0.2 && penalty * factor > 1e-9).then_some(penalty * factor)
    }
}
