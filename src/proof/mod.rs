//! Certificates and the exact checker. `docs/certificates.md` has the format and the proofs.
//!
//! Whatever integers a certificate holds, the bound derived from them is valid: they are the
//! multipliers of inequalities that every tour satisfies. Floating point enters only as the
//! weights, which are rounded down to the certificate's grid before any arithmetic.

#![forbid(unsafe_code)]

mod assignment;
mod assignment_tree;
mod bound;
mod certificate;
mod cosine;
mod cycle;
mod document;
mod gram;
mod grid;
mod inequality;
mod method;
mod pairs;
mod region;
mod tree;
mod verify;
mod work;

pub(crate) use assignment::divisor;
pub(crate) use assignment_tree::{AssignmentNode, AssignmentTree, Line, MAX_TREE_ITEMS, Symmetry, proved_of_case};
pub(crate) use bound::Number;
pub use bound::{Bound, Verdict};
pub use certificate::Certificate;
pub(crate) use certificate::{Block, Cut, Lift, Multipliers, Proof};
pub(crate) use cycle::sparse_bound;
pub(crate) use document::Heading;
pub(crate) use grid::Grid;
pub(crate) use inequality::{Inequality, Intervals, contains, overlap, size};
pub use method::Method;
pub(crate) use pairs::{Arena, Link};
pub(crate) use region::{Dual, Region, Side, Target};
pub(crate) use tree::{Reached, Tree, TreeNode};
pub use verify::{Separation, verify, verify_point, verify_qap};
pub(crate) use verify::{
    another_instance, assignment_target, derive, derive_assignments, derive_for_qap, derive_for_tours, target,
};
