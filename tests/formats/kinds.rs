//! Each kind of table that people have, with three sets of headings, keys or separators.

use serde_json::{Value, json};

use crate::common::*;

/// Three places, and a rectangle of 3 by 4.
const PLACES: &str = "name,lat,lon\nAsh,46.5,11.25\nElm,46.75,11.5\nOak,46.125,12.375\n";
const SIDES: [(&str, &str, u32); 6] =
    [("A", "B", 3), ("A", "C", 5), ("A", "D", 4), ("B", "C", 4), ("B", "D", 5), ("C", "D", 3)];

#[track_caller]
fn solved(content: &str, flags: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("job", content);
    scratch.json(format!("solve job {flags}").trim())
}

#[track_caller]
fn refusal(content: &str, flags: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("job", content);
    let run = scratch.run(format!("solve job {flags}").trim());
    assert_eq!(run.code, 2, "{content}: {}", run.out);
    run.err
}

#[track_caller]
fn assert_length(content: &str, flags: &str, length: f64) {
    let found = solved(content, flags)["tour_length"].as_f64();
    assert!(
        found.is_some_and(|found| (found - length).abs() < 1e-9 * length),
        "{found:?}: {content}"
    );
}

fn says(result: &Value, key: &str, words: &str) -> bool {
    result[key].to_string().contains(words)
}

#[test]
fn pairs_may_have_an_index_and_several_measures() {
    for (header, separator) in [
        (",Place 1,Place 2,km,minutes", ","),
        ("Unnamed: 0,here,there,cost,toll", ";"),
        ("id,from,to,length,time", "\t"),
    ] {
        let rows = SIDES
            .iter()
            .zip(0..)
            .map(|((u, v, side), at)| format!("{at},{u},{v},{side},{}\n", 7 * side));
        let text = format!("{header}\n{}", rows.collect::<String>()).replace(',', separator);
        let message = refusal(&text, "");
        assert_eq!(advice::ways_out(&message).len(), 2, "{message}");
        assert!(message.contains("--columns 2,3,4 (4 cities, an edge list"), "{message}");
        assert_length(&text, "--columns 2,3,4", 14.0);
    }
    let rows = SIDES.iter().zip(1..).map(|((u, v, side), at)| format!("{at},{u},{v},{side}\n"));
    assert_length(&format!(",a,b,km\n{}", rows.collect::<String>()), "", 14.0);
}

#[test]
fn columns_headed_as_other_things_are_no_coordinates() {
    let rows = "Ash,8.7,128.97\nElm,7.7,154.45\nOak,9.5,118.13\nYew,6.1,101.5\n";
    for header in ["place,rating,price", "Ort,Höhe,Miete", "tree,age,girth (cm)"] {
        let message = refusal(&format!("{header}\n{rows}"), "");
        assert!(
            message.contains("has no coordinates") && !message.contains("latitude"),
            "{message}"
        );
    }
    for header in ["name,V1,V2", "name,a,b", "name,coord 1,coord 2"] {
        assert_length(&format!("{header}\nA,0,0\nB,3,0\nC,3,4\nD,0,4\n"), "", 14.0);
    }
}

#[test]
fn a_place_may_stand_in_one_cell_or_in_degrees_and_minutes() {
    let length = solved(PLACES, "")["tour_length"].as_f64().unwrap();
    for text in [
        "shape,name,beds,rooms\nPOINT (11.25 46.5),Ash,9,2\nPOINT (11.5 46.75),Elm,7,1\nPOINT (12.375 46.125),Oak,1,5\n",
        "name,where\nAsh,\"46.5, 11.25\"\nElm,\"46.75, 11.5\"\nOak,\"46.125, 12.375\"\n",
        "name;lon/lat\nAsh;[11.25, 46.5]\nElm;[11.5, 46.75]\nOak;[12.375, 46.125]\n",
        "Ash\t46°30'N 11°15'E\nElm\t46°45'N 11°30'E\nOak\t46°07'30\"N 12°22'30\"E\n",
        "name\tlatitude\tlongitude\nAsh\t46°30'00\"N\t11°15'00\"E\nElm\t46°45'00\"N\t11°30'00\"E\nOak\t46°07'30\"N\t12°22'30\"E\n",
        "Ash;E 11° 15,0';N 46° 30,0'\nElm;E 11° 30,0';N 46° 45,0'\nOak;E 12° 22,5';N 46° 7,5'\n",
        "name,lat,lon\nAsh,46.5S,11.25W\nElm,46.75S,11.5W\nOak,46.125S,12.375W\n",
    ] {
        assert_length(text, "", length);
        assert!(says(&solved(text, ""), "tour_names", "Elm"), "{text}");
    }
    let two = "name,old,new\nAsh,POINT (1 1),POINT (0 0)\nElm,POINT (2 1),POINT (3 4)\n";
    assert_length(two, "--columns new", 10.0);
    let holed = "name,at\nAsh,POINT (0 0)\nElm,\nOak,POINT (3 4)\nYew,POINT (3 0)\n";
    assert!(refusal(holed, "").contains("line 3, column 2"));
}

#[test]
fn a_matrix_may_be_pasted() {
    for text in [
        "legs = [[0, 3, 5, 4],\n  [3, 0, 4, 5],\n  [5, 4, 0, 3],\n  [4, 5, 3, 0]]",
        "const d: number[][] = [[0,3,5,4],[3,0,4,5],[5,4,0,3],[4,5,3,0]];",
        "# minutes\ndata['m'] = np.array([[0,3,5,4],[3,0,4,5],[5,4,0,3],[4,5,3,0]], dtype=int)",
        "D = [0 3 5 4; 3 0 4 5;\n 5 4 0 3; 4 5 3 0];",
        "     [,1] [,2] [,3] [,4]\n[1,] 0 3 5 4\n[2,] 3 0 4 5\n[3,] 5 4 0 3\n[4,] 4 5 3 0\n",
        "> m\n  a b c\n[1,] 0 3 5\n[2,] 3 0 4\n[3,] 5 4 0\n[4,] 4 5 3\n  d\n[1,] 4\n[2,] 5\n[3,] 3\n[4,] 0\n",
        "  [,1] [,2] [,3] [,4]\na 0 3 5 4\nb 3 0 4 5\nc 5 4 0 3\nd 4 5 3 0\n",
        "[[3, 5, 4], [4, 5], [3], []]",
        "[[], [3], [5, 4], [4, 5, 3]]",
        "{\"half\": [[3, 5, 4], [4, 5], [3], []]}",
    ] {
        assert_length(text, "", 14.0);
        assert_eq!(solved(text, "")["cities"], 4, "{text}");
    }
}

#[test]
fn origins_and_neighbours_go_by_any_keys_and_separators() {
    for [origin, list, stop, weight] in [
        ["origin", "trips", "stop", "miles"],
        ["name", "links", "with", "km"],
        ["von", "Wege", "nach", "Dauer"],
    ] {
        let record = |own: &str| {
            let legs = SIDES.iter().filter(|side| side.0 == own || side.1 == own);
            let legs = legs
                .map(|&(u, v, side)| json!({ stop: if u == own { v } else { u }, weight: side }));
            json!({ origin: own, list: Vec::from_iter(legs) })
        };
        assert_length(&json!(["A", "B", "C", "D"].map(record)).to_string(), "", 14.0);
    }
    for separator in [";", "|", "\t"] {
        let text = "(0, 0);(0, 1);{'weight': 3}\n(0, 1);(1, 1);{'weight': 4}\n(1, 1);(1, 0);{'weight': 3}\n(1, 0);(0, 0);{'weight': 4}\n";
        assert_length(&text.replace(';', separator), "", 14.0);
    }
    for key in ["huts", "sites", "Orte"] {
        let places =
            json!({ "A": { "x": 0, "y": 0 }, "B": { "x": 3, "y": 0 }, "C": { "x": 3, "y": 4 } });
        let text = json!({ key: places }).to_string();
        let message = refusal(&text, "");
        assert_eq!(
            advice::ways_out(&message),
            [[("--columns".to_owned(), key.to_owned())]],
            "{message}"
        );
        assert_length(&text, &format!("--columns {key}"), 12.0);
    }
}

#[test]
fn targets_on_the_sky_are_angles_apart() {
    for (header, turn) in
        [("star,RA,Dec", 1), ("id;RAJ2000;DEJ2000", 1), ("name\tra_hours\tdeclination", 15)]
    {
        let separator = header.chars().find(|letter| ",;\t".contains(*letter)).unwrap().to_string();
        let rows = format!("a,{},0\nb,{},0\nc,{},0\n", 345 / turn, 15 / turn, 30 / turn)
            .replace(',', &separator);
        assert_length(&format!("{header}\n{rows}"), "", 90.0);
    }
}

#[test]
fn names_come_before_opaque_ids() {
    for header in ["Garden,x,y,place_id", "Shop,x,y,stop id", "label,x,y,nodeId"] {
        let result = solved(
            &format!("{header}\nAsh,0,0,QxbeH\nElm,3,0,QxeeJ\nOak,3,4,QxKdL\n"),
            "--start Elm",
        );
        assert_eq!(result["tour_names"][0], "Elm", "{header}");
        assert_eq!(result["tour_ids"][0], "QxeeJ", "{header}");
    }
}

#[test]
fn points_have_any_number_of_dimensions() {
    // 2, 3 and 6 make 7; 1, 2, 2 and 4 make 5.
    let text = "track,a,b,c,d,e\nr,0,0,0,0,0\ns,0,0.2,0.3,0,0.6\nt,0.1,0.4,0.5,0.4,0.6\n";
    assert_length(text, "--path --columns 2-6", 1.2);
    assert_length(&text.replace(',', ";"), "--path --columns a,b,c,d,e --metric manhattan", 2.0);
    assert_length(&text.replace(',', "\t"), "--path --columns 2,3-6 --metric maximum", 1.0);
    assert_length(text, "--path --columns b", 0.4);
    assert!(refusal(text, "--columns 2-6 --metric great-circle").contains("two columns"));
}

#[test]
fn benchmarks_may_have_their_windows_first_or_their_pickups() {
    for space in [" ", "\t", "   "] {
        // Only the order 2, 1, 3 is in time, and it crosses the rectangle twice.
        let windows = "3\n8 12 1\n0 5 1\n0 99 0\n0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n";
        assert_length(&windows.replace(' ', space), "", 18.0);
        let pickups = "5\n1 0 0\n2 30 0 0 4\n3 20 0 0 5\n4 10 0 1 2\n5 40 0 1 3\n-999\n";
        assert_length(&pickups.replace(' ', space), "", 80.0);
    }
    let crossed = "5\n1 0 0\n2 40 0 0 4\n3 10 0 0 5\n4 20 0 1 3\n5 30 0 1 2\n-999\n";
    assert!(refusal(crossed, "").contains("no pickup and delivery"));
}

#[test]
fn flows_may_be_a_list_of_pairs() {
    let scratch = Scratch::new();
    scratch.write("places", "0,1,5\n1,0,2\n5,2,0\n");
    for text in [
        "from,to,trips\nA,B,7\nB,C,3\nC,A,1\n",
        "A;B;7\nB;C;3\nC;A;1\n",
        "load\tsource\ttarget\n7\t1\t2\n3\t2\t3\n1\t3\t1\n",
    ] {
        scratch.write("flows", text);
        assert_eq!(
            scratch.json("qap flows places --method branch-and-bound")["cost"],
            7 + 6 + 5,
            "{text}"
        );
    }
    scratch.write("flows", "from,to,trips\nA,B,7\nA,B,3\n");
    scratch.assert_fails("qap flows places", 2, "line 3: this pair was listed before");
}

/// From a depot at 0 to stops 10 and 20 km east, and 10 km west. The west one closes 45 minutes after
/// the start, and the nearer east one after 11: at 60 km/h it is east, west, east, and 80 km.
fn day(headings: &str, [start, first, second, end]: [&str; 4], service: &str) -> String {
    let scratch = format!(
        "D,0,0,{start},{end},0\nE,10,0,{start},{first},{service}\nF,20,0,{start},{end},0\nW,-10,0,{start},{second},0\n"
    );
    format!("name,x,y,{headings}\n{scratch}")
}

#[test]
fn times_and_speeds_are_read_with_their_units() {
    for (headings, times, service, speed) in [
        ("a,b,c", ["0800", "0811", "0845", "1800"], "5", "60km/h"),
        ("a,b,c", ["08h00", "08h11", "8h45", "18h"], "5 min", "60kph"),
        ("a,b,c", ["8 am", "8:11 a.m.", "8.45 Uhr", "6pm"], "0:05", "1km/min"),
        ("open_min,close_min,service_min", ["480", "491", "525", "1080"], "5", "60km/h"),
        ("from (s),until (s),stay (minutes)", ["0", "660", "2700", "36000"], "5", "60kmh"),
    ] {
        let text = day(headings, times, service);
        let result = solved(&text, &format!("--windows 4,5,6 --speed {speed}"));
        assert_eq!(result["tour_length"], 80, "{text}");
        assert!(says(&result, "reading", "speed 60 km/h") || speed == "1km/min", "{result}");
    }
    let stripped = day("a,b,c", ["800", "811", "845", "1800"], "5");
    assert!(says(
        &solved(&stripped, "--windows 4,5,6"),
        "warnings",
        "800 looks like a time of day"
    ));
    assert!(refusal(&stripped, "--windows 4,5,6 --speed 3furlongs").contains("km/h"));
}

#[test]
fn a_unit_that_was_not_stated_is_said() {
    let stops = |headings: &str, open: u32, close: u32| {
        format!("name,lat,lon,{headings}\nD,51,4,{open},{close},0\nA,51.1,4,{open},{close},15\n")
    };
    for (headings, speed) in [
        ("open_min,close_min,service", "30 km/min"),
        ("from_sec,to_sec,stay", "30 km/s"),
        ("a,b,stay_minutes", "30 km/min"),
    ] {
        let result = solved(&stops(headings, 0, 900), "--windows 4,5,6 --speed 30");
        assert!(
            says(&result, "reading", speed) && says(&result, "warnings", "--speed 30km/h"),
            "{result}"
        );
    }
    for headings in ["open,close,service_minutes", "a,b,dwell (min)", "open_h,close_h,mins"] {
        let result = solved(&stops(headings, 8, 10), "--windows 4,5,6 --speed 25");
        assert_eq!(result["status"], "optimal", "{result}");
        assert!(
            says(&result, "reading", "times in hours, service in minutes, speed 25 km/h"),
            "{result}"
        );
    }
}

#[test]
fn columns_of_hours_and_of_articles_get_a_warning() {
    for (heading, cell) in [("Hours", "07:00-18:00"), ("sku", "S1"), ("Tier", "gold")] {
        let result = solved(&format!("name,x,y,{heading}\nA,0,0,{cell}\nB,3,4,{cell}\n"), "");
        assert!(says(&result, "warnings", heading), "{result}");
    }
}

#[test]
fn strokes_go_by_their_own_ids() {
    for (header, names) in
        [("id", ["p0", "p1", "p2"]), ("name", ["Top", "Mid", "Low"]), ("no", ["7", "8", "9"])]
    {
        let scratch = Scratch::new();
        let rows = names.iter().zip(0..).map(|(name, y)| format!("{name},0,{y},9,{y}\n"));
        scratch.write("job", format!("{header},x1,y1,x2,y2\n{}", rows.collect::<String>()));
        for start in [names[2], "3"] {
            let run = scratch.run(&format!(
                "solve job --format strokes --path --start {start} --write-tour out.csv"
            ));
            let order = format!("{}, {} reversed, {}", names[2], names[1], names[0]);
            assert!(
                run.out.contains("3 strokes") && run.out.contains(&order),
                "{}{}",
                run.out,
                run.err
            );
            assert!(scratch.text("out.csv").lines().nth(1).unwrap().ends_with(names[2]));
        }
    }
}
