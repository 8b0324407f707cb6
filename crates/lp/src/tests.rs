//! The factors against the basis that they stand for, and solutions against duality.

use crate::triangle::Fill;
use fastrand::Rng;
use tourbound_control::Budget;

use crate::factor::Elimination;
use crate::inverse::Inverse;
use crate::sparse::ScatteredVector;
use crate::{ConstraintMatrix, Lp, LpIndex, LpStatus, SolveLimits, SparseVector};

fn sparse(dense: &[f32]) -> Vec<(u32, f32)> {
    (0..).zip(dense.iter().copied()).filter(|entry| entry.1 != 0.0).collect()
}

/// About a fifth of the entries are not zero.
fn random_entries(len: usize, random: &mut Rng) -> Vec<f32> {
    (0..len).map(|_| f32::from(random.i8(-1..3) * random.i8(0..5) / 4)).collect()
}

fn matrix_of(columns: &[Vec<f32>]) -> ConstraintMatrix {
    let mut matrix = ConstraintMatrix::default();
    for column in columns {
        matrix.columns.push(sparse(column));
    }
    matrix.rows = matrix.columns.transposed(columns[0].len());
    matrix
}

/// The column of a variable, which may be a slack.
fn column_of(columns: &[Vec<f32>], variable: usize) -> Vec<f64> {
    match columns.get(variable) {
        Some(column) => column.iter().copied().map(f64::from).collect(),
        None => {
            (0..columns[0].len()).map(|row| -f64::from(row == variable - columns.len())).collect()
        }
    }
}

fn factored(columns: &[Vec<f32>], basics: &[usize]) -> (Inverse, Vec<Option<usize>>) {
    let inverse = Inverse::new(Elimination::default().factor(&matrix_of(columns), basics));
    let slots = inverse.factors.pivots.iter().map(|pivot| Some(pivot.variable as usize)).collect();
    (inverse, slots)
}

fn zeros() -> ScatteredVector<1> {
    let mut vector = ScatteredVector::default();
    vector.resize(256);
    vector
}

/// L⁻¹a, and B⁻¹a by slot.
fn ftran(inverse: &Inverse, column: &[f64], fill: Fill) -> (Vec<(u32, f64)>, Vec<f64>) {
    let mut x = zeros();
    for (&slot, &value) in inverse.factors.slot_of_row.iter().zip(column) {
        *x.at(slot as usize) = [value];
    }
    inverse.ftran_lower(&mut x, fill);
    let spike = x.first_lane();
    inverse.ftran_upper(&mut x, fill);
    (spike, x.values.into_flattened())
}

/// U⁻ᵀe, and B⁻ᵀe by row.
fn btran(inverse: &Inverse, slot: usize, fill: Fill) -> (Vec<(u32, f64)>, Vec<f64>) {
    let mut y = zeros();
    *y.at(slot) = [1.0];
    inverse.btran_upper(&mut y, fill);
    let partial = y.first_lane();
    inverse.btran_lower(&mut y, fill);
    (partial, inverse.factors.slot_of_row.iter().map(|&slot| y.values[slot as usize][0]).collect())
}

/// B⁻¹B is the identity, by columns and by rows.
/// `slots` has the variable in each slot that is not retired.
fn assert_inverts(inverse: &Inverse, columns: &[Vec<f32>], slots: &[Option<usize>]) {
    for fill in [Fill::Sparse, Fill::Dense] {
        assert_inverts_with(inverse, columns, slots, fill);
    }
}

fn assert_inverts_with(
    inverse: &Inverse,
    columns: &[Vec<f32>],
    slots: &[Option<usize>],
    fill: Fill,
) {
    let live = || {
        slots
            .iter()
            .enumerate()
            .filter_map(|(slot, variable)| Some((slot, column_of(columns, (*variable)?))))
    };
    assert_eq!(live().count(), columns[0].len());
    let rows: Vec<Vec<f64>> = live().map(|(slot, _)| btran(inverse, slot, fill).1).collect();
    for (slot, column) in live() {
        let solved = ftran(inverse, &column, fill).1;
        for ((other, _), row) in live().zip(&rows) {
            let product: f64 = row.iter().zip(&column).map(|(y, a)| y * a).sum();
            assert!((solved[other] - f64::from(other == slot)).abs() < 1e-7);
            assert!((product - f64::from(other == slot)).abs() < 1e-7);
        }
    }
}

#[test]
fn the_factors_multiply_back_to_the_basis() {
    let mut random = Rng::with_seed(1);
    for _ in 0..200 {
        let height = random.usize(1..40);
        let columns: Vec<Vec<f32>> =
            (0..height).map(|_| random_entries(height, &mut random)).collect();
        let basics: Vec<usize> =
            (0..height).map(|at| if random.u8(..5) == 0 { height + at } else { at }).collect();
        let (inverse, slots) = factored(&columns, &basics);
        let factors = &inverse.factors;
        for (slot, pivot) in factors.pivots.iter().enumerate() {
            // Both triangles are stored with their signs reversed, and L has a unit diagonal.
            let above = factors
                .upper_columns
                .vectors
                .vector(slot)
                .iter()
                .map(|&(at, value)| (at as usize, -value));
            let mut product = vec![0.0; height];
            for (at, value) in above.chain([(slot, pivot.value)]) {
                product[at] += value;
                for &(below, multiple) in factors.lower_columns.vectors.vector(at) {
                    product[below as usize] -= multiple * value;
                }
            }
            for (row, entry) in column_of(&columns, pivot.variable as usize).into_iter().enumerate()
            {
                assert!((product[factors.slot_of_row[row] as usize] - entry).abs() < 1e-8);
            }
        }
        assert_inverts(&inverse, &columns, &slots);
    }
}

#[test]
fn updated_factors_solve_as_fresh_ones_do() {
    let mut random = Rng::with_seed(2);
    let mut updates = 0;
    for _ in 0..60 {
        let height = random.usize(2..25);
        let columns: Vec<Vec<f32>> =
            (0..3 * height).map(|_| random_entries(height, &mut random)).collect();
        let (mut inverse, mut slots) = factored(&columns, &Vec::from_iter(0..height));
        for entering in height..3 * height {
            let fill = if random.bool() { Fill::Sparse } else { Fill::Dense };
            let (spike, solved) = ftran(&inverse, &column_of(&columns, entering), fill);
            let Some(slot) = random
                .choice(Vec::from_iter((0..slots.len()).filter(|&at| solved[at].abs() > 0.3)))
            else {
                continue;
            };
            inverse.replace(slot, &btran(&inverse, slot, fill).0, &spike, solved[slot]);
            slots[slot] = None;
            slots.push(Some(entering));
            updates += 1;
        }
        assert_inverts(&inverse, &columns, &slots);

        let (fresh, fresh_slots) =
            factored(&columns, &Vec::from_iter(slots.iter().flatten().copied()));
        let side: Vec<f64> = (0..height).map(|_| random.f64()).collect();
        let by_updates = ftran(&inverse, &side, Fill::Dense).1;
        let afresh = ftran(&fresh, &side, Fill::Sparse).1;
        for (slot, variable) in fresh_slots.iter().enumerate() {
            let twin = slots.iter().position(|other| other == variable).unwrap();
            assert!((by_updates[twin] - afresh[slot]).abs() < 1e-6);
        }
    }
    assert!(updates > 1000);
}

#[test]
fn a_singular_basis_is_repaired_with_slacks() {
    // The third column is the sum of the first two, the fourth is empty,
    // and nothing reaches the last row.
    let columns =
        [[1.0, 1.0, 0.0, 0.0], [0.0, 1.0, 1.0, 0.0], [1.0, 2.0, 1.0, 0.0], [0.0; 4]].map(Vec::from);
    let (inverse, slots) = factored(&columns, &[0, 1, 2, 3]);
    assert_eq!(slots.iter().flatten().filter(|&&variable| variable < 3).count(), 2);
    assert!(slots.contains(&Some(7)) && !slots.contains(&Some(3)));
    assert_inverts(&inverse, &columns, &slots);
}

/// A programme with columns from 0 to 1, written out in full.
#[derive(Default)]
struct DenseLp {
    costs: Vec<f64>,
    rows: Vec<(Vec<f32>, [f64; 2])>,
}

impl DenseLp {
    fn add_columns(&mut self, count: usize, lp: &mut Lp, random: &mut Rng) {
        for _ in 0..count {
            let entries = random_entries(self.rows.len(), random);
            for (row, &entry) in self.rows.iter_mut().zip(&entries) {
                row.0.push(entry);
            }
            let cost = f64::from(random.i32(-3..4));
            self.costs.push(cost);
            let column = SparseVector { lower: 0.0, upper: 1.0, entries: sparse(&entries) };
            lp.add_columns([(column, cost, random.u64(..))].into_iter());
        }
    }

    fn add_rows(&mut self, count: usize, lp: &mut Lp, random: &mut Rng) {
        for _ in 0..count {
            let row = random_entries(self.costs.len(), random);
            let lower =
                f64::from(row.iter().sum::<f32>() / 2.0) + f64::from(random.i8(-4..3)) / 4.0;
            let upper = lower + [0.0, 1.0, 50.0][random.usize(..3)];
            lp.add_row(SparseVector { lower, upper, entries: sparse(&row) });
            self.rows.push((row, [lower, upper]));
        }
    }

    /// Drops about one row and one column in ten, basic or not.
    fn thin_out(&mut self, lp: &mut Lp, random: &mut Rng) {
        fn retain<T>(list: &mut Vec<T>, keep: &[bool]) {
            let mut keep = keep.iter();
            list.retain(|_| *keep.next().unwrap());
        }
        let [rows, columns] = [self.rows.len(), self.costs.len()]
            .map(|len| Vec::from_iter((0..len).map(|_| random.u8(..10) > 0)));
        lp.retain_rows(&rows);
        lp.retain_columns(&columns);
        retain(&mut self.rows, &rows);
        retain(&mut self.costs, &columns);
        for row in &mut self.rows {
            retain(&mut row.0, &columns);
        }
    }

    fn built_anew(&self) -> Lp {
        let mut lp = Lp::default();
        let column = || SparseVector { lower: 0.0, upper: 1.0, entries: Vec::new() };
        lp.add_columns(self.costs.iter().zip(0..).map(|(&cost, key)| (column(), cost, key)));
        for (row, [lower, upper]) in &self.rows {
            lp.add_row(SparseVector { lower: *lower, upper: *upper, entries: sparse(row) });
        }
        lp
    }

    /// The optimum, if there is one.
    /// By duality, a feasible point and multipliers of equal value are both optimal.
    fn proved_optimum(&self, lp: &mut Lp) -> Option<f64> {
        let limits = SolveLimits { cutoff: 1e4, pivots: 10_000, budget: &Budget::unlimited() };
        let is_solved =
            lp.solve(&limits) == LpStatus::Optimal && lp.polish(&limits) == LpStatus::Optimal;
        let priced = || self.rows.iter().zip(lp.duals());
        let reduced = |at: usize| {
            self.costs[at] - priced().map(|(row, y)| f64::from(row.0[at]) * y).sum::<f64>()
        };
        let proved = priced().map(|(row, y)| f64::min(y * row.1[0], y * row.1[1])).sum::<f64>()
            + (0..self.costs.len()).map(|at| reduced(at).min(0.0)).sum::<f64>();
        if !is_solved {
            assert!(proved >= limits.cutoff - 1e-3);
            return None;
        }
        let x: Vec<f64> = (0..self.costs.len()).map(|at| lp.value(LpIndex::Column(at))).collect();
        assert!(x.iter().all(|x| (-1e-7..1.0 + 1e-7).contains(x)));
        for (row, [lower, upper]) in &self.rows {
            let activity: f64 = row.iter().zip(&x).map(|(&a, x)| f64::from(a) * x).sum();
            assert!((lower - 1e-6..upper + 1e-6).contains(&activity));
        }
        assert!((self.costs.iter().zip(&x).map(|(c, x)| c * x).sum::<f64>() - proved).abs() < 1e-6);
        Some(proved)
    }
}

#[test]
fn an_lp_edited_as_a_cutting_loop_edits_it_equals_one_built_anew() {
    let mut random = Rng::with_seed(3);
    let mut endings = [0, 0];
    for _ in 0..600 {
        let mut dense = DenseLp::default();
        let mut lp = Lp::default();
        let width = random.usize(2..150);
        dense.add_columns(width, &mut lp, &mut random);
        for _ in 0..5 {
            dense.add_rows(random.usize(1..=width / 4 + 1), &mut lp, &mut random);
            let edited = dense.proved_optimum(&mut lp);
            let anew = dense.proved_optimum(&mut dense.built_anew());
            assert_eq!(edited.is_some(), anew.is_some());
            endings[usize::from(edited.is_some())] += 1;
            let Some((edited, anew)) = edited.zip(anew) else { break };
            assert!((edited - anew).abs() < 1e-6);
            dense.thin_out(&mut lp, &mut random);
            dense.add_columns(random.usize(..5), &mut lp, &mut random);
        }
    }
    assert!(endings[0] > 30 && endings[1] > 300, "{endings:?}");
}
