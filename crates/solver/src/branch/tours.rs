//! Branch and cut: what happens at a node of the tree of tours.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use tourbound_check::proof::{self, Dual, Edge, Intervals, OrderedGraph, Proof, Region, Side, TourTree};
use tourbound_check::store::{NodeStore, Stored};
use tourbound_control::{Budget, Status, Worked};
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Result, WeightedEdge};

use super::cut_table::{CutTable, NodeDuals, cut_of};
use super::incumbent::BestSolution;
use super::queue::Subproblem;
use super::resume::{Leaf, ResumeState};
use super::run::{TreeResult, TreeRun};
use super::schedule::{Explored, Explorer, TreeSearch, grow, lock};
use super::search_tree::{Child, NodeOutcome, Proved, SearchTree};
use crate::cuts::Effort;
use crate::relax::linear::{Aim, Cutting, Finish, Snapshot, Spell, TourModel};
use crate::search::{Guide, Guided};

/// The work of the search for tours, against that of cutting.
const ROOT_SEARCH_SHARE: f64 = 0.25;
const TREE_SEARCH_SHARE: f64 = 0.12;

/// A checkpoint has to wait for the end of a spell of cutting.
const LONGEST_SPELL: usize = 30_000_000_000;

/// One run of branch and cut.
pub(crate) struct TourSearch<'a> {
    model: &'a TourModel<'a>,
    guided: &'a Guided<'a>,
    run: &'a TreeRun<'a>,
    /// The work after which to stop, in about nanoseconds. Unlike a deadline, it is reproducible.
    work_limit: usize,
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
    cutting_work: AtomicUsize,
    search_work: AtomicUsize,
    searches: AtomicUsize,
    /// The root's latest edges and bound, for the threads that have no node yet.
    guide: Mutex<Option<(Arc<[WeightedEdge]>, f64)>>,
    support: Mutex<Vec<WeightedEdge>>,
}

pub(super) struct TourSubproblem {
    region: Region,
    bound: Option<Exact>,
    start: Arc<Snapshot>,
    /// For a leaf of the earlier tree: its position, and that of the node that proved its bound.
    earlier: Option<[usize; 2]>,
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
    /// Its cuts get numbers only in a checkpoint, so that the last proof does not depend on when those were.
    Interim(Box<NodeDuals>),
}

impl Default for TourRecord {
    fn default() -> Self {
        Self::Filed(Stored::default())
    }
}

impl<'a> TourSearch<'a> {
    pub fn new(
        model: &'a TourModel<'a>,
        guided: &'a Guided<'a>,
        run: &'a TreeRun<'a>,
        work_limit: usize,
        earlier: Option<&'a TourTree>,
    ) -> Self {
        let store = earlier.map(|tree| tree.nodes.store.clone()).unwrap_or_default();
        let cut_table = Mutex::new(earlier.map(CutTable::of).unwrap_or_default());
        Self { model, guided, run, work_limit, earlier, store, cut_table, counters: Counters::default() }
    }

    /// `edges` are for the first LPs to start from, and `resume_state` is what the checker saw of the earlier tree.
    pub fn search(&self, edges: &[WeightedEdge], resume_state: ResumeState<Region>) -> Result<TreeResult> {
        let start = Arc::new(Snapshot::of_edges(self.model.columns_of(edges)));
        let Some(tree) = self.earlier else {
            return grow(
                self,
                SearchTree::new(TourSubproblem { region: Region::default(), bound: None, start, earlier: None }),
            );
        };
        for number in 0..tree.inequalities.len() {
            self.model.pool.write().expect("no holder panics").add(&cut_of(tree, number));
        }
        let node = |Leaf { case: region, bound }, own, source| TourSubproblem {
            region,
            bound: Some(bound),
            start: start.clone(),
            earlier: Some([own, source]),
        };
        let record = |position: usize, _: &_| Ok(TourRecord::Filed(tree.nodes.slots[position]));
        grow(self, SearchTree::resumed(resume_state, self.run.leaves, record, node)?)
    }

    /// The root's fractional solution.
    pub fn into_support(self) -> Vec<WeightedEdge> {
        self.counters.support.into_inner().unwrap_or_default()
    }

    fn file(&self, duals: &NodeDuals) -> TourRecord {
        let node = lock(&self.cut_table).node(duals);
        TourRecord::Filed(self.store.put(&node))
    }
}

impl TreeSearch for TourSearch<'_> {
    type Subproblem = TourSubproblem;
    type Record = TourRecord;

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
        TourExplorer { search: self, run: self.run, counters: &self.counters, counted: [0; 2] }
    }

    fn proof(&self, tree_so_far: &SearchTree<TourSubproblem, TourRecord>) -> Proof {
        let (OrderedGraph { graph, order, .. }, mut cut_table) = (&self.model.ordered, lock(&self.cut_table).clone());
        let slots = tree_so_far.entries().map(|entry| match &entry.record {
            TourRecord::Filed(slot) => *slot,
            TourRecord::Interim(duals) => self.store.put(&cut_table.node(duals)),
        });
        let (nodes, tour) = (self.store.list(slots.collect()), graph.tour(&self.run.incumbent.best().solution));
        let is_route = graph.instance.tour_length(&tour).is_ok();
        Proof::TourTree { tour: is_route.then_some(tour), tree: cut_table.into_tree(order, nodes) }
    }
}

struct TourExplorer<'a> {
    search: &'a TourSearch<'a>,
    run: &'a TreeRun<'a>,
    counters: &'a Counters,
    /// The pivots and the work of the node at hand that the counters have.
    counted: [usize; 2],
}

impl<'s> Explorer<TourSearch<'s>> for TourExplorer<'_> {
    fn explore(
        &mut self,
        node: TourSubproblem,
        interim: &dyn Fn(Proved<TourRecord>),
    ) -> Result<Explored<TourSearch<'s>>> {
        let (earlier, inherited) = (self.earlier_duals(node.earlier.map(|[own, _]| own))?, node.bound.clone());
        if let Some(bound) = inherited.as_ref().filter(|&bound| *bound >= self.run.incumbent.best().cutoff) {
            let record = self.search.file(&NodeDuals { earlier, ..NodeDuals::default() });
            return Ok(Explored { proved: Proved { record, bound: round_down(bound) }, outcome: NodeOutcome::Settled });
        }
        // An earlier dual stays while it eliminates, or is still the best.
        let duals_of = |cutting: &Cutting, split| {
            let kept = earlier.iter().filter(|dual| dual.eliminate || cutting.bound == inherited);
            NodeDuals { earlier: kept.cloned().collect(), duals: cutting.duals(), split }
        };
        let pause = |cutting: &Cutting| {
            interim(Proved {
                record: TourRecord::Interim(duals_of(cutting, None).into()),
                bound: cutting.lower_bound(),
            });
        };
        let mut cutting = self.begin(node)?;
        let (outcome, split) = match self.cut(&mut cutting, pause) {
            Spell::Settled => (NodeOutcome::Settled, None),
            Spell::Stopped(status) => (NodeOutcome::Left(status), None),
            Spell::Exhausted | Spell::Paused => self.split(&mut cutting),
        };
        self.count(&cutting);
        if cutting.region.splits.is_empty() {
            let support = cutting.support.iter().flat_map(|support| &support.edges);
            *lock(&self.counters.support) = support.map(|&edge| self.search.model.edge(edge)).collect();
        }
        let record = self.search.file(&duals_of(&cutting, split));
        Ok(Explored { proved: Proved { record, bound: cutting.lower_bound() }, outcome })
    }

    fn assist(&mut self, until: &Budget) -> bool {
        let guide = lock(&self.counters.guide).clone();
        let work = self.counters.cutting_work.load(Relaxed) * 3;
        guide.map(|(edges, bound)| self.search_near(&edges, bound, work, until)).is_some()
    }
}

impl<'a> TourExplorer<'a> {
    fn earlier_duals(&self, position: Option<usize>) -> Result<Vec<Dual<u32>>> {
        self.search.earlier.zip(position).map_or(Ok(Vec::new()), |(tree, position)| Ok(tree.nodes.get(position)?.duals))
    }

    /// The node's first LP. That of an earlier leaf gets the cuts that proved its bound.
    fn begin(&mut self, TourSubproblem { region, bound, start, earlier }: TourSubproblem) -> Result<Cutting<'a>> {
        let mut cutting = Cutting::new(self.search.model, &start, region, bound, self.search.iterations() as u64);
        let dual = self.earlier_duals(earlier.map(|[_, source]| source))?.pop();
        if let Some((tree, dual)) = self.search.earlier.zip(dual) {
            cutting.adopt(dual.cuts.iter().map(|cut| cut_of(tree, cut.0 as usize)).collect());
        }
        self.counted = [0; 2];
        Ok(cutting)
    }

    fn aim<'b>(&'b self, best: &'b BestSolution, effort: Effort, is_root: bool) -> Aim<'b> {
        let least_progress = match effort {
            Effort::Combs if is_root => 0.04,
            Effort::Combs => 0.15,
            Effort::Subtours | Effort::LocalCuts => 0.05,
        };
        // Pauses come at doubling intervals, to search for a tour and to eliminate.
        let work =
            self.counted[1].max(30_000 * self.search.model.ordered.graph.vertices * if is_root { 1 } else { 30 });
        let left = self.search.work_limit.saturating_sub(self.total_work()).min(LONGEST_SPELL);
        Aim {
            goal: Some(Finish { target: &best.target, cutoff: &best.cutoff }),
            effort,
            least_progress,
            work: if effort == Effort::Subtours { usize::MAX } else { work.min(left) },
            budget: &self.run.budget,
        }
    }

    /// Cuts with ever more effort while that pays, and between spells looks for a shorter tour.
    fn cut(&mut self, cutting: &mut Cutting, interim: impl Fn(&Cutting)) -> Spell {
        let is_root = cutting.region.splits.is_empty();
        let efforts: &[Effort] =
            if is_root { &[Effort::Subtours, Effort::Combs, Effort::LocalCuts] } else { &[Effort::Combs] };
        for &effort in efforts {
            cutting.start_afresh();
            loop {
                match self.spell(cutting, effort, is_root) {
                    Spell::Paused => interim(cutting),
                    Spell::Exhausted => break,
                    ending => return ending,
                }
            }
        }
        Spell::Exhausted
    }

    /// Cuts for a while, seeks a shorter tour, and rules out the edges that no shorter one can use.
    fn spell(&mut self, cutting: &mut Cutting, effort: Effort, is_root: bool) -> Spell {
        let observe = |pivots, bound| {
            if is_root {
                self.run.report(bound, 1, pivots);
            }
        };
        let spell = cutting.tighten(&self.aim(&self.run.incumbent.best(), effort, is_root), observe);
        self.count(cutting);
        if matches!(spell, Spell::Settled | Spell::Stopped(_)) {
            return spell;
        }
        let is_shorter = self.seek_tour(cutting, spell == Spell::Exhausted && effort > Effort::Subtours);
        let best = self.run.incumbent.best();
        if cutting.is_settled(&self.aim(&best, effort, is_root)) {
            return Spell::Settled;
        } else if self.total_work() >= self.search.work_limit {
            return Spell::Stopped(Status::TimeLimit);
        }
        cutting.eliminate(&best.target);
        if is_shorter { Spell::Paused } else { spell }
    }

    fn split(&mut self, cutting: &mut Cutting) -> (NodeOutcome<TourSubproblem, TourRecord>, Option<Arc<Intervals>>) {
        let best = self.run.incumbent.best();
        let Some(split) = cutting.choose_split(&self.aim(&best, Effort::Combs, false)) else {
            return (NodeOutcome::Left(Status::Stalled), None);
        };
        let start = Arc::new(cutting.snapshot());
        let child = |side| TourSubproblem {
            region: cutting.region.child(&split.set, side),
            bound: cutting.bound.clone(),
            start: start.clone(),
            earlier: None,
        };
        let children = Side::BOTH
            .into_iter()
            .zip(split.estimates)
            .map(|(side, guess)| Child::Open { subproblem: child(side), guess });
        (NodeOutcome::Split(children.collect()), Some(split.set.clone()))
    }

    /// Takes the LP's solution if it is a tour, or else searches near it if the search is due its share of the work.
    fn seek_tour(&self, cutting: &Cutting, is_urgent: bool) -> bool {
        if let Some(cycle) = cutting.support.as_ref().and_then(|support| support.cycle()) {
            return self.offer(cycle.into_iter().map(|at| self.search.model.ordered.order[at]).collect());
        }
        let Counters { cutting_work, search_work, guide, .. } = self.counters;
        let is_root = cutting.region.splits.is_empty();
        let share = if is_root { ROOT_SEARCH_SHARE } else { TREE_SEARCH_SHARE };
        let due = ((share * cutting_work.load(Relaxed) as f64) as usize).saturating_sub(search_work.load(Relaxed));
        let (edges, bound) = (cutting.promising_edges(), cutting.lower_bound());
        if is_root {
            *lock(guide) = Some((edges.as_slice().into(), bound));
        }
        (is_urgent || is_root || due > 0) && {
            let (is_shorter, work) = self.search_near(&edges, bound, due, &self.run.budget);
            search_work.fetch_add(work, Relaxed);
            is_shorter
        }
    }

    fn search_near(&self, edges: &[WeightedEdge], bound: f64, work: usize, budget: &Budget) -> (bool, usize) {
        let (best, seed) = (self.run.incumbent.best(), self.counters.searches.fetch_add(1, Relaxed) as u64);
        let Worked { found: cycle, work } =
            self.search.guided.search(Guide { best: &best.solution, edges, bound, work, seed, budget });
        (self.offer(cycle), work)
    }

    fn offer(&self, cycle: Vec<usize>) -> bool {
        let graph = self.search.model.ordered.graph;
        let target = proof::target(graph.instance, Some(&graph.tour(&cycle)));
        target.is_ok_and(|target| self.run.incumbent.offer(cycle, target))
    }

    fn count(&mut self, cutting: &Cutting) {
        let [pivots, work] = std::mem::replace(&mut self.counted, [cutting.pivots(), cutting.work()]);
        self.counters.pivots.fetch_add(cutting.pivots() - pivots, Relaxed);
        self.counters.cutting_work.fetch_add(cutting.work() - work, Relaxed);
    }

    fn total_work(&self) -> usize {
        self.counters.cutting_work.load(Relaxed) + self.counters.search_work.load(Relaxed)
    }
}
