//! The conditions on one set of multipliers, and what a bound says of a solution or of a point.

use serde_json::{Value, json};
use tourbound::{Bound, Error, Instance, Point, Result};

use super::{Problem, certificate, hash, table};

fn verify(problem: &Problem, method: &str, multipliers: Value) -> Result<Bound> {
    let mut document = problem.heading(1, method);
    document["multipliers"] = multipliers;
    problem.verify(&document)
}

/// Every tour of n cities that are all this far apart has the same length.
fn even(n: usize, weight: f64) -> Problem {
    Problem::tours(table(n, |u, v| weight * f64::from(u != v)))
}

#[track_caller]
fn rejects<T: std::fmt::Debug>(found: Result<T>, cause: &str) {
    assert!(matches!(&found, Err(Error::Rejected(text)) if text.contains(cause)), "{found:?}");
}

#[test]
fn each_condition_on_multipliers_is_tested() {
    let with = |method: &str, parts: Value| {
        let mut multipliers = json!({ "shift": 0, "potentials": [1, 1, 1, 1] });
        for (key, part) in parts.as_object().unwrap().iter() {
            multipliers[key] = part.clone();
        }
        verify(&even(4, 2.0), method, multipliers)
    };
    let zeros = |rows: usize, columns: usize| json!(vec![vec![0; columns]; rows]);
    let block = |frequency: u32, factor: Value, offsets: usize| {
        json!({
            "frequency": frequency,
            "factor": factor,
            "offsets": vec![0; offsets],
        })
    };
    let blocks = |blocks: Vec<Value>| with("scheme", json!({ "blocks": blocks }));
    let cut = |multiplier: i64, end: u32| {
        json!({
            "order": [0, 1, 2, 3],
            "cuts": [{ "multiplier": multiplier, "intervals": [[0, end]] }],
        })
    };
    let lift = |items: Value| {
        json!({ "lift": {
        "factor": zeros(16, 0),
        "items": items,
        "places": zeros(16, 4),
    } })
    };
    let fine = block(2, zeros(4, 4), 4);
    let triangle = json!([[0], [0, 0], [0, 0, 0]]);

    assert_eq!(blocks(vec![fine.clone(); 2]).unwrap().value, 8.0);
    assert_eq!(with("anchored", json!({ "blocks": [fine] })).unwrap().value, 8.0);
    rejects(blocks(vec![fine.clone(); 3]), "3 blocks");
    for frequency in [0, 3] {
        rejects(blocks(vec![block(frequency, zeros(4, 1), 4)]), "frequency");
    }
    rejects(blocks(vec![block(1, zeros(4, 1), 3)]), "3 offsets");
    rejects(blocks(vec![block(1, zeros(5, 1), 4)]), "5 rows");
    rejects(blocks(vec![block(1, zeros(4, 5), 4)]), "more than 4 columns");
    rejects(
        with("cvetkovic", json!({ "connectivity": zeros(4, 0), "trees": zeros(3, 3) })),
        "not triangular",
    );
    rejects(with("cvetkovic", json!({ "trees": triangle })), "0 rows");
    rejects(with("held-karp", cut(-1, 2)), "negative multiplier");
    rejects(with("held-karp", cut(1, 4)), "holds every node");
    rejects(with("held-karp", json!({ "cuts": cut(1, 2)["cuts"] })), "each of the 4 nodes once");
    rejects(with("held-karp", json!({ "order": [0, 0, 1, 2] })), "each of the 4 nodes once");
    rejects(with("held-karp", json!({ "shift": 901 })), "shift");
    rejects(with("qap", lift(zeros(16, 3))), "16 rows of 4");
    rejects(with("qap", lift(zeros(17, 4))), "16 rows of 4");

    // A method has only its own parts, or a point would be outside a relaxation that it is in.
    rejects(with("scheme", cut(1, 2)), "cannot have cuts");
    rejects(with("scheme", json!({ "order": [0, 1, 2, 3] })), "cannot have cuts");
    rejects(with("held-karp", json!({ "blocks": [fine] })), "cannot have blocks");
    rejects(with("held-karp", json!({ "trees": triangle })), "cannot have connectivity");
    rejects(with("held-karp", json!({ "connectivity": zeros(4, 0) })), "cannot have connectivity");
    rejects(with("combined", lift(zeros(16, 4))), "cannot have lift");
    rejects(with("branch-and-bound", json!({})), "no such multipliers");
    rejects(
        verify(&even(4, -1.0), "held-karp", json!({ "shift": 97, "potentials": [0, 0, 0, 0] })),
        "negative weights",
    );
    let qap = Problem::assignments([(); 3].map(|()| table(4, |_, _| 1.0)));
    rejects(
        verify(&qap, "scheme", json!({ "shift": 0, "lift": lift(zeros(16, 4))["lift"] })),
        "does not bound",
    );
}

#[test]
fn a_certificate_is_for_one_problem_and_claims_no_more_than_it_proves() {
    let problem = even(4, 2.0);
    let qap = Problem::assignments([(); 3].map(|()| table(2, |_, _| 1.0)));
    for (problem, method, count, bound) in
        [(&problem, "held-karp", 4, 8.0f64), (&qap, "gilmore-lawler", 2, 6.0)]
    {
        let mut document = problem.heading(1, method);
        document["multipliers"] = json!({ "shift": 0, "potentials": vec![1; count] });
        document["claim"] = json!(bound);
        assert_eq!(problem.check(&document).unwrap(), bound);
        rejects(even(4, 3.0).check(&document), "another instance");
        document["claim"] = json!(bound.next_up());
        rejects(problem.check(&document), "proves only");
    }
}

#[test]
fn a_verdict_is_exact() {
    let judged = |weight: f64, shift: i32, potentials: [i64; 4]| {
        let problem = even(4, weight);
        let bound =
            verify(&problem, "held-karp", json!({ "shift": shift, "potentials": potentials }))
                .unwrap();
        let Problem::Tours(instance, _) = problem else { unreachable!() };
        let verdict = bound.judge_tour(&instance, &[0, 1, 2, 3]).unwrap();
        assert!(
            verdict.cost == 4.0 * weight
                && verdict.gap == bound.gap(verdict.cost)
                && !bound.proves_infeasible()
        );
        (bound.best(), verdict.gap, verdict.is_optimal)
    };
    assert_eq!(judged(2.0, 0, [1; 4]), (8.0, Some(0.0), true));
    assert_eq!(judged(2.0, 2, [4, 4, 4, 3]), (8.0, Some(0.0), true));
    assert_eq!(judged(2.0, 0, [1, 1, 1, 0]), (6.0, Some((1.0f64 / 3.0).next_up()), false));
    assert_eq!(judged(2.0, 0, [0; 4]), (0.0, None, false));
    assert_eq!(judged(2.0, 0, [-1; 4]), (-8.0, None, false));
    assert_eq!(judged(-2.0, 0, [-1; 4]), (-8.0, Some(0.0), true));
    // Decimals round up to their places, from just past the step below and no sooner.
    assert_eq!(
        judged(0.5, 20, [1 << 18, 1 << 18, 1 << 18, (1 << 18) - 52_428]),
        (2.0, Some(0.0), true)
    );
    assert_eq!(judged(0.5, 2, [1, 1, 1, 0]).0, 1.5);
    // Integers have to meet. Fractions count as meeting within 1e-9, and 2^-30 is less.
    assert!(!judged(2e10, 0, [10_000_000_000, 10_000_000_000, 10_000_000_000, 9_999_999_999]).2);
    for (sign, short, meets) in [(1, 1, true), (1, 2, false), (-1, 1, true), (-1, 2, false)] {
        let own = sign << 27;
        assert_eq!(
            judged(sign as f64 / 4096.0, 41, [2 * own, 2 * own, 2 * own, 2 * own - short]).2,
            meets
        );
    }
}

#[test]
fn there_is_no_route_only_if_the_bound_is_past_any() {
    // City 3 has one road. Its potential raises the bound, and no route is as long as 4 · 5 + 1.
    let roads = [(0, 1), (0, 2), (0, 3), (1, 0), (1, 2), (2, 0), (2, 1), (3, 0)]
        .map(|(from, to)| (from, to, 5.0));
    let hash = hash(
        "tsp 4 roads",
        roads.iter().flat_map(|&(from, to, weight)| [from as f64, to as f64, weight]),
    );
    let problem = Problem::Tours(Instance::from_roads(4, roads).unwrap().into(), hash);
    for (potential, is_infeasible) in [(15, false), (16, true)] {
        let bound = verify(
            &problem,
            "held-karp",
            json!({ "shift": 0, "potentials": [0, 0, 0, potential] }),
        )
        .unwrap();
        assert_eq!(
            (bound.value, bound.proves_infeasible()),
            (potential as f64 + 5.0, is_infeasible)
        );
    }
}

#[test]
fn one_or_two_cities_have_one_route() {
    for (n, length) in [(1, 0.0), (2, 6.0)] {
        let problem = even(n, 3.0);
        let multipliers = json!({ "shift": 0, "potentials": vec![99; n] });
        assert_eq!(verify(&problem, "held-karp", multipliers).unwrap().value, length);
        let mut document = problem.heading(2, "branch-and-cut");
        document["tour"] = json!(Vec::from_iter(0..n));
        document["tree"] = json!({ "order": [], "sets": [], "inequalities": [], "nodes": [] });
        assert_eq!(problem.check(&document).unwrap(), length);
    }
    let three = even(3, 3.0);
    let dual = json!({ "shift": 0, "potentials": [0, 0, 1] });
    let mut document = three.heading(2, "branch-and-cut");
    document["tour"] = json!([0, 1, 2]);
    document["tree"] = json!({
        "order": [0, 1, 2],
        "sets": [],
        "inequalities": [],
        "nodes": [{ "duals": [dual] }],
    });
    assert_eq!(
        [three.check(&document).unwrap(), verify(&three, "held-karp", dual).unwrap().value],
        [2.0; 2]
    );
}

#[test]
fn a_point_is_outside_only_if_it_costs_less_than_the_bound() {
    // Two triangles, and the weights that charge 3 for leaving one.
    // With the cut, every tour pays 6.
    let across = table(6, |u, v| f64::from(u / 3 != v / 3));
    let weights: Vec<Vec<i32>> =
        across.iter().map(|row| row.iter().map(|&x| 3 * x as i32).collect()).collect();
    let check = |between: f64, weights: &[Vec<i32>], claim: f64| {
        let value = |u: usize, v: usize| {
            if u == v {
                0.0
            } else if u / 3 == v / 3 {
                1.0 - between / 2.0
            } else {
                between * f64::from(u % 3 == v % 3)
            }
        };
        let values = table(6, value).concat();
        let cuts = json!([{ "multiplier": 3, "intervals": [[0, 3]] }]);
        let mut document = even(3, 1.0).heading(1, "held-karp");
        document["instance"] = json!(hash("point 6", values.clone()));
        document["claim"] = json!(claim);
        document["weights"] = json!(weights);
        document["multipliers"] = json!({
            "shift": 0,
            "potentials": vec![0; 6],
            "order": [0, 1, 2, 3, 4, 5],
            "cuts": cuts,
        });
        tourbound::verify_point(&Point::new(6, values).unwrap(), &certificate(&document)?)
    };
    let outside = check(0.5, &weights, 6.0).unwrap();
    assert_eq!((outside.bound, outside.point_cost, outside.tree_cut), (6.0, 4.5, false));
    rejects(check(0.75, &weights, 6.0), "not under the bound");
    rejects(check(0.5, &weights, 6.5), "proves only");
    rejects(check(0.5, &weights[..5], 6.0), "not a 6 x 6 matrix");
    let changed = |change: fn(&mut Vec<i32>)| {
        let mut weights = weights.clone();
        change(&mut weights[0]);
        weights
    };
    rejects(check(0.5, &changed(|row| row.push(0)), 6.0), "not a 6 x 6 matrix");
    rejects(check(0.5, &changed(|row| row[1] = 1), 6.0), "not symmetric");
    // If its three edges across weigh 4, the point costs just the bound.
    let level = |row: &[f64], u: usize| {
        row.iter()
            .enumerate()
            .map(|(v, &x)| if x > 0.0 { 3 + i32::from(u % 3 == v % 3) } else { 0 })
            .collect()
    };
    let dearer: Vec<Vec<i32>> = across.iter().enumerate().map(|(u, row)| level(row, u)).collect();
    rejects(check(0.5, &dearer, 6.0), "the point costs 6, which is not under the bound 6");
}

#[test]
fn a_separation_says_that_it_uses_the_tree_cut() {
    let weights = table(4, |u, v| f64::from(u != v));
    let point = table(4, |u, v| 0.25 * f64::from(u != v)).concat();
    let mut document = even(3, 1.0).heading(1, "cvetkovic");
    document["instance"] = json!(hash("point 4", point.clone()));
    document["weights"] = json!(
        weights.iter().map(|row| Vec::from_iter(row.iter().map(|&x| x as i32))).collect::<Vec<_>>()
    );
    let trees = json!([[0], [0, 0], [0, 0, 0]]);
    document["multipliers"] = json!({
        "shift": 1,
        "potentials": [1, 1, 1, 1],
        "connectivity": [[], [], [], []],
        "trees": trees,
    });
    let outside =
        tourbound::verify_point(&Point::new(4, point).unwrap(), &certificate(&document).unwrap())
            .unwrap();
    assert_eq!((outside.bound, outside.point_cost, outside.tree_cut), (4.0, 1.5, true));
}

#[test]
fn a_directed_instance_takes_its_own_certificates_and_those_without_direction_that_hold_no_tour() {
    let weights = table(4, |u, v| f64::from(u != v)).concat();
    let directed = Instance::from_matrix(4, weights.clone())
        .unwrap()
        .with_direction()
        .with_fixed_edges(&[(0, 1)])
        .unwrap();
    let problem = |line: &str| Problem::Tours(directed.clone().into(), hash(line, weights.clone()));
    let own = problem("tsp 4 matrix fixed 0 1 directed");
    let plain = problem("tsp 4 matrix fixed 0 1");
    for (problem, nodes) in [(&own, 8), (&plain, 4)] {
        assert_eq!(
            verify(problem, "held-karp", json!({ "shift": 0, "potentials": vec![0; nodes] }))
                .unwrap()
                .value,
            1.0
        );
    }
    let mut document = plain.heading(2, "branch-and-cut");
    document["tour"] = json!([1, 0, 2, 3]);
    document["tree"] = json!({ "order": [], "sets": [], "inequalities": [], "nodes": [] });
    rejects(plain.check(&document), "another instance");
}

#[test]
fn an_enumeration_keeps_no_more_labels_than_it_states() {
    // With city 1 before city 2,
    // the four layers have 3, 7, 7 and 3 pairs of a set of stops and a last stop.
    let instance = tourbound::Instance::from_matrix(5, vec![1.0; 25])
        .unwrap()
        .with_precedences(&[(1, 2)])
        .unwrap();
    let weights = table(5, |u, v| f64::from(u != v)).concat();
    let problem =
        Problem::Tours(instance.into(), super::hash("tsp 5 matrix start 0 before 1 2", weights));
    let mut document = problem.heading(4, "branch-and-cut");
    let enumeration = json!({
        "prices": { "shift": 0, "potentials": vec![0; 5], "tolls": [] },
        "goal": 9,
        "labels": 20,
    });
    document["tree"] = json!({
        "order": Vec::from_iter(0..10),
        "sets": [],
        "inequalities": [],
        "enumeration": enumeration,
        "nodes": [{}],
    });
    assert_eq!(problem.check(&document).unwrap(), 5.0);
    document["tree"]["enumeration"]["labels"] = json!(19);
    assert!(problem.check(&document).unwrap_err().to_string().contains("more partial routes"));
}

#[test]
fn a_directed_inequality_needs_a_graph_with_two_vertices_a_stop() {
    let problem = Problem::tours(table(4, |u, v| f64::from(u != v)));
    let mut document = problem.heading(3, "branch-and-cut");
    let rule = json!({ "directed": { "terms": [[1, 0]], "bound": 0 } });
    let nodes = json!([{ "duals": [{ "shift": 0, "potentials": [0, 0, 0, 0] }] }]);
    document["tour"] = json!([0, 1, 2, 3]);
    document["tree"] = json!({
        "order": [0, 1, 2, 3],
        "sets": [[[0, 2]]],
        "inequalities": [rule],
        "nodes": nodes,
    });
    assert!(
        problem
            .check(&document)
            .unwrap_err()
            .to_string()
            .contains("it is directed, and the graph is not")
    );
}
