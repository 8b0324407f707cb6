//! A linear programme to minimise, with rows and columns that come and go.
//!
//! It is built for cutting planes. The basis and its steepest-edge weights outlast every change,
//! and a trial of a branch is a copy of the solver's state, with no new factoring. Nothing here is
//! trusted: a poor solution only gives a weaker bound.
//!
//! This crate is a part of `tourbound`, and promises no stability of its own.

#![forbid(unsafe_code)]

mod basics;
mod factor;
mod inverse;
mod movable;
mod ratio;
mod simplex;
mod sparse;
#[cfg(test)]
mod tests;
mod triangle;
mod variable;

use simplex::Simplex;
use sparse::CompressedMatrix;
use tourbound_control::Budget;
pub use variable::BasisEntry;
use variable::{BasisStatus, Variable};

/// Costs are of size 1, and are moved by up to this much to break their many ties.
pub const PERTURBATION: f64 = 1e-6;
/// The last few pivots, with the true costs, are limited to this many, and five more for each row.
const POLISH_PIVOTS: usize = 1000;
/// A solve starts again from a solution worked out afresh at most this often.
const MOST_RESTARTS: usize = 10;

/// A row with the bounds on its activity, or a column with the bounds on its value.
pub struct SparseVector {
    pub lower: f64,
    pub upper: f64,
    pub entries: Vec<(u32, f32)>,
}

/// A row, by its slack, or a column.
#[derive(Clone, Copy, Debug)]
pub enum LpIndex {
    Row(usize),
    Column(usize),
}

/// The coefficients, both ways round.
#[derive(Default)]
struct ConstraintMatrix {
    rows: CompressedMatrix<f32>,
    columns: CompressedMatrix<f32>,
}

/// When to stop short of the optimum.
pub struct SolveLimits<'a> {
    pub cutoff: f64,
    pub pivots: usize,
    pub budget: &'a Budget,
}

/// Why a solve ended. In every case the duals prove a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LpStatus {
    Optimal,
    /// The objective reached the cutoff.
    Cutoff,
    /// There is no solution, and the duals have been carried past the cutoff.
    Infeasible,
    /// The pivots or the time ran out.
    Stopped,
}

/// The end of a trial, and what it took.
pub struct Trial {
    pub objective: f64,
    pivots: usize,
    work: u64,
}

/// What the edits since the last solve have left out of date.
#[derive(Clone, Copy, Default, PartialEq)]
enum Stale {
    #[default]
    Nothing,
    /// The columns of the matrix, and the factors.
    Columns,
    /// Its rows, and the factors.
    Rows,
    Factors,
}

#[derive(Default)]
pub struct Lp {
    matrix: ConstraintMatrix,
    simplex: Simplex,
    width: usize,
    stale: Stale,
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
    pub fn work(&self) -> u64 {
        self.simplex.work
    }

    /// Before an edit that leaves `stale` out of date, brings the rest of the matrix up to date.
    fn prepare(&mut self, stale: Stale) {
        match self.stale {
            Stale::Columns if stale != Stale::Columns => {
                self.matrix.columns = self.matrix.rows.transposed(self.width)
            }
            Stale::Rows if stale != Stale::Rows => {
                self.matrix.rows = self.matrix.columns.transposed(self.height())
            }
            _ => {}
        }
        self.stale = stale;
    }

    pub fn add_row(&mut self, row: SparseVector) {
        self.prepare(Stale::Columns);
        self.simplex.variables.push(Variable::new(
            [row.lower, row.upper],
            0.0,
            0.0,
            BasisStatus::Basic,
        ));
        self.matrix.rows.push(row.entries);
    }

    /// Each column comes with its cost, and a key that seeds its perturbation.
    pub fn add_columns(&mut self, columns: impl Iterator<Item = (SparseVector, f64, u64)>) {
        self.prepare(Stale::Rows);
        let slacks = self.simplex.variables.split_off(self.width);
        for (column, cost, key) in columns {
            let perturbation =
                PERTURBATION as f32 * (2.0 * fastrand::Rng::with_seed(key).f32() - 1.0);
            self.simplex.variables.push(Variable::new(
                [column.lower, column.upper],
                cost,
                perturbation,
                BasisStatus::AtLower,
            ));
            self.matrix.columns.push(column.entries);
        }
        self.width = self.simplex.variables.len();
        self.simplex.variables.extend(slacks);
    }

    pub fn retain_rows(&mut self, keep: &[bool]) {
        self.prepare(Stale::Columns);
        self.matrix.rows.retain(keep);
        let mut keep = std::iter::repeat_n(&true, self.width).chain(keep);
        self.simplex.variables.retain(|_| keep.next() == Some(&true));
    }

    pub fn retain_columns(&mut self, keep: &[bool]) {
        self.prepare(Stale::Rows);
        self.matrix.columns.retain(keep);
        self.width = self.matrix.columns.len();
        let mut keep = keep.iter();
        self.simplex.variables.retain(|_| keep.next() != Some(&false));
    }

    fn variable(&self, index: LpIndex) -> usize {
        match index {
            LpIndex::Row(row) => self.width + row,
            LpIndex::Column(column) => column,
        }
    }

    pub fn set_bounds(&mut self, index: LpIndex, lower: f64, upper: f64) {
        self.prepare(Stale::Factors);
        let at = self.variable(index);
        self.simplex.variables[at].lower = lower;
        self.simplex.variables[at].upper = upper;
    }

    /// The basis: the columns, then the rows.
    pub fn basis(&self) -> Vec<BasisEntry> {
        self.simplex.variables.iter().map(|variable| variable.basis).collect()
    }

    /// Takes the basis of a programme that had the same columns, and the first of these rows.
    pub fn set_basis(&mut self, basis: &[BasisEntry]) {
        self.prepare(Stale::Factors);
        for (variable, &entry) in self.simplex.variables.iter_mut().zip(basis) {
            variable.basis = entry;
        }
    }

    /// Solves with the perturbed costs.
    pub fn solve(&mut self, limits: &SolveLimits) -> LpStatus {
        self.solve_with(false, limits)
    }

    /// Solves with the true costs, which takes few pivots after `solve`.
    pub fn polish(&mut self, limits: &SolveLimits) -> LpStatus {
        self.solve_with(
            true,
            &SolveLimits {
                pivots: limits.pivots.min(POLISH_PIVOTS + 5 * self.height()),
                ..*limits
            },
        )
    }

    fn solve_with(&mut self, true_costs: bool, limits: &SolveLimits) -> LpStatus {
        if self.is_polished || true_costs {
            self.is_polished = true_costs;
            for variable in &mut self.simplex.variables {
                variable.cost = variable.true_cost
                    + if true_costs { 0.0 } else { variable.perturbation.into() };
            }
            if self.stale == Stale::Nothing {
                self.simplex.recompute(&self.matrix);
            }
        }
        if self.stale != Stale::Nothing {
            self.prepare(Stale::Nothing);
            self.simplex.factor(&self.matrix);
        }
        // A status counts once it holds for a solution that was worked out afresh.
        let mut status = LpStatus::Stopped;
        for _ in 0..MOST_RESTARTS {
            let before = self.pivots();
            status = self.simplex.iterate(&self.matrix, limits);
            if self.pivots() == before || status == LpStatus::Infeasible {
                break;
            }
            self.simplex.recompute(&self.matrix);
            if status == LpStatus::Stopped {
                break;
            }
        }
        self.simplex.write_back();
        status
    }

    /// The objective that other bounds on one variable would lead to within the limits.
    /// It follows a solve.
    pub fn trial(&self, index: LpIndex, lower: f64, upper: f64, limits: &SolveLimits) -> Trial {
        let mut copy = self.simplex.clone();
        copy.set_bounds(&self.matrix, self.variable(index), lower, upper);
        let status = copy.iterate(&self.matrix, limits);
        Trial {
            objective: if status == LpStatus::Infeasible {
                limits.cutoff
            } else {
                copy.objective.min(limits.cutoff)
            },
            pivots: copy.pivots - self.pivots(),
            work: copy.work - self.work() + (10 * copy.variables.len()) as u64,
        }
    }

    /// Counts a trial's pivots and work as its own.
    pub fn charge(&mut self, trial: &Trial) {
        self.simplex.pivots += trial.pivots;
        self.simplex.work += trial.work;
    }

    pub fn objective(&self) -> f64 {
        self.simplex.objective
    }

    /// The value of a column, or the activity of a row.
    pub fn value(&self, index: LpIndex) -> f64 {
        self.simplex.variables[self.variable(index)].value
    }

    pub fn is_basic(&self, index: LpIndex) -> bool {
        self.simplex.variables[self.variable(index)].is_basic()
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
