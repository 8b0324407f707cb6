//! Branch and bound ends at the optimum, and no tree of assignments proves more than is true.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Certificate, Method, Qap, QapOutcome, Status};

use crate::common::*;

fn table(n: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..n * n).map(|at| entry(at / n, at % n)).collect()
}

fn ring(n: usize) -> Vec<f64> {
    table(n, |u, v| u.abs_diff(v).min(n - u.abs_diff(v)) as f64)
}

fn problem(kind: usize, n: usize, random: &mut Rng) -> Qap {
    let mut draw = |low: i32, high: i32| {
        (0..n * n).map(|_| f64::from(random.i32(low..high))).collect::<Vec<f64>>()
    };
    let mirrored =
        |all: Vec<f64>| table(n, |u, v| if u == v { 0.0 } else { all[u.min(v) * n + u.max(v)] });
    match kind {
        0 => Qap::new(n, draw(0, 99), draw(0, 99)),
        1 => Qap::new(n, draw(-50, 50), draw(-50, 50)).unwrap().with_linear(draw(-999, 999)),
        2 => Qap::new(n, mirrored(draw(0, 30)), ring(n)),
        3 => Qap::new(n, ring(n), mirrored(draw(0, 2))),
        _ => Qap::new(
            n,
            mirrored(draw(0, 99)).iter().map(|flow| flow / 64.0).collect(),
            mirrored(draw(0, 99)),
        ),
    }
    .unwrap()
}

fn least_cost(qap: &Qap) -> f64 {
    permutations(qap.size())
        .iter()
        .map(|order| qap.cost(order).unwrap())
        .fold(f64::INFINITY, f64::min)
}

fn solved(qap: &Qap, threads: usize) -> QapOutcome {
    tourbound::solve_qap(qap, &options(None).threads(threads)).unwrap()
}

fn check(qap: &Qap, document: &Value) -> tourbound::Result<f64> {
    tourbound::verify_qap(qap, &Certificate::from_bytes(document.to_string().into_bytes())?)
        .map(|bound| bound.best())
}

#[test]
fn every_kind_of_data_ends_at_the_optimum() {
    let branched = Cell::new(0);
    let symmetric = Cell::new(0);
    for kind in 0..5 {
        // Regional cuts leave few of the rings to split.
        for_random(if kind == 2 { 70 } else { 22 }, |random| {
            let qap = problem(kind, [1, 2, 3, 5, 7, 8, 8, 8][random.usize(..8)], random);
            let outcome = solved(&qap, random.usize(1..=2));
            let optimum = least_cost(&qap);
            assert_eq!((outcome.status, outcome.cost), (Status::Optimal, optimum), "{qap:?}");
            let text = outcome.certificate.to_json();
            assert_eq!(
                check(&qap, &serde_json::from_str(&text).unwrap()).unwrap(),
                outcome.bound.best()
            );
            assert!(outcome.bound.value <= optimum);
            branched.set(branched.get() + usize::from(text.contains("split")));
            symmetric.set(symmetric.get() + usize::from(text.contains("like")));
        });
    }
    assert!(branched.get() >= 10 && symmetric.get() >= 2, "{branched:?} {symmetric:?}");
}

#[test]
fn a_limit_that_leaves_no_time_for_the_relaxation_splits_nothing() {
    let qap = problem(0, 40, &mut Rng::with_seed(1));
    let mut options = options(Some(Method::BranchAndBound));
    options.time_limit = Some(0.3);
    let outcome = tourbound::bound_qap(&qap, &options).unwrap();
    assert_eq!((outcome.status, outcome.certificate.nodes()), (Status::TimeLimit, Some(1)));
}

/// Without the duals of the certificate, the open leaves alone take more steps than the whole tree.
#[test]
fn a_resumed_search_starts_from_the_duals_of_its_certificate() {
    let qap = problem(0, 14, &mut Rng::with_seed(3));
    let mut options = options(Some(Method::BranchAndBound));
    options.threads = Some(1);
    options.gap = 0.005;
    let first = tourbound::bound_qap(&qap, &options).unwrap();
    options.resume = Some(first.certificate.into());
    options.gap = 0.0;
    let rest = tourbound::bound_qap(&qap, &options).unwrap();
    let whole = solved(&qap, 1);
    assert_eq!((rest.status, rest.cost), (Status::Optimal, whole.cost));
    assert!(
        (1..whole.iterations).contains(&rest.iterations),
        "{} of {}",
        rest.iterations,
        whole.iterations
    );
}

/// On a ring all places are alike, so the first split leaves one child to explore.
#[test]
fn a_search_that_stops_right_after_a_split_keeps_its_symmetries() {
    let qap = problem(2, 14, &mut Rng::with_seed(1));
    let mut options = options(Some(Method::BranchAndBound));
    let interrupt = options.interrupt.clone();
    options.threads = Some(1);
    options =
        options.progress(move |progress| interrupt.store(progress.open_nodes.is_some(), Relaxed));
    let stopped = tourbound::bound_qap(&qap, &options).unwrap();
    assert_eq!((stopped.status, stopped.open_leaves.len()), (Status::Interrupted, 1));
    assert_eq!(stopped.certificate.to_json().matches("like").count(), 13);
}

#[test]
fn a_tree_that_is_moved_to_a_cheaper_problem_never_proves_too_much() {
    for_random(30, |random| {
        let n = 7;
        let mut draw = || (0..49).map(|_| f64::from(random.i32(0..99))).collect::<Vec<f64>>();
        let qap = Qap::new(n, draw(), draw()).unwrap();
        let discounts =
            draw().iter().map(|&draw| if draw < 10.0 { -400.0 * draw } else { 0.0 }).collect();
        let other = qap.clone().with_linear(discounts).unwrap();
        let [mut moved, own] = [&qap, &other].map(|qap| json!(solved(qap, 1).certificate));
        moved["instance"] = own["instance"].clone();
        moved["claim"] = json!(-1e300);
        assert!(check(&other, &moved).unwrap() <= least_cost(&other));
    });
}

#[test]
fn spare_places_costs_and_bans_give_the_optimum_of_brute_force() {
    for_random(150, |random| {
        let places = random.usize(2..=7);
        let items = random.usize(1..=places);
        let mut numbers =
            |count: usize| Vec::from_iter((0..count).map(|_| f64::from(random.i8(-4..12))));
        let [flows, distances, mut costs] =
            [items * items, places * places, items * places].map(&mut numbers);
        for _ in 0..random.usize(..=items * places / 2) {
            costs[random.usize(..items * places)] = f64::INFINITY;
        }
        let cost = |order: &Vec<usize>| {
            let pairs = (0..items * items)
                .map(|at| flows[at] * distances[order[at / items] * places + order[at % items]]);
            pairs.chain((0..items).map(|item| costs[item * places + order[item]])).sum::<f64>()
        };
        let allowed =
            Vec::from_iter(permutations(places).iter().map(cost).filter(|cost| cost.is_finite()));

        let qap = Qap::with_spare_places(items, places, flows.clone(), distances.clone()).unwrap();
        let qap = qap.with_linear(costs.clone()).unwrap();
        for (qap, best) in [(qap.clone(), f64::min as fn(_, _) -> _), (qap.maximised(), f64::max)] {
            let outcome = tourbound::solve_qap(&qap, &options(None)).ok();
            let proved = outcome
                .map(|outcome| tourbound::verify_qap(&qap, &outcome.certificate).unwrap().best());
            assert_eq!(proved, allowed.iter().copied().reduce(best), "{qap:?}");
        }
    });
}
