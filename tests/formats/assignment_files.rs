//! Flows as pairs, places as coordinates, costs and bans, and solutions by name.

use serde_json::json;

use crate::common::*;

/// Three machines on a line of four bays.
fn workshop() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("flows.csv", "from,to,trips\nSaw,Lathe,5\nLathe,Paint,2\n");
    scratch.write("bays.csv", "bay,x,y\nA,0,0\nB,3,4\nC,9,12\nD,30,40\n");
    scratch
}

const QAP: &str = "qap flows.csv bays.csv --method branch-and-bound";

#[test]
fn flows_are_pairs_in_a_table_or_in_json() {
    let scratch = workshop();
    for flows in [
        json!([["Saw", "Lathe", 5], ["Lathe", "Paint", 2]]),
        json!({"flows": [{"from": "Saw", "to": "Lathe", "trips": 5}, {"trips": 2, "from": "Lathe", "to": "Paint"}]}),
        json!({"Saw": {"Lathe": 5}, "Lathe": {"Paint": 2}}),
        json!([[0, 5, 0], [0, 0, 2], [0, 0, 0]]),
    ] {
        scratch.write("flows.json", flows.to_string());
        let solved = scratch.json("qap flows.json bays.csv --method branch-and-bound");
        assert_eq!(
            (&solved["cost"], &solved["assignment_names"]),
            (&json!(45), &json!(["A", "B", "C"])),
            "{flows}"
        );
    }
    scratch.write("flows.json", "[1, 2]");
    scratch.assert_fails("qap flows.json bays.csv", 2, "a list of rows");
}

#[test]
fn a_proof_holds_only_with_its_metric_its_costs_and_its_bans() {
    let scratch = workshop();
    scratch.write("table.csv", ",B,A\nLathe,inf,\nSaw,1,0\n");
    scratch.write("list.csv", "machine,bay,rent\nLathe,B,inf\nSaw,B,1\n");
    scratch.write("bare.csv", "0,1,0,0\n0,inf,0,0\n0,0,0,0\n");
    for (flags, cost) in [
        ("--metric manhattan", 63),
        ("--forbid Lathe=B", 55),
        ("--costs table.csv", 56),
        ("--costs list.csv", 56),
        ("--costs bare.csv", 56),
        ("--forbid Lathe=D --maximise", 280),
    ] {
        let solved = scratch.json(&format!("{QAP} {flags} --certificate proof.json"));
        assert_eq!(
            (&solved["status"], &solved["cost"]),
            (&json!("optimal"), &json!(cost)),
            "{flags}"
        );
        assert_eq!(
            scratch.json(&format!("verify flows.csv bays.csv proof.json {flags}"))["cost"],
            cost
        );
        scratch.assert_fails("verify flows.csv bays.csv proof.json", 1, "another problem");
    }
    scratch.assert_fails(
        &format!("{QAP} --pin Saw=A --forbid Saw=A"),
        2,
        "every assignment has a forbidden",
    );
    scratch.write("table.csv", ",B,A\nDrill,1,0\n");
    scratch.assert_fails(&format!("{QAP} --costs table.csv"), 2, "line 2");
}

#[test]
fn solutions_go_out_and_come_in_by_name() {
    let scratch = workshop();
    scratch.json(&format!("{QAP} --write-solution best.csv --report plan.html"));
    assert!(
        scratch
            .text("best.csv")
            .replace('\r', "")
            .ends_with("item,place\nSaw,A\nLathe,B\nPaint,C\n")
    );
    let report = scratch.text("plan.html");
    assert!(
        report.contains("<title>B: Lathe</title>") && report.contains("<td>D</td><td><i>empty</i>")
    );
    assert_eq!(scratch.json(&format!("{QAP} --solution best.csv"))["given_cost"], 45);
    scratch.assert_fails(
        &format!("{QAP} --solution best.csv --forbid Saw=A"),
        2,
        "Saw may not be at A",
    );

    scratch.write("mine.csv", "room,machine\nA,Lathe\nB,Saw\nC,Paint\nD,\n");
    assert_eq!(scratch.json(&format!("{QAP} --solution mine.csv"))["given_cost"], 55);
    scratch.write("mine.csv", "Lathe,A\nSaw,B\n");
    scratch.assert_fails(&format!("{QAP} --solution mine.csv"), 2, "Paint has no place");
}
