//! Dense numerical kernels: vector packs, products, packing, the eigendecomposition and simplices.

mod dense;
mod eigen;
mod householder;
mod jacobi;
pub mod lanes;
mod packing;
mod product;
mod rotations;
pub mod simd;
mod simplex;
mod squares;
mod team;
#[cfg(test)]
pub mod tests;

pub use dense::Dense;
pub use eigen::Eigen;
pub use jacobi::Jacobi;
pub use packing::{Packing, pair_index, pairs};
pub use product::multiply;
pub use simd::Real;
pub use simplex::{Simplices, TILE};
pub use team::Team;
