//! From bytes to instances, and from routes to text. It opens no file itself.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

mod options;
pub mod osrm;
pub mod read;
pub mod spelling;
pub mod write;

pub use options::{Format, Listed, ReadOptions};
