//! Nearly symmetric matrices, on which cuts are sought on the cities and have a direction.

use std::cell::Cell;

use tourbound::{Method, Status};

use crate::common::*;

#[test]
fn they_end_at_the_optimum_and_use_directed_cuts() {
    let directed = Cell::new(0);
    for_random(150, |random| {
        let n = random.usize(12..=16);
        let points: Vec<[i32; 2]> =
            (0..n).map(|_| [random.i32(0..100), random.i32(0..100)]).collect();
        let delays: Vec<i32> = (0..n * n).map(|_| random.i32(1..25)).collect();
        let blocks = |u: usize, v: usize| {
            (points[u][0] - points[v][0]).abs() + (points[u][1] - points[v][1]).abs()
        };
        let mut instance = matrix(n, |u, v| f64::from(blocks(u, v) + delays[u * n + v]));
        match random.usize(..4) {
            0 => instance = instance.with_path(Some(0), None).unwrap(),
            1 => instance = instance.with_fixed_edges(&[(2, 5)]).unwrap(),
            _ => {}
        }
        let outcome = solve(&instance, Method::BranchAndCut);
        assert_eq!(
            (outcome.status, outcome.tour_length),
            (Status::Optimal, shortest_route(&instance))
        );
        let text = outcome.certificate.to_json();
        assert_eq!(text.contains("\"directed\""), text.contains("\"version\":3"));
        directed.set(directed.get() + usize::from(text.contains("\"directed\"")));
    });
    assert!(directed.get() >= 10, "{directed:?}");
}

#[test]
fn real_delivery_rounds_end_at_the_optima_that_concorde_proved() {
    let Some(data) = data() else { return };
    for (name, optimum) in [("201-9016", 100663.0), ("211-8a61", 59039.0), ("221-35fb", 31410.0)] {
        let outcome =
            solve(&read(data.join(format!("roads/ortec{name}.atsp.gz"))), Method::BranchAndCut);
        assert_eq!((outcome.status, outcome.tour_length), (Status::Optimal, optimum));
    }
}
