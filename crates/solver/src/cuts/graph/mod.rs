//! A fractional point as a graph, and the sets of its vertices.

pub(crate) mod cities;
pub(crate) mod flow;
pub(crate) mod sets;
pub(crate) mod shrinking;
pub(crate) mod support;
