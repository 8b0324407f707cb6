//! Rules, chosen stops and strokes as users give them: in files and by flags.
//! The optima are worked out by hand.

use serde_json::{Value, json};

use crate::common::*;

/// The corners of a 30 by 40 box. Its rim is 140 long, and a tour that crosses is 160 or 180.
const ROWS: [[u32; 4]; 4] = [[0, 30, 50, 40], [30, 0, 40, 50], [50, 40, 0, 30], [40, 50, 30, 0]];
const MATRIX: &str = "0 30 50 40\n30 0 40 50\n50 40 0 30\n40 50 30 0\n";
const TSPLIB: &str =
    "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 40\n";

/// Solves the file `job` and verifies the proof, with the same flags.
#[track_caller]
fn solved(scratch: &Scratch, job: impl ToString, flags: &str) -> Value {
    scratch.write("job", job.to_string());
    let result = scratch.json(format!("solve job --certificate proof.json {flags}").trim());
    let checked = scratch.json(format!("verify job proof.json {flags}").trim());
    assert!(
        ["bound", "status", "routes", "ignored"].iter().all(|key| result[key] == checked[key]),
        "{result}\n{checked}"
    );
    result
}

fn vroom(vehicles: usize, jobs: Value, shipments: Value) -> Value {
    let vehicles = vec![json!({ "id": 1, "start_index": 0, "end_index": 0 }); vehicles];
    json!({
        "vehicles": vehicles,
        "jobs": jobs,
        "shipments": shipments,
        "matrices": { "car": { "durations": ROWS } },
    })
}

/// Each says in its own way that city 3 comes first and city 2 next,
/// which makes the round 180 long.
fn files_with_rules() -> Vec<String> {
    let task = |id: usize| json!({ "id": id, "location_index": id - 1 });
    let timed = |id: usize, close: u32| {
        json!({
            "id": id,
            "location_index": id - 1,
            "time_windows": [[0, close]],
            "service": 5,
        })
    };
    let windows = [[0, 999], [0, 95], [0, 50], [0, 999]];
    vec![
        format!("{TSPLIB}PRECEDENCE_SECTION\n3 2\n2 4\n-1\nEOF\n"),
        format!(
            "TYPE: TSPTW\n{TSPLIB}TIME_WINDOW_SECTION\n2 0 95\n3 0 50\nSERVICE_TIME_SECTION\n\
             3 5\nDEPOT_SECTION\n1\n-1\n"
        ),
        format!(
            "TYPE: PDTSP\n{TSPLIB}PICKUP_AND_DELIVERY_SECTION\n1 0 0 0 0 0 0\n2 0 0 0 0 3 4\n\
             3 0 0 0 0 0 2\n4 0 0 0 0 2 0\n"
        ),
        format!("4\n{MATRIX}0 999\n0 95\n0 50\n0 999\n# a remark\n"),
        json!({
            "distance_matrix": ROWS,
            "pickups_deliveries": [[2, 1], [1, 3]],
            "num_vehicles": 1,
            "depot": 0,
        })
        .to_string(),
        json!({
            "time_matrix": ROWS,
            "time_windows": windows,
            "service_times": [0, 5, 5, 5],
        })
        .to_string(),
        vroom(1, json!([timed(2, 95), timed(3, 50), task(4)]), json!([])).to_string(),
        vroom(
            1,
            json!([timed(4, 999)]),
            json!([{
                "pickup": timed(3, 50),
                "delivery": timed(2, 95),
            }]),
        )
        .to_string(),
    ]
}

#[test]
fn the_rules_of_a_file_are_kept() {
    let scratch = Scratch::new();
    for job in files_with_rules() {
        let result = solved(&scratch, &job, "");
        assert_eq!(
            (&result["tour_length"], &result["ignored"], &result["warnings"]),
            (&json!(180), &json!([]), &json!([])),
            "{job}"
        );
        assert!(result["routes"].as_str().unwrap().contains("keep the"), "{result}");
    }
    let ordering = "TYPE: SOP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n4\n\
        0 1 7 99\n-1 0 -1 5\n-1 3 0 1\n-1 -1 -1 0\n";
    let result = solved(&scratch, ordering, "");
    assert_eq!((&result["tour"], &result["tour_length"]), (&json!([1, 3, 2, 4]), &json!(15)));
}

#[test]
fn a_proof_that_ignores_the_rules_verifies_and_says_so() {
    let scratch = Scratch::new();
    for job in files_with_rules() {
        let result = solved(&scratch, &job, "--ignore-rules");
        let checked = scratch.json("verify job proof.json");
        assert_eq!(
            (&result["tour_length"], &checked["bound"]),
            (&json!(140), &json!(140.0)),
            "{job}"
        );
        assert!(
            checked["routes"].as_str().unwrap().contains("that ignore the file's"),
            "{checked}"
        );
    }
    // The last release wrote this one, and dropped the section without a word.
    let [job, proof] =
        ["tests/fixtures/errand.tsp", "tests/fixtures/version-2/errand.json"].map(own);
    let verdict = scratch.run(&format!("verify {} {}", job.display(), proof.display())).out;
    assert!(
        verdict.contains("that ignore the file's PRECEDENCE_SECTION have length at least 140"),
        "{verdict}"
    );
}

#[test]
fn the_rules_of_a_fleet_are_named_and_left() {
    let scratch = Scratch::new();
    let job = |id: usize| json!({ "id": id, "location_index": id - 1, "time_windows": [[0, 1]] });
    for (job, rule) in [
        (format!("VEHICLES: 2\n{TSPLIB}TIME_WINDOW_SECTION\n2 0 1\n"), "TIME_WINDOW_SECTION"),
        (format!("TYPE: CVRPTW\n{TSPLIB}TIME_WINDOW_SECTION\n2 0 1\n"), "TIME_WINDOW_SECTION"),
        (
            json!({ "time_matrix": ROWS, "time_windows": vec![[0, 1]; 4], "num_vehicles": 4 })
                .to_string(),
            "key time_windows",
        ),
        (vroom(2, json!([job(2), job(3), job(4)]), json!([])).to_string(), "key jobs.time_windows"),
    ] {
        let result = solved(&scratch, &job, "");
        assert!(
            result["tour_length"] == 140 && result["routes"].as_str().unwrap().contains(rule),
            "{result}"
        );
    }
}

#[test]
fn distances_can_be_timed_by_a_second_matrix() {
    let scratch = Scratch::new();
    let times = [[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]];
    let model =
        json!({ "distance_matrix": ROWS, "time_matrix": times, "time_windows": vec![[0, 4]; 4] });
    let result = solved(&scratch, model, "--columns distance_matrix");
    assert_eq!(
        (&result["tour_length"], &result["arrivals"], &result["return"]),
        (&json!(180), &json!([0, 1, 2, 3]), &json!(4))
    );
}

#[test]
fn columns_of_windows_are_named_with_the_flag_that_uses_them() {
    let scratch = Scratch::new();
    let table = "stop,x,y,tw_start,tw_end,service\nA,0,0,0,,0\nB,30,0,100,110,5\nC,30,40,0,50,5\n\
        D,0,40,,,0\n";
    assert!(
        solved(&scratch, table, "")["warnings"]
            .to_string()
            .contains("--windows tw_start,tw_end,service")
    );
    let result = solved(&scratch, table, "--windows tw_start,tw_end,service");
    assert_eq!(
        (&result["arrivals"], &result["waits"]),
        (&json!([0, 50, 95, 155]), &json!([0, 0, 5, 0]))
    );

    scratch.json("solve job --windows 4,5,6 --write-tour route.csv --report page.html");
    let route = "city,name,x,y,next_leg,total_after,arrival,wait,tw_start,tw_end,service\n\
        1,A,0,0,50,50,0,0,0,,0\n3,C,30,40,40,90,50,0,0,50,5\n\
        2,B,30,0,50,140,95,5,100,110,5\n4,D,0,40,40,180,155,0,,,0\n";
    assert_eq!(scratch.text("route.csv"), route);
    let row = "<b>B</b></td><td>40</td><td>90</td><td><b>95</b><small>wait 5</small></td>\
        <td>100–<wbr>110<small>stay 5</small></td>";
    assert!(scratch.text("page.html").contains(row));
    assert_eq!(scratch.json("solve job --windows 4,5,6 --tour route.csv")["given_length"], 180);
    scratch.write("rim.txt", "A B C D");
    scratch.assert_fails(
        "solve job --windows 4,5,6 --tour rim.txt",
        2,
        "reaches city 3 (C) at 145, and has to be there by 50",
    );
}

#[test]
fn times_of_day_go_with_a_matrix_and_with_the_globe() {
    let scratch = Scratch::new();
    scratch.write(
        "stops.csv",
        "name,open,close,service\nA,11:00,11:00 pm,0\nB,12:40 PM,12:50,5\nC,,11:50,0:05\nD,,,\n",
    );
    let result = solved(&scratch, MATRIX, "--stops stops.csv --windows open,close,service");
    assert_eq!(
        (&result["tour_names"], &result["arrivals"]),
        (&json!(["A", "C", "B", "D"]), &json!([660, 710, 755, 815]))
    );

    // A degree of the equator is 111.19 km.
    let globe = "lat,lon,open,close,service\n0,0,8:00,18:00,30\n0,1,8:00,10:45,0\n";
    assert_eq!(solved(&scratch, globe, "--windows 3,4,5 --speed 50")["status"], "optimal");
    assert_eq!(solved(&scratch, globe, "--windows 3,4,5 --speed 49")["status"], "infeasible");
    scratch.assert_fails("solve job --windows 3,4", 2, "need --speed");
}

#[test]
fn precedences_come_from_a_file_of_pairs() {
    let scratch = Scratch::new();
    let table = "name,x,y\nOld Mill,0,0\nInn,30,0\nFord,30,40\nQuarry,0,40\n";
    for pairs in [
        "pickup,delivery\nFord,Inn\nInn,Quarry\n",
        "3 2\n2 4\n",
        "ford -> inn\ninn -> quarry\n",
        "Old Mill;Ford\nFord;Inn\n2;4",
    ] {
        scratch.write("pairs", pairs);
        assert_eq!(
            solved(&scratch, table, "--before pairs")["tour"],
            json!([1, 3, 2, 4]),
            "{pairs}"
        );
    }
    scratch.write("pairs", "3 2\n2 4\n");
    assert_eq!(solved(&scratch, table, "--before pairs --start Ford")["tour"], json!([3, 2, 1, 4]));
    assert_eq!(solved(&scratch, table, "--before pairs --path")["tour_length"], 110);
    let clash = solved(&scratch, table, "--before pairs --start Inn");
    assert!(
        clash["status"] == "infeasible"
            && clash["warnings"].to_string().contains("for city 3 (Ford)"),
        "{clash}"
    );
    scratch.write("mine", "1 2 3 4");
    scratch.assert_fails(
        "solve job --before pairs --tour mine",
        2,
        "city 3 (Ford) has to come before city 2 (Inn)",
    );
    scratch.assert_fails("solve job --before pairs --write-tour pairs", 2, "also an input");
}

#[test]
fn bad_rules_are_refused_with_their_place() {
    let scratch = Scratch::new();
    scratch.write("pairs", "1 2\n3 9\n");
    scratch.write("one", "1 2\n");
    let many: String = (0..1001).map(|city| format!("{city}.5 {}\n", 500 + city % 7)).collect();
    let two_windows = vroom(
        1,
        json!([{ "id": 7, "location_index": 1, "time_windows": [[0, 1], [99, 5]] }]),
        json!([]),
    );
    for (job, flags, message) in [
        (MATRIX, "--before pairs", "pairs: line 2: there is no city \"9\""),
        (TSPLIB, "--windows a,b", "give such a table with --stops"),
        (MATRIX, "--speed 2", "--speed goes with windows"),
        ("x,y,a,b\n0,0,5,4\n1,1,0,9\n", "--windows a,b", "city 1 closes before it opens"),
        (
            "x,y,a,b\n0,0,0,noon\n1,1,0,9\n",
            "--windows a,b",
            "line 2: \"noon\" is neither a number nor a time",
        ),
        ("x,y,a,b\n0,0,0,9:00\n1,1,0,9\n", "--windows a,b", "mix times of day and plain numbers"),
        ("x,y,a,b\n0,0,0,9\n1,1,0,9\n", "--windows a,c", "--windows names \"c\""),
        (&format!("{TSPLIB}PRECEDENCE_SECTION\n2 5\n"), "", "line 9: there is no city \"5\""),
        (
            &format!("{TSPLIB}FIXED_EDGES_SECTION\n1 2\n-1\n"),
            "--before one",
            "fixed edges that may be used either way",
        ),
        (&two_windows.to_string(), "", "id 7: its time window closes before it opens"),
        (&many, "--before one", "limited to 1000 cities"),
    ] {
        scratch.write("job", job);
        scratch.assert_fails(format!("solve job {flags}").trim(), 2, message);
    }
}

#[test]
fn only_the_chosen_stops_of_a_network_are_visited() {
    let scratch = Scratch::new();
    // On a grid of streets, stops on the rim of a box are toured along that rim.
    let name = |x: usize, y: usize| format!("J{x}_{y}");
    let streets = (0..90).flat_map(|x| {
        (0..89).map(move |y| {
            format!("{},{},1\n{},{},1\n", name(x, y), name(x, y + 1), name(y, x), name(y + 1, x))
        })
    });
    let network = "from,to,km\n".to_owned() + &streets.collect::<String>();
    scratch.write("stops", "stop\nJ40_10\nJ10_30\nJ10_10\nJ40_30\n");
    for visit in ["stops", "J40_10,J10_30,J10_10,J40_30"] {
        let result = solved(&scratch, &network, &format!("--visit {visit}"));
        assert_eq!(
            (&result["tour_length"], &result["tour_names"][0]),
            (&json!(100), &json!("J40_10"))
        );
        assert_eq!(
            (result["walk_names"].as_array().unwrap().len(), &result["walk"][0]),
            (101, &result["tour"][0])
        );
    }
    assert_eq!(
        solved(&scratch, &network, "--visit stops --path --start J10_10")["tour_length"],
        70
    );
    scratch.assert_fails("solve job --visit stops --start J1_1", 2, "not among those of --visit");

    scratch.write(
        "times.csv",
        "stop,open,close\nJ10_10,0,999\nJ40_10,0,999\nJ40_30,0,70\nJ10_30,0,50\n",
    );
    let result =
        solved(&scratch, &network, "--visit times.csv --stops times.csv --windows open,close");
    assert_eq!(result["arrivals"], json!([0, 20, 50, 70]));
}

#[test]
fn a_walk_has_the_names_of_its_stops_and_the_times_of_its_calls() {
    let scratch = Scratch::new();
    scratch.write("stops.csv", "name,open,close\nA,0,99\nB,15,99\nC,0,12\n");
    let line = "0 5 inf\n5 0 7\ninf 7 0\n";
    let flags = "--revisit --stops stops.csv --windows open,close";
    assert_eq!(solved(&scratch, line, flags)["walk_names"], json!(["A", "B", "C", "B", "A"]));
    scratch.json(&format!("solve job {flags} --write-tour route.csv"));
    assert!(scratch.text("route.csv").ends_with(
        "2,B,7,12,,,15,99\n3,C,7,19,12,0,0,12\n2,B,5,24,19,0,15,99\n1,A,,24,24,0,0,99\n"
    ));
}

#[test]
fn strokes_are_drawn_in_the_better_direction() {
    let scratch = Scratch::new();
    let strokes = "x1,y1,x2,y2\n0,0,0,40\n30,0,30,40\n60,0,60,40\n";
    let round = solved(&scratch, "0 0 0 40\n30 0 30 40\n", "--format strokes");
    assert_eq!(
        round["strokes"],
        json!([{ "stroke": 1, "reversed": false }, { "stroke": 2, "reversed": true }])
    );
    assert_eq!(
        (
            &round["tour_length"],
            &solved(&scratch, "0 0 30 40\n", "--format strokes")["tour_length"]
        ),
        (&json!(60), &json!(50))
    );

    assert_eq!(solved(&scratch, strokes, "--format strokes --path --start 2")["tour_length"], 90);
    scratch.json("solve job --format strokes --path --start 1 --write-tour plot.csv");
    let rows = "1,forward,0,0,0,40,30,30\n2,reversed,30,40,30,0,30,60\n3,forward,60,0,60,40,,60\n";
    assert_eq!(
        scratch.text("plot.csv"),
        format!("stroke,direction,x1,y1,x2,y2,next_leg,total_after\n{rows}")
    );
    scratch.assert_fails("solve job", 2, "--format strokes");
}

#[test]
fn the_travel_between_strokes_is_that_of_brute_force() {
    for_random(60, |random| {
        let mut end = || [random.i32(0..9), random.i32(0..9)].map(f64::from);
        let strokes: Vec<[[f64; 2]; 2]> = (0..5).map(|_| [end(), end()]).collect();
        let blocks = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
        let travel = |order: &[usize], flips: usize| -> f64 {
            let end = |at: usize, side: usize| {
                strokes[order[at % 5]][(flips >> order[at % 5] & 1) ^ side]
            };
            (0..5).map(|at| blocks(end(at, 1), end(at + 1, 0))).sum()
        };
        let least = permutations(5)
            .iter()
            .flat_map(|order| (0..32).map(|flips| travel(order, flips)))
            .fold(f64::MAX, f64::min);
        let instance =
            tourbound::Instance::from_strokes(strokes.clone(), tourbound::Metric::Man).unwrap();
        let outcome = solve(&instance, tourbound::Method::BranchAndCut);
        let drawn = instance.strokes(&outcome.tour).unwrap();
        let flips =
            drawn.iter().map(|stroke| usize::from(stroke.is_reversed) << stroke.index).sum();
        let order: Vec<usize> = drawn.iter().map(|stroke| stroke.index).collect();
        assert_eq!([outcome.bound.best(), outcome.tour_length, travel(&order, flips)], [least; 3]);
    });
}
