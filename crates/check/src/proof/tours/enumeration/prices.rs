//! The prices that bound the rest of a partial route: potentials of stops, and tolls on legs.

use serde::{Deserialize, Serialize};

use crate::proof::tours::inequality::Stretch;

/// Lengths and the sum of the tolls stay within this, so that the sums of 2^10 stops fit in 64 bits.
pub const MAX_PRICE: i64 = 1 << 48;

/// The same for a potential, which may have to match a duration in ticks.
pub fn max_potential(stops: usize) -> i64 {
    (MAX_PRICE << 10) / stops as i64
}

/// In units of 2^-shift.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LegPrices {
    pub shift: i32,
    /// For the arrival at each stop.
    pub potentials: Vec<i64>,
    pub tolls: Vec<Toll>,
    /// The multiplier of the budget or of the quota.
    #[serde(default, skip_serializing_if = "crate::json::is_zero")]
    pub rate: f64,
}

impl LegPrices {
    pub fn none(stops: usize) -> Self {
        Self { shift: 0, potentials: vec![0; stops], tolls: Vec::new(), rate: 0.0 }
    }
}

/// A price on the legs by which a stretch can leave a set of stops, as it has to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Toll {
    pub stretch: Stretch,
    pub side: Vec<usize>,
    pub multiplier: i64,
}
