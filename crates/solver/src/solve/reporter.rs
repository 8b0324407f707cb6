//! Progress, for the caller's listener, for the log and for the history of the run.

use std::sync::Mutex;

use tourbound_control::Budget;
use tourbound_model::Method;

use super::options::{Options, Progress};
use crate::log::Log;

/// The history keeps a report if it comes this many times as late as the one before.
const SPACING: f64 = 1.02;

pub(super) struct Reporter<'a> {
    options: &'a Options,
    clock: Budget,
    pub log: Log,
    /// What the solver's costs are multiplied by, to give the caller's.
    pub sign: f64,
    history: Mutex<Vec<Progress>>,
}

impl<'a> Reporter<'a> {
    pub fn new(options: &'a Options, budget: &Budget) -> Self {
        Self {
            options,
            clock: budget.clone(),
            log: Log::new(options.log, budget),
            sign: 1.0,
            history: Mutex::default(),
        }
    }

    pub fn report(
        &self,
        method: Method,
        iterations: usize,
        estimate: f64,
        cost: Option<f64>,
        open_nodes: Option<usize>,
    ) {
        let estimate = self.sign * estimate;
        let cost = cost.map(|cost| self.sign * cost);
        let progress = Progress {
            method,
            seconds: self.clock.elapsed(),
            iterations,
            estimate,
            cost,
            open_nodes,
        };
        if let Ok(mut history) = self.history.lock()
            && history.last().is_none_or(|last| {
                last.method != method || progress.seconds > SPACING * last.seconds
            })
        {
            history.push(progress);
        }
        if let Some(cost) = cost {
            self.log.set_cost(cost);
        }
        self.log.progress(method.name(), open_nodes, iterations, estimate);
        if let Some(listener) = &self.options.progress {
            listener(progress);
        }
    }

    /// Ends the log, and returns the history.
    pub fn finish(self) -> Vec<Progress> {
        self.log.finish();
        self.history.into_inner().unwrap_or_default()
    }
}
