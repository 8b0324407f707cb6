//! Branch and cut: the tree of tours, from its first node to its proof.

mod companion;
mod day;
mod explorer;
mod plain;
mod ruled;
mod selecting;
mod widening;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use tourbound_certificate::store::{NodeStore, Stored};
use tourbound_certificate::{Proof, TourTree};
use tourbound_check::proof::{Edge, OrderedGraph, Region};
use tourbound_control::Status;
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Result, WeightedEdge};

use self::companion::Companion;
pub(crate) use self::day::{DaySearch, bare_day};
use self::explorer::TourExplorer;
use self::plain::PlainSearch;
use self::ruled::RuledSearch;
use self::selecting::SelectingSearch;
use super::cut_table::{CutTable, NodeDuals, cut_of};
use super::queue::Subproblem;
use super::resume::{Leaf, ResumeState};

use super::run::{TreeResult, TreeRun};
use super::schedule::{Explorer, TreeSearch, grow, lock};
use super::search_tree::SearchTree;
use crate::relax::linear::{Snapshot, TourModel};
use crate::search::selection::Selector;
use crate::search::{Guided, valid_tour};

/// One run of branch and cut.
pub(crate) struct TourSearch<'a> {
    model: &'a TourModel<'a>,
    companion: Box<dyn Companion + 'a>,
    run: &'a TreeRun<'a>,
    /// The work after which to stop, in about nanoseconds. Unlike a deadline, it is reproducible.
    work_limit: u64,
    /// A tree to go on from, which has been verified.
    earlier: Option<&'a TourTree>,
    store: NodeStore,
    cut_table: Mutex<CutTable>,
    counters: Counters,
}

/// What the threads keep count of together.
#[derive(Default)]
struct Counters {
    pivots: AtomicUsize,
    cutting_work: AtomicU64,
    /// The root's fractional solution.
    support: Mutex<Vec<WeightedEdge>>,
}

pub(super) struct TourSubproblem {
    region: Region,
    bound: Option<Exact>,
    start: Arc<Snapshot>,
    earlier: Option<EarlierLeaf>,
}

/// An open leaf of the tree that the search goes on from.
#[derive(Clone, Copy)]
struct EarlierLeaf {
    position: usize,
    /// The position of the node that proved its bound.
    proved_at: usize,
}

impl Subproblem for TourSubproblem {
    /// It shares its start and its edges with its sibling.
    fn bytes(&self) -> usize {
        let edges = self.region.edges.as_deref().map_or(0, size_of_val::<[Edge]>);
        size_of::<Self>() + size_of_val(&self.region.splits[..]) + (self.start.bytes() + edges) / 2
    }
}

pub(super) enum TourRecord {
    Filed(Stored),
    /// Its cuts get numbers only in a checkpoint,
    /// so that the last proof does not depend on when those were.
    Interim(Box<NodeDuals>),
}

impl Default for TourRecord {
    fn default() -> Self {
        Self::Filed(Stored::default())
    }
}

impl<'a> TourSearch<'a> {
    /// `guided` is called only for routes without rules and without a `selector`.
    pub fn new(
        model: &'a TourModel<'a>,
        guided: impl FnOnce() -> Guided<'a>,
        selector: Option<&'a Selector<'a>>,
        run: &'a TreeRun<'a>,
        work_limit: u64,
        earlier: Option<&'a TourTree>,
    ) -> Self {
        let store = earlier.map(|tree| tree.nodes.store.clone()).unwrap_or_default();
        let cut_table = Mutex::new(earlier.map(CutTable::of).unwrap_or_default());
        let graph = model.ordered.graph;
        let enumeration = earlier.and_then(|tree| tree.enumeration.as_ref());
        let companion: Box<dyn Companion> = match (selector, graph.rules) {
            (Some(selector), _) => Box::new(SelectingSearch::new(model, selector, run)),
            (None, Some(rules)) => {
                Box::new(RuledSearch::new(graph, rules, run, work_limit, enumeration))
            }
            (None, None) => Box::new(PlainSearch::new(graph, guided(), run)),
        };
        Self {
            model,
            companion,
            run,
            work_limit,
            earlier,
            store,
            cut_table,
            counters: Counters::default(),
        }
    }

    /// `edges` are for the first LPs to start from,
    /// and `resume_state` is what the checker saw of the earlier tree.
    pub fn search(
        &self,
        edges: &[WeightedEdge],
        resume_state: ResumeState<Region>,
    ) -> Result<TreeResult> {
        self.companion.start();
        let grown = self.grow(edges, resume_state)?;
        Ok(if self.is_closed() {
            TreeResult { status: Status::Converged, open_leaves: Vec::new(), ..grown }
        } else {
            grown
        })
    }

    fn grow(
        &self,
        edges: &[WeightedEdge],
        resume_state: ResumeState<Region>,
    ) -> Result<TreeResult> {
        let start = Arc::new(Snapshot::of_edges(self.model.columns_of(edges)));
        let Some(tree) = self.earlier else {
            return grow(
                self,
                SearchTree::new(TourSubproblem {
                    region: Region::default(),
                    bound: None,
                    start,
                    earlier: None,
                }),
            );
        };
        for number in 0..tree.inequalities.len() {
            self.model.pool.write().expect("no holder panics").add(&cut_of(tree, number));
        }
        let node = |Leaf { case: region, bound }, position, proved_at| TourSubproblem {
            region,
            bound: Some(bound),
            start: start.clone(),
            earlier: Some(EarlierLeaf { position, proved_at }),
        };
        let record = |position: usize, _: &_| Ok(TourRecord::Filed(tree.nodes.slots[position]));
        grow(self, SearchTree::resumed(resume_state, self.run.leaves, record, node)?)
    }

    /// The root's fractional solution.
    pub fn into_support(self) -> Vec<WeightedEdge> {
        self.counters.support.into_inner().unwrap_or_default()
    }

    /// Whether the companion has made the tree needless.
    fn is_closed(&self) -> bool {
        self.companion.bound().is_some_and(|bound| bound >= self.run.incumbent.best().cutoff)
    }

    fn file(&self, duals: &NodeDuals) -> TourRecord {
        let node = lock(&self.cut_table).node(duals);
        TourRecord::Filed(self.store.put(&node))
    }
}

impl TreeSearch for TourSearch<'_> {
    type Subproblem = TourSubproblem;
    type Record = TourRecord;
    const HELPS_OTHERS: bool = true;

    fn run(&self) -> &TreeRun<'_> {
        self.run
    }

    fn store(&self) -> &NodeStore {
        &self.store
    }

    fn iterations(&self) -> usize {
        self.counters.pivots.load(Relaxed)
    }

    fn explorer(&self) -> impl Explorer<Self> {
        TourExplorer::new(self)
    }

    fn floor(&self) -> f64 {
        self.companion.bound().map_or(f64::NEG_INFINITY, |bound| round_down(&bound))
    }

    fn proof(&self, tree_so_far: &SearchTree<TourSubproblem, TourRecord>) -> Proof {
        let OrderedGraph { graph, order, .. } = &self.model.ordered;
        let mut cut_table = lock(&self.cut_table).clone();
        let mut slots = vec![Stored::default()];
        if self.is_closed() {
            cut_table = CutTable::default();
        } else {
            let slot = |record: &TourRecord| match record {
                TourRecord::Filed(slot) => *slot,
                TourRecord::Interim(duals) => self.store.put(&cut_table.node(duals)),
            };
            slots = tree_so_far.entries().map(|entry| &entry.record).map(slot).collect();
        }
        let mut tree = cut_table.into_tree(order, self.store.list(slots));
        if self.is_closed() || self.floor() >= tree_so_far.bound() {
            self.companion.add_proof(&mut tree);
        }
        Proof::TourTree { tour: valid_tour(graph, &self.run.incumbent.best().solution), tree }
    }
}
