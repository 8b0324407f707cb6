//! Starting the relaxation of a QAP with one more pair fixed from where that of its parent ended.

use serde::{Deserialize, Serialize};

use crate::instance::Placed;
use crate::kernels::Packing;
use crate::splitting::Iterate;

/// A child starts with this share of its parent's penalty, since its dual is nearer to the end.
const PENALTY_SHARE: f64 = 0.8;

/// The end of a run, with its dual no longer scaled.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Legacy {
    size: usize,
    primal: Vec<f32>,
    dual: Vec<f32>,
    penalty: f64,
}

impl Legacy {
    pub(super) fn new(size: usize, Iterate { primal, dual, penalty }: Iterate, scale: f64) -> Self {
        let dual = dual.into_iter().map(|entry| entry * scale as f32).collect();
        Self { size, primal, dual, penalty: penalty * scale }
    }

    /// For the problem without the item and the place of these ranks, whose costs are divided by `scale`.
    ///
    /// The fixed pair f has x_f = 1 = Σ_b x_ib for each item i. So Z_f,ia moves into the block of item i, as its
    /// cost does. The new Z is still semidefinite on the face, and proves what the old one did.
    /// The primal starts half way from the parent's to the mean of all assignments.
    pub(super) fn start(&self, fixed: Placed, scale: f64) -> Iterate {
        let (n, m) = (self.size, self.size - 1);
        let (old, new, f) = (Packing(n * n), Packing(m * m), fixed.item * n + fixed.place);
        let skip = |rank: usize, gone: usize| rank + usize::from(rank >= gone);
        let rows: Vec<usize> = (0..m * m).map(|ia| skip(ia / m, fixed.item) * n + skip(ia % m, fixed.place)).collect();
        let entry = |stored: &[f32], u: usize, v: usize| {
            let (at, factor) = old.locate(u, v);
            f64::from(stored[at]) / factor
        };
        let z = |u, v| entry(&self.dual, u, v);
        let mut start = Iterate {
            primal: vec![0.0; new.len()],
            dual: vec![0.0; new.len()],
            penalty: PENALTY_SHARE * self.penalty / scale,
        };
        for (jb, &v) in rows.iter().enumerate() {
            for (ia, &u) in rows[..=jb].iter().enumerate() {
                let moved = if ia / m == jb / m { z(f, u) + z(f, v) + z(f, f) / m as f64 } else { 0.0 };
                let (at, factor) = new.locate(ia, jb);
                let even = match (ia / m == jb / m, ia % m == jb % m) {
                    (true, true) => 1.0 / m as f64,
                    (false, false) => 1.0 / (m * (m - 1)) as f64,
                    _ => 0.0,
                };
                start.primal[at] = (factor * entry(&self.primal, u, v).midpoint(even)) as f32;
                start.dual[at] = (factor * (z(u, v) + moved) / scale) as f32;
            }
        }
        start
    }
}
