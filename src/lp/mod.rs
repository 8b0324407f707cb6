//! A small safe wrapper over COIN-OR Clp: minimise, with rows and columns that come and go.

#![allow(unsafe_code, reason = "the LP interface")]

use std::ffi::{c_int, c_void};
use std::ptr::{NonNull, null};

use clp_src as _;

use crate::control::Budget;

/// Clp cannot be interrupted, so it is stopped after this many pivots to look at the budget.
const PIVOTS_AT_A_TIME: c_int = 3000;
/// Subtour LPs are highly degenerate.
const PERTURB_ALWAYS: c_int = 50;
const TOLERANCE: f64 = 1e-9;

type Model = NonNull<c_void>;
type Floats = *const f64;
type Ints = *const c_int;

// SAFETY: these match Clp_C_Interface.h of Clp 1.17, in which CoinBigIndex is an int.
unsafe extern "C" {
    fn Clp_newModel() -> Model;
    fn Clp_deleteModel(model: Model);
    fn Clp_loadProblem(
        model: Model,
        columns: c_int,
        rows: c_int,
        starts: Ints,
        indices: Ints,
        values: Floats,
        lower: Floats,
        upper: Floats,
        costs: Floats,
        row_lower: Floats,
        row_upper: Floats,
    );
    fn Clp_addRows(
        model: Model,
        count: c_int,
        lower: Floats,
        upper: Floats,
        starts: Ints,
        columns: Ints,
        values: Floats,
    );
    fn Clp_addColumns(
        model: Model,
        count: c_int,
        lower: Floats,
        upper: Floats,
        costs: Floats,
        starts: Ints,
        rows: Ints,
        values: Floats,
    );
    fn Clp_deleteRows(model: Model, count: c_int, which: Ints);
    fn Clp_setLogLevel(model: Model, level: c_int);
    fn Clp_scaling(model: Model, mode: c_int);
    fn Clp_setPerturbation(model: Model, mode: c_int);
    fn Clp_setPrimalTolerance(model: Model, tolerance: f64);
    fn Clp_setDualTolerance(model: Model, tolerance: f64);
    fn Clp_setMaximumIterations(model: Model, count: c_int);
    fn Clp_setMaximumSeconds(model: Model, seconds: f64);
    fn Clp_dual(model: Model, values_pass: c_int) -> c_int;
    fn Clp_primal(model: Model, values_pass: c_int) -> c_int;
    fn Clp_status(model: Model) -> c_int;
    fn Clp_numberIterations(model: Model) -> c_int;
    fn Clp_getColSolution(model: Model) -> Floats;
    fn Clp_getRowPrice(model: Model) -> Floats;
    fn Clp_getRowActivity(model: Model) -> Floats;
}

/// A row or a column whose coefficients are all 1.
pub(crate) struct Line {
    pub lower: f64,
    pub upper: f64,
    /// Ignored for a row.
    pub cost: f64,
    /// Where the coefficients are.
    pub ones: Vec<u32>,
}

/// Lines in Clp's compressed form.
#[derive(Default)]
struct Packed {
    lower: Vec<f64>,
    upper: Vec<f64>,
    costs: Vec<f64>,
    starts: Vec<c_int>,
    indices: Vec<c_int>,
    values: Vec<f64>,
}

fn int(value: usize) -> c_int {
    c_int::try_from(value).expect("the limit on cities keeps an LP within 32 bits")
}

impl Packed {
    fn new(lines: impl Iterator<Item = Line>, index_limit: usize) -> Self {
        let mut packed = Self { starts: vec![0], ..Self::default() };
        for line in lines {
            assert!(line.ones.iter().all(|&index| (index as usize) < index_limit));
            packed.lower.push(line.lower);
            packed.upper.push(line.upper.min(f64::MAX));
            packed.costs.push(line.cost);
            packed.indices.extend(line.ones.iter().map(|&index| int(index as usize)));
            packed.starts.push(int(packed.indices.len()));
        }
        packed.values = vec![1.0; packed.indices.len()];
        packed
    }
}

/// Which simplex method suits the last change.
#[derive(Clone, Copy)]
pub(crate) enum Simplex {
    /// After new rows.
    Dual,
    /// After new columns.
    Primal,
}

/// A linear programme that keeps its basis from one solve to the next.
pub(crate) struct Lp {
    model: Model,
    rows: usize,
    columns: usize,
    pub pivots: usize,
}

impl Lp {
    pub fn new() -> Self {
        // SAFETY: the model is fresh, and an empty problem reads nothing but the one start.
        unsafe {
            let model = Clp_newModel();
            Clp_setLogLevel(model, 0);
            Clp_loadProblem(model, 0, 0, [0].as_ptr(), null(), null(), null(), null(), null(), null(), null());
            Clp_scaling(model, 0);
            Clp_setPerturbation(model, PERTURB_ALWAYS);
            Clp_setPrimalTolerance(model, 100.0 * TOLERANCE);
            Clp_setDualTolerance(model, TOLERANCE);
            Clp_setMaximumIterations(model, PIVOTS_AT_A_TIME);
            Self { model, rows: 0, columns: 0, pivots: 0 }
        }
    }

    pub fn add_rows(&mut self, rows: impl Iterator<Item = Line>) {
        let Packed { lower, upper, starts, indices, values, .. } = Packed::new(rows, self.columns);
        self.rows += lower.len();
        // SAFETY: `Packed::new` made the lengths agree and checked the indices. Clp copies the arrays.
        unsafe {
            Clp_addRows(
                self.model,
                int(lower.len()),
                lower.as_ptr(),
                upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        }
    }

    pub fn add_columns(&mut self, columns: impl Iterator<Item = Line>) {
        let Packed { lower, upper, costs, starts, indices, values } = Packed::new(columns, self.rows);
        self.columns += lower.len();
        // SAFETY: as in `add_rows`.
        unsafe {
            Clp_addColumns(
                self.model,
                int(lower.len()),
                lower.as_ptr(),
                upper.as_ptr(),
                costs.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
            )
        }
    }

    pub fn delete_rows(&mut self, unwanted: impl Fn(usize) -> bool) {
        let which: Vec<c_int> = (0..self.rows).filter(|&row| unwanted(row)).map(int).collect();
        self.rows -= which.len();
        // SAFETY: the indices are distinct rows of the model.
        unsafe { Clp_deleteRows(self.model, int(which.len()), which.as_ptr()) }
    }

    /// Pivots until the basis is optimal, and says whether that happened within the budget.
    pub fn solve(&mut self, simplex: Simplex, budget: &Budget) -> bool {
        const OPTIMAL: c_int = 0;
        const STOPPED: c_int = 3;
        while !budget.is_spent() {
            // SAFETY: the model is valid, and `&mut self` keeps other threads from it.
            let (status, pivots) = unsafe {
                Clp_setMaximumSeconds(self.model, budget.remaining().clamp(0.01, 1e9));
                match simplex {
                    Simplex::Dual => Clp_dual(self.model, 0),
                    Simplex::Primal => Clp_primal(self.model, 0),
                };
                (Clp_status(self.model), Clp_numberIterations(self.model))
            };
            self.pivots += pivots as usize;
            if status != STOPPED {
                return status == OPTIMAL;
            }
        }
        false
    }

    /// A copy of one of the model's solution arrays, which has `len` entries or is absent.
    fn copy(&self, array: unsafe extern "C" fn(Model) -> Floats, len: usize) -> Vec<f64> {
        // SAFETY: Clp resizes these arrays with the model, and `rows` and `columns` follow its size.
        unsafe {
            let start = array(self.model);
            if start.is_null() { vec![0.0; len] } else { std::slice::from_raw_parts(start, len).to_vec() }
        }
    }

    pub fn values(&self) -> Vec<f64> {
        self.copy(Clp_getColSolution, self.columns)
    }

    pub fn duals(&self) -> Vec<f64> {
        self.copy(Clp_getRowPrice, self.rows)
    }

    pub fn activities(&self) -> Vec<f64> {
        self.copy(Clp_getRowActivity, self.rows)
    }
}

impl Drop for Lp {
    fn drop(&mut self) {
        // SAFETY: the model came from `Clp_newModel`, and nothing uses it after this.
        unsafe { Clp_deleteModel(self.model) }
    }
}
