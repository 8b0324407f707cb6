//! What the blocks of a scheme charge a pair of items, class by class.
//!
//! A block is a semidefinite Z on the items with a semidefinite Q on the places. Every permutation
//! p has Σ Z_uv Q_p(u)p(v) ≥ 0, so that sum may be taken off its cost.

use super::cosine::BITS;

/// Where each block's Q lies on each class of pairs of places, in units of 2^-`BITS`.
pub(super) struct Ranges {
    /// By class, and then by block.
    pub centres: Vec<Vec<i64>>,
    /// For each block, the most that an entry is off the centre of its class.
    pub radii: Vec<i64>,
}

impl Ranges {
    /// Sets each class's charge to at most -times · Σ_i z_i Q_i, where z has an entry of each Z.
    pub fn charge(&self, z: &[i128], times: i128, charges: &mut Vec<i128>) {
        let sizes = z.iter().zip(&self.radii);
        let error: i128 = sizes.map(|(z, &radius)| z.abs() * i128::from(radius)).sum();
        // Most entries fit 64 bits, and one instruction then multiplies them.
        let is_narrow = z.iter().all(|&z| i64::try_from(z).is_ok());
        charges.clear();
        for centres in &self.centres {
            let terms = centres.iter().zip(z);
            let sum: i128 = if is_narrow {
                terms.map(|(&centre, &z)| i128::from(centre) * i128::from(z as i64)).sum()
            } else {
                terms.map(|(&centre, z)| i128::from(centre) * z).sum()
            };
            charges.push((-times * (sum + error)) >> BITS);
        }
    }
}
