//! Whether a list of places is an assignment, and what it costs.

use super::names::Role;
use super::{Placed, Qap};
use crate::error::{Result, ensure};
use crate::numbers::exact::{Exact, sum_of_products};
use crate::numbers::{Precision, Step, check_permutation, count_as_doubles, largest_size, value};

impl Qap {
    /// The cost of putting each item i at place `assignment[i]`, counted from 0. It is rounded up,
    /// or down if the problem is to maximise it, or to the nearest double if the data are decimals.
    pub fn cost(&self, assignment: &[usize]) -> Result<f64> {
        let cost = self.precision().double_of(&self.true_cost(assignment)?);
        Ok(self.form.sign() * cost + 0.0)
    }
}

/// For the other crates of tourbound. Each cost here is the one that is to be least.
#[doc(hidden)]
impl Qap {
    /// The sum of the products of the doubles, which is what a certificate speaks of.
    pub fn term_sum(&self, assignment: &[usize]) -> Result<Exact> {
        Ok(sum_of_products(self.cost_terms(&self.checked(assignment)?)))
    }

    /// The same with their values, which is what a verdict states.
    pub fn true_cost(&self, assignment: &[usize]) -> Result<Exact> {
        self.check_allowed(&self.checked(assignment)?)?;
        if self.precision().has_no_error() {
            return self.term_sum(assignment);
        }
        let mut cost = Exact::ZERO;
        for (x, y) in self.cost_terms(&self.checked(assignment)?) {
            if x != 0.0 && y != 0.0 {
                cost += value(x) * value(y);
            }
        }
        Ok(cost)
    }

    fn checked(&self, assignment: &[usize]) -> Result<Vec<usize>> {
        let assignment = self.completed(assignment);
        check_permutation(&assignment, self.size, |place| self.label(Role::Place, place))?;
        for &Placed { item, place } in &self.form.pins {
            ensure!(
                assignment[item] == place,
                Input,
                "{} is pinned to {}, and is not there",
                self.label(Role::Item, item),
                self.label(Role::Place, place)
            );
        }
        Ok(assignment)
    }

    /// An assignment of the items, followed by the places that it leaves spare.
    pub fn completed(&self, assignment: &[usize]) -> Vec<usize> {
        let mut completed = assignment.to_vec();
        if assignment.len() == self.items() {
            let spare = (0..self.size).filter(|place| !assignment.contains(place));
            completed.extend(spare.take(self.size - self.items()));
        }
        completed
    }

    /// The pairs of numbers whose products add up to the cost.
    pub fn cost_terms(&self, assignment: &[usize]) -> impl Iterator<Item = (f64, f64)> {
        let n = self.size;
        let distance = move |at: usize| self.b[assignment[at / n] * n + assignment[at % n]];
        let quadratic = (0..self.items() * n).map(move |at| (self.a[at], distance(at)));
        quadratic.chain((0..n).map(move |item| (self.linear[item * n + assignment[item]], 1.0)))
    }

    /// The largest size that one term of a cost can have.
    pub fn largest_term(&self) -> f64 {
        let largest = |matrix: &[f64]| largest_size(matrix.iter().copied());
        f64::max(largest(&self.a) * largest(&self.b), largest(&self.linear))
    }

    pub fn is_integral(&self) -> bool {
        self.step() == Step::Integer
    }

    fn step(&self) -> Step {
        let step = |matrix: &[f64]| Step::of(matrix.iter().copied());
        step(&self.a).of_product(step(&self.b)).of_sum(step(&self.linear))
    }

    pub fn precision(&self) -> Precision {
        let step = self.step();
        let numbers = self.a.iter().chain(&self.b).chain(&self.linear).copied();
        if count_as_doubles(step, numbers) {
            return Precision::without_error(step);
        }
        let most = |matrix: &[f64], sign: f64| {
            matrix.iter().fold(0.0, |most, entry| f64::max(most, sign * entry))
        };
        let longest = most(&self.b, 1.0);
        let most_negative = most(&self.b, -1.0);
        let quadratic = self.a.iter().map(|&flow| f64::max(-flow * longest, flow * most_negative));
        let negative = quadratic.sum::<f64>() + most(&self.linear, -1.0) * self.size as f64;
        Precision::of_terms(step, 2, negative)
    }
}
