//! A quadratic assignment problem.

mod by_classes;
mod classes;
mod costs;
mod forbidding;
mod form;
mod names;
mod parts;

pub use by_classes::{ClassCut, ClassTerm, SchemeProblem};
pub use classes::Classes;
pub use form::Form;
pub use names::Role;
use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure};
use crate::numbers::{check_matrix, check_number};

/// Find the permutation p with the least Σ `A[i][j]` `B[p(i)][p(j)]` + Σ `C[i][p(i)]`.
///
/// A holds the flows between items, and B the distances between places.
#[derive(Clone, Debug)]
pub struct Qap {
    name: String,
    size: usize,
    /// The three are square, and their sum is to be least:
    /// spare places have items without flows, and for a maximum `a` and `linear` are negated.
    #[doc(hidden)]
    pub a: Vec<f64>,
    #[doc(hidden)]
    pub b: Vec<f64>,
    #[doc(hidden)]
    pub linear: Vec<f64>,
    #[doc(hidden)]
    pub form: Form,
    /// The pairs that no assignment may have, each with the cost that was stated for it.
    /// In `linear` they cost more than any assignment without them.
    forbidden: Vec<(Placed, f64)>,
    /// For a part of another problem: the largest size of a term of the whole.
    whole_term: f64,
    item_names: Option<Vec<String>>,
    place_names: Option<Vec<String>>,
    /// Where to draw each place, if that is known.
    #[doc(hidden)]
    pub positions: Option<Vec<[f64; 2]>>,
    /// What was odd about its files.
    #[doc(hidden)]
    pub warnings: Vec<String>,
}

/// An item at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Placed {
    pub item: usize,
    pub place: usize,
}

impl Qap {
    /// The two matrices, row by row. Neither has to be symmetric, and the diagonals count.
    pub fn new(size: usize, a: Vec<f64>, b: Vec<f64>) -> Result<Self> {
        Self::with_spare_places(size, size, a, b)
    }

    /// The same with at least as many places as items. Each place takes at most one.
    pub fn with_spare_places(
        items: usize,
        places: usize,
        flows: Vec<f64>,
        distances: Vec<f64>,
    ) -> Result<Self> {
        check_matrix(items, flows.iter().copied(), "entry of the first matrix")?;
        check_matrix(places, distances.iter().copied(), "entry of the second matrix")?;
        ensure!(
            items <= places,
            Input,
            "there are {items} items and only {places} places; the flows come first, and then \
             the distances"
        );
        let mut a = vec![0.0; places * places];
        for (to, row) in a.chunks_mut(places).zip(flows.chunks(items)) {
            to[..items].copy_from_slice(row);
        }
        let form = Form { items: (items < places).then_some(items), ..Form::default() };
        Ok(Self {
            form,
            ..Self::square(places, a, distances, vec![0.0; places * places]).with_name("unnamed")
        })
    }

    fn square(size: usize, a: Vec<f64>, b: Vec<f64>, linear: Vec<f64>) -> Self {
        Self {
            name: String::new(),
            size,
            a,
            b,
            linear,
            form: Form::default(),
            forbidden: Vec::new(),
            positions: None,
            whole_term: 0.0,
            item_names: None,
            place_names: None,
            warnings: Vec::new(),
        }
    }

    /// Adds the cost `C[i][a]` of putting item i at place a, row by row. Infinity forbids the pair.
    pub fn with_linear(mut self, linear: Vec<f64>) -> Result<Self> {
        let items = self.items();
        let n = self.size;
        let found = linear.len();
        ensure!(
            found == items * n,
            Input,
            "a {items} x {n} matrix needs {} entries, not {found}",
            items * n
        );
        self.lift_bans();
        for (at, &cost) in linear.iter().enumerate() {
            if cost == f64::INFINITY {
                self.linear[at] = 0.0;
                self.forbidden.push((Placed { item: at / n, place: at % n }, 0.0));
                continue;
            }
            check_number(cost, || {
                format!("the linear cost in row {}, column {}", at / n + 1, at % n + 1)
            })?;
            self.linear[at] = self.form.sign() * cost;
        }
        self.impose_bans();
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
}
