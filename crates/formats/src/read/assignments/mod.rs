//! Quadratic assignment problems, and their solutions.

pub(crate) mod flows;
mod pairs;
pub(crate) mod placements;
mod places;
pub(crate) mod qaplib;
mod square;
mod tables;
