//! Side files are tables like any other. One job in many layouts is read as that job, or refused.

use std::cell::Cell;

use fastrand::Rng;
use serde_json::json;
use tourbound::{ReadOptions, Window};

use crate::common::*;

const ROADS: &str = "from,to,km\nMill,Ford,3\nFord,Inn,4\nInn,Mill,5\nInn,Quarry,6\n";
const LINE: &str = "name,x,y\nA,0,0\nB,1,0\nC,2,0\nD,3,0\n";

#[test]
fn a_list_to_visit_goes_by_its_names() {
    let scratch = Scratch::new();
    scratch.write("roads", ROADS);
    for list in [
        "id,name\n1,Quarry\n2,Inn\n",
        "1;Quarry\n2;Inn\n",
        "Monday\n\nNr\tOrt\tNotiz\n1\tquarry\tx\n2\tinn\ty\n",
        "sep=,\nstop,note\nQuarry,early\nInn,\n",
    ] {
        scratch.write("list", list);
        assert_eq!(scratch.json("solve roads --visit list")["tour_length"], 12, "{list}");
    }
    scratch.write("list", "id,name\n1,Pit\n2,Pub\n");
    scratch.assert_fails("solve roads --visit list", 2, "line 2: there is no city \"Pit\"");
    for separator in [",", ";", "|"] {
        scratch.write(
            "roads",
            ROADS
                .replace(',', "\t")
                .replace("Inn", &format!("Inn{separator}old"))
                .replace("Quarry", &format!("Pit{separator}new")),
        );
        scratch.write("list", format!("Inn{separator}old\nPit{separator}new\n"));
        assert_eq!(scratch.json("solve roads --visit list")["tour_length"], 12, "{separator}");
    }
}

#[test]
fn a_list_has_one_numbering() {
    let scratch = Scratch::new();
    scratch.write("roads", "from,to,km\n0,1,3\n1,2,4\n2,0,5\n2,3,6\n");
    scratch.write("list", "node\n3\n0\n");
    for list in ["0,3", "3,0", "list"] {
        assert_eq!(
            scratch.json(&format!("solve roads --visit {list}"))["tour_length"],
            22,
            "{list}"
        );
    }
}

#[test]
fn precedences_follow_their_headings() {
    let scratch = Scratch::new();
    scratch.write("line", LINE);
    for (list, ignored) in [
        ("delivery,pickup\nB,C\n", json!([])),
        ("task;predecessor\nB;C\n", json!([])),
        ("order\tto\tfrom\n7\tB\tC\n", json!(["column 1 (order) of list"])),
        ("pickup,delivery,note\nC,B,fragile\n", json!(["column 3 (note) of list"])),
        ("Orders for 3 May,\n,\npickup,delivery\nC,B\n", json!(["line 1 of list"])),
        ("sep=;\nfirst;then\nC;B\n", json!(["line 1 of list"])),
    ] {
        scratch.write("list", list);
        let result = scratch.json("solve line --path --start A --end D --before list");
        assert_eq!(result["tour_names"], json!(["A", "C", "B", "D"]), "{list}");
        assert_eq!((&result["ignored"], &result["warnings"]), (&ignored, &json!([])), "{list}");
    }
    for list in ["Bee,Sea\nC,B\n", "Bee;Sea\nC;B\n", "job,after\nC,B\n"] {
        scratch.write("list", list);
        assert_ne!(scratch.json("solve line --before list")["warnings"], json!([]), "{list}");
    }
}

#[test]
fn stops_with_other_names_are_refused() {
    let scratch = Scratch::new();
    scratch.write("matrix", ",Mill,Ford\nMill,0,3\nFord,3,0\n");
    for stops in [
        "name,x,y\nFord NL,0,0\nMill NL,1,1\n",
        "stop;open;close\nF;0;9\nM;0;9\n",
        "name\nPit\nPub\n",
    ] {
        scratch.write("stops", stops);
        scratch.assert_fails("solve matrix --stops stops", 2, "no stop is named \"Mill\"");
    }
}

/// A table as someone might save it, with its first columns in any order.
fn saved(header: &[&str], rows: Vec<Vec<String>>, shuffled: usize, random: &mut Rng) -> String {
    let separator = [",", ";", "\t", "|"][random.usize(..4)];
    let mut order: Vec<usize> = (0..header.len()).collect();
    random.shuffle(&mut order[..shuffled]);
    let has_index = shuffled > 0 && random.bool();
    let has_notes = shuffled > 0 && random.bool();
    let mut lines = Vec::new();
    match random.usize(..6) {
        0 => lines.push("Plan for the week".to_owned()),
        1 => lines.push(format!("sep={separator}")),
        _ => {}
    }
    let header = header.iter().map(|&heading| heading.to_owned()).collect();
    for (at, row) in [header].into_iter().chain(rows).enumerate() {
        let mut cells: Vec<String> = order.iter().map(|&column| row[column].clone()).collect();
        if has_index {
            cells.insert(0, at.checked_sub(1).map_or(String::new(), |index| index.to_string()));
        }
        if has_notes {
            cells.push(if at == 0 { "note" } else { "fine" }.to_owned());
        }
        lines.push(cells.join(separator));
    }
    lines.join(["\n", "\r\n"][random.usize(..2)])
}

#[test]
fn one_job_in_many_layouts_is_read_as_that_job_or_refused() {
    const NAMES: [&str; 8] = ["Ash", "Old Mill", "Elm", "Fir Hill", "Oak", "Yew", "St Ives", "Bay"];
    let accepted = Cell::new(0);
    for_random(600, |random| {
        let scratch = Scratch::new();
        let n = random.usize(4..=8);
        let points: Vec<[i32; 2]> =
            (0..n).map(|city| [200 + 9 * city as i32, random.i32(200..900)]).collect();
        let weight = |u: usize, v: usize| {
            (points[u][0] - points[v][0]).abs() + (points[u][1] - points[v][1]).abs()
        };
        let name = |city: usize| NAMES[city].to_owned();
        let close = |city: usize| 5000 + 7 * city;
        let mut options = ReadOptions::default();
        options.windows = vec!["open".to_owned(), "close".to_owned()];
        let times = |city: usize| vec![name(city), "0".to_owned(), close(city).to_string()];

        let layout = random.usize(..4);
        let job = match layout {
            0 => {
                let row = |city: usize| {
                    [times(city), points[city].map(|at| at.to_string()).to_vec()].concat()
                };
                saved(&["name", "open", "close", "x", "y"], (0..n).map(row).collect(), 5, random)
            }
            1 => {
                let place = |[x, y]: [i32; 2]| format!("POINT ({x} {y})");
                let row = |city: usize| [times(city), vec![place(points[city])]].concat();
                saved(&["stop", "open", "close", "shape"], (0..n).map(row).collect(), 4, random)
            }
            2 => {
                let row = |u: usize| {
                    [name(u)].into_iter().chain((0..n).map(|v| weight(u, v).to_string())).collect()
                };
                saved(&[&[""], &NAMES[..n]].concat(), (0..n).map(row).collect(), 0, random)
            }
            _ => {
                let pairs = (0..n).flat_map(|u| (u + 1..n).map(move |v| (u, v)));
                let rows = pairs.map(|(u, v)| vec![name(u), name(v), weight(u, v).to_string()]);
                saved(&["from", "to", "cost"], rows.collect(), 3, random)
            }
        };
        if layout < 2 {
            options.metric = Some(tourbound::Metric::Manhattan);
        } else {
            let mut rows: Vec<Vec<String>> = (0..n).map(times).collect();
            random.shuffle(&mut rows);
            options.stops =
                Some(scratch.write("stops", saved(&["name", "open", "close"], rows, 3, random)));
        }
        let header =
            [["pickup", "delivery"], ["first", "second"], ["from", "to"]][random.usize(..3)];
        let pairs = vec![vec![name(2), name(1)], vec![name(1), name(3)]];
        options.before = Some(scratch.write("before", saved(&header, pairs, 2, random)));

        let Ok(input) = advice::read_advised(scratch.write("job", &job), &options) else { return };
        let instance = input.instance;
        assert_eq!(instance.city_names().unwrap(), &NAMES[..n], "{job}");
        assert!(
            (0..n).all(|u| (0..n).all(|v| instance.weight(u, v) == f64::from(weight(u, v)))),
            "{job}"
        );
        assert_eq!(instance.precedences(), [(1, 3), (2, 1)], "{}", scratch.text("before"));
        let windows = Vec::from_iter((0..n).map(|city| Window::new(0.0, close(city) as f64)));
        assert_eq!(instance.windows().unwrap(), windows, "{job}");
        accepted.set(accepted.get() + 1);
    });
    assert!(accepted.get() > 500, "{accepted:?}");
}
