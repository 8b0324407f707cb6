//! A column or a slack: its bounds, its costs and its part in the basis.

/// A row without an upper bound gets one this far above its lower bound,
/// which no row of a tour comes near.
const OPEN_RANGE: f64 = 1e5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BasisStatus {
    Basic,
    AtLower,
    AtUpper,
}

/// What a basis says of one variable.
#[derive(Clone, Copy)]
pub struct BasisEntry {
    pub(crate) status: BasisStatus,
    /// The steepest-edge weight, if it is basic.
    pub(crate) edge_weight: f32,
}

impl BasisEntry {
    pub(crate) fn new(status: BasisStatus) -> Self {
        Self { status, edge_weight: 1.0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    /// The cost that the simplex method works with, and the one that it was given.
    pub cost: f64,
    pub true_cost: f64,
    pub perturbation: f32,
    pub basis: BasisEntry,
}

impl Variable {
    pub fn new(
        [lower, upper]: [f64; 2],
        true_cost: f64,
        perturbation: f32,
        status: BasisStatus,
    ) -> Self {
        let upper = upper.min(lower + OPEN_RANGE);
        let cost = true_cost + f64::from(perturbation);
        Self {
            lower,
            upper,
            value: lower,
            cost,
            true_cost,
            perturbation,
            basis: BasisEntry::new(status),
        }
    }

    pub fn is_basic(&self) -> bool {
        self.basis.status == BasisStatus::Basic
    }

    /// The way in which it can leave its bound: +1, -1, or 0 if it is basic or fixed.
    pub fn direction(&self) -> f64 {
        match self.basis.status {
            BasisStatus::AtLower if self.lower < self.upper => 1.0,
            BasisStatus::AtUpper if self.lower < self.upper => -1.0,
            _ => 0.0,
        }
    }

    pub fn move_to_bound(&mut self, is_upper: bool) {
        self.value = if is_upper { self.upper } else { self.lower };
        self.basis.status = if is_upper { BasisStatus::AtUpper } else { BasisStatus::AtLower };
    }
}
