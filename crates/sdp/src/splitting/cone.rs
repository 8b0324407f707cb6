//! The second set of the splitting: semidefinite blocks, then inequalities, then a distance.

use std::ops::Range;

use super::face::Face;
use super::halfspaces::Halfspaces;
use super::psd::Determinant;
use crate::kernels::simd::padded;

/// So many blocks in a row that lie in one face.
pub struct Blocks {
    pub face: Face,
    pub count: usize,
}

/// What the state has to lie in, part after part.
#[derive(Default)]
pub struct Cone {
    pub faces: Vec<Blocks>,
    /// D, if the state is only blocks D F D with F e = 0, and the engine may choose it.
    pub scales: Option<Vec<f64>>,
    /// A further constraint on every block.
    pub determinant: Option<Determinant>,
    pub halfspaces: Option<Halfspaces>,
    /// No constraint but a cost: the distance from the last part of the state to this point.
    pub target: Option<Vec<f64>>,
}

impl Cone {
    pub(super) fn rescale(&mut self, factors: &[f64]) {
        if let Some(scales) = &mut self.scales {
            for (scale, factor) in scales.iter_mut().zip(factors) {
                *scale *= factor;
            }
            self.faces[0].face = Face::scaled(scales);
        }
    }

    pub fn halfspace_range(&self) -> Range<usize> {
        let start =
            self.faces.iter().map(|Blocks { face, count }| face.packing().len() * count).sum();
        start..start + self.halfspaces.as_ref().map_or(0, |halfspaces| padded(halfspaces.len()))
    }

    pub fn target_range(&self) -> Range<usize> {
        let start = self.halfspace_range().end;
        start..start + self.target.as_ref().map_or(0, |target| padded(target.len()))
    }

    /// The length of the state.
    pub fn len(&self) -> usize {
        self.target_range().end
    }
}
