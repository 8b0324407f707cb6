//! The splitting engine for semidefinite relaxations, and its kernels.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

pub mod kernels;
pub mod splitting;
