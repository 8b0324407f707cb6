//! Cosines as integers, with an error of less than one unit.

use dashu_int::IBig;

/// The table counts in units of 2^-40.
pub(super) const BITS: u32 = 40;
const WORKING_BITS: usize = 120;
/// ⌊π · 2^120⌋.
const PI: u128 = 0x0324_3F6A_8885_A308_D313_198A_2E03_7073;

/// The integers nearest to 2^40 cos(2πj/n), for j from 0 to n - 1.
///
/// The angle is at most π and off by at most 2 working units. The series leaves out less than one
/// such unit, and each of its 24 terms is off by less than 2^8.
/// That is 2^-67 of a unit of the table.
pub(super) fn table(n: usize) -> Vec<i128> {
    let cosine = |j: usize| {
        let angle = IBig::from(PI) * (2 * j) / n;
        let square = (&angle * &angle) >> WORKING_BITS;
        let mut term = IBig::ONE << WORKING_BITS;
        let mut sum = term.clone();
        for k in 1..=24usize {
            term = -((term * &square) >> WORKING_BITS) / (2 * k * (2 * k - 1));
            sum += &term;
        }
        let halves = sum >> (WORKING_BITS - BITS as usize - 1);
        i128::try_from((halves + IBig::ONE) >> 1usize).expect("a cosine is at most 1")
    };
    let half: Vec<i128> = (0..=n / 2).map(cosine).collect();
    (0..n).map(|j| half[j.min(n - j)]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pi_agrees_with_machins_formula() {
        let arctan_of_inverse = |x: i32| -> IBig {
            let term = |k: usize| (IBig::ONE << 200) / IBig::from(x).pow(2 * k + 1) / (2 * k + 1);
            (0..60).map(|k| if k % 2 == 0 { term(k) } else { -term(k) }).sum()
        };
        let pi: IBig = 16 * arctan_of_inverse(5) - 4 * arctan_of_inverse(239);
        assert_eq!(pi >> (200 - WORKING_BITS), IBig::from(PI));
    }

    #[test]
    fn the_table_agrees_with_floating_point() {
        assert_eq!(table(6), [2, 1, -1, -2, -1, 1].map(|halves| halves << (BITS - 1)));
        for n in [3, 17, 100, 1024] {
            for (j, &entry) in table(n).iter().enumerate() {
                let expected =
                    (std::f64::consts::TAU * j as f64 / n as f64).cos() * (1u64 << BITS) as f64;
                assert!((entry as f64 - expected).abs() < 0.502);
            }
        }
    }
}
