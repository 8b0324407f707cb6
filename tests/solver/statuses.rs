//! A verdict and a status say no more than is so, and ordinary input is proved optimal.

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Instance, Method, Metric, Options, Status};

use crate::common::*;

fn explicit(kind: &str, rows: &str) -> String {
    format!("TYPE: {kind}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n{rows}\n")
}

#[test]
fn verify_gives_the_warnings_and_the_margin_that_solve_does() {
    let scratch = Scratch::new();
    scratch.write("huge.txt", "0 9007199254740997 3 3\n9007199254740997 0 3 3\n3 3 0 3\n3 3 3 0\n");
    scratch.write("roots.csv", "x,y\n0,0\n1,2\n5,3\n4,-1\n2,-3\n");
    for (file, key, words) in [
        ("huge.txt", "warnings", "too large for a double"),
        ("roots.csv", "optimal_within", "1e-9"),
    ] {
        let solved = scratch.json(&format!("solve {file} --certificate proof.json"));
        assert!(solved[key].to_string().contains(words));
        assert_eq!(scratch.json(&format!("verify {file} proof.json"))[key], solved[key]);
    }
}

#[test]
fn fixed_arcs_keep_their_direction_on_points_and_past_missing_roads() {
    let scratch = Scratch::new();
    let arcs = "FIXED_EDGES_SECTION\n2 1\n3 4\n-1\n";
    scratch.write(
        "points",
        format!(
            "TYPE: ATSP\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 6 0\n3 6 8\n4 \
             0 8\n{arcs}"
        ),
    );
    assert_eq!(scratch.json("solve points")["tour_length"], 6 + 10 + 6 + 10);
    scratch.write("marked", explicit("ATSP", "0 6 777 8\n6 0 8 10\ninf 8 0 6\n8 10 6 0") + arcs);
    assert_eq!(scratch.json("solve marked --missing 777")["status"], "infeasible");
}

#[test]
fn a_length_with_revisits_is_that_of_the_walk() {
    // No double is 2^53 + 1, so the shortest path between the ends is rounded down.
    let far = 2f64.powi(53);
    let line =
        Instance::from_roads(3, [(0, 1, far), (1, 0, far), (1, 2, 1.0), (2, 1, 1.0)]).unwrap();
    let outcome = solve(&line.with_revisits().unwrap(), Method::BranchAndCut);
    assert!(outcome.tour_length > 2.0 * far && outcome.gap > Some(0.0));
    assert!(![Status::Optimal, Status::Converged].contains(&outcome.status));
}

#[test]
fn splits_count_towards_the_work_of_checking() {
    let scratch = Scratch::new();
    let n = 2000;
    let depth = 100;
    scratch.write("line.csv", (0..n).map(|x| format!("{x},0\n")).collect::<String>());
    scratch.json("bound line.csv --time-limit 0 --certificate proof.json");
    let mut proof: Value = serde_json::from_str(&scratch.text("proof.json")).unwrap();
    let dual = |splits: usize| {
        json!([{
            "shift": 0,
            "potentials": vec![0; n],
            "splits": vec![1; splits],
        }])
    };
    let mut nodes = vec![json!({ "split": 0 }); depth];
    nodes[0]["duals"] = dual(0);
    nodes.push(json!({ "duals": dual(depth) }));
    nodes.extend(vec![json!({}); depth]);
    let order: Vec<usize> = (0..n).collect();
    let comb: Vec<[usize; 2]> = (0..n).step_by(2).map(|at| [at, at + 1]).collect();
    let tree = json!({ "order": order, "sets": [comb], "inequalities": [], "nodes": nodes });
    proof = json!({
        "format": "tourbound",
        "version": 2,
        "instance": proof["instance"],
        "method": "branch-and-cut",
        "claim": 0,
        "tour": order,
        "tree": tree,
    });
    scratch.write("proof.json", proof.to_string());
    scratch.assert_fails("verify line.csv proof.json", 2, "--max-work");
}

#[test]
fn the_path_may_be_the_last_key_of_a_long_certificate() {
    let scratch = Scratch::new();
    scratch.json("solve examples/drill30.tsp --path --start 1 --certificate proof.json");
    let mut proof: Value = serde_json::from_str(&scratch.text("proof.json")).unwrap();
    let path = proof.as_object_mut().unwrap().shift_remove("path").unwrap();
    std::fs::create_dir(scratch.path("late")).unwrap();
    let text = proof.to_string();
    scratch.write(
        "late/proof.json",
        format!("{},{}\"path\":{path}}}", &text[..text.len() - 1], " ".repeat(9 << 20)),
    );
    for place in ["late/proof.json", "late"] {
        assert_eq!(
            scratch.json(&format!("verify examples/drill30.tsp {place}"))["status"],
            "optimal"
        );
    }
}

#[test]
fn converged_is_not_said_of_a_gap_that_was_missed() {
    // On a circle the relaxation converges at once. The village beside it keeps the gap open.
    let mut random = Rng::with_seed(5);
    let circle = (0..20_000)
        .map(|at| f64::from(at) * std::f64::consts::TAU / 20_000.0)
        .map(|angle| [1e7 * angle.cos(), 1e7 * angle.sin()]);
    let village: Vec<[f64; 2]> =
        (0..200).map(|_| [1e7 + 1e6 * random.f64(), 1e6 * random.f64()]).collect();
    let instance = Instance::from_points(circle.chain(village), Metric::Euc).unwrap();
    let outcome =
        tourbound::solve(&instance, &Options::default().gap(1e-7).time_limit(8.0)).unwrap();
    assert!(outcome.status != Status::Converged || outcome.gap.unwrap() <= 1e-7);
}

#[test]
fn decimal_weights_are_judged_as_decimals() {
    for_random(200, |random| {
        let n = random.usize(3..12);
        let power = 10f64.powi(random.i32(1..=4));
        let lowest = [0, -500][random.usize(..2)];
        let steps: Vec<f64> = (0..n * n).map(|_| f64::from(random.i32(lowest..3000))).collect();
        let is_symmetric = random.bool();
        let step = |u: usize, v: usize| {
            steps[if is_symmetric { u.min(v) * n + u.max(v) } else { u * n + v }]
        };
        let instance = matrix(n, |u, v| step(u, v) / power);
        let least = shortest_route(&matrix(n, step)) / power;
        let outcome = solve(&instance, Method::BranchAndCut);
        assert_eq!(
            (outcome.tour_length, outcome.gap, outcome.status),
            (least, Some(0.0), Status::Optimal)
        );
        assert!(
            outcome.bound.value <= least
                && solve(&instance, Method::HeldKarp).bound.best() <= least
        );
    });
}

#[test]
fn small_weights_beside_a_stand_in_for_no_road_are_proved() {
    for_random(400, |random| {
        let n = random.usize(5..13);
        let stand_in = [1e6, 1e9, 1e12, 1e15, 9.3e18, 1e30][random.usize(..6)];
        let share = 0.2 + 0.5 * random.f64();
        let is_symmetric = random.bool();
        let weights: Vec<Option<f64>> = (0..n * n)
            .map(|_| (random.f64() > share).then(|| f64::from(random.i32(1..30))))
            .collect();
        let weight = |u: usize, v: usize| {
            weights[if is_symmetric { u.min(v) * n + u.max(v) } else { u * n + v }]
        };
        let instance = matrix(n, |u, v| weight(u, v).unwrap_or(stand_in));
        let least = match shortest_route(&matrix(n, |u, v| weight(u, v).unwrap_or(f64::INFINITY))) {
            f64::INFINITY if stand_in > 1e6 => return,
            f64::INFINITY => shortest_route(&instance),
            least => least,
        };
        let outcome = solve(&instance, Method::BranchAndCut);
        assert_eq!(
            (outcome.status, outcome.tour_length),
            (Status::Optimal, least),
            "beside {stand_in}"
        );
    });
}

#[test]
fn fractional_weights_end_optimal_on_two_threads() {
    for_random(2000, |random| {
        let n = random.usize(10..70);
        let digits = [10.0, 1e9][random.usize(..2)];
        let points: Vec<[f64; 2]> = (0..n)
            .map(|_| [(); 2].map(|()| (1000.0 * random.f64() * digits).round() / digits))
            .collect();
        let plane = Instance::from_points(points, Metric::Euclidean).unwrap();
        let instance = match random.usize(..8) {
            0 => {
                matrix(n, |u, v| plane.weight(u, v) * (1.0 + ((7 * u + 3 * v) % 11) as f64 / 50.0))
            }
            1 => matrix(n, |u, v| (plane.weight(u, v) * 1000.0).round() / 1000.0),
            _ => plane,
        };
        assert_eq!(
            tourbound::solve(&instance, &Options::default().threads(2)).unwrap().status,
            Status::Optimal
        );
    });
}

#[test]
fn a_large_instance_ends_as_soon_as_the_quick_bound_meets_the_gap() {
    let mut random = fastrand::Rng::with_seed(1);
    let points = (0..6000).map(|_| [(); 2].map(|()| f64::from(random.u16(..))));
    let instance = tourbound::Instance::from_points(points, tourbound::Metric::Euc).unwrap();
    let outcome = solve_with(&instance, &options(None).gap(0.05).time_limit(1e4));
    assert_eq!((outcome.status, outcome.certificate.nodes()), (tourbound::Status::Converged, None));
    assert!(outcome.gap.is_some_and(|gap| gap > 0.0 && gap < 0.02), "{:?}", outcome.gap);
}
