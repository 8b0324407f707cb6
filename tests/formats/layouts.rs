//! No table is read as something it is not, and missing roads are read as missing.

use fastrand::Rng;
use serde_json::{Value, json};
use tourbound::{Instance, Method, Status};

use crate::common::*;

/// The corners of a 1.5 by 2 rectangle.
/// Its rim is 7 long, and the tours with both diagonals 8 and 9.
const RECTANGLE: [[f64; 4]; 4] =
    [[0.0, 1.5, 2.5, 2.0], [1.5, 0.0, 2.0, 2.5], [2.5, 2.0, 0.0, 1.5], [2.0, 2.5, 1.5, 0.0]];
const QUARTER_OF_THE_GLOBE: f64 = 6371.0 * std::f64::consts::FRAC_PI_2;

fn bound(content: impl AsRef<[u8]>, flags: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("file", content);
    scratch.json(format!("bound file {flags}").trim())
}

#[track_caller]
fn assert_optimum(content: impl AsRef<[u8]>, flags: &str, cities: usize, length: f64) -> Value {
    let result = bound(content, flags);
    let is_right = (result["tour_length"].as_f64().unwrap() - length).abs() <= 1e-9 * length;
    assert!(is_right && result["cities"] == cities && result["status"] == "optimal", "{result}");
    result
}

#[track_caller]
fn assert_warns(result: &Value, warning: &str) {
    assert!(result["warnings"].to_string().contains(warning), "{result}");
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, message: &str) {
    let scratch = Scratch::new();
    scratch.write("file", content);
    scratch.assert_fails("bound file", 2, message);
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(own("tests/fixtures").join(name)).unwrap()
}

fn pairs(line: impl Fn(usize, usize, f64) -> String) -> String {
    (0..4)
        .flat_map(|u| (u + 1..4).map(move |v| (u, v)))
        .map(|(u, v)| line(u, v, RECTANGLE[u][v]) + "\n")
        .collect()
}

#[test]
fn edge_lists_are_not_taken_for_points() {
    let two_weights =
        "a\tb\tkm\tmin\n".to_owned() + &pairs(|u, v, km| format!("P{u}\tP{v}\t{km}\t{}", 4.0 * km));
    assert_refused(&two_weights, "(km)), or --columns 1,2,4 (4 cities");
    assert_optimum(&two_weights, "--columns 1,2,3", 4, 7.0);
    assert_optimum(&two_weights, "--columns 1,2,4", 4, 28.0);
    assert_optimum(pairs(|u, v, km| format!("{u} {v} {{'weight': {km}}}")), "", 4, 7.0);
    let unweighted = "1 2\n1 5\n2 3\n2 5\n3 4\n3 5\n4 5\n";
    assert_warns(&bound(unweighted, ""), "--format edges");
    assert_optimum(unweighted, "--format edges", 5, 5.0);
}

#[test]
fn labels_totals_and_counts_are_not_taken_for_cities() {
    assert_warns(
        &assert_optimum("name,x,y\nA,0,0\nB,1.5,0\nC,1.5,2\nD,0,2\nSum,3,4\n", "", 4, 7.0),
        "line 6",
    );
    assert_optimum(
        ",3,1,4,2\n1,2.5,0,2,1.5\n2,2,1.5,2.5,0\n3,0,2.5,1.5,2\n4,1.5,2,0,2.5\n",
        "",
        4,
        7.0,
    );
    assert_optimum(
        "zip;town;A;B;C;D\n07;A;0;1.5;2.5;2\n08;B;1.5;0;2;2.5\n11;C;2.5;2;0;1.5\n\
         15;D;2;2.5;1.5;0\n",
        "",
        4,
        7.0,
    );
    let nested = r#"{"A":{"B":1.5,"C":2.5,"D":2},"B":{"A":1.5,"C":2,"D":2.5},"C":{"A":2.5,"B":2,"D":1.5},"D":{"A":2,"B":2.5,"C":1.5}}"#;
    assert_optimum(nested, "", 4, 7.0);
    assert_optimum("[[0.  0. ]\n [1.5 0. ]\n [1.5 2. ]\n [0.  2. ]]\n", "", 4, 7.0);
    let scratch = Scratch::new();
    scratch.write("counted", "4\n7\n2 2\n0 0\n1.5 0\n1.5 2\n0 2\n");
    let run = scratch.run("bound counted");
    assert!(run.code == 2 || run.err.contains("4 cities"), "{}", run.err);
}

#[test]
fn workbooks_and_arrays_are_read_as_their_programs_show_them() {
    assert_refused(fixture("sheets/error.xlsx"), "line 2, column 2: \"#N/A\"");
    assert_optimum(fixture("sheets/minus.xlsx"), "", 4, 7.0);
    assert_optimum(fixture("sheets/chart-and-hidden.xlsx"), "", 4, 7.0);
    assert_optimum(fixture("sheets/chart-and-hidden.xlsx"), "--sheet Old", 2, 10.0);
    assert_eq!(assert_optimum(fixture("sheets/times.xlsx"), "", 4, 420.0)["unit"], "seconds");
    assert_optimum(fixture("rectangle.npy"), "", 4, 7.0);
    let stack =
        tourbound::read_all(own("tests/fixtures/rectangles.npz"), &Default::default()).unwrap();
    assert_eq!(
        stack.into_iter().map(|input| optimum(&input.unwrap().instance)).collect::<Vec<_>>(),
        [7.0, 14.0]
    );
    let mut pickled = fixture("rectangle.npy");
    let at = pickled.windows(3).position(|letters| letters == b">f4").unwrap();
    pickled[at..at + 4].copy_from_slice(b"|O' ");
    assert_refused(pickled, "pickle");
}

#[test]
fn places_on_a_map_are_measured_on_the_globe() {
    let octant = [[0, 0], [90, 0], [0, 90]];
    let point = |at: Value| json!({ "type": "Feature", "properties": null, "geometry": at });
    let mut features =
        octant.map(|at| point(json!({ "type": "Point", "coordinates": at }))).to_vec();
    features.push(point(Value::Null));
    let collection = json!({ "type": "FeatureCollection", "features": features });
    assert_warns(
        &assert_optimum(collection.to_string(), "", 3, 3.0 * QUARTER_OF_THE_GLOBE),
        "no geometry",
    );
    let each = |text: fn(i32, i32) -> String| octant.map(|[lon, lat]| text(lon, lat)).concat();
    let placemarks = each(|lon, lat| {
        format!("<Placemark><Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>")
    });
    for text in [
        json!({ "type": "LineString", "coordinates": octant }).to_string(),
        json!({ "type": "MultiPoint", "coordinates": octant }).to_string(),
        format!(
            "```json\n{}\n```\n",
            json!(octant.map(|[lon, lat]| json!({ "lat": lat, "lon": lon })))
        ),
        format!("<gpx>{}</gpx>", each(|lon, lat| format!("<wpt lat='{lat}' lon='{lon}'/>"))),
        format!("<kml><Document>{placemarks}</Document></kml>"),
    ] {
        assert_eq!(assert_optimum(text, "", 3, 3.0 * QUARTER_OF_THE_GLOBE)["unit"], "km");
    }
}

#[test]
fn a_route_that_is_written_for_a_map_reads_back() {
    let scratch = Scratch::new();
    for name in ["route.gpx", "route.geojson"] {
        let written = scratch.json(&format!("solve examples/europe.csv --write-tour {name}"));
        let again = scratch.json(&format!("solve {name}"));
        assert_eq!(
            (&again["cities"], &again["tour_length"]),
            (&written["cities"], &written["tour_length"])
        );
    }
}

#[test]
fn tsplib_extras_keep_their_meaning() {
    let points = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nSCALE: 10\nNODE_COORD_SECTION\n1 0 0\n\
        2 1.5 0\n3 1.5 2\n4 0 2\n";
    assert_optimum(points, "", 4, 70.0);
    let matrix = "DIMENSION: 4\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 3 5 4 3 \
        0 4 5 5 4 0 3 4 5 3 0\n";
    // The arcs 1 → 2 and 4 → 3 face each other on the rim, so a tour needs both diagonals.
    let fixed = "FIXED_EDGES_SECTION\n1 2\n4 3\n-1\n";
    assert_optimum(format!("TYPE: ATSP\n{matrix}{fixed}"), "", 4, 16.0);
    assert_optimum(format!("TYPE: TSP\n{matrix}{fixed}"), "", 4, 14.0);
    let hcp = "TYPE: HCP\nDIMENSION: 4\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 4 -1\n\
        3 2 4 -1\n-1\n";
    assert_optimum(hcp, "", 4, 4.0);
    let vertex = |u: usize| {
        let edges = (0..4)
            .filter(|&v| v != u)
            .map(|v| format!("<edge cost=\"{:e}\">{v}</edge>", RECTANGLE[u][v]));
        format!("<vertex>{}</vertex>", edges.collect::<String>())
    };
    let graph: String = (0..4).map(vertex).collect();
    assert_optimum(
        format!(
            "<travellingSalesmanProblemInstance><graph>{graph}</graph></travellingSalesmanProblemInstance>"
        ),
        "",
        4,
        7.0,
    );

    let scratch = Scratch::new();
    let shown = ["1 0 0\n2 3 0\n3 3 4\n4 0 4\n", "3 3 4\n1 0 0\n4 0 4\n2 3 0\n"].map(|rows| {
        scratch.write("shown.tsp", format!("{matrix}DISPLAY_DATA_SECTION\n{rows}"));
        scratch.json("bound shown.tsp --report shown.html");
        scratch
            .text("shown.html")
            .split("<svg")
            .nth(1)
            .unwrap()
            .split("</svg>")
            .next()
            .unwrap()
            .to_owned()
    });
    assert_eq!(shown[0], shown[1]);

    scratch.write("two.tour", "TYPE: TOUR\nTOUR_SECTION\n1 3 2 4 -1\n1 2 3 4 -1\n-1\n");
    let result = scratch.json("bound shown.tsp --tour two.tour");
    assert_eq!(result["given_length"], 18.0);
    assert_warns(&result, "several tours");
    scratch.write(
        "printed.tour",
        "Objective: 16 miles\nRoute for vehicle 0:\n 0 -> 1 -> 3 -> 2 -> 0\nRoute distance: \
         16miles\n",
    );
    assert_eq!(scratch.json("bound shown.tsp --tour printed.tour")["given_length"], 16.0);
}

#[test]
fn each_routing_service_is_read_with_its_failed_elements() {
    // There is no road between the first two stops,
    // so the best tour takes both diagonals and is 9 long.
    let table = |cell: &dyn Fn(usize, usize, Option<f64>) -> Value| -> Vec<Vec<Value>> {
        let weight = |u: usize, v: usize| (u + v != 1).then_some(2.0 * RECTANGLE[u][v]);
        (0..4).map(|u| (0..4).map(|v| cell(u, v, weight(u, v))).collect()).collect()
    };
    let plain = table(&|_, _, weight| json!(weight));
    let google = table(&|_, _, weight| match weight {
        Some(weight) => {
            json!({
                "status": "OK",
                "distance": { "value": 10.0 * weight },
                "duration": { "value": weight },
            })
        }
        None => json!({ "status": "ZERO_RESULTS" }),
    });
    let google =
        json!({ "rows": google.iter().map(|row| json!({ "elements": row })).collect::<Vec<_>>() });
    assert_refused(google.to_string(), "), or --columns duration (4 cities");
    assert_eq!(
        assert_optimum(google.to_string(), "--columns distance", 4, 180.0)["unit"],
        "metres"
    );
    let routes = table(&|u, v, weight| match weight {
        Some(weight) => {
            json!({ "originIndex": u, "destinationIndex": v, "duration": format!("{weight}s") })
        }
        None => json!({ "originIndex": u, "destinationIndex": v, "condition": "ROUTE_NOT_FOUND" }),
    });
    let valhalla = table(
        &|u, v, time| json!({ "from_index": u, "to_index": v, "time": time, "distance": time }),
    );
    let streets = ["", "High Street", "High Street", ""]
        .map(|name| json!({ "name": name, "location": [8, 47] }));
    let osrm = json!({ "code": "Ok", "durations": plain, "sources": streets });
    for (response, flags) in [
        (google, "--columns duration"),
        (json!(routes.concat()), ""),
        (json!({ "sources_to_targets": valhalla }), "--columns time"),
        (json!({ "times": plain, "info": { "took": 1 } }), ""),
        (osrm.clone(), ""),
    ] {
        assert_eq!(assert_optimum(response.to_string(), flags, 4, 18.0)["unit"], "seconds");
    }
    let scratch = Scratch::new();
    let mut names = read(scratch.write("osrm", osrm.to_string())).city_names().unwrap().to_vec();
    names.sort();
    names.dedup();
    assert_eq!(names.len(), 4);

    let jobs = [1, 2, 3].map(|at| json!({ "id": 7 * at, "location_index": at }));
    let durations = RECTANGLE.map(|row| row.map(|weight| (2.0 * weight) as u32));
    let van = json!({ "id": 1, "start_index": 0, "end_index": 0 });
    let vroom = json!({
        "vehicles": [van],
        "jobs": jobs,
        "matrices": { "car": { "durations": durations } },
    });
    assert_optimum(vroom.to_string(), "", 4, 14.0);
    assert_warns(
        &assert_optimum(json!({ "distances": vec![[0; 4]; 4] }).to_string(), "", 4, 0.0),
        "every weight is 0",
    );
}

#[test]
fn a_missing_road_is_never_taken() {
    let without =
        |marker: &str| format!("0,{marker},2.5,2\n{marker},0,2,2.5\n2.5,2,0,1.5\n2,2.5,1.5,0\n");
    for marker in ["", "inf", "NaN", "1.7976931348623157e+308"] {
        assert_optimum(without(marker), "", 4, 9.0);
    }
    assert_warns(&assert_optimum(without("0"), "", 4, 5.5), "--missing 0");
    assert_optimum(without("0"), "--missing 0", 4, 9.0);
    assert_warns(&assert_optimum(without("-1"), "", 4, 4.5), "--missing -1");
    assert_optimum(without("-1"), "--missing -1", 4, 9.0);
    assert_optimum("source,target,weight\n1,3,2.5\n1,4,2\n2,3,2\n2,4,2.5\n3,4,1.5\n", "", 4, 9.0);

    let spur = "from,to,km\nMill,Ford,3\nFord,Inn,4\nInn,Mill,5\nInn,Quarry,6\n";
    let result = bound(spur, "");
    assert_eq!(result["status"], "infeasible");
    assert_warns(&result, "(Quarry) is a dead end");
    assert_optimum(spur, "--revisit", 4, 24.0);
}

#[test]
fn revisits_give_the_shortest_walk_through_every_city() {
    for_random(300, |random| {
        let n = random.usize(3..=7);
        let is_directed = random.bool();
        let mut weights = vec![f64::INFINITY; n * n];
        for _ in 0..random.usize(n..3 * n) {
            let u = random.usize(..n);
            let v = random.usize(..n);
            let weight = f64::from(random.u32(0..30));
            weights[u * n + v] = weight;
            weights[if is_directed { u * n + v } else { v * n + u }] = weight;
        }
        // The shortest walk from city 0 that has seen each set of cities,
        // by relaxing until nothing changes.
        let mut walks = vec![f64::INFINITY; n << n];
        walks[n] = 0.0;
        for (at, next) in
            (0..n * n).flat_map(|_| (0..n << n).flat_map(|at| (0..n).map(move |next| (at, next))))
        {
            let onwards = ((at / n) | 1 << next) * n + next;
            walks[onwards] = walks[onwards].min(walks[at] + weights[at % n * n + next]);
        }
        let shortest = walks[((1 << n) - 1) * n];
        let outcome = solve(
            &Instance::from_matrix(n, weights).unwrap().with_revisits().unwrap(),
            Method::BranchAndCut,
        );
        let status = if shortest.is_finite() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, outcome.tour_length), (status, shortest));
    });
}

/// Some cities, written in a random layout. Returns the text, and the instance that it stands for.
fn written(random: &mut Rng) -> (String, Instance) {
    let n = random.usize(5..=8);
    let points: Vec<[f64; 2]> =
        (0..n).map(|_| [(); 2].map(|()| f64::from(random.u32(800..4000)) / 4.0)).collect();
    let distance =
        |u: usize, v: usize| (points[u][0] - points[v][0]).hypot(points[u][1] - points[v][1]);
    let layout = random.usize(..4);
    let is_numbered = random.bool();
    let has_labels = random.bool();
    let has_holes = random.bool();
    let label = |u: usize| {
        if is_numbered { (u + 1).to_string() } else { format!("Town{}", (b'A' + u as u8) as char) }
    };
    let is_hole = |u: usize, v: usize| has_holes && u.abs_diff(v) == 2 && u.min(v) < 2;
    let weight =
        |u: usize, v: usize| if is_hole(u, v) { f64::INFINITY } else { distance(u, v).ceil() };
    let mut rows = Vec::<Vec<String>>::new();
    let mut columns = Vec::from_iter(0..n);
    let hole = ["", "inf", "-"][random.usize(..3)];
    let cell =
        |u: usize, v: usize| if is_hole(u, v) { hole.to_owned() } else { weight(u, v).to_string() };
    let instance = match layout {
        0 => {
            let mut order = [0, 1, 2, 3];
            random.shuffle(&mut order);
            let mut add =
                |cells: [String; 4]| rows.push(order.map(|at| cells[at].clone()).to_vec());
            add(["id", "x", "y", "note"].map(String::from));
            for u in 0..n {
                add([
                    label(u),
                    points[u][0].to_string(),
                    points[u][1].to_string(),
                    "ring twice".into(),
                ])
            }
            if has_labels {
                let [x, y] = [0, 1]
                    .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>().to_string());
                add(["Total".into(), x, y, String::new()]);
            }
            matrix(n, distance)
        }
        1 => {
            if has_labels {
                random.shuffle(&mut columns);
                rows.push(
                    [String::new()].into_iter().chain(columns.iter().map(|&v| label(v))).collect(),
                );
            }
            let row = |u| {
                has_labels
                    .then(|| label(u))
                    .into_iter()
                    .chain(columns.iter().map(move |&v| cell(u, v)))
            };
            rows.extend((0..n).map(|u| row(u).collect()));
            matrix(n, weight)
        }
        2 => {
            if has_labels {
                rows.push(["from", "to", "cost"].map(String::from).to_vec());
            }
            let roads = (0..n)
                .flat_map(|u| (u + 1..n).map(move |v| (u, v)))
                .filter(|&(u, v)| !is_hole(u, v));
            rows.extend(roads.map(|(u, v)| vec![label(u), label(v), cell(u, v)]));
            matrix(n, weight)
        }
        _ => {
            rows.extend(
                (0..n).map(|u| (0..=u).map(|v| distance(u, v).ceil().to_string()).collect()),
            );
            matrix(n, |u, v| distance(u, v).ceil())
        }
    };
    let title = ["", "Depot survey\n\n", "# draft\n"][random.usize(..3)];
    let separator = [",", ";", "\t"][random.usize(..3)];
    (rows.iter().fold(title.to_owned(), |text, row| text + &row.join(separator) + "\n"), instance)
}

#[test]
fn a_table_in_any_layout_is_read_rightly_or_refused_with_a_flag_that_does() {
    let scratch = Scratch::new();
    let refusals = std::cell::Cell::new(0);
    for_random(400, |random| {
        let (text, instance) = written(random);
        scratch.write("table", &text);
        let is_right = |run: &Run| {
            let result: Value = serde_json::from_str(&run.out).unwrap_or_default();
            let length = result["tour_length"].as_f64().unwrap_or(f64::NAN);
            result["cities"] == instance.cities()
                && (length - shortest_route(&instance)).abs() < 1e-6
        };
        let run = scratch.run("bound table --json");
        if run.code == 0 {
            return assert!(is_right(&run), "{text}{}", run.err);
        }
        let words: Vec<&str> =
            run.err.split_whitespace().map(|word| word.trim_end_matches([',', ';'])).collect();
        let mut advice = words.windows(2).filter(|pair| pair[0].starts_with("--"));
        let is_helped = advice
            .any(|flag| is_right(&scratch.run(&format!("bound table --json {}", flag.join(" ")))));
        assert!(is_helped, "{text}{}", run.err);
        refusals.set(refusals.get() + 1);
    });
    assert!(refusals.get() < 40);
}
