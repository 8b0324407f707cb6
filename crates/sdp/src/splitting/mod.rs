//! The splitting engine: minimise a linear cost over a polytope intersected with a cone.
//!
//! It knows nothing of tours. A relaxation supplies the [`Polytope`] and the [`Cone`], in
//! coordinates where each is easy to project on, and gets back a dual solution to certify.

mod anderson;
mod batch;
mod cone;
mod cooling;
mod face;
mod halfspaces;
mod iterate;
mod penalty;
mod problem_size;
mod projector;
mod psd;
mod refresh;
mod rows;
mod stage;
mod stopping;

pub use cone::{Blocks, Cone};
pub use face::{Face, Term};
pub use halfspaces::{Halfspaces, Row};
pub use iterate::solve;
pub use problem_size::ProblemSize;
pub use psd::Determinant;
use tourbound_control::Status;

use crate::kernels::simd::dot;
use crate::kernels::{Real, Team};

/// The first set of the splitting, with the cost.
pub trait Polytope {
    /// Its data and working memory in one precision.
    fn prepare<T: Real>(&self, team: Team) -> impl Projection<T>;
}

pub trait Projection<T> {
    /// Writes the point g of the polytope with the least step · cost(g) + ‖g - z‖²/2.
    fn project(&mut self, z: &[T], step: f64, g: &mut [T]);
    /// The cost of the last projection.
    fn cost(&self) -> f64;
    /// The last projection in the relaxation's own variables.
    fn variables(&self) -> Vec<Vec<f64>>;
    /// The least of cost(g) - ⟨dual, g⟩ over the polytope. It may spoil the last projection.
    fn least(&mut self, dual: &[T]) -> f64;
    /// A better value for the last `least`,
    /// if the polytope lies in a smaller one that is dearer to work with.
    /// It tries harder if it comes near the value that is wanted.
    fn ascend(&mut self, _least: f64, _wanted: f64) -> Option<f64> {
        None
    }
    /// After an ascent: whether so much is ruled out within this slack of its bound that a smaller
    /// problem is quicker.
    fn falls_apart(&self, _slack: f64) -> bool {
        false
    }
    /// The last `least` gave the best bound so far,
    /// so any multipliers of the polytope's own are to be kept.
    fn keep(&mut self) {}
    /// Takes each block F to D F D from now on. It is called only if the cone has scales.
    fn rescale(&mut self, _diagonal: &[f64]) {}
}

/// Given the values of the halfspaces' variables, finds new inequalities that they violate.
pub type FindHalfspaces<'a> = &'a mut dyn FnMut(&[f64]) -> Vec<Row>;

/// Given the relaxation's variables, looks for a better solution near them.
/// Returns the cutoff from now on.
pub type Rounder<'a> = &'a dyn Fn(&[Vec<f64>]) -> f64;

pub struct Problem<'a, P> {
    pub polytope: &'a P,
    pub cone: Cone,
    pub separator: Option<FindHalfspaces<'a>>,
    pub rounder: Option<Rounder<'a>>,
    /// Zero if it is left out.
    pub start: Option<Iterate>,
    /// The first penalty ρ.
    pub penalty: f64,
    pub regime: Regime,
    /// The caller's objective is `offset + scale * cost`.
    pub offset: f64,
    pub scale: f64,
}

/// How high the penalty is kept. Either way a run ends by cooling.
#[derive(Clone, Copy, PartialEq)]
pub enum Regime {
    /// In balance, so that the bound follows closely.
    Warm,
    /// Higher, which moves the dual sooner. What cooling will then give is foreseen from the dual's
    /// progress, by constants that were fitted to the scheme relaxation of tours.
    Hot,
}

/// Where the iteration stands: z is `primal` + `dual`/ρ.
#[derive(Default)]
pub struct Iterate {
    pub primal: Vec<f32>,
    pub dual: Vec<f32>,
    pub penalty: f64,
}

/// A point r whose projection P on the cone gives the dual solution ρ (P - r).
#[derive(Default)]
pub struct ConeDual {
    pub reflected: Vec<f64>,
    /// P - r, and the size of the rounding errors in it.
    pub difference: Vec<f64>,
    pub rounding: f64,
    pub penalty: f64,
    /// The halfspaces' multipliers, in units of the cost.
    pub multipliers: Vec<f64>,
    /// Those that the cone had then.
    pub scales: Option<Vec<f64>>,
}

impl ConeDual {
    /// Overwrites it with that of a step, without allocating again.
    fn assign<T: Real>(&mut self, reflected: &[T], projected: &[T], penalty: f64, cone: &Cone) {
        self.difference.clear();
        self.difference.extend(projected.iter().zip(reflected).map(|(p, r)| p.wide() - r.wide()));
        self.rounding = T::ROUNDING * dot(reflected, reflected).sqrt();
        self.penalty = penalty;
        self.scales.clone_from(&cone.scales);
        self.reflected.clear();
        self.reflected.extend(reflected.iter().map(|value| value.wide()));
        self.multipliers.clear();
        self.multipliers.extend(
            cone.halfspaces.iter().flat_map(|all| &all.multipliers).map(|value| value * penalty),
        );
    }
}

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// The bound is within the tolerance.
    Converged,
    ReachedCutoff,
    /// The bound will plainly not reach the cutoff, or a split will do so sooner,
    /// and the goal allowed giving up.
    GaveUp,
    /// The precision in use can do no more.
    OutOfPrecision,
    /// The time ran out, or the caller asked to stop.
    Stopped(Status),
}

impl Ending {
    /// What a caller is told.
    pub fn status(self) -> Status {
        match self {
            Self::Converged | Self::ReachedCutoff => Status::Converged,
            Self::GaveUp | Self::OutOfPrecision => Status::Stalled,
            Self::Stopped(status) => status,
        }
    }
}

pub struct Solution {
    pub ending: Ending,
    /// The dual value of `dual`.
    pub estimate: f64,
    pub iterations: usize,
    /// The best one seen; `None` if there was no time for one iteration.
    pub dual: Option<ConeDual>,
    /// The last primal point, from [`Projection::variables`].
    pub variables: Vec<Vec<f64>>,
    pub end: Iterate,
    pub cone: Cone,
    /// The flops spent on the blocks, over all iterations.
    pub flops: f64,
    pub seconds: f64,
}
