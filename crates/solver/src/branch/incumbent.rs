//! The best solution so far, which all threads share.

use std::sync::{Arc, Mutex};

use tourbound_check::proof::{self, Target};
use tourbound_model::exact::{Exact, exactly, round_down};
use tourbound_model::{Decimals, Graph, Instance, Qap};

/// With fractional costs, a bound this near to a solution counts as meeting it. `optimal` asks for 1e-9.
const NEAR: f64 = 2e-10;

pub(crate) struct BestSolution {
    /// A cycle or an assignment.
    pub solution: Vec<usize>,
    pub target: Target,
    pub cutoff: Exact,
}

pub(crate) struct Incumbent {
    best: Mutex<Arc<BestSolution>>,
    allowance: Allowance,
}

/// The share of a decimal step that a settled node has to spare, besides the error of the doubles.
const SPARE_STEP: f64 = 1e-3;

/// How far below the target a bound may stay, and still settle a node.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// What the caller allows.
    gap: f64,
    /// Whether costs are minus what the caller wants to be greatest.
    is_negated: bool,
    /// If lengths are sums of so many decimals, a bound is rounded up to their places in the end.
    decimals: Option<(Decimals, usize)>,
    /// The target while no route is known, rounded down. Nothing less proves that there is none.
    ceiling: f64,
}

impl Allowance {
    pub fn for_tours(instance: &Instance, gap: f64) -> Self {
        let ceiling = proof::target(instance, None).map_or(f64::INFINITY, |ceiling| round_down(&ceiling.cost));
        Self {
            gap,
            is_negated: false,
            decimals: instance.decimals().map(|decimals| (decimals, instance.cities())),
            ceiling,
        }
    }

    pub fn for_assignments(qap: &Qap, gap: f64) -> Self {
        Self { gap, is_negated: qap.is_maximised(), decimals: None, ceiling: f64::INFINITY }
    }

    /// The bound that settles a node.
    pub(super) fn cutoff(self, target: &Target) -> Exact {
        let cost = &target.cost;
        if round_down(cost) >= self.ceiling {
            return cost.clone();
        }
        // A little inside the gap, so that it still holds when worked out in doubles.
        let gap = if self.is_negated { -self.gap.min(1.0) } else { self.gap };
        let mut cutoff = cost / (Exact::ONE + exactly(gap * (1.0 - 1e-6)));
        if !target.is_integral {
            cutoff = cutoff.min(cost - exactly(NEAR * round_down(cost).abs()));
            if let Some((decimals, legs)) = self.decimals {
                let spare = decimals.step() * exactly(SPARE_STEP) + decimals.error(cost, legs) * Exact::from(2);
                cutoff = cutoff.min(cost - decimals.step() + spare);
            }
        }
        target.proved_by(cutoff)
    }
}

impl BestSolution {
    fn new(solution: Vec<usize>, target: Target, allowance: Allowance) -> Arc<Self> {
        Arc::new(Self { solution, cutoff: allowance.cutoff(&target), target })
    }
}

impl Incumbent {
    pub fn new(solution: Vec<usize>, target: Target, allowance: Allowance) -> Self {
        Self { best: Mutex::new(BestSolution::new(solution, target, allowance)), allowance }
    }

    pub fn best(&self) -> Arc<BestSolution> {
        self.best.lock().expect("no holder of the lock panics").clone()
    }

    /// Keeps a cycle if it is a route, and a shorter one.
    pub fn offer_cycle(&self, graph: &Graph, cycle: Vec<usize>) {
        if let Ok(target) = proof::target(graph.instance, Some(&graph.tour(&cycle))) {
            self.offer(cycle, target);
        }
    }

    /// Keeps a solution if it is cheaper.
    pub fn offer(&self, solution: Vec<usize>, target: Target) {
        let mut best = self.best.lock().expect("no holder of the lock panics");
        if target.cost < best.target.cost {
            *best = BestSolution::new(solution, target, self.allowance);
        }
    }
}
