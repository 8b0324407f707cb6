//! When to stop cutting. Every rule is here, as a function of the state after a round.

use tourbound_control::Status;
use tourbound_lp::LpStatus;

/// Progress is measured over this many rounds, since single rounds vary much.
pub(super) const TAIL_ROUNDS: usize = 3;
/// Edges that are lacking are left out if they cost the bound under this share of the gap. A child prices again.
const PRICING_LOSS: f64 = 0.02;

/// How far a pass goes.
#[derive(Clone, Copy)]
pub(crate) enum Until {
    /// To the LP's exact value, with the true costs and every edge priced.
    Exact,
    /// Until a few rounds close less than this share of the gap.
    TailOff(f64),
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

/// The state after a round. Values are in the LP's units.
pub(super) struct RoundState {
    pub until: Until,
    pub status: LpStatus,
    pub objective: f64,
    pub cutoff: f64,
    /// About the most by which the perturbed objective differs from the true one.
    pub noise: f64,
    /// The last optimal objective and its gain over [`TAIL_ROUNDS`] rounds, if the rounds may tail off.
    pub tail: Option<[f64; 2]>,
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
    pub fn wants_cuts(&self) -> bool {
        let has_tailed_off = match (self.until, self.tail) {
            (Until::TailOff(share), Some([last, gain])) => gain < share * (self.cutoff - last).max(self.noise),
            _ => false,
        };
        self.has_cuts && !has_tailed_off
    }

    fn wants_edges(&self, priced: &PricedState) -> bool {
        let loses_little = matches!(self.until, Until::TailOff(_))
            && self.status == LpStatus::Optimal
            && self.objective - priced.bound < PRICING_LOSS * (self.cutoff - self.objective);
        priced.lacks_edges && !loses_little
    }

    fn wants_polish(&self) -> bool {
        let is_close = matches!(self.until, Until::Exact) || self.objective > self.cutoff - 2.0 * self.noise;
        is_close && !self.is_polishing
    }

    pub fn next_step(&self, priced: &PricedState) -> NextStep {
        if priced.is_settled {
            NextStep::End(PassEnd::Settled)
        } else if let Some(status) = priced.stop {
            NextStep::End(PassEnd::Stopped(status))
        } else if self.wants_cuts() || self.wants_edges(priced) {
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
