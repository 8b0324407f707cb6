//! The search for a route that no LP bounds. Its tree is one node, and all threads enumerate or anneal.

use tourbound_certificate::store::{NodeStore, StoredList};
use tourbound_certificate::{Proof, TourTree};
use tourbound_check::proof::TourNode;
use tourbound_control::{Budget, Status};
use tourbound_model::exact::round_down;
use tourbound_model::{Graph, Implied, Result};

use super::companion::Companion;
use super::ruled::RuledSearch;
use super::widening::{bare_enumeration, measure_of};
use crate::branch::queue::Subproblem;
use crate::branch::run::{TreeResult, TreeRun};
use crate::branch::schedule::{Explored, Explorer, TreeSearch, grow};
use crate::branch::search_tree::{NodeOutcome, Proved, SearchTree};
use crate::search::valid_tour;

/// Progress is told, and a checkpoint offered, after so much work.
const REPORT_WORK: u64 = 20_000_000;

pub(crate) struct DaySearch<'a> {
    graph: &'a Graph<'a>,
    search: RuledSearch<'a>,
    run: &'a TreeRun<'a>,
    work_limit: u64,
    store: NodeStore,
}

/// The whole problem.
pub(in crate::branch) struct Root;

impl Subproblem for Root {
    fn bytes(&self) -> usize {
        0
    }
}

impl<'a> DaySearch<'a> {
    /// `earlier` has been verified.
    pub fn new(
        graph: &'a Graph<'a>,
        rules: &'a Implied,
        run: &'a TreeRun<'a>,
        work_limit: u64,
        earlier: Option<&TourTree>,
    ) -> Self {
        let enumeration = earlier.and_then(|tree| tree.enumeration.as_ref());
        let search = RuledSearch::new(graph, rules, run, work_limit, enumeration);
        if let Some(bare) =
            bare_enumeration(graph, measure_of(graph.instance.objective()), run.cost())
        {
            search.resume(&bare);
        }
        Self { graph, search, run, work_limit, store: NodeStore::default() }
    }

    pub fn search(&self) -> Result<TreeResult> {
        self.search.start();
        grow(self, SearchTree::new(Root))
    }

    fn proved(&self) -> Proved<()> {
        Proved { record: (), bound: self.floor() }
    }

    fn ending(&self, budget: &Budget) -> Option<NodeOutcome<Root, ()>> {
        if self.search.is_closed() {
            Some(NodeOutcome::Settled)
        } else if let Some(status) = budget.stop() {
            Some(NodeOutcome::Stopped(status))
        } else if self.search.work() >= self.work_limit {
            Some(NodeOutcome::Stopped(Status::TimeLimit))
        } else {
            // With a time limit, annealing goes on until then.
            (self.search.is_exhausted() && budget.remaining().is_infinite())
                .then_some(NodeOutcome::Stuck)
        }
    }
}

impl<'a> Explorer<DaySearch<'a>> for &DaySearch<'a> {
    fn explore(
        &mut self,
        _: Root,
        interim: &dyn Fn(Proved<()>),
    ) -> Result<Explored<DaySearch<'a>>> {
        let mut reported = 0;
        loop {
            let budget = self.run.budget.keeping(self.search.checking_seconds());
            if let Some(outcome) = self.ending(&budget) {
                return Ok(Explored { proved: self.proved(), outcome });
            }
            self.search.assist(0, &self.run.budget);
            if self.search.work() > reported + REPORT_WORK {
                reported = self.search.work();
                self.search.seek_clash(&budget);
                self.run.report(self.floor(), 1, 0);
                interim(self.proved());
            }
        }
    }

    fn assist(&mut self, until: &Budget) -> bool {
        self.search.assist(0, until)
    }
}

impl TreeSearch for DaySearch<'_> {
    type Subproblem = Root;
    type Record = ();
    const HELPS_OTHERS: bool = true;

    fn run(&self) -> &TreeRun<'_> {
        self.run
    }

    fn store(&self) -> &NodeStore {
        &self.store
    }

    fn iterations(&self) -> usize {
        0
    }

    fn explorer(&self) -> impl Explorer<Self> {
        self
    }

    fn floor(&self) -> f64 {
        self.search.bound().map_or(f64::NEG_INFINITY, |bound| round_down(&bound))
    }

    fn proof(&self, _: &SearchTree<Root, ()>) -> Proof {
        let mut tree =
            TourTree { nodes: StoredList::of_one(&TourNode::default()), ..TourTree::default() };
        self.search.add_proof(&mut tree);
        Proof::TourTree { tour: valid_tour(self.graph, &self.run.incumbent.best().solution), tree }
    }
}

/// A weak proof that is always at hand, for a route of about this cost.
pub(crate) fn bare_day(graph: &Graph, cost: f64) -> TourTree {
    let enumeration = bare_enumeration(graph, measure_of(graph.instance.objective()), cost);
    TourTree { enumeration, nodes: StoredList::of_one(&TourNode::default()), ..TourTree::default() }
}
