//! What a tree has to prove at each of its leaves.

use tourbound_model::exact::Exact;

use super::grid::Grid;

/// The cost of the best solution known. A bound that reaches it settles a node.
#[derive(Clone)]
pub struct Target {
    pub cost: Exact,
    /// Whether all costs are integers, so that bounds round up.
    pub is_integral: bool,
}

impl Target {
    /// What a bound proves, no further than the target.
    pub fn proved_by(&self, bound: Exact) -> Exact {
        (if self.is_integral { bound.ceil().into() } else { bound }).min(self.cost.clone())
    }

    /// The least number of units that reaches it, if 128 bits hold that.
    pub fn units(&self, grid: Grid) -> Option<i128> {
        self.units_beyond(&Exact::ZERO, grid)
    }

    /// The same for a bound that has yet to be lowered by an allowance.
    pub(super) fn units_beyond(&self, allowance: &Exact, grid: Grid) -> Option<i128> {
        if self.is_integral {
            return grid.units_above(&(Exact::from(self.cost.ceil()) - Exact::ONE + allowance));
        }
        i128::try_from(((&self.cost + allowance) / grid.value(1)).ceil()).ok()
    }
}
