//! The projection on a face of the semidefinite cone, in an eigenbasis that is kept for a while.
//!
//! With Q and λ from the last decomposition, P = Q (Ω ∘ QᵀRQ) Qᵀ is the projection to first order,
//! where Ω is 1 between positive eigenvalues, 0 between negative ones, and λ⁺/(λ⁺ + |λ⁻|) across.
//! Let A hold the eigenvectors of the sign that has fewer, and B the others. That sign's part of R
//! is T Aᵀ + A Tᵀ with T = RA/2 + B ((Ω - 1/2) ∘ BᵀRA): four products, at most 3n³ flops.
//! If that is the negative part, P is R less that and less what lies outside the face.
//!
//! That map is linear. So on a large block it is applied only to the change in R since the
//! decomposition, for which products with three digits will do.

use std::ops::Range;

use tourbound_control::Budget;

use super::face::Face;
use crate::kernels::simd::{Aligned, Pack, Real, combine, offsets, pack_width, vectorised};
use crate::kernels::{Dense, Eigen, Packing, Short, Team, multiply};

/// Directions outside the face count as eigenvalues of this size.
const OUTSIDE: f64 = 1e30;
/// From this order on, short products save more than it costs to convert to them.
pub(super) const SHORT_ORDER: usize = 128;

/// Memory that the blocks of one thread take turns to use.
pub(super) struct Scratch<T> {
    packing: Packing,
    matrix: Dense<T>,
    tall: Dense<T>,
    cross: Dense<T>,
    turned: Dense<T>,
    margins: Dense<T>,
    eigen: Eigen<T>,
    short: Short,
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
            turned: Dense::zeros(n, n / 2),
            margins: face.subspace.margins(),
            eigen: Eigen::new(n, face.dimension(), plain, team),
            short: Short::default(),
            team,
        }
    }

    /// Once this budget is spent, a projection ends early and its result is void.
    pub fn halting(mut self, halt: &Budget) -> Self {
        self.eigen.halt = halt.clone();
        self
    }

    fn is_halted(&self) -> bool {
        self.eigen.halt.is_spent()
    }

    /// Projects on the matrices of the face with Σ log(λ + shift) ≥ `log_product`.
    pub fn project_with_determinant(
        &mut self,
        face: &Face,
        floor: Determinant,
        r: &[T],
        p: &mut [T],
    ) {
        self.packing.unpack(r, &mut self.matrix);
        self.eigen.decompose(&mut self.matrix, &face.subspace);
        let push = floor.push(&self.eigen.values);
        self.compose(0..face.dimension(), |value| 0.5 * (floor.raised(value, push) - floor.shift));
        self.packing.pack_with_transpose(&mut self.matrix, p);
    }

    /// Forms the matrix with some of the eigenvectors, and a function of their values.
    fn compose(&mut self, range: Range<usize>, function: impl Fn(f64) -> f64) {
        let n = self.packing.0;
        let Eigen { values, vectors, .. } = &self.eigen;
        let tall = self.tall.reshape(n, range.len());
        for (to, k) in range.clone().enumerate() {
            combine(
                tall.column_mut(to),
                function(values[k]),
                vectors.column(k),
                0.0,
                vectors.column(k),
            );
        }
        multiply(
            self.matrix.view_mut(),
            false,
            tall.view(),
            vectors.view().get(..n, range).transpose(),
            self.team,
        );
    }

    fn load(&mut self, face: &Face, r: &[T], finds_outside: bool) {
        self.packing.unpack(r, &mut self.matrix);
        if finds_outside {
            vectorised!(|simd| face.subspace.find_outside(simd, &self.matrix, &mut self.margins));
        }
    }

    /// Stores the matrix plus its transpose,
    /// and if asked twice the part of the loaded matrix that is outside the face.
    fn store(&mut self, face: &Face, p: &mut [T], adds_outside: bool) {
        if adds_outside {
            vectorised!(|simd| face.subspace.add_outside(simd, &self.margins, &mut self.matrix));
        }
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
        let meets = |push: f64| {
            values.iter().map(|&value| self.raised(value, push).ln()).sum::<f64>()
                >= self.log_product
        };
        if meets(0.0) {
            return 0.0;
        }
        let mut low = -60.0f64;
        let mut high = 60.0;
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
    /// Whether what lies outside the face is taken off by itself.
    /// A lone direction is cheaper as a column of A.
    parts_outside: bool,
    origin: Option<Origin<T>>,
}

/// What it takes to work from the change in R.
struct Origin<T> {
    /// R and its projection at the decomposition.
    r: Aligned<T>,
    p: Aligned<T>,
    a: Short,
    b: Short,
    a_transposed: Short,
    b_transposed: Short,
}

impl<T: Real> Frozen<T> {
    pub fn new(n: usize) -> Self {
        let vectors = Dense::zeros(n, n);
        let others_transposed = Dense::zeros(n, n);
        let weights = Dense::zeros(n, n / 2);
        Self {
            vectors,
            others_transposed,
            weights,
            few: 0,
            few_are_positive: true,
            parts_outside: false,
            origin: None,
        }
    }

    /// Writes the projection of `r` to `p`, exactly if `refresh` asks for a new basis.
    /// Returns its flops.
    pub fn project(
        &mut self,
        face: &Face,
        scratch: &mut Scratch<T>,
        refresh: bool,
        r: &[T],
        p: &mut [T],
    ) -> f64 {
        let n = face.order() as f64;
        if scratch.is_halted() {
            return 0.0;
        }
        if refresh {
            self.refresh(face, scratch, r, p);
            // 4n³/3 to reduce, 2n³ to reflect back, and the product.
            return n * n * (10.0 / 3.0 * n + 2.0 * self.few as f64);
        }
        let (keep, part) = self.shares();
        match &self.origin {
            Some(origin) => {
                combine(p, 1.0, r, -1.0, &origin.r);
                scratch.load(face, p, self.parts_outside);
                self.short_products(origin, scratch);
                scratch.store(face, p, self.parts_outside);
                mix(p, part, [(1.0, &origin.p), (keep, r), (-keep, &origin.r)]);
            }
            None => {
                scratch.load(face, r, self.parts_outside);
                self.products(scratch);
                scratch.store(face, p, self.parts_outside);
                mix(p, part, [(keep, r)]);
            }
        }
        4.0 * self.few as f64 * n * (2.0 * n - self.few as f64)
    }

    /// The multiples of R and of twice the rarer sign's part that make the projection.
    fn shares(&self) -> (f64, f64) {
        if self.few_are_positive { (0.0, 0.5) } else { (1.0, -0.5) }
    }

    fn refresh(&mut self, face: &Face, scratch: &mut Scratch<T>, r: &[T], p: &mut [T]) {
        scratch.load(face, r, true);
        scratch.eigen.decompose(&mut scratch.matrix, &face.subspace);
        if scratch.is_halted() {
            return;
        }
        let negative = scratch.eigen.values.partition_point(|&value| value <= 0.0);
        let inside = face.dimension();
        self.few_are_positive = 2 * negative >= inside;
        let few = if self.few_are_positive { negative..inside } else { 0..negative };
        self.freeze(face, &scratch.eigen, few.clone());
        scratch.compose(few, |value| value);
        scratch.store(face, p, !self.few_are_positive);
        let (keep, part) = self.shares();
        mix(p, part, [(keep, r)]);
        if T::IS_SINGLE && face.order() >= SHORT_ORDER && Short::are_fast() {
            self.set_origin(&mut scratch.turned, r, p);
        }
    }

    /// Replaces R by 2T Aᵀ.
    fn products(&self, Scratch { packing, matrix, tall, cross, team, .. }: &mut Scratch<T>) {
        let n = packing.0;
        let few = self.few;
        let team = *team;
        let (a, b) = self.vectors.view().split_at_col(few);
        let tall = tall.reshape(n, few);
        let cross = cross.reshape(n - few, few);
        // Whole packs of padding are left out.
        let [rows, others] = [n, n - few].map(|rows| rows.next_multiple_of(pack_width::<T>()));
        multiply(
            tall.view_mut().subrows_mut(0, rows),
            false,
            matrix.view().subrows(0, rows),
            a.subrows(0, n),
            team,
        );
        let b_transposed = self.others_transposed.view().subrows(0, others);
        multiply(
            cross.view_mut().subrows_mut(0, others),
            false,
            b_transposed,
            tall.view().subrows(0, n),
            team,
        );
        scale_entries(cross.values_mut(), self.weights.values());
        multiply(
            tall.view_mut().subrows_mut(0, rows),
            true,
            b.subrows(0, rows),
            cross.view().subrows(0, n - few),
            team,
        );
        let tall = tall.view().subrows(0, rows);
        let a_transposed = a.subrows(0, n).transpose();
        multiply(matrix.view_mut().subrows_mut(0, rows), false, tall, a_transposed, team);
    }

    /// The same in short integers, where a right factor is given by its transpose.
    fn short_products(&self, origin: &Origin<T>, scratch: &mut Scratch<T>) {
        let Scratch { packing, matrix, tall, cross, turned, short, team, .. } = scratch;
        let n = packing.0;
        let few = self.few;
        let team = *team;
        let tall = tall.reshape(n, few);
        let cross = cross.reshape(n - few, few);
        short.assign(matrix.values(), matrix.stride());
        for result in [&mut *tall, cross, matrix] {
            result.values_mut().fill(T::ZERO);
        }
        short.add_product(&origin.a_transposed, tall, team);
        tall.transpose_into([n, few], turned);
        short.assign(turned.values(), turned.stride());
        origin.b_transposed.add_product(short, cross, team);
        scale_entries(cross.values_mut(), self.weights.values());
        cross.transpose_into([n - few, few], turned);
        short.assign(turned.values(), turned.stride());
        origin.b.add_product(short, tall, team);
        short.assign(tall.values(), tall.stride());
        short.add_product(&origin.a, matrix, team);
    }

    /// Takes the vectors of a decomposition, with these as A.
    fn freeze(&mut self, face: &Face, eigen: &Eigen<T>, few: Range<usize>) {
        let n = face.order();
        let inside = face.dimension();
        self.parts_outside = !self.few_are_positive && n > inside + 1;
        let first_other = if self.few_are_positive || self.parts_outside { inside } else { n };
        self.few = few.len() + first_other - inside;
        let others = (0..few.start).chain(few.end..inside).chain(first_other..n);
        let order: Vec<usize> = few.chain(inside..first_other).chain(others).collect();
        for (to, &from) in order.iter().enumerate() {
            if from < inside {
                self.vectors.column_mut(to).copy_from_slice(eigen.vectors.column(from))
            } else {
                face.subspace.write_column(from, self.vectors.column_mut(to))
            }
        }
        self.vectors.transpose_columns_into(n, self.few..n, &mut self.others_transposed);

        let sizes: Vec<f64> = order
            .iter()
            .map(|&k| eigen.values.get(k).map_or(OUTSIDE, |value| value.abs()))
            .collect();
        let (few, others) = sizes.split_at(self.few);
        let weights = self.weights.reshape(others.len(), few.len());
        vectorised!(|_simd| {
            for (k, &own) in few.iter().enumerate() {
                for (to, &other) in weights.column_mut(k).iter_mut().zip(others) {
                    *to = T::of((own - other) / (own + other));
                }
            }
        });
    }

    fn set_origin(&mut self, turned: &mut Dense<T>, r: &[T], p: &[T]) {
        let origin = self.origin.get_or_insert_with(|| {
            let [r, p] = [r, p].map(Aligned::converted);
            let [a, b, a_transposed, b_transposed] = Default::default();
            Origin { r, p, a, b, a_transposed, b_transposed }
        });
        origin.r.copy_from_slice(r);
        origin.p.copy_from_slice(p);
        let n = self.vectors.view().ncols();
        let stride = self.vectors.stride();
        let (a, b) = self.vectors.values().split_at(self.few * stride);
        origin.a.assign(a, stride);
        origin.b.assign(b, stride);
        self.vectors.transpose_into([n, self.few], turned);
        origin.a_transposed.assign(turned.values(), turned.stride());
        origin
            .b_transposed
            .assign(self.others_transposed.values(), self.others_transposed.stride());
    }
}

/// Replaces `values` by `own` times themselves, plus multiples of other vectors.
fn mix<T: Real, const TERMS: usize>(values: &mut [T], own: f64, terms: [(f64, &[T]); TERMS]) {
    vectorised!(|simd| {
        for at in offsets(simd, values) {
            let mut sum = Pack::load(simd, values, at) * Pack::splat(simd, T::of(own));
            for (factor, vector) in terms {
                sum = Pack::load(simd, vector, at).mul_add(Pack::splat(simd, T::of(factor)), sum);
            }
            sum.store(values, at);
        }
    })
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
    use crate::kernels::simd::{dot, squared_distance};
    use crate::kernels::tests::on_each_instruction_set;

    #[test]
    fn a_kept_basis_is_right_to_second_order() {
        on_each_instruction_set(check_second_order);
    }

    /// The face of an assignment of 12 items, where AVX2 takes the change in short integers.
    #[test]
    fn single_precision_follows_double_on_a_large_face() {
        on_each_instruction_set(|| {
            let face = Face { subspace: crate::kernels::Subspace::tables(&[1.0; 12], &[1.0; 12]) };
            for diagonal in [-3.0, 3.0] {
                let [start, moved] = [0.0, 0.01].map(|step| matrix(face.order(), diagonal, step));
                let mut exact = moved.clone();
                let mut scratch = Scratch::new(&face, true, Team::ALONE);
                Frozen::new(face.order()).project(&face, &mut scratch, true, &moved, &mut exact);

                let [first, second, mut kept] =
                    [&start, &moved, &moved].map(|all| Aligned::<f32>::converted(all));
                let mut frozen = Frozen::new(face.order());
                let mut scratch = Scratch::new(&face, false, Team::ALONE);
                frozen.project(&face, &mut scratch, true, &first, &mut kept);
                frozen.project(&face, &mut scratch, false, &second, &mut kept);
                let error = squared_distance(&Aligned::<f64>::converted(&kept), &exact);
                assert!(error < 1e-3 * squared_distance(&start, &moved), "{error}");
            }
        });
    }

    fn matrix(n: usize, diagonal: f64, step: f64) -> Vec<f64> {
        let entry = |u: usize, v: usize| {
            ((u * v + 3) as f64).sin()
                + step * ((u + v) as f64).cos()
                + diagonal * f64::from(u == v)
        };
        let mut packed = vec![0.0; Packing(n).len()];
        Packing(n).pack_with_transpose(&mut Dense::from_fn(n, n, entry), &mut packed);
        packed
    }

    fn check_second_order() {
        for (n, diagonal) in [(7, -0.5), (7, 0.9), (20, -1.0), (20, 1.0)] {
            let face = Face::centred(n);
            let matrix = |step| matrix(n, diagonal, step);
            let mut scratch = Scratch::new(&face, false, Team::ALONE);
            let mut frozen = Frozen::<f64>::new(n);
            let mut kept = matrix(0.0);
            let mut exact = matrix(0.0);
            frozen.project(&face, &mut scratch, true, &matrix(0.0), &mut kept);
            frozen.project(&face, &mut scratch, false, &matrix(1e-5), &mut kept);
            frozen.project(&face, &mut scratch, true, &matrix(1e-5), &mut exact);
            assert!(kept.iter().zip(&exact).all(|(a, b)| (a - b).abs() < 1e-8));

            // Moreau: P and P - R are semidefinite on the face, and orthogonal.
            let dual: Vec<f64> = exact.iter().zip(matrix(1e-5)).map(|(p, r)| p - r).collect();
            assert!(dot(&dual, &exact).abs() < 1e-10);
            assert!(
                [dual, exact]
                    .iter()
                    .flat_map(|part| face.spectra()(part))
                    .all(|term| term.weight > -1e-12)
            );
        }
    }
}
