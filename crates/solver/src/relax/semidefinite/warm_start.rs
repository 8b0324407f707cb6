//! Starting the relaxation of a QAP from where that of its parent ended, or from an earlier certificate.

use faer::Mat;
use serde::{Deserialize, Serialize};
use tourbound_check::proof::{Lift, Multipliers};
use tourbound_model::Placed;
use tourbound_sdp::kernels::Packing;
use tourbound_sdp::splitting::Iterate;

/// A child starts with this share of its parent's penalty, since its dual is nearer to the end.
const PENALTY_SHARE: f64 = 0.8;
/// A run from a certificate starts with this share of the usual one, since only its primal has far to go.
const RECOVERED_SHARE: f64 = 0.35;

/// The end of a run, with its dual no longer scaled.
#[derive(Default, Serialize, Deserialize)]
pub struct WarmStart {
    size: usize,
    primal: Vec<f32>,
    dual: Vec<f32>,
    /// A certificate does not keep it.
    penalty: Option<f64>,
}

impl WarmStart {
    pub(super) fn new(size: usize, Iterate { primal, dual, penalty }: Iterate, scale: f64) -> Self {
        let dual = dual.into_iter().map(|entry| entry * scale as f32).collect();
        Self { size, primal, dual, penalty: Some(penalty * scale) }
    }

    /// What verified multipliers keep of a run: its dual, which is twice G Gᵀ and the effects of items and places.
    pub fn recovered(multipliers: &Multipliers, typical: f64) -> Option<Self> {
        let Lift { factor, items, places } = multipliers.lift.as_ref()?;
        let (size, unit) = (factor.len().isqrt(), libm::scalbn(typical.recip(), -multipliers.shift));
        let columns = factor.iter().map(Vec::len).max()?;
        let g = Mat::from_fn(factor.len(), columns, |u, k| factor[u].get(k).copied().map_or(0.0, f64::from));
        let gram = &g * g.transpose();
        let effect = |u: usize, v: usize| items[u][v / size] as f64 + places[u][v % size] as f64;
        let dual = packed(size, |u, v| unit * (2.0 * gram[(u, v)] + effect(u, v) + effect(v, u)));
        Some(Self { size, primal: packed(size, |u, v| mean_assignment(size, u, v)), dual, penalty: None })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// For a problem whose costs are divided by `scale`: this one, or the one without the item and the place of
    /// these ranks.
    ///
    /// The fixed pair f has x_f = 1 = Σ_b x_ib for each item i. So Z_f,ia moves into the block of item i, as its
    /// cost does. The new Z is still semidefinite on the face, and proves what the old one did.
    /// The primal starts half way from the parent's to the mean of all assignments.
    pub(super) fn start(&self, fixed: Option<Placed>, scale: f64, usual_penalty: f64) -> Iterate {
        let (n, m) = (self.size, self.size - usize::from(fixed.is_some()));
        let Placed { item, place } = fixed.unwrap_or(Placed { item: n, place: n });
        let skip = |rank: usize, gone: usize| rank + usize::from(rank >= gone);
        let rows: Vec<usize> = (0..m * m).map(|ia| skip(ia / m, item) * n + skip(ia % m, place)).collect();
        let entry = |stored: &[f32], u: usize, v: usize| {
            let (at, factor) = Packing(n * n).locate(u, v);
            f64::from(stored[at]) / factor
        };
        let (z, f) = (|u, v| entry(&self.dual, u, v), item * n + place);
        let dual = |ia: usize, jb: usize| {
            let (u, v, is_moved) = (rows[ia], rows[jb], fixed.is_some() && ia / m == jb / m);
            (z(u, v) + if is_moved { z(f, u) + z(f, v) + z(f, f) / m as f64 } else { 0.0 }) / scale
        };
        let primal =
            |ia: usize, jb: usize| entry(&self.primal, rows[ia], rows[jb]).midpoint(mean_assignment(m, ia, jb));
        let penalty = self.penalty.map_or(RECOVERED_SHARE * usual_penalty, |penalty| PENALTY_SHARE * penalty / scale);
        Iterate { primal: packed(m, primal), dual: packed(m, dual), penalty }
    }
}

/// The share of the assignments of m items that have both pairs.
fn mean_assignment(m: usize, ia: usize, jb: usize) -> f64 {
    match (ia / m == jb / m, ia % m == jb % m) {
        (true, true) => 1.0 / m as f64,
        (false, false) => 1.0 / (m * (m - 1)) as f64,
        _ => 0.0,
    }
}

/// A symmetric matrix of order m², as the engine stores it.
fn packed(m: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f32> {
    let mut stored = vec![0.0; Packing(m * m).len()];
    for v in 0..m * m {
        for u in 0..=v {
            let (at, factor) = Packing(m * m).locate(u, v);
            stored[at] = (factor * entry(u, v)) as f32;
        }
    }
    stored
}
