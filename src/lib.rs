//! Optimal travelling-salesman tours and quadratic assignments, with proofs that anyone can check.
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

#![warn(missing_docs)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod job;
mod reading;
#[cfg(feature = "solver")]
pub mod study;

pub use reading::{
    read, read_all, read_assignment, read_bytes, read_point, read_qap, read_qap_tables, read_tour,
};
pub use tourbound_certificate::{Certificate, verify, verify_point, verify_qap, verify_scheme};
pub use tourbound_check::proof::{Bound, Separation, Verdict};
pub use tourbound_formats::read::{Given, Input};
pub use tourbound_formats::{Format, ReadOptions};
pub use tourbound_model::{
    Call, Error, Instance, Method, Metric, Minimise, Objective, PathEnds, Point, Qap, Result,
    SchemeProblem, Stroke, Window,
};
#[cfg(feature = "solver")]
pub use {
    tourbound_control::Status,
    tourbound_solver::{
        Options, Outcome, Progress, QapOutcome, SchemeOutcome, bound, bound_qap, compare, scheme,
        scheme_bound, solve, solve_qap,
    },
};

#[cfg(feature = "solver")]
#[doc(hidden)]
pub use tourbound_solver::duals;

#[cfg(all(doctest, feature = "solver"))]
#[doc = include_str!("../README.md")]
struct Readme;
