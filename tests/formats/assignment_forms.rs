//! Assignments as people have them: two tables with names, spare places, a maximum and pins.

use std::cell::Cell;

use fastrand::Rng;
use serde_json::json;
use tourbound::{Certificate, Error, Method, Qap, Status};

use crate::common::*;

/// A problem in a random form, with the cost of each assignment that keeps its pins,
/// worked out here.
fn problem(random: &mut Rng) -> (Qap, Vec<f64>) {
    let places = [1, 2, 3, 5, 7, 8, 8][random.usize(..7)];
    let items = random.usize(places.max(3) - 2..=places);
    let unit = [1.0, 1.0, 0.125][random.usize(..3)];
    let mut draw =
        |count: usize, low: i32| Vec::from_iter((0..count).map(|_| f64::from(random.i32(low..20))));
    let flows = Vec::from_iter(draw(items * items, 0).iter().map(|flow| flow * unit));
    let linear = draw(items * places, -20);
    let on_grid = |at: usize| {
        ((at / places / 2).abs_diff(at % places / 2) + (at / places % 2).abs_diff(at % places % 2))
            as f64
    };
    let distances = if places % 2 == 0 {
        (0..places * places).map(on_grid).collect()
    } else {
        draw(places * places, -5)
    };
    let mut qap = Qap::with_spare_places(items, places, flows.clone(), distances.clone()).unwrap();
    qap = if random.bool() { qap.maximised() } else { qap }.with_linear(linear.clone()).unwrap();
    let all = permutations(places);
    let pinned = [0, 0, 1, 2, items][random.usize(..5)].min(items);
    let chosen = &all[random.usize(..all.len())];
    for item in (items - pinned..items).rev() {
        qap = qap.with_pin(item, chosen[item]).unwrap();
    }
    let cost = |order: &Vec<usize>| {
        let pair =
            |at: usize| flows[at] * distances[order[at / items] * places + order[at % items]];
        (0..items * items).map(pair).sum::<f64>()
            + (0..items).map(|item| linear[item * places + order[item]]).sum::<f64>()
    };
    (
        qap,
        all.iter()
            .filter(|order| order[items - pinned..items] == chosen[items - pinned..items])
            .map(cost)
            .collect(),
    )
}

#[test]
fn every_form_ends_at_the_optimum_and_every_bound_is_on_its_side() {
    let with_cuts = Cell::new(0);
    for_random(70, |random| {
        let (qap, costs) = problem(random);
        let sign = if qap.is_maximised() { -1.0 } else { 1.0 };
        let optimum = sign * costs.iter().map(|cost| sign * cost).fold(f64::INFINITY, f64::min);
        for method in [Method::GilmoreLawler, Method::Qap, Method::Regional, Method::BranchAndBound]
        {
            let outcome = tourbound::bound_qap(&qap, &options(Some(method))).unwrap();
            assert!(
                sign * outcome.bound.best() <= sign * optimum
                    && sign * optimum <= sign * outcome.cost,
                "{qap:?}"
            );
            assert_eq!(
                (outcome.assignment.len(), qap.cost(&outcome.assignment).unwrap()),
                (qap.items(), outcome.cost)
            );
            assert!(qap.pins().all(|(item, place)| outcome.assignment[item] == place));
            assert!(
                outcome.gap.is_none_or(|gap| (outcome.cost - optimum).abs() <= gap * optimum.abs())
            );
            let certificate =
                Certificate::from_bytes(outcome.certificate.to_json().into_bytes()).unwrap();
            assert_eq!(tourbound::verify_qap(&qap, &certificate).unwrap(), outcome.bound);
            if method == Method::BranchAndBound {
                assert_eq!((outcome.status, outcome.cost), (Status::Optimal, optimum), "{qap:?}");
            }
            with_cuts
                .set(with_cuts.get() + usize::from(certificate.to_json().contains("triangles")));
        }
    });
    assert!(with_cuts.get() >= 3, "{with_cuts:?}");
}

#[test]
fn a_certificate_holds_only_for_its_own_form() {
    let plain = tourbound::read_qap(own("examples/offices9.dat")).unwrap();
    let pinned = |place| plain.clone().with_pin(0, place).unwrap();
    let forms = [plain.clone(), plain.clone().maximised(), pinned(1), pinned(2)];
    for (made, qap) in forms.iter().enumerate() {
        let certificate = tourbound::solve_qap(qap, &options(None)).unwrap().certificate;
        for (checked, other) in forms.iter().enumerate() {
            let found = tourbound::verify_qap(other, &certificate);
            assert!(if made == checked {
                found.is_ok()
            } else {
                matches!(found, Err(Error::Rejected(_)))
            });
        }
    }
}

#[test]
fn a_gap_below_a_maximum_ends_the_search_early_and_a_checkpoint_keeps_the_form() {
    let mut random = Rng::with_seed(4);
    let [flows, distances] =
        [(); 2].map(|()| Vec::from_iter((0..169).map(|_| f64::from(random.u8(..)))));
    let qap = Qap::new(13, flows, distances).unwrap().maximised().with_pin(3, 4).unwrap();
    let scratch = Scratch::new();
    let whole = tourbound::solve_qap(&qap, &options(None)).unwrap();
    let early = tourbound::solve_qap(&qap, &options(None).gap(0.2)).unwrap();
    assert!(early.gap.is_some_and(|gap| gap > 0.0 && gap <= 0.2) && early.bound.value > whole.cost);
    let saving = options(None).checkpoint(Some(scratch.path("saved.json"))).checkpoint_seconds(0.0);
    let rest = tourbound::solve_qap(&qap, &saving.resume(Some(early.certificate.into()))).unwrap();
    assert_eq!((rest.status, rest.cost), (Status::Optimal, whole.cost));
    let saved =
        tourbound::verify_qap(&qap, &Certificate::load(scratch.path("saved.json")).unwrap())
            .unwrap();
    assert!(saved.is_upper() && saved.value >= whole.cost);
}

const FLOWS: &str = "0,3,1\n0,0,2\n0,0,0\n";
const DISTANCES: &str = "0,5,9,4\n5,0,2,7\n9,2,0,6\n4,7,6,0\n";

fn tables(flows: &str, distances: &str) -> tourbound::Result<Qap> {
    let scratch = Scratch::new();
    tourbound::read_qap_tables(
        scratch.write("flows.csv", flows),
        scratch.write("distances.csv", distances),
    )
}

#[test]
fn the_same_tables_are_read_however_they_are_laid_out() {
    let expected = tables(FLOWS, DISTANCES).unwrap().hash();
    for flows in [
        "0 3 1\n0 0 2\n0 0 0\n",
        ",a,b,c\na,,3,1\nb,,,2\nc,,,\n",
        "Trips\nfrom/to;c;a;b\na;1;-;3\nb;2;0;-\nc;-;0;0\n",
        "a,b,c\n0,3,1\n0,0,2\n0,0,0\n",
        ",A,B,C\na,0,3,1\nb,0,0,2\nc,0,0,0\n",
        "trips\tRoom 1\tRoom 2\tRoom 3\nRoom 1\t0\t3\t1\nRoom 2\t0\t0\t2\nRoom 3\t0\t0\t0\n",
        "a,0,3,1\nb,0,0,2\nc,0,0,0\n",
        "a b c\na 0 3 1\nb 0 0 2\nc 0 0 0\n",
        ",10,20,30\n10,0,3,1\n20,0,0,2\n30,0,0,0\n",
        ",a,b,c,Total\na,0,3,1,4\nb,0,0,2,2\nc,0,0,0,0\nTotal,0,3,3,6\n",
    ] {
        assert_eq!(tables(flows, DISTANCES).map(|qap| qap.hash()).unwrap(), expected, "{flows}");
    }
    for distances in [
        ",5,9,4\n5,,2,7\n9,2,,6\n4,7,6,\n",
        "0\n5,0\n9,2,0\n4,7,6,0\n",
        ",w,x,y,z\nw,0,5,9,4\nx,,0,2,7\ny,,,0,6\nz,,,,0\n",
    ] {
        assert_eq!(
            tables(FLOWS, distances).map(|qap| qap.hash()).unwrap(),
            expected,
            "{distances}"
        );
    }
}

#[test]
fn tables_that_could_be_misread_are_refused() {
    for (flows, distances, cause) in [
        (DISTANCES, FLOWS, "4 items and only 3 places"),
        (FLOWS, FLOWS, "half of the distances are 0"),
        ("0,3,1\n0,2\n0\n", DISTANCES, "flows.csv: line 2: there are 2 entries"),
        ("0,3,1\n0,0,2\n", DISTANCES, "line 1: there are 3 entries"),
        (",a,b\na,0,1\nc,1,0\n", DISTANCES, "a row is named \"c\", and no column is"),
        (",a,a\na,0,1\na,1,0\n", DISTANCES, "two rows are named \"a\""),
        ("0,3,1\n0,0,two\n0,0,0\n", DISTANCES, "line 2, column 3"),
        ("0,three,1\n0,0,2\n0,0,0\n", DISTANCES, "line 1, column 2"),
        (
            FLOWS,
            "0,5,9\n5,0,\n9,2,0\n",
            "distances.csv: line 2: the distance to place 3 is missing",
        ),
    ] {
        let error = tables(flows, distances).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_command_takes_names_and_verifies_without_being_told_the_form() {
    let scratch = Scratch::new();
    for name in ["teams.csv", "rooms.csv"] {
        std::fs::copy(own("examples").join(name), scratch.path(name)).unwrap();
    }
    let solve = "qap teams.csv rooms.csv --method branch-and-bound --pin reception=Lobby \
        --certificate proof.json";
    let result = scratch.json(&format!("{solve} --maximize"));
    assert_eq!(
        (&result["assignment_names"][0], &result["item_names"][6]),
        (&json!("Lobby"), &json!("Accounts"))
    );
    assert_eq!(
        (&result["maximise"], &result["pins"], &result["places"]),
        (&json!(true), &json!([[1, 1]]), &json!(9))
    );
    let verified = scratch.run("verify teams.csv rooms.csv proof.json").out;
    assert!(
        verified.contains(&format!("with Reception at Lobby cost at most {}", result["cost"])),
        "{verified}"
    );
    assert!(scratch.run(solve).out.contains("Reception at Lobby\n"));
    assert!(scratch.run(&format!("{solve} --pin Sales=1")).err.contains("clash"));
    assert!(
        scratch
            .run(&format!("{solve} --pin Sales=Roof"))
            .err
            .contains("there is no place \"Roof\"")
    );
}

#[test]
fn one_file_may_have_more_places_than_items() {
    let file = format!("3 4\n{FLOWS}\n{DISTANCES}").replace(',', " ");
    let scratch = Scratch::new();
    let expected = tables(FLOWS, DISTANCES).unwrap();
    assert_eq!(
        tourbound::read_qap(scratch.write("spare.dat", file)).unwrap().hash(),
        expected.hash()
    );
    let best = scratch.json("qap spare.dat --method branch-and-bound --write-solution best.sln");
    assert_eq!((&best["cost"], &best["size"], &best["places"]), (&json!(25), &json!(3), &json!(4)));
    assert_eq!(scratch.json("qap spare.dat --solution best.sln")["given_cost"], 25);
}
