//! Safeguarded Anderson acceleration of the fixed-point iteration z ← z + residual.
//!
//! Of the last few steps, take the mix γ whose residuals cancel best, min ‖residual - ΔR γ‖, and
//! move to image - ΔI γ. If the residual then grows, go back to the plain image and start afresh.

use super::Team;
use super::simd::{Aligned, Pack, Real, offsets, vectorised};
use super::knob;

const MEMORY: usize = 24;
/// The state is cut in slices of this length, so that a slice's history is read from cache.
const SLICE: usize = 4096;

pub(super) struct Anderson<T> {
    slices: Vec<Slice<T>>,
    /// ΔRᵀ ΔR.
    gram: [[f64; MEMORY]; MEMORY],
    /// The steps since the last fresh start.
    steps: usize,
    last_norm: f64,
    team: Team,
    memory: usize,
    growth: f64,
    damping: f64,
    relax: f64,
    pub rejected: usize,
}

struct Slice<T> {
    residual: Aligned<T>,
    image: Aligned<T>,
    /// ΔR and ΔI, one change after another.
    residual_changes: Aligned<T>,
    image_changes: Aligned<T>,
    /// For each change in ΔR: its product with the newest one, and with the residual.
    products: [[f64; 2]; MEMORY],
    square: f64,
}

impl<T: Real> Anderson<T> {
    pub fn new(len: usize, team: Team) -> Self {
        let memory = knob("MEM", 10.0) as usize;
        let slice = |len: usize| Slice {
            residual: Aligned::zeros(len),
            image: Aligned::zeros(len),
            residual_changes: Aligned::zeros(memory * len),
            image_changes: Aligned::zeros(memory * len),
            products: [[0.0; 2]; MEMORY],
            square: 0.0,
        };
        let slices = (0..len).step_by(SLICE).map(|start| slice(SLICE.min(len - start))).collect();
        Self { slices, gram: [[0.0; MEMORY]; MEMORY], steps: 0, last_norm: 0.0, team, memory, growth: knob("GROW", 2.0), damping: knob("DAMP", 1e-8), relax: knob("ARELAX", 1.0), rejected: 0 }
    }

    /// Forgets the history, as is needed when the iteration changes.
    pub fn restart(&mut self) {
        self.steps = 0;
    }

    /// Moves `z` on, given its residual `p - g`.
    pub fn advance(&mut self, z: &mut [T], g: &[T], p: &[T]) {
        let (known, slot) = (self.steps.min(self.memory), (self.steps + self.memory - 1) % self.memory);
        let inputs = z.chunks(SLICE).zip(g.chunks(SLICE)).zip(p.chunks(SLICE));
        let relax = self.relax;
        self.team.run(self.slices.iter_mut().zip(inputs), |(slice, ((z, g), p))| slice.record(z, g, p, slot, known, relax));

        let norm = self.slices.iter().map(|slice| slice.square).sum::<f64>().sqrt();
        let mut mix = [0.0; MEMORY];
        if self.steps > 1 && norm > self.growth * self.last_norm {
            mix[slot] = 1.0;
            self.steps = 0;
            self.rejected += 1;
        } else {
            for j in 0..known {
                let total = |which: usize| self.slices.iter().map(|slice| slice.products[j][which]).sum();
                (self.gram[j][slot], self.gram[slot][j], mix[j]) = (total(0), total(0), total(1));
            }
            solve_damped(self.gram, &mut mix[..known], self.damping);
            (self.steps, self.last_norm) = (self.steps + 1, norm);
        }
        self.team.run(self.slices.iter().zip(z.chunks_mut(SLICE)), |(slice, z)| slice.extrapolate(z, &mix[..known]));
    }
}

impl<T: Real> Slice<T> {
    fn record(&mut self, z: &[T], g: &[T], p: &[T], slot: usize, known: usize, relax: f64) {
        let len = z.len();
        let (residual, image) = (&mut self.residual[..len], &mut self.image[..len]);
        let (changes, image_change) = (&mut self.residual_changes[..], &mut self.image_changes[slot * len..][..len]);
        vectorised!(|simd| {
            let zero = Pack::splat(simd, T::ZERO);
            let relax = Pack::splat(simd, T::of(relax));
            let (mut square, change) = (zero, &mut changes[slot * len..][..len]);
            for at in offsets(simd, z) {
                let new_residual = Pack::load(simd, p, at) - Pack::load(simd, g, at);
                let new_image = new_residual.mul_add(relax, Pack::load(simd, z, at));
                (new_residual - Pack::load(simd, residual, at)).store(change, at);
                (new_image - Pack::load(simd, image, at)).store(image_change, at);
                new_residual.store(residual, at);
                new_image.store(image, at);
                square = new_residual.mul_add(new_residual, square);
            }
            self.square = square.sum();
            let newest = &changes[slot * len..][..len];
            for (products, change) in self.products[..known].iter_mut().zip(changes.chunks_exact(len)) {
                let (mut with_newest, mut with_residual) = (zero, zero);
                for at in offsets(simd, change) {
                    let change = Pack::load(simd, change, at);
                    with_newest = change.mul_add(Pack::load(simd, newest, at), with_newest);
                    with_residual = change.mul_add(Pack::load(simd, residual, at), with_residual);
                }
                *products = [with_newest.sum(), with_residual.sum()];
            }
        });
    }

    fn extrapolate(&self, z: &mut [T], mix: &[f64]) {
        use faer::{MatMut, MatRef};
        let mut weights = [T::ZERO; MEMORY];
        weights.iter_mut().zip(mix).for_each(|(weight, share)| *weight = T::of(-share));
        let (len, known) = (z.len(), mix.len());
        z.copy_from_slice(&self.image);
        let changes = MatRef::from_column_major_slice(&self.image_changes[..len * known], len, known);
        let weights = MatRef::from_column_major_slice(&weights[..known], known, 1);
        super::product::multiply(MatMut::from_column_major_slice_mut(z, len, 1), true, changes, weights, Team::ALONE);
    }
}

/// Solves (A + εI) x = b in place by elimination; the damping keeps the pivots positive.
fn solve_damped(mut a: [[f64; MEMORY]; MEMORY], b: &mut [f64], damping: f64) {
    let n = b.len();
    for i in 0..n {
        a[i][i] += damping * a[i][i] + 1e-300;
    }
    for i in 0..n {
        for j in i + 1..n {
            let factor = a[i][j] / a[i][i];
            (j..n).for_each(|k| a[j][k] -= factor * a[i][k]);
            b[j] -= factor * b[i];
        }
    }
    for i in (0..n).rev() {
        b[i] = (b[i] - (i + 1..n).map(|k| a[i][k] * b[k]).sum::<f64>()) / a[i][i];
    }
    if !b.iter().all(|x| x.abs() < 1e8) {
        b.fill(0.0);
    }
}
