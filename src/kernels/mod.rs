//! Dense numerical kernels: vector packs, products, packing, the eigendecomposition and simplices.

mod dense;
mod eigen;
mod householder;
mod jacobi;
pub(crate) mod lanes;
mod packing;
mod product;
mod rotations;
pub(crate) mod simd;
mod simplex;
mod squares;
mod team;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use dense::Dense;
pub(crate) use eigen::Eigen;
pub(crate) use jacobi::Jacobi;
pub(crate) use packing::{Packing, pair_index, pairs};
pub(crate) use product::multiply;
pub(crate) use simd::Real;
pub(crate) use simplex::{Simplices, TILE};
pub(crate) use team::Team;
