//! Permutations whose cost depends only on the class in which each pair of items lands.

use super::Classes;
use crate::error::{Result, ensure};
use crate::numbers::{Precision, Step, check_matrix, check_number, largest_size};

/// Put n items at n places, with the least Σ_k ⟨C_k, X^(k)⟩.
///
/// The pairs of places are in classes, one for each distance, from the least up. X^(k) is the
/// symmetric matrix that has a 1 for each two items whose places are of class k. Matrices are given
/// row by row, and ⟨C, X⟩ adds up both triangles: a tour's length is ⟨D/2, X^(1)⟩.
#[derive(Clone, Debug)]
pub struct SchemeProblem {
    #[doc(hidden)]
    pub classes: Classes,
    #[doc(hidden)]
    pub costs: Vec<Vec<f64>>,
    #[doc(hidden)]
    pub cuts: Vec<ClassCut>,
}

/// Σ coefficient · X^(class)_uv ≥ `right_side`.
#[derive(Clone, Debug)]
pub struct ClassCut {
    pub terms: Vec<ClassTerm>,
    pub right_side: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct ClassTerm {
    pub class: usize,
    pub u: usize,
    pub v: usize,
    pub coefficient: f64,
}

impl SchemeProblem {
    /// The places of a cycle, whose classes are the distances 1 to ⌊n/2⌋.
    pub fn on_cycle(places: usize, costs: Vec<Vec<f64>>) -> Result<Self> {
        check_matrices(places, places / 2, &costs, "cost")?;
        let classes = Classes::by_key(places, |a, b| (a - b).min(places + b - a));
        Ok(Self { classes, costs, cuts: Vec::new() })
    }

    /// Places with a symmetric matrix of distances.
    pub fn new(places: usize, distances: &[f64], costs: Vec<Vec<f64>>) -> Result<Self> {
        check_matrix(places, distances.iter().copied(), "distance")?;
        let classes = Classes::of_distances(places, distances);
        for (a, b, _) in classes.pairs() {
            ensure!(
                distances[a * places + b] == distances[b * places + a],
                Input,
                "the distances of a scheme are symmetric, but row {} and column {} differ",
                a + 1,
                b + 1
            );
        }
        check_matrices(places, classes.count, &costs, "cost")?;
        Ok(Self { classes, costs, cuts: Vec::new() })
    }

    /// Keeps only the permutations with Σ_k ⟨B_k, X^(k)⟩ ≥ `right_side`.
    pub fn with_cut(mut self, matrices: &[Vec<f64>], right_side: f64) -> Result<Self> {
        let n = self.places();
        let place = format!("cut {}", self.cuts.len() + 1);
        check_matrices(n, self.classes.count, matrices, "coefficient")
            .and(check_number(right_side, || "the right side".to_owned()))
            .map_err(|error| error.at(&place))?;
        let mut terms = Vec::new();
        for (class, matrix) in matrices.iter().enumerate() {
            for (at, &coefficient) in matrix.iter().enumerate() {
                let term = ClassTerm { class, u: at / n, v: at % n, coefficient };
                if coefficient != 0.0 && term.u != term.v {
                    terms.push(term);
                }
            }
        }
        let counts =
            |term: &ClassTerm| term.coefficient != -matrices[term.class][term.v * n + term.u];
        ensure!(terms.iter().any(counts), Input, "{place}: its left side is always 0");
        self.cuts.push(ClassCut { terms, right_side });
        Ok(self)
    }

    /// The number of places, and of items.
    pub fn places(&self) -> usize {
        self.classes.places()
    }

    /// What two items cost if their places are of this class: the two entries, each on its own.
    #[doc(hidden)]
    pub fn cost_terms(&self, u: usize, v: usize, class: usize) -> [f64; 2] {
        let n = self.places();
        [self.costs[class][u * n + v], self.costs[class][v * n + u]]
    }

    /// More than any permutation costs.
    #[doc(hidden)]
    pub fn ceiling(&self) -> f64 {
        let largest = largest_size(self.costs.iter().flatten().copied());
        self.places().pow(2) as f64 * if largest > 0.0 { largest } else { 1.0 }
    }

    /// A bound allows for the error of each double, so none is left.
    #[doc(hidden)]
    pub fn precision(&self) -> Precision {
        Precision::without_error(Step::of(self.costs.iter().flatten().copied()))
    }
}

fn check_matrices(places: usize, classes: usize, matrices: &[Vec<f64>], what: &str) -> Result<()> {
    ensure!(places >= 3, Input, "a scheme needs at least 3 places, not {places}");
    ensure!(
        matrices.len() == classes,
        Input,
        "the scheme has {classes} distances, so it needs {classes} {what} matrices, not {}",
        matrices.len()
    );
    for (class, matrix) in matrices.iter().enumerate() {
        check_matrix(places, matrix.iter().copied(), what)
            .map_err(|error| error.at(format!("matrix {}", class + 1)))?;
    }
    Ok(())
}
