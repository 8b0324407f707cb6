//! From doubles to integers and back, always rounding down.
//!
//! Why nothing overflows: multipliers have 64 bits and factors 32, a weight on the grid is within
//! ±2^96, at most 2^24 sets are added up, each with a coefficient of 16 bits, and a dense
//! certificate has at most 2^10 vertices. So the term of one pair is under 2^106, or 2^124 while
//! scaled by the cosines. The terms are added by [`add`].

use dashu_int::IBig;
use tourbound_model::exact::{Exact, Parts, exactly, split};
use tourbound_model::{Error, Result, ensure};

pub const MAX_SHIFT: i32 = 900;
const MAX_WEIGHT: i128 = 1 << 96;

/// The multiples of 2^-shift.
#[derive(Clone, Copy)]
pub struct Grid {
    pub shift: i32,
    /// 2^shift.
    pub scale: f64,
}

impl Grid {
    pub fn new(shift: i32) -> Result<Self> {
        ensure!(
            (-MAX_SHIFT..=MAX_SHIFT).contains(&shift),
            Rejected,
            "the shift {shift} is outside ±{MAX_SHIFT}"
        );
        Ok(Self { shift, scale: libm::scalbn(1.0, shift) })
    }

    /// The weight in units of the grid, rounded down and capped, which can only lower a bound.
    #[inline]
    pub fn weight(self, weight: f64) -> Result<i128> {
        let scaled = weight * self.scale;
        if (0.0..9e18).contains(&scaled) && weight >= 0.0 {
            return Ok(i128::from(scaled as i64));
        }
        self.product(weight, 1.0)
    }

    /// The same for the exact product of two doubles.
    #[inline]
    pub fn product(self, x: f64, y: f64) -> Result<i128> {
        self.product_of_parts(split(x), split(y))
    }

    #[inline]
    pub fn product_of_parts(self, (x, x_exponent): Parts, (y, y_exponent): Parts) -> Result<i128> {
        let product = i128::from(x) * i128::from(y);
        let exponent = x_exponent + y_exponent + self.shift;
        // A product other than 0 is at least 2^104 in size,
        // so only a right shift brings it in range.
        let scaled = product >> (-exponent).clamp(0, 127);
        ensure!(scaled >= -MAX_WEIGHT, Rejected, "its shift is too large for the negative weights");
        Ok(scaled.min(MAX_WEIGHT))
    }

    /// The least number of units that is more than a number, if 128 bits hold that.
    pub fn units_above(self, number: &Exact) -> Option<i128> {
        i128::try_from((number / self.value(1)).floor() + 1).ok()
    }

    /// The number that `units` stands for.
    pub fn value(self, units: i128) -> Exact {
        Exact::from(IBig::from(units)) / exactly(self.scale)
    }
}

/// A sum that cannot overflow unnoticed.
#[inline]
pub(super) fn add(total: i128, term: i128) -> Result<i128> {
    total.checked_add(term).ok_or_else(|| Error::Rejected("its sum overflows 128 bits".to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_rounds_products_down_as_rationals_do() {
        let mut random = fastrand::Rng::with_seed(2);
        let edges = [0.0, -0.0, 1.0, -1.0, 5e-324, -5e-324, 1e100, -1e100, 0.1, -0.1, 9e18];
        for _ in 0..20_000 {
            let mut draw = || {
                if random.bool() {
                    edges[random.usize(..edges.len())]
                } else {
                    (random.f64() - 0.5) * 2f64.powi(random.i32(-80..80))
                }
            };
            let x = draw();
            let y = draw();
            let grid = Grid::new([-900, -40, 0, 30, 60, 900][random.usize(..6)]).unwrap();
            for (found, product) in
                [(grid.product(x, y), exactly(x) * exactly(y)), (grid.weight(x), exactly(x))]
            {
                let floor = (product * exactly(grid.scale)).floor().min(IBig::from(MAX_WEIGHT));
                assert_eq!(
                    found.ok().map(IBig::from),
                    Some(floor).filter(|f| *f >= IBig::from(-MAX_WEIGHT))
                );
            }
        }
    }

    #[test]
    fn overflow_is_an_error() {
        assert!(add(i128::MIN, -1).is_err());
    }
}
