//! Routes that may pass through a city again, and may have to visit only some.
//!
//! Each leg between two cities to visit becomes a shortest path.

use std::sync::Arc;

use crate::constraints::Constraints;
use crate::error::{Result, ensure};
use crate::labels::StatedCity;
use crate::numbers::Step;
use crate::problem::Problem;
use crate::watch::Watch;
use crate::weights::{TriangleSlack, Weights};

/// The most rows of a matrix of shortest paths, and of a matrix that is searched for them.
const MAX_CITIES: usize = 5_000;

#[derive(Clone, Debug)]
pub struct Visits {
    /// In ascending order. `None` is all of them.
    cities: Option<Vec<StatedCity>>,
    /// If the weights are distances, so that the direct leg is a shortest path but for this.
    slack: Option<TriangleSlack>,
    /// For finding the shortest paths.
    watch: Watch,
}

impl Visits {
    pub(crate) fn of_all(stated: &Problem, watch: Watch) -> Self {
        let slack = stated
            .weights()
            .points()
            .and_then(|(metric, points)| TriangleSlack::of(metric, points));
        // At a city on two fixed edges, a route that comes twice may not be cut short.
        let slack = if has_adjacent_fixed_edges(stated) { None } else { slack };
        Self { cities: None, slack, watch }
    }

    pub(crate) fn of_some(stated: &Problem, listed: &[usize], watch: Watch) -> Result<Self> {
        let count = stated.cities();
        let mut cities: Vec<StatedCity> = listed.iter().copied().map(StatedCity).collect();
        cities.sort_unstable();
        cities.dedup();
        ensure!(
            cities.last().is_some_and(|last| last.0 < count),
            Input,
            "`visit` takes some of the {count} cities"
        );
        let slack = stated.weights().points().and_then(|(metric, points)| {
            let chosen: Vec<[f64; 3]> = cities.iter().map(|city| points[city.0]).collect();
            TriangleSlack::of(metric, &chosen)
        });
        Ok(Self { cities: Some(cities), slack, watch })
    }

    /// Whether only some cities are to be visited.
    pub fn is_partial(&self) -> bool {
        self.cities.is_some()
    }

    /// Whether a walk has other numbers or other cities than its tour.
    pub(crate) fn has_network(&self) -> bool {
        self.is_partial() || self.slack.is_none()
    }

    pub(super) fn reduce(&self, stated: &Problem) -> Result<Problem> {
        let has_own_times = stated
            .constraints()
            .timing
            .as_ref()
            .is_some_and(|timing| timing.travel_times.is_some());
        ensure!(
            !has_own_times,
            Input,
            "`revisit` does not go with a second matrix of travel times"
        );
        match &self.cities {
            None if self.slack.is_some() => Ok(stated.clone()),
            None => among_all(&stated.without_placeholders()?, &self.watch),
            Some(cities) => {
                let weights = self.weights_among(stated, cities)?;
                let labels = stated.labels_with_places().of_some(cities);
                Problem::new(Arc::new(weights), Constraints::default(), Arc::new(labels))
            }
        }
    }

    fn weights_among(&self, stated: &Problem, cities: &[StatedCity]) -> Result<Weights> {
        let roads = stated.weights();
        if let (Some((metric, points)), Some(_)) = (roads.points(), self.slack) {
            return Weights::from_points(cities.iter().map(|city| points[city.0]), metric);
        }
        let rows = if roads.is_sparse() { cities.len() } else { roads.cities() };
        ensure!(
            rows <= MAX_CITIES,
            TooLarge,
            "`visit` is limited to {MAX_CITIES} stops of an edge list, or {MAX_CITIES} cities of a \
             matrix; split the route"
        );
        roads.shortest_paths(cities.iter().map(|city| city.0).collect(), &self.watch)
    }

    pub(super) fn lift_city(&self, city: usize) -> StatedCity {
        self.cities.as_ref().map_or(StatedCity(city), |cities| cities[city])
    }

    pub(super) fn reduce_city(&self, city: StatedCity) -> Option<usize> {
        self.cities.as_ref().map_or(Some(city.0), |cities| cities.binary_search(&city).ok())
    }

    pub(super) fn lift_route(&self, reduced: &Problem, way: &[usize]) -> Vec<usize> {
        let direct = || way.iter().map(|&city| self.lift_city(city).0).collect();
        reduced.weights().walk(way).unwrap_or_else(direct)
    }

    /// Lengths with a step are true distances, and obey the triangle inequality exactly.
    pub(super) fn slack(&self, reduced: &Problem) -> Option<TriangleSlack> {
        if reduced.weights().precision().step == Step::Real { self.slack } else { None }
    }

    pub(super) fn describe(&self) -> String {
        match &self.cities {
            Some(cities) => format!("{} to visit, revisits allowed", cities.len()),
            None => "revisits allowed".to_owned(),
        }
    }
}

fn among_all(stated: &Problem, watch: &Watch) -> Result<Problem> {
    let cities = stated.cities();
    ensure!(
        cities <= MAX_CITIES,
        TooLarge,
        "`revisit` takes shortest paths between all pairs, and is limited to {MAX_CITIES} cities, \
         not {cities}; name the stops with `visit`"
    );
    ensure!(
        stated.constraints().fixed_edges.is_empty(),
        Input,
        "`revisit` does not go with fixed edges"
    );
    stated.with_weights(stated.weights().shortest_paths((0..cities).collect(), watch)?)
}

fn has_adjacent_fixed_edges(problem: &Problem) -> bool {
    let edges = &problem.constraints().fixed_edges;
    let mut ends: Vec<usize> = edges.iter().flat_map(|&(u, v)| [u, v]).collect();
    ends.sort_unstable();
    ends.windows(2).any(|pair| pair[0] == pair[1])
}
