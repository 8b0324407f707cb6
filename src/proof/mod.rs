//! Certificates and the exact checker. `docs/certificates.md` has the format and the proofs.
//!
//! Whatever integers a certificate holds, the bound derived from them is valid: they are the
//! multipliers of inequalities that every tour satisfies. Floating point enters only as the
//! weights, which are rounded down to the certificate's grid before any arithmetic.

#![forbid(unsafe_code)]

mod assignment;
mod certificate;
mod cosine;
mod cycle;
mod exact;
mod gram;
mod method;
mod pairs;
mod verify;

pub use certificate::Certificate;
pub(crate) use certificate::{Block, Cut, Lift, Multipliers};
pub(crate) use cycle::sparse_bound;
pub(crate) use exact::Grid;
pub use method::Method;
pub use verify::{Bound, Separation, verify, verify_point, verify_qap};
pub(crate) use verify::{Number, derive_for_qap, derive_for_tours};
