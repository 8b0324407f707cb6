//! Matrix products in 16-bit integers, which AVX2 does nearly twice as fast as single precision.
//!
//! Each row is scaled to a length of under 2^15, so by Cauchy-Schwarz 32 bits hold every sum.
//! A product has about three good digits.

use super::Team;
use super::dense::Dense;
use super::simd::{Aligned, PADDING, Real, instruction_set, vectorised};

const ROW_LENGTH: f32 = 32_000.0;
/// Adding this leaves the nearest integer in the low bits of a single.
const ROUNDER: f32 = 12_582_912.0;
/// The pairs of columns, and the panels of the left factor,
/// that are worked on while they are in cache.
const DEPTH: usize = 176;
const PANELS: usize = 20;
/// The columns of the tile that is summed in registers.
const WIDTH: usize = 4;

/// Two neighbouring entries from each row of a panel.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Pairs([u32; PADDING]);
type Tile = [[i32; PADDING]; WIDTH];

/// A matrix in panels of rows.
#[derive(Default)]
pub struct Short {
    panels: Vec<Pairs>,
    /// The pairs of columns.
    depth: usize,
    /// What 1 stands for in each row.
    units: Vec<f32>,
}

impl Short {
    /// Whether this processor gains by them.
    pub fn are_fast() -> bool {
        match instruction_set() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(_) => true,
            _ => false,
        }
    }

    /// Takes the values of some columns, which are `stride` apart.
    pub fn assign<T: Real>(&mut self, columns: &[T], stride: usize) {
        self.depth = (columns.len() / stride.max(1)).div_ceil(2);
        self.panels.resize(stride / PADDING * self.depth, Pairs::default());
        self.units = vec![0.0; stride];
        let units = &mut self.units;
        let zeros = Aligned::<T>::zeros(stride);
        let single = |entry: T| entry.wide() as f32;
        vectorised!(|_simd| {
            for column in columns.chunks_exact(stride.max(1)) {
                for (square, &entry) in units.iter_mut().zip(column) {
                    *square += single(entry) * single(entry);
                }
            }
            for unit in units.iter_mut() {
                *unit = unit.max(1e-30).sqrt() / ROW_LENGTH;
            }
            let scales: Vec<f32> = units.iter().map(|unit| unit.recip()).collect();
            for (k, pair) in columns.chunks(2 * stride.max(1)).enumerate() {
                let (even, odd) =
                    if pair.len() > stride { pair.split_at(stride) } else { (pair, &zeros[..]) };
                let even = even.as_chunks::<PADDING>().0;
                let odd = odd.as_chunks::<PADDING>().0;
                for (panel, scales) in scales.as_chunks::<PADDING>().0.iter().enumerate() {
                    let even = even[panel];
                    let odd = odd[panel];
                    let mut pairs = Pairs::default();
                    for row in 0..PADDING {
                        let bits = |entry: T| (single(entry) * scales[row] + ROUNDER).to_bits();
                        pairs.0[row] = bits(even[row]) & 0xffff | bits(odd[row]) << 16;
                    }
                    self.panels[panel * self.depth + k] = pairs;
                }
            }
        });
    }

    #[inline(always)]
    fn panel(&self, panel: usize, first: usize, count: usize) -> &[Pairs] {
        &self.panels[panel * self.depth + first..][..count]
    }

    /// Adds this matrix times the transpose of `right` to `out`.
    pub fn add_product<T: Real>(&self, right: &Self, out: &mut Dense<T>, team: Team) {
        let stride = out.stride();
        let columns = out.view().ncols();
        if stride == 0 || columns == 0 || self.depth == 0 {
            return;
        }
        assert!(self.depth == right.depth && self.units.len() == stride);
        let share = columns.div_ceil(team.0).next_multiple_of(PADDING);
        let jobs = out.values_mut().chunks_mut(share * stride).enumerate();
        team.run(jobs, |(job, out)| match instruction_set() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => {
                vectorised!(@within simd, self.add_columns(
                    right,
                    job * share,
                    out,
                    #[inline(always)] |x, y, at| avx2_tile(simd, x, y, at)
                ))
            }
            _ => self.add_columns(right, job * share, out, plain_tile),
        });
    }

    /// The columns of the product from `start` on.
    #[inline(always)]
    fn add_columns<T: Real>(
        &self,
        right: &Self,
        start: usize,
        out: &mut [T],
        tile: impl Fn(&[Pairs], &[Pairs], usize) -> Tile,
    ) {
        let stride = self.units.len();
        let panels = self.units.len() / PADDING;
        let depth = self.depth.div_ceil(self.depth.div_ceil(DEPTH));
        for first in (0..self.depth).step_by(depth) {
            let count = depth.min(self.depth - first);
            for group in (0..panels).step_by(PANELS) {
                for (strip, out) in out.chunks_mut(PADDING * stride).enumerate() {
                    let column = start + strip * PADDING;
                    let theirs = right.panel(column / PADDING, first, count);
                    for panel in group..panels.min(group + PANELS) {
                        let own = self.panel(panel, first, count);
                        let units = self.units.as_chunks::<PADDING>().0[panel];
                        for (at, out) in out.chunks_mut(WIDTH * stride).enumerate() {
                            let sums = tile(own, theirs, at);
                            for (j, out) in out.chunks_exact_mut(stride).enumerate() {
                                let unit = right.units[column + WIDTH * at + j];
                                let to = &mut out[panel * PADDING..][..PADDING];
                                for row in 0..PADDING {
                                    to[row] +=
                                        T::of(f64::from(sums[j][row] as f32 * units[row] * unit));
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

/// The products of the rows of one panel with the `at`-th few rows of another.
fn plain_tile(left: &[Pairs], right: &[Pairs], at: usize) -> Tile {
    let mut sums = Tile::default();
    let halves = |pair: u32| [pair as i16, (pair >> 16) as i16].map(i32::from);
    for (left, right) in left.iter().zip(right) {
        for (j, sums) in sums.iter_mut().enumerate() {
            for row in 0..PADDING {
                let [a, b] = halves(left.0[row]);
                let [c, d] = halves(right.0[WIDTH * at + j]);
                sums[row] += a * c + b * d;
            }
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn avx2_tile(simd: pulp::x86::V3, left: &[Pairs], right: &[Pairs], at: usize) -> Tile {
    let mut sums = [[simd.splat_i32x8(0); 2]; WIDTH];
    let at = at % (PADDING / WIDTH);
    // Two steps at a time halve the cost of counting them.
    let (left, last_left) = left.as_chunks::<2>();
    let (right, last_right) = right.as_chunks::<2>();
    macro_rules! step {
        ($left:expr, $right:expr) => {
            let halves: [pulp::i16x16; 2] = bytemuck::cast($left.0);
            for j in 0..WIDTH {
                let factor = bytemuck::cast(simd.splat_u32x8($right.0[WIDTH * at + j]));
                for half in 0..2 {
                    let products = simd.multiply_wrapping_add_adjacent_i16x16(halves[half], factor);
                    sums[j][half] = simd.wrapping_add_i32x8(sums[j][half], products);
                }
            }
        };
    }
    for (left, right) in left.iter().zip(right) {
        step!(left[0], right[0]);
        step!(left[1], right[1]);
    }
    for (left, right) in last_left.iter().zip(last_right) {
        step!(left, right);
    }
    bytemuck::cast(sums)
}
