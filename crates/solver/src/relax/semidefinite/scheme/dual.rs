//! From the engine's dual solution to a block G Gᵀ + a eᵀ + e aᵀ for each eigenspace.

use rayon::prelude::*;
use tourbound_check::proof::Factor;
use tourbound_sdp::splitting::{ConeDual, Face, Term};

use super::algebra::Spectrum;
use crate::relax::rounding::Rounding;
use crate::relax::semidefinite::edges::centring_offsets;

pub(super) struct DualBlocks<'a> {
    spectrum: &'a Spectrum,
    scales: Vec<f64>,
    face: Face,
    reflected: &'a [f64],
    /// From the entries of R to the caller's costs.
    to_costs: f64,
}

impl<'a> DualBlocks<'a> {
    /// The engine's costs were the caller's, over `scale`.
    pub fn new(spectrum: &'a Spectrum, dual: &'a ConeDual, scale: f64) -> Self {
        let scales = dual.scales.clone().unwrap_or_else(|| vec![1.0; spectrum.points]);
        let face = Face::scaled(&scales);
        let reflected = &dual.reflected[..face.packing().len() * spectrum.classes()];
        Self { spectrum, scales, face, reflected, to_costs: -dual.penalty * scale / 2.0 }
    }

    /// About the size of the largest entry, which a grid has to hold.
    pub fn magnitude(&self) -> f64 {
        let entry = self.reflected.iter().fold(0.0, |most, entry| entry.abs().max(most));
        let stretch = self.scales.iter().fold(1.0, |most, scale| (scale * scale).max(most));
        -self.to_costs * entry * stretch * (self.spectrum.points as f64).sqrt()
    }

    /// Each block's G and a. The block is √m_i/2 times the engine's:
    /// the negative part of R on the face, and all of it outside.
    pub fn rounded(&self, rounding: Rounding) -> Vec<(Factor, Vec<f64>)> {
        let Self { spectrum, scales, face, .. } = self;
        let packing = face.packing();
        let blocks = self.reflected.par_chunks(packing.len()).zip(&spectrum.multiplicities);
        let rounded = blocks.map_init(
            || face.spectra(),
            |spectra, (block, multiplicity)| {
                let factor = self.to_costs * multiplicity.sqrt();
                let mut terms = spectra(block);
                for Term { weight, vector } in &mut terms {
                    *weight *= factor;
                    for (entry, scale) in vector.iter_mut().zip(scales) {
                        *entry *= scale;
                    }
                }
                let offsets = centring_offsets(scales, |u, v| factor * packing.entry(block, u, v));
                (rounding.factor(spectrum.points, &terms), offsets)
            },
        );
        rounded.collect()
    }
}
