//! The solvers, against brute force and published values.

#[path = "../common/mod.rs"]
mod common;

mod assignment_trees;
mod days;
mod effort;
mod reference;
mod roads;
mod rules;
mod schemes;
mod selection;
mod soundness;
mod statuses;
mod study;
mod trees;
mod verdicts;
