//! Nothing in a file is dropped in silence, and the file's own labels reach the result.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use tourbound::{Input, ReadOptions};

use crate::common::*;

/// A 30 by 40 rectangle, whose shortest tour is 140.
const BOX: &str = "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 40\n";
const HEAD: &str = "NAME: box\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n";
/// Its matrix, and its edges.
const ROWS: [[u32; 4]; 4] = [[0, 30, 50, 40], [30, 0, 40, 50], [50, 40, 0, 30], [40, 50, 30, 0]];
const EDGES: &str =
    "from,to,km\nOak,Ash,30\nAsh,Yew,40\nYew,Box,30\nBox,Oak,40\nOak,Yew,50\nAsh,Box,50\n";
const MATRIX: &str = "0,30,50,40\n30,0,40,50\n50,40,0,30\n40,50,30,0\n";

fn parse(content: impl Into<Vec<u8>>) -> tourbound::Result<Input> {
    tourbound::read_bytes(content.into(), "test", &ReadOptions::default())?.remove(0)
}

#[track_caller]
fn assert_refused(content: impl Into<Vec<u8>>, words: &str) {
    let error = parse(content).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[track_caller]
fn assert_optimum(content: impl Into<Vec<u8>>, cities: usize, length: f64) -> Input {
    let input = parse(content).unwrap();
    assert_eq!(
        (input.instance.cities(), optimum(&input.instance)),
        (cities, length),
        "{}",
        input.reading
    );
    input
}

fn has_warning(input: &Input, words: &str) -> bool {
    input.warnings.iter().any(|warning| warning.contains(words))
}

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn vroom(vehicle: Value) -> Value {
    let jobs = [1, 2, 3].map(|at| json!({ "id": 10 * at, "location_index": at }));
    json!({ "vehicles": [vehicle], "jobs": jobs, "matrices": { "car": { "durations": ROWS } } })
}

fn placemark(name: &str, longitude: f64) -> String {
    format!(
        "<Placemark><name>{name}</name><Point><coordinates>{longitude},0</coordinates></Point></Placemark>"
    )
}

fn kml(more: &str) -> String {
    format!(
        "<kml><Document>{more}{}{}{}</Document></kml>",
        placemark("A", 1.0),
        placemark("B", 2.0),
        placemark("C", 3.0)
    )
}

fn feature(kind: &str, coordinates: Value) -> Value {
    json!({
        "type": "Feature",
        "properties": { "name": kind },
        "geometry": { "type": kind, "coordinates": coordinates },
    })
}

fn features(more: &[Value]) -> Value {
    let points = [1, 2, 3].map(|longitude| feature("Point", json!([longitude, 0])));
    let all = [&points[..], more].concat();
    json!({ "type": "FeatureCollection", "features": all })
}

fn google_routes(element: impl Fn(usize, usize) -> Value) -> Value {
    let indexed = |at: usize| {
        let mut element = element(at / 4, at % 4);
        element["originIndex"] = json!(at / 4);
        element["destinationIndex"] = json!(at % 4);
        element
    };
    (0..16).map(indexed).collect()
}

#[test]
fn rules_get_a_warning_and_are_a_condition_of_the_verdict() {
    let scratch = Scratch::new();
    let van =
        |key: &str| vroom(json!({ "id": 1, "start_index": 0, "end_index": 0, key: 2 })).to_string();
    for (text, rule) in [
        (format!("{HEAD}{BOX}DEMAND_SECTION\n3 2\nEOF\n"), "DEMAND_SECTION"),
        (format!("{HEAD}{BOX}PAIRS :\n3 2\n"), "PAIRS"),
        (format!("{HEAD}SALESMEN: 2\n{BOX}"), "SALESMEN"),
        (format!("{HEAD}VEHICLES: 3\n{BOX}"), "VEHICLES"),
        (
            json!({
                "distance_matrix": ROWS,
                "demands": [0, 1, 1, 1],
                "num_vehicles": 1,
                "depot": 0,
            })
            .to_string(),
            "key demands",
        ),
        ("x,y,tw_end\n0,0,9\n30,0,8\n30,40,7\n0,40,6\n".to_owned(), "column 3 (tw_end)"),
        ("x,y,group\n0,0,a\n30,0,a\n30,40,b\n0,40,b\n".to_owned(), "column 3 (group)"),
        (van("max_tasks"), "key vehicles.max_tasks"),
        (van("speed_factor"), "key vehicles.speed_factor"),
    ] {
        scratch.write("job", &text);
        let solved = scratch.json("solve job --certificate proof.json");
        for result in [&solved, &scratch.json("verify job proof.json")] {
            assert_eq!(
                (&result["ignored"], &result["tour_length"]),
                (&json!([rule]), &json!(140)),
                "{text}"
            );
            assert!(
                ["warnings", "reading", "routes"]
                    .iter()
                    .all(|key| result[key].to_string().contains(rule)),
                "{result}"
            );
        }
        assert!(
            scratch.run("solve job").out.contains(&format!("tours that ignore the file's {rule}"))
        );
    }
    let one = parse(format!("{HEAD}VEHICLES: 1\nCOLOUR: red\n{BOX}")).unwrap();
    assert_eq!((one.ignored, one.warnings), (vec!["COLOUR".to_owned()], Vec::new()));
    assert_refused(
        vroom(json!({ "start_index": 0, "profile": "bike" })).to_string(),
        "profile has no matrix",
    );
}

/// The paths of all objects in a document.
fn objects(value: &Value, path: String, found: &mut Vec<String>) {
    for (at, item) in value.as_array().into_iter().flatten().enumerate() {
        objects(item, format!("{path}/{at}"), found);
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        objects(item, format!("{path}/{key}"), found);
    }
    if value.is_object() {
        found.push(path);
    }
}

#[test]
fn an_unknown_section_key_or_column_is_always_named() {
    let places = [[0, 0], [30, 0], [30, 40], [0, 40]];
    let documents = [
        json!({ "distance_matrix": ROWS, "names": ["a", "b", "c", "d"] }),
        json!({
            "code": "Ok",
            "durations": ROWS,
            "sources": places.map(|place| json!({ "location": place })),
        }),
        json!({ "cities": places.map(|[x, y]| json!({ "x": x, "y": y })) }),
        json!({ "x": places.map(|place| place[0]), "y": places.map(|place| place[1]) }),
        json!({ "sources_to_targets": ROWS.map(|row| row.map(|time| json!({ "time": time }))) }),
        json!({ "sources_to_targets": { "durations": ROWS } }),
        json!({ "rows": ROWS.map(|row| json!({ "elements": row.map(|time| json!({ "duration": { "value": time } })) })) }),
        google_routes(|u, v| json!({ "distanceMeters": ROWS[u][v] })),
        vroom(json!({ "id": 1, "start_index": 0, "end_index": 0 })),
        features(&[]),
    ];
    let gpx = r#"<gpx><wpt lat="0" lon="1"></wpt><wpt lat="0" lon="2"></wpt></gpx>"#;
    let xml = r#"<travellingSalesmanProblemInstance><graph><vertex><edge cost="1">1</edge></vertex><vertex><edge cost="1">0</edge></vertex></graph></travellingSalesmanProblemInstance>"#;
    let labelled =
        ",Oak,Ash,Yew,Box\nOak,0,30,50,40\nAsh,30,0,40,50\nYew,50,40,0,30\nBox,40,50,30,0\n";
    for_random(60, |random| {
        let word: String = (0..8).map(|_| random.uppercase()).collect();
        let mut files = vec![
            format!("{HEAD}{word}: {}\n{BOX}", random.u8(..)),
            format!("{HEAD}{BOX}{word}_SECTION\n1 2\n"),
            format!("{HEAD}{word}_SECTION\n1 2\n{BOX}"),
            format!(
                "0 1 {{'weight': 3}}\n1 2 {{'weight': 4, '{word}': 'red'}}\n0 2 {{'weight': 5}}\n"
            ),
        ];
        for document in &documents {
            let mut document = document.clone();
            let mut paths = Vec::new();
            objects(&document, String::new(), &mut paths);
            // A measure's own record and the list of profiles take any key.
            paths.retain(|path| !path.ends_with("/duration") && !path.ends_with("/matrices"));
            document.pointer_mut(&paths[random.usize(..paths.len())]).unwrap()[&word] =
                json!(random.u8(2..));
            files.push(document.to_string());
        }
        for text in [gpx, xml, &kml("")] {
            let ends: Vec<usize> = text.match_indices("</").map(|found| found.0).collect();
            let (before, after) = text.split_at(ends[random.usize(..ends.len())]);
            files.push(format!("{before}<{word}>7</{word}>{after}"));
        }
        for table in ["name,x,y\nOak,0,0\nAsh,30,0\nYew,30,40\nBox,0,40\n", EDGES, labelled] {
            let cell = |line: usize| if line == 0 { word.clone() } else { "note".to_owned() };
            files.push(
                table
                    .lines()
                    .enumerate()
                    .map(|(at, line)| format!("{line},{}\n", cell(at)))
                    .collect(),
            );
        }
        for file in files {
            let input = parse(file.clone()).unwrap_or_else(|error| panic!("{file}: {error}"));
            assert!(
                input.ignored.len() == 1 && input.ignored[0].contains(&word),
                "{file}: {:?}",
                input.ignored
            );
            assert!(input.reading.contains(&word));
        }
    });
}

#[test]
fn tsplib_is_read_as_its_own_files_and_lkh_have_it() {
    let ring = "TYPE: HCP\nDIMENSION: 4\nEDGE_DATA_FORMAT: ";
    let list = format!(
        "{ring}EDGE_LIST\nEDGE_DATA_SECTION\n1 2\n2 3\n3 4\n4 1\n2 4\n-1\nFIXED_EDGES :\n3 4\n-1\n"
    );
    assert_eq!(assert_optimum(list, 4, 4.0).instance.fixed_edges(), [(2, 3)]);
    let lists = format!(
        "{ring}ADJ_LIST\nEDGE_DATA_SECTION\n1 2 4 -1\n2 3 4 -1\n3 4 -1\n-1\nFIXED_EDGES :\n2 \
         4\n-1\n"
    );
    assert_optimum(lists, 4, f64::INFINITY);
    assert_optimum(
        "DIMENSION: 3\nSCALE: 10\nEDGE_DATA_SECTION\n1 2 1.26\n2 3 2.5\n3 1 0.41\n-1\n",
        3,
        13.0 + 25.0 + 4.0,
    );
    // In doubles, 1.1 times 100 is a little over 110.
    assert_optimum(
        "SCALE: 100\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n1 0 0\n2 1.1 0\n3 2 0\n",
        3,
        400.0,
    );

    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("jobs")).unwrap();
    scratch.write("jobs/box.tsp", format!("{HEAD}{BOX}"));
    scratch.write("jobs/box.par", "PROBLEM_FILE = box.tsp\nRUNS = 2\nMAX_TRIALS = 9\n");
    let followed = scratch.json("solve jobs/box.par");
    assert_eq!((&followed["tour_length"], &followed["warnings"]), (&json!(140), &json!([])));
    scratch.assert_fails("solve jobs/box.par --write-tour jobs/box.tsp", 2, "also an input");
    assert_refused("PROBLEM_FILE = box.tsp\n", "LKH parameter file; give its problem, box.tsp");
}

#[test]
fn places_that_are_no_points_are_accounted_for() {
    let shop =
        parse(kml("<Placemark><name>Shop</name><address>Here</address></Placemark>")).unwrap();
    assert!(
        has_warning(&shop, "1 of the 4 placemarks") && shop.reading.contains("placemark \"Shop\"")
    );
    let photo =
        parse(kml("<PhotoOverlay><Point><coordinates>9,9</coordinates></Point></PhotoOverlay>"))
            .unwrap();
    assert_eq!(
        (photo.instance.cities(), photo.ignored),
        (3, vec!["element PhotoOverlay".to_owned()])
    );
    assert_eq!(parse(archive(&[("doc.kml", kml("").as_bytes())])).unwrap().instance.cities(), 3);

    let square = |side: f64| {
        feature(
            "Polygon",
            json!([[[4, 0], [4.0 + side, 0], [4.0 + side, side], [4, side], [4, 0]]]),
        )
    };
    let county = parse(features(&[square(0.5)]).to_string()).unwrap();
    assert!(county.instance.cities() == 3 && has_warning(&county, "polygons"));
    let house = parse(features(&[square(1.0 / 1024.0)]).to_string()).unwrap();
    assert_eq!(house.instance.degrees().unwrap()[3], [1.0 / 2048.0, 4.0 + 1.0 / 2048.0]);
}

#[test]
fn routing_services_say_no_road_in_their_own_ways() {
    let closed = |u: usize, v: usize| {
        if u + v == 1 {
            json!({ "condition": 2, "distanceMeters": 0 })
        } else {
            json!({ "condition": 1, "distanceMeters": ROWS[u][v] })
        }
    };
    assert_optimum(google_routes(closed).to_string(), 4, 180.0);
    let scratch = Scratch::new();
    scratch.write(
        "lost.json",
        r#"{"times": [[0, null, 4], [null, null, null], [5, null, 0]], "info": {}}"#,
    );
    let lost = scratch.json("solve lost.json");
    assert!(lost["status"] == "infeasible" && lost["warnings"].to_string().contains("city 2"));
}

#[test]
fn workbooks_need_saved_values_and_may_hold_any_duration() {
    let rows = r#"<row r="1"><c r="A1"><v>1</v></c><c r="B1"><v>2</v></c></row><row r="2"><c r="A2"><v>5</v></c><c r="B2"><f>B1*2</f><v></v></c></row>"#;
    let relation = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let workbook = archive(&[
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
        (
            "xl/workbook.xml",
            br#"<workbook><sheets><sheet name="S" sheetId="1" r:id="rId1"/></sheets></workbook>"#,
        ),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml").as_bytes()),
        (
            "xl/worksheets/sheet1.xml",
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes(),
        ),
    ]);
    assert_refused(workbook, "line 2, column 2: this formula has no saved value");

    let cell = |time: &str| {
        format!(r#"<table:table-cell office:value-type="time" office:time-value="{time}"/>"#)
    };
    let times =
        [["PT0S", "PT2M30S", "PT1H"], ["PT2M30S", "PT0S", "PT45S"], ["PT1H", "PT45S", "PT0S"]];
    let rows = times
        .map(|row| format!("<table:table-row>{}</table:table-row>", row.map(cell).concat()))
        .concat();
    let content = format!(
        r#"<office:document-content><table:table table:name="S">{rows}</table:table></office:document-content>"#
    );
    let sheet = archive(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ]);
    assert_eq!(assert_optimum(sheet, 3, 150.0 + 45.0 + 3600.0).instance.unit(), Some("seconds"));
}

#[test]
fn tables_as_people_keep_them() {
    assert!(has_warning(
        &parse(EDGES.replace("Ash,Yew", "ASH,Yew")).unwrap(),
        "differ only in letter case"
    ));
    assert_refused(EDGES.replacen("30", "#REF!", 1), "line 2, column 3");
    let tuples =
        "(0, 0) (0, 1) {'weight': 2}\n(0, 1) (1, 1) {'weight': 3}\n(1, 1) (0, 0) {'weight': 4}\n";
    assert_optimum(tuples, 3, 9.0);
    assert_optimum(tuples.replace("{'weight': ", "").replace('}', ""), 3, 9.0);
    assert_optimum(
        "id,source,target,cost,reverse_cost\n1,1,2,9,2\n2,2,3,9,3\n3,3,1,-1,4\n",
        3,
        9.0,
    );
    assert_optimum(
        "code;town;Oak;Ash;Yew;Box\n1;Oak;0;30;50;40\n2;Äsh;30;0;40;50\n3;Yew;50;40;0;30\n\
         4;Box;40;50;30;0\n",
        4,
        140.0,
    );
    assert_optimum("Oak,1,0,,,\nAsh,2,30,0,,\nYew,3,50,40,0,\nBox,4,40,50,30,0\n", 4, 140.0);
    // Start, Ash, Oak, Finish costs 1 + 2 + 4.
    assert_optimum("To\\From,Start,Oak,Ash\nOak,10,0,2\nAsh,1,20,0\nFinish,99,4,40\n", 4, 7.0);
    assert_optimum(",Oak,Ash,Finish\nStart,10,1,99\nOak,0,20,4\nAsh,2,0,40\n", 4, 7.0);

    let braces = ROWS
        .map(|row| format!("{{{}}},\n", row.map(|weight| weight.to_string()).join(", ")))
        .concat();
    assert_optimum(braces.clone(), 4, 140.0);
    assert_optimum(format!("int d[4][4] = {{\n{braces}}};"), 4, 140.0);
    let names = ["Oak", "Ash", "Yew", "Box"];
    let origin = |u: usize| {
        let legs: Value = (0..4)
            .filter(|&v| v != u)
            .map(|v| json!({ "destination": names[v], "km": ROWS[u][v] }))
            .collect();
        json!({ "origin": names[u], "destinations": legs })
    };
    assert_optimum(json!({ "data": ([0, 1, 2, 3].map(origin)) }).to_string(), 4, 140.0);
}

#[test]
fn what_is_not_read_is_refused_by_its_name() {
    assert_refused("M48\nMETRIC\nT1C0.8\n%\nT1\nX1.0Y2.0\nM30\n", "Excellon");
    assert_refused("G21\nG0 X1 Y2\nG1 X3 Y4\n", "G-code");
    assert_refused("0\nSECTION\n2\nENTITIES\n", "DXF");
    assert_refused(archive(&[("model/data.pkl", b"none")]), "PyTorch");
    assert_refused(archive(&[("cities.csv", b"1,2")]), "zip archive");
    assert_refused("x1,y1,x2,y2\n0,0,1,1\n2,2,3,5\n", "each row has several points");
}

#[test]
fn the_files_own_ids_pick_the_start_and_list_the_order() {
    let scratch = Scratch::new();
    scratch.write("ids.csv", "id,x,y\n0,0,0\n1,30,0\n2,30,40\n3,0,40\n");
    let by_id = scratch.json("solve ids.csv --start id=2 --write-tour route.csv");
    assert_eq!(
        (&by_id["tour_ids"][0], &by_id["tour"][0], &by_id["tour_length"]),
        (&json!("2"), &json!(3), &json!(140))
    );
    assert!(
        scratch
            .text("route.csv")
            .starts_with("city,name,id,x,y,next_leg,total_after\n3,2,2,30,40,")
    );
    assert_eq!(scratch.json("solve ids.csv --tour route.csv")["given_length"], 140);
    let by_row = scratch.json("solve ids.csv --path --start 2");
    assert!(by_row["tour_ids"][0] == "1" && by_row["warnings"].to_string().contains("write id=2"));
    assert!(scratch.run("solve ids.csv --path --start 0").out.contains("order      0 1 2 3"));
    scratch.assert_fails("solve ids.csv --start id=4", 2, "no city has the id");
}

#[test]
fn incomplete_rows_are_left_out_only_when_asked() {
    let scratch = Scratch::new();
    scratch.write(
        "gaps.csv",
        "name,x,y\nOak,0,0\nAsh,30,0\nLost,,\nYew,30,40\nGone,N/A,N/A\nBox,0,40\n",
    );
    scratch.assert_fails(
        "solve gaps.csv",
        2,
        "line 4, column 2: a number is missing; add --skip-incomplete (4 cities",
    );
    let result = scratch.json("solve gaps.csv --skip-incomplete");
    assert_eq!(
        (&result["tour_length"], &result["ignored"]),
        (&json!(140), &json!(["line 4 (Lost)", "line 6 (Gone)"]))
    );
}

#[test]
fn stops_give_a_matrix_its_names_and_places() {
    let scratch = Scratch::new();
    scratch.write("matrix.csv", MATRIX);
    scratch.write("edges.csv", EDGES);
    scratch
        .write("stops.csv", "name,lat,lon,due\nBox,1,188.2,5\nOak,2,180,6\nYew,3,4,7\nAsh,4,5,8\n");
    scratch.write("names.txt", "Old Oak\nAsh\nYew\nBox\n");
    assert_eq!(scratch.json("solve matrix.csv --stops names.txt")["tour_names"][0], "Old Oak");
    let by_position = scratch.json("solve matrix.csv --stops stops.csv --write-tour route.gpx");
    assert_eq!(
        (&by_position["tour_names"][0], &by_position["ignored"]),
        (&json!("Box"), &json!(["column 4 (due) of stops.csv"]))
    );
    assert!(scratch.text("route.gpx").contains(r#"lat="2" lon="-180""#));
    scratch.json("solve edges.csv --stops stops.csv --start Box --write-tour route.geojson");
    let route: Value = serde_json::from_str(&scratch.text("route.geojson")).unwrap();
    assert_eq!(route["features"][0]["geometry"]["coordinates"], json!([-171.8, 1.0]));
    scratch.assert_fails("solve edges.csv --stops names.txt", 2, "no stop is named \"Oak\"");
    scratch.assert_fails(
        "solve matrix.csv --stops stops.csv --write-tour stops.csv",
        2,
        "also an input",
    );
    scratch.write("few.txt", "Oak\nAsh\n");
    scratch.assert_fails("solve matrix.csv --stops few.txt", 2, "2 stops for 4 cities");
}

#[test]
fn a_road_matrix_keeps_its_unit_names_places_and_decimals() {
    let scratch = Scratch::new();
    let places = "0 50.5 4.25 OLD OAK\n55 50.25 4.5 ASH\n70 50.75 4.75 YEW\n";
    let weights = "0 1000000.1001 9e6\n9e6 0 0.2\n0.0003 9e6 0\n";
    scratch.write(
        "roads.tsp",
        format!(
            "TYPE: ATSP\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_UNIT_OF_MEASUREMENT: sec\n\
             NODE_COORD_SECTION\n{places}EDGE_WEIGHT_SECTION\n{weights}"
        ),
    );
    let run = scratch.run("solve roads.tsp --report page.html --write-tour route.gpx");
    assert!(
        run.out.contains("1000000.3004 seconds: it is optimal\n")
            && run.out.contains("OLD OAK, ASH, YEW"),
        "{}",
        run.out
    );
    assert!(!scratch.text("page.html").contains("has no coordinates"));
    let result = scratch.json("solve roads.tsp");
    assert_eq!(
        (&result["tour_length"], &result["tour_ids"]),
        (&json!(1000000.3004), &json!(["0", "55", "70"]))
    );
    assert!(
        result["optimal_within"].is_null() && result["bound"].as_f64().unwrap() <= 1000000.3004
    );
}
