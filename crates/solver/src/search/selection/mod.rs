//! Good routes that leave stops out: stops are removed and inserted, and the rest is mended.

mod annealing;
mod descent;
mod kicks;
mod route;
mod starts;
mod stops;

pub(crate) use annealing::Selector;
pub(crate) use starts::Start;
