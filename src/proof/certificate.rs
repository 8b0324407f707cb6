//! What a certificate holds: integer multipliers, or a tree of them.

use serde::{Deserialize, Serialize};

use super::Method;
use super::assignment_tree::AssignmentTree;
use super::bound::Bound;
use super::document::rows;
use super::inequality::Intervals;
use super::tree::Tree;
use crate::error::{Result, ensure};
use crate::instance::{Instance, PathEnds};

/// A proof of a lower bound, which [`verify`](super::verify) checks without any solver.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "super::document::Document")]
pub struct Certificate {
    /// The hash of the problem.
    pub(crate) instance: String,
    pub(crate) path: Option<PathEnds>,
    pub(crate) method: Method,
    pub(crate) claim: f64,
    pub(crate) proof: Proof,
    pub(super) max_work: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Proof {
    Tours(Multipliers),
    Assignments(Multipliers),
    /// The weights of the inequality that cuts a point off, and the bound on tours under them.
    Point {
        weights: Vec<Vec<i32>>,
        multipliers: Multipliers,
    },
    /// The best tour known, if there is one, and the tree that bounds the others.
    TourTree {
        tour: Option<Vec<usize>>,
        tree: Tree,
    },
    /// The best assignment known, and the tree that bounds the others.
    AssignmentTree {
        assignment: Vec<usize>,
        tree: AssignmentTree,
    },
}

/// A matrix G, row by row, that stands for the positive semidefinite G Gᵀ.
pub(crate) type Factor = Vec<Vec<i32>>;

/// A dual solution in units of 2^-shift. A part that is left out is zero.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Multipliers {
    pub shift: i32,
    /// One for each node of a tour, or for each place of a Gilmore-Lawler bound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub potentials: Vec<i64>,
    /// The order of the nodes that the cuts' intervals refer to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub order: Vec<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<Cut>,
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
}

impl Multipliers {
    /// A certificate may use only the inequalities of the relaxation that it names.
    pub(super) fn check_parts(&self, method: Method, allowed: &[&str]) -> Result<()> {
        let Self { shift: _, potentials, order, cuts, blocks, connectivity, trees, lift } = self;
        let present = [
            ("potentials", !potentials.is_empty()),
            ("cuts", !cuts.is_empty() || !order.is_empty()),
            ("blocks", !blocks.is_empty()),
            ("connectivity", !connectivity.is_empty() || !trees.is_empty()),
            ("lift", lift.is_some()),
        ];
        for (part, _) in present.into_iter().filter(|part| part.1) {
            ensure!(allowed.contains(&part), Rejected, "this {method} certificate cannot have {part}");
        }
        Ok(())
    }
}

/// A set of nodes, which every tour enters and leaves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cut {
    pub multiplier: i64,
    pub intervals: Intervals,
}

/// The dual block G Gᵀ + a eᵀ + e aᵀ of one frequency of the cycle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Block {
    pub frequency: u32,
    #[serde(deserialize_with = "rows")]
    pub factor: Factor,
    pub offsets: Vec<i64>,
}

/// The dual of the QAP relaxation. Every matrix has a row for each pair of an item and a place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lift {
    #[serde(deserialize_with = "rows")]
    pub factor: Factor,
    /// The multipliers of "each other item has one place".
    #[serde(deserialize_with = "rows")]
    pub items: Vec<Vec<i64>>,
    /// The multipliers of "each other place has one item".
    #[serde(deserialize_with = "rows")]
    pub places: Vec<Vec<i64>>,
}

impl Certificate {
    pub(crate) fn new(instance: String, bound: &Bound, proof: Proof) -> Self {
        Self { instance, path: None, method: bound.method, claim: bound.value, proof, max_work: 1.0 }
    }

    /// The tour that a branch-and-cut certificate holds, counted from 0.
    pub fn tour(&self) -> Option<&[usize]> {
        match &self.proof {
            Proof::TourTree { tour, .. } => tour.as_deref(),
            _ => None,
        }
    }

    /// The assignment that a branch-and-bound certificate holds, counted from 0.
    pub fn assignment(&self) -> Option<&[usize]> {
        match &self.proof {
            Proof::AssignmentTree { assignment, .. } => Some(assignment),
            _ => None,
        }
    }

    /// The size of its tree, if it has one.
    pub fn nodes(&self) -> Option<usize> {
        match &self.proof {
            Proof::TourTree { tree, .. } => Some(tree.nodes.len()),
            Proof::AssignmentTree { tree, .. } => Some(tree.nodes.len()),
            _ => None,
        }
    }

    /// The ends of the paths that the bound is for, or `None` if it is for closed tours.
    pub fn path(&self) -> Option<PathEnds> {
        self.path
    }

    /// Whether it was made for this instance, or for paths through it.
    pub(crate) fn is_for(&self, instance: &Instance) -> bool {
        self.instance == instance.hash_for(self.path)
    }

    /// Whether it cuts a point off, rather than bounding tours or assignments.
    pub fn is_for_point(&self) -> bool {
        matches!(self.proof, Proof::Point { .. })
    }

    /// Whether it bounds a quadratic assignment problem.
    pub fn is_for_qap(&self) -> bool {
        matches!(self.proof, Proof::Assignments(_) | Proof::AssignmentTree { .. })
    }

    /// Multiplies the limit on the work of checking it, which is in proportion to its content.
    #[must_use]
    pub fn with_max_work(self, max_work: f64) -> Self {
        Self { max_work, ..self }
    }
}
