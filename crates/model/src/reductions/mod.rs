//! Problems that are solved as other problems.
//!
//! A reduction turns the problem that was stated into one whose routes visit each city once.
//! A route and a bound of that one are then lifted back. `docs/certificates.md` proves each.

mod repeats;
mod strokes;
mod visits;

pub use repeats::Repeats;
pub use strokes::Stroke;
pub(crate) use strokes::drawn_from;
pub use visits::Visits;

use crate::error::Result;
use crate::labels::StatedCity;
use crate::numbers::exact::Exact;
use crate::problem::Problem;

#[derive(Clone, Debug)]
pub enum Reduction {
    /// A route may pass through any city again, and may have to visit only some.
    Visits(Visits),
    /// Cities at one place count as one.
    Repeats(Repeats),
    /// The cities 2k and 2k + 1 are the ends of a stroke, which is free to draw.
    Strokes,
}

impl Reduction {
    /// The problem to solve in place of the stated one.
    pub(crate) fn reduce(&self, stated: &Problem) -> Result<Problem> {
        match self {
            Self::Visits(visits) => visits.reduce(stated),
            Self::Repeats(repeats) => repeats.reduce(stated),
            Self::Strokes => strokes::reduce(stated),
        }
    }

    /// The city of the stated problem that a city of the reduced one stands for.
    pub fn lift_city(&self, city: usize) -> StatedCity {
        match self {
            Self::Visits(visits) => visits.lift_city(city),
            Self::Repeats(repeats) => StatedCity(repeats.copies[city][0]),
            Self::Strokes => StatedCity(city),
        }
    }

    /// The other way, unless the reduced problem does without that city.
    pub fn reduce_city(&self, city: StatedCity) -> Option<usize> {
        match self {
            Self::Visits(visits) => visits.reduce_city(city),
            Self::Repeats(repeats) => {
                repeats.copies.binary_search_by_key(&city.0, |stop| stop[0]).ok()
            }
            Self::Strokes => Some(city.0),
        }
    }

    /// The stated problem's cities along a [way](Problem::checked_way) of the reduced one.
    pub(crate) fn lift_route(
        &self,
        stated: &Problem,
        reduced: &Problem,
        way: &[usize],
    ) -> Vec<StatedCity> {
        let cities = match self {
            Self::Visits(visits) => visits.lift_route(reduced, way),
            Self::Repeats(repeats) => repeats.lift_route(stated, reduced, way),
            Self::Strokes => way.to_vec(),
        };
        cities.into_iter().map(StatedCity).collect()
    }

    /// A bound on the sums of the stated problem's doubles, from one on those of the reduced.
    pub(crate) fn lift_bound(&self, stated: &Problem, reduced: &Problem, bound: &Exact) -> Exact {
        let slack = match self {
            Self::Visits(visits) => visits.slack(reduced),
            Self::Repeats(_) => Repeats::slack(reduced),
            Self::Strokes => None,
        };
        match slack {
            Some(slack) => slack.lowered(bound, stated.cities()),
            None => bound.clone(),
        }
    }

    /// What it changes, in a few words.
    pub fn describe(&self) -> String {
        match self {
            Self::Visits(visits) => visits.describe(),
            Self::Repeats(repeats) => format!("{} distinct stops", repeats.copies.len()),
            Self::Strokes => "the ends of strokes".to_owned(),
        }
    }
}
