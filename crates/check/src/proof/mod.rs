//! The exact checker. `docs/certificates.md` has the format and the proofs.
//!
//! Whatever integers a certificate holds, the bound derived from them is valid: they are the
//! multipliers of inequalities that every tour satisfies. Floating point enters only as the
//! weights, which are rounded down to the certificate's grid before any arithmetic.

mod assignment;
mod assignment_tree;
mod bound;
mod cosine;
mod cycle;
mod derive;
mod enumeration;
mod gram;
mod grid;
mod inequality;
mod labels;
mod multipliers;
mod pairs;
mod region;
mod regional;
mod rules;
mod tree;
mod walk;

pub use assignment::{ReducedCosts, divisor};
pub use assignment_tree::{AssignmentNode, AssignmentTree, Case, MAX_TREE_ITEMS, SplitOn, Symmetry, proved_of_case};
pub use bound::{Bound, Verdict};
pub use cycle::sparse_bound;
pub use derive::{
    Proof, Separation, assignment_target, derive, derive_assignments, derive_for_qap, derive_for_tours, derive_merged,
    derive_separation, target, with_repeats,
};
pub use enumeration::{Enumeration, LegPrices, MAX_PRICE, Pricing, Toll, check_clash};
pub use grid::{Grid, MAX_SHIFT};
pub use inequality::{Inequality, Intervals, Stretch, atoms, contains, directed_atoms, overlap, size};
pub use labels::{Label, Layer};
pub use multipliers::{Block, Factor, Lift, Multipliers, RegionalCuts, WeightedSubtour};
pub use pairs::{Edge, OrderedGraph};
pub use region::{Dual, Region, Side, Target};
pub use rules::is_late;
pub use tree::{TourNode, TourTree};
pub use walk::{Nodes, Visit};
