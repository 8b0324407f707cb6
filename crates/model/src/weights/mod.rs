//! What it costs to go from one city to another: as a double for the solvers, and exactly.

mod coordinates;
mod distances;
mod metric;
mod paths;
mod roads;
mod vectors;

use std::sync::{Arc, OnceLock};

pub(crate) use coordinates::{TriangleSlack, is_regional};
pub(crate) use distances::sum_rounded_down;
pub use metric::Metric;
use paths::ShortestPaths;
use roads::Roads;

use crate::error::{Result, ensure};
use crate::numbers::exact::{self, Exact, exactly};
use crate::numbers::{
    MAX_CITIES, Precision, Step, check_matrix, check_matrix_size, check_number, count_as_doubles,
    largest_size, value,
};

/// The weights between some cities, which count from 0.
#[derive(Clone, Debug)]
pub struct Weights {
    cities: usize,
    storage: Storage,
    is_asymmetric: bool,
    has_missing_roads: bool,
    precision: Precision,
    largest: OnceLock<f64>,
    /// If each weight is a shortest path: the roads that those run along.
    paths: Option<Arc<ShortestPaths>>,
}

#[derive(Clone, Debug)]
enum Storage {
    /// With `has_strokes`, the weight between the cities 2k and 2k + 1 is 0.
    Points { metric: Metric, points: Vec<[f64; 3]>, has_strokes: bool },
    /// Row by row, with a zero diagonal, and infinity where there is no road.
    Matrix(Vec<f64>),
    /// Some pair has no road.
    Roads(Roads),
}

impl Weights {
    fn new(cities: usize, storage: Storage, precision: Precision) -> Self {
        Self {
            cities,
            storage,
            is_asymmetric: false,
            has_missing_roads: false,
            precision,
            largest: OnceLock::new(),
            paths: None,
        }
    }

    pub fn from_points<P: AsRef<[f64]>>(
        points: impl IntoIterator<Item = P>,
        metric: Metric,
    ) -> Result<Self> {
        let mut places = Vec::new();
        for (point, city) in points.into_iter().zip(1..) {
            check_city_count(city)?;
            places.push(coordinates::checked(point.as_ref(), metric, city)?);
        }
        check_city_count(places.len())?;
        let cities = places.len();
        let precision = coordinates::precision(metric, &places);
        Ok(Self::new(
            cities,
            Storage::Points { metric, points: places, has_strokes: false },
            precision,
        ))
    }

    pub fn from_matrix(cities: usize, mut weights: Vec<f64>) -> Result<Self> {
        for diagonal in weights.iter_mut().step_by(cities.saturating_add(1)) {
            *diagonal = 0.0;
        }
        let known =
            weights.iter().map(|&weight| if weight == f64::INFINITY { 0.0 } else { weight });
        check_matrix(cities, known.clone(), "weight")?;
        let precision = stated_precision(cities, known);
        let differs = |u: usize, v: usize| weights[u * cities + v] != weights[v * cities + u];
        Ok(Self {
            is_asymmetric: (0..cities).any(|u| (0..u).any(|v| differs(u, v))),
            has_missing_roads: weights.contains(&f64::INFINITY),
            ..Self::new(cities, Storage::Matrix(weights), precision)
        })
    }

    /// A matrix with the weight that a function gives each pair.
    pub fn tabulated(cities: usize, weight: impl Fn(usize, usize) -> f64) -> Result<Self> {
        check_matrix_size(cities)?;
        let entries = (0..cities * cities).map(|at| weight(at / cities, at % cities));
        Self::from_matrix(cities, entries.collect())
    }

    /// One-way roads: from, to and weight.
    pub fn from_roads(cities: usize, listed: Vec<(usize, usize, f64)>) -> Result<Self> {
        check_city_count(cities)?;
        for &(from, to, weight) in listed.iter().filter(|road| road.2 != f64::INFINITY) {
            ensure!(from.max(to) < cities, Input, "a road ends outside the {cities} cities");
            check_number(weight, || {
                format!("the weight from city {} to city {}", from + 1, to + 1)
            })?;
        }
        let roads = Roads::new(cities, listed);
        if roads.len() == cities * (cities - 1) {
            return Self::tabulated(cities, |from, to| roads.weight(from, to));
        }
        let precision = stated_precision(cities, roads.weights());
        Ok(Self {
            is_asymmetric: roads.is_asymmetric(),
            has_missing_roads: true,
            ..Self::new(cities, Storage::Roads(roads), precision)
        })
    }

    /// The same without the roads that `is_closed` picks by their ends and weight.
    pub(crate) fn without_roads(
        &self,
        is_closed: impl Fn(usize, usize, f64) -> bool,
    ) -> Result<Self> {
        if self.is_sparse() {
            let open = self.roads().filter(|&(from, to, weight)| !is_closed(from, to, weight));
            return Self::from_roads(self.cities, open.collect());
        }
        Self::tabulated(self.cities, |from, to| {
            let weight = self.weight(from, to);
            if is_closed(from, to, weight) { f64::INFINITY } else { weight }
        })
    }

    /// The same points, where the way along a stroke is free.
    pub(crate) fn with_free_strokes(mut self) -> Self {
        if let Storage::Points { has_strokes, .. } = &mut self.storage {
            *has_strokes = true;
        }
        self
    }

    /// The same doubles, as sums of weights that have this precision.
    pub(crate) fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    #[inline]
    pub fn cities(&self) -> usize {
        self.cities
    }

    /// Infinite if there is no road.
    #[inline(always)]
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        match &self.storage {
            // The ends of a stroke differ in their last bit alone.
            Storage::Points { has_strokes, .. } if from ^ to <= usize::from(*has_strokes) => 0.0,
            Storage::Points { metric, points, .. } => metric.weight(points[from], points[to]),
            Storage::Matrix(weights) => weights[from * self.cities..][..self.cities][to],
            Storage::Roads(_) if from == to => 0.0,
            Storage::Roads(roads) => roads.weight(from, to),
        }
    }

    /// The roads out of a city, by ascending destination, with their weights.
    pub fn roads_from(&self, city: usize) -> impl Iterator<Item = (usize, f64)> {
        let (listed, others) = match &self.storage {
            Storage::Roads(roads) => (roads.out_of(city), 0..0),
            _ => (&[][..], 0..self.cities),
        };
        let listed = listed.iter().map(|&(to, weight)| (to as usize, weight));
        let others =
            others.filter(move |&to| to != city).map(move |to| (to, self.weight(city, to)));
        listed.chain(others).filter(|road| road.1.is_finite())
    }

    /// Every road: from, to and weight.
    pub fn roads(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let out_of = |from| self.roads_from(from).map(move |(to, weight)| (from, to, weight));
        (0..self.cities).flat_map(out_of)
    }

    pub fn points(&self) -> Option<(Metric, &[[f64; 3]])> {
        match &self.storage {
            Storage::Points { metric, points, .. } => Some((*metric, points)),
            Storage::Matrix(_) | Storage::Roads(_) => None,
        }
    }

    /// All weights row by row, if they are a matrix.
    pub(crate) fn matrix(&self) -> Option<&[f64]> {
        match &self.storage {
            Storage::Matrix(weights) => Some(weights),
            Storage::Points { .. } | Storage::Roads(_) => None,
        }
    }

    /// Whether it is a list of roads, to be walked in place of all pairs.
    pub fn is_sparse(&self) -> bool {
        matches!(self.storage, Storage::Roads(_))
    }

    pub fn is_asymmetric(&self) -> bool {
        self.is_asymmetric
    }

    #[inline]
    pub fn has_missing_roads(&self) -> bool {
        self.has_missing_roads
    }

    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The largest size of a weight. The first call goes through all of them.
    pub fn largest(&self) -> f64 {
        *self.largest.get_or_init(|| largest_size(self.roads().map(|road| road.2)))
    }

    /// The value of a weight, if that is known without a search along the roads.
    fn known_value(&self, from: usize, to: usize) -> Option<Exact> {
        let weight = self.weight(from, to);
        if let Some(steps) = self.precision.in_steps(weight) {
            return Some(Exact::from(steps) * self.precision.step.size()?);
        }
        match self.points() {
            _ if weight == 0.0 => Some(Exact::ZERO),
            Some((metric, points)) => {
                let distance = coordinates::rational_distance(metric, points[from], points[to]);
                Some(distance.unwrap_or_else(|| exactly(weight)))
            }
            None if self.paths.is_some() => None,
            None => Some(value(weight)),
        }
    }

    /// The value of a road's weight, or a little less if only a search could tell.
    pub(crate) fn least_value(&self, from: usize, to: usize) -> Exact {
        let lowered = || exactly(self.weight(from, to)) * exactly(1.0 - f64::EPSILON);
        self.known_value(from, to).unwrap_or_else(lowered)
    }

    /// The value of each leg of a way through these cities.
    pub(crate) fn leg_values(&self, cities: &[usize]) -> Vec<Exact> {
        let known = cities.windows(2).map(|leg| self.known_value(leg[0], leg[1]));
        match (known.collect(), &self.paths) {
            (Some(values), _) => values,
            (None, Some(paths)) => paths.leg_values(cities),
            (None, None) => unreachable!("only a path needs a search"),
        }
    }

    /// The sum of the doubles on a way through these cities.
    pub(crate) fn weight_sum(&self, cities: &[usize]) -> Exact {
        exact::sum(cities.windows(2).map(|leg| self.weight(leg[0], leg[1])))
    }

    /// Its true length.
    pub(crate) fn length(&self, cities: &[usize]) -> Exact {
        if self.precision.has_no_error() && self.paths.is_none() {
            return self.weight_sum(cities);
        }
        self.leg_values(cities).into_iter().fold(Exact::ZERO, |sum, leg| sum + leg)
    }

    /// If each weight is a shortest path: the cities of the roads along a way through these.
    pub(crate) fn walk(&self, cities: &[usize]) -> Option<Vec<usize>> {
        Some(self.paths.as_ref()?.walk(cities))
    }
}

fn check_city_count(cities: usize) -> Result<()> {
    ensure!(cities > 0, Input, "there are no cities");
    ensure!(
        cities <= MAX_CITIES,
        TooLarge,
        "there are more than {MAX_CITIES} cities, the limit; split the instance"
    );
    Ok(())
}

/// The precision of finite weights that the user wrote down.
fn stated_precision(cities: usize, weights: impl Iterator<Item = f64> + Clone) -> Precision {
    let step = Step::of(weights.clone());
    if count_as_doubles(step, weights.clone()) {
        return Precision::without_error(step);
    }
    let most_negative = -weights.fold(0.0, f64::min);
    Precision::of_terms(step, 1, most_negative * cities as f64)
}
