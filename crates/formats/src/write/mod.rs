//! The files that a result becomes.

pub mod assignments;
pub mod matrix;
pub mod routes;
pub mod text;
