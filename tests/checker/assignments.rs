//! Each condition on a tree of assignments.

use serde_json::{Value, json};
use tourbound::Error;

use super::{Problem, Table, table};

#[test]
fn each_condition_on_a_tree_is_tested() {
    // Items on a line, whose neighbours exchange 1, and places on a ring.
    // The optimum is 6, and [0, 2, 1, 3] costs 10.
    let line = table(4, |u, v| f64::from(u.abs_diff(v) == 1));
    let ring = table(4, |u, v| [0.0, 1.0, 2.0, 1.0][u.abs_diff(v)]);
    let qap = Problem::assignments([line.clone(), ring.clone(), table(4, |_, _| 0.0)]);
    let tree = |divisor: u64, nodes: Value| {
        let mut document = qap.heading(2, "branch-and-bound");
        document["assignment"] = json!([0, 2, 1, 3]);
        document["assignment_tree"] = json!({ "divisor": divisor, "nodes": nodes });
        qap.check(&document)
    };
    let rejects = |found: tourbound::Result<f64>, cause: &str| {
        assert!(
            matches!(&found, Err(Error::Rejected(text)) if text.contains(cause)),
            "{cause}: {found:?}"
        );
    };
    let leaf = |free: usize| json!({ "multipliers": { "shift": 0, "potentials": vec![0; free] } });
    let like = |items: [usize; 4], places: [usize; 4]| {
        json!({ "like": {
        "items": items,
        "places": places,
    } })
    };
    let same = [0, 1, 2, 3];
    let turn = [3, 0, 1, 2];
    let split = json!({ "split": { "item": 0 } });
    let turned = || like(same, turn);
    assert_eq!(tree(2, json!([split, leaf(3), turned(), turned(), turned()])).unwrap(), 6.0);
    // A potential of -1 proves 5, which the divisor rounds up.
    let odd = json!([{ "multipliers": { "shift": 0, "potentials": [-1, 0, 0, 0] } }]);
    assert_eq!([1, 2].map(|divisor| tree(divisor, odd.clone()).unwrap()), [5.0, 6.0]);

    for divisor in [0, 3, 4] {
        rejects(tree(divisor, json!([leaf(4)])), "divisor");
    }
    rejects(tree(2, json!([split, leaf(3), turned(), turned()])), "lacks a node");
    rejects(tree(2, json!([leaf(4), {}])), "has ended");
    rejects(tree(2, json!([split, {}, turned(), turned(), turned()])), "no multipliers");
    rejects(tree(2, json!([split, split])), "not free");
    rejects(tree(2, json!([{ "split": { "place": 4 } }])), "not free");
    rejects(tree(2, json!([leaf(3)])), "3 potentials for 4 places");
    rejects(tree(2, json!([turned()])), "no earlier sibling");
    rejects(tree(2, json!([split, turned()])), "no earlier sibling");
    rejects(tree(2, json!([split, leaf(3), like(same, same)])), "no earlier sibling");
    rejects(tree(2, json!([split, leaf(3), like(same, [1, 0, 2, 3])])), "changes the problem");
    rejects(tree(2, json!([split, leaf(3), like([0, 2, 1, 3], turn)])), "changes the problem");
    rejects(tree(2, json!([split, leaf(3), like(same, [0, 0, 2, 2])])), "no permutation");
    let second = json!({ "split": { "item": 1 } });
    rejects(tree(2, json!([split, second, leaf(2), turned()])), "moves an item that is fixed");

    let tilted =
        Problem::assignments([line, ring, table(4, |_, place| f64::from(place == 0) * 2.0)]);
    let mut document = tilted.heading(2, "branch-and-bound");
    document["assignment"] = json!([0, 1, 2, 3]);
    document["assignment_tree"]["nodes"] = json!([split, leaf(3), turned()]);
    rejects(tilted.check(&document), "changes the problem");
    document["assignment"] = json!([0, 0, 1, 2]);
    rejects(tilted.check(&document), "its assignment is none");
}

fn with_tree(tables: [Table; 3], tree: Value) -> tourbound::Result<f64> {
    let qap = Problem::assignments(tables);
    let mut document = qap.heading(2, "branch-and-bound");
    document["assignment"] = json!([0, 1, 2, 3]);
    document["assignment_tree"] = tree;
    qap.check(&document)
}

#[test]
fn a_divisor_has_to_divide_every_cost_and_no_other_number() {
    let tree = json!({
        "divisor": 2,
        "nodes": [{ "multipliers": { "shift": 0, "potentials": [0, 0, 0, 0] } }],
    });
    let only =
        |cell: usize, value: f64| table(4, |u, v| if 4 * u + v == cell { value } else { 0.0 });
    let evens = || table(4, |_, _| 2.0);
    for (first, second) in (0..16).flat_map(|first| (0..16).map(move |second| (first, second))) {
        // A diagonal entry meets only diagonal entries.
        let is_a_cost = (first % 5 == 0) == (second % 5 == 0);
        assert_eq!(
            with_tree([only(first, 1.0), only(second, 1.0), evens()], tree.clone()).is_err(),
            is_a_cost
        );
    }
    for (cell, value) in (0..16).flat_map(|cell| [(cell, 3.0), (cell, 2.5)]) {
        assert!(with_tree([evens(), evens(), only(cell, value)], tree.clone()).is_err());
    }
    // The grid caps these costs at an even number.
    assert!(
        with_tree([only(1, 3f64.powi(31)), only(1, 3f64.powi(31)), evens()], tree.clone()).is_err()
    );
    assert!(
        with_tree([(); 3].map(|()| only(0, 0.0)), json!({ "divisor": 0, "nodes": tree["nodes"] }))
            .is_err()
    );
}

#[test]
fn a_symmetry_has_to_keep_every_entry() {
    let leaf = json!({ "multipliers": { "shift": 0, "potentials": [0, 0, 0] } });
    // With item 0 where it is, the other items and all the places turn.
    let like = json!({ "like": { "items": [0, 2, 3, 1], "places": [3, 0, 1, 2] } });
    let tree = json!({ "nodes": [{ "split": { "item": 0 } }, leaf, like, like, like] });
    for (matrix, cell) in (0..3).flat_map(|matrix| (0..16).map(move |cell| (matrix, cell))) {
        let tables =
            [0, 1, 2].map(|own| table(4, |u, v| f64::from((own, 4 * u + v) == (matrix, cell))));
        assert_eq!(with_tree(tables, tree.clone()).is_ok(), (matrix, cell) == (0, 0));
    }
}
