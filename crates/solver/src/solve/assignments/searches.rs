//! The searches for an assignment that start from a fractional one.

use std::cell::{Cell, RefCell};

use tourbound_control::Budget;
use tourbound_model::exact::round_up;
use tourbound_model::{Qap, WeightedEdge};

use crate::relax::Proposal;
use crate::relax::linear::gilmore_lawler::nearest_assignment;
use crate::search::{BRIEF_MOVES, busy_items, stream, tabu_search};

/// Within a time limit, the search gets this share of the time that a relaxation takes.
const BESIDE_SHARE: f64 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most moves, times the items and the places.
    pub work: u64,
    pub seed: u64,
}

/// Rounds a fractional assignment and searches from there. Returns that or `known`, the cheaper.
pub(super) fn improved(
    qap: &Qap,
    fractional: &Proposal,
    known: Option<Vec<usize>>,
    Effort { work, seed }: Effort,
    budget: &Budget,
) -> Vec<usize> {
    let rest = qap.rest(&qap.form.pins);
    let n = rest.size();
    let start = nearest_assignment(rest.size(), &fractional.support);
    let cost = |assignment: &[usize]| {
        qap.term_sum(assignment).map_or(f64::INFINITY, |cost| round_up(&cost))
    };
    let search =
        |moves: usize| qap.joined(&qap.form.pins, &tabu_search(&rest, &start, moves, seed, budget));
    // A brief search is often enough to meet the bound.
    let busy = busy_items(&rest);
    let most = (2 * n * busy.pow(2)).min((work / (n * busy).max(1) as u64) as usize);
    let mut found = search(most.min(BRIEF_MOVES * busy));
    if cost(&found)
        > if qap.is_integral() { fractional.estimate.ceil() } else { fractional.estimate }
    {
        found = search(most);
    }
    known.filter(|known| cost(known) <= cost(&found)).unwrap_or(found)
}

/// A search that takes turns with a relaxation.
pub(super) struct SearchBeside<'a> {
    qap: &'a Qap,
    seed: u64,
    budget: Budget,
    /// When its last turn ended.
    rested_since: Cell<f64>,
    /// The best assignment of each turn.
    pub found: RefCell<Vec<Vec<usize>>>,
}

impl<'a> SearchBeside<'a> {
    pub fn new(qap: &'a Qap, seed: u64, budget: Budget) -> Self {
        Self { qap, seed, rested_since: budget.elapsed().into(), budget, found: RefCell::default() }
    }

    /// Searches from these shares of the free items at the free places, for the time that is due.
    pub fn catch_up(&self, shares: &[WeightedEdge]) {
        let Self { qap, budget, .. } = self;
        let mut found = self.found.borrow_mut();
        let rest = qap.rest(&qap.form.pins);
        let start = nearest_assignment(rest.size(), shares);
        let seed = stream(self.seed, found.len() as u64);
        let turn = budget.at_most(BESIDE_SHARE * (budget.elapsed() - self.rested_since.get()));
        found
            .push(qap.joined(&qap.form.pins, &tabu_search(&rest, &start, usize::MAX, seed, &turn)));
        self.rested_since.set(budget.elapsed());
    }
}
