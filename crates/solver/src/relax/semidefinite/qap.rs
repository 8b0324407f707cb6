//! The relaxation of Zhao, Karisch, Rendl and Wolkowicz, with Y ≥ 0, for any QAP.

use tourbound_check::proof::Multipliers;
use tourbound_control::Goal;
use tourbound_model::{Placed, Qap, WeightedEdge};
use tourbound_sdp::kernels::pairs;
use tourbound_sdp::splitting::{self, Problem, ProblemSize};

use super::lifted::{self, FloatLift, Lifted};
pub use super::warm_start::WarmStart;
use crate::relax::Proposal;
use crate::relax::rounding::Rounding;

pub fn problem_size(size: usize) -> ProblemSize {
    lifted::problem_size(size, false)
}

pub fn solve(qap: &Qap, goal: &Goal) -> Proposal {
    let Relaxed { proposal, dual, .. } = Relaxed::solve(qap, goal, None);
    Proposal { multipliers: dual.map(|dual| dual.multipliers(0.0)), ..proposal }
}

/// A solution whose dual has yet to be rounded.
pub struct Relaxed {
    pub proposal: Proposal,
    pub dual: Option<FloatDual>,
    pub warm_start: WarmStart,
}

/// The problem that this one came from.
pub struct Parent {
    pub warm_start: WarmStart,
    /// The ranks of the item and the place that have been fixed since. Without them it is this problem.
    pub fixed: Option<Placed>,
}

pub struct FloatDual {
    lift: FloatLift,
    largest_term: f64,
}

impl FloatDual {
    /// The same dual with a triangular factor, which has half the entries.
    pub fn compact(self) -> Self {
        Self { lift: self.lift.triangular(), ..self }
    }

    /// With as few digits as cost the bound about `loss`.
    pub fn multipliers(&self, loss: f64) -> Multipliers {
        let mut rounding = Rounding::fitting([self.lift.largest(), self.largest_term].into_iter());
        if loss > 0.0 {
            rounding = rounding.no_finer_than(self.lift.step_for(loss).powi(2));
        }
        Multipliers { lift: Some(self.lift.round(rounding)), ..rounding.multipliers(&[]) }
    }
}

impl Relaxed {
    pub fn solve(qap: &Qap, goal: &Goal, parent: Option<Parent>) -> Self {
        let n = qap.size();
        let single = |i: usize, a: usize| qap.a[i * n + i] * qap.b[a * n + a] + qap.linear[i * n + a];
        let pair = |i: usize, a: usize, j: usize, b: usize| {
            qap.a[i * n + j] * qap.b[a * n + b] + qap.a[j * n + i] * qap.b[b * n + a]
        };

        // Each simplex's mean cost goes into the offset, and the spread that is left sets the scale.
        let (mut means, mut variance) = (vec![0.0; n * n], 0.0);
        for (i, j) in pairs(n).chain((0..n).map(|i| (i, i))) {
            let costs: Vec<f64> = match i == j {
                true => (0..n).map(|a| single(i, a)).collect(),
                false => pairs(n).flat_map(|(a, b)| [pair(i, a, j, b), pair(i, b, j, a)]).collect(),
            };
            let mean = costs.iter().sum::<f64>() / costs.len() as f64;
            variance +=
                costs.iter().map(|cost| ((cost - mean) / goal.typical).powi(2)).sum::<f64>() / costs.len() as f64;
            means[i * n + j] = mean;
        }
        let scale = goal.typical * if variance > 0.0 { variance.sqrt() / n as f64 } else { 1.0 };
        let single = |i: usize, a: usize| (single(i, a) - means[i * n + i]) / scale;
        let pair = |i: usize, a: usize, j: usize, b: usize| (pair(i, a, j, b) - means[i * n + j]) / scale;

        let model = Lifted::new(n, false, &single, &pair);
        // A warm_start counts in typical costs, which single precision holds.
        let (unit, usual_penalty) = (scale / goal.typical, 2.0 * n as f64);
        let start = parent.map(|parent| parent.warm_start.start(parent.fixed, unit, usual_penalty));
        let penalty = start.as_ref().map_or(usual_penalty, |start| start.penalty);
        let offset = means.iter().sum();
        let solution = splitting::solve(
            Problem { polytope: &model, cone: model.cone(), separator: None, start, penalty, offset, scale },
            goal,
        );

        let lift = solution.dual.as_ref().map(|dual| model.lift(&solution.cone, dual, scale));
        let by_place = solution.variables.iter().take(n).enumerate();
        let support = by_place
            .flat_map(|(a, shares)| shares.iter().enumerate().map(move |(i, &share)| WeightedEdge::new(i, a, share)))
            .collect();
        let proposal = Proposal {
            estimate: solution.estimate,
            iterations: solution.iterations,
            flops: solution.flops,
            support,
            ..Proposal::new(None, solution.ending.status())
        };
        let warm_start = WarmStart::new(n, solution.end, unit);
        Self { proposal, warm_start, dual: lift.map(|lift| FloatDual { lift, largest_term: qap.largest_term() }) }
    }
}
