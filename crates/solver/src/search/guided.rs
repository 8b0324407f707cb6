//! The tour search of branch and cut, which the LP guides and which is called again and again.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use tourbound_control::{Budget, Worked};
use tourbound_model::{BoxTree, Graph, WeightedEdge};

use super::construct::greedy::greedy_cycle;
use super::genetic::either_way::{EitherWay, stops_of};
use super::genetic::evolve::Evolution;
use super::local::kicks::{Annealing, KICK_WORK, Kicks, anneal, kick_parts};
use super::local::lin_kernighan::candidates;
use super::local::parts::{Division, Part, improve_parts, is_in_parts};
use super::merge::merge;
use super::weights::IntegerWeights;

/// A part has so many cities for each member of the population.
const PART_CITIES_A_MEMBER: usize = 40;
const LEAST_PART_CITIES: usize = 1000;
/// The nominal time of a descent for each vertex, in nanoseconds.
const DESCENT_WORK: u64 = 3_000;
const LEAST_POPULATION: usize = 10;
const MOST_POPULATION: usize = 300;
/// On roads, smaller populations often miss the best directions.
const TRUSTED_POPULATION: usize = 150;

/// What a search for a shorter cycle has to go on.
pub(crate) struct Guide<'a> {
    pub best: &'a [usize],
    /// The likeliest first.
    pub edges: &'a [WeightedEdge],
    /// No cycle is shorter.
    pub bound: f64,
    /// What it may spend, in about nanoseconds.
    /// It saves up for a population that is larger than the last.
    pub work: u64,
    pub seed: u64,
    pub budget: &'a Budget,
}

pub(crate) struct Guided<'a> {
    weights: IntegerWeights<'a>,
    boxes: &'a BoxTree,
    either_way: Option<EitherWay>,
    /// The edges to near neighbours, the shortest first.
    near: Vec<WeightedEdge>,
    /// The least size of the next population, and the work for each member of the last.
    population: AtomicUsize,
    member_work: AtomicU64,
}

impl<'a> Guided<'a> {
    pub fn new(
        graph: &'a Graph<'a>,
        boxes: &'a BoxTree,
        cycle: &[usize],
        near: Vec<WeightedEdge>,
    ) -> Self {
        let n = graph.vertices;
        let weights = IntegerWeights::new(graph, cycle, true);
        let either_way = EitherWay::new(&weights, cycle);
        let cities = if is_in_parts(graph) { LEAST_PART_CITIES } else { n };
        Self {
            weights,
            boxes,
            either_way,
            near,
            population: LEAST_POPULATION.into(),
            member_work: (n as u64 * (3000 + 3 * cities as u64)).into(),
        }
    }

    /// Whether a search gains from whatever work it gets, and needs no LP to guide it.
    pub fn is_in_parts(&self) -> bool {
        is_in_parts(self.weights.graph)
    }

    /// Whether the populations are still too small to be trusted with the directions of a tour.
    pub fn is_behind(&self) -> bool {
        self.either_way.is_some() && self.population.load(Relaxed) < TRUSTED_POPULATION
    }

    /// A cycle no longer than the best.
    pub fn search(&self, guide: Guide) -> Worked<Vec<usize>> {
        if is_in_parts(self.weights.graph) {
            self.search_parts(guide)
        } else {
            self.search_whole(guide)
        }
    }

    /// The size of the population that so much work pays for.
    fn members_within(&self, work: u64) -> usize {
        (work / self.member_work.load(Relaxed)).try_into().unwrap_or(usize::MAX)
    }

    /// The next population has to be half as large again.
    fn note_population(&self, size: usize, work: u64) {
        self.population.store(size + size / 2, Relaxed);
        self.member_work.store(work / size as u64 + 1, Relaxed);
    }

    /// One division of the map, in which each part evolves.
    fn search_parts(
        &self,
        Guide { best, edges, bound, work, seed, budget }: Guide,
    ) -> Worked<Vec<usize>> {
        let graph = self.weights.graph;
        let edges = [edges, &self.near].concat();
        let [by_work, by_time] =
            [work, (0.5e9 * budget.remaining()) as u64].map(|work| self.members_within(work));
        let size = by_work.min(by_time).min(MOST_POPULATION);
        if size < LEAST_POPULATION || by_work < self.population.load(Relaxed).min(by_time) {
            let count = affordable_kicks(work, graph.vertices);
            let kicks = Kicks { count: count.min(graph.vertices), cutoff: bound, seed };
            return Worked {
                found: kick_parts(graph, best, &edges, kicks, false, budget),
                work: kicks.count as u64 * KICK_WORK,
            };
        }
        let evolve = |Part { graph, boxes, cycle, edges, seed }: Part| {
            let weights = &IntegerWeights::new(graph, cycle, true);
            let evolution = Evolution {
                weights,
                boxes,
                edges,
                candidates: &candidates(weights, edges),
                either_way: None,
                budget,
            };
            evolution.run(cycle, size, i128::MIN, &mut Rng::with_seed(seed))
        };
        let division = Division {
            cities: (PART_CITIES_A_MEMBER * size).max(LEAST_PART_CITIES),
            seed,
            is_shared: false,
            budget,
        };
        let evolved = improve_parts(graph, best, &edges, division, evolve);
        self.note_population(size, evolved.work);
        evolved
    }

    fn search_whole(
        &self,
        Guide { best, edges, bound, work, seed, budget }: Guide,
    ) -> Worked<Vec<usize>> {
        let Self { weights, boxes, .. } = self;
        let graph = weights.graph;
        let edges = [edges, &self.near].concat();
        if graph.vertices < 5 {
            return Worked { found: best.to_vec(), work: 0 };
        }
        let candidates = candidates(weights, &edges);
        let size = self.members_within(work.min((0.6e9 * budget.remaining()) as u64));
        if size >= self.population.load(Relaxed) {
            let size = size.min(MOST_POPULATION);
            let cutoff = (bound * weights.per_unit) as i128;
            let evolution = Evolution {
                weights,
                boxes,
                edges: &edges,
                candidates: &candidates,
                either_way: None,
                budget,
            };
            let random = &mut Rng::with_seed(seed);
            let evolved = match &self.either_way {
                Some(costs) => evolved_either_way(&evolution, costs, best, size, cutoff, random),
                None => evolution.run(best, size, cutoff, random),
            };
            self.note_population(size, evolved.work);
            return evolved;
        }
        let ranked: Vec<WeightedEdge> = edges
            .iter()
            .zip(0..)
            .map(|(edge, at)| WeightedEdge { value: f64::from(at), ..*edge })
            .collect();
        let run = Annealing { seed, cutoff: bound, gives_way: true, ..Annealing::DESCENT };
        let rounded =
            anneal(weights, &candidates, &greedy_cycle(graph, &ranked, boxes, budget), run, budget);
        let merged = merge(graph, best, &rounded);
        let kicks = affordable_kicks(work, graph.vertices);
        let found = if kicks > 0 {
            anneal(weights, &candidates, &merged, Annealing { kicks, ..run }, budget)
        } else {
            merged
        };
        Worked { found, work: kicks as u64 * KICK_WORK + DESCENT_WORK * graph.vertices as u64 }
    }
}

/// Until a population is affordable, a tenth of the work goes to kicks,
/// unless they would be too few to matter.
fn affordable_kicks(work: u64, vertices: usize) -> usize {
    let kicks = (work / 10 / KICK_WORK) as usize;
    if kicks > vertices / 10 { kicks } else { 0 }
}

/// Evolution on the stops without directions, and then a descent in the doubled graph.
fn evolved_either_way(
    doubled: &Evolution,
    costs: &EitherWay,
    best: &[usize],
    size: usize,
    cutoff: i128,
    random: &mut Rng,
) -> Worked<Vec<usize>> {
    let graph = Graph::new(&costs.mean);
    let stops = stops_of(doubled.weights.graph, best);
    let edges = costs.edges(doubled.edges);
    let weights = IntegerWeights::new(&graph, &stops, true);
    let boxes = BoxTree::new(&graph);
    let candidates = candidates(&weights, &edges);
    let evolution = Evolution {
        weights: &weights,
        boxes: &boxes,
        edges: &edges,
        candidates: &candidates,
        either_way: Some(costs),
        budget: doubled.budget,
    };
    let Worked { found, work } = evolution.run(&stops, size, cutoff, random);

    let found = anneal(
        doubled.weights,
        doubled.candidates,
        &costs.doubled(found),
        Annealing::DESCENT,
        doubled.budget,
    );
    Worked { found, work: work + DESCENT_WORK * best.len() as u64 }
}
