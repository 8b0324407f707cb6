//! Weights that stand for decimals, such as tenths of a second. Lengths are then multiples of a power of ten.

use crate::exact::{Exact, exactly, sum_of_products};

const MAX_PLACES: u32 = 9;
/// Below this, a decimal's digits come back exactly from its double.
const MAX_DIGITS: f64 = 1e15;

/// Every weight is an integer, or the double nearest to a decimal with so many places.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimals {
    /// 10^places.
    power: f64,
    /// The size of the most negative weight, or 0.
    most_negative: f64,
}

impl Decimals {
    /// `None` if some weight is no such decimal, or if all are integers.
    pub(crate) fn of(weights: impl Iterator<Item = f64>) -> Option<Self> {
        let (mut places, mut power) = (0, 1.0);
        let (mut largest_fraction, mut most_negative) = (0.0, 0.0);
        for weight in weights {
            most_negative = f64::max(most_negative, -weight);
            if weight.fract() == 0.0 {
                continue;
            }
            largest_fraction = f64::max(largest_fraction, weight.abs());
            // The division is correctly rounded, so it gives the double nearest to the decimal.
            while (weight * power).round() / power != weight {
                if places == MAX_PLACES {
                    return None;
                }
                (places, power) = (places + 1, power * 10.0);
            }
        }
        (places > 0 && largest_fraction * power < MAX_DIGITS).then_some(Self { power, most_negative })
    }

    /// The least difference between two lengths.
    pub fn step(self) -> Exact {
        Exact::ONE / exactly(self.power)
    }

    /// The decimal that a weight stands for.
    pub(crate) fn value(self, weight: f64) -> Exact {
        if weight.fract() == 0.0 {
            exactly(weight)
        } else {
            exactly((weight * self.power).round()) / exactly(self.power)
        }
    }

    /// A sum of doubles, without the digits that their rounding left in it.
    pub(crate) fn nearest(self, sum: f64) -> f64 {
        if sum.abs() * self.power < MAX_DIGITS { (sum * self.power).round() / self.power } else { sum }
    }

    /// The sum of the decimals that some weights stand for.
    pub(crate) fn sum(self, weights: impl Iterator<Item = f64>) -> Exact {
        let in_steps = |weight: f64| {
            if weight.fract() == 0.0 { (weight, self.power) } else { ((weight * self.power).round(), 1.0) }
        };
        sum_of_products(weights.map(in_steps)) * self.step()
    }

    /// The most by which the decimals of a route differ from its doubles, if those add up to `length`.
    /// Each is off by under 2^-52 of its size, and Σ|w| ≤ Σw + 2 · legs · `most_negative`.
    pub fn error(self, length: &Exact, legs: usize) -> Exact {
        (length + exactly(self.most_negative) * Exact::from(2 * legs)) * exactly(f64::EPSILON)
    }

    /// A bound on the decimal lengths, from one on the sums of the doubles.
    pub fn round_up(self, bound: &Exact, legs: usize) -> Exact {
        let steps = (bound - self.error(bound, legs)) / self.step();
        Exact::from(steps.ceil()) * self.step()
    }
}
