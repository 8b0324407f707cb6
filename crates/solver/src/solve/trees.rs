//! What the tree searches for tours and for assignments both take from the options.

use std::sync::Mutex;

use tourbound_check::proof::Bound;
use tourbound_control::Budget;
use tourbound_model::Method;
use tourbound_model::exact::round_down;

use super::options::Options;
use super::reporter::Reporter;
use crate::branch::{Certify, Checkpoints, Incumbent, TreeProgress, TreeRun};

pub(super) struct TreeRequest<'a> {
    pub options: &'a Options,
    pub reporter: &'a Reporter<'a>,
    pub method: Method,
    pub certify: Certify<'a>,
    /// The bound that the run has already.
    pub floor: Option<&'a Bound>,
}

impl<'a> TreeRequest<'a> {
    pub fn run(self, incumbent: Incumbent, budget: &Budget, threads: usize) -> TreeRun<'a> {
        let Self { options, reporter, method, certify, floor } = self;
        let period = options.checkpoint_seconds;
        let floor = floor.map_or(f64::NEG_INFINITY, |bound| {
            if bound.integer.is_some() { round_down(bound.strongest()) } else { bound.claim() }
        });
        let checkpoints =
            |file| Checkpoints { file, period, certify, floor, due: Mutex::new(period) };
        let observe = move |TreeProgress { bound, cost, open, iterations }| {
            reporter.report(method, iterations, bound, Some(cost), Some(open));
        };
        TreeRun {
            incumbent,
            observe: Box::new(observe),
            checkpoints: options.checkpoint.as_deref().map(checkpoints),
            budget: budget.cancellable(),
            threads,
            seed: options.seed,
            log: &reporter.log,
            leaves: options.leaves.as_deref(),
        }
    }
}
