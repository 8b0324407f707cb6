//! Strokes for a plotter or a cutter: each is a fixed edge of weight 0 between its two ends.

use crate::error::{Result, ensure};
use crate::problem::Problem;
use crate::weights::Weights;

/// A stroke as a route draws it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stroke {
    /// Its position in the list, from 0.
    pub index: usize,
    /// Whether it is drawn from its second end to its first.
    pub is_reversed: bool,
}

impl Stroke {
    /// The stroke that is drawn from this city.
    pub(crate) fn from_end(city: usize) -> Self {
        Self { index: city / 2, is_reversed: city % 2 == 1 }
    }
}

/// A matrix has to have 0 from the first end of each stroke to the second.
pub(super) fn reduce(ends: &Problem) -> Result<Problem> {
    let cities = ends.cities();
    ensure!(cities.is_multiple_of(2), Input, "a stroke lacks an end");
    if cities == 2 {
        return drawn_from(ends, 0);
    }
    let edges = (0..cities).step_by(2).map(|first| (first, first + 1)).collect();
    let weights = Weights::clone(ends.weights()).with_free_strokes();
    ends.with_weights(weights)?.with_constraints(|constraints| constraints.fixed_edges = edges)
}

/// A lone stroke, drawn from one of its ends. The way back joins the same two cities and is not
/// free, so it needs a matrix.
pub(crate) fn drawn_from(ends: &Problem, first: usize) -> Result<Problem> {
    let way_back = f64::max(ends.weights().weight(0, 1), ends.weights().weight(1, 0));
    let way_back = ends.weights().precision().tidied(way_back);
    let weights = Weights::tabulated(2, |from, _| if from == first { 0.0 } else { way_back })?;
    let loose = ends.with_constraints(|constraints| constraints.fixed_edges.clear())?;
    loose
        .with_weights(weights)?
        .with_constraints(|constraints| constraints.fixed_edges = vec![(first, 1 - first)])
}
