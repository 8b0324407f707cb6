//! What a table is taken to hold.

use serde_json::json;

use crate::read::testing::{first_row, names, read, read_with, refusal};

#[test]
fn each_layout_of_a_rectangle_has_its_weights() {
    for text in [
        "x,y\n0,0\n3,0\n3,4\n0,4\n",
        "1 0 0\n2 3 0\n3 3 4\n4 0 4\n",
        "0 3 5 4\n3 0 4 5\n5 4 0 3\n4 5 3 0\n",
        "3 5 4\n4 5\n3\n",
        "0\n3 0\n5 4 0\n4 5 3 0\n",
        "from,to,cost\na,b,3\na,c,5\na,d,4\nb,c,4\nb,d,5\nc,d,3\n",
    ] {
        assert_eq!(first_row(&read(text).instance), [3.0, 5.0, 4.0], "{text}");
    }
}

#[test]
fn a_matrix_is_matched_by_its_labels() {
    let instance = read(",c,a,b\na,7,0,2\nb,9,3,0\nc,0,8,6\n").instance;
    assert_eq!(names(&instance), "a|b|c");
    assert_eq!(first_row(&instance), [2.0, 7.0]);
}

#[test]
fn an_edge_that_is_not_listed_is_no_road() {
    let text = "from,to,cost\na,b,1\nb,c,2\nc,d,3\nd,a,4\n";
    assert_eq!(first_row(&read(text).instance), [1.0, f64::INFINITY, 4.0]);
    let arcs = read_with(text, json!({ "format": "arcs" }), &[]).unwrap();
    assert_eq!(first_row(&arcs.instance), [1.0, f64::INFINITY, f64::INFINITY]);
}

#[test]
fn the_latitude_comes_first_whatever_the_order_of_the_columns() {
    let one = read("lat,lon\n50,8\n51,9\n").instance;
    let other = read("lon,lat\n8,50\n9,51\n").instance;
    assert_eq!(one.points(), other.points());
    assert_eq!(one.points().unwrap().1[0][0], 50.0);
}

#[test]
fn a_faulty_cell_is_named_with_its_line() {
    let message = refusal("name,x,y\na,0,0\nb,3,o\nc,1,1\n");
    assert!(message.contains("line 3") && message.contains("\"o\""), "{message}");
}
