//! Every instance as one kind of problem: the shortest Hamiltonian cycle of an undirected graph.
//!
//! A path gets one more stop, the depot. An instance with a direction gets two vertices a stop:
//! vertex `s` to arrive at and vertex `stops + s` to leave from, tied by a fixed edge of weight 0.

mod boxes;

pub use boxes::BoxTree;

use crate::instance::Instance;
use crate::problem::{Choices, Implied};
use crate::weights::Weights;

const NO_VERTEX: usize = usize::MAX;

/// What a cycle may do with a pair of vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Free,
    Fixed,
    Forbidden,
}

/// Two vertices, and a number for the edge between them:
/// its weight, its value in a solution, or a rank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WeightedEdge {
    pub u: usize,
    pub v: usize,
    pub value: f64,
}

impl WeightedEdge {
    pub fn new(u: usize, v: usize, value: f64) -> Self {
        Self { u, v, value }
    }
}

/// The undirected graph whose Hamiltonian cycles are the routes of an instance.
pub struct Graph<'a> {
    pub instance: &'a Instance,
    weights: &'a Weights,
    pub vertices: usize,
    stops: usize,
    /// The other ends of each vertex's fixed edges.
    partners: Vec<[usize; 2]>,
    /// If set, a missing road is not forbidden but has this weight,
    /// so that a search can pass through.
    penalty: Option<f64>,
    /// What the instance's rules imply, if it has any.
    pub rules: Option<&'a Implied>,
    /// With a selection, a route is a cycle through some of the vertices.
    pub choices: Option<&'a Choices>,
}

impl<'a> Graph<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let problem = instance.problem();
        Self {
            rules: problem.implied(),
            choices: problem.choices(),
            ..Self::without_rules(instance)
        }
    }

    fn without_rules(instance: &'a Instance) -> Self {
        let problem = instance.problem();
        let stops = problem.stops();
        let offset = if problem.has_direction() { stops } else { 0 };
        let mut partners = vec![[NO_VERTEX; 2]; stops + offset];
        let ties = (0..offset).map(|stop| (stop, stop));
        for (from, to) in ties.chain(problem.fixed_legs()) {
            for (u, v) in [(from + offset, to), (to, from + offset)] {
                partners[u] = [v, partners[u][0]];
            }
        }
        Self {
            instance,
            weights: problem.weights(),
            vertices: stops + offset,
            stops,
            partners,
            penalty: None,
            rules: None,
            choices: None,
        }
    }

    /// The graph in which a cycle over a missing road is merely longer than any route,
    /// and no rule holds.
    pub fn with_penalties(instance: &'a Instance) -> Self {
        let penalty = (2 * instance.cities()) as f64
            * instance.problem().largest_road().max(f64::MIN_POSITIVE.sqrt());
        Self { penalty: Some(penalty), ..Self::without_rules(instance) }
    }

    pub fn is_doubled(&self) -> bool {
        self.vertices > self.stops
    }

    /// The weight of a pair of vertices, and 0 if there is no road.
    #[inline]
    pub fn weight(&self, u: usize, v: usize) -> f64 {
        let weight = self.road(u, v);
        if weight == f64::INFINITY { self.penalty.unwrap_or(0.0) } else { weight }
    }

    #[inline(always)]
    fn road(&self, u: usize, v: usize) -> f64 {
        let (from, to) =
            if self.is_doubled() { (u.max(v).wrapping_sub(self.stops), u.min(v)) } else { (u, v) };
        if from.max(to) < self.weights.cities() { self.weights.weight(from, to) } else { 0.0 }
    }

    #[inline]
    pub fn edge(&self, u: usize, v: usize) -> EdgeKind {
        if self.partners[u].contains(&v) {
            EdgeKind::Fixed
        } else if self.is_doubled() && !self.is_leg(u, v)
            || self.is_missing(u, v)
            || self.are_rivals(u, v)
        {
            EdgeKind::Forbidden
        } else {
            EdgeKind::Free
        }
    }

    /// Whether two vertices of a doubled graph are a departure and an arrival that may follow it.
    #[inline]
    fn is_leg(&self, u: usize, v: usize) -> bool {
        (u < self.stops) != (v < self.stops)
            && self.rules.is_none_or(|rules| rules.allows(u.max(v) - self.stops, u.min(v)))
    }

    /// Whether no route has both.
    #[inline]
    fn are_rivals(&self, u: usize, v: usize) -> bool {
        self.choices.is_some_and(|choices| !choices.may_join(self.stop(u), self.stop(v)))
    }

    #[inline]
    pub fn stop(&self, vertex: usize) -> usize {
        if vertex < self.stops { vertex } else { vertex - self.stops }
    }

    #[inline]
    fn is_missing(&self, u: usize, v: usize) -> bool {
        self.weights.has_missing_roads()
            && self.penalty.is_none()
            && self.road(u, v) == f64::INFINITY
    }

    /// For a sparse instance, the other ends of each vertex's edges.
    pub fn adjacency(&self) -> Option<Vec<Vec<u32>>> {
        if !self.weights.is_sparse() {
            return None;
        }
        let cities = self.weights.cities();
        let offset = self.vertices - self.stops;
        let mut lists = vec![Vec::new(); self.vertices];
        let roads = self.weights.roads().map(|(from, to, _)| (from, to));
        let both_ways = |depot| (0..cities).flat_map(move |city| [(depot, city), (city, depot)]);
        let depot = (cities..self.stops).flat_map(both_ways);
        for (from, to) in roads.chain(depot).chain((0..offset).map(|stop| (stop, stop))) {
            lists[from + offset].push(to as u32);
            if self.is_doubled() {
                lists[to].push((from + offset) as u32);
            }
        }
        Some(lists)
    }

    /// The vertices that `u` is joined to by fixed edges.
    pub fn partners(&self, u: usize) -> impl Iterator<Item = usize> + use<> {
        self.partners[u].into_iter().filter(|&v| v != NO_VERTEX)
    }

    /// The city at a vertex, unless it is the depot.
    pub fn city(&self, vertex: usize) -> Option<usize> {
        Some(vertex % self.stops).filter(|&stop| stop < self.instance.cities())
    }

    /// In a doubled graph, the weight of the leg between two stops.
    pub fn leg(&self, from: usize, to: usize) -> f64 {
        self.weight(self.stops + from, to)
    }

    /// The cycle of a route.
    pub fn cycle(&self, tour: &[usize]) -> Vec<usize> {
        let stops = tour.iter().copied().chain(self.instance.cities()..self.stops);
        stops.flat_map(|stop| (stop..self.vertices).step_by(self.stops)).collect()
    }

    /// The route of a cycle: from the first city, or from the start of the path.
    pub fn tour(&self, cycle: &[usize]) -> Vec<usize> {
        let path = self.instance.path();
        let first = if path.is_some() {
            self.instance.cities()
        } else {
            cycle.iter().copied().min().unwrap_or(0)
        };
        let mut cycle = cycle.to_vec();
        let at = cycle.iter().position(|&vertex| vertex == first).unwrap_or(0);
        cycle.rotate_left(at);
        let second = cycle[1 % cycle.len()];
        let last = cycle[cycle.len() - 1];
        let backwards = match path.map(|ends| (ends.start, ends.end)) {
            _ if self.is_doubled() => second != first + self.stops,
            Some((Some(start), _)) => second != start,
            Some((None, Some(end))) => last != end,
            _ => second > last,
        };
        if backwards {
            cycle[1..].reverse();
        }
        cycle.retain(|&vertex| vertex < self.instance.cities());
        cycle
    }

    /// The weights of a cycle's edges, in order.
    pub fn cycle_weights(&self, cycle: &[usize]) -> impl Iterator<Item = f64> {
        (0..cycle.len()).map(move |at| self.weight(cycle[at], cycle[(at + 1) % cycle.len()]))
    }
}
