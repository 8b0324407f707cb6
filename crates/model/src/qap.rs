//! A quadratic assignment problem.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::exact::{Exact, round_up, sum_of_products};

use crate::numbers::{all_integers, check_matrix, check_number, check_permutation, largest_size};

/// Find the permutation p with the least Σ `A[i][j]` `B[p(i)][p(j)]` + Σ `C[i][p(i)]`.
///
/// A holds the flows between items, and B the distances between places.
#[derive(Clone, Debug)]
pub struct Qap {
    name: String,
    size: usize,
    /// The three are square, and their sum is to be least: spare places have items without flows, and for a
    /// maximum `a` and `linear` are negated.
    #[doc(hidden)]
    pub a: Vec<f64>,
    #[doc(hidden)]
    pub b: Vec<f64>,
    #[doc(hidden)]
    pub linear: Vec<f64>,
    #[doc(hidden)]
    pub form: Form,
    /// Of the items, and of the places.
    pub(crate) names: [Option<Vec<String>>; 2],
    /// What was odd about its files.
    #[doc(hidden)]
    pub warnings: Vec<String>,
}

/// An item at a place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Placed {
    pub item: usize,
    pub place: usize,
}

/// How a problem differs from the plain one. It is part of the hash, and a certificate records it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Form {
    /// If there are fewer than places.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub items: Option<usize>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub maximise: bool,
    /// In the order of their items.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Placed>,
}

impl Form {
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// What the user's costs are multiplied by, to give those that are to be least.
    pub fn sign(&self) -> f64 {
        if self.maximise { -1.0 } else { 1.0 }
    }
}

impl Qap {
    /// The two matrices, row by row. Neither has to be symmetric, and the diagonals count.
    pub fn new(size: usize, a: Vec<f64>, b: Vec<f64>) -> Result<Self> {
        Self::with_spare_places(size, size, a, b)
    }

    /// The same with at least as many places as items. Each place takes at most one.
    pub fn with_spare_places(items: usize, places: usize, flows: Vec<f64>, distances: Vec<f64>) -> Result<Self> {
        check_matrix(items, flows.iter().copied(), "entry of the first matrix")?;
        check_matrix(places, distances.iter().copied(), "entry of the second matrix")?;
        ensure!(
            items <= places,
            Input,
            "there are {items} items and only {places} places; the flows come first, and then the distances"
        );
        let mut a = vec![0.0; places * places];
        for (to, row) in a.chunks_mut(places).zip(flows.chunks(items)) {
            to[..items].copy_from_slice(row);
        }
        let form = Form { items: (items < places).then_some(items), ..Form::default() };
        Ok(Self { form, ..Self::square(places, a, distances, vec![0.0; places * places]).with_name("unnamed") })
    }

    fn square(size: usize, a: Vec<f64>, b: Vec<f64>, linear: Vec<f64>) -> Self {
        Self {
            name: String::new(),
            size,
            a,
            b,
            linear,
            form: Form::default(),
            names: [None, None],
            warnings: Vec::new(),
        }
    }

    /// Adds the cost `C[i][a]` of putting item i at place a, row by row.
    pub fn with_linear(mut self, linear: Vec<f64>) -> Result<Self> {
        let (items, n, found) = (self.items(), self.size, linear.len());
        ensure!(found == items * n, Input, "a {items} x {n} matrix needs {} entries, not {found}", items * n);
        for (at, &cost) in linear.iter().enumerate() {
            check_number(cost, || format!("the linear cost in row {}, column {}", at / n + 1, at % n + 1))?;
            self.linear[at] = self.form.sign() * cost;
        }
        Ok(self)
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

    /// The number of items.
    pub fn items(&self) -> usize {
        self.form.items.unwrap_or(self.size)
    }

    /// The number of places.
    #[inline]
    pub fn size(&self) -> usize {
        self.size
    }

    /// The cost of putting each item i at place `assignment[i]`, counted from 0. It is rounded up, or down if the
    /// problem is to maximise it.
    pub fn cost(&self, assignment: &[usize]) -> Result<f64> {
        self.exact_cost(assignment).map(|cost| self.form.sign() * round_up(&cost) + 0.0)
    }

    /// The sum that is to be least.
    #[doc(hidden)]
    pub fn exact_cost(&self, assignment: &[usize]) -> Result<Exact> {
        let assignment = self.completed(assignment);
        check_permutation(&assignment, self.size, |place| self.place_label(place))?;
        for &Placed { item, place } in &self.form.pins {
            let (label, pinned) = (self.item_label(item), self.place_label(place));
            ensure!(assignment[item] == place, Input, "{label} is pinned to {pinned}, and is not there");
        }
        Ok(sum_of_products(self.cost_terms(&assignment)))
    }

    /// An assignment of the items, followed by the places that it leaves spare.
    #[doc(hidden)]
    pub fn completed(&self, assignment: &[usize]) -> Vec<usize> {
        let spare = if assignment.len() == self.items() { self.size - self.items() } else { 0 };
        assignment
            .iter()
            .copied()
            .chain((0..self.size).filter(|place| !assignment.contains(place)).take(spare))
            .collect()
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
        let a = table(&items, &items, &|i, j| self.a[i * n + j]);
        let b = table(&places, &places, &|a, b| self.b[a * n + b]);
        Self::square(items.len(), a, b, table(&items, &places, &linear))
    }

    /// The whole assignment that has the fixed pairs, and for the free items the free places of these ranks.
    #[doc(hidden)]
    pub fn joined(&self, fixed: &[Placed], rest: &[usize]) -> Vec<usize> {
        let ([items, places], mut assignment) = (self.free(fixed), vec![0; self.size]);
        for pair in fixed {
            assignment[pair.item] = pair.place;
        }
        for (&item, &rank) in items.iter().zip(rest) {
            assignment[item] = places[rank];
        }
        assignment
    }

    /// The problem of giving each place an item.
    #[doc(hidden)]
    pub fn inverse(&self) -> Self {
        let linear = (0..self.size.pow(2)).map(|at| self.linear[at % self.size * self.size + at / self.size]).collect();
        Self::square(self.size, self.b.clone(), self.a.clone(), linear)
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
