//! The sets of places that the distances are made of, on which regional cuts pay.
//!
//! Distances on a grid are a sum of cut metrics, one for each line between two rows or columns, and
//! those in the plane or among clusters nearly so. Matching pursuit finds the few sets whose cut
//! metrics fit a matrix best.

use rustc_hash::FxHashSet;

use tourbound_model::{Placed, Qap};
use tourbound_sdp::kernels::pairs;

use super::lifted::Region;

/// A matrix counts as distances if half as many regions as places leave no more than
/// this share of its variance.
const UNEXPLAINED: f64 = 0.2;
/// The search ends once this share is left.
const ENOUGH: f64 = 1e-4;
/// A region goes if its weight is under this share of the largest.
const LEAST_WEIGHT: f64 = 0.01;
const REFITS: usize = 30;
const FEWEST_PLACES: usize = 8;

#[derive(Clone, Default)]
pub struct Regions {
    /// Whether the first matrix is the distances, so that they are sets of items.
    pub are_of_items: bool,
    pub sets: Vec<Region>,
}

impl Regions {
    /// There are none if neither matrix looks like distances.
    pub fn of(qap: &Qap) -> Self {
        if qap.size() < FEWEST_PLACES {
            return Self::default();
        }
        let [of_items, of_places] = [&qap.a, &qap.b].map(|matrix| Fit::of(matrix, qap.size()));
        let are_of_items = of_items.unexplained < of_places.unexplained;
        let Fit { sets, unexplained } = if are_of_items { of_items } else { of_places };
        if unexplained <= UNEXPLAINED { Self { are_of_items, sets } } else { Self::default() }
    }

    /// The same sets among what is free, in the same order.
    pub fn rest(&self, qap: &Qap, fixed: &[Placed]) -> Self {
        let free = &qap.free(fixed)[usize::from(!self.are_of_items)];
        let sets = self.sets.iter().map(|set| free.iter().map(|&member| set[member]).collect());
        Self { sets: sets.collect(), ..*self }
    }
}

struct Fit {
    sets: Vec<Region>,
    unexplained: f64,
}

/// A region with its centred cut metric, and the weight of that in the fit.
struct Atom {
    region: Region,
    metric: Vec<f64>,
    weight: f64,
}

impl Fit {
    fn of(matrix: &[f64], n: usize) -> Self {
        let largest = matrix.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
        let distance = |a: usize, b: usize| {
            if a == b {
                f64::NEG_INFINITY
            } else {
                (matrix[a * n + b] + matrix[b * n + a]) / largest
            }
        };
        let mut left = centred(n, distance);
        let mut atoms = Vec::<Atom>::new();
        let variance = dot(&left, &left);
        let candidates = candidates(n, distance);
        let most = n / 2;
        for _ in 0..2 * most {
            if atoms.len() >= most || dot(&left, &left) <= ENOUGH * variance {
                break;
            }
            let fits = candidates.iter().map(|region| (agreement(region, &left), region));
            let Some((_, region)) = fits.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            if atoms.iter().all(|atom| atom.region != *region) {
                let metric = centred(n, |a, b| f64::from(region[a] != region[b]));
                atoms.push(Atom { region: region.clone(), metric, weight: 0.0 });
            }
            refit(&mut atoms, &mut left);
            atoms.retain(|atom| atom.weight > 0.0);
        }
        let heaviest = atoms.iter().map(|atom| atom.weight).fold(0.0, f64::max);
        let sets = atoms
            .into_iter()
            .filter(|atom| atom.weight >= LEAST_WEIGHT * heaviest)
            .map(|atom| atom.region);
        Self {
            sets: sets.collect(),
            unexplained: if variance > 1e-20 { dot(&left, &left) / variance } else { 1.0 },
        }
    }
}

/// The places that are nearer to one place than to another, and those nearest to one.
/// None has place 0.
fn candidates(n: usize, distance: impl Fn(usize, usize) -> f64) -> Vec<Region> {
    let mut all = Vec::new();
    let mut seen = FxHashSet::default();
    for (a, b) in pairs(n).flat_map(|(a, b)| [(a, b), (b, a)]) {
        let half: Region = (0..n).map(|c| distance(c, a) < distance(c, b)).collect();
        let ball: Region = (0..n).map(|c| distance(c, a) <= distance(b, a)).collect();
        for set in [half, ball] {
            let region: Region = set.iter().map(|&is_inside| is_inside != set[0]).collect();
            let size = region.iter().filter(|&&is_inside| is_inside).count();
            if size.min(n - size) >= 2 && seen.insert(region.clone()) {
                all.push(region);
            }
        }
    }
    all
}

/// A symmetric matrix less its best fit by u_a + u_b, which would be a linear cost.
/// The diagonal is left out.
fn centred(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let sums: Vec<f64> =
        (0..n).map(|a| (0..n).filter(|&b| b != a).map(|b| entry(a, b)).sum()).collect();
    let overall = sums.iter().sum::<f64>() / (n - 1) as f64;
    let left = |a: usize, b: usize| {
        if a == b { 0.0 } else { entry(a, b) - (sums[a] + sums[b] - overall) / (n - 2) as f64 }
    };
    (0..n * n).map(|at| left(at / n, at % n)).collect()
}

/// In proportion to the inner product of a centred matrix with a region's centred cut
/// metric of length 1.
fn agreement(region: &Region, left: &[f64]) -> f64 {
    let n = region.len();
    let size = region.iter().filter(|&&is_inside| is_inside).count();
    // The rows add up to zero, so what crosses the cut is minus what stays on either side.
    let side: Vec<usize> = (0..n).filter(|&a| region[a] == (2 * size < n)).collect();
    let within: f64 = pairs(side.len()).map(|(u, v)| left[side[v] * n + side[u]]).sum();
    -within / ((size * (size - 1) * (n - size) * (n - size - 1)) as f64).sqrt()
}

/// Nonnegative least squares, by one weight at a time.
fn refit(atoms: &mut [Atom], left: &mut [f64]) {
    for _ in 0..REFITS {
        for Atom { metric, weight, .. } in atoms.iter_mut().rev() {
            let change = (dot(metric, left) / dot(metric, metric)).max(-*weight);
            *weight += change;
            for (left, entry) in left.iter_mut().zip(metric) {
                *left -= change * *entry;
            }
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    faer::ColRef::from_slice(a).transpose() * faer::ColRef::from_slice(b)
}
