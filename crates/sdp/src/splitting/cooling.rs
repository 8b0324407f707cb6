//! When to lower the penalty, and for how long.
//!
//! A high penalty moves the dual quickly, but leaves it infeasible by ρ times the primal's step, so
//! the bound lags far behind. Some steps at a low penalty make up for that.

use tourbound_control::{Budget, GivesUp, Goal, Status};

use super::Cone;
use super::stopping::History;

/// Each drop divides the penalty by this.
const DROP: f64 = 20.0;
/// A cooling takes this share of the hot steps so far, and no fewer than so many.
const STEP_SHARE: f64 = 0.25;
const FEWEST_STEPS: usize = 12;
/// The first comes no earlier than this. One that fell short is tried again after this many times
/// the steps.
const FIRST_TRY: usize = 30;
const TRY_SPACING: f64 = 1.25;
/// After a signal it may take this long.
const SIGNAL_SECONDS: f64 = 0.3;

pub(super) struct Cooling {
    drops: usize,
    steps: usize,
    budget: Budget,
}

/// The penalty is divided by a factor, for some steps or until a budget ends.
pub(super) struct Drop {
    pub factor: f64,
    pub steps: usize,
    pub budget: Budget,
    pub is_last: bool,
}

impl Cooling {
    /// Each gets its share of the time that is left when it begins.
    pub fn drops(&self) -> impl Iterator<Item = Drop> {
        (1..=self.drops).rev().map(|left| Drop {
            factor: DROP,
            steps: self.steps / self.drops,
            budget: self.budget.share(1.0 / left as f64),
            is_last: left == 1,
        })
    }
}

pub(super) struct Thermostat<'a> {
    goal: &'a Goal<'a>,
    drops: usize,
    /// The time and the iteration at which the stage began.
    started: (f64, usize),
    next_try: usize,
    has_met_deadline: bool,
    has_met_signal: bool,
}

impl<'a> Thermostat<'a> {
    pub fn new(goal: &'a Goal<'a>, cone: &Cone, iteration: usize) -> Self {
        // The bound of these takes the primal point, whose digits a very low penalty would drown.
        let needs_primal = cone.determinant.is_some() || cone.target.is_some();
        Self {
            goal,
            drops: if needs_primal { 1 } else { 2 },
            started: (goal.budget.elapsed(), iteration),
            next_try: iteration + FIRST_TRY,
            has_met_deadline: false,
            has_met_signal: false,
        }
    }

    /// Whether a run that has been told to stop should take one exact step more, and cool from it.
    pub fn cools_after(&self, status: Status, iteration: usize) -> bool {
        status == Status::Interrupted
            && self.goal.gives_up == GivesUp::Never
            && !self.has_met_signal
            && self.steps_in(SIGNAL_SECONDS, iteration) >= FEWEST_STEPS
    }

    /// After an exact step: the cooling that is due, if any.
    pub fn due(&mut self, history: &History) -> Option<Cooling> {
        let iteration = history.iteration();
        let steps = ((STEP_SHARE * iteration as f64) as usize).max(FEWEST_STEPS);
        let budget = self.goal.budget.clone();
        let drops = self.drops;
        if let Some(status) = budget.stop() {
            if !self.cools_after(status, iteration) {
                return None;
            }
            self.has_met_signal = true;
            return Some(Cooling {
                drops,
                steps,
                budget: Budget::unlimited().at_most(SIGNAL_SECONDS),
            });
        }
        // The next exact step may be a third of a cooling away, and cool steps take longer.
        let steps_left = self.steps_in(budget.remaining(), iteration);
        if !self.has_met_deadline && steps_left <= 3 * steps / 2 {
            self.has_met_deadline = true;
            return Some(Cooling { drops, steps: 2 * steps, budget });
        }
        if iteration < self.next_try || !history.may_converge_cooled(self.goal) {
            return None;
        }
        self.next_try = (TRY_SPACING * iteration as f64) as usize;
        Some(Cooling { drops, steps, budget })
    }

    /// How many steps fit in so many seconds.
    fn steps_in(&self, seconds: f64, iteration: usize) -> usize {
        let (time, first) = self.started;
        (seconds / (self.goal.budget.elapsed() - time) * (iteration - first) as f64) as usize
    }
}
