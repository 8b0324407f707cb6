//! The Held-Karp bound: exactly by cutting planes, or early and nearly by ascent on spanning trees.

mod ascent;
mod cutting;
mod pricing;

pub(crate) use ascent::ascend;
pub(crate) use cutting::solve;
pub(crate) use pricing::promising_edges;
