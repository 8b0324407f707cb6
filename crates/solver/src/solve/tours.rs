//! The best cycle of a run so far, and the local search that improves it.

use rayon::prelude::*;
use tourbound_control::Budget;
use tourbound_model::{BoxTree, Choices, Graph, WeightedEdge};

use super::options::Options;
use crate::search;
use crate::search::Kicks;
use crate::search::constraints::{Annealer, cycle_of, route_of};
use crate::search::selection::{Selector, Start};

/// The shares of the time that a first cycle may take:
/// cell by cell, and by local search on the whole.
const CELLS_SHARE: f64 = 0.4;
const FIRST_SEARCH_SHARE: f64 = 0.3;

/// With rules: the steps of annealing for a first route.
const FIRST_STEPS: usize = 30;
/// With a selection: the first runs of annealing, and their steps for each group and at most.
const FIRST_RUNS: u64 = 4;
const FIRST_STEPS_A_GROUP: usize = 2;
const MOST_FIRST_STEPS: usize = 5_000;

pub(super) struct Tours<'a> {
    graph: &'a Graph<'a>,
    boxes: &'a BoxTree,
    /// The graph that searches see, in which a missing road is merely long.
    pub lenient: Graph<'a>,
    /// The edges to near neighbours, with their weights.
    pub near: Vec<WeightedEdge>,
    pub cycle: Vec<usize>,
    /// If that may leave vertices out: a cycle of them all, and the search for routes of three stops
    /// or more, unless there are none.
    whole_cycle: Option<Vec<usize>>,
    pub selector: Option<Selector<'a>>,
}

impl<'a> Tours<'a> {
    /// Starts from a greedy cycle after local search.
    pub fn new(
        graph: &'a Graph<'a>,
        boxes: &'a BoxTree,
        near: Vec<WeightedEdge>,
        seed: u64,
        budget: &Budget,
    ) -> Self {
        let lenient = Graph::with_penalties(graph.instance);
        if let Some(rules) = &graph.rules {
            let annealer = Annealer::new(graph, rules);
            let first = annealer.run(
                None,
                annealer.work(FIRST_STEPS),
                0,
                &budget.share(FIRST_SEARCH_SHARE),
            );
            let cycle = cycle_of(&first.found, rules);
            let whole_cycle =
                graph.choices.map(|_| graph.cycle(&Vec::from_iter(0..graph.instance.cities())));
            let mut tours =
                Self { graph, boxes, lenient, near, cycle, whole_cycle, selector: None };
            tours.prefer_short_route();
            return tours;
        }
        let Some(choices) = graph.choices else {
            let cycle = first_cycle(graph, &lenient, boxes, &near, budget);
            return Self { graph, boxes, lenient, near, cycle, whole_cycle: None, selector: None };
        };
        let cycle = match graph.vertices {
            ..3 => Vec::from_iter(0..graph.vertices),
            _ => first_cycle(
                &lenient,
                &lenient,
                boxes,
                &search::near_edges(&lenient, boxes, budget),
                budget,
            ),
        };
        let whole_cycle = Some(cycle.clone());
        let mut tours = Self { graph, boxes, lenient, near, cycle, whole_cycle, selector: None };
        tours.select(choices, seed, budget);
        tours
    }

    /// Takes the best of the short routes, and of a few brief runs of annealing.
    fn select(&mut self, choices: &'a Choices, seed: u64, budget: &Budget) {
        let problem = self.graph.instance.problem();
        if problem.may_have_long_route(choices) {
            let selector =
                Selector::new(self.graph, choices, self.boxes, &self.near, self.order(), budget);
            let steps = (FIRST_STEPS_A_GROUP * selector.groups()).min(MOST_FIRST_STEPS);
            let budget = budget.share(FIRST_SEARCH_SHARE);
            let run = |run: u64| {
                selector.run(Start::Afresh, steps, search::stream(seed, !run), &budget).found
            };
            for cycle in (0..FIRST_RUNS).into_par_iter().map(run).collect::<Vec<_>>() {
                self.offer(cycle);
            }
            self.selector = Some(selector);
        }
        self.prefer_short_route();
    }

    /// A route of one or two stops is no cycle, so no other search finds it.
    fn prefer_short_route(&mut self) {
        let problem = self.graph.instance.problem();
        if let Some((_, tour)) =
            self.graph.choices.and_then(|choices| problem.best_short_route(choices))
        {
            self.prefer(&tour);
        }
    }

    /// A route with windows may be as short the other way round, and back earlier.
    pub fn turn_if_better(&mut self) {
        if self.graph.instance.windows().is_some()
            && let Some(mut tour) = self.route()
        {
            tour.reverse();
            self.offer(self.graph.cycle(&tour));
        }
    }

    /// A cycle of all the vertices.
    pub fn order(&self) -> &[usize] {
        self.whole_cycle.as_ref().unwrap_or(&self.cycle)
    }

    pub fn length(&self) -> f64 {
        self.lenient.cycle_weights(&self.cycle).sum()
    }

    /// The route of the cycle, unless it takes a road that is missing or breaks a rule.
    pub fn route(&self) -> Option<Vec<usize>> {
        search::valid_tour(self.graph, &self.cycle)
    }

    pub fn announce(&self, options: &Options) {
        if let Some(listener) = &options.tour_listener
            && let Some(route) = self.route()
        {
            listener(&route);
        }
    }

    pub fn near_by_weight(&self) -> Vec<WeightedEdge> {
        by_rank(self.near.clone())
    }

    /// The near edges and those of the cycle.
    pub fn starting_edges(&self) -> Vec<WeightedEdge> {
        let legs = self.cycle.iter().zip(self.cycle.iter().cycle().skip(1));
        let mut edges: Vec<WeightedEdge> = legs
            .map(|(&u, &v)| WeightedEdge::new(u.min(v), u.max(v), self.graph.weight(u, v)))
            .collect();
        edges.extend(&self.near);
        edges.sort_by_key(|&WeightedEdge { u, v, .. }| (u, v));
        edges.dedup();
        edges
    }

    /// A cycle after so many kicks, or the first that is no longer than `cutoff`. It tries the
    /// edges of a fractional solution first, then those of low reduced cost, and then the near
    /// ones.
    pub fn searched(
        &self,
        used: &[WeightedEdge],
        cheap: Vec<WeightedEdge>,
        kicks: Kicks,
        budget: &Budget,
    ) -> Vec<usize> {
        if let Some(rules) = &self.graph.rules {
            let annealer = Annealer::new(self.graph, rules);
            let start = self.route().map(|_| route_of(&self.cycle, rules));
            let work = annealer.work(kicks.count.max(FIRST_STEPS * rules.stops));
            return cycle_of(&annealer.run(start, work, kicks.seed, budget).found, rules);
        }
        let used = used.iter().map(|&edge| WeightedEdge { value: -edge.value, ..edge }).collect();
        let edges = [by_rank(used), by_rank(cheap), self.near_by_weight()].concat();
        // The LP's solution knows how to link far clusters, which local search is slow to find.
        let by_position: Vec<WeightedEdge> = edges
            .iter()
            .zip(0..)
            .map(|(&edge, at)| WeightedEdge { value: f64::from(at), ..edge })
            .collect();
        let rounded = search::greedy_cycle(&self.lenient, &by_position, self.boxes, budget);
        let rounded = search::improve(&self.lenient, &rounded, &edges, Kicks::NONE, budget);
        let start = search::shorter(&self.lenient, self.cycle.clone(), rounded);
        search::improve(&self.lenient, &start, &edges, kicks, budget)
    }

    /// The cycle after some kicks along the near edges.
    pub fn kicked(&self, kicks: Kicks, budget: &Budget) -> Vec<usize> {
        search::improve(&self.lenient, &self.cycle, &self.near_by_weight(), kicks, budget)
    }

    /// Keeps a cycle if it is better.
    pub fn offer(&mut self, cycle: Vec<usize>) {
        let own = std::mem::take(&mut self.cycle);
        self.cycle = self.better(own, cycle);
    }

    /// The caller's own tour wins a tie.
    pub fn prefer(&mut self, tour: &[usize]) {
        let own = std::mem::take(&mut self.cycle);
        self.cycle = self.better(self.graph.cycle(tour), own);
    }

    /// The one that keeps the rules, or else the cheaper.
    fn better(&self, first: Vec<usize>, second: Vec<usize>) -> Vec<usize> {
        if self.graph.choices.is_some() || self.graph.instance.windows().is_some() {
            let problem = self.graph.instance.problem();
            let rank = |cycle: &[usize]| {
                let costs = problem.rank(&self.graph.tour(cycle)).ok();
                (costs.is_none(), costs)
            };
            return if rank(&second) < rank(&first) { second } else { first };
        }
        let breaks_rules = |cycle: &[usize]| {
            self.graph.rules.is_some() && search::valid_tour(self.graph, cycle).is_none()
        };
        match (breaks_rules(&first), breaks_rules(&second)) {
            (false, true) => first,
            (true, false) => second,
            _ => search::shorter(&self.lenient, first, second),
        }
    }
}

/// A greedy cycle after local search.
fn first_cycle(
    graph: &Graph,
    lenient: &Graph,
    boxes: &BoxTree,
    near: &[WeightedEdge],
    budget: &Budget,
) -> Vec<usize> {
    search::cycle_by_cells(graph, boxes, &budget.share(CELLS_SHARE)).unwrap_or_else(|| {
        let greedy = search::greedy_cycle(lenient, near, boxes, budget);
        let edges = by_rank(near.to_vec());
        search::improve(lenient, &greedy, &edges, Kicks::NONE, &budget.share(FIRST_SEARCH_SHARE))
    })
}

fn by_rank(mut edges: Vec<WeightedEdge>) -> Vec<WeightedEdge> {
    edges.sort_by(|a, b| a.value.total_cmp(&b.value));
    edges
}
