//! What other programs and their documents expect of us.

use std::io::Read;

use serde_json::{Value, json};

use crate::common::*;

const CORNERS: &str = "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 1 4\n";
const ROWS: [[u32; 4]; 4] = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]];

fn lkh(scratch: &Scratch, problem: &str, keys: &str) -> Run {
    scratch.write("job.tsp", problem);
    scratch.write("job.par", format!("PROBLEM_FILE = job.tsp\nTOUR_FILE = out.tour\n{keys}"));
    scratch.run("stand-in LKH -- job.par")
}

fn problem(kind: &str, more: &str) -> String {
    format!("TYPE: TSP\nEDGE_WEIGHT_TYPE: {kind}\n{CORNERS}{more}")
}

#[test]
fn a_tour_for_lkh_has_six_lines_of_header() {
    for cities in [CORNERS, "NODE_COORD_SECTION\n10 0 0\n20 3 0\n30 3 4\n40 1 4\n"] {
        let scratch = Scratch::new();
        let run = lkh(
            &scratch,
            &format!("EDGE_WEIGHT_TYPE: EUC_2D\n{cities}"),
            "SEED = 7\nTIME_LIMIT = 5\nRUNS = 1\n",
        );
        assert_eq!(
            Vec::from_iter(scratch.text("out.tour").lines().skip(6)),
            ["1", "2", "3", "4", "-1", "EOF"]
        );
        assert!(run.out.contains("ignored: RUNS\n"), "{}", run.out);
    }
}

#[test]
fn what_changes_no_tour_is_accepted() {
    // The legs are 3, 4, 2 and the root of 17, which is 4.1231.
    for (kind, more, keys, length) in [
        (
            "EUC_2D",
            "",
            "SALESMEN = 1\nMTSP_OBJECTIVE = MINMAX\nMTSP_MIN_SIZE = 3\nMTSP_MAX_SIZE = 3\n",
            13,
        ),
        ("EUC_2D", "", "MAKESPAN = N\n", 13),
        ("EUC_2D", "DEPOT_SECTION\n2\n-1\n", "", 13),
        ("EXACT_2D", "", "", 13123),
        ("EXACT_2D", "SCALE: 10\n", "", 131),
        ("FLOOR_2D", "SCALE: 7\n", "", 91),
    ] {
        let run = lkh(&Scratch::new(), &problem(kind, more), keys);
        assert!(
            run.out.contains(&format!("Cost.min = {length},")),
            "{kind} {keys}: {}{}",
            run.out,
            run.err
        );
    }
    for (more, keys) in
        [("", "MTSP_MAX_SIZE = 2\n"), ("", "MAKESPAN = Y\n"), ("DEPOT_SECTION\n1\n2\n-1\n", "")]
    {
        assert_eq!(lkh(&Scratch::new(), &problem("EUC_2D", more), keys).code, 2, "{more}{keys}");
    }
}

#[test]
fn lkh_without_a_tour_writes_no_file_and_succeeds() {
    let scratch = Scratch::new();
    let windows = "TIME_WINDOW_SECTION\n1 0 99\n2 0 3\n3 0 5\n4 0 99\n";
    assert_eq!(lkh(&scratch, &problem("EUC_2D", windows), "").code, 0);
    assert!(!scratch.path("out.tour").exists());
}

#[test]
fn lkh_takes_its_problem_from_the_current_folder() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("in")).unwrap();
    scratch.write("job.tsp", problem("EUC_2D", ""));
    scratch.write("in/job.tsp", problem("EXACT_2D", ""));
    scratch.write("in/job.par", "PROBLEM_FILE = job.tsp\n");
    assert!(scratch.run("stand-in LKH -- in/job.par").out.contains("Cost.min = 13,"));
}

#[test]
fn lkh_keeps_the_smaller_limit_and_saves_as_it_goes() {
    let scratch = Scratch::new();
    let mut random = fastrand::Rng::with_seed(1);
    let rows =
        (1..=3000).map(|city| format!("{city} {} {}\n", random.u32(..99999), random.u32(..99999)));
    let large =
        format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{}", rows.collect::<String>());
    // Neither run would end by itself.
    assert_eq!(lkh(&scratch, &large, "TIME_LIMIT = 1e9\nTOTAL_TIME_LIMIT = 0.1\n").code, 0);
    scratch.write(
        "job.par",
        "PROBLEM_FILE = job.tsp\nOUTPUT_TOUR_FILE = early.tour\nTIME_LIMIT = 1e9\n",
    );
    let mut running = scratch
        .command("stand-in LKH -- job.par")
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap();
    for _ in 0..3000 {
        if !scratch.path("early.tour").exists() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
    }
    running.kill().unwrap();
    running.wait().unwrap();
    assert_eq!(scratch.text("early.tour").lines().count(), 3008);
}

#[test]
fn a_file_that_the_caller_holds_open_gets_the_tour() {
    for line in [
        "concorde -- -w -o held job.tsp",
        "linkern -- -S other -o held job.tsp",
        "concorde -- -s 1 -k 4 -o held",
    ] {
        let scratch = Scratch::new();
        scratch.write("job.tsp", problem("EUC_2D", ""));
        let mut held = std::fs::File::open(scratch.write("held", "")).unwrap();
        assert_eq!(scratch.run(&format!("stand-in {line}")).code, 0, "{line}");
        let mut text = String::new();
        held.read_to_string(&mut text).unwrap();
        assert!(text.starts_with('4'), "{line}: {text}");
    }
}

fn solved(job: &Value, flags: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("job", job.to_string());
    scratch.json(format!("solve job {flags}").trim())
}

#[test]
fn a_model_of_or_tools_means_what_its_guide_says() {
    for (depot, windows) in
        [(0, [[0, 1], [0, 20], [0, 20], [0, 20]]), (2, [[0, 20], [0, 20], [1, 2], [0, 20]])]
    {
        let model = json!({ "time_matrix": ROWS, "time_windows": windows, "depot": depot });
        assert_eq!(solved(&model, "")["tour_length"], 14, "{model}");
    }
    let result = solved(&json!({ "distance_matrix": ROWS, "starts": [1], "ends": [3] }), "");
    assert_eq!((&result["tour"], &result["ignored"]), (&json!([2, 1, 3, 4]), &json!([])));
}

#[test]
fn a_problem_of_vroom_means_what_its_manual_says() {
    let open_ended = |shift_end: u32| {
        let van = json!({ "id": 1, "start_index": 0, "time_window": [0, shift_end] });
        let job =
            json!({ "id": 1, "location_index": 1, "service": 10, "time_windows": [[50, 60]] });
        json!({ "vehicles": [van], "jobs": [job], "matrices": { "car": { "durations": ROWS } } })
    };
    assert_eq!(solved(&open_ended(60), "")["status"], "optimal");
    assert_eq!(solved(&open_ended(59), "")["status"], "infeasible");

    // A tenth of a degree is 11.1 km, which take 1,001 s at 40 km/h.
    let on_globe = |close: u32| {
        let van = json!({ "id": 1, "start": [5.0, 52.0], "end": [5.0, 52.0] });
        let job = json!({ "id": 1, "location": [5.0, 52.1], "time_windows": [[0, close]] });
        json!({ "vehicles": [van], "jobs": [job] })
    };
    assert_eq!(solved(&on_globe(1001), "--speed 40km/h")["status"], "optimal");
    assert_eq!(solved(&on_globe(1000), "--speed 40km/h")["status"], "infeasible");
    assert!(solved(&on_globe(1000), "--speed 40")["warnings"].to_string().contains("40 km/s"));

    let scratch = Scratch::new();
    let mut placed = open_ended(60);
    placed["vehicles"][0]["start"] = json!([5.0, 52.0]);
    placed["jobs"][0]["location"] = json!([5.5, 52.5]);
    scratch.write("job", placed.to_string());
    scratch.json("solve job --write-tour out.gpx");
    assert!(scratch.text("out.gpx").contains("lat=\"52.5\" lon=\"5.5\""));
}

#[test]
fn maps_are_cut_at_the_date_line_and_take_any_name() {
    let scratch = Scratch::new();
    scratch.write("job", "name,lat,lon\nA\u{ffff}\u{fffe},10,179\nB\u{1}<,20,-179\n");
    scratch.json("solve job --write-tour out.geojson");
    let map: Value = serde_json::from_str(&scratch.text("out.geojson")).unwrap();
    let parts = json!([
        [[179.0, 10.0], [180.0, 15.0]],
        [[-180.0, 15.0], [-179.0, 20.0], [-180.0, 15.0]],
        [[180.0, 15.0], [179.0, 10.0]]
    ]);
    assert_eq!(
        map["features"][2]["geometry"],
        json!({ "type": "MultiLineString", "coordinates": parts })
    );
    scratch.json("solve job --write-tour out.gpx");
    assert!(!scratch.text("out.gpx").contains(['\u{ffff}', '\u{fffe}', '\u{1}']));
}
