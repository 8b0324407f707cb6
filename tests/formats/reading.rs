//! Files as people save them: each kind, saved in many ways, and damaged.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use tourbound::{Format, Input, Instance, Metric, ReadOptions};

use crate::common::*;

fn parse_with(content: impl AsRef<[u8]>, options: &ReadOptions) -> tourbound::Result<Input> {
    let scratch = Scratch::new();
    advice::read_advised(scratch.write("file", content), options)
}

#[track_caller]
fn parse(content: impl AsRef<[u8]>) -> Input {
    parse_with(&content, &ReadOptions::default())
        .unwrap_or_else(|error| panic!("{error} in {}", String::from_utf8_lossy(content.as_ref())))
}

#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, message: &str) {
    let error = parse_with(content, &ReadOptions::default()).expect_err(message).to_string();
    assert!(error.contains(message) && error.contains("file: "), "{error}");
}

fn weights(instance: &Instance) -> Vec<f64> {
    let n = instance.cities();
    (0..n).flat_map(|u| (u + 1..n).map(move |v| instance.weight(u, v))).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The corners of a 1.5 by 2 rectangle, whose diagonal is 2.5, in every form that we read.
const RECTANGLE: [f64; 6] = [1.5, 2.5, 2.0, 2.0, 2.5, 1.5];
const TABLES: [&str; 20] = [
    "0,0\n1.5,0\n1.5,2\n0,2\n",
    "4\n0,0\n1.5,0\n1.5,2\n0,2\n",
    "1,0,0\n2,1.5,0\n3,1.5,2\n4,0,2\n",
    "CityId,X,Y\n0,0,0\n1,1.5,0\n2,1.5,2\n3,0,2\n",
    "name,demand,y,x\nNew Town,7,0,0\nBörde,7,0,1.5\nSão Tomé,9,2,1.5\nD,1,2,0\n",
    "Holes of board 7\n\nx,y\n0,0\n\n1.5,0\n1.5,2\n0,2\n",
    "# x,y\n0,0\n1.5,0\n# the far side\n1.5,2\n0,2\nEOF\n",
    "0,1.5,2.5,2\n1.5,0,2,2.5\n2.5,2,0,1.5\n2,2.5,1.5,0\n",
    "4\n0,1.5,2.5,2\n1.5,0,2,2.5\n2.5,2,0,1.5\n2,2.5,1.5,0\n",
    "inf,1.5,2.5,2\n1.5,inf,2,2.5\n2.5,2,inf,1.5\n2,2.5,1.5,inf\n",
    "A,B,C,D\n0,1.5,2.5,2\n1.5,0,2,2.5\n2.5,2,0,1.5\n2,2.5,1.5,0\n",
    "km,A,B,C,D\nA,-,1.5,2.5,2\nB,1.5,-,2,2.5\nC,2.5,2,-,1.5\nD,2,2.5,1.5,-\n",
    "km,D,B,C,A\nA,2,1.5,2.5,0\nB,2.5,0,2,1.5\nC,1.5,2,0,2.5\nD,0,2.5,1.5,2\n",
    "1.5,2.5,2\n2,2.5\n1.5\n",
    "1.5\n2.5,2\n2,2.5,1.5\n",
    "0\n1.5,0\n2.5,2,0\n2,2.5,1.5,0\n",
    "4\n1.5,2.5,2,2,2.5,1.5\n",
    "4,6\n0,1,1.5\n0,2,2.5\n0,3,2\n1,2,2\n1,3,2.5\n2,3,1.5\n",
    "1,2,1.5\n1,3,2.5\n1,4,2\n2,3,2\n2,4,2.5\n3,4,1.5\n",
    "from,to,km\nA,B,1.5\nA,C,2.5\nA,D,2\nB,C,2\nB,D,2.5\nC,D,1.5\n",
];
const OTHERS: [&str; 15] = [
    ",A,B,C,D\nA\nB,1.5\nC,2.5,2\nD,2,2.5,1.5\n",
    ",1,2,3,4\n1,,1.5,2.5,2\n2,1.5,,2,2.5\n3,2.5,2,,1.5\n4,2,2.5,1.5,\n",
    "0,1,2,3\n0,1.5,2.5,2\n1.5,0,2,2.5\n2.5,2,0,1.5\n2,2.5,1.5,0\n",
    ",A,B,C,D\nA,,1.5,2.5,2\nB,,,2,2.5\nC,,,,1.5\nD,,,,\n",
    ",A,B,C,D\nA,,,,\nB,1.5,,,\nC,2.5,2,,\nD,2,2.5,1.5,\n",
    "\"x\",\"y\"\n\"0\",\"0\"\n\"1,5\",\"0\"\n\"1,5\",\"2\"\n\"0\",\"2\"\n",
    "0 0 1.5 0 1.5 2 0 2 output 1 2 3 4 1\n",
    "dimension 4\nedge_weight_type explicit\nedge_weight_format upper_row\n\
     edge_weight_section\n1.5 2.5 2 2\n2.5 1.5",
    "[[0,1.5,2.5,2],[1.5,0,2,2.5],[2.5,2,0,1.5],[2,2.5,1.5,0]]",
    "[[0,0],[1.5,0],[1.5,2],[0,2]]",
    r#"{"x":[0,1.5,1.5,0],"y":[0,0,2,2]}"#,
    r#"{"stops":[{"name":"A","x":0,"y":0},{"y":0,"x":1.5,"name":"B"},{"name":"C","x":1.5,"y":2},{"name":"D","x":0,"y":2}]}"#,
    r#"{"A":[0,0],"B":[1.5,0],"C":[1.5,2],"D":[0,2]}"#,
    r#"{"code":"Ok","durations":[[0,1.5,2.5,2],[1.5,0,2,2.5],[2.5,2,0,1.5],[2,2.5,1.5,0]],"sources":[{"name":"","location":[1,2]}]}"#,
    r#"{"A":{"A":0,"B":1.5,"C":2.5,"D":2},"B":{"A":1.5,"B":0,"C":2,"D":2.5},"C":{"A":2.5,"B":2,"C":0,"D":1.5},"D":{"A":2,"B":2.5,"C":1.5,"D":0}}"#,
];

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf_16 =
        |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    vec![
        text.into(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        utf_16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf_16(text, u16::to_be_bytes),
        text.chars().map(|letter| letter as u8).collect(),
        gzip(text.as_bytes()),
    ]
}

#[test]
fn every_kind_reads_the_same_however_it_is_saved() {
    let respelt = |table: &str| {
        let decimal_commas = |separator: &str| table.replace(',', separator).replace('.', ",");
        let mut all = [",", ";", "\t", "  ", ", ", "|"]
            .map(|separator| table.replace(',', separator))
            .to_vec();
        all.extend([
            decimal_commas(";"),
            decimal_commas("\t"),
            table.to_uppercase(),
            table.replace('\n', ",\n\n"),
        ]);
        all
    };
    for text in TABLES.into_iter().flat_map(respelt).chain(OTHERS.map(String::from)) {
        for bytes in encodings(&text) {
            assert_eq!(weights(&parse(bytes).instance), RECTANGLE, "{text}");
        }
    }
}

#[test]
fn names_survive_encodings_and_spaces() {
    for bytes in encodings(TABLES[4]).into_iter().chain([TABLES[4].replace(',', " ").into()]) {
        assert_eq!(
            parse(bytes).instance.city_names().unwrap(),
            ["New Town", "Börde", "São Tomé", "D"]
        );
    }
}

#[test]
fn a_workbook_reads_as_its_csv_does() {
    let sheet = read(own("tests/fixtures/europe.xlsx"));
    let table = read(own("examples/europe.csv"));
    assert_eq!((weights(&sheet), sheet.city_names()), (weights(&table), table.city_names()));
}

#[test]
fn degrees_are_measured_on_the_globe() {
    let quarter = 6371.0 * std::f64::consts::FRAC_PI_2;
    let feature = |name: &str, at: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{"name":"{name}"}},"geometry":{{"type":"Point","coordinates":{at}}}}}"#
        )
    };
    let geojson = format!(
        r#"{{"type":"FeatureCollection","features":[{},{}]}}"#,
        feature("Pole", "[10,90]"),
        feature("Equator", "[120.125,0,35]")
    );
    for text in [
        "Latitude;Longitude\n90;10\n0;120,125",
        "lng,lat\n10,90\n120.125,0",
        "Pole,90,-10\nEquator,0,-120.125",
        "Pole,-10,90\nEquator,-120.125,0",
        &geojson,
    ] {
        let input = parse(text);
        assert!(
            (input.instance.weight(0, 1) - quarter).abs() < 1e-9
                && input.reading.contains("great circle in km"),
            "{text}"
        );
    }
}

#[test]
fn tsplib_weight_types_round_as_the_document_says() {
    let cases = [
        ("EUC_2D", "1.5 2", 3.0),
        ("EUC_3D", "2 3 6.4", 7.0),
        ("MAN_2D", "1.3 -2.3", 4.0),
        ("MAN_3D", "1 2 3.4", 6.0),
        ("MAX_2D", "1.3 -2.5", 3.0),
        ("MAX_3D", "1 2 3.4", 3.0),
        ("CEIL_2D", "3 4.01", 6.0),
        ("ATT", "30 40", 16.0),
        ("ATT", "30 10", 10.0),
        // 50 minutes are 92.8 km, and 1 is added before truncating. The degrees are truncated too.
        ("GEO", "0 0.50", 93.0),
        ("GEO", "-1.50 0", 205.0),
        ("GEOM", "0 1", 111_324.0),
        ("XRAY1", "350 2 3", 1000.0),
        ("XRAY2", "5 3 1", 400.0),
    ];
    for (kind, point, expected) in cases {
        let origin = vec!["0"; point.split(' ').count()].join(" ");
        let text = format!(
            "DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {origin}\n2 \
             {point}\nEOF\n"
        );
        assert_eq!(parse(text).instance.weight(0, 1), expected, "{kind}");
    }
}

#[test]
fn tsplib_matrix_formats_agree() {
    let formats = [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5 2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ];
    for (format, numbers) in formats {
        let text = format!(
            "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\n\
             EDGE_WEIGHT_SECTION\n{numbers}\n"
        );
        assert_eq!(weights(&parse(&text).instance), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], "{format}");
        assert_refused(text + "7\n", &format!("line 4: {format} with DIMENSION 4 needs"));
    }
}

#[test]
fn bad_files_are_refused_with_the_place_and_the_cause() {
    let tsplib = |dimension: &str, kind: &str, rows: &str| {
        format!(
            "DIMENSION: {dimension}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n{rows}\n"
        )
    };
    assert_refused(tsplib("2", "TAXI", "2 1 1"), "line 2: unknown EDGE_WEIGHT_TYPE \"TAXI\"");
    assert_refused(tsplib("3", "EUC_2D", "2 1 1"), "line 3: DIMENSION says 3 cities, but 2 follow");
    assert_refused(tsplib("2", "EUC_2D", "1 1 1"), "line 5: city \"1\" is listed a second time");
    assert_refused(
        tsplib("2", "EUC_2D", "2 1"),
        "line 5: expected a city's number and 2 coordinates",
    );
    assert_refused(tsplib("1000000000000", "EUC_2D", ""), "past the limit");
    for bad in ["NaN", "inf", "-Infinity", "1e999", "1e200"] {
        assert_refused(tsplib("2", "EUC_2D", &format!("2 {bad} 1")), "line 5, column 2");
        assert_refused(format!("x,y\n0,0\n\n1,{bad}\n2,2\n"), "line 4, column 2");
        assert_refused(format!("{bad},1\n0,0\n2,2\n"), "line 1, column 1");
    }
    for bad in ["-Infinity", "1e200"] {
        assert_refused(format!("0 1 2 3\n1 0 {bad} 5\n2 4 0 6\n3 5 6 0\n"), "line 2, column 3");
    }
    assert_refused("name,x,y\nA,0,0\nB,,1\nC,2,2\n", "line 3, column 2: a number is missing");
    assert_refused("name,x,y\nA,0,0\nB,1,1\nC,,\n", "line 4, column 2: a number is missing");
    assert_refused("name,x,y\nA,,\nB,1,1\nC,2,2\n", "line 2, column 2: a number is missing");
    assert_refused("x,y\n#DIV/0!,0\n1,1\n2,2\n", "line 2, column 1");
    assert_refused("x,y\n0,0\n1,1,5\n2,2\n", "line 3: there are 3 cells");
    assert_refused("5\n0 0\n1 1\n2 5\n", "says 5 cities, but 3 follow");
    assert_refused("lat,lon\n10,10\n95,10\n", "line 3: latitude 95");
    assert_refused(r#"{"durations":[[0,"far",1],[1,0,1],[1,1,0]]}"#, "\"far\" is not a number");
    assert_refused("[".repeat(100_000), "recursion limit");
    assert_refused(gzip(&vec![b'0'; 1 << 20]).repeat(200), "expands past the limit");
    assert_refused("", "empty");
}

#[test]
fn two_plausible_readings_name_the_flag_that_settles_them() {
    let with = |change: fn(&mut ReadOptions)| {
        let mut options = ReadOptions::default();
        change(&mut options);
        options
    };
    let osrm = r#"{"durations":[[0,1],[1,0]],"distances":[[0,9],[9,0]]}"#;
    let cases = [
        (
            "Paris;2.33;48.86\nLyon;4.85;45.75\nLille;3.06;50.63",
            "`columns = 3,2`",
            with(|o| {
                o.metric = Some(Metric::GreatCircle);
                o.columns = vec!["3".into(), "2".into()];
            }),
            394.5,
        ),
        (
            "a,b,c\n3,0,7\n0,4,7\n9,9,2\n5,5,5",
            "`columns = ",
            with(|o| o.columns = vec!["a".into(), "B".into()]),
            5.0,
        ),
        ("1,2,5\n2,3,6\n3,1,7", "`format = edges`", with(|o| o.format = Some(Format::Edges)), 5.0),
        (
            "0 0 0 0\n7 0 0 0\n2 4 0 0\n3 5 6 0",
            "`format = lower`",
            with(|o| o.format = Some(Format::Lower)),
            7.0,
        ),
        (
            "x\ty\n0\t0\n1,250\t0\n5\t5",
            "`decimal_comma = ",
            with(|o| o.decimal_comma = Some(false)),
            1250.0,
        ),
        (
            "NODE_COORD_SECTION\n1 0 0\n2 1 1",
            "`metric = ",
            with(|o| o.metric = Some(Metric::Euc)),
            1.0,
        ),
        (osrm, "`columns = distances`", with(|o| o.columns = vec!["distances".into()]), 9.0),
    ];
    for (text, flag, options, weight) in cases {
        assert_refused(text, flag);
        assert!(
            (parse_with(text, &options).unwrap().instance.weight(0, 1) - weight).abs()
                < 0.005 * weight,
            "{text}"
        );
    }
}

#[test]
fn rounding_that_wrecks_the_data_gets_a_warning() {
    let text = |scale: f64| {
        format!(
            "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0.1 0.2\n2 {scale} 0.3\n3 0.5 \
             {scale}\n"
        )
    };
    assert!(parse(text(0.9)).warnings[0].contains("`metric = euclidean`"));
    assert!(parse(text(900.0)).warnings.is_empty());
}

const TOURS: [&str; 18] = [
    "2 4 1 3",
    "1\n3\n0\n2\n1\n",
    "[1, 3, 0, 2]",
    r#"{"tour":[2,4,1,3]}"#,
    "NAME : a.tour\nCOMMENT : Length = 9\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n2\n4\n1\n\
     3\n-1\nEOF\n",
    "4\n1 3 0 2\n",
    "4 4\n1 3 2\n3 0 2\n0 2 2\n2 1 2\n",
    "9.0\n2, 4, 1, 3\n",
    "2 ---> 4\n4 ---> 1\n1 ---> 3\n3 ---> 2\n",
    "Route: 1 -> 3 -> 0 -> 2 -> 1",
    "index\n1\n3\n0\n2\n",
    "stop,city\n1,2\n2,4\n3,1\n4,3\n",
    "Börde\nD\nnew town\nSão Tomé\n",
    "Börde -> D -> New Town -> São Tomé -> Börde",
    "Börde, D, New Town, São Tomé",
    "city,name\n2,Börde\n4,D\n1,New Town\n3,São Tomé\n",
    "y,x\n0,1.5000000001\n2,0\n0,0\n2,1.5\n0,1.5\n",
    "1,5;0\n0;2\n0;0\n1,5;2\n",
];

#[test]
fn tours_are_read_by_number_name_or_coordinates() {
    let instance = parse(TABLES[4]).instance;
    let scratch = Scratch::new();
    for text in TOURS {
        for bytes in encodings(text) {
            let tour = tourbound::read_tour(scratch.write("tour", bytes), &instance)
                .unwrap_or_else(|error| panic!("{error} in {text}"));
            assert_eq!(tour.order, [1, 3, 0, 2], "{text}");
        }
    }
    let faults = [
        ("1 2 2 4", "city 2 (Börde) is repeated and city 3 (São Tomé) is missing"),
        ("1 2 4", "city 3 (São Tomé) is missing"),
        ("2\n1\n2\n3\n4", "city 2 (Börde) is repeated"),
        ("1 2 3 5", "lists 5"),
        ("Börde\nD\nOslo\nSão Tomé", "no city is named \"Oslo\""),
    ];
    for (text, message) in faults {
        let error =
            tourbound::read_tour(scratch.write("tour", text), &instance).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

/// What is spliced into a file to damage it.
const PIECES: [&str; 24] = [
    "",
    "\n",
    ",",
    ";",
    " ",
    "\t",
    "\"",
    "-",
    "0",
    "1",
    "3",
    "-1",
    "1e308",
    "nan",
    "99999999999999999999",
    "é",
    "\0",
    "[",
    "{",
    "x",
    "#",
    "EOF",
    ":",
    "output",
];

#[test]
fn no_parser_panics_on_damaged_input() {
    let instance = parse(TABLES[4]).instance;
    let scratch = Scratch::new();
    let files = [
        "examples/drill30.tsp",
        "examples/offices9.dat",
        "examples/prism.txt",
        "tests/fixtures/europe.xlsx",
        "tests/fixtures/square.json",
    ];
    let mut samples: Vec<Vec<u8>> =
        TABLES.iter().chain(&OTHERS).chain(&TOURS).map(|text| text.as_bytes().to_vec()).collect();
    samples.extend(files.map(|file| std::fs::read(own(file)).unwrap()));
    samples.push(
        b"TYPE: ATSP\nDIMENSION: 3\nFIXED_EDGES_SECTION\n1 2\n-1\nEDGE_WEIGHT_SECTION\n0 1 2 \
         3 0 4 5 6 0\nDISPLAY_DATA_SECTION\n1 0 0"
            .to_vec(),
    );
    let qap = tourbound::read_qap(own(files[1])).unwrap();
    let square = read(own("tests/fixtures/square.tsp"));
    for_random(
        std::env::var("TOURBOUND_FUZZ").map_or(6000, |cases| cases.parse().unwrap()),
        |random| {
            let mut bytes = samples[random.usize(..samples.len())].clone();
            for _ in 0..random.usize(1..5) {
                let start = random.usize(..=bytes.len());
                let end = (start + [0, 1, 1, 3, 12, 999][random.usize(..6)]).min(bytes.len());
                drop(bytes.splice(start..end, PIECES[random.usize(..PIECES.len())].bytes()));
            }
            let file = scratch.write("file", &bytes);
            let mut options = ReadOptions::default();
            if random.usize(..3) == 0 {
                options.format =
                    ["tsplib", "points", "matrix", "upper", "lower", "edges", "arcs", "lines"]
                        [random.usize(..8)]
                    .parse()
                    .ok();
            }
            options.columns = (0..random.usize(..12).saturating_sub(8))
                .map(|_| random.usize(..5).to_string())
                .collect();
            for input in tourbound::read_all(&file, &options).into_iter().flatten().flatten() {
                assert!(weights(&input.instance).iter().all(|&weight| weight > f64::NEG_INFINITY));
            }
            if let Ok(tour) = tourbound::read_tour(&file, &instance) {
                assert_eq!(tour.order.len(), 4);
            }
            if let Ok(bound) = tourbound::Certificate::load(&file)
                .and_then(|certificate| tourbound::verify(&square, &certificate))
            {
                assert!(bound.best() <= 14.0);
            }
            let _ = (
                tourbound::read_point(&file),
                tourbound::read_qap(&file),
                tourbound::read_assignment(&file, &qap),
            );
        },
    );
}
