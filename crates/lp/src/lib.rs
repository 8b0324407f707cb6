//! A linear programme to minimise, with rows and columns that come and go.
//!
//! It is built for cutting planes. The basis and its steepest-edge weights outlast every change, and
//! a trial of a branch is a copy of the solver's state, with no new factoring. Nothing here is
//! trusted: a poor solution only gives a weaker bound.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

mod factor;
mod inverse;
mod ratio;
mod simplex;
mod sparse;

use simplex::Simplex;
use sparse::Lines;
use tourbound_control::Budget;

/// Costs are of size 1, and are moved by up to this much to break their many ties.
pub const PERTURBATION: f64 = 1e-6;
/// A row without an upper bound gets one this far above its lower bound.
const OPEN_RANGE: f64 = 1e5;

/// A row or a column.
pub struct Line {
    pub lower: f64,
    pub upper: f64,
    pub entries: Vec<(u32, f32)>,
}

/// A row, by its slack, or a column.
#[derive(Clone, Copy, Debug)]
pub enum Index {
    Row(usize),
    Column(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Basic,
    Lower,
    Upper,
}

/// A variable's part in a basis.
#[derive(Clone, Copy)]
pub struct Standing {
    place: Place,
    weight: f32,
}

#[derive(Clone, Copy)]
struct Variable {
    lower: f64,
    upper: f64,
    value: f64,
    /// The cost that the simplex works with, and the one that it was given.
    cost: f64,
    true_cost: f64,
    perturbation: f32,
    standing: Standing,
}

impl Variable {
    fn new(line: &Line, true_cost: f64, perturbation: f32, place: Place) -> Self {
        let (lower, upper) = (line.lower, line.upper.min(line.lower + OPEN_RANGE));
        let (cost, standing) = (true_cost + f64::from(perturbation), Standing { place, weight: 1.0 });
        Self { lower, upper, value: lower, cost, true_cost, perturbation, standing }
    }

    fn direction(&self) -> f64 {
        match self.standing.place {
            Place::Lower if self.lower < self.upper => 1.0,
            Place::Upper if self.lower < self.upper => -1.0,
            _ => 0.0,
        }
    }
}

/// The coefficients, both ways round.
#[derive(Default)]
struct Matrix {
    rows: Lines<f32>,
    columns: Lines<f32>,
}

/// When to stop short of the optimum.
pub struct Limits<'a> {
    pub cutoff: f64,
    pub pivots: usize,
    pub budget: &'a Budget,
}

/// Why a solve ended. In every case the duals prove a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Optimal,
    /// The objective reached the cutoff.
    Cutoff,
    /// There is no solution, and the duals have been carried past the cutoff.
    Infeasible,
    /// The pivots or the time ran out.
    Stopped,
}

/// What has changed since the last solve.
#[derive(Clone, Copy, Default, PartialEq)]
enum Change {
    #[default]
    Nothing,
    /// Only `Matrix::rows` is up to date.
    Rows,
    /// Only `Matrix::columns` is.
    Columns,
    /// Both are, but the factors are not.
    Basis,
}

#[derive(Default)]
pub struct Lp {
    matrix: Matrix,
    simplex: Simplex,
    width: usize,
    change: Change,
    is_polished: bool,
}

impl Lp {
    pub fn height(&self) -> usize {
        self.simplex.variables.len() - self.width
    }

    pub fn pivots(&self) -> usize {
        self.simplex.pivots
    }

    /// A reproducible measure of the time spent, in about nanoseconds.
    pub fn work(&self) -> usize {
        self.simplex.work
    }

    /// Brings up to date the side of the matrix that is about to be edited, or both.
    fn prepare(&mut self, change: Change) {
        match self.change {
            Change::Rows if change != Change::Rows => self.matrix.columns = self.matrix.rows.transposed(self.width),
            Change::Columns if change != Change::Columns => {
                self.matrix.rows = self.matrix.columns.transposed(self.height())
            }
            _ => {}
        }
        self.change = change;
    }

    pub fn add_row(&mut self, row: Line) {
        self.prepare(Change::Rows);
        self.simplex.variables.push(Variable::new(&row, 0.0, 0.0, Place::Basic));
        self.matrix.rows.push(row.entries);
    }

    /// Each column comes with its cost, and a key that seeds its perturbation.
    pub fn add_columns(&mut self, columns: impl Iterator<Item = (Line, f64, u64)>) {
        self.prepare(Change::Columns);
        let slacks = self.simplex.variables.split_off(self.width);
        for (column, cost, key) in columns {
            let perturbation = PERTURBATION as f32 * (2.0 * fastrand::Rng::with_seed(key).f32() - 1.0);
            self.simplex.variables.push(Variable::new(&column, cost, perturbation, Place::Lower));
            self.matrix.columns.push(column.entries);
        }
        self.width = self.simplex.variables.len();
        self.simplex.variables.extend(slacks);
    }

    pub fn retain_rows(&mut self, keep: &[bool]) {
        self.prepare(Change::Rows);
        self.matrix.rows.retain(keep);
        let mut keep = std::iter::repeat_n(&true, self.width).chain(keep);
        self.simplex.variables.retain(|_| keep.next() == Some(&true));
    }

    pub fn retain_columns(&mut self, keep: &[bool]) {
        self.prepare(Change::Columns);
        self.matrix.columns.retain(keep);
        self.width = self.matrix.columns.len();
        let mut keep = keep.iter();
        self.simplex.variables.retain(|_| keep.next() != Some(&false));
    }

    fn variable(&self, index: Index) -> usize {
        match index {
            Index::Row(row) => self.width + row,
            Index::Column(column) => column,
        }
    }

    pub fn set_bounds(&mut self, index: Index, lower: f64, upper: f64) {
        self.prepare(Change::Basis);
        let at = self.variable(index);
        (self.simplex.variables[at].lower, self.simplex.variables[at].upper) = (lower, upper);
    }

    /// The basis: the columns, then the rows.
    pub fn basis(&self) -> Vec<Standing> {
        self.simplex.variables.iter().map(|variable| variable.standing).collect()
    }

    /// Takes the basis of a programme that had the same columns, and the first of these rows.
    pub fn set_basis(&mut self, basis: &[Standing]) {
        self.prepare(Change::Basis);
        self.simplex.variables.iter_mut().zip(basis).for_each(|(variable, &standing)| variable.standing = standing);
    }

    /// Solves with the perturbed costs.
    pub fn solve(&mut self, limits: &Limits) -> Ending {
        self.solve_with(false, limits)
    }

    /// Solves with the true costs, which takes few pivots after `solve`.
    pub fn polish(&mut self, limits: &Limits) -> Ending {
        self.solve_with(true, &Limits { pivots: limits.pivots.min(1000 + 5 * self.height()), ..*limits })
    }

    fn solve_with(&mut self, true_costs: bool, limits: &Limits) -> Ending {
        if std::mem::replace(&mut self.is_polished, true_costs) || true_costs {
            for variable in &mut self.simplex.variables {
                variable.cost = variable.true_cost + if true_costs { 0.0 } else { variable.perturbation.into() };
            }
            if self.change == Change::Nothing {
                self.simplex.recompute(&self.matrix);
            }
        }
        if self.change != Change::Nothing {
            self.prepare(Change::Nothing);
            self.simplex.factor(&self.matrix);
        }
        // An ending counts once it holds for a solution that was worked out afresh.
        let mut ending = Ending::Stopped;
        for _ in 0..10 {
            let before = self.pivots();
            ending = self.simplex.iterate(&self.matrix, limits);
            if self.pivots() == before || ending == Ending::Infeasible {
                break;
            }
            self.simplex.recompute(&self.matrix);
            if ending == Ending::Stopped {
                break;
            }
        }
        self.simplex.settle();
        ending
    }

    /// The objective that other bounds on one variable would lead to within the limits. It follows a solve.
    pub fn trial(&mut self, index: Index, lower: f64, upper: f64, limits: &Limits) -> f64 {
        let mut copy = self.simplex.clone();
        if !copy.confine(self.variable(index), lower, upper) {
            copy.recompute(&self.matrix);
        }
        let ending = copy.iterate(&self.matrix, limits);
        (self.simplex.pivots, self.simplex.work) = (copy.pivots, copy.work + 10 * copy.variables.len());
        if ending == Ending::Infeasible { limits.cutoff } else { copy.objective.min(limits.cutoff) }
    }

    pub fn objective(&self) -> f64 {
        self.simplex.objective
    }

    /// The value of a column, or the activity of a row.
    pub fn value(&self, index: Index) -> f64 {
        self.simplex.variables[self.variable(index)].value
    }

    pub fn is_basic(&self, index: Index) -> bool {
        self.simplex.variables[self.variable(index)].standing.place == Place::Basic
    }

    /// The reduced cost of a column after the last solve, if nothing has changed since.
    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.simplex.reduced_cost(column)
    }

    /// The duals of the last solve.
    pub fn duals(&self) -> &[f64] {
        &self.simplex.duals
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By duality, a feasible point and multipliers of equal value are both optimal.
    #[test]
    fn each_solve_ends_with_a_proof_of_its_answer() {
        let (mut random, budget) = (fastrand::Rng::with_seed(3), Budget::unlimited());
        let (limits, mut endings) = (Limits { cutoff: 1e4, pivots: 10_000, budget: &budget }, [0, 0]);
        for _ in 0..1000 {
            let (width, mut lp, mut rows) = (random.usize(2..150), Lp::default(), Vec::new());
            let costs: Vec<f64> = (0..width).map(|_| f64::from(random.i32(-3..4))).collect();
            let column = |at: usize| (Line { lower: 0.0, upper: 1.0, entries: Vec::new() }, costs[at], at as u64);
            lp.add_columns((0..width).map(column));
            for _ in 0..4 {
                for _ in 0..random.usize(1..=width / 4 + 1) {
                    let row: Vec<f32> = (0..width).map(|_| f32::from(random.i8(-1..3) * random.i8(0..5) / 4)).collect();
                    let lower = f64::from(row.iter().sum::<f32>() / 2.0) + f64::from(random.i8(-4..3)) / 4.0;
                    let upper = lower + [0.0, 1.0, 50.0][random.usize(..3)];
                    let entries = (0..).zip(row.iter().copied()).filter(|entry| entry.1 != 0.0).collect();
                    lp.add_row(Line { lower, upper, entries });
                    rows.push((row, lower, upper));
                }
                let is_solved = lp.solve(&limits) == Ending::Optimal && lp.polish(&limits) == Ending::Optimal;
                let priced = || rows.iter().zip(lp.duals());
                let reduced = |at: usize| costs[at] - priced().map(|(row, y)| f64::from(row.0[at]) * y).sum::<f64>();
                let proved = priced().map(|(row, y)| f64::min(y * row.1, y * row.2)).sum::<f64>()
                    + (0..width).map(|at| reduced(at).min(0.0)).sum::<f64>();
                endings[usize::from(is_solved)] += 1;
                if !is_solved {
                    assert!(proved >= limits.cutoff - 1e-3);
                    break;
                }
                let x: Vec<f64> = (0..width).map(|at| lp.value(Index::Column(at))).collect();
                assert!(x.iter().all(|x| (-1e-7..1.0 + 1e-7).contains(x)));
                for (row, lower, upper) in &rows {
                    let activity: f64 = row.iter().zip(&x).map(|(&a, x)| f64::from(a) * x).sum();
                    assert!((lower - 1e-6..upper + 1e-6).contains(&activity));
                }
                assert!((costs.iter().zip(&x).map(|(c, x)| c * x).sum::<f64>() - proved).abs() < 1e-6);
            }
        }
        assert!(endings[0] > 30 && endings[1] > 300, "{endings:?}");
    }
}
