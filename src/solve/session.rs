//! The state of one run on a tour problem: the best cycle and the best certified bound so far.

use std::sync::Mutex;

use super::outcome::Work;
use super::{Options, Outcome, Progress};
use crate::control::{Budget, Goal, Status};
use crate::error::Result;
use crate::instance::{BoxTree, Graph, Valued};
use crate::proof::{Bound, Certificate, Method, Multipliers, Proof, derive_for_tours};
use crate::relax::{Potentials, Proposal, Task, linear};
use crate::search;

/// A bound, with its proof.
pub(super) struct Certified {
    pub bound: Bound,
    pub proof: Proof,
}

impl Certified {
    pub fn multipliers(&self) -> Option<&Multipliers> {
        if let Proof::Tours(multipliers) = &self.proof { Some(multipliers) } else { None }
    }
}

pub(super) struct Session<'a> {
    pub graph: &'a Graph<'a>,
    /// The graph that searches see, in which a missing road is merely long.
    pub lenient: Graph<'a>,
    pub boxes: &'a BoxTree,
    pub options: &'a Options,
    pub budget: Budget,
    /// About how long one sweep over all pairs takes. The budget leaves room for the last.
    pub check_seconds: f64,
    /// The edges to near neighbours, with their weights.
    near: Vec<Valued>,
    pub cycle: Vec<usize>,
    pub potentials: Potentials,
    pub best: Option<Certified>,
    /// What is known of the relaxation's solution, from the run that the outcome describes.
    pub last: Proposal,
    history: Mutex<Vec<Progress>>,
    pub warnings: Vec<String>,
    pub work: Work,
    pub open_leaves: Vec<usize>,
}

impl<'a> Session<'a> {
    /// Finds a first cycle: the better of the caller's and a greedy one after local search.
    pub fn start(graph: &'a Graph<'a>, boxes: &'a BoxTree, options: &'a Options, budget: Budget) -> Self {
        let near = if graph.nodes > 2 { search::near_edges(graph, boxes) } else { Vec::new() };
        // A check searches the same neighbourhoods on one thread, and takes longer.
        let check_seconds = 1.5 * budget.elapsed() * rayon::current_num_threads().min(4) as f64;
        let budget = budget.keeping(check_seconds.min(0.5 * budget.remaining()));
        let lenient = Graph::with_penalties(graph.instance);
        let mut cycle = search::cycle_by_cells(graph, boxes, &budget.share(0.4)).unwrap_or_else(|| {
            let greedy = search::greedy_cycle(&lenient, &near, boxes, &budget);
            search::improve(&lenient, &greedy, &by_rank(near.clone()), 0, f64::NEG_INFINITY, &budget.share(0.3))
        });
        if let Some(given) = &options.given {
            cycle = search::shorter(&lenient, graph.cycle(given), cycle);
        }
        let potentials = Potentials::from_neighbours(graph, &cycle, &near);
        let (last, work) =
            (Proposal::new(None, Status::Converged), Work { tour_seconds: budget.elapsed(), ..Work::default() });
        Self {
            graph,
            lenient,
            boxes,
            options,
            budget,
            check_seconds,
            near,
            cycle,
            potentials,
            best: None,
            last,
            history: Mutex::default(),
            warnings: Vec::new(),
            work,
            open_leaves: Vec::new(),
        }
    }

    pub fn length(&self) -> f64 {
        self.lenient.cycle_weights(&self.cycle).sum()
    }

    /// The route of the cycle, unless it takes a road that is missing.
    pub fn route(&self) -> Option<Vec<usize>> {
        Some(self.graph.tour(&self.cycle)).filter(|tour| self.graph.instance.tour_length(tour).is_ok())
    }

    pub fn near_by_weight(&self) -> Vec<Valued> {
        by_rank(self.near.clone())
    }

    /// The near edges and those of the cycle.
    pub fn starting_edges(&self) -> Vec<Valued> {
        let legs = self.cycle.iter().zip(self.cycle.iter().cycle().skip(1));
        let mut edges: Vec<Valued> = legs
            .map(|(&u, &v)| Valued::new(u.min(v), u.max(v), self.graph.weight(u, v)))
            .chain(self.near.iter().copied())
            .collect();
        edges.sort_by_key(|&Valued { u, v, .. }| (u, v));
        edges.dedup();
        edges
    }

    /// The goal of reaching the tolerance within the budget.
    pub fn goal(&self) -> Goal<'static> {
        let mean = self.graph.cycle_weights(&self.cycle).map(f64::abs).sum::<f64>() / self.graph.nodes as f64;
        let typical = if mean > 0.0 { mean } else { self.potentials.scale };
        Goal { typical, ceiling: self.length(), ..self.options.goal(self.budget.clone()) }
    }

    pub fn report(&self, progress: Progress) {
        if let Ok(mut history) = self.history.lock()
            && history
                .last()
                .is_none_or(|last| last.method != progress.method || progress.seconds > 1.02 * last.seconds)
        {
            history.push(progress);
        }
        self.options.progress.iter().for_each(|listener| listener(progress));
    }

    /// Runs a relaxation, and reports its progress.
    pub fn propose(&self, method: Method, goal: Goal, relaxation: impl FnOnce(&Task) -> Proposal) -> Proposal {
        let cost = self.route().map(|_| self.length());
        let observe = |iterations: usize, estimate: f64| {
            self.report(Progress {
                method,
                seconds: self.budget.elapsed(),
                iterations,
                estimate,
                cost,
                open_nodes: None,
            });
        };
        let started = self.budget.elapsed();
        let task = Task {
            graph: self.graph,
            cycle: &self.cycle,
            potentials: &self.potentials,
            goal: Goal { observe: &observe, ..goal },
        };
        let proposal = relaxation(&task);
        Proposal { seconds: self.budget.elapsed() - started, ..proposal }
    }

    /// Has the checker judge a proposal, and keeps it if it is the best.
    pub fn certify(&mut self, method: Method, mut proposal: Proposal) -> Result<()> {
        let started = self.budget.elapsed();
        let mut is_best = false;
        if let Some(multipliers) = proposal.multipliers.take() {
            let bound = derive_for_tours(self.graph.instance, method, &multipliers)?;
            proposal.status = proposal.status_given(bound.value, &self.goal());
            is_best = self.best.as_ref().is_none_or(|best| bound.value > best.bound.value);
            if is_best {
                self.best = Some(Certified { bound, proof: Proof::Tours(multipliers) });
            }
        }
        let iterating = proposal.iterating_seconds.unwrap_or(proposal.seconds);
        self.work.solver_seconds += iterating;
        self.work.certifying_seconds += proposal.seconds - iterating + self.budget.elapsed() - started;
        self.work.flops += proposal.flops;
        // `auto` describes the relaxation that gave the bound, and a named method its own last stage.
        let is_same = self.best.as_ref().is_none_or(|best| best.bound.method == method);
        if is_best || is_same || self.options.method.is_some() {
            self.last = proposal;
        }
        Ok(())
    }

    /// Certifies the potentials alone: a weak bound that is always at hand.
    pub fn certify_potentials(&mut self, method: Method) -> Result<()> {
        let last = std::mem::replace(&mut self.last, Proposal::new(None, Status::Converged));
        self.certify(method, Proposal::new(Some(self.potentials.multipliers()), last.status))?;
        self.last = last;
        Ok(())
    }

    /// Whether the bound proves the cycle optimal, or that there is no route.
    pub fn is_closed(&self) -> bool {
        let meets = |bound: &Bound| {
            bound.judge_tour(self.graph.instance, &self.graph.tour(&self.cycle)).is_ok_and(|verdict| verdict.is_optimal)
        };
        self.best.as_ref().is_some_and(|best| best.bound.proves_infeasible() || meets(&best.bound))
    }

    /// Whether the bound is within the tolerance of the cycle, and so of any relaxation between them.
    pub fn is_within_tolerance(&self) -> bool {
        let goal = self.goal();
        self.best.as_ref().is_some_and(|best| {
            goal.ceiling - best.bound.value <= goal.tolerance * best.bound.value.abs().max(goal.typical)
        })
    }

    /// A cycle after so many kicks. A Held-Karp certificate, if there is one, shows which edges to try.
    pub fn searched(&self, kicks: usize, budget: &Budget) -> Vec<usize> {
        if budget.is_spent() || self.is_closed() {
            return self.cycle.clone();
        }
        let guide = self.best.as_ref().and_then(|best| {
            best.multipliers().filter(|all| !all.cuts.is_empty() || best.bound.method == Method::HeldKarp)
        });
        let guide = guide.filter(|_| budget.remaining() > 2.0 * self.check_seconds);
        let promising = guide.map(|multipliers| {
            linear::promising_edges(self.graph, self.boxes, multipliers, 2.0 * self.potentials.scale)
        });
        let used = by_rank(self.last.support.iter().map(|&Valued { u, v, value }| Valued::new(u, v, -value)).collect());
        let edges = [used, by_rank(promising.unwrap_or_default()), self.near_by_weight()].concat();
        // The LP's solution knows how to link far clusters, which local search is slow to find.
        let by_position: Vec<Valued> =
            edges.iter().zip(0..).map(|(&Valued { u, v, .. }, at)| Valued::new(u, v, f64::from(at))).collect();
        let rounded = search::greedy_cycle(&self.lenient, &by_position, self.boxes, budget);
        let rounded = search::improve(&self.lenient, &rounded, &edges, 0, f64::NEG_INFINITY, budget);
        let start = search::shorter(&self.lenient, self.cycle.clone(), rounded);
        let enough =
            self.best.as_ref().map_or(f64::NEG_INFINITY, |best| best.bound.best() + 1e-10 * best.bound.value.abs());
        search::improve(&self.lenient, &start, &edges, kicks, enough, budget)
    }

    pub fn search(&mut self, kicks: usize) {
        let started = self.budget.elapsed();
        self.offer(self.searched(kicks, &self.budget));
        self.work.tour_seconds += self.budget.elapsed() - started;
    }

    /// Keeps a cycle if it is shorter.
    pub fn offer(&mut self, cycle: Vec<usize>) {
        self.cycle = search::shorter(&self.lenient, std::mem::take(&mut self.cycle), cycle);
    }

    pub fn finish(mut self) -> Result<Outcome> {
        let (graph, instance) = (self.graph, self.graph.instance);
        // A run that was cut short may have fallen below what the potentials alone can prove.
        let is_weak = |best: &Certified| {
            self.last.status != Status::Converged
                && self.options.resume.is_none()
                && best.bound.value < self.potentials.offset(graph)
        };
        if self.best.as_ref().is_none_or(is_weak) {
            self.certify_potentials(
                self.options.method.filter(|&method| method != Method::BranchAndCut).unwrap_or(Method::HeldKarp),
            )?;
        }
        let status = match self.budget.stop() {
            Some(Status::Interrupted) => Status::Interrupted,
            _ if self.best.as_ref().is_some_and(|best| best.bound.proves_infeasible()) => Status::Infeasible,
            _ if self.is_closed() => Status::Optimal,
            _ => self.last.status,
        };
        let route = self.route();
        let remark = if status == Status::Infeasible {
            instance.obstacle()
        } else {
            route.as_ref().and_then(|tour| instance.doubt_about(tour))
        };
        self.warnings.extend(remark);
        let Certified { mut bound, proof } = self.best.expect("the potentials always give a bound");
        // The stages of a named method are all contained in it.
        bound.method = self.options.method.filter(|&method| method != Method::BranchAndCut).unwrap_or(bound.method);
        let mut certificate = Certificate::new(instance.hash(), &bound, proof);
        certificate.path = instance.path();

        let judge = |tour: &Option<Vec<usize>>| tour.as_ref().map(|tour| bound.judge_tour(instance, tour)).transpose();
        let (verdict, given) = (judge(&route)?, judge(&self.options.given)?);
        let between_cities = |&Valued { u, v, value }: &Valued| {
            Some((graph.city(u.max(v))?, graph.city(u.min(v))?, value)).filter(|(from, to, _)| from != to)
        };
        Ok(Outcome {
            name: instance.name().to_owned(),
            tour_length: verdict.as_ref().map_or(f64::INFINITY, |verdict| verdict.cost),
            gap: verdict.as_ref().and_then(|verdict| verdict.gap),
            given_length: None,
            given_gap: None,
            given: None,
            edges: self.last.support.iter().filter_map(between_cities).collect(),
            history: self.history.into_inner().unwrap_or_default(),
            seconds: self.budget.elapsed(),
            iterations: self.last.iterations,
            distances: self.last.distances,
            warnings: self.warnings,
            work: self.work,
            open_leaves: self.open_leaves,
            bound,
            certificate,
            tour: route.unwrap_or_default(),
            cities: instance.cities(),
            verdict,
            status,
        }
        .with_given(given))
    }
}

fn by_rank(mut edges: Vec<Valued>) -> Vec<Valued> {
    edges.sort_by(|a, b| a.value.total_cmp(&b.value));
    edges
}
