//! Repeated stops: the problem that has each stop once, and whose optimum is no longer.
//!
//! Between two stops, a route can pass through spare copies of others. So a leg of the distinct
//! stops weighs as much as its shortest path through repeated ones.

use std::collections::HashMap;
use std::sync::Arc;

use crate::constraints::{Constraints, PathEnds};
use crate::error::{Result, ensure};
use crate::problem::Problem;
use crate::weights::{Metric, TriangleSlack, Weights, is_regional, sum_rounded_down};

/// The most steps that the shortest paths may take: a few seconds.
const MOST_STEPS: f64 = 4e9;
const MOST_TABULATED_STOPS: usize = 5_000;
/// A path that saves less than this share of a leg is an error of rounding, and not worth a copy.
const LEAST_SAVING: f64 = 1e-12;

#[derive(Clone, Debug)]
pub struct Repeats {
    /// The cities of each stop, ascending. The stops are in the order of their first cities.
    pub copies: Vec<Vec<usize>>,
}

impl Repeats {
    /// `None` if no stop is repeated, or if the reduction does not cover the problem.
    pub fn find(problem: &Problem) -> Option<Self> {
        let constraints = problem.constraints();
        if !constraints.fixed_edges.is_empty()
            || constraints.selection.is_some()
            || problem.may_have_no_route()
        {
            return None;
        }
        let weights = problem.weights();
        let ends = problem.constraints().path.map_or([None; 2], |ends| [ends.start, ends.end]);
        let mut by_fingerprint = HashMap::<u64, Vec<usize>>::with_capacity(weights.cities());
        let mut copies: Vec<Vec<usize>> = Vec::new();
        for city in 0..weights.cities() {
            // A given end of a path is a stop of its own.
            if ends.contains(&Some(city)) {
                copies.push(vec![city]);
                continue;
            }
            let alike = by_fingerprint.entry(fingerprint(description(weights, city))).or_default();
            match alike.iter().find(|&&stop| are_copies(weights, copies[stop][0], city)) {
                Some(&stop) => copies[stop].push(city),
                None => {
                    alike.push(copies.len());
                    copies.push(vec![city]);
                }
            }
        }
        let has_negative_weight =
            || weights.matrix().is_some_and(|all| all.iter().any(|&weight| weight < 0.0));
        (copies.len() < weights.cities() && !has_negative_weight()).then_some(Self { copies })
    }

    /// Whether the distinct stops stay points: their weights are distances, but for a tiny error.
    pub fn keeps_points(weights: &Weights) -> bool {
        match weights.points() {
            Some((Metric::GreatCircle, points)) => is_regional(points),
            Some((metric, _)) => !metric.is_rounded(),
            None => false,
        }
    }

    pub(super) fn reduce(&self, stated: &Problem) -> Result<Problem> {
        let weights = match stated.weights().points() {
            Some((metric, points)) if Self::keeps_points(stated.weights()) => {
                Weights::from_points(self.copies.iter().map(|stop| points[stop[0]]), metric)?
            }
            _ => self.through_copies(stated.weights())?,
        };
        let stop_of = |city: usize| self.copies.partition_point(|stop| stop[0] < city);
        let own_ends = |ends: PathEnds| PathEnds {
            start: ends.start.map(stop_of),
            end: ends.end.map(stop_of),
        };
        let constraints =
            Constraints { path: stated.constraints().path.map(own_ends), ..Constraints::default() };
        Problem::new(Arc::new(weights), constraints, Arc::default())
    }

    /// The shortest paths whose inner stops are all repeated, by the method of Floyd (1962), with
    /// sums rounded down.
    fn through_copies(&self, stated: &Weights) -> Result<Weights> {
        let stops = self.copies.len();
        let repeated: Vec<usize> = (0..stops).filter(|&stop| self.copies[stop].len() > 1).collect();
        ensure!(
            stops <= MOST_TABULATED_STOPS
                && repeated.len() as f64 * (stops * stops) as f64 <= MOST_STEPS,
            TooLarge,
            "too many stops are repeated to merge them"
        );
        let direct =
            |at: usize| stated.weight(self.copies[at / stops][0], self.copies[at % stops][0]);
        let mut weights: Vec<f64> = (0..stops * stops).map(direct).collect();
        for via in repeated {
            let onwards = weights[via * stops..][..stops].to_vec();
            for row in weights.chunks_mut(stops) {
                let to_via = row[via];
                for (weight, &from_via) in row.iter_mut().zip(&onwards) {
                    if to_via + from_via <= *weight {
                        *weight = sum_rounded_down(to_via, from_via);
                    }
                }
            }
        }
        // Only its doubles enter a proof. The step tells the solver when to stop.
        let matrix = Weights::from_matrix(stops, weights)?;
        Ok(if matrix.precision().is_integral() {
            matrix
        } else {
            matrix.with_precision(stated.precision())
        })
    }

    pub(super) fn slack(reduced: &Problem) -> Option<TriangleSlack> {
        reduced.weights().points().map(|_| TriangleSlack::USUAL)
    }

    /// Spare copies go where they are short cuts, the best first, and the rest follow their
    /// originals. No bound rests on this: the route is measured as any other.
    pub(super) fn lift_route(
        &self,
        stated: &Problem,
        reduced: &Problem,
        way: &[usize],
    ) -> Vec<usize> {
        let weight = |from: usize, to: usize| {
            stated.weights().weight(self.copies[from][0], self.copies[to][0])
        };
        let mut savings = Vec::new();
        for (at, leg) in way.windows(2).enumerate() {
            let direct = weight(leg[0], leg[1]);
            let saving = direct - reduced.weights().weight(leg[0], leg[1]);
            if saving > LEAST_SAVING * direct {
                savings.push((saving, at));
            }
        }
        savings.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut left = self.copies.clone();
        let mut detours = vec![Vec::new(); left.len()];
        for (_, at) in savings {
            let spare = (0..left.len()).filter(|&stop| left[stop].len() > 1).collect();
            for stop in shortest_detour(way[at], way[at + 1], spare, weight) {
                detours[at].extend(left[stop].pop());
            }
        }
        way.iter()
            .zip(&detours)
            .flat_map(|(&stop, detour)| left[stop].iter().chain(detour))
            .copied()
            .collect()
    }
}

/// A city's coordinates, or its row of the matrix.
fn description(weights: &Weights, city: usize) -> &[f64] {
    match (weights.points(), weights.matrix()) {
        (Some((_, points)), _) => &points[city],
        (None, Some(matrix)) => &matrix[city * weights.cities()..][..weights.cities()],
        (None, None) => unreachable!("a sparse graph has missing roads"),
    }
}

fn are_copies(weights: &Weights, u: usize, v: usize) -> bool {
    let has_same_column =
        || (0..weights.cities()).all(|from| weights.weight(from, u) == weights.weight(from, v));
    description(weights, u) == description(weights, v)
        && weights.weight(u, v) == 0.0
        && (!weights.is_asymmetric() || has_same_column())
}

fn fingerprint(numbers: &[f64]) -> u64 {
    let mut hash = 0u64;
    for number in numbers {
        hash =
            (hash.rotate_left(23) ^ (number + 0.0).to_bits()).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    hash
}

/// A stop that Dijkstra's method has not settled yet.
struct Open {
    stop: usize,
    distance: f64,
    /// The stops on the way to it.
    way: Vec<usize>,
}

/// The inner stops of a shortest path. Of equal paths it takes one with few stops.
fn shortest_detour(
    from: usize,
    to: usize,
    mut spare: Vec<usize>,
    weight: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    spare.retain(|&stop| stop != from && stop != to);
    spare.push(to);
    let direct = |stop: usize| Open { stop, distance: weight(from, stop), way: Vec::new() };
    let mut open: Vec<Open> = spare.into_iter().map(direct).collect();
    loop {
        let nearest =
            (0..open.len()).min_by(|&a, &b| open[a].distance.total_cmp(&open[b].distance));
        let Open { stop: via, distance, mut way } =
            open.swap_remove(nearest.expect("the end is open"));
        if via == to {
            return way;
        }
        way.push(via);
        for other in &mut open {
            let onwards = distance + weight(via, other.stop);
            let is_shorter = onwards < other.distance * (1.0 - LEAST_SAVING);
            if is_shorter || (onwards == other.distance && way.len() < other.way.len()) {
                other.distance = onwards;
                other.way.clone_from(&way);
            }
        }
    }
}
