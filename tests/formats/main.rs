//! Reading: files as people have them.

#[path = "../common/mod.rs"]
mod common;

mod accounting;
mod assignment_forms;
mod layouts;
mod reading;
mod rule_files;
mod wild;
