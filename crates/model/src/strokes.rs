//! Strokes for a plotter or a cutter: each is a fixed edge of weight 0 between its two ends.

use crate::error::{Result, ensure};
use crate::{Instance, Metric};

/// A stroke as a route draws it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stroke {
    /// Its position in the list, from 0.
    pub index: usize,
    /// Whether it is drawn from its second end to its first.
    pub is_reversed: bool,
}

impl Instance {
    /// Strokes that are each drawn once, in either direction. Lengths count the travel between them. The ends of
    /// stroke k are the cities 2k and 2k + 1.
    pub fn from_strokes<P: AsRef<[f64]>>(strokes: impl IntoIterator<Item = [P; 2]>, metric: Metric) -> Result<Self> {
        let mut ends = Self::from_points(strokes.into_iter().flatten(), metric)?;
        if ends.cities == 2 {
            // The way back from a lone stroke joins the same two cities, and is not free.
            ends = ends.with_weights_of(Self::from_matrix(2, vec![0.0, 0.0, ends.weight(1, 0), 0.0])?)?;
        }
        ends.into_strokes()
    }

    /// Makes strokes of the cities in pairs. A matrix has to have 0 from the first end of each to the second.
    #[doc(hidden)]
    pub fn into_strokes(self) -> Result<Self> {
        ensure!(self.cities.is_multiple_of(2), Input, "a stroke lacks an end");
        let edges: Vec<(usize, usize)> = (0..self.cities / 2).map(|stroke| (2 * stroke, 2 * stroke + 1)).collect();
        Self { has_strokes: true, ..self }.with_fixed_edges(&edges)
    }

    /// Whether its cities are the ends of strokes.
    pub fn has_strokes(&self) -> bool {
        self.has_strokes
    }

    /// If it has strokes: the order and the direction in which a route draws them.
    pub fn strokes(&self, tour: &[usize]) -> Option<Vec<Stroke>> {
        let mut tour = (self.has_strokes && self.exact_length(tour).is_ok()).then(|| tour.to_vec())?;
        self.list_from_start(&mut tour);
        Some(tour.chunks(2).map(|ends| Stroke { index: ends[0] / 2, is_reversed: ends[0] % 2 == 1 }).collect())
    }
}
