//! Choosing the penalty ρ as the run goes.

use super::knob;
use super::simd::{Aligned, Real, combine, dot};

pub(super) struct Balance<T> {
    primal: Aligned<T>,
    dual: Aligned<T>,
    change: Aligned<T>,
    due: usize,
    pub ratio: f64,
    pub moves: [f64; 2],
}

impl<T: Real> Balance<T> {
    pub fn new(len: usize) -> Self {
        Self { primal: Aligned::zeros(len), dual: Aligned::zeros(len), change: Aligned::zeros(len), due: 0, ratio: 0.0, moves: [0.0; 2] }
    }

    /// A better penalty, if it is time for one.
    pub fn retune(&mut self, iteration: usize, penalty: f64, primal: &[T], dual: &[T]) -> Option<f64> {
        if iteration < self.due.max(knob("FIRST", 10.0) as usize) {
            return None;
        }
        let mut moved = |now: &[T], before: &mut [T]| {
            combine(&mut self.change, 1.0, now, -1.0, before);
            before.copy_from_slice(now);
            dot(&self.change, &self.change).sqrt()
        };
        self.moves = [moved(dual, &mut self.dual), moved(primal, &mut self.primal)];
        self.ratio = self.moves[0] / self.moves[1];
        let first = self.due == 0;
        self.due = (iteration as f64 * knob("WINDOW", 1.5)) as usize;
        let factor = (knob("AIM", 1.0) * self.ratio / penalty).powf(knob("ADAPT", 0.5)).clamp(0.25, 4.0);
        (!first && factor.ln().abs() > knob("DEAD", 0.2)).then_some(penalty * factor)
    }
}
