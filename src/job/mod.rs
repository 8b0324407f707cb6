//! What the command, the Python package and the page have in common: one request, and one check.
//!
//! It is public for those alone, and promises no stability.

mod check;
mod check_files;
mod checked;
mod files;
#[cfg(feature = "network")]
mod http;
pub mod outputs;
mod request;
mod solution;

pub use check::{Readings, Subject};
pub use checked::Checked;
pub use files::Files;
pub use request::{FormOptions, Request, RouteOptions, Source};
pub use solution::Solution;
pub use tourbound_certificate::Heading;
pub use tourbound_formats::spelling::Interface;
#[cfg(feature = "solver")]
pub use tourbound_report::{Answer, Recipe, drawing};
