//! The semidefinite relaxations, each a polytope and a cone for the splitting engine.

pub(crate) mod cvetkovic;
mod edges;
mod inheritance;
mod lifted;
pub(crate) mod qap;
pub(crate) mod scheme;
pub(crate) mod tour_as_qap;

pub(crate) use edges::{Extras, Nearest};
