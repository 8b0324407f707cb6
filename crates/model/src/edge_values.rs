//! A fractional edge vector.

use crate::error::{Result, ensure};
use crate::numbers::exact::Exact;
use crate::numbers::{check_matrix, value};

/// A value on each edge of the complete graph: a candidate for membership in a relaxation.
#[derive(Clone, Debug)]
pub struct Point {
    cities: usize,
    pub(crate) values: Vec<f64>,
    /// If some values were written as fractions: each one's numerator and denominator.
    fractions: Option<Vec<[f64; 2]>>,
}

impl Point {
    /// A symmetric matrix with a zero diagonal, row by row.
    pub fn new(cities: usize, values: Vec<f64>) -> Result<Self> {
        check_matrix(cities, values.iter().copied(), "value")?;
        ensure!(cities >= 3, Input, "a point needs at least 3 cities, not {cities}");
        for (u, v) in (0..cities).flat_map(|u| (0..=u).map(move |v| (u, v))) {
            let value = values[u * cities + v];
            let mirror = values[v * cities + u];
            let row = u + 1;
            let column = v + 1;
            ensure!(
                u != v || value == 0.0,
                Input,
                "the diagonal of a point is 0, but row {row} has {value}"
            );
            ensure!(
                value == mirror,
                Input,
                "a point is symmetric, but row {row}, column {column} has {value} and its \
                 mirror {mirror}"
            );
        }
        Ok(Self { cities, values, fractions: None })
    }

    #[doc(hidden)]
    pub fn of_fractions(cities: usize, fractions: Vec<[f64; 2]>) -> Result<Self> {
        let point =
            Self::new(cities, fractions.iter().map(|[above, below]| above / below).collect())?;
        Ok(Self { fractions: Some(fractions), ..point })
    }

    /// The value on an edge as it was written.
    #[doc(hidden)]
    pub fn exact_value(&self, u: usize, v: usize) -> Exact {
        let [above, below] =
            self.fractions.as_ref().map_or([self.value(u, v), 1.0], |all| all[u * self.cities + v]);
        value(above) / value(below)
    }

    /// The number of cities.
    pub fn cities(&self) -> usize {
        self.cities
    }

    /// The value on the edge between two cities.
    ///
    /// # Panics
    /// If a city is out of range.
    pub fn value(&self, u: usize, v: usize) -> f64 {
        self.values[u * self.cities..][..self.cities][v]
    }
}
