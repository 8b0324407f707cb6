//! The relaxation by ng-routes: the prices and the neighbours that make its bound greatest.

mod ascent;
mod bundle;
mod neighbours;

pub(crate) use ascent::{Ascent, Setting, Tabled, plain_prices};
