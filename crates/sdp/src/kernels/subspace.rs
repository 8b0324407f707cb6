//! A subspace whose basis is a Kronecker product of two reflections,
//! so that changing to it is quadratic work.

use pulp::Simd;

use super::dense::Dense;
use super::simd::{Aligned, Real, add_multiple};

/// A vector is read as a table, row after row.
/// One reflection acts down its columns, and the other along its rows.
#[derive(Clone)]
pub struct Subspace {
    /// The u of each reflection I - u uᵀ. It is zero for the identity.
    normals: [Vec<f64>; 2],
    /// The last column of each, or zero.
    units: [Vec<f64>; 2],
    /// The columns of the product that span the subspace, and the others.
    pub inside: Vec<usize>,
    pub outside: Vec<usize>,
}

impl Subspace {
    /// The vectors that are orthogonal to a positive one.
    pub fn orthogonal_to(vector: &[f64]) -> Self {
        Self::tables(vector, &[0.0])
    }

    /// The tables that both positive vectors annihilate, from either side,
    /// and the product of the two.
    /// If `across` is zero, the tables that `down` annihilates.
    pub fn tables(down: &[f64], across: &[f64]) -> Self {
        let rows = down.len();
        let width = across.len();
        let has_product = across[0] != 0.0;
        let is_inside =
            |at: &usize| (at / width == rows - 1) == (has_product && at % width == width - 1);
        let (inside, outside) = (0..rows * width).partition(is_inside);
        let units = [unit(down), unit(across)];
        Self { normals: units.each_ref().map(|unit| normal(unit)), units, inside, outside }
    }

    /// All vectors of this length.
    #[cfg(test)]
    pub fn whole(order: usize) -> Self {
        let zeros = [vec![0.0; order], vec![0.0]];
        Self {
            normals: zeros.clone(),
            units: zeros,
            inside: (0..order).collect(),
            outside: Vec::new(),
        }
    }

    pub fn order(&self) -> usize {
        self.inside.len() + self.outside.len()
    }

    /// Writes a vector of an orthonormal basis of the whole space. Those inside come first.
    pub fn write_column<T: Real>(&self, k: usize, to: &mut [T]) {
        let [down, across] = &self.normals;
        let at = self.inside.get(k).unwrap_or_else(|| &self.outside[k - self.inside.len()]);
        let entry = |normal: &[f64], i: usize, j: usize| f64::from(i == j) - normal[i] * normal[j];
        let own_row = at / across.len();
        let own_slot = at % across.len();
        to.fill(T::ZERO);
        for (row, to) in to.chunks_mut(across.len()).take(down.len()).enumerate() {
            for (slot, to) in to.iter_mut().enumerate() {
                *to = T::of(entry(down, row, own_row) * entry(across, slot, own_slot));
            }
        }
    }

    /// Multiplies a matrix from the right by the product, which is its own inverse.
    #[inline(always)]
    pub fn reflect<T: Real, S: Simd>(&self, simd: S, matrix: &mut Dense<T>) {
        let [down, across] = &self.normals;
        let mut image = Aligned::zeros(matrix.stride());
        // Each reflection acts on several lines of columns:
        // how many, how far apart, and the step within one.
        for (normal, lines, spacing, step) in
            [(across, down.len(), across.len(), 1), (down, across.len(), 1, across.len())]
        {
            if normal[0] == 0.0 {
                continue;
            }
            for line in 0..lines {
                image.fill(T::ZERO);
                for (k, &entry) in normal.iter().enumerate() {
                    add_multiple(
                        simd,
                        &mut image,
                        T::of(entry),
                        matrix.column(line * spacing + k * step),
                    );
                }
                for (k, &entry) in normal.iter().enumerate() {
                    add_multiple(
                        simd,
                        matrix.column_mut(line * spacing + k * step),
                        T::of(-entry),
                        &image,
                    );
                }
            }
        }
    }

    /// Room for [`Self::find_outside`].
    pub fn margins<T: Real>(&self) -> Dense<T> {
        let [down, across] = &self.units;
        Dense::zeros(self.order(), across.len() + if across[0] != 0.0 { down.len() + 1 } else { 0 })
    }

    /// With N the projection off the subspace, the part of a symmetric R that is not on it is K +
    /// Kᵀ for K = (I - N/2) R N. Each column of K is a sum of two margins, which this finds.
    #[inline(always)]
    pub fn find_outside<T: Real, S: Simd>(
        &self,
        simd: S,
        matrix: &Dense<T>,
        margins: &mut Dense<T>,
    ) {
        let [down, across] = &self.units;
        let stride = matrix.stride();
        margins.values_mut().fill(T::ZERO);
        let (by_slot, rest) = margins.values_mut().split_at_mut(across.len() * stride);
        let (corner, by_row) = rest.split_at_mut(stride.min(rest.len()));
        for (row, &weight) in down.iter().enumerate() {
            for (slot, margin) in by_slot.chunks_exact_mut(stride).enumerate() {
                let column = matrix.column(row * across.len() + slot);
                add_multiple(simd, margin, T::of(weight), column);
                if !by_row.is_empty() {
                    add_multiple(
                        simd,
                        &mut by_row[row * stride..][..stride],
                        T::of(across[slot]),
                        column,
                    );
                }
            }
        }
        for (margin, &weight) in by_slot.chunks_exact(stride).zip(across) {
            add_multiple(simd, corner, T::of(weight), margin);
        }
        for (margin, &weight) in by_row.chunks_exact_mut(stride).zip(down) {
            add_multiple(simd, margin, T::of(-2.0 * weight), corner);
        }
        for margin in by_slot.chunks_exact_mut(stride).chain(by_row.chunks_exact_mut(stride)) {
            self.halve_outside(margin);
        }
    }

    /// Adds 2K to a matrix.
    #[inline(always)]
    pub fn add_outside<T: Real, S: Simd>(
        &self,
        simd: S,
        margins: &Dense<T>,
        matrix: &mut Dense<T>,
    ) {
        let [down, across] = &self.units;
        for (row, &by_row) in down.iter().enumerate() {
            for (slot, &by_slot) in across.iter().enumerate() {
                let column = matrix.column_mut(row * across.len() + slot);
                add_multiple(simd, column, T::of(2.0 * by_row), margins.column(slot));
                if by_slot != 0.0 {
                    add_multiple(
                        simd,
                        column,
                        T::of(2.0 * by_slot),
                        margins.column(across.len() + 1 + row),
                    );
                }
            }
        }
    }

    /// Multiplies a vector by I - N/2.
    #[inline(always)]
    fn halve_outside<T: Real>(&self, vector: &mut [T]) {
        let [down, across] = &self.units;
        if across.len() == 1 {
            let along: f64 =
                vector.iter().zip(down).map(|(entry, weight)| entry.wide() * weight).sum();
            for (entry, weight) in vector.iter_mut().zip(down) {
                *entry += T::of(-0.5 * along * weight);
            }
            return;
        }
        let mut by_slot = vec![0.0; across.len()];
        for (line, weight) in vector.chunks(across.len()).zip(down) {
            for (sum, entry) in by_slot.iter_mut().zip(line) {
                *sum += weight * entry.wide();
            }
        }
        let corner: f64 = by_slot.iter().zip(across).map(|(sum, weight)| sum * weight).sum();
        for (line, weight) in vector.chunks_mut(across.len()).zip(down) {
            let by_row =
                line.iter().zip(across).map(|(entry, own)| entry.wide() * own).sum::<f64>()
                    - 2.0 * weight * corner;
            for ((entry, sum), own) in line.iter_mut().zip(&by_slot).zip(across) {
                *entry += T::of(-0.5 * (weight * sum + own * by_row));
            }
        }
    }
}

fn unit(vector: &[f64]) -> Vec<f64> {
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
    vector.iter().map(|entry| entry / length).collect()
}

/// That of the reflection whose last column is minus the given unit vector.
fn normal(unit: &[f64]) -> Vec<f64> {
    let last = unit.len() - 1;
    (0..=last)
        .map(|i| (unit[i] + f64::from(i == last && unit[i] != 0.0)) / (unit[last] + 1.0).sqrt())
        .collect()
}
