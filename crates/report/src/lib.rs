//! The answer to a job: in lines, as JSON and as a page. Every front end shows the same one.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

mod answer;
pub mod drawing;
mod figures;
mod finding;
mod json;
mod lines;
mod page;

pub use answer::{Answer, Found};
pub use page::Recipe;
