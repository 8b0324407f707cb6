//! What is said around a bound is as exact as the bound,
//! and checking it costs what its content warrants.

use std::io::Write;

use serde_json::{Value, json};

use crate::common::*;

/// A certificate that we made for a file, with other multipliers and a claim of 0.
fn forged(scratch: &Scratch, file: &str, method: &str, multipliers: Value) -> Value {
    scratch.json(&format!("bound {file} --method held-karp --certificate made.json"));
    let made: Value = serde_json::from_str(&scratch.text("made.json")).unwrap();
    json!({
        "format": "tourbound", "version": 1, "instance": made["instance"],
        "method": method, "claim": 0, "multipliers": multipliers
    })
}

#[track_caller]
fn says(scratch: &Scratch, line: &str) -> String {
    let run = scratch.run(line);
    assert_eq!(run.code, 0, "{}", run.err);
    run.out + &run.err
}

#[test]
fn lengths_and_bounds_past_a_double_are_printed_exactly() {
    let scratch = Scratch::new();
    let big = 1u64 << 51;
    scratch.write(
        "big",
        format!(
            "0 {big} {0} {big}\n{big} 0 {big} {big}\n{0} {big} 0 {big}\n{big} {big} {big} 0",
            big + 1
        ),
    );
    scratch.write("tour", "1 3 2 4");
    let text = says(&scratch, "bound big --format matrix --tour tour");
    assert!(
        text.contains("9007199254740992: it is optimal")
            && text.contains("9007199254740993: it is at most"),
        "{text}"
    );

    scratch.write("pair", format!("0 {0}\n{0} 0", 1u64 << 60));
    says(&scratch, "bound pair --format matrix --certificate proof");
    assert!(says(&scratch, "verify pair proof --format matrix").contains(" 2305843009213693952"));
    scratch.write("odd", "0 9007199254740993\n9007199254740993 0");
    assert!(says(&scratch, "bound odd --format matrix").contains("too large for a double"));
}

#[test]
fn costs_that_cancel_or_underflow_are_not_called_optimal() {
    let scratch = Scratch::new();
    let k = 1i64 << 28;
    // The two assignments cost (k + 1)² - k (k + 2) = 1,
    // and -(k + 1)(k + 2) + k (k + 1) + 2k + 2 = 0.
    scratch.write(
        "cancel.dat",
        format!("2\n0 {0}\n{k} 0\n0 {0}\n{1} 0\n0 {2}\n0 0\n", k + 1, -k - 2, 2 * k + 2),
    );
    scratch.write("first.sln", "1 2");
    assert!(
        says(&scratch, "qap cancel.dat --solution first.sln")
            .contains("yours      1: it is at most")
    );
    scratch.write("tiny.dat", "2\n0 1e-190\n0 0\n0 7e-190\n1e-190 0\n");
    let result = scratch.json("qap tiny.dat");
    assert!(result["status"] != "optimal" || result["assignment"] == json!([2, 1]), "{result}");
}

#[test]
fn status_gap_and_sentence_agree_with_exact_arithmetic() {
    let scratch = Scratch::new();
    for_random(120, |random| {
        // Weights are whole multiples of a power of two,
        // so 128-bit integers are exact where doubles are not.
        let n = random.usize(4..=6);
        let unit = [1.0, 2f64.powi(-300), 2f64.powi(200)][random.usize(..3)];
        let huge = [0, 1 << 51, 1 << 52][random.usize(..3)];
        let signs = if random.bool() { [1, 1] } else { [1, -1] };
        let units: Vec<i128> =
            (0..n * n).map(|_| signs[random.usize(..2)] * huge + random.i128(1..4)).collect();
        let weight = |u: usize, v: usize| if u == v { 0 } else { units[u.min(v) * n + u.max(v)] };
        let length =
            |tour: &[usize]| (0..n).map(|at| weight(tour[at], tour[(at + 1) % n])).sum::<i128>();
        let row = |u| {
            (0..n).map(|v| format!("{:e} ", weight(u, v) as f64 * unit)).collect::<String>() + "\n"
        };
        scratch.write("matrix", (0..n).map(row).collect::<String>());
        let mut given = Vec::from_iter(0..n);
        random.shuffle(&mut given);
        scratch.write("tour", format!("{given:?}"));
        let least = permutations(n).iter().map(|tour| length(tour)).min().unwrap();

        let line = "bound matrix --format matrix --tour tour --time-limit 1";
        let result = scratch.json(line);
        let text = says(&scratch, line);
        let ours: Vec<usize> = result["tour"]
            .as_array()
            .unwrap()
            .iter()
            .map(|city| city.as_u64().unwrap() as usize - 1)
            .collect();
        assert!((result["bound"].as_f64().unwrap() / unit).ceil() as i128 <= least, "{result}");
        for (label, key, tour) in [("tour ", "gap", &ours), ("yours ", "given_gap", &given)] {
            let sentence = text.lines().find(|line| line.trim().starts_with(label)).unwrap();
            let excess = length(tour) - least;
            assert!(!sentence.ends_with("it is optimal") || excess == 0, "{text}");
            assert!(
                !sentence.contains("within 1e-9") || excess as f64 <= 1e-9 * least.abs() as f64,
                "{text}"
            );
            assert!(
                result[key].as_f64().is_none_or(|gap| gap >= excess as f64 / least as f64),
                "{result}"
            );
            assert!(
                key != "gap" || (result["status"] == "optimal") == sentence.contains("is optimal"),
                "{text}"
            );
        }
    });
}

#[test]
fn a_verdict_names_what_it_rests_on() {
    let scratch = Scratch::new();
    scratch.write(
        "fixed",
        "DIMENSION: 4\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 5 4 4 5 3\n\
         FIXED_EDGES_SECTION\n2 4\n-1",
    );
    scratch.write("closed", "0,,5,4\n,0,4,5\n5,4,0,3\n4,5,3,0\n");
    for (file, condition) in
        [("fixed", "the fixed edge from city 2 to city 4"), ("closed", "no missing road")]
    {
        says(&scratch, &format!("bound {file} --method held-karp --certificate proof"));
        let text = says(&scratch, &format!("verify {file} proof"));
        assert!(text.contains(condition), "{text}");
    }
    // Four triangles, joined so thinly that the tree cut excludes the point and the
    // eigenvalue does not.
    let value = |u: usize, v: usize| {
        if u == v {
            0.0
        } else if u / 3 == v / 3 {
            0.89453125
        } else {
            0.0234375
        }
    };
    scratch.write(
        "point",
        (0..12)
            .map(|u| (0..12).map(|v| format!("{} ", value(u, v))).collect::<String>() + "\n")
            .collect::<String>(),
    );
    // With weight 1 between the triangles,
    // the bound that comes with the tree cut is more than the point costs.
    let mut options = options(Some(tourbound::Method::Cvetkovic));
    options.tree_cut = true;
    let mut proof = json!(solve_with(&groups(12, 3), &options).certificate);
    let weights = (0..12).map(|u| (0..12).map(|v| u8::from(u / 3 != v / 3)).collect::<Vec<u8>>());
    proof["instance"] = json!("f0d1ba8076f60ced045bedb6f2ef4d380fd4b29165258bbd36d8457e01980e4f");
    proof["weights"] = json!(weights.collect::<Vec<_>>());
    scratch.write("proof", proof.to_string());
    assert!(
        says(&scratch, "verify point proof").contains("cvetkovic relaxation with the tree cut")
    );
}

#[test]
fn a_point_in_fractions_is_not_outside_by_its_rounding() {
    // The mean of all tours of four cities. As doubles its entries add up to less than 4.
    let scratch = Scratch::new();
    scratch.write("mean", "1 2 2/3\n1 3 2/3\n1 4 2/3\n2 3 2/3\n2 4 2/3\n3 4 2/3\n");
    let ones = matrix(4, |_, _| 1.0);
    let mut proof: Value =
        serde_json::from_str(&solve(&ones, tourbound::Method::HeldKarp).certificate.to_json())
            .unwrap();
    proof["weights"] = json!([[0, 1, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]);
    proof["multipliers"] = json!({ "shift": 1, "potentials": [1, 1, 1, 1] });
    proof["instance"] = json!("acc639e0bc0313176105116919e8c02f6ba3a39aed8c43f55a42b69c0063c23f");
    scratch.write("proof", proof.to_string());
    scratch.assert_fails(
        "verify mean proof",
        1,
        "the point costs 4, which is not under the bound 4",
    );
}

#[test]
fn potentials_are_never_omitted_and_three_cities_are_no_special_case() {
    let scratch = Scratch::new();
    scratch.write("three", "0 2 2\n2 0 2\n2 2 0\n");
    scratch.write(
        "proof",
        forged(&scratch, "three --format matrix", "held-karp", json!({ "shift": 0 })).to_string(),
    );
    scratch.assert_fails("verify three proof --format matrix", 1, "0 potentials for 3 nodes");
    let zeros = forged(
        &scratch,
        "three --format matrix",
        "held-karp",
        json!({ "shift": 0, "potentials": [0, 0, 0] }),
    );
    scratch.write("proof", zeros.to_string());
    assert_eq!(scratch.json("verify three proof --format matrix")["bound"], 0.0);
}

#[test]
fn a_small_certificate_cannot_ask_for_a_long_check() {
    let scratch = Scratch::new();
    let grid = |n: usize| {
        (0..n)
            .map(|at| format!("{} {}\n", 10 * (at % 30) + 200, 10 * (at / 30) + 200))
            .collect::<String>()
    };
    scratch.write("grid", format!("x y\n{}", grid(1000)));
    let comb: Vec<[usize; 2]> = (0..500).map(|at| [2 * at, 2 * at + 1]).collect();
    let cuts = vec![json!({ "intervals": comb, "multiplier": 1 }); 150];
    let multipliers = json!({ "shift": 0, "potentials": vec![0; 1000], "cuts": cuts });
    scratch.write("proof", forged(&scratch, "grid", "held-karp", multipliers).to_string());
    scratch.assert_fails("verify grid proof", 2, "--max-work");

    scratch.write("grid", format!("x y\n{}", grid(512)));
    let blocks =
        vec![json!({ "frequency": 1, "offsets": vec![0; 512], "factor": vec![[0; 0]; 511] }); 256];
    let multipliers = json!({ "shift": 0, "potentials": vec![0; 512], "blocks": blocks });
    scratch.write("proof", forged(&scratch, "grid", "scheme", multipliers).to_string());
    scratch.assert_fails("verify grid proof", 2, "--max-work");
}

#[test]
fn the_heading_is_judged_before_the_body() {
    let scratch = Scratch::new();
    let heading =
        r#"{"format":"tourbound","version":1,"instance":"0","method":"cvetkovic","claim":0,"#;
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    write!(
        packer,
        r#"{heading}"multipliers":{{"shift":0,"connectivity":[{}[0]]}}}}"#,
        "[0],".repeat(200_000)
    )
    .unwrap();
    scratch.write("rows.gz", packer.finish().unwrap());
    scratch.assert_fails("verify examples/drill30.tsp rows.gz", 1, "another instance");
}
