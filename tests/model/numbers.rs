//! A number has one value, wherever it stands. The right values are worked out by hand.

use serde_json::{Value, json};
use tourbound::{Instance, Metric, Options, Qap, Status, Window};

use crate::common::*;

/// Solves a file, and checks that its proof verifies with the same result.
#[track_caller]
fn proved(scratch: &Scratch, content: &str, flags: &str) -> Value {
    scratch.write("job", content);
    let result = scratch.json(format!("solve job --certificate proof.json {flags}").trim_end());
    let checked = scratch.json(format!("verify job proof.json {flags}").trim_end());
    assert_eq!(checked["status"], result["status"], "{content}");
    assert_eq!(checked["tour_length"], result["tour_length"], "{content}");
    result
}

#[track_caller]
fn assert_optimum(result: &Value, length: f64) {
    assert_eq!(result["status"], "optimal", "{result}");
    assert_eq!(result["tour_length"].as_f64(), Some(length), "{result}");
    assert!(result["bound"].as_f64().unwrap() <= length, "{result}");
}

#[test]
fn a_leg_meets_its_window_whatever_else_the_matrix_holds() {
    let scratch = Scratch::new();
    for unused in [4.333, 13.0 / 3.0, 19f64.sqrt(), 0.123456789012] {
        for (close, is_in_time) in [(6.7, true), (6.699999999, false)] {
            let job = json!({
                "distance_matrix": [[0, 6.7, 9], [4, 0, 1], [3, unused + 9.0, 0]],
                "time_windows": [[0, 30], [0, close], [0, 30]],
            });
            let result = proved(&scratch, &job.to_string(), "");
            if is_in_time {
                assert_eq!(result["status"], "optimal", "{job}");
                assert!((result["tour_length"].as_f64().unwrap() - 10.7).abs() < 1e-14, "{job}");
            } else {
                assert_eq!(result["status"], "infeasible", "{job}");
            }
        }
    }
}

#[test]
fn a_distance_between_decimal_points_meets_its_window() {
    let scratch = Scratch::new();
    for (rows, metric, length) in [
        ("0,0,0,99\n6.7,0,0,6.7", "euclidean", 13.4),
        ("1.1,2.3,0,99\n4.1,6.3,0,5", "euclidean", 10.0),
        ("512000.1,5400000.7,0,99\n512000.4,5400001.1,0,0.5", "euclidean", 1.0),
        ("0.7,0.1,0,99\n0.8,0.3,0,0.3", "manhattan", 0.6),
        ("0.1,0,0,99\n0.4,0.1,0,0.3", "maximum", 0.6),
    ] {
        let flags = format!("--windows open,close --columns x,y --metric {metric}");
        assert_optimum(&proved(&scratch, &format!("x,y,open,close\n{rows}\n"), &flags), length);
    }
    // The third point makes the other distances irrational.
    let job = "x,y,open,close\n1.1,2.3,0,99\n4.1,6.3,0,5\n9,9,0,99\n";
    assert_eq!(
        proved(&scratch, job, "--windows open,close --columns x,y")["tour"],
        json!([1, 2, 3])
    );
}

#[test]
fn units_are_converted_exactly() {
    let scratch = Scratch::new();
    let flags = "--stops stops.csv --windows open,close,service_minutes";
    for (unit, leg, minutes, close) in
        [("seconds", 31.0, 8.05, "514"), ("hours", 0.5, 4.17, "0.5695")]
    {
        let stops = format!("name,open,close,service_minutes\nA,0,9999,{minutes}\nB,0,{close},0\n");
        scratch.write("stops.csv", stops);
        assert_optimum(
            &proved(&scratch, &format!("from,to,{unit}\nA,B,{leg}\n"), flags),
            2.0 * leg,
        );
    }
    scratch.write("stops.csv", "name,open,close\nA,0:00,1:00\nB,0:00,0:01:15.1\n");
    let result =
        proved(&scratch, "from,to,seconds\nA,B,75.1\n", "--stops stops.csv --windows open,close");
    assert_optimum(&result, 150.2);
}

#[test]
fn a_certificate_for_times_that_were_converted_in_floating_point_still_verifies() {
    let scratch = Scratch::new();
    scratch.write("road.csv", "from,to,seconds\nA,B,31\n");
    scratch.write("stops.csv", "name,open,close,service_minutes\nA,0,9999,8.05\nB,0,600,0\n");
    let proof = own("tests/fixtures/version-4/minutes.json");
    let flags = "--stops stops.csv --windows open,close,service_minutes";
    assert_optimum(&scratch.json(&format!("verify road.csv {} {flags}", proof.display())), 62.0);
}

/// A path of eighteen roads, whose length is within a few billionths of 9,000,001.
fn chain(last: f64) -> Instance {
    let weight = |road: usize| if road < 17 { 500000.000000406 } else { last };
    let roads =
        (0..18).flat_map(|road| [(road, road + 1, weight(road)), (road + 1, road, weight(road))]);
    Instance::from_roads(19, roads)
        .unwrap()
        .with_visits(&[0, 18])
        .unwrap()
        .with_path(Some(0), None)
        .unwrap()
}

#[test]
fn a_shortest_path_is_the_sum_of_its_roads_whatever_its_double_looks_like() {
    for billionths in 90..110 {
        let last: f64 = format!("500000.999993{billionths:03}").parse().unwrap();
        // 17 times 406 billionths are 6,902, so the path is 9,000,001 and this much.
        let excess = f64::from(billionths - 98) / 1e9;
        let outcome = tourbound::solve(&chain(last), &options(None)).unwrap();
        assert!(outcome.bound.best() - 9_000_001.0 <= excess.max(0.0), "{last}");
        assert!(excess >= 0.0 || outcome.bound.best() < 9_000_001.0, "{last}");

        let windows = vec![Window::new(-9_000_001.0, 1.0), Window::new(-9_000_001.0, excess)];
        let timed = chain(last).with_windows(windows, None).unwrap();
        assert_eq!(tourbound::solve(&timed, &options(None)).unwrap().tour, [0, 1], "{last}");
    }
}

#[test]
fn the_mark_of_a_precedence_is_no_road() {
    let scratch = Scratch::new();
    let job = "TYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: \
        FULL_MATRIX\nEDGE_WEIGHT_SECTION\n4\n0 7 2 50\n-1 0 3 50\n-1 -1 0 1\n-1 -1 -1 0\nEOF\n";
    assert_optimum(&proved(&scratch, job, "--revisit"), 11.0);
    let instance = read(scratch.path("job"));
    for changed in [instance.clone().with_revisits().unwrap(), instance.without_rules()] {
        assert_eq!(tourbound::solve(&changed, &options(None)).unwrap().tour_length, 11.0);
    }
}

#[test]
fn revisits_do_not_go_with_times_of_their_own_for_any_metric() {
    let scratch = Scratch::new();
    let job = json!({
        "locations": [[0, 0], [6, 0], [6, 8]],
        "time_matrix": [[0, 2, 90], [2, 0, 2], [90, 2, 0]],
        "time_windows": [[0, 20], [0, 20], [0, 20]],
    });
    scratch.write("job.json", job.to_string());
    for flags in
        ["--revisit", "--revisit --metric manhattan", "--revisit --metric euc", "--visit 1,3"]
    {
        scratch.assert_fails(
            &format!("solve job.json --columns locations {flags}"),
            2,
            "travel times",
        );
    }
}

#[test]
fn no_walk_on_the_globe_is_shorter_than_the_bound() {
    for step in 0..40 {
        let far = 179.999999 + f64::from(step) * 2.5e-8;
        let places =
            Instance::from_points([[0.0, 0.0], [0.0, 70.0], [0.0, far]], Metric::GreatCircle)
                .unwrap();
        let there_and_back = 2.0 * (places.weight(0, 1) + places.weight(1, 2));
        let outcome = tourbound::solve(&places.with_revisits().unwrap(), &options(None)).unwrap();
        assert!(outcome.bound.best() <= there_and_back.next_up(), "{far}");
        assert_eq!(outcome.status, Status::Optimal);
    }
}

#[test]
fn optimal_is_exact_for_large_decimals() {
    for_random(60, |random| {
        let base = 10f64.powi(random.i32(8..12));
        let tenths: Vec<u32> = (0..36).map(|_| random.u32(..30)).collect();
        let written =
            |at: usize| format!("{}.{}", base + f64::from(tenths[at] / 10), tenths[at] % 10);
        let instance = matrix(6, |from, to| written(6 * from + to).parse().unwrap());
        let in_tenths = |tour: &Vec<usize>| {
            (0..6).map(|at| tenths[6 * tour[at] + tour[(at + 1) % 6]]).sum::<u32>()
        };
        let least = permutations(6).iter().map(in_tenths).min().unwrap();
        let given = Vec::from_iter(0..6);
        let outcome = tourbound::solve(&instance, &options(None).given(given.clone())).unwrap();
        assert_eq!((outcome.status, in_tenths(&outcome.tour)), (Status::Optimal, least));
        let is_optimal = outcome.bound.judge_tour(&instance, &given).unwrap().is_optimal;
        assert_eq!(is_optimal, in_tenths(&given) == least);
    });
}

#[test]
fn a_tour_that_is_beaten_is_never_called_the_shortest() {
    let scratch = Scratch::new();
    scratch.write("mine.tour", "1 2 3 4");
    for fraction in [".25", ".1234567"] {
        let [short, long] = ["2000000000", "2000000001"].map(|whole| format!("{whole}{fraction}"));
        let rows = format!(
            "0,{short},{short},{long}\n{short},0,{long},{short}\n{short},{long},0,{short}\n\
             {long},{short},{short},0\n"
        );
        scratch.write("job.csv", rows);
        let out = scratch.run("solve job.csv --tour mine.tour").out;
        assert!(out.contains("Your tour") && !out.contains("is the shortest"), "{out}");
    }
}

#[test]
fn whole_coordinates_give_whole_bounds_if_every_distance_is_whole() {
    let corner = [[0.0, 0.0], [5.0, 0.0], [5.0, 12.0], [0.0, 12.0]];
    for (metric, length) in
        [(Metric::Manhattan, 34.0), (Metric::Maximum, 34.0), (Metric::Euclidean, 34.0)]
    {
        let outcome =
            tourbound::solve(&Instance::from_points(corner, metric).unwrap(), &options(None))
                .unwrap();
        assert_eq!((outcome.bound.integer, outcome.gap), (Some(length), Some(0.0)));
    }
}

#[test]
fn a_row_without_a_label_is_never_left_out_as_a_total() {
    let scratch = Scratch::new();
    for rows in [
        "2e-06,1e-06\n6e-06,3e-06\n4e-06,8e-06\n9e-06,5e-06\n7e-06,2e-06",
        "50.000,0.000\n0.000,50.000\n-50.000,0.000\n0.000,-50.000\n0.000,0.000",
        "1000,2000\n3000,1000\n2000,5000\n4000,4000\n10000,12000",
    ] {
        assert_eq!(proved(&scratch, &format!("x,y\n{rows}\n"), "")["cities"], 5, "{rows}");
    }
}

#[test]
fn a_lone_stroke_is_a_stroke_like_any_other() {
    let scratch = Scratch::new();
    let job = "x1,y1,x2,y2\n1,1,6,13\n";
    assert_optimum(&proved(&scratch, job, "--format strokes --metric manhattan"), 17.0);
    for ends in ["--start 1", "--end 1", "--start 1 --end 1"] {
        let result = proved(&scratch, job, &format!("--format strokes --path {ends}"));
        assert_optimum(&result, 0.0);
        assert_eq!(result["strokes"], json!([{ "stroke": 1, "reversed": false }]));
        assert_optimum(&scratch.json("verify job proof.json --format strokes"), 0.0);
    }
}

#[test]
fn pinned_items_may_cost_far_more_than_the_rest() {
    let both = Qap::new(2, vec![0.0, 3e13, 5.0, 0.0], vec![0.0, 1.0, 1.0, 0.0]).unwrap();
    let both = both.maximised().with_pin(0, 1).unwrap().with_pin(1, 0).unwrap();
    // The two large flows cancel, and the free items have small ones.
    let flow = |from: usize, to: usize| match (from, to) {
        (0, 1) => 1e15,
        (1, 0) => -1e15,
        (2.., 2..) => 1.0,
        _ => 0.0,
    };
    let flows = (0..25).map(|at| flow(at / 5, at % 5)).collect();
    let distances = (0..25usize).map(|at| (at / 5).abs_diff(at % 5) as f64).collect();
    let some =
        Qap::new(5, flows, distances).unwrap().with_pin(0, 0).unwrap().with_pin(1, 1).unwrap();
    for (qap, cost) in [(both, 3e13 + 5.0), (some, 8.0)] {
        for outcome in [
            tourbound::bound_qap(&qap, &Options::default()),
            tourbound::solve_qap(&qap, &Options::default()),
        ] {
            let outcome = outcome.unwrap();
            assert_eq!((outcome.cost, outcome.status), (cost, Status::Optimal));
        }
    }
}

#[test]
fn decimal_assignments_are_exact() {
    for_random(40, |random| {
        let base = [0, 100_000_000][random.usize(..2)];
        let tenths: Vec<i64> = (0..25).map(|_| base + random.i64(0..30)).collect();
        let hundredths: Vec<i64> = (0..25).map(|_| random.i64(0..200)).collect();
        let scaled =
            |entries: &[i64], by: f64| entries.iter().map(|&entry| entry as f64 / by).collect();
        let qap = Qap::new(5, scaled(&tenths, 10.0), scaled(&hundredths, 100.0)).unwrap();
        let cost = |places: &Vec<usize>| {
            (0..25)
                .map(|at| tenths[at] * hundredths[5 * places[at / 5] + places[at % 5]])
                .sum::<i64>()
        };
        let least = permutations(5).iter().map(cost).min().unwrap();
        let outcome = tourbound::solve_qap(&qap, &options(None)).unwrap();
        assert_eq!((outcome.status, outcome.gap), (Status::Optimal, Some(0.0)));
        assert_eq!((cost(&outcome.assignment), outcome.cost), (least, least as f64 / 1000.0));
    });
}
