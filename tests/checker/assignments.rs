//! Each condition on a tree of assignments.

use serde_json::{Value, json};
use tourbound::Error;

use super::{Problem, table};

#[test]
fn each_condition_on_a_tree_is_tested() {
    // Items on a line, whose neighbours exchange 1, and places on a ring. The optimum is 6, and [0, 2, 1, 3] costs 10.
    let (line, ring) =
        (table(4, |u, v| f64::from(u.abs_diff(v) == 1)), table(4, |u, v| [0.0, 1.0, 2.0, 1.0][u.abs_diff(v)]));
    let qap = Problem::assignments([line.clone(), ring.clone(), table(4, |_, _| 0.0)]);
    let tree = |divisor: u64, nodes: Value| {
        let mut document = qap.heading(2, "branch-and-bound");
        document["assignment"] = json!([0, 2, 1, 3]);
        document["assignment_tree"] = json!({ "divisor": divisor, "nodes": nodes });
        qap.check(&document)
    };
    let rejects = |found: tourbound::Result<f64>, cause: &str| {
        assert!(matches!(&found, Err(Error::Rejected(text)) if text.contains(cause)), "{cause}: {found:?}");
    };
    let leaf = |free: usize| json!({ "multipliers": { "shift": 0, "potentials": vec![0; free] } });
    let like = |items: [usize; 4], places: [usize; 4]| json!({ "like": { "items": items, "places": places } });
    let (same, turn, split) = ([0, 1, 2, 3], [3, 0, 1, 2], json!({ "split": { "item": 0 } }));
    let turned = || like(same, turn);
    assert_eq!(tree(2, json!([split, leaf(3), turned(), turned(), turned()])).unwrap(), 6.0);
    // A potential of -1 proves 5, which the divisor rounds up.
    let odd = json!([{ "multipliers": { "shift": 0, "potentials": [-1, 0, 0, 0] } }]);
    assert_eq!([1, 2].map(|divisor| tree(divisor, odd.clone()).unwrap()), [5.0, 6.0]);

    [0, 3, 4].into_iter().for_each(|divisor| rejects(tree(divisor, json!([leaf(4)])), "divisor"));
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

    let tilted = Problem::assignments([line, ring, table(4, |_, place| f64::from(place == 0) * 2.0)]);
    let mut document = tilted.heading(2, "branch-and-bound");
    document["assignment"] = json!([0, 1, 2, 3]);
    document["assignment_tree"]["nodes"] = json!([split, leaf(3), turned()]);
    rejects(tilted.check(&document), "changes the problem");
    document["assignment"] = json!([0, 0, 1, 2]);
    rejects(tilted.check(&document), "its assignment is none");
}
