//! A bound, and what it says of a solution.

use serde::{Serialize, Serializer};

use super::Method;
use super::exact::{Exact, round_down, sum_of_products};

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
    pub(crate) exact: Exact,
    pub(super) is_infeasible: bool,
}

impl Bound {
    pub(crate) fn new(method: Method, exact: Exact, integral: bool) -> Self {
        let integer = integral.then(|| round_down(&exact.ceil().into()));
        Self { method, value: round_down(&exact), integer, exact, is_infeasible: false }
    }

    /// Whether it is past the length that any route could have, and so proves that there is none.
    pub fn proves_infeasible(&self) -> bool {
        self.is_infeasible
    }

    /// The strongest form: the integer bound if there is one.
    pub fn best(&self) -> f64 {
        self.integer.unwrap_or(self.value)
    }

    /// The most by which a solution of this cost can exceed the optimum, as a fraction of it.
    /// `None` if the bound is not positive and does not meet the cost.
    pub fn gap(&self, cost: f64) -> Option<f64> {
        let bound = self.best();
        if cost <= bound { Some(0.0) } else { (bound > 0.0 && cost.is_finite()).then(|| (cost - bound) / bound) }
    }

    /// Whether a solution whose cost is this sum of products is optimal: exactly so for integer
    /// data, and up to a gap of 1e-9 otherwise.
    pub(crate) fn meets(&self, cost: impl Iterator<Item = (f64, f64)>) -> bool {
        let cost = sum_of_products(cost);
        let excess = round_down(&(&cost - &self.exact));
        match self.integer {
            Some(_) => excess < 1.0,
            None => excess <= 1e-9 * self.value.abs(),
        }
    }
}

/// A number that serialises without a fraction if it has none.
pub(crate) struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.fract() == 0.0 && self.0.abs() < 9e18 {
            serializer.serialize_i64(self.0 as i64)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}
