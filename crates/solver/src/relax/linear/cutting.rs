//! Cut and price: the LP of a vertex gains violated cuts and cheap edges until that no longer pays.

use std::sync::Arc;

use tourbound_check::proof::{Dual, Edge, Region, Target};
use tourbound_control::{Budget, Status};
use tourbound_lp::{LpStatus, PERTURBATION, SolveLimits};
use tourbound_model::WeightedEdge;
use tourbound_model::exact::{Exact, round_down};

use super::master::{Column, Master, Snapshot, TourModel};
use super::pricing::Cheapest;
use crate::cuts::{Cut, Effort, Separator, Support};

const NEW_EDGES_A_VERTEX: usize = 3;
/// A loop that takes longer is peeling off nested cuts one by one, as along a line of cities.
/// It then takes all the nested sets that it finds, up to this total size.
const USUAL_ROUNDS: usize = 12;
const NESTED_ROOM: usize = 2_000_000;
/// An elimination is recorded once it leaves at most this many edges a vertex.
const KEPT_EDGES_A_VERTEX: usize = 60;
/// Progress is measured over this many rounds.
const TAIL_ROUNDS: usize = 3;
/// The ages at which rows and columns leave the LP.
const IDLE_ROW_AGE: usize = 6;
const IDLE_COLUMN_AGE: usize = 4;

/// What a spell of cutting is for.
#[derive(Clone)]
pub(crate) struct Aim<'a> {
    /// `None` asks for the LP's exact value.
    pub goal: Option<Finish<'a>>,
    pub effort: Effort,
    /// Cutting goes on while a few rounds close this fraction of the gap.
    pub least_progress: f64,
    /// The work after which to pause.
    pub work: usize,
    pub budget: &'a Budget,
}

/// The best tour, and the bound on the way to it that settles a vertex.
#[derive(Clone, Copy)]
pub(crate) struct Finish<'a> {
    pub target: &'a Target,
    pub cutoff: &'a Exact,
}

/// Why a spell of cutting ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spell {
    Settled,
    /// The cuts ran out, or stopped paying.
    Exhausted,
    Paused,
    Stopped(Status),
}

/// A dual, and the bound that the checker derives from it.
struct Judged {
    dual: Dual<Arc<Cut>>,
    units: i128,
    bound: Exact,
}

pub(crate) struct Cutting<'a> {
    pub(super) master: Master<'a>,
    separator: Separator<'a>,
    pub region: Region,
    /// What the checker has derived for the region.
    pub bound: Option<Exact>,
    /// The duals that eliminated edges, and the best one since.
    eliminating: Vec<Dual<Arc<Cut>>>,
    best: Option<Judged>,
    /// The last solution.
    pub support: Option<Support>,
    /// The objective after each round.
    history: Vec<f64>,
    rounds: usize,
    /// Whether the costs are the true ones, for a bound that has to be exact.
    is_polishing: bool,
    pricing_work: usize,
    /// The work at which to price next.
    pricing_due: usize,
}

impl<'a> Cutting<'a> {
    pub fn new(model: &'a TourModel<'a>, snapshot: &Snapshot, region: Region, bound: Option<Exact>, seed: u64) -> Self {
        Self {
            master: Master::new(model, snapshot, &region),
            separator: Separator::new(&model.pool, &model.sweep, seed),
            region,
            bound,
            eliminating: Vec::new(),
            best: None,
            support: None,
            history: Vec::new(),
            rounds: 0,
            is_polishing: false,
            pricing_work: 0,
            pricing_due: 0,
        }
    }

    /// Fits a first LP to the region, and gives it cuts that were of use there before.
    pub fn adopt(&mut self, cuts: Vec<Arc<Cut>>) {
        if let Some(edges) = &self.region.edges {
            self.master.restrict_to(edges);
        }
        self.master.add_cuts(cuts);
    }

    /// `observe` hears of each bound.
    pub fn tighten(&mut self, aim: &Aim, observe: impl Fn(usize, f64)) -> Spell {
        let pause = self.work().saturating_add(aim.work);
        loop {
            let ending = self.solve(aim);
            let cuts = if ending == LpStatus::Optimal { self.separate(aim) } else { Vec::new() };
            let is_done = cuts.is_empty() || self.has_tailed_off(aim);
            let must_end = aim.budget.is_spent() || self.work() >= pause;
            let mut edges = Vec::new();
            // Cuts on too few edges are wasted, and only pricing gives a true bound.
            if is_done || must_end || self.work() >= self.pricing_due {
                edges = self.price(aim, ending);
                observe(self.pivots(), self.lower_bound());
                if let Some(spell) = self.end_of_spell(aim, ending, is_done, &edges) {
                    return spell;
                }
            }
            self.retire(aim);
            self.master.add_edges(&edges);
            self.master.add_cuts(cuts);
            if must_end {
                return Spell::Paused;
            }
        }
    }

    /// Why to end, just after pricing. `is_done` says that no cuts are worth adding.
    fn end_of_spell(&mut self, aim: &Aim, ending: LpStatus, is_done: bool, lacking: &[Edge]) -> Option<Spell> {
        let is_priced = lacking.is_empty() || self.is_nearly_priced(aim, ending);
        if self.is_settled(aim) {
            Some(Spell::Settled)
        } else if let Some(status) = aim.budget.stop() {
            Some(Spell::Stopped(status))
        } else if is_done && is_priced && !self.starts_polishing(aim) {
            Some(if ending == LpStatus::Optimal { Spell::Exhausted } else { Spell::Stopped(Status::Stalled) })
        } else {
            None
        }
    }

    /// A reproducible measure of the time spent, in about nanoseconds.
    pub fn work(&self) -> usize {
        self.master.work() + self.separator.work + self.pricing_work
    }

    pub fn pivots(&self) -> usize {
        self.master.lp.pivots()
    }

    /// The bound so far, rounded down.
    pub fn lower_bound(&self) -> f64 {
        self.bound.as_ref().map_or(f64::NEG_INFINITY, round_down)
    }

    pub fn is_settled(&self, aim: &Aim) -> bool {
        aim.goal.zip(self.bound.as_ref()).is_some_and(|(goal, bound)| bound >= goal.cutoff)
    }

    /// The objective from which the vertex is settled, if no edge is lacking.
    pub(super) fn cutoff(&self, aim: &Aim) -> f64 {
        let Some(Finish { target, cutoff }) = aim.goal else { return f64::INFINITY };
        let length = if target.is_integral {
            (Exact::from(cutoff.ceil()) - Exact::ONE).to_f64().value()
        } else {
            round_down(cutoff)
        };
        self.master.model.objective(length)
    }

    /// About the most by which the perturbed objective differs from the true one.
    fn noise(&self) -> f64 {
        PERTURBATION * self.master.vertices() as f64
    }

    fn solve(&mut self, aim: &Aim) -> LpStatus {
        let margin = self.noise() * if self.is_polishing { 100.0 } else { 1.0 };
        // Far more pivots than any solve needs, in case of a cycle.
        let limits = SolveLimits {
            cutoff: self.cutoff(aim) + margin,
            pivots: 10_000 + 200 * self.master.lp.height(),
            budget: aim.budget,
        };
        let mut ending = self.master.lp.solve(&limits);
        if self.is_polishing && ending == LpStatus::Optimal {
            ending = self.master.lp.polish(&limits);
        }
        if ending == LpStatus::Optimal {
            self.support = Some(self.master.support());
            self.history.push(self.master.lp.objective());
            self.master.age();
        }
        self.rounds += 1;
        ending
    }

    fn separate(&mut self, aim: &Aim) -> Vec<Arc<Cut>> {
        let Some(support) = &self.support else { return Vec::new() };
        let tight = if aim.effort > Effort::Subtours { self.master.tight_cuts() } else { Vec::new() };
        if !tight.is_empty() {
            let mut pool = self.master.model.pool.write().expect("no holder of the lock panics");
            for cut in tight.iter() {
                pool.add(cut);
            }
        }
        let room = if self.rounds > USUAL_ROUNDS && aim.effort == Effort::Subtours { NESTED_ROOM } else { 0 };
        self.separator.separate(support, &tight, aim.effort, room, aim.budget)
    }

    fn has_tailed_off(&self, aim: &Aim) -> bool {
        let is_fractional =
            || self.support.iter().flat_map(|support| &support.edges).any(|edge| (0.01..0.99).contains(&edge.value));
        let (Some(first), Some(last)) = (self.history.iter().rev().nth(TAIL_ROUNDS), self.history.last()) else {
            return false;
        };
        aim.effort > Effort::Subtours
            && last - first < aim.least_progress * (self.cutoff(aim) - last).max(self.noise())
            && is_fractional()
    }

    /// Forgets the rounds so far, so that another kind of cut gets its turn.
    pub fn start_afresh(&mut self) {
        self.history.clear();
    }

    /// Whether the edges that are lacking cost the bound little of what it has yet to gain.
    fn is_nearly_priced(&self, aim: &Aim, ending: LpStatus) -> bool {
        let objective = self.master.lp.objective();
        let lost = objective - self.master.model.objective(self.lower_bound());
        aim.least_progress > 0.0 && ending == LpStatus::Optimal && lost < 0.02 * (self.cutoff(aim) - objective)
    }

    /// Turns to the true costs, if the perturbation may be all that keeps the bound from its aim.
    fn starts_polishing(&mut self, aim: &Aim) -> bool {
        let is_close = aim.least_progress == 0.0 || self.master.lp.objective() > self.cutoff(aim) - 2.0 * self.noise();
        is_close && !std::mem::replace(&mut self.is_polishing, true)
    }

    /// Has the checker's own sweep judge the duals. Returns the edges that they price too low.
    fn price(&mut self, aim: &Aim, ending: LpStatus) -> Vec<Edge> {
        let (dual, master, ordered) = (self.master.dual(self.is_polishing), &self.master, &self.master.model.ordered);
        let Ok(prices) = self.region.prices(&dual, |cut| Some(cut.map(|set| set))) else { return Vec::new() };
        let tolerance = if self.is_polishing { 1e-9 } else { 10.0 * PERTURBATION };
        let limit = -tolerance * master.model.potentials.scale * prices.grid.scale;
        let (mut cheapest, mut reported) = (Cheapest::new(master.vertices(), NEW_EDGES_A_VERTEX), 0);
        let units = self.region.bound(ordered, &prices, 0, |edge, reduced| {
            reported += 1;
            if (reduced as f64) < limit && master.column(edge.ends).is_none() {
                let [u, v] = edge.ends.map(|at| at as usize);
                let weight = || ordered.graph.weight(ordered.order[u], ordered.order[v]);
                cheapest.offer(u, v, if ending == LpStatus::Optimal { reduced as f64 } else { weight() });
            }
        });
        let edges = self.region.edges.as_ref().map_or_else(|| master.model.pairs_in_view(), |kept| kept.len());
        let work = 30 * (edges + reported)
            + 300 * dual.cuts.iter().flat_map(|cut| cut.0.terms()).map(|term| term.1.len().pow(2)).sum::<usize>();
        self.pricing_work += work;
        let mut edges = cheapest.edges();
        if ending != LpStatus::Optimal {
            // Duals that have run off price far too many edges too low. The short ones are the ones that are lacking.
            edges.sort_by(|a, b| a.value.total_cmp(&b.value));
            edges.truncate(20 + master.vertices() / 4);
        }
        // While pricing finds much, it is worth doing often.
        self.pricing_due = self.work() + work * if 50 * edges.len() > master.vertices() { 2 } else { 8 };
        if let Ok(units) = units {
            let exact = prices.grid.value(units);
            let is_best = self.best.as_ref().is_none_or(|best| best.bound < exact);
            let proved = aim.goal.map_or(exact.clone(), |goal| goal.target.proved_by(exact.clone()));
            self.bound = self.bound.take().max(Some(proved));
            if is_best {
                self.best = Some(Judged { dual, units, bound: exact });
            }
        }
        edges.into_iter().map(|edge| Edge { ends: [edge.u as u32, edge.v as u32], is_fixed: false }).collect()
    }

    /// Keeps the LP small. Where nothing else would end the loop, it only grows.
    fn retire(&mut self, aim: &Aim) {
        let is_open_ended = aim.effort == Effort::Subtours;
        if self.is_polishing || (is_open_ended && self.rounds > 20 * USUAL_ROUNDS) {
            return;
        }
        self.master.retain_rows(|_, row| row.idle < IDLE_ROW_AGE);
        let is_old = |column: &Column| column.idle >= IDLE_COLUMN_AGE;
        if aim.effort > Effort::Subtours
            && 10 * self.master.columns.iter().filter(|column| is_old(column)).count() > self.master.columns.len()
        {
            self.master.retain_columns(|column| !is_old(column));
        }
    }

    /// Rules out the edges that no tour shorter than the target has, if that leaves few enough to pay.
    pub fn eliminate(&mut self, target: &Target) {
        let Some(Judged { dual, units, .. }) = &self.best else { return };
        let most =
            self.region.edges.as_ref().map_or(KEPT_EDGES_A_VERTEX * self.master.vertices(), |kept| kept.len() * 9 / 10);
        let prices = self.region.prices(dual, |cut| Some(cut.map(|set| set)));
        if let Ok(region) =
            prices.and_then(|prices| self.region.narrowed(&self.master.model.ordered, &prices, *units, target, most))
        {
            self.master.restrict_to(region.edges.as_deref().unwrap_or_default());
            self.region = region;
            self.eliminating.extend(self.best.take().map(|best| Dual { eliminate: true, ..best.dual }));
        }
    }

    /// The LP's edges between the graph's vertices, those that a good tour is likeliest to use first.
    pub fn promising_edges(&self) -> Vec<WeightedEdge> {
        let Master { model, columns, .. } = &self.master;
        let mut edges: Vec<WeightedEdge> = self
            .support
            .iter()
            .flat_map(|support| &support.edges)
            .map(|edge| WeightedEdge { value: -edge.value, ..*edge })
            .collect();
        edges.extend(columns.iter().map(|Column { edge, idle }| {
            WeightedEdge::new(edge.ends[0] as usize, edge.ends[1] as usize, *idle as f64)
        }));
        edges.sort_by(|a, b| a.value.total_cmp(&b.value));
        edges.into_iter().map(|edge| model.edge(edge)).collect()
    }

    pub fn snapshot(&self) -> Snapshot {
        self.master.snapshot()
    }

    /// The duals from which the checker will derive the bound and the region.
    pub fn duals(&self) -> Vec<Dual<Arc<Cut>>> {
        self.eliminating.iter().chain(self.best.as_ref().map(|best| &best.dual)).cloned().collect()
    }
}
