//! Numbers without rounding, and the way back to doubles on a chosen side.

use std::collections::BTreeMap;

use dashu_int::IBig;

/// A rational number.
pub type Exact = dashu_ratio::RBig;

/// A finite double as mantissa · 2^exponent, with the mantissa 0 or of 53 bits.
pub type Parts = (i64, i32);

#[inline]
pub fn split(value: f64) -> Parts {
    let (fraction, exponent) = libm::frexp(value);
    ((fraction * (1u64 << 53) as f64) as i64, exponent - 53)
}

/// A finite double itself, bit for bit. What a user means by it is its [`value`](super::value()).
pub fn exactly(double: f64) -> Exact {
    Exact::try_from(double).expect("instances and JSON hold finite numbers only")
}

/// The exact sum of doubles.
pub fn sum(terms: impl Iterator<Item = f64>) -> Exact {
    sum_of_products(terms.map(|term| (term, 1.0)))
}

/// The exact sum of products of doubles.
pub fn sum_of_products(terms: impl Iterator<Item = (f64, f64)>) -> Exact {
    let mut by_exponent = BTreeMap::<i32, IBig>::new();
    for (x, y) in terms {
        let (x, x_exponent) = split(x);
        let (y, y_exponent) = split(y);
        *by_exponent.entry(x_exponent + y_exponent).or_default() += i128::from(x) * i128::from(y);
    }
    let mut total = Exact::ZERO;
    for (exponent, sum) in by_exponent {
        let power = Exact::from(IBig::ONE << exponent.unsigned_abs() as usize);
        total += if exponent < 0 { Exact::from(sum) / power } else { Exact::from(sum) * power };
    }
    total
}

/// The double that is nearest to `value`.
pub fn nearest(value: &Exact) -> f64 {
    value.to_f64().value() + 0.0
}

/// The largest double that is at most `value`.
pub fn round_down(value: &Exact) -> f64 {
    let mut double = value.to_f64().value().clamp(f64::MIN, f64::MAX);
    while double.is_finite() && exactly(double) > *value {
        double = double.next_down();
    }
    double + 0.0
}

/// The least double that is at least `value`.
pub fn round_up(value: &Exact) -> f64 {
    -round_down(&-value) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_rounds_towards_minus_infinity() {
        let third = Exact::ONE / Exact::from(3);
        assert_eq!(round_down(&third), 1.0 / 3.0);
        assert_eq!(round_down(&-third), (-1.0f64 / 3.0).next_down());
    }
}
