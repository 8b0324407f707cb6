//! The linear relaxations:
//! cutting planes and ascent on spanning trees for tours, Gilmore-Lawler for assignments.

mod ascent;
mod cutting;
pub(crate) mod gilmore_lawler;
mod held_karp;
mod loops;
mod master;
mod pricer;
mod pricing;
mod pseudocosts;
mod rows;
mod splits;
mod stopping;
mod tolls;

pub(crate) use ascent::ascend;
pub(crate) use cutting::{Cutoff, Cutting, Pass};
pub(crate) use held_karp::held_karp;
pub(crate) use master::{Snapshot, TourModel};
pub(crate) use pricing::promising_edges;
pub(crate) use splits::Split;
pub(crate) use stopping::{PassEnd, Until};
pub(crate) use tolls::Tolls;
