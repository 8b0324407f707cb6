//! The ratio test of the dual simplex method,
//! with bound flipping (Fourer, 1994) and Harris's tolerance (1973).

/// Costs are of size 1, and the tolerance is well under their perturbation,
/// which would otherwise break no tie.
pub(crate) const DUAL_TOLERANCE: f64 = 1e-10;
/// Values are of size 1, and the separators take those within 1e-6 as equal.
pub(crate) const PRIMAL_TOLERANCE: f64 = 1e-8;
/// For stability, the step falls back to an earlier breakpoint if the last pivot is under this
/// share of its pivot.
const POOR_PIVOT: f64 = 0.02;
/// A later breakpoint becomes the one to fall back to if its pivot is over this share
/// of the earlier one's.
const FAIR_PIVOT: f64 = 0.1;

/// A variable whose reduced cost moves towards zero as the dual steps.
#[derive(Clone, Copy, Default)]
pub(crate) struct Breakpoint {
    pub variable: u32,
    /// The size of its entry in the pivot row.
    pub entry: f64,
    /// The size of its reduced cost.
    pub dual_slack: f64,
}

impl Breakpoint {
    /// The length of the step at which its reduced cost is zero.
    pub fn ratio(&self) -> f64 {
        self.dual_slack / self.entry
    }
}

/// How far the dual can go with profit.
pub(crate) struct DualStep {
    /// `None` if it can go on for ever.
    pub entering: Option<Breakpoint>,
    /// The breakpoints passed on the way, whose variables go to their other bound.
    pub flipped: Vec<Breakpoint>,
    /// The rate at which the objective still rises after them.
    pub slope: f64,
}

/// A place at which the step could end.
#[derive(Clone, Copy)]
struct Stop {
    entering: Breakpoint,
    passed: usize,
    slope: f64,
}

/// The objective starts to rise at `slope`,
/// and each breakpoint takes its entry times its variable's range off that.
pub(crate) fn longest_step(
    ahead: &mut Vec<Breakpoint>,
    mut slope: f64,
    range: impl Fn(usize) -> f64,
) -> DualStep {
    let mut flipped = Vec::new();
    let mut fallback = None::<Stop>;
    while !ahead.is_empty() {
        let passed = flipped.len();
        move_nearest(ahead, &mut flipped);
        // Of the breakpoints that tie within the tolerance,
        // that with the largest entry is the most stable pivot.
        let group = &flipped[passed..];
        let Some(&entering) = group.iter().max_by(|a, b| a.entry.total_cmp(&b.entry)) else {
            break;
        };
        let loss: f64 =
            group.iter().map(|point| point.entry * range(point.variable as usize)).sum();
        let here = Stop { entering, passed, slope };
        if slope - loss <= PRIMAL_TOLERANCE {
            let is_far_better =
                |earlier: &Stop| entering.entry < POOR_PIVOT * earlier.entering.entry.min(1.0);
            let stop = fallback.filter(is_far_better).unwrap_or(here);
            flipped.truncate(stop.passed);
            return DualStep { entering: Some(stop.entering), flipped, slope: stop.slope };
        }
        if fallback.is_none_or(|earlier| entering.entry > FAIR_PIVOT * earlier.entering.entry) {
            fallback = Some(here);
        }
        slope -= loss;
    }
    DualStep { entering: None, flipped, slope }
}

/// Moves the nearest breakpoint, and those that tie with it within the tolerance,
/// from one list to the other.
fn move_nearest(ahead: &mut Vec<Breakpoint>, passed: &mut Vec<Breakpoint>) {
    let mut reach = f64::INFINITY;
    for point in ahead.iter() {
        let relaxed = point.dual_slack + DUAL_TOLERANCE;
        if relaxed < reach * point.entry {
            reach = relaxed / point.entry;
        }
    }
    let is_reached = |point: &Breakpoint| point.dual_slack <= reach * point.entry * (1.0 + 1e-15);
    let mut at = 0;
    while let Some(offset) = ahead[at..].iter().position(is_reached) {
        at += offset;
        passed.push(ahead.swap_remove(at));
    }
}
