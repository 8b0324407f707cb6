//! The relaxation in a scheme that was found in the data, for any costs and cuts.

use std::collections::BTreeMap;

use faer::Mat;
use tourbound_check::proof::{
    BASIS_BITS, Factor, MAX_CUT_MULTIPLIER, Multipliers, SchemeBlock, SchemeDual,
};
use tourbound_control::Goal;
use tourbound_model::{ClassCut, ClassTerm};
use tourbound_sdp::kernels::{Packing, pair_index, pairs};
use tourbound_sdp::splitting::{self, ConeDual, Halfspaces, Problem, Regime, Row};

use super::algebra::FoundScheme;
use super::dual::DualBlocks;
use super::polytope::{Copies, Shares};
use crate::relax::Proposal;
use crate::relax::rounding::Rounding;

/// The first penalty, times the number of places.
const PENALTY: f64 = 4.0;

pub(super) struct Permutations<'a> {
    pub scheme: &'a FoundScheme,
    /// Of two items in one of the scheme's classes. It is infinite if they cannot be.
    pub cost: &'a dyn Fn(usize, usize, usize) -> f64,
    /// What every permutation costs besides.
    pub constant: f64,
    /// On the stated classes.
    pub cuts: &'a [ClassCut],
    /// The certificate's potentials, and a size that its grid has to hold.
    pub potentials: Vec<f64>,
    pub largest_term: f64,
}

impl Permutations<'_> {
    /// Its `distances` are the X^(k) of the stated classes.
    pub fn solve(&self, goal: &Goal) -> Proposal {
        let spectrum = &self.scheme.spectrum;
        let (means, spread) = self.moments(goal.typical);
        let scale = if spread > 0.0 { spread } else { goal.typical };
        let cost = |u, v, class| ((self.cost)(u, v, class) - means[pair_index(u, v)]) / scale;
        let polytope = Shares { spectrum, cost: &cost, copies: self.copies() };
        let mut cone = polytope.cone();
        let mut stretches = Vec::new();
        if !polytope.copies.classes.is_empty() {
            cone.halfspaces = Some(self.halfspaces(&polytope.copies, &mut stretches));
        }
        let problem = Problem {
            polytope: &polytope,
            cone,
            separator: None,
            rounder: None,
            start: None,
            penalty: PENALTY / spectrum.points as f64,
            regime: Regime::Warm,
            offset: self.constant + means.iter().sum::<f64>(),
            scale,
        };
        let solution = splitting::solve(problem, goal);
        let multipliers =
            solution.dual.as_ref().map(|dual| self.certificate(dual, scale, &stretches));
        Proposal {
            estimate: solution.estimate,
            iterations: solution.iterations,
            flops: solution.flops,
            distances: self.by_stated_class(&solution.variables),
            ..Proposal::new(multipliers, solution.ending.status())
        }
    }

    /// What each pair costs at random places, and how far a cost is from that on average.
    fn moments(&self, typical: f64) -> (Vec<f64>, f64) {
        let spectrum = &self.scheme.spectrum;
        let mut means = Vec::new();
        let mut variance = 0.0;
        for (u, v) in pairs(spectrum.points) {
            let costs = (0..spectrum.classes()).map(|class| (self.cost)(u, v, class));
            let allowed: Vec<(f64, &f64)> =
                costs.zip(&spectrum.valencies).filter(|(cost, _)| cost.is_finite()).collect();
            let total: f64 = allowed.iter().map(|(_, valency)| *valency).sum();
            let mean = allowed.iter().map(|&(cost, valency)| cost * valency / total).sum::<f64>();
            let squares = allowed.iter().map(|(cost, _)| ((cost - mean) / typical).powi(2));
            variance += squares.sum::<f64>();
            means.push(mean);
        }
        let spread = typical * (variance / (means.len() * spectrum.classes()) as f64).sqrt();
        (means, spread)
    }

    /// The classes that some cut speaks of.
    fn copies(&self) -> Copies {
        let FoundScheme { stated, spectrum, .. } = self.scheme;
        let mut is_cut = vec![false; stated.len()];
        for term in self.cuts.iter().flat_map(|cut| &cut.terms) {
            is_cut[term.class] = true;
        }
        let classes: Vec<usize> =
            (0..stated.len()).filter(|&class| is_cut[stated[class]]).collect();
        let valencies = classes.iter().map(|&class| spectrum.valencies[class]);
        let weight = (spectrum.points as f64 / valencies.fold(1.0, f64::max)).sqrt();
        Copies { classes, weight }
    }

    /// Each cut as a row of length 1. `stretches` gets what each was multiplied by.
    fn halfspaces(&self, copies: &Copies, stretches: &mut Vec<f64>) -> Halfspaces {
        let copy_length = Packing(self.scheme.spectrum.points).padded_pairs();
        let entries = std::iter::repeat_n(1, copies.classes.len() * copy_length);
        let mut halfspaces = Halfspaces::new(entries, copies.weight);
        for cut in self.cuts {
            let mut row = BTreeMap::<u32, f64>::new();
            for &ClassTerm { class, u, v, coefficient } in &cut.terms {
                for (copy, &copied) in copies.classes.iter().enumerate() {
                    if self.scheme.stated[copied] == class {
                        let variable = copy * copy_length + pair_index(u, v);
                        *row.entry(variable as u32).or_default() += coefficient;
                    }
                }
            }
            let length = row.values().fold(0.0, |length, &c| f64::hypot(length, c));
            let stretch = copies.weight / length;
            stretches.push(stretch);
            halfspaces.add(Row {
                coefficients: Some(row.values().map(|c| c / length).collect()),
                variables: row.into_keys().collect(),
                right_side: stretch * cut.right_side,
            });
        }
        halfspaces
    }

    fn by_stated_class(&self, variables: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut sums: Vec<Vec<f64>> = Vec::new();
        for (shares, &class) in variables.iter().zip(&self.scheme.stated) {
            sums.resize(sums.len().max(class + 1), vec![0.0; shares.len()]);
            for (sum, share) in sums[class].iter_mut().zip(shares) {
                *sum += share;
            }
        }
        sums
    }

    fn certificate(&self, dual: &ConeDual, scale: f64, stretches: &[f64]) -> Multipliers {
        let FoundScheme { classes, spectrum, bases, .. } = self.scheme;
        let n = spectrum.points;
        let blocks = DualBlocks::new(spectrum, dual, scale);
        let cuts: Vec<f64> =
            dual.multipliers.iter().zip(stretches).map(|(own, by)| own * by * scale).collect();
        // A row sum adds up the blocks, and a cut's multiplier has fewer bits than the others.
        let spare_bits = (1u64 << 60) as f64 / MAX_CUT_MULTIPLIER as f64;
        let sizes = [blocks.magnitude() * (n as f64).sqrt(), self.largest_term];
        let sizes = sizes.into_iter().chain(cuts.iter().map(|cut| cut * spare_bits));
        let rounding = Rounding::fitting(sizes.chain(self.potentials.iter().copied()));

        let mut row_sums = vec![vec![0.0; spectrum.classes()]; n];
        let mut rounded = Vec::new();
        for (i, (factor, offsets)) in blocks.rounded(rounding).into_iter().enumerate() {
            for (sums, offset) in row_sums.iter_mut().zip(offsets) {
                for (sum, cosine) in sums.iter_mut().zip(&spectrum.cosines[i]) {
                    *sum += 2.0 * cosine * offset;
                }
            }
            rounded.push(SchemeBlock { factor, basis: rounded_basis(&bases[i]) });
        }
        let scheme = SchemeDual {
            classes: classes.rows.clone(),
            row_sums: row_sums.iter().map(|sums| rounding.integers(sums)).collect(),
            blocks: rounded,
            cuts: cuts.iter().map(|&cut| rounding.integer(cut).max(0) as u64).collect(),
            inverse: false,
        };
        Multipliers { scheme: Some(scheme), ..rounding.multipliers(&self.potentials) }
    }
}

fn rounded_basis(basis: &Mat<f64>) -> Factor {
    let unit = f64::from(1 << BASIS_BITS);
    let row = |a: usize| basis.row(a).iter().map(|entry| (entry * unit).round() as i32).collect();
    (0..basis.nrows()).map(row).collect()
}
