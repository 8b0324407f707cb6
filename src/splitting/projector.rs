//! The half of a step that belongs to the cone: reflect, project, and move z.

use std::sync::Mutex;

use super::Cone;
use super::face::Basis;
use super::psd::{Frozen, Scratch};
use crate::kernels::Team;
use crate::kernels::simd::{Aligned, Pack, Real, combine, offsets, padded, squared_distance, vectorised};

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// 1/ρ.
    pub length: f64,
    /// Whether to compute new eigenbases, and to keep r and p for a reading.
    pub is_exact: bool,
    pub relaxation: f64,
}

/// The working memory of projections on a [`Cone`], and what the last one measured.
pub(super) struct Projector<T> {
    faces: Vec<FaceWork<T>>,
    blocks: Vec<Block<T>>,
    target: Aligned<T>,
    plain: bool,
    team: Team,
    /// From p to the target.
    pub distance: f64,
    /// ‖p - g‖.
    pub residual: f64,
    /// After an exact step: the error that the old eigenbases would have made, over the residual.
    pub staleness: f64,
    pub flops: f64,
}

struct FaceWork<T> {
    basis: Basis<T>,
    block_len: usize,
    benches: Vec<Mutex<Bench<T>>>,
}

/// One thread's scratch memory, and room for an r and a p that stay in its cache.
type Bench<T> = (Scratch<T>, [Aligned<T>; 2]);

struct Block<T> {
    face: usize,
    frozen: Frozen<T>,
    /// Its part of the squared residual, of the squared error of the old basis, and of the flops.
    tally: [f64; 3],
}

impl<T: Real> Projector<T> {
    pub fn new(cone: &Cone, plain: bool, team: Team) -> Self {
        let count: usize = cone.faces.iter().map(|face| face.1).sum();
        // A lone block has the threads share each of its products instead.
        let (outer, inner) = if count > 1 { (team, Team::ALONE) } else { (Team::ALONE, team) };
        let (mut faces, mut blocks) = (Vec::new(), Vec::new());
        for (face, count) in &cone.faces {
            let block_len = face.packing().len();
            let bench = |_| Mutex::new((Scratch::new(face, plain, inner), [(); 2].map(|()| Aligned::zeros(block_len))));
            blocks.extend((0..*count).map(|_| Block {
                face: faces.len(),
                frozen: Frozen::new(face.order()),
                tally: [0.0; 3],
            }));
            faces.push(FaceWork {
                basis: face.basis(),
                block_len,
                benches: (0..outer.0.min(*count)).map(bench).collect(),
            });
        }
        let mut target = cone.target.clone().unwrap_or_default();
        target.resize(padded(target.len()), 0.0);
        let target = Aligned::converted(&target);
        Self { faces, blocks, target, plain, team: outer, distance: 0.0, residual: 0.0, staleness: 0.0, flops: 0.0 }
    }

    /// Sets r = 2g - z and p to its projection, and adds relaxation · (p - g) to z.
    /// The three are one function so that each block is done while it is in cache.
    pub fn advance(&mut self, cone: &mut Cone, step: Step, g: &[T], [z, r, p]: [&mut [T]; 3]) {
        let (faces, mut start, mut rest) = (&self.faces, 0, [z, r, p]);
        let jobs = self.blocks.iter_mut().map(|block| {
            let len = faces[block.face].block_len;
            start += len;
            (
                block,
                &g[start - len..start],
                rest.each_mut().map(|vector| vector.split_off_mut(..len).unwrap_or_default()),
            )
        });
        self.team
            .run(jobs, |(block, g, vectors)| block.advance(&faces[block.face], cone, step, self.plain, g, vectors));

        let total = |which: usize| self.blocks.iter().map(|block| block.tally[which]).sum::<f64>();
        let (square, error, flops) = (total(0), total(1), total(2));
        self.residual = (square + self.advance_copies(cone, step, &g[start..], rest)).sqrt();
        (self.staleness, self.flops) = (error.sqrt() / self.residual.max(1e-300), flops);
    }

    /// The same for what follows the blocks. Returns its part of the squared residual.
    fn advance_copies(&mut self, cone: &mut Cone, step: Step, g: &[T], [z, r, p]: [&mut [T]; 3]) -> f64 {
        combine(r, 2.0, g, -1.0, z);
        let last = cone.halfspace_range().len();
        if let Some(halfspaces) = &mut cone.halfspaces {
            halfspaces.project(r, p);
        }
        if !self.target.is_empty() {
            // The proximal step of a distance moves that far towards the target.
            let away = squared_distance(&r[last..], &self.target).sqrt();
            let moved = (step.length / away).min(1.0);
            combine(&mut p[last..], 1.0 - moved, &r[last..], moved, &self.target);
            self.distance = away * (1.0 - moved);
        }
        relax(z, step.relaxation, p, g)
    }
}

impl<T: Real> Block<T> {
    fn advance(&mut self, face: &FaceWork<T>, cone: &Cone, step: Step, plain: bool, g: &[T], [z, r, p]: [&mut [T]; 3]) {
        let own = rayon::current_thread_index().unwrap_or(0) % face.benches.len();
        let (scratch, [spare_r, spare_p]) = &mut *face.benches[own].lock().expect("no other thread has panicked");
        let (basis, r) = (&face.basis, if step.is_exact { r } else { &mut spare_r[..] });
        combine(r, 2.0, g, -1.0, z);
        let (mut error, mut flops) = (0.0, 0.0);
        if let Some(floor) = cone.determinant {
            scratch.project_with_determinant(basis, floor, r, p);
        } else if plain {
            flops = self.frozen.project(basis, scratch, true, r, p);
        } else {
            flops = self.frozen.project(basis, scratch, false, r, spare_p);
            if !step.is_exact {
                self.tally = [relax(z, step.relaxation, spare_p, g), 0.0, flops];
                return;
            }
            flops += self.frozen.project(basis, scratch, true, r, p);
            error = squared_distance(spare_p, p);
        }
        self.tally = [relax(z, step.relaxation, p, g), error, flops];
    }
}

/// Adds relaxation · (p - g) to z, and returns ‖p - g‖².
fn relax<T: Real>(z: &mut [T], relaxation: f64, p: &[T], g: &[T]) -> f64 {
    vectorised!(|simd| {
        let (relaxation, mut square) = (Pack::splat(simd, T::of(relaxation)), Pack::splat(simd, T::ZERO));
        for at in offsets(simd, z) {
            let residual = Pack::load(simd, p, at) - Pack::load(simd, g, at);
            residual.mul_add(relaxation, Pack::load(simd, z, at)).store(z, at);
            square = residual.mul_add(residual, square);
        }
        square.sum()
    })
}
