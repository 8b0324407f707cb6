//! A bound, and what it says of a solution.

use tourbound_model::exact::{Exact, exactly, round_down, round_up};
use tourbound_model::{Instance, Method, Qap, Result};

/// A bound that the checker derived. It is a lower bound, unless the problem is to maximise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The relaxation that the certificate belongs to.
    pub method: Method,
    /// The exact bound, rounded to its safe side.
    pub value: f64,
    /// The exact bound rounded to the nearest cost that is possible, if every weight is an integer.
    pub integer: Option<f64>,
    /// On the sum that is to be least, and so minus an upper bound.
    #[doc(hidden)]
    pub exact: Exact,
    is_upper: bool,
    /// If the weights are decimals: the bound rounded up to their places.
    decimal: Option<Exact>,
    is_infeasible: bool,
    #[doc(hidden)]
    pub has_tree_cut: bool,
}

impl Bound {
    pub(super) fn new(method: Method, exact: Exact, integral: bool) -> Self {
        let integer = integral.then(|| round_down(&exact.ceil().into()));
        Self {
            method,
            value: round_down(&exact),
            integer,
            exact,
            is_upper: false,
            decimal: None,
            is_infeasible: false,
            has_tree_cut: false,
        }
    }

    /// A bound on the sums of an instance's doubles, with what follows for its routes.
    pub(super) fn on_routes(instance: &Instance, method: Method, exact: Exact, is_infeasible: bool) -> Self {
        let bound = Self { is_infeasible, ..Self::new(method, exact, instance.is_integral()) };
        let Some(decimals) = instance.decimals().filter(|_| !instance.is_integral()) else { return bound };
        let decimal = decimals.round_up(&bound.exact, instance.cities());
        // A tree's bound is rounded up, as for integers. That of a relaxation stays near the relaxation's value.
        let value =
            if method == Method::BranchAndCut { round_down(&decimal) } else { round_down(&decimal).min(bound.value) };
        Self { value, decimal: Some(decimal), ..bound }
    }

    /// The same as its user states the problem: for a maximum, an upper bound.
    #[doc(hidden)]
    #[must_use]
    pub fn as_stated(self, qap: &Qap) -> Self {
        let stated = |value: f64| qap.form.sign() * value + 0.0;
        Self { value: stated(self.value), integer: self.integer.map(stated), is_upper: qap.is_maximised(), ..self }
    }

    /// Whether it is an upper bound.
    pub fn is_upper(&self) -> bool {
        self.is_upper
    }

    /// From a cost as it is stated to the sum that is to be least, and back.
    fn signed(&self, value: f64) -> f64 {
        if self.is_upper { 0.0 - value } else { value }
    }

    /// The most that a certificate may claim: the bound on the sums of the doubles.
    #[doc(hidden)]
    pub fn claim(&self) -> f64 {
        round_down(&self.exact)
    }

    /// The relative gap that `optimal` leaves open in a verdict, if it is optimal and no exact answer.
    #[doc(hidden)]
    pub fn optimal_within(&self, verdict: &Verdict) -> Option<f64> {
        let is_exact = self.integer.is_some() || (self.decimal.is_some() && verdict.excess == Exact::ZERO);
        (verdict.is_optimal && !is_exact).then_some(1e-9)
    }

    /// Whether it is past the length that any route could have, and so proves that there is none.
    pub fn proves_infeasible(&self) -> bool {
        self.is_infeasible
    }

    /// The strongest form: rounded up to an integer, or to the decimal places of the weights.
    pub fn best(&self) -> f64 {
        self.signed(round_down(&self.strongest()))
    }

    /// The same without rounding.
    #[doc(hidden)]
    pub fn strongest(&self) -> Exact {
        match &self.decimal {
            Some(decimal) => decimal.clone(),
            None if self.integer.is_some() => self.exact.ceil().into(),
            None => self.exact.clone(),
        }
    }

    /// The most by which a solution of this cost can exceed the optimum, as a fraction of it, rounded up.
    /// For a maximum, the most by which it can fall short.
    /// `None` if the bound is not positive and does not meet the cost.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        cost.is_finite().then(|| self.judge(exactly(self.signed(cost))))?.gap
    }

    /// What the bound says of a route of the instance that it was derived for.
    pub fn judge_tour(&self, instance: &Instance, tour: &[usize]) -> Result<Verdict> {
        let length = instance.true_length(tour)?;
        Ok(Verdict { cost: instance.rounded(&length), ..self.judge(length) })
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
        let has_ratio = if self.is_upper { exact_cost <= Exact::ZERO } else { bound > Exact::ZERO };
        let gap = if excess == Exact::ZERO { Some(0.0) } else { has_ratio.then(|| round_up(&(&excess / size))) };
        let (cost, gap) = (self.signed(round_up(&exact_cost)), gap.filter(|gap| gap.is_finite()));
        Verdict { cost, gap, is_optimal, exact_cost, excess, is_maximum: self.is_upper }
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
    /// Whether the problem is to maximise. The next two are then of minus the cost.
    #[doc(hidden)]
    pub is_maximum: bool,
    #[doc(hidden)]
    pub exact_cost: Exact,
    /// The cost less the bound.
    #[doc(hidden)]
    pub excess: Exact,
}
