//! The association-scheme relaxation, alone or combined with the subtour cuts.
//!
//! The state holds the blocks √w_i F_i. For one pair of vertices they are K x, where x_k = X^(k)_uv
//! lies in a simplex and K_ik = √w_i cos(2πik/n). On the simplex, KᵀK acts as the diagonal n/w_k,
//! so the projection is a product with K, a weighted simplex projection, and a product back.

use faer::{MatMut, MatRef};
use rayon::prelude::*;
use tourbound_check::proof::{Block, Multipliers};
use tourbound_model::EdgeKind;
use tourbound_sdp::kernels::{Dense, Packing, Real, Simplices, TILE, Team, multiply, pairs};
use tourbound_sdp::splitting::{
    Blocks, Cone, ConeDual, Face, Polytope, ProblemSize, Projection, Term,
};

use super::edges::{EdgeModel, Extras, Nearest, Solved, centring_offsets};
use crate::relax::{Proposal, Task};
use crate::scheme::CycleScheme;

pub fn problem_size(vertices: usize) -> ProblemSize {
    ProblemSize { order: vertices, blocks: vertices / 2 }
}

pub fn solve(task: &Task, extras: Extras) -> Proposal {
    let (model, mut solved) = Model::solve(task, extras);
    let multipliers = solved.solution.dual.as_ref().map(|dual| model.certificate(&solved, dual));
    let distances = std::mem::take(&mut solved.solution.variables);
    let proposal = solved.proposal(multipliers, distances.iter().take(1).flatten().copied());
    Proposal { distances, ..proposal }
}

pub fn nearest(task: &Task, extras: Extras) -> Nearest {
    let (_, solved) = Model::solve(task, extras);
    let proposal =
        solved.proposal(None, solved.solution.variables.iter().take(1).flatten().copied());
    Nearest { proposal, normal: solved.normal() }
}

struct Model<'a> {
    task: &'a Task<'a>,
    scheme: CycleScheme,
    copies: usize,
    copy_weight: f64,
}

impl<'a> Model<'a> {
    fn solve(task: &'a Task<'a>, extras: Extras) -> (Self, Solved<'a>) {
        let n = task.graph.vertices;
        let scheme = CycleScheme::new(n).expect("the caller handles tiny and huge instances");
        let copy_weight = (n as f64 / 2.0).sqrt();
        let model = Self { task, scheme, copies: extras.copies(), copy_weight };
        // The copies hold the edge values as they are.
        let scales = (extras.copies() == 0).then(|| vec![1.0; n]);
        let cone = Cone {
            faces: vec![Blocks { face: Face::centred(n), count: scheme.diameter() }],
            scales,
            ..Cone::default()
        };
        let penalty = 1.5 / (n as f64).sqrt();
        let solved = EdgeModel { polytope: &model, cone, penalty, copy_weight, entries: &|_, _| 1 }
            .solve(task, extras);
        (model, solved)
    }

    /// Z_i is √w_i/2 times the dual's block:
    /// the negative part of R on the face, and all of it outside.
    fn certificate(&self, solved: &Solved, dual: &ConeDual) -> Multipliers {
        let n = self.scheme.points();
        let scales = dual.scales.clone().unwrap_or_else(|| vec![1.0; n]);
        let face = Face::scaled(&scales);
        let packing = face.packing();
        let potentials = self.task.potentials;
        let to_weights = -dual.penalty * potentials.scale / 2.0;
        let blocks = &dual.reflected[..packing.len() * self.scheme.diameter()];
        let largest = blocks.iter().fold(0.0, |most, entry| entry.abs().max(most))
            * scales.iter().fold(1.0, |most, scale| (scale * scale).max(most));
        let (multipliers, rounding) =
            solved.multipliers(dual, &potentials.values, to_weights * largest * (n as f64).sqrt());
        let blocks = blocks.par_chunks(packing.len()).enumerate().map_init(
            || face.spectra(),
            |spectra, (index, block)| {
                let factor = to_weights * self.scheme.valency(index + 1).sqrt();
                let mut terms = spectra(block);
                for Term { weight, vector } in &mut terms {
                    *weight *= factor;
                    for (entry, scale) in vector.iter_mut().zip(&scales) {
                        *entry *= scale;
                    }
                }
                let offsets = centring_offsets(&scales, |u, v| factor * packing.entry(block, u, v));
                Block {
                    frequency: index as u32 + 1,
                    factor: rounding.factor(n, &terms),
                    offsets: rounding.integers(&offsets),
                }
            },
        );
        Multipliers { blocks: blocks.collect(), ..multipliers }
    }
}

impl Polytope for Model<'_> {
    fn prepare<T: Real>(&self, team: Team) -> impl Projection<T> {
        let Self { task: Task { graph, potentials, .. }, scheme, copies, copy_weight } = *self;
        let n = scheme.points();
        let d = scheme.diameter();
        let edges: Vec<(EdgeKind, f64)> =
            pairs(n).map(|(u, v)| (graph.edge(u, v), potentials.cost(graph, u, v))).collect();
        let cost = |pair: usize, choice: usize| match (edges[pair], choice) {
            ((EdgeKind::Forbidden, _), 0) | ((EdgeKind::Fixed, _), 1..) => f64::INFINITY,
            ((_, cost), 0) => cost,
            _ => 0.0,
        };
        let norm = |k: usize| {
            n as f64 / scheme.valency(k)
                + if k == 1 { copies as f64 * copy_weight.powi(2) } else { 0.0 }
        };
        Transform {
            packing: Packing(n),
            matrix: Dense::from_fn(d, d, |i, k| {
                scheme.valency(i + 1).sqrt() * scheme.cosine(i + 1, k + 1)
            }),
            gains: (1..=d).map(|k| T::of(1.0 / norm(k))).collect(),
            diagonals: (1..=d).map(|i| (scheme.valency(i) / 2.0).sqrt()).collect(),
            squared_scales: vec![1.0; n],
            copy_weight: T::of(copy_weight),
            tiles: Simplices::tiles(edges.len(), d, cost),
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
    copy_weight: T,
    tiles: Vec<Simplices<T>>,
    team: Team,
}

impl<T: Real> Transform<T> {
    /// Sets a tile's scores to Kᵀ times its part of the state, plus the copies.
    fn score(
        packing: Packing,
        matrix: MatRef<T>,
        copy_weight: T,
        state: &[T],
        index: usize,
        tile: &mut Simplices<T>,
    ) {
        let (blocks, copies) = state.split_at(packing.len() * matrix.ncols());
        let blocks = MatRef::from_column_major_slice(blocks, packing.len(), matrix.ncols());
        multiply(tile.view_mut(), false, blocks.subrows(index * TILE, TILE), matrix, Team::ALONE);
        for copy in copies.chunks(packing.padded_pairs()) {
            for (score, &value) in tile.choice_mut(0).iter_mut().zip(&copy[index * TILE..]) {
                *score += copy_weight * value;
            }
        }
    }
}

impl<T: Real> Projection<T> for Transform<T> {
    fn project(&mut self, z: &[T], step: f64, g: &mut [T]) {
        let Self { packing, copy_weight, team, .. } = *self;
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
                Self::score(packing, matrix, copy_weight, z, first + at, tile);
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
        for copy in copies.chunks_mut(packing.padded_pairs()) {
            for (part, tile) in copy.chunks_mut(TILE).zip(&self.tiles) {
                for (to, &value) in part.iter_mut().zip(tile.choice(0)) {
                    *to = copy_weight * value;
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
        let score =
            |(index, tile)| Self::score(packing, matrix, self.copy_weight, dual, index, tile);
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
