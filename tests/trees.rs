//! Branch and cut ends at the optimum, and no tree proves more than is true.

mod common;

use std::cell::RefCell;
use std::collections::BTreeMap;

use common::*;
use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Certificate, Error, Instance, Method, Metric, Outcome, Status};

const KINDS: [&str; 8] = ["integer", "fractional", "negative", "asymmetric", "path", "fixed", "coincident", "missing"];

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
        ("missing", weight) if weight > 30.0 && noise[u.min(v) * n + u.max(v)] == 0.0 => f64::INFINITY,
        (_, weight) => weight,
    });
    match kind {
        "path" => {
            instance.with_path((random.usize(..4) > 0).then_some(0), (random.usize(..4) > 0).then_some(1)).unwrap()
        }
        "fixed" => instance
            .with_fixed_edges(&[(0, 1), (random.usize(4..8), random.usize(8..n))][..random.usize(1..=2)])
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
    tourbound::verify(instance, &Certificate::from_bytes(document.to_string().into_bytes())?).map(|bound| bound.best())
}

#[test]
fn every_kind_of_route_ends_at_the_optimum_and_every_rule_is_used() {
    let used = RefCell::new(BTreeMap::<String, usize>::new());
    for kind in KINDS {
        for_random(24, |random| {
            let instance = problem(kind, random.usize(12..=17), random);
            let (outcome, optimum) = (solved(&instance), shortest_route(&instance));
            assert_eq!((outcome.status, outcome.tour_length), (Status::Optimal, optimum), "{kind}");
            assert!(outcome.bound.value <= optimum && outcome.bound.best() >= optimum - 1e-9 * optimum.abs(), "{kind}");
            let text = outcome.certificate.to_json();
            for rule in RULES.into_iter().filter(|rule| text.contains(&format!("\"{rule}\""))) {
                [rule.to_owned(), format!("{rule} on {kind}")]
                    .into_iter()
                    .for_each(|key| *used.borrow_mut().entry(key).or_default() += 1);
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
        let (instance, mut options) =
            (random_instance(random.usize(3..=13), random), options(Some(Method::BranchAndCut)));
        options.threads = Some(random.usize(1..=3));
        let outcome = solve_with(&instance, &options);
        assert_eq!((outcome.status, outcome.tour_length), (Status::Optimal, shortest_route(&instance)));
    });
}

#[test]
fn sparse_graphs_end_at_the_optimum_or_with_a_proof_that_there_is_no_route() {
    let ends = RefCell::new([0, 0]);
    for_random(400, |random| {
        let (n, is_directed) = (random.usize(3..=11), random.bool());
        let mut roads = Vec::new();
        for _ in 0..random.usize(n..4 * n) {
            let (u, v, weight) = (random.usize(..n), random.usize(..n), f64::from(random.i32(-5..40)) / 2.0);
            roads.extend([
                (u, v, weight),
                (v, u, if is_directed { [weight + 1.0, f64::INFINITY][random.usize(..2)] } else { weight }),
            ]);
        }
        let mut instance = Instance::from_roads(n, roads).unwrap();
        if random.bool() {
            instance = instance.with_path(random.bool().then_some(0), random.bool().then_some(1)).unwrap();
        }
        let (outcome, optimum) = (solved(&instance), shortest_route(&instance));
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
                [old.saturating_add(1), old - 1, old.saturating_mul(2), old / 2, -old, i64::MAX][random.usize(..6)]
            );
        }
        _ => {}
    }
}

#[test]
fn a_tree_that_is_edited_or_moved_never_proves_too_much() {
    let accepted = RefCell::new([0, 0]);
    for_random(24, |random| {
        let instance = problem(["integer", "fractional", "negative"][random.usize(..3)], random.usize(12..=15), random);
        let (n, outcome) = (instance.cities(), solved(&instance));
        let mut proof = document(&outcome.certificate);
        proof["claim"] = json!(-1e300);
        for _ in 0..6 {
            // The tour of the certificate is no longer the shortest, so its length alone caps nothing.
            let (cheap, discount) = ([random.usize(..n), random.usize(..n)], f64::from(random.i32(1..200)));
            let other = matrix(n, |u, v| {
                instance.weight(u, v) - if cheap == [u, v] || cheap == [v, u] { discount } else { 0.0 }
            });
            let optimum = shortest_route(&other);
            proof["instance"] = document(&solve(&other, Method::HeldKarp).certificate)["instance"].take();
            assert!(check(&other, &proof).unwrap() <= optimum);
            let is_beaten = optimum < other.tour_length(&outcome.tour).unwrap();
            for _ in 0..30 {
                let mut forged = proof.clone();
                (0..random.usize(1..4)).for_each(|_| edit(&mut forged["tree"], random));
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

/// Cities on a circle, whose shortest tour goes round in order, and a certificate that holds a longer one.
struct Forgery {
    instance: Instance,
    document: Value,
}

impl Forgery {
    fn new(n: usize, sets: Value, inequalities: Value, nodes: Value) -> Self {
        let instance = matrix(n, |u, v| if [1, n - 1].contains(&u.abs_diff(v)) { 10.0 } else { 20.0 });
        let mut document = document(&solved(&instance).certificate);
        document["claim"] = json!(0);
        document["tour"] = json!([1, 0].into_iter().chain(2..n).collect::<Vec<usize>>());
        document["tree"] =
            json!({ "order": Vec::from_iter(0..n), "sets": sets, "inequalities": inequalities, "nodes": nodes });
        Self { instance, document }
    }

    /// Eight cities, and one inequality that no dual uses.
    fn with_inequality(sets: Value, inequality: Value) -> Self {
        Self::new(8, sets, json!([inequality]), json!([{ "duals": [dual(json!({}))] }]))
    }

    fn bound(&self) -> f64 {
        check(&self.instance, &self.document).unwrap()
    }

    #[track_caller]
    fn assert_rejected(&self, cause: &str) {
        let found = check(&self.instance, &self.document);
        assert!(matches!(&found, Err(Error::Rejected(text)) if text.contains(cause)), "{found:?}");
    }
}

/// The dual that proves the optimum of eight cities on a circle, with some of its keys replaced.
fn dual(changes: Value) -> Value {
    let mut dual = json!({ "shift": 0, "potentials": vec![5; 8] });
    changes.as_object().unwrap().iter().for_each(|(key, value)| dual[key] = value.clone());
    dual
}

#[test]
fn each_condition_on_a_set_is_tested() {
    let subtour = |set: Value| Forgery::with_inequality(json!([set]), json!({ "subtour": 0 }));
    assert_eq!(subtour(json!([[0, 2], [2, 7]])).bound(), 80.0);
    subtour(json!([])).assert_rejected("empty or holds every node");
    subtour(json!([[0, 3], [3, 8]])).assert_rejected("empty or holds every node");
    for bad in [json!([[0, 3], [2, 4]]), json!([[3, 3], [4, 5]]), json!([[5, 9]])] {
        subtour(bad).assert_rejected("bad interval");
    }
    Forgery::with_inequality(json!([[[0, 2]]]), json!({ "subtour": 1 })).assert_rejected("cites no set");
}

#[test]
fn each_condition_on_a_comb_is_tested() {
    // The handle is {0, 2, 4, 6}. Sets 1 to 4 are its teeth, and the rest are false teeth.
    let sets = json!([
        [[0, 1], [2, 3], [4, 5], [6, 7]],
        [[0, 2]],
        [[2, 4]],
        [[4, 6]],
        [[6, 8]],
        [[3, 5]],
        [[5, 6], [7, 8]],
        [[4, 5], [6, 7]]
    ]);
    let comb =
        |teeth: Value| Forgery::with_inequality(sets.clone(), json!({ "comb": { "handle": 0, "teeth": teeth } }));
    assert_eq!(comb(json!([1, 2, 3])).bound(), 80.0);
    comb(json!([1])).assert_rejected("odd number of teeth");
    comb(json!([1, 2, 3, 4])).assert_rejected("odd number of teeth");
    comb(json!([1, 2, 5])).assert_rejected("overlap");
    comb(json!([1, 2, 2])).assert_rejected("overlap");
    comb(json!([1, 2, 6])).assert_rejected("misses a handle");
    comb(json!([1, 2, 7])).assert_rejected("inside a handle");

    // d(H) + Σ d(T) ≥ 10, and the edges that leave these sets are dear enough to pay for it but for eight.
    let mut used = comb(json!([1, 2, 3]));
    used.document["tree"]["nodes"] = json!([{ "duals": [dual(json!({ "cuts": [[0, 1]] }))] }]);
    assert_eq!(used.bound(), 80.0 + 10.0 - (8.0 + 6.0));
}

#[test]
fn each_condition_on_a_star_is_tested() {
    // Three teeth of three nodes. Handle 0 has the first node of each, and handle 1 also the second of two.
    let sets = json!([
        [[0, 1], [3, 4], [6, 7]],
        [[0, 2], [3, 5], [6, 7]],
        [[0, 3]],
        [[3, 6]],
        [[6, 9]],
        [[0, 3], [3, 5], [6, 7]],
        [[0, 1], [3, 4]]
    ]);
    let star = |handles: Value, teeth: Value, multiplier: i64| {
        let nodes = json!([{ "duals": [{ "shift": 0, "potentials": vec![5; 9], "cuts": [[0, multiplier]] }] }]);
        Forgery::new(9, sets.clone(), json!([{ "star": { "handles": handles, "teeth": teeth } }]), nodes)
    };
    let teeth = json!([[1, 2], [1, 3], [2, 4]]);
    // The right side is 2 · 4 + 2 · 4, and the short edges have coefficients that add up to 6 + 6 + 8.
    assert_eq!(star(json!([0, 1]), teeth.clone(), 1).bound(), 90.0 + 16.0 - 20.0);
    star(json!([1, 0]), teeth.clone(), 0).assert_rejected("not nested");
    star(json!([]), teeth.clone(), 0).assert_rejected("from 1 to 64 handles");
    star(json!(vec![0; 65]), json!([[99, 2], [99, 3], [99, 4]]), 0).assert_rejected("from 1 to 64 handles");
    star(json!([0, 1]), json!([[1, 2], [1, 3], [1, 4]]), 0).assert_rejected("weighs less");
    star(json!([0, 5]), teeth.clone(), 0).assert_rejected("inside a handle");
    star(json!([6, 1]), teeth, 0).assert_rejected("misses a handle");
}

#[test]
fn each_condition_on_dominoes_is_tested() {
    let sets = json!([[[0, 1], [2, 3]], [[0, 1]], [[1, 2]], [[2, 3]], [[3, 4]], [[0, 2]], [[2, 8]]]);
    let parity = |dominoes: Value| {
        Forgery::with_inequality(sets.clone(), json!({ "parity": { "handle": 0, "dominoes": dominoes } }))
    };
    parity(json!([[1, 2], [3, 4]])).assert_rejected("odd number of dominoes");
    parity(json!([[1, 5]])).assert_rejected("overlap");
    parity(json!([[5, 6]])).assert_rejected("holds every node");

    // The sets give the short edges 4 + 12. The edge 01 has c = 3 and 23 has c = 2, so each gets 2 back.
    let mut used = parity(json!([[1, 2], [3, 4], [2, 1]]));
    used.document["tree"]["nodes"] = json!([{ "duals": [dual(json!({ "cuts": [[0, 1]] }))] }]);
    assert_eq!(used.bound(), 80.0 + 10.0 - (16.0 - 4.0));
}

#[test]
fn each_condition_on_a_small_inequality_is_tested() {
    let small = |sets: Value, terms: Value, bound: i32| {
        Forgery::with_inequality(sets, json!({ "small": { "terms": terms, "bound": bound } }))
    };
    let comb = |bound| {
        small(
            json!([[[0, 1], [2, 3], [4, 5]], [[0, 2]], [[2, 4]], [[4, 6]]]),
            json!([[1, 0], [1, 1], [1, 2], [1, 3]]),
            bound,
        )
    };
    assert_eq!(comb(10).bound(), 80.0);
    comb(11).assert_rejected("a tour of its atoms costs 10");
    small(json!([[[0, 2]]]), json!([[-1, 0]]), -2).assert_rejected("negative coefficient");
    // Three atoms, of which two are 10 apart, but 2 by way of the third. A tour may enter that one twice.
    let detour = |bound| small(json!([[[0, 1]], [[1, 2]], [[0, 2]]]), json!([[5, 0], [5, 1], [-4, 2]]), bound);
    assert_eq!(detour(4).bound(), 80.0);
    detour(5).assert_rejected("a tour of its atoms costs 4");

    let singles = |count: usize| {
        let (sets, terms): (Vec<Value>, Vec<Value>) =
            (0..count).map(|at| (json!([[at, at + 1]]), json!([1, at]))).unzip();
        let nodes = json!([{ "duals": [{ "shift": 0, "potentials": vec![5; 24] }] }]);
        Forgery::new(24, json!(sets), json!([{ "small": { "terms": terms, "bound": 2 * count } }]), nodes)
    };
    assert_eq!(singles(19).bound(), 240.0);
    singles(20).assert_rejected("more than 20 atoms");
    small(json!([[[0, 2]]]), json!(vec![[1, 0]; 1025]), 2).assert_rejected("more than 1024 terms");
}

#[test]
fn each_condition_on_a_tree_is_tested() {
    let tree = |nodes: Value| Forgery::new(8, json!([[[0, 2]], [[0, 1], [2, 3]]]), json!([{ "subtour": 0 }]), nodes);
    let node = |changes: Value| json!({ "duals": [dual(changes)] });
    // Without the edge 01, a tour takes two long edges. The multiplier of d({0, 1}) ≥ 4 proves it.
    let without = node(json!({ "potentials": [0, 0, 10, 5, 5, 5, 5, 10], "splits": [5] }));
    let root = json!({ "duals": [dual(json!({}))], "split": 0 });
    assert_eq!(tree(json!([root, {}, without])).bound(), 80.0);
    assert_eq!(tree(json!([{ "split": 0 }, node(json!({})), node(json!({ "potentials": vec![4; 8] }))])).bound(), 64.0);
    // Each side has its own inequality, so the sides cannot swap their duals.
    assert_eq!(tree(json!([{ "split": 0 }, without, node(json!({}))])).bound(), 60.0);
    let on_both = node(json!({ "splits": [3] }));
    assert_eq!(tree(json!([{ "split": 0 }, on_both, node(json!({}))])).bound(), 74.0);

    tree(json!([])).assert_rejected("lacks a node");
    tree(json!([{ "split": 0 }, node(json!({}))])).assert_rejected("lacks a node");
    tree(json!([node(json!({})), {}])).assert_rejected("has ended before it");
    tree(json!([{ "split": 0 }, node(json!({})), {}])).assert_rejected("no multipliers stand");
    tree(json!([{ "split": 2 }, {}, {}])).assert_rejected("splits on no set");
    tree(json!([node(json!({ "splits": [1] }))])).assert_rejected("more multipliers than splits");
    tree(json!([root, node(json!({ "splits": [-1] })), {}])).assert_rejected("negative multiplier");
    tree(json!([node(json!({ "cuts": [[0, -1]] }))])).assert_rejected("negative multiplier");
    tree(json!([node(json!({ "cuts": [[1, 1]] }))])).assert_rejected("cites no inequality");
    tree(json!([node(json!({ "potentials": vec![5; 9] }))])).assert_rejected("9 potentials");

    let with = |pointer: &str, value: Value| {
        let mut forgery = tree(json!([node(json!({}))]));
        *forgery.document.pointer_mut(pointer).unwrap() = value;
        forgery
    };
    with("/tree/order/0", json!(1)).assert_rejected("each of the 8 nodes once");
    with("/tour/0", json!(0)).assert_rejected("its tour is none");
    with("/tour", Value::Null).assert_rejected("no road is missing");
    with("/claim", json!(80.5)).assert_rejected("proves only 80");
    with("/method", json!("held-karp")).assert_rejected("its keys");
    with("/version", json!(1)).assert_rejected("its keys");
}

#[test]
fn uniform_instances_with_fractional_weights_are_proved_by_default() {
    for_random(40, |random| {
        let instance =
            Instance::from_points((0..100).map(|_| [random.f64(), random.f64()]), Metric::Euclidean).unwrap();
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
            assert_eq!((outcome.status, outcome.tour_length), (Status::Optimal, row[1].parse().unwrap()), "{}", row[0]);
            count += 1;
        }
    }
    assert!(count >= 60);
}
