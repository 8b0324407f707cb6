//! The exact checker and the wording of a verdict. With the model, it is all that a sceptic reads.
//!
//! It reads and writes nothing, and needs no solver. It is a part of `tourbound`, and promises no
//! stability of its own.

#![forbid(unsafe_code)]

pub mod json;
pub mod packed;
pub mod proof;
pub mod verify;
pub mod wording;
