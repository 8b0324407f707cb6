//! Optimal travelling-salesman tours and certified gaps, with proofs that anyone can check.
//!
//! Solvers only propose. Every number called a bound comes from the integer checker, which
//! [`verify`] runs again for anyone who has the instance and the [`Certificate`].
//!
//! ```
//! # #[cfg(feature = "solver")] {
//! use tourbound::{Instance, Metric, Options};
//!
//! let points = [[0.0, 0.0], [30.0, 0.0], [30.0, 40.0], [0.0, 40.0], [15.0, 60.0]];
//! let instance = Instance::from_points(points, Metric::Euc)?;
//! let outcome = tourbound::solve(&instance, &Options::default())?;
//! assert_eq!((outcome.tour_length, outcome.gap), (160.0, Some(0.0)));
//!
//! let checked = tourbound::verify(&instance, &outcome.certificate)?;
//! assert_eq!(checked.integer, Some(160.0));
//! # }
//! # Ok::<(), tourbound::Error>(())
//! ```

// The checker alone leaves unused the helpers that it shares with the solvers.
#![cfg_attr(not(feature = "solver"), allow(dead_code, unused_imports))]

mod certificate;
#[doc(hidden)]
pub mod cli;
mod error;
mod files;
mod gzip;
mod instance;
mod json;
mod method;
mod proof;
mod read;
mod shelf;

pub use certificate::{Certificate, verify, verify_point, verify_qap};
pub use error::{Error, Result};
pub use instance::{Instance, Metric, PathEnds, Point, Qap};
pub use method::Method;
pub use proof::{Bound, Separation, Verdict};
pub use read::{
    Format, Given, Input, ReadOptions, read, read_all, read_assignment, read_bytes, read_point, read_qap, read_tour,
};

#[cfg(feature = "solver")]
mod branch;
#[cfg(feature = "solver")]
mod control;
#[cfg(feature = "solver")]
mod cuts;
#[cfg(feature = "solver")]
mod kernels;
#[cfg(feature = "solver")]
mod lp;
#[cfg(feature = "solver")]
mod memory;
#[cfg(feature = "solver")]
mod relax;
#[cfg(feature = "solver")]
pub mod scheme;
#[cfg(feature = "solver")]
mod search;
#[cfg(feature = "solver")]
mod solve;
#[cfg(feature = "solver")]
mod splitting;
#[cfg(feature = "solver")]
pub mod study;

#[cfg(feature = "solver")]
pub use {
    control::Status,
    solve::{Options, Outcome, Progress, QapOutcome, bound, bound_qap, compare, solve},
};

#[cfg(all(doctest, feature = "solver"))]
#[doc = include_str!("../README.md")]
struct Readme;
