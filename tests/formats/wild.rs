//! Real users' files, against the readings and lengths that their folder's table gives.

use std::path::Path;

use serde::Deserialize;
use tourbound::{Method, ReadOptions};

use crate::common::*;

/// A larger instance gets a bound, and no proof of its optimum.
const MOST_SOLVED: usize = 200;

/// A row of `values.csv`.
#[derive(Deserialize)]
struct Expected {
    file: String,
    kind: Kind,
    cities: usize,
    /// The options that the file needs.
    metric: Option<String>,
    columns: Option<String>,
    on_globe: Option<String>,
    optimum: Option<f64>,
    /// For a tour: its instance, within the public data.
    tour_of: Option<String>,
    tour_length: Option<f64>,
    /// Words that a warning or the refusal has to have.
    must_say: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Instance,
    Tour,
    Refused,
}

/// A length with a fraction is listed to at least three places.
fn is_near(found: f64, listed: f64) -> bool {
    (found - listed).abs() <= 1e-6 * listed + if listed.fract() == 0.0 { 0.0 } else { 6e-4 }
}

fn check_instance(file: &Path, expected: &Expected) {
    let mut flags = ReadOptions::default();
    flags.metric = expected.metric.as_ref().map(|metric| metric.parse().unwrap());
    if let Some(columns) = &expected.columns {
        let refusal = advice::read_advised(file, &ReadOptions::default()).unwrap_err().to_string();
        assert!(refusal.contains(&format!("`columns = {columns}`")), "{refusal}");
        flags.columns = columns.split(',').map(str::to_owned).collect();
    }
    let input = tourbound::read_all(file, &flags).unwrap().remove(0).unwrap();
    assert_eq!(input.instance.cities(), expected.cities);
    assert_eq!(input.reading.contains("great circle"), expected.on_globe.as_deref() == Some("yes"));
    if let Some(words) = &expected.must_say {
        assert!(
            input.warnings.iter().any(|warning| warning.contains(words)),
            "{:?}",
            input.warnings
        );
    }
    if let Some(length) = expected.tour_length {
        assert!(is_near(input.instance.tour_length(input.tour.as_ref().unwrap()).unwrap(), length));
    }
    let Some(optimum) = expected.optimum else { return };
    if expected.cities <= MOST_SOLVED {
        let length = solve_with(&input.instance, &options(None)).tour_length;
        assert!(is_near(length, optimum), "{length}");
    } else {
        let bound = solve(&input.instance, Method::HeldKarp).bound.best();
        assert!((0.98 * optimum..=optimum).contains(&bound), "{bound}");
    }
}

fn check_tour(file: &Path, expected: &Expected, data: &Path) {
    let instance = read(data.join(expected.tour_of.as_ref().unwrap()));
    let tour = tourbound::read_tour(file, &instance).unwrap();
    assert_eq!((tour.order.len(), &tour.warnings[..]), (expected.cities, &[][..]));
    assert!(is_near(instance.tour_length(&tour.order).unwrap(), expected.tour_length.unwrap()));
}

#[test]
fn every_file_gives_its_listed_reading_and_length() {
    let Some(data) = data() else { return };
    let Ok(mut table) = csv::Reader::from_path(data.join("wild/values.csv")) else {
        return skip("the public data has no folder of users' files");
    };
    let rows: Vec<Expected> = table.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    for expected in &rows {
        println!("{}", expected.file);
        let file = data.join("wild").join(&expected.file);
        match expected.kind {
            Kind::Instance => check_instance(&file, expected),
            Kind::Tour => check_tour(&file, expected, &data),
            Kind::Refused => {
                let refusal =
                    advice::read_advised(&file, &ReadOptions::default()).unwrap_err().to_string();
                assert!(refusal.contains(expected.must_say.as_ref().unwrap()), "{refusal}");
            }
        }
    }
}
