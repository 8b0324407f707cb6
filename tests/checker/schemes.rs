//! Arbitrary duals of the relaxation in a scheme, against the same sum in fractions, with nothing rounded.

use fastrand::Rng;
use tourbound::{Method, Qap};
use tourbound_check::proof::{
    Multipliers, Proof, SchemeBlock, SchemeDual, derive_for_qap, derive_in_scheme,
};
use tourbound_model::SchemeProblem;
use tourbound_model::exact::{Exact, exactly};
use tourbound_model::numbers::value;

use super::{Table, for_random, table};

/// The places are on a ring.
const N: usize = 6;
const VALENCIES: [i64; 3] = [2, 2, 1];

fn class(a: usize, b: usize) -> usize {
    a.abs_diff(b).min(N - a.abs_diff(b)) - 1
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..N * N).map(|at| (at / N, at % N)).filter(|(a, b)| a != b)
}

fn sum(terms: impl Iterator<Item = Exact>) -> Exact {
    terms.fold(Exact::ZERO, |sum, term| sum + term)
}

fn entry(factor: &[Vec<i32>], u: usize, v: usize) -> Exact {
    Exact::from(
        factor[u]
            .iter()
            .zip(&factor[v])
            .map(|(&x, &y)| i128::from(x) * i128::from(y))
            .sum::<i128>(),
    )
}

fn random_table(random: &mut Rng, mut entry: impl FnMut(&mut Rng) -> f64) -> Table {
    (0..N).map(|_| (0..N).map(|_| entry(random)).collect()).collect()
}

/// A regular basis is an eigenvector of the ring.
fn random_dual(is_regular: bool, random: &mut Rng) -> SchemeDual {
    let most = [0, 9, 1 << 20, i32::MAX][random.usize(..4)];
    let height = random.i32(1..1 << 30);
    let mut factor_entry = || random.i32(most - most / 4..=most) * [-1, 1][random.usize(..2)];
    let factor = (0..N).map(|_| (0..4).map(|_| factor_entry()).collect()).collect();
    let sign = |place: usize| [height, -height][place % 2];
    let basis = (0..N)
        .map(|place| vec![if is_regular { sign(place) } else { random.i32(-height..height) }]);
    SchemeDual {
        blocks: vec![SchemeBlock { factor, basis: basis.collect() }],
        classes: (0..N).map(|a| (0..a).map(|b| class(a, b) as u32).collect()).collect(),
        row_sums: (0..N).map(|_| (0..3).map(|_| random.i64(-40..40)).collect()).collect(),
        ..SchemeDual::default()
    }
}

/// Each two items take their best two places. `cost` is `None` where they may not.
fn sum_over_pairs(
    dual: &SchemeDual,
    cost: impl Fn([usize; 2], [usize; 2]) -> Option<Exact>,
) -> Exact {
    let SchemeBlock { factor, basis } = &dual.blocks[0];
    let charge = |u, v, a, b| entry(factor, u, v) * entry(basis, a, b) / Exact::from(1u64 << 60);
    let mut total = Exact::ZERO;
    for u in 0..N {
        total += Exact::from(
            (0..3).map(|class| dual.row_sums[u][class] * VALENCIES[class]).sum::<i64>(),
        );
        total -= (0..N).map(|a| charge(u, u, a, a)).max().unwrap();
        for v in 0..u {
            let at_places = |(a, b)| {
                let moved = dual.row_sums[u][class(a, b)] + dual.row_sums[v][class(a, b)];
                Some(
                    cost([u, v], [a, b])?
                        - Exact::from(moved)
                        - Exact::from(2) * charge(u, v, a, b),
                )
            };
            total += pairs().filter_map(at_places).min().unwrap();
        }
    }
    total
}

/// What the rounding of a regular dual may cost, in units.
fn rounding(dual: &SchemeDual) -> Exact {
    let largest = (0..N).map(|u| entry(&dual.blocks[0].factor, u, u)).max().unwrap();
    largest / Exact::from(1u64 << 33) + Exact::from(N * N)
}

#[test]
fn a_bound_on_assignments_is_never_above_the_plain_sum() {
    for_random(80, |random| {
        let is_regular = random.bool();
        let mut whole = || random_table(random, |random| f64::from(random.i8(-9..10)));
        let flows = whole();
        let linear = whole();
        let mut distances = whole();
        if is_regular {
            for (a, b) in pairs() {
                distances[a][b] = [3.0, -2.0, 5.0][class(a, b)] + f64::from(a < b);
            }
        }
        let pins = &[(1, 4), (3, 2)][..random.usize(..3)];
        let dual = SchemeDual { inverse: random.bool(), ..random_dual(is_regular, random) };
        let potentials = Vec::from_iter((0..N).map(|_| random.i64(-40..40)));

        let mut qap = if dual.inverse {
            let turned = table(N, |place, item| linear[item][place]);
            Qap::new(N, distances.concat(), flows.concat())
                .unwrap()
                .with_linear(turned.concat())
                .unwrap()
        } else {
            Qap::new(N, flows.concat(), distances.concat())
                .unwrap()
                .with_linear(linear.concat())
                .unwrap()
        };
        for &(item, place) in pins {
            qap = if dual.inverse { qap.with_pin(place, item) } else { qap.with_pin(item, place) }
                .unwrap();
        }

        let units = |cost: f64| exactly(8.0 * cost);
        let pin = |item: usize| pins.iter().find(|pin| pin.0 == item).map(|pin| pin.1);
        let mut plain = sum_over_pairs(&dual, |[u, v], [a, b]| {
            let is_allowed = pin(u).zip(pin(v)).is_none_or(|(x, y)| class(x, y) == class(a, b));
            is_allowed.then(|| units(flows[u][v] * distances[a][b] + flows[v][u] * distances[b][a]))
        });
        for item in 0..N {
            let places =
                (0..N).filter(|&place| pins.iter().all(|pin| (pin.0 == item) == (pin.1 == place)));
            let single = |a: usize| {
                units(flows[item][item] * distances[a][a] + linear[item][a])
                    - Exact::from(potentials[a])
            };
            plain += places.map(single).min().unwrap() + Exact::from(potentials[item]);
        }
        let slack = rounding(&dual);
        let multipliers =
            Multipliers { shift: 3, potentials, scheme: Some(dual), ..Multipliers::default() };
        let found =
            derive_for_qap(&qap, Method::Scheme, &multipliers).unwrap().exact * Exact::from(8);
        assert!(found <= plain && (!is_regular || found >= plain - slack));
    });
}

#[test]
fn a_bound_within_cuts_is_never_above_the_plain_sum_of_the_decimals() {
    let mut infeasible = 0;
    for_random(80, |random| {
        let mut tenths = || {
            Vec::from_iter(
                (0..3).map(|_| random_table(random, |random| f64::from(random.i8(-9..10)) / 10.0)),
            )
        };
        let costs = tenths();
        let coefficients = tenths();
        let right_side = [0.1, -0.7, 90.1][random.usize(..3)];
        let flat = |tables: &[Table]| Vec::from_iter(tables.iter().map(|table| table.concat()));
        let problem = SchemeProblem::on_cycle(N, flat(&costs))
            .unwrap()
            .with_cut(&flat(&coefficients), right_side)
            .unwrap();

        let shift = [4, 50, 70][random.usize(..3)];
        let multiplier = random.u64(..1 << 53) >> random.u32(..54);
        let dual = SchemeDual { cuts: vec![multiplier], ..random_dual(true, random) };
        let scale = exactly(2f64.powi(shift));
        let pairs = sum_over_pairs(&dual, |[u, v], [a, b]| {
            let both = |tables: &[Table]| {
                sum([(u, v), (v, u)].into_iter().map(|(u, v)| value(tables[class(a, b)][u][v])))
            };
            Some(both(&costs) * &scale - both(&coefficients) * Exact::from(multiplier))
        });
        let plain = pairs + value(right_side) * Exact::from(multiplier);
        let slack = rounding(&dual) + Exact::from(1000) + &scale / Exact::from(1u64 << 45);

        let multipliers = Multipliers { shift, scheme: Some(dual), ..Multipliers::default() };
        let bound = derive_in_scheme(&problem, &Proof::<(), ()>::InScheme(multipliers)).unwrap();
        let found = &bound.exact * scale;
        assert!(found <= plain && found >= plain - slack);
        assert_eq!(bound.proves_infeasible(), bound.value > 0.9 * 36.0, "{bound:?}");
        infeasible += usize::from(bound.proves_infeasible());
    });
    assert!(infeasible > 0);
}

#[test]
fn a_bound_of_sorted_rows_is_exact_for_small_and_for_large_integers() {
    for_random(30, |random| {
        let n = 11;
        let bits = random.u32(20..32);
        let mut matrix = || {
            Vec::from_iter((0..n * n).map(|at| {
                if at % (n + 1) == 0 { 0 } else { random.i64(1 << (bits - 1)..1 << bits) }
            }))
        };
        let flows = matrix();
        let distances = matrix();
        let sorted_row = |matrix: &[i64], row: usize| {
            let mut entries = matrix[row * n..][..n].to_vec();
            entries.sort_unstable();
            entries.split_off(1)
        };
        let least_at = |item: usize, place: usize| -> i128 {
            let pairs = sorted_row(&flows, item)
                .into_iter()
                .zip(sorted_row(&distances, place).into_iter().rev());
            pairs.map(|(flow, distance)| i128::from(flow) * i128::from(distance)).sum()
        };
        let plain: i128 =
            (0..n).map(|item| (0..n).map(|place| least_at(item, place)).min().unwrap()).sum();

        let [a, b] =
            [&flows, &distances].map(|matrix| matrix.iter().map(|&entry| entry as f64).collect());
        let multipliers = Multipliers { potentials: vec![0; n], ..Multipliers::default() };
        let bound =
            derive_for_qap(&Qap::new(n, a, b).unwrap(), Method::GilmoreLawler, &multipliers);
        assert_eq!(bound.unwrap().exact, Exact::from(plain));
    });
}

#[test]
fn a_problem_has_a_class_for_each_distance_and_a_ceiling_above_all_costs() {
    let distances =
        table(N, |a, b| if a == b { 0.0 } else { 1e-9 + 1e-12 * class(a, b) as f64 }).concat();
    for (cost, ceiling) in [(-0.5, 18.0), (0.0, 36.0)] {
        let problem = SchemeProblem::new(N, &distances, vec![vec![cost; N * N]; 3]).unwrap();
        assert_eq!(
            (problem.classes.of(0, 5), problem.classes.of(1, 4), problem.ceiling()),
            (0, 2, ceiling)
        );
    }
}
