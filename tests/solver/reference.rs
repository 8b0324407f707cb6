//! Values that others computed: closed forms, the paper, TSPLIB, Hard-TSPLIB and QAPLIB.

use tourbound::{Method, Status};

use crate::common::*;

/// Half a unit of the last digit but one, which is how far the reference values are trusted.
fn digits(text: &str) -> f64 {
    text.split_once('.').map_or(0.0, |(_, decimals)| {
        if decimals.len() < 4 { 0.0 } else { 5.0 * 0.1f64.powi(decimals.len() as i32) }
    })
}

#[test]
fn two_groups_meet_the_closed_form_of_gutekunst_and_williamson() {
    for n in [6, 8, 12, 20, 30] {
        let expected = n as f64 / 2.0 * (1.0 - (std::f64::consts::TAU / n as f64).cos());
        assert_meets(&solve(&groups(n, n / 2), Method::Scheme), expected, 2e-4, 1e-12);
        assert_eq!(solve(&groups(n, n / 2), Method::HeldKarp).bound.value, 2.0);
    }
}

#[test]
fn groups_of_three_show_what_the_tree_cut_adds() {
    // The last value is CSDP's.
    let table = [
        (9, 1.403733, 1.403733, 2.319955),
        (12, 1.205771, 1.400551, 3.169873),
        (15, 1.037455, 1.635245, 3.985435),
        (18, 0.904611, 1.855794, 4.807334),
    ];
    for (n, cvetkovic, with_cut, scheme) in table {
        let instance = groups(n, 3);
        let mut options = options(Some(Method::Cvetkovic));
        assert_meets(&solve_with(&instance, &options), cvetkovic, 2e-4, 5e-6);
        options.tree_cut = true;
        assert_meets(&solve_with(&instance, &options), with_cut, 2e-4, 5e-6);
        options.method = Some(Method::Scheme);
        let outcome = solve_with(&instance, &options);
        assert_meets(&outcome, scheme, 2e-4, 5e-6);
        assert!(outcome.warnings[0].contains("implied"));
    }
}

fn check_column(column: usize, method: Method, below: f64) {
    let Some(data) = data() else { return };
    let rows: Vec<_> = rows(own("tests/fixtures/reference.csv"))
        .into_iter()
        .filter(|row| !row[column].is_empty())
        .collect();
    assert!(rows.len() >= 4);
    for row in rows {
        let outcome = solve(&read(data.join(&row[0])), method);
        assert!(matches!(outcome.status, Status::Converged | Status::Optimal), "{}", row[0]);
        assert!(
            outcome.bound.best() <= row[1].parse().unwrap_or(outcome.tour_length),
            "{}",
            row[0]
        );
        match row[column].strip_prefix(">=") {
            Some(least) => assert!(
                outcome.bound.value >= least.parse::<f64>().unwrap() * (1.0 - below),
                "{}",
                row[0]
            ),
            // The shorter decimals of the semidefinite values are rounded too.
            None if method != Method::HeldKarp => assert_meets(
                &outcome,
                row[column].parse().unwrap(),
                below,
                5.0 * 0.1f64
                    .powi(row[column].split_once('.').map_or(20, |parts| parts.1.len() as i32)),
            ),
            None => {
                assert_meets(&outcome, row[column].parse().unwrap(), below, digits(&row[column]))
            }
        }
    }
}

#[test]
fn held_karp_values_are_met() {
    check_column(2, Method::HeldKarp, 1e-6);
}

#[test]
fn cvetkovic_values_are_met() {
    check_column(3, Method::Cvetkovic, 2e-4);
}

#[test]
fn scheme_values_are_met() {
    check_column(4, Method::Scheme, 2e-4);
}

#[test]
fn combined_values_are_met() {
    check_column(5, Method::Combined, 2e-4);
}

#[test]
fn anchored_values_are_met() {
    check_column(6, Method::Anchored, 2e-4);
}

#[test]
fn table_1_holds_at_the_default_tolerance() {
    let Some(data) = data() else { return };
    for (name, published) in [
        ("gr17", [1810.0, 2007.0, 2085.0]),
        ("gr21", [2707.0; 3]),
        ("gr24", [1230.0, 1271.0, 1272.0]),
        ("bays29", [1948.0, 2000.0, 2014.0]),
    ] {
        let instance = read(data.join(format!("tsplib/{name}.tsp")));
        assert_eq!(
            [Method::Cvetkovic, Method::Scheme, Method::HeldKarp].map(|method| solve(
                &instance, method
            )
            .bound
            .best()),
            published
        );
    }
}

#[test]
fn a_tight_tolerance_is_reached() {
    let Some(data) = data() else { return };
    let mut options = options(Some(Method::Scheme));
    options.tolerance = 1e-6;
    assert_meets(
        &solve_with(&read(data.join("tsplib/gr17.tsp")), &options),
        2006.39816,
        2e-6,
        5e-5,
    );
}

#[test]
fn optimal_tours_cost_their_published_length() {
    let Some(data) = data() else { return };
    let mut checked = 0;
    for row in rows(own("tests/fixtures/reference.csv")) {
        let file = data.join(&row[0]).with_extension("opt.tour");
        if file.exists() {
            let instance = read(data.join(&row[0]));
            let tour = tourbound::read_tour(file, &instance).unwrap().order;
            assert_eq!(instance.tour_length(&tour).unwrap().to_string(), row[1], "{}", row[0]);
            checked += 1;
        }
    }
    let files = std::fs::read_dir(data.join("tsplib")).unwrap();
    assert_eq!(
        checked,
        files.filter(|file| file.as_ref().unwrap().path().extension().unwrap() == "tour").count()
    );
}

#[test]
fn default_tours_are_optimal_up_to_100_cities() {
    let Some(data) = data() else { return };
    for row in rows(own("tests/fixtures/reference.csv"))
        .iter()
        .filter(|row| row[0].ends_with(".tsp") && !row[1].is_empty())
    {
        let instance = read(data.join(&row[0]));
        if instance.cities() <= 100 {
            let outcome = solve_with(&instance, &options(None));
            assert_eq!(outcome.tour_length.to_string(), row[1], "{}", row[0]);
            assert!(outcome.bound.best() <= outcome.tour_length);
        }
    }
}

#[test]
fn a_fixed_edge_is_paid_for() {
    let Some(data) = data() else { return };
    let outcome = solve(&read(data.join("tsplib/linhp318.tsp")), Method::HeldKarp);
    assert!((45_000.0..=41_345.0 + 3869.0).contains(&outcome.bound.best()));
}

#[test]
fn qap_values_are_met() {
    let Some(data) = data() else { return };
    for (name, value, digits) in [
        ("nug12", 567.99, 0.05),
        ("had12", 1652.0, 0.0),
        ("tai12a", 224_416.0, 0.0),
        ("esc16j", 7.794_218_6, 1e-6),
    ] {
        let qap = tourbound::read_qap(data.join(format!("qaplib/{name}.dat"))).unwrap();
        let bound = tourbound::bound_qap(&qap, &options(Some(Method::Qap))).unwrap().bound.value;
        assert!((value * (1.0 - 2e-4)..=value + digits).contains(&bound), "{name}: {bound}");
    }
}

#[test]
fn qaplib_solutions_are_read_past_their_traps_and_no_bound_exceeds_them() {
    let Some(data) = data() else { return };
    let inverted = ["esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"];
    for row in rows(data.join("qaplib/values.csv")) {
        let name = row[0].as_str();
        let file = data.join("qaplib").join(&row[0]);
        let qap = tourbound::read_qap(file.with_extension("dat")).unwrap();
        let mut options = options(None);
        let mut best = row[2].parse().unwrap_or(f64::INFINITY);
        if file.with_extension("sln").exists() {
            let given = tourbound::read_assignment(file.with_extension("sln"), &qap).unwrap();
            best = if name == "kra32" { 88_700.0 } else { best };
            assert_eq!(qap.cost(&given.order).unwrap(), best, "{name}");
            assert_eq!(
                given.warnings.concat().contains("holds the inverse"),
                inverted.contains(&name),
                "{name}"
            );
            assert_eq!(given.warnings.concat().contains("wrong value"), name == "kra32", "{name}");
        }
        options.time_limit = Some(0.15);
        let outcome = tourbound::bound_qap(&qap, &options).unwrap();
        assert!(
            tourbound::verify_qap(&qap, &outcome.certificate).unwrap().best()
                <= best.min(outcome.cost),
            "{name}"
        );
    }
}

#[test]
fn gilmore_lawler_has_its_published_values() {
    let Some(data) = data() else { return };
    for (name, value) in [("nug12", 493.0), ("nug20", 2057.0), ("had12", 1536.0)] {
        let qap = tourbound::read_qap(data.join(format!("qaplib/{name}.dat"))).unwrap();
        assert_eq!(
            tourbound::bound_qap(&qap, &options(Some(Method::GilmoreLawler))).unwrap().bound.best(),
            value
        );
    }
}
