//! The second set of the splitting: semidefinite blocks, then inequalities, then a distance.

use std::ops::Range;

use super::Team;
use super::face::{Basis, Face};
use super::halfspaces::Halfspaces;
use super::psd::{Determinant, Frozen, Scratch};
use super::simd::{Aligned, Real, combine, dot, padded};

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

/// The working memory of projections on a [`Cone`].
pub(super) struct Projector<T> {
    bases: Vec<Basis<T>>,
    shifts: Vec<Shift<T>>,
    target: Aligned<T>,
    /// The distance to the target after the last projection.
    pub distance: f64,
    team: Team,
}

/// The blocks that one thread projects, all on one face.
struct Shift<T> {
    face: usize,
    block_len: usize,
    blocks: Vec<Frozen<T>>,
    scratch: Scratch<T>,
}

impl<T: Real> Projector<T> {
    pub fn new(cone: &Cone, plain: bool, team: Team) -> Self {
        let total: usize = cone.faces.iter().map(|face| face.1).sum();
        // With fewer blocks than threads, the threads share each product instead.
        let (outer, inner) = if total >= team.0 { (team, Team::ALONE) } else { (Team::ALONE, team) };
        let mut shifts = Vec::new();
        for (index, (face, count)) in cone.faces.iter().enumerate() {
            let parts = if outer.0 == 1 { 1 } else { outer.0.min(*count) };
            shifts.extend((0..parts).map(|part| Shift {
                face: index,
                block_len: face.packing().len(),
                blocks: (count * part / parts..count * (part + 1) / parts).map(|_| Frozen::new(face.order())).collect(),
                scratch: Scratch::new(face, plain, inner),
            }));
        }
        let mut target = cone.target.clone().unwrap_or_default();
        target.resize(padded(target.len()), 0.0);
        let bases = cone.faces.iter().map(|face| face.0.basis()).collect();
        Self { bases, shifts, target: Aligned::converted(&target), distance: 0.0, team: outer }
    }

    /// Reflects `z` in `g`, giving r = 2g - z, and writes the projection of r to `p`.
    pub fn project(&mut self, cone: &mut Cone, step: f64, refresh: bool, [z, g]: [&[T]; 2], [r, p]: [&mut [T]; 2]) {
        let (mut start, mut r_rest, mut p_rest) = (0, &mut *r, &mut *p);
        let jobs = self.shifts.iter_mut().map_while(|shift| {
            let len = shift.block_len * shift.blocks.len();
            start += len;
            Some((shift, start - len, r_rest.split_off_mut(..len)?, p_rest.split_off_mut(..len)?))
        });
        self.team.run(jobs, |(Shift { face, block_len, blocks, scratch }, start, r, p)| {
            let parts = r.chunks_mut(*block_len).zip(p.chunks_mut(*block_len));
            for ((block, (r, p)), at) in blocks.iter_mut().zip(parts).zip((start..).step_by(*block_len)) {
                combine(r, 2.0, &g[at..], -1.0, &z[at..]);
                match cone.determinant {
                    Some(floor) => scratch.project_with_determinant(&self.bases[*face], floor, r, p),
                    None => block.project(&self.bases[*face], scratch, refresh, r, p),
                }
            }
        });

        let (cuts, last) = (cone.halfspace_range(), cone.target_range());
        combine(&mut r[cuts.start..], 2.0, &g[cuts.start..], -1.0, &z[cuts.start..]);
        if let Some(halfspaces) = &mut cone.halfspaces {
            halfspaces.project(&r[cuts.clone()], &mut p[cuts]);
        }
        if !last.is_empty() {
            // The proximal step of a distance moves `step` towards the target.
            let (r, p) = (&r[last.clone()], &mut p[last]);
            combine(p, 1.0, r, -1.0, &self.target);
            let away = dot(p, p).sqrt();
            let moved = (step / away).min(1.0);
            combine(p, 1.0 - moved, r, moved, &self.target);
            self.distance = away * (1.0 - moved);
        }
    }

    /// The flops of the blocks' products in one projection.
    pub fn flops(&self) -> f64 {
        self.shifts.iter().flat_map(|shift| &shift.blocks).map(Frozen::flops).sum()
    }
}
