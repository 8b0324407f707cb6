//! A bound, and what it says of a solution.

use tourbound_model::exact::{Exact, exactly, round_down, round_up};
use tourbound_model::numbers::value;
use tourbound_model::{Instance, Method, Objective, Precision, Qap, Result, SchemeProblem, Step};

/// Where no bound can meet a length exactly, this relative gap counts as optimal.
const OPTIMAL_WITHIN: f64 = 1e-9;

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
    /// On the sum of the doubles that is to be least, and so minus an upper bound.
    #[doc(hidden)]
    pub exact: Exact,
    /// The same on the true lengths or costs, rounded up to their step.
    strongest: Exact,
    precision: Precision,
    is_upper: bool,
    is_infeasible: bool,
    #[doc(hidden)]
    pub has_tree_cut: bool,
}

impl Bound {
    /// `lifted` is what `exact` proves of the doubles of the problem as it was stated.
    fn new(method: Method, exact: Exact, lifted: &Exact, precision: Precision) -> Self {
        let strongest = precision.true_bound(lifted);
        // Branch and cut stops a step short of a length. Any other bound stays what was derived.
        let is_rounded = method == Method::BranchAndCut && !precision.is_integral();
        let shown = if is_rounded { &strongest } else { lifted.min(&strongest) };
        Self {
            method,
            value: round_down(shown),
            integer: precision.is_integral().then(|| round_down(&strongest)),
            exact,
            strongest,
            precision,
            is_upper: false,
            is_infeasible: false,
            has_tree_cut: false,
        }
    }

    /// A bound on the sums of an instance's doubles, with what follows for its routes.
    pub(super) fn on_routes(
        instance: &Instance,
        method: Method,
        exact: Exact,
        is_infeasible: bool,
    ) -> Self {
        let is_on_prize = instance.objective() == Objective::Prize;
        let is_on_weights = !is_on_prize && !instance.objective().is_time();
        let lifted = if is_on_weights { instance.lift_bound(&exact) } else { exact.clone() };
        let bound = Self::new(method, exact, &lifted, instance.problem().cost_precision());
        Self { is_infeasible, ..if is_on_prize { bound.negated() } else { bound } }
    }

    pub(super) fn on_assignments(qap: &Qap, method: Method, exact: Exact) -> Self {
        Self::new(method, exact.clone(), &exact, qap.precision())
    }

    /// Past the cost that any permutation could have, it proves that none meets the cuts.
    pub(super) fn in_scheme(problem: &SchemeProblem, exact: Exact) -> Self {
        let is_infeasible = exact > exactly(problem.ceiling());
        Self {
            is_infeasible,
            ..Self::new(Method::Scheme, exact.clone(), &exact, problem.precision())
        }
    }

    /// The same as its user states the problem: for a maximum, an upper bound.
    #[doc(hidden)]
    #[must_use]
    pub fn as_stated(self, qap: &Qap) -> Self {
        if qap.is_maximised() { self.negated() } else { self }
    }

    fn negated(self) -> Self {
        let integer = self.integer.map(|integer| 0.0 - integer);
        Self { value: 0.0 - self.value, integer, is_upper: true, ..self }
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

    /// Whether it is past the length that any route could have, and so proves that there is none.
    pub fn proves_infeasible(&self) -> bool {
        self.is_infeasible
    }

    /// The strongest form: rounded up to an integer, or to the decimal places of the weights.
    pub fn best(&self) -> f64 {
        self.signed(round_down(&self.strongest))
    }

    /// The same without rounding, on the sum that is to be least.
    #[doc(hidden)]
    pub fn strongest(&self) -> &Exact {
        &self.strongest
    }

    /// The most by which a solution of this cost can exceed the optimum, as a fraction of it,
    /// rounded up. For a maximum, the most by which it can fall short.
    /// `None` if the bound is not positive and does not meet the cost.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        if !cost.is_finite() {
            return None;
        }
        self.judge(value(self.signed(cost))).gap
    }

    /// What the bound says of a route of the instance that it was derived for.
    pub fn judge_tour(&self, instance: &Instance, tour: &[usize]) -> Result<Verdict> {
        Ok(self.judge(instance.problem().true_cost(tour)?))
    }

    /// What the bound says of an assignment of the problem that it was derived for.
    pub fn judge_assignment(&self, qap: &Qap, assignment: &[usize]) -> Result<Verdict> {
        Ok(self.judge(qap.true_cost(assignment)?))
    }

    fn judge(&self, exact_cost: Exact) -> Verdict {
        let excess = (&exact_cost - &self.strongest).max(Exact::ZERO);
        let size = self.strongest.clone().max(-&self.strongest);
        let is_exact = excess == Exact::ZERO;
        let is_near =
            !self.precision.tells_apart(&exact_cost) && excess <= &size * value(OPTIMAL_WITHIN);
        let has_ratio =
            if self.is_upper { exact_cost <= Exact::ZERO } else { self.strongest > Exact::ZERO };
        let gap = if is_exact { Some(0.0) } else { has_ratio.then(|| round_up(&(&excess / size))) };
        let is_approximate = if is_exact { self.precision.step == Step::Real } else { is_near };
        Verdict {
            cost: self.signed(self.precision.double_of(&exact_cost)),
            gap: gap.filter(|gap| gap.is_finite()),
            is_optimal: is_exact || is_near,
            optimal_within: is_approximate.then_some(OPTIMAL_WITHIN),
            is_maximum: self.is_upper,
            exact_cost,
            excess,
        }
    }
}

/// A solution beside a bound. It all comes from one exact computation, and is rounded up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The length, prize, cost or time of the tour, as its objective is, or the cost of the assignment.
    pub cost: f64,
    /// See [`Bound::gap`].
    pub gap: Option<f64>,
    /// Whether the bound meets the cost: exactly so for integers and decimals, and up to a gap of
    /// 1e-9 otherwise.
    pub is_optimal: bool,
    /// That gap, if the solution is optimal and the data allow no more.
    #[doc(hidden)]
    pub optimal_within: Option<f64>,
    /// Whether the problem is to maximise. The next two are then of minus the cost.
    #[doc(hidden)]
    pub is_maximum: bool,
    #[doc(hidden)]
    pub exact_cost: Exact,
    /// The cost less the bound.
    #[doc(hidden)]
    pub excess: Exact,
}

#[cfg(test)]
mod tests {
    use tourbound_model::{Metric, Minimise, Window};

    use super::*;

    #[test]
    fn only_a_bound_on_weights_is_lifted_to_the_roads() {
        let points = Instance::from_points([[0.0, 0.0], [1.0, 1.0], [3.0, 0.0]], Metric::Euclidean);
        let walks = points.unwrap().with_revisits().unwrap();
        let bound = |instance: &Instance, sum| {
            Bound::on_routes(instance, Method::BranchAndCut, exactly(sum), true)
        };
        let by_length = bound(&walks, 5.0);
        assert!(by_length.value < 5.0 && !by_length.is_upper() && by_length.proves_infeasible());

        let by_prize = bound(&walks.clone().with_budget(vec![Some(2.0); 3], 1.0).unwrap(), -4.0);
        assert_eq!((by_prize.value, by_prize.integer, by_prize.is_upper()), (4.0, Some(4.0), true));
        assert_eq!(by_prize.gap(3.0), Some(0.25));
        assert_eq!(by_prize.judge(exactly(-4.0)).optimal_within, None);
        let timed = walks.with_windows(vec![Window::new(-9.0, 9.0); 3], None).unwrap();
        assert_eq!(bound(&timed.with_minimise(Minimise::Return).unwrap(), -5.0).value, -5.0);
    }
}
