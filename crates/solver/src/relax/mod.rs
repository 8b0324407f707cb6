//! The relaxations. Each proposes multipliers; only the checker turns them into a bound.

pub mod linear;
mod potentials;
mod rounding;
pub(crate) mod routes;
pub mod semidefinite;

pub use potentials::Potentials;
use tourbound_check::proof::Multipliers;
use tourbound_control::{Goal, Status};
use tourbound_model::{Graph, WeightedEdge};
use tourbound_sdp::kernels::pair_index;

/// What a relaxation of the tour problem starts from.
pub struct Task<'a> {
    pub graph: &'a Graph<'a>,
    /// A good Hamiltonian cycle.
    pub cycle: &'a [usize],
    pub potentials: &'a Potentials,
    pub goal: Goal<'a>,
}

/// What a relaxation found.
pub struct Proposal {
    /// `None` if there was no time to find any.
    pub multipliers: Option<Multipliers>,
    pub status: Status,
    /// The solver's own view of the bound.
    pub estimate: f64,
    pub iterations: usize,
    pub flops: f64,
    pub seconds: f64,
    /// The part of that time before the dual was rounded, where the two differ much.
    pub iterating_seconds: Option<f64>,
    /// The edges of the fractional solution. For a QAP: item, place and value.
    pub support: Vec<WeightedEdge>,
    /// For the scheme relaxation, each X^(k) as a list of pairs.
    pub distances: Vec<Vec<f64>>,
}

impl Proposal {
    /// `converged` is a promise about the certified bound, so rounding must not have cost much.
    pub fn status_given(&self, certified: f64, goal: &Goal) -> Status {
        let lost_much =
            self.estimate - certified > 0.5 * goal.tolerance * certified.abs().max(goal.typical);
        if self.status == Status::Converged && lost_much { Status::Stalled } else { self.status }
    }

    /// The solution that a cycle is, in every relaxation.
    pub fn of_cycle(cycle: &[usize], with_distances: bool) -> Self {
        let n = cycle.len();
        let at_distance = |k: usize| {
            let mut values = vec![0.0; n * (n - 1) / 2];
            for at in 0..n {
                values[pair_index(cycle[at], cycle[(at + k) % n])] = 1.0;
            }
            values
        };
        let support =
            (0..n).map(|at| WeightedEdge::new(cycle[at], cycle[(at + 1) % n], 1.0)).collect();
        let distances =
            if with_distances { (1..=n / 2).map(at_distance).collect() } else { Vec::new() };
        Self { support, distances, ..Self::new(None, Status::Converged) }
    }

    pub fn new(multipliers: Option<Multipliers>, status: Status) -> Self {
        Self {
            multipliers,
            status,
            estimate: f64::NEG_INFINITY,
            iterations: 0,
            flops: 0.0,
            seconds: 0.0,
            iterating_seconds: None,
            support: Vec::new(),
            distances: Vec::new(),
        }
    }
}

/// What the checker made of a solver's own proposal. A refusal only costs strength,
/// so a release carries on. It is a fault of the solver all the same, and fails the tests.
#[track_caller]
pub(crate) fn accepted<T>(checked: tourbound_model::Result<T>) -> Option<T> {
    debug_assert!(checked.is_ok(), "the checker refused a proposal: {:?}", checked.as_ref().err());
    checked.ok()
}
