//! What the model takes for a problem, and for a solution of it.

use tourbound::{Instance, Metric, Qap, Window};
use tourbound_model::exact::exactly;
use tourbound_model::{Reduction, Repeats};

use super::{for_random, table};

fn ring(n: usize) -> Instance {
    Instance::from_matrix(n, table(n, |u, v| u.abs_diff(v).min(n - u.abs_diff(v)) as f64).concat())
        .unwrap()
}

#[test]
fn a_problem_whose_parts_do_not_fit_is_refused() {
    let one_way =
        || Instance::from_matrix(4, table(4, |u, v| (u + 2 * v) as f64).concat()).unwrap();
    let timed = |window: Window| ring(4).with_windows(vec![window; 4], None);
    let refused = [
        Instance::from_matrix(0, Vec::new()),
        Instance::from_matrix(2, vec![0.0; 3]),
        Instance::from_matrix(2, vec![0.0, 1e101, 1.0, 0.0]),
        Instance::from_roads(0, []),
        Instance::from_roads(3, [(0, 1, f64::NAN)]),
        Instance::from_points([[91.0, 0.0]], Metric::GreatCircle),
        ring(4).with_start(4),
        ring(4).with_path(Some(1), Some(1)),
        ring(4).with_fixed_edges(&[(2, 2)]),
        ring(4).with_fixed_edges(&[(0, 1), (0, 2), (0, 3)]),
        ring(4).with_fixed_edges(&[(0, 3), (1, 3), (2, 3)]),
        ring(4).with_fixed_edges(&[(0, 1), (1, 2), (1, 3)]),
        ring(4).with_fixed_edges(&[(0, 1), (1, 2), (0, 2)]),
        one_way().with_fixed_edges(&[(0, 1), (0, 2)]),
        one_way().with_fixed_edges(&[(1, 0), (2, 0)]),
        ring(4).with_precedences(&[(1, 1)]),
        ring(4).with_fixed_edges(&[(0, 1)]).unwrap().with_precedences(&[(1, 2)]),
        ring(1001).with_precedences(&[(1, 2)]),
        timed(Window::new(2.0, 1.0)),
        timed(Window::ALWAYS.with_service(-1.0)),
        timed(Window::ALWAYS).unwrap().with_groups([0, 0, 1, 1].map(Some)),
        ring(4).with_quota(vec![Some(1.0); 4], -1.0),
    ];
    for (row, result) in refused.iter().enumerate() {
        assert!(result.is_err(), "row {row}");
    }
}

#[test]
fn a_route_has_its_fixed_edges_and_its_ends() {
    let fixed = ring(4).with_fixed_edges(&[(0, 2)]).unwrap();
    assert!(fixed.tour_length(&[0, 1, 2, 3]).is_err() && fixed.tour_length(&[0, 1, 3, 2]).is_ok());
    let path = ring(4).with_path(Some(1), None).unwrap();
    assert!(path.tour_length(&[0, 1, 2, 3]).is_err() && path.tour_length(&[1, 0, 2, 3]).is_ok());
}

#[test]
fn the_best_route_through_two_groups_counts_both_ways() {
    for_random(40, |random| {
        let weights = Vec::from_iter((0..36).map(|_| f64::from(random.u8(1..50))));
        let grouped = Instance::from_matrix(6, weights.clone())
            .unwrap()
            .with_groups([0, 0, 0, 1, 1, 1].map(Some))
            .unwrap();
        let there_and_back =
            |at: usize| weights[at / 3 * 6 + 3 + at % 3] + weights[(3 + at % 3) * 6 + at / 3];
        let least = (0..9).map(there_and_back).fold(f64::INFINITY, f64::min);
        let problem = grouped.problem();
        assert_eq!(problem.best_short_route(problem.choices().unwrap()).unwrap().0, exactly(least));
    });
}

#[test]
fn a_service_begins_last_in_the_last_window_that_has_opened() {
    let hours = vec![vec![[0.0, 2.0], [4.0, 6.0], [8.0, 9.0]]; 3];
    let day = ring(3).with_hours(hours, vec![0.0; 3], None).unwrap();
    let times = &day.problem().implied().unwrap().times;
    let unit = times.slots[1][0][1] / 2;
    let found = [1, 3, 4, 7, 8, 10].map(|time| times.last_beginning(time * unit, 1) / unit);
    assert_eq!(found, [1, 2, 4, 6, 8, 9]);
}

#[test]
fn stops_are_merged_only_where_that_keeps_the_optimum() {
    let twice =
        Instance::from_points([[0.0, 0.0], [0.0, 0.0], [1.0, 1.0], [3.0, 0.0]], Metric::Euclidean)
            .unwrap();
    for other in [
        twice.clone().with_fixed_edges(&[(0, 2)]),
        twice.clone().with_precedences(&[(2, 1)]),
        twice.clone().with_penalties(vec![Some(1.0); 4]),
    ] {
        assert!(Repeats::find(other.unwrap().problem()).is_none());
    }
    let repeats = Repeats::find(twice.problem()).unwrap();
    let merged = twice.reduced_by(Reduction::Repeats(repeats)).unwrap();
    assert!(merged.lift_bound(&exactly(5.0)) < exactly(5.0));
}

#[test]
fn a_ban_changes_the_cost_of_no_other_placement() {
    for_random(30, |random| {
        let mut linear = Vec::from_iter((0..16).map(|_| f64::from(random.i8(-9..10))));
        let [first, second] = [0; 2].map(|_| random.usize(..16));
        linear[second] = f64::INFINITY;
        let plain = Qap::new(4, vec![1.0; 16], vec![2.0; 16]).unwrap();
        let banned = plain
            .clone()
            .with_forbidden(first / 4, first % 4)
            .unwrap()
            .with_linear(linear.clone())
            .unwrap();
        let greatest = banned.clone().maximised();
        assert_ne!(greatest.hash(), plain.clone().maximised().hash());
        for turn in 0..4 {
            let assignment = [0, 1, 2, 3].map(|item| (item + turn) % 4);
            let cells = Vec::from_iter((0..4).map(|item| 4 * item + assignment[item]));
            let is_allowed = !cells.contains(&first) && !cells.contains(&second);
            let cost =
                is_allowed.then(|| 32.0 + cells.iter().map(|&cell| linear[cell]).sum::<f64>());
            assert_eq!([&banned, &greatest].map(|qap| qap.cost(&assignment).ok()), [cost; 2]);
            assert!(is_allowed || banned.term_sum(&assignment).unwrap() > exactly(32.0));
        }
        assert!(
            plain.clone().with_pin(0, 4).is_err() && plain.clone().with_forbidden(4, 0).is_err()
        );
        assert_ne!(plain.clone().with_pin(0, 1).unwrap().hash(), plain.hash());
    });
}

#[test]
fn the_quickest_way_along_a_long_street_is_the_sum_of_its_legs() {
    let street = Instance::from_roads(70, (0..69).map(|city| (city, city + 1, 7.0))).unwrap();
    let timed = street.with_windows(vec![Window::ALWAYS; 70], None).unwrap();
    let times = &timed.problem().implied().unwrap().times;
    assert_eq!(times.shortest(1, 69), 68 * times.duration(1, 2));
}

#[test]
fn one_service_time_is_for_every_stop_but_the_start() {
    let timed = ring(3).with_start(1).unwrap().with_windows(vec![Window::ALWAYS; 3], None).unwrap();
    let served = timed.with_timing("it goes", |timing| timing.usual_service = Some(4.0)).unwrap();
    assert!(served.windows().unwrap().iter().map(|window| window.service).eq([4.0, 0.0, 4.0]));
}
