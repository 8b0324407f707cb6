//! The program, as a user or a script sees it.

#[path = "../common/mod.rs"]
mod common;

mod callers;
mod cli;
mod host;
mod questions;
mod resuming;
