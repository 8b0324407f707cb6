//! Choosing the penalty ρ as the run goes:
//! in proportion to how far the dual moves against the primal.

use super::rows::{self, congruence, row_travel};
use crate::kernels::Packing;
use crate::kernels::simd::{Aligned, Real, dot, squared_distance};

const FIRST_LOOK: usize = 10;
/// New scales cost a decomposition, and the first steps say little of single rows.
const FIRST_SCALING: usize = 40;
/// Each look comes after this many times the iterations of the one before.
const SPACING: f64 = 1.5;
/// The best ρ, as a multiple of the ratio of the travels.
const TRAVEL_RATIO_FACTOR: f64 = 0.65;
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
    due: Option<usize>,
}

/// How far each side moved between two looks.
pub(super) struct Travel {
    primal: f64,
    pub dual: f64,
    ratio_of_sizes: f64,
    /// What the scales of the rows are to be multiplied by.
    pub factors: Option<Vec<f64>>,
}

impl<T: Real> Balance<T> {
    pub fn new(len: usize) -> Self {
        Self { primal: Aligned::zeros(len), dual: Aligned::zeros(len), due: None }
    }

    /// Takes a look, if it is time for one. With `scales`, it takes both points to better ones.
    pub fn measure(
        &mut self,
        iteration: usize,
        primal: &mut [T],
        dual: &mut [T],
        scales: Option<&[f64]>,
    ) -> Option<Travel> {
        if iteration < self.due.unwrap_or(FIRST_LOOK) {
            return None;
        }
        let is_first = self.due.replace((iteration as f64 * SPACING) as usize).is_none();
        let travel = (!is_first).then(|| Travel {
            primal: squared_distance(primal, &self.primal).sqrt(),
            dual: squared_distance(dual, &self.dual).sqrt(),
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
        if let Some(Travel { factors: Some(factors), .. }) = &travel {
            congruence(primal, factors);
            congruence(dual, &Vec::from_iter(factors.iter().map(|factor| factor.recip())));
        }
        self.primal.copy_from_slice(primal);
        self.dual.copy_from_slice(dual);
        travel
    }
}

impl Travel {
    /// Half way to the aim, on a log scale, unless the change is too small to be worth a restart.
    pub fn better_penalty(&self, penalty: f64, first: f64) -> Option<f64> {
        let [lowest, highest] = RANGE.map(|multiple| multiple * self.ratio_of_sizes);
        let aim = (TRAVEL_RATIO_FACTOR * self.dual / self.primal)
            .max(lowest.min(LOWEST_SHARE * first))
            .min(highest);
        let factor = (aim / penalty).powf(0.5).clamp(0.25, 4.0);
        (factor.ln().abs() > 0.2 && penalty * factor > 1e-9).then_some(penalty * factor)
    }
}
