//! `verify` judges the problem that the user stated. A certificate never chooses another.

use serde_json::json;

use crate::common::*;

/// A rectangle of 5 by 12. Its rim has length 34, and the other two tours 36 and 50.
fn rectangle_with_proof(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("job.csv", "name,x,y\nP,0,0\nQ,5,0\nR,5,12\nS,0,12\n");
    scratch.write("rim.txt", "P\nQ\nR\nS\n");
    scratch.write("crossed.txt", "P\nR\nS\nQ\n");
    scratch.json(format!("solve job.csv --certificate proof.json {flags}").trim_end());
    scratch
}

#[test]
fn a_tour_has_to_keep_the_rules_that_the_flags_state() {
    let scratch = rectangle_with_proof("");
    scratch.write("before.csv", "first,second\nR,Q\nR,S\n");
    scratch.write("timed.csv", "name,x,y,a,b\nP,0,0,0,99\nQ,5,0,0,99\nR,5,12,0,13\nS,0,12,0,99\n");
    for (job, broken) in [
        ("job.csv proof.json --before before.csv", "precedence"),
        ("timed.csv proof.json --windows a,b", "window"),
    ] {
        scratch.assert_fails(
            &format!("verify {job} --tour rim.txt"),
            2,
            &format!("breaks a {broken}"),
        );
        let alone = scratch.json(&format!("verify {job}"));
        assert_eq!((&alone["status"], &alone["bound"]), (&json!("bounded"), &json!(34.0)));
        assert!(
            alone["tour_length"].is_null() && alone["routes"].as_str().unwrap().contains("keep"),
            "{alone}"
        );
        assert!(alone["warnings"][0].as_str().unwrap().contains("made without"), "{alone}");
        let judged = scratch.json(&format!("verify {job} --tour crossed.txt"));
        assert_eq!((&judged["status"], &judged["tour_length"]), (&json!("bounded"), &json!(36)));
    }
    scratch.write("slip.csv", "first,second\nR,Z\n");
    scratch.assert_fails(
        "verify job.csv proof.json --before slip.csv",
        2,
        "there is no city \"Z\"",
    );
}

#[test]
fn a_tour_has_to_keep_the_rules_of_its_file() {
    let scratch = Scratch::new();
    let rows = [[0, 5, 13, 12], [5, 0, 12, 13], [13, 12, 0, 5], [12, 13, 5, 0]];
    scratch.write(
        "job.json",
        json!({ "distance_matrix": rows, "pickups_deliveries": [[2, 1], [2, 3]] }).to_string(),
    );
    scratch.write("rim.txt", "1 2 3 4");
    scratch.json("solve job.json --ignore-rules --certificate proof.json");
    scratch.assert_fails("verify job.json proof.json --tour rim.txt", 2, "breaks a precedence");
    assert_eq!(scratch.json("verify job.json proof.json")["status"], "bounded");
    assert_eq!(
        scratch.json("verify job.json proof.json --ignore-rules --tour rim.txt")["status"],
        "optimal"
    );
}

#[test]
fn ends_that_are_stated_have_to_be_those_of_the_certificate() {
    let scratch = rectangle_with_proof("--path --start Q");
    for flags in ["--start Q", "--path --start Q"] {
        assert_eq!(scratch.json(&format!("verify job.csv proof.json {flags}"))["tour_length"], 22);
    }
    for flags in ["--start P", "--path", "--path --start Q --end R"] {
        scratch.assert_fails(&format!("verify job.csv proof.json {flags}"), 1, "rejected");
    }
    scratch.assert_fails("verify job.csv proof.json --maximise", 2, "go with assignments");
}

#[test]
fn an_aim_and_pins_that_are_stated_have_to_be_those_of_the_certificate() {
    let scratch = Scratch::new();
    scratch.write("job.dat", "3\n0 1 2\n1 0 3\n2 3 0\n0 4 5\n4 0 6\n5 6 0\n");
    scratch.write("before.csv", "1,2\n");
    scratch.json("qap job.dat --pin 1=2 --certificate proof.json");
    assert_eq!(scratch.json("verify job.dat proof.json --pin 1=2")["pins"], json!([[1, 2]]));
    for flags in ["--pin 1=3", "--maximise", "--pin 1=2 --pin 2=1"] {
        scratch.assert_fails(&format!("verify job.dat proof.json {flags}"), 1, "rejected");
    }
    scratch.assert_fails("verify job.dat proof.json --before before.csv", 2, "options of routes");
}
