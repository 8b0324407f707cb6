//! Assignments whose distances or flows lie in an association scheme.

use fastrand::Rng;
use tourbound::{Certificate, Method, Options, Qap, QapOutcome, Status};

use crate::common::*;

fn distances(n: usize, distance: impl Fn(usize, usize) -> usize) -> Vec<f64> {
    (0..n * n).map(|at| distance(at / n, at % n) as f64).collect()
}

fn around(n: usize, a: usize, b: usize) -> usize {
    a.abs_diff(b).min(n - a.abs_diff(b))
}

/// A ring, a cube, a torus, tables, round tables or a one-way ring, with its places shuffled.
fn random_scheme(random: &mut Rng) -> (usize, Vec<f64>) {
    let kind = random.usize(..6);
    let n = [random.usize(4..=7), 8, 6, 6, 8, 5][kind];
    let mut name: Vec<usize> = (0..n).collect();
    random.shuffle(&mut name);
    let distance = |a: usize, b: usize| match kind {
        0 => around(n, a, b),
        1 => (a ^ b).count_ones() as usize,
        2 => around(3, a % 3, b % 3) + around(2, a / 3, b / 3),
        3 => usize::from(a / 2 != b / 2),
        4 if a / 4 == b / 4 => around(4, a % 4, b % 4),
        4 => 5,
        _ => ((n + b - a) % n).pow(2),
    };
    (n, distances(n, |a, b| distance(name[a], name[b])))
}

fn random_flows(items: usize, random: &mut Rng) -> Vec<f64> {
    let halves: Vec<usize> = (0..items * items).map(|_| random.usize(..6)).collect();
    distances(items, |u, v| halves[u * items + v] + halves[v * items + u])
}

fn verified(qap: &Qap, options: &Options) -> QapOutcome {
    let outcome = tourbound::bound_qap(qap, options).unwrap();
    let certificate = Certificate::from_bytes(outcome.certificate.to_json().into_bytes()).unwrap();
    assert_eq!(tourbound::verify_qap(qap, &certificate).unwrap(), outcome.bound);
    outcome
}

fn bound_by(method: Method, qap: &Qap) -> f64 {
    verified(qap, &options(Some(method)).tolerance(2e-5)).bound.value
}

/// The least cost times the problem's sign.
fn brute_force(qap: &Qap) -> f64 {
    let sign = if qap.is_maximised() { -1.0 } else { 1.0 };
    let costs = permutations(qap.size()).into_iter().filter_map(|order| qap.cost(&order).ok());
    costs.map(|cost| sign * cost).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_reduced_bound_is_the_unreduced_one() {
    for_random(48, |random| {
        let (n, places) = random_scheme(random);
        let items = n - random.usize(..2);
        let flows = random_flows(items, random);
        let mut qap = if items == n && random.bool() {
            Qap::new(n, places, flows).unwrap()
        } else {
            Qap::with_spare_places(items, n, flows, places).unwrap()
        };
        let sign = if random.bool() { -1.0 } else { 1.0 };
        if sign < 0.0 {
            qap = qap.maximised();
        }
        let reduced = bound_by(Method::Scheme, &qap);
        let unreduced = bound_by(Method::Qap, &qap);
        assert!((reduced - unreduced).abs() <= 2e-4 * unreduced.abs(), "{reduced}, {unreduced}");
        assert!(n > 7 || sign * reduced <= brute_force(&qap), "{qap:?}");
    });
}

#[test]
fn pins_and_single_costs_are_kept() {
    for_random(30, |random| {
        let n = random.usize(5..=6);
        let ring = distances(n, |a, b| around(n, a, b));
        let linear = (0..n * n).map(|_| f64::from(random.i8(-9..9)) / 10.0).collect();
        let mut qap =
            Qap::new(n, random_flows(n, random), ring).unwrap().with_linear(linear).unwrap();
        for item in 0..random.usize(..3) {
            qap = qap.with_pin(item, 2 * item + 1).unwrap();
        }
        let optimum = brute_force(&qap);
        let outcome = verified(&qap, &options(Some(Method::Scheme)));
        assert!(outcome.bound.best() <= optimum && outcome.warnings[0].contains("regional"));
        let automatic = verified(&qap, &options(None)).bound;
        assert!(automatic.best() <= optimum && automatic.value >= 0.99 * outcome.bound.value);
        let tree = verified(&qap, &options(Some(Method::BranchAndBound)));
        assert_eq!((tree.status, tree.cost), (Status::Optimal, optimum));
    });
}

#[test]
fn distances_that_differ_by_rounding_are_one() {
    let n = 14;
    let corner = |a: usize| (std::f64::consts::TAU * a as f64 / n as f64).sin_cos();
    let chord = |(x, y): (f64, f64), (z, w): (f64, f64)| (x - z).hypot(y - w);
    let chords = (0..n * n).map(|at| chord(corner(at / n), corner(at % n))).collect();
    let qap = Qap::new(n, random_flows(n, &mut Rng::with_seed(1)), chords).unwrap();
    let outcome = verified(&qap, &options(None));
    assert_eq!((outcome.bound.method, outcome.matrices().len()), (Method::Scheme, 7));
}

#[test]
fn where_there_is_no_scheme_it_says_so() {
    // In rings of five and of three every place has two neighbours, and yet they differ.
    let turn = |a: usize| [1, 2, 3, 4, 0, 6, 7, 5][a];
    let two_rings = distances(8, |a, b| usize::from(turn(a) == b || turn(b) == a));
    for places in [distances(8, usize::abs_diff), two_rings] {
        let qap = Qap::new(8, random_flows(8, &mut Rng::with_seed(2)), places).unwrap();
        let refusal = tourbound::bound_qap(&qap, &options(Some(Method::Scheme))).unwrap_err();
        assert!(refusal.to_string().contains("neither matrix lies in"), "{refusal}");
        assert_ne!(verified(&qap, &options(None)).bound.method, Method::Scheme);
    }
}

#[test]
fn a_tree_starts_from_the_bound_and_keeps_it_when_resumed() {
    let tables = distances(18, |a, b| usize::from(a / 6 != b / 6));
    let qap = Qap::new(18, random_flows(18, &mut Rng::with_seed(3)), tables).unwrap();
    let start = verified(&qap, &options(Some(Method::Scheme))).bound.value;
    let tree = verified(&qap, &options(Some(Method::BranchAndBound)).gap(0.2));
    assert!(tree.bound.value >= 0.997 * start && tree.certificate.nodes() == Some(1));
    let earlier = std::sync::Arc::new(tree.certificate);
    let resumed = verified(&qap, &options(None).resume(earlier).time_limit(0.0));
    assert!(resumed.bound.value >= tree.bound.value);
}

/// The values of a dense solver in numpy. That of esc16j is also the published one.
#[test]
fn published_values_are_reached() {
    let Some(data) = data() else { return };
    for (name, value, optimum) in [
        ("esc16j", 7.794_217, 8.0),
        ("esc32a", 103.3196, 130.0),
        ("esc32b", 131.8828, 168.0),
        ("esc32h", 424.3877, 438.0),
        ("esc64a", 97.7499, 116.0),
        ("tai64c", 1_811_353.0, 1_855_928.0),
    ] {
        let qap = tourbound::read_qap(data.join(format!("qaplib/{name}.dat"))).unwrap();
        let outcome = verified(&qap, &options(None).tolerance(1e-7));
        assert_eq!(outcome.bound.method, Method::Scheme);
        assert!((value..=optimum).contains(&outcome.bound.value), "{name}: {:?}", outcome.bound);
        assert_ne!(outcome.status, Status::TimeLimit);
    }
}
