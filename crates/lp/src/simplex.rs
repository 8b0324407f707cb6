//! The dual simplex method with steepest-edge pricing, on A x - s = 0 with bounds on x and s.
//!
//! Every variable has two bounds, so any basis is dual feasible once each other variable sits at the
//! bound that its reduced cost asks for. There is no first phase, and no primal method.

use super::factor::Elimination;
use super::inverse::Inverse;
use super::ratio::{Breakpoint, DUAL_TOLERANCE, PRIMAL_TOLERANCE, Step, longest_step};
use super::sparse::{Scattered, TINY};
use super::{Ending, Limits, Matrix, Place, Standing, Variable};

const SMALLEST_PIVOT: f64 = 1e-7;
/// The leaving variable is the best of this many infeasible ones.
const SUSPECTS_IN_VIEW: usize = 1000;
/// Factoring costs about this many steps of a solve for each entry of the factors.
const FACTORING_COST: usize = 25;

/// What the loop needs of a basic variable, kept by slot.
#[derive(Clone, Copy)]
struct Basic {
    variable: u32,
    is_suspect: bool,
    value: f64,
    lower: f64,
    upper: f64,
    /// The squared length of its row of the inverse.
    weight: f64,
}

impl Basic {
    #[inline]
    fn infeasibility(&self) -> f64 {
        let (under, over) = (self.lower - self.value, self.value - self.upper);
        if under > over { under } else { over }
    }
}

/// The row of the inverse that belongs to the leaving variable.
struct Leaving {
    slot: usize,
    /// +1 if the variable is over its upper bound, -1 if under its lower.
    sign: f64,
    /// After U⁻ᵀ, and after L⁻ᵀ too.
    halfway: Vec<(u32, f64)>,
    row: Vec<(u32, f64)>,
}

#[derive(Clone, Default)]
pub(crate) struct Simplex {
    /// The columns, then the slacks. `settle` brings their values and weights up to date.
    pub variables: Vec<Variable>,
    pub duals: Vec<f64>,
    pub objective: f64,
    pub pivots: usize,
    /// A reproducible measure of time, in about nanoseconds.
    pub work: usize,
    inverse: Inverse,
    /// What the updates have added to the solves since the last factoring.
    overhead: usize,
    basics: Vec<Basic>,
    /// The slots that may be infeasible.
    suspects: Vec<u32>,
    reduced: Vec<f64>,
    /// +1 at the lower bound, -1 at the upper, and 0 if basic or fixed.
    directions: Vec<f64>,
    /// The pivot row's nonzeros, for the variables that can move.
    pivot_row: Vec<(u32, f64)>,
    breakpoints: Vec<Breakpoint>,
    by_slot: Scattered<1>,
    pair_by_slot: Scattered<2>,
    by_column: Scattered<1>,
    elimination: Elimination,
}

impl Simplex {
    /// Pivots until the basis is feasible, or a limit is met.
    pub fn iterate(&mut self, matrix: &Matrix, limits: &Limits) -> Ending {
        for pivot in 0..limits.pivots {
            if self.objective >= limits.cutoff {
                return Ending::Cutoff;
            } else if pivot % 32 == 31 && limits.budget.is_spent() {
                break;
            } else if self.is_due_for_factoring(matrix) {
                self.settle();
                self.factor(matrix);
            }
            let Some(leaving) = self.choose_leaving() else { return Ending::Optimal };
            self.price(matrix, &leaving);
            let step = self.choose_entering(&leaving);
            let Some(entering) = step.entering else {
                if self.inverse.updates() == 0 {
                    return self.follow_ray(matrix, &leaving, &step, limits.cutoff);
                }
                // Only fresh factors are trusted to say that there is no solution.
                self.overhead = usize::MAX;
                continue;
            };
            self.exchange(matrix, &leaving, entering, &step.flipped);
        }
        Ending::Stopped
    }

    fn most_updates(&self) -> usize {
        128 + self.inverse.factors.pivots.len() / 32
    }

    fn factoring_work(&self, matrix: &Matrix) -> usize {
        FACTORING_COST * (self.inverse.factors.size() + self.variables.len()) + 3 * matrix.rows.entries.len()
    }

    fn is_due_for_factoring(&self, matrix: &Matrix) -> bool {
        self.inverse.updates() >= self.most_updates() || self.overhead > self.factoring_work(matrix)
    }

    /// Factors the basis that the variables describe, and works out its solution.
    pub fn factor(&mut self, matrix: &Matrix) {
        let is_basic = |&at: &usize| self.variables[at].standing.place == Place::Basic;
        let chosen: Vec<usize> = (0..self.variables.len()).filter(is_basic).collect();
        self.inverse = Inverse::new(self.elimination.factor(matrix, chosen.iter().copied()));
        chosen.into_iter().for_each(|at| self.variables[at].standing.place = Place::Lower);
        self.basics.clear();
        for pivot in &self.inverse.factors.pivots {
            let Variable { lower, upper, standing, .. } = &mut self.variables[pivot.variable as usize];
            standing.place = Place::Basic;
            let (variable, weight) = (pivot.variable, standing.weight.into());
            self.basics.push(Basic { variable, is_suspect: false, value: 0.0, lower: *lower, upper: *upper, weight });
        }
        let slots = self.basics.len() + self.most_updates();
        self.by_slot.resize(slots);
        self.pair_by_slot.resize(slots);
        self.by_column.resize(matrix.columns.len());
        (self.overhead, self.work) = (0, self.work + self.factoring_work(matrix));
        self.recompute(matrix);
    }

    /// Works out the solution of the basis afresh, which clears the errors of the updates.
    pub fn recompute(&mut self, matrix: &Matrix) {
        self.compute_duals(matrix);
        let noise = 10.0 * DUAL_TOLERANCE + 1e-14 * self.duals.iter().fold(0.0, |most, dual| dual.abs().max(most));
        self.directions.clear();
        for (at, variable) in self.variables.iter_mut().enumerate() {
            let (reduced, place) = (self.reduced[at], &mut variable.standing.place);
            if *place != Place::Basic && reduced.abs() > noise {
                *place = if reduced > 0.0 { Place::Lower } else { Place::Upper };
            }
            variable.value = if *place == Place::Upper { variable.upper } else { variable.lower };
            self.directions.push(variable.direction());
        }
        self.compute_values(matrix);
        self.settle();
        self.objective = self.variables.iter().map(|variable| variable.cost * variable.value).sum();
    }

    fn compute_duals(&mut self, matrix: &Matrix) {
        for (slot, basic) in self.basics.iter().enumerate().filter(|(_, basic)| basic.lower.is_finite()) {
            *self.by_slot.at(slot) = [self.variables[basic.variable as usize].cost];
        }
        self.inverse.solve_upper_transposed(&mut self.by_slot);
        self.inverse.solve_lower_transposed(&mut self.by_slot);
        self.duals =
            self.inverse.factors.slot_of_row.iter().map(|&slot| self.by_slot.values[slot as usize][0]).collect();
        self.by_slot.drain(|_, _| ());
        let (columns, slacks) = self.variables.split_at(matrix.columns.len());
        let paid = |at: usize| matrix.columns.line(at).iter().map(|&(row, a)| f64::from(a) * self.duals[row as usize]);
        self.reduced.clear();
        self.reduced.extend(columns.iter().enumerate().map(|(at, column)| column.cost - paid(at).sum::<f64>()));
        self.reduced.extend(slacks.iter().zip(&self.duals).map(|(slack, dual)| slack.cost + dual));
    }

    fn compute_values(&mut self, matrix: &Matrix) {
        for (at, variable) in self.variables.iter().enumerate() {
            if variable.standing.place != Place::Basic && variable.value != 0.0 {
                scatter(matrix, &self.inverse, at, [variable.value], &mut self.by_slot);
            }
        }
        self.suspects.clear();
        self.basics.iter_mut().for_each(|basic| (basic.value, basic.is_suspect) = (0.0, false));
        self.compensate();
        (0..self.basics.len()).for_each(|slot| suspect(&mut self.basics[slot], slot, &mut self.suspects));
    }

    /// Moves the basic variables to make up for the change of the others that `by_slot` holds.
    fn compensate(&mut self) {
        self.inverse.solve_lower(&mut self.by_slot);
        self.inverse.solve_upper(&mut self.by_slot);
        self.by_slot.drain(|slot, [change]| {
            self.basics[slot].value -= change;
            suspect(&mut self.basics[slot], slot, &mut self.suspects);
        });
    }

    /// Copies the values and weights of the basic variables back from their slots.
    pub fn settle(&mut self) {
        for basic in self.basics.iter().filter(|basic| basic.lower.is_finite()) {
            let variable = &mut self.variables[basic.variable as usize];
            (variable.value, variable.standing.weight) = (basic.value, basic.weight as f32);
        }
    }

    /// Changes the bounds of a basic variable. False if it is not basic.
    pub fn confine(&mut self, variable: usize, lower: f64, upper: f64) -> bool {
        (self.variables[variable].lower, self.variables[variable].upper) = (lower, upper);
        let slot = self.basics.iter().position(|basic| basic.variable as usize == variable && basic.lower.is_finite());
        slot.inspect(|&slot| {
            (self.basics[slot].lower, self.basics[slot].upper) = (lower, upper);
            suspect(&mut self.basics[slot], slot, &mut self.suspects);
        })
        .is_some()
    }

    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.reduced[variable]
    }

    /// The variable with the largest infeasibility for the length of its row of the inverse.
    fn choose_leaving(&mut self) -> Option<Leaving> {
        loop {
            let slot = self.steepest()?;
            *self.by_slot.at(slot) = [1.0];
            self.inverse.solve_upper_transposed(&mut self.by_slot);
            let halfway = self.by_slot.first_lane();
            self.inverse.solve_lower_transposed(&mut self.by_slot);
            let row = self.by_slot.first_lane();
            self.by_slot.drain(|_, _| ());
            self.work += 20 * row.len() + self.inverse.overhead() / 2;

            // The weight of a new row is a guess until it is first chosen.
            let basic = &mut self.basics[slot];
            let guess = std::mem::replace(&mut basic.weight, row.iter().map(|entry| entry.1 * entry.1).sum());
            if guess >= 0.25 * basic.weight || !basic.weight.is_finite() {
                return Some(Leaving { slot, sign: if basic.value > basic.upper { 1.0 } else { -1.0 }, halfway, row });
            }
        }
    }

    fn steepest(&mut self) -> Option<usize> {
        let (mut best, mut best_merit, mut seen) = (None, 0.0, 0);
        for at in (0..self.suspects.len()).rev() {
            let slot = self.suspects[at] as usize;
            let basic = &mut self.basics[slot];
            let infeasibility = basic.infeasibility();
            if infeasibility <= PRIMAL_TOLERANCE {
                basic.is_suspect = false;
                self.suspects.swap_remove(at);
                continue;
            }
            if infeasibility * infeasibility > best_merit * basic.weight {
                (best, best_merit) = (Some(slot), infeasibility * infeasibility / basic.weight);
            }
            seen += 1;
            if seen == SUSPECTS_IN_VIEW {
                break;
            }
        }
        self.work += 3 * seen;
        best
    }

    /// The pivot row: the leaving variable's row of the inverse, times the matrix.
    fn price(&mut self, matrix: &Matrix, leaving: &Leaving) {
        let (width, pivots) = (matrix.columns.len(), &self.inverse.factors.pivots);
        let rows = || leaving.row.iter().map(|&(slot, value)| (pivots[slot as usize].row as usize, value));
        let entries: usize = rows().map(|(row, _)| matrix.rows.line(row).len()).sum();
        self.pivot_row.resize(entries.min(width) + leaving.row.len() + 1, (0, 0.0));
        let (pivot_row, directions, mut len) = (&mut self.pivot_row[..], &self.directions[..], 0);
        let mut keep = |variable: usize, value: f64| {
            pivot_row[len] = (variable as u32, value);
            len += usize::from((value * directions[variable]).abs() > TINY);
        };
        // Marking each entry costs more than looking at every column, unless there are few.
        if 2 * entries < width {
            rows().for_each(|(row, value)| self.by_column.add(matrix.rows.line(row), [value]));
            self.by_column.drain(|column, [value]| keep(column, value));
        } else {
            let sums = &mut self.by_column.values.as_flattened_mut()[..width];
            for (row, value) in rows() {
                matrix.rows.line(row).iter().for_each(|&(column, a)| sums[column as usize] += value * f64::from(a));
            }
            sums.iter_mut().enumerate().for_each(|(column, sum)| keep(column, std::mem::take(sum)));
        }
        rows().for_each(|(row, value)| keep(width + row, -value));
        self.pivot_row.truncate(len);
        self.work += entries + 8 * len + 300;
    }

    fn choose_entering(&mut self, leaving: &Leaving) -> Step {
        self.breakpoints.resize(self.pivot_row.len(), Breakpoint { variable: 0, speed: 0.0, room: 0.0 });
        let mut len = 0;
        for &(variable, value) in &self.pivot_row {
            let direction = self.directions[variable as usize];
            let (speed, room) = (leaving.sign * value * direction, self.reduced[variable as usize] * direction);
            self.breakpoints[len] = Breakpoint { variable, speed, room: if room > 0.0 { room } else { 0.0 } };
            len += usize::from(speed > SMALLEST_PIVOT);
        }
        self.breakpoints.truncate(len);
        let range = |variable: usize| self.variables[variable].upper - self.variables[variable].lower;
        longest_step(&mut self.breakpoints, self.basics[leaving.slot].infeasibility(), range)
    }

    /// There is no solution. Moves `duals` along the ray until they prove more than the cutoff.
    fn follow_ray(&mut self, matrix: &Matrix, leaving: &Leaving, step: &Step, cutoff: f64) -> Ending {
        self.compute_duals(matrix);
        let past_all = step.flipped.iter().map(|point| point.room / point.speed).fold(0.0, f64::max);
        let length = past_all + (1.01 * (cutoff - self.objective) + 1.0) / step.slope;
        for &(slot, value) in leaving.row.iter().filter(|_| length.is_finite()) {
            self.duals[self.inverse.factors.pivots[slot as usize].row as usize] += length * leaving.sign * value;
        }
        Ending::Infeasible
    }

    /// Makes the pivot: the dual step, the flips, the primal step, and the new weights and factors.
    fn exchange(&mut self, matrix: &Matrix, leaving: &Leaving, entering: Breakpoint, flipped: &[Breakpoint]) {
        let variable = entering.variable as usize;
        // One pass solves for the entering column and for the row that the weights need.
        let pair = &mut self.pair_by_slot;
        scatter(matrix, &self.inverse, variable, [1.0, 0.0], pair);
        pair.add(&leaving.row, [0.0, 1.0]);
        self.inverse.solve_lower(pair);
        let spike = pair.first_lane();
        self.inverse.solve_upper(pair);
        let pivot = pair.values[leaving.slot][0];
        let error = (pivot - entering.speed * leaving.sign * self.directions[variable]).abs();
        if error > 1e-7 * entering.speed && self.inverse.updates() > 0 {
            pair.drain(|_, _| ());
            self.overhead = usize::MAX;
            return;
        }

        self.step_dual(matrix, leaving, entering, flipped);
        let left = self.basics[leaving.slot];
        let (bound, place) = if leaving.sign > 0.0 { (left.upper, Place::Upper) } else { (left.lower, Place::Lower) };
        let (change, mut touched) = ((left.value - bound) / pivot, 0);
        self.pair_by_slot.drain(|slot, [entry, overlap]| {
            let (basic, ratio) = (&mut self.basics[slot], entry / pivot);
            let weight = basic.weight + ratio * (ratio * left.weight - 2.0 * overlap);
            (basic.value, basic.weight) = (basic.value - change * entry, if weight > 1e-4 { weight } else { 1e-4 });
            suspect(basic, slot, &mut self.suspects);
            touched += 1;
        });

        let gone = &mut self.variables[left.variable as usize];
        (gone.value, gone.standing) = (bound, Standing { place, weight: 1.0 });
        self.directions[left.variable as usize] = gone.direction();
        (self.basics[leaving.slot].lower, self.basics[leaving.slot].upper) = (f64::NEG_INFINITY, f64::INFINITY);
        let Variable { lower, upper, value, standing, .. } = &mut self.variables[variable];
        (standing.place, self.directions[variable]) = (Place::Basic, 0.0);
        let (value, weight) = (*value + change, left.weight / (pivot * pivot));
        let mut basic =
            Basic { variable: entering.variable, is_suspect: false, value, lower: *lower, upper: *upper, weight };
        suspect(&mut basic, self.basics.len(), &mut self.suspects);
        self.basics.push(basic);
        self.inverse.replace(leaving.slot, &leaving.halfway, &spike, pivot);
        self.overhead += 2 * self.inverse.overhead();
        (self.pivots, self.work) = (self.pivots + 1, self.work + 30 * touched + self.inverse.overhead());
    }

    fn step_dual(&mut self, matrix: &Matrix, leaving: &Leaving, entering: Breakpoint, flipped: &[Breakpoint]) {
        let (length, left) = (entering.room / entering.speed, self.basics[leaving.slot]);
        for &(variable, value) in &self.pivot_row {
            self.reduced[variable as usize] -= length * leaving.sign * value;
        }
        // If Harris's tolerance had let its reduced cost past zero, its cost takes up the difference.
        self.variables[entering.variable as usize].cost -=
            std::mem::take(&mut self.reduced[entering.variable as usize]);
        self.reduced[left.variable as usize] = -length * leaving.sign;
        self.objective += length * left.infeasibility();
        for point in flipped {
            let (at, variable) = (point.variable as usize, &mut self.variables[point.variable as usize]);
            let (range, direction) = (variable.upper - variable.lower, self.directions[at]);
            (variable.value, variable.standing.place) =
                if direction > 0.0 { (variable.upper, Place::Upper) } else { (variable.lower, Place::Lower) };
            self.directions[at] = -direction;
            self.objective -= range * (length * point.speed - point.room);
            scatter(matrix, &self.inverse, at, [range * direction], &mut self.by_slot);
        }
        if !flipped.is_empty() {
            self.compensate();
        }
    }
}

#[inline]
fn suspect(basic: &mut Basic, slot: usize, suspects: &mut Vec<u32>) {
    if (basic.infeasibility() > PRIMAL_TOLERANCE) & !basic.is_suspect {
        basic.is_suspect = true;
        suspects.push(slot as u32);
    }
}

/// Adds a multiple of a variable's column to a vector, at the slots of the rows.
#[inline]
fn scatter<const N: usize>(
    matrix: &Matrix,
    inverse: &Inverse,
    variable: usize,
    factor: [f64; N],
    x: &mut Scattered<N>,
) {
    let slack = variable.checked_sub(matrix.columns.len()).map(|row| [(row as u32, -1.0)]);
    for &(row, value) in slack.as_ref().map_or_else(|| matrix.columns.line(variable), |unit| &unit[..]) {
        x.add(&[(inverse.factors.slot_of_row[row as usize], value)], factor);
    }
}
