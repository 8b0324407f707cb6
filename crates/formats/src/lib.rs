//! From bytes to instances, and from routes to files.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

pub mod read;
pub mod write;
