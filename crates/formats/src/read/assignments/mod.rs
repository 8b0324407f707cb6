//! Quadratic assignment problems, and their solutions.

pub(crate) mod flows;
mod pairs;
pub(crate) mod qaplib;
