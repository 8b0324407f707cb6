//! Numbers as decimals that err on the safe side: bounds down, lengths and gaps up.

use dashu_int::IBig;
use tourbound_model::exact::{Exact, exactly};

const DIGITS: i32 = 10;
const DECIMAL_PLACES: i32 = 9;
/// Integers of up to this many digits are printed in full.
const INTEGER_DIGITS: usize = 24;

/// A bound, rounded down so that what is printed is a bound too.
pub fn lower(value: f64) -> String {
    if value.is_finite() { down(&exactly(value)) } else { value.to_string() }
}

/// A length, rounded up.
pub fn length(value: f64) -> String {
    if value.is_finite() { up(&exactly(value)) } else { "none".to_owned() }
}

pub fn down(value: &Exact) -> String {
    decimal(value, Exact::floor)
}

pub fn up(value: &Exact) -> String {
    decimal(value, Exact::ceil)
}

fn power_of_ten(exponent: i32) -> Exact {
    let power = Exact::from(IBig::from(10).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { Exact::ONE / power } else { power }
}

fn decimal(value: &Exact, round: fn(&Exact) -> IBig) -> String {
    let whole = value.floor().to_string();
    let size = value.clone().max(-value);
    if value.is_int() && whole.len() <= INTEGER_DIGITS {
        return whole;
    }
    // 10^exponent ≤ size < 10^(exponent + 1).
    let mut exponent =
        size.numerator().to_string().len() as i32 - size.denominator().to_string().len() as i32;
    exponent -= i32::from(size < power_of_ten(exponent));
    let is_plain = (-9..16).contains(&exponent);
    let mut places = if is_plain { (DIGITS - 1 - exponent).max(0) } else { DIGITS - 1 };
    // A sum of decimal weights is printed in full.
    if is_plain && (value * power_of_ten(DECIMAL_PLACES)).is_int() {
        places = places.max(DECIMAL_PLACES);
    }

    let digits = round(&(value * power_of_ten(if is_plain { places } else { places - exponent })));
    let text = with_point(&digits, places as usize);
    let text = if places > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if is_plain { text.to_owned() } else { format!("{text}e{exponent}") }
}

/// `digits` over 10^places.
fn with_point(digits: &IBig, places: usize) -> String {
    let text = digits.to_string();
    let (sign, size) = text.strip_prefix('-').map_or(("", &*text), |size| ("-", size));
    let padded = format!("{size:0>width$}", width = places + 1);
    let (whole, fraction) = padded.split_at(padded.len() - places);
    format!("{sign}{whole}{}{fraction}", if places > 0 { "." } else { "" })
}

/// A gap in percent, rounded up.
pub fn percent(gap: Option<f64>) -> String {
    match gap.filter(|gap| gap.is_finite()) {
        Some(0.0) => "0 %".to_owned(),
        Some(gap) if gap <= 0.99e-9 => "1e-7 %".to_owned(),
        Some(gap) if gap > 1e6 => format!("{} %", up(&(exactly(gap) * power_of_ten(2)))),
        Some(gap) => format!("{} %", with_point(&(exactly(gap) * power_of_ten(5)).ceil(), 3)),
        None => "undefined".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_lie_on_their_side_of_the_number() {
        for (value, below, above) in [
            (0.1, "0.1", "0.1000000001"),
            (-2.0 / 3.0, "-0.6666666667", "-0.6666666666"),
            (1234567890123.1, "1234567890123", "1234567890124"),
            (1234567890123.5, "1234567890123.5", "1234567890123.5"),
            (1e23, "99999999999999991611392", "99999999999999991611392"),
            (1e100, "1e100", "1.000000001e100"),
            (5e-324, "4.940656458e-324", "4.940656459e-324"),
            (0.0, "0", "0"),
        ] {
            assert_eq!((lower(value), length(value)), (below.to_owned(), above.to_owned()));
        }
        assert_eq!(percent(Some(0.012345)), "1.235 %");
    }
}
