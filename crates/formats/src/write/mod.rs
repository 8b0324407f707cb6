//! The files that a result becomes.

pub mod routes;
pub mod text;
