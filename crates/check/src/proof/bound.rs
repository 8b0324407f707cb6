//! A bound, and what it says of a solution.

use tourbound_model::exact::{Exact, exactly, round_down, round_up};
use tourbound_model::{Instance, Method, Qap, Result};

/// A lower bound that the checker derived.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The relaxation that the certificate belongs to.
    pub method: Method,
    /// The exact bound, rounded towards minus infinity.
    pub value: f64,
    /// The exact bound rounded up, if every weight is an integer.
    pub integer: Option<f64>,
    #[doc(hidden)]
    pub exact: Exact,
    pub(super) is_infeasible: bool,
    #[doc(hidden)]
    pub has_tree_cut: bool,
}

impl Bound {
    pub(super) fn new(method: Method, exact: Exact, integral: bool) -> Self {
        let integer = integral.then(|| round_down(&exact.ceil().into()));
        Self { method, value: round_down(&exact), integer, exact, is_infeasible: false, has_tree_cut: false }
    }

    /// Whether it is past the length that any route could have, and so proves that there is none.
    pub fn proves_infeasible(&self) -> bool {
        self.is_infeasible
    }

    /// The strongest form: the integer bound if there is one.
    pub fn best(&self) -> f64 {
        self.integer.unwrap_or(self.value)
    }

    /// The same without rounding.
    #[doc(hidden)]
    pub fn strongest(&self) -> Exact {
        if self.integer.is_some() { self.exact.ceil().into() } else { self.exact.clone() }
    }

    /// The most by which a solution of this cost can exceed the optimum, as a fraction of it, rounded up.
    /// `None` if the bound is not positive and does not meet the cost.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        cost.is_finite().then(|| self.judge(exactly(cost)))?.gap
    }

    /// What the bound says of a route of the instance that it was derived for.
    pub fn judge_tour(&self, instance: &Instance, tour: &[usize]) -> Result<Verdict> {
        instance.exact_length(tour).map(|length| self.judge(length))
    }

    /// What the bound says of an assignment of the problem that it was derived for.
    pub fn judge_assignment(&self, qap: &Qap, assignment: &[usize]) -> Result<Verdict> {
        qap.exact_cost(assignment).map(|cost| self.judge(cost))
    }

    fn judge(&self, exact_cost: Exact) -> Verdict {
        let bound = self.strongest();
        let excess = (&exact_cost - &bound).max(Exact::ZERO);
        let size = bound.clone().max(-&bound);
        let is_optimal =
            excess == Exact::ZERO || (self.integer.is_none() && &excess * Exact::from(1_000_000_000) <= size);
        let gap =
            if excess == Exact::ZERO { Some(0.0) } else { (bound > Exact::ZERO).then(|| round_up(&(&excess / bound))) };
        Verdict { cost: round_up(&exact_cost), gap: gap.filter(|gap| gap.is_finite()), is_optimal, exact_cost, excess }
    }
}

/// A solution beside a bound. It all comes from one exact computation, and is rounded up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The length of the tour, or the cost of the assignment.
    pub cost: f64,
    /// See [`Bound::gap`].
    pub gap: Option<f64>,
    /// Whether the bound meets the cost: exactly so for integer data, and up to a gap of 1e-9 otherwise.
    pub is_optimal: bool,
    #[doc(hidden)]
    pub exact_cost: Exact,
    /// The cost less the bound.
    #[doc(hidden)]
    pub excess: Exact,
}
