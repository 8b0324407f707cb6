//! Prizes, penalties and groups in users' files, and what is written of a choice.

use serde_json::json;

use crate::common::*;

/// A rectangle of 3 by 4, and a far stop.
const SIGHTS: &str =
    "name,stars,x,y,set\nHotel,,0,0,\nMill,1,3,0,a\nTower,2,3,4,a\nPark,4,0,4,b\nCape,9,50,50,b\n";
const POINTS: &str = "DIMENSION: 5\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n5 50 50\n";

fn with_sights() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("sights.csv", SIGHTS);
    scratch
}

#[test]
fn each_aim_has_its_objective_and_verifies() {
    let scratch = with_sights();
    for (flags, objective, value, skipped) in [
        ("--prizes stars --budget 12", "prize", 6, json!(["Mill", "Cape"])),
        ("--prizes 2 --quota 7", "length", 14, json!(["Cape"])),
        ("--optional --budget 7", "prize", 2, json!(["Tower", "Park", "Cape"])),
        ("--optional --budget 6 --start Tower", "prize", 2, json!(["Hotel", "Mill", "Cape"])),
        ("--penalties stars", "cost", 16, json!(["Mill", "Tower", "Park", "Cape"])),
        ("--groups set --path --start Hotel", "length", 7, json!(["Mill", "Cape"])),
    ] {
        let solved = scratch.json(&format!("solve sights.csv {flags} --certificate proof.json"));
        assert_eq!(
            (&solved["objective"], &solved["value"]),
            (&json!(objective), &json!(value)),
            "{flags}"
        );
        assert_eq!(solved["skipped_names"], skipped, "{flags}");
        let checked = scratch.json(&format!("verify sights.csv proof.json {flags}"));
        for key in ["objective", "value", "bound", "tour_length", "prize", "skipped", "status"] {
            assert_eq!(checked[key], solved[key], "{flags}: {key}");
        }
        scratch.assert_fails("verify sights.csv proof.json", 1, "another instance");
    }
}

#[test]
fn a_written_route_names_what_is_left_out_and_reads_back() {
    let scratch = with_sights();
    let flags = "--prizes stars --budget 12";
    for file in ["route.csv", "route.tour"] {
        scratch.json(&format!("solve sights.csv {flags} --write-tour {file} --report page.html"));
        assert_eq!(
            scratch.json(&format!("solve sights.csv {flags} --tour {file}"))["given_gap"],
            0.0
        );
    }
    assert!(scratch.text("route.csv").contains("5,Cape,50,50,,,left out,9,b"));
    assert!(scratch.text("route.tour").contains("Prize = 6\nCOMMENT : Left out: Mill, Cape"));
    assert!(scratch.text("page.html").contains("prize: 6 of 16"));
    scratch.write("mine.txt", "Hotel\nPark\n");
    let judged = scratch.json(&format!("solve sights.csv {flags} --tour mine.txt"));
    assert_eq!((&judged["given_value"], &judged["given_length"]), (&json!(4), &json!(8)));
    scratch.write("mine.txt", "1 5");
    scratch.assert_fails(
        &format!("solve sights.csv {flags} --tour mine.txt"),
        2,
        "over the budget of 12",
    );
}

#[test]
fn required_stops_that_do_not_fit_are_proved_not_to() {
    let scratch = with_sights();
    let solved = scratch
        .json("solve sights.csv --prizes stars --budget 20 --start Cape --certificate proof.json");
    assert_eq!(solved["status"], "infeasible");
    assert!(solved["warnings"].to_string().contains("budget of 20"), "{solved}");
    let checked =
        scratch.json("verify sights.csv proof.json --prizes stars --budget 20 --start Cape");
    assert_eq!(checked["status"], "infeasible");
    assert!(
        scratch.json("solve sights.csv --prizes stars --quota 17")["warnings"]
            .to_string()
            .contains("add up to 16")
    );
}

#[test]
fn stops_of_a_network_take_their_column_from_a_table() {
    let scratch = Scratch::new();
    scratch.write("roads.csv", "from,to,km\nA,B,1\nB,C,2\nB,D,5\nD,E,1\n");
    scratch.write("stops.csv", "name,score\nE,7\nA,\nC,3\n");
    let solved =
        scratch.json("solve roads.csv --visit A,C,E --stops stops.csv --prizes score --budget 14");
    assert_eq!((&solved["prize"], &solved["skipped_names"]), (&json!(7), &json!(["C"])));
    assert_eq!(solved["walk_names"], json!(["A", "B", "D", "E", "D", "B", "A"]));
}

#[test]
fn oplib_and_gtsplib_say_what_is_asked() {
    let scratch = Scratch::new();
    let scores = "NODE_SCORE_SECTION\n1 5\n2 1\n3 2\n4 4\n5 9\nDEPOT_SECTION\n1\n-1\n";
    scratch.write("a.oplib", format!("TYPE: OP\nCOST_LIMIT: 12\n{POINTS}{scores}"));
    assert_eq!(scratch.json("solve a.oplib")["prize"], 11);
    assert_eq!(scratch.json("solve a.oplib --budget 14")["prize"], 12);
    assert_eq!(scratch.json("solve a.oplib --quota 9")["tour_length"], 8);
    assert_eq!(scratch.json("solve a.oplib --ignore-rules")["tour"].as_array().unwrap().len(), 5);
    let with_sets =
        |sets: &str| format!("TYPE: GTSP\nGTSP_SETS: 3\n{POINTS}GTSP_SET_SECTION\n{sets}");
    scratch.write("a.gtsp", with_sets("1 1 -1\n2 2\n3 -1\n3 4 5 -1\n"));
    assert_eq!(scratch.json("solve a.gtsp")["tour_length"], 12);
    for (sets, message) in [
        ("1 1 -1\n2 2 3 -1\n3 3 4 5 -1\n", "city 3 is in a second set"),
        ("1 1 -1\n2 2 3 -1\n3 4 -1\n", "city 5 is in no set"),
        ("1 1 -1\n2 2 3 4 5 -1\n", "GTSP_SETS is 3"),
    ] {
        scratch.write("a.gtsp", with_sets(sets));
        scratch.assert_fails("solve a.gtsp", 2, message);
    }
}

#[test]
fn unused_columns_are_named_with_their_flags_and_misfits_are_refused() {
    let scratch = with_sights();
    let warnings = scratch.json("solve sights.csv")["warnings"].to_string();
    assert!(warnings.contains("--prizes stars") && warnings.contains("--groups set"), "{warnings}");
    for (flags, message) in [
        ("--prizes stars", "prizes need --budget"),
        ("--budget 9", "add --prizes or --optional"),
        ("--prizes set --budget 9", "line 3"),
        ("--prizes stars --budget 9 --quota 1", "--budget does not go with --quota"),
        ("--prizes stars --groups set", "--prizes does not go with --groups"),
        ("--groups set --budget 9", "not with --groups"),
        ("--groups set --method scheme", "--groups goes with branch-and-cut"),
        ("--groups set --path --start Mill --end Tower", "of one group"),
        ("--optional --budget -1", "may not be negative"),
    ] {
        scratch.assert_fails(&format!("bound sights.csv {flags}"), 2, message);
    }
}
