//! The rest of the paper: the scheme's algebra, membership, facets and export.

use std::collections::HashSet;
use std::f64::consts::TAU;

use sha2::{Digest, Sha256};
use tourbound::scheme::{CycleScheme, Matrix, spanning_trees};
use tourbound::study::{export_qap_sdpa, export_sdpa, facet_classes, member};
use tourbound::{Instance, Method, Point};

use crate::common::*;

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a.iter()
        .map(|row| {
            (0..b.len()).map(|v| row.iter().zip(b).map(|(x, other)| x * other[v]).sum()).collect()
        })
        .collect()
}

fn is_close(a: &Matrix, entry: impl Fn(usize, usize) -> f64) -> bool {
    (0..a.len()).all(|u| (0..a.len()).all(|v| (a[u][v] - entry(u, v)).abs() < 1e-9))
}

#[test]
fn the_distance_matrices_are_an_association_scheme() {
    for n in 3..=12 {
        let scheme = CycleScheme::new(n).unwrap();
        let all: Vec<Matrix> = (0..=n / 2).map(|k| scheme.distance_matrix(k)).collect();
        assert!(is_close(&all[0], |u, v| f64::from(u == v)));
        assert!((0..n * n).all(|at| all.iter().map(|a| a[at / n][at % n]).sum::<f64>() == 1.0));
        for (k, a) in all.iter().enumerate() {
            assert!(is_close(a, |u, v| a[v][u]));
            for b in &all {
                // A product is in the span if each entry depends only on the distance.
                let both = product(a, b);
                assert!(both == product(b, a) && is_close(&both, |u, v| both[0][u.abs_diff(v)]));
            }
            for i in 0..n {
                let wave = |u: usize| (TAU * (i * u) as f64 / n as f64 + 0.3).cos();
                assert!((0..n).all(|u| {
                    ((0..n).map(|v| a[u][v] * wave(v)).sum::<f64>()
                        - scheme.eigenvalue(i, k) * wave(u))
                    .abs()
                        < 1e-9
                }));
            }
        }
    }
}

#[test]
fn every_lifted_tour_is_feasible() {
    for n in 3..=7 {
        let scheme = CycleScheme::new(n).unwrap();
        for tour in permutations(n) {
            let lifted = scheme.lift(&tour).unwrap();
            assert!((0..n * n).all(|at| lifted.iter().map(|x| x[at / n][at % n]).sum::<f64>()
                == f64::from(at / n != at % n)));
            let blocks = scheme.transform(&lifted).unwrap();
            for (block, i) in blocks.iter().zip(1..) {
                // A symmetric matrix that is a positive multiple of its square is semidefinite.
                let square = product(block, block);
                assert!(is_close(block, |u, v| square[v][u] * scheme.valency(i) / n as f64));
            }
            assert!(
                scheme
                    .inverse_transform(&blocks)
                    .unwrap()
                    .iter()
                    .zip(&lifted)
                    .all(|(back, x)| is_close(back, |u, v| x[u][v]))
            );
            assert!(
                (spanning_trees(&Point::new(n, lifted[0].concat()).unwrap()) - n as f64).abs()
                    < 1e-9
            );
        }
    }
}

#[test]
fn the_multipliers_of_theorem_4_give_the_cvetkovic_constraint() {
    for n in 4..=30 {
        let scheme = CycleScheme::new(n).unwrap();
        let d = n / 2;
        let c = scheme.cosine(1, 1);
        let multiplier = |i: usize| match i {
            0 => (n - 1) as f64 / 2.0 * (1.0 - c),
            _ if 2 * i == n => (c - scheme.cosine(1, i)) / 2.0,
            _ => c - scheme.cosine(1, i),
        } * 4.0 / n as f64;
        assert!((0..=d).all(|i| multiplier(i) >= 0.0));
        for k in 0..=d {
            let wanted = [2.0, 1.0 - 2.0 * c, 2.0 - 2.0 * c][k.min(2)];
            assert!(
                ((0..=d).map(|i| multiplier(i) * scheme.cosine(i, k)).sum::<f64>() - wanted).abs()
                    < 1e-12
            );
        }
    }
}

#[test]
fn the_solution_matrices_are_nearly_feasible_and_cost_the_bound() {
    let instance = groups(9, 3);
    let mut options = options(Some(Method::Scheme));
    options.tolerance = 1e-6;
    let outcome = solve_with(&instance, &options);
    let matrices = outcome.matrices();
    assert_eq!(matrices.len(), 4);
    assert!(
        matrices.iter().flatten().all(
            |row| (row.iter().sum::<f64>() - 2.0).abs() < 1e-3 && row.iter().all(|&x| x >= 0.0)
        )
    );
    let cost: f64 =
        (0..81).map(|at| instance.weight(at / 9, at % 9) * matrices[0][at / 9][at % 9] / 2.0).sum();
    assert!((cost - 2.319955).abs() < 1e-3);
}

fn point(edges: &[(usize, usize, f64)]) -> Point {
    let n = 1 + edges.iter().map(|edge| edge.0.max(edge.1)).max().unwrap();
    let mut values = vec![0.0; n * n];
    for &(u, v, value) in edges.iter() {
        values[u * n + v] = value;
        values[v * n + u] = value;
    }
    Point::new(n, values).unwrap()
}

const TRIANGLES: [(usize, usize); 6] = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)];

/// Two triangles of half edges, joined by paths of these lengths.
fn prism(lengths: [usize; 3]) -> Point {
    let mut edges = TRIANGLES.map(|(u, v)| (u, v, 0.5)).to_vec();
    let mut fresh = 6..;
    for (corner, length) in lengths.into_iter().enumerate() {
        let path: Vec<usize> = [corner]
            .into_iter()
            .chain(fresh.by_ref().take(length - 1))
            .chain([corner + 3])
            .collect();
        edges.extend(path.windows(2).map(|leg| (leg[0], leg[1], 1.0)));
    }
    point(&edges)
}

#[test]
fn the_membership_table_is_reproduced() {
    for (lengths, distance) in [
        ([1, 1, 1], 0.0),
        ([1, 1, 2], 0.0),
        ([1, 1, 3], 0.019755),
        ([1, 2, 2], 0.061275),
        ([2, 2, 2], 0.101778),
        ([3, 3, 3], 0.077521),
    ] {
        let point = prism(lengths);
        let found = member(&point, &options(None)).unwrap();
        assert!(
            found.member == Some(distance == 0.0) && (found.distance - distance).abs() < 5e-6,
            "{lengths:?}: {found:?}"
        );
        if let Some((separation, certificate)) = found.separation {
            assert_eq!(tourbound::verify_point(&point, &certificate).unwrap(), separation);
            // Moved to a tour, with that point's hash, the inequality itself has to fail.
            let n = point.cities();
            let cycle: Vec<f64> = (0..n * n)
                .map(|at| f64::from([1, n - 1].contains(&(at / n).abs_diff(at % n))))
                .collect();
            let numbers = cycle.iter().flat_map(|value| value.to_be_bytes());
            let hash =
                Sha256::digest(format!("point {n}\n").bytes().chain(numbers).collect::<Vec<u8>>());
            let mut moved = serde_json::json!(certificate);
            moved["instance"] =
                hash.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
            let moved = tourbound::Certificate::from_bytes(moved.to_string().into_bytes()).unwrap();
            let error = tourbound::verify_point(&tourbound::Point::new(n, cycle).unwrap(), &moved)
                .unwrap_err();
            assert!(error.to_string().contains("not under the bound"), "{error}");
        }
        for weaker in [Method::HeldKarp, Method::Cvetkovic] {
            assert_eq!(member(&point, &options(Some(weaker))).unwrap().member, Some(true));
        }
    }
}

#[test]
fn subtours_and_wrong_degrees_are_outside_every_relaxation() {
    for (value, method) in [1.0, 0.7].into_iter().flat_map(|value| {
        [Method::HeldKarp, Method::Cvetkovic, Method::Scheme].map(|method| (value, method))
    }) {
        let found =
            member(&point(&TRIANGLES.map(|(u, v)| (u, v, value))), &options(Some(method))).unwrap();
        assert_eq!(found.member, Some(false));
        // Moving 2/9 onto each of 9 crossing edges takes 1/3 off each of the 6 others.
        if (value, method) == (1.0, Method::HeldKarp) {
            assert!(
                (found.distance - (2.0 * (9.0 * 4.0 / 81.0 + 6.0 / 9.0f64)).sqrt()).abs() < 1e-5
            );
        }
    }
}

/// Modulo a prime, which can only lower it.
fn rank(rows: impl Iterator<Item = Vec<i64>>) -> usize {
    const PRIME: i64 = 1_000_000_007;
    let mut basis: Vec<(usize, Vec<i64>)> = Vec::new();
    for mut row in rows {
        for (pivot, other) in &basis {
            let factor = row[*pivot];
            if factor != 0 {
                for (x, y) in row.iter_mut().zip(other) {
                    *x = (*x * other[*pivot] - factor * y) % PRIME;
                }
            }
        }
        basis.extend(row.iter().position(|&x| x != 0).map(|pivot| (pivot, row)));
    }
    basis.len()
}

#[test]
fn the_classes_are_distinct_facets_and_add_up_to_the_published_counts() {
    for (n, classes, facets) in
        [(5, 2, 20), (6, 4, 100), (7, 6, 3437), (8, 24, 194_187), (9, 192, 42_104_442)]
    {
        let all = facet_classes(n).unwrap();
        let orders = permutations(n);
        assert_eq!(
            (all.len(), all.iter().map(|class| class.orbit).sum::<u64>()),
            (classes, facets)
        );
        let tours: Vec<&Vec<usize>> =
            orders.iter().filter(|order| order[0] == 0 && order[1] < order[n - 1]).collect();
        let legs =
            |tour: &[usize]| (0..n).map(|at| (tour[at], tour[(at + 1) % n])).collect::<Vec<_>>();
        let mut forms = HashSet::new();
        for class in &all {
            let a = &class.coefficients;
            let length = |tour: &[usize]| legs(tour).iter().map(|&(u, v)| a[u][v]).sum::<i64>();
            assert!(tours.iter().all(|tour| length(tour) >= class.right_side));
            let incidence = |tour: &&Vec<usize>| {
                legs(tour).iter().fold(vec![0; n * n], |mut row, &(u, v)| {
                    row[u.min(v) * n + u.max(v)] = 1;
                    row
                })
            };
            // The polytope has dimension n(n-3)/2, and does not hold the origin.
            assert_eq!(
                rank(tours.iter().filter(|tour| length(tour) == class.right_side).map(incidence)),
                n * (n - 3) / 2
            );

            // Tight triangular forms are unique,
            // so equivalent classes would differ by a relabelling.
            let is_tight = |w: usize| {
                (0..n * n)
                    .map(|at| (at / n, at % n))
                    .filter(|&(u, v)| u != v && u != w && v != w)
                    .map(|(u, v)| a[u][w] + a[w][v] - a[u][v])
                    .min()
                    == Some(0)
            };
            assert!(class.right_side == 0 || (0..n).all(is_tight));
            let pairs: Vec<(usize, usize)> =
                (0..n).flat_map(|v| (0..v).map(move |u| (u, v))).collect();
            let relabelled = |order: &'_ [usize]| {
                pairs.iter().map(|&(u, v)| a[order[u]][order[v]]).collect::<Vec<i64>>()
            };
            let compare = |x: &[usize], y: &[usize]| {
                pairs
                    .iter()
                    .map(|&(u, v)| a[x[u]][x[v]].cmp(&a[y[u]][y[v]]))
                    .find(|order| order.is_ne())
                    .unwrap_or(std::cmp::Ordering::Equal)
            };
            let least = orders.iter().min_by(|x, y| compare(x, y)).unwrap();
            assert_eq!(
                (orders.len() / orders.iter().filter(|order| compare(order, least).is_eq()).count())
                    as u64,
                class.orbit
            );
            assert!(forms.insert(relabelled(least)));
        }
    }
}

/// CSDP's objective value, if CSDP is installed.
fn csdp(model: &str) -> Option<f64> {
    let scratch = Scratch::new();
    let Ok(output) =
        std::process::Command::new("csdp").arg(scratch.write("model.dat-s", model)).output()
    else {
        skip("CSDP is not installed; it is Debian's coinor-csdp");
        return None;
    };
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("Success"), "{text}");
    Some(
        text.split_once("Dual objective value:")
            .unwrap()
            .1
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap(),
    )
}

fn assert_csdp_agrees(instance: &Instance, method: Method) {
    if let Some(value) = csdp(&export_sdpa(instance, method).unwrap()) {
        assert_meets(&solve(instance, method), value, 2e-4, 1e-5 * value.abs());
    }
}

#[test]
fn csdp_solves_our_exports_to_our_values() {
    let noisy =
        matrix(7, |u, v| f64::from(u / 3 != v / 3) * 40.0 + ((u * v * 7 + u + v) % 11) as f64);
    for method in [Method::Scheme, Method::Cvetkovic, Method::Qap] {
        assert_csdp_agrees(&noisy, method);
        assert_csdp_agrees(&groups(6, 3), method);
    }
    let table =
        |seed: usize| (0..36).map(|at| ((at * at * seed + at / 6) % 13) as f64 - 3.0).collect();
    let qap = tourbound::Qap::new(6, table(5), table(7)).unwrap().with_linear(table(3)).unwrap();
    if let Some(value) = csdp(&export_qap_sdpa(&qap).unwrap()) {
        assert!(
            (tourbound::bound_qap(&qap, &options(None)).unwrap().bound.value - value).abs()
                < 2e-4 * value.abs()
        );
    }
}

#[test]
fn csdp_solves_gr17_to_our_values() {
    let Some(data) = data() else { return };
    for method in [Method::Scheme, Method::Cvetkovic] {
        assert_csdp_agrees(&read(data.join("tsplib/gr17.tsp")), method);
    }
}

#[test]
fn the_paper_is_reproduced() {
    let scratch = Scratch::new();
    let folder =
        data().map_or(String::new(), |data| format!(" --tsplib {}", data.join("tsplib").display()));
    let run = scratch.run(&format!("paper --json{folder}"));
    let checks: Vec<serde_json::Value> =
        run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let matching = |section: &str| {
        checks
            .iter()
            .filter(|check| {
                check["section"].as_str().unwrap().starts_with(section) && check["matches"] == true
            })
            .count()
    };
    assert_eq!(
        (run.code, matching("Table 2"), matching("Table 1")),
        (0, 24, if folder.is_empty() { 0 } else { 4 }),
        "{}",
        run.out
    );
}
