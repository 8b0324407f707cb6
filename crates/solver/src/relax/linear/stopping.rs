//! When to stop cutting. Every rule is here, as a function of the state after a round.

use tourbound_control::Status;
use tourbound_lp::LpStatus;

/// Progress is measured over this many rounds, since single rounds vary much.
const TAIL_ROUNDS: usize = 3;
/// Edges that are lacking are left out if they cost the bound under this share of the gap.
/// A child prices again.
const PRICING_LOSS: f64 = 0.02;
/// A gap of a few typical costs is closed by a few splits,
/// so a root that has had many rounds does not chase it.
const SMALL_GAP: f64 = 4.0;
const MANY_ROUNDS: usize = 48;

/// How far a pass goes.
#[derive(Clone, Copy)]
pub(crate) enum Until {
    /// To the LP's exact value, with the true costs and every edge priced.
    Exact,
    /// Until a few rounds close less than this share of the gap.
    TailOff(f64),
    /// The same at the root, where the best tour may be far too long yet. So the gap counts for no
    /// more than what the cuts beyond the subtours have closed, which is most of the true one.
    RootTailOff(f64),
}

/// Why a pass of cutting ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PassEnd {
    /// The bound has reached the cutoff.
    Settled,
    /// The cuts ran out, or stopped paying.
    Exhausted,
    /// The pass has done its share of work, and another may follow.
    Paused,
    /// The LP could not be solved.
    Stuck,
    /// The time ran out, or the caller asked to stop.
    Stopped(Status),
}

pub(super) enum NextStep {
    Continue,
    /// Go on with the true costs: the perturbation may be all that keeps the bound from its pass.
    Polish,
    End(PassEnd),
}

/// What the rounds have gained.
/// New edges lower the objective, which says nothing against the cuts, so only rises count.
#[derive(Default)]
pub(super) struct History {
    last: Option<f64>,
    /// The rise in each round of this stage.
    rises: Vec<f64>,
    rounds: usize,
    beyond_subtours: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Tail {
    /// The last optimal objective.
    last: f64,
    /// Over the last [`TAIL_ROUNDS`] rounds.
    gain: f64,
    /// Of all stages.
    rounds: usize,
    beyond_subtours: f64,
}

impl History {
    pub fn push(&mut self, objective: f64, is_beyond_subtours: bool) {
        if let Some(last) = self.last.replace(objective) {
            let rise = (objective - last).max(0.0);
            self.rises.push(rise);
            self.rounds += 1;
            self.beyond_subtours += if is_beyond_subtours { rise } else { 0.0 };
        }
    }

    pub fn start_stage(&mut self) {
        self.last = None;
        self.rises.clear();
    }

    /// `None` until the stage has had enough rounds.
    pub fn tail(&self) -> Option<Tail> {
        let gain = self.rises.last_chunk::<TAIL_ROUNDS>()?.iter().sum();
        Some(Tail {
            last: self.last?,
            gain,
            rounds: self.rounds,
            beyond_subtours: self.beyond_subtours,
        })
    }
}

/// The state after a round. Values are in the LP's units.
pub(super) struct RoundState {
    pub until: Until,
    pub status: LpStatus,
    pub objective: f64,
    pub cutoff: f64,
    /// About the most by which the perturbed objective differs from the true one.
    pub noise: f64,
    /// `None` if the rounds may not tail off.
    pub tail: Option<Tail>,
    pub has_cuts: bool,
    pub is_polishing: bool,
}

/// What pricing added to that.
pub(super) struct PricedState {
    /// The certified bound.
    pub bound: f64,
    pub is_settled: bool,
    pub lacks_edges: bool,
    pub stop: Option<Status>,
}

impl RoundState {
    /// Whether cuts are worth looking for.
    pub fn may_cut(&self) -> bool {
        let has_tailed_off = match (self.until, self.tail) {
            (Until::TailOff(share), Some(tail)) => {
                tail.gain < share * (self.cutoff - tail.last).max(self.noise)
            }
            (Until::RootTailOff(share), Some(tail)) => {
                let least_gap = if tail.rounds > MANY_ROUNDS { SMALL_GAP } else { self.noise };
                tail.gain
                    < share * (self.cutoff - tail.last).min(tail.beyond_subtours).max(least_gap)
            }
            _ => false,
        };
        self.status == LpStatus::Optimal && !has_tailed_off
    }

    fn wants_edges(&self, priced: &PricedState) -> bool {
        let loses_little = !matches!(self.until, Until::Exact)
            && self.status == LpStatus::Optimal
            && self.objective - priced.bound < PRICING_LOSS * (self.cutoff - self.objective);
        priced.lacks_edges && !loses_little
    }

    fn wants_polish(&self) -> bool {
        let is_close =
            matches!(self.until, Until::Exact) || self.objective > self.cutoff - 2.0 * self.noise;
        is_close && !self.is_polishing
    }

    pub fn next_step(&self, priced: &PricedState) -> NextStep {
        if priced.is_settled {
            NextStep::End(PassEnd::Settled)
        } else if let Some(status) = priced.stop {
            NextStep::End(PassEnd::Stopped(status))
        } else if self.has_cuts || self.wants_edges(priced) {
            NextStep::Continue
        } else if self.wants_polish() {
            NextStep::Polish
        } else if self.status == LpStatus::Optimal {
            NextStep::End(PassEnd::Exhausted)
        } else {
            NextStep::End(PassEnd::Stuck)
        }
    }
}
