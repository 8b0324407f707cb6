//! The projection on inequalities "these variables, with their coefficients, add up to so much or more".

use crate::kernels::simd::Real;

const MAX_SWEEPS: usize = 200;

/// One inequality. No variable comes twice.
#[derive(Clone)]
pub struct Row {
    pub variables: Vec<u32>,
    /// `None` if they are all 1.
    pub coefficients: Option<Vec<f64>>,
    pub right_side: f64,
}

impl Row {
    fn left_side(&self, values: &[f64]) -> f64 {
        let own = self.variables.iter().map(|&j| values[j as usize]);
        match &self.coefficients {
            Some(coefficients) => own.zip(coefficients).map(|(value, c)| value * c).sum(),
            None => own.sum(),
        }
    }

    fn add_to(&self, values: &mut [f64], times: f64) {
        for (at, &j) in self.variables.iter().enumerate() {
            let coefficient = self.coefficients.as_ref().map_or(1.0, |all| all[at]);
            values[j as usize] += times * coefficient;
        }
    }
}

/// Inequalities on variables, each variable being the sum of a run of entries of the state.
#[derive(Clone)]
pub struct Halfspaces {
    /// Variable j is the sum of the entries `starts[j]..starts[j + 1]`.
    starts: Vec<usize>,
    /// The usual size of a left side.
    unit: f64,
    rows: Vec<Row>,
    gram: Vec<Vec<f64>>,
    /// The multipliers of the last projection, from which the next one starts.
    pub multipliers: Vec<f64>,
    slacks: Vec<f64>,
    sums: Vec<f64>,
}

impl Halfspaces {
    /// No inequalities yet, on variables with these numbers of entries.
    pub fn new(run_lengths: impl Iterator<Item = usize>, unit: f64) -> Self {
        let mut starts = vec![0];
        for length in run_lengths {
            starts.push(starts[starts.len() - 1] + length);
        }
        let sums = vec![0.0; starts.len() - 1];
        Self {
            starts,
            unit,
            rows: Vec::new(),
            gram: Vec::new(),
            multipliers: Vec::new(),
            slacks: Vec::new(),
            sums,
        }
    }

    /// The number of entries of the state.
    pub fn len(&self) -> usize {
        self.starts[self.sums.len()]
    }

    pub fn add(&mut self, row: Row) {
        self.sums.fill(0.0);
        row.add_to(&mut self.sums, 1.0);
        for j in row.variables.iter().map(|&j| j as usize) {
            self.sums[j] *= (self.starts[j + 1] - self.starts[j]) as f64;
        }
        self.rows.push(row);
        let overlaps: Vec<f64> = self.rows.iter().map(|row| row.left_side(&self.sums)).collect();
        for (row, &overlap) in self.gram.iter_mut().zip(&overlaps) {
            row.push(overlap);
        }
        self.gram.push(overlaps);
        self.multipliers.push(0.0);
    }

    /// Their sum, each times its multiplier.
    pub(super) fn right_sides(&self) -> f64 {
        self.rows.iter().zip(&self.multipliers).map(|(row, times)| row.right_side * times).sum()
    }

    /// The values of the variables in a state.
    pub fn variables<T: Real>(&mut self, state: &[T]) -> &[f64] {
        for (sum, run) in self.sums.iter_mut().zip(self.starts.windows(2)) {
            *sum = state[run[0]..run[1]].iter().map(|entry| entry.wide()).sum();
        }
        &self.sums
    }

    /// Hildreth's method: coordinate ascent on the multipliers.
    pub(super) fn project<T: Real>(&mut self, r: &[T], p: &mut [T]) {
        self.variables(r);
        let Self { starts, unit, rows, gram, multipliers, slacks, sums } = self;
        slacks.clear();
        slacks.extend(rows.iter().map(|row| row.left_side(sums) - row.right_side));
        let push = |slacks: &mut [f64], i: usize, by: f64| {
            for (slack, overlap) in slacks.iter_mut().zip(&gram[i]) {
                *slack += by * overlap;
            }
        };
        for i in (0..rows.len()).filter(|&i| multipliers[i] > 0.0) {
            push(slacks, i, multipliers[i]);
        }
        for _ in 0..MAX_SWEEPS {
            let mut largest = 0.0f64;
            for i in 0..rows.len() {
                let change = (-slacks[i] / gram[i][i]).max(-multipliers[i]);
                if change != 0.0 {
                    multipliers[i] += change;
                    push(slacks, i, change);
                    largest = largest.max(change.abs() * gram[i][i]);
                }
            }
            if largest <= T::ROUNDING.max(1e-12) * *unit {
                break;
            }
        }
        sums.fill(0.0);
        for (row, &multiplier) in rows.iter().zip(multipliers.iter()).filter(|pair| *pair.1 > 0.0) {
            row.add_to(sums, multiplier);
        }
        for (&shift, run) in sums.iter().zip(starts.windows(2)) {
            for at in run[0]..run[1] {
                p[at] = r[at] + T::of(shift);
            }
        }
    }
}
