//! The ratio test of the dual simplex method, with bound flipping and Harris's tolerance.

pub(crate) const DUAL_TOLERANCE: f64 = 1e-10;
pub(crate) const PRIMAL_TOLERANCE: f64 = 1e-8;

/// A variable whose reduced cost moves towards zero as the dual steps.
#[derive(Clone, Copy)]
pub(crate) struct Breakpoint {
    pub variable: u32,
    /// How fast it moves, and how far it has to go.
    pub speed: f64,
    pub room: f64,
}

/// How far the dual can go with profit.
pub(crate) struct Step {
    /// `None` if it can go on for ever.
    pub entering: Option<Breakpoint>,
    /// The breakpoints passed on the way, whose variables go to their other bound.
    pub flipped: Vec<Breakpoint>,
    /// The rate at which the objective still rises after them.
    pub slope: f64,
}

/// The objective starts to rise at `slope`, and each breakpoint takes its speed times its variable's range off that.
pub(crate) fn longest_step(ahead: &mut Vec<Breakpoint>, mut slope: f64, range: impl Fn(usize) -> f64) -> Step {
    let mut flipped = Vec::new();
    let mut earlier = None::<(Breakpoint, usize, f64)>;
    while !ahead.is_empty() {
        // Of the breakpoints that tie within the tolerance, the fastest is the most stable pivot.
        let nearer = |least: f64, point: &Breakpoint| {
            let room = point.room + DUAL_TOLERANCE;
            if room < least * point.speed { room / point.speed } else { least }
        };
        let (reach, before) = (ahead.iter().fold(f64::INFINITY, nearer), flipped.len());
        let mut at = 0;
        while let Some(offset) = ahead[at..].iter().position(|point| point.room <= reach * point.speed * (1.0 + 1e-15))
        {
            at += offset;
            flipped.push(ahead.swap_remove(at));
        }
        let Some(&fastest) = flipped[before..].iter().max_by(|a, b| a.speed.total_cmp(&b.speed)) else { break };
        let loss: f64 = flipped[before..].iter().map(|point| point.speed * range(point.variable as usize)).sum();
        if slope - loss <= PRIMAL_TOLERANCE {
            let is_far_better = |earlier: &(Breakpoint, usize, f64)| fastest.speed < 0.02 * earlier.0.speed.min(1.0);
            let (entering, passed, slope) = earlier.filter(is_far_better).unwrap_or((fastest, before, slope));
            flipped.truncate(passed);
            return Step { entering: Some(entering), flipped, slope };
        }
        if earlier.is_none_or(|earlier| fastest.speed > 0.1 * earlier.0.speed) {
            earlier = Some((fastest, before, slope));
        }
        slope -= loss;
    }
    Step { entering: None, flipped, slope }
}
