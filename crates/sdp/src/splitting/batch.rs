//! The projection of `psd.rs` for several small blocks at once, each in its own lane.
//!
//! The lanes differ in how many eigenvalues the rarer sign has. So A has as many columns as any
//! lane needs, and B too, and each lane gives no weight to those that are not its own.

use super::face::Face;
use crate::kernels::lanes::Lanes;
use crate::kernels::simd::{Pack, Real, vectorised};
use crate::kernels::{Dense, Jacobi, Packing};

/// Directions outside the face count as negative eigenvalues of this size.
const OUTSIDE: f64 = 1e15;
/// Rounding errors add up in vectors that are turned again and again,
/// so each so many refreshes start afresh.
const FRESH_PERIOD: usize = 100;

/// Memory that the batches of one thread take turns to use.
pub(super) struct BatchScratch<T> {
    packed: Lanes<T>,
    matrix: Lanes<T>,
    tall: Lanes<T>,
    cross: Lanes<T>,
}

impl<T: Real> BatchScratch<T> {
    pub fn new(n: usize) -> Self {
        let [matrix, tall, cross] = [n, n, n / 2].map(|columns| Lanes::zeros(n, columns));
        Self { packed: Lanes::zeros(Packing(n).len(), 1), matrix, tall, cross }
    }
}

pub(super) struct Batch<T> {
    order: usize,
    inside: usize,
    /// In each lane, the vectors of the rarer sign come first.
    eigen: Jacobi<T>,
    /// How many those are, for each block.
    few: Vec<usize>,
    /// For each vector, 1 if it is one of them and else 0.
    is_few: Lanes<T>,
    /// 2Ω - 1, with a row for each column of B and a column for each of A.
    weights: Lanes<T>,
    /// The multiples of R and of twice the rarer sign's part that make the projection.
    shares: Lanes<T>,
    refreshes: usize,
}

impl<T: Real> Batch<T> {
    pub fn new(face: &Face, blocks: usize) -> Self {
        let n = face.order();
        Self {
            order: n,
            inside: face.dimension(),
            eigen: Jacobi::new(n),
            few: vec![0; blocks],
            is_few: Lanes::zeros(1, n),
            weights: Lanes::zeros(n, n / 2),
            shares: Lanes::zeros(1, 2),
            refreshes: 0,
        }
    }

    /// The next refresh starts afresh.
    pub fn forget(&mut self) {
        self.refreshes = 0;
    }

    /// Where B starts and where A ends.
    fn overlap(&self) -> [usize; 2] {
        [self.few.iter().min(), self.few.iter().max()].map(|few| few.copied().unwrap_or(0))
    }

    /// Writes the projections of the blocks in `r` to `p`, exactly if `refresh` asks for new bases.
    /// Returns the flops.
    pub fn project(
        &mut self,
        face: &Face,
        scratch: &mut BatchScratch<T>,
        refresh: bool,
        r: &[T],
        p: &mut [T],
    ) -> f64 {
        let BatchScratch { packed, matrix, tall, cross } = scratch;
        packed.gather(r);
        matrix.unpack(packed);
        if refresh {
            self.refresh(face, matrix, tall);
        }
        let n = self.order;
        let [start, end] = self.overlap();
        let a = self.eigen.vectors.view(n, 0..end);
        let b = self.eigen.vectors.view(n, start..n);

        tall.multiply(false, matrix.view(n, 0..n), a);
        vectorised!(
            narrow | simd | {
                for k in start..end {
                    let is_few = self.is_few.get(simd, 0, k);
                    for entry in tall.column_mut(simd, k) {
                        *entry = (Pack(simd, *entry) * is_few).1;
                    }
                }
            }
        );
        cross.multiply(false, b.transposed(), tall.view(n, 0..end));
        vectorised!(
            narrow | simd | {
                for k in 0..end {
                    for (entry, &weight) in cross.column_mut(simd, k)[..n - start]
                        .iter_mut()
                        .zip(self.weights.column(simd, k))
                    {
                        *entry = (Pack::<T, _>(simd, *entry) * Pack(simd, weight)).1;
                    }
                }
            }
        );
        tall.multiply(true, b, cross.view(n - start, 0..end));
        matrix.multiply(false, tall.view(n, 0..end), a.transposed());
        matrix.pack_with_transpose(&self.shares, packed);
        packed.scatter(p);
        self.few.iter().map(|&few| (4 * few * n * (2 * n - few)) as f64).sum()
    }

    fn refresh(&mut self, face: &Face, matrix: &Lanes<T>, scratch: &mut Lanes<T>) {
        if self.refreshes.is_multiple_of(FRESH_PERIOD) {
            let mut basis = Dense::zeros(self.order, self.order);
            for k in 0..self.order {
                face.subspace.write_column(k, basis.column_mut(k));
            }
            self.eigen.start(self.inside, |row, column| basis.column(column)[row]);
        }
        self.refreshes += 1;
        self.eigen.diagonalise(matrix, scratch);
        for lane in 0..self.few.len() {
            self.put_few_first(lane);
        }

        let n = self.order;
        let [start, end] = self.overlap();
        let spectrum = &self.eigen.spectrum;
        vectorised!(
            narrow | simd | {
                let one = Pack::splat(simd, T::ONE);
                let tiny = Pack::splat(simd, T::of(1e-30));
                for k in 0..end {
                    let own = spectrum.get(simd, 0, k).abs() + tiny;
                    for j in start..n {
                        let other = spectrum.get(simd, 0, j).abs();
                        self.weights.set(
                            j - start,
                            k,
                            (one - self.is_few.get(simd, 0, j)) * (own - other) / (own + other),
                        );
                    }
                }
            }
        );
    }

    fn put_few_first(&mut self, lane: usize) {
        let n = self.order;
        let Jacobi { vectors, spectrum, .. } = &mut self.eigen;
        for k in 0..n {
            let [value, takes_part] = [0, 1].map(|row| spectrum.at(row, k) + lane);
            if spectrum.values[takes_part] == T::ZERO {
                spectrum.values[value] = T::of(-OUTSIDE);
            }
        }
        let is_positive =
            |spectrum: &Lanes<T>, k: usize| spectrum.values[spectrum.at(0, k) + lane] > T::ZERO;
        let positive = (0..n).filter(|&k| is_positive(spectrum, k)).count();
        let few = positive.min(n - positive);
        let few_are_positive = 2 * positive <= n;

        let mut late = few;
        for early in 0..few {
            while is_positive(spectrum, early) != few_are_positive {
                if is_positive(spectrum, late) == few_are_positive {
                    vectors.swap_columns(lane, early, late);
                    spectrum.swap_columns(lane, early, late);
                }
                late += 1;
            }
        }
        self.few[lane] = few;
        for k in 0..n {
            let at = self.is_few.at(0, k) + lane;
            self.is_few.values[at] = T::of(f64::from(k < few));
        }
        for (column, share) in
            (if few_are_positive { [0.0, 0.5] } else { [1.0, -0.5] }).into_iter().enumerate()
        {
            let at = self.shares.at(0, column) + lane;
            self.shares.values[at] = T::of(share);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::tests::everywhere;
    use crate::kernels::{Dense, Team, lanes};
    use crate::splitting::psd::{Frozen, Scratch};

    fn agrees<T: Real>() {
        for (n, blocks) in
            [3, 7, 12, 20].into_iter().flat_map(|n| [(n, 1), (n, lanes::width::<T>())])
        {
            let face = Face::scaled(&Vec::from_iter((0..n).map(|u| 1.0 + (u % 3) as f64)));
            let packing = face.packing();
            // The blocks range from nearly all eigenvalues negative to nearly all positive.
            let state = |step: f64| {
                let mut state = vec![T::ZERO; blocks * packing.len()];
                for (lane, block) in state.chunks_mut(packing.len()).enumerate() {
                    let shift = [-0.5, 2.0, -2.0, 0.7][lane % 4];
                    let entry = |u: usize, v: usize| {
                        ((u * v + lane + 3) as f64).sin()
                            + step * ((u + v) as f64).cos()
                            + shift * f64::from(u == v)
                    };
                    packing.pack_with_transpose(&mut Dense::from_fn(n, n, entry), block);
                }
                state
            };
            let mut batch = Batch::new(&face, blocks);
            let mut scratch = BatchScratch::new(n);
            let mut found = state(0.0);
            let mut single = Frozen::new(n);
            let mut own = Scratch::new(&face, true, Team::ALONE);
            let mut exact = state(0.0);
            for (step, refresh, error) in
                [(0.0, true, 0.0), (1e-4, false, 3e-5), (0.5, true, 0.0), (-2.0, true, 0.0)]
            {
                batch.project(&face, &mut scratch, refresh, &state(step), &mut found);
                for (r, p) in state(step).chunks(packing.len()).zip(exact.chunks_mut(packing.len()))
                {
                    single.project(&face, &mut own, true, r, p);
                }
                let allowed = error + 10.0 * T::ROUNDING.powf(2.0 / 3.0);
                assert!(
                    found.iter().zip(&exact).all(|(a, b)| (a.wide() - b.wide()).abs() < allowed),
                    "{n} at {step}"
                );
            }
        }
    }

    #[test]
    fn a_batch_agrees_with_its_blocks_one_at_a_time() {
        everywhere!(agrees);
    }
}
