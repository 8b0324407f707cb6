//! Cut and price: the LP of a node gains violated cuts and cheap edges until that no longer pays.

use std::sync::Arc;

use tourbound_check::proof::{Aim, Dual, Edge, Region, Target};
use tourbound_control::Budget;
use tourbound_lp::{LpStatus, PERTURBATION, SolveLimits};
use tourbound_model::WeightedEdge;
use tourbound_model::exact::{Exact, round_down};

use super::master::{Column, Master, Snapshot, TourModel};
use super::pricer::{Judged, Priced, Pricer};
use super::stopping::{History, NextStep, PassEnd, PricedState, RoundState, Until};
use super::tolls::Tolls;
use crate::cuts::{Cut, Effort, RuledGraph, Separation, Support};
use crate::log::{Part, RoundRow};
use crate::relax::accepted;

/// A loop that takes longer is peeling off nested cuts one by one, as along a line of cities.
/// It then takes all the nested sets that it finds, up to this total size.
const USUAL_ROUNDS: usize = 12;
const NESTED_ROOM: usize = 2_000_000;
/// Past this size the subtour stage ends early, once its objective has this share of the cutoff.
const LARGE_VERTICES: usize = 5000;
const NEAR_SHARE: f64 = 0.97;
/// An elimination is recorded once it leaves at most this many edges a vertex.
const KEPT_EDGES_A_VERTEX: usize = 60;
/// Between two pricings comes this multiple of their work:
/// less while they find edges for one vertex in fifty.
const PRICING_PAUSE: u64 = 6;
const BUSY_PRICING_PAUSE: u64 = 2;
/// The ages at which rows and columns leave the LP.
const IDLE_ROW_AGE: usize = 4;
const IDLE_COLUMN_AGE: usize = 4;

/// The settings of a pass of cutting.
#[derive(Clone)]
pub(crate) struct Pass<'a> {
    pub cutoff: Option<Cutoff<'a>>,
    pub effort: Effort,
    pub until: Until,
    /// The work after which to pause.
    pub work: u64,
    /// Whether another thread has found a tour that is worth a pause.
    pub is_outdated: Option<&'a dyn Fn() -> bool>,
    pub budget: &'a Budget,
}

/// The best tour, and the bound on the way to it that settles a node.
#[derive(Clone, Copy)]
pub(crate) struct Cutoff<'a> {
    pub target: &'a Target,
    pub bound: &'a Exact,
}

pub(crate) struct Cutting<'a> {
    pub(super) master: Master<'a>,
    separation: Separation<'a>,
    pub region: Region,
    /// What the checker has derived for the region.
    pub bound: Option<Exact>,
    /// The duals that eliminated edges, and the best one since.
    eliminating: Vec<Dual<Arc<Cut>>>,
    best: Option<Judged>,
    /// The last solution.
    pub support: Option<Support>,
    history: History,
    rounds: usize,
    /// Whether the costs are the true ones, for a bound that has to be exact.
    is_polishing: bool,
    pricing_work: u64,
    /// The work at which to price next.
    pricing_due: u64,
}

impl<'a> Cutting<'a> {
    pub fn new(
        model: &'a TourModel<'a>,
        snapshot: &Snapshot,
        region: Region,
        bound: Option<Exact>,
        seed: u64,
    ) -> Self {
        let timer = model.log.start(Part::Rows);
        let master = Master::new(model, snapshot, &region);
        timer.stop(master.work());
        Self {
            master,
            separation: Separation::new(
                &model.pool,
                &model.sweep,
                model.cities.as_ref(),
                seed,
                model.log,
            )
            .with_rules(RuledGraph::of(&model.ordered))
            .with_selection(model.sites.as_ref()),
            region,
            bound,
            eliminating: Vec::new(),
            best: None,
            support: None,
            history: History::default(),
            rounds: 0,
            is_polishing: false,
            pricing_work: 0,
            pricing_due: 0,
        }
    }

    /// Fits a first LP to the region, and gives it cuts that were of use there before.
    pub fn adopt(&mut self, cuts: Vec<Arc<Cut>>, target: &Target) {
        self.separation.most_forgone = self.master.model.ordered.aim.most_forgone(&target.cost);
        if let Some(edges) = &self.region.edges {
            self.master.restrict_to(edges);
        }
        self.master.add_cuts(cuts, self.separation.most_forgone.as_ref());
    }

    /// One pass of the cutting-plane method. `observe` is called at each bound.
    pub fn run(&mut self, pass: &Pass, observe: impl Fn(&Self)) -> PassEnd {
        if let Some(cutoff) = pass.cutoff {
            self.master.aim_below(cutoff.bound);
            self.separation.most_forgone =
                self.master.model.ordered.aim.most_forgone(&cutoff.target.cost);
        }
        let pause = self.work().saturating_add(pass.work);
        loop {
            let status = self.solve(pass);
            let is_outdated = pass.is_outdated.is_some_and(|is_outdated| is_outdated());
            let must_pause = pass.budget.is_spent() || self.work() >= pause || is_outdated;
            let mut state = self.round_state(pass, status);
            // Cuts on too few edges are wasted, and only pricing gives a true bound.
            let is_due = must_pause || self.work() >= self.pricing_due;
            let (cuts, priced) = self.separate_and_price(pass, status, state.may_cut(), is_due);
            state.has_cuts = !cuts.is_empty();
            let is_pricing = is_due || cuts.is_empty();

            let mut edges = Vec::new();
            let mut next = NextStep::Continue;
            if is_pricing {
                edges = priced.map_or(Vec::new(), |priced| self.take_prices(pass, priced));
                next = state.next_step(&self.priced_state(pass, &edges));
            }
            self.log_round(pass);
            if is_pricing {
                observe(self);
            }
            match next {
                NextStep::Continue => {}
                NextStep::Polish => self.is_polishing = true,
                NextStep::End(end) => return end,
            }
            self.update(pass, &edges, cuts);
            if must_pause {
                return PassEnd::Paused;
            }
        }
    }

    fn round_state(&self, pass: &Pass, status: LpStatus) -> RoundState {
        // A point that is nearly integral cannot be split on, and subtour cuts end by themselves.
        let is_fractional = self
            .support
            .iter()
            .flat_map(|support| &support.edges)
            .any(|edge| (0.01..0.99).contains(&edge.value));
        let may_tail_off =
            is_fractional && (pass.effort > Effort::Subtours || self.is_large_and_near(pass));
        let tail = if may_tail_off { self.history.tail() } else { None };
        let objective = self.master.lp.objective();
        let cutoff = self.cutoff(pass);
        let noise = self.noise();
        RoundState {
            until: pass.until,
            status,
            objective,
            cutoff,
            noise,
            tail,
            has_cuts: false,
            is_polishing: self.is_polishing,
        }
    }

    /// On a large instance the last subtour cuts take many rounds, and can as well come with the
    /// combs. A wide gap shows nested cuts, which have to be peeled off first.
    fn is_large_and_near(&self, pass: &Pass) -> bool {
        let [reached, wanted] = [self.master.lp.objective(), self.cutoff(pass)]
            .map(|value| self.master.model.length(value));
        self.master.vertices() > LARGE_VERTICES && reached > NEAR_SHARE * wanted
    }

    fn priced_state(&self, pass: &Pass, lacking: &[Edge]) -> PricedState {
        PricedState {
            bound: self.master.model.objective(self.least_length()),
            is_settled: self.is_settled(pass),
            lacks_edges: !lacking.is_empty(),
            stop: pass.budget.stop(),
        }
    }

    /// What is proved of the length that the LP minimises.
    fn least_length(&self) -> f64 {
        match self.master.model.ordered.aim {
            Aim::Prize { .. } => {
                self.best.as_ref().map_or(f64::NEG_INFINITY, |best| round_down(&best.length))
            }
            _ => self.lower_bound(),
        }
    }

    fn update(&mut self, pass: &Pass, edges: &[Edge], cuts: Vec<Arc<Cut>>) {
        let timer = self.master.model.log.start(Part::Rows);
        let before = self.work();
        self.retire(pass);
        self.master.add_edges(edges);
        self.master.add_cuts(cuts, self.separation.most_forgone.as_ref());
        timer.stop(self.work() - before);
    }

    fn log_round(&self, pass: &Pass) {
        let Master { model, lp, columns, .. } = &self.master;
        if model.log.is_shown && self.region.splits.is_empty() {
            let stage = match pass.effort {
                Effort::Subtours => "subtours",
                Effort::Precedences => "precedences",
                Effort::Combs => "combs",
                Effort::LocalCuts => "local cuts",
            };
            model.log.round(RoundRow {
                stage,
                rows: lp.height(),
                columns: columns.len(),
                pivots: lp.pivots(),
                objective: model.length(lp.objective()),
                bound: self.lower_bound(),
            });
        }
    }

    /// At the end of a node, tells the log whose cuts its bound rests on.
    pub fn credit_separators(&self) {
        self.separation.credit(&self.master.tight_cuts());
    }

    /// A reproducible measure of the time spent, in about nanoseconds.
    pub fn work(&self) -> u64 {
        self.master.work() + self.separation.work + self.pricing_work
    }

    pub fn pivots(&self) -> usize {
        self.master.lp.pivots()
    }

    /// The bound so far, rounded down.
    pub fn lower_bound(&self) -> f64 {
        self.bound.as_ref().map_or(f64::NEG_INFINITY, round_down)
    }

    pub fn is_settled(&self, pass: &Pass) -> bool {
        pass.cutoff.zip(self.bound.as_ref()).is_some_and(|(cutoff, bound)| bound >= cutoff.bound)
    }

    /// The objective from which the node is settled, if no edge is lacking.
    pub(super) fn cutoff(&self, pass: &Pass) -> f64 {
        let Some(Cutoff { target, bound: cutoff }) = pass.cutoff else { return f64::INFINITY };
        let length = if let Aim::Prize { longest, .. } = &self.master.model.ordered.aim {
            round_down(longest)
        } else if target.is_integral {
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

    fn solve(&mut self, pass: &Pass) -> LpStatus {
        let margin = self.noise() * if self.is_polishing { 100.0 } else { 1.0 };
        // Far more pivots than any solve needs, in case of a cycle.
        let limits = SolveLimits {
            cutoff: self.cutoff(pass) + margin,
            pivots: 10_000 + 200 * self.master.lp.height(),
            budget: pass.budget,
        };
        let timer = self.master.model.log.start(Part::Simplex);
        let before = self.work();
        let mut status = self.master.lp.solve(&limits);
        if self.is_polishing && status == LpStatus::Optimal {
            status = self.master.lp.polish(&limits);
        }
        if status == LpStatus::Optimal {
            self.support = Some(self.master.support());
            self.history.push(self.master.lp.objective(), pass.effort > Effort::Subtours);
            self.master.age();
        }
        self.rounds += 1;
        timer.stop(self.work() - before);
        status
    }

    /// The two only read the solution, so they run side by side.
    /// Pricing that is not due runs only if there are no cuts.
    fn separate_and_price(
        &mut self,
        pass: &Pass,
        status: LpStatus,
        may_cut: bool,
        is_due: bool,
    ) -> (Vec<Arc<Cut>>, Option<Priced>) {
        let Pass { effort, budget, .. } = *pass;
        let tight = if effort > Effort::Subtours && status == LpStatus::Optimal {
            self.master.pool_tight_cuts()
        } else {
            Vec::new()
        };
        let room =
            if self.rounds > USUAL_ROUNDS && effort == Effort::Subtours { NESTED_ROOM } else { 0 };
        let pricer =
            Pricer { master: &self.master, region: &self.region, is_polishing: self.is_polishing };
        let support = if may_cut { self.support.as_ref() } else { None };
        let (cuts, priced) = rayon::join(
            || {
                support.map_or(Vec::new(), |support| {
                    self.separation.separate(support, &tight, effort, room, budget)
                })
            },
            || if is_due { pricer.price(status) } else { None },
        );
        let priced = if !is_due && cuts.is_empty() { pricer.price(status) } else { priced };
        (cuts, priced)
    }

    /// Forgets the rounds so far, so that another kind of cut gets its turn.
    pub fn start_afresh(&mut self) {
        self.history.start_stage();
    }

    /// Returns the edges that are lacking.
    fn take_prices(&mut self, pass: &Pass, Priced { judged, lacking, work }: Priced) -> Vec<Edge> {
        let is_busy = 50 * lacking.len() > self.master.vertices();
        self.pricing_work += work;
        self.pricing_due =
            self.work() + work * if is_busy { BUSY_PRICING_PAUSE } else { PRICING_PAUSE };
        self.keep(pass, judged);
        lacking
    }

    /// Raises the node's bound, and keeps the dual if it is the best since the last elimination.
    fn keep(&mut self, pass: &Pass, judged: Judged) {
        let proved = pass
            .cutoff
            .map_or(judged.bound.clone(), |cutoff| cutoff.target.proved_by(judged.bound.clone()));
        self.bound = self.bound.take().max(Some(proved));
        if self
            .best
            .as_ref()
            .is_none_or(|best| (&best.bound, &best.length) < (&judged.bound, &judged.length))
        {
            self.best = Some(judged);
        }
    }

    /// Keeps the LP small. Where nothing else would end the loop, it only grows.
    fn retire(&mut self, pass: &Pass) {
        let is_open_ended = pass.effort == Effort::Subtours;
        if self.is_polishing || (is_open_ended && self.rounds > 20 * USUAL_ROUNDS) {
            return;
        }
        self.master.retain_rows(|_, row| row.idle < IDLE_ROW_AGE);
        let is_old = |column: &Column| column.idle >= IDLE_COLUMN_AGE;
        if pass.effort > Effort::Subtours
            && 10 * self.master.columns.iter().filter(|column| is_old(column)).count()
                > self.master.columns.len()
        {
            self.master.retain_columns(|column| !is_old(column));
        }
    }

    /// Rules out the edges that no tour shorter than the target has,
    /// if that leaves few enough to pay.
    pub fn eliminate(&mut self, target: &Target) {
        let Some(Judged { dual, units, .. }) = &self.best else { return };
        let most = self
            .region
            .edges
            .as_ref()
            .map_or(KEPT_EDGES_A_VERTEX * self.master.vertices(), |kept| kept.len() * 9 / 10);
        let prices = self.region.prices(dual, |cut| Some(cut.map(|set| set)));
        let narrow = |prices| {
            self.region.narrowed(&self.master.model.ordered, &prices, *units, target, most)
        };
        let narrowed =
            self.master.model.log.time(Part::Pricing, || accepted(prices.and_then(narrow)));
        if let Some(region) = narrowed.flatten() {
            self.master.restrict_to(region.edges.as_deref().unwrap_or_default());
            self.region = region;
            self.eliminating
                .extend(self.best.take().map(|best| Dual { eliminate: true, ..best.dual }));
        }
    }

    /// The LP's edges between the graph's vertices,
    /// those that a good tour is likeliest to use first.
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

    /// The prices of the best dual, for an enumeration.
    pub fn tolls(&self) -> Option<Tolls> {
        Tolls::of_dual(&self.best.as_ref()?.dual, &self.master.model.ordered)
    }

    /// The duals from which the checker will derive the bound and the region.
    pub fn duals(&self) -> Vec<Dual<Arc<Cut>>> {
        self.eliminating.iter().chain(self.best.as_ref().map(|best| &best.dual)).cloned().collect()
    }
}
