//! The eigenvectors of a tridiagonal matrix by twisted factorisations (Parlett and Dhillon, 1997),
//! one to a lane.
//!
//! Each vector costs linear time, and is off by the rounding error over the gap to the next
//! eigenvalue. So the matrix comes in single precision, is shaken within its own error to part
//! equal eigenvalues, and is factored in double.

use crate::kernels::simd::{PADDING, Real};

const SHAKE: f64 = 1e-7;
/// A smaller pivot is raised to this.
const TINY: f64 = 1e-100;

type Lanes = [f64; PADDING];

/// Moves each diagonal entry by a different small amount.
pub(crate) fn shake(diagonal: &mut [f64], off_diagonal: &[f64]) {
    let size = diagonal.iter().chain(off_diagonal).fold(1e-30, |most, x| x.abs().max(most));
    let golden = (5f64.sqrt() - 1.0) / 2.0;
    for (i, entry) in diagonal.iter_mut().enumerate() {
        *entry += SHAKE * size * ((i as f64 * golden).fract() - 0.5);
    }
}

/// Working memory for matrices of one order.
pub(crate) struct Twisted {
    /// The pivots from the top, and later the vectors.
    pivots: Vec<Lanes>,
    /// The multipliers of the factorisation from the top, and of that from the bottom.
    lower: Vec<Lanes>,
    upper: Vec<Lanes>,
}

impl Twisted {
    pub fn new(order: usize) -> Self {
        let [pivots, lower, upper] = [(); 3].map(|()| vec![[0.0; PADDING]; order]);
        Self { pivots, lower, upper }
    }

    /// Writes a unit vector for each of a few eigenvalues, as the first rows of a matrix.
    /// The last entry of `e` is 0.
    #[inline(always)]
    pub fn vectors<T: Real>(
        &mut self,
        d: &[f64],
        e: &[f64],
        values: &[f64],
        rows: &mut [T],
        stride: usize,
    ) {
        let shifts: Lanes = std::array::from_fn(|lane| values[lane.min(values.len() - 1)]);
        let twists = self.factor(d, e, shifts);
        let mut entry = [0.0; PADDING];
        let mut square = [0.0; PADDING];
        // The entry at the twist is 1, and the others follow from it upwards and then downwards.
        for i in (0..d.len()).rev() {
            let lower = self.lower[i];
            for lane in 0..PADDING {
                entry[lane] =
                    if twists[lane] == i as f64 { 1.0 } else { -lower[lane] * entry[lane] };
            }
            self.pivots[i] = entry;
        }
        entry = [0.0; PADDING];
        for i in 0..d.len() {
            let upper = self.upper[i];
            let mut own = self.pivots[i];
            for lane in 0..PADDING {
                own[lane] = if twists[lane] < i as f64 { entry[lane] } else { own[lane] };
                square[lane] += own[lane] * own[lane];
                entry[lane] = -upper[lane] * own[lane];
            }
            self.pivots[i] = own;
        }
        let inverse = square.map(|square| square.sqrt().recip());
        for (i, own) in self.pivots.iter().enumerate() {
            let to = &mut rows[i * stride..][..PADDING];
            for lane in 0..PADDING {
                // Entries near the bottom of single precision would make every later product slow.
                let entry = own[lane] * inverse[lane];
                to[lane] = T::of(if entry.abs() < 1e-15 { 0.0 } else { entry });
            }
        }
    }

    /// Factors from both ends.
    /// Returns, for each shift, the row where the two meet with the smallest pivot.
    #[inline(always)]
    fn factor(&mut self, d: &[f64], e: &[f64], shifts: Lanes) -> Lanes {
        let raised = |pivot: f64| if pivot.abs() < TINY { TINY } else { pivot };
        let mut carried = [0.0; PADDING];
        for i in 0..d.len() {
            let own = d[i];
            let beside = e[i];
            let mut pivots = carried;
            let mut lower = carried;
            for lane in 0..PADDING {
                pivots[lane] = raised(own - shifts[lane] - carried[lane]);
                lower[lane] = beside / pivots[lane];
                carried[lane] = lower[lane] * beside;
            }
            self.pivots[i] = pivots;
            self.lower[i] = lower;
        }
        let mut below = [1.0; PADDING];
        let mut least = [f64::INFINITY; PADDING];
        let mut twists = [0.0; PADDING];
        for i in (0..d.len()).rev() {
            let own = d[i];
            let beside = e[i];
            let pivots = self.pivots[i];
            let mut upper = below;
            for lane in 0..PADDING {
                upper[lane] = beside / below[lane];
                below[lane] = raised(own - shifts[lane] - upper[lane] * beside);
                let joint = (pivots[lane] - upper[lane] * beside).abs();
                twists[lane] = if joint < least[lane] { i as f64 } else { twists[lane] };
                least[lane] = if joint < least[lane] { joint } else { least[lane] };
            }
            self.upper[i] = upper;
        }
        twists
    }
}
