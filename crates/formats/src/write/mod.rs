//! The files that a result becomes.

pub mod matrix;
pub mod routes;
pub mod text;
