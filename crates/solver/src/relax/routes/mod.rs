//! The relaxation by ng-routes: the prices and the neighbours that make its bound greatest.

mod ascent;
mod axes;
mod clock;
mod grid;
mod lagrangian;
mod likely;
mod memories;
mod neighbours;
mod quasi_newton;
mod setting;

pub(crate) use ascent::{Ascent, Tabled};
pub(crate) use setting::{Setting, plain_prices};
