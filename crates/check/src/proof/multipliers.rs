//! The integer multipliers of one relaxation.

use serde::{Deserialize, Serialize};
use tourbound_model::{Method, Result, ensure};

use super::tours::inequality::Intervals;
use crate::json::rows;
use crate::packed::Packable;

/// A matrix G, row by row, that stands for the positive semidefinite G Gᵀ.
pub type Factor = Vec<Vec<i32>>;

/// A dual solution in units of 2^-shift. A part that is left out is zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Multipliers {
    pub shift: i32,
    /// One for each vertex of a tour, or for each place of a Gilmore-Lawler bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub potentials: Vec<i64>,
    /// The order of the vertices that the cuts' intervals refer to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<WeightedSubtour>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<Block>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serde(deserialize_with = "rows")]
    pub connectivity: Factor,
    /// Lower triangular: row i has i + 1 entries.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serde(deserialize_with = "rows")]
    pub trees: Factor,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lift: Option<Lift>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scheme: Option<SchemeDual>,
}

impl Multipliers {
    /// Whether it has what only regional cuts need.
    pub fn has_regions(&self) -> bool {
        self.lift.as_ref().is_some_and(|lift| lift.inverse || !lift.regions.is_empty())
    }

    /// Has the matrices of a lift written as texts.
    pub fn pack(&mut self) {
        if let Some(Lift { factor, items, places, .. }) = &mut self.lift {
            factor.pack();
            items.pack();
            places.pack();
        }
    }

    pub fn is_packed(&self) -> bool {
        self.lift.as_ref().is_some_and(|Lift { factor, items, places, .. }| {
            factor.is_packed() || items.is_packed() || places.is_packed()
        })
    }

    /// The relaxation of an assignment problem that they belong to.
    pub fn method_for_qap(&self) -> Method {
        match self.lift {
            _ if self.scheme.is_some() => Method::Scheme,
            Some(_) if self.has_regions() => Method::Regional,
            Some(_) => Method::Qap,
            None => Method::GilmoreLawler,
        }
    }

    /// A certificate may use only the inequalities of the relaxation that it names.
    pub(super) fn check_parts(&self, method: Method, allowed: &[&str]) -> Result<()> {
        let Self { shift: _, potentials, order, cuts, blocks, connectivity, trees, lift, scheme } =
            self;
        let present = [
            ("potentials", !potentials.is_empty()),
            ("cuts", !cuts.is_empty() || !order.is_empty()),
            ("blocks", !blocks.is_empty()),
            ("connectivity", !connectivity.is_empty() || !trees.is_empty()),
            ("lift", lift.is_some()),
            ("regions", self.has_regions()),
            ("scheme", scheme.is_some()),
        ];
        for (part, _) in present.into_iter().filter(|part| part.1) {
            ensure!(
                allowed.contains(&part),
                Rejected,
                "this {method} certificate cannot have {part}"
            );
        }
        Ok(())
    }
}

/// A set of vertices, which every tour enters and leaves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeightedSubtour {
    pub multiplier: i64,
    pub intervals: Intervals,
}

/// The dual block G Gᵀ + a eᵀ + e aᵀ of one frequency of the cycle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    pub frequency: u32,
    #[serde(deserialize_with = "rows")]
    pub factor: Factor,
    pub offsets: Vec<i64>,
}

/// The dual of the relaxation in any association scheme.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SchemeDual {
    /// Row a has the class of place a with each earlier place.
    #[serde(deserialize_with = "rows")]
    pub classes: Vec<Vec<u32>>,
    /// For each item and class, the multiplier of "so many others are in that class with it".
    #[serde(deserialize_with = "rows")]
    pub row_sums: Vec<Vec<i64>>,
    pub blocks: Vec<SchemeBlock>,
    /// One for each cut of the problem.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<u64>,
    /// Whether it is the items that are in classes, and all of it is for the inverse assignment.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inverse: bool,
}

/// The matrices Z = G Gᵀ on the items and Q = H Hᵀ on the places.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SchemeBlock {
    #[serde(deserialize_with = "rows")]
    pub factor: Factor,
    /// H, in units of 2^-30.
    #[serde(deserialize_with = "rows")]
    pub basis: Factor,
}

/// The dual of the QAP relaxation. Every matrix has a row for each pair of an item and a place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lift {
    pub factor: Packable<i32>,
    /// The multipliers of "each other item has one place".
    pub items: Packable<i64>,
    /// The multipliers of "each other place has one item".
    pub places: Packable<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub regions: Vec<RegionalCuts>,
    /// Whether all of it is for the inverse assignment,
    /// with the roles of items and places exchanged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inverse: bool,
}

/// A set of places. With d_ij = 1 if it holds just one of the items i and j, and else 0,
/// each entry (i, j, k, μ) is the multiplier of an inequality.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RegionalCuts {
    pub places: Vec<u8>,
    /// d_ij ≤ d_ik + d_jk.
    pub triangles: Vec<(u8, u8, u8, u64)>,
    /// d_ij + d_ik + d_jk ≤ 2.
    pub perimeters: Vec<(u8, u8, u8, u64)>,
}
