//! Safeguarded Anderson acceleration of cycles of a few steps.
//!
//! A cycle takes z to an image; the difference is its residual. Of the last few cycles, take the
//! mix γ whose residuals cancel best, min ‖residual - ΔR γ‖, and move to image - ΔI γ. If the
//! residual then grows, go back to the plain image and start afresh. Accelerating cycles rather
//! than single steps saves as many iterations, at a fraction of the memory traffic.

use faer::{MatMut, MatRef};

use crate::kernels::simd::{Aligned, Pack, Real, dot, offsets, vectorised};
use crate::kernels::{Team, multiply};

const MEMORY: usize = 5;
const ALLOWED_GROWTH: f64 = 2.0;
/// The state is cut in slices of this length, so that a slice's history is read from cache.
const SLICE: usize = 2048;

pub(super) struct Anderson<T> {
    slices: Vec<Slice<T>>,
    /// ΔRᵀ ΔR.
    gram: [[f64; MEMORY]; MEMORY],
    /// The cycles since the last fresh start.
    cycles: usize,
    last_norm: f64,
    team: Team,
}

struct Slice<T> {
    /// Where the current cycle began.
    origin: Aligned<T>,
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
    pub fn new(z: &[T], team: Team) -> Self {
        let slice = |z: &[T]| Slice {
            origin: Aligned::converted(z),
            residual: Aligned::zeros(z.len()),
            image: Aligned::zeros(z.len()),
            residual_changes: Aligned::zeros(MEMORY * z.len()),
            image_changes: Aligned::zeros(MEMORY * z.len()),
            products: [[0.0; 2]; MEMORY],
            square: 0.0,
        };
        Self {
            slices: z.chunks(SLICE).map(slice).collect(),
            gram: [[0.0; MEMORY]; MEMORY],
            cycles: 0,
            last_norm: 0.0,
            team,
        }
    }

    /// Forgets the history, as is needed when the iteration changes.
    pub fn restart(&mut self, z: &[T]) {
        for (slice, z) in self.slices.iter_mut().zip(z.chunks(SLICE)) {
            slice.origin.copy_from_slice(z);
        }
        self.cycles = 0;
    }

    /// Ends a cycle at `z`, and moves `z` to the start of the next.
    pub fn accelerate(&mut self, z: &mut [T]) {
        let known = self.cycles.min(MEMORY);
        let slot = (self.cycles + MEMORY - 1) % MEMORY;
        let share = self.slices.len().div_ceil(self.team.0);
        self.team.run(self.slices.chunks_mut(share).zip(z.chunks(share * SLICE)), |(slices, z)| {
            for (slice, z) in slices.iter_mut().zip(z.chunks(SLICE)) {
                slice.record(z, slot, known);
            }
        });

        let norm = self.slices.iter().map(|slice| slice.square).sum::<f64>().sqrt();
        let mut mix = [0.0; MEMORY];
        if self.cycles > 1 && norm > ALLOWED_GROWTH * self.last_norm {
            mix[slot] = 1.0;
            self.cycles = 0;
        } else {
            for j in 0..known {
                let total =
                    |which: usize| self.slices.iter().map(|slice| slice.products[j][which]).sum();
                self.gram[j][slot] = total(0);
                self.gram[slot][j] = total(0);
                mix[j] = total(1);
            }
            solve_damped(self.gram, &mut mix[..known]);
            self.cycles += 1;
            self.last_norm = norm;
        }
        let weights = mix.map(|share| T::of(-share));
        self.team.run(
            self.slices.chunks_mut(share).zip(z.chunks_mut(share * SLICE)),
            |(slices, z)| {
                for (slice, z) in slices.iter_mut().zip(z.chunks_mut(SLICE)) {
                    slice.extrapolate(z, &weights[..known]);
                }
            },
        );
    }
}

impl<T: Real> Slice<T> {
    fn record(&mut self, z: &[T], slot: usize, known: usize) {
        let len = z.len();
        let origin = &self.origin[..len];
        let residual = &mut self.residual[..len];
        let image = &mut self.image[..len];
        let change = &mut self.residual_changes[slot * len..][..len];
        let image_change = &mut self.image_changes[slot * len..][..len];
        vectorised!(|simd| {
            for at in offsets(simd, z) {
                let new_image = Pack::load(simd, z, at);
                let new_residual = new_image - Pack::load(simd, origin, at);
                (new_residual - Pack::load(simd, residual, at)).store(change, at);
                (new_image - Pack::load(simd, image, at)).store(image_change, at);
                new_residual.store(residual, at);
                new_image.store(image, at);
            }
        });
        let newest = &self.residual_changes[slot * len..][..len];
        for (products, change) in
            self.products[..known].iter_mut().zip(self.residual_changes.chunks_exact(len))
        {
            *products = [dot(change, newest), dot(change, &self.residual)];
        }
        self.square = dot(&self.residual, &self.residual);
    }

    fn extrapolate(&mut self, z: &mut [T], weights: &[T]) {
        let len = z.len();
        let known = weights.len();
        let changes =
            MatRef::from_column_major_slice(&self.image_changes[..len * known], len, known);
        let weights = MatRef::from_column_major_slice(weights, known, 1);
        multiply(
            MatMut::from_column_major_slice_mut(z, len, 1),
            true,
            changes,
            weights,
            Team::ALONE,
        );
        self.origin.copy_from_slice(z);
    }
}

/// Solves (A + ε diag A) x = b in place by elimination; the damping keeps the pivots positive.
fn solve_damped(mut a: [[f64; MEMORY]; MEMORY], b: &mut [f64]) {
    let n = b.len();
    for i in 0..n {
        a[i][i] += 1e-6 * a[i][i] + 1e-300;
    }
    for i in 0..n {
        for j in i + 1..n {
            let factor = a[i][j] / a[i][i];
            for k in j..n {
                a[j][k] -= factor * a[i][k];
            }
            b[j] -= factor * b[i];
        }
    }
    for i in (0..n).rev() {
        b[i] = (b[i] - (i + 1..n).map(|k| a[i][k] * b[k]).sum::<f64>()) / a[i][i];
    }
    if !b.iter().all(|x| x.abs() < 1e6) {
        b.fill(0.0);
    }
}
