//! Quadratic assignment problems, and their solutions.

pub(crate) mod flows;
pub(crate) mod qaplib;
