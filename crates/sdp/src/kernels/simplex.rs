//! Many weighted projections on the simplex at once, one to a lane, without sorting.

use faer::{MatMut, MatRef};
use pulp::Simd;

use super::dense::Dense;
use super::simd::{Aligned, Pack, Real, offsets, vectorised};

/// The number of simplices that are stored together.
pub const TILE: usize = 32;
const MAX_NEWTON_STEPS: usize = 40;

/// A tile of simplices: a row for each, and a column for each of its choices.
pub struct Simplices<T> {
    /// A linear score q on the way in, and probabilities on the way out.
    values: Dense<T>,
    /// Infinite for a choice that is not allowed.
    costs: Dense<T>,
    /// Each simplex's τ, from which the next projection starts.
    thresholds: Aligned<T>,
    /// What each simplex adds up to. It is 1 until `stretch`.
    totals: Aligned<T>,
    used: usize,
}

impl<T: Real> Simplices<T> {
    /// Tiles for `count` simplices, given the cost of each choice in each.
    pub fn tiles(count: usize, choices: usize, cost: impl Fn(usize, usize) -> f64) -> Vec<Self> {
        let tile = |first: usize| Self {
            values: Dense::zeros(TILE, choices),
            costs: Dense::from_fn(TILE, choices, |row, k| {
                if first + row < count { cost(first + row, k) } else { 0.0 }
            }),
            thresholds: Aligned::zeros(TILE),
            totals: Aligned::converted(&[1.0; TILE]),
            used: TILE.min(count - first),
        };
        (0..count).step_by(TILE).map(tile).collect()
    }

    pub fn view(&self) -> MatRef<'_, T> {
        self.values.view()
    }

    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        self.values.view_mut()
    }

    /// Multiplies the values of each simplex by a factor from now on, and keeps what they cost.
    pub fn stretch(&mut self, factors: &[T]) {
        for (total, &factor) in self.totals.iter_mut().zip(factors) {
            *total *= factor;
        }
        for column in self.costs.values_mut().chunks_exact_mut(TILE) {
            for (cost, factor) in column.iter_mut().zip(factors) {
                *cost = T::of(cost.wide() / factor.wide());
            }
        }
    }

    /// One choice's share of each simplex.
    pub fn shares(&self, k: usize) -> impl Iterator<Item = f64> {
        self.choice(k)
            .iter()
            .zip(self.totals.iter())
            .map(|(value, total)| value.wide() / total.wide())
    }

    pub fn clear(&mut self) {
        self.values.values_mut().fill(T::ZERO);
    }

    /// One choice's value in each simplex.
    pub fn choice(&self, k: usize) -> &[T] {
        &self.values.column(k)[..self.used]
    }

    pub fn choice_mut(&mut self, k: usize) -> &mut [T] {
        &mut self.values.column_mut(k)[..self.used]
    }

    /// Replaces the scores q by the p in the simplex with the least Σ p²/(2 gain) -
    /// (q - step·cost) p.
    ///
    /// That is p = gain · max(0, q - step·cost - τ), and Newton's method finds τ: Σ p is convex and
    /// piecewise linear in it, so a step that leaves the slope unchanged has hit the root.
    pub fn project(&mut self, step: f64, gains: &[T]) {
        vectorised!(|simd| self.project_with(simd, step, gains));
        if self.used < TILE {
            for column in self.values.values_mut().chunks_exact_mut(TILE) {
                column[self.used..].fill(T::ZERO);
            }
        }
    }

    /// Two packs go together, so that one works while the other waits.
    #[inline(always)]
    fn project_with<S: Simd>(&mut self, simd: S, step: f64, gains: &[T]) {
        let values = self.values.values_mut().as_chunks_mut::<TILE>().0;
        let costs = self.costs.values();
        let zero = Pack::splat(simd, T::ZERO);
        let lanes = Pack::<T, S>::LANES;
        let back = Pack::splat(simd, T::of(-step));
        for at in (0..TILE / (2 * lanes)).map(|pair| [2 * pair * lanes, (2 * pair + 1) * lanes]) {
            let mut top = [Pack::splat(simd, T::of(f64::NEG_INFINITY)); 2];
            for (column, cost) in values.iter_mut().zip(costs.chunks_exact(TILE)) {
                for k in 0..2 {
                    let score = Pack::load(simd, cost, at[k])
                        .mul_add(back, Pack::load(simd, column, at[k]));
                    score.store(column, at[k]);
                    top[k] = top[k].max(score);
                }
            }
            // Measured from the top score, τ is small and negative, and keeps its digits.
            let mut threshold = Pack::load_panel::<2>(simd, &self.thresholds, at[0]);
            for threshold in &mut threshold {
                *threshold =
                    threshold.where_positive(zero - *threshold) - Pack::splat(simd, T::of(1e-20));
            }
            let mut last_slope = [zero; 2];
            for _ in 0..MAX_NEWTON_STEPS {
                let mut mass = [zero; 2];
                let mut slope = [zero; 2];
                let mut change = zero;
                for (column, &gain) in values.iter().zip(gains) {
                    for k in 0..2 {
                        let excess = Pack::load(simd, column, at[k]) - top[k] - threshold[k];
                        mass[k] = excess.max(zero).mul_add(Pack::splat(simd, gain), mass[k]);
                        slope[k] = slope[k] + Pack::splat(simd, gain).where_positive(excess);
                    }
                }
                for k in 0..2 {
                    threshold[k] =
                        threshold[k] + (mass[k] - Pack::load(simd, &self.totals, at[k])) / slope[k];
                    change = (slope[k] - last_slope[k]).mul_add(slope[k] - last_slope[k], change);
                }
                if change.sum() == 0.0 {
                    break;
                }
                last_slope = slope;
            }
            Pack::store_panel(threshold, &mut self.thresholds, at[0]);
            for (column, &gain) in values.iter_mut().zip(gains) {
                for k in 0..2 {
                    let excess = Pack::load(simd, column, at[k]) - top[k] - threshold[k];
                    (excess.max(zero) * Pack::splat(simd, gain)).store(column, at[k]);
                }
            }
        }
    }

    /// One choice's cost - q in each simplex.
    pub fn reduced_costs(&self, k: usize) -> impl Iterator<Item = f64> {
        self.choice(k)
            .iter()
            .zip(self.costs.column(k))
            .map(|(score, cost)| cost.wide() - score.wide())
    }

    /// Σ cost · p, after a projection.
    pub fn cost(&self) -> f64 {
        let values = self.values.values();
        let costs = self.costs.values();
        vectorised!(|simd| {
            let mut total = Pack::splat(simd, T::ZERO);
            for at in offsets(simd, values) {
                let p = Pack::load(simd, values, at);
                total = Pack::load(simd, costs, at).where_positive(p.abs()).mul_add(p, total);
            }
            total.sum()
        })
    }

    /// The sum over the simplices of their least cost - q.
    pub fn least(&self) -> f64 {
        let values = self.values.values();
        let costs = self.costs.values();
        let mut best = [T::ZERO; TILE];
        vectorised!(|simd| {
            for at in offsets(simd, &best) {
                let mut top = Pack::splat(simd, T::of(f64::NEG_INFINITY));
                for (column, cost) in values.chunks_exact(TILE).zip(costs.chunks_exact(TILE)) {
                    top = top.max(Pack::load(simd, column, at) - Pack::load(simd, cost, at));
                }
                top.store(&mut best, at);
            }
        });
        -best[..self.used]
            .iter()
            .zip(self.totals.iter())
            .map(|(gain, total)| gain.wide() * total.wide())
            .sum::<f64>()
    }
}
