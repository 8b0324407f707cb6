//! Repeated stops: the instance that has each stop once, and whose optimum is no longer than this one's.
//!
//! Between two stops, a route can pass through spare copies of others. So a leg of the distinct stops weighs as much as
//! its shortest path through repeated ones. `docs/certificates.md` has the proof.

use std::collections::HashMap;

use crate::exact::{Exact, exactly};
use crate::revisits::rounded_down;
use crate::tsp::Weights;
use crate::{Instance, Metric, PathEnds};

/// The most steps that the shortest paths may take: a few seconds.
const MOST_STEPS: f64 = 4e9;
const MOST_TABULATED_STOPS: usize = 5_000;
/// More than twice the relative error of an unrounded distance, and more than its error where squares underflow.
const RELATIVE_ERROR: f64 = 1.0 / (1u64 << 44) as f64;
const ABSOLUTE_ERROR: f64 = 1e-150;

pub struct Repeats {
    /// The cities of each stop, ascending. The stops are in the order of their first cities.
    pub copies: Vec<Vec<usize>>,
    /// It has a city for each stop.
    pub distinct: Instance,
}

impl Instance {
    /// The cities of each stop. `None` if no stop is repeated, or if the rule does not cover the instance.
    #[doc(hidden)]
    pub fn copies(&self) -> Option<Vec<Vec<usize>>> {
        if !self.fixed_edges.is_empty() || self.may_have_no_route() {
            return None;
        }
        let is_end = |city: usize| self.path.is_some_and(|ends| [ends.start, ends.end].contains(&Some(city)));
        let mut alike = HashMap::<u64, Vec<usize>>::with_capacity(self.cities);
        let mut copies: Vec<Vec<usize>> = Vec::new();
        for city in 0..self.cities {
            let stops = alike.entry(fingerprint(self.description(city))).or_default();
            match stops.iter().find(|&&stop| !is_end(city) && self.are_copies(copies[stop][0], city)) {
                Some(&stop) => copies[stop].push(city),
                None => {
                    stops.extend((!is_end(city)).then_some(copies.len()));
                    copies.push(vec![city]);
                }
            }
        }
        let is_negative =
            |stop: &Vec<usize>| self.points().is_none() && self.description(stop[0]).iter().any(|&weight| weight < 0.0);
        (copies.len() < self.cities && !copies.iter().any(is_negative)).then_some(copies)
    }

    /// A city's coordinates, or its row of the matrix.
    fn description(&self, city: usize) -> &[f64] {
        match &self.weights {
            Weights::Points(_, points) => &points[city],
            Weights::Matrix(weights) => &weights[city * self.cities..][..self.cities],
            Weights::Roads(_) => unreachable!("a sparse graph has missing roads"),
        }
    }

    fn are_copies(&self, u: usize, v: usize) -> bool {
        let has_same_column = || (0..self.cities).all(|from| self.weight(from, u) == self.weight(from, v));
        self.description(u) == self.description(v) && self.weight(u, v) == 0.0 && (!self.directed || has_same_column())
    }

    /// Whether the weights are distances of a metric, but for a small relative error.
    #[doc(hidden)]
    pub fn is_nearly_metric(&self) -> bool {
        let Some((metric, points)) = self.points() else { return false };
        let span = |axis: usize| {
            let values = || points.iter().map(|point| point[axis]);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        };
        // The haversine loses digits towards the antipodes, across the date line and at the poles.
        let is_regional = || span(0) <= 90.0 && span(1) <= 90.0 && points.iter().all(|point| point[0].abs() <= 89.0);
        !metric.is_rounded() && (metric != Metric::GreatCircle || is_regional())
    }
}

fn fingerprint(numbers: &[f64]) -> u64 {
    numbers
        .iter()
        .fold(0, |hash, number| (hash.rotate_left(23) ^ (number + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

impl Repeats {
    /// `copies` are the instance's own. `None` if their shortest paths would take too long.
    pub fn new(instance: &Instance, copies: Vec<Vec<usize>>) -> Option<Self> {
        let mut distinct = match instance.points().filter(|_| instance.is_nearly_metric()) {
            Some((metric, points)) => Instance::from_points(copies.iter().map(|stop| points[stop[0]]), metric).ok()?,
            None => Instance::from_matrix(copies.len(), through_copies(instance, &copies)?).ok()?,
        };
        let stop_of = |city: usize| copies.partition_point(|stop| stop[0] < city);
        distinct.path =
            instance.path.map(|ends| PathEnds { start: ends.start.map(stop_of), end: ends.end.map(stop_of) });
        distinct.decimals = instance.decimals;
        Some(Self { copies, distinct })
    }

    /// A bound for all cities, from one for the distinct stops.
    pub fn bound(&self, on_distinct: &Exact) -> Exact {
        if self.distinct.points().is_none() {
            return on_distinct.clone();
        }
        let cities: usize = self.copies.iter().map(Vec::len).sum();
        let error = on_distinct * exactly(RELATIVE_ERROR) + exactly(ABSOLUTE_ERROR) * Exact::from(cities);
        (on_distinct - error).max(Exact::ZERO)
    }
}

/// The shortest paths whose inner stops are all repeated, by the method of Floyd (1962), with sums rounded down.
fn through_copies(instance: &Instance, copies: &[Vec<usize>]) -> Option<Vec<f64>> {
    let m = copies.len();
    let repeated: Vec<usize> = (0..m).filter(|&stop| copies[stop].len() > 1).collect();
    if m > MOST_TABULATED_STOPS || repeated.len() as f64 * (m * m) as f64 > MOST_STEPS {
        return None;
    }
    let mut weights: Vec<f64> = (0..m * m).map(|at| instance.weight(copies[at / m][0], copies[at % m][0])).collect();
    for via in repeated {
        let onwards = weights[via * m..][..m].to_vec();
        for row in weights.chunks_mut(m) {
            let to_via = row[via];
            for (weight, &from_via) in row.iter_mut().zip(&onwards) {
                if to_via + from_via <= *weight {
                    *weight = rounded_down(to_via, from_via);
                }
            }
        }
    }
    Some(weights)
}
