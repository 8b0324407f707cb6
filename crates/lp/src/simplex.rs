//! The dual simplex method with steepest-edge pricing (Forrest and Goldfarb, 1992),
//! on A x - s = 0 with bounds on x and s.
//!
//! Every variable has two bounds, so any basis is dual feasible once each nonbasic variable sits at
//! the bound that its reduced cost asks for. There is no first phase, and no primal method.
//!
//! FTRAN solves B x = a, and BTRAN solves Bᵀ y = e.
//! Vectors are indexed by *slot*: see `inverse.rs`.

use crate::basics::{Basic, Basics, Exchange};
use crate::factor::{Elimination, Factors};
use crate::inverse::Inverse;
use crate::movable::Movable;
use crate::ratio::{Breakpoint, DUAL_TOLERANCE, DualStep, longest_step};
use crate::sparse::ScatteredVector;
use crate::triangle::{Density, Fill};
use crate::variable::{BasisEntry, BasisStatus, Variable};
use crate::{ConstraintMatrix, LpStatus, SolveLimits};

/// Entries of the constraint matrix are small integers, so a smaller pivot is an error of rounding.
const SMALLEST_PIVOT: f64 = 1e-7;
/// FTRAN and BTRAN both give the pivot.
/// If they differ by more than this share, the factors have decayed.
const PIVOT_DISAGREEMENT: f64 = 1e-7;
/// A row is chosen again if its stored weight was under this share of the true one,
/// as in Huangfu and Hall (2018).
const WEIGHT_ACCURACY: f64 = 0.25;
/// Factoring costs about this many steps of a solve for each entry of the factors.
const FACTORING_COST: usize = 50;
/// A row of the inverse is dense if one in so many of its entries is nonzero.
const DENSE_ROW: usize = 6;
/// The clock is read once in this many pivots.
const CLOCK_PERIOD: usize = 32;

/// The leaving variable, and its row of the inverse.
struct Leaving {
    slot: usize,
    /// +1 if the variable is over its upper bound, -1 if under its lower.
    sign: f64,
    /// The row after U⁻ᵀ alone, which the update of the factors needs.
    partial_btran: Vec<(u32, f64)>,
    row: Vec<(u32, f64)>,
}

/// The entering column, as far as the update of the factors needs it.
/// All of it is in `Simplex::pair_by_slot`.
struct EnteringColumn {
    /// The column after L⁻¹ alone.
    spike: Vec<(u32, f64)>,
    pivot: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Simplex {
    /// The columns, then the slacks.
    /// `write_back` brings the values and weights of the basic ones up to date.
    pub variables: Vec<Variable>,
    pub duals: Vec<f64>,
    pub objective: f64,
    pub pivots: usize,
    /// A reproducible measure of time, in about nanoseconds.
    pub work: u64,
    inverse: Inverse,
    /// What the updates have added to the solves since the last factoring.
    update_work: u64,
    /// Set when the updated factors cannot be trusted.
    must_refactor: bool,
    basics: Basics,
    reduced_costs: Vec<f64>,
    /// +1 at the lower bound, -1 at the upper, and 0 if basic or fixed.
    directions: Vec<f64>,
    /// The pivot row, with at least the nonzeros of the variables that can move.
    pivot_row: Vec<(u32, f64)>,
    breakpoints: Vec<Breakpoint>,
    by_slot: ScatteredVector<1>,
    pair_by_slot: ScatteredVector<2>,
    by_column: ScatteredVector<1>,
    elimination: Elimination,
    /// Made when a dense row first needs it.
    movable: Option<Movable>,
    row_density: Density,
    column_density: Density,
}

impl Simplex {
    /// Pivots until the basis is feasible, or a limit is met.
    pub fn iterate(&mut self, matrix: &ConstraintMatrix, limits: &SolveLimits) -> LpStatus {
        for count in 1..=limits.pivots {
            if self.objective >= limits.cutoff {
                return LpStatus::Cutoff;
            }
            if count % CLOCK_PERIOD == 0 && limits.budget.is_spent() {
                break;
            }
            if self.is_due_for_factoring(matrix) {
                self.write_back();
                self.factor(matrix);
            }
            let Some(leaving) = self.choose_leaving() else { return LpStatus::Optimal };
            self.compute_pivot_row(matrix, &leaving);
            let step = self.ratio_test(&leaving);
            match step.entering {
                Some(entering) => self.pivot(matrix, &leaving, entering, &step.flipped),
                // Only fresh factors are trusted to say that there is no solution.
                None if self.inverse.updates() > 0 => self.must_refactor = true,
                None => {
                    self.follow_ray(matrix, &leaving, &step, limits.cutoff);
                    return LpStatus::Infeasible;
                }
            }
        }
        LpStatus::Stopped
    }

    fn most_updates(&self) -> usize {
        192 + self.inverse.factors.pivots.len() / 32
    }

    fn factoring_work(&self, matrix: &ConstraintMatrix) -> u64 {
        (FACTORING_COST * (self.inverse.factors.size() + self.variables.len())
            + 3 * matrix.rows.entries.len()) as u64
    }

    fn is_due_for_factoring(&self, matrix: &ConstraintMatrix) -> bool {
        self.must_refactor
            || self.inverse.updates() >= self.most_updates()
            || self.update_work > self.factoring_work(matrix)
    }

    /// Factors the basis that the variables describe, and works out its solution.
    /// A singular basis is repaired.
    pub fn factor(&mut self, matrix: &ConstraintMatrix) {
        let chosen: Vec<usize> =
            (0..self.variables.len()).filter(|&at| self.variables[at].is_basic()).collect();
        self.inverse = Inverse::new(self.elimination.factor(matrix, &chosen));
        for at in chosen {
            self.variables[at].basis.status = BasisStatus::AtLower;
        }
        self.basics = Basics::default();
        for pivot in &self.inverse.factors.pivots {
            let variable = &mut self.variables[pivot.variable as usize];
            variable.basis.status = BasisStatus::Basic;
            self.basics.push(Basic::new(
                pivot.variable,
                variable,
                variable.lower,
                variable.basis.edge_weight.into(),
            ));
        }
        let slots = self.inverse.factors.pivots.len() + self.most_updates();
        self.by_slot.resize(slots);
        self.pair_by_slot.resize(slots);
        self.by_column.resize(matrix.columns.len());
        self.update_work = 0;
        self.must_refactor = false;
        self.work += self.factoring_work(matrix);
        self.recompute(matrix);
    }

    /// Works out the solution of the basis afresh, which clears the errors of the updates.
    pub fn recompute(&mut self, matrix: &ConstraintMatrix) {
        self.compute_duals(matrix);
        self.make_dual_feasible();
        self.compute_values(matrix);
        self.write_back();
        self.objective = self.variables.iter().map(|variable| variable.cost * variable.value).sum();
    }

    fn compute_duals(&mut self, matrix: &ConstraintMatrix) {
        for (slot, basic) in self.basics.live() {
            *self.by_slot.at(slot) = [self.variables[basic.variable as usize].cost];
        }
        self.inverse.btran_upper(&mut self.by_slot, Fill::Dense);
        self.inverse.btran_lower(&mut self.by_slot, Fill::Dense);
        let slots = &self.inverse.factors.slot_of_row;
        self.duals = slots.iter().map(|&slot| self.by_slot.values[slot as usize][0]).collect();
        self.by_slot.clear();

        let (columns, slacks) = self.variables.split_at(matrix.columns.len());
        let paid = |at: usize| {
            matrix
                .columns
                .vector(at)
                .iter()
                .map(|&(row, a)| f64::from(a) * self.duals[row as usize])
        };
        self.reduced_costs.clear();
        self.reduced_costs.extend(
            columns.iter().enumerate().map(|(at, column)| column.cost - paid(at).sum::<f64>()),
        );
        self.reduced_costs
            .extend(slacks.iter().zip(&self.duals).map(|(slack, dual)| slack.cost + dual));
    }

    /// Puts each nonbasic variable at the bound that its reduced cost asks for,
    /// unless that cost is noise.
    fn make_dual_feasible(&mut self) {
        let largest_dual = self.duals.iter().fold(0.0, |most, dual| dual.abs().max(most));
        let noise = 10.0 * DUAL_TOLERANCE + 1e-14 * largest_dual;
        self.movable = None;
        self.directions.clear();
        for (variable, &reduced) in self.variables.iter_mut().zip(&self.reduced_costs) {
            if !variable.is_basic() && reduced.abs() > noise {
                variable.basis.status =
                    if reduced > 0.0 { BasisStatus::AtLower } else { BasisStatus::AtUpper };
            }
            let is_at_upper = variable.basis.status == BasisStatus::AtUpper;
            variable.value = if is_at_upper { variable.upper } else { variable.lower };
            self.directions.push(variable.direction());
        }
    }

    fn compute_values(&mut self, matrix: &ConstraintMatrix) {
        for (at, variable) in self.variables.iter().enumerate() {
            if !variable.is_basic() && variable.value != 0.0 {
                scatter_column(matrix, &self.inverse, at, [variable.value], &mut self.by_slot);
            }
        }
        self.basics.reset_values();
        self.ftran_and_update_primal(Fill::Dense);
    }

    /// Moves the basic variables to make up for the change of the nonbasic ones that
    /// `by_slot` holds.
    fn ftran_and_update_primal(&mut self, fill: Fill) {
        self.inverse.ftran_lower(&mut self.by_slot, fill);
        self.inverse.ftran_upper(&mut self.by_slot, fill);
        match fill {
            Fill::Sparse => self.by_slot.drain(|slot, [change]| self.basics.subtract(slot, change)),
            Fill::Dense => {
                self.basics.subtract_all(&self.by_slot.values);
                self.by_slot.clear();
            }
        }
    }

    /// Copies the values and weights of the basic variables from their slots to `variables`.
    pub fn write_back(&mut self) {
        for (_, basic) in self.basics.live() {
            let variable = &mut self.variables[basic.variable as usize];
            variable.value = basic.value;
            variable.basis.edge_weight = basic.edge_weight as f32;
        }
    }

    /// Changes the bounds of a variable, and keeps the solution that of the basis.
    pub fn set_bounds(
        &mut self,
        matrix: &ConstraintMatrix,
        variable: usize,
        lower: f64,
        upper: f64,
    ) {
        self.variables[variable].lower = lower;
        self.variables[variable].upper = upper;
        let slot = self
            .basics
            .live()
            .find(|(_, basic)| basic.variable as usize == variable)
            .map(|(slot, _)| slot);
        match slot {
            Some(slot) => self.basics.set_bounds(slot, [lower, upper]),
            None => self.recompute(matrix),
        }
    }

    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.reduced_costs[variable]
    }

    /// Chooses the leaving variable, and leaves its row of the inverse in `by_slot`.
    /// `None` if the basis is feasible.
    fn choose_leaving(&mut self) -> Option<Leaving> {
        loop {
            let slot = match self.column_density.fill() {
                Fill::Sparse => self.basics.steepest_listed(&mut self.work)?,
                Fill::Dense => self.basics.steepest_of_all()?,
            };
            *self.by_slot.at(slot) = [1.0];
            self.inverse.btran_upper(&mut self.by_slot, Fill::Sparse);
            let partial_btran = self.by_slot.first_lane();
            self.inverse.btran_lower(&mut self.by_slot, self.row_density.fill());
            let row = self.by_slot.first_lane();
            self.row_density.note(row.len(), self.inverse.factors.pivots.len());
            self.work += (20 * row.len() + self.inverse.update_entries() / 2) as u64;

            // The weight of a new row is a guess until it is first chosen.
            let basic = self.basics.get(slot);
            let weight: f64 = row.iter().map(|entry| entry.1 * entry.1).sum();
            self.basics.set_edge_weight(slot, weight);
            if basic.edge_weight >= WEIGHT_ACCURACY * weight || !weight.is_finite() {
                let sign = if basic.value > basic.upper { 1.0 } else { -1.0 };
                return Some(Leaving { slot, sign, partial_btran, row });
            }
            self.by_slot.clear();
        }
    }

    /// The leaving variable's row of the inverse, times the matrix.
    fn compute_pivot_row(&mut self, matrix: &ConstraintMatrix, leaving: &Leaving) {
        let width = matrix.columns.len();
        let Factors { pivots, slot_of_row, .. } = &*self.inverse.factors;
        if DENSE_ROW * leaving.row.len() > pivots.len() {
            let is_tight = |row: usize| !self.variables[width + row].is_basic();
            let movable = self.movable.get_or_insert_with(|| {
                Movable::new(matrix, slot_of_row, &self.directions, is_tight)
            });
            movable.insert(matrix, slot_of_row, self.basics.get(leaving.slot).variable as usize);
            movable.combine(self.by_slot.values.as_flattened(), &mut self.pivot_row);
            self.work += movable.len() as u64;
        } else {
            self.pivot_row.clear();
            for &(slot, value) in &leaving.row {
                let row = pivots[slot as usize].row as usize;
                self.by_column.add(matrix.rows.vector(row), [value]);
                self.pivot_row.push(((width + row) as u32, -value));
                self.work += (20 + 2 * matrix.rows.vector(row).len()) as u64;
            }
            self.by_column.drain(|column, [value]| self.pivot_row.push((column as u32, value)));
        }
        self.by_slot.clear();
        self.work += (8 * self.pivot_row.len() + 300) as u64;
    }

    /// Chooses the entering variable, and those that flip to their other bound.
    fn ratio_test(&mut self, leaving: &Leaving) -> DualStep {
        self.breakpoints.resize(self.pivot_row.len(), Breakpoint::default());
        let mut len = 0;
        for &(variable, value) in &self.pivot_row {
            let direction = self.directions[variable as usize];
            let entry = leaving.sign * value * direction;
            let slack = self.reduced_costs[variable as usize] * direction;
            self.breakpoints[len] =
                Breakpoint { variable, entry, dual_slack: if slack > 0.0 { slack } else { 0.0 } };
            len += usize::from(entry > SMALLEST_PIVOT);
        }
        self.breakpoints.truncate(len);
        let range =
            |variable: usize| self.variables[variable].upper - self.variables[variable].lower;
        longest_step(&mut self.breakpoints, self.basics.get(leaving.slot).infeasibility(), range)
    }

    /// Moves `duals` along the ray of an infeasible programme,
    /// until they prove more than the cutoff.
    fn follow_ray(
        &mut self,
        matrix: &ConstraintMatrix,
        leaving: &Leaving,
        step: &DualStep,
        cutoff: f64,
    ) {
        self.compute_duals(matrix);
        let past_all = step.flipped.iter().map(Breakpoint::ratio).fold(0.0, f64::max);
        let length = past_all + (1.01 * (cutoff - self.objective) + 1.0) / step.slope;
        if length.is_finite() {
            for &(slot, value) in &leaving.row {
                self.duals[self.inverse.factors.pivots[slot as usize].row as usize] +=
                    length * leaving.sign * value;
            }
        }
    }

    /// Exchanges the leaving variable for the entering one,
    /// unless the factors prove too inexact for that.
    fn pivot(
        &mut self,
        matrix: &ConstraintMatrix,
        leaving: &Leaving,
        entering: Breakpoint,
        flipped: &[Breakpoint],
    ) {
        let column = self.ftran_entering(matrix, leaving, entering);
        let from_row = entering.entry * leaving.sign * self.directions[entering.variable as usize];
        if (column.pivot - from_row).abs() > PIVOT_DISAGREEMENT * entering.entry
            && self.inverse.updates() > 0
        {
            self.pair_by_slot.clear();
            self.must_refactor = true;
            return;
        }
        self.update_duals(leaving, entering);
        self.flip_bounds(matrix, entering.ratio(), flipped);
        let left = self.basics.get(leaving.slot);
        let step =
            (left.value - if leaving.sign > 0.0 { left.upper } else { left.lower }) / column.pivot;
        self.update_primal_and_weights(Exchange {
            step,
            reciprocal: 1.0 / column.pivot,
            leaving_weight: left.edge_weight,
        });
        if let Some(movable) = &mut self.movable {
            movable.insert(matrix, &self.inverse.factors.slot_of_row, left.variable as usize);
        }
        self.update_basis(
            leaving,
            entering.variable,
            step,
            left.edge_weight / (column.pivot * column.pivot),
        );
        self.inverse.replace(leaving.slot, &leaving.partial_btran, &column.spike, column.pivot);
        self.update_work += (2 * self.inverse.update_entries()) as u64;
        self.work += self.inverse.update_entries() as u64;
        self.pivots += 1;
    }

    /// One pass solves for the entering column, and for the leaving row, which the weights need.
    fn ftran_entering(
        &mut self,
        matrix: &ConstraintMatrix,
        leaving: &Leaving,
        entering: Breakpoint,
    ) -> EnteringColumn {
        let pair = &mut self.pair_by_slot;
        scatter_column(matrix, &self.inverse, entering.variable as usize, [1.0, 0.0], pair);
        pair.add(&leaving.row, [0.0, 1.0]);
        let fill = self.column_density.fill();
        self.inverse.ftran_lower(pair, fill);
        let spike = pair.first_lane();
        self.inverse.ftran_upper(pair, fill);
        EnteringColumn { spike, pivot: pair.values[leaving.slot][0] }
    }

    fn update_duals(&mut self, leaving: &Leaving, entering: Breakpoint) {
        let length = entering.ratio();
        let left = self.basics.get(leaving.slot);
        for &(variable, value) in &self.pivot_row {
            self.reduced_costs[variable as usize] -= length * leaving.sign * value;
        }
        // If Harris's tolerance had let its reduced cost past zero,
        // its cost takes up the difference.
        let at = entering.variable as usize;
        self.variables[at].cost -= std::mem::take(&mut self.reduced_costs[at]);
        self.reduced_costs[left.variable as usize] = -length * leaving.sign;
        self.objective += length * left.infeasibility();
    }

    /// Sends the variables whose breakpoints a dual step of this length has passed to
    /// their other bounds.
    fn flip_bounds(&mut self, matrix: &ConstraintMatrix, length: f64, flipped: &[Breakpoint]) {
        for point in flipped {
            let at = point.variable as usize;
            let variable = &mut self.variables[at];
            let direction = self.directions[at];
            let range = variable.upper - variable.lower;
            variable.move_to_bound(direction > 0.0);
            self.directions[at] = -direction;
            self.objective -= range * (length * point.entry - point.dual_slack);
            scatter_column(matrix, &self.inverse, at, [range * direction], &mut self.by_slot);
        }
        if !flipped.is_empty() {
            self.ftran_and_update_primal(self.column_density.fill());
        }
    }

    fn update_primal_and_weights(&mut self, exchange: Exchange) {
        let pairs = &mut self.pair_by_slot;
        let height = self.inverse.factors.pivots.len();
        let mut nonzeros = 0;
        if self.column_density.fill() == Fill::Dense {
            self.basics.exchange_all(exchange, &pairs.values);
            nonzeros = pairs.estimate_nonzeros();
            pairs.clear();
            self.work += (8 * height + self.inverse.factors.size()) as u64;
        } else {
            pairs.drain(|slot, pair| {
                self.basics.exchange(exchange, slot, pair);
                nonzeros += 1;
            });
            self.work += (30 * nonzeros) as u64;
        }
        self.column_density.note(nonzeros, height);
    }

    /// Retires the slot of the leaving variable, and gives the entering one a new slot.
    fn update_basis(&mut self, leaving: &Leaving, entering: u32, step: f64, edge_weight: f64) {
        let at = self.basics.retire(leaving.slot);
        let left = &mut self.variables[at];
        left.basis = BasisEntry::new(BasisStatus::AtLower);
        left.move_to_bound(leaving.sign > 0.0);
        self.directions[at] = left.direction();

        let variable = &mut self.variables[entering as usize];
        variable.basis.status = BasisStatus::Basic;
        self.directions[entering as usize] = 0.0;
        self.basics.push(Basic::new(entering, variable, variable.value + step, edge_weight));
    }
}

/// Adds a multiple of a variable's column to a vector, at the slots of the rows.
#[inline]
fn scatter_column<const N: usize>(
    matrix: &ConstraintMatrix,
    inverse: &Inverse,
    variable: usize,
    factor: [f64; N],
    x: &mut ScatteredVector<N>,
) {
    let slots = &inverse.factors.slot_of_row;
    match variable.checked_sub(matrix.columns.len()) {
        Some(row) => x.add(&[(slots[row], -1.0)], factor),
        None => {
            for &(row, value) in matrix.columns.vector(variable) {
                x.add(&[(slots[row as usize], value)], factor);
            }
        }
    }
}
