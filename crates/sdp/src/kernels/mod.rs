//! Dense numerical kernels: vector packs, products, packing, the eigendecomposition and simplices.

mod dense;
mod eigen;
mod hungarian;
pub mod lanes;
mod packing;
mod product;
mod short;
pub mod simd;
mod simplex;
mod squares;
mod subspace;
mod team;
#[cfg(test)]
pub mod tests;

pub use dense::Dense;
pub use eigen::Eigen;
pub use eigen::jacobi::Jacobi;
pub use hungarian::LinearAssignment;
pub use packing::{Packing, pair_index, pairs};
pub use product::multiply;
pub use short::Short;
pub use simd::Real;
pub use simplex::{Simplices, TILE};
pub use subspace::Subspace;
pub use team::Team;
