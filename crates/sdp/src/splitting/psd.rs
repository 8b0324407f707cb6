//! The projection on a face of the semidefinite cone, in an eigenbasis that is kept for a while.
//!
//! With Q and λ from the last decomposition, P = Q (Ω ∘ QᵀRQ) Qᵀ is the projection to first order,
//! where Ω is 1 between positive eigenvalues, 0 between negative ones, and λ⁺/(λ⁺ + |λ⁻|) across.
//! Let A hold the eigenvectors of the sign that has fewer, and B the others. That sign's part of R
//! is T Aᵀ + A Tᵀ with T = RA/2 + B ((Ω - 1/2) ∘ BᵀRA): four products, at most 3n³ flops.

use super::face::{Basis, Face};
use crate::kernels::simd::{Pack, Real, offsets, vectorised};
use crate::kernels::{Dense, Eigen, Packing, Team, multiply};

/// Directions outside the face count as negative eigenvalues of this size.
const OUTSIDE: f64 = 1e30;

/// Memory that the blocks of one thread take turns to use.
pub(super) struct Scratch<T> {
    packing: Packing,
    matrix: Dense<T>,
    tall: Dense<T>,
    cross: Dense<T>,
    eigen: Eigen<T>,
    /// The magnitude of each eigenvalue, in the order of the frozen vectors.
    sizes: Vec<f64>,
    team: Team,
}

impl<T: Real> Scratch<T> {
    pub fn new(face: &Face, plain: bool, team: Team) -> Self {
        let n = face.order();
        Self {
            packing: face.packing(),
            matrix: Dense::zeros(n, n),
            tall: Dense::zeros(n, n),
            cross: Dense::zeros(n, n / 2),
            eigen: Eigen::new(n, face.dimension, plain, team),
            sizes: Vec::with_capacity(n),
            team,
        }
    }

    /// Projects on the matrices of the face with Σ log(λ + shift) ≥ `log_product`.
    pub fn project_with_determinant(&mut self, basis: &Basis<T>, floor: Determinant, r: &[T], p: &mut [T]) {
        self.packing.unpack(r, &mut self.matrix);
        self.eigen.decompose(&self.matrix, &basis.inside, &basis.inside_transposed);
        let (n, values) = (self.packing.0, &self.eigen.values);
        let push = floor.push(values);
        let tall = self.tall.reshape(n, values.len());
        for (k, &value) in values.iter().enumerate() {
            let half = T::of(0.5 * (floor.raised(value, push) - floor.shift));
            for (to, &q) in tall.column_mut(k).iter_mut().zip(self.eigen.vectors.column(k)) {
                *to = half * q;
            }
        }
        let vectors = self.eigen.vectors.view().subrows(0, n);
        multiply(self.matrix.view_mut(), false, tall.view(), vectors.transpose(), self.team);
        self.packing.pack_with_transpose(&mut self.matrix, p);
    }
}

/// The constraint Σ log(λ + shift) ≥ `log_product` on the eigenvalues of a block.
#[derive(Clone, Copy)]
pub struct Determinant {
    pub shift: f64,
    pub log_product: f64,
}

impl Determinant {
    /// λ + shift after a projection in which the constraint has the multiplier `push`.
    pub fn raised(self, value: f64, push: f64) -> f64 {
        let value = value + self.shift;
        self.shift.max((value + (value * value + 4.0 * push).sqrt()) / 2.0)
    }

    /// The least multiplier with which these eigenvalues meet the constraint.
    pub fn push(self, values: &[f64]) -> f64 {
        let meets =
            |push: f64| values.iter().map(|&value| self.raised(value, push).ln()).sum::<f64>() >= self.log_product;
        if meets(0.0) {
            return 0.0;
        }
        let (mut low, mut high) = (-60.0f64, 60.0);
        for _ in 0..52 {
            let middle = low.midpoint(high);
            if meets(middle.exp()) { high = middle } else { low = middle }
        }
        high.exp()
    }
}

/// The eigenbasis of one block.
pub(super) struct Frozen<T> {
    /// A, then B.
    vectors: Dense<T>,
    /// Bᵀ.
    others_transposed: Dense<T>,
    /// 2Ω - 1, with a row for each column of B and a column for each of A.
    weights: Dense<T>,
    few: usize,
    few_are_positive: bool,
}

impl<T: Real> Frozen<T> {
    pub fn new(n: usize) -> Self {
        let (vectors, others_transposed, weights) = (Dense::zeros(n, n), Dense::zeros(n, n), Dense::zeros(n, n / 2));
        Self { vectors, others_transposed, weights, few: 0, few_are_positive: true }
    }

    /// The flops of one projection, without padding.
    fn flops(&self) -> f64 {
        let (n, few) = (self.vectors.view().ncols() as f64, self.few as f64);
        4.0 * few * n * (2.0 * n - few)
    }

    /// Writes the projection of `r` to `p`, exactly if `refresh` asks for a new basis. Returns its flops.
    pub fn project(&mut self, basis: &Basis<T>, scratch: &mut Scratch<T>, refresh: bool, r: &[T], p: &mut [T]) -> f64 {
        scratch.packing.unpack(r, &mut scratch.matrix);
        if refresh {
            scratch.eigen.decompose(&scratch.matrix, &basis.inside, &basis.inside_transposed);
            self.freeze(basis, scratch);
        }
        let Scratch { packing, matrix, tall, cross, team, .. } = scratch;
        let (n, few, team) = (packing.0, self.few, *team);
        let (a, b) = self.vectors.view().split_at_col(few);
        let (tall, cross) = (tall.reshape(n, few), cross.reshape(n - few, few));

        multiply(tall.view_mut(), false, matrix.view(), a.subrows(0, n), team);
        multiply(cross.view_mut(), false, self.others_transposed.view(), tall.view().subrows(0, n), team);
        scale_entries(cross.values_mut(), self.weights.values());
        multiply(tall.view_mut(), true, b, cross.view().subrows(0, n - few), team);
        multiply(matrix.view_mut(), false, tall.view(), a.subrows(0, n).transpose(), team);
        packing.pack_with_transpose(matrix, p);

        // `tall` was 2T, so `p` is twice one sign's part of R.
        let (keep, part) = if self.few_are_positive { (0.0, 0.5) } else { (1.0, -0.5) };
        vectorised!(|simd| {
            let (keep, part) = (Pack::splat(simd, T::of(keep)), Pack::splat(simd, T::of(part)));
            for at in offsets(simd, p) {
                Pack::load(simd, p, at).mul_add(part, keep * Pack::load(simd, r, at)).store(p, at);
            }
        });
        // A decomposition is two products and the reflections at 2n³ flops each, 4n³/3 to reduce, and 5n³ in rotations.
        self.flops() + if refresh { 12.3 * (n as f64).powi(3) } else { 0.0 }
    }

    fn freeze(&mut self, basis: &Basis<T>, scratch: &mut Scratch<T>) {
        let Scratch { packing: Packing(n), eigen, sizes, .. } = scratch;
        let (n, inside) = (*n, eigen.values.len());
        let spectrum = (0..n).map(|k| match eigen.values.get(k) {
            Some(&value) => (value, eigen.vectors.column(k)),
            None => (-OUTSIDE, basis.outside.column(k - inside)),
        });
        let positive = eigen.values.iter().filter(|&&value| value > 0.0).count();
        (self.few, self.few_are_positive) = (positive.min(n - positive), 2 * positive <= n);

        sizes.clear();
        for sign in [self.few_are_positive, !self.few_are_positive] {
            for (value, vector) in spectrum.clone().filter(|pair| (pair.0 > 0.0) == sign) {
                self.vectors.column_mut(sizes.len()).copy_from_slice(vector);
                sizes.push(value.abs());
            }
        }
        let (few, others) = sizes.split_at(self.few);
        let (stride, b) = (self.vectors.stride(), &self.vectors.values()[few.len() * self.vectors.stride()..]);
        self.others_transposed.reshape(others.len(), n).values_mut().fill(T::ZERO);
        for u in 0..n {
            let row = self.others_transposed.column_mut(u);
            for (to, vector) in row.iter_mut().zip(b.chunks_exact(stride)) {
                *to = vector[u];
            }
        }
        self.weights.reshape(others.len(), few.len());
        for (k, &own) in few.iter().enumerate() {
            let column = self.weights.column_mut(k);
            for (to, &other) in column.iter_mut().zip(others) {
                *to = T::of((own - other) / (own + other));
            }
        }
    }
}

fn scale_entries<T: Real>(values: &mut [T], factors: &[T]) {
    vectorised!(|simd| {
        for at in offsets(simd, values) {
            (Pack::load(simd, values, at) * Pack::load(simd, factors, at)).store(values, at);
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::simd::dot;
    use crate::kernels::tests::on_each_instruction_set;

    #[test]
    fn a_kept_basis_is_right_to_second_order() {
        on_each_instruction_set(check_second_order);
    }

    fn check_second_order() {
        for (n, diagonal) in [(7, -0.5), (7, 0.9), (20, -1.0), (20, 1.0)] {
            let face = Face::centred(n);
            let (basis, packing, mut scratch) = (face.basis(), face.packing(), Scratch::new(&face, false, Team::ALONE));
            let matrix = |step: f64| {
                let entry = |u: usize, v: usize| {
                    ((u * v + 3) as f64).sin() + step * ((u + v) as f64).cos() + diagonal * f64::from(u == v)
                };
                let mut packed = vec![0.0; packing.len()];
                packing.pack_with_transpose(&mut Dense::from_fn(n, n, entry), &mut packed);
                packed
            };
            let (mut frozen, mut kept, mut exact) = (Frozen::<f64>::new(n), matrix(0.0), matrix(0.0));
            frozen.project(&basis, &mut scratch, true, &matrix(0.0), &mut kept);
            frozen.project(&basis, &mut scratch, false, &matrix(1e-5), &mut kept);
            frozen.project(&basis, &mut scratch, true, &matrix(1e-5), &mut exact);
            assert!(kept.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 1e-8));

            // Moreau: P and P - R are semidefinite on the face, and orthogonal.
            let dual: Vec<f64> = exact.iter().zip(matrix(1e-5)).map(|(p, r)| p - r).collect();
            assert!(dot(&dual, &exact).abs() < 1e-10);
            assert!([dual, exact].iter().flat_map(|part| face.spectra()(part)).all(|term| term.weight > -1e-12));
        }
    }
}
