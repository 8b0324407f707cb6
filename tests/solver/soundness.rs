//! No bound is ever wrong: properties against brute force, on random small instances.

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Certificate, Instance, Method, Metric, Options, Qap, Status};

use crate::common::*;

/// An instance that may also be asymmetric, a path, or have a fixed edge.
fn random_problem(n: usize, random: &mut Rng) -> Instance {
    let weights: Vec<f64> = (0..n * n).map(|_| f64::from(random.i32(-20..100))).collect();
    let mut instance = if n <= 5 && random.bool() {
        matrix(n, |u, v| weights[u * n + v])
    } else {
        random_instance(n, random)
    };
    if n > 3 && random.usize(..3) == 0 {
        instance = instance.with_fixed_edges(&[(2, 1)]).unwrap();
    }
    match random.usize(..4) {
        0 => {
            instance.with_path(random.bool().then_some(0), random.bool().then_some(n - 1)).unwrap()
        }
        _ => instance,
    }
}

fn random_qap(n: usize, random: &mut Rng) -> Qap {
    let low = [0, -9][random.usize(..2)];
    let unit = [1.0, 0.125][random.usize(..2)];
    let mut table =
        || (0..n * n).map(|_| unit * f64::from(random.i32(low..10))).collect::<Vec<f64>>();
    Qap::new(n, table(), table()).unwrap().with_linear(table()).unwrap()
}

fn qap_optimum(qap: &Qap) -> f64 {
    permutations(qap.size())
        .iter()
        .map(|order| qap.cost(order).unwrap())
        .fold(f64::INFINITY, f64::min)
}

/// Within three times the default tolerance, as two converged runs must be.
fn slack(instance: &Instance, value: f64) -> f64 {
    let largest = (0..instance.cities()).map(|v| instance.weight(0, v).abs()).fold(1.0, f64::max);
    3e-4 * value.abs().max(largest)
}

#[test]
fn every_method_stays_below_the_optimum_and_auto_finds_it() {
    for_random(120, |random| {
        let instance = random_problem(random.usize(1..=7), random);
        let optimum = optimum(&instance);
        for method in Method::FOR_TOURS.iter().copied().map(Some).chain([None]) {
            let mut options = options(method);
            options.tolerance = 1e-3;
            options.tree_cut = method == Some(Method::Cvetkovic) && random.bool();
            let outcome = solve_with(&instance, &options);
            assert!(
                outcome.bound.value <= optimum && outcome.bound.best() <= optimum,
                "{method:?} on {instance:?}"
            );
            assert!(
                matches!(outcome.status, Status::Converged | Status::Optimal),
                "{method:?} on {instance:?}"
            );
            assert!(
                outcome.tour_length == optimum
                    || (method.is_some() && outcome.status != Status::Optimal),
                "{instance:?}"
            );
        }
    });
}

#[test]
fn the_relaxations_are_ordered() {
    for_random(60, |random| {
        let instance = random_instance(random.usize(5..=9), random);
        let methods = [
            Method::Cvetkovic,
            Method::Scheme,
            Method::HeldKarp,
            Method::Combined,
            Method::Anchored,
        ];
        let [cvetkovic, scheme, held_karp, combined, anchored] =
            methods.map(|method| solve(&instance, method).bound.value);
        let slack = slack(&instance, held_karp);
        assert!(cvetkovic <= scheme + slack && scheme <= combined + slack, "{instance:?}");
        assert!(cvetkovic <= held_karp + 1e-3 * slack, "{instance:?}");
        assert!(anchored <= optimum(&instance));
    });
}

/// A run keeps its best stage, so only a gain shows that the later stages work.
#[test]
fn where_held_karp_is_weak_the_semidefinite_stages_gain_and_cannot_be_forged() {
    for_random(6, |random| {
        let weights = snarled(10, random);
        let instance = matrix(10, |u, v| weights[u * 10 + v]);
        let [held_karp, anchored] =
            [Method::HeldKarp, Method::Anchored].map(|method| solve(&instance, method));
        let floor = held_karp.bound.value;
        let optimum = shortest_route(&instance);
        assert!(
            anchored.bound.value > floor + 0.1 * (optimum - floor)
                && anchored.certificate.to_json().contains("lift")
        );
        for _ in 0..30 {
            assert!(
                tourbound::verify(&instance, &mutated(&anchored.certificate, random))
                    .unwrap()
                    .best()
                    <= optimum
            );
        }
    });
    let gapped = read(own("examples/gapped.txt"));
    let [held_karp, combined] =
        [Method::HeldKarp, Method::Combined].map(|method| solve(&gapped, method).bound.value);
    assert!(combined > held_karp + 0.1);
}

#[test]
fn the_qap_relaxation_of_a_tour_equals_the_scheme_bound() {
    for_random(24, |random| {
        let instance = random_instance(random.usize(5..=10), random);
        let scheme = solve(&instance, Method::Scheme).bound.value;
        let qap = solve(&instance, Method::Qap).bound.value;
        assert!(
            (scheme - qap).abs() <= slack(&instance, scheme),
            "{scheme} and {qap} on {instance:?}"
        );
    });
}

#[test]
fn relabelling_scaling_and_potentials_move_the_bound_as_they_should() {
    for_random(40, |random| {
        let n = random.usize(5..=12);
        let instance = random_instance(n, random);
        let mut labels = (0..n).collect::<Vec<usize>>();
        random.shuffle(&mut labels);
        let factor = [1e-12, 0.3, 7.0, 1e15][random.usize(..4)];
        let potentials = labels.iter().map(|_| 200.0 * random.f64() - 100.0).collect::<Vec<f64>>();
        for method in [Method::Scheme, Method::Cvetkovic, Method::HeldKarp] {
            let value = |changed: Instance| solve(&changed, method).bound.value;
            let base = value(instance.clone());
            let shift = 2.0 * potentials.iter().sum::<f64>();
            let slack = slack(&instance, base);
            assert!(
                (value(matrix(n, |u, v| instance.weight(labels[u], labels[v]))) - base).abs()
                    <= slack
            );
            assert!(
                (value(matrix(n, |u, v| factor * instance.weight(u, v))) / factor - base).abs()
                    <= slack
            );
            let shifted =
                value(matrix(n, |u, v| instance.weight(u, v) + (potentials[u] + potentials[v])));
            assert!((shifted - shift - base).abs() <= slack + 3e-4 * (shift.abs() + 200.0));
        }
    });
}

#[test]
fn converged_keeps_its_promise() {
    for_random(40, |random| {
        let instance = random_instance(random.usize(8..=18), random);
        let method = [Method::Scheme, Method::Scheme, Method::Cvetkovic, Method::Combined]
            [random.usize(..4)];
        let run = |tolerance: f64| {
            let mut options = options(Some(method));
            options.tolerance = tolerance;
            solve_with(&instance, &options)
        };
        let truth = run(1e-6).bound.value;
        for tolerance in [1e-2, 1e-3, 1e-4] {
            let found = run(tolerance).bound.value;
            assert!(
                truth - found <= slack(&instance, truth) * tolerance / 1.5e-4,
                "{method} at {tolerance}: {found}, not {truth}"
            );
        }
    });
}

#[test]
fn the_tuned_path_agrees_with_the_plain_one() {
    for_random(12, |random| {
        let instance = random_instance(random.usize(6..=14), random);
        let mut plain = options(Some(Method::Scheme));
        plain.plain = true;
        let tuned = solve(&instance, Method::Scheme).bound.value;
        assert!(
            (solve_with(&instance, &plain).bound.value - tuned).abs() <= slack(&instance, tuned)
        );
    });
}

#[test]
fn qap_bounds_stay_below_the_optimum() {
    for_random(80, |random| {
        let qap = random_qap(random.usize(1..=6), random);
        let optimum = qap_optimum(&qap);
        for method in [None, Some(Method::GilmoreLawler)] {
            let outcome = tourbound::bound_qap(&qap, &options(method)).unwrap();
            assert_eq!(tourbound::verify_qap(&qap, &outcome.certificate).unwrap(), outcome.bound);
            assert!(outcome.bound.value <= optimum && outcome.bound.best() <= optimum, "{qap:?}");
            assert!(outcome.cost == optimum || method.is_some(), "{qap:?}");
        }
    });
}

/// The certificate with its multipliers nudged, or replaced by arbitrary and extreme integers.
fn mutated(certificate: &Certificate, random: &mut Rng) -> Certificate {
    fn mutate(value: &mut Value, key: &str, style: usize, random: &mut Rng) {
        let bits = if ["factor", "connectivity", "trees"].contains(&key) { 31 } else { 63 };
        match value {
            Value::Object(fields) => {
                for (key, value) in fields {
                    mutate(value, key, style, random);
                }
            }
            Value::Array(items) => {
                for item in items {
                    mutate(item, key, style, random);
                }
            }
            Value::Number(_) if ["shift", "order", "intervals", "frequency"].contains(&key) => {}
            _ => {
                let old = value.as_i64().unwrap();
                let top = i64::MAX >> (63 - bits);
                let new = match style {
                    0 => old + random.i64(-2..=2),
                    1 if random.usize(..10) > 0 => old,
                    1 | 2 => (old as f64 * (1.0 + 0.02 * (random.f64() - 0.5))) as i64,
                    3 => random.i64(-top - 1..=top) >> random.u32(..bits),
                    _ => [top, -top - 1][random.usize(..2)],
                };
                *value = json!(if key == "multiplier" { new.max(0) } else { new });
            }
        }
    }
    let mut json: Value = serde_json::from_str(&certificate.to_json()).unwrap();
    mutate(&mut json["multipliers"], "", random.usize(..5), random);
    json["claim"] = json!(-1e300);
    Certificate::from_bytes(json.to_string().into_bytes()).unwrap()
}

#[test]
fn arbitrary_integers_never_prove_too_much() {
    for_random(60, |random| {
        let instance = random_problem(random.usize(4..=7), random);
        let optimum = optimum(&instance);
        for &method in Method::FOR_TOURS {
            let mut options = options(Some(method));
            options.tolerance = 1e-3;
            options.tree_cut = method == Method::Cvetkovic;
            let certificate = solve_with(&instance, &options).certificate;
            for _ in 0..8 {
                assert!(
                    tourbound::verify(&instance, &mutated(&certificate, random)).unwrap().best()
                        <= optimum
                );
            }
        }
        let qap = random_qap(random.usize(3..=5), random);
        for method in [None, Some(Method::GilmoreLawler)] {
            let certificate = tourbound::bound_qap(&qap, &options(method)).unwrap().certificate;
            assert!((0..8).all(|_| {
                tourbound::verify_qap(&qap, &mutated(&certificate, random)).unwrap().best()
                    <= qap_optimum(&qap)
            }));
        }
    });
}

/// The checker skips far pairs of coordinates, and looks at every pair of a matrix.
#[test]
fn skipping_far_pairs_changes_no_bound() {
    for_random(40, |random| {
        let metrics = [
            Metric::Euclidean,
            Metric::Euc,
            Metric::Ceil,
            Metric::Att,
            Metric::Man,
            Metric::Maximum,
            Metric::GreatCircle,
            Metric::Geo,
            Metric::Geom,
        ];
        let n = random.usize(20..200);
        let metric = metrics[random.usize(..metrics.len())];
        let spread = [80.0, 3.0][random.usize(..2)];
        let points: Vec<[f64; 2]> = (0..n)
            .map(|city| [spread * random.f64(), spread * random.f64() + 90.0 * (city % 3) as f64])
            .collect();
        let by_points = Instance::from_points(&points, metric).unwrap();
        let by_matrix = matrix(n, |u, v| by_points.weight(u, v));
        let hash = serde_json::from_str::<Value>(
            &solve(&by_matrix, Method::HeldKarp).certificate.to_json(),
        )
        .unwrap()["instance"]
            .take();
        let certificate = solve(&by_points, Method::HeldKarp).certificate;
        for _ in 0..4 {
            let own = mutated(&certificate, random);
            let mut other: Value = serde_json::from_str(&own.to_json()).unwrap();
            other["instance"] = hash.clone();
            let other = Certificate::from_bytes(other.to_string().into_bytes()).unwrap();
            assert_eq!(
                tourbound::verify(&by_points, &own).unwrap().value,
                tourbound::verify(&by_matrix, &other).unwrap().value
            );
        }
    });
}

#[test]
fn a_run_without_time_still_gives_a_bound() {
    for_random(20, |random| {
        let instance = random_problem(random.usize(3..=7), random);
        for &method in Method::FOR_TOURS.iter().chain(&[Method::BranchAndCut]) {
            let options = options(Some(method)).time_limit(0.0);
            let outcome = solve_with(&instance, &options);
            assert!(outcome.bound.best() <= optimum(&instance));
        }
    });
}

#[test]
fn the_same_input_gives_the_same_result() {
    let instance = random_instance(44, &mut Rng::with_seed(5));
    for method in [Method::Scheme, Method::HeldKarp] {
        let mut options = options(Some(method));
        options.threads = Some(2);
        options.tolerance = 1e-2;
        let first = solve_with(&instance, &options);
        let second = solve_with(&instance, &options);
        assert_eq!((first.certificate, first.tour), (second.certificate, second.tour));
    }
}

fn uniform_cities(count: usize, seed: u64) -> Instance {
    let mut random = Rng::with_seed(seed);
    Instance::from_points((0..count).map(|_| [1e4 * random.f64(), 1e4 * random.f64()]), Metric::Euc)
        .unwrap()
}

#[test]
fn branch_and_cut_repeats_itself_on_one_thread_and_another_seed_is_another_run() {
    let instance = uniform_cities(250, 6);
    let [first, again, other] = [0, 0, 1].map(|seed| {
        solve_with(&instance, &Options::from(Method::BranchAndCut).threads(1).seed(seed))
    });
    assert_eq!((&first.certificate, &first.tour), (&again.certificate, &again.tour));
    assert!(first.certificate != other.certificate && first.tour_length == other.tour_length);
}

#[test]
fn a_bound_with_no_limit_does_not_depend_on_which_threads_separate() {
    let instance = uniform_cities(350, 7);
    let [one, two, four] = [1, 2, 4]
        .map(|threads| tourbound::bound(&instance, &Options::default().threads(threads)).unwrap());
    assert!(one.certificate == two.certificate && two.certificate == four.certificate);
}

#[test]
fn the_library_names_its_own_options() {
    let error =
        tourbound::bound(&groups(9, 3), &Options::from(Method::Scheme).gap(0.1)).unwrap_err();
    assert_eq!(error.to_string(), "`gap` goes with branch-and-cut; scheme has `tolerance`");
}

#[test]
fn collinear_and_coincident_cities_are_solved_exactly() {
    let mut random = Rng::with_seed(7);
    let line: Vec<[f64; 2]> = (0..150)
        .map(|city| [f64::from(city * 1000 + random.i32(0..999) * city.min(1)), 0.0])
        .collect();
    let outcome = solve(&Instance::from_points(&line, Metric::Euc).unwrap(), Method::HeldKarp);
    assert_eq!(outcome.bound.best(), 2.0 * line[149][0]);

    let grid =
        (0..800).map(|_| [10.0 * f64::from(random.i32(0..4)), 10.0 * f64::from(random.i32(0..4))]);
    let outcome = solve_with(&Instance::from_points(grid, Metric::Euc).unwrap(), &options(None));
    assert_eq!((outcome.bound.best(), outcome.tour_length), (160.0, 160.0));
}

#[test]
fn the_search_tells_edges_between_far_clusters_apart() {
    let mut random = Rng::with_seed(8);
    let point = |city: i32| [city % 4, city % 3].map(|cell| 1e8 * f64::from(cell) + random.f64());
    let outcome = solve_with(
        &Instance::from_points((0..240).map(point), Metric::Euclidean).unwrap(),
        &options(None),
    );
    assert!((outcome.tour_length / 12e8 - 1.0).abs() < 1e-6);
}

#[test]
fn calls_from_another_thread_pool_do_not_nest() {
    use rayon::prelude::*;
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(2).stack_size(256 << 10).build().unwrap();
    let bound = |_| solve(&groups(6, 3), Method::HeldKarp).bound.value;
    assert_eq!(
        pool.install(|| (0..2000).into_par_iter().with_max_len(1).map(bound).sum::<f64>()),
        4000.0
    );
}
