//! A travelling-salesman instance, as its user sees it: a front for a problem and its reduction.

mod building;
mod day;
mod network;
mod selecting;

use std::sync::Arc;

pub use network::CityFinder;

use crate::constraints::{Constraints, PathEnds, Window};
use crate::error::Result;
use crate::labels::Labels;
use crate::problem::{Call, Problem};
use crate::reductions::{Reduction, Stroke};
use crate::weights::{Metric, Weights};

/// Cities, the weights between them, and what a route has to respect. Cities count from 0.
#[derive(Clone, Debug)]
pub struct Instance {
    problem: Problem,
    origin: Option<Arc<Origin>>,
}

/// The instance that another was reduced from, and how.
#[derive(Debug)]
struct Origin {
    stated: Instance,
    reduction: Reduction,
}

/// The parts, for the other crates of tourbound.
#[doc(hidden)]
impl Instance {
    #[inline]
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    #[inline]
    pub fn weights(&self) -> &Weights {
        self.problem.weights()
    }

    #[inline]
    pub fn constraints(&self) -> &Constraints {
        self.problem.constraints()
    }

    pub fn labels(&self) -> &Labels {
        self.problem.labels()
    }

    pub fn reduction(&self) -> Option<&Reduction> {
        Some(&self.origin.as_ref()?.reduction)
    }

    /// Turns a round trip so that it is listed from its start. A path stays as it is.
    pub fn list_from_start(&self, tour: &mut [usize]) {
        if self.path().is_some() {
            return;
        }
        self.problem.turn_to_start(tour);
        // It begins with a stroke, and not with the way to one.
        if self.has_strokes() && tour.len() > 1 && tour[1] != tour[0] ^ 1 {
            tour[1..].reverse();
        }
    }
}

impl Instance {
    /// The instance's name.
    pub fn name(&self) -> &str {
        &self.labels().name
    }

    /// The number of cities.
    #[inline]
    pub fn cities(&self) -> usize {
        self.problem.cities()
    }

    /// The cities' names, if they have any.
    pub fn city_names(&self) -> Option<&[String]> {
        self.labels().city_names.as_deref()
    }

    /// The cities' ids, unless those are 1, 2, 3 and so on.
    pub fn city_ids(&self) -> Option<&[String]> {
        self.labels().city_ids.as_deref()
    }

    /// The unit of the weights, if it is known.
    pub fn unit(&self) -> Option<&str> {
        self.problem.unit()
    }

    /// The latitude and longitude of each city in degrees, if they are known.
    pub fn degrees(&self) -> Option<Vec<[f64; 2]>> {
        self.problem.degrees()
    }

    /// The metric and the coordinates, unless the instance is a matrix.
    pub fn points(&self) -> Option<(Metric, &[[f64; 3]])> {
        self.weights().points()
    }

    /// The cost of going from one city to another, which is infinite if there is no road.
    ///
    /// # Panics
    /// If a city is out of range.
    #[inline(always)]
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        self.weights().weight(from, to)
    }

    /// The roads out of a city, by ascending destination, with their weights.
    pub fn roads_from(&self, city: usize) -> impl Iterator<Item = (usize, f64)> {
        self.weights().roads_from(city)
    }

    /// Whether some weight depends on the direction.
    pub fn is_asymmetric(&self) -> bool {
        self.problem.is_directed()
    }

    /// Whether some pair of cities has no road between them.
    pub fn has_missing_roads(&self) -> bool {
        self.weights().has_missing_roads()
    }

    /// The ends of the path, or `None` for closed tours.
    pub fn path(&self) -> Option<PathEnds> {
        self.constraints().path
    }

    /// The edges that every route must use.
    pub fn fixed_edges(&self) -> &[(usize, usize)] {
        &self.constraints().fixed_edges
    }

    /// Whether it has precedences or windows.
    #[inline]
    pub fn has_rules(&self) -> bool {
        self.constraints().has_rules()
    }

    /// The pairs of an earlier and a later city.
    pub fn precedences(&self) -> &[(usize, usize)] {
        &self.constraints().precedences
    }

    /// Each city's window, if there are any.
    pub fn windows(&self) -> Option<&[Window]> {
        Some(&self.constraints().timing.as_ref()?.windows)
    }

    /// With windows: the weight for each unit of time.
    pub fn speed(&self) -> Option<f64> {
        Some(self.constraints().timing.as_ref()?.speed)
    }

    /// Whether its cities are the ends of strokes.
    pub fn has_strokes(&self) -> bool {
        matches!(self.reduction(), Some(Reduction::Strokes))
    }

    /// The length of a route, after checking that it is one. The first city is not repeated. It is
    /// rounded up, or to the nearest double if the weights are decimals.
    pub fn tour_length(&self, tour: &[usize]) -> Result<f64> {
        Ok(self.weights().precision().double_of(&self.problem.true_length(tour)?))
    }

    /// The calls of a route, from its start. A round trip ends with one more, back at the start.
    pub fn schedule(&self, tour: &[usize]) -> Result<Vec<Call>> {
        self.problem.schedule(&self.way(tour)?)
    }

    /// If it has strokes: the order and the direction in which a route draws them.
    pub fn strokes(&self, tour: &[usize]) -> Option<Vec<Stroke>> {
        if !self.has_strokes() {
            return None;
        }
        let ends = self.lift_route(tour).ok()?;
        Some(ends.chunks_exact(2).map(|ends| Stroke::from_end(ends[0].0)).collect())
    }

    /// The cities of a route, from its start to the end of its last leg.
    fn way(&self, tour: &[usize]) -> Result<Vec<usize>> {
        let mut way = self.problem.checked_way(tour)?;
        self.list_from_start(&mut way[..tour.len()]);
        Ok(way)
    }
}
