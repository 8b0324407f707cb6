//! The exact checker, the certificate file and the wording of a verdict: all that a sceptic reads.
//!
//! It needs no solver and no reader of instance files.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

pub mod certificate;
pub mod json;
pub mod proof;
pub mod store;
pub mod wording;
