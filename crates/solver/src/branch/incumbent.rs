//! The best solution so far, which all threads share.

use std::sync::{Arc, Mutex};

use tourbound_check::proof::Target;
use tourbound_model::exact::{Exact, exactly, round_down};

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
    gap: f64,
}

/// The bound that settles a node: the target, less the gap that the caller allows.
pub(super) fn cutoff(target: &Target, gap: f64) -> Exact {
    let cost = &target.cost;
    let near = if target.is_integral { cost.clone() } else { cost - exactly(NEAR * round_down(cost).abs()) };
    // A little inside the gap, so that it still holds when worked out in doubles.
    target.proved_by(near.min(cost / (Exact::ONE + exactly(gap * (1.0 - 1e-6)))))
}

impl BestSolution {
    fn new(solution: Vec<usize>, target: Target, gap: f64) -> Arc<Self> {
        Arc::new(Self { solution, cutoff: cutoff(&target, gap), target })
    }
}

impl Incumbent {
    pub fn new(solution: Vec<usize>, target: Target, gap: f64) -> Self {
        Self { best: Mutex::new(BestSolution::new(solution, target, gap)), gap }
    }

    pub fn best(&self) -> Arc<BestSolution> {
        self.best.lock().expect("no holder of the lock panics").clone()
    }

    /// Keeps a solution if it is cheaper, and says whether it was.
    pub fn offer(&self, solution: Vec<usize>, target: Target) -> bool {
        let mut best = self.best.lock().expect("no holder of the lock panics");
        let is_cheaper = target.cost < best.target.cost;
        if is_cheaper {
            *best = BestSolution::new(solution, target, self.gap);
        }
        is_cheaper
    }
}
