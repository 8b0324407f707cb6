//! Repeated stops are merged, and the optimum stays that of all the cities.

use std::cell::Cell;

use fastrand::Rng;
use tourbound::{Certificate, Instance, Method, Metric, Outcome, Status};

use crate::common::*;

/// Each of so many stops once, and some of them again, in any order.
fn with_repeats(stops: usize, copies: usize, random: &mut Rng) -> Vec<usize> {
    let mut cities: Vec<usize> =
        (0..stops + copies).map(|at| if at < stops { at } else { random.usize(..stops) }).collect();
    random.shuffle(&mut cities);
    cities
}

fn is_merged(outcome: &Outcome) -> bool {
    outcome.certificate.to_json().contains("\"route\"")
}

fn maybe_path(instance: Instance, random: &mut Rng) -> Instance {
    match random.usize(..3) {
        0 => instance.with_path(random.bool().then_some(0), random.bool().then_some(1)).unwrap(),
        _ => instance,
    }
}

#[test]
fn matrices_end_at_the_optimum_also_where_a_copy_is_a_short_cut() {
    let merged = Cell::new(0);
    let short_cuts = Cell::new(0);
    for_random(400, |random| {
        let stops = random.usize(1..=8);
        let is_directed = random.bool();
        let weights: Vec<f64> =
            (0..stops * stops).map(|_| f64::from(random.i32(1..30).pow(2)) / 4.0).collect();
        let weight = |u: usize, v: usize| {
            if u == v {
                0.0
            } else if is_directed {
                weights[u * stops + v]
            } else {
                weights[u.min(v) * stops + u.max(v)]
            }
        };
        let cities = with_repeats(stops, random.usize(1..=4), random);
        let instance =
            maybe_path(matrix(cities.len(), |u, v| weight(cities[u], cities[v])), random);
        let outcome = solve(&instance, Method::BranchAndCut);
        let optimum = shortest_route(&instance);
        assert_eq!(
            (outcome.status, outcome.tour_length),
            (Status::Optimal, optimum),
            "{instance:?}"
        );
        assert!(
            outcome.bound.value <= optimum
                && solve_with(&instance, &options(None)).bound.value <= optimum
        );
        merged.set(merged.get() + usize::from(is_merged(&outcome)));
        let is_short_cut = instance.path().is_none()
            && stops > 1
            && optimum < shortest_route(&matrix(stops, weight));
        short_cuts.set(short_cuts.get() + usize::from(is_short_cut));
    });
    assert!(merged.get() > 200 && short_cuts.get() > 40, "{merged:?} {short_cuts:?}");
}

#[test]
fn points_end_at_the_optimum_in_rounded_and_unrounded_metrics() {
    let merged = Cell::new(0);
    for_random(300, |random| {
        let metric = [Metric::Euc, Metric::Euclidean, Metric::GreatCircle][random.usize(..3)];
        // So close together, rounding often breaks the triangle inequality.
        let stops: Vec<[f64; 2]> =
            (0..random.usize(2..=8)).map(|_| [3.0 * random.f64(), 3.0 * random.f64()]).collect();
        let cities = with_repeats(stops.len(), random.usize(1..=4), random);
        let instance = maybe_path(
            Instance::from_points(cities.iter().map(|&stop| stops[stop]), metric).unwrap(),
            random,
        );
        let outcome = solve(&instance, Method::BranchAndCut);
        let optimum = shortest_route(&instance);
        assert_eq!(outcome.status, Status::Optimal, "{instance:?}");
        assert!(
            (outcome.tour_length - optimum).abs() <= 1e-9 * optimum
                && outcome.bound.value <= optimum * (1.0 + 1e-15)
        );
        merged.set(merged.get() + usize::from(is_merged(&outcome)));
    });
    assert!(merged.get() > 200, "{merged:?}");
}

#[test]
fn a_merged_run_resumes_from_its_certificate() {
    for_random(10, |random| {
        let weights = snarled(16, random);
        let cities = with_repeats(16, 2, random);
        let instance = matrix(18, |u, v| {
            if cities[u] == cities[v] { 0.0 } else { 100.0 + weights[cities[u] * 16 + cities[v]] }
        });
        let early = solve_with(&instance, &options(Some(Method::BranchAndCut)).gap(0.05));
        assert!(is_merged(&early));
        let earlier = Certificate::from_bytes(early.certificate.to_json().into_bytes()).unwrap();
        let outcome = solve_with(
            &instance,
            &options(Some(Method::BranchAndCut)).resume(Some(earlier.into())),
        );
        assert_eq!(
            (outcome.status, outcome.tour_length),
            (Status::Optimal, shortest_route(&instance))
        );
    });
}

#[test]
fn a_national_instance_with_repeats_ends_at_its_published_optimum() {
    let Some(data) = data() else { return };
    let outcome = solve(&read(data.join("national/lu980.tsp")), Method::BranchAndCut);
    assert_eq!((outcome.status, outcome.tour_length), (Status::Optimal, 11340.0));
}
