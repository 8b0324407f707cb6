//! Branch and cut ends at the optimum, and no tree proves more than is true.

use std::cell::RefCell;
use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Certificate, Error, Instance, Method, Metric, Outcome, Status};

use crate::common::*;

const KINDS: [&str; 8] =
    ["integer", "fractional", "negative", "asymmetric", "path", "fixed", "coincident", "missing"];

const RULES: [&str; 7] = ["subtour", "comb", "star", "parity", "small", "split", "eliminate"];

fn problem(kind: &str, n: usize, random: &mut Rng) -> Instance {
    let weights = if random.bool() { knotted(n, random) } else { snarled(n, random) };
    let noise: Vec<f64> = (0..n * n).map(|_| f64::from(random.i32(0..4))).collect();
    let instance = matrix(n, |u, v| match (kind, weights[u * n + v]) {
        ("fractional", weight) => weight * 0.015625 + 0.25,
        ("negative", weight) => weight - 90.0,
        ("asymmetric", weight) => weight + noise[u * n + v],
        ("coincident", _) if u.min(v) == n - 2 => 0.0,
        ("coincident", _) => weights[u.min(n - 2) * n + v.min(n - 2)],
        ("missing", weight) if weight > 30.0 && noise[u.min(v) * n + u.max(v)] == 0.0 => {
            f64::INFINITY
        }
        (_, weight) => weight,
    });
    match kind {
        "path" => instance
            .with_path((random.usize(..4) > 0).then_some(0), (random.usize(..4) > 0).then_some(1))
            .unwrap(),
        "fixed" => instance
            .with_fixed_edges(
                &[(0, 1), (random.usize(4..8), random.usize(8..n))][..random.usize(1..=2)],
            )
            .unwrap(),
        _ => instance,
    }
}

fn solved(instance: &Instance) -> Outcome {
    solve(instance, Method::BranchAndCut)
}

fn document(certificate: &Certificate) -> Value {
    serde_json::from_str(&certificate.to_json()).unwrap()
}

fn check(instance: &Instance, document: &Value) -> tourbound::Result<f64> {
    tourbound::verify(instance, &Certificate::from_bytes(document.to_string().into_bytes())?)
        .map(|bound| bound.best())
}

#[test]
fn every_kind_of_route_ends_at_the_optimum_and_every_rule_is_used() {
    let used = RefCell::new(BTreeMap::<String, usize>::new());
    for kind in KINDS {
        for_random(24, |random| {
            let instance = problem(kind, random.usize(12..=17), random);
            let outcome = solved(&instance);
            let optimum = shortest_route(&instance);
            assert_eq!((outcome.status, outcome.tour_length), (Status::Optimal, optimum), "{kind}");
            assert!(
                outcome.bound.value <= optimum
                    && outcome.bound.best() >= optimum - 1e-9 * optimum.abs(),
                "{kind}"
            );
            let text = outcome.certificate.to_json();
            for rule in RULES.into_iter().filter(|rule| text.contains(&format!("\"{rule}\""))) {
                for key in [rule.to_owned(), format!("{rule} on {kind}")] {
                    *used.borrow_mut().entry(key).or_default() += 1;
                }
            }
        });
    }
    let used = used.into_inner();
    println!("{used:?}");
    assert!(RULES.iter().all(|&rule| used.get(rule) >= Some(&10)));
    assert!(KINDS.iter().all(|kind| used.contains_key(&format!("split on {kind}"))));
}

#[test]
fn awkward_weights_end_at_the_optimum_on_any_number_of_threads() {
    for_random(150, |random| {
        let instance = random_instance(random.usize(3..=13), random);
        let mut options = options(Some(Method::BranchAndCut));
        options.threads = Some(random.usize(1..=3));
        let outcome = solve_with(&instance, &options);
        assert_eq!(
            (outcome.status, outcome.tour_length),
            (Status::Optimal, shortest_route(&instance))
        );
    });
}

#[test]
fn sparse_graphs_end_at_the_optimum_or_with_a_proof_that_there_is_no_route() {
    let ends = RefCell::new([0, 0]);
    for_random(400, |random| {
        let n = random.usize(3..=11);
        let is_directed = random.bool();
        let mut roads = Vec::new();
        for _ in 0..random.usize(n..4 * n) {
            let u = random.usize(..n);
            let v = random.usize(..n);
            let weight = f64::from(random.i32(-5..40)) / 2.0;
            roads.extend([
                (u, v, weight),
                (
                    v,
                    u,
                    if is_directed {
                        [weight + 1.0, f64::INFINITY][random.usize(..2)]
                    } else {
                        weight
                    },
                ),
            ]);
        }
        let mut instance = Instance::from_roads(n, roads).unwrap();
        if random.bool() {
            instance =
                instance.with_path(random.bool().then_some(0), random.bool().then_some(1)).unwrap();
        }
        let outcome = solved(&instance);
        let optimum = shortest_route(&instance);
        let status = if optimum.is_finite() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.tour_length), (status, optimum), "{instance:?}");
        assert!(solve(&instance, Method::HeldKarp).bound.value <= optimum);
        ends.borrow_mut()[usize::from(optimum.is_finite())] += 1;
    });
    assert!(ends.into_inner().iter().all(|&count| count > 80));
}

/// Changes a number, a flag or a list somewhere in a document.
fn edit(value: &mut Value, random: &mut Rng) {
    match value {
        Value::Object(fields) if fields.contains_key("potentials") && random.usize(..4) == 0 => {
            value["eliminate"] = json!(true)
        }
        Value::Object(fields) if !fields.is_empty() => {
            let at = random.usize(..fields.len());
            edit(fields.values_mut().nth(at).unwrap(), random)
        }
        Value::Array(items) if !items.is_empty() => {
            match (random.usize(..12), random.usize(..items.len()), random.usize(..items.len())) {
                (0, at, _) => drop(items.remove(at)),
                (1, at, other) => items.swap(at, other),
                (2, at, other) => items[at] = items[other].clone(),
                (_, at, _) => edit(&mut items[at], random),
            }
        }
        Value::Number(number) => {
            let old = number.as_i64().unwrap();
            *value = json!(
                [old.saturating_add(1), old - 1, old.saturating_mul(2), old / 2, -old, i64::MAX]
                    [random.usize(..6)]
            );
        }
        _ => {}
    }
}

#[test]
fn a_tree_that_is_edited_or_moved_never_proves_too_much() {
    let accepted = RefCell::new([0, 0]);
    for_random(24, |random| {
        let instance = problem(
            ["integer", "fractional", "negative"][random.usize(..3)],
            random.usize(12..=15),
            random,
        );
        let n = instance.cities();
        let outcome = solved(&instance);
        let mut proof = document(&outcome.certificate);
        proof["claim"] = json!(-1e300);
        for _ in 0..6 {
            // The tour of the certificate is no longer the shortest,
            // so its length alone caps nothing.
            let cheap = [random.usize(..n), random.usize(..n)];
            let discount = f64::from(random.i32(1..200));
            let other = matrix(n, |u, v| {
                instance.weight(u, v)
                    - if cheap == [u, v] || cheap == [v, u] { discount } else { 0.0 }
            });
            let optimum = shortest_route(&other);
            proof["instance"] =
                document(&solve(&other, Method::HeldKarp).certificate)["instance"].take();
            assert!(check(&other, &proof).unwrap() <= optimum);
            let is_beaten = optimum < other.tour_length(&outcome.tour).unwrap();
            for _ in 0..30 {
                let mut forged = proof.clone();
                for _ in 0..random.usize(1..4) {
                    edit(&mut forged["tree"], random);
                }
                match check(&other, &forged) {
                    Ok(bound) => {
                        assert!(bound <= optimum, "{forged}");
                        accepted.borrow_mut()[usize::from(is_beaten)] += 1;
                    }
                    Err(error) => assert!(matches!(error, Error::Rejected(_))),
                }
            }
        }
    });
    assert!(accepted.into_inner()[1] > 200);
}

#[test]
fn uniform_instances_with_fractional_weights_are_proved_by_default() {
    for_random(40, |random| {
        let instance = Instance::from_points(
            (0..100).map(|_| [random.f64(), random.f64()]),
            Metric::Euclidean,
        )
        .unwrap();
        assert_eq!(solve_with(&instance, &options(None)).status, Status::Optimal);
    });
}

#[test]
fn the_small_instances_of_tsplib_end_at_their_published_optima() {
    let Some(data) = data() else { return };
    let mut count = 0;
    for row in rows(own("tests/fixtures/reference.csv"))
        .iter()
        .filter(|row| row[0].starts_with("tsplib/") && !row[1].is_empty())
    {
        let is_small = row[0]
            .trim_matches(|letter: char| !letter.is_ascii_digit())
            .parse()
            .is_ok_and(|cities: usize| cities <= 200);
        if is_small {
            let outcome = solved(&read(data.join(&row[0])));
            assert_eq!(
                (outcome.status, outcome.tour_length),
                (Status::Optimal, row[1].parse().unwrap()),
                "{}",
                row[0]
            );
            count += 1;
        }
    }
    assert!(count >= 60);
}
