//! Opening hours, tiers and aims in users' files, and what is said of a day.

use serde_json::json;

use crate::common::*;

/// Stops on a line, a minute a unit apart. The shop shuts for lunch.
fn street(shop_hours: &str) -> String {
    format!(
        "name,x,y,hours,minutes,tier,stars\nDepot,0,0,11:00-18:00,0,,\nShop,60,0,\"{shop_hours}\",20,2,5\n\
         Farm,30,0,,15,1,1\n"
    )
}

const HOURS: &str = "solve street.csv --hours hours --service minutes";

#[test]
fn hours_are_read_as_people_write_them() {
    let scratch = Scratch::new();
    for cell in [
        "8:00-11:30, 13:00-17:00",
        "13:00 – 17:00; 08:00 – 11:30",
        "8-11:30 / 13-17",
        "8am to 11:30am and 1-5 pm",
        "0800-1130 & 1300-1700",
        "8.00-11.30, 13.00-17.00",
        "8h00-11h30, 13h00-15h00, 14h00-17h00",
    ] {
        scratch.write("street.csv", street(cell));
        let solved = scratch.json(&format!("{HOURS} --minimise return"));
        // The farm first, the shop from 13:00, and an hour home.
        assert_eq!(
            (&solved["value"], &solved["latest_departure"]),
            (&json!(860), &json!(705)),
            "{cell}"
        );
    }
    scratch.write("street.csv", street("mornings"));
    scratch.assert_fails(HOURS, 2, "line 3");
    scratch.write("street.csv", street("9:00-5:00"));
    scratch.assert_fails(HOURS, 2, "closes before it opens");
}

#[test]
fn each_aim_has_its_objective_and_verifies() {
    let scratch = Scratch::new();
    scratch.write("street.csv", street("8:00-12:10, 13:00-17:00"));
    for (flags, objective, value) in [
        ("--minimise travel", "length", 120),
        ("--minimise return", "return", 815),
        ("--minimize return --done-by-closing", "return", 860),
        ("--minimise return --tiers tier", "return", 860),
        ("--minimise duration --tiers tier", "duration", 155),
        ("--prizes stars", "prize", 6),
        ("--prizes stars --budget 100", "prize", 1),
        ("--prizes stars --quota 5 --minimise return", "return", 800),
        ("--penalties stars", "cost", 6),
    ] {
        let solved = scratch.json(&format!("{HOURS} {flags} --certificate proof.json"));
        assert_eq!(
            (&solved["objective"], &solved["value"]),
            (&json!(objective), &json!(value)),
            "{flags}"
        );
        let verify = "verify street.csv proof.json --hours hours --service minutes";
        let checked = scratch.json(&format!("{verify} {flags}"));
        assert_eq!((&checked["status"], &checked["value"]), (&json!("optimal"), &json!(value)));
        if objective != "length" {
            scratch.assert_fails(verify, 1, "another instance");
        }
    }
    for (flags, message) in [
        ("--optional --minimise return", "--minimise return does not go with --prizes"),
        ("--groups tier", "--groups does not go with time windows"),
        ("--windows x,y", "--hours takes the place of --windows"),
    ] {
        scratch.assert_fails(&format!("{HOURS} {flags}"), 2, message);
    }
    scratch.assert_fails("solve street.csv --minimise duration", 2, "goes with windows");
    let export = "export street.csv --hours hours --minimise return --method scheme";
    scratch.assert_fails(export, 2, "does not go with a semidefinite relaxation");
    scratch.assert_fails("solve street.csv --done-by-closing", 2, "goes with windows");
    scratch.assert_fails("solve street.csv --service 5", 2, "--service");
}

#[test]
fn one_service_time_is_for_every_stop_but_the_start() {
    let scratch = Scratch::new();
    scratch.write("street.csv", street("8:00-20:00"));
    for flags in ["--service 10", "--service 10min", "--service 10 --start Farm"] {
        let solved =
            scratch.json(&format!("solve street.csv --hours hours --minimise duration {flags}"));
        assert_eq!(solved["value"], 140, "{flags}");
    }
    let advised = scratch.run("solve street.csv");
    assert!(advised.err.contains("--hours hours with --service minutes"), "{}", advised.err);
    assert_eq!(
        scratch.json("solve street.csv --windows hours,minutes --minimise duration")["value"],
        155
    );
}

#[test]
fn of_two_equally_short_routes_the_one_that_is_back_earlier_is_given() {
    let scratch = Scratch::new();
    for (first, second) in [("A,3,0,50", "B,3,4,90"), ("B,3,4,90", "A,3,0,50")] {
        scratch.write(
            "late.csv",
            format!("name,x,y,open,close\nDepot,0,0,0,200\n{first},150\n{second},150\n"),
        );
        let solved = scratch.json("solve late.csv --windows open,close");
        assert_eq!(solved["tour_names"], json!(["Depot", "A", "B"]));
        assert_eq!((&solved["return"], &solved["latest_departure"]), (&json!(95), &json!(83)));
    }
}

#[test]
fn a_day_that_is_too_short_is_proved_so_and_the_advice_works() {
    let scratch = Scratch::new();
    let stops = (0..40).map(|stop| format!("S{stop},{},{},8:00-16:00\n", stop % 7, stop / 7));
    scratch.write("full.csv", format!("name,x,y,hours\n{}", stops.collect::<String>()));
    let solve = "solve full.csv --hours hours --service 59";
    let refuted = scratch.json(&format!("{solve} --certificate proof.json"));
    let warnings = refuted["warnings"].to_string();
    assert!(
        refuted["status"] == "infeasible" && warnings.contains("has 480 minutes; --optional"),
        "{refuted}"
    );
    assert_eq!(
        scratch.json("verify full.csv proof.json --hours hours --service 59")["status"],
        "infeasible"
    );
    // Seven visits and their legs take 421 minutes, and eight would take 481 and more.
    let best = scratch.json(&format!("{solve} --optional"));
    assert_eq!((&best["status"], &best["prize"]), (&json!("optimal"), &json!(8)));
}

#[test]
fn a_task_of_vroom_may_keep_any_of_its_windows() {
    let scratch = Scratch::new();
    let problem = json!({
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "time_window": [0, 1000]}],
        "jobs": [
            {"id": 1, "location_index": 1, "service": 10, "time_windows": [[0, 20], [300, 400]]},
            {"id": 2, "location_index": 2, "time_windows": [[100, 150]]},
        ],
        "matrices": {"car": {"durations": [[0, 30, 40], [30, 0, 5], [40, 5, 0]]}},
    });
    scratch.write("vroom.json", problem.to_string());
    let solved = scratch.json("solve vroom.json");
    assert_eq!(
        (&solved["arrivals"], &solved["waits"]),
        (&json!([0, 40, 105]), &json!([0, 60, 195]))
    );
}
