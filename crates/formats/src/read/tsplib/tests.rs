//! The sections of a TSPLIB file.

use crate::read::testing::{first_row, read, refusal};

const CITIES: &str = "NODE_COORD_SECTION\n1 0 0\n2 1.2 1.2\n3 3 4\n";

#[test]
fn every_format_of_explicit_weights_gives_one_matrix() {
    for (format, weights) in [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
    ] {
        let text = format!(
            "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\n\
             EDGE_WEIGHT_SECTION\n{weights}\n"
        );
        let instance = read(&text).instance;
        assert_eq!(first_row(&instance), [1.0, 2.0, 3.0], "{format}");
        assert_eq!(instance.weight(2, 1), 4.0, "{format}");
    }
}

#[test]
fn each_metric_rounds_as_the_library_says() {
    for (metric, row) in [
        ("EUC_2D", [2.0, 5.0]),
        ("CEIL_2D", [2.0, 5.0]),
        ("MAN_2D", [2.0, 7.0]),
        ("MAX_2D", [1.0, 4.0]),
        ("ATT", [1.0, 2.0]),
    ] {
        let text = format!("EDGE_WEIGHT_TYPE: {metric}\n{CITIES}");
        assert_eq!(first_row(&read(&text).instance), row, "{metric}");
    }
}

#[test]
fn a_dimension_that_the_section_does_not_have_is_refused() {
    let message = refusal(&format!("DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\n{CITIES}"));
    assert!(message.contains("DIMENSION says 4 cities, but 3 follow"), "{message}");
}

#[test]
fn listed_edges_are_the_only_roads() {
    let text = "TYPE: HCP\nDIMENSION: 4\nEDGE_DATA_SECTION\n1 2\n2 3\n3 4\n4 1\n-1\n";
    assert_eq!(first_row(&read(text).instance), [1.0, f64::INFINITY, 1.0]);
}
