//! The bounds on assignments that multipliers give, in units of their grid.

use super::certificate::Lift;
use super::gram::Gram;
use super::grid::{Grid, add};
use super::pairs::ANY_COST;
use crate::error::{Result, ensure};
use crate::instance::Qap;

const MAX_LIFTED_ITEMS: usize = 256;

/// A bound on Σ_i single(i, p(i)) + Σ_{i<j} pair(i, p(i), j, p(j)) over the permutations p.
/// A cost of `None` marks a choice that is not allowed.
///
/// The multipliers move cost between singles and pairs without changing any permutation's total,
/// and ‖Gᵀx‖² ≥ 0 is taken off. Then every item, and every pair of items, picks its best places.
pub(super) fn lifted_bound(
    m: usize,
    lift: &Lift,
    single: impl Fn(usize, usize) -> Result<Option<i128>>,
    pair: impl Fn(usize, usize, usize, usize) -> Result<Option<i128>>,
) -> Result<i128> {
    ensure!(m <= MAX_LIFTED_ITEMS, Rejected, "a lifted certificate is limited to {MAX_LIFTED_ITEMS} items");
    let z = Gram::new(&lift.factor, m * m, "the lift's factor")?;
    for rows in [&lift.items, &lift.places] {
        let fits = rows.len() == m * m && rows.iter().all(|row| row.len() == m);
        ensure!(fits, Rejected, "the lift's multipliers are not {} rows of {m}", m * m);
    }
    let moved = |from: usize, j: usize, b: usize| i128::from(lift.items[from][j]) + i128::from(lift.places[from][b]);

    let mut total = 0;
    for i in 0..m {
        let mut least = ANY_COST;
        for a in 0..m {
            let ia = i * m + a;
            let received = (0..m).map(|k| moved(ia, k, k)).sum::<i128>() - moved(ia, i, a);
            if let Some(cost) = single(i, a)? {
                least = least.min(cost + received - z.entry(ia, ia));
            }
        }
        total = add(total, least)?;
        for j in i + 1..m {
            let mut least = ANY_COST;
            for (a, b) in (0..m).flat_map(|a| (0..m).map(move |b| (a, b))).filter(|(a, b)| a != b) {
                let (ia, jb) = (i * m + a, j * m + b);
                if let Some(cost) = pair(i, a, j, b)? {
                    least = least.min(cost - moved(ia, j, b) - moved(jb, i, a) - 2 * z.entry(ia, jb));
                }
            }
            total = add(total, least)?;
        }
    }
    Ok(total)
}

fn single_cost(qap: &Qap, grid: Grid, i: usize, a: usize) -> Result<i128> {
    let n = qap.size();
    Ok(grid.product(qap.a[i * n + i], qap.b[a * n + a])? + grid.weight(qap.linear[i * n + a])?)
}

pub(super) fn qap_bound(qap: &Qap, grid: Grid, lift: &Lift) -> Result<i128> {
    let n = qap.size();
    let one_way = |i: usize, a: usize, j: usize, b: usize| grid.product(qap.a[i * n + j], qap.b[a * n + b]);
    let pair = |i, a, j, b| Ok(Some(one_way(i, a, j, b)? + one_way(j, b, i, a)?));
    lifted_bound(n, lift, |i, a| single_cost(qap, grid, i, a).map(Some), pair)
}

/// Item i at place a costs at least the product of their rows sorted in opposite orders, and a
/// potential on each place bounds the assignment problem with these costs.
pub(super) fn gilmore_lawler_bound(qap: &Qap, grid: Grid, potentials: &[i64]) -> Result<i128> {
    let n = qap.size();
    ensure!(potentials.len() == n, Rejected, "it has {} potentials for {n} places", potentials.len());
    let (rows_of_a, rows_of_b) = qap.sorted_rows();
    let mut total = potentials.iter().copied().map(i128::from).sum();
    for i in 0..n {
        let mut least = i128::MAX;
        for a in 0..n {
            let mut cost = single_cost(qap, grid, i, a)? - i128::from(potentials[a]);
            for (&x, &y) in rows_of_a[i].iter().zip(&rows_of_b[a]) {
                cost = add(cost, grid.product(x, y)?)?;
            }
            least = least.min(cost);
        }
        total = add(total, least)?;
    }
    Ok(total)
}
