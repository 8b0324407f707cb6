//! The second set of the splitting: semidefinite blocks, then inequalities, then a distance.

use std::ops::Range;

use super::face::Face;
use super::halfspaces::Halfspaces;
use super::psd::Determinant;
use crate::kernels::simd::padded;

/// What the state has to lie in, part after part.
#[derive(Default)]
pub(crate) struct Cone {
    /// Each face, and how many blocks in a row lie in it.
    pub faces: Vec<(Face, usize)>,
    /// A further constraint on every block.
    pub determinant: Option<Determinant>,
    pub halfspaces: Option<Halfspaces>,
    /// No constraint but a cost: the distance from the last part of the state to this point.
    pub target: Option<Vec<f64>>,
}

impl Cone {
    pub fn halfspace_range(&self) -> Range<usize> {
        let start = self.faces.iter().map(|(face, count)| face.packing().len() * count).sum();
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
