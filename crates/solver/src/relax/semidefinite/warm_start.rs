//! Starting the relaxation of a QAP from where that of its parent ended,
//! or from an earlier certificate.

use std::f64::consts::SQRT_2;

use faer::Mat;
use serde::{Deserialize, Serialize};
use tourbound_check::proof::{Lift, Multipliers, RegionalCuts};
use tourbound_model::Placed;
use tourbound_sdp::kernels::{Packing, pair_index};
use tourbound_sdp::splitting::Iterate;

use super::lifted::{Cut, Cuts, Region};
use super::regions::Regions;

/// From parent to child, a higher penalty goes half way to this share of the usual one,
/// on a log scale.
/// A child's dual is nearer to the end than its primal is.
const CHILD_SHARE: f64 = 0.18;
/// A run from a certificate starts with this share of the usual one,
/// since only its primal has far to go.
const RECOVERED_SHARE: f64 = 0.35;

/// The end of a run, with its dual no longer scaled.
#[derive(Default, Serialize, Deserialize)]
pub struct WarmStart {
    size: usize,
    #[serde(with = "as_bytes")]
    primal: Vec<f32>,
    #[serde(with = "as_bytes")]
    dual: Vec<f32>,
    regions: Vec<Region>,
    cuts: Vec<(Cut, f64)>,
    /// A certificate does not keep it.
    penalty: Option<f64>,
}

impl WarmStart {
    pub(super) fn new(
        size: usize,
        Iterate { primal, dual, penalty }: Iterate,
        Cuts { regions, active, .. }: Cuts,
        scale: f64,
    ) -> Self {
        let cuts = active
            .into_iter()
            .filter(|cut| cut.1 > 0.0)
            .map(|(cut, multiplier)| (cut, multiplier * scale))
            .collect();
        let dual = dual.into_iter().map(|entry| entry * scale as f32).collect();
        Self { size, primal, dual, regions, cuts, penalty: Some(penalty * scale) }
    }

    /// What verified multipliers keep of a run:
    /// its dual, which is twice G Gᵀ and the effects of items and places.
    pub fn recovered(multipliers: &Multipliers, regions: &Regions, typical: f64) -> Option<Self> {
        let Lift { factor, items, places, regions: weighted, inverse } =
            multipliers.lift.as_ref()?;
        let size = factor.len().isqrt();
        let unit = libm::scalbn(typical.recip(), -multipliers.shift);
        let columns = factor.iter().map(Vec::len).max()?;
        let g = Mat::from_fn(factor.len(), columns, |u, k| {
            factor[u].get(k).copied().map_or(0.0, f64::from)
        });
        let gram = &g * g.transpose();
        // A row's own entry counts for nothing in the certificate.
        // It has to make the row add up to zero.
        let balanced = |row: &[i64], own: usize| {
            let mut row = Vec::from_iter(row.iter().map(|&entry| entry as f64));
            row[own] -= row.iter().sum::<f64>();
            row
        };
        let effects = Vec::from_iter(
            (0..size * size)
                .map(|u| [balanced(&items[u], u / size), balanced(&places[u], u % size)]),
        );
        let effect = |u: usize, v: usize| effects[u][0][v / size] + effects[u][1][v % size];
        let is_turned = *inverse != regions.are_of_items;
        let row = |u: usize| if is_turned { u % size * size + u / size } else { u };
        let entry = |u: usize, v: usize| unit * (2.0 * gram[(u, v)] + effect(u, v) + effect(v, u));
        let dual = packed(size, |u, v| entry(row(u), row(v)));

        let mut cuts = Vec::new();
        let usable = if is_turned { &[] } else { &weighted[..] };
        for RegionalCuts { places, triangles, perimeters } in usable {
            let is_same =
                |set: &Region| (0..size).all(|place| set[place] == places.contains(&(place as u8)));
            let Some(region) = regions.sets.iter().position(is_same) else { continue };
            for (list, is_perimeter) in [(triangles, false), (perimeters, true)] {
                for &(i, j, k, multiplier) in
                    list.iter().filter(|&&(i, j, k, _)| i != j && i != k && j != k)
                {
                    cuts.push((
                        Cut { region, items: [i, j, k].map(usize::from), is_perimeter },
                        unit * multiplier as f64,
                    ));
                }
            }
        }
        Some(Self {
            size,
            primal: packed(size, mean_assignment(size)),
            dual,
            regions: regions.sets.clone(),
            cuts,
            penalty: None,
        })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// For this problem with its costs divided by `scale`.
    pub(super) fn start(self, scale: f64, usual_penalty: f64) -> (Iterate, Vec<(Cut, f64)>) {
        let inherited = |penalty: f64| penalty.min((penalty * CHILD_SHARE * usual_penalty).sqrt());
        let penalty = self
            .penalty
            .map_or(RECOVERED_SHARE * usual_penalty, |penalty| inherited(penalty / scale));
        let dual = self.dual.into_iter().map(|entry| entry / scale as f32).collect();
        let cuts =
            self.cuts.into_iter().map(|(cut, multiplier)| (cut, multiplier / scale)).collect();
        (Iterate { primal: self.primal, dual, penalty }, cuts)
    }

    /// For the problem without the item and the place of these ranks.
    ///
    /// The fixed pair f has x_f = 1 = Σ_b x_ib for each item i. So Z_f,ia moves into the block of
    /// item i, as its cost does. The new Z is still semidefinite on the face, and proves what the
    /// old one did.
    /// The less the primal had of f, the further it moves towards the mean of all assignments.
    pub(super) fn given(self, fixed: Placed) -> Self {
        let n = self.size;
        let m = self.size - 1;
        let f = fixed.item * self.size + fixed.place;
        let skip = |rank: usize, gone: usize| rank + usize::from(rank >= gone);
        let rows: Vec<usize> =
            (0..m * m).map(|ia| skip(ia / m, fixed.item) * n + skip(ia % m, fixed.place)).collect();
        let diagonal = Packing(n * n).diagonal_start();
        let entry = |stored: &[f32], u: usize, v: usize| {
            if u == v {
                f64::from(stored[diagonal + u]) * SQRT_2
            } else {
                f64::from(stored[pair_index(u, v)])
            }
        };
        let z = |u, v| entry(&self.dual, u, v);
        let items = Vec::from_iter((0..m * m).map(|ia| ia / m));

        let dual = packed(m, |ia, jb| {
            let u = rows[ia];
            let v = rows[jb];
            let i = items[ia];
            let j = items[jb];
            let moved = if i == j { z(f, u) + z(f, v) + z(f, f) / m as f64 } else { 0.0 };
            z(u, v) + moved
        });
        let mean = mean_assignment(m);
        let share = (1.0 - entry(&self.primal, f, f)) / 2.0;
        let primal = packed(m, |ia, jb| {
            (1.0 - share) * entry(&self.primal, rows[ia], rows[jb]) + share * mean(ia, jb)
        });
        let regions = self
            .regions
            .iter()
            .map(|set| [&set[..fixed.place], &set[fixed.place + 1..]].concat())
            .collect();
        let rank = |item: usize| item - usize::from(item > fixed.item);
        let left = self.cuts.iter().filter(|(cut, _)| !cut.items.contains(&fixed.item));
        let cuts = left
            .map(|&(cut, multiplier)| (Cut { items: cut.items.map(rank), ..cut }, multiplier))
            .collect();
        Self { size: m, primal, dual, regions, cuts, penalty: self.penalty }
    }
}

/// The share of the assignments of m items that have both of two pairs.
fn mean_assignment(m: usize) -> impl Fn(usize, usize) -> f64 {
    let pairs: Vec<Placed> = (0..m * m).map(|ia| Placed { item: ia / m, place: ia % m }).collect();
    let one = 1.0 / m as f64;
    let two = 1.0 / (m * (m - 1)) as f64;
    move |ia, jb| match (pairs[ia].item == pairs[jb].item, pairs[ia].place == pairs[jb].place) {
        (true, true) => one,
        (false, false) => two,
        _ => 0.0,
    }
}

/// A symmetric matrix of order m², as the engine stores it.
fn packed(m: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f32> {
    let packing = Packing(m * m);
    let mut stored = Vec::with_capacity(Packing(m * m).len());
    for v in 0..m * m {
        stored.extend((0..v).map(|u| entry(u, v) as f32));
    }
    stored.resize(packing.diagonal_start(), 0.0);
    stored.extend((0..m * m).map(|u| (entry(u, u) / SQRT_2) as f32));
    stored.resize(packing.len(), 0.0);
    stored
}

/// Each child reads its parent's vectors from the store, which is far quicker in one piece.
mod as_bytes {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(values: &[f32], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(bytemuck::cast_slice(values))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f32>, D::Error> {
        let bytes = <&[u8]>::deserialize(deserializer)?;
        Ok(bytes.as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect())
    }
}
