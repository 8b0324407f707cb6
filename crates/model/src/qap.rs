//! A quadratic assignment problem.

use crate::error::Result;
use crate::exact::{Exact, round_up, sum_of_products};
use crate::numbers::{all_integers, check_matrix, check_permutation, largest_size};

/// Find the permutation p with the least Σ `A[i][j]` `B[p(i)][p(j)]` + Σ `C[i][p(i)]`.
#[derive(Clone, Debug)]
pub struct Qap {
    name: String,
    size: usize,
    #[doc(hidden)]
    pub a: Vec<f64>,
    #[doc(hidden)]
    pub b: Vec<f64>,
    #[doc(hidden)]
    pub linear: Vec<f64>,
    /// What was odd about its file.
    #[doc(hidden)]
    pub warning: Option<&'static str>,
}

/// An item at a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placed {
    pub item: usize,
    pub place: usize,
}

impl Qap {
    /// The two matrices, row by row. Neither has to be symmetric, and the diagonals count.
    pub fn new(size: usize, a: Vec<f64>, b: Vec<f64>) -> Result<Self> {
        check_matrix(size, a.iter().copied(), "entry of the first matrix")?;
        check_matrix(size, b.iter().copied(), "entry of the second matrix")?;
        Ok(Self { name: "unnamed".to_owned(), size, a, b, linear: vec![0.0; size * size], warning: None })
    }

    /// Adds the cost `C[i][a]` of putting item i at place a, row by row.
    pub fn with_linear(self, linear: Vec<f64>) -> Result<Self> {
        check_matrix(self.size, linear.iter().copied(), "linear cost")?;
        Ok(Self { linear, ..self })
    }

    /// Names the problem.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The problem's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of items, and of places.
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// The cost of putting each item i at place `assignment[i]`, counted from 0. It is rounded up.
    pub fn cost(&self, assignment: &[usize]) -> Result<f64> {
        self.exact_cost(assignment).map(|cost| round_up(&cost))
    }

    #[doc(hidden)]
    pub fn exact_cost(&self, assignment: &[usize]) -> Result<Exact> {
        check_permutation(assignment, self.size, |place| format!("place {}", place + 1))?;
        Ok(sum_of_products(self.cost_terms(assignment)))
    }

    /// The pairs of numbers whose products add up to the cost.
    #[doc(hidden)]
    pub fn cost_terms(&self, assignment: &[usize]) -> impl Iterator<Item = (f64, f64)> {
        let n = self.size;
        let quadratic = (0..n * n).map(move |at| (self.a[at], self.b[assignment[at / n] * n + assignment[at % n]]));
        quadratic.chain((0..n).map(move |item| (self.linear[item * n + assignment[item]], 1.0)))
    }

    /// The items and the places that are not fixed, in ascending order.
    #[doc(hidden)]
    pub fn free(&self, fixed: &[Placed]) -> [Vec<usize>; 2] {
        let sides: [fn(&Placed) -> usize; 2] = [|pair| pair.item, |pair| pair.place];
        sides.map(|side| (0..self.size).filter(|&member| fixed.iter().all(|pair| side(pair) != member)).collect())
    }

    /// The problem on the free items and places, with A and B exact. What the fixed pairs cost is in its linear
    /// term, in floating point.
    #[doc(hidden)]
    pub fn rest(&self, fixed: &[Placed]) -> Self {
        let (n, [items, places]) = (self.size, self.free(fixed));
        let table = |rows: &[usize], columns: &[usize], entry: &dyn Fn(usize, usize) -> f64| {
            rows.iter().flat_map(|&row| columns.iter().map(move |&column| entry(row, column))).collect()
        };
        let flow = |from: Placed, to: Placed| self.a[from.item * n + to.item] * self.b[from.place * n + to.place];
        let among_fixed = |&own: &Placed| {
            self.linear[own.item * n + own.place] + fixed.iter().map(|&other| flow(own, other)).sum::<f64>()
        };
        let constant = fixed.iter().map(among_fixed).sum::<f64>() / items.len() as f64;
        let linear = |item: usize, place: usize| {
            let both_ways = |&other: &Placed| flow(Placed { item, place }, other) + flow(other, Placed { item, place });
            self.linear[item * n + place] + fixed.iter().map(both_ways).sum::<f64>() + constant
        };
        Self {
            name: String::new(),
            size: items.len(),
            a: table(&items, &items, &|i, j| self.a[i * n + j]),
            b: table(&places, &places, &|a, b| self.b[a * n + b]),
            linear: table(&items, &places, &linear),
            warning: None,
        }
    }

    /// The problem of giving each place an item.
    #[doc(hidden)]
    pub fn inverse(&self) -> Self {
        let linear = (0..self.size.pow(2)).map(|at| self.linear[at % self.size * self.size + at / self.size]).collect();
        Self { a: self.b.clone(), b: self.a.clone(), linear, ..self.clone() }
    }

    /// The rows without their diagonal entries: those of A ascending, those of B descending.
    #[doc(hidden)]
    pub fn sorted_rows(&self) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
        let sorted = |matrix: &[f64], sign: f64| {
            let rows = matrix.chunks(self.size.max(1)).enumerate().map(|(i, row)| {
                let mut others = [&row[..i], &row[i + 1..]].concat();
                others.sort_by(|x, y| (sign * x).total_cmp(&(sign * y)));
                others
            });
            rows.collect()
        };
        (sorted(&self.a, 1.0), sorted(&self.b, -1.0))
    }

    /// The largest size that one term of a cost can have.
    #[doc(hidden)]
    pub fn largest_term(&self) -> f64 {
        let largest = |matrix: &[f64]| largest_size(matrix.iter().copied());
        f64::max(largest(&self.a) * largest(&self.b), largest(&self.linear))
    }

    #[doc(hidden)]
    pub fn is_integral(&self) -> bool {
        all_integers(self.a.iter().chain(&self.b).chain(&self.linear).copied())
    }
}
