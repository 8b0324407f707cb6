//! The best solution so far, which all threads share.

use std::sync::{Arc, Mutex};

use tourbound_check::proof::{self, Target};
use tourbound_model::exact::{Exact, exactly, round_down};
use tourbound_model::{Graph, Instance, Objective, Precision, Qap};

/// Where no step tells costs apart, a bound this near to a solution counts as meeting it.
/// `optimal` asks for 1e-9.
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
    pub listener: Option<TourListener>,
}

/// Hears of a shorter tour, on a solver thread.
pub type TourListener = Arc<dyn Fn(&[usize]) + Send + Sync>;

/// The share of a decimal step that a settled node has to spare, besides the error of the doubles.
const SPARE_STEP: f64 = 1e-3;

/// How far below the target a bound may stay, and still settle a node.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    /// What the caller allows.
    gap: f64,
    /// Whether costs are minus what the caller wants to be greatest.
    is_negated: bool,
    /// A bound is rounded up to its step in the end.
    precision: Precision,
    /// Whether a bound may leave a whole step to that rounding. Those of assignments come as near
    /// as they can, so that the bound is the one that their tree itself proves.
    leaves_a_step: bool,
    /// The target while no route is known, rounded down. Nothing less proves that there is none.
    ceiling: f64,
}

impl Allowance {
    pub fn for_tours(instance: &Instance, gap: f64) -> Self {
        let ceiling = proof::target(instance, None)
            .map_or(f64::INFINITY, |ceiling| round_down(&ceiling.cost));
        Self {
            gap,
            is_negated: instance.objective() == Objective::Prize,
            precision: instance.problem().cost_precision(),
            leaves_a_step: true,
            ceiling,
        }
    }

    pub fn for_assignments(qap: &Qap, gap: f64) -> Self {
        Self {
            gap,
            is_negated: qap.is_maximised(),
            precision: qap.precision(),
            leaves_a_step: false,
            ceiling: f64::INFINITY,
        }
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
            cutoff = cutoff.min(self.least_optimal(cost));
        }
        target.proved_by(cutoff)
    }

    /// The least bound with which a solution of this fractional cost is optimal.
    fn least_optimal(self, cost: &Exact) -> Exact {
        let near = cost - exactly(NEAR * round_down(cost).abs());
        let Some(step) = self.precision.step.size() else { return near };
        let spare = &step * exactly(SPARE_STEP) + self.precision.error(cost) * Exact::from(2);
        let within_a_step = cost - step + spare;
        if !self.precision.tells_apart(cost) {
            near.min(within_a_step)
        } else if self.leaves_a_step {
            within_a_step
        } else {
            near.max(within_a_step)
        }
    }
}

impl BestSolution {
    fn new(solution: Vec<usize>, target: Target, allowance: Allowance) -> Arc<Self> {
        Arc::new(Self { solution, cutoff: allowance.cutoff(&target), target })
    }
}

impl Incumbent {
    pub fn new(solution: Vec<usize>, target: Target, allowance: Allowance) -> Self {
        Self {
            best: Mutex::new(BestSolution::new(solution, target, allowance)),
            allowance,
            listener: None,
        }
    }

    pub fn best(&self) -> Arc<BestSolution> {
        self.best.lock().expect("no holder of the lock panics").clone()
    }

    /// Keeps a cycle if it is a route, and a better one.
    /// Of two with one prize or with windows, that is the shorter, or else the one that is back earlier.
    pub fn offer_cycle(&self, graph: &Graph, cycle: Vec<usize>) {
        let tour = graph.tour(&cycle);
        let Ok(target) = proof::target(graph.instance, Some(&tour)) else { return };
        let known = self.best();
        if let Some(listener) = &self.listener
            && target.cost < known.target.cost
        {
            listener(&tour);
        }
        let has_ties =
            graph.instance.objective() == Objective::Prize || graph.instance.windows().is_some();
        if has_ties && target.cost == known.target.cost && cycle != known.solution {
            let rank = |tour: &[usize]| graph.instance.problem().rank(tour).ok();
            let is_better = rank(&tour) < rank(&graph.tour(&known.solution));
            let mut best = self.best.lock().expect("no holder of the lock panics");
            if is_better && Arc::ptr_eq(&best, &known) {
                *best = BestSolution::new(cycle, target, self.allowance);
            }
            return;
        }
        self.offer(cycle, target);
    }

    /// Keeps a solution if it is cheaper.
    pub fn offer(&self, solution: Vec<usize>, target: Target) {
        let mut best = self.best.lock().expect("no holder of the lock panics");
        if target.cost < best.target.cost {
            *best = BestSolution::new(solution, target, self.allowance);
        }
    }
}
