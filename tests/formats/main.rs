//! Reading: files as people have them.

#[path = "../common/mod.rs"]
mod common;

mod accounting;
mod assignment_files;
mod assignment_forms;
mod day_files;
mod kinds;
mod layouts;
mod reading;
mod rule_files;
mod selection_files;
mod side_files;
mod wild;
