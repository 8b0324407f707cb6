//! The semidefinite relaxations, each a polytope and a cone for the splitting engine.

pub mod cvetkovic;
mod edges;
mod lifted;
pub mod qap;
mod regions;
pub mod scheme;
pub mod tour_as_qap;
mod warm_start;

pub use edges::{Extras, Nearest};
