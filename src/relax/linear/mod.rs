//! The linear relaxations: cutting planes and ascent on spanning trees for tours, Gilmore-Lawler for assignments.

mod ascent;
mod cutting;
pub(crate) mod gilmore_lawler;
mod pricing;

pub(crate) use ascent::ascend;
pub(crate) use cutting::held_karp;
pub(crate) use pricing::promising_edges;
