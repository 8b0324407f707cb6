//! The regional cuts of Brixius and Goux (2026), as part of the polytope.
//!
//! For a region, d_ij is the probability that it holds just one of the items i and j: a sum over
//! their simplex. The cuts are the triangle inequalities on d. Their multipliers are prices on
//! those sums, and after each projection a few sweeps of Hildreth's method (1957) correct them.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use tourbound_sdp::kernels::{pair_index, pairs};

const SWEEPS: usize = 3;
/// The projections between two searches for cuts,
/// and how many a search adds for each pair of items.
const CUTS_PER_PAIR: usize = 4;
const SEPARATION_PERIOD: usize = 10;
const LEAST_VIOLATION: f64 = 1e-3;
const LEAST_VARIANCE: f64 = 1e-6;

/// For each place, whether it is inside.
pub type Region = Vec<bool>;

/// For the items i, j and k: d_ij ≤ d_ik + d_jk, or for a perimeter d_ij + d_ik + d_jk ≤ 2.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cut {
    pub region: usize,
    pub items: [usize; 3],
    pub is_perimeter: bool,
}

impl Cut {
    /// For each side of the triangle: its ends and the third item, and its coefficient.
    pub fn sides(self) -> [([usize; 3], f64); 3] {
        let [i, j, k] = self.items;
        let sign = if self.is_perimeter { 1.0 } else { -1.0 };
        [([i, j, k], 1.0), ([i, k, j], sign), ([j, k, i], sign)]
    }

    /// Each pair with its coefficient, and the right side.
    fn inequality(self) -> ([(usize, f64); 3], f64) {
        (
            self.sides().map(|([u, v, _], sign)| (pair_index(u, v), sign)),
            if self.is_perimeter { 2.0 } else { 0.0 },
        )
    }
}

/// The weighted sum of the cuts: Σ price · (d - its region's mean) ≤ `limit`.
pub struct Prices {
    pub table: Vec<f64>,
    pub limit: f64,
}

/// The cuts in use. Tables of sums and prices have a row for each pair of items,
/// and a column for each region.
#[derive(Default)]
pub struct Cuts {
    items: usize,
    pub regions: Vec<Region>,
    /// With their multipliers.
    pub active: Vec<(Cut, f64)>,
    /// The share of the pairs of places that each region parts.
    pub means: Vec<f64>,
    /// How a price on one region moves the sums of each, if no probability is held at zero.
    gram: Vec<f64>,
    corrections: usize,
}

impl Cuts {
    pub fn new(items: usize, regions: Vec<Region>, mut active: Vec<(Cut, f64)>) -> Self {
        let both = |s: &Region, t: &Region| {
            2.0 * pairs(items).filter(|&(a, b)| s[a] != s[b] && t[a] != t[b]).count() as f64
        };
        let choices = (items * (items - 1)) as f64;
        let means: Vec<f64> = regions.iter().map(|region| both(region, region) / choices).collect();
        let count = regions.len();
        let covariance =
            |s: usize, t: usize| both(&regions[s], &regions[t]) - choices * means[s] * means[t];
        let gram = (0..count * count).map(|at| covariance(at / count, at % count)).collect();
        // A region with all places or none, or the like, gives nothing to cut with.
        active.retain(|(cut, _)| covariance(cut.region, cut.region) > LEAST_VARIANCE);
        Self { items, regions, active, means, gram, corrections: 0 }
    }

    pub fn prices(&self) -> Prices {
        let count = self.regions.len();
        let mut prices = Prices { table: vec![0.0; pair_index(0, self.items) * count], limit: 0.0 };
        for &(cut, multiplier) in &self.active {
            let (terms, limit) = cut.inequality();
            prices.limit += multiplier * limit;
            for (pair, sign) in terms {
                prices.table[pair * count + cut.region] += sign * multiplier;
                prices.limit -= sign * multiplier * self.means[cut.region];
            }
        }
        prices
    }

    /// Corrects the multipliers, given the sums after a projection with this step.
    pub fn correct(&mut self, mut sums: Vec<f64>, step: f64) {
        if self.corrections.is_multiple_of(SEPARATION_PERIOD) {
            self.separate(&sums);
        }
        self.corrections += 1;
        for _ in 0..SWEEPS {
            self.sweep(&mut sums, step);
        }
    }

    /// Moves each multiplier in turn until its cut is tight or it is zero.
    fn sweep(&mut self, sums: &mut [f64], step: f64) {
        let count = self.regions.len();
        for (cut, multiplier) in &mut self.active {
            let (terms, limit) = cut.inequality();
            let gram = &self.gram[cut.region * count..][..count];
            let excess = terms
                .iter()
                .map(|&(pair, sign)| sign * sums[pair * count + cut.region])
                .sum::<f64>()
                - limit;
            let change = (excess / (3.0 * gram[cut.region])).max(-step * *multiplier);
            *multiplier = (*multiplier + change / step).max(0.0);
            if change == 0.0 {
                continue;
            }
            for (pair, sign) in terms {
                for (sum, entry) in sums[pair * count..][..count].iter_mut().zip(gram) {
                    *sum -= sign * change * entry;
                }
            }
        }
    }

    /// Drops the cuts without a multiplier, and adds those that are violated most.
    fn separate(&mut self, sums: &[f64]) {
        self.active.retain(|&(_, multiplier)| multiplier > 0.0);
        let known: FxHashSet<Cut> = self.active.iter().map(|&(cut, _)| cut).collect();
        let count = self.regions.len();
        let mut found = Vec::new();

        for region in (0..count).filter(|&region| self.gram[region * (count + 1)] > LEAST_VARIANCE)
        {
            let d: Vec<f64> = sums.iter().skip(region).step_by(count).copied().collect();
            for (j, k) in pairs(self.items) {
                for i in 0..j {
                    let ij = d[pair_index(i, j)];
                    let ik = d[pair_index(i, k)];
                    let jk = d[pair_index(j, k)];
                    let excesses = [ij - ik - jk, ik - ij - jk, jk - ij - ik, ij + ik + jk - 2.0];
                    if let Some(kind) = excesses.iter().position(|&excess| excess > LEAST_VIOLATION)
                    {
                        let items = [[i, j, k], [i, k, j], [j, k, i], [i, j, k]][kind];
                        found
                            .push((excesses[kind], Cut { region, items, is_perimeter: kind == 3 }));
                    }
                }
            }
        }
        found.retain(|(_, cut)| !known.contains(cut));
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.active.extend(
            found
                .into_iter()
                .take(CUTS_PER_PAIR * pair_index(0, self.items))
                .map(|(_, cut)| (cut, 0.0)),
        );
    }
}
