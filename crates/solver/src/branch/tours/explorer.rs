//! What happens at a node of the tree of tours:
//! passes of cutting, searches between them, and a split.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tourbound_check::proof::{Dual, Side};
use tourbound_control::{Budget, Status};
use tourbound_model::Result;
use tourbound_model::exact::round_down;

use super::companion::Pause;
use super::{Counters, TourRecord, TourSearch, TourSubproblem};
use crate::branch::cut_table::{NodeDuals, cut_of};
use crate::branch::incumbent::BestSolution;

use crate::branch::run::TreeRun;
use crate::branch::schedule::{Explored, Explorer, TreeSearch, lock};
use crate::branch::search_tree::{Child, NodeOutcome, Proved};
use crate::cuts::{Effort, Support};

use crate::relax::linear::{Cutoff, Cutting, Pass, PassEnd, Split, Until};
use crate::search::stream;

/// A checkpoint has to wait for the end of a pass of cutting.
const LONGEST_PASS: u64 = 30_000_000_000;

/// Cutting ends when a few rounds close less than this share of the gap.
/// Below the root, splitting soon pays better.
const ROOT_COMBS_PROGRESS: f64 = 0.04;
const ROOT_PRECEDENCES_PROGRESS: f64 = 0.01;
const NODE_PROGRESS: f64 = 0.5;
const OTHER_ROOT_PROGRESS: f64 = 0.05;
/// The first pause of a node below the root comes after this much work a vertex, and so seldom.
const NODE_PAUSE_WORK: u64 = 900_000;

pub(super) struct TourExplorer<'a, 's> {
    search: &'a TourSearch<'s>,
    run: &'a TreeRun<'a>,
    counters: &'a Counters,
    /// The pivots of the node at hand that the counters have, and likewise its work.
    counted_pivots: usize,
    counted_work: u64,
}

impl<'s> Explorer<TourSearch<'s>> for TourExplorer<'_, 's> {
    fn explore(
        &mut self,
        node: TourSubproblem,
        interim: &dyn Fn(Proved<TourRecord>),
    ) -> Result<Explored<TourSearch<'s>>> {
        let earlier = self.earlier_duals(node.earlier.map(|leaf| leaf.position))?;
        let inherited = node.bound.clone();
        let proved_beside = self.search.companion.bound();
        if let Some(bound) = inherited
            .as_ref()
            .max(proved_beside.as_ref())
            .filter(|&bound| *bound >= self.run.incumbent.best().cutoff)
        {
            let record = self.search.file(&NodeDuals { earlier, ..NodeDuals::default() });
            return Ok(Explored {
                proved: Proved { record, bound: round_down(bound) },
                outcome: NodeOutcome::Settled,
            });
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
            *lock(&self.counters.support) =
                support.map(|&edge| self.search.model.edge(edge)).collect();
        }
        let record = self.search.file(&duals_of(&cutting, split));
        Ok(Explored { proved: Proved { record, bound: cutting.lower_bound() }, outcome })
    }

    fn assist(&mut self, until: &Budget) -> bool {
        self.search.companion.assist(self.counters.cutting_work.load(Relaxed), until)
    }
}

impl<'a, 's> TourExplorer<'a, 's> {
    pub fn new(search: &'a TourSearch<'s>) -> Self {
        Self {
            search,
            run: search.run,
            counters: &search.counters,
            counted_pivots: 0,
            counted_work: 0,
        }
    }

    fn earlier_duals(&self, position: Option<usize>) -> Result<Vec<Dual<u32>>> {
        self.search
            .earlier
            .zip(position)
            .map_or(Ok(Vec::new()), |(tree, position)| Ok(tree.nodes.get(position)?.duals))
    }

    /// The node's first LP. That of an earlier leaf gets the cuts that proved its bound.
    fn begin(
        &mut self,
        TourSubproblem { region, bound, start, earlier }: TourSubproblem,
    ) -> Result<Cutting<'a>> {
        let seed = stream(self.run.seed, self.search.iterations() as u64);
        let mut cutting = Cutting::new(self.search.model, &start, region, bound, seed);
        let dual = self.earlier_duals(earlier.map(|leaf| leaf.proved_at))?.pop();
        if let Some((tree, dual)) = self.search.earlier.zip(dual) {
            let cuts = dual.cuts.iter().map(|cut| cut_of(tree, cut.0 as usize));
            cutting.adopt(cuts.collect(), &self.run.incumbent.best().target);
        }
        self.counted_pivots = 0;
        self.counted_work = 0;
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
        let first_pause =
            if is_root { self.search.companion.first_pause() } else { NODE_PAUSE_WORK };
        let work =
            self.counted_work.max(first_pause * self.search.model.ordered.graph.vertices as u64);
        let left = self.search.work_limit.saturating_sub(self.total_work()).min(LONGEST_PASS);
        Pass {
            cutoff: Some(Cutoff { target: &best.target, bound: &best.cutoff }),
            effort,
            until,
            work: if effort == Effort::Subtours { u64::MAX } else { work.min(left) },
            is_outdated: None,
            budget: &self.run.budget,
        }
    }

    /// Cuts with ever more effort while that pays, and between passes looks for a shorter tour.
    fn cut(&mut self, cutting: &mut Cutting, interim: impl Fn(&Cutting)) -> PassEnd {
        let is_root = cutting.region.splits.is_empty();
        let efforts = if is_root { self.search.companion.root_efforts() } else { &[Effort::Combs] };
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
        let search = self.search;
        let companion = &search.companion;
        let observe = |cutting: &Cutting| {
            if is_root {
                self.run.report(cutting.lower_bound(), 1, cutting.pivots());
                companion.watch_root(cutting, effort);
            }
        };
        let before = self.run.incumbent.best();
        // A shorter tour may close the gap that was asked for.
        let is_long = companion.has_long_passes(effort);
        let is_outdated =
            || search.is_closed() || (is_long && !Arc::ptr_eq(&before, &self.run.incumbent.best()));
        let budget = &self.run.budget.keeping(companion.checking_seconds());
        let pass = Pass {
            is_outdated: Some(&is_outdated),
            budget,
            ..self.settings(&before, effort, is_root)
        };
        let end = cutting.run(&pass, observe);
        self.count(cutting);
        if matches!(end, PassEnd::Settled | PassEnd::Stuck | PassEnd::Stopped(_)) {
            return end;
        }

        let is_cycle = self.take_cycle(cutting);
        let is_settled =
            cutting.is_settled(&self.settings(&self.run.incumbent.best(), effort, is_root));
        let cutting_work = self.counters.cutting_work.load(Relaxed);
        companion.catch_up(&Pause {
            cutting,
            effort,
            end,
            is_cycle,
            is_settled,
            cutting_work,
            budget,
        });

        let best = self.run.incumbent.best();
        if cutting.is_settled(&self.settings(&best, effort, is_root)) || search.is_closed() {
            return PassEnd::Settled;
        }
        if self.total_work() >= search.work_limit {
            return PassEnd::Stopped(Status::TimeLimit);
        }
        if !companion.needs_all_edges(effort) {
            cutting.eliminate(&best.target);
        }
        // Whichever thread found a shorter tour, the cutting has yet to aim at it.
        if Arc::ptr_eq(&before, &best) { end } else { PassEnd::Paused }
    }

    fn split(
        &mut self,
        cutting: &mut Cutting,
    ) -> (NodeOutcome<TourSubproblem, TourRecord>, Option<Split>) {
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
        let children = Side::pair(split.is_on_entry)
            .into_iter()
            .zip(split.estimates)
            .map(|(side, guess)| Child::Open { subproblem: child(side), guess });
        (NodeOutcome::Split(children.collect()), Some(split))
    }

    /// Offers the LP's solution, and says so, if it is a cycle.
    fn take_cycle(&self, cutting: &Cutting) -> bool {
        let ordered = &self.search.model.ordered;
        let cycle =
            if ordered.graph.choices.is_some() { Support::some_cycle } else { Support::cycle };
        let Some(positions) = cutting.support.as_ref().and_then(cycle) else { return false };
        self.run.incumbent.offer_cycle(
            ordered.graph,
            positions.into_iter().map(|at| ordered.order[at]).collect(),
        );
        true
    }

    fn count(&mut self, cutting: &Cutting) {
        self.counters.pivots.fetch_add(cutting.pivots() - self.counted_pivots, Relaxed);
        self.counters.cutting_work.fetch_add(cutting.work() - self.counted_work, Relaxed);
        self.counted_pivots = cutting.pivots();
        self.counted_work = cutting.work();
    }

    fn total_work(&self) -> u64 {
        self.counters.cutting_work.load(Relaxed) + self.search.companion.work()
    }
}
