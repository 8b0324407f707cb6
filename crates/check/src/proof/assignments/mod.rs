//! Bounds on quadratic assignments, and trees of them.

pub(crate) mod bounds;
pub(crate) mod regional;
pub(crate) mod scheme;
pub(crate) mod tree;
