//! The forms of JSON.

use serde_json::json;

use crate::read::testing::{first_row, names, read, refusal};

#[test]
fn points_and_matrices_are_found_bare_or_under_a_key() {
    let matrix = json!([[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]);
    let points = [[0, 0], [3, 0], [3, 4], [0, 4]];
    for document in [
        json!(points),
        json!(points.map(|[x, y]| json!({ "x": x, "y": y }))),
        json!({ "x": points.map(|[x, _]| x), "y": points.map(|[_, y]| y) }),
        json!({ "distance_matrix": matrix }),
        json!({ "code": "Ok", "durations": matrix }),
        matrix,
    ] {
        assert_eq!(first_row(&read(&document.to_string()).instance), [3.0, 5.0, 4.0], "{document}");
    }
}

#[test]
fn a_null_is_no_road() {
    let text = r#"{"durations": [[0, null, 2], [1, 0, 2], [1, 2, 0]], "names": ["a", "b", "c"]}"#;
    let instance = read(text).instance;
    assert_eq!(first_row(&instance), [f64::INFINITY, 2.0]);
    assert_eq!(names(&instance), "a|b|c");
}

#[test]
fn a_service_that_complains_is_quoted() {
    let message = refusal(r#"{"error": {"message": "too many stops"}}"#);
    assert!(message.contains("too many stops"), "{message}");
}
