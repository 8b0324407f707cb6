//! The exact checker. `docs/certificates.md` has the format and the proofs.
//!
//! Whatever integers a certificate holds, the bound derived from them is valid: they are the
//! multipliers of inequalities that every tour satisfies. Floating point enters only as the
//! weights, which are rounded down to the certificate's grid before any arithmetic.

#![forbid(unsafe_code)]

mod assignment;
mod assignment_tree;
mod bound;
mod cosine;
mod cycle;
mod derive;
mod gram;
mod grid;
mod inequality;
mod multipliers;
mod pairs;
mod region;
mod tree;
mod walk;

pub(crate) use assignment::divisor;
pub(crate) use assignment_tree::{
    AssignmentNode, AssignmentTree, Case, Line, MAX_TREE_ITEMS, Symmetry, proved_of_case,
};
pub use bound::{Bound, Verdict};
pub(crate) use cycle::sparse_bound;
pub use derive::Separation;
pub(crate) use derive::{
    Proof, assignment_target, derive, derive_assignments, derive_for_qap, derive_for_tours, derive_separation, target,
};
pub(crate) use grid::{Grid, MAX_SHIFT};
pub(crate) use inequality::{Inequality, Intervals, atoms, contains, overlap, size};
pub(crate) use multipliers::{Block, Cut, Factor, Lift, Multipliers};
pub(crate) use pairs::{Arena, Link};
pub(crate) use region::{Dual, Region, Side, Target};
pub(crate) use tree::{Tree, TreeNode};
pub(crate) use walk::Visit;
