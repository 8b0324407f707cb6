//! The X^(k) as the splitting engine sees them.
//!
//! The state holds the blocks √m_i F_i. For one pair of items they are K x, where x_k = X^(k)_uv
//! lies in a simplex and K_ik = √m_i q_ik. On the simplex, KᵀK acts as the diagonal n/v_k,
//! so the projection is a product with K, a weighted simplex projection, and a product back.

use faer::{MatMut, MatRef};
use tourbound_sdp::kernels::{Dense, Packing, Real, Simplices, TILE, Team, multiply, pairs};
use tourbound_sdp::splitting::{Blocks, Cone, Face, Polytope, Projection};

use super::algebra::Spectrum;

pub(super) struct Shares<'a> {
    pub spectrum: &'a Spectrum,
    /// Of two items in a class. It is infinite if they cannot be.
    pub cost: &'a dyn Fn(usize, usize, usize) -> f64,
    pub copies: Copies,
}

/// The X^(k) that follow the blocks in the state, for inequalities and distances to act on.
#[derive(Clone)]
pub(super) struct Copies {
    pub classes: Vec<usize>,
    /// The factor with which they are stored.
    pub weight: f64,
}

impl Shares<'_> {
    /// With its faces alone.
    pub fn cone(&self) -> Cone {
        let n = self.spectrum.points;
        Cone {
            faces: vec![Blocks { face: Face::centred(n), count: self.spectrum.classes() }],
            // The copies hold the values as they are.
            scales: self.copies.classes.is_empty().then(|| vec![1.0; n]),
            ..Cone::default()
        }
    }
}

impl Polytope for Shares<'_> {
    fn prepare<T: Real>(&self, team: Team) -> impl Projection<T> {
        let Spectrum { points: n, valencies, multiplicities, cosines } = self.spectrum;
        let d = valencies.len();
        let pairs: Vec<(usize, usize)> = pairs(*n).collect();
        let cost = |pair: usize, class: usize| (self.cost)(pairs[pair].0, pairs[pair].1, class);
        let norm = |class: usize| {
            let copies = self.copies.classes.iter().filter(|&&copied| copied == class).count();
            *n as f64 / valencies[class] + copies as f64 * self.copies.weight.powi(2)
        };
        Transform {
            packing: Packing(*n),
            matrix: Dense::from_fn(d, d, |i, k| multiplicities[i].sqrt() * cosines[i][k]),
            gains: (0..d).map(|class| T::of(1.0 / norm(class))).collect(),
            diagonals: multiplicities.iter().map(|m| (m / 2.0).sqrt()).collect(),
            squared_scales: vec![1.0; *n],
            copies: self.copies.clone(),
            tiles: Simplices::tiles(pairs.len(), d, cost),
            team,
        }
    }
}

struct Transform<T> {
    packing: Packing,
    /// K.
    matrix: Dense<T>,
    gains: Vec<T>,
    /// How each block stores its unit diagonal.
    diagonals: Vec<f64>,
    squared_scales: Vec<f64>,
    copies: Copies,
    tiles: Vec<Simplices<T>>,
    team: Team,
}

impl<T: Real> Transform<T> {
    /// Sets a tile's scores to Kᵀ times its part of the state, plus the copies.
    fn score(
        packing: Packing,
        matrix: MatRef<T>,
        copied: &Copies,
        state: &[T],
        index: usize,
        tile: &mut Simplices<T>,
    ) {
        let (blocks, copies) = state.split_at(packing.len() * matrix.ncols());
        let blocks = MatRef::from_column_major_slice(blocks, packing.len(), matrix.ncols());
        multiply(tile.view_mut(), false, blocks.subrows(index * TILE, TILE), matrix, Team::ALONE);
        let weight = T::of(copied.weight);
        for (copy, &class) in copies.chunks(packing.padded_pairs()).zip(&copied.classes) {
            for (score, &value) in tile.choice_mut(class).iter_mut().zip(&copy[index * TILE..]) {
                *score += weight * value;
            }
        }
    }
}

impl<T: Real> Projection<T> for Transform<T> {
    fn project(&mut self, z: &[T], step: f64, g: &mut [T]) {
        let Self { packing, team, .. } = *self;
        let copied = &self.copies;
        let d = self.gains.len();
        let gains = &self.gains;
        let matrix = self.matrix.view().subrows(0, d);
        let (blocks, copies) = g.split_at_mut(packing.len() * d);
        let (pairs, diagonals) = MatMut::from_column_major_slice_mut(blocks, packing.len(), d)
            .split_at_row_mut(packing.diagonal_start());

        let share = self.tiles.len().div_ceil(4 * team.0);
        let mut rest = Some(pairs);
        let jobs = self.tiles.chunks_mut(share).enumerate().map_while(|(job, tiles)| {
            let (own, others) = rest.take()?.split_at_row_mut(tiles.len() * TILE);
            rest = Some(others);
            Some((job * share, tiles, own))
        });
        team.run(jobs, |(first, tiles, mut out)| {
            for (at, tile) in tiles.iter_mut().enumerate() {
                Self::score(packing, matrix, copied, z, first + at, tile);
                tile.project(step, gains);
                multiply(
                    out.as_mut().subrows_mut(at * TILE, TILE),
                    false,
                    tile.view(),
                    matrix.transpose(),
                    Team::ALONE,
                );
            }
        });

        for (column, &unit) in diagonals.col_iter_mut().zip(&self.diagonals) {
            for (entry, square) in column.iter_mut().zip(&self.squared_scales) {
                *entry = T::of(unit * square);
            }
        }
        let weight = T::of(copied.weight);
        for (copy, &class) in copies.chunks_mut(packing.padded_pairs()).zip(&copied.classes) {
            for (part, tile) in copy.chunks_mut(TILE).zip(&self.tiles) {
                for (to, &value) in part.iter_mut().zip(tile.choice(class)) {
                    *to = weight * value;
                }
            }
        }
    }

    fn rescale(&mut self, diagonal: &[f64]) {
        let factors = self.packing.congruence::<T>(diagonal);
        for (tile, factors) in self.tiles.iter_mut().zip(factors.chunks(TILE)) {
            tile.stretch(factors);
        }
        for (square, scale) in self.squared_scales.iter_mut().zip(diagonal) {
            *square *= scale * scale;
        }
    }

    fn cost(&self) -> f64 {
        self.tiles.iter().map(Simplices::cost).sum()
    }

    fn variables(&self) -> Vec<Vec<f64>> {
        (0..self.gains.len())
            .map(|k| self.tiles.iter().flat_map(|tile| tile.shares(k)).collect())
            .collect()
    }

    fn least(&mut self, dual: &[T]) -> f64 {
        let packing = self.packing;
        let matrix = self.matrix.view().subrows(0, self.gains.len());
        let score = |(index, tile)| Self::score(packing, matrix, &self.copies, dual, index, tile);
        self.team.run(self.tiles.iter_mut().enumerate(), score);
        let total: f64 = self.tiles.iter().map(Simplices::least).sum();
        let trace = |block: &[T]| {
            block[packing.diagonal_start()..]
                .iter()
                .zip(&self.squared_scales)
                .map(|(entry, square)| entry.wide() * square)
                .sum::<f64>()
        };
        total
            - dual
                .chunks(packing.len())
                .zip(&self.diagonals)
                .map(|(block, unit)| unit * trace(block))
                .sum::<f64>()
    }
}
