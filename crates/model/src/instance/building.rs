//! Making an instance, and changing one part of it at a time.

use std::sync::Arc;

use super::{Instance, Origin};
use crate::constraints::{Constraints, PathEnds, Timing, Window};
use crate::error::{Result, ensure};
use crate::labels::Labels;
use crate::problem::Problem;
use crate::reductions::{Reduction, Visits, drawn_from};
use crate::watch::Watch;
use crate::weights::{Metric, Weights};

/// The same part by part, for the other crates of tourbound.
#[doc(hidden)]
impl Instance {
    pub fn from_weights(weights: Weights) -> Result<Self> {
        Ok(Self { problem: Problem::plain(weights)?, origin: None })
    }

    /// The same cities and constraints with other weights, which are no shortest paths.
    pub fn with_weights(&self, weights: Weights) -> Result<Self> {
        let origin = if self.has_strokes() { self.origin.clone() } else { None };
        Ok(Self { problem: self.problem.with_weights(weights)?, origin })
    }

    pub fn with_constraints(self, change: impl FnOnce(&mut Constraints)) -> Result<Self> {
        Ok(Self { problem: self.problem.with_constraints(change)?, ..self })
    }

    /// Lists of labels have to keep an entry for each city.
    #[must_use]
    pub fn with_labels(self, change: impl FnOnce(&mut Labels)) -> Self {
        Self { problem: self.problem.with_labels(change), ..self }
    }

    /// Positions in the plane for the cities of a matrix. A list of another length is left out.
    #[must_use]
    pub fn with_drawing(self, positions: Vec<[f64; 2]>) -> Self {
        let fits = positions.len() == self.cities();
        self.with_labels(|labels| labels.drawing = fits.then_some(positions))
    }

    /// The same for places on the globe.
    #[must_use]
    pub fn with_degrees(self, degrees: Vec<[f64; 2]>) -> Self {
        let fits = degrees.len() == self.cities();
        self.with_labels(|labels| labels.degrees = fits.then_some(degrees))
    }

    /// Notes what the times came to with their units converted in floating point, as the hash of a
    /// certificate from release 0.2.0 has them.
    pub fn with_rounded_times(self, windows: Vec<Window>, speed: f64) -> Result<Self> {
        self.with_constraints(|constraints| {
            if let Some(timing) = constraints.timing.as_mut().map(Arc::make_mut)
                && (timing.windows != windows || timing.speed != speed)
            {
                timing.rounded = Some(Box::new(Timing { windows, speed, ..timing.clone() }));
            }
        })
    }

    /// The instance to solve in place of this one. It can lift its routes and bounds back.
    pub fn reduced_by(self, reduction: Reduction) -> Result<Self> {
        let problem = reduction.reduce(&self.problem)?;
        Ok(Self { problem, origin: Some(Arc::new(Origin { stated: self, reduction })) })
    }

    /// If only its fixed edges are directed: the same with those free to be used either way.
    pub fn without_direction(&self) -> Option<Self> {
        if !self.constraints().is_oriented || self.has_rules() {
            return None;
        }
        self.clone().with_constraints(|constraints| constraints.is_oriented = false).ok()
    }
}

impl Instance {
    /// Cities with two or more coordinates each; latitude comes first on the sphere.
    /// With more than three, the instance is the matrix of their distances.
    pub fn from_points<P: AsRef<[f64]>>(
        points: impl IntoIterator<Item = P>,
        metric: Metric,
    ) -> Result<Self> {
        let mut points = points.into_iter().peekable();
        if points.peek().is_some_and(|point| point.as_ref().len() > 3) {
            return Self::from_weights(Weights::from_vectors(&Vec::from_iter(points), metric)?);
        }
        Self::from_weights(Weights::from_points(points, metric)?)
    }

    /// A full matrix, row by row, from the row's city to the column's. The diagonal is ignored, and
    /// infinity means that there is no road.
    pub fn from_matrix(cities: usize, weights: Vec<f64>) -> Result<Self> {
        Self::from_weights(Weights::from_matrix(cities, weights)?)
    }

    /// One-way roads: from, to and weight. A route may use no other pair. List a two-way road both
    /// ways.
    pub fn from_roads(
        cities: usize,
        roads: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        Self::from_weights(Weights::from_roads(cities, roads.into_iter().collect())?)
    }

    /// Strokes that are each drawn once, in either direction.
    /// Lengths count the travel between them.
    /// The ends of stroke k are the cities 2k and 2k + 1.
    pub fn from_strokes<P: AsRef<[f64]>>(
        strokes: impl IntoIterator<Item = [P; 2]>,
        metric: Metric,
    ) -> Result<Self> {
        Self::from_points(strokes.into_iter().flatten(), metric)?.reduced_by(Reduction::Strokes)
    }

    /// Names the instance.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        self.with_labels(|labels| labels.name = name.into())
    }

    /// Names the unit of the weights.
    #[must_use]
    pub fn with_unit(self, unit: impl Into<String>) -> Self {
        self.with_labels(|labels| labels.unit = Some(unit.into()))
    }

    /// Names the cities.
    pub fn with_city_names(self, names: Vec<String>) -> Result<Self> {
        let cities = self.cities();
        ensure!(
            names.len() == cities,
            Input,
            "there are {} names for {cities} cities",
            names.len()
        );
        Ok(self.with_labels(|labels| labels.city_names = Some(names)))
    }

    /// Gives the cities the ids that their file has for them.
    pub fn with_city_ids(self, ids: Vec<String>) -> Result<Self> {
        let cities = self.cities();
        ensure!(ids.len() == cities, Input, "there are {} ids for {cities} cities", ids.len());
        let are_rows = ids.iter().zip(1usize..).all(|(id, row)| *id == row.to_string());
        Ok(self.with_labels(|labels| labels.city_ids = if are_rows { None } else { Some(ids) }))
    }

    /// The same without the roads of this weight, which stood for none.
    pub fn without_roads_of(&self, marker: f64) -> Result<Self> {
        ensure!(
            self.points().is_none(),
            Input,
            "`missing` needs weights, and this file gives coordinates"
        );
        self.with_weights(self.weights().without_roads(|_, _, weight| weight == marker)?)
    }

    /// Makes a symmetric matrix count as asymmetric, so that the fixed edges given next keep their
    /// direction.
    #[must_use]
    pub fn with_direction(self) -> Self {
        let oriented = self.clone().with_constraints(|constraints| constraints.is_oriented = true);
        oriented.unwrap_or(self)
    }

    /// Requires every route to use these edges, in this direction if the instance is asymmetric.
    pub fn with_fixed_edges(self, edges: &[(usize, usize)]) -> Result<Self> {
        self.with_constraints(|constraints| constraints.fixed_edges = edges.to_vec())
    }

    /// Begins a round trip at this city. Without rules, prizes, penalties or groups, that changes
    /// neither the problem nor its certificates.
    pub fn with_start(self, city: usize) -> Result<Self> {
        self.with_constraints(|constraints| {
            constraints.start = city;
            constraints.is_start_stated = true;
        })
    }

    /// Asks for routes that visit every city and do not return.
    pub fn with_path(mut self, start: Option<usize>, end: Option<usize>) -> Result<Self> {
        if self.has_strokes() && self.cities() == 2 {
            let is_reversed = start == Some(1) || end == Some(0);
            let round = self.problem.with_constraints(|constraints| constraints.path = None)?;
            self.problem = drawn_from(&round, usize::from(is_reversed))?;
        }
        self.with_constraints(|constraints| constraints.path = Some(PathEnds { start, end }))
    }

    /// Requires the first city of each pair to come before the second. A round trip counts from its
    /// start.
    pub fn with_precedences(self, pairs: &[(usize, usize)]) -> Result<Self> {
        let mut instance =
            self.with_constraints(|constraints| constraints.precedences = pairs.to_vec())?;
        let is_ruled_out = |&(from, to): &(usize, usize)| {
            instance.precedences().binary_search(&(to, from)).is_ok()
        };
        if !instance.constraints().placeholder_legs.iter().all(is_ruled_out) {
            instance.problem = instance.problem.without_placeholders()?;
        }
        Ok(instance)
    }

    /// Gives each city a window. A route begins when its first city opens, and a round trip has to
    /// be back before that city closes. `speed` is the weight for each unit of time: 1 by default,
    /// and required on the globe.
    pub fn with_windows(self, windows: Vec<Window>, speed: Option<f64>) -> Result<Self> {
        let is_on_globe = self.network().points().is_some_and(|(metric, _)| metric.is_geographic());
        ensure!(
            speed.is_some() || !is_on_globe,
            Input,
            "windows on the globe need `speed`, the {} covered in each unit of time",
            self.unit().unwrap_or("distance")
        );
        let timing = Timing::new(windows, speed.unwrap_or(1.0));
        let timed =
            self.with_constraints(|constraints| constraints.timing = Some(Arc::new(timing)))?;
        Ok(timed.with_labels(|labels| labels.clock = None))
    }

    /// Times the legs of an instance with windows by a matrix of their own, row by row, and not by
    /// their weights.
    pub fn with_travel_times(self, times: Vec<f64>) -> Result<Self> {
        ensure!(
            !self.may_revisit(),
            Input,
            "`revisit` does not go with a second matrix of travel times"
        );
        self.with_timing("travel times go", |timing| {
            timing.speed = 1.0;
            timing.travel_times = Some(times);
        })
    }

    /// The same without precedences and windows.
    #[must_use]
    pub fn without_rules(&self) -> Self {
        let clear = |constraints: &mut Constraints| {
            constraints.precedences.clear();
            constraints.timing = None;
        };
        // Only a fixed edge along a placeholder can keep the placeholders from going.
        let problem = self.problem.without_placeholders().unwrap_or_else(|_| self.problem.clone());
        let problem = problem.with_constraints(clear).expect("fewer constraints still fit");
        Self {
            problem: problem.with_labels(|labels| labels.clock = None),
            origin: self.origin.clone(),
        }
    }

    /// The instance whose weights are the shortest paths of this one. Fractional sums are rounded
    /// down, so that a bound holds for the walks themselves.
    pub fn with_revisits(self) -> Result<Self> {
        self.with_revisits_under(Watch::default())
    }

    #[doc(hidden)]
    pub fn with_revisits_under(self, watch: Watch) -> Result<Self> {
        if self.may_revisit()
            || (self.has_strokes() && self.points().is_some_and(|(metric, _)| !metric.is_rounded()))
        {
            return Ok(self);
        }
        let visits = Visits::of_all(&self.problem, watch);
        self.reduced_by(Reduction::Visits(visits))
    }

    /// The instance of just these cities, in ascending order, with shortest paths through all the
    /// others as its weights. A round trip begins at the first that is listed. Give it its ends and
    /// its rules afterwards.
    pub fn with_visits(self, cities: &[usize]) -> Result<Self> {
        self.with_visits_under(cities, Watch::default())
    }

    #[doc(hidden)]
    pub fn with_visits_under(self, cities: &[usize], watch: Watch) -> Result<Self> {
        let visits = Visits::of_some(&self.problem, cities, watch)?;
        ensure!(
            self.path().is_none()
                && !self.has_rules()
                && self.selection().is_none()
                && !self.has_network()
                && self.fixed_edges().is_empty(),
            Input,
            "`visit` needs plain roads, without ends, fixed edges, prizes, groups or rules of their own"
        );
        let instance = self.reduced_by(Reduction::Visits(visits))?;
        let start = instance.among_visits(cities[0])?;
        instance.with_constraints(|constraints| constraints.start = start)
    }
}
