//! The relaxation of Zhao, Karisch, Rendl and Wolkowicz, with Y ≥ 0, for any QAP,
//! and regional cuts on it.

use tourbound_check::proof::{Lift, Multipliers};
use tourbound_control::{Goal, Status};
use tourbound_model::{Placed, Qap, WeightedEdge};
use tourbound_sdp::kernels::pairs;
use tourbound_sdp::splitting::{self, Problem, ProblemSize, Regime, Rounder};

use super::lifted::{self, Cuts, FloatLift, Lifted};
pub use super::regions::Regions;
pub use super::warm_start::WarmStart;
use crate::relax::Proposal;
use crate::relax::rounding::Rounding;

pub fn problem_size(size: usize) -> ProblemSize {
    lifted::problem_size(size, false)
}

pub fn solve(qap: &Qap, regions: &Regions, goal: &Goal, search: Option<Search>) -> Proposal {
    let Relaxed { proposal, dual, .. } = Relaxed::solve(qap, regions, goal, None, search);
    Proposal { multipliers: dual.map(|dual| dual.multipliers(0.0)), ..proposal }
}

/// Looks for an assignment near these shares of items at places. Returns the cutoff from now on.
pub type Search<'a> = &'a dyn Fn(&[WeightedEdge]) -> f64;

/// A solution whose dual has yet to be rounded.
pub struct Relaxed {
    pub proposal: Proposal,
    pub dual: Option<FloatDual>,
    pub warm_start: WarmStart,
}

/// The problem that this one came from.
pub struct Parent {
    pub warm_start: WarmStart,
    /// The pairs that have been fixed since, each by its ranks among what was free then.
    pub fixed: Vec<Placed>,
}

pub struct FloatDual {
    lift: FloatLift,
    is_inverse: bool,
    largest_term: f64,
    /// Of the problem that this one is a part of.
    whole_term: f64,
}

impl FloatDual {
    /// With as few digits as cost the bound about `loss`.
    pub fn multipliers(&self, loss: f64) -> Multipliers {
        let mut rounding = Rounding::fitting([self.lift.largest(), self.largest_term].into_iter())
            .holding(self.whole_term);
        if loss > 0.0 {
            rounding = rounding.no_finer_than(self.lift.step_for(loss).powi(2));
        }
        Multipliers {
            lift: Some(Lift { inverse: self.is_inverse, ..self.lift.round(rounding, loss > 0.0) }),
            ..rounding.multipliers(&[])
        }
    }
}

/// The share of each item at each place. `turned` leads back from the problem that was solved.
fn shares(
    variables: &[Vec<f64>],
    n: usize,
    turned: impl Fn(Placed) -> Placed,
) -> Vec<WeightedEdge> {
    let mut shares = Vec::new();
    for (place, by_item) in variables.iter().enumerate().take(n) {
        for (item, &share) in by_item[..n].iter().enumerate() {
            let placed = turned(Placed { item, place });
            shares.push(WeightedEdge::new(placed.item, placed.place, share));
        }
    }
    shares
}

impl Relaxed {
    /// Where the regions are of items, it works on the inverse problem, and so does its warm start.
    pub fn solve(
        qap: &Qap,
        regions: &Regions,
        goal: &Goal,
        parent: Option<Parent>,
        search: Option<Search>,
    ) -> Self {
        let n = qap.size();
        let is_inverse = regions.are_of_items;
        let qap = &if is_inverse { qap.inverse() } else { qap.clone() };
        let turned = |Placed { item, place }| {
            if is_inverse { Placed { item: place, place: item } } else { Placed { item, place } }
        };
        let single =
            |i: usize, a: usize| qap.a[i * n + i] * qap.b[a * n + a] + qap.linear[i * n + a];
        let pair = |i: usize, a: usize, j: usize, b: usize| {
            qap.a[i * n + j] * qap.b[a * n + b] + qap.a[j * n + i] * qap.b[b * n + a]
        };

        // Each simplex's mean cost goes into the offset,
        // and the spread that is left sets the scale.
        let (means, variance) = moments(qap, goal.typical);
        let scale = goal.typical * if variance > 0.0 { variance.sqrt() / n as f64 } else { 1.0 };
        let single = |i: usize, a: usize| (single(i, a) - means[i * n + i]) / scale;
        let pair =
            |i: usize, a: usize, j: usize, b: usize| (pair(i, a, j, b) - means[i * n + j]) / scale;

        // A warm start counts in typical costs, which single precision holds.
        let unit = scale / goal.typical;
        let usual_penalty = 2.0 * n as f64;
        let warm_start = parent.map(|Parent { warm_start, fixed }| {
            fixed.into_iter().map(turned).fold(warm_start, WarmStart::given)
        });
        let (start, inherited) =
            warm_start.map(|warm_start| warm_start.start(unit, usual_penalty)).unzip();
        let mut model = Lifted::new(n, false, &single, &pair);
        model.ascends = n > 2 && !goal.plain;
        model.cuts = Cuts::new(n, regions.sets.clone(), inherited.unwrap_or_default()).into();
        let penalty = start.as_ref().map_or(usual_penalty, |start| start.penalty);
        let shares = |variables: &[Vec<f64>]| shares(variables, n, turned);
        let rounder = search.map(|search| move |variables: &[Vec<f64>]| search(&shares(variables)));
        let rounder = rounder.as_ref().map(|rounder| rounder as Rounder);
        let offset = means.iter().sum();
        let solution = splitting::solve(
            Problem {
                polytope: &model,
                cone: model.cone(),
                separator: None,
                rounder,
                start,
                penalty,
                regime: Regime::Warm,
                offset,
                scale,
            },
            goal,
        );

        // A large lift takes seconds to certify, and after a signal nobody should wait in vain.
        let is_in_vain =
            solution.ending.status() == Status::Interrupted && solution.estimate <= goal.floor;
        let dual = if is_in_vain { None } else { solution.dual.as_ref() };
        let lift = dual.map(|dual| model.lift(dual, scale));
        let support = shares(&solution.variables);
        let proposal = Proposal {
            estimate: solution.estimate,
            iterations: solution.iterations,
            flops: solution.flops,
            support,
            ..Proposal::new(None, solution.ending.status())
        };
        let warm_start = WarmStart::new(n, solution.end, model.cuts.take(), unit);
        Self {
            proposal,
            warm_start,
            dual: lift.map(|lift| FloatDual {
                lift,
                is_inverse,
                largest_term: qap.largest_term(),
                whole_term: qap.largest_term_of_whole(),
            }),
        }
    }
}

/// The mean cost of each item and of each pair i < j,
/// and the sum of their variances in typical costs.
fn moments(qap: &Qap, typical: f64) -> (Vec<f64>, f64) {
    let n = qap.size();
    let Qap { a, b, linear, .. } = qap;
    let mut means = vec![0.0; n * n];
    let mut variance = 0.0;
    for i in 0..n {
        let costs =
            || (0..n).map(|place| a[i * n + i] * b[place * n + place] + linear[i * n + place]);
        let mean = costs().sum::<f64>() / n as f64;
        variance += costs().map(|cost| ((cost - mean) / typical).powi(2)).sum::<f64>() / n as f64;
        means[i * n + i] = mean;
    }
    // A pair pays its mean flow times the sum of the two distances,
    // and half their difference times that of the flows.
    let mean_of = |term: &dyn Fn(f64, f64) -> f64| {
        pairs(n).map(|(u, v)| term(b[u * n + v], b[v * n + u])).sum::<f64>()
            / (n * (n - 1) / 2) as f64
    };
    let distance = mean_of(&|there, back| there.midpoint(back));
    let even = mean_of(&|there, back| (there.midpoint(back) - distance).powi(2)).sqrt();
    let odd = mean_of(&|there, back| ((there - back) / 2.0).powi(2)).sqrt();
    for (i, j) in pairs(n) {
        let there = a[i * n + j];
        let back = a[j * n + i];
        variance +=
            ((there + back) * even / typical).powi(2) + ((there - back) * odd / typical).powi(2);
        means[i * n + j] = (there + back) * distance;
    }
    (means, variance)
}
