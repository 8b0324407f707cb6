//! From the lifted relaxation's dual to the multipliers of its certificate.

use faer::Mat;
use rayon::prelude::*;
use tourbound_check::proof::Lift;
use tourbound_sdp::splitting::{Blocks, Cone, ConeDual, Term};

use super::Lifted;
use crate::relax::rounding::Rounding;

/// A [`Lift`] before it is rounded.
pub(in crate::relax) struct FloatLift {
    terms: Vec<Term>,
    items: Vec<Vec<f64>>,
    places: Vec<Vec<f64>>,
}

impl FloatLift {
    /// The size that the grid has to hold.
    pub fn largest(&self) -> f64 {
        let diagonal = (0..self.items.len())
            .map(|row| self.terms.iter().map(|Term { weight, vector }| weight * vector[row].powi(2)).sum());
        self.items.iter().chain(&self.places).flatten().map(|value| value.abs()).chain(diagonal).fold(0.0, f64::max)
    }

    /// Turns the factor by an orthogonal matrix, so that its row u ends at column u.
    pub fn triangular(self) -> Self {
        let (terms, order) = (&self.terms, self.items.len());
        if terms.is_empty() {
            return self;
        }
        let decomposed =
            Mat::from_fn(terms.len(), order, |k, u| terms[k].weight.max(0.0).sqrt() * terms[k].vector[u]).qr();
        let upper = decomposed.thin_R();
        let column = |k: usize| Term {
            weight: 1.0,
            vector: (0..order).map(|u| if k <= u { upper[(k, u)] } else { 0.0 }).collect(),
        };
        Self { terms: (0..upper.nrows()).map(column).collect(), ..self }
    }

    /// The step in the factor's entries that costs about `loss`. Each pair of items loses the worst error among
    /// its choices, which is near the step times the length of a row.
    pub fn step_for(&self, loss: f64) -> f64 {
        let trace: f64 =
            self.terms.iter().map(|Term { weight, vector }| weight * vector.iter().map(|x| x * x).sum::<f64>()).sum();
        let order = self.items.len() as f64;
        (loss / (order * trace).sqrt()).min((loss / (4.0 * order)).sqrt())
    }

    pub fn round(&self, rounding: Rounding) -> Lift {
        let mut factor = rounding.factor(self.items.len(), &self.terms);
        for row in factor.iter_mut() {
            row.truncate(row.iter().rposition(|&entry| entry != 0).map_or(0, |last| last + 1));
        }
        let rows = |matrix: &[Vec<f64>]| matrix.iter().map(|row| rounding.integers(row)).collect();
        Lift { factor, items: rows(&self.items), places: rows(&self.places) }
    }
}

impl Lifted<'_> {
    /// The dual Z is semidefinite on the face. With N the projection off the face, the rest of Z is
    /// N K + (N K)ᵀ for K = Z - Z N/2, and each column of N K is a sum of item and place effects.
    pub(in crate::relax) fn lift(&self, cone: &Cone, dual: &ConeDual, scale: f64) -> FloatLift {
        let (m, sectors, unit) = (self.items, &self.sectors, -dual.penalty * scale / 2.0);
        let terms = sectors.par_iter().zip(&cone.faces).flat_map_iter(|(sector, Blocks { face, .. })| {
            let negative = face.spectra()(&dual.reflected[sector.start..]).into_iter().filter(|term| term.weight < 0.0);
            negative.map(move |Term { weight, vector }| {
                let rows = (0..m * m).map(|ia| sector.row(ia / m, ia % m));
                Term {
                    weight: unit * weight,
                    vector: rows.map(|(row, coefficient)| coefficient * vector[row]).collect(),
                }
            })
        });
        let z = |ia: usize, jb: usize| {
            let parts = sectors.iter().map(|sector| {
                let ((row, first), (column, second)) = (sector.row(ia / m, ia % m), sector.row(jb / m, jb % m));
                first * second * sector.packing().entry(&dual.reflected[sector.start..], row, column)
            });
            unit * parts.sum::<f64>()
        };

        // The effects of the rows of Z are the rows of Z N, in short form. N/2 then acts down them.
        let (mut items, mut places): (Vec<_>, Vec<_>) = (0..m * m).map(|ia| effects(m, |jb| z(ia, jb))).unzip();
        for matrix in [&mut items, &mut places] {
            for k in 0..m {
                let (by_item, by_place) = effects(m, |ia| matrix[ia][k]);
                for ia in 0..m * m {
                    matrix[ia][k] = 2.0 * matrix[ia][k] - by_item[ia / m] - by_place[ia % m];
                }
            }
        }
        FloatLift { terms: terms.collect(), items, places }
    }
}

/// The row means and the column means of an m × m table, each less the overall mean.
fn effects(m: usize, table: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<f64>) {
    let (mut rows, mut columns) = (vec![0.0; m], vec![0.0; m]);
    for at in 0..m * m {
        let share = table(at) / m as f64;
        rows[at / m] += share;
        columns[at % m] += share;
    }
    let mean = rows.iter().sum::<f64>() / m as f64;
    for effect in rows.iter_mut().chain(&mut columns) {
        *effect -= mean;
    }
    (rows, columns)
}
