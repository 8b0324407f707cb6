//! The exact checker. `docs/certificates.md` has the format and the proofs.
//!
//! Whatever integers a certificate holds, the bound derived from them is valid: they are the
//! multipliers of inequalities that every tour satisfies. Floating point enters only as the
//! weights, which are rounded down to the certificate's grid before any arithmetic.

mod assignments;
mod bound;
mod charges;
mod cosine;
mod cycle;
mod derive;
mod gram;
mod grid;
mod multipliers;
mod target;
mod tours;
mod walk;

pub use assignments::bounds::{ReducedCosts, divisor, scalar_product};
pub use assignments::scheme::{BASIS_BITS, MAX_CUT_MULTIPLIER};
pub use assignments::tree::{
    AssignmentNode, AssignmentTree, Case, MAX_TREE_ITEMS, SplitOn, Symmetry, proved_of_case,
    rounded_up,
};
pub use bound::{Bound, Verdict};
pub use cycle::sparse_bound;
pub use derive::{
    Proof, Separation, assignment_target, derive, derive_assignments, derive_for_qap,
    derive_for_tours, derive_in_scheme, derive_merged, derive_separation, target, with_repeats,
};
pub use grid::{Grid, MAX_SHIFT};
pub use multipliers::{
    Block, Factor, Lift, Multipliers, RegionalCuts, SchemeBlock, SchemeDual, WeightedSubtour,
};
pub use target::Target;
pub use tours::aim::Aim;
pub use tours::enumeration::{
    Completions, Enumeration, Growth, Label, Layer, LegPrices, MAX_PRICE, Measure, Memory, Pricing,
    Tariff, Toll, Units, check_clash, max_potential,
};
pub use tours::inequality::{
    Inequality, Intervals, Stretch, Witness, atoms, contains, directed_atoms, overlap, size,
};
pub use tours::pairs::{Edge, OrderedGraph};
pub use tours::region::{Dual, Region, Side};
pub use tours::rules::is_late;
pub use tours::tree::{TourNode, TourTree};
pub use tours::witnesses::Tally;
pub use walk::{Nodes, Visit};
