//! The half of a step that belongs to the cone: reflect, project, and move z.

use std::sync::Mutex;

use tourbound_control::Budget;

use super::batch::{Batch, BatchScratch};
use super::cone::{Blocks, Cone};
use super::face::Face;
use super::psd::{Frozen, Scratch};
use crate::kernels::simd::{
    Aligned, Pack, Real, combine, offsets, padded, squared_distance, vectorised,
};
use crate::kernels::{Team, lanes};

/// Blocks share the lanes while one matrix of each fits in this much cache,
/// and there are this many of them.
const BATCH_BYTES: usize = 24 << 10;
const FEWEST_IN_BATCH: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// 1/ρ.
    pub length: f64,
    /// Whether to compute new eigenbases, and to keep r and p for a measurement.
    pub is_exact: bool,
    /// Whether an exact step also finds the error of the old bases.
    pub is_compared: bool,
    pub relaxation: f64,
}

/// The working memory of projections on a [`Cone`], and what the last one measured.
pub(super) struct Projector<T> {
    faces: Vec<FaceWork<T>>,
    groups: Vec<Group<T>>,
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
    face: Face,
    benches: Vec<Mutex<Bench<T>>>,
}

/// One thread's scratch memory, and room for an r and a p that stay in its cache.
struct Bench<T> {
    scratch: Scratches<T>,
    spare: [Aligned<T>; 2],
}

struct Scratches<T> {
    single: Option<Scratch<T>>,
    batch: Option<BatchScratch<T>>,
}

/// One block, or several that share the lanes.
struct Group<T> {
    face: usize,
    len: usize,
    kept: Kept<T>,
    /// Its part of the squared residual, of the squared error of the old basis, and of the flops.
    tally: [f64; 3],
}

enum Kept<T> {
    Single(Box<Frozen<T>>),
    Batch(Box<Batch<T>>),
}

/// The sizes of the groups that so many blocks in a face go into.
fn group_sizes<T: Real>(face: &Face, mut blocks: usize, may_share: bool) -> Vec<usize> {
    let width = lanes::width::<T>();
    let mut sizes = Vec::new();
    let fits = may_share && face.order().pow(2) * width * size_of::<T>() <= BATCH_BYTES;
    while blocks > 0 {
        sizes.push(if fits && blocks >= FEWEST_IN_BATCH { blocks.min(width) } else { 1 });
        blocks -= sizes[sizes.len() - 1];
    }
    sizes
}

impl<T: Real> Projector<T> {
    pub fn new(cone: &Cone, plain: bool, team: Team, halt: &Budget) -> Self {
        let count: usize = cone.faces.iter().map(|blocks| blocks.count).sum();
        // A lone block has the threads share each of its products instead.
        let (outer, inner) = if count > 1 { (team, Team::ALONE) } else { (Team::ALONE, team) };
        let mut faces = Vec::new();
        let mut groups = Vec::new();
        for Blocks { face, count } in &cone.faces {
            let sizes = group_sizes::<T>(face, *count, !plain && cone.determinant.is_none());
            let len = face.packing().len();
            for &size in &sizes {
                let kept = if size > 1 {
                    Kept::Batch(Batch::new(face, size).into())
                } else {
                    Kept::Single(Frozen::new(face.order()).into())
                };
                groups.push(Group { face: faces.len(), len: size * len, kept, tally: [0.0; 3] });
            }
            let bench = |_| {
                let single =
                    sizes.contains(&1).then(|| Scratch::new(face, plain, inner).halting(halt));
                let scratch = Scratches {
                    single,
                    batch: (sizes[0] > 1).then(|| BatchScratch::new(face.order())),
                };
                Mutex::new(Bench {
                    scratch,
                    spare: [(); 2].map(|()| Aligned::zeros(sizes[0] * len)),
                })
            };
            faces.push(FaceWork {
                face: face.clone(),
                benches: (0..outer.0.min(sizes.len())).map(bench).collect(),
            });
        }
        let mut target = cone.target.clone().unwrap_or_default();
        target.resize(padded(target.len()), 0.0);
        let target = Aligned::converted(&target);
        Self {
            faces,
            groups,
            target,
            plain,
            team: outer,
            distance: 0.0,
            residual: 0.0,
            staleness: 0.0,
            flops: 0.0,
        }
    }

    /// The next step has to be exact.
    pub fn change_faces(&mut self, cone: &Cone) {
        for (work, blocks) in self.faces.iter_mut().zip(&cone.faces) {
            work.face = blocks.face.clone();
        }
        for group in &mut self.groups {
            if let Kept::Batch(batch) = &mut group.kept {
                batch.forget();
            }
        }
    }

    /// Sets r = 2g - z and p to its projection, and adds relaxation · (p - g) to z.
    /// The three are one function so that each block is done while it is in cache.
    pub fn advance(&mut self, cone: &mut Cone, step: Step, g: &[T], [z, r, p]: [&mut [T]; 3]) {
        let faces = &self.faces;
        let mut start = 0;
        let mut rest = [z, r, p];
        let jobs = self.groups.iter_mut().map(|group| {
            let len = group.len;
            start += len;
            (
                group,
                &g[start - len..start],
                rest.each_mut().map(|vector| vector.split_off_mut(..len).unwrap_or_default()),
            )
        });
        self.team.run(jobs, |(group, g, vectors)| {
            group.advance(&faces[group.face], cone, step, self.plain, g, vectors)
        });

        let total = |which: usize| self.groups.iter().map(|group| group.tally[which]).sum::<f64>();
        let square = total(0);
        let error = total(1);
        let flops = total(2);
        self.residual = (square + self.advance_copies(cone, step, &g[start..], rest)).sqrt();
        self.staleness = error.sqrt() / self.residual.max(1e-300);
        self.flops = flops;
    }

    /// The same for what follows the blocks. Returns its part of the squared residual.
    fn advance_copies(
        &mut self,
        cone: &mut Cone,
        step: Step,
        g: &[T],
        [z, r, p]: [&mut [T]; 3],
    ) -> f64 {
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

impl<T: Real> Group<T> {
    fn advance(
        &mut self,
        work: &FaceWork<T>,
        cone: &Cone,
        step: Step,
        plain: bool,
        g: &[T],
        [z, r, p]: [&mut [T]; 3],
    ) {
        let own = rayon::current_thread_index().unwrap_or(0) % work.benches.len();
        let Bench { scratch, spare } =
            &mut *work.benches[own].lock().expect("no other thread has panicked");
        let [spare_r, spare_p] = spare.each_mut().map(|vector| &mut vector[..self.len]);
        let face = &work.face;
        let r = if step.is_exact { r } else { spare_r };
        combine(r, 2.0, g, -1.0, z);
        let mut error = 0.0;
        let mut flops = 0.0;
        if let Some((floor, scratch)) = cone.determinant.zip(scratch.single.as_mut()) {
            scratch.project_with_determinant(face, floor, r, p);
        } else if plain || (step.is_exact && !step.is_compared) {
            flops = self.kept.project(face, scratch, true, r, p);
        } else {
            flops = self.kept.project(face, scratch, false, r, spare_p);
            if !step.is_exact {
                self.tally = [relax(z, step.relaxation, spare_p, g), 0.0, flops];
                return;
            }
            flops += self.kept.project(face, scratch, true, r, p);
            error = squared_distance(spare_p, p);
        }
        self.tally = [relax(z, step.relaxation, p, g), error, flops];
    }
}

impl<T: Real> Kept<T> {
    fn project(
        &mut self,
        face: &Face,
        scratch: &mut Scratches<T>,
        refresh: bool,
        r: &[T],
        p: &mut [T],
    ) -> f64 {
        match (self, scratch) {
            (Self::Single(frozen), Scratches { single: Some(own), .. }) => {
                frozen.project(face, own, refresh, r, p)
            }
            (Self::Batch(batch), Scratches { batch: Some(own), .. }) => {
                batch.project(face, own, refresh, r, p)
            }
            _ => unreachable!("a bench has scratch memory for each kind of group in its face"),
        }
    }
}

/// Adds relaxation · (p - g) to z, and returns ‖p - g‖².
fn relax<T: Real>(z: &mut [T], relaxation: f64, p: &[T], g: &[T]) -> f64 {
    vectorised!(|simd| {
        let relaxation = Pack::splat(simd, T::of(relaxation));
        let mut square = Pack::splat(simd, T::ZERO);
        for at in offsets(simd, z) {
            let residual = Pack::load(simd, p, at) - Pack::load(simd, g, at);
            residual.mul_add(relaxation, Pack::load(simd, z, at)).store(z, at);
            square = residual.mul_add(residual, square);
        }
        square.sum()
    })
}
