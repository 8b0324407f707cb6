//! The relaxation of de Klerk, Pasechnik and Sotirov (2008), in any symmetric association scheme.
//!
//! X^(k) says which items are at places of class k. They are nonnegative and add up to J - I, and
//! each eigenspace i of the scheme gives a semidefinite block F_i = I + Σ_k q_ik X^(k).

mod algebra;
pub mod assignments;
pub mod by_classes;
mod dual;
mod permutations;
mod polytope;
mod tours;

pub use algebra::FoundScheme;
pub use tours::{nearest, problem_size, solve};
