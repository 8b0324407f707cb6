//! Eigenvectors of several small matrices at once,
//! by Jacobi's rotations from vectors that are nearly right.
//!
//! Q and R Q are turned together.
//! The entry of Qᵀ R Q that a rotation clears is a product of two of their columns.

use pulp::Simd;

use crate::kernels::lanes::{Lanes, registers_mut};
use crate::kernels::simd::{Pack, Real, vectorised};

const MAX_SWEEPS: usize = 20;
/// Between eigenvalues of one sign an entry may stay,
/// if its square is under this share of their product.
/// No projection depends on it.
const LIKE_SIGNS: f64 = 1e-3;

pub struct Jacobi<T> {
    order: usize,
    /// Q.
    pub vectors: Lanes<T>,
    /// A column for each of Q:
    /// its eigenvalue, and then 1 if it takes part or 0 if it stays as it is.
    pub spectrum: Lanes<T>,
    /// Each pair of columns once, in rounds of pairs that share none.
    rounds: Vec<Vec<[usize; 2]>>,
    /// The pairs of a round that are to be turned,
    /// and a column for each with its cosine and its sine.
    turned: Vec<[usize; 2]>,
    turns: Lanes<T>,
}

impl<T: Real> Jacobi<T> {
    pub fn new(order: usize) -> Self {
        let round = |sum: usize| {
            (0..order).map(|p| [p, (sum + order - p) % order]).filter(|[p, q]| p < q).collect()
        };
        Self {
            order,
            vectors: Lanes::zeros(order, order),
            spectrum: Lanes::zeros(2, order),
            rounds: (0..order).map(round).collect(),
            turned: Vec::new(),
            turns: Lanes::zeros(2, order / 2),
        }
    }

    /// Starts each lane from an orthogonal matrix, whose first `inside` columns take part.
    pub fn start(&mut self, inside: usize, entry: impl Fn(usize, usize) -> T) {
        let width = self.vectors.width;
        for column in 0..self.order {
            let at = self.spectrum.at(1, column);
            self.spectrum.values[at..][..width].fill(T::of(f64::from(column < inside)));
            for row in 0..self.order {
                let at = self.vectors.at(row, column);
                self.vectors.values[at..][..width].fill(entry(row, column));
            }
        }
    }

    /// Turns Q until it splits each matrix into a positive and a negative part.
    /// `image` is scratch memory.
    pub fn diagonalise(&mut self, matrix: &Lanes<T>, image: &mut Lanes<T>) {
        let n = self.order;
        // A cosine that rounds to 1 makes its two vectors longer.
        vectorised!(
            narrow | simd | {
                for k in 0..n {
                    let vector = self.vectors.column_mut(simd, k);
                    let shrink = Pack::splat(simd, T::ONE) / dot(simd, vector, vector).sqrt();
                    for entry in vector {
                        *entry = (Pack(simd, *entry) * shrink).1;
                    }
                }
            }
        );
        image.multiply(false, matrix.view(n, 0..n), self.vectors.view(n, 0..n));
        vectorised!(
            narrow | simd | {
                for k in 0..n {
                    self.spectrum.set(
                        0,
                        k,
                        dot(simd, self.vectors.column(simd, k), image.column(simd, k)),
                    );
                }
                let mut square = Pack::splat(simd, T::of(1e-16));
                for k in 0..n {
                    square = square + dot(simd, image.column(simd, k), image.column(simd, k));
                }
                let noise = square * Pack::splat(simd, T::of(T::ROUNDING.powi(2)));
                for _ in 0..MAX_SWEEPS {
                    // What is left of an entry across the signs costs the projection its square.
                    let negligible = self
                        .lesser_part(simd)
                        .mul_add(Pack::splat(simd, T::of(T::ROUNDING.powf(4.0 / 3.0))), noise);
                    let mut is_done = true;
                    for round in 0..n {
                        self.choose_turns(simd, round, image, negligible);
                        turn(simd, &self.turned, &self.turns, &mut self.vectors);
                        turn(simd, &self.turned, &self.turns, image);
                        is_done &= self.turned.is_empty();
                    }
                    if is_done {
                        break;
                    }
                }
            }
        );
    }

    /// The squared norm of the positive or the negative part, whichever is less.
    /// The other may be far larger.
    #[inline(always)]
    fn lesser_part<S: Simd>(&self, simd: S) -> Pack<T, S> {
        let zero = Pack::splat(simd, T::ZERO);
        let mut positive = zero;
        let mut negative = zero;
        for k in 0..self.order {
            let value = self.spectrum.get(simd, 0, k) * self.spectrum.get(simd, 1, k);
            positive = value.max(zero).mul_add(value, positive);
            negative = (zero - value).max(zero).mul_add(zero - value, negative);
        }
        zero - (zero - positive).max(zero - negative)
    }

    #[inline(always)]
    fn choose_turns<S: Simd>(
        &mut self,
        simd: S,
        round: usize,
        image: &Lanes<T>,
        negligible: Pack<T, S>,
    ) {
        let Self { vectors, spectrum, turned, turns, .. } = self;
        let [zero, one, two, like, tiny] = [0.0, 1.0, 2.0, LIKE_SIGNS, 1e-30].map(T::of);
        let zero = Pack::splat(simd, zero);
        let one = Pack::splat(simd, one);
        let two = Pack::splat(simd, two);
        turned.clear();
        for &[p, q] in &self.rounds[round] {
            let first = spectrum.get(simd, 0, p);
            let second = spectrum.get(simd, 0, q);
            let takes_part = spectrum.get(simd, 1, p) * spectrum.get(simd, 1, q);
            let entry = takes_part * dot(simd, vectors.column(simd, p), image.column(simd, q));
            let allowed = (first * second).max(zero).mul_add(Pack::splat(simd, like), negligible);
            if one.where_positive(entry * entry - allowed).sum() == 0.0 {
                continue;
            }
            let apart = second - first;
            let double = two * entry;
            let sign = two.where_positive(apart) - one;
            let root = apart.mul_add(apart, double.mul_add(double, Pack::splat(simd, tiny))).sqrt();
            let tangent = sign * double / (apart.abs() + root);
            let cosine = one / tangent.mul_add(tangent, one).sqrt();
            spectrum.set(0, p, first - tangent * entry);
            spectrum.set(0, q, second + tangent * entry);
            turns.set(0, turned.len(), cosine);
            turns.set(1, turned.len(), tangent * cosine);
            turned.push([p, q]);
        }
    }
}

#[inline(always)]
fn turn<T: Real, S: Simd>(simd: S, pairs: &[[usize; 2]], turns: &Lanes<T>, matrix: &mut Lanes<T>) {
    let down = matrix.stride / Pack::<T, S>::LANES;
    let entries = registers_mut(simd, &mut matrix.values);
    for (at, &[p, q]) in pairs.iter().enumerate() {
        let cosine = turns.get(simd, 0, at);
        let sine = turns.get(simd, 1, at);
        let minus_sine = Pack::splat(simd, T::ZERO) - sine;
        let (before, after) = entries.split_at_mut(q * down);
        for (left, right) in before[p * down..][..down].iter_mut().zip(after) {
            let x = Pack(simd, *left);
            let y = Pack(simd, *right);
            *left = minus_sine.mul_add(y, cosine * x).1;
            *right = sine.mul_add(x, cosine * y).1;
        }
    }
}

/// Lane by lane.
#[inline(always)]
fn dot<T: Real, S: Simd>(simd: S, a: &[T::Register<S>], b: &[T::Register<S>]) -> Pack<T, S> {
    // Four sums take turns, so that no step waits for the one before.
    let mut sums = [Pack::splat(simd, T::ZERO); 4];
    let (a, a_rest) = a.as_chunks::<4>();
    let (b, b_rest) = b.as_chunks::<4>();
    for (a, b) in a.iter().zip(b) {
        for k in 0..4 {
            sums[k] = Pack(simd, a[k]).mul_add(Pack(simd, b[k]), sums[k]);
        }
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        sums[0] = Pack(simd, a).mul_add(Pack(simd, b), sums[0]);
    }
    sums[0] + sums[1] + (sums[2] + sums[3])
}
