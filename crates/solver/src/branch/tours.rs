//! Branch and cut: what happens at a node of the tree of tours.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use tourbound_check::proof::{Dual, Edge, Intervals, OrderedGraph, Proof, Region, Side, TourTree};
use tourbound_check::store::{NodeStore, Stored};
use tourbound_control::{Budget, Status, Worked};
use tourbound_model::exact::{Exact, round_down};
use tourbound_model::{Result, WeightedEdge};

use super::cut_table::{CutTable, NodeDuals, cut_of};
use super::incumbent::BestSolution;
use super::queue::Subproblem;
use super::resume::{Leaf, ResumeState};
use super::ruled::RuledSearch;
use super::run::{TreeResult, TreeRun};
use super::schedule::{Explored, Explorer, TreeSearch, grow, lock};
use super::search_tree::{Child, NodeOutcome, Proved, SearchTree};
use crate::cuts::Effort;
use crate::log::Part;
use crate::relax::linear::{Cutoff, Cutting, Pass, PassEnd, Snapshot, TourModel, Until};
use crate::search::{Guide, Guided, stream, valid_tour};

/// The work of the search for tours, against that of cutting.
const ROOT_SEARCH_SHARE: f64 = 0.25;
const TREE_SEARCH_SHARE: f64 = 0.12;
/// On roads, a tour that is too long costs the tree more than a large population costs the search.
const BEHIND_SEARCH_SHARE: f64 = 0.35;

/// A thread without a node gives each search this multiple of the work of cutting so far.
const ASSISTING_WORK: usize = 3;

/// A checkpoint has to wait for the end of a pass of cutting.
const LONGEST_PASS: usize = 30_000_000_000;

/// Cutting ends when a few rounds close less than this share of the gap. Below the root, splitting soon pays better.
const ROOT_COMBS_PROGRESS: f64 = 0.04;
const ROOT_PRECEDENCES_PROGRESS: f64 = 0.01;
const NODE_PROGRESS: f64 = 0.25;
const OTHER_ROOT_PROGRESS: f64 = 0.05;
/// The first pause of a node comes after this much work a vertex: a round or so at the root, and seldom below it.
const ROOT_PAUSE_WORK: usize = 30_000;
const NODE_PAUSE_WORK: usize = 900_000;

/// One run of branch and cut.
pub(crate) struct TourSearch<'a> {
    model: &'a TourModel<'a>,
    guided: &'a Guided<'a>,
    /// With rules, it takes the place of `guided`.
    ruled: Option<RuledSearch<'a>>,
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
        let ruled = RuledSearch::new(model.ordered.graph, run, earlier.and_then(|tree| tree.enumeration.as_ref()));
        Self { model, guided, ruled, run, work_limit, earlier, store, cut_table, counters: Counters::default() }
    }

    /// `edges` are for the first LPs to start from, and `resume_state` is what the checker saw of the earlier tree.
    pub fn search(&self, edges: &[WeightedEdge], resume_state: ResumeState<Region>) -> Result<TreeResult> {
        self.ruled.iter().for_each(|ruled| ruled.catch_up(0, &self.run.budget));
        let grown = self.grow(edges, resume_state)?;
        Ok(if self.is_closed() {
            TreeResult { status: Status::Converged, open_leaves: Vec::new(), ..grown }
        } else {
            grown
        })
    }

    fn grow(&self, edges: &[WeightedEdge], resume_state: ResumeState<Region>) -> Result<TreeResult> {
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

    /// Whether the searches with rules have made the tree needless.
    fn is_closed(&self) -> bool {
        self.ruled.as_ref().is_some_and(RuledSearch::is_closed)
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
        TourExplorer { search: self, run: self.run, counters: &self.counters, counted: [0; 2] }
    }

    fn floor(&self) -> f64 {
        self.ruled.as_ref().and_then(RuledSearch::bound).map_or(f64::NEG_INFINITY, |bound| round_down(&bound))
    }

    fn proof(&self, tree_so_far: &SearchTree<TourSubproblem, TourRecord>) -> Proof {
        let (OrderedGraph { graph, order, .. }, mut cut_table) = (&self.model.ordered, lock(&self.cut_table).clone());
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
        if let Some(ruled) =
            self.ruled.as_ref().filter(|ruled| ruled.is_closed() || self.floor() >= tree_so_far.bound())
        {
            tree.clash = ruled.clash().cloned();
            tree.enumeration = ruled.best().filter(|_| tree.clash.is_none()).map(|best| best.enumeration);
        }
        Proof::TourTree { tour: valid_tour(graph, &self.run.incumbent.best().solution), tree }
    }
}

struct TourExplorer<'a, 's> {
    search: &'a TourSearch<'s>,
    run: &'a TreeRun<'a>,
    counters: &'a Counters,
    /// The pivots and the work of the node at hand that the counters have.
    counted: [usize; 2],
}

impl<'s> Explorer<TourSearch<'s>> for TourExplorer<'_, 's> {
    fn explore(
        &mut self,
        node: TourSubproblem,
        interim: &dyn Fn(Proved<TourRecord>),
    ) -> Result<Explored<TourSearch<'s>>> {
        let (earlier, inherited) = (self.earlier_duals(node.earlier.map(|[own, _]| own))?, node.bound.clone());
        let enumerated = self.search.ruled.as_ref().and_then(RuledSearch::bound);
        if let Some(bound) =
            inherited.as_ref().max(enumerated.as_ref()).filter(|&bound| *bound >= self.run.incumbent.best().cutoff)
        {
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
            PassEnd::Settled => (NodeOutcome::Settled, None),
            PassEnd::Stopped(status) => (NodeOutcome::Stopped(status), None),
            PassEnd::Stuck => (NodeOutcome::Stuck, None),
            PassEnd::Exhausted | PassEnd::Paused => self.split(&mut cutting),
        };
        self.count(&cutting);
        cutting.credit_separators();
        if cutting.region.splits.is_empty() {
            let support = cutting.support.iter().flat_map(|support| &support.edges);
            *lock(&self.counters.support) = support.map(|&edge| self.search.model.edge(edge)).collect();
        }
        let record = self.search.file(&duals_of(&cutting, split));
        Ok(Explored { proved: Proved { record, bound: cutting.lower_bound() }, outcome })
    }

    fn assist(&mut self, until: &Budget) -> bool {
        if let Some(ruled) = &self.search.ruled {
            return ruled.assist(&until.keeping(ruled.checking_seconds()));
        }
        let guide = lock(&self.counters.guide).clone();
        // The first pass on a large map is long, and the near edges will do until it ends.
        let (guide, work) = match self.search.guided.is_in_parts() {
            true => (guide.or(Some((Arc::default(), f64::NEG_INFINITY))), (1e9 * until.elapsed()) as usize),
            false => (guide, ASSISTING_WORK * self.counters.cutting_work.load(Relaxed)),
        };
        let Some((edges, bound)) = guide else { return false };
        self.counters.search_work.fetch_add(self.search_near(&edges, bound, work, until), Relaxed);
        true
    }
}

impl<'a> TourExplorer<'a, '_> {
    fn earlier_duals(&self, position: Option<usize>) -> Result<Vec<Dual<u32>>> {
        self.search.earlier.zip(position).map_or(Ok(Vec::new()), |(tree, position)| Ok(tree.nodes.get(position)?.duals))
    }

    /// The node's first LP. That of an earlier leaf gets the cuts that proved its bound.
    fn begin(&mut self, TourSubproblem { region, bound, start, earlier }: TourSubproblem) -> Result<Cutting<'a>> {
        let seed = stream(self.run.seed, self.search.iterations() as u64);
        let mut cutting = Cutting::new(self.search.model, &start, region, bound, seed);
        let dual = self.earlier_duals(earlier.map(|[_, source]| source))?.pop();
        if let Some((tree, dual)) = self.search.earlier.zip(dual) {
            cutting.adopt(dual.cuts.iter().map(|cut| cut_of(tree, cut.0 as usize)).collect());
        }
        self.counted = [0; 2];
        Ok(cutting)
    }

    fn settings<'b>(&'b self, best: &'b BestSolution, effort: Effort, is_root: bool) -> Pass<'b> {
        let until = match effort {
            _ if !is_root => Until::TailOff(NODE_PROGRESS),
            Effort::Subtours => Until::TailOff(OTHER_ROOT_PROGRESS),
            Effort::Precedences => Until::TailOff(ROOT_PRECEDENCES_PROGRESS),
            Effort::Combs => Until::RootTailOff(ROOT_COMBS_PROGRESS),
            Effort::LocalCuts => Until::RootTailOff(OTHER_ROOT_PROGRESS),
        };
        // Pauses come at doubling intervals, to search for a tour and to eliminate.
        let first_pause = if is_root { ROOT_PAUSE_WORK } else { NODE_PAUSE_WORK };
        let work = self.counted[1].max(first_pause * self.search.model.ordered.graph.vertices);
        let left = self.search.work_limit.saturating_sub(self.total_work()).min(LONGEST_PASS);
        Pass {
            cutoff: Some(Cutoff { target: &best.target, bound: &best.cutoff }),
            effort,
            until,
            work: if effort == Effort::Subtours { usize::MAX } else { work.min(left) },
            is_outdated: None,
            budget: &self.run.budget,
        }
    }

    /// Cuts with ever more effort while that pays, and between passes looks for a shorter tour.
    fn cut(&mut self, cutting: &mut Cutting, interim: impl Fn(&Cutting)) -> PassEnd {
        let is_root = cutting.region.splits.is_empty();
        let efforts: &[Effort] = match (is_root, &self.search.ruled) {
            (true, None) => &[Effort::Subtours, Effort::Combs, Effort::LocalCuts],
            (true, Some(_)) => &[Effort::Precedences, Effort::Combs],
            (false, _) => &[Effort::Combs],
        };
        for &effort in efforts {
            cutting.start_afresh();
            loop {
                match self.pass(cutting, effort, is_root) {
                    PassEnd::Paused => interim(cutting),
                    PassEnd::Exhausted => break,
                    ending => return ending,
                }
            }
        }
        PassEnd::Exhausted
    }

    /// Cuts for a while, seeks a shorter tour, and rules out the edges that no shorter one can use.
    fn pass(&mut self, cutting: &mut Cutting, effort: Effort, is_root: bool) -> PassEnd {
        let observe = |cutting: &Cutting| {
            if is_root {
                self.run.report(cutting.lower_bound(), 1, cutting.pivots());
            }
            if is_root && self.run.threads > 1 && effort > Effort::Subtours && self.search.ruled.is_none() {
                *lock(&self.counters.guide) = Some((cutting.promising_edges().into(), cutting.lower_bound()));
            }
        };
        let before = self.run.incumbent.best();
        // Passes on a large map are long, and a shorter tour may close the gap that was asked for.
        let (search, is_large) = (self.search, effort > Effort::Subtours && self.search.guided.is_in_parts());
        let is_outdated = || search.is_closed() || (is_large && !Arc::ptr_eq(&before, &self.run.incumbent.best()));
        let budget = &self.run.budget.keeping(search.ruled.as_ref().map_or(0.0, RuledSearch::checking_seconds));
        let end = cutting
            .run(&Pass { is_outdated: Some(&is_outdated), budget, ..self.settings(&before, effort, is_root) }, observe);
        self.count(cutting);
        if matches!(end, PassEnd::Settled | PassEnd::Stuck | PassEnd::Stopped(_)) {
            return end;
        }
        let has_tolls = effort == Effort::Precedences;
        match &search.ruled {
            Some(ruled) => self.seek_route(ruled, cutting, has_tolls, budget),
            None => self.seek_tour(cutting, end == PassEnd::Exhausted && effort > Effort::Subtours),
        }
        let best = self.run.incumbent.best();
        if cutting.is_settled(&self.settings(&best, effort, is_root)) || search.is_closed() {
            return PassEnd::Settled;
        } else if self.total_work() >= self.search.work_limit {
            return PassEnd::Stopped(Status::TimeLimit);
        }
        // An enumeration needs prices that hold for every leg.
        if !has_tolls {
            cutting.eliminate(&best.target);
        }
        // Whichever thread found a shorter tour, the cutting has yet to aim at it.
        if Arc::ptr_eq(&before, &best) { end } else { PassEnd::Paused }
    }

    fn split(&mut self, cutting: &mut Cutting) -> (NodeOutcome<TourSubproblem, TourRecord>, Option<Arc<Intervals>>) {
        let best = self.run.incumbent.best();
        let Some(split) = cutting.choose_split(&self.settings(&best, Effort::Combs, false)) else {
            return (NodeOutcome::Stuck, None);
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

    /// Takes the LP's solution if it is a route, and lets the searches with rules catch up.
    fn seek_route(&self, ruled: &RuledSearch, cutting: &Cutting, has_tolls: bool, budget: &Budget) {
        self.take_cycle(cutting);
        if has_tolls && let Some(tolls) = cutting.tolls() {
            ruled.offer(tolls);
        }
        if !cutting.is_settled(&self.settings(&self.run.incumbent.best(), Effort::Combs, false)) {
            ruled.catch_up(self.counters.cutting_work.load(Relaxed), budget);
        }
    }

    /// Offers the LP's solution, and says so, if it is a cycle.
    fn take_cycle(&self, cutting: &Cutting) -> bool {
        let cycle = cutting.support.as_ref().and_then(|support| support.cycle());
        cycle
            .map(|cycle| self.offer(cycle.into_iter().map(|at| self.search.model.ordered.order[at]).collect()))
            .is_some()
    }

    /// Takes the LP's solution if it is a tour, or else searches near it if the search is due its share of the work.
    fn seek_tour(&self, cutting: &Cutting, is_urgent: bool) {
        if self.take_cycle(cutting) {
            return;
        }
        let Counters { cutting_work, search_work, guide, .. } = self.counters;
        let is_root = cutting.region.splits.is_empty();
        let share = if self.search.guided.is_behind() {
            BEHIND_SEARCH_SHARE
        } else if is_root {
            ROOT_SEARCH_SHARE
        } else {
            TREE_SEARCH_SHARE
        };
        let due = ((share * cutting_work.load(Relaxed) as f64) as usize).saturating_sub(search_work.load(Relaxed));
        let (edges, bound) = (cutting.promising_edges(), cutting.lower_bound());
        if is_root {
            *lock(guide) = Some((edges.as_slice().into(), bound));
        }
        let is_assisted = is_root && self.run.threads > 1 && self.search.guided.is_in_parts();
        if is_assisted || (!is_urgent && !is_root && due == 0) {
            return;
        }
        search_work.fetch_add(self.search_near(&edges, bound, due, &self.run.budget), Relaxed);
    }

    /// Searches along these edges for a shorter tour. Returns the work that it took.
    fn search_near(&self, edges: &[WeightedEdge], bound: f64, work: usize, budget: &Budget) -> usize {
        let (best, timer) = (self.run.incumbent.best(), self.run.log.start(Part::Search));
        let seed = stream(self.run.seed, self.counters.searches.fetch_add(1, Relaxed) as u64);
        let Worked { found: cycle, work } =
            self.search.guided.search(Guide { best: &best.solution, edges, bound, work, seed, budget });
        timer.stop(work);
        self.offer(cycle);
        work
    }

    fn offer(&self, cycle: Vec<usize>) {
        self.run.incumbent.offer_cycle(self.search.model.ordered.graph, cycle);
    }

    fn count(&mut self, cutting: &Cutting) {
        let [pivots, work] = std::mem::replace(&mut self.counted, [cutting.pivots(), cutting.work()]);
        self.counters.pivots.fetch_add(cutting.pivots() - pivots, Relaxed);
        self.counters.cutting_work.fetch_add(cutting.work() - work, Relaxed);
    }

    fn total_work(&self) -> usize {
        let ruled = self.search.ruled.as_ref().map_or(0, RuledSearch::work);
        self.counters.cutting_work.load(Relaxed) + self.counters.search_work.load(Relaxed) + ruled
    }
}
