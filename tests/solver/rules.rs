//! Routes with precedences and windows, against brute force and published optima.

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Certificate, Instance, Method, Metric, Status, Window};

use crate::common::*;

/// Rules and weights in tenths, so that the brute force below needs only integers.
struct Problem {
    /// `None` where there is no road.
    weights: Vec<Vec<Option<i32>>>,
    path: Option<[Option<usize>; 2]>,
    start: usize,
    pairs: Vec<(usize, usize)>,
    windows: Option<Vec<[i32; 3]>>,
    /// What the instance has for a tenth.
    unit: f64,
}

impl Problem {
    /// Most rules are drawn around one order of the cities,
    /// so that many problems have a route and many have none.
    fn random(n: usize, random: &mut Rng) -> Self {
        let lowest = random.choice([0, 0, 1, -20]).unwrap();
        let missing = random.u32(..4) == 0;
        let is_symmetric = random.bool();
        let mut weight = || (!missing || random.u32(..5) > 0).then(|| random.i32(lowest..60));
        let drawn: Vec<Option<i32>> = (0..n * n).map(|_| weight()).collect();
        let at =
            |u: usize, v: usize| if is_symmetric { u.min(v) * n + u.max(v) } else { u * n + v };
        let weights = (0..n)
            .map(|u| (0..n).map(|v| if u == v { Some(0) } else { drawn[at(u, v)] }).collect())
            .collect();
        let mut order: Vec<usize> = (0..n).collect();
        random.shuffle(&mut order);
        let path = random
            .bool()
            .then(|| [order[0], order[n - 1]].map(|end| (random.bool() && n > 1).then_some(end)));
        let mut pairs = Vec::new();
        for _ in 0..random.usize(..n) {
            let u = random.usize(..n);
            let v = random.usize(..n);
            let (u, v) = if random.u32(..20) > 0 { (u.min(v), u.max(v)) } else { (u, v) };
            if u != v {
                pairs.push((order[u], order[v]));
            }
        }
        let mut windows = vec![[0; 3]; n];
        let width = random.i32(10..25 * n as i32);
        for (&city, step) in order.iter().zip(0..) {
            let middle = 30 * step + random.i32(0..20);
            windows[city] =
                [middle - random.i32(0..width), middle + random.i32(0..width), random.i32(0..8)];
        }
        windows[order[0]][1] += 35 * n as i32;
        let windows = (pairs.is_empty() || random.bool()).then_some(windows);
        Self {
            weights,
            path,
            start: order[0],
            pairs,
            windows,
            unit: random.choice([1.0, 10.0, 1024.0]).unwrap(),
        }
    }

    fn instance(&self) -> Instance {
        let number = |tenths: i32| f64::from(tenths) / self.unit;
        let mut instance =
            matrix(self.weights.len(), |u, v| self.weights[u][v].map_or(f64::INFINITY, number));
        instance = instance.with_start(self.start).unwrap().with_precedences(&self.pairs).unwrap();
        if let Some([start, end]) = self.path {
            instance = instance.with_path(start, end).unwrap();
        }
        let Some(windows) = &self.windows else { return instance };
        let window = |times: &[i32; 3]| {
            Window::new(number(times[0]), number(times[1])).with_service(number(times[2]))
        };
        instance.with_windows(windows.iter().map(window).collect(), None).unwrap()
    }

    /// The shortest way to complete a route whose last service began at `time`.
    fn shortest(&self, route: &mut Vec<usize>, time: i32) -> Option<i32> {
        let n = self.weights.len();
        let last = route[route.len() - 1];
        let leg = |to: usize| {
            let weight = self.weights[last][to]?;
            let Some(windows) = &self.windows else { return Some((weight, 0)) };
            let arrival = time + windows[last][2] + weight;
            (arrival <= windows[to][1]).then_some((weight, arrival.max(windows[to][0])))
        };
        if self.pairs.iter().any(|&(earlier, later)| later == last && !route.contains(&earlier)) {
            return None;
        } else if route.len() == n {
            return self.path.map_or_else(
                || Some(leg(route[0])?.0),
                |[_, end]| end.is_none_or(|end| end == last).then_some(0),
            );
        }
        let onward = |next: usize| {
            if route.contains(&next) {
                return None;
            }
            let (weight, time) = leg(next)?;
            route.push(next);
            let rest = self.shortest(route, time);
            route.pop();
            Some(weight + rest?)
        };
        (0..n).filter_map(onward).min()
    }

    fn optimum(&self) -> f64 {
        let firsts = (0..self.weights.len()).filter(|&city| {
            self.path.map_or(Some(self.start), |ends| ends[0]).is_none_or(|start| start == city)
        });
        let from = |first: usize| {
            self.shortest(
                &mut vec![first],
                self.windows.as_ref().map_or(0, |windows| windows[first][0]),
            )
        };
        firsts.filter_map(from).min().map_or(f64::INFINITY, |tenths| f64::from(tenths) / self.unit)
    }
}

#[track_caller]
fn assert_solves(
    instance: &Instance,
    options: &tourbound::Options,
    optimum: f64,
) -> tourbound::Outcome {
    let outcome = solve_with(instance, options);
    let status = if optimum.is_finite() { Status::Optimal } else { Status::Infeasible };
    assert_eq!((outcome.status, outcome.tour_length), (status, optimum));
    assert!(outcome.bound.value <= optimum);
    outcome
}

#[test]
fn the_optimum_is_that_of_brute_force() {
    let counts = std::cell::Cell::new([0, 0]);
    for_random(1500, |random| {
        let problem = Problem::random(random.usize(1..=9), random);
        let optimum = problem.optimum();
        let [without, with] = counts.get();
        let options = options(Some(Method::BranchAndCut)).threads(random.usize(1..=2));
        assert_solves(&problem.instance(), &options, optimum);
        counts.set(if optimum.is_finite() { [without, with + 1] } else { [without + 1, with] });
    });
    assert!(counts.get().iter().all(|&count| count > 200), "{counts:?}");
}

/// A share of a tree gets no enumeration, so this is the work of the cuts and the splits alone.
#[test]
fn the_tree_alone_reaches_it_too() {
    let used = std::cell::RefCell::new(String::new());
    for_random(600, |random| {
        let problem = Problem::random(random.usize(3..=10), random);
        let mut options = options(Some(Method::BranchAndCut));
        options.leaves = Some(vec![0]);
        let proof =
            assert_solves(&problem.instance(), &options, problem.optimum()).certificate.to_json();
        assert!(!proof.contains("enumeration"));
        used.borrow_mut().extend(
            ["precedence", "late", "split"]
                .into_iter()
                .filter(|rule| proof.contains(&format!("\"{rule}\""))),
        );
    });
    assert!(
        ["precedence", "late", "split"].iter().all(|rule| used.borrow().matches(rule).count() >= 5)
    );
}

#[test]
fn the_relaxations_bound_it_and_keep_the_rules() {
    for_random(60, |random| {
        let problem = Problem::random(random.usize(2..=5), random);
        for method in [Method::HeldKarp, Method::Scheme, Method::Combined] {
            let outcome = solve_with(&problem.instance(), &options(Some(method)).tolerance(1e-2));
            assert!(
                outcome.bound.value <= problem.optimum()
                    && problem.optimum() <= outcome.tour_length
            );
        }
    });
}

#[test]
fn times_are_compared_exactly() {
    let late = |weights: [f64; 2], close: f64, speed: f64| {
        let line = matrix(3, |u, v| if v == u + 1 { weights[u] } else { f64::INFINITY })
            .with_path(Some(0), None)
            .unwrap();
        let line = line
            .with_windows(
                vec![Window::ALWAYS, Window::ALWAYS, Window::new(0.0, close)],
                Some(speed),
            )
            .unwrap();
        solve(&line, Method::BranchAndCut).status == Status::Infeasible
    };
    // As doubles, 0.1 + 0.2 is more than 0.3.
    assert!(!late([0.1, 0.2], 0.3, 1.0) && late([0.1, 0.2], 0.299_999_999, 1.0));
    assert!(!late([1.0, 2.0], 1.0, 3.0) && late([1.0, 2.0], 1f64.next_down(), 3.0));
    assert!(!late([10.0, 10.0], 1.0 / 3.0, 60.0) && late([10.0, 10.0], 0.333_333_333, 60.0));
}

#[test]
fn a_gap_does_not_end_the_proof_that_there_is_no_route() {
    for_random(200, |random| {
        let problem = Problem::random(random.usize(3..=7), random);
        let outcome = solve_with(&problem.instance(), &options(None).gap(0.5));
        assert_eq!(outcome.status == Status::Infeasible, problem.optimum().is_infinite());
    });
}

#[test]
fn stops_that_clash_are_named() {
    let places =
        Instance::from_points((0..30).map(|city| [f64::from(city), 0.0]), Metric::Euc).unwrap();
    let named = |instance: Instance| {
        let warning = solve(&instance, Method::BranchAndCut).warnings.concat();
        let stops =
            warning.split_once("keep the rules for").expect("some stops clash").1.to_owned();
        Vec::from_iter((1..=30).filter(|city| {
            stops.split([';', 'f']).any(|part| part.trim() == format!("city {city}"))
        }))
    };
    assert_eq!(
        named(
            places.clone().with_precedences(&[(1, 2), (4, 9), (9, 20), (20, 4), (20, 25)]).unwrap()
        ),
        [5, 10, 21]
    );
    // Any two of these three can be served.
    let mut windows = vec![Window::new(0.0, 500.0); 30];
    for city in [10, 12, 14] {
        windows[city] = Window::new(100.0, 108.0).with_service(3.0);
    }
    assert_eq!(named(places.with_windows(windows, None).unwrap()), [11, 13, 15]);
}

/// Pickups before their deliveries, among random points.
fn deliveries(n: usize, random: &mut Rng) -> Instance {
    let points: Vec<[f64; 2]> =
        (0..n).map(|_| [0; 2].map(|_| f64::from(random.i32(0..1000)))).collect();
    let pairs: Vec<(usize, usize)> =
        (1..n - 1).step_by(2).map(|pickup| (pickup, pickup + 1)).collect();
    Instance::from_points(points, Metric::Euc).unwrap().with_precedences(&pairs).unwrap()
}

#[test]
fn an_unfinished_proof_resumes_to_the_optimum() {
    for_random(4, |random| {
        let instance = deliveries(25, random);
        let plain = options(Some(Method::BranchAndCut));
        let whole = solve_with(&instance, &plain);
        let first = solve_with(&instance, &plain.clone().gap(0.3));
        assert!(first.bound.value < whole.tour_length && first.gap <= Some(0.3), "{:?}", first.gap);
        assert_solves(&instance, &plain.resume(Some(first.certificate.into())), whole.tour_length);
    });
}

#[test]
fn a_certificate_holds_for_its_own_rules_or_for_none() {
    let instance = deliveries(9, &mut Rng::with_seed(1));
    let ruled = solve(&instance, Method::BranchAndCut);
    let plain = solve(&instance.without_rules(), Method::BranchAndCut);
    assert!(plain.tour_length < ruled.tour_length);
    assert_eq!(tourbound::verify(&instance, &plain.certificate).unwrap(), plain.bound);
    let timed = instance.clone().with_windows(vec![Window::ALWAYS; 9], None).unwrap();
    let others = [
        instance.without_rules(),
        instance.clone().with_start(1).unwrap(),
        instance.clone().with_precedences(&[(1, 2)]).unwrap(),
        timed,
    ];
    assert!(others.iter().all(|other| tourbound::verify(other, &ruled.certificate).is_err()));
    assert!(
        tourbound::solve(&instance, &options(None).resume(Some(plain.certificate.into()))).is_err()
    );

    let mut proof: Value = serde_json::from_str(&ruled.certificate.to_json()).unwrap();
    let prices = json!({ "shift": 0, "potentials": vec![0; 9], "tolls": [] });
    proof["tree"]["enumeration"] = json!({ "prices": prices, "goal": 0, "labels": 1u64 << 40 });
    let endless = tourbound::verify(
        &instance,
        &Certificate::from_bytes(proof.to_string().into_bytes()).unwrap(),
    );
    assert!(matches!(endless, Err(tourbound::Error::TooLarge(_))), "{endless:?}");
}

#[test]
fn published_optima() {
    let Some(folder) = data().map(|data| data.join("rules")) else { return };
    let quick = [
        "ESC07",
        "ESC25",
        "br17",
        "ft53.4",
        "rbg109a",
        "grubhub",
        "n20w",
        "n40w",
        "n100w20",
        "rbg01",
        "rbg132.tw",
    ];
    let rows = rows(folder.join("values.csv"));
    let chosen: Vec<_> =
        rows.iter().filter(|row| quick.iter().any(|name| row[0].contains(name))).collect();
    assert!(chosen.len() > 35);
    for row in chosen {
        println!("{}", row[0]);
        assert_solves(
            &read(folder.join(&row[0])),
            &options(Some(Method::BranchAndCut)),
            row[1].parse().unwrap(),
        );
    }
}
