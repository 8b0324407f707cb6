//! Branch and cut: what happens at a node of the tree of tours.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::incumbent::Best;
use super::schedule::{Earlier, Explored, Explorer, Fate, Growth, Run, Standing};
use super::transcript::{Record, records_of, transcribe};
use crate::control::{Budget, Status};
use crate::cuts::{Cut, Effort};
use crate::error::Result;
use crate::instance::Valued;
use crate::instance::exact::{Exact, round_down};
use crate::proof::{self, Arena, Proof, Reached, Region, Side, Tree};
use crate::relax::linear::{Aim, Cutting, Model, Snapshot, Spell};
use crate::search::{Guide, Guided};

/// The work of the search for tours, against that of cutting.
const ROOT_SEARCH_SHARE: f64 = 0.25;
const TREE_SEARCH_SHARE: f64 = 0.12;

/// A checkpoint has to wait for the end of a spell of cutting.
const LONGEST_SPELL: usize = 30_000_000_000;

/// One run of branch and cut.
pub(crate) struct TourSearch<'a> {
    pub model: &'a Model<'a>,
    pub guided: &'a Guided<'a>,
    pub run: Run<'a>,
    /// The work after which to stop, in about nanoseconds. Unlike a deadline, it is reproducible.
    pub work_limit: usize,
}

pub(crate) struct Searched {
    pub proof: Option<Proof>,
    pub open_leaves: Vec<usize>,
    /// Why a node was left open, if one was.
    pub status: Option<Status>,
    pub pivots: usize,
    /// The root's fractional solution.
    pub support: Vec<Valued>,
}

/// What the threads keep count of together.
#[derive(Default)]
struct Tally {
    pivots: AtomicUsize,
    cutting_work: AtomicUsize,
    search_work: AtomicUsize,
    searches: AtomicUsize,
    /// The root's latest edges and bound, for the threads that have no node yet.
    guide: Mutex<Option<(Arc<[Valued]>, f64)>>,
    support: Mutex<Vec<Valued>>,
}

struct Node {
    region: Region,
    bound: Option<Exact>,
    start: Arc<Snapshot>,
    /// For a leaf of an earlier tree: its duals, and the cuts of the last dual at or above it.
    earlier: Option<(Record, Vec<Arc<Cut>>)>,
}

impl TourSearch<'_> {
    /// Starts afresh, or goes on from a tree that has been verified. `edges` are for the first LPs to start from.
    pub fn search(&self, edges: &[Valued], earlier: Option<&Tree>) -> Result<Searched> {
        let start = Arc::new(Snapshot::of_edges(self.model.links(edges)));
        let growth = match earlier {
            Some(tree) => self.resumed(tree, &start)?,
            None => Growth::new(Node { region: Region::default(), bound: None, start, earlier: None }),
        };
        let tally = Tally::default();
        let worker = || Worker { search: self, run: &self.run, tally: &tally, counted: [0; 2] };
        let growth = growth.grow(&self.run, worker, || tally.pivots.load(Relaxed), |growth| self.proof(growth));
        Ok(Searched {
            proof: self.proof(&growth),
            status: growth.status(),
            open_leaves: growth.open_leaves(),
            pivots: tally.pivots.into_inner(),
            support: tally.support.into_inner().unwrap_or_default(),
        })
    }

    /// `None` until there is a dual.
    fn proof(&self, growth: &Growth<Node, Record>) -> Option<Proof> {
        let Arena { graph, order, .. } = &self.model.arena;
        let tree = transcribe(order, growth.entries().map(|entry| &entry.record));
        let tour = Some(graph.tour(&self.run.incumbent.best().solution));
        let tour = tour.filter(|tour| graph.instance.tour_length(tour).is_ok());
        tree.nodes.iter().any(|node| !node.duals.is_empty()).then_some(Proof::TourTree { tour, tree })
    }

    fn resumed(&self, tree: &Tree, start: &Arc<Snapshot>) -> Result<Growth<Node, Record>> {
        let (best, (records, cuts)) = (self.run.incumbent.best(), records_of(tree));
        cuts.iter().for_each(|cut| self.model.pool.write().expect("no holder panics").add(cut));
        let (mut records, mut earlier, mut cuts_by_depth) = (records.into_iter(), Vec::new(), Vec::new());
        tree.bound(self.model.arena.graph, &best.target, |Reached { region, bound }| {
            let record = records.next().expect("each node is visited once");
            cuts_by_depth.truncate(region.splits.len());
            let own = record.duals.last().map(|dual| dual.cuts.iter().map(|cut| cut.0.clone()).collect::<Vec<_>>());
            let cuts: Vec<Arc<Cut>> = own.or_else(|| cuts_by_depth.last().cloned()).unwrap_or_default();
            let open = bound.as_ref().filter(|&bound| record.split.is_none() && *bound < best.enough).map(|bound| {
                let (region, earlier) = (region.clone(), Some((record.clone(), cuts.clone())));
                (Node { region, bound: Some(bound.clone()), start: start.clone(), earlier }, round_down(bound))
            });
            cuts_by_depth.push(cuts);
            earlier.push(Earlier { children: if record.split.is_some() { 2 } else { 0 }, record, open });
        })?;
        Ok(Growth::resumed(earlier, self.run.leaves))
    }
}

struct Worker<'a> {
    search: &'a TourSearch<'a>,
    run: &'a Run<'a>,
    tally: &'a Tally,
    /// The pivots and the work of the node at hand that the tally has.
    counted: [usize; 2],
}

impl Explorer for Worker<'_> {
    type Task = Node;
    type Record = Record;

    fn explore(&mut self, node: Node, interim: &dyn Fn(Record)) -> Explored<Node, Record> {
        let Node { region, bound, start, earlier } = node;
        let (is_resumed, (earlier, cuts)) = (earlier.is_some(), earlier.unwrap_or_default());
        if let Some(bound) = bound.as_ref().filter(|&bound| *bound >= self.run.incumbent.best().enough) {
            return Explored { record: earlier, bound: round_down(bound), fate: Fate::Settled };
        }
        let seed = self.tally.pivots.load(Relaxed) as u64;
        let mut cutting = Cutting::new(self.search.model, &start, region, bound.clone(), seed);
        if is_resumed {
            cutting.adopt(cuts);
        }
        // An earlier dual stays while it eliminates, or is still the best.
        let duals = |cutting: &Cutting| {
            let kept = earlier.duals.iter().filter(|dual| dual.eliminate || cutting.bound == bound);
            kept.cloned().chain(cutting.duals()).collect()
        };
        self.counted = [0; 2];
        let (fate, split) =
            match self.cut(&mut cutting, |cutting| interim(Record { duals: duals(cutting), split: None })) {
                Spell::Settled => (Fate::Settled, None),
                Spell::Stopped(status) => (Fate::Left(status), None),
                Spell::Exhausted | Spell::Paused => self.split(&mut cutting),
            };
        self.count(&cutting);
        if cutting.region.splits.is_empty() {
            let support = cutting.support.iter().flat_map(|support| &support.edges);
            *self.tally.support.lock().expect("no holder panics") =
                support.map(|&edge| self.search.model.edge(edge)).collect();
        }
        let bound = cutting.bound.as_ref().map_or(f64::NEG_INFINITY, round_down);
        Explored { record: Record { duals: duals(&cutting), split }, bound, fate }
    }

    fn assist(&mut self, until: &Budget) -> bool {
        let guide = self.tally.guide.lock().expect("no holder panics").clone();
        let work = self.tally.cutting_work.load(Relaxed) * 3;
        guide.map(|(edges, bound)| self.search_near(&edges, bound, work, until)).is_some()
    }
}

impl Worker<'_> {
    fn aim<'b>(&'b self, best: &'b Best, effort: Effort, is_root: bool) -> Aim<'b> {
        let least_progress = match effort {
            Effort::Combs if is_root => 0.04,
            Effort::Combs => 0.15,
            Effort::Subtours | Effort::LocalCuts => 0.05,
        };
        // Pauses come at doubling intervals, to search for a tour and to eliminate.
        let work = self.counted[1].max(30_000 * self.search.model.arena.graph.nodes * if is_root { 1 } else { 30 });
        let left = self.search.work_limit.saturating_sub(self.total_work()).min(LONGEST_SPELL);
        Aim {
            goal: Some((&best.target, &best.enough)),
            effort,
            least_progress,
            work: if effort == Effort::Subtours { usize::MAX } else { work.min(left) },
            budget: self.run.budget,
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
                (self.run.observe)(Standing { bound, open: 1 }, pivots);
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

    fn split(&mut self, cutting: &mut Cutting) -> (Fate<Node>, Option<Arc<proof::Intervals>>) {
        let best = self.run.incumbent.best();
        let Some(split) = cutting.choose_split(&self.aim(&best, Effort::Combs, false)) else {
            return (Fate::Left(Status::Stalled), None);
        };
        let start = Arc::new(cutting.snapshot());
        let child = |side| Node {
            region: cutting.region.child(&split.set, side),
            bound: cutting.bound.clone(),
            start: start.clone(),
            earlier: None,
        };
        (Fate::Split(Side::BOTH.map(child).into_iter().zip(split.estimates).collect()), Some(split.set.clone()))
    }

    /// Takes the LP's solution if it is a tour, or else searches near it if the search is due its share of the work.
    fn seek_tour(&self, cutting: &Cutting, is_urgent: bool) -> bool {
        if let Some(cycle) = cutting.support.as_ref().and_then(|support| support.cycle()) {
            return self.offer(cycle.into_iter().map(|at| self.search.model.arena.order[at]).collect());
        }
        let Tally { cutting_work, search_work, guide, .. } = self.tally;
        let is_root = cutting.region.splits.is_empty();
        let share = if is_root { ROOT_SEARCH_SHARE } else { TREE_SEARCH_SHARE };
        let due = ((share * cutting_work.load(Relaxed) as f64) as usize).saturating_sub(search_work.load(Relaxed));
        let (edges, bound) = (cutting.promising_edges(), cutting.bound.as_ref().map_or(f64::NEG_INFINITY, round_down));
        if is_root {
            *guide.lock().expect("no holder panics") = Some((edges.as_slice().into(), bound));
        }
        (is_urgent || is_root || due > 0) && {
            let (is_shorter, work) = self.search_near(&edges, bound, due, self.run.budget);
            search_work.fetch_add(work, Relaxed);
            is_shorter
        }
    }

    fn search_near(&self, edges: &[Valued], bound: f64, work: usize, budget: &Budget) -> (bool, usize) {
        let (best, seed) = (self.run.incumbent.best(), self.tally.searches.fetch_add(1, Relaxed) as u64);
        let (cycle, work) = self.search.guided.search(Guide { best: &best.solution, edges, bound, work, seed, budget });
        (self.offer(cycle), work)
    }

    fn offer(&self, cycle: Vec<usize>) -> bool {
        let graph = self.search.model.arena.graph;
        let target = proof::target(graph.instance, Some(&graph.tour(&cycle)));
        target.is_ok_and(|target| self.run.incumbent.offer(cycle, target))
    }

    fn count(&mut self, cutting: &Cutting) {
        let [pivots, work] = std::mem::replace(&mut self.counted, [cutting.pivots(), cutting.work()]);
        self.tally.pivots.fetch_add(cutting.pivots() - pivots, Relaxed);
        self.tally.cutting_work.fetch_add(cutting.work() - work, Relaxed);
    }

    fn total_work(&self) -> usize {
        self.tally.cutting_work.load(Relaxed) + self.tally.search_work.load(Relaxed)
    }
}
