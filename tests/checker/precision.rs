//! The way from doubles to lengths and times, against the formulas of docs/certificates.md.

use tourbound::{Instance, Metric, Qap, Window};
use tourbound_model::exact::{Exact, exactly, nearest, sum_of_products};
use tourbound_model::numbers::value;
use tourbound_model::{Precision, Step};

use super::{for_random, table};

fn matrix(n: usize, weight: impl Fn(usize, usize) -> f64) -> Instance {
    Instance::from_matrix(n, table(n, weight).concat()).unwrap()
}

fn precision(instance: &Instance) -> Precision {
    instance.problem().cost_precision()
}

/// e = r (sum + 2m) + a, with r in units of 2^-52.
#[track_caller]
fn assert_error(precision: Precision, [r, m, a]: [f64; 3]) {
    for sum in [0.0, 1000.0] {
        let stated = r * f64::EPSILON * (sum + 2.0 * m) + a;
        let found = nearest(&precision.error(&exactly(sum)));
        assert!((found - stated).abs() <= 1e-12 * stated, "{found}, not {stated}");
    }
}

#[test]
fn products_of_any_size_add_up_exactly() {
    for_random(200, |random| {
        let mut number = || (random.f64() - 0.5) * 2f64.powi(random.i32(-90..90));
        let terms = [(number(), number()), (number(), number())];
        let [first, second] = terms.map(|(x, y)| exactly(x) * exactly(y));
        assert_eq!(sum_of_products(terms.into_iter()), first + second);
    });
}

#[test]
fn the_error_of_a_matrix_counts_its_negative_weights() {
    assert_error(
        precision(&matrix(3, |u, v| [0.1, -7.3, 2.0][(u + v) % 3])),
        [1.0, 3.0 * 7.3, 0.0],
    );
    assert_error(precision(&matrix(3, |u, v| [0.5, -7.25, 2.0][(u + v) % 3])), [0.0; 3]);
    let tenths = precision(&matrix(3, |_, _| 0.1));
    assert!(tenths.tells_apart(&exactly(1e14)) && !tenths.tells_apart(&exactly(2e14)));
    let paying = matrix(3, |_, _| 2.0).with_penalties(vec![Some(0.1); 3]).unwrap();
    assert_error(precision(&paying), [1.0, 0.0, 0.0]);
    assert_eq!(paying.problem().true_cost(&[0, 2]).unwrap(), value(4.1));
}

#[test]
fn a_matrix_counts_as_doubles_only_if_most_of_it_was_computed() {
    for roots in 1..6 {
        let mut weights = vec![7.0; 25];
        for (count, at) in [1, 2, 3, 4, 5, 7].into_iter().enumerate() {
            weights[at] = if count < roots { 2f64.sqrt() } else { 0.1 };
        }
        let factors = if roots > 3 { 0.0 } else { 1.0 };
        assert_error(precision(&Instance::from_matrix(5, weights).unwrap()), [factors, 0.0, 0.0]);
    }
}

#[test]
fn every_value_is_a_multiple_of_the_step() {
    let numbers =
        [0.5, 0.25, 0.3, 1.0 / 3.0, 2.5e13 + 0.5, 3e14 + 0.125, 9e14 + 0.5, 0.001, 10.0, 0.1];
    for first in numbers {
        for second in numbers {
            let Some(step) = precision(&matrix(2, |u, _| [first, second][u])).step.size() else {
                continue;
            };
            assert!(
                (value(first) / &step).is_int() && (value(second) / step).is_int(),
                "{first}, {second}"
            );
        }
    }
}

#[test]
fn the_error_of_an_assignment_counts_its_negative_terms() {
    let qap = Qap::new(
        3,
        vec![0.0, 0.3, -0.7, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        table(3, |u, v| [0.0, 5.0, -3.0][(3 + u - v) % 3]).concat(),
    );
    let qap = qap.unwrap().with_linear(vec![-2.5, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]).unwrap();
    assert_error(qap.precision(), [2.0, 0.3 * 3.0 + 0.7 * 5.0 + 3.0 * 2.5, 0.0]);
}

#[test]
fn the_error_of_points_grows_with_their_coordinates() {
    let line = |far: f64, metric| {
        Instance::from_points([[0.0, 5.0], [1.0, 5.0], [far, 5.0]], metric).unwrap()
    };
    assert_error(precision(&line(70.1, Metric::Manhattan)), [0.0, 0.0, 3.0 * 70.1 / 2f64.powi(48)]);
    assert_error(precision(&line(1e9, Metric::Manhattan)), [0.0; 3]);
    assert_error(precision(&line(1e9, Metric::Euclidean)), [0.0, 0.0, 3e9 / 2f64.powi(48)]);

    // The doubles of these distances are whole steps off.
    for hundredths in 2..20 {
        let x = |hundredths: i64| (900_000_000_000_000 + hundredths) as f64 / 100.0;
        let far = Instance::from_points([[x(1), 0.001], [x(hundredths), 0.25]], Metric::Manhattan)
            .unwrap();
        assert_eq!(
            far.problem().true_length(&[0, 1]).unwrap(),
            value((478 + 20 * hundredths) as f64 / 1000.0)
        );
    }
    let farther = Instance::from_points([[0.0, 0.0], [9e14, 1e-9]], Metric::Euclidean).unwrap();
    assert_eq!(precision(&farther).step, Step::Real);
    let many = Vec::from_iter((0..1001).map(|city| [f64::from(city) / 10.0, 5.0]));
    assert_eq!(
        precision(&Instance::from_points(many, Metric::Euclidean).unwrap()).step,
        Step::Fraction(10)
    );
}

#[test]
fn the_error_of_a_shortest_path_grows_with_its_roads() {
    let chain = |weights: [f64; 4]| {
        let roads = (0..4)
            .flat_map(|road| [(road, road + 1, weights[road]), (road + 1, road, weights[road])]);
        Instance::from_roads(5, roads).unwrap().with_visits(&[0, 4]).unwrap()
    };
    assert_error(precision(&chain([0.1, 0.2, 0.3, 0.7])), [5.0, 0.0, 0.0]);
    for thousandths in 1..30i64 {
        let road = (200_000_000_000_000 + 37 * thousandths) as f64 / 1000.0;
        assert_eq!(
            chain([road; 4]).problem().true_length(&[0, 1]).unwrap(),
            value(road) * Exact::from(8)
        );
    }
    // The doubles add up to an integer, and the values do not.
    let nearly_whole = chain([1e9, 1e9, 1e9, 1e-9]);
    assert_error(precision(&nearly_whole), [5.0, 0.0, 0.0]);
    assert_eq!(nearly_whole.problem().true_length(&[0, 1]).unwrap(), value(6e9) + value(2e-9));
}

#[test]
fn a_bound_on_walks_gives_up_what_a_detour_could_save() {
    let bound = exactly(1000.0);
    let given_up = |places: &[[f64; 2]], metric| {
        let walks = Instance::from_points(places, metric).unwrap().with_revisits().unwrap();
        walks.points().map(|_| nearest(&(&bound - walks.lift_bound(&bound))))
    };
    let on_globe =
        |first, second| given_up(&[first, second, [first[0], first[1] + 1.0]], Metric::GreatCircle);
    let regional = Some(1000.0 / 2f64.powi(44));
    let global =
        Some(nearest(&(exactly(1000.0 / 2f64.powi(34)) + exactly(1e-10) * Exact::from(3))));
    assert_eq!(given_up(&[[0.0, 0.0], [1.0, 200.0], [5.0, 1.0]], Metric::Euclidean), regional);
    assert_eq!(on_globe([50.0, 60.0], [60.0, 120.0]), regional);
    assert_eq!(on_globe([-50.0, 10.0], [45.0, 20.0]), global);
    assert_eq!(on_globe([10.0, -50.0], [20.0, 45.0]), global);
    assert_eq!(on_globe([89.5, 10.0], [80.0, 20.0]), global);
    assert_eq!(on_globe([-30.0, 20.0], [30.0, 160.0]), global);
    for north in [-0.002, 0.0, 0.002] {
        assert_eq!(on_globe([30.0, 20.0], [-30.0 + north, -160.002]), None);
    }
}

#[test]
fn a_leg_takes_its_time_or_up_to_two_ticks_less() {
    let weights = [6.7, 13.0 / 3.0, 0.123456789012, 19f64.sqrt(), 1e6 + 0.001, 4.0];
    for_random(150, |random| {
        let kinds = if random.bool() { 2 } else { weights.len() };
        let roads = [0; 2].map(|_| weights[random.usize(..kinds)]);
        let speed = [1.0, 0.7, 3.0, 1e-4][random.usize(..4)];
        let service = [0.0, 0.11, 1.0 / 3600.0][random.usize(..3)];
        let chain =
            (0..2).flat_map(|road| [(road, road + 1, roads[road]), (road + 1, road, roads[road])]);
        let walks = Instance::from_roads(3, chain).unwrap().with_visits(&[0, 2]).unwrap();
        // A very late closing makes the ticks coarse.
        let close = [9.0, 9.0, 1e22][random.usize(..3)];
        let timed = walks
            .with_windows(vec![Window::new(0.0, close).with_service(service); 2], Some(speed))
            .unwrap();

        let times = &timed.problem().implied().unwrap().times;
        let length = timed.without_rules().problem().true_length(&[0, 1]).unwrap() / Exact::from(2);
        let time = length / value(speed) + value(service);
        let counted = Exact::from(times.duration(0, 1)) * &times.tick;
        let lost = &time - counted;
        assert!(
            Exact::ZERO <= lost && lost <= &times.tick * Exact::from(2) + time * exactly(1e-15),
            "{roads:?}"
        );
        assert!(kinds > 2 || close > 9.0 || lost == Exact::ZERO, "{roads:?}");
        assert!(times.duration(0, 1) < 1 << 57);
    });
}
