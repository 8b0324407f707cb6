//! From floating-point duals to the integers of a certificate.

use tourbound_check::proof::{Grid, Intervals, MAX_SHIFT, Multipliers, WeightedSubtour};

use tourbound_sdp::splitting::Term;

use crate::cuts::Order;

/// The checker takes terms of up to 2^96 units.
const MOST_UNITS_A_TERM: f64 = (1u128 << 92) as f64;

/// Rounds to the nearest point of a grid. A bad value only weakens the bound: casts saturate.
#[derive(Clone, Copy)]
pub(super) struct Rounding(pub Grid);

/// The finest grid on which numbers up to `magnitude` take at most 60 bits.
fn finest_grid(magnitude: f64) -> Grid {
    Grid::new((60 - libm::frexp(magnitude).1).clamp(-MAX_SHIFT, MAX_SHIFT))
        .expect("the shift is in range")
}

impl Rounding {
    pub fn fitting(values: impl Iterator<Item = f64>) -> Self {
        Self(finest_grid(values.map(f64::abs).filter(|size| size.is_finite()).fold(0.0, f64::max)))
    }

    /// The same, but with no more digits than it takes to tell steps of this size apart.
    pub fn no_finer_than(self, step: f64) -> Self {
        let coarse = finest_grid(step * 2f64.powi(59));
        if coarse.shift < self.0.shift { Self(coarse) } else { self }
    }

    /// The same, but coarse enough for the checker to hold a term of this size.
    pub fn holding(self, largest: f64) -> Self {
        if largest > 0.0 { self.no_finer_than(largest / MOST_UNITS_A_TERM) } else { self }
    }

    pub fn integer(self, value: f64) -> i64 {
        (value * self.0.scale).round() as i64
    }

    pub fn integers(self, values: &[f64]) -> Vec<i64> {
        values.iter().map(|&value| self.integer(value)).collect()
    }

    /// A certificate with these potentials and nothing else yet.
    pub fn multipliers(self, potentials: &[f64]) -> Multipliers {
        Multipliers {
            shift: self.0.shift,
            potentials: self.integers(potentials),
            ..Multipliers::default()
        }
    }

    /// Adds the subtour cuts with a positive multiplier to a certificate.
    pub fn attach<'s>(
        self,
        to: &mut Multipliers,
        order: &Order,
        cuts: impl Iterator<Item = (&'s Intervals, f64)>,
    ) {
        let cuts =
            cuts.map(|(set, multiplier)| (set, self.integer(multiplier))).filter(|cut| cut.1 > 0);
        to.cuts = cuts
            .map(|(set, multiplier)| WeightedSubtour { multiplier, intervals: set.clone() })
            .collect();
        if !to.cuts.is_empty() {
            to.order = order.vertices();
        }
    }

    /// An entry of a factor G, so that G Gᵀ is on the grid.
    pub fn root(self, value: f64) -> i32 {
        (value * self.0.scale.sqrt()).round() as i32
    }

    pub fn roots(self, values: &[f64]) -> Vec<i32> {
        let scale = self.0.scale.sqrt();
        values.iter().map(|&value| (value * scale + 0.5f64.copysign(value)) as i32).collect()
    }

    /// The factor of Σ weight · vector vectorᵀ, over the terms of positive weight.
    pub fn factor(self, order: usize, terms: &[Term]) -> Vec<Vec<i32>> {
        let columns: Vec<(f64, &Vec<f64>)> = terms
            .iter()
            .filter(|term| term.weight > 0.0)
            .map(|term| (term.weight.sqrt(), &term.vector))
            .collect();
        (0..order)
            .map(|u| columns.iter().map(|(length, vector)| self.root(length * vector[u])).collect())
            .collect()
    }
}
