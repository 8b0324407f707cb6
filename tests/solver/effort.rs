//! The root's gap and the pivots on a few fixed instances may not slip.
//! Runs on one thread repeat exactly.

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Certificate, Instance, Method, Metric, Outcome, Status};

use crate::common::*;

/// The gap that is left if the tree is cut back to its root.
fn root_gap(instance: &Instance, outcome: &Outcome) -> f64 {
    let mut proof: Value = serde_json::from_str(&outcome.certificate.to_json()).unwrap();
    proof["tree"]["nodes"] = json!([{ "duals": proof["tree"]["nodes"][0]["duals"] }]);
    proof["claim"] = json!(0);
    let root = Certificate::from_bytes(proof.to_string().into_bytes()).unwrap();
    outcome.tour_length / tourbound::verify(instance, &root).unwrap().best() - 1.0
}

/// Over four instances, since one alone varies severalfold with any change.
/// The limits leave half as much again, or more.
#[track_caller]
fn assert_within(most_gap: f64, most_pivots: usize, instance: impl Fn(&mut Rng) -> Instance) {
    let mut gap = 0.0;
    let mut pivots = 0;
    for seed in 0..4 {
        let instance = instance(&mut Rng::with_seed(seed));
        let outcome = solve(&instance, Method::BranchAndCut);
        assert_eq!(outcome.status, Status::Optimal);
        gap += root_gap(&instance, &outcome) / 4.0;
        pivots += outcome.iterations / 4;
    }
    assert!(
        gap <= most_gap && pivots <= most_pivots,
        "a gap of {gap:.2e} at the root, and {pivots} pivots"
    );
}

fn point(side: i32, random: &mut Rng) -> [f64; 2] {
    [random.i32(0..side), random.i32(0..side)].map(f64::from)
}

#[test]
fn uniform_cities() {
    assert_within(3e-4, 8_500, |random| {
        Instance::from_points((0..500).map(|_| point(100_000, random)), Metric::Euc).unwrap()
    });
}

#[test]
fn clustered_cities() {
    assert_within(1e-4, 2_600, |random| {
        let centres: Vec<[f64; 2]> = (0..12).map(|_| point(100_000, random)).collect();
        let near = |[x, y]: [f64; 2], [dx, dy]: [f64; 2]| [x + dx, y + dy];
        Instance::from_points(
            (0..400).map(|city| near(centres[city % 12], point(8_000, random))),
            Metric::Euc,
        )
        .unwrap()
    });
}

#[test]
fn streets_that_are_slower_one_way() {
    assert_within(1.25e-3, 10_000, |random| {
        let points: Vec<[f64; 2]> = (0..150).map(|_| point(10_000, random)).collect();
        let delays: Vec<f64> = (0..150 * 150).map(|_| f64::from(random.i32(0..150))).collect();
        let blocks = |u: usize, v: usize| {
            (points[u][0] - points[v][0]).abs() + (points[u][1] - points[v][1]).abs()
        };
        matrix(150, |u, v| blocks(u, v) + delays[u * 150 + v])
    });
}
