//! The best solution so far, which all threads share.

use std::sync::{Arc, Mutex};

use tourbound_check::proof::Target;
use tourbound_model::exact::{Exact, exactly, round_down};

/// With fractional costs, a bound this near to a solution counts as meeting it. `optimal` asks for 1e-9.
const NEAR: f64 = 2e-10;

pub(crate) struct Best {
    /// A cycle or an assignment.
    pub solution: Vec<usize>,
    pub target: Target,
    pub enough: Exact,
}

pub(crate) struct Incumbent {
    best: Mutex<Arc<Best>>,
    gap: f64,
}

/// The bound that settles a node: the target, less the gap that the caller allows.
pub(super) fn enough(target: &Target, gap: f64) -> Exact {
    let cost = &target.cost;
    let near = if target.is_integral { cost.clone() } else { cost - exactly(NEAR * round_down(cost).abs()) };
    // A little inside the gap, so that it still holds when worked out in doubles.
    target.proved_by(near.min(cost / (Exact::ONE + exactly(gap * (1.0 - 1e-6)))))
}

impl Best {
    fn new(solution: Vec<usize>, target: Target, gap: f64) -> Arc<Self> {
        Arc::new(Self { solution, enough: enough(&target, gap), target })
    }
}

impl Incumbent {
    pub fn new(solution: Vec<usize>, target: Target, gap: f64) -> Self {
        Self { best: Mutex::new(Best::new(solution, target, gap)), gap }
    }

    pub fn best(&self) -> Arc<Best> {
        self.best.lock().expect("no holder of the lock panics").clone()
    }

    /// Keeps a solution if it is cheaper, and says whether it was.
    pub fn offer(&self, solution: Vec<usize>, target: Target) -> bool {
        let mut best = self.best.lock().expect("no holder of the lock panics");
        let is_cheaper = target.cost < best.target.cost;
        if is_cheaper {
            *best = Best::new(solution, target, self.gap);
        }
        is_cheaper
    }
}
