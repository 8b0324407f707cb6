//! Each kernel against its scalar form, on every instruction set that this machine has.

use std::cell::Cell;

use fastrand::Rng;
use pulp::Arch;

use super::lanes::Lanes;
use super::simd::{Real, combine, dot, squared_distance};
use super::{Dense, Eigen, Jacobi, Packing, Short, Simplices, Subspace, Team, multiply, pairs};

thread_local!(static CHOSEN: Cell<Option<Arch>> = const { Cell::new(None) });

pub fn instruction_set() -> Arch {
    CHOSEN.get().unwrap_or_default()
}

/// The scalar one comes first.
pub fn on_each_instruction_set(mut test: impl FnMut()) {
    #[cfg(target_arch = "x86_64")]
    let vector = [pulp::x86::V3::try_new().map(Arch::V3), pulp::x86::V4::try_new().map(Arch::V4)];
    #[cfg(not(target_arch = "x86_64"))]
    let vector = [Some(Arch::new())];
    for set in [Arch::Scalar].into_iter().chain(vector.into_iter().flatten()) {
        println!("{}", format!("{set:?}").split('(').next().unwrap_or_default());
        CHOSEN.set(Some(set));
        test();
    }
    CHOSEN.set(None);
}

/// Runs a test, which is generic in the precision, in both of them on each instruction set.
macro_rules! everywhere {
    ($test:ident) => {
        $crate::kernels::tests::on_each_instruction_set(|| {
            $test::<f32>();
            $test::<f64>();
        })
    };
}
pub(crate) use everywhere;

#[track_caller]
fn assert_near<T: Real>(found: T, expected: f64, size: f64) {
    assert!(
        (found.wide() - expected).abs() <= 40.0 * size * T::ROUNDING,
        "{found:?}, not {expected}"
    );
}

/// Small integers, whose sums and products are exact.
fn entry(seed: usize, i: usize, j: usize) -> f64 {
    ((seed * 5 + i * 7 + j * j * 3 + i * j) % 11) as f64 - 5.0
}

const SYMMETRIC: [fn(usize, usize) -> f64; 7] = [
    |i, j| ((i * j * 7 + i + j) as f64).sin(),
    |_, _| 0.0,
    |_, _| 1.0,
    |i, j| f64::from(i.abs_diff(j) == 1),
    |i, j| 0.3f64.powi((i + j) as i32),
    |i, j| f64::from(i == j) + 1e-6 * f64::from(i.abs_diff(j) == 1),
    |i, j| f64::from(i == j) * (i % 3) as f64 + 1e-14 * ((i * j) as f64).cos(),
];

fn cells(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |i| (0..columns).map(move |j| (i, j)))
}

#[test]
fn vectors() {
    fn test<T: Real>() {
        for len in [16, 48, 512, 1040] {
            let [a, b] =
                [0, 1].map(|seed| Vec::from_iter((0..len).map(|at| T::of(entry(seed, at, seed)))));
            let both = || a.iter().zip(&b).map(|(x, y)| (x.wide(), y.wide()));
            assert_eq!(dot(&a, &b), both().map(|(x, y)| x * y).sum::<f64>());
            assert_eq!(squared_distance(&a, &b), both().map(|(x, y)| (x - y).powi(2)).sum::<f64>());
            let mut out = vec![T::ONE; len];
            combine(&mut out, 2.0, &a, -0.5, &b);
            assert!(
                out.iter().zip(both()).all(|(found, (x, y))| found.wide() == 2.0 * x - 0.5 * y)
            );
        }
    }
    everywhere!(test);
}

#[test]
fn products_of_every_tile_shape() {
    fn test<T: Real>() {
        for (packs, columns) in cells(7, 20) {
            let rows = 16 * (packs + 1);
            let depth = (3 * packs + columns) % 7;
            let adds = packs % 2 == 0;
            let lhs = Dense::<T>::from_fn(rows, depth, |i, k| entry(0, i, k));
            let rhs = Dense::<T>::from_fn(columns, depth, |j, k| entry(1, j, k));
            let mut out = Dense::from_fn(rows, columns, |_, _| 1.0);
            multiply(
                out.view_mut(),
                adds,
                lhs.view(),
                rhs.view().subrows(0, columns).transpose(),
                Team::ALONE,
            );
            for (i, j) in cells(rows, columns) {
                let sum: f64 = (0..depth).map(|k| entry(0, i, k) * entry(1, j, k)).sum();
                assert_eq!(out.column(j)[i].wide(), sum + f64::from(adds));
            }
        }
    }
    everywhere!(test);
}

#[test]
fn short_products_have_three_digits() {
    on_each_instruction_set(|| {
        for (rows, columns, depth) in [(1, 1, 1), (16, 5, 2), (37, 50, 9), (350, 21, 401)] {
            let size = |i: usize| 10f64.powi(i as i32 % 7 - 3);
            let [left, right] = [(0, rows), (1, columns)].map(|(seed, rows)| {
                let dense = Dense::<f32>::from_fn(rows, depth, |i, k| size(i) * entry(seed, i, k));
                let mut short = Short::default();
                short.assign(dense.values(), dense.stride());
                short
            });
            let mut out = Dense::<f32>::from_fn(rows, columns, |i, j| size(i) * size(j));
            left.add_product(&right, &mut out, Team::ALONE);
            for (i, j) in cells(rows, columns) {
                let sum: f64 = (0..depth).map(|k| entry(0, i, k) * entry(1, j, k)).sum();
                let found = f64::from(out.column(j)[i]) / size(i) / size(j);
                assert!(
                    (found - sum - 1.0).abs() <= 1e-3 * 10.0 * depth as f64,
                    "{found}, not {sum} + 1"
                );
            }
        }
    });
}

#[test]
fn packing() {
    fn test<T: Real>() {
        for n in 1..36 {
            let packing = Packing(n);
            let entry = |u: usize, v: usize| (1 + 100 * u + v) as f64;
            let mut matrix = Dense::<T>::from_fn(n, n, entry);
            let mut packed = vec![T::ONE; packing.len()];
            packing.pack_with_transpose(&mut matrix, &mut packed);
            assert_eq!(packed.iter().filter(|value| value.wide() != 0.0).count(), n * (n + 1) / 2);
            assert!(
                pairs(n)
                    .zip(&packed)
                    .all(|((u, v), found)| found.wide() == entry(u, v) + entry(v, u))
            );
            packing.unpack(&packed, &mut matrix);
            for (u, v) in cells(n, n) {
                assert_near(matrix.column(v)[u], entry(u, v) + entry(v, u), 1e3)
            }
        }
    }
    everywhere!(test);
}

#[test]
fn eigendecompositions() {
    fn test<T: Real>() {
        for (n, plain) in
            [1, 2, 3, 15, 16, 17, 50, 96, 131].map(|n| (n, false)).into_iter().chain([(17, true)])
        {
            for entry in SYMMETRIC {
                let mut eigen = Eigen::<T>::new(n, n, plain, Team::ALONE);
                eigen.decompose(&mut Dense::from_fn(n, n, entry), &Subspace::whole(n));
                let q = |i: usize, k: usize| eigen.vectors.column(k)[i].wide();
                for (i, j) in cells(n, n) {
                    assert_near(
                        T::of((0..n).map(|k| q(i, k) * eigen.values[k] * q(j, k)).sum()),
                        entry(i, j),
                        n as f64,
                    );
                    assert_near(
                        T::of((0..n).map(|k| q(k, i) * q(k, j)).sum()),
                        f64::from(i == j),
                        n as f64,
                    );
                }
            }
        }
    }
    everywhere!(test);
}

#[test]
fn simplices() {
    fn test<T: Real>() {
        let mut random = Rng::with_seed(3);
        let gains = [0.5, 1.0, 2.0, 1.0, 0.25];
        let rows = 27;
        let total = |row: usize| 0.5 + (row % 4) as f64;
        let cost = |row: usize, k: usize| {
            if row % 5 == k { f64::INFINITY } else { (row * k % 3) as f64 / total(row) }
        };
        let tile = &mut Simplices::<T>::tiles(rows, 5, |row, k| cost(row, k) * total(row))[0];
        tile.stretch(&Vec::from_iter((0..rows).map(|row| T::of(total(row)))));
        for spread in [0.0, 1.0, 100.0, 0.01] {
            let scores: Vec<[f64; 5]> =
                (0..rows).map(|_| gains.map(|_| spread * random.f64())).collect();
            for (row, k) in cells(rows, 5) {
                tile.choice_mut(k)[row] = T::of(scores[row][k]);
            }
            let least = |row| {
                total(row) * (0..5).map(|k| cost(row, k) - scores[row][k]).fold(f64::MAX, f64::min)
            };
            assert_near(T::of(tile.least()), (0..rows).map(least).sum(), 100.0 * (1.0 + spread));

            tile.project(0.3, &gains.map(T::of));
            let mut paid = 0.0;
            for row in 0..rows {
                let p = |k: usize, level: f64| {
                    gains[k] * (scores[row][k] - 0.3 * cost(row, k) - level).max(0.0)
                };
                let mut low = -1e3;
                let mut high = 1e3;
                for _ in 0..80 {
                    let middle = f64::midpoint(low, high);
                    if (0..5).map(|k| p(k, middle)).sum::<f64>() > total(row) {
                        low = middle
                    } else {
                        high = middle
                    }
                }
                for k in 0..5 {
                    assert_near(tile.choice(k)[row], p(k, low), 1.0 + spread);
                }
                paid +=
                    (0..5).filter(|&k| k != row % 5).map(|k| p(k, low) * cost(row, k)).sum::<f64>();
            }
            assert_near(T::of(tile.cost()), paid, 100.0 * (1.0 + spread));
        }
    }
    everywhere!(test);
}

fn lanes<T: Real>(
    rows: usize,
    columns: usize,
    entry: impl Fn(usize, usize, usize) -> f64,
) -> Lanes<T> {
    let mut matrices = Lanes::zeros(rows, columns);
    for ((i, j), lane) in cells(rows, columns)
        .flat_map(|cell| (0..super::lanes::width::<T>()).map(move |lane| (cell, lane)))
    {
        let at = matrices.at(i, j) + lane;
        matrices.values[at] = T::of(entry(lane, i, j));
    }
    matrices
}

#[test]
fn products_in_lanes() {
    fn test<T: Real>() {
        for (rows, columns) in cells(9, 12) {
            let depth = (rows + columns) % 5;
            let adds = rows % 2 == 0;
            let lhs = lanes::<T>(rows, depth, entry);
            let rhs = lanes(columns, depth, |lane, j, k| entry(lane + 1, j, k));
            let mut out = lanes(rows, columns, |_, _, _| 1.0);
            out.multiply(adds, lhs.view(rows, 0..depth), rhs.view(columns, 0..depth).transposed());
            let sum = |lane, i, j| {
                (0..depth).map(|k| entry(lane, i, k) * entry(lane + 1, j, k)).sum::<f64>()
            };
            assert_eq!(
                out.values[..],
                lanes(rows, columns, |lane, i, j| sum(lane, i, j) + f64::from(adds)).values[..]
            );
        }
    }
    everywhere!(test);
}

#[test]
fn packing_in_lanes() {
    fn test<T: Real>() {
        for (n, last) in cells(12, super::lanes::width::<T>()).map(|(n, last)| (n + 1, last)) {
            let packing = Packing(n);
            let len = Packing(n).len();
            let mut vectors =
                Vec::from_iter(cells(last + 1, len).map(|(lane, at)| T::of(entry(lane, at, 1))));
            let mut packed = Lanes::zeros(len, 1);
            let mut matrices = Lanes::zeros(n, n);
            packed.gather(&vectors);
            matrices.unpack(&packed);
            lanes(n, n, entry)
                .pack_with_transpose(&lanes(1, 2, |lane, _, k| (lane + k) as f64), &mut packed);
            packed.scatter(&mut vectors);
            for (lane, (u, v)) in
                (0..=last).flat_map(|lane| cells(n, n).map(move |cell| (lane, cell)))
            {
                let (at, factor) = packing.locate(u, v);
                let keep = lane as f64;
                assert_near(
                    matrices.values[matrices.at(u, v) + lane],
                    entry(lane, at, 1) / factor,
                    10.0,
                );
                let added = (keep + 1.0) * factor * (entry(lane, u, v) + entry(lane, v, u));
                assert_near(vectors[lane * len + at], keep * entry(lane, at, 1) + added, 100.0);
            }
        }
    }
    everywhere!(test);
}

#[test]
fn rotations_in_lanes_part_the_signs() {
    fn test<T: Real>() {
        for (n, first) in
            [1, 2, 3, 8, 17].into_iter().flat_map(|n| (0..7).map(move |first| (n, first)))
        {
            let entry = |lane: usize, i, j| SYMMETRIC[(first + lane) % 7](i, j);
            let mut jacobi = Jacobi::<T>::new(n);
            jacobi.start(n, |i, j| T::of(f64::from(i == j)));
            jacobi.diagonalise(&lanes(n, n, entry), &mut Lanes::zeros(n, n));
            let Jacobi { vectors, spectrum, .. } = &jacobi;
            for (lane, (j, k)) in
                (0..vectors.width).flat_map(|lane| cells(n, n).map(move |cell| (lane, cell)))
            {
                let q = |i: usize, k: usize| vectors.values[vectors.at(i, k) + lane].wide();
                let value = |k: usize| spectrum.values[spectrum.at(0, k) + lane].wide();
                assert_near(
                    T::of((0..n).map(|i| q(i, j) * q(i, k)).sum()),
                    f64::from(j == k),
                    n as f64,
                );
                let turned: f64 =
                    cells(n, n).map(|(u, v)| q(u, j) * entry(lane, u, v) * q(v, k)).sum();
                let small = 2.0 * n as f64 * T::ROUNDING.powf(2.0 / 3.0);
                let allowed = if j == k {
                    small
                } else {
                    small + 0.04 * (value(j) * value(k)).max(0.0).sqrt()
                };
                assert!(
                    (turned - f64::from(j == k) * value(j)).abs() <= allowed,
                    "{turned} at {j}, {k} of {n}"
                );
            }
        }
    }
    everywhere!(test);
}
